"""What is proved of a real constant: that it is rational, its sign, and its nearest double.

A ball shows that a number is not zero, and arithmetic in a number field that it is. What neither
shows is refused.
"""

import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from rmeptk.base.precision import precision
from rmeptk.errors import InconclusiveError, InputError
from rmeptk.problem.algebra.balls import ball
from rmeptk.problem.algebra.number_fields import number_field
from rmeptk.problem.algebra.polynomials import Polynomial, constant, total
from rmeptk.problem.entries.rationals import OUT_OF_RANGE

_PRECISIONS = (256, 2048, 16384)
# A ball of the first precision seldom holds such a fraction by chance.
_LIKELY_DENOMINATOR = 2**64
# Outside 2^±this, a ball's ends are not turned into fractions.
_WIDEST_EXPONENT = 1100


def simplified(value: Polynomial) -> Polynomial:
    """The same real constant, with the algebraic coefficients that are found rational put so."""
    groups = value.collected(lambda atom: not atom.is_algebraic)
    return total(
        Polynomial({monomial: Fraction(1)}) * _rational_or_same(coefficient)
        for monomial, coefficient in groups.items()
    )


def sign(value: Polynomial) -> int:
    """Of a simplified real constant: −1, 0 or 1. `InputError` if none can be proved."""
    if (rational := value.rational) is not None:
        return (rational > 0) - (rational < 0)
    return next(1 if each > 0 else -1 for each in _balls(value) if each > 0 or each < 0)


def nearest_double(value: Polynomial) -> float:
    """Of a simplified real constant with atoms. It is not zero, and has all its 53 bits."""
    ends = (_ends(each) for each in _balls(value) if each.rel_accuracy_bits() > 64)
    return next(low for low, high in ends if low == high)


def midpoint(enclosure: Any) -> Fraction:
    """That of a finite ball, but 0 for a tiny or huge one."""
    mantissa, exponent = map(int, enclosure.mid().man_exp())
    if abs(exponent + mantissa.bit_length()) > _WIDEST_EXPONENT:
        return Fraction(0)
    return mantissa * Fraction(2) ** exponent


def _rational_or_same(value: Polynomial) -> Polynomial:
    if value.rational is not None or not _looks_rational(value):
        return value
    try:
        element = number_field([value]).element(value)
    except InconclusiveError:
        return value
    if element.degree() > 0:
        return value
    return constant(Fraction(int(element[0].p), int(element[0].q)))


def _looks_rational(value: Polynomial) -> bool:
    """Whether a number field is worth building. A wrong guess only leaves a number unsimplified."""
    enclosure = ball(value, _PRECISIONS[0])
    if not enclosure.is_finite():
        return True
    guess = constant(midpoint(enclosure).limit_denominator(_LIKELY_DENOMINATOR))
    return bool(enclosure.overlaps(ball(guess, _PRECISIONS[0])))


def _balls(value: Polynomial) -> Iterator[Any]:
    """Balls of rising precision, and an error after the last."""
    for bits in _PRECISIONS:
        yield (enclosure := ball(value, bits))
    if not enclosure.is_finite():
        doubt = "cannot be computed: a part of it is too large"
    elif enclosure.contains(0):
        doubt = "may be zero, but that can be neither proved nor refuted"
    else:
        doubt = "may lie halfway between two doubles"
    raise InputError(f"{value!s:.80} {doubt} at {bits:,} bits; simplify it by hand")


def _ends(enclosure: Any) -> list[float]:
    with precision(2 * _PRECISIONS[-1]):
        ends = [midpoint(enclosure.lower()), midpoint(enclosure.upper())]
    if not all(sys.float_info.min <= abs(end) <= sys.float_info.max for end in ends):
        raise InputError(OUT_OF_RANGE)
    return [float(end) for end in ends]
