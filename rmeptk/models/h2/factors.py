"""Stable denominators as products of factors, and the errors that they leave, in doubles.

A denominator of degree r has r coordinates. Each is a pair (x₀, x₁) of numbers that are not
negative, of which only the ratio counts. Two coordinates x and y make the factor

    x₁y₁·s² + (x₀ + x₁)y₀·s + x₀y₁,

and if r is odd the last makes x₁·s + x₀. Every stable denominator is such a product, up to its
scale, and the product is linear in each pair. Arrays of pairs have the shape (B, r, 2).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.models.h2.realization import Realization


class Linearization(NamedTuple):
    """The (B, n) residuals e = q(A)·q(−A)⁻¹·c of B denominators q, and how they change.

    Attributes
    ----------
    residuals : (B, n) ndarray
    slopes : (B, r, n) ndarray
        The derivatives of e as one pair moves along (1, −1).
    turns : (B, r) ndarray
        For the same moves, the lengths of (q′(−A)·q(−A)⁻¹)ᵀ·e, where q′ is the derivative of q.
    """

    residuals: Array
    slopes: Array
    turns: Array


def factor_axes(r: int) -> list[range]:
    """The coordinates of each factor."""
    return [range(first, min(first + 2, r)) for first in range(0, r, 2)]


def factor_of(pairs: Sequence[Any]) -> list[Any]:
    """The coefficients, from the constant one on, of the factor with one or two coordinates."""
    if len(pairs) == 1:
        return list(pairs[0])
    (x0, x1), (y0, y1) = pairs
    return [x0 * y1, (x0 + x1) * y0, x1 * y1]


def ratios_of(poles: Array) -> Array:
    """The r ratios x₀/x₁ of the real denominator with these stable zeros."""
    real = np.sort(-poles[poles.imag == 0].real)
    quadratics = [(-2 * pole.real, abs(pole) ** 2) for pole in poles[poles.imag > 0]]
    quadratics += [(x + y, x * y) for x, y in zip(real[::2], real[1::2], strict=False)]
    ratios = [ratio for a, b in quadratics for ratio in (b, a / (1 + b))]
    return np.array([*ratios, *real[len(real) // 2 * 2 :]])


def poles_of(ratios: Array) -> Array:
    """The zeros of the denominator with these ratios."""
    pairs = [(ratio, 1) for ratio in ratios]
    factors = (factor_of([pairs[axis] for axis in axes]) for axes in factor_axes(len(pairs)))
    return np.concatenate([np.roots(factor[::-1]) for factor in factors])


def reflect(system: Realization, pairs: Array, vector: Array) -> Array:
    """f(A)·f(−A)⁻¹·x for B single factors f and one vector x."""
    vectors = np.broadcast_to(vector, (len(pairs), 1, len(vector)))
    return _Factor(system, pairs).reflect(vectors)[:, 0]


def linearize(system: Realization, pairs: Array) -> Linearization:
    """Take the factors in turn: the whole product would be far worse conditioned."""
    factors = [_Factor(system, pairs[:, axes]) for axes in factor_axes(pairs.shape[1])]
    # The residual so far, and after it its derivatives.
    vectors = np.broadcast_to(system.unit_state, (len(pairs), 1, len(system.state)))
    for factor in factors:
        before = vectors[:, :1]
        vectors = factor.reflect(vectors)
        changes = [
            _apply(system, slope, before, 1) - _apply(system, slope, vectors[:, :1], -1)
            for slope in factor.slopes
        ]
        vectors = np.hstack([vectors, factor.divide(np.hstack(changes))])
    turns = []
    for factor in factors:
        divided = factor.divide(system.signs * vectors[:, :1])
        turns += [_apply(system, slope, divided, -1) for slope in factor.slopes]
    return Linearization(vectors[:, 0], vectors[:, 1:], np.linalg.norm(np.hstack(turns), axis=2))


def divide_transposed(system: Realization, pairs: Array, vectors: Array) -> Array:
    """q(−A)⁻ᵀ·x for B denominators q, and (B, n) vectors x."""
    divided = system.signs * vectors[:, None]
    for axes in factor_axes(pairs.shape[1]):
        divided = _Factor(system, pairs[:, axes]).divide(divided)
    return np.asarray(system.signs * divided[:, 0])


class _Factor:
    """One factor f of each of B denominators, and its derivatives along its coordinates."""

    def __init__(self, system: Realization, pairs: Array) -> None:
        self._system = system
        coordinates = list(pairs.transpose(1, 2, 0))
        move = np.outer([1, -1], np.ones(len(pairs)))
        self.slopes = [
            factor_of([*coordinates[:i], move, *coordinates[i + 1 :]])
            for i in range(len(coordinates))
        ]
        *lower, self._leading = factor_of(coordinates)
        if len(lower) == 1:
            self._shifts = [lower[0] / self._leading]
        else:
            product, total = lower / self._leading
            larger = (total + np.sqrt(total**2 - 4 * product + 0j)) / 2
            self._shifts = [larger, product / larger]

    def divide(self, vectors: Array) -> Array:
        """f(−A)⁻¹·x for (B, m, n) vectors x."""
        for shifts in self._shifts:
            vectors = self._system.solve(shifts, vectors)
        return np.asarray(vectors.real / self._leading[:, None, None])

    def reflect(self, vectors: Array) -> Array:
        """f(A)·f(−A)⁻¹·x for (B, m, n) vectors x."""
        for shifts in self._shifts:
            vectors = 2 * shifts[:, None, None] * self._system.solve(shifts, vectors) - vectors
        return np.asarray(vectors.real)


def _apply(system: Realization, polynomials: list[Array], vectors: Array, sign: int) -> Array:
    """p(sign·A)·x for B polynomials p, and (B, m, n) vectors x."""
    result = np.zeros(vectors.shape)
    for coefficients in reversed(polynomials):
        result = sign * system.times(result) + coefficients[:, None, None] * vectors
    return result
