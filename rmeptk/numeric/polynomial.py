"""A matrix polynomial in doubles, evaluated at many points at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmeptk.base.arrays import Array, batches, spans, times_power_of_two
from rmeptk.base.monomials import monomials_up_to


@dataclass(frozen=True, eq=False)
class MatrixPolynomial:
    """M(λ) = Σ λ^ω A_ω. Points are (N, k) arrays and vectors (N, n) arrays.

    Attributes
    ----------
    exponents : (T, k) integer ndarray
    stack : (T, rows, n) ndarray
    shapes : tuple of (int, int), optional
        For a system, those of its equations: the blocks on the diagonal. A vector then holds one
        factor for each block.
    """

    exponents: Array
    stack: Array
    shapes: tuple[tuple[int, int], ...] = ()

    @property
    def k(self) -> int:
        return int(self.exponents.shape[1])

    @property
    def rows(self) -> int:
        return int(self.stack.shape[1])

    @property
    def n(self) -> int:
        return int(self.stack.shape[2])

    @cached_property
    def degree(self) -> int:
        return int(self.exponents.sum(axis=1).max())

    @property
    def is_real(self) -> bool:
        return not np.iscomplexobj(self.stack)

    @cached_property
    def row_spans(self) -> list[slice]:
        """The rows of each block."""
        return spans([rows for rows, _ in self.shapes] or [self.rows])

    @cached_property
    def column_spans(self) -> list[slice]:
        """The columns of each block."""
        return spans([n for _, n in self.shapes] or [self.n])

    @property
    def blocks(self) -> "list[MatrixPolynomial]":
        """The equations."""
        return self._blocks if len(self.shapes) > 1 else [self]

    def unit(self, vectors: Array) -> Array:
        """Each factor scaled to norm 1, with its largest entry real and positive."""
        if len(self.shapes) < 2:
            return unit_rows(vectors)
        return np.hstack([unit_rows(vectors[:, span]) for span in self.column_spans])

    def full_stack(self) -> Array:
        """The matrices of all monomials up to the degree, zeros included, in the paper's order."""
        place = {term: i for i, term in enumerate(monomials_up_to(self.k, self.degree))}
        full = np.zeros((len(place), self.rows, self.n), dtype=self.stack.dtype)
        full[[place[tuple(term)] for term in self.exponents.tolist()]] = self.stack
        return full

    def powers(self, points: Array) -> Array:
        """λ^ω, of shape (N, T)."""
        return _monomial_values(points, self._factors)

    def __call__(self, points: Array) -> Array:
        """M(λ), of shape (N, rows, n)."""
        flat: Array = self.powers(points) @ self.stack.reshape(len(self.stack), -1)
        return flat.reshape(len(points), self.rows, self.n)

    def residuals(self, points: Array, vectors: Array) -> Array:
        """M(λ)x, of shape (N, rows)."""
        result: Array = (self.powers(points)[:, None, :] @ self._images(vectors))[:, 0]
        return result

    def derivatives(self, points: Array, vectors: Array) -> Array:
        """The columns ∂M/∂λⱼ·x, of shape (N, rows, k)."""
        terms, variables, factors = self._lowered
        slopes = _monomial_values(points, factors) * self.exponents[terms, variables]
        values = np.zeros((len(points), self.k, len(self.stack)), dtype=slopes.dtype)
        values[:, variables, terms] = slopes
        result: Array = values @ self._images(vectors)
        return result.transpose(0, 2, 1)

    def row_sizes(self, points: Array) -> Array:
        """The size of each row of M near λ, with every |λⱼ| taken as at least 1; (N, rows)."""
        sizes: Array = self.powers(np.maximum(np.abs(points), 1.0)) @ self._row_norms
        return np.where(sizes > 0, sizes, 1.0)

    def weights(self, points: Array) -> Array:
        """Σ |λ^ω| ‖A_ω‖, of shape (N,)."""
        result: Array = self.powers(np.abs(points)) @ self._norms
        return result

    def over_weight(self, points: Array) -> Array:
        """M(λ) / Σ |λ^ω| ‖A_ω‖, also where the monomials are outside the range of doubles."""
        binary = np.frexp(np.abs(points))[1]
        values = self.powers(times_power_of_two(points, -binary)) * self._norms
        shifts = binary @ self.exponents.T
        top = np.where(values != 0, shifts + np.frexp(np.abs(values))[1], -(2**30)).max(axis=1)
        values = times_power_of_two(values, shifts - top[:, None])
        values /= np.maximum(np.abs(values).sum(axis=1, keepdims=True), 0.5)
        units = self.stack / np.where(self._norms, self._norms, 1)[:, None, None]
        return np.tensordot(values, units, axes=1)

    def backward_errors(self, points: Array, vectors: Array) -> Array:
        """‖M(λ)x‖ / Σ |λ^ω| ‖A_ω‖ for unit x, in the worst block; 0 where all terms vanish."""
        if len(self.shapes) > 1:
            pairs = zip(self.blocks, self.column_spans, strict=True)
            each = [block.backward_errors(points, vectors[:, span]) for block, span in pairs]
            return np.asarray(np.max(each, axis=0))
        errors = np.empty(len(points))
        for part in batches(len(points), len(self.stack) * self.rows):
            weights = self.weights(points[part])
            weights[np.isinf(weights)] = np.nan
            residuals = self.residuals(points[part], vectors[part])
            errors[part] = np.linalg.norm(
                residuals / np.where(weights, weights, 1)[:, None], axis=1
            )
        return errors

    def _images(self, vectors: Array) -> Array:
        flat: Array = vectors @ self.stack.reshape(-1, self.n).T
        return flat.reshape(len(vectors), len(self.stack), self.rows)

    @cached_property
    def _blocks(self) -> "list[MatrixPolynomial]":
        blocks = []
        for rows, columns in zip(self.row_spans, self.column_spans, strict=True):
            stack = self.stack[:, rows, columns]
            present = stack.any(axis=(1, 2))
            blocks.append(MatrixPolynomial(self.exponents[present], stack[present]))
        return blocks

    @cached_property
    def _factors(self) -> Array:
        return _factors(self.exponents)

    @cached_property
    def _lowered(self) -> tuple[Array, Array, Array]:
        """Each monomial with each of its variables, and the factors of their quotient."""
        terms, variables = np.nonzero(self.exponents)
        lowered = self.exponents[terms]
        lowered[np.arange(len(terms)), variables] -= 1
        return terms, variables, _factors(lowered)

    @cached_property
    def _norms(self) -> Array:
        norms: Array = np.linalg.svd(self.stack, compute_uv=False)[:, 0]
        return norms

    @cached_property
    def _row_norms(self) -> Array:
        norms: Array = np.linalg.norm(self.stack, axis=2)
        return norms


def unit_rows(vectors: Array) -> Array:
    """The rows scaled to norm 1, with their largest entry real and positive."""
    rows, largest = np.arange(len(vectors)), np.abs(vectors).argmax(axis=1)
    scaled: Array = vectors / vectors[rows, largest][:, None]
    scaled[rows, largest] = 1
    scaled /= np.linalg.norm(scaled, axis=1, keepdims=True)
    return scaled


def _factors(exponents: Array) -> Array:
    """Row r: where the r-th factor λⱼᵉ of each monomial stands in 1, λ₁, …, λₖ, λ₁², …"""
    k = exponents.shape[1]
    places = np.where(exponents, (exponents - 1) * k + np.arange(1, k + 1), 0)
    most = max(1, int(np.count_nonzero(places, axis=1).max(initial=0)))
    return np.sort(places, axis=1)[:, : -most - 1 : -1].T.copy()


def _monomial_values(points: Array, factors: Array) -> Array:
    count, k = points.shape
    table = np.empty(
        (count, 1 + k * (1 + max(0, int(factors[0].max(initial=0)) - 1) // k)), points.dtype
    )
    table[:, 0], table[:, 1 : k + 1] = 1, points
    for start in range(k + 1, table.shape[1], k):
        np.multiply(table[:, start - k : start], points, out=table[:, start : start + k])
    values: Array = table.take(factors[0], axis=1)
    for row in factors[1:]:
        values *= table.take(row, axis=1)
    return values
