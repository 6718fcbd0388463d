"""Newton's method on M(λ)x = 0, cᴴx = 1, for many eigenpairs at once.

A system has one such normalization for each factor of x. With more than n + k − 1 rows it is
the Gauss–Newton method.
"""

from functools import lru_cache

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches, frozen, solve_each
from rmeptk.numeric.polynomial import MatrixPolynomial, unit_rows

_MAX_STEPS = 12
# Convergence is quadratic, so after a relative step this small the next is below rounding.
_LAST_STEP = 1e-9
#: A relative residual that rounding alone explains.
ROUNDING_LEVEL = 50 * EPS


def null_vectors(polynomial: MatrixPolynomial, points: Array) -> Array:
    """Unit vectors x with M(λ)x ≈ 0, where M(λ) nearly loses rank; real where M(λ) is."""
    return np.hstack([_null_vectors(block, points) for block in polynomial.blocks])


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
    failed = ~np.isfinite(vectors).all(axis=1)
    if failed.any():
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
        new_points, new_vectors = _iterate(polynomial, points[part].copy(), vectors[part].copy())
        after = relative_residuals(polynomial, new_points, new_vectors)
        better = after <= ROUNDING_LEVEL
        if not better.all():
            better |= after <= relative_residuals(polynomial, points[part], vectors[part])
        points[part][better], vectors[part][better] = new_points[better], new_vectors[better]
    return points, vectors


def relative_residuals(polynomial: MatrixPolynomial, points: Array, vectors: Array) -> Array:
    """The largest entry of M(λ)x, each relative to its row of M."""
    residuals = np.empty(len(points))
    for part in batches(len(points), len(polynomial.stack) * polynomial.rows):
        entries = np.abs(polynomial.residuals(points[part], vectors[part]))
        residuals[part] = np.max(entries / polynomial.row_sizes(points[part]), axis=1)
    return residuals


def sensitivities(polynomial: MatrixPolynomial, points: Array, vectors: Array) -> Array:
    """The (N, k, rows) matrices S for which a residual r moves λ by −Sr, to first order."""
    jacobians, sizes = _jacobians(polynomial, points, vectors)
    wanted = np.eye(polynomial.n + polynomial.k)[:, polynomial.n :]
    if jacobians.shape[1] == len(wanted):
        rows = solve_each(jacobians.transpose(0, 2, 1), wanted)
    else:
        unitary, triangle = np.linalg.qr(jacobians)
        rows = unitary.conj() @ solve_each(triangle.transpose(0, 2, 1), wanted)
    result: Array = rows.transpose(0, 2, 1)[:, :, : polynomial.rows] / sizes[:, None, :]
    return result


@lru_cache(maxsize=16)
def _border(rows: int, columns: int) -> Array:
    return frozen(np.random.default_rng(0).standard_normal((rows, columns)))


def _iterate(polynomial: MatrixPolynomial, points: Array, vectors: Array) -> tuple[Array, Array]:
    rows, n = polynomial.rows, polynomial.n
    active = np.arange(len(points))
    previous = np.full(len(points), np.inf)
    for _ in range(_MAX_STEPS):
        jacobians = _jacobians(polynomial, points[active], vectors[active])[0]
        sides = np.zeros((*jacobians.shape[:2], 1), dtype=complex)
        sides[:, :rows] = jacobians[:, :rows, :n] @ vectors[active, :, None]
        if jacobians.shape[1] > jacobians.shape[2]:
            unitary, jacobians = np.linalg.qr(jacobians)
            sides = unitary.conj().transpose(0, 2, 1) @ sides
        steps = solve_each(jacobians, sides)[:, :, 0]
        moved = np.abs(steps[:, n:]).max(axis=1)
        extent = np.abs(points[active]).max(axis=1)
        length = np.maximum(moved / np.maximum(extent, 1), np.abs(steps[:, :n]).max(axis=1))
        # Once the steps stop shrinking, they are rounding noise or divergence.
        taken = length < previous[active]
        previous[active] = length
        points[active[taken]] -= steps[taken, n:]
        vectors[active[taken]] = polynomial.unit(vectors[active[taken]] - steps[taken, :n])
        active = active[taken & ((length > _LAST_STEP) | (moved > _LAST_STEP * extent))]
        if not len(active):
            break
    return points, vectors


def _scaled_matrices(polynomial: MatrixPolynomial, points: Array) -> Array:
    matrices: Array = polynomial(points) * (1 / polynomial.row_sizes(points))[:, :, None]
    return matrices


def _jacobians(polynomial: MatrixPolynomial, points: Array, vectors: Array) -> tuple[Array, Array]:
    """The Jacobians for c = x, with each row of M divided by its size, and those sizes."""
    rows, n, factors = polynomial.rows, polynomial.n, polynomial.column_spans
    sizes = polynomial.row_sizes(points)
    jacobians = np.zeros((len(points), rows + len(factors), n + polynomial.k), dtype=complex)
    jacobians[:, :rows, :n] = polynomial(points)
    jacobians[:, :rows, n:] = polynomial.derivatives(points, vectors)
    jacobians[:, :rows] *= (1 / sizes)[:, :, None]
    for row, span in enumerate(factors, rows):
        jacobians[:, row, span] = vectors[:, span].conj()
    return jacobians, sizes
