"""One equation H(λ)x = 0 at real points λ, and the eigenvalues of the matrix H(λ) by position.

A mode has the index m in an equation if the eigenvalue 0 of H(λ) has m others below it.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import EPS, Array
from rmeptk.errors import InconclusiveError

# Two eigenvalues of H(λ) that differ by less than this, relative to the largest, may be equal.
_INDISTINCT = 100 * EPS
# A perturbation of this many rounding errors splits a multiple eigenvalue.
_PERTURBATION = 1000
# The eigenvalue that stands for 0 must be this many times nearer to 0 than any other.
_CLEARLY_NEAREST = 10
# Up to this order, all eigenvalues of a matrix cost little more than the lowest.
_SMALL_ORDER = 64
# The eigenvectors of H(0) are kept up to this many times ‖H(λ) − H(0)‖ above the one that is
# wanted, and then a few more.
_REACH, _SPARE_VECTORS = 4, 8


class ComplexEigenvalueError(InconclusiveError):
    """An eigenvalue of H(λ) is not real, so it has no position among the others."""


class Eigenpair(NamedTuple):
    """An eigenvalue φ of H(λ), with its vectors.

    Attributes
    ----------
    right, left : (n,) ndarray
        Unit vectors x and y.
    quotients : (k + 1,) ndarray
        The yᴴHⱼx / yᴴx. They are the coefficients of the tangent plane of φ.
    value, noise : float
        φ, and the size of its rounding error.
    """

    right: Array
    left: Array
    quotients: Array
    value: float
    noise: float


class Equation:
    """H(λ) = H₀ + λ₁H₁ + … + λₖHₖ, from the (k + 1, n, n) `stack`. It is Hermitian or real."""

    def __init__(self, stack: Array, is_hermitian: bool) -> None:
        self.stack, self.is_hermitian = stack, is_hermitian
        self.order: int = stack.shape[1]
        self._moduli = np.abs(stack)
        # At λ = 0 every term of a mode may be zero. The square of its vector's error then remains.
        self._least_size = _PERTURBATION * EPS * smallest_row(stack[0])
        self._start: Array = np.random.default_rng(0).standard_normal((self.order,))

    def nearest_eigenpair(
        self, point: Array, shift: float = 0.0, start: Eigenpair | None = None
    ) -> Eigenpair:
        """Two steps of inverse iteration towards the eigenvalue of H(λ) nearest to `shift`."""
        matrix = _combination(self.stack, point)
        matrix.flat[:: self.order + 1] -= shift
        factor, solve = scipy.linalg.get_lapack_funcs(("getrf", "getrs"), (matrix,))
        triangles, rows, zero_pivot = factor(matrix)
        if zero_pivot:
            places = np.flatnonzero(triangles.diagonal() == 0)
            triangles[places, places] = EPS**2 * (np.abs(matrix).max() or 1)

        def iterated(vector: Array, transposed: bool) -> Array:
            for _ in range(2):
                vector = solve(triangles, rows, vector, trans=transposed)[0]
                vector = vector / scipy.linalg.norm(vector, check_finite=False)
            return vector

        right = iterated(start.right if start else self._start, False)
        if self.is_hermitian:
            return self._eigenpair(point, right, right)
        return self._eigenpair(point, right, iterated(start.left if start else self._start, True))

    def eigenpair_at(self, point: Array, index: int) -> Eigenpair:
        """The eigenvalue of H(λ) that has `index` others below it."""
        if not self.is_hermitian:
            rough = self.nearest_eigenpair(point, self._lowest_values(point, index)[index].real)
            return self.nearest_eigenpair(point, rough.value, rough)
        matrix = _combination(self.stack, point)
        values, vectors = np.linalg.eigh(matrix)
        pair = self._eigenpair(point, vectors[:, index], vectors[:, index])
        cluster = np.flatnonzero(
            np.abs(values - values[index]) <= _INDISTINCT * np.abs(values).max()
        )
        if len(cluster) == 1:
            return self.nearest_eigenpair(point, pair.value, pair)
        # Inverse iteration would give the members of a cluster one vector, and rounding errors any.
        # A fixed perturbation gives each member its own, at whichever point it is computed.
        basis = vectors[:, cluster]
        matrix += np.diag(_PERTURBATION * pair.noise * self._start)
        vector = basis @ np.linalg.eigh(basis.conj().T @ matrix @ basis)[1][:, index - cluster[0]]
        return self._eigenpair(point, vector, vector)

    def has_index(self, point: Array, index: int) -> bool:
        """Whether the singular matrix H(λ) clearly has `index` eigenvalues below its 0."""
        return _is_clearly_nearest(self._lowest_values(point, index), index)

    def _eigenpair(self, point: Array, right: Array, left: Array) -> Eigenpair:
        overlap = np.vdot(left, right).real
        quotients = (self.stack @ right @ left.conj()).real / overlap
        sizes = self._moduli @ np.abs(right) @ np.abs(left) / abs(overlap)
        noise = EPS * (sizes[0] + sizes[1:] @ np.abs(point) + self._least_size)
        return Eigenpair(right, left, quotients, quotients[0] + quotients[1:] @ point, noise)

    def _lowest_values(self, point: Array, index: int) -> Array:
        """The eigenvalues of H(λ) by their real parts, at least up to the one after `index`."""
        if self.is_hermitian:
            return np.linalg.eigvalsh(_combination(self.stack, point))
        values: Array = np.sort(np.linalg.eigvals(self._low_part(point, index)))
        if np.abs(values[: index + 1].imag).max() > _INDISTINCT * np.abs(values).max():
            raise ComplexEigenvalueError("a matrix has eigenvalues that are not real")
        return values

    def _low_part(self, point: Array, index: int) -> Array:
        """H(λ) on those eigenvectors of H(0) that matter for its eigenvalues up to `index`."""
        matrix = _combination(self.stack, point)
        if self.order <= _SMALL_ORDER:
            return matrix
        levels, projected = self._in_eigenbasis
        if index >= len(levels):
            return matrix
        change = np.abs(matrix - self.stack[0]).sum(axis=1).max()
        size = np.searchsorted(levels, levels[index] + _REACH * change) + _SPARE_VECTORS
        return _combination(projected[:, :size, :size], point) if size <= len(levels) else matrix

    @cached_property
    def _in_eigenbasis(self) -> tuple[Array, Array]:
        """The lowest eigenvalues of H(0), while real and simple, and the Hⱼ on their vectors."""
        values, left, right = scipy.linalg.eig(self.stack[0], left=True)
        order = np.argsort(values)
        values, left, right = values[order], left[:, order].real, right[:, order].real
        gaps = np.diff(values.real, append=np.inf)
        is_usable = (values.imag == 0) & (gaps > _INDISTINCT * np.abs(values).max())
        size = int(np.logical_and.accumulate(is_usable).sum())
        left, right = left[:, :size], right[:, :size]
        return values[:size].real, (left / np.sum(left * right, axis=0)).T @ self.stack @ right


def smallest_row(matrix: Array) -> float:
    """The size of the smallest row that is not zero; 0 if all are."""
    sizes = np.abs(matrix).max(axis=1)
    return float(min(sizes[sizes > 0], default=0))


def _combination(stack: Array, point: Array) -> Array:
    matrix: Array = np.tensordot(np.append(1.0, point), stack, axes=1)
    return matrix


def _is_clearly_nearest(values: Array, index: int) -> bool:
    """Whether ``values[index]`` is much nearer to 0 than the others."""
    sizes = np.abs(values)
    doubt = _CLEARLY_NEAREST * sizes[index] + _INDISTINCT * sizes.max()
    return bool(np.all(np.delete(sizes, index) > doubt))
