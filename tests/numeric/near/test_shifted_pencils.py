import numpy as np
import pytest
import scipy.linalg

from rmeptk.numeric.linalg.krylov import Arnoldi
from rmeptk.numeric.linalg.sylvester import Sylvester, _Diagonal, _Triangular
from rmeptk.numeric.near.matrix_free import MatrixFreePencils
from rmeptk.numeric.near.sparse_pencils import SparsePencils, sparse_determinants
from rmeptk.numeric.pencils.determinants import compressed_determinants
from rmeptk.numeric.pencils.indexing import sorted_tuples
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem.monomials import monomials_up_to
from tests.numeric.products import product_problem
from tests.problems import random_problem


def normal(rng, is_complex, *shape):
    real = rng.standard_normal(shape)
    return real + 1j * rng.standard_normal(shape) if is_complex else real


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("m", [1, 7, 70])
def test_sylvester_recovers_a_planted_solution(m, is_complex):
    rng = np.random.default_rng(m)
    (A, C), Z = normal(rng, is_complex, 2, m + 1, m), normal(rng, is_complex, m, m)
    Z += Z.T
    found = Sylvester([(A, C)], rng).solve(A @ Z @ C.T - C @ Z @ A.T)
    assert np.abs(found - Z).max() < 1e-8


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("sizes", [(1, 3), (7, 5), (20, 70)])
def test_sylvester_with_two_square_pencils(sizes, is_complex):
    rng = np.random.default_rng(0)
    (A, C), (B, D) = pencils = [normal(rng, is_complex, 2, m, m) for m in sizes]
    Z = normal(rng, is_complex, *sizes)
    assert np.abs(Sylvester(pencils, rng).solve(A @ Z @ D.T - C @ Z @ B.T) - Z).max() < 1e-8


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("kind", [_Diagonal, _Triangular])
def test_square_sylvester_solvers(kind, is_complex):
    S, T, R = normal(np.random.default_rng(0), is_complex, 3, 110, 110)
    form = kind(S, T)
    found = form.left @ form.solve(form.left_inverse @ R @ form.right) @ form.right_inverse
    assert np.abs(found - scipy.linalg.solve_sylvester(S, -T, R)).max() < 1e-8


def test_a_singular_sylvester_equation_shows_in_its_growth():
    rng = np.random.default_rng(0)
    A, C = rng.standard_normal((2, 9, 8))
    assert Sylvester([(A, C)], rng).growth < 1e4
    A[:, 0] = 2 * C[:, 0]
    assert not Sylvester([(A, C)], rng).growth < 1e12


@pytest.mark.parametrize("size", [(4, 1, 3), (5, 2, 1), (3, 2, 2), (4, 3, 1), (2, 3, 2), (3, 4, 1)])
def test_sparse_determinants_equal_the_dense_ones(size):
    problem = random_problem(*size, complex_entries=True)
    kept = np.random.default_rng(0).random(problem.stack.shape) < 0.5
    polynomial = MatrixPolynomial(problem.exponents, problem.stack * kept)
    pairs = zip(sparse_determinants(polynomial), compressed_determinants(polynomial), strict=True)
    assert max(np.abs(found - expected).max() for found, expected in pairs) < 1e-13


@pytest.mark.parametrize(
    ("kind", "size"),
    [(MatrixFreePencils, size) for size in [(4, 2, 1), (3, 2, 2), (2, 2, 3)]]
    + [(SparsePencils, size) for size in [(3, 1, 3), (2, 2, 3), (3, 3, 1), (2, 3, 2), (2, 4, 2)]],
)
def test_an_eigenvector_is_divided_by_each_form(kind, size):
    (n, k, d), rng = size, np.random.default_rng(0)
    problem, points = product_problem(*size)
    point, centre = points[0], normal(rng, True, k) / 4
    forms = np.linalg.qr(normal(rng, True, k, k))[0]
    pencils = kind(MatrixPolynomial(problem.exponents, problem.stack), centre, forms, rng)
    x = np.linalg.svd(problem(point))[2][-1]
    variables = point - centre if kind is MatrixFreePencils else point
    powers = np.prod(variables ** np.array(monomials_up_to(k, k * (d - 1))), axis=1)
    u = np.kron(powers, np.prod(x[sorted_tuples(n, k)], axis=1)).astype(complex)
    for j, value in enumerate(forms @ (point - centre)):
        assert np.abs(pencils.divide(j, u) * value - u).max() < 1e-8 * np.abs(u).max()
    images = pencils.images(u)
    assert np.abs(images[1:] - point[:, None] * images[0]).max() < 1e-10 * np.abs(images).max()


def test_arnoldi_finds_every_copy_above_the_floor():
    rng = np.random.default_rng(0)
    values = np.concatenate([[5, 5, 5, -4, 3], rng.uniform(-0.5, 0.5, 300)])
    arnoldi = Arnoldi(lambda vector: values * vector, lambda: rng.standard_normal(305), 100)
    arnoldi.advance(100, 2.5)
    while arnoldi.has_found(2.5):
        arnoldi.restart(2.5)
        arnoldi.advance(100, 2.5)
    basis = arnoldi.subspace(2.5)
    assert arnoldi.has_passed(2.5)
    assert np.allclose(np.linalg.eigvalsh(basis * values @ basis.T), [-4, 3, 5, 5, 5])
