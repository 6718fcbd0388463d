"""Algorithm 1 and section 5.1 of the paper: k projections of M make a square problem."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import Array, batches, times_power_of_two
from rmeptk.base.neighbours import distinct_rows, nearest, sizes
from rmeptk.base.progress import check_time
from rmeptk.errors import InputError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.direct.linearization import linearized, linearized_shape
from rmeptk.numeric.pencils.operators import require_room, system_eigenvalues
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import NO_EIGENVALUE, Balanced
from rmeptk.numeric.refinement.multiplicity import local_multiplicity
from rmeptk.numeric.refinement.newton import newton, relative_residuals, smallest_singular_vectors
from rmeptk.problem.entries import exact_matrix

# A candidate with a larger relative residual, or that refinement moves further, is rejected.
_WORTH_REFINING = 1e-3
# The relative residual that Newton's method reaches at an eigenvalue, with room to spare.
_CONVERGED = 1e-12
_LABEL = "testing the candidates"
_ADVICE = 'Method "compression" needs less, and "homotopy" far less.'
_CHOICES = 'None, "rows", or a list with a matrix or a list of row numbers for each parameter'


def projection(balanced: Balanced, rng: np.random.Generator, projections: Any = None) -> Candidates:
    """The eigenvalues of the square problem PᵢM(λ)xᵢ = 0 at which M itself loses rank.

    `projections` is None for random Pᵢ with orthonormal rows, "rows" for rows i, …, i + n − 1, or
    a list of k matrices or lists of row numbers, which act on the rows of M as it was given.

    Besides the details of `system_eigenvalues`, `rejected` holds the other eigenvalues of the
    square problem, and `rejected_singular_values` and `kept_singular_values` the smallest
    singular value of M at each candidate, before refinement. All are for M as it was given.
    """
    polynomial = balanced.polynomial
    order = linearized_shape(polynomial)[1]
    shapes = [(order, order)] * polynomial.k
    require_room(shapes, polynomial.stack.itemsize, "Projection", _ADVICE)
    matrices = _projections(balanced, rng, projections)
    if any(map(np.iscomplexobj, matrices)):
        require_room(shapes, np.dtype(complex).itemsize, "Projection", _ADVICE)
    found = system_eigenvalues(
        [
            linearized(MatrixPolynomial(polynomial.exponents, P @ polynomial.stack))
            for P in matrices
        ],
        rng,
    )
    with np.errstate(all="ignore"):
        kept = _are_eigenvalues(polynomial, found.points)
        given = balanced.scaling.from_balanced(found.points)
        smallest = _smallest_singular_values(balanced, given)
    details = {
        **found.details,
        "rejected": given[~kept],
        "rejected_singular_values": smallest[~kept],
        "kept_singular_values": smallest[kept],
    }
    return Candidates(found.points[kept], details)


def _are_eigenvalues(polynomial: MatrixPolynomial, candidates: Array) -> Array:
    """Step 3 of Algorithm 1, without a fixed tolerance between the two kinds of candidate.

    A candidate is kept if Newton's method takes it to an eigenvalue to which no other candidate
    is nearer. A multiple one is kept as often as it is an eigenvalue of M, which can be less
    often than it is one of the square problem.
    """
    kept = np.zeros(len(candidates), dtype=bool)
    if not len(candidates):
        return kept
    first, inverse = distinct_rows(candidates)
    points, copies = candidates[first], np.bincount(inverse)
    vectors = np.empty((len(points), polynomial.n), dtype=complex)
    for part in batches(len(points), polynomial.rows**2):
        check_time(_LABEL)
        vectors[part] = smallest_singular_vectors(polynomial, points[part])
    residuals = relative_residuals(polynomial, points, vectors)
    hopeful = np.flatnonzero((copies == 1) & (residuals < _WORTH_REFINING))
    for part in batches(len(hopeful), polynomial.rows**2):
        check_time(_LABEL)
        tried = hopeful[part]
        limits, refined = newton(polynomial, points[tried], vectors[tried])
        kept[first[tried]] = (
            (relative_residuals(polynomial, limits, refined) < _CONVERGED)
            & (np.abs(limits - points[tried]).max(axis=1) < _WORTH_REFINING * sizes(limits))
            & (nearest(limits, points) == tried)
        )
    for i in np.flatnonzero((copies > 1) & (residuals < NO_EIGENVALUE)):
        check_time(_LABEL)
        multiplicity = local_multiplicity(polynomial, points[i], copies[i])
        kept[np.flatnonzero(inverse == i)[:multiplicity]] = True
    return kept


def _smallest_singular_values(balanced: Balanced, points: Array) -> Array:
    """σₙ(M(λ)) for the given problem; infinite where M(λ) overflows."""
    problem = balanced.problem
    polynomial = MatrixPolynomial(problem.exponents, problem.stack)
    values = np.full(len(points), np.inf)
    for part in batches(len(points), problem.rows * problem.n):
        check_time(_LABEL)
        matrices = polynomial(points[part])
        finite = np.isfinite(matrices).all(axis=(1, 2))
        values[part][finite] = np.linalg.svd(matrices[finite], compute_uv=False)[:, -1]
    return values


def _projections(balanced: Balanced, rng: np.random.Generator, projections: Any) -> list[Array]:
    """The k matrices, with orthonormal rows, for the balanced problem."""
    k, rows, n = balanced.polynomial.k, balanced.polynomial.rows, balanced.polynomial.n
    if projections is None:
        return [np.linalg.qr(rng.standard_normal((rows, n)))[0].T for _ in range(k)]
    if isinstance(projections, str) and projections == "rows":
        return [np.eye(n, rows, i) for i in range(k)]
    if isinstance(projections, np.ndarray) and projections.ndim:
        projections = list(projections)
    if isinstance(projections, str | bytes) or not isinstance(projections, Sequence):
        raise InputError(f"projections must be {_CHOICES}, not {projections!r:.60}")
    if len(projections) != k:
        raise InputError(f"{k} parameters need {k} projections, not {len(projections)}")
    given = [_read(each, f"projections[{i}]", n, rows) for i, each in enumerate(projections)]
    if _rank(np.vstack(given)) < rows:
        raise InputError(
            f"the projections together must have rank {rows}: these lose a combination of the "
            "rows of M, and what is left has infinitely many eigenvalues"
        )
    return [_orthonormal_rows(matrix, balanced.rows) for matrix in given]


def _read(given: Any, name: str, n: int, rows: int) -> Array:
    """One projection as an n × rows matrix of full rank."""
    if isinstance(given, np.ndarray) and given.ndim == 1:
        given = given.tolist()
    if isinstance(given, Sequence) and not isinstance(given, str) and all(map(np.isscalar, given)):
        whole = all(isinstance(i, int | np.integer) and not isinstance(i, bool) for i in given)
        if not (whole and len(given) == len(set(given) & set(range(rows))) == n):
            raise InputError(
                f"{name} must list {n} different row numbers from 0 to {rows - 1}, "
                f"not {given!r:.60}"
            )
        selection: Array = np.eye(rows)[list(given)]
        return selection
    matrix = exact_matrix(given, name).rounded
    if matrix.shape != (n, rows):
        raise InputError(f"{name} must be {n} × {rows}, not {matrix.shape[0]} × {matrix.shape[1]}")
    if _rank(matrix) < n:
        raise InputError(f"{name} must have full rank {n}")
    return matrix


def _rank(matrix: Array) -> int:
    """The numerical rank, whatever the scales of the rows and columns."""
    for axis in (1, 0):
        largest = np.abs(matrix).max(axis=axis, keepdims=True)
        matrix = matrix / np.where(largest, largest, 1)
    return int(np.linalg.matrix_rank(matrix))


def _orthonormal_rows(matrix: Array, powers: Array) -> Array:
    """A basis of the rows of matrix·diag(2^powers), in which small columns stay accurate."""
    exponents = np.where(matrix != 0, np.frexp(np.abs(matrix))[1] + powers, -np.inf)
    scaled = times_power_of_two(matrix, powers - exponents.max(axis=1, keepdims=True).astype(int))
    order = np.argsort(-np.abs(scaled).max(axis=0), kind="stable")
    basis = scipy.linalg.qr(scaled.T[order], mode="economic", pivoting=True)[0]
    result: Array = basis[np.argsort(order)].T
    return result
