from fractions import Fraction
from math import comb

import numpy as np
import pytest
import sympy

import rmeptk
from rmeptk import InputError, TooLargeError
from rmeptk.models import h2_problem

B, A = [2, -1, 3, 1, 5], [1, 5, 14, 23, 21, 9]


@pytest.mark.parametrize("r", [1, 2, 3])
def test_the_matrix_is_walshs_equation_exactly(r):
    b, a = [0, "1/3", 0.1, 10**20 + 1], [3, "0.7", 5, 2, Fraction(1, 7)]
    matrix, parameters = h2_problem(b, a, r).to_sympy()
    s, x = sympy.Symbol("s"), sympy.symbols("x1:5")
    b, a = ([sympy.Rational(Fraction(each)) / 3 for each in given] for given in (b, a))
    b, a, top, g, below = (
        sympy.Poly(each, s).as_expr() for each in (b, a, x[:r], x[r:], [1, *parameters])
    )
    equation = sympy.Poly(b * below - a * top - below.subs(s, -s) ** 2 * g, s).all_coeffs()
    assert (matrix * sympy.Matrix([1, *x]) - sympy.Matrix(equation)).expand().is_zero_matrix


@pytest.mark.parametrize("r", [1, 2, 3, 4])
def test_the_columns_degrees_give_the_count(r):
    problem, n = h2_problem(B, A, r), 5
    degrees = np.max(problem.stack.any(axis=1) * problem.exponents.sum(axis=1)[:, None], axis=0)
    assert (problem.shape, degrees.tolist()) == ((n + r, n + 1), [1] + [0] * r + [2] * (n - r))
    assert rmeptk.count(problem).finite == sum(2**j * comb(n - r - 1 + j, j) for j in range(r + 1))


def test_each_solution_interpolates_at_its_mirrored_poles():
    def value_and_slope(b, a, s):
        top, below = np.poly1d(b), np.poly1d(a)
        return np.array([top(s), top.deriv()(s) - top(s) * below.deriv()(s) / below(s)]) / below(s)

    spectrum = rmeptk.solve(h2_problem(B, A, 2))
    assert len(spectrum) == 31
    for value, vector in zip(spectrum.eigenvalues, spectrum.eigenvectors, strict=True):
        mirrored = -np.roots([1, *value])
        reduced = value_and_slope(vector[1:3] / vector[0], [1, *value], mirrored)
        assert reduced == pytest.approx(value_and_slope(B, A, mirrored), rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1, 2, 3], [1, 2, 3], 1), InputError, "not strictly proper.*Subtract"),
        (([1, 0, 0, 0], [0, 1, 2, 3], 1), InputError, "degree 3 and the denominator 2"),
        (([0], A, 1), InputError, "numerator is zero"),
        ((B, [], 1), InputError, "denominator is zero"),
        (([1j], A, 1), InputError, "entry 1 of the numerator is complex"),
        ((B, [1, np.inf], 1), InputError, "entry 2 of the denominator: .*not finite"),
        ((B, A, 5), InputError, "order 5 is too high"),
        ((B, A, 0), InputError, "positive integer"),
        ((1, [1] * 2000, 1000), TooLargeError, "entries"),
    ],
)
def test_errors_name_their_cause(arguments, error, message):
    with pytest.raises(error, match=message):
        h2_problem(*arguments)
