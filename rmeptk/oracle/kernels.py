"""The kernel of M(λ) in ball arithmetic: vectors in it, and proofs that there are none."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import acb, acb_mat

from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.oracle.balls import BallProblem, column, identity, normalized, weight
from rmeptk.oracle.discs import Discs

# The precision at which a matrix of balls is shown to have full rank.
_RANK_BITS = 192


def null_vector(balls: BallProblem, point: Sequence[Any], working: int) -> list[Any]:
    """The kernel of n − 1 fixed combinations of the rows: that of an equation of rank n − 1."""
    x: list[Any] = []
    for matrix in _equations(balls, point, working):
        n = matrix.ncols()
        mixing = np.random.default_rng(0).standard_normal((n, matrix.nrows()))
        combined = (acb_mat(mixing.tolist()) * matrix).tolist()
        system = acb_mat([*combined[1:], mixing[0, :n].tolist()])
        last = column([0] * (n - 1) + [1])
        found = system.solve(last, nonstop=True, algorithm="approx").mid().entries()
        x += found if all(entry.is_finite() for entry in found) else [acb(1)] * n
    return x


def kernel_bases(balls: BallProblem, discs: Discs, working: int) -> list[list[list[Any]]]:
    """For each equation, vectors of balls that span the kernel at the eigenvalue in `discs`.

    The pivots of the elimination are proved nonzero, so the kernel is no larger. What is left of
    the matrix may be zero, and is taken to be; with one vector, it must be.
    """
    with precision(working):
        return [_kernel(each.tolist()) for each in _equations(balls, discs.boxes(), working)]


def has_full_rank_on(balls: BallProblem, discs: Discs) -> bool:
    """True only if no point of `discs` is an eigenvalue."""
    with precision(_RANK_BITS):
        return any(map(_has_full_rank, _equations(balls, discs.boxes(), _RANK_BITS)))


def is_alone_in(balls: BallProblem, discs: Discs, vector: Discs) -> bool:
    """True only if `discs`, which hold the eigenvalue of that eigenvector x, hold no other.

    For another eigenpair, M(μ)(y − x) + (M(μ) − M(λ))x = 0. So some matrix among the Jacobians at
    x, over all of the discs, would be singular; if y has a zero at a pivot, as well.
    """
    with precision(_RANK_BITS):
        pivots = normalized(vector.centers, balls.factors)[1]
        x = vector.boxes()
        if any(x[pivot].contains(0) for pivot in pivots):
            return False
        return _has_full_rank(balls.linearized(discs.boxes(), x, pivots, _RANK_BITS)[1])


def _equations(balls: BallProblem, point: Sequence[Any], working: int) -> Iterator[Any]:
    """The matrix of each equation, with its rows scaled to about the size 1."""
    sizes = [size.mid() for size in balls.row_sizes([weight(value) for value in point])]
    rows = [
        [entry / size for entry in row] if size > 0 else row
        for row, size in zip(balls.matrix(point, working).tolist(), sizes, strict=True)
    ]
    for block, factor in zip(balls.blocks, balls.factors, strict=True):
        yield acb_mat([row[factor] for row in rows[block]])


def _has_full_rank(matrix: Any) -> bool:
    middle = matrix.mid()
    adjoint = middle.transpose().conjugate()
    left = (adjoint * middle).solve(adjoint, nonstop=True, algorithm="approx").mid()
    defect = identity(matrix.ncols()) - left * matrix
    return all(sum(abs(entry) for entry in row) < 1 for row in defect.tolist())


def _kernel(rows: list[list[Any]]) -> list[list[Any]]:
    """Gauss–Jordan elimination with complete pivoting, for a matrix that is known to lose rank."""
    n = len(rows[0])
    pivots: dict[int, int] = {}
    while len(pivots) < n - 1:
        check_time("finding the eigenvectors")
        waiting = set(range(len(rows))) - set(pivots.values())
        free = set(range(n)) - set(pivots)
        size, i, j = max((rows[i][j].abs_lower(), i, j) for i in waiting for j in free)
        if not size > 0:
            break
        pivots[j], unit = i, [entry / rows[i][j] for entry in rows[i]]
        rows = [[a - row[j] * b for a, b in zip(row, unit, strict=True)] for row in rows]
        rows[i] = unit
    return [
        [-rows[pivots[j]][free] if j in pivots else acb(int(j == free)) for j in range(n)]
        for free in range(n)
        if free not in pivots
    ]
