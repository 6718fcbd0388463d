"""Quotients, powers and elementary functions, with their principal values as SymPy takes them.

The value at a complex argument is written in real atoms and i, so that its parts are apart.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

from rmeptk.errors import InputError
from rmeptk.problem.algebra.balls import ball
from rmeptk.problem.algebra.decisions import midpoint, sign, simplified
from rmeptk.problem.algebra.number_fields import cosine_atom
from rmeptk.problem.algebra.polynomials import (
    ONE,
    UNIT,
    ZERO,
    Atom,
    Kind,
    Polynomial,
    constant,
    term,
    total,
)
from rmeptk.problem.entries.rationals import ExactNumber

IN_DENOMINATOR = (
    "an unknown is in a denominator, and entries must be polynomials: clear the denominator, by "
    "multiplying the row or the equation by it"
)

_PI, _E = Atom.of(Kind.PI, "pi", ZERO), Atom.of(Kind.EXP, "E", ONE)
_HALF = constant(Fraction(1, 2))
_I, PI = term({UNIT: 1}), term({_PI: 1})
CONSTANTS: Mapping[str, Polynomial] = {"I": _I, "E": term({_E: 1}), "pi": PI, "Pi": PI}
# Atoms that are positive, and whose roots need no base of their own.
_POSITIVE = (Kind.PI, Kind.BASE, Kind.EXP)
# An arc tangent is tried as π times a fraction with at most this denominator.
_USUAL_DENOMINATOR = 24


def from_number(number: ExactNumber) -> Polynomial:
    """The same number."""
    real = constant(number.real)
    return real + _I * constant(number.imag) if number.imag else real


def parts(value: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The real and the imaginary part of a constant, simplified."""
    if value.rational is not None:
        return value, ZERO
    real, imag = value.parts()
    return simplified(real), simplified(imag)


def quotient(top: Polynomial, bottom: Polynomial) -> Polynomial:
    """top/bottom, for a constant bottom."""
    return top * power(bottom, -ONE)


def power(base: Polynomial, exponent: Polynomial) -> Polynomial:
    """base^exponent, if that is a polynomial in the unknowns."""
    if not exponent.is_constant:
        raise InputError("an unknown is in an exponent, and entries must be polynomials")
    real, imag = parts(exponent)
    ratio = None if imag.terms else real.rational
    if ratio is not None and ratio.denominator == 1 and ratio >= 0:
        return base**ratio.numerator
    if not base.is_constant:
        if ratio is not None and ratio.denominator == 1:
            raise InputError(IN_DENOMINATOR)
        raise InputError("the power of an unknown must be whole: entries must be polynomials")
    x, y = parts(base)
    if not (x.terms or y.terms):
        if sign(real) <= 0:
            raise InputError("this divides by zero")
        return ZERO
    return _exp(exponent * _log(base)) if ratio is None else _rational_power(x, y, ratio)


def call(name: str, argument: Polynomial) -> Polynomial:
    """The value of one of `FUNCTIONS`."""
    if not argument.is_constant:
        raise InputError(f"an unknown is inside {name}(), and entries must be polynomials")
    return FUNCTIONS[name](argument)


def _atom(kind: Kind, argument: Polynomial) -> Atom:
    name = "" if kind is Kind.BASE else kind.name.lower()
    return Atom.of(kind, f"{name}({argument})", argument)


def _rational_power(x: Polynomial, y: Polynomial, ratio: Fraction) -> Polynomial:
    """(x + iy)^ratio, for a base that is not zero by its form."""
    if not y.terms:
        if sign(x) > 0:
            return _positive_power(x, ratio)
        return _positive_power(-x, ratio) * _turned(PI * constant(ratio))
    square = _squared_modulus(x, y)
    if ratio.denominator == 1:
        whole = abs(ratio.numerator)
        if ratio > 0:
            return (x + _I * y) ** whole
        return (x - _I * y) ** whole * _positive_power(square, ratio)
    if ratio.denominator % 2 == 0 and x.terms:  # this keeps the root of an algebraic number so
        real = _sqrt((_sqrt(square) + x) * _HALF)
        return _rational_power(real, simplified(quotient(y * _HALF, real)), 2 * ratio)
    return _positive_power(square, ratio / 2) * _turned(_angle(x, y) * constant(ratio))


def _squared_modulus(x: Polynomial, y: Polynomial) -> Polynomial:
    """x² + y², which is proved not to be zero."""
    square = simplified(x * x + y * y)
    if not sign(square):
        raise InputError("this divides by zero")
    return square


def _positive_power(base: Polynomial, ratio: Fraction) -> Polynomial:
    if len(base.terms) == 1:
        ((monomial, value),) = base.terms.items()
        if ratio.denominator == 1:
            return base**ratio.numerator
        if all(atom.kind in _POSITIVE for atom, _ in monomial):
            root = ONE if value == 1 else term({_atom(Kind.BASE, constant(value)): ratio})
            return simplified(root * term({atom: each * ratio for atom, each in monomial}))
    return simplified(term({_atom(Kind.BASE, base): ratio}))


def _sqrt(value: Polynomial) -> Polynomial:
    return power(value, _HALF)


def _real_exp(x: Polynomial) -> Polynomial:
    """e^x, with q·log(b) in x taken as b^q."""
    factors, rest = [], {}
    for monomial, value in x.terms.items():
        if not monomial:
            factors.append(term({_E: value}))
        elif [(atom.kind, each) for atom, each in monomial] == [(Kind.LOG, 1)]:
            factors.append(_positive_power(monomial[0][0].argument, value))
        else:
            rest[monomial] = value
    if rest:
        factors.append(term({_atom(Kind.EXP, Polynomial(rest)): 1}))
    return math.prod(factors, start=ONE)


def _real_wave(kind: Kind, x: Polynomial) -> Polynomial:
    """cos(x) or sin(x), which is algebraic at a rational multiple of π."""
    turn = (x * term({_PI: -1})).rational
    if turn is None:
        if min(x.terms.items())[1] > 0:
            return term({_atom(kind, x): 1})
        return term({_atom(kind, -x): 1}, Fraction(1 if kind is Kind.COS else -1))
    turn = (turn if kind is Kind.COS else turn - Fraction(1, 2)) % 2
    turn = min(turn, 2 - turn)
    if turn.denominator <= 2:
        return constant(1 - 2 * turn)
    cosine = simplified(term({cosine_atom(min(turn, 1 - turn)): 1}))
    return cosine if 2 * turn < 1 else -cosine


def _turned(angle: Polynomial) -> Polynomial:
    """e^(i·angle)."""
    return _real_wave(Kind.COS, angle) + _I * _real_wave(Kind.SIN, angle)


def _real_log(x: Polynomial) -> Polynomial:
    if list(x.terms.values()) == [1]:
        (monomial,) = x.terms
        if all(atom.kind in (Kind.EXP, Kind.BASE) for atom, _ in monomial):
            return total(
                constant(each)
                * (atom.argument if atom.kind is Kind.EXP else _real_log(atom.argument))
                for atom, each in monomial
            )
    return term({_atom(Kind.LOG, x): 1})


def _real_atan(x: Polynomial) -> Polynomial:
    value = term({_atom(Kind.ATAN, x): 1})
    turns = ball(value * term({_PI: -1}), 128)
    if turns.is_finite():
        guess = constant(midpoint(turns).limit_denominator(_USUAL_DENOMINATOR))
        # Both angles lie in [−π/2, π/2], where the tangent is one to one.
        if turns.rad() < 0.01 and turns.overlaps(ball(guess, 128)):
            cos, sin = _turned(PI * guess).parts()
            if not simplified(sin - x * cos).terms:
                return PI * guess
    return value


def _angle(x: Polynomial, y: Polynomial) -> Polynomial:
    """The argument of x + iy, in (−π, π]."""
    if not sign(x):
        return PI * constant(Fraction(sign(y), 2))
    angle = _real_atan(simplified(quotient(y, x)))
    if sign(x) > 0:
        return angle
    return angle - PI if sign(y) < 0 else angle + PI


def _exp(z: Polynomial) -> Polynomial:
    x, y = parts(z)
    return _real_exp(x) * _turned(y)


def _log(z: Polynomial) -> Polynomial:
    x, y = parts(z)
    if not (x.terms or y.terms):
        raise InputError("the logarithm of zero is not finite")
    size = _real_log(_squared_modulus(x, y)) * _HALF if y.terms else _real_log(_abs(x))
    return size + _I * _angle(x, y)


def _abs(z: Polynomial) -> Polynomial:
    x, y = parts(z)
    return _sqrt(x * x + y * y) if y.terms else x * constant(sign(x))


def _cosh(z: Polynomial) -> Polynomial:
    return (_exp(z) + _exp(-z)) * _HALF


def _sinh(z: Polynomial) -> Polynomial:
    return (_exp(z) - _exp(-z)) * _HALF


def _cos(z: Polynomial) -> Polynomial:
    return _cosh(_I * z)


def _sin(z: Polynomial) -> Polynomial:
    return -_I * _sinh(_I * z)


def _asin(z: Polynomial) -> Polynomial:
    return -_I * _log(_I * z + _sqrt(ONE - z * z))


def _atan(z: Polynomial) -> Polynomial:
    x, y = parts(z)
    return _I * _HALF * (_log(ONE - _I * z) - _log(ONE + _I * z)) if y.terms else _real_atan(x)


FUNCTIONS: Mapping[str, Callable[[Polynomial], Polynomial]] = {
    "sqrt": _sqrt,
    "exp": _exp,
    "log": _log,
    "ln": _log,
    "abs": _abs,
    "sin": _sin,
    "cos": _cos,
    "tan": lambda z: quotient(_sin(z), _cos(z)),
    "cot": lambda z: quotient(_cos(z), _sin(z)),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda z: quotient(_sinh(z), _cosh(z)),
    "asin": _asin,
    "acos": lambda z: PI * _HALF - _asin(z),
    "atan": _atan,
}
