"""Parts of a list, lists with many digits, and lists with rows that are not finite."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.linalg

from rmeptk import RMEP, InputError, verify
from tests.cli.running import LINEAR_FILE, LINEAR_SOLUTION, run
from tests.problems import bidiagonal, with_roots

TRIANGLE, _ = bidiagonal((1, 2, 3), (4, 5, 6))
ROOT_OF_TWO = RMEP({(0,): [[-2]], (2,): [[1]]})


def outcome(report):
    return report.verdict, report.evidence


def test_a_part_is_proved_without_solving(monkeypatch):
    monkeypatch.setattr("rmeptk.drivers.certify.ALL_STEPS", None)
    report = verify(TRIANGLE, [[1, 5], [3, 6]], complete=False)
    assert (*outcome(report), report.complete) == ("verified", "proved", False)
    assert "Completeness was not checked" in report.reason
    assert not len(report.missing)


def test_a_part_that_is_the_whole_is_not_called_complete():
    assert not verify(with_roots(1, 2), [[1], [2]], complete=False).complete


@pytest.mark.parametrize(
    ("claims", "fault"),
    [
        ([[1, 5], [1, 5]], "duplicate"),
        ([[1, 5], [1 + 1e-12, 5]], "duplicate"),
        ([[1, 5], [3, 6.0001]], "inaccurate"),
        ([[1, 5], [30, -40]], "spurious"),
    ],
)
def test_a_wrong_part_is_refuted(claims, fault):
    report = verify(TRIANGLE, claims, complete=False)
    assert outcome(report) == ("refuted", "proved")
    assert sorted(report.statuses) == sorted(["correct", fault])


def test_a_multiple_eigenvalue_in_a_part_is_undecided():
    report = verify(with_roots(1, 1, 2), [[1], [2]], complete=False)
    assert (report.verdict, *report.statuses) == ("inconclusive", "undecided", "correct")
    assert "may be multiple" in report.reason


def test_a_part_does_not_excuse_what_the_whole_refutes():
    problem = RMEP.parse("[x - (1 - y)*(y - 2 + 1e-12); (y - 1)*(y - 2)]")  # (0, 1), (-1e-12, 2)
    assert verify(problem, [[5e-9, 1], [-1e-12, 2]]).verdict == "refuted"
    report = verify(problem, [[5e-9, 1]], complete=False)
    assert (report.verdict, "atol" in report.reason) == ("refuted", True)
    assert verify(problem, [[1e-17, 1]], complete=False).verdict == "verified"
    assert verify(problem, [[5e-9, 1]], atol=1e-8, complete=False).verdict == "verified"


@pytest.mark.parametrize("claims", [None, [], [[np.inf, 1]]])
def test_a_part_needs_a_claim(claims):
    with pytest.raises(InputError, match="at least one finite claim"):
        verify(TRIANGLE, claims, complete=False)


def test_the_command_takes_a_part(tmp_path):
    part = tmp_path / "part.sol"
    part.write_text(LINEAR_SOLUTION.read_text().splitlines()[0])
    assert run("verify", LINEAR_FILE, part, "--tol", 1e-4).status == 1
    done = run("verify", LINEAR_FILE, part, "--tol", 1e-4, "--partial", "--json")
    assert (done.status, done.json["verdict"], done.json["complete"]) == (0, "verified", False)
    assert "certificate" not in done.json


@pytest.mark.parametrize("atol", [3, 5, 6, 7, 10, 100])
def test_the_edge_of_atol_is_exact(atol):
    problem = with_roots(1)
    assert verify(problem, [[1 + atol]], atol=atol).verdict != "refuted"
    assert verify(problem, [[1 + atol + Fraction(1, 10**17)]], atol=atol).verdict == "refuted"
    assert verify(problem, [[1 + atol - Fraction(1, 10**17)]], atol=atol).verdict == "verified"


@pytest.mark.parametrize("form", [str, Fraction, lambda text: mpmath.mpf(text, dps=60)])
def test_claims_keep_all_their_digits(form):
    digits = "1.4142135623730950488016887242096980785696718753769"
    claims = [[form(digits)], [form(f"-{digits}")]]
    report = verify(ROOT_OF_TWO, claims, tol=1e-40)
    assert outcome(report) == ("verified", "proved")
    assert report.claimed.dtype == complex
    assert 0 < report.errors.max() < 1e-48
    claims[0] = [form(digits[:36] + "9")]
    assert verify(ROOT_OF_TWO, claims, tol=1e-40).statuses == ("inaccurate", "correct")


def test_doubles_cannot_meet_a_tiny_tolerance():
    with pytest.raises(InputError, match="needs claims with more digits"):
        verify(ROOT_OF_TWO, [[2**0.5], [-(2**0.5)]], tol=1e-40)


def test_rows_that_are_not_finite_are_left_out_with_a_note():
    A, B = np.diag([1.0, 2, 3]), np.diag([1.0, 1, 0])
    report = verify(RMEP.linear(A, -B), [*scipy.linalg.eigvals(A, B), np.nan])
    assert outcome(report) == ("verified", "proved")
    assert "2 claims left out: infinite or NaN" in report.reason
    assert verify(RMEP.linear(A, -B), [1, np.inf, np.inf]).verdict == "refuted"


@pytest.mark.parametrize("problem", [TRIANGLE, with_roots(1, 1, 2), with_roots(*range(1, 26))])
def test_a_report_can_be_sent_to_another_process(problem):
    report = verify(problem)
    twin = pickle.loads(pickle.dumps(report))  # noqa: S301
    assert (repr(twin), list(twin.enclosures)) == (repr(report), list(report.enclosures))
    assert repr(twin.certificate) == repr(report.certificate)


@pytest.mark.parametrize(
    ("text", "claims"),
    [("x^2 - 1e160*x + 1", [1e-160, 1e160]), ("1e-10*x^2 + x - 1e-300", [1e-300, -1e10])],
)
def test_a_part_is_proved_in_balls_where_doubles_overflow(text, claims):
    assert outcome(verify(RMEP.parse(text), claims, complete=False)) == ("verified", "proved")


def test_atol_does_not_shrink_the_error_of_a_wrong_claim():
    report = verify(with_roots(1, 2), [[1.00005], [2.8]], atol=1e-4)
    assert report.statuses == ("correct", "spurious")
    assert report.errors == pytest.approx([0.5e-8, 0.4])
