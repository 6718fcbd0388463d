from itertools import permutations

import numpy as np
import pytest
import sympy
from sympy.combinatorics import Permutation

from rmeptk import InputError, TooLargeError, symbolic
from rmeptk.problem.monomials import monomials_up_to
from tests.problems import LINEAR, LINEAR_PRINTED, QUADRATIC, distance


def integers(rows, n, k, d=1, seed=0):
    rng = np.random.default_rng(seed)
    return {key: rng.integers(-9, 10, (rows, n)) for key in monomials_up_to(k, d)}


def leibniz(blocks):
    total = 0
    for order in permutations(range(len(blocks))):
        term = np.array([[Permutation(order).signature()]], dtype=object)
        for row, column in zip(blocks, order, strict=True):
            term = np.kron(term, np.array(row[column], dtype=object))
        total = total + term
    return total


def deltas_by_definition(rows):
    k = len(rows)
    replaced = [
        [[r[0 if j == i else j] for j in range(1, k + 1)] for r in rows] for i in range(k + 1)
    ]
    return [leibniz(blocks) * (-1 if i else 1) for i, blocks in enumerate(replaced)]


def as_array(matrix):
    return np.array(matrix.to_DM().to_list(), dtype=np.int64)


@pytest.mark.parametrize(
    "shapes",
    [
        [(3, 3)],
        [(2, 2), (3, 3)],
        [(4, 3)],
        [(4, 2)],
        [(4, 1)],
        [(2, 2), (3, 2)],
        [(3, 2), (2, 2)],
        [(3, 2), (2, 1)],
        [(2, 2), (2, 2), (3, 2)],
    ],
    ids=str,
)
def test_square_rectangular_and_mixed_systems_follow_the_definition(shapes):
    k = sum(rows - n + 1 for rows, n in shapes)
    system = [integers(*shape, k, seed=seed) for seed, shape in enumerate(shapes)]
    blocks, L, T = [], [[1]], [[1]]
    for equation, (rows, n) in zip(system, shapes, strict=True):
        blocks += [list(equation.values())] * (rows - n + 1)
        L = np.kron(L, as_array(symbolic.left_compression(n, rows - n + 1)))
        T = np.kron(T, as_array(symbolic.right_compression(n, rows - n + 1)))
    expected = deltas_by_definition(blocks)
    assert [each.tolist() for each in symbolic.operator_determinants(*system)] == [
        each.tolist() for each in expected
    ]
    assert [each.tolist() for each in symbolic.compressed_matrices(*system)] == [
        (L @ each @ T).tolist() for each in expected
    ]


def test_symbols_and_every_kind_of_number_stay_exact():
    t = sympy.Symbol("t")
    for entry in (t, 1 / (1 + t), sympy.sqrt(2), sympy.I / 3, sympy.I * t):
        blocks = [[[[entry, 1]], [[2, entry]]], [[[1], [entry]], [[3], [4]]]]
        difference = symbolic.operator_determinant(blocks) - sympy.Matrix(leibniz(blocks))
        assert difference.applyfunc(sympy.cancel).is_zero_matrix
    D0, D1 = symbolic.compressed_matrices([[[0.1]], [["0.1+2i"]]])
    assert D1[0] == -sympy.Rational(3602879701896397, 2**55)
    assert D0[0] == sympy.Rational(1, 10) + 2 * sympy.I


def test_generic_compressed_matrices_specialize_to_those_of_numbers():
    generic, numbers = symbolic.generic_problem(2, 2), symbolic.MatrixPolynomial(LINEAR)
    values = {
        symbol: value
        for key, matrix in generic.coefficients.items()
        for symbol, value in zip(matrix, numbers.coefficients[key], strict=True)
    }
    found = symbolic.compressed_matrices(generic)
    assert [each.xreplace(values) for each in found] == list(symbolic.compressed_matrices(LINEAR))
    assert found._repr_latex_().count(r"\begin{matrix}") == 3


def test_the_compressed_matrices_give_the_printed_eigenvalues():
    D0, D1, D2 = (np.array(each, dtype=float) for each in symbolic.compressed_matrices(LINEAR))
    first, vectors = np.linalg.eig(np.linalg.solve(D0, D1))
    second = np.diag(np.linalg.solve(D0 @ vectors, D2 @ vectors))
    assert distance(np.column_stack([first, second]), LINEAR_PRINTED) < 1e-4


@pytest.mark.parametrize(("n", "k", "d"), [(2, 1, 3), (2, 2, 2), (1, 3, 2), (2, 2, 3)])
def test_a_polynomial_problem_keeps_each_distinct_row_once(n, k, d):
    problem = integers(n + k - 1, n, k, d)
    compression = symbolic.vandermonde_compression(n, k, d)
    T, L = as_array(compression.T), as_array(compression.L)
    full = [as_array(e) @ T for e in symbolic.operator_determinants(symbolic.linearize(problem))]
    assert [each.tolist() for each in symbolic.compressed_matrices(problem)] == [
        (L @ each).tolist() for each in full
    ]

    def up_to_sign(rows):
        return [max(tuple(row), tuple(-row)) for row in rows if row.any()]

    assert sorted(up_to_sign(L @ np.hstack(full))) == sorted(set(up_to_sign(np.hstack(full))))
    assert (len(L) == T.shape[1]) == (d <= 2 or k == 1)


def test_maximal_minors_are_the_determinants_of_the_row_sets():
    matrix, _ = QUADRATIC.to_sympy()
    expected = [matrix[rows, :].det().expand() for rows in ([0, 1], [0, 2], [1, 2])]
    assert list(symbolic.maximal_minors(QUADRATIC)) == expected
    assert symbolic.maximal_minors(symbolic.generic_problem(1, 3)).shape == (3, 1)
    assert symbolic.maximal_minors([[[2]], [[0]]]) == sympy.Matrix([2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: symbolic.operator_determinants(), "at least one"),
        (lambda: symbolic.compressed_matrices(), "at least one"),
        (lambda: symbolic.operator_determinants(QUADRATIC), "linearize it first"),
        (lambda: symbolic.operator_determinants(LINEAR, LINEAR), "add up to 2, but it is 2, 2"),
        (lambda: symbolic.compressed_matrices(integers(4, 2, 2, 2)), "but it is 3"),
        (lambda: symbolic.compressed_matrices(integers(2, 2, 2), integers(2, 2, 1)), "has 1 par"),
        (lambda: symbolic.operator_determinant([[[[1]], [[1]]]]), "k lists of k"),
        (lambda: symbolic.operator_determinant([[[[1]], [[1, 2]]]] * 2), "block row 1 differ"),
        (lambda: symbolic.maximal_minors(integers(1, 2, 1)), "no minors of order 2"),
    ],
)
def test_bad_systems_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "unit"),
    [
        (lambda: symbolic.operator_determinants(integers(10, 6, 5)), "entries"),
        (lambda: symbolic.compressed_matrices(integers(30, 1, 30)), "products"),
        (lambda: symbolic.compressed_matrices(integers(5, 2, 4, 4)), "entries"),
        (lambda: symbolic.operator_determinants(symbolic.generic_problem(2, 4)), "symbolic terms"),
        (lambda: symbolic.maximal_minors(symbolic.generic_problem(7, 2)), "products"),
    ],
)
def test_large_work_is_refused(call, unit):
    with pytest.raises(TooLargeError, match=f"{unit}, and the limit is"):
        call()
