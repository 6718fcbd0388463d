"""The floating-point methods: running one, and what it would cost."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rmeptk import exact
from rmeptk.base.arguments import whole_number
from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import display_order
from rmeptk.base.progress import overtime
from rmeptk.errors import InputError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.direct.compression import compression
from rmeptk.numeric.direct.linearization import linearization, system_candidates
from rmeptk.numeric.refinement.corrections import on_curve
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs, eigenpairs
from rmeptk.problem import Problem, System, require_problem

# A singular value this far above rounding shows full rank without exact arithmetic.
_CLEARLY_NONZERO = 1e-10


@dataclass(frozen=True, eq=False)
class Options:
    """The choices of the caller.

    Attributes
    ----------
    exact_seconds : float or None
        When an exact step is given up, if the caller set no time budget and can do without it.
    """

    seed: int = 0
    prove: bool | None = None
    exact_seconds: float | None = None
    projections: Any = None
    checkpoint: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", whole_number(self.seed, "the seed"))

    def rng(self) -> np.random.Generator:
        """A generator at its start, so that a method's result is the same however it was chosen."""
        return np.random.default_rng(self.seed)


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

    def meets(self, bound: int | None) -> bool:
        """Whether these are as many simple eigenvalues as there can be, and nothing else."""
        return bool(bound and len(self.pairs) == bound and self.pairs.simple.all())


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


def run_method(method: str, balanced: Balanced, options: Options) -> Solution:
    """The refined candidates of a floating-point method."""
    return refined(balanced, _candidates(method, balanced, options), method, options)


def refined(balanced: Balanced, found: Candidates, method: str, options: Options) -> Solution:
    """A method's candidates, refined."""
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


def _candidates(method: str, balanced: Balanced, options: Options) -> Candidates:
    polynomial, rng = balanced.polynomial, options.rng()
    if isinstance(balanced.problem, System):
        if method not in ("compression", "linearization"):
            raise InputError(
                f'method "{method}" takes one rectangular matrix; a System is solved by '
                '"auto", "compression", "linearization" or "exact"'
            )
        return system_candidates(polynomial, rng)
    # These methods load when they are first used, which keeps the start of a command short.
    if method == "projection":
        from rmeptk.numeric.direct.projection import projection

        return projection(balanced, rng, options.projections)
    if method == "macaulay":
        from rmeptk.numeric.direct.macaulay import macaulay

        return macaulay(balanced, rng)
    if method == "homotopy":
        from rmeptk.numeric.homotopy import homotopy

        return homotopy(balanced, rng, options.checkpoint)
    if method == "linearization":
        return linearization(balanced, rng)
    return compression(polynomial, rng)
