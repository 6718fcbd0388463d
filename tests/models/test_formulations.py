from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
import sympy

from proofs.models.matrices import ARMA21_SERIES
from rmeptk import InputError, RMEPWarning, TooLargeError, count, fit_arma, fit_lti, solve
from rmeptk.models import arma_problem, linear_model_problem, lti_problem

Y = np.random.default_rng(4).standard_normal(11)


def band(coefficients, rows):
    order = len(coefficients)
    return sum(c * np.eye(rows, rows + order, order - i) for i, c in enumerate([1, *coefficients]))


def least_norm(left, right):
    return np.sum(np.linalg.lstsq(right, left @ Y)[0] ** 2)


def check_minimum_is_eigenvalue(problem, cost):
    def rank_gap(point):
        values = np.linalg.svd(problem(point), compute_uv=False)
        return values[-1] / values[0]

    point = scipy.optimize.minimize(cost, np.full(problem.k, 0.1), jac="3-point", tol=1e-11).x
    assert rank_gap(point) < 1e-9
    assert rank_gap(point + 0.05) > 1e-6


@pytest.mark.parametrize(("p", "q"), [(1, 0), (3, 0), (0, 1), (1, 1), (2, 1), (0, 2)])
def test_arma_minimum_is_an_eigenvalue(p, q):
    m = len(Y) - p
    problem = arma_problem(Y, p, q)
    assert problem.shape == ((p + q + 1) * m + p + q, (p + q + 1) * m + 1)
    check_minimum_is_eigenvalue(problem, lambda x: least_norm(band(x[:p], m), band(x[p:], m)))


@pytest.mark.parametrize("compact", [False, True])
@pytest.mark.parametrize("p", [1, 2, 3])
def test_lti_minimum_is_an_eigenvalue(p, compact):
    m = len(Y) - p
    problem = lti_problem(Y, p, compact=compact)
    assert not problem.is_overdetermined
    check_minimum_is_eigenvalue(problem, lambda x: least_norm(band(x, m), band(x, m)))


def test_linear_model_minimum_is_an_eigenvalue():
    rng = np.random.default_rng(1)
    A, C = rng.standard_normal((2, 4, 11)), rng.standard_normal((2, 4, 6))
    C[1, :, :] = np.outer(rng.standard_normal(4), rng.standard_normal(6))
    check_minimum_is_eigenvalue(
        linear_model_problem(Y, A, C), lambda x: least_norm(A[0] + x[0] * A[1], C[0] + x[1] * C[1])
    )


def test_entries_are_exact():
    constant = arma_problem(["0.1", "1/3", 2], 1, 1).exact_coefficients[0, 0]
    assert [constant[i, 0].real for i in range(4)] == [
        Fraction(1, 3),
        2,
        Fraction(1, 10),
        Fraction(1, 3),
    ]
    problem = linear_model_problem([1, "0.1"], [[["1/3", 1]], [[0, 1]]], [[["1/7", 1]]])
    assert problem.exact_coefficients[(0,)][0, 0].real == Fraction(13, 30)
    assert problem.exact_coefficients[(0,)][0, 1].real == Fraction(50, 49)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: arma_problem(Y, 0, 0), "no parameters"),
        (lambda: arma_problem(Y, -1, 1), "non-negative integer"),
        (lambda: arma_problem([1, 2], 2, 1), "too short"),
        (lambda: lti_problem(Y, 0), "positive integer"),
        (lambda: lti_problem(Y[:4], 2, compact=True), "too short"),
        (lambda: lti_problem([1, np.nan, 2], 1), "missing"),
        (lambda: linear_model_problem(Y, [], [np.eye(3)]), "list of matrices"),
        (lambda: linear_model_problem(Y, [np.eye(3)] * 2, [np.eye(3)]), "11 values"),
        (lambda: linear_model_problem(Y, [np.eye(11)] * 2, [np.eye(3)]), "C has 3"),
        (lambda: linear_model_problem(Y, [np.eye(11)] * 2, [np.eye(11, 3)]), "as many columns"),
        (lambda: linear_model_problem(Y, [np.eye(11)], [np.eye(11)]), "no parameters"),
        (lambda: linear_model_problem(Y, [np.eye(11), np.eye(3)], [np.eye(11)]), "differ"),
        (lambda: linear_model_problem(Y, [1j * np.eye(11)] * 2, [np.eye(11)]), "complex"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("compact", [False, True])
def test_a_long_series_is_refused(compact):
    with pytest.raises(TooLargeError, match="entries"):
        lti_problem(np.arange(20_000.0), 2, compact=compact)


@pytest.mark.parametrize("method", ["linearization", "compression"])
def test_the_real_eigenvalues_of_a_general_model_are_its_stationary_points(method):
    y, A, C = (
        [3, 1, -4],
        [np.eye(2, 3, 1), [[1, 2, 0], [0, 1, 1]]],
        [np.eye(2, 3), [[2, 0, 1], [1, 3, 0]]],
    )
    problem = linear_model_problem(y, A, C)
    found = solve(problem, method).eigenvalues
    assert len(found) == count(problem).finite
    real = found[np.abs(found.imag).max(axis=1) < 1e-8].real
    a, g = sympy.symbols("a g")
    r = (sympy.Matrix(A[0].astype(int)) + a * sympy.Matrix(A[1])) * sympy.Matrix(y)
    right = sympy.Matrix(C[0].astype(int)) + g * sympy.Matrix(C[1])
    G = right * right.T
    top = sympy.expand(r.dot(G.adjugate() * r))
    (best,) = sympy.solve(top.diff(a), a)
    slope = sympy.numer(sympy.cancel(sympy.cancel(top.subs(a, best) / G.det()).diff(g)))
    expected = [[float(best.subs(g, x.n(30))), float(x)] for x in sympy.real_roots(slope)]
    assert real[np.argsort(real[:, 1])] == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    "method", ["linearization", "exact", pytest.param("projection", marks=pytest.mark.slow)]
)
def test_each_method_solves_the_papers_problems(method):
    y = [3, 1, -4, 2]
    for problem, total, fit in (
        (arma_problem(y, 1, 1), 35, fit_arma(y, 1, 1)),
        (lti_problem(y, 2), 51, fit_lti(y, 2)),
    ):
        found = solve(problem, method).eigenvalues
        assert len(found) == total
        assert np.abs(found - fit.points[0].parameters).max(axis=1).min() < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize("N", [5, 7])
def test_the_staircase_lists_each_embedded_point_of_arma_2_1_twice(N):
    y, m = np.array(ARMA21_SERIES[:N], dtype=float), N - 2
    with pytest.warns(RMEPWarning, match="dimension 1"):
        found = solve(arma_problem(y, 2, 1), "linearization").eigenvalues
    assert len(found) == (4 * N - 19) + 2 * 2 * m
    lags = np.column_stack([y[1:-1], y[:-2]])
    for root in np.exp(1j * np.pi * np.r_[1 : m + 1, -m:0] / (m + 1)):
        C = band([root * (1 + 1e-8)], m)
        weighted = np.linalg.solve(C @ C.T, lags).T
        limit = [*-np.linalg.solve(weighted @ lags, weighted @ y[2:]), root]
        assert np.sum(np.abs(found - limit).max(axis=1) < 1e-4) == 2
