"""An answer in floating point: the eigenpairs of the balanced problem, and how they were found."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rmeptk import exact
from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import display_order, distinct_rows
from rmeptk.base.progress import overtime
from rmeptk.drivers.options import Options
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.refinement.corrections import on_curve
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs, eigenpairs
from rmeptk.oracle.certificate import Certificate
from rmeptk.problem import Problem, System, require_problem

#: `solve` refines a component at a higher precision if its relative error may be above this.
ACCURACY = 1e-9
# A singular value this far above rounding shows full rank without exact arithmetic.
_CLEARLY_NONZERO = 1e-10


@dataclass(frozen=True, eq=False)
class Solution:
    """Eigenpairs of the balanced problem, how they were found, and what to warn of.

    Attributes
    ----------
    on_curve : int
        How many are regular eigenvalues of a singular system, on a curve of its solutions.
    """

    pairs: Eigenpairs
    method: str
    details: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    on_curve: int = 0

    def is_sound(self, bound: int | None) -> bool:
        """Whether floating point alone gives good reason to take these for all eigenvalues."""
        return bool(bound and len(self.pairs) == bound and self.pairs.simple.all())

    @property
    def trusted(self) -> Array:
        """Which are simple or repeated. Another is often an infinite one, moved by rounding."""
        places = distinct_rows(self.pairs.points)[1]
        trusted: Array = self.pairs.simple | (np.bincount(places)[places] > 1)
        return trusted


def balanced_problem(problem: Problem) -> Balanced:
    """The balanced form of a problem; `InputError` unless it is one, and of full normal rank."""
    require_problem(problem, or_system=True)
    balanced = Balanced(problem)
    leading = balanced.polynomial.leading_values  # which the choice of a method needs too
    if (leading[:, -1] > _CLEARLY_NONZERO * leading[:, 0]).any():
        return balanced
    point = np.exp(1j * np.sqrt(np.arange(2, 2 + problem.k)))[None]
    values = np.linalg.svd(balanced.polynomial(point)[0], compute_uv=False)
    if not values[-1] > _CLEARLY_NONZERO * balanced.polynomial.row_sizes(point).max():
        exact.require_full_rank(problem)
    return balanced


def refine_candidates(
    balanced: Balanced, found: Candidates, method: str, options: Options
) -> Solution:
    """Newton's method on the candidates of a method, less those that are no eigenvalues."""
    points, vectors, details = found.points, found.vectors, dict(found.details)
    with overtime():  # the work is linear in the number of candidates, which would be lost
        if not (isinstance(balanced.problem, System) and "rank_decisions" in details):
            return Solution(eigenpairs(balanced, points, vectors), method, details, found.warnings)
        # Newton's method would wander along a curve.
        regular = on_curve(balanced.polynomial, points, options.rng())
        pairs = eigenpairs(balanced, points[~regular]) + eigenpairs_at(balanced, points[regular])
    pairs = pairs[display_order(pairs.points)]
    return Solution(pairs, method, details, found.warnings, int(regular.sum()))


def eigenpairs_at(balanced: Balanced, points: Array, vectors: Array | None = None) -> Eigenpairs:
    """Eigenpairs at points that are known to be right."""
    with overtime():
        return eigenpairs(balanced, points.reshape(-1, balanced.problem.k), vectors, refine=False)


def enclosed_eigenpairs(balanced: Balanced, certificate: Certificate) -> Eigenpairs:
    """Eigenpairs at the centers of the enclosures, each as often as its multiplicity."""
    found = certificate.found.unfolded()[0]
    rows = np.repeat(np.arange(len(found)), found.multiplicities)
    return eigenpairs_at(balanced, found.centers[rows], found.vectors[rows])
