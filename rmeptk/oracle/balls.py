"""A balanced problem in ball arithmetic, on its exact entries and at any precision."""

from collections.abc import Sequence
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from rmeptk.base.arrays import EPS, Array, spans
from rmeptk.base.precision import precision
from rmeptk.problem import Problem
from rmeptk.scaling import Scaling

# Enough for the residual of an eigenpair in doubles to have more digits than a double.
_RESIDUAL_BITS = 128


class BallProblem:
    """M(λ), F = M(λ)x and its Jacobian. Points and vectors are lists of balls.

    The caller sets the precision, and names it as `working`, for the entries.

    Attributes
    ----------
    blocks, factors : list of slice
        The rows and the columns of each equation.
    """

    def __init__(self, problem: Problem, scaling: Scaling) -> None:
        self.problem, self.scaling = problem, scaling
        self.blocks, self.factors = map(spans, zip(*problem.shapes, strict=True))
        self._exponents = list(problem.terms)
        self._entries: dict[tuple[int, int], Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return BallProblem, (self.problem, self.scaling)

    @cached_property
    def rounded(self) -> Array:
        """The (T, rows, n) matrices in doubles, each entry within one rounding or underflow."""
        return self.scaling.balanced_stack(self.problem)

    def matrix(self, point: Sequence[Any], working: int) -> Any:
        """M(λ)."""
        rows, n = self.problem.shape
        flat = acb_mat([self._monomials(point)]) * self._coefficients(rows * n, working)
        return acb_mat(rows, n, flat.entries())

    def linearized(
        self, point: Sequence[Any], x: Sequence[Any], pivots: list[int], working: int
    ) -> tuple[Any, Any]:
        """F, and its derivative by the entries of x but the `pivots`, and by λ."""
        images = self._images(x, working)
        slopes = acb_mat([self._monomials(point, j) for j in range(self.problem.k)])
        rows = self.matrix(point, working).tolist()
        for row, derivatives in zip(rows, (slopes * images).transpose().tolist(), strict=True):
            for pivot in reversed(pivots):
                del row[pivot]
            row += derivatives
        return (acb_mat([self._monomials(point)]) * images).transpose(), acb_mat(rows)

    def residual(self, point: Sequence[Any], x: Sequence[Any], working: int) -> Any:
        """F."""
        return (acb_mat([self._monomials(point)]) * self._images(x, working)).transpose()

    def residuals(self, points: Array, vectors: Array) -> tuple[Array, Array]:
        """F at eigenpairs in doubles, rounded, and bounds on its errors but for underflow."""
        entries = []
        with precision(_RESIDUAL_BITS):
            for point, x in zip(points.tolist(), vectors.tolist(), strict=True):
                monomials = acb_mat([self._monomials([acb(value) for value in point])])
                entries += (monomials * self._images(x, _RESIDUAL_BITS)).entries()
            values = np.array([complex(entry) for entry in entries])
            errors = 2 * (EPS * np.abs(values) + [float(entry.rad()) for entry in entries])
        return values.reshape(len(points), -1), errors.reshape(len(points), -1) + 1e-300

    def row_sizes(self, weights: Sequence[Any]) -> list[Any]:
        """For each row, the sum of the moduli of its terms at λ = `weights` and x = 1."""
        sizes = acb_mat([self._monomials(weights)]) * self._row_sums
        return [abs(size) for size in sizes.entries()]

    def _images(self, x: Sequence[Any], working: int) -> Any:
        """The T × rows matrix of the A_ω·x."""
        images = self._coefficients(self.problem.n, working) * column(x)
        return acb_mat(len(self._exponents), self.problem.rows, images.entries())

    def _monomials(self, point: Sequence[Any], by: int | None = None) -> list[Any]:
        """λ^ω for each term, or its derivative by λ_by."""
        if by is None:
            return [_power(point, exponent) for exponent in self._exponents]
        return [
            e[by] and e[by] * _power(point, (*e[:by], e[by] - 1, *e[by + 1 :]))
            for e in self._exponents
        ]

    def _coefficients(self, width: int, working: int) -> Any:
        """The entries of all the matrices, `width` to a row."""
        if (width, working) not in self._entries:
            problem = self.problem
            terms = zip(problem.terms.values(), self.scaling.shifts(problem.exponents), strict=True)
            with precision(working):
                entries = [entry for term, shifts in terms for entry in term.balls(shifts)]
                shape = len(entries) // width, width
                if problem.is_real:  # several times faster
                    matrix = acb_mat(arb_mat(*shape, [entry.real for entry in entries]))
                else:
                    matrix = acb_mat(*shape, entries)
            self._entries[width, working] = matrix
        return self._entries[width, working]

    @cached_property
    def _row_sums(self) -> Any:
        with precision(64):
            rows = self._coefficients(self.problem.n, 64).tolist()
            sums = [sum(map(abs, row), arb(0)).upper() for row in rows]
            return acb_mat(len(self._exponents), self.problem.rows, sums)


def column(entries: Sequence[Any]) -> Any:
    """The entries as a matrix of one column."""
    return acb_mat(len(entries), 1, entries)


def identity(size: int) -> Any:
    """The identity matrix."""
    return acb_mat(size, size, 1)


def weight(value: Any) -> Any:
    """max(1, |value|), rounded up: what the error of a balanced component is relative to."""
    return max(arb(1), value.abs_upper())


def normalized(x: Sequence[Any], factors: Sequence[slice]) -> tuple[list[Any], list[int]]:
    """Exact entries of each factor of x over its largest entry, and the places of those pivots."""
    x, pivots = list(x), []
    moduli = [entry.abs_upper() for entry in x]
    for factor in factors:
        pivot = max(range(factor.start, factor.stop), key=moduli.__getitem__)
        if x[pivot] != 1 or not x[pivot].is_exact():
            x[factor] = [(entry / x[pivot]).mid() for entry in x[factor]]
            x[pivot] = acb(1)
        pivots.append(pivot)
    return x, pivots


def _power(point: Sequence[Any], exponent: tuple[int, ...]) -> Any:
    return prod(value**power for value, power in zip(point, exponent, strict=True) if power)
