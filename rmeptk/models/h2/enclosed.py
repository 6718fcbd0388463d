"""The best model with a given denominator, and its error, in ball arithmetic.

Modulo â(−s), Walsh's equation reads a·b̂ ≡ b·â. That gives b̂, since a stable a and â(−s) are
coprime. The error is then orthogonal to the model, so its square is ‖b/a‖² − ‖b̂/â‖².
"""

from math import prod
from typing import Any, NamedTuple

from flint import arb, arb_mat, arb_poly

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.models.h2.factors import factor_axes, factor_of
from rmeptk.models.h2.realization import Realization
from rmeptk.models.h2.routh import is_stable, squared_norm
from rmeptk.models.h2.transfer import TransferFunction, balls_of, highest_first
from rmeptk.models.isolation.newton import resolved_or_zero

#: The accuracies to which a denominator is taken in turn, until its model is known. The last shows
#: a coefficient to be below the range of doubles.
DEPTHS = (128, 256, 512, 1024, 2048, 4096)

# Each number of a model is known to this many bits before it is rounded.
_RESULT_BITS = 64
_NEWTON_STEPS = 20


class EnclosedModel(NamedTuple):
    """Balls around a stable model's coefficients, the highest power first, and its H2 error."""

    numerator: list[arb]
    denominator: list[arb]
    error: arb


def leaders(models: list[EnclosedModel]) -> list[EnclosedModel]:
    """The models that no other is proved to be better than."""
    return [x for x in models if not any(y.error < x.error for y in models)]


def by_error(models: list[EnclosedModel]) -> list[EnclosedModel]:
    """The best first."""
    return sorted(models, key=lambda model: model.error.mid())


def working_bits(realization: Realization, depth: int) -> int:
    """The precision for a denominator of that accuracy. The system's coefficients lose bits too."""
    return 2 * depth + realization.bits


def enclose_model(system: TransferFunction, denominator: list[arb]) -> EnclosedModel | None:
    """The best model with this monic denominator; None unless proved stable, and known well."""
    if not is_stable(denominator):
        return None
    numerator = _best_numerator(system, denominator)
    error = (squared_norm(*map(balls_of, system)) - squared_norm(numerator, denominator)).sqrt()
    resolved = resolved_or_zero(numerator, _RESULT_BITS)
    is_known = all(each.rel_accuracy_bits() >= _RESULT_BITS for each in (error, *denominator))
    return EnclosedModel(resolved, denominator, error) if resolved and is_known else None


def refine_model(
    system: TransferFunction, realization: Realization, ratios: Array
) -> tuple[EnclosedModel, bool] | None:
    """The stationary model near a denominator in doubles, and True.

    If Newton's method finds none that is as good, this is the denominator's own model, and False.
    """
    for depth in DEPTHS:
        with precision(working_bits(realization, depth)):
            start = enclose_model(system, _denominator(ratios, realization.exponent))
            if start is None:
                continue
            stationary = _solve_walsh(system, start)
            if stationary is None or not is_stable(stationary):
                return start, False
            if refined := enclose_model(system, stationary):
                return (start, False) if refined.error > start.error else (refined, True)
    return None


def _denominator(ratios: Array, exponent: int) -> list[arb]:
    """The monic denominator with these coordinates, in the system's own unit of time."""
    pairs = [(arb(ratio), arb(1)) for ratio in ratios.tolist()]
    factors = (factor_of([pairs[axis] for axis in axes]) for axes in factor_axes(len(pairs)))
    coefficients = highest_first(prod(map(arb_poly, factors), start=arb_poly([1])))
    return [(each * arb(2) ** (exponent * i)).mid() for i, each in enumerate(coefficients)]


def _best_numerator(system: TransferFunction, denominator: list[arb]) -> list[arb]:
    """The b̂ with a·b̂ ≡ b·â modulo â(−s); NaN if the balls are too wide."""
    r, below = len(denominator) - 1, arb_poly(denominator[::-1])
    b, a = (arb_poly(each.coeffs()) for each in system)
    columns = [a.left_shift(power) for power in reversed(range(r))]
    return _solve_modulo(_mirrored(below), columns, b * below)


def _solve_walsh(system: TransferFunction, start: EnclosedModel) -> list[arb] | None:
    """The â at which Newton's method on b·â − a·b̂ ≡ 0 modulo â(−s)² ends; None if it does not."""
    b, a = (arb_poly(each.coeffs()) for each in system)
    r = len(start.numerator)
    unknowns = [each.mid() for each in (*start.denominator[:0:-1], *start.numerator[::-1])]
    for _ in range(_NEWTON_STEPS):
        below, top = arb_poly([*unknowns[:r], 1]), arb_poly(unknowns[r:])
        mirrored = _mirrored(below)
        quotient, remainder = divmod(b * below - a * top, mirrored**2)
        columns = [(b - 2 * (-1) ** j * mirrored * quotient).left_shift(j) for j in range(r)]
        columns += [-a.left_shift(j) for j in range(r)]
        steps = _solve_modulo(mirrored**2, columns, remainder)
        if not all(step.is_finite() for step in steps):
            break
        unknowns = [(each - step).mid() for each, step in zip(unknowns, steps, strict=True)]
        if all(abs(steps[j]) < abs(unknowns[j]) * 2.0 ** -DEPTHS[0] for j in range(r)):
            return [arb(1), *unknowns[:r][::-1]]
    return None


def _solve_modulo(modulus: arb_poly, columns: list[arb_poly], right: arb_poly) -> list[arb]:
    """The x with Σ xᵢ·columnᵢ ≡ right; NaN if the balls are too wide."""
    size = len(columns)

    def remainder(polynomial: arb_poly) -> list[Any]:
        return [*(polynomial % modulus).coeffs(), *[0] * size][:size]

    matrix = arb_mat(list(map(remainder, columns))).transpose()
    return list(matrix.solve(arb_mat(size, 1, remainder(right)), nonstop=True).entries())


def _mirrored(polynomial: arb_poly) -> arb_poly:
    return polynomial(arb_poly([0, -1]))
