"""A transfer function, checked and taken exactly."""

from typing import Any, NamedTuple

from flint import fmpq_poly

from rmeptk.base.arguments import whole_number
from rmeptk.errors import InputError
from rmeptk.models.h2.routh import is_stable
from rmeptk.models.rationals import exact_reals, zeros_of

# A pole and a zero nearer than this share of their size may differ by rounding alone.
_CANCELLING = 1e-9


class TransferFunction(NamedTuple):
    """A strictly proper b(s)/a(s) that is not 0, with a monic."""

    numerator: fmpq_poly
    denominator: fmpq_poly

    @property
    def order(self) -> int:
        """The degree of the denominator."""
        return int(self.denominator.degree())


def transfer_function(numerator: Any, denominator: Any) -> TransferFunction:
    """From two lists of coefficients, each with the highest power first."""
    b = fmpq_poly(exact_reals(numerator, "the numerator")[::-1])
    a = fmpq_poly(exact_reals(denominator, "the denominator")[::-1])
    if a.is_zero() or b.is_zero():
        raise InputError(f"the {'denominator' if a.is_zero() else 'numerator'} is zero")
    if b.degree() >= a.degree():
        advice = " Subtract its value at infinity, and add that to the reduced model."
        raise InputError(
            f"the system is not strictly proper, so its H2 norm is infinite: the numerator has "
            f"degree {b.degree()} and the denominator {a.degree()}, with the highest power first."
            + (advice if b.degree() == a.degree() else "")
        )
    return TransferFunction(b / a.leading_coefficient(), a / a.leading_coefficient())


def reduced_order(order: Any, system: TransferFunction) -> int:
    """`order`, if the system can be reduced to it."""
    r = whole_number(order, "the order", 1)
    if r >= system.order:
        raise InputError(
            f"the order {r} is too high: it must be below the system's own, which is {system.order}"
        )
    return r


def require_minimal_and_stable(system: TransferFunction) -> None:
    """`InputError` if a pole cancels a zero, or lies outside the open left half-plane."""
    common = system.numerator.gcd(system.denominator)
    if common.degree():
        raise InputError(
            f"a pole cancels a zero at s = {_text(zeros_of(common)[0])}, so the system's order is "
            f"only {system.order - common.degree()}; divide the common factor out"
        )
    if not is_stable(highest_first(system.denominator)):
        pole = max(zeros_of(system.denominator), key=lambda zero: zero.real)
        raise InputError(
            f"the system is not stable, so its H2 norm is infinite: it has a pole at s = "
            f"{_text(pole)}. Split off the unstable part, and reduce the rest."
        )


def cancellation_notes(system: TransferFunction) -> list[str]:
    """A note if a pole and a zero agree to rounding error."""
    zeros = zeros_of(system.numerator)
    for pole in zeros_of(system.denominator):
        if any(abs(zero - pole) <= _CANCELLING * abs(pole) for zero in zeros):
            return [
                f"A pole and a zero nearly cancel at s = {_text(pole)}. Taken exactly they "
                "differ, so both count."
            ]
    return []


def highest_first(polynomial: Any) -> list[Any]:
    """The coefficients of one of FLINT's polynomials."""
    return list(polynomial.coeffs()[::-1])


def _text(zero: complex) -> str:
    return f"{zero.real:.6g} ± {abs(zero.imag):.6g}i" if zero.imag else f"{zero.real:.6g}"
