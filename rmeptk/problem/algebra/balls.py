"""Balls around constants."""

from functools import lru_cache
from typing import Any

from flint import acb, arb, fmpq

from rmeptk.base.precision import precision
from rmeptk.problem.algebra.budget import spend
from rmeptk.problem.algebra.polynomials import Atom, Kind, Polynomial, Power

_FUNCTIONS = {
    Kind.UNIT: lambda _: acb(0, 1),
    Kind.PI: lambda _: arb.pi(),
    Kind.BASE: lambda x: x,
    Kind.COS_PI: arb.cos_pi,
    Kind.EXP: arb.exp,
    Kind.LOG: arb.log,
    Kind.COS: arb.cos,
    Kind.SIN: arb.sin,
    Kind.ATAN: arb.atan,
}
# A function of a ball of this many bits takes a unit of work.
_UNIT_BITS = 256
_GUARD_BITS = 32


def ball(value: Polynomial, bits: int) -> Any:
    """An `arb` that holds a constant, computed at that precision; an `acb` if it holds i."""
    with precision(bits):
        result = arb(0)
        for monomial, coefficient in value.terms.items():
            spend((1 + len(monomial)) * (1 + (bits / _UNIT_BITS) ** 1.5))
            product = _rational_ball(coefficient)
            for atom, power in monomial:
                product *= _power_ball(atom, power, bits)
            result += product
        return result


def accurate_ball(value: Polynomial, bits: int) -> Any:
    """An `arb` with that many correct bits, of a real constant that has no terms or is not zero."""
    guard = _GUARD_BITS
    while (result := ball(value, bits + guard)).rel_accuracy_bits() < bits:
        guard *= 4
    return result


@lru_cache(maxsize=1024)
def _power_ball(atom: Atom, power: Power, bits: int) -> Any:
    if power == 1:
        return _FUNCTIONS[atom.kind](ball(atom.argument, bits))
    exponent = arb(power.numerator) if power.denominator == 1 else _rational_ball(power)
    return _power_ball(atom, 1, bits) ** exponent


def _rational_ball(value: Power) -> Any:
    return arb(fmpq(value.numerator, value.denominator))
