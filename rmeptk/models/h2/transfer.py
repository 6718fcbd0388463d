"""A transfer function, checked and taken exactly, and its image in continuous time.

With z = (1 + s)/(1 − s), the map from G(z) to G(z)/(1 − s) takes the stable, strictly proper
systems of an order in discrete time onto those in continuous time, and halves each squared H2 norm.
So it takes best models to best models, which Tustin's map, without the factor, does not.
"""

from typing import Any, NamedTuple

from flint import arb, fmpq, fmpq_poly

from rmeptk.base.arguments import whole_number
from rmeptk.base.precision import precision
from rmeptk.errors import InputError
from rmeptk.models.h2.routh import is_stable
from rmeptk.models.rationals import exact_reals, zeros_of

# A pole and a zero nearer than this share of their size may differ by rounding alone.
_CANCELLING = 1e-9
# From this order on, rounding the coefficients of a stable system often makes it unstable.
_SENSITIVE_ORDER = 20
# The precisions at which a Routh table is tried, before it is computed exactly.
_STABILITY_BITS = (256, 1024, 4096, 16384)


class TransferFunction(NamedTuple):
    """A b/a that is not 0, with a monic."""

    numerator: fmpq_poly
    denominator: fmpq_poly

    @property
    def order(self) -> int:
        """The degree of the denominator."""
        return int(self.denominator.degree())

    def __reduce__(self) -> tuple[Any, ...]:
        # FLINT's numbers can be pickled and copied, but not its polynomials.
        return _from_coefficients, (self.numerator.coeffs(), self.denominator.coeffs())


def _from_coefficients(numerator: list[fmpq], denominator: list[fmpq]) -> TransferFunction:
    return TransferFunction(fmpq_poly(numerator), fmpq_poly(denominator))


class Plant(NamedTuple):
    """The stable system that is reduced.

    Attributes
    ----------
    given : TransferFunction
        In its own kind of time, without a common factor.
    discrete : bool
    feedthrough : fmpq
        Its value at infinity, which is 0 in continuous time.
    continuous : TransferFunction
        The strictly proper part, in continuous time. All the work is done on this.
    """

    given: TransferFunction
    discrete: bool
    feedthrough: fmpq
    continuous: TransferFunction

    def own_norm(self, norm: arb) -> arb:
        """An H2 norm in continuous time, as it is in the system's own time."""
        return norm * arb(2).sqrt() if self.discrete else norm


def transfer_function(numerator: Any, denominator: Any, discrete: bool = False) -> TransferFunction:
    """From two lists of coefficients, each with the highest power first; its norm can be finite."""
    b = fmpq_poly(exact_reals(numerator, "the numerator")[::-1])
    a = fmpq_poly(exact_reals(denominator, "the denominator")[::-1])
    if a.is_zero() or b.is_zero():
        raise InputError(f"the {'denominator' if a.is_zero() else 'numerator'} is zero")
    degrees = (
        f"the numerator has degree {b.degree()} and the denominator {a.degree()}, with the highest "
        "power first."
    )
    if discrete and b.degree() > a.degree():
        raise InputError(
            f"the system is not causal: {degrees} If the lists are in powers of 1/z, append zeros "
            "to the denominator until it is as long as the numerator."
        )
    if not discrete and b.degree() >= a.degree():
        advice = " Subtract its value at infinity, and add that to the reduced model."
        raise InputError(
            f"the system is not strictly proper, so its H2 norm is infinite: {degrees}"
            + (advice if b.degree() == a.degree() else "")
        )
    return _monic(b, a)


def reduced_order(order: Any, system: TransferFunction) -> int:
    """`order`, if the system can be reduced to it."""
    r = whole_number(order, "the order", 1)
    if r >= system.order:
        raise InputError(
            f"the order {r} is too high: it must be below the system's own, which is {system.order}"
        )
    return r


def stable_plant(system: TransferFunction, discrete: bool, r: int) -> Plant:
    """The system without its common factor. `InputError` unless it is stable, of order above r."""
    common = system.numerator.gcd(system.denominator)
    b, a = given = _monic(system.numerator // common, system.denominator // common)
    if common.degree() and given.order <= r:
        raise InputError(
            f"a pole cancels a zero at {_text(zeros_of(common)[0], discrete)}, so the system's "
            f"order is only {given.order}; divide the common factor out"
        )
    _require_stable(system.denominator, discrete)
    feedthrough = b[given.order]
    if not discrete:
        return Plant(given, False, feedthrough, given)
    above, below = fmpq_poly([1, 1]), fmpq_poly([1, -1])
    continuous = _monic(
        substitute(b - feedthrough * a, given.order - 1, above, below),
        substitute(a, given.order, above, below),
    )
    return Plant(given, True, feedthrough, continuous)


def substitute(polynomial: Any, degree: int, above: Any, below: Any) -> Any:
    """The polynomial below^degree · p(above/below), in rational numbers or in balls."""
    result, power = above * 0, below**0
    for place in range(degree, -1, -1):
        result = result * above + power * polynomial[place]
        power *= below
    return result


def cancellation_notes(plant: Plant) -> list[str]:
    """A note if a pole and a zero agree to rounding error."""
    zeros = zeros_of(plant.given.numerator)
    for pole in zeros_of(plant.given.denominator):
        if any(abs(zero - pole) <= _CANCELLING * abs(pole) for zero in zeros):
            return [
                f"A pole and a zero nearly cancel at {_text(pole, plant.discrete)}. Taken exactly "
                "they differ, so both count."
            ]
    return []


def highest_first(polynomial: Any) -> list[Any]:
    """The coefficients of one of FLINT's polynomials."""
    return list(polynomial.coeffs()[::-1])


def balls_of(polynomial: fmpq_poly) -> list[arb]:
    """The same as balls, at the working precision."""
    return list(map(arb, highest_first(polynomial)))


def _monic(b: fmpq_poly, a: fmpq_poly) -> TransferFunction:
    return TransferFunction(b / a.leading_coefficient(), a / a.leading_coefficient())


def _require_stable(a: fmpq_poly, discrete: bool) -> None:
    image = substitute(a, a.degree(), fmpq_poly([1, 1]), fmpq_poly([1, -1])) if discrete else a
    # A pole at z = −1 has no image, and lowers the degree.
    if image.degree() < a.degree() or not _is_hurwitz(image / image.leading_coefficient()):
        poles = zeros_of(a)
        pole = max(poles, key=lambda zero: abs(zero) if discrete else zero.real)
        advice = "Split off the unstable part, and reduce the rest."
        if not discrete and 0 < max(map(abs, poles)) < 1:
            advice += " If it is in discrete time, say discrete=True (--discrete)."
        elif a.degree() >= _SENSITIVE_ORDER:
            advice += " Rounded coefficients can cause this; matrices, or poles and zeros, do not."
        raise InputError(
            f"the system is not stable, so its H2 norm is infinite: it has a pole at "
            f"{_text(pole, discrete)}. {advice}"
        )


def _is_hurwitz(a: fmpq_poly) -> bool:
    """Whether each zero has a negative real part. The exact table has very long numbers."""
    if a.gcd(a(fmpq_poly([0, -1]))).degree():  # as for a zero on the axis, which no ball shows
        return False
    for bits in _STABILITY_BITS:
        with precision(bits):
            answer = is_stable(balls_of(a))
        if answer is not None:
            return answer
    return bool(is_stable(highest_first(a)))


def _text(zero: complex, discrete: bool) -> str:
    value = f"{zero.real:.6g} ± {abs(zero.imag):.6g}i" if zero.imag else f"{zero.real:.6g}"
    return f"{'z' if discrete else 's'} = {value}"
