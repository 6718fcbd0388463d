import numpy as np
import pytest
import scipy.linalg

import rmeptk
from rmeptk import (
    RMEP,
    InconclusiveError,
    InputError,
    NormalRankError,
    OutOfTimeError,
    RMEPWarning,
    TooLargeError,
    solve_near,
)
from rmeptk.numeric.near import shift_invert, sparse_pencils
from tests.numeric.products import problem_of_factors, product_problem
from tests.problems import LINEAR, QUADRATIC, QUADRATIC_PRINTED, distance, random_problem

ITERATIVE = ["sylvester", "sparse"]


def assert_nearest(found, everything, target, count, tol=1e-8):
    """The distances are the least ones, in order, and each point is an eigenvalue."""
    expected = np.sort(np.linalg.norm(everything - np.asarray(target), axis=1))[:count]
    distances = np.linalg.norm(found.eigenvalues - np.asarray(target), axis=1)
    assert distances == pytest.approx(expected, abs=tol * expected.max(initial=1e-3))
    assert found.details["distances"] == pytest.approx(distances, rel=1e-14, abs=0)
    for point in found.eigenvalues:
        assert np.abs(everything - point).max(axis=1).min() <= tol * max(1, np.abs(point).max())
    assert found.backward_errors.max() <= 1e-13


def banded(n, k, d):
    """The rows of a difference matrix times products of linear forms, and the eigenvalues."""
    B = scipy.linalg.convolution_matrix(np.poly(np.ones(k - 1)) if k > 1 else [1.0], n)
    return problem_of_factors(np.random.default_rng(0).standard_normal((len(B), d, k + 1)), B)


@pytest.mark.parametrize(
    ("method", "size"),
    [("sylvester", size) for size in [(20, 2, 1), (7, 2, 2), (3, 2, 3), (1, 2, 6)]]
    + [("sparse", size) for size in [(20, 1, 3), (14, 2, 1), (3, 2, 3), (7, 3, 1), (2, 3, 2)]],
)
@pytest.mark.parametrize(
    "where", ["origin", *(pytest.param(each, marks=pytest.mark.slow) for each in ("off", "on"))]
)
def test_nearest_of_the_full_spectrum(method, size, where):
    problem, k = random_problem(*size), size[1]
    everything = rmeptk.solve(problem).eigenvalues
    target = {"origin": np.zeros(k), "off": np.linspace(1, -0.5j, k), "on": everything[7]}[where]
    found = solve_near(problem, target, 5, method=method)
    assert_nearest(found, everything, target, 5)
    assert found.method == method


@pytest.mark.slow
def test_a_target_outside_the_bulk_needs_a_small_basis():
    problem, target = random_problem(30, 2), [2, -3]
    found = [solve_near(problem, target, 2, seed=seed) for seed in range(3)]
    assert max(each.details["steps"] for each in found) < 130
    assert_nearest(found[0], rmeptk.solve(problem).eigenvalues, target, 2)


@pytest.mark.parametrize("method", ITERATIVE)
@pytest.mark.parametrize("side", [0, 1])
def test_an_ill_conditioned_constant_factor(method, side):
    (problem, everything), rng = product_problem(12, 2), np.random.default_rng(0)
    size = problem.shape[side]
    left, right = np.linalg.qr(rng.standard_normal((2, size, size)))[0]
    factor = left * np.logspace(0, -5, size) @ right
    mixed = RMEP.linear(*(problem.stack @ factor if side else factor @ problem.stack))
    assert_nearest(solve_near(mixed, [0, 0], 3, method=method), everything, [0, 0], 3, tol=1e-6)


@pytest.mark.parametrize("method", ITERATIVE)
@pytest.mark.parametrize("digits", [0, 6])
def test_a_finite_curve_warns_although_rounding_hides_it(method, digits):
    rng = np.random.default_rng(0)
    forms = rng.standard_normal((9, 3))
    forms[1] = forms[0]
    factor = np.logspace(0, -digits, 8)[:, None] * np.linalg.qr(rng.standard_normal((8, 8)))[0]
    problem = RMEP.linear(*(forms.T[:, :, None] * rng.standard_normal((9, 8)) @ factor))
    with pytest.warns(RMEPWarning) as caught:
        solve_near(problem, [0, 0], 3, method=method)
    assert "may be missing: the pencils are singular" in str(caught[0].message)


@pytest.mark.parametrize("method", ITERATIVE)
@pytest.mark.parametrize(("complex_entries", "count"), [(False, 6), (True, 1)])
def test_known_eigenvalues(method, complex_entries, count):
    problem, everything = product_problem(5, 2, 2, complex_entries=complex_entries)
    for target in ([0.3, -0.2], everything[0]):
        assert_nearest(solve_near(problem, target, count, method=method), everything, target, count)


@pytest.mark.parametrize("method", ITERATIVE)
@pytest.mark.parametrize("scales", [(1e3, 1), (1e-6, 1e6), (1e-40, 1e-40)])
def test_distance_is_in_the_given_units(method, scales):
    plain = random_problem(16, 2)
    A, B, C = plain.stack
    everything = rmeptk.solve(plain).eigenvalues * scales
    target = np.array([0.2, -0.1]) * scales
    found = solve_near(RMEP.linear(A, B / scales[0], C / scales[1]), target, 5, method=method)
    expected = everything[np.argsort(np.linalg.norm(everything - target, axis=1))[:5]]
    assert distance(found.eigenvalues.real / scales, expected.real / scales) < 1e-9


@pytest.mark.parametrize("method", ITERATIVE)
def test_a_multiple_eigenvalue_counts_with_its_multiplicity(method):
    rng, lines = np.random.default_rng(0), 4
    forms = rng.integers(-40, 41, (17, 1, 3)) / 8
    forms[:lines, 0, 0] = -forms[:lines, 0, 1:] @ [0.5, 0.25]
    problem, everything = problem_of_factors(forms, rng.integers(-9, 10, (17, 16)) / 1)
    for target in ([0.5, 0.25], [0.45, 0.3]):
        with pytest.warns(RMEPWarning, match="6 eigenvalues may stand for a tight cluster"):
            found = solve_near(problem, target, 9, method=method)
        assert_nearest(found, everything, target, 9)


@pytest.mark.parametrize("method", ITERATIVE)
def test_a_defective_eigenvalue(method):
    forms = np.random.default_rng(0).integers(-40, 41, (7, 2, 3)) / 8
    forms[0, 1] = forms[0, 0]
    problem, everything = problem_of_factors(forms, np.vstack([np.eye(6), np.ones(6)]))
    with pytest.warns(RMEPWarning, match="tight cluster"):
        found = solve_near(problem, everything[0], 6, method=method)
    assert_nearest(found, everything, everything[0], 6, tol=1e-6)


def with_a_cluster(n, gap):
    """The eigenvalues are (aᵢ, bⱼ) for i ≤ j, and the first three aᵢ lie close together."""
    a, b = np.r_[1, 1 + gap, 1 + 2 * gap, 4 : n + 1], 1.25 * np.arange(n)
    upper, lower = np.eye(n + 1, n), np.eye(n + 1, n, -1)
    return RMEP.linear(-upper * a - lower * b, upper, lower), [(x, b[5]) for x in a[:3]]


@pytest.mark.parametrize("method", ITERATIVE)
@pytest.mark.parametrize("gap", [1e-5, 1e-9])
@pytest.mark.parametrize("count", [1, 3])
def test_a_merged_cluster_warns_even_if_one_member_is_asked_for(method, gap, count):
    with pytest.warns(RMEPWarning, match="tight cluster"):
        solve_near(with_a_cluster(8, gap)[0], [0.9, 6.26], count, method=method)


def test_by_default_a_cluster_is_told_apart():
    problem, cluster = with_a_cluster(17, 1e-5)
    assert distance(solve_near(problem, [0.9, 6.26], 3).eigenvalues, cluster) < 1e-12


@pytest.mark.parametrize("method", ITERATIVE)
def test_points_at_infinity(method):
    problem, everything = product_problem(6, 2, 2, degrees=[1] + [2] * 6)
    assert_nearest(solve_near(problem, [0, 0], 6, method=method), everything, [0, 0], 6)


@pytest.mark.parametrize("method", ITERATIVE)
def test_a_curve_at_infinity_warns(method):
    problem, everything = product_problem(7, 2, 2, degrees=[1] * 3 + [2] * 5)
    with pytest.warns(RMEPWarning, match="may be missing: the pencils are singular"):
        found = solve_near(problem, [0, 0], 6, method=method)
    assert_nearest(found, everything, [0, 0], 6)
    assert len(found.warnings) == 1


def test_auto_solves_the_whole_problem_when_in_doubt():
    problem, everything = product_problem(7, 2, 2, degrees=[1] * 3 + [2] * 5)
    found = solve_near(problem, [0, 0], 6)
    assert found.method == "dense"
    assert_nearest(found, everything, [0, 0], 6)


@pytest.mark.parametrize("size", [(60, 1, 2), (24, 2, 1), (7, 2, 2), (7, 3, 1)])
def test_sparse_factorizations(size, monkeypatch):
    (problem, everything), target = banded(*size), [0.1] * size[1]
    monkeypatch.setattr(sparse_pencils, "_DENSE", 1.0)
    assert_nearest(solve_near(problem, target, 4, method="sparse"), everything, target, 4)


@pytest.mark.slow
def test_sparse_least_squares(monkeypatch):
    problem, everything = product_problem(2, 4, 2)
    monkeypatch.setattr(sparse_pencils, "_DENSE", 10.0)
    assert_nearest(solve_near(problem, [0] * 4, 3, method="sparse"), everything, [0] * 4, 3)


def test_a_full_basis_warns(monkeypatch):
    monkeypatch.setattr(shift_invert, "_VECTORS", 0)
    with pytest.warns(RMEPWarning) as caught:
        solve_near(random_problem(30, 2), [1e3, 1e3], 1, method="sylvester")
    assert "far from all of them" in str(caught[-1].message)


@pytest.mark.parametrize("method", ["auto", *ITERATIVE])
def test_more_than_there_are(method):
    with pytest.warns(RMEPWarning) as caught:
        found = solve_near(QUADRATIC, [0, 0], 20, method=method)
    assert "found 12 eigenvalues, fewer than the 20" in str(caught[0].message)
    assert distance(found.eigenvalues, QUADRATIC_PRINTED) < 1e-4


@pytest.mark.parametrize(
    ("size", "method"), [((3, 2), "dense"), ((17, 2), "sylvester"), ((9, 3), "sparse")]
)
def test_choice_of_method_and_seed(size, method):
    problem, target = random_problem(*size), [0] * size[1]
    first, again = (solve_near(problem, target, 3, seed=5) for _ in range(2))
    assert (first.method, first.seed) == (method, 5)
    assert np.array_equal(first.eigenvalues, again.eigenvalues)
    for point, vector in zip(first.eigenvalues, first.eigenvectors, strict=True):
        assert np.linalg.norm(problem(point) @ vector) < 1e-13


def test_one_parameter_takes_a_number():
    problem = RMEP.linear(np.diag([1, 2, 3]), -np.eye(3))
    assert solve_near(problem, 2.4, 2).eigenvalues.tolist() == [[2], [3]]


def test_more_rows():
    problem = RMEP({0: [[-1], [-1]], 1: [[1], [0]], 2: [[0], [1]]})
    assert solve_near(problem, -5, 1).eigenvalues == pytest.approx(1)
    with pytest.raises(InputError, match=r'exactly n . k − 1 rows.*"dense"'):
        solve_near(problem, 0, 1, method="sparse")


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"problem": "hkp1.csv"}, "expected an RMEP"),
        ({"target": 0}, r"shape \(2,\)"),
        ({"target": [[0, 0]]}, r"not \(1, 2\)"),
        ({"target": [0, np.nan]}, "finite"),
        ({"target": [0, 10**400]}, "must be 2 numbers"),
        ({"target": [0, [1]]}, "must be 2 numbers"),
        ({"target": "near"}, "must be 2 numbers"),
        ({"target": None}, "must be 2 numbers"),
        ({"count": 0}, "count must be a positive integer"),
        ({"count": 2.0}, "count must be a positive integer"),
        ({"count": True}, "count must be a positive integer"),
        ({"seed": -1}, "seed must be a non-negative integer"),
        ({"method": "qz"}, "one of auto, sylvester, sparse, dense"),
        ({"time_budget": -1}, "positive number of seconds"),
        ({"problem": random_problem(2, 1), "target": 0, "method": "sylvester"}, '"sparse"'),
    ],
)
def test_bad_arguments(changed, message):
    with pytest.raises(InputError, match=message):
        solve_near(**{"problem": LINEAR, "target": [0, 0], "count": 1, **changed})


def test_deficient_normal_rank():
    stack = random_problem(20, 2).stack.copy()
    stack[:, :, 0] = stack[:, :, 1]
    with pytest.raises(NormalRankError):
        solve_near(RMEP.linear(*stack), [0, 0], 1)


def test_a_huge_target():
    with pytest.raises(InconclusiveError, match=r'too large.*"dense"'):
        solve_near(LINEAR, [1e300, 0], 1, method="sylvester")


def test_limits(monkeypatch):
    with pytest.raises(OutOfTimeError):
        solve_near(random_problem(40, 2), [0, 0], 5, time_budget=1e-9)
    monkeypatch.setenv("RMEPTK_MAX_MEMORY_GB", "1")
    with pytest.raises(TooLargeError, match='"sylvester"'):
        solve_near(random_problem(150, 2), [0, 0], 5, method="sparse")
    with pytest.raises(TooLargeError, match='"homotopy"'):
        solve_near(random_problem(20, 10), [0] * 10, 5)
    with pytest.raises(TooLargeError, match="Ask for fewer"):
        solve_near(random_problem(150, 2), [0, 0], 9000, method="sylvester")


@pytest.mark.slow
def test_a_large_problem():
    problem, everything = product_problem(300, 2, complex_entries=True)
    assert_nearest(solve_near(problem, [0.1, 0.2j], 10), everything, [0.1, 0.2j], 10)


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        (1e17, [3, 2]),
        (1e300, [3, 2]),
        (-1e300, [1, 2]),
        (2.9 + 1e9j, [3, 2]),
        (2.1 - 1e30j, [2, 3]),
    ],
)
def test_distances_that_round_to_one_double_are_told_apart(target, expected):
    problem = RMEP.linear(np.diag([-1, -2, -3]), np.eye(3))
    assert solve_near(problem, target, 2).eigenvalues.ravel() == pytest.approx(expected)


@pytest.mark.parametrize("method", ITERATIVE)
def test_none_is_said_to_be_missing_when_all_are_found(method):
    problem, everything = banded(3, 2, 1)
    with pytest.warns(RMEPWarning, match="found 6 eigenvalues, fewer than the 7") as caught:
        found = solve_near(problem, [0, 0], 7, method=method)
    assert len(caught) == 1
    assert_nearest(found, everything, [0, 0], 6)
