"""The LTI cost as an exact rational function, and the numerators of its gradient.

The series that obey the model α are spanned by p shifts K of its impulse response. So the cost is
S/D, where D = det KᵀK = det TTᵀ and S is the Gram determinant of K and y. In a = (a₀, a₀α) both
are forms of degree 2(N − p), and D is positive at every real a ≠ 0. So the cost is smooth on the
whole projective space. That is covered by p + 1 charts, in each of which one bᵢ = aᵢ/weightᵢ is 1
and the others lie in [−1, 1].
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from flint import fmpz_mpoly_ctx

from rmeptk.arrays import Array
from rmeptk.progress import check_time

_LABEL = "expanding the cost"


def weights(p: int) -> list[int]:
    """These differ, so that no simple model such as α = ±1 lies on the border of two charts."""
    return [1009 + 2 * i for i in range(p + 1)]


def cost_polynomials(y: Sequence[int], p: int) -> tuple[Any, Any]:
    """S and D, as polynomials with integer coefficients in α₁, ..., α_p."""
    ring = fmpz_mpoly_ctx.get(("alpha", p), "lex")
    alpha = ring.gens()
    response = [ring.constant(0)] * (p - 1) + [ring.constant(1)]
    for _ in y[1:]:
        response.append(-_dot(alpha, response[: -p - 1 : -1]))
    columns: list[Sequence[Any]] = [*(response[j : j + len(y)] for j in range(p)), y]
    minors = {(): ring.constant(1)}  # of the Gram matrix's leading rows, by their columns
    for i, first in enumerate(columns):
        row = [_dot(first, second) for second in columns]
        for chosen in combinations(range(p + 1), i + 1):
            check_time(_LABEL)
            minors[chosen] = sum(
                (-1) ** (i + at) * row[j] * minors[chosen[:at] + chosen[at + 1 :]]
                for at, j in enumerate(chosen)
            )
    return minors[tuple(range(p + 1))], minors[tuple(range(p))]


def gradient_numerators(S: Any, D: Any) -> list[Any]:
    """D² times the derivatives of S/D by a₀, ..., a_p, at a₀ = 1."""
    alpha, numerators = S.context().gens(), []
    for i in range(len(alpha)):
        check_time(_LABEL)
        numerators.append(S.derivative(i) * D - S * D.derivative(i))
    return [-_dot(alpha, numerators), *numerators]  # Euler's identity


def chart_cubes(polynomial: Any, degree: int) -> list[Array]:
    """For each chart, the integer coefficients by exponent of the form of that degree."""
    p = polynomial.context().nvars()
    affine = np.array([list(map(int, term)) for term in polynomial.monoms()], int).reshape(-1, p)
    exponents = np.column_stack([degree - affine.sum(axis=1), affine])
    coefficients = np.array(list(map(int, polynomial.coeffs())), dtype=object)
    for weight, column in zip(weights(p), exponents.T, strict=True):
        coefficients *= np.array([weight**j for j in range(degree + 1)], dtype=object)[column]
    cubes = [np.zeros((degree + 1,) * p, dtype=object) for _ in range(p + 1)]
    for i, cube in enumerate(cubes):
        cube[tuple(np.delete(exponents, i, axis=1).T)] = coefficients
    return cubes


def _dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    return sum(a * b for a, b in zip(first, second, strict=True))
