from fractions import Fraction
from math import comb

import numpy as np
import pytest
import sympy

import rmeptk
from rmeptk import InputError, TooLargeError
from rmeptk.models import heine_stieltjes_problem


@pytest.mark.parametrize(
    ("points", "charges", "n"),
    [([0, "1/3", 10**20 + 1], ["0.1", 2, Fraction(5, 7)], 3), ([0.1, -2, 5, 7], [1, 2, 3, 0.3], 2)],
)
def test_the_matrix_is_the_differential_equation_exactly(points, charges, n):
    matrix, v = heine_stieltjes_problem(points, charges, n).to_sympy()
    z, x = sympy.Symbol("z"), sympy.symbols(f"x:{n + 1}")
    a, rho = ([sympy.Rational(Fraction(each)) for each in given] for given in (points, charges))
    A, S, V = sympy.prod(z - each for each in a), *(sympy.Poly(c, z).as_expr() for c in (x, v))
    B = sum(charge * sympy.cancel(A / (z - each)) for each, charge in zip(a, rho, strict=True))
    equation = sympy.Poly(A * S.diff(z, 2) + B * S.diff(z) + V * S, z)
    assert (matrix * sympy.Matrix(x) - sympy.Matrix(equation.all_coeffs())).expand().is_zero_matrix


def test_the_zeros_of_each_solution_are_charges_in_equilibrium():
    points, charges, n = np.array([-1, 0, 2]), np.array([0.5, 1, 1.5]), 3
    spectrum = rmeptk.solve(heine_stieltjes_problem(points, charges, n))
    spreads = set()
    for vector in spectrum.eigenvectors:
        zeros = np.roots(vector[np.argmax(np.abs(vector) > 1e-9) :]).real
        for i, zero in enumerate(zeros):
            force = np.sum(charges / (zero - points)) + np.sum(2 / (zero - np.delete(zeros, i)))
            assert force == pytest.approx(0, abs=1e-8)
        spreads.add(tuple(np.histogram(zeros, points)[0]))
    # Stieltjes: one solution for each way to spread at most n zeros over the two gaps.
    assert len(spectrum) == len(spreads) == comb(n + 2, 2)


@pytest.mark.parametrize(("m", "n"), [(2, 0), (3, 0), (2, 5), (4, 3)])
def test_the_size_and_the_count(m, n):
    problem = heine_stieltjes_problem(range(m), "1/2", n)
    assert problem == heine_stieltjes_problem(np.arange(m), np.full(m, 0.5), n)
    assert (problem.shape, problem.k) == ((n + m - 1, n + 1), m - 1)
    assert rmeptk.count(problem).distinct == comb(n + m - 1, m - 1)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1], [1], 2), InputError, "at least 2 points"),
        (([0, 1, "2/2"], 1, 2), InputError, "distinct"),
        (([0, 1j], 1, 2), InputError, "entry 2 of the points is complex"),
        (([0, np.nan], 1, 2), InputError, "entry 2 of the points: .*not finite"),
        ((np.eye(2), 1, 2), InputError, r"not of shape \(2, 2\)"),
        (([0, 1, 2], [1], 2), InputError, "each of the 3 points needs a charge"),
        (([0, 1], [1, 0], 2), InputError, "positive, but entry 2"),
        (([0, 1], None, 2), InputError, "not a number"),
        (([0, 1], 1, -1), InputError, "the degree"),
        (([0, 1], 1, 2.0), InputError, "the degree"),
        (([0, 1], 1, 10**9), TooLargeError, "entries"),
        ((range(2000), 1, 1), TooLargeError, "2,000 points"),
    ],
)
def test_errors_name_their_cause(arguments, error, message):
    with pytest.raises(error, match=message):
        heine_stieltjes_problem(*arguments)
