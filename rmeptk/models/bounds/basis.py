"""Coordinates in which the lagged values of a series are nearly orthonormal.

They are found from the exact data, so an offset or a trend costs no digits when they are rounded.
"""

from dataclasses import dataclass

import numpy as np
from flint import arb, fmpz_mat, fmpz_poly

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.models.arma.elimination import Regression

_LABEL = "bounding the cost"
# The columns are orthonormal to about this many bits.
_SPARE_BITS = 24


@dataclass(frozen=True)
class Basis:
    """With Y the integers (y_k, ..., y_{k−p}) in rows, W = Y·matrix/2^bits is nearly orthonormal.

    Exactly: the eigenvalues of WᵀW lie in [3/4, 5/4].

    Attributes
    ----------
    matrix : (p + 1, k) ndarray of int
        Its first row is 0 but for the last entry, which is positive. So the other columns of W
        span the lagged values, whose rank is k − 1.
    bits : int
    vectors : (k, N − p) ndarray
        The columns of W, each entry rounded to the nearest double.
    """

    matrix: Array
    bits: int
    vectors: Array


def orthonormal_basis(regression: Regression) -> Basis:
    """The basis for a series that does not fit exactly."""
    gram = regression.gram
    size = gram.nrows()
    bits = int(sum(gram[i, i] for i in range(size))).bit_length() // 2 + _SPARE_BITS
    working_bits = 2 * bits
    while True:
        with precision(working_bits):
            weights = _gram_schmidt(gram, bits)
        if weights is not None and _is_nearly_identity(weights.transpose() * gram * weights, bits):
            break
        working_bits *= 2
    product = fmpz_mat(regression.mixing).transpose() * weights
    matrix = np.array([list(map(int, row)) for row in product.tolist()], dtype=object)
    vectors = [_filtered(regression.integers, column.tolist(), bits) for column in matrix.T]
    return Basis(matrix, bits, np.array(vectors))


def _gram_schmidt(gram: fmpz_mat, bits: int) -> fmpz_mat | None:
    """Upper triangular integers U with Uᵀ·gram·U near 4^bits·I; None if the precision is low."""
    inner = np.array([list(map(arb, row)) for row in gram.tolist()], dtype=object)
    columns = np.eye(len(inner), dtype=object)
    midpoints = np.frompyfunc(lambda ball: arb(ball).mid(), 1, 1)
    for j in range(len(inner)):
        check_time(_LABEL)
        column = midpoints(columns[: j + 1, j])
        image = inner[:, : j + 1] @ column
        square = (column @ image[: j + 1]).mid()
        if not square > 0:
            return None
        overlaps = image @ columns[:, j + 1 :]
        columns[: j + 1, j + 1 :] -= np.outer(column, midpoints(overlaps / square))
        columns[: j + 1, j] = column * 2**bits / square.sqrt()
    return fmpz_mat([[_whole_part(ball) for ball in row] for row in midpoints(columns)])


def _whole_part(point: arb) -> int:
    mantissa, exponent = map(int, point.man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


def _is_nearly_identity(gram: fmpz_mat, bits: int) -> bool:
    """Whether Gershgorin's discs of gram/4^bits lie in [3/4, 5/4]."""
    one = 4**bits
    return all(
        4 * sum(abs(entry - one * (i == j)) for j, entry in enumerate(row)) <= one
        for i, row in enumerate(gram.tolist())
    )


def _filtered(y: list[int], coefficients: list[int], bits: int) -> list[float]:
    """Σ cᵢ·y_{k−i}/2^bits for k > p. Python rounds a quotient of integers to the nearest double."""
    check_time(_LABEL)
    product, one = fmpz_poly(y) * fmpz_poly(coefficients), 2**bits
    return [int(product[k]) / one for k in range(len(coefficients) - 1, len(y))]
