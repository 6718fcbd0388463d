from functools import reduce
from itertools import permutations, product

import numpy as np
import pytest
import sympy

from rmeptk import (
    RMEP,
    InputError,
    NormalRankError,
    OutOfTimeError,
    RMEPWarning,
    TooLargeError,
    square,
    symbolic,
    verify,
)
from rmeptk.problem.monomials import monomials_up_to
from tests.problems import LINEAR, LINEAR_PRINTED, QUADRATIC, QUADRATIC_PRINTED, distance


def integer_equations(shapes, k, d=1, seed=0):
    rng = np.random.default_rng(seed)
    return [{w: rng.integers(-9, 10, shape) for w in monomials_up_to(k, d)} for shape in shapes]


def value(equation, point):
    return sum(np.prod(point ** np.array(w)) * np.asarray(A) for w, A in equation.items())


def determinant_problem(equations):
    """The equations det Wᵢ(λ) = 0, as a problem with one column."""
    symbols = sympy.symbols(f"t:{len(equations)}")
    matrices = [
        sympy.Matrix(sum(sympy.prod(map(pow, symbols, w)) * np.array(A) for w, A in W.items()))
        for W in equations
    ]
    determinants = [W.det(method="berkowitz").expand() for W in matrices]
    return RMEP.from_sympy(sympy.Matrix(determinants), symbols)


def hidden_diagonals(sizes, seed=0):
    """Pencils that are equivalent to diagonal ones, and their eigenvalues."""
    rng = np.random.default_rng(seed)
    diagonals = [rng.standard_normal((n, len(sizes) + 1)) for n in sizes]
    eigenvalues = [
        np.linalg.solve(np.array(rows)[:, 1:], -np.array(rows)[:, 0])
        for rows in product(*diagonals)
    ]
    sides = [rng.standard_normal((2, n, n)) for n in sizes]
    pencils = [[L * d @ R for d in D.T] for D, (L, R) in zip(diagonals, sides, strict=True)]
    return pencils, np.array(eigenvalues)


@pytest.mark.parametrize("sizes", [(4,), (3, 5), (2, 1, 3), (2, 2, 2, 2)])
def test_linear_problems_with_planted_eigenvalues(sizes):
    pencils, expected = hidden_diagonals(sizes)
    result = square.solve(pencils)
    assert distance(result.eigenvalues, expected) < 1e-9
    assert not result.eigenvalues.imag.any()
    assert result.backward_errors.max() < 1e-13
    first, *others = square.operator_determinants(pencils)
    z = result.eigenvectors.T
    assert np.allclose(np.linalg.norm(z, axis=0), 1)
    for j, delta in enumerate(others):
        assert np.allclose(delta @ z, first @ z * result.eigenvalues[:, j], atol=1e-8)


def test_operator_determinants_are_those_of_the_definition():
    pencils = [list(W.values()) for W in integer_equations([(2, 2), (3, 3), (2, 2)], 3)]

    def determinant(columns):
        return sum(
            round(np.linalg.det(np.eye(3)[list(order)]))
            * reduce(np.kron, [V[columns[j]] for V, j in zip(pencils, order, strict=True)])
            for order in permutations(range(3))
        )

    expected = [determinant(c) for c in [(1, 2, 3), (0, 2, 3), (1, 0, 3), (1, 2, 0)]]
    assert np.array_equal(
        square.operator_determinants(pencils), [expected[0], *(-D for D in expected[1:])]
    )


def test_a_mixed_system_is_compressed_as_in_section_6():
    A00, A10, A01, A02 = np.random.default_rng(0).integers(-9, 10, (4, 4, 3))
    tie = [[[0, 0], [1, 0]], np.zeros((2, 2)), np.eye(2), [[0, 1], [0, 0]]]
    L, T = (
        np.array(each(3, 2), dtype=int)
        for each in (symbolic.left_compression, symbolic.right_compression)
    )

    def wedge(X, Y):
        return L @ (np.kron(X, Y) - np.kron(Y, X)) @ T

    zero = np.zeros((6, 6))
    first, _, third, _ = square.operator_determinants([tie, [A00, A10, A01, A02]])
    assert np.array_equal(
        first, np.block([[wedge(A02, A10), wedge(A10, A01)], [zero, wedge(A02, A10)]])
    )
    # The paper prints this one with the opposite sign, which would give −γ.
    assert np.array_equal(-third, np.block([[zero, wedge(A10, A00)], [wedge(A02, A10), zero]]))

    result = square.solve([tie, [A00, A10, A01, A02]])
    problem = RMEP({(0, 0): A00, (1, 0): A10, (0, 1): A01, (0, 2): A02})
    assert verify(problem, result.eigenvalues[:, :2]).verdict == "verified"
    assert np.allclose(result.eigenvalues[:, 2], result.eigenvalues[:, 1] ** 2)


@pytest.mark.parametrize(
    ("shapes", "k", "d", "count"),
    [
        ([(3, 2), (4, 3)], 4, 1, 18),
        ([(2, 2), (4, 2), (1, 1)], 5, 1, 8),
        ([(3, 2), (1, 1)], 3, 2, 24),
    ],
)
def test_mixed_systems_have_distinct_eigenvalues_with_their_factors(shapes, k, d, count):
    equations = integer_equations(shapes, k, d)
    result = square.solve(equations)
    assert len(np.unique(result.eigenvalues.round(6), axis=0)) == len(result) == count
    for equation, factor in zip(equations, result.factors, strict=True):
        for point, x in zip(result.eigenvalues, factor, strict=True):
            assert np.linalg.norm(x) == pytest.approx(1)
            assert np.linalg.norm(value(equation, point) @ x) < 1e-11 * max(1, *abs(point)) ** d


def test_one_rectangular_equation_is_an_rmep():
    assert distance(square.solve([LINEAR]).eigenvalues, LINEAR_PRINTED) < 1e-4
    assert distance(square.solve([QUADRATIC]).eigenvalues, QUADRATIC_PRINTED) < 1e-4


@pytest.mark.parametrize(("shapes", "d"), [([(2, 2), (3, 3)], 2), ([(2, 2), (1, 1)], 3)])
def test_polynomial_problems_against_their_determinants(shapes, d):
    equations = integer_equations(shapes, 2, d)
    result = square.solve(equations)
    assert verify(determinant_problem(equations), result.eigenvalues).verdict == "verified"


@pytest.mark.parametrize("k", [2, 3])
def test_singular_problems_against_their_determinants(k):
    equations = integer_equations([(3, 3)] * 2 + [(1, 1)] * (k - 2), k, seed=k)
    for equation in equations[:2]:
        for exponent, matrix in equation.items():
            matrix[0] *= not any(exponent)
    result = square.solve(equations)
    assert len(result) == 4
    assert result.details["rank_decisions"][0].rank < result.details["matrix_size"] == 9
    assert verify(determinant_problem(equations), result.eigenvalues).verdict == "verified"


def test_scales_of_rows_columns_and_parameters_do_not_matter():
    pencils, expected = hidden_diagonals((3, 2))
    scales = np.array([1, 1e-9, 1e12])[:, None, None]
    first = np.array([[1e20], [1], [1e-15]]) * pencils[0] * np.array([1, 1e-12, 1e7]) * scales
    result = square.solve([first, pencils[1] * scales])
    assert distance(result.eigenvalues * scales.ravel()[1:], expected) < 1e-9
    assert result.backward_errors.max() < 1e-13


def test_complex_and_multiple_eigenvalues():
    jordan = [[[-1j, 1], [0, -1j]], np.eye(2), np.zeros((2, 2))]
    square_root = {(0, 2): [[1]], (1, 0): [[-2]]}
    expected = [(1j, 1 + 1j), (1j, -1 - 1j)] * 2
    assert distance(square.solve([jordan, square_root]).eigenvalues, expected) < 1e-12


def test_a_component_at_which_an_equation_vanishes_is_exactly_zero():
    vanishing = {(1, 0): [[3]], (1, 1): [[1]]}
    result = square.solve([vanishing, *integer_equations([(3, 3)], 2)])
    assert np.sum(result.eigenvalues[:, 0] == 0) == 3
    assert result.backward_errors.max() < 1e-13


def test_an_eigenvalue_past_the_range_of_doubles_warns():
    with pytest.warns(RMEPWarning, match="too large for doubles"):
        square.solve([[[[1e200]], [[1e-200]]]])


def test_a_system_without_eigenvalues():
    result = square.solve([[[[0]], [[1]], [[1]]], [[["1/3"]], [[1]], [[1]]]])
    assert (result.eigenvalues.shape, result.eigenvectors.shape) == ((0, 2), (0, 1))
    assert repr(result).startswith("SystemSpectrum: 0 eigenvalues")
    assert not len(square.solve([{(0,): np.eye(2)}]))


def test_a_curve_of_eigenvalues_warns():
    with pytest.warns(RMEPWarning, match="a set of dimension 1") as caught:
        result = square.solve([{(1, 1): [[1]], (1, 0): [[-1]]}, {(2, 0): [[1]], (1, 0): [[-2]]}])
    assert result.warnings == (str(caught[0].message),)
    assert caught[0].filename == __file__


def test_an_eigenvalue_that_doubles_cannot_see_warns():
    nearly_parallel = [[[[0]], [[1]], [[1]]], [[[1]], [[1]], [["1.00000000000000000001"]]]]
    with pytest.warns(RMEPWarning, match="found 0 eigenvalues.*the problem has 1"):
        square.solve(nearly_parallel)


def test_a_count_that_is_out_of_reach_warns(monkeypatch):
    monkeypatch.setattr("rmeptk.drivers.solve.CHECK_PATIENCE", 1e-9)
    with pytest.warns(RMEPWarning, match="found 1 eigenvalue, and cannot tell how many"):
        square.solve([[np.eye(2), [[1, 1], [1, 1]]]])


def test_eigenvalues_that_doubles_cannot_tell_apart_warn():
    with pytest.warns(RMEPWarning, match="1 distinct, but .* has 2 distinct"):
        square.solve([{0: [["0.99999999999999999999"]], 1: [[-2]], 2: [[1]]}])


def test_an_ill_conditioned_eigenvalue_is_confirmed():
    found = square.solve([[[[1]], [[1]], [[1]]], [[[1]], [[1]], [[1 + 1e-10]]]])
    assert found.eigenvalues.tolist() == [[-1, 0]]


ONE = np.eye(2)


@pytest.mark.parametrize(
    ("equations", "error", "message"),
    [
        (LINEAR, InputError, "a system must be a list of equations"),
        ([], InputError, "a system must be a list of equations"),
        ([3], InputError, "equation 1: an equation must be a list of matrices"),
        ([ONE, ONE], InputError, "equation 1: .* must be a matrix"),
        ([[ONE, ONE, ONE]], InputError, "1 condition on 2 parameters"),
        ([[ONE, ONE], [ONE, ONE]], InputError, "2 conditions on 1 parameter"),
        ([[ONE] * 3, [ONE] * 4], InputError, "equation 2 has 3 parameters, but equation 1 has 2"),
        ([[ONE] * 3, [ONE, ONE, np.eye(3)]], InputError, "equation 2: the shapes differ"),
        ([[ONE, ONE * np.nan]], InputError, "not finite"),
        ([[ONE] * 3, [np.ones((2, 2))] * 3], NormalRankError, "equation 2"),
        ([[0 * ONE] * 2], NormalRankError, "equation 1: every matrix is zero"),
        ([[np.eye(100)] * 4] * 3, TooLargeError, "order 1,000,000"),
    ],
)
def test_bad_systems_are_named(equations, error, message):
    with pytest.raises(error, match=message):
        square.solve(equations)


def test_seed_and_time_budget():
    pencils, _ = hidden_diagonals((3, 3))
    assert np.array_equal(
        square.solve(pencils, 5).eigenvalues, square.solve(pencils, 5).eigenvalues
    )
    with pytest.raises(InputError, match="seed"):
        square.solve(pencils, -1)
    with pytest.raises(OutOfTimeError):
        square.solve(pencils, time_budget=1e-9)
