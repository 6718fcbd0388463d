"""A transfer function, checked and taken exactly."""

from typing import Any, NamedTuple

from flint import fmpq_poly

from rmeptk.base.arguments import whole_number
from rmeptk.errors import InputError
from rmeptk.models.rationals import exact_reals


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
