"""The most critical points that the degrees of a square W(λ, μ) allow.

The theorem and its proof are in docs/theory/evidence.md.
"""

from fractions import Fraction
from math import floor, gcd
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from rmeptk.base.arrays import Array
from rmeptk.problem.polynomial_matrix import PolynomialMatrix

_Pair = tuple[int, int]


class Side(NamedTuple):
    """A side of a polygon that holds the exponents of det W.

    With the `weights` of λ and μ, no term of entry (i, j) has a degree above rows[i] + columns[j].
    So no term of the determinant has one above the sum of them all.
    """

    weights: _Pair
    rows: list[int]
    columns: list[int]

    @property
    def degree(self) -> int:
        """That sum."""
        return sum(self.rows) + sum(self.columns)


class CriticalBound(NamedTuple):
    """The bound, and the sides that show it. The first side has the weights (1, 0)."""

    total: int
    sides: list[Side]


def critical_bound(equation: PolynomialMatrix) -> CriticalBound:
    """2·Σ h(j) over 0 < j < m, where det W = Σ aⱼ(μ)λʲ has j ≤ m and deg aⱼ ≤ h(j).

    It is n(n − 1) for a linear W. The determinant must not vanish for all λ and μ.
    """
    (right, lowest), (top, highest) = (_side(equation, each) for each in ((1, 0), (0, 1)))
    sides = [right, top, *_sides_between(equation, highest, lowest)]

    def height(j: int) -> Fraction:
        return min(Fraction(s.degree - s.weights[0] * j, s.weights[1]) for s in sides[1:])

    return CriticalBound(floor(2 * sum(map(height, range(1, right.degree)))), sides)


def _sides_between(equation: PolynomialMatrix, upper: _Pair, lower: _Pair) -> list[Side]:
    """The sides between two points of the polygon's edge, of which `upper` is further left."""
    p, q = upper[1] - lower[1], lower[0] - upper[0]
    if p <= 0 or q <= 0:
        return []
    p, q = p // gcd(p, q), q // gcd(p, q)
    side, corner = _side(equation, (p, q))
    if side.degree == p * upper[0] + q * upper[1]:
        return [side]
    return [*_sides_between(equation, upper, corner), *_sides_between(equation, corner, lower)]


def _side(equation: PolynomialMatrix, weights: _Pair) -> tuple[Side, _Pair]:
    """The side with these weights, and the exponent of a product of entries that lies on it."""
    term_degrees = (equation.exponents @ weights)[:, None, None]
    by_term = np.where(equation.stack != 0, term_degrees, -np.inf)
    degrees = by_term.max(axis=0)
    rows, chosen = linear_sum_assignment(degrees, maximize=True)
    a, b = equation.exponents[by_term.argmax(axis=0)[rows, chosen]].sum(axis=0).tolist()
    columns = _column_degrees(degrees, chosen)
    # Whatever the columns have, these rows make up for it.
    own = (degrees - columns).max(axis=1)
    return Side(weights, own.astype(int).tolist(), columns.astype(int).tolist()), (a, b)


def _column_degrees(degrees: Array, chosen: Array) -> Array:
    """The dual of the assignment problem, as longest paths by Bellman and Ford."""
    gains = degrees - degrees[np.arange(len(chosen)), chosen][:, None]
    columns = np.zeros(len(chosen))
    for _ in chosen:
        longer = (columns[chosen][:, None] + gains).max(axis=0)
        if np.array_equal(longer, columns):
            break
        columns = longer
    return columns
