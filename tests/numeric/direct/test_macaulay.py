from math import comb

import numpy as np
import pytest
import scipy.sparse

import rmeptk
from rmeptk import RMEP, InconclusiveError, OutOfTimeError, TooLargeError, symbolic
from rmeptk.base.progress import time_budget
from rmeptk.numeric.direct.macaulay import generic_degree, macaulay
from rmeptk.numeric.direct.null_space import MacaulayKernel, new_rows
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced
from tests.numeric.products import product_problem
from tests.problems import QUADRATIC, QUADRATIC_PRINTED, distance, random_problem


def unrefined(problem):
    balanced = Balanced(problem)
    found = macaulay(balanced, np.random.default_rng(0))
    return balanced.scaling.from_balanced(found.points), found.details


def system(*equations):
    """One column, from each equation's {exponent: coefficient}."""
    exponents = {exponent for equation in equations for exponent in equation}
    return RMEP({key: [[equation.get(key, 0)] for equation in equations] for key in exponents})


def test_rows_and_null_space_match_the_symbolic_matrix():
    polynomial = MatrixPolynomial(QUADRATIC.exponents, QUADRATIC.stack)
    expected = np.array(symbolic.macaulay_matrix(QUADRATIC, 5).matrix, dtype=float)
    blocks, kernel = [], MacaulayKernel(polynomial)
    for degree in range(2, 6):
        blocks.append(new_rows(polynomial, degree))
        blocks[-1].resize(blocks[-1].shape[0], expected.shape[1])
        kernel.grow()
    assert np.array_equal(scipy.sparse.vstack(blocks).toarray(), expected)
    basis = kernel.rows(5, np.eye(12))
    assert np.abs(expected @ basis).max() < 1e-13
    assert np.abs(basis.T @ basis - np.eye(12)).max() < 1e-13
    assert np.array_equal(kernel.rows(5, np.eye(12), lowest=1), basis[2:])


def test_quadratic_example_of_the_paper():
    found = rmeptk.solve(QUADRATIC, method="macaulay")
    assert distance(found.eigenvalues, QUADRATIC_PRINTED) < 1e-4
    assert found.backward_errors.max() < 1e-14
    assert (found.details["degree"], found.details["matrix_shape"]) == (5, (30, 42))
    by_counting = tuple(2 * comb(m + 2, 2) - 3 * comb(m, 2) for m in range(6))
    assert found.details["nullities"] == found.details["ranks"] == by_counting


@pytest.mark.parametrize("complex_entries", [False, True])
@pytest.mark.parametrize("size", [(1, 1, 1), (4, 1, 3), (1, 3, 2), (5, 2, 1), (2, 2, 3), (3, 4, 1)])
def test_known_eigenvalues_at_the_generic_degree(size, complex_entries):
    problem, expected = product_problem(*size, complex_entries=complex_entries)
    points, details = unrefined(problem)
    assert distance(points, expected) < 1e-7
    assert details["degree"] == details["gap"] == generic_degree(*size)


@pytest.mark.parametrize(
    ("size", "degrees"),
    [((2, 2, 2), [2, 2, 1]), ((3, 2, 2), [2, 2, 1, 1]), ((2, 3, 2), [2, 1, 1, 1])],
)
def test_points_and_curves_at_infinity(size, degrees):
    problem, expected = product_problem(*size, degrees=degrees)
    points, details = unrefined(problem)
    assert distance(points, expected) < 1e-7
    ranks, gap = details["ranks"], details["gap"]
    assert ranks[gap - 1] == ranks[gap] == len(expected) < ranks[-1] == details["nullities"][-1]


def test_a_large_eigenvalue_is_not_taken_for_an_infinite_one():
    # M is triangular, and six of its nine eigenvalues are at infinity.
    problem = RMEP({0: np.diag([-1, -2, 1]), 1: np.diag([1, 1, 1e-3]), 3: np.eye(3, k=1)})
    assert distance(unrefined(problem)[0], [[1], [2], [-1000]]) < 1e-7


def test_multiple_eigenvalue():
    problem = system({(2, 0): 1, (0, 1): 1, (0, 0): -3}, {(1, 0): 8, (0, 2): 1, (0, 0): -12})
    assert distance(unrefined(problem)[0], [(1, 2), (1, 2), (1, 2), (-3, -6)]) < 1e-10


def test_no_eigenvalues():
    parallel = system({(1, 0): 1, (0, 1): 1}, {(1, 0): 1, (0, 1): 1, (0, 0): 1})
    points, details = unrefined(parallel)
    assert points.shape == (0, 2)
    assert details["ranks"][0] == 0


def test_a_false_gap_is_passed_over():
    # The linear rows fix (1, 2) and show a gap at once. Only the shifts of the third rule it out.
    problem = system(
        {(1, 0, 0): 1, (0, 0, 0): -1},
        {(0, 1, 0): 1, (0, 0, 0): -2},
        {(0, 0, 1): 1, (0, 0, 0): -3, (1, 0, 1): 1},
    )
    assert distance(unrefined(problem)[0], [(1, 2, 1.5)]) < 1e-10


def test_a_finite_curve_gives_no_gap():
    line = system({(1, 0): 1, (0, 1): 1}, {(2, 0): 1, (1, 1): 1})
    with pytest.raises(InconclusiveError, match=r'no gap.*infinitely many.*"exact"'):
        unrefined(line)


def test_too_large_is_refused_at_once():
    with pytest.raises(TooLargeError, match=r'degree 40.*"compression"'):
        unrefined(random_problem(18, 5, 2))


def test_memory_is_checked_past_the_generic_degree(monkeypatch):
    monkeypatch.setenv("RMEPTK_MAX_MEMORY_GB", "3e-5")
    line = system({(1, 0): 1, (0, 1): 1}, {(2, 0): 1, (1, 1): 1})
    with pytest.raises(TooLargeError, match=r"degree (?!3)"):
        unrefined(line)


def test_time_budget():
    with pytest.raises(OutOfTimeError), time_budget(1e-9):
        unrefined(QUADRATIC)


@pytest.mark.parametrize("name", ["toymep2", "alsubaie3", "h2f1"])
def test_database(shared, name):
    problem = rmeptk.load(shared / "database" / f"{name}.csv")
    published = rmeptk.load_eigenvalues(shared / "database" / f"{name}.sol")
    assert distance(rmeptk.solve(problem, method="macaulay").eigenvalues, published) < 1e-8
