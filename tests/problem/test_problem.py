import pickle
import subprocess
import sys
from fractions import Fraction
from math import comb

import numpy as np
import pytest
import scipy.sparse
import sympy

import rmeptk
from rmeptk import RMEP, InputError, NormalRankError, TooLargeError, counts
from rmeptk.scaling import balance
from tests.problems import LINEAR, QUADRATIC, A, B, C, random_problem, scaled


@pytest.mark.parametrize(
    "convert",
    [
        np.array,
        lambda m: np.array(m, dtype=np.float32),
        scipy.sparse.csr_array,
        scipy.sparse.coo_matrix,
        sympy.Matrix,
        lambda m: [[Fraction(x) for x in row] for row in m],
        lambda m: [[f"{10 * x}e-1" for x in row] for row in m],
    ],
)
def test_every_kind_of_matrix_gives_the_same_problem(convert):
    assert RMEP.linear(*map(convert, (A, B, C))) == LINEAR


def test_entries_are_kept_exactly():
    problem = RMEP({(0,): [["0.1"]], (1,): [[0.1]], (2,): [["1/3-2i"]], (3,): [[10**30 + 1]]})
    matrix, (x,) = problem.to_sympy()
    third = sympy.Rational(1, 3) - 2 * sympy.I
    binary = sympy.Rational(*(0.1).as_integer_ratio())
    expected = sympy.Rational(1, 10) + binary * x + third * x**2 + (10**30 + 1) * x**3
    assert sympy.expand(matrix[0, 0] - expected) == 0
    assert not problem.is_real
    assert RMEP.from_sympy(matrix, [x]) == problem


def test_evaluation():
    assert np.array_equal(LINEAR([2, -1]), np.array(A) + 2 * np.array(B) - np.array(C))
    assert QUADRATIC(np.zeros((4, 5, 2))).shape == (4, 5, 3, 2)
    with pytest.raises(InputError, match="2 components"):
        LINEAR([1, 2, 3])


def test_a_problem_does_not_change_with_its_source():
    source = np.array(A, dtype=float)
    problem = RMEP.linear(source, B, C)
    source[0, 0] = 99
    assert problem == LINEAR
    with pytest.raises(ValueError, match="read-only"):
        problem.coefficients[0, 0][0, 0] = 99


def test_a_problem_travels_to_another_process():
    problem = RMEP({(0,): [["1/3"]], (1,): [[1]]})
    assert pickle.loads(pickle.dumps(problem)) == problem  # noqa: S301


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({}, "mapping"),
        ({(0, 0): A, (1, 0): [[1, 2], [3, 4]]}, "shapes differ"),
        ({(0, 0): [[1, 2], [3, 4]]}, "too few rows"),
        ({(0,): [[np.nan]], (1,): [[1]]}, "(?i)nan|finite"),
        ({(0,): [[np.inf]], (1,): [[1]]}, "(?i)inf|finite"),
        ({(-1,): [[1]]}, "non-negative"),
        ({(0.5,): [[1]]}, "integers"),
        ({(0,): [[1], [1]], (0, 1): [[1], [1]]}, "differ in length"),
        ({(0,): [[sympy.EulerGamma]], (1,): [[1]]}, "(?i)round"),
        ({(0,): [["__import__('os')"]]}, "number"),
        ({(0,): [[1, 2], [3]]}, "row"),
    ],
)
def test_bad_input_names_its_cause(terms, cause):
    with pytest.raises(InputError, match=cause):
        RMEP(terms)


def test_a_zero_problem_and_a_huge_one_are_refused():
    with pytest.raises(NormalRankError):
        RMEP({(1,): [[0]]})
    huge = scipy.sparse.eye_array(10**6)
    with pytest.raises(TooLargeError, match="limit"):
        RMEP.linear(huge, huge)


def test_counts_and_sizes():
    assert [counts.generic_count(n, 2) for n in (2, 10, 50)] == [3, 55, 1275]
    assert counts.generic_count(10, 10) == 92378
    for n in (2, 5):  # section 5: 9n², 3n(3n+1)/2 and 3n(n+1)
        assert counts.projection_size(n, 2, 2) == 9 * n**2
        assert counts.linearization_size(n, 2, 2) == 3 * n * (3 * n + 1) // 2
        assert counts.compression_size(n, 2, 2) == 3 * n * (n + 1)
    assert counts.count_bound(random_problem(3, 3, 2)) == 8 * comb(5, 3)
    assert counts.count_bound(RMEP({(3, 0): [[1], [0]], (0, 2): [[0], [1]]})) == 6


def test_scales_follow_the_parameters_and_ignore_rows_and_columns():
    moved = scaled(QUADRATIC, [1e8, 1, 1e-8], [1e5, 1e-3], np.array([1e8, 1e-8]))
    assert np.allclose(balance(moved).scales / balance(QUADRATIC).scales, [1e8, 1e-8], 1e-6, 0)


def test_import_loads_numpy_and_scipy_at_most():
    code = "import sys, rmeptk; rmeptk.RMEP; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"sympy", "mpmath", "flint", "hypothesis", "typer", "rich", "matplotlib", "numba"}
    assert "numpy" in loaded.stdout.split()
    assert not heavy & set(loaded.stdout.split())
    assert all(hasattr(rmeptk, name) for name in rmeptk.__all__)
