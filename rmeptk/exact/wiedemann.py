"""The eigenvalues modulo a prime as functions of t = Σ cᵢλᵢ, by Wiedemann's method.

For a random vector w and functional u, the series Σ u(tʲaw)/Tʲ⁺¹ is a polynomial A(a) over the
minimal polynomial of t. Where t separates the points, a = A(a)/A(1) at each; the powers of a random
a test that.
"""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, spend
from rmeptk.exact import costs
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.groebner.action import Action
from rmeptk.exact.pieces import Form, Piece
from rmeptk.exact.residues import Residues

_LABEL = "telling the eigenvalues apart modulo a prime"


def krylov_functionals(
    primes: Sequence[int], places: Array, forms: Array, form: Form, count: int, generator: Random
) -> Array:
    """For each prime, the rows u, u∘t, u∘t², … for a random functional u.

    `places` are those of an `Action`, and `forms` has its forms for each prime.
    """
    residues, size = Residues(primes), forms.shape[-1]
    require_memory(24 * len(primes) * count * size, f"{size:,} eigenvalues")
    weights = np.array([[weight for weight in form if weight]], dtype=float)
    places = places[np.flatnonzero(form)]
    used, positions = np.unique(~places[places < 0], return_inverse=True)
    places[places < 0] = size + positions
    multiply, is_parameter = residues.multiplier(forms[:, used]), sum(form) == 1
    spend(count * costs.krylov_step(len(primes), size, len(used), places.size))
    # A functional's values on the basis, and then on the forms.
    values = np.empty((len(primes), size + len(used)))
    rows = np.empty((len(primes), count, size))
    rows[:, 0] = [PrimeField(prime).random(generator, size) for prime in primes]
    for index in range(1, count):
        check_time(_LABEL)
        values[:, :size] = row = rows[:, index - 1]
        values[:, size:] = multiply(row[:, :, None])[:, :, 0]
        images = values.take(places, axis=1)
        rows[:, index, None] = images if is_parameter else residues.reduce(weights @ images)
    return rows


def parametrize(action: Action, functionals: Array, generator: Random) -> list[Piece] | None:
    """The points as functions of t, with the denominator f′; None if t does not separate them.

    There must be twice as many `krylov_functionals` as the degree of t's minimal polynomial. Each
    piece has, in place of its multiplicity, its power in that polynomial.
    """
    field, k = action.field, len(action.places)
    assert isinstance(field, PrimeField)
    start = field.random(generator, action.size)[None]
    sequence = field.product(start, functionals.T)[0].astype(np.int64).tolist()
    recurrence = flint.fmpz_mod_poly_ctx(field.prime).minpoly(sequence)
    minimal = field.polynomial(field.from_flint(recurrence.coeffs()))
    order = minimal.degree()
    if order < 1:
        return None
    factors = sorted(minimal.factor_squarefree()[1], key=lambda pair: pair[1])
    spend(costs.modular_polynomials(order, k + factors[-1][1]))

    weights, shifted = field.random(generator, k)[None], action.multiples(start[0])
    probes = [shifted, start, field.product(weights, shifted)]
    for _ in range(factors[-1][1]):
        probes.append(field.product(weights, action.multiples(probes[-1][0])))
    series = field.product(np.vstack(probes), functionals[:order].T)
    tops = []
    for row in series:
        check_time(_LABEL)
        tops.append((minimal * field.polynomial(row[::-1])).right_shift(order))
    numerators, moments = tops[:k], tops[k:]
    pieces = []
    for factor, power in factors:
        common, inverse, _ = (moments[0] % factor).xgcd(factor)
        value = moments[1] * inverse % factor
        if common.degree() or not _has_one_value(moments[: power + 2], value, factor**power):
            return None
        derivative = factor.derivative()
        scale = inverse * derivative % factor
        scaled = tuple(each * scale % factor for each in numerators)
        pieces.append(Piece(factor, derivative, scaled, power))
    return pieces


def _has_one_value(moments: list[Any], value: Any, modulus: Any) -> bool:
    """Whether A((a − value)ᵐ) is 0 modulo a factor of the minimal polynomial, from A(1), …, A(aᵐ).

    The whole power of the factor is needed: modulo the factor alone, a point with a long Jordan
    chain hides the others that have the same t.
    """
    last, result = len(moments) - 1, 0 * value
    for power, moment in enumerate(moments):
        check_time(_LABEL)
        result = (moment * (math.comb(last, power) % value.modulus()) - result * value) % modulus
    return not result
