"""Numbers as text that reads back to the same value."""

import cmath
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from rmeptk.errors import InputError
from rmeptk.problem.entries import Entry, ExactNumber, parse_number

_DOUBLE = r"[0-9]++(?:\.[0-9]*+)?(?:[eE][+-]?[0-9]++)?"
_PLAIN = re.compile(rf"[+-]?{_DOUBLE}(?:[+-]{_DOUBLE}[ij])?")
_NOT_FINITE = re.compile(r"infinity|inf|nan|∞|^NA$", re.I)


def parse_double(text: str) -> complex:
    """The complex double nearest to what `parse_number` reads; a zero keeps its sign."""
    try:
        value = complex(text.replace("i", "j") if _PLAIN.fullmatch(text) else parse_number(text))
        if cmath.isfinite(value):
            return value
    except OverflowError:
        pass
    raise InputError(f"{text!r:.60} is outside the range of doubles")


def is_not_finite(text: str) -> bool:
    """Whether `text` is a number with a part that is infinite or NaN, such as ``Inf - 2i``."""
    finite, parts = _NOT_FINITE.subn("1", text)
    try:
        parse_number(finite)
    except InputError:
        return False
    return parts > 0


def complex_text(real: str, imag: str) -> str:
    """The text of a number with these parts. It is no number unless both are real numbers."""
    real, imag = real.strip() or "?", imag.strip() or "?"
    return f"{real}{'' if imag[0] in '+-−' else '+'}{imag}i"


def parse_whole(text: str, what: str) -> int:
    """The non-negative integer that `text` spells, as ``3`` or ``3.0e0``."""
    real, imag = parse_number(text)
    if imag or real < 0 or real.denominator != 1:
        raise InputError(f"{what} must be a non-negative integer, not {text:.40}")
    if real > 2**63:
        raise InputError(f"{what} is too large: {text:.40}")
    return int(real)


def double_text(value: complex) -> str:
    """The shortest text that `parse_double` reads back bit for bit."""
    imaginary = f"{value.imag:+}i"
    return f"{value.real!r}{'' if imaginary == '+0.0i' else imaginary}"


def exact_text(number: Entry) -> str:
    """Text that is read back exactly: all the decimals if they end, a fraction, or a formula."""
    if not isinstance(number, ExactNumber):
        return str(number)
    return "".join(_signed_parts(number)).removeprefix("+")


def rational_text(value: Fraction) -> str:
    """`exact_text` of a real number."""
    twos = (value.denominator & -value.denominator).bit_length() - 1
    rest, fives = value.denominator >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    if rest != 1:
        return str(ExactNumber(value))
    places = max(twos, fives)
    sign, digits, _ = Decimal(value.numerator * 10**places // value.denominator).as_tuple()
    return str(Decimal((sign, digits, -places))).lower()


def _signed_parts(number: ExactNumber) -> Iterator[str]:
    if number.real or not number.imag:
        yield rational_text(number.real)
    if number.imag:
        yield f"{'+' if number.imag > 0 else ''}{rational_text(number.imag)}i"
