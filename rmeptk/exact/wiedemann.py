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
from rmeptk.costs import exact as costs
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.groebner.action import Action
from rmeptk.exact.groebner.quotient import ENTRY_BYTES
from rmeptk.exact.pieces import Form, Piece
from rmeptk.exact.residues import Residues

# Up to this order, FLINT takes under half a second for a characteristic polynomial.
_FLINT_ORDER = 700
# A form that takes more normal forms than this share of the dimension is held as a dense matrix.
_DENSE_SHARE = 1 / 3
_WIDEST_BLOCK = 16
_LABEL = "telling the eigenvalues apart modulo a prime"


def krylov_functionals(
    primes: Sequence[int], places: Array, forms: Array, form: Form, count: int, generator: Random
) -> Array:
    """For each prime, the rows u, u∘t, u∘t², … for a random functional u.

    `places` are those of an `Action`, and `forms` has its forms for each prime.
    """
    residues, size = Residues(primes), forms.shape[-1]
    require_memory(ENTRY_BYTES * len(primes) * size * max(count, size), f"{size:,} eigenvalues")
    weights = np.array([[weight for weight in form if weight]], dtype=float)
    places = places[np.flatnonzero(form)]
    used, positions = np.unique(~places[places < 0], return_inverse=True)
    places[places < 0] = size + positions
    rows = np.empty((len(primes), count, size))
    rows[:, 0] = [PrimeField(prime).random(generator, size) for prime in primes]
    if len(used) > _DENSE_SHARE * size:
        units = np.broadcast_to(np.eye(size), (len(primes), size, size))
        vectors, matrix = np.concatenate([units, forms[:, used]], axis=1), np.zeros(units.shape)
        for weight, own in zip(weights[0], places, strict=True):
            check_time(_LABEL)
            spend(costs.arrays(5, matrix.size))
            matrix += weight * vectors[:, own]
        _fill_by_blocks(rows, residues, residues.reduce(matrix))
        return rows
    multiply, is_parameter = residues.multiplier(forms[:, used]), sum(form) == 1
    # A functional's values on the basis, and then on the forms.
    values = np.empty((len(primes), size + len(used)))
    for index in range(1, count):
        values[:, :size] = row = rows[:, index - 1]
        values[:, size:] = multiply(row[:, :, None])[:, :, 0]
        images = values.take(places, axis=1)
        rows[:, index, None] = images if is_parameter else residues.reduce(weights @ images)
    return rows


def _fill_by_blocks(rows: Array, residues: Residues, matrix: Array) -> None:
    """Make each row `matrix` times the one before. A power of it gives many rows in one pass."""
    filled, count = 1, rows.shape[1]
    while filled < count:
        width, multiply = filled, residues.multiplier(matrix)
        is_last = width == _WIDEST_BLOCK or 4 * width > count
        for start in range(width, count if is_last else 2 * width, width):
            filled = min(start + width, count)
            earlier = rows[:, start - width : filled - width].swapaxes(1, 2).copy()
            rows[:, start:filled] = multiply(earlier).swapaxes(1, 2)
        if not is_last:
            matrix = residues.product(matrix, matrix)


def parametrize(action: Action, functionals: Array, generator: Random) -> list[Piece] | None:
    """The points as functions of t, with the denominator f′; None if t does not separate them.

    There must be twice as many `krylov_functionals` as the degree of t's minimal polynomial. Each
    piece has, in place of its multiplicity, its power in that polynomial.
    """
    field, k = action.field, len(action.places)
    assert isinstance(field, PrimeField)
    start = field.random(generator, action.size)[None]
    minimal = _minimal_polynomial(field, start, functionals)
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


def characteristic_polynomial(
    field: PrimeField, matrix: Array, degree: int, generator: Random
) -> Any:
    """That of a matrix whose minimal polynomial has at most this degree.

    FLINT's cannot be interrupted, so a large one comes from traces. If the eigenvalues τ are the
    simple roots of f, and have the multiplicities m(τ), then Σ tr(Aʲ)/Tʲ⁺¹ = Σ m(τ)/(T − τ). That
    is g/f for a polynomial g, so m(τ) = g(τ)/f′(τ).
    """
    size = len(matrix)
    if size <= _FLINT_ORDER:
        spend(costs.characteristic_polynomial(size))
        return field.to_flint(matrix).charpoly()
    places, length = ~np.arange(size)[None], 2 * degree
    (functionals,) = krylov_functionals(
        [field.prime], places, matrix[None], (1,), length, generator
    )
    minimal = _minimal_polynomial(field, field.random(generator, size)[None], functionals)
    roots = minimal // minimal.gcd(minimal.derivative())
    traces, power = [size], field.identity(size)
    while len(traces) < roots.degree():
        power = field.product(power, matrix)
        traces.append(np.trace(power))
    top = (roots * field.polynomial(np.array(traces[::-1]))).right_shift(len(traces))
    result, slope = roots**0, roots.derivative()
    for multiplicity in range(1, size + 1):
        check_time(_LABEL)
        result *= roots.gcd(top - multiplicity * slope) ** multiplicity
    return result


def _minimal_polynomial(field: PrimeField, start: Array, functionals: Array) -> Any:
    """The shortest recurrence of the functionals' values at a vector."""
    sequence = field.product(start, functionals.T)[0].astype(np.int64).tolist()
    recurrence = flint.fmpz_mod_poly_ctx(field.prime).minpoly(sequence)
    return field.polynomial(field.from_flint(recurrence.coeffs()))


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
