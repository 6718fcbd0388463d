"""Products of matrices in doubles, with about 20 bits more than a double and a bound on the error.

Each factor is split into leading bits, whose product BLAS computes without rounding, and a small
rest (Ozaki, Ogita, Oishi and Rump). The bounds hold for any order of summation.
"""

from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import EPS, Array

#: Covers the rounding of the bounds themselves, sums and products of non-negative numbers.
UPWARD = 1 + 2.0**-20
#: Far above what underflow can lose.
FLOOR = 2.0**-500
# Leading bits are multiples of a power of two that is not far below this, so none underflows.
_LEAST_EXPONENT = -400


class LongMatrix(NamedTuple):
    """A matrix, or a stack of them, that is within `error` of `head` + `tail`, entry by entry."""

    head: Array
    tail: Array
    error: Array

    @classmethod
    def of(cls, matrix: Array) -> "LongMatrix":
        """Exactly these doubles."""
        zeros = np.broadcast_to(0.0, matrix.shape)
        return cls(matrix, zeros, zeros)

    def rounded(self) -> tuple[Array, Array]:
        """The matrix in doubles, and a bound on its error."""
        total = self.head + self.tail
        return total, UPWARD * (self.error + EPS * np.abs(total))


def dot_error(length: int) -> float:
    """The error of a complex inner product is below this times Σ|aᵢ||bᵢ|.

    That leaves room for a few roundings of each factor.
    """
    return 3 * (length + 6) * EPS / 2


def long_product(left: LongMatrix, right: LongMatrix) -> LongMatrix:
    """`left` @ `right`. Overflow gives infinity or NaN."""
    length = left.head.shape[-1]
    bits = (50 - length.bit_length()) // 2  # so any sum of products of such integers is a double
    A1, A2 = _split(left, bits, axis=-1)
    B1, B2 = _split(right, bits, axis=-2)
    rest_of_a, rest_of_b = np.abs(A2), np.abs(B2)
    row_sums = (np.abs(A1) + rest_of_a).sum(axis=-1, keepdims=True)
    column_sums = (np.abs(B1) + rest_of_b + right.error).sum(axis=-2, keepdims=True)
    row_errors = (dot_error(length) * rest_of_a + left.error).max(axis=-1, keepdims=True)
    column_errors = (dot_error(length) * rest_of_b + right.error).max(axis=-2, keepdims=True)
    error = (UPWARD * row_sums) * (column_errors + FLOOR)
    error += (row_errors + FLOOR) * (UPWARD * column_sums) + FLOOR
    return LongMatrix(multiply(A1, B1), multiply(A1, B2) + multiply(A2, B1 + B2), error)


def multiply(left: Array, right: Array) -> Array:
    """`left` @ `right`, with half the work if only `right` is complex."""
    if np.iscomplexobj(right) and not np.iscomplexobj(left):
        return np.asarray(left @ np.ascontiguousarray(right).view(float)).view(complex)
    return np.asarray(left @ right)


def _split(matrix: LongMatrix, bits: int, axis: int) -> tuple[Array, Array]:
    """Integers of these bits times one power of two along `axis`, and the rest, rounded."""
    exponents = np.frexp(np.abs(matrix.head).max(axis=axis, keepdims=True))[1]
    units = np.ldexp(1.0, np.maximum(exponents, _LEAST_EXPONENT) - bits)
    leading = np.rint(matrix.head * (1 / units)) * units
    return leading, (matrix.head - leading) + matrix.tail
