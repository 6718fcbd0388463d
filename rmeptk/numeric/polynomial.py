"""A matrix polynomial in doubles, evaluated at many points at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmeptk.base.arrays import Array, batches, norms, spans, times_power_of_two
from rmeptk.problem.monomials import monomials_up_to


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

    @cached_property
    def leading_values(self) -> Array:
        """`values_on_axes` for the terms of the highest degree."""
        return self.values_on_axes(self.degree)

    def values_on_axes(self, degrees: Array | int) -> Array:
        """The singular values of each matrix of λⱼᵈ, with one d, or one for each entry."""
        totals = self.exponents.sum(axis=1)
        leading = (self.stack * (totals[:, None, None] == degrees)).reshape(len(totals), -1)
        matrices = ((totals == self.exponents.T) @ leading).reshape(-1, self.rows, self.n)
        values: Array = np.linalg.svd(matrices, compute_uv=False)
        return values

    def unit(self, vectors: Array) -> Array:
        """Each factor scaled to norm 1, with its largest entry real and positive."""
        if len(self.shapes) < 2:
            return unit_rows(vectors)
        return np.hstack([unit_rows(vectors[:, span]) for span in self.column_spans])

    def with_stack(self, stack: Array) -> "MatrixPolynomial":
        """The polynomial with the same monomials and other matrices."""
        other = MatrixPolynomial(self.exponents, stack, self.shapes)
        vars(other)["_monomials"] = self._monomials
        return other

    def full_stack(self) -> Array:
        """The matrices of all monomials up to the degree, zeros included, in the paper's order."""
        place = {term: i for i, term in enumerate(monomials_up_to(self.k, self.degree))}
        full = np.zeros((len(place), self.rows, self.n), dtype=self.stack.dtype)
        full[[place[tuple(term)] for term in self.exponents.tolist()]] = self.stack
        return full

    def powers(self, points: Array) -> Array:
        """λ^ω, of shape (N, T)."""
        return self._monomials(points)

    def __call__(self, points: Array) -> Array:
        """M(λ), of shape (N, rows, n)."""
        flat: Array = self._monomials(points) @ self.stack.reshape(len(self.stack), -1)
        return flat.reshape(len(points), self.rows, self.n)

    def residuals(self, points: Array, vectors: Array) -> Array:
        """M(λ)x, of shape (N, rows)."""
        result: Array = (self._monomials(points)[:, None, :] @ self._images(vectors))[:, 0]
        return result

    def derivatives(self, points: Array, vectors: Array) -> Array:
        """The columns ∂M/∂λⱼ·x, of shape (N, rows, k)."""
        result: Array = self._monomials.slopes(points) @ self._images(vectors)
        return result.transpose(0, 2, 1)

    def row_sizes(self, points: Array) -> Array:
        """The size of each row of M near λ, with every |λⱼ| taken as at least 1; (N, rows)."""
        sizes: Array = self._monomials(np.maximum(np.abs(points), 1.0)) @ self._row_norms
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
            errors[part] = norms(residuals / np.where(weights, weights, 1)[:, None])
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
    def _monomials(self) -> "_Monomials":
        return _Monomials(self.exponents)

    @cached_property
    def _norms(self) -> Array:
        largest: Array = np.linalg.svd(self.stack, compute_uv=False)[:, 0]
        return largest

    @cached_property
    def _row_norms(self) -> Array:
        return norms(self.stack)


def unit_rows(vectors: Array) -> Array:
    """The rows scaled to norm 1, with their largest entry real and positive."""
    rows, largest = np.arange(len(vectors)), np.abs(vectors).argmax(axis=1)
    scaled: Array = vectors / vectors[rows, largest][:, None]
    scaled[rows, largest] = 1
    scaled /= norms(scaled)[:, None]
    return scaled


class _Monomials:
    """The values of monomials, as products of entries of the table 1, λ₁, …, λₖ, λ₁², …"""

    def __init__(self, exponents: Array) -> None:
        self._exponents = exponents
        self._highest, k = int(exponents.max(initial=1)), exponents.shape[1]
        places = np.where(exponents, (exponents - 1) * k + np.arange(1, k + 1), 0)
        places.sort(axis=1)
        # Row r: where the r-th factor of each monomial stands in the table.
        most = np.count_nonzero(places.any(axis=0)) or 1
        self._factors = list(places[:, : -most - 1 : -1].T.copy())

    def __call__(self, points: Array) -> Array:
        count, k = points.shape
        table = np.empty((count, 1 + k * self._highest), points.dtype)
        table[:, 0], table[:, 1 : k + 1] = 1, points
        for start in range(k + 1, table.shape[1], k):
            np.multiply(table[:, start - k : start], points, out=table[:, start : start + k])
        values: Array = table.take(self._factors[0], axis=1)
        for row in self._factors[1:]:
            values *= table.take(row, axis=1)
        return values

    def slopes(self, points: Array) -> Array:
        """The derivatives by each λⱼ: (N, k, T), or (k, T) if they are constant."""
        if self._highest == len(self._factors) == 1:
            return self._exponents.T
        terms, variables, quotients = self._lowered
        values = np.zeros((len(points), *self._exponents.T.shape), dtype=points.dtype)
        values[:, variables, terms] = quotients(points) * self._exponents[terms, variables]
        return values

    @cached_property
    def _lowered(self) -> "tuple[Array, Array, _Monomials]":
        """Each monomial with each of its variables, and their quotients."""
        terms, variables = self._exponents.nonzero()
        lowered = self._exponents[terms]
        lowered[np.arange(len(terms)), variables] -= 1
        return terms, variables, _Monomials(lowered)
