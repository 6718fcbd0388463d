from fractions import Fraction

import mpmath
import numpy as np
import pytest

from rmeptk import RMEP, InputError, RMEPWarning, solve, verify
from tests.problems import (
    DOUBLE,
    LINE_AND_POINT,
    LINEAR,
    LINEAR_PRINTED,
    QUADRATIC,
    QUADRATIC_PRINTED,
    distance,
    random_problem,
    scaled,
    with_roots,
)

ROOTS = with_roots(-2, 1, 3)


def outcome(report):
    return report.verdict, report.evidence


@pytest.mark.parametrize(
    ("problem", "printed", "real"), [(LINEAR, LINEAR_PRINTED, 3), (QUADRATIC, QUADRATIC_PRINTED, 2)]
)
def test_the_examples_of_the_paper(problem, printed, real):
    report = verify(problem)
    assert outcome(report) == ("verified", "proved")
    assert distance(report.eigenvalues, printed) < 1e-4
    assert report.real.sum() == real
    assert verify(problem, printed, tol=1e-3).verdict == "verified"
    rounded = verify(problem, printed)
    assert outcome(rounded) == ("refuted", "proved")
    assert set(rounded.statuses) == {"inaccurate"}


def test_the_fourth_eigenvalue_of_the_projected_problem_is_spurious():
    report = verify(LINEAR, [*solve(LINEAR).eigenvalues, (-5 / 14, -17 / 14)])
    assert outcome(report) == ("refuted", "proved")
    assert report.statuses == ("correct", "correct", "correct", "spurious")
    assert not len(report.missing)


@pytest.mark.parametrize(
    ("claims", "statuses", "missing"),
    [
        ([3, -2], "correct correct", [1]),
        ([], "", [-2, 1, 3]),
        ([3, -2, 1, 1], "correct correct correct duplicate", []),
        ([3, -2, -2], "correct correct duplicate", [1]),
        ([3, -2, 1.001], "correct correct inaccurate", []),
        ([3, -2, 7j], "correct correct spurious", [1]),
        ([3, -2, 1e308], "correct correct spurious", [1]),
    ],
)
def test_a_wrong_list_is_refuted(claims, statuses, missing):
    report = verify(ROOTS, claims)
    assert outcome(report) == ("refuted", "proved")
    assert report.statuses == tuple(statuses.split())
    assert np.allclose(report.missing, np.reshape(missing, (-1, 1)))


def test_the_tolerance_is_sharp():
    for factor, verdict in ((0.999, "verified"), (1.001, "refuted")):
        for tol in (1e-3, 1e-8, 1e-12):
            assert verify(ROOTS, [-2, 1, 3 + 3 * factor * tol], tol).verdict == verdict
    assert verify(QUADRATIC, tol=1e-15).verdict == "verified"


def test_claims_are_matched_one_to_one():
    # The first claim fits both eigenvalues, and must leave the second its only one.
    close = with_roots(100, Fraction(1001, 10))
    assert verify(close, [100.04, 99.93], tol=1e-3).verdict == "verified"
    assert verify(close, [99.94, 99.93], tol=1e-3).verdict == "refuted"


def test_multiplicity_counts():
    assert outcome(verify(DOUBLE, [(0, 1), (0, 0), (1e-9, 0)])) == ("verified", "proved")
    assert verify(DOUBLE, [(0, 1), (0, 0)]).missing.tolist() == [[0, 0]]
    assert "duplicate" in verify(DOUBLE, [(0, 1), (0, 1), (0, 0)]).statuses


@pytest.mark.parametrize("units", [(1e8, 1e-8), (1e-8, 1e-8), (3, 1e100)])
def test_scaling_changes_no_verdict(units):
    values, units = solve(LINEAR).eigenvalues, np.array(units)
    moved = scaled(LINEAR, [1e-8, 1, 1e8], [1e8, 1], units)
    for error, verdict in ((1e-9, "verified"), (1e-7, "refuted")):
        claims = values + np.array([error, 0])
        here, there = verify(LINEAR, claims), verify(moved, claims * units)
        assert here.verdict == there.verdict == verdict
        assert np.allclose(here.errors, there.errors, rtol=1e-3, atol=0)


@pytest.mark.parametrize("factor", [Fraction(1, 10**30), 1, 10**30])
def test_the_atol_of_a_lone_zero_ignores_scaled_rows(factor):
    line = RMEP({(1,): [[factor]]})
    cross = RMEP({(1, 0): [[factor], [1]], (0, 1): [[factor], [-1]]})
    mixed = RMEP({(0, 0): [[-1], [0]], (1, 0): [[1], [0]], (0, 1): [[0], [factor]]})
    for problem, root in ((line, [0]), (cross, [0, 0]), (mixed, [1, 0])):
        for error, verdict in ((1e-9, "verified"), (1e-7, "refuted")):
            report = verify(problem, [[*root[:-1], error]])
            assert outcome(report) == (verdict, "proved")
            assert report.atol[-1] == 1e-8


@pytest.mark.parametrize("power", [6, 20, 200])
def test_a_huge_eigenvalue_does_not_loosen_the_tolerance_for_the_others(power):
    wide, huge = with_roots(1, 10**power), 10.0**power
    assert outcome(verify(wide, [1 + 1e-7, huge])) == ("refuted", "proved")
    assert outcome(verify(wide, [1 + 1e-9, huge])) == ("verified", "proved")
    assert verify(with_roots(0, 1, 10**power), [0, 1 + 1e-7, huge]).verdict == "refuted"
    assert verify(wide).verdict == verify(wide, solve(wide)).verdict == "verified"


def test_eigenvalues_past_the_range_are_named_as_the_cause():
    wide = RMEP({(0,): [[1]], (1,): [[1e305]], (2,): [[1]]})  # about −1e-305 and −1e305
    report = verify(wide)
    assert report.verdict == "inconclusive"
    assert "above 1e+300 times the problem's own scale" in report.reason
    with pytest.warns(RMEPWarning, match="1 eigenvalue lost digits: too small"):
        solve(RMEP({(0,): [[1e-300]], (1,): [[1e300]]}))  # −1e-600


def test_masked_claims_and_huge_arguments():
    with pytest.raises(InputError, match="masked"):
        verify(ROOTS, np.ma.array([-2, 1, 3], mask=[0, 1, 0]))
    with pytest.raises(InputError, match="tol must be"):
        verify(ROOTS, tol=10**400)
    assert verify(ROOTS, time_budget=10**400).verdict == "verified"


def test_only_a_real_problem_has_real_eigenvalues():
    report = verify(RMEP({(0,): [[-(3 + 1e-14j)]], (1,): [[1]]}))
    assert report.verdict == "verified"
    assert not report.real.any()
    assert not report.enclosures[0].real
    assert report.eigenvalues[0, 0].imag == pytest.approx(1e-14, rel=1e-3, abs=0)
    # (λ − 3)² + 1e-40 is real, and its roots are not.
    nearly = RMEP({(0,): [[9 + Fraction(1, 10**40)]], (1,): [[-6]], (2,): [[1]]})
    assert verify(nearly).real.tolist() == [False, False]


def test_eigenvalues_1e_20_apart_get_disjoint_enclosures():
    gap = Fraction(1, 10**20)
    report = verify(with_roots(1, 1 + gap))
    assert outcome(report) == ("verified", "proved")
    (low, low_radius), (high, high_radius) = sorted(
        [Fraction(*mpmath.libmp.to_rational(x._mpf_)) for x in (e.center[0].real, e.radii[0])]
        for e in report.enclosures
    )
    assert abs(low - 1) <= low_radius < gap / 4
    assert abs(high - 1 - gap) <= high_radius < gap / 4


def test_a_curve_is_never_verified():
    assert verify(LINE_AND_POINT).verdict == "inconclusive"
    assert "dimension 1" in verify(LINE_AND_POINT).reason
    assert verify(LINE_AND_POINT, [(1, 2), (0, 5)]).statuses == ("correct", "undecided")
    assert verify(LINE_AND_POINT, [(1, 2), (4, 5)]).statuses == ("correct", "spurious")
    assert verify(LINE_AND_POINT, [(0, 5)]).missing.tolist() == [[1, 2]]


def test_no_eigenvalues():
    parallel_lines = RMEP.linear([[1], [2]], [[1], [1]], [[1], [1]])
    assert outcome(verify(parallel_lines, [])) == ("verified", "proved")
    assert verify(parallel_lines, [(1e17, -1e17)]).verdict == "refuted"


def test_extra_rows_are_taken_exactly_and_the_difference_is_explained():
    problem = RMEP({(2,): [[1], [0]], (1,): [[0], [1]], (0,): [[-3], [-(3**0.5)]]})
    claimed, own = verify(problem, [3**0.5]), verify(problem)
    assert claimed.verdict == "refuted"
    assert "1 of the wrong claims hold to rounding error" in claimed.reason
    assert own.verdict == "verified"
    assert "solve lists 1 more" in own.reason


def test_a_spent_budget_is_inconclusive():
    report = verify(random_problem(4, 2, 2), time_budget=1e-9)
    assert report.verdict == "inconclusive"
    assert "time budget" in report.reason


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"claimed": [[1, 2, 3]]}, "2 components"),
        ({"claimed": [[1, 2], [3]]}, "2 in each row"),
        ({"claimed": "file.sol"}, "numbers"),
        ({"tol": 0}, "tol"),
        ({"tol": float("nan")}, "tol"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        verify(LINEAR, **arguments)
