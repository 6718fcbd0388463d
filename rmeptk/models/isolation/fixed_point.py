"""Matrix products in fixed point, to hundreds of bits, at the speed of BLAS.

A number is Σ dₗ·2^(−16·l), with whole digits dₗ along the first axis of an array of doubles. Sums
of a million products of digits stay below 2⁵³, so BLAS computes them exactly.
"""

from collections.abc import Iterable

import numpy as np

from rmeptk.base.arrays import Array

#: Bits in a digit.
BITS = 16
_BASE = float(1 << BITS)


def digits_of(ratios: Iterable[tuple[int, int]], length: int) -> Array:
    """The (length, n) digits of n fractions in [−1, 1], each to one unit of the last digit."""
    shift = BITS * (length - 1)
    whole = ((above << shift) // below for above, below in ratios)
    data = b"".join([each.to_bytes(2 * length, "big", signed=True) for each in whole])
    digits = np.frombuffer(data, ">u2").reshape(-1, length).T.astype(float, order="C")
    digits[0] -= _BASE * (digits[0] >= _BASE / 2)  # two's complement
    return _carried(digits)


def product(left: Array, right: Array) -> Array:
    """The digits of leftᵀ·right, from those of an (n, r) and an (n, c) matrix.

    Products of digits past the last are dropped: an error below n·length·2^(32 − 16·length).
    """
    length, n, rows = left.shape
    stacked, mirrored = left.reshape(-1, rows), right[::-1].reshape(length * n, -1)
    result = np.empty((length, rows, mirrored.shape[1]))
    for used, digit in enumerate(result, 1):
        np.matmul(stacked[: used * n].T, mirrored[-used * n :], out=digit)
    return _carried(result)


def doubles(digits: Array) -> Array:
    """The numbers, each within 2·EPS of itself unless it underflows."""
    total = np.zeros(digits.shape[1:])
    for digit in digits[::-1]:
        total /= _BASE
        total += digit
    return total


def _carried(digits: Array) -> Array:
    """Bring the digits within ±2¹⁵, in place. Then the first that is not 0 outweighs the rest."""
    for place in range(len(digits) - 1, 0, -1):
        carry = np.rint(digits[place] / _BASE)
        digits[place] -= _BASE * carry
        digits[place - 1] += carry
    return digits
