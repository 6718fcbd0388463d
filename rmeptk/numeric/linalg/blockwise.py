"""Singular value decompositions and products that skip the zero blocks of a matrix.

The operator determinants of a structured problem fall apart into many small blocks, once their
rows and columns are permuted. Decomposing these one by one is exact, and far cheaper.
"""

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time
from rmeptk.numeric.linalg.factorization import svd

# With fewer entries than this, looking for zeros takes longer than ignoring them.
_SMALL = 100**2
# Filled beyond the first share, a matrix seldom falls apart; beyond the second, BLAS is faster.
_CONNECTED, _DENSE = 0.25, 0.02


def blockwise_svd(matrix: Array, left: bool = True) -> tuple[Array, Array, Array]:
    """The full U, s and Vᴴ of a matrix. With ``left=False``, U is not formed and is empty."""
    if not _is_sparse(matrix, _CONNECTED):
        return _svd(matrix, left)
    m, n = matrix.shape
    U, Vh = np.eye(m if left else 0, dtype=matrix.dtype), np.eye(n, dtype=matrix.dtype)
    # The singular value of each column of U and each row of Vᴴ, and a key that pairs the two.
    values, keys = np.zeros(m + n), np.full(m + n, m)
    for rows, columns in _blocks(matrix):
        check_time("deflating singular pencils")
        own, found, Vh[np.ix_(columns, columns)] = _svd(matrix[np.ix_(rows, columns)], left)
        if left:
            U[np.ix_(rows, rows)] = own
        for places in (rows[: len(found)], m + columns[: len(found)]):
            values[places], keys[places] = found, rows[: len(found)]
    first, second = (np.lexsort([keys[part], -values[part]]) for part in (np.s_[:m], np.s_[m:]))
    return U[:, first] if left else U, values[first[: min(m, n)]], Vh[second]


def product(first: Array, second: Array) -> Array:
    """``first @ second``, at a cost that follows the nonzero entries of a sparse `first`."""
    factor = scipy.sparse.csr_array(first) if _is_sparse(first, _DENSE) else first
    result: Array = factor @ second
    return result


def _is_sparse(matrix: Array, share: float) -> bool:
    return matrix.size >= _SMALL and int(np.count_nonzero(matrix)) < share * matrix.size


def _blocks(matrix: Array) -> list[tuple[Array, Array]]:
    """The rows and columns of each block: those that a chain of nonzero entries links."""
    m, n = matrix.shape
    rows, columns = np.nonzero(matrix)
    links = scipy.sparse.coo_array((np.ones(len(rows)), (rows, m + columns)), (m + n, m + n))
    labels = connected_components(links, directed=False)[1]
    return [
        (np.flatnonzero(labels[:m] == label), np.flatnonzero(labels[m:] == label))
        for label in np.unique(labels[rows])
    ]


def _svd(matrix: Array, left: bool) -> tuple[Array, Array, Array]:
    if left:
        return svd(matrix)
    # The triangular factor of a tall matrix has its singular values and right singular vectors.
    if len(matrix) > matrix.shape[1]:
        matrix = np.asarray(np.linalg.qr(matrix, "r"))
    U, values, Vh = svd(matrix)
    return U[:0, :0], values, Vh
