"""The floating-point D matrices against the symbolic ones, and the identities of both."""

from itertools import combinations, combinations_with_replacement
from math import prod

import numpy as np
import sympy

from rmeptk import symbolic
from rmeptk.counts import compression_size
from rmeptk.numeric.pencils.determinants import compressed_determinants
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem.monomials import monomials_up_to
from rmeptk.testing import planted_rmeps, rmeps
from tests.properties.changes import exact_matrices
from tests.properties.effort import for_all

WHOLE = ["generic", "sparse"]  # their entries are small integers, which doubles multiply exactly


def in_doubles(problem):
    return np.array(compressed_determinants(MatrixPolynomial(problem.exponents, problem.stack)))


def in_sympy(problem):
    matrices = symbolic.compressed_matrices(problem)
    return np.array([each.tolist() for each in matrices], dtype=complex)


def monomial_vector(problem, point, vector):
    """w: the products λ^α x^β."""
    k, degree = problem.k, problem.degree
    outer = [prod(map(pow, point, powers)) for powers in monomials_up_to(k, k * (degree - 1))]
    return [
        a * prod(factors) for a in outer for factors in combinations_with_replacement(vector, k)
    ]


def eigenvector(problem, point):
    matrix, symbols = problem.to_sympy()
    (at,) = exact_matrices([matrix.xreplace(dict(zip(symbols, point, strict=True))).expand()])
    return list(at.nullspace().to_Matrix().row(0))


def first_eigenpair(planted):
    point = [sympy.Rational(z.real) + sympy.I * sympy.Rational(z.imag) for z in planted.exact[0]]
    return point, eigenvector(planted.problem, point)


@for_all(rmeps(WHOLE, n=(1, 4), k=(1, 4), degree=1, max_eigenvalues=10), quick=10)
def test_linear_problems_get_exactly_the_symbolic_matrices(problem):
    assert np.array_equal(in_doubles(problem), in_sympy(problem))


@for_all(rmeps(degree=1, max_eigenvalues=6), quick=6)
def test_every_kind_gets_them_to_rounding_error(problem):
    sizes = abs(problem.stack).sum(axis=(0, 2))
    row_sizes = np.array([prod(chosen) for chosen in combinations(sizes, problem.k)])
    assert np.all(abs(in_doubles(problem) - in_sympy(problem)) <= 1e-14 * row_sizes[:, None])


@for_all(rmeps(WHOLE, n=(1, 2), degree=(2, 3), max_eigenvalues=12), quick=6)
def test_polynomial_problems_get_the_symbolic_rows_that_come_from_rows_of_m(problem):
    found, expected = in_doubles(problem), in_sympy(problem)
    assert found.shape[2] == compression_size(problem.n, problem.k, problem.degree)
    rows = symbolic.compression.vandermonde_rows(problem.n, problem.k, problem.degree)
    assert np.array_equal(found, expected[:, [max(row) < problem.rows for row in rows]])


@for_all(planted_rmeps(degree=(1, 3)), quick=10)
def test_an_eigenpair_satisfies_the_float_pencils(planted):
    point, vector = ([complex(z) for z in each] for each in first_eigenpair(planted))
    w = np.array(monomial_vector(planted.problem, point, vector))
    first, *others = matrices = in_doubles(planted.problem)
    # The entries are sums of products that may cancel, so the terms set the size of the errors.
    terms = abs(planted.problem.stack).sum() ** planted.problem.k * abs(w).max()
    assert len(matrices) == len(point) + 1
    for value, matrix in zip(point, others, strict=True):
        assert abs(matrix @ w - value * first @ w).max() <= 1e-15 * terms * (1 + abs(value))


@for_all(planted_rmeps(max_eigenvalues=6), quick=6)
def test_an_eigenpair_satisfies_the_symbolic_pencils_exactly(planted):
    point, vector = first_eigenpair(planted)
    w = sympy.Matrix(monomial_vector(planted.problem, point, vector)).expand()
    w, first, *others = exact_matrices([w, *symbolic.compressed_matrices(planted.problem)])
    assert not w.is_zero_matrix
    for value, matrix in zip(point, others, strict=True):
        assert (matrix * w - first * w * sympy.QQ_I.from_sympy(value)).is_zero_matrix


@for_all(rmeps("generic", n=(2, 3), k=(2, 3), degree=1, max_eigenvalues=6), quick=6)
def test_a_generic_problem_has_commuting_quotients(problem):
    first, *others = exact_matrices(symbolic.compressed_matrices(problem))
    for left, right in combinations([first.inv() * each for each in others], 2):
        assert (left * right - right * left).is_zero_matrix
