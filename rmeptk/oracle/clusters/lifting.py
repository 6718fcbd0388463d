"""A problem as kN linear relations (L₀ + μ₁L₁ + … + μₖLₖ)z = 0 on a vector z of N entries.

A polynomial in one parameter is first made its companion pencil. For a pencil with c conditions,
each row is multiplied by each monomial of degree c − 1 in its x, and z holds the monomials of
degree c. For a system, z is the Kronecker product of those vectors. So the Lⱼ hold the problem's
own entries, and no determinant is formed.

The μ are the parameters of a chart s: λ = μ / (1 + s·μ). That adds sⱼL₀ to Lⱼ, and gives the
eigenvalues at infinity a finite place.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations_with_replacement
from math import comb, prod
from typing import Any

import numpy as np
from flint import acb, acb_mat

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.clusters.products import FLOOR, LongMatrix, dot_error, long_product, multiply
from rmeptk.problem import Problem
from rmeptk.problem.symmetry import is_hermitian

# Enough for what an entry has beyond its double to be right to rounding error.
_TAIL_BITS = 128
# Far above the error of a double and its tail. It also covers the rounding of a saved basis.
_ENTRY_ERROR = 2.0**-72
# Rows that differ by more powers of two could underflow in a test for definiteness.
_WIDEST_SCALING = 200


def lifted_order(problem: Problem) -> int | None:
    """N, the number of eigenvalues with those at infinity; None if there is no such lifting."""
    if problem.is_overdetermined or not problem.degree or (problem.k > 1 and problem.degree > 1):
        return None
    return problem.degree * prod(comb(rows, n - 1) for rows, n in problem.shapes)


class Lifting:
    """The Lⱼ of a balanced problem in a chart, which are applied without being formed.

    Attributes
    ----------
    width : int
        The most entries in a row of an Lⱼ.
    """

    def __init__(self, balls: BallProblem, chart: Array) -> None:
        self.balls, self.chart, self.k = balls, chart, len(chart)
        self._mixing = np.eye(self.k + 1)
        self._mixing[1:, 0] = chart
        degree = balls.problem.degree
        shapes = [(degree * rows, degree * n) for rows, n in balls.problem.shapes]
        self._places = list(_places(shapes))
        self.width = max(n for _, n in shapes)
        self._in_arb: dict[int, list[Any]] = {}

    def dense(self) -> Array:
        """[L₁ … Lₖ] and L₀ side by side, rounded: kN × (k + 1)N."""
        identity = np.eye(lifted_order(self.balls.problem) or 0)
        return np.hstack([self.image(j, identity) for j in (*range(1, self.k + 1), 0)])

    def image(self, j: int, basis: Array) -> Array:
        """Lⱼ·X, rounded."""
        return self._applied([pencil[j] for pencil, _ in self._rounded], basis)

    def image_error(self, j: int, basis: Array) -> Array:
        """A bound on the error of `image`, also for an X that `basis` is the rounding of."""
        bounds = [
            dot_error(pencil.shape[2]) * np.abs(pencil[j]) + 2 * error[j] + FLOOR
            for pencil, error in self._rounded
        ]
        return self._applied(bounds, np.abs(basis) + FLOOR) + FLOOR

    def residual(self, vectors: LongMatrix) -> tuple[Array, Array]:
        """Σ Lⱼ·Wⱼ for a stack of W₀, …, Wₖ, rounded, and a bound on its error."""
        width, values, errors = vectors.head.shape[2], [], []
        for pencil, places in zip(self._pencils, self._places, strict=True):
            left = LongMatrix(*(np.hstack(list(part)) for part in pencil))
            right = LongMatrix(*(_gathered(part, places) for part in vectors))
            value, error = long_product(left, right).rounded()
            values.append(value.reshape(-1, width))
            errors.append(error.reshape(-1, width))
        return np.vstack(values), np.vstack(errors)

    def precise_residual(self, vectors: Array, bits: int) -> Array:
        """The same for Wⱼ that are arrays of Arb balls. The caller works at `bits`."""
        if bits not in self._in_arb:
            problem = self.balls.problem
            shifts = self.balls.scaling.shifts(problem.exponents)
            terms = zip(problem.terms.values(), shifts, strict=True)
            stack = np.array([term.balls(powers) for term, powers in terms], dtype=object)
            pencils = self._linear(stack.reshape(shifts.shape), one=1)
            self._in_arb = {bits: [self._mixed_in_arb(pencil) for pencil in pencils]}
        pairs = zip(self._in_arb[bits], self._places, strict=True)
        images = [left * as_arb(_gathered(vectors, places)) for left, places in pairs]
        return np.vstack([as_array(image).reshape(-1, vectors.shape[2]) for image in images])

    @cached_property
    def hermitian_rows(self) -> Array | None:
        """Powers of two for the rows that make L₀ and L₁ exactly Hermitian, if the problem is."""
        problem, scaling = self.balls.problem, self.balls.scaling
        is_pencil = (problem.k, problem.degree) == (1, 1)
        if not (is_pencil and is_hermitian(problem, as_written=True)):
            return None
        powers: Array = scaling.columns - scaling.rows
        return powers - int(powers.max()) if np.ptp(powers) < _WIDEST_SCALING else None

    @cached_property
    def _pencils(self) -> list[LongMatrix]:
        """The (k + 1, rows, n) matrices of each linear equation, in the chart."""
        heads, tails = self._linear(self.balls.rounded, one=1), self._linear(self._tails(), one=0)
        pencils = []
        for head, tail in zip(heads, tails, strict=True):
            pencil = LongMatrix(head, tail, _ENTRY_ERROR * np.abs(head) + FLOOR)
            if self.chart.any():
                flat = LongMatrix(*(part.reshape(self.k + 1, -1) for part in pencil))
                mixed = long_product(LongMatrix.of(self._mixing), flat)
                pencil = LongMatrix(*(part.reshape(head.shape) for part in mixed))
            pencils.append(pencil)
        return pencils

    @cached_property
    def _rounded(self) -> list[tuple[Array, Array]]:
        return [pencil.rounded() for pencil in self._pencils]

    def _tails(self) -> Array:
        """What the balanced entries have beyond their doubles, rounded."""
        problem = self.balls.problem
        tails = np.zeros(problem.stack.shape, dtype=complex)
        with precision(_TAIL_BITS):
            for tail, term in zip(tails, problem.terms.values(), strict=True):
                for place, entry in term.inexact.items():
                    double = complex(term.rounded[place])
                    ratio = (entry.ball() - acb(double)) / acb(double)
                    tail[place] = complex(ratio) if ratio.rad() < _ENTRY_ERROR / 4 else np.nan
        return np.asarray((tails.real if problem.is_real else tails) * self.balls.rounded)

    def _linear(self, stack: Array, one: int) -> list[Array]:
        """The pencils V₀, …, Vₖ of the equations, from the matrices of the problem's terms."""
        problem = self.balls.problem
        if self.k > 1:
            whole = np.zeros((self.k + 1, *problem.shape), dtype=stack.dtype)
            whole[problem.exponents @ np.arange(1, self.k + 1)] = stack
            blocks = zip(self.balls.blocks, self.balls.factors, strict=True)
            return [whole[:, rows, columns] for rows, columns in blocks]
        n, degree = problem.n, problem.degree
        pencil = np.zeros((2, degree * n, degree * n), dtype=stack.dtype)
        for power, matrix in zip(problem.exponents[:, 0].tolist(), stack, strict=True):
            start = min(power, degree - 1) * n
            pencil[power // degree, :n, start : start + n] = matrix
        below = np.arange(n, degree * n)
        pencil[0, below, below], pencil[1, below, below - n] = -one, one
        return [pencil]

    def _mixed_in_arb(self, pencil: Array) -> Any:
        """V₀, …, Vₖ in the chart, side by side."""
        if self.chart.any():
            mixed = as_arb(self._mixing) * as_arb(pencil.reshape(self.k + 1, -1))
            pencil = as_array(mixed).reshape(pencil.shape)
        return as_arb(np.hstack(list(pencil)))

    def _applied(self, matrices: list[Array], basis: Array) -> Array:
        pairs = zip(matrices, self._places, strict=True)
        images = [multiply(matrix, _gathered(basis[None], places)) for matrix, places in pairs]
        return np.vstack([image.reshape(-1, basis.shape[1]) for image in images])


def as_arb(matrix: Array) -> Any:
    """An array of doubles or of balls, as a matrix of Arb."""
    return acb_mat(*matrix.shape, matrix.ravel().tolist())


def as_array(matrix: Any) -> Array:
    """A matrix of Arb, as an array of its balls."""
    entries = np.fromiter(matrix.entries(), dtype=object, count=matrix.nrows() * matrix.ncols())
    return entries.reshape(matrix.nrows(), matrix.ncols())


def _gathered(vectors: Array, places: Array) -> Array:
    """A stack of N × m matrices with one row for each matrix and each entry of an equation's x."""
    return vectors[:, places].reshape(len(vectors) * len(places), -1)


def _places(shapes: list[tuple[int, int]]) -> Iterator[Array]:
    """For each equation, where in z the product of xₗ with each of its multipliers stands."""
    counts = [comb(rows, n - 1) for rows, n in shapes]
    everyone = np.arange(prod(counts)).reshape(counts)
    for axis, (rows, n) in enumerate(shapes):
        monomials = combinations_with_replacement(range(n), rows - n + 1)
        place = {monomial: index for index, monomial in enumerate(monomials)}
        lower = list(combinations_with_replacement(range(n), rows - n))
        own = [[place[tuple(sorted((entry, *each)))] for each in lower] for entry in range(n)]
        yield np.moveaxis(everyone, axis, 0)[np.array(own)].reshape(n, -1)
