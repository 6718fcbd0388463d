"""Whether entries may have been rounded, or were meant as they stand."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import gcd

from rmeptk.problem.entries.matrices import ExactMatrix
from rmeptk.problem.entries.rationals import ExactNumber

# Rounding leaves more significant digits than the first, and a double prints fewer than the second.
_SHORT, _LONG = 10**11, 10**17
# From about here, rounding to a double leaves an integer.
_WHOLE = 2**50


def may_be_rounded_to_doubles(matrices: Iterable[ExactMatrix]) -> bool:
    """Whether some entry can be the result of rounding, and none has more digits than a double."""
    is_any = False
    for part in _parts(matrices):
        is_rounded = _looks_rounded(part)
        is_long_fraction = is_rounded and _without_tens(part.denominator) > 1
        if is_long_fraction or _without_tens(abs(part.numerator)) >= _LONG:
            return False
        is_any |= is_rounded
    return is_any


def _parts(matrices: Iterable[ExactMatrix]) -> Iterator[Fraction]:
    entries = (entry for matrix in matrices for entry in matrix.nonzero().values())
    return (part for entry in entries if isinstance(entry, ExactNumber) for part in entry if part)


def _looks_rounded(number: Fraction) -> bool:
    digits = _without_tens(abs(number.numerator) * number.denominator)
    if number.denominator > 1:
        return digits > _SHORT
    return abs(number) > _WHOLE and _SHORT < digits < _LONG


def _without_tens(number: int) -> int:
    """Without its factors 2 and 5, which scaling by a power of 2 or of 10 would change."""
    return number // gcd(number, 10 ** number.bit_length())
