"""The staircase algorithm: the regular part of a singular system of pencils."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.progress import stage
from rmeptk.numeric.linalg.blockwise import blockwise_svd, product

# Relative singular values above this are never taken for zero...
_SURELY_NONZERO = 1e-7
# ...and those below this always are. In between, the widest gap decides.
SURELY_ZERO = 1e-13
# Rounding errors grow from step to step, so a narrower gap may lie among them.
_CLEAR_GAP = 1e5
# Rounding errors seldom grow past this, so a larger value may belong to a huge eigenvalue.
_NOISE = 1e-10


@dataclass(frozen=True)
class RankDecision:
    """One numerical rank, with singular values relative to the norm of the original matrices.

    Attributes
    ----------
    shape : (int, int)
    rank : int
    smallest_kept, largest_dropped : float
        The singular values on either side of the cut: 1 if none is kept, 0 if none is dropped.
    noise : float
        The largest singular value that errors in the matrices are taken to explain.

    Examples
    --------
    >>> from rmeptk.square import staircase
    >>> first = staircase([[[1, 0], [0, 0]], [[2, 0], [0, 1]]]).decisions[0]
    >>> first.rank, first.doubtful
    (1, False)
    """

    shape: tuple[int, int]
    rank: int
    smallest_kept: float
    largest_dropped: float
    noise: float = _NOISE

    @property
    def gap(self) -> float:
        """The ratio of the two, where nothing counts as smaller than the rounding unit."""
        return self.smallest_kept / max(self.largest_dropped, EPS)

    @property
    def doubtful(self) -> bool:
        """Whether the gap is below 1e5, or a singular value above the noise is dropped."""
        return self.gap < _CLEAR_GAP or self.largest_dropped > self.noise


def decide_rank(values: Array, shape: tuple[int, ...], tol: float | None = None) -> RankDecision:
    """The rank for descending relative singular values: those above `tol`, or the widest gap."""
    kept, dropped = np.concatenate([[1.0], values]), np.concatenate([values, [0.0]])
    if tol is None:
        allowed = (kept > SURELY_ZERO) & (dropped < _SURELY_NONZERO)
        rank = int(np.argmax(allowed * kept / np.maximum(dropped, EPS)))
    else:
        rank = int(np.sum(values > tol))
    sides = float(kept[rank]), float(dropped[rank])
    return RankDecision((shape[0], shape[1]), rank, *sides, _NOISE if tol is None else tol)


def null_space(matrix: Array, norm: float, tol: float | None = None) -> tuple[Array, RankDecision]:
    """An orthonormal basis of the kernel, judged relative to `norm`."""
    _, values, right = blockwise_svd(matrix, left=False)
    decision = decide_rank(values / norm, matrix.shape, tol)
    return right[decision.rank :].conj().T, decision


def regular_part(
    matrices: Sequence[Array], tol: float | None = None
) -> tuple[list[Array], list[RankDecision]]:
    """Reduce Dⱼw = λⱼD₀w to a square system with nonsingular D₀, by unitary transformations.

    While D₀ has a left null vector y, every eigenvector satisfies yᴴDⱼw = 0: those rows go, and
    the columns shrink to their common kernel. Once it has full row rank, its kernel K goes,
    with the rows that the DⱼK span. This is the staircase algorithm of Muhič and Plestenjak
    that the paper uses. The matrices may be rectangular.

    Returns
    -------
    The reduced matrices, and every rank decision in the order taken.
    """
    current = list(matrices)
    decisions: list[RankDecision] = []
    norm = max(np.linalg.norm(each) for each in current) / np.sqrt(max(1, min(current[0].shape)))
    with stage("deflating singular pencils") as advance:
        while norm and current[0].size:
            left, values, right = blockwise_svd(current[0])
            decision = decide_rank(values / norm, current[0].shape, tol)
            decisions.append(decision)
            rank = decision.rank
            if rank < len(left):
                lost = left[:, rank:].conj().T
                conditions = np.vstack([product(lost, D) for D in current[1:]])
                columns, decision = null_space(conditions, norm, tol)
                rows = left[:, :rank]
            elif rank < len(right):
                lost = right[rank:].conj().T
                spanned = np.hstack([D @ lost for D in current[1:]])
                rows, decision = null_space(spanned.conj().T, norm, tol)
                columns = right[:rank].conj().T
            else:
                return current, decisions
            decisions.append(decision)
            current = [product(rows.conj().T, D) @ columns for D in current]
            advance(1)
    return [D[:0, :0] for D in current], decisions
