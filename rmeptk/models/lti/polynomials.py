"""The LTI cost as an exact rational function, and the numerators of its gradient.

The series that obey the model α are spanned by p shifts K of its impulse response. So the cost is
S/D, where D = det KᵀK = det TTᵀ and S is the Gram determinant of K and y. In a = (a₀, a₀α) both
are forms of degree 2(N − p), and D is positive at every real a ≠ 0. So the cost is smooth on the
whole projective space. That is covered by p + 1 charts, in each of which one coordinate of
b = basis⁻¹·a is 1 and the others lie in [−1, 1].
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from flint import fmpz_mpoly_ctx

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time
from rmeptk.models.series import lagged

_LABEL = "expanding the cost"
#: No box could follow a valley of the cost that is narrower than this.
NARROWEST = 1e-9
# Valleys narrower than this get their own axes.
_NARROW = 0.2


def chart_basis(values: Array, p: int) -> Array:
    """A regular matrix of integers, for the coordinates of the charts.

    If a lower order nearly fits, the cost has a narrow valley along the Hankel matrix's least
    singular vectors. Thin boxes can follow it once those are axes.
    """
    # These differ, so that no simple model such as α = ±1 lies on the border of two charts.
    weights = 1009 + 2 * np.arange(p + 1)
    axes, spread, _ = np.linalg.svd(lagged(values / np.abs(values).max(), p))
    width = max(spread[p - 1] / spread[0], NARROWEST)
    if width > _NARROW:
        return np.diag(weights)
    return np.array(np.rint(axes * weights / width), dtype=np.int64)


def cost_polynomials(y: Sequence[int], p: int) -> tuple[Any, Any]:
    """S and D, as polynomials with integer coefficients in α₁, ..., α_p."""
    ring = fmpz_mpoly_ctx.get(("alpha", p), "lex")
    alpha = ring.gens()
    response = [ring.constant(0)] * (p - 1) + [ring.constant(1)]
    for _ in y[1:]:
        response.append(-_dot(alpha, response[: -p - 1 : -1]))
    columns: list[Sequence[Any]] = [*(response[j : j + len(y)] for j in range(p)), y]
    # The minors of the Gram matrix's leading rows, by their columns.
    minors: dict[tuple[int, ...], Any] = {(): ring.constant(1)}
    for i, first in enumerate(columns):
        row = [_dot(first, second) for second in columns]
        for chosen in combinations(range(p + 1), i + 1):
            check_time(_LABEL)
            minors[chosen] = sum(
                (-1) ** (i + at) * row[j] * minors[chosen[:at] + chosen[at + 1 :]]
                for at, j in enumerate(chosen)
            )
    return minors[tuple(range(p + 1))], minors[tuple(range(p))]


def in_basis(polynomial: Any, degree: int, basis: Array) -> Any:
    """The form of that degree at a = basis·(1, b₁, ..., b_p), as a polynomial in these b."""
    check_time(_LABEL)
    ring = polynomial.context()
    terms = {(degree - sum(term), *term): value for term, value in polynomial.terms()}
    form = fmpz_mpoly_ctx.get(("a", len(basis)), "lex").from_dict(terms)
    return form.compose(*(_dot((1, *ring.gens()), row) for row in basis.tolist()), ctx=ring)


def gradient_numerators(S: Any, D: Any) -> list[Any]:
    """D² times the derivatives of S/D by b₀, ..., b_p, at b₀ = 1."""
    b, numerators = S.context().gens(), []
    for i in range(len(b)):
        check_time(_LABEL)
        numerators.append(S.derivative(i) * D - S * D.derivative(i))
    return [-_dot(b, numerators), *numerators]  # Euler's identity


def chart_cubes(polynomial: Any, degree: int) -> list[Array]:
    """For each chart, the integer coefficients by exponent of the form of that degree."""
    p = polynomial.context().nvars()
    affine = np.array([list(map(int, term)) for term in polynomial.monoms()], int).reshape(-1, p)
    exponents = np.column_stack([degree - affine.sum(axis=1), affine])
    coefficients = np.array(list(map(int, polynomial.coeffs())), dtype=object)
    cubes = [np.zeros((degree + 1,) * p, dtype=object) for _ in range(p + 1)]
    for i, cube in enumerate(cubes):
        cube[tuple(np.delete(exponents, i, axis=1).T)] = coefficients
    return cubes


def _dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    return sum(a * b for a, b in zip(first, second, strict=True))
