import numpy as np
import pytest

from rmeptk import RMEP, InputError, RMEPWarning, TooLargeError, solve, verify
from rmeptk.counts import generic_count, projection_size
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.multiplicity import local_multiplicity
from tests.problems import (
    LINEAR,
    LINEAR_PRINTED,
    QUADRATIC,
    QUADRATIC_PRINTED,
    distance,
    random_problem,
)

# Rows 0, 1 and rows 1, 2 are both singular where row 1 vanishes.
FOURTH = np.array([[-5 / 14, -17 / 14]])


@pytest.mark.parametrize(
    "projections",
    [
        "rows",
        [[0, 1], [1, 2]],
        (range(2), (2, 1)),
        np.array([[0, 1], [1, 2]]),
        np.array([np.eye(3)[:2], np.eye(3)[1:]]),
        [[[1, 1, 0], ["1/3", 0, 0]], [1, 2]],
        [[[1j, 1, 0], [1, 2, 0]], [1, 2]],
    ],
)
def test_the_papers_row_selections_give_four_candidates_and_keep_three(projections):
    spectrum = solve(LINEAR, "projection", projections=projections)
    details = spectrum.details
    assert distance(spectrum.eigenvalues, LINEAR_PRINTED) < 1e-4
    assert details["matrix_size"] == 4
    assert distance(details["rejected"], FOURTH) < 1e-12
    smallest = np.linalg.svd(LINEAR(FOURTH[0]), compute_uv=False)[-1]
    assert details["rejected_singular_values"] == pytest.approx([smallest])
    assert len(details["kept_singular_values"]) == 3
    assert details["kept_singular_values"].max() < 1e-12


def test_given_projections_and_rejected_candidates_are_in_the_users_scales():
    rows, scales = np.array([[1e6], [1], [1e-5]]), np.array([1e4, 1e-3])
    A, B, C = rows * LINEAR.stack
    problem = RMEP.linear(A, B / scales[0], C / scales[1])
    # In terms of the unscaled rows r: (r₀, r₁ + r₂) and (r₁ + r₂, r₀ + r₁).
    P = np.array([[[1, 0, 0], [0, 1, 1]], [[0, 1, 1], [1, 1, 0]]]) / rows.T
    spectrum = solve(problem, "projection", projections=P)
    shared = LINEAR.stack[:, 1] + LINEAR.stack[:, 2]
    fourth = np.linalg.solve(shared[1:].T, -shared[0])
    assert distance(spectrum.eigenvalues / scales, LINEAR_PRINTED) < 1e-4
    assert distance(spectrum.details["rejected"] / scales, [fourth]) < 1e-9
    smallest = np.linalg.svd(problem(fourth * scales), compute_uv=False)[-1]
    assert spectrum.details["rejected_singular_values"] == pytest.approx([smallest], rel=1e-6)


def test_the_quadratic_example():
    spectrum = solve(QUADRATIC, "projection")
    assert distance(spectrum.eigenvalues, QUADRATIC_PRINTED) < 1e-4
    assert (spectrum.details["matrix_size"], len(spectrum.details["rejected"])) == (36, 4)


@pytest.mark.parametrize("projections", [None, "rows"])
@pytest.mark.parametrize(
    ("n", "k", "d", "complex_entries"),
    [(6, 2, 1, False), (3, 3, 1, True), (2, 5, 1, False), (1, 3, 1, False), (3, 1, 3, False),
     (3, 2, 2, True), (2, 2, 3, False), (1, 3, 2, False)],
)  # fmt: skip
def test_generic_problems(n, k, d, complex_entries, projections):
    problem = random_problem(n, k, d, complex_entries=complex_entries)
    spectrum = solve(problem, "projection", projections=projections)
    assert verify(problem, spectrum.eigenvalues).verdict == "verified"
    assert spectrum.details["matrix_size"] == projection_size(n, k, d)
    assert len(spectrum.details["rejected"]) == (n * d) ** k - generic_count(n, k, d)


def test_a_multiple_eigenvalue_is_kept_as_often_as_m_has_it():
    _, *B = random_problem(3, 2).stack.round(1) * 10 // 1
    spectrum = solve(RMEP.linear(-B[0] - 2 * B[1], *B), "projection")
    assert distance(spectrum.eigenvalues, [(1, 2)] * 6) < 1e-12
    assert distance(spectrum.details["rejected"], [(1, 2)] * 3) < 1e-12


def test_a_rejected_candidate_next_to_an_eigenvalue_is_no_duplicate():
    # Row 1 vanishes at (0, 0), and an eigenvalue lies within about 1e-5 of that.
    problem = RMEP.linear([[1, 2], [0, 0], [2, 4.00001]], *LINEAR.stack[1:])
    spectrum = solve(problem, "projection", projections="rows")
    assert verify(problem, spectrum.eigenvalues).verdict == "verified"
    assert distance(spectrum.details["rejected"], [(0, 0)]) < 1e-9


def test_row_selections_whose_determinants_share_a_factor_warn():
    # Row 1 is λ·(1, 1), so both determinants vanish on the line λ = 0, which holds an eigenvalue.
    A, B, C = np.array(LINEAR.stack)
    A[1], B[1], C[1] = 0, 1, 0
    problem = RMEP.linear(A, B, C)
    with pytest.warns(RMEPWarning, match="found 1 eigenvalue, but the problem has 2"):
        solve(problem, "projection", projections="rows")
    assert verify(problem, solve(problem, "projection").eigenvalues).verdict == "verified"


@pytest.mark.parametrize(
    ("projections", "message"),
    [
        ("columns", 'must be None, "rows"'),
        (3, 'must be None, "rows"'),
        ([[0, 1]], "need 2 projections, not 1"),
        ([[0, 1], [1, 3]], r"projections\[1\] must list 2 different row numbers from 0 to 2"),
        ([[0, 0], [1, 2]], "different row numbers"),
        ([[0, -1], [1, 2]], "different row numbers"),
        ([[0.0, 1.0], [1, 2]], "different row numbers"),
        ([[], [1, 2]], "different row numbers"),
        ([np.eye(2), [1, 2]], "must be 2 × 3, not 2 × 2"),
        ([np.ones((2, 3)), [1, 2]], "must have full rank 2"),
        ([np.full((2, 3), np.nan), [1, 2]], "not finite"),
        ([None, [1, 2]], "must be a matrix"),
        ([[0, 1], [1, 0]], "together must have rank 3"),
    ],
)
def test_bad_projections_are_named(projections, message):
    with pytest.raises(InputError, match=message):
        solve(LINEAR, "projection", projections=projections)


@pytest.mark.parametrize(
    ("n", "k", "message"), [(30, 5, "order 24,300,000.*compression"), (1, 15, "limit is 14")]
)
def test_too_large_a_problem_is_refused_with_advice(n, k, message):
    with pytest.raises(TooLargeError, match=message):
        solve(random_problem(n, k), "projection")


@pytest.mark.parametrize(
    ("exponents", "entries", "bound", "expected"),
    [
        ([(2, 0), (0, 3)], [[[1], [0]], [[0], [1]]], 9, 6),  # λ² = μ³ = 0
        ([(2, 0), (0, 3)], [[[1], [0]], [[0], [1]]], 4, 4),
        ([(1, 0), (0, 1)], [[[1, 0], [0, 1], [0, 0]], [[0, 0], [1, 0], [0, 1]]], 4, 3),
        ([(0,), (1,)], [[[0, 1], [0, 0]], [[1, 0], [0, 1]]], 5, 2),  # a Jordan block
    ],
)
def test_local_multiplicity(exponents, entries, bound, expected):
    polynomial = MatrixPolynomial(np.array(exponents), np.array(entries, dtype=float))
    assert local_multiplicity(polynomial, np.zeros(polynomial.k, complex), bound) == expected


def test_local_multiplicity_away_from_zero():
    cube = MatrixPolynomial(np.arange(4)[:, None], np.array([-125.0, 75, -15, 1])[:, None, None])
    assert local_multiplicity(cube, np.array([5 + 0j]), 7) == 3
