"""The Vandermonde compression of section 5.3, for any k and degree.

The unknown u holds the monomials λ^α x^β with |α| ≤ a = k(d − 1) and |β| = k. Three kinds of
equations hold at an eigenvalue, and correspond to the paper's three kinds of rows:

- the determinants Dⱼu = λⱼD₀u of `compressed_determinants`;
- the relations: M(λ)x = 0 times any monomial that keeps it among the unknowns;
- the shifts: λⱼ times an entry of u with |α| < a is another entry.

The relations hold no λⱼ, and they are what makes the paper's pencils singular. They are solved
first here, which leaves pencils of the least possible order.
"""

from math import comb
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse

from rmeptk.base.arrays import Array
from rmeptk.counts import compression_size
from rmeptk.numeric.pencils.determinants import compressed_determinants
from rmeptk.numeric.pencils.indexing import monomial_count, product_table, sorted_tuples
from rmeptk.numeric.pencils.staircase import RankDecision, null_space
from rmeptk.numeric.polynomial import MatrixPolynomial

#: A matrix whose reciprocal condition number is below this is left to the staircase algorithm.
NEARLY_SINGULAR = 1e-12


def regular_pencils(polynomial: MatrixPolynomial) -> list[Array] | None:
    """Pencils of order dᵏ·C(n+k−1, k); None if an eigenvalue at infinity shows on the way.

    Without one, the rank of the relations is known in each degree, so they are solved degree by
    degree with small QR factorizations and no rank decision.
    """
    if polynomial.degree == 1:
        return compressed_determinants(polynomial)
    k, d = polynomial.k, polynomial.degree
    width = monomial_count(polynomial.n, k)
    top = k * (d - 1)
    # Degree e of u is u[start[e]:start[e + 1]], and free[e] of these entries are independent.
    start = [0] + [width * comb(e + k, k) for e in range(top + 1)]
    free = width * np.rint(np.polynomial.polynomial.polypow(np.ones(d), k, k)).astype(int)
    offset = np.concatenate([[0], np.cumsum(free)])
    relations = relation_matrix(polynomial)
    height = polynomial.rows * monomial_count(polynomial.n, k - 1)
    basis = np.zeros((start[-1], offset[-1]), dtype=polynomial.stack.dtype)
    np.fill_diagonal(basis[: start[d]], 1)
    for e in range(d, top + 1):
        block = relations[height * comb(e - d + k - 1, k) : height * comb(e - d + k, k)]
        lower = block[:, : start[e]] @ basis[: start[e], : offset[e]]
        solved = _solve_block(block[:, start[e] : start[e + 1]].toarray(), lower, free[e])
        if solved is None:
            return None
        basis[start[e] : start[e + 1], : offset[e + 1]] = solved

    # The free entries of degree e are the coordinates of u along that degree's own kernel.
    pencils = []
    for shift, determinants in zip(shift_table(polynomial), _determinants(polynomial), strict=True):
        pencil = np.empty((offset[-1], offset[-1]), dtype=basis.dtype)
        for e in range(top):
            rows, own = slice(start[e], start[e + 1]), slice(offset[e], offset[e + 1])
            shifted = basis[shift[rows]]
            pencil[own] = shifted if e < d else basis[rows, own].conj().T @ shifted
        pencil[offset[top] :] = determinants @ basis
        pencils.append(pencil)
    return pencils


def singular_pencils(polynomial: MatrixPolynomial) -> tuple[list[Array], list[RankDecision]]:
    """Rectangular pencils that hold for any problem, and the rank decisions that they took."""
    determinants = _determinants(polynomial)
    if polynomial.degree == 1:
        return determinants, []
    relations = relation_matrix(polynomial).toarray()
    if len(relations):
        basis, decision = null_space(relations, np.linalg.norm(relations, axis=1).max())
        decisions = [decision]
    else:
        basis, decisions = np.eye(relations.shape[1]), []
    pairs = zip(shift_table(polynomial), determinants, strict=True)
    return [np.vstack([basis[shift], rows @ basis]) for shift, rows in pairs], decisions


def relation_count(rows: int, n: int, k: int, d: int) -> int:
    """How many relations there are."""
    return rows * monomial_count(n, k - 1) * monomial_count(k + 1, k * (d - 1) - d)


def _determinants(polynomial: MatrixPolynomial) -> list[Array]:
    """The determinants, with rows no larger than those of the shifts."""
    matrices = compressed_determinants(polynomial)
    size = max(1.0, *(np.linalg.norm(matrix, axis=1).max() for matrix in matrices))
    return [matrix / size for matrix in matrices]


def shift_table(polynomial: MatrixPolynomial) -> Array:
    """Row j lists where λⱼ (or 1, for j = 0) times each entry of u with |α| < a stands."""
    k = polynomial.k
    width = monomial_count(polynomial.n, k)
    table = product_table(k + 1, 1, k * (polynomial.degree - 1) - 1)
    shifts: Array = table[:, :, None] * width + np.arange(width)
    return shifts.reshape(k + 1, -1)


def relation_matrix(polynomial: MatrixPolynomial, without: int | None = None) -> Any:
    """The sparse matrix of the relations, by rising degree of the multiplier.

    Multipliers that hold the parameter numbered `without`, if one is given, are left out.
    """
    n, k, d = polynomial.n, polynomial.k, polynomial.degree
    degree = k * (d - 1) - d
    if degree < 0:
        return scipy.sparse.csr_array((0, compression_size(n, k, d)))
    in_parameters, in_vector = product_table(k + 1, degree, d), product_table(n, k - 1, 1)
    if without is not None:
        in_parameters = in_parameters[(sorted_tuples(k + 1, degree) != without + 1).all(axis=1)]
    multipliers = len(in_parameters) * len(in_vector)
    by_row = polynomial.full_stack().transpose(1, 0, 2)
    rows, terms, entries = np.nonzero(by_row)
    # Axes: multiplier in λ, multiplier in x, nonzero entry of M.
    columns = in_parameters[:, None, terms] * monomial_count(n, k) + in_vector[:, entries]
    lengths = np.tile(np.count_nonzero(by_row, axis=(1, 2)), multipliers)
    values = np.tile(by_row[rows, terms, entries], multipliers)
    return scipy.sparse.csr_array(
        (values, columns.ravel(), np.concatenate([[0], np.cumsum(lengths)])),
        (len(lengths), compression_size(n, k, d)),
    )


def _solve_block(leading: Array, lower: Array, nullity: int) -> Array | None:
    """[−leading⁺·lower, kernel of leading], if `leading` has the nullity that it should."""
    rank = leading.shape[1] - nullity
    if rank < len(leading):  # from degree 2d on, the relations have Koszul syzygies
        gram = leading @ leading.conj().T
        pivots = scipy.linalg.get_lapack_funcs("pstrf", (gram,))(gram, tol=0.0)[1]
        leading, lower = leading[pivots[:rank] - 1], lower[pivots[:rank] - 1]
    unitary, triangle = scipy.linalg.qr(leading.conj().T, check_finite=False)
    triangle = triangle[:rank]
    if not scipy.linalg.get_lapack_funcs("trcon", (triangle,))(triangle)[0] > NEARLY_SINGULAR:
        return None
    solved = scipy.linalg.solve_triangular(triangle, lower, trans="C", check_finite=False)
    return np.hstack([unitary[:, :rank] @ -solved, unitary[:, rank:]])
