"""Newton's method on M(λ)x = 0, cᴴx = 1, for many eigenpairs at once.

A system has one such normalization for each factor of x. With more than n + k − 1 rows it is
the Gauss–Newton method.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches, frozen, solve_each
from rmeptk.numeric.polynomial import MatrixPolynomial, unit_rows

_MAX_STEPS = 12
# Convergence is quadratic, so after a relative step this small the next is below rounding.
_LAST_STEP = 1e-9
#: A relative residual that rounding alone explains.
ROUNDING_LEVEL = 50 * EPS


class Linearized(NamedTuple):
    """M(λ)x and its derivative at N eigenpairs, with each row of M divided by its size.

    Attributes
    ----------
    jacobians : (N, rows + factors, n + k) ndarray
        By x and λ, with the normalizations for c = x in the last rows.
    sides : (N, rows + factors, 1) ndarray
        The residuals, and zeros.
    sizes : (N, rows) ndarray
    """

    jacobians: Array
    sides: Array
    sizes: Array

    @classmethod
    def at(cls, polynomial: MatrixPolynomial, points: Array, vectors: Array) -> "Linearized":
        """Evaluate M and its derivatives once."""
        (_, rows, n), factors = polynomial.stack.shape, polynomial.column_spans
        sizes = polynomial.row_sizes(points)
        jacobians = np.zeros((len(points), rows + len(factors), n + polynomial.k), dtype=complex)
        scales = (1 / sizes)[:, :, None]
        np.multiply(polynomial(points), scales, out=jacobians[:, :rows, :n])
        np.multiply(polynomial.derivatives(points, vectors), scales, out=jacobians[:, :rows, n:])
        sides = jacobians[:, :, :n] @ vectors[:, :, None]
        for row, span in enumerate(factors, rows):
            jacobians[:, row, span] = vectors[:, span].conj()
        return cls(jacobians, sides, sizes)

    @property
    def residuals(self) -> Array:
        """What `relative_residuals` gives."""
        largest: Array = np.abs(self.sides).max(axis=(1, 2))
        return largest

    def steps(self) -> Array:
        """Newton's steps in x and λ, to be subtracted."""
        jacobians, sides = self.jacobians, self.sides
        if jacobians.shape[1] > jacobians.shape[2]:
            unitary, jacobians = np.linalg.qr(jacobians)
            sides = unitary.conj().mT @ sides
        return solve_each(jacobians, sides)[:, :, 0]

    def sensitivities(self, k: int) -> Array:
        """The (N, k, rows) matrices S for which `sides` r move λ by −Sr, to first order."""
        _, equations, unknowns = self.jacobians.shape
        wanted = np.eye(unknowns, k, k - unknowns, dtype=complex)
        if equations == unknowns:
            rows = solve_each(self.jacobians.mT, wanted)
        else:
            unitary, triangle = np.linalg.qr(self.jacobians)
            rows = unitary.conj() @ solve_each(triangle.mT, wanted)
        result: Array = rows.mT[:, :, : self.sizes.shape[1]]
        return result


def null_vectors(polynomial: MatrixPolynomial, points: Array) -> Array:
    """Unit vectors x with M(λ)x ≈ 0, where M(λ) nearly loses rank; real where M(λ) is."""
    return np.concatenate([_null_vectors(block, points) for block in polynomial.blocks], axis=1)


def smallest_singular_vectors(polynomial: MatrixPolynomial, points: Array) -> Array:
    """The unit x that minimize the residual: slower than `null_vectors`, and never off."""
    return np.hstack([_singular_vectors(block, points) for block in polynomial.blocks])


def _null_vectors(polynomial: MatrixPolynomial, points: Array) -> Array:
    rows, n = polynomial.rows, polynomial.n
    # Any fixed columns in general position will do: they make M(λ) square, and still singular.
    border = _border(rows, rows - n + 1)
    vectors = np.empty((len(points), n), dtype=complex)
    for part in batches(len(points), rows * rows):
        matrices = np.empty((part.stop - part.start, rows, rows), dtype=complex)
        matrices[:, :, :n] = _scaled_matrices(polynomial, points[part])
        matrices[:, :, n:] = border[:, 1:]
        vectors[part] = unit_rows(solve_each(matrices, border[:, :1])[:, :n, 0])
    if not (finite := np.isfinite(vectors)).all():
        failed = ~finite.all(axis=1)
        vectors[failed] = _singular_vectors(polynomial, points[failed])
    return vectors


def _singular_vectors(polynomial: MatrixPolynomial, points: Array) -> Array:
    vectors = np.empty((len(points), polynomial.n), dtype=complex)
    for part in batches(len(points), polynomial.rows**2):
        matrices = np.nan_to_num(_scaled_matrices(polynomial, points[part]), posinf=0, neginf=0)
        vectors[part] = np.linalg.svd(matrices, full_matrices=False)[2][:, -1].conj()
    return unit_rows(vectors)


def newton(polynomial: MatrixPolynomial, points: Array, vectors: Array) -> tuple[Array, Array]:
    """Refine eigenpairs; one whose residual would grow is returned as it came."""
    points, vectors = points.astype(complex), vectors.astype(complex)
    for part in batches(len(points), (polynomial.rows + 1) ** 2):
        points[part], vectors[part], _ = refined_batch(polynomial, points[part], vectors[part])
    return points, vectors


def refined_batch(
    polynomial: MatrixPolynomial, points: Array, vectors: Array, chosen: Array | None = None
) -> tuple[Array, Array, Linearized]:
    """`newton` for one batch, or its `chosen` rows, and the linearization at the result."""
    start = Linearized.at(polynomial, points, vectors)
    if chosen is not None and not np.count_nonzero(chosen):
        return points.copy(), vectors.copy(), start
    new_points, new_vectors = _iterate(polynomial, points, vectors, start, chosen)
    end = Linearized.at(polynomial, new_points, new_vectors)
    if not (better := end.residuals <= ROUNDING_LEVEL).all():
        worse = ~(better | (end.residuals <= start.residuals))
        for new, old in zip(
            (new_points, new_vectors, *end), (points, vectors, *start), strict=True
        ):
            new[worse] = old[worse]
    return new_points, new_vectors, end


def relative_residuals(polynomial: MatrixPolynomial, points: Array, vectors: Array) -> Array:
    """The largest entry of M(λ)x, each relative to its row of M."""
    residuals = np.empty(len(points))
    for part in batches(len(points), len(polynomial.stack) * polynomial.rows):
        entries = np.abs(polynomial.residuals(points[part], vectors[part]))
        residuals[part] = np.max(entries / polynomial.row_sizes(points[part]), axis=1)
    return residuals


@lru_cache(maxsize=16)
def _border(rows: int, columns: int) -> Array:
    return frozen(np.random.default_rng(0).standard_normal((rows, columns)))


def _iterate(
    polynomial: MatrixPolynomial,
    points: Array,
    vectors: Array,
    local: Linearized,
    chosen: Array | None,
) -> tuple[Array, Array]:
    n, new_points, new_vectors = polynomial.n, points.copy(), vectors.copy()
    active = np.arange(len(points))
    previous = np.inf if chosen is None else np.where(chosen, np.inf, 0)
    for remaining in reversed(range(_MAX_STEPS)):
        steps = local.steps()
        lengths = np.abs(steps)
        moved, extent = lengths[:, n:].max(axis=1), np.abs(points).max(axis=1)
        length = np.maximum(moved / np.maximum(extent, 1), lengths[:, :n].max(axis=1))
        # Once the steps stop shrinking, they are rounding noise or divergence.
        taken = length < previous
        points, vectors = points - steps[:, n:], polynomial.unit(vectors - steps[:, :n])
        rows = active[taken]
        new_points[rows], new_vectors[rows] = points[taken], vectors[taken]
        again = taken & ((length > _LAST_STEP) | (moved > _LAST_STEP * extent))
        if not (remaining and np.count_nonzero(again)):
            break
        active, points, vectors, previous = (a[again] for a in (active, points, vectors, length))
        local = Linearized.at(polynomial, points, vectors)
    return new_points, new_vectors


def _scaled_matrices(polynomial: MatrixPolynomial, points: Array) -> Array:
    matrices: Array = polynomial(points) * (1 / polynomial.row_sizes(points))[:, :, None]
    return matrices
