"""Every method of `solve`, and `reference`, against SymPy's matrices and `mpmath.eig`."""

import warnings

import mpmath
import numpy as np
import pytest
from hypothesis import strategies as st

from rmeptk import RMEPWarning, reference, solve, symbolic
from rmeptk.testing import rmeps, systems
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
@efforts(3)
def test_reference_agrees_with_mpmath(kind, examples):
    problems = rmeps(kind, max_eigenvalues=6) | systems(kind, max_eigenvalues=4)
    check(reference_agrees, examples, problems)


@efforts(10)
def test_every_float_method_agrees_with_mpmath(examples):
    def is_near(row, other):
        return np.abs(row - other).max() <= 1e-8 * max(1, np.abs(other).max())

    def methods_agree(problem, seed):
        expected = np.array(symbolic.eigenvalues(problem, 17), dtype=complex)
        for method in FLOAT_METHODS:
            with warnings.catch_warnings(action="error", category=RMEPWarning):
                assert_matched(solve(problem, method, seed=seed).eigenvalues, expected, is_near)

    check(methods_agree, examples, rmeps("generic", max_eigenvalues=10), st.integers(0, 9))
