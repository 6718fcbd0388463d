"""The natural scales of a problem's rows, columns and parameters."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array

from rmeptk.base.arrays import Array, times_power_of_two
from rmeptk.base.progress import seconds_left
from rmeptk.problem import Problem

_MAX_STEPS = 40
# Balance within a quarter is enough: the factors are rounded to powers of two anyway.
_BALANCED = 0.25
# Leaves undetermined scales where they are, and keeps nearly undetermined ones from drifting.
_RIDGE = 1e-3
# A parameter's scale stays this far inside the range of doubles, as a power of two.
MAX_SHIFT = 1000
# The lowest terms of an ordinary problem matter to within this factor of the balanced scale.
_LEEWAY = 4
# The normal matrix holds integers, so a relative pivot below this is a rounded zero...
_SINGULAR = 1e-11
# ...and so is a part of a unit vector in its kernel below this.
_NO_PART = 1e-6
# With more parameters, products with the exponents are faster as those with a sparse matrix.
_FEW_PARAMETERS = 100
_LOG_2 = math.log(2)
# Below the binary exponent of any scaled entry.
_NO_ENTRY = -(2**62)


@dataclass(frozen=True, eq=False)
class Scaling:
    """Powers of two with which diag(2^rows)·M(2^parameters ∘ μ)·diag(2^columns) is balanced.

    Attributes
    ----------
    rows, columns, parameters : integer ndarray
        The exponents. Scaling by them is exact.
    scales : (k,) ndarray
        The problem's own scale of each parameter: about ``2**parameters``, or less if the
        terms of lowest degree are so small that the others outweigh them well before that.
        It does not change when rows or columns of M are scaled, and follows a scaled parameter.
        Scales that the entries leave open, as that of M(λ) = λ, are as near 1 as they can be.
    """

    rows: Array
    columns: Array
    parameters: Array
    scales: Array

    @property
    def units(self) -> Array:
        """`scales` in the balanced parameters."""
        return times_power_of_two(self.scales, -self.parameters)

    def shifts(self, exponents: Array) -> Array:
        """The (T, rows, n) powers of two for the entries of the matrices of `exponents`."""
        by_term = exponents @ self.parameters
        shifts: Array = by_term[:, None, None] + self.rows[:, None] + self.columns
        return shifts

    def balanced_stack(self, problem: Problem) -> Array:
        """``problem.stack``, balanced."""
        return times_power_of_two(problem.stack, self.shifts(problem.exponents))

    def to_balanced(self, points: Array) -> Array:
        """The points μ of the balanced problem, from (N, k) points λ."""
        return times_power_of_two(points, -self.parameters)

    def from_balanced(self, points: Array) -> Array:
        """The points λ, from (N, k) points μ of the balanced problem."""
        return times_power_of_two(points, self.parameters)


def balance(problem: Problem) -> Scaling:
    """Find the scales that bring the nonzero entries near 1.

    With t the logarithm of a scaled entry's size, they minimize Σ (e²ᵗ − 2t), starting from the
    minimum of Σ t². Unlike that one, it is not led astray by a few entries of rounding noise.
    Any scaling is exact, so past the time budget the steps just stop; the next stage reports it.
    """
    exponents, (m, n) = problem.exponents.astype(float), problem.shape
    gather = exponents.T if problem.k <= _FEW_PARAMETERS else csr_array(exponents.T)
    stack = problem.stack.transpose(0, 2, 1).copy()  # NumPy is slow along a short last axis
    pattern = stack != 0
    logs = np.log(np.where(pattern, stack if np.iscomplexobj(stack) else np.abs(stack), 1.0)).real
    counts = _NormalMatrix(pattern.astype(float), exponents, gather)
    unknowns, kernel = counts.least_solution(-_NormalMatrix(logs, exponents, gather).sums)
    logs = np.where(pattern, logs, -np.inf)

    def scaled(unknowns: Array) -> Array:
        outer = (exponents @ unknowns[m + n :])[:, None] + unknowns[m : m + n]
        total: Array = logs + outer[:, :, None] + unknowns[:m]
        return total

    def evaluated(unknowns: Array) -> tuple[Array, Array, float]:
        """Each t and e²ᵗ, and the cost up to a constant."""
        sizes = scaled(unknowns)
        weights = np.exp(2 * np.minimum(sizes, 300.0))
        return sizes, weights, weights.sum() - 2 * (counts.sums @ unknowns)

    # Newton's method is slow to shrink a large entry.
    unknowns[:m] -= scaled(unknowns).max(axis=(0, 1), initial=0)
    sizes, weights, cost = evaluated(unknowns)
    tolerances, ridge = _BALANCED * np.maximum(counts.sums, 1), _RIDGE / 2 * counts.diagonal
    for _ in range(_MAX_STEPS):
        normal = _NormalMatrix(weights, exponents, gather)
        gradient = normal.sums - counts.sums
        if (np.abs(gradient) < tolerances).all() or seconds_left() < 0:
            break
        step = normal.solution(gradient / 2, ridge)
        while (trial := evaluated(unknowns - step))[2] > cost:
            step /= 2
        unknowns -= step
        sizes, weights, cost = trial
    if kernel is not None:
        unknowns = _with_least_parameters(unknowns, kernel, m + n)

    powers = unknowns / _LOG_2
    powers[m + n :] = np.minimum(np.maximum(powers[m + n :], -MAX_SHIFT), MAX_SHIFT)
    rounded = np.rint(powers).astype(np.int64)
    columns, parameters = rounded[m : m + n], rounded[m + n :]
    # Rows come last, to make up for the rounding of the others: each gets a largest entry near 1.
    power = np.frexp(np.maximum(np.abs(stack.real), np.abs(stack.imag)))[1]
    magnitudes = power + ((problem.exponents @ parameters)[:, None] + columns)[:, :, None]
    largest = magnitudes.max(axis=(0, 1), where=pattern, initial=_NO_ENTRY)
    rows = -largest * (largest > _NO_ENTRY)
    shrink = _shrinkage(sizes.max(axis=(1, 2)).tolist(), exponents.sum(axis=1).tolist())
    scales = np.exp2(np.maximum(powers[m + n :] + shrink, -MAX_SHIFT))
    return Scaling(rows, columns, parameters, scales)


def _shrinkage(largest: list[float], degrees: list[float]) -> float:
    """log₂ of the factor, at most 1, that takes the scales to where the lowest terms matter.

    10⁻¹⁸λ² + λ − 1 is balanced at λ = 10⁹, but its eigenvalue near 1 is not near zero.
    """
    terms, least = list(zip(largest, degrees, strict=True)), min(degrees)
    lowest = max(size for size, degree in terms if degree == least)
    reaches = ((lowest - size) / (degree - least) for size, degree in terms if degree > least)
    return min(max((min(reaches, default=0) + math.log(_LEEWAY)) / _LOG_2, -MAX_SHIFT), 0)


def _with_least_parameters(unknowns: Array, kernel: Array, first: int) -> Array:
    """Move along `kernel`, which changes no scaled entry, until ``unknowns[first:]`` is least."""
    left, values, right = np.linalg.svd(kernel[first:], full_matrices=False)
    kept = values > _NO_PART
    moved: Array = unknowns - kernel @ right[kept].T @ (
        unknowns[first:] @ left[:, kept] / values[kept]
    )
    return moved


class _NormalMatrix:
    """Xᵀ·diag(weights)·X, where X maps the logarithms of the scales to those of the entries.

    The block of the rows' scales is diagonal, and is eliminated: what is factored has order n + k.

    Parameters
    ----------
    weights : (T, n, rows) ndarray
    exponents : (T, k) ndarray
    gather : (k, T) ndarray or sparse array
        Their transpose.

    Attributes
    ----------
    sums : (rows + n + k,) ndarray
        Xᵀ·weights.
    """

    def __init__(self, weights: Array, exponents: Array, gather: Any) -> None:
        self._weights, self._exponents, self._gather = weights, exponents, gather
        self._by_row, self._by_column = weights.sum(axis=1), weights.sum(axis=2)
        self._by_term = self._by_row.sum(axis=1)
        self.sums: Array = np.concatenate(
            [self._by_row.sum(axis=0), self._by_column.sum(axis=0), self._by_term @ exponents]
        )

    @cached_property
    def diagonal(self) -> Array:
        """The diagonal, with 1 for a scale on which no entry depends."""
        first = self.sums[: -self._exponents.shape[1]]
        entries: Array = np.maximum(np.concatenate([first, self._by_term @ self._exponents**2]), 1)
        return entries

    def solution(self, side: Array, ridge: Array) -> Array:
        """The solution when the positive `ridge` is added to the diagonal."""
        m = self._weights.shape[2]
        pivots = self.sums[:m] + ridge[:m]
        multipliers, complement = self._eliminated(pivots, ridge[m:])
        rest = lapack.dposv(complement, side[m:] - multipliers @ side[:m])[1]
        return np.concatenate([side[:m] / pivots - rest @ multipliers, rest])

    def least_solution(self, side: Array) -> tuple[Array, Array | None]:
        """The shortest solution for whole weights, and an orthonormal basis of the kernel.

        That is None if it only moves one factor from all rows to all columns.
        """
        _, n, m = self._weights.shape
        pivots, units = self.diagonal[:m], self.diagonal[m:] ** -0.5
        multipliers, complement = self._eliminated(pivots, 0)
        factor, order, rank, _ = lapack.dpstrf(complement * units * units[:, None], tol=_SINGULAR)
        if factor[0, 0] ** 2 <= _SINGULAR:  # LAPACK takes any first pivot that is positive
            rank = 0
        order -= 1
        bound, free, triangle = order[:rank], order[rank:], factor[:rank, :rank]
        rest = np.zeros(len(units))
        if rank:
            reduced = units * (side[m:] - multipliers @ side[:m])
            rest[bound] = lapack.dpotrs(triangle, reduced[bound])[0]
            rest *= units
        unknowns = np.concatenate([side[:m] / pivots - rest @ multipliers, rest])
        if len(free) == 1:
            signs = np.array([1.0] * m + [-1.0] * n)
            unknowns[: m + n] -= unknowns[: m + n] @ signs / (m + n) * signs
            return unknowns, None
        basis = np.zeros((len(units), len(free)))
        basis[free, np.arange(len(free))] = 1
        if rank:
            basis[bound] = -lapack.dtrtrs(triangle, factor[:rank, rank:])[0]
        basis *= units[:, None]
        kernel = np.linalg.qr(np.vstack([-multipliers.T @ basis, basis]))[0]
        return unknowns - kernel @ (unknowns @ kernel), kernel

    def _eliminated(self, pivots: Array, ridge: Array | float) -> tuple[Array, Array]:
        """The multipliers, and the Schur complement, of which only the upper triangle is right."""
        gather, (_, n, m) = self._gather, self._weights.shape
        coupling = np.concatenate([self._weights.sum(axis=0), gather @ self._by_row])
        multipliers = coupling / pivots
        complement = -multipliers @ coupling.T
        complement[:n, n:] += (gather @ self._by_column).T
        complement[n:, n:] += gather @ (self._by_term[:, None] * self._exponents)
        diagonal = complement.reshape(-1)[:: len(complement) + 1]
        diagonal[:n] += self.sums[m : m + n]
        diagonal += ridge
        return multipliers, complement
