"""Whether entries may have been rounded, or were meant as they stand."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd

from rmeptk.base.entries.matrices import ExactMatrix
from rmeptk.base.entries.rationals import ExactNumber

# Rounding leaves more significant digits than the first, and a double prints fewer than the second.
_SHORT, _LONG = 10**11, 10**17


def may_be_rounded(matrices: Iterable[ExactMatrix]) -> bool:
    """Whether some entry can be the result of rounding, to a double or to a long decimal."""
    entries = (entry for matrix in matrices for entry in matrix.nonzero().values())
    rationals = (entry for entry in entries if isinstance(entry, ExactNumber))
    return any(_looks_rounded(part) for entry in rationals for part in entry if part)


def _looks_rounded(number: Fraction) -> bool:
    digits = abs(number.numerator) * number.denominator
    digits //= gcd(digits, 10 ** digits.bit_length())  # what no power of 2 or 10 changes
    if number.denominator > 1:
        return digits > _SHORT
    return abs(number) > 2**53 and _SHORT < digits < _LONG
