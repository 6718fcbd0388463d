"""The block Macaulay null-space method of section 3.2, for any k and degree.

Each eigenvalue puts the vector (x, λ₁x, …, λₖx, λ₁²x, …) into the null space. Eigenvalues at
infinity, points or curves, put vectors there that are zero but for their highest degrees. Once
the rows of some degree add nothing to the rank of those before them, the rows up to that gap
hold the finite eigenvalues alone, and multiplying by λⱼ shifts them among themselves.
"""

from collections.abc import Iterator
from itertools import combinations
from math import comb

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import Array
from rmeptk.base.limits import format_count, require_memory
from rmeptk.base.progress import stage
from rmeptk.counts import generic_count
from rmeptk.errors import InconclusiveError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.direct.null_space import MacaulayKernel
from rmeptk.numeric.pencils.indexing import monomial_count, product_table
from rmeptk.numeric.pencils.joint import joint_eigenvalues
from rmeptk.numeric.pencils.staircase import RankDecision
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced

# Shifts at a true gap miss their identities by rounding errors, and at a false one by order 1.
_CONSISTENT = 1e-6
# The matrix, its copy, both sets of singular vectors and the work space of an SVD.
_SVD_MATRICES = 8
_ADVICE = 'Methods "compression" and "homotopy" need far less.'


def macaulay(balanced: Balanced, rng: np.random.Generator) -> Candidates:
    """Candidates from the null space at the lowest degree that shows a gap.

    Raises
    ------
    TooLargeError
        If the degree of a generic problem, or a higher one that is needed, is past the memory
        limit.
    InconclusiveError
        If no gap appears.
    """
    polynomial = balanced.polynomial
    n, k, d = polynomial.n, polynomial.k, polynomial.degree
    _require_room(polynomial, generic_degree(n, k, d), generic_count(n, k, d))
    kernel = MacaulayKernel(polynomial)
    with stage("growing the Macaulay matrix") as advance:
        while kernel.degree < degree_limit(n, k, d):
            _require_room(polynomial, kernel.degree + 1, kernel.nullities[-1])
            kernel.grow()
            if (found := _from_gap(polynomial, kernel, rng)) is not None:
                return found
            advance(1)
    cause = (
        "rounding errors have blurred its ranks"
        if any(decision.doubtful for decision in kernel.decisions)
        else "the problem may have infinitely many eigenvalues, which rmeptk.count tells, or be "
        "within rounding errors of one that has"
    )
    raise InconclusiveError(
        f"no gap appeared in the null space of the Macaulay matrix up to degree {kernel.degree}, "
        f'where the nullity is {kernel.nullities[-1]:,}: {cause}. Try method "exact" or "homotopy".'
    )


def generic_degree(n: int, k: int, d: int) -> int:
    """The degree that a generic problem needs: n if d = 1, and 2n + 1 if k = d = 2."""
    return d if k == 1 else d * (n + k - 1) - k + 1


def degree_limit(n: int, k: int, d: int) -> int:
    """The degree at which the search for a gap ends.

    For k = 1 no chain at infinity is longer than nd, so this is always enough.
    """
    return 2 * d * (n + k - 1) + 2


def _from_gap(
    polynomial: MatrixPolynomial, kernel: MacaulayKernel, rng: np.random.Generator
) -> Candidates | None:
    """The eigenvalues at the highest gap; None if there is none, or it is a false one."""
    ranks, decisions = [kernel.nullities[-1]], list(kernel.decisions)
    steps = _truncations(polynomial, kernel)
    for gap, coordinates, decision in steps:  # noqa: B007
        ranks.append(decision.rank)
        decisions.append(decision)
        if ranks[-1] == ranks[-2]:
            break
    else:
        return None
    points = np.empty((0, polynomial.k), dtype=complex)
    if ranks[-1]:
        basis = kernel.rows(gap, coordinates)
        pencils = _shift_pencils(polynomial, basis, gap)
        if not _is_consistent(polynomial, pencils, basis[: polynomial.n], rng):
            return None
        points = joint_eigenvalues(pencils, rng)
    ranks += [decision.rank for _, _, decision in steps]
    details = {
        "degree": kernel.degree,
        "matrix_shape": _shape(polynomial, kernel.degree),
        "nullities": tuple(kernel.nullities),
        "ranks": tuple(ranks[-2::-1]),
        "gap": gap,
        "rank_decisions": tuple(decisions),
    }
    return Candidates(points, details)


def _truncations(
    polynomial: MatrixPolynomial, kernel: MacaulayKernel
) -> Iterator[tuple[int, Array, RankDecision]]:
    """From the top: a degree, the null space cut off there, and its rank one degree lower."""
    coordinates = np.eye(kernel.nullities[-1], dtype=polynomial.stack.dtype)
    for degree in range(kernel.degree, -1, -1):
        lower, decision = kernel.truncated(degree, coordinates)
        yield degree, coordinates, decision
        coordinates = lower


def _shift_pencils(polynomial: MatrixPolynomial, basis: Array, gap: int) -> list[Array]:
    """Square D₀, …, Dₖ from the rows below the gap and their shifts. D₀ is triangular."""
    blocks = basis.reshape(-1, polynomial.n, basis.shape[1])
    shifted = (
        blocks[shift].reshape(-1, basis.shape[1])
        for shift in product_table(polynomial.k + 1, 1, gap - 1)
    )
    unitary, triangle = scipy.linalg.qr(next(shifted), mode="economic", check_finite=False)
    return [triangle, *(unitary.conj().T @ rows for rows in shifted)]


def _is_consistent(
    polynomial: MatrixPolynomial, pencils: list[Array], vectors: Array, rng: np.random.Generator
) -> bool:
    """Whether the Gⱼ = D₀⁻¹Dⱼ commute and Σ A_ω X G^ω = 0, for the rows X of degree 0.

    Every finite eigenvalue is a joint one of the Gⱼ at any gap. These identities give the
    converse, with the right multiplicities.
    """
    shifts = [scipy.linalg.solve_triangular(pencils[0], each) for each in pencils[1:]]
    probe = rng.standard_normal(len(pencils[0]))
    probe /= np.linalg.norm(probe)
    scale = max(1.0, *(float(np.linalg.norm(shift @ probe)) for shift in shifts))
    for first, second in combinations(shifts, 2):
        one, other = first @ (second @ probe), second @ (first @ probe)
        if np.linalg.norm(one - other) > _CONSISTENT * max(scale, float(np.linalg.norm(one))):
            return False
    residual, size = np.zeros(polynomial.rows, dtype=vectors.dtype), 0.0
    for exponent, matrix in zip(polynomial.exponents, polynomial.stack, strict=True):
        image = probe
        for j in np.repeat(np.arange(polynomial.k), exponent):
            image = shifts[j] @ image
        residual += matrix @ (vectors @ image)
        size += float(np.linalg.norm(matrix)) * max(1.0, float(np.linalg.norm(image)))
    return bool(np.linalg.norm(residual) <= _CONSISTENT * size)


def _shape(polynomial: MatrixPolynomial, degree: int) -> tuple[int, int]:
    k = polynomial.k
    return (
        polynomial.rows * comb(degree - polynomial.degree + k, k),
        polynomial.n * comb(degree + k, k),
    )


def _require_room(polynomial: MatrixPolynomial, degree: int, nullity: int) -> None:
    """Refuse a degree whose update, stored factors and shifted rows would not fit."""
    k = polynomial.k
    rows, columns = _shape(polynomial, degree)
    height = polynomial.rows * monomial_count(k, degree - polynomial.degree)
    width = nullity + polynomial.n * monomial_count(k, degree)
    factors = (degree - polynomial.degree + 1) * nullity**2
    entries = _SVD_MATRICES * max(height, width) * width + factors + 5 * columns * nullity
    require_memory(
        polynomial.stack.itemsize * entries,
        f"The Macaulay method at degree {degree:,}, with a matrix of {format_count(rows)} × "
        f"{format_count(columns)},",
        _ADVICE,
    )
