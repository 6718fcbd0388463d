"""From pencils Δⱼ − λⱼΔ₀ of any shape and rank to one regular pencil.

S is a random combination of Δ₀, …, Δₖ, and its rank is their normal rank. They have eigenvalues at
infinity if Δ₀ has less. Steps of the staircase algorithm remove those, but its errors grow from
step to step, so it stops before a rank comes into doubt. A projection does the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.progress import check_time, stage
from rmeptk.numeric.linalg.blockwise import blockwise_svd, product
from rmeptk.numeric.linalg.factorization import LU, svd
from rmeptk.numeric.pencils.joint import combination_of, random_weights
from rmeptk.numeric.pencils.staircase import SURELY_ZERO, RankDecision, decide_rank, null_space

# The errors may grow by this factor in one step of the staircase, and by this much in all.
_GROWTH = 100
# A step is taken only if the singular values that it keeps are this many times the tolerance.
_CLEAR = 1e4


@dataclass(frozen=True, eq=False)
class Pencils:
    """Δ₀, …, Δₖ, or what is left of them.

    Attributes
    ----------
    matrices : sequence of ndarray
    norm : float
        The size of a row of the original ones, to which singular values are relative.
    rank_tol : float
        The largest singular value that counts as zero in the original ones.
    columns : tuple of ndarray
        The factors by which they have been multiplied from the right.
    decisions : tuple of RankDecision
    """

    matrices: Sequence[Array]
    norm: float
    rank_tol: float
    columns: tuple[Array, ...] = ()
    decisions: tuple[RankDecision, ...] = ()

    @classmethod
    def of(cls, matrices: Sequence[Array], rank_tol: float | None = None) -> "Pencils":
        """The original ones; by default, only rounding errors count as zero."""
        norm = max(np.linalg.norm(each) for each in matrices) / np.sqrt(min(matrices[0].shape))
        return cls(matrices, float(norm) or 1.0, SURELY_ZERO if rank_tol is None else rank_tol)

    @property
    def noise(self) -> float:
        """The relative error of the matrices: the largest singular value that was dropped."""
        return max([EPS, *(each.largest_dropped for each in self.decisions)])

    @property
    def tol(self) -> float:
        """The largest singular value that counts as zero by now."""
        return max(self.rank_tol, _GROWTH * self.noise)

    def factored(self, matrix: Array) -> LU | None:
        """The factors of a combination of the matrices, if it is square and clearly nonsingular."""
        if matrix.shape[0] != matrix.shape[1]:
            return None
        factors = LU(matrix)
        least = factors.rcond * np.abs(matrix).sum(axis=0).max() / self.norm
        return factors if least > _GROWTH * self.tol else None

    def is_regular(self, rng: np.random.Generator) -> bool:
        """Whether a random combination is clearly nonsingular."""
        weights = random_weights(len(self.matrices), rng)
        return self.factored(combination_of(self.matrices, weights)) is not None

    def rank(self, values: Array) -> RankDecision:
        """The rank of a combination of the matrices that has these singular values."""
        return decide_rank(values / self.norm, self.matrices[0].shape, self.tol)


def without_infinite(pencils: Pencils, rng: np.random.Generator) -> Pencils:
    """Less their eigenvalues at infinity, as far as every rank is clear."""
    with stage("deflating singular pencils") as advance:
        while pencils.matrices[0].size and pencils.noise <= _GROWTH * pencils.rank_tol:
            if (smaller := _deflated(pencils, rng)) is None:
                break
            pencils = smaller
            advance(1)
    return pencils


def _deflated(pencils: Pencils, rng: np.random.Generator) -> Pencils | None:
    """Less the rows in which Δ₀ vanishes, and the columns that they rule out."""
    first, *others = pencils.matrices
    if pencils.factored(first):
        return None
    left, values, _ = blockwise_svd(first)
    rows = pencils.rank(values)
    if rows.rank == len(first) or _normal_rank(pencils, rng) <= rows.rank:
        return None
    kept, lost = left[:, : rows.rank].conj().T, left[:, rows.rank :].conj().T
    conditions = np.vstack([product(lost, each) for each in others])
    kernel, columns = null_space(conditions, pencils.norm, pencils.tol)
    if min(rows.smallest_kept, columns.smallest_kept) < min(_CLEAR * pencils.tol, pencils.tol**0.5):
        return None
    return replace(
        pencils,
        matrices=[product(kept, each) @ kernel for each in pencils.matrices],
        columns=(*pencils.columns, kernel),
        decisions=(*pencils.decisions, rows, columns),
    )


def _normal_rank(pencils: Pencils, rng: np.random.Generator) -> int:
    check_time("deflating singular pencils")
    S = combination_of(pencils.matrices, random_weights(len(pencils.matrices), rng))
    return len(S) if pencils.factored(S) else pencils.rank(scipy.linalg.svdvals(S)).rank


class Projection:
    """The regular pencil U(Δ₀ − θS)V, for a random U and V of the normal rank.

    Attributes
    ----------
    pencils : Pencils
        With the decision on the normal rank, if one was needed.
    weights : (k + 1,) ndarray
    S : ndarray
        The combination with these weights.
    U, V : ndarray or None
        With orthonormal rows and columns; None if S is nonsingular.
    has_clear_rank : bool
        Whether no singular value that was kept is near the tolerance.
    """

    def __init__(self, pencils: Pencils, rng: np.random.Generator) -> None:
        self.pencils = pencils
        self.weights = random_weights(len(pencils.matrices), rng)
        self.S = combination_of(pencils.matrices, self.weights)
        self.U: Array | None = None
        self.V: Array | None = None
        self.has_clear_rank = True
        self._factors = pencils.factored(self.S)
        if self._factors is None:
            left, values, right = svd(self.S)
            decision = pencils.rank(values)
            self.has_clear_rank = decision.smallest_kept > _GROWTH * pencils.tol
            self.pencils = replace(pencils, decisions=(*pencils.decisions, decision))
            if decision.rank < max(self.S.shape):
                self.U = _complement(left[:, decision.rank :], rng).conj().T
                self.V = _complement(right[decision.rank :].conj().T, rng)

    @property
    def order(self) -> int:
        """The normal rank."""
        return len(self.S if self.U is None else self.U)

    def quotients(self) -> tuple[Array, Array]:
        """(USV)⁻¹UΔ₀V, which has the eigenvalues θ; and (USV)⁻¹U."""
        first, S, U = self.pencils.matrices[0], self.S, np.eye(self.order, dtype=self.S.dtype)
        if self.U is not None:
            first, S, U = self.U @ first @ self.V, self.U @ S @ self.V, self.U
        factors = self._factors or LU(S)
        return factors.solve(first), factors.solve(U)


def _complement(kernel: Array, rng: np.random.Generator) -> Array:
    """An orthonormal basis of a random complement of the kernel.

    It is at a fair angle to the kernel: a wholly random one would make USV ill-conditioned.
    """
    tilt = rng.standard_normal(kernel.shape) / (2 * np.sqrt(len(kernel)))
    basis: Array = np.linalg.qr(kernel + tilt, "complete")[0][:, kernel.shape[1] :]
    return basis
