"""The natural scales of a problem's rows, columns and parameters."""

from dataclasses import dataclass

import numpy as np

from rmeptk.base.arrays import Array, times_power_of_two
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
# The normal matrix holds integers, so a relative eigenvalue below this is a rounded zero...
_SINGULAR = 1e-12
# ...and so is a part of a unit vector in its kernel below this.
_NO_PART = 1e-6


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
    """
    pattern = problem.stack != 0
    exponents = problem.exponents.astype(float)
    larger_part = np.maximum(np.abs(problem.stack.real), np.abs(problem.stack.imag))
    power = np.frexp(larger_part)[1]  # keeps the modulus from overflowing
    moduli = np.where(pattern, np.abs(times_power_of_two(problem.stack, -power)), 1.0)
    logs = np.log(moduli) + power * np.log(2)
    m, n = problem.shape

    def scaled(unknowns: Array) -> Array:
        by_term = exponents @ unknowns[m + n :]
        total = logs + by_term[:, None, None] + unknowns[:m, None] + unknowns[m : m + n]
        return np.where(pattern, total, 0.0)

    def cost(sizes: Array) -> float:
        return float(np.sum(np.exp(np.minimum(2 * sizes, 600.0)) - 2 * sizes))

    counts = _normal_matrix(pattern, exponents)
    unknowns, _, rank, _ = np.linalg.lstsq(counts, -_sums(logs, exponents), rcond=_SINGULAR)
    sizes = scaled(unknowns)
    unknowns[:m] -= sizes.max(axis=(0, 2))  # Newton's method is slow to shrink a large entry
    sizes = scaled(unknowns)
    targets = np.maximum(_sums(pattern, exponents), 1)
    ridge = np.diag(_RIDGE * np.maximum(counts.diagonal(), 1))
    for _ in range(_MAX_STEPS):
        weights = np.exp(2 * sizes) * pattern
        gradient = _sums(weights - pattern, exponents)
        if np.max(np.abs(gradient) / targets) < _BALANCED:
            break
        step = np.linalg.solve(2 * _normal_matrix(weights, exponents) + ridge, gradient)
        before = cost(sizes)
        while cost(sizes := scaled(unknowns - step)) > before:
            step /= 2
        unknowns -= step
    if (nullity := len(counts) - int(rank)) > 1:  # one is a factor moved from rows to columns
        unknowns = _with_least_parameters(unknowns, np.linalg.eigh(counts)[1][:, :nullity], m + n)

    powers = unknowns / np.log(2)
    powers[m + n :] = np.clip(powers[m + n :], -MAX_SHIFT, MAX_SHIFT)
    rounded = np.rint(powers).astype(np.int64)
    columns, parameters = rounded[m : m + n], rounded[m + n :]
    # Rows come last, to make up for the rounding of the others: each gets a largest entry near 1.
    magnitudes = power + (problem.exponents @ parameters)[:, None, None] + columns
    largest = np.where(pattern, magnitudes, -np.inf).max(axis=(0, 2))
    rows = -np.where(np.isfinite(largest), largest, 0).astype(np.int64)
    shrink = _shrinkage(np.where(pattern, scaled(unknowns), -np.inf), exponents.sum(axis=1))
    scales = np.exp2(np.maximum(powers[m + n :] + shrink, -MAX_SHIFT))
    return Scaling(rows, columns, parameters, scales)


def _shrinkage(logs: Array, degrees: Array) -> float:
    """log₂ of the factor, at most 1, that takes the scales to where the lowest terms matter.

    10⁻¹⁸λ² + λ − 1 is balanced at λ = 10⁹, but its eigenvalue near 1 is not near zero.
    """
    largest, above = logs.max(axis=(1, 2)), degrees - degrees.min()
    lowest, higher = largest[above == 0].max(), above > 0
    reach = np.min((lowest - largest[higher]) / above[higher], initial=0)
    return float(np.clip((reach + np.log(_LEEWAY)) / np.log(2), -MAX_SHIFT, 0))


def _with_least_parameters(unknowns: Array, kernel: Array, first: int) -> Array:
    """Move along `kernel`, which changes no scaled entry, until ``unknowns[first:]`` is least."""
    left, values, right = np.linalg.svd(kernel[first:], full_matrices=False)
    kept = values > _NO_PART
    moved: Array = unknowns - kernel @ right[kept].T @ (
        unknowns[first:] @ left[:, kept] / values[kept]
    )
    return moved


def _sums(values: Array, exponents: Array) -> Array:
    """Xᵀ·values, where X maps the logarithms of the scales to those of the entries."""
    by_row = values.sum(axis=2)
    return np.concatenate(
        [by_row.sum(axis=0), values.sum(axis=(0, 1)), by_row.sum(axis=1) @ exponents]
    )


def _normal_matrix(weights: Array, exponents: Array) -> Array:
    """Xᵀ·diag(weights)·X."""
    _, m, n = weights.shape
    by_row, by_column = weights.sum(axis=2), weights.sum(axis=1)
    matrix = np.zeros((m + n + exponents.shape[1],) * 2)
    matrix[:m, m : m + n] = weights.sum(axis=0)
    matrix[:m, m + n :] = by_row.T @ exponents
    matrix[m : m + n, m + n :] = by_column.T @ exponents
    matrix += matrix.T
    diagonal = np.arange(m + n)
    matrix[diagonal, diagonal] = np.concatenate([by_row.sum(axis=0), by_column.sum(axis=0)])
    matrix[m + n :, m + n :] = exponents.T @ (by_row.sum(axis=1)[:, None] * exponents)
    return matrix
