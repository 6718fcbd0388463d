"""What the routes of `solve` share: the request, the answer, and the floating-point methods."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from rmeptk import exact
from rmeptk.base.arguments import whole_number
from rmeptk.base.arrays import Array
from rmeptk.base.progress import overtime
from rmeptk.counts import count_bound
from rmeptk.errors import InputError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.direct.compression import compression
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs, eigenpairs
from rmeptk.oracle.census import Census
from rmeptk.problem import RMEP, require_problem

# A singular value this far above rounding shows full rank without exact arithmetic.
_CLEARLY_NONZERO = 1e-10


@dataclass(frozen=True, eq=False)
class Solution:
    """Eigenpairs of the balanced problem, how they were found, and what to warn of."""

    pairs: Eigenpairs
    method: str
    details: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Task:
    """A problem of full normal rank, and the choices of the caller.

    Attributes
    ----------
    patient : bool
        Whether exact work may take as long as the caller's time budget allows. If not, it is
        given up after a while, with a warning.
    """

    problem: RMEP
    seed: int
    patient: bool = True
    prove: bool | None = None
    projections: Any = None
    checkpoint: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        require_problem(self.problem)
        if not isinstance(self.prove, bool | np.bool_ | None):
            raise InputError(f"prove must be True, False or None, not {self.prove!r:.60}")
        object.__setattr__(self, "seed", whole_number(self.seed, "the seed"))
        polynomial = self.balanced.polynomial
        point = np.exp(1j * np.sqrt(np.arange(2, 2 + polynomial.k)))[None]
        values = np.linalg.svd(polynomial(point)[0], compute_uv=False)
        if not values[-1] > _CLEARLY_NONZERO * polynomial.row_sizes(point).max():
            exact.require_full_rank(self.problem)

    @cached_property
    def balanced(self) -> Balanced:
        return Balanced(self.problem)

    @cached_property
    def bound(self) -> int | None:
        """The most isolated eigenvalues that there can be."""
        return count_bound(self.problem)

    @cached_property
    def census(self) -> Census:
        """What has been proved so far."""
        return Census(self.problem, self.balanced.scaling, self.prove, self.seed)

    def rng(self) -> np.random.Generator:
        """A generator at its start, so that a method's result is the same however it was chosen."""
        return np.random.default_rng(self.seed)

    def run(self, method: str) -> Solution:
        """The refined candidates of a floating-point method."""
        return self.refined(self._candidates(method), method)

    def refined(self, candidates: Candidates, method: str) -> Solution:
        with overtime():  # the work is linear in the number of candidates, which would be lost
            pairs = eigenpairs(self.balanced, candidates.points, candidates.vectors)
        return Solution(pairs, method, dict(candidates.details), candidates.warnings)

    def taken(self, points: Array) -> Eigenpairs:
        """Eigenpairs at points that are known to be right."""
        with overtime():
            return eigenpairs(self.balanced, points.reshape(-1, self.problem.k), refine=False)

    def meets_bound(self, pairs: Eigenpairs) -> bool:
        """Whether these are as many simple eigenvalues as there can be, and nothing else."""
        return bool(self.bound and len(pairs) == self.bound and pairs.simple.all())

    def _candidates(self, method: str) -> Candidates:
        # Each method loads when it is first used, which keeps the start of a command short.
        if method == "projection":
            from rmeptk.numeric.direct.projection import projection

            return projection(self.balanced, self.rng(), self.projections)
        if method == "linearization":
            from rmeptk.numeric.direct.linearization import linearization

            return linearization(self.balanced, self.rng())
        if method == "macaulay":
            from rmeptk.numeric.direct.macaulay import macaulay

            return macaulay(self.balanced, self.rng())
        if method == "homotopy":
            from rmeptk.numeric.homotopy import homotopy

            return homotopy(self.balanced, self.rng(), self.checkpoint)
        return compression(self.balanced.polynomial, self.rng())
