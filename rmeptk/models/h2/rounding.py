"""From balls in continuous time to doubles in the system's own time."""

import sys
from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
from flint import arb, arb_poly, fmpq_poly

from rmeptk.base.arrays import Array, frozen
from rmeptk.base.precision import precision
from rmeptk.errors import InconclusiveError, InputError
from rmeptk.models.h2.enclosed import DEPTHS, EnclosedModel
from rmeptk.models.h2.realization import BITS, realize
from rmeptk.models.h2.reduction import ReducedModel
from rmeptk.models.h2.transfer import Plant, TransferFunction, stable_plant, substitute
from rmeptk.models.rationals import exact_reals

# A bound is moved outwards by this share of itself. That covers its rounding to a double and to
# decimal digits, and the width of the balls of whoever checks it.
_MARGIN = 2.0**-40
# A coefficient in discrete time is a sum. Below this share of the largest, it is taken as 0.
_NOISE = 2.0**-120


def round_model(plant: Plant, model: EnclosedModel) -> ReducedModel:
    """The model for the system as it was given."""
    numerator, denominator, error = model
    with precision(DEPTHS[0] + BITS):
        if plant.discrete:
            numerator, denominator = _in_discrete_time(plant, model)
        rounded_error = float(to_doubles([plant.own_norm(error)])[0])
    return ReducedModel(to_doubles(numerator), to_doubles(denominator), rounded_error)


def _in_discrete_time(plant: Plant, model: EnclosedModel) -> tuple[list[arb], list[arb]]:
    """The coefficients of the feedthrough plus (1 − s) times the model, at s = (z − 1)/(z + 1)."""
    r, above, below = len(model.numerator), arb_poly([-1, 1]), arb_poly([1, 1])
    a = substitute(arb_poly(model.denominator[::-1]), r, above, below)
    b = 2 * substitute(arb_poly(model.numerator[::-1]), r - 1, above, below)
    b += arb(plant.feedthrough) * a

    def coefficients(polynomial: arb_poly, degree: int) -> list[arb]:
        balls = [polynomial[power] / a[r] for power in range(degree, -1, -1)]
        noise = _NOISE * max(ball.abs_upper() for ball in balls)
        return [ball if abs(ball) > noise else arb(0) for ball in balls]

    return coefficients(b, r if plant.feedthrough else r - 1), coefficients(a, r)


def error_as_rounded(plant: Plant, model: ReducedModel) -> float:
    """An upper bound on the error of a model's doubles; infinite if they are not stable."""
    b, a = plant.given
    top, below = (_exact(each) for each in (model.numerator, model.denominator))
    # A delay keeps the norm, and makes the difference strictly proper.
    difference = TransferFunction(b * below - a * top, (a * below).left_shift(plant.discrete))
    try:
        system = stable_plant(difference, plant.discrete, 0).continuous
    except InputError:
        return inf
    with precision(BITS):
        return float((plant.own_norm(realize(system).norm) * (1 + _MARGIN)).upper())


def _exact(coefficients: Array) -> fmpq_poly:
    return fmpq_poly(exact_reals(coefficients, "the model")[::-1])


def round_lower_bound(plant: Plant, error: arb) -> float:
    """A double below an error in continuous time, in the system's own time."""
    with precision(BITS):
        bound = float((plant.own_norm(error) * (1 - _MARGIN)).lower())
    return bound if sys.float_info.min < bound < inf else 0.0


def is_in_range(number: Any) -> bool:
    """Whether a ball or a rational number is 0, or has all the digits of a double."""
    with precision(BITS):
        ball = arb(number)
        return bool(ball.is_zero() or sys.float_info.min < abs(ball) < sys.float_info.max)


def to_doubles(numbers: Sequence[Any], *, strict: bool = True) -> Array:
    """Balls or rational numbers, rounded to the last bit. If `strict`, all must be in range."""
    with precision(BITS):
        balls = list(map(arb, numbers))
        for ball in balls:
            if strict and not is_in_range(ball):
                raise InconclusiveError(
                    f"a coefficient or a norm, {ball.str(3, radius=False)}, is outside the range "
                    "of doubles; rescale the system's gain or its unit of time"
                )
    return frozen(np.array(balls, dtype=float))
