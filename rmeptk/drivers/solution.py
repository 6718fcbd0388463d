"""An answer in floating point: the eigenpairs of the balanced problem, and how they were found."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rmeptk import exact
from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import distinct_rows
from rmeptk.base.progress import overtime, seconds_left
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.refinement.eigenpairs import (
    Balanced,
    Eigenpairs,
    eigenpairs,
    eigenpairs_from_triples,
)
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.clusters.decomposition import Decomposition
from rmeptk.oracle.clusters.vectors import eigentriples, unproved_triples
from rmeptk.problem import Problem, require_problem
from rmeptk.scaling import Scaling

#: `solve` refines a component at a higher precision if its relative error may be above this.
ACCURACY = 1e-9
# A singular value this far above rounding shows full rank without exact arithmetic.
_CLEARLY_NONZERO = 1e-10


@dataclass(frozen=True, eq=False)
class Solution:
    """Eigenpairs of the balanced problem, how they were found, and what to warn of.

    Attributes
    ----------
    is_singular : bool
        Whether these are the regular eigenvalues of a system whose equations share a curve.
    has_clear_multiples : bool
        As for `Candidates`.
    """

    pairs: Eigenpairs
    method: str
    details: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    is_singular: bool = False
    has_clear_multiples: bool = False

    def is_sound(self, bound: int | None) -> bool:
        """Whether floating point alone gives good reason to take these for all eigenvalues."""
        is_sure = self.trusted if self.has_clear_multiples else self.pairs.simple
        return bool(bound and len(self.pairs) == bound and is_sure.all())

    @property
    def trusted(self) -> Array:
        """Which are simple or repeated. Another is often an infinite one, moved by rounding."""
        places = distinct_rows(self.pairs.points)[1]
        trusted: Array = self.pairs.simple | (np.bincount(places)[places] > 1)
        return trusted


def balanced_problem(problem: Problem, scaling: Scaling | None = None) -> Balanced:
    """The balanced form of a problem; `InputError` unless it is one, and of full normal rank."""
    require_problem(problem, or_system=True)
    balanced = Balanced(problem, scaling)
    leading = balanced.polynomial.leading_values  # which the choice of a method needs too
    if (leading[:, -1] > _CLEARLY_NONZERO * leading[:, 0]).any():
        return balanced
    point = np.exp(1j * np.sqrt(np.arange(2, 2 + problem.k)))[None]
    values = np.linalg.svd(balanced.polynomial(point)[0], compute_uv=False)
    if not values[-1] > _CLEARLY_NONZERO * balanced.polynomial.row_sizes(point).max():
        exact.require_full_rank(problem)
    return balanced


def refine_candidates(balanced: Balanced, found: Candidates, method: str) -> Solution:
    """Newton's method on the candidates of a method, less those that are no eigenvalues."""
    details = dict(found.details)
    is_final = details.get("singular") is True  # Newton's method would wander along a curve
    with overtime(len(found.points)):  # the candidates would be lost
        pairs = eigenpairs(balanced, found.points, found.vectors, not is_final, may_stop=True)
        is_cut = seconds_left() < 0 and len(pairs) < len(found.points)
    notes = found.warnings
    if is_cut:
        notes += ("the time budget ran out while refining eigenvalues, so some may be missing",)
    return Solution(pairs, method, details, notes, is_final, found.has_clear_multiples)


def eigenpairs_at(balanced: Balanced, points: Array, vectors: Array | None = None) -> Eigenpairs:
    """Eigenpairs at points that are known to be right."""
    with overtime():
        return eigenpairs(balanced, points.reshape(-1, balanced.problem.k), vectors, refine=False)


def unproved_solution(
    balanced: Balanced, balls: BallProblem, decomposition: Decomposition
) -> Solution:
    """The eigenpairs that a decomposition in one parameter shows, without refining them."""
    with overtime():
        triples = unproved_triples(balls, decomposition)
        pairs = eigenpairs_from_triples(balanced, *triples, enough=np.inf)
    return Solution(pairs, "compression")


def enclosed_eigenpairs(balanced: Balanced, certificate: Certificate) -> Eigenpairs:
    """Eigenpairs at the centers of the enclosures, each as often as its multiplicity."""
    found = certificate.found.unfolded()[0]
    rows = np.repeat(np.arange(len(found)), found.multiplicities)
    if balanced.problem.k == 1 and len(found) and found.by_gershgorin.all():
        with overtime():
            triples = eigentriples(certificate)
        with overtime(len(rows)):
            return eigenpairs_from_triples(balanced, *triples)
    return eigenpairs_at(balanced, found.centers[rows], found.vectors[rows])
