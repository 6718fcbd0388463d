"""Every method of `solve`, and `reference`, against SymPy's matrices and `mpmath.eig`."""

import warnings

import mpmath
import numpy as np
import pytest
from hypothesis import strategies as st

from rmeptk import RMEP, InputError, RMEPWarning, reference, solve, symbolic
from rmeptk.testing import assert_spectrum, check_solver, rmeps, systems
from rmeptk.testing.strategies import DEFAULT_KINDS
from tests.properties.effort import check, efforts

DIGITS = 40
FLOAT_METHODS = ["auto", "compression", "projection", "linearization", "macaulay", "homotopy"]


def assert_matched(found, expected, is_near):
    left = list(expected)
    assert len(found) == len(left)
    for row in found:
        near = [i for i, other in enumerate(left) if is_near(row, other)]
        assert near, row
        del left[near[0]]


def has_all_digits(row, other):
    with mpmath.workdps(2 * DIGITS):
        pairs = zip(row, other, strict=True)
        return all(abs(a - b) <= 10.0**-DIGITS * abs(b) for a, b in pairs)


def reference_agrees(problem):
    exact = reference(problem, DIGITS)
    pairs = zip(exact.eigenvalues, exact.multiplicities, strict=True)
    rows = [row for row, times in pairs for _ in range(times)]
    assert_matched(rows, symbolic.eigenvalues(problem, DIGITS), has_all_digits)


@pytest.mark.parametrize("kind", DEFAULT_KINDS)
@efforts(2)
def test_reference_agrees_with_mpmath(kind, examples):
    problems = rmeps(kind, max_eigenvalues=6) | systems(kind, max_eigenvalues=4)
    check(reference_agrees, examples, problems)


@efforts(5)
def test_every_float_method_agrees_with_mpmath(examples):
    def is_near(row, other):
        return np.abs(row - other).max() <= 1e-8 * max(1, np.abs(other).max())

    def methods_agree(problem, seed):
        expected = np.array(symbolic.eigenvalues(problem, 17), dtype=complex)
        for method in FLOAT_METHODS:
            with warnings.catch_warnings(action="error", category=RMEPWarning):
                assert_matched(solve(problem, method, seed=seed).eigenvalues, expected, is_near)

    check(methods_agree, examples, rmeps("generic", max_eigenvalues=10), st.integers(0, 9))


@pytest.mark.parametrize("method", FLOAT_METHODS)
@efforts(4)
def test_every_float_method_is_right_by_mpmath_or_warns(method, examples):
    problems = rmeps(max_eigenvalues=6)
    arguments = {"max_examples": examples, "excused_by": RMEPWarning, "oracle": "mpmath"}
    checked = check_solver(lambda problem: solve(problem, method), problems, **arguments)
    assert checked.excused < checked.problems


def test_the_kit_judges_by_mpmath_alone(monkeypatch):
    monkeypatch.setattr("rmeptk.testing.expectation.with_all", None)
    problem = RMEP.parse("x^3 = x^2")
    assert_spectrum(problem, [[0], [1], [0]], oracle="mpmath")
    assert_spectrum(RMEP.parse("x; x - 1"), [], oracle="mpmath")
    with pytest.raises(AssertionError, match="missing"):
        assert_spectrum(problem, [[0], [1]], oracle="mpmath")
    with pytest.raises(AssertionError, match="missing"):
        check_solver(lambda each: solve(each).eigenvalues[1:], rmeps(n=1, k=1), oracle="mpmath")
    with pytest.raises(InputError, match="exact, mpmath"):
        assert_spectrum(problem, [], oracle="flint")
