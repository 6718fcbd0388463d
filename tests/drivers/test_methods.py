"""Every method of `solve`, against the exact oracle."""

from functools import partial

import pytest

from rmeptk import InconclusiveError, RMEPWarning, solve
from rmeptk.drivers.solve import METHODS
from rmeptk.testing import check_solver, rmeps
from rmeptk.testing.strategies import DEFAULT_KINDS

HARD = [kind for kind in DEFAULT_KINDS if kind != "generic"]
ADMISSIONS = (RMEPWarning, InconclusiveError)
# Method "auto" has the property tests to itself.
CHOSEN = [method for method in METHODS if method != "auto"]


def never_warning(problem, method):
    spectrum = solve(problem, method)
    assert not spectrum.warnings
    return spectrum


@pytest.mark.parametrize("method", METHODS)
def test_generic_problems_are_solved_without_a_warning(method):
    problems = rmeps("generic", max_eigenvalues=12)
    checked = check_solver(partial(never_warning, method=method), problems, max_examples=8)
    assert checked.problems == 8


@pytest.mark.parametrize("method", CHOSEN)
def test_hard_problems_are_solved_or_warned_of(method):
    problems = rmeps(HARD, max_eigenvalues=12)
    solver = partial(solve, method=method)
    checked = check_solver(solver, problems, max_examples=14, excused_by=ADMISSIONS)
    assert checked.excused < checked.problems / 2


@pytest.mark.slow
@pytest.mark.parametrize("kind", DEFAULT_KINDS)
@pytest.mark.parametrize("method", METHODS)
def test_many_problems_of_each_kind(method, kind):
    excuses = () if kind == "generic" else ADMISSIONS
    checked = check_solver(partial(solve, method=method), rmeps(kind), seed=1, excused_by=excuses)
    assert checked.excused < checked.problems
