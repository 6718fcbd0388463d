"""Complex numbers with rational parts: from text, and from the numbers of other libraries."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rmeptk.errors import InputError, TooLargeError

OUT_OF_RANGE = "its size is outside the range of doubles (1e-307 to 1e308); rescale"

# Far outside the range of doubles; a larger exponent would only build a huge integer.
_MAX_DECIMAL_EXPONENT = 10_000
_MAX_TEXT_LENGTH = 100_000
# No run of digits gives back what it has matched, so a malformed number is refused in linear time.
_DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[ed][+-]?[0-9]++)?"
_MAGNITUDE = rf"{_DECIMAL}(?:\s*+/\s*+{_DECIMAL})?"
_REAL = re.compile(rf"([+-]?)\s*+({_MAGNITUDE})")
_IMAGINARY = re.compile(rf"([+-]?)\s*+(?:({_MAGNITUDE})\s*+\*?\s*+)?(?:im|i|j)")
_NOT_FINITE = re.compile(r"(?<![a-z])(nan|inf|infinity)[ij]?(?![a-z])|∞")


class ExactNumber(NamedTuple):
    """A complex number with rational parts."""

    real: Fraction
    imag: Fraction = Fraction(0)

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    def ball(self) -> Any:
        """A complex ball that holds the number, at the working precision."""
        from flint import acb, arb, fmpq

        return acb(*(arb(fmpq(part.numerator, part.denominator)) for part in self))

    def __str__(self) -> str:
        """Text that `parse_number` reads back exactly, such as ``1/3-2i``."""
        if not self.imag:
            return _format_rational(self.real)
        imaginary = f"{_format_rational(self.imag)}i"
        if not self.real:
            return imaginary
        return f"{_format_rational(self.real)}{'+' if self.imag > 0 else ''}{imaginary}"


def parse_number(text: str) -> ExactNumber:
    """The number that `text` spells: ``3``, ``0.1``, ``1/3``, ``1e-5``, ``2-3i``, ``(1/2+1/3j)``.

    ``1/3i`` is i/3.
    """
    if len(text) > _MAX_TEXT_LENGTH:
        raise TooLargeError(f"a number has {len(text):,} characters; at most {_MAX_TEXT_LENGTH:,}")
    clean = text.strip().lower().replace("−", "-")
    if clean.startswith("(") and clean.endswith(")"):
        clean = clean[1:-1].strip()
    if match := _IMAGINARY.fullmatch(clean):
        return ExactNumber(Fraction(0), _signed(match))
    if real := _REAL.match(clean):
        rest = clean[real.end() :].strip().replace("+-", "-", 1)
        if not rest:
            return ExactNumber(_signed(real))
        if (imaginary := _IMAGINARY.fullmatch(rest)) and imaginary[1]:
            return ExactNumber(_signed(real), _signed(imaginary))
    shown = text if len(text) <= 40 else text[:37] + "..."
    if _NOT_FINITE.search(clean):
        raise InputError(f"{shown!r} is not finite: NaN and infinity are not allowed")
    raise InputError(f"{shown!r} is not a number; write it like 3, 0.1, 1/3 or 2-3i")


def exact_number(value: Any) -> ExactNumber:
    """The exact value of a Python, NumPy, SymPy or mpmath number, or of decimal text."""
    if isinstance(value, ExactNumber):
        return value
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, Decimal):
        return parse_number(str(value))
    if hasattr(value, "as_real_imag"):
        return ExactNumber(*_sympy_parts(value))
    if isinstance(value, np.bool_):
        return ExactNumber(Fraction(int(value)))
    if isinstance(value, numbers.Complex):
        return ExactNumber(_rational(value.real), _rational(value.imag))
    raise InputError(f"{value!r:.60} is not a number")


def _signed(match: re.Match[str]) -> Fraction:
    numerator, _, denominator = (match[2] or "1").partition("/")
    value = _decimal(numerator)
    if denominator:
        divisor = _decimal(denominator)
        if not divisor:
            raise InputError(f"{match[0]!r:.60} divides by zero")
        value /= divisor
    return -value if match[1] == "-" else value


def _decimal(text: str) -> Fraction:
    text = text.strip().replace("d", "e")
    if abs(float(text.partition("e")[2] or 0)) > _MAX_DECIMAL_EXPONENT:
        raise InputError(f"the exponent of {text!r:.60} is out of range")
    return Fraction(Decimal(text))


def _format_rational(value: Fraction) -> str:
    # Decimal has no limit on the digits that it prints, as int has.
    numerator = f"{Decimal(value.numerator):f}"
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator):f}"


def _rational(value: Any) -> Fraction:
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if abs(exponent) > 4 * _MAX_DECIMAL_EXPONENT:
            raise InputError("its exponent is out of range")
        if mantissa or not exponent:
            return (-1 if sign else 1) * int(mantissa) * Fraction(2) ** int(exponent)
    elif np.isfinite(value):
        return Fraction(*value.as_integer_ratio())
    raise InputError(f"{value} is not finite: NaN and infinity are not allowed")


def _sympy_parts(value: Any) -> tuple[Fraction, Fraction]:
    if value.free_symbols:
        raise InputError(f"{value} is not a number: it holds a symbol")
    real, imag = value.as_real_imag()
    if not (real.is_finite and imag.is_finite):
        raise InputError(f"{value} is not finite: NaN and infinity are not allowed")
    if not all(part.is_Rational or part.is_Float for part in (real, imag)):
        raise InputError(
            f"{value!s:.60} is not rational; round it first, for example with .evalf(30)"
        )
    return _rational(real), _rational(imag)
