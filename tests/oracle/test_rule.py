"""|claimed − true| ≤ max(tol·|true|, atol), the default atol, and what the report says of both."""

import json
from fractions import Fraction

import numpy as np
import pytest

from rmeptk import RMEP, System, verify
from tests.checker.rechecking import certified, recheck, with_claims
from tests.cli.running import run
from tests.oracle.advice import advised_atol
from tests.problems import with_roots
from tests.properties.cancelling import orthogonal_problem

THIRD = 1e80 / 3


def outcome(report):
    return report.verdict, report.evidence


@pytest.mark.parametrize("atol", [None, 0])
@pytest.mark.parametrize(
    ("text", "true", "wrong"),
    [
        ("[x-10; y-(x-10)^14]", [10, 0], 1e6),
        ("[x-10; (y-(x-10)^14-3)/2]", [10, 3], -3),
        ("3*x=10^80; 3*y=10^80; z=10^80*(x-y)+3", [THIRD, THIRD, 3], 1e100),
        ("3*x=10^80; 3*y=10^80; z=10^80*(x-y)+3", [THIRD, THIRD, 3], 0),
        ("3*x = 1; y = 1e100*(3*x - 1) + 1e-100", [1 / 3, 1e-100], 0),
        ("x - 1e-40", [1e-40], 1e-17),
    ],
)
def test_large_terms_excuse_nothing(text, true, wrong, atol):
    problem, claim = RMEP.parse(text), [*true[:-1], wrong]
    assert verify(problem, [true], atol=atol).verdict == "verified"
    assert outcome(verify(problem, [claim], atol=atol)) == ("refuted", "proved")
    assert recheck(with_claims(certified(problem, atol=atol), [claim])).status == 1


def test_a_chebyshev_interpolant_of_high_degree(monkeypatch):
    monkeypatch.setattr("rmeptk.drivers.verify.with_convention", lambda report, *_: report)
    series = np.polynomial.chebyshev.chebinterpolate(lambda x: np.sin(50 * x), 80)
    planted = orthogonal_problem("chebyshev", Fraction(9, 10), series.tolist())
    assert planted.eigenvalues[0, 1] == pytest.approx(0.8509, abs=1e-4)
    assert verify(planted.problem, planted.eigenvalues).verdict == "verified"
    for wrong in (-0.85, 100, 1e6):
        report = verify(planted.problem, [[0.9, wrong]])
        assert (*outcome(report), *report.atol) == ("refuted", "proved", 0, 0)
        assert advised_atol(report) is None


@pytest.mark.parametrize(
    ("text", "claims", "needed"),
    [
        ("x^2 - 1e9*x + 1", [0, 1e9], 1e-9),
        ("x - 1e-40", [1e-17], 1e-17),
        ("x^2 = x", [3e-8, 1], 3e-8),
        ("x^2*(x - 1)", [2e-6, -3e-6, 1], 3e-6),
        ("x + y = 0.30000000000000004; x = 0.3", [[0.3, -1e-17]], 5e-17),
    ],
)
def test_a_small_absolute_error_is_refuted_with_the_atol_that_passes_it(text, claims, needed):
    report = verify(RMEP.parse(text), claims)
    assert outcome(report) == ("refuted", "proved")
    assert needed <= advised_atol(report) <= 1.2 * needed
    assert verify(RMEP.parse(text), claims, atol=advised_atol(report)).verdict == "verified"


@pytest.mark.parametrize(
    ("roots", "atol"),
    [
        ([1, 2], 0),
        (["1e-20", 1], 0),
        (["1e-20", "1e-20", 1], 0),
        ([0], 1e-8),
        ([0, 0, 2], 1e-8),
        ([0, "1e-40", 1], 1e-48),
        ([0, "3e-9"], 3e-17),
        ([0, "3e9"], 3e-4),
        ([0, 5, "1e20"], 5e-8),
    ],
)
def test_the_default_atol(roots, atol):
    report = verify(with_roots(*map(Fraction, roots)))
    assert 0.99 * atol <= report.atol[0] <= atol


@pytest.mark.parametrize("spell", [float, Fraction, lambda x: Fraction(x) / 3, repr])
@pytest.mark.parametrize(("last", "is_negligible"), [(2.0**-52, True), (2.0**-43, False)])
def test_the_default_does_not_depend_on_the_spelling(spell, last, is_negligible):
    A = [[spell(1.0), spell(1.0)], [spell(1.0), spell(1 + last)]]
    report = verify(RMEP.linear(A, [[spell(-1.0), 0], [0, spell(-1.0)]]), [0, 2])
    assert report.atol.tolist() == [1e-8 if is_negligible else 0]
    assert (report.verdict == "verified") == is_negligible


@pytest.mark.parametrize("corner", [0, 1, 1e20])
@pytest.mark.parametrize("small", [1e-17, 1e-40, 1e-250])
def test_a_small_value_that_the_entries_determine_is_not_negligible(small, corner):
    problem = RMEP.linear([[small, corner], [0, 1]], -np.eye(2))
    assert verify(problem).atol.tolist() == [0]
    tall = RMEP.linear([[-small, corner], [-3, -1], [0, -2]], np.eye(3, 2), np.eye(3, 2, -1))
    if not corner:  # x is `small` twice, and 1
        assert verify(tall).atol.tolist() == [0, 0]


def test_a_repeated_rounded_zero_is_negligible():
    A = np.kron(np.eye(2), [[0.1, 0.3], [0.3, 0.9]])
    assert verify(RMEP.linear(A, -np.eye(4)), [0, -1e-17, 1, 1]).verdict == "verified"


@pytest.mark.parametrize(
    ("text", "claims"),
    [
        ("x^2 = x", [[0], [1]]),
        ("x^3 = x^2", [[0], [0], [1]]),
        ("[3 - x, -1; -3, 1 - x]", [[0], [4]]),
        ("x^2 = -2; 3*y = x^2 + 2", [[2**0.5 * 1j, 0], [-(2**0.5) * 1j, 0]]),
    ],
)
def test_an_atol_of_zero_wants_a_true_zero(text, claims):
    problem, claims = RMEP.parse(text), np.array(claims, dtype=complex)
    assert outcome(verify(problem, claims, atol=0)) == ("verified", "proved")
    noisy = np.where(claims == 0, 1e-300, claims)
    assert outcome(verify(problem, noisy, atol=0)) == ("refuted", "proved")


def test_an_atol_of_zero_takes_a_true_zero_of_a_system():
    system = System.parse("[3*x - 1, 0; 0, x - 1], [y + 3*x - 1, 1; 0, y + x - 3]")
    claims = [[1 / 3, 0], [1 / 3, 8 / 3], [1, -2], [1, 2]]
    assert outcome(verify(system, claims, atol=0)) == ("verified", "proved")
    deep = System.parse("[3*x - 1], [z - 1e-300], [w - z^2], [y - 3*x + 1 - w^2]")
    assert verify(deep, [["1e-600", 1 / 3, 0, 1e-300]], atol=0).verdict != "verified"


def test_a_zero_that_is_not_proved_is_not_verified():
    deep = RMEP.parse("3*x = 1; y = 3*x - 1 + 1e-300*z; z = 3*x - 1 + 1e-300*w; w = 1e-300")
    assert verify(deep, [[1e-300, 1 / 3, 0, "1e-600"]], atol=0).verdict != "verified"
    report = verify(RMEP.parse("x = pi; y = x - pi"), [[np.pi, 0]], atol=0)
    assert report.verdict == "inconclusive"
    assert "needs a true 0" in report.reason


def test_a_disc_about_zero_that_was_not_shrunk_gives_no_default_atol(monkeypatch):
    monkeypatch.setattr("rmeptk.oracle.sharpening.refine_certificate", lambda given, *_: given)
    problem, claims = RMEP.parse("3*x = 1; y = 3*x - 1 + 1e-30"), [[1 / 3, 1e-9]]
    report = verify(problem, claims)
    assert (report.verdict, "not told from 0" in report.reason) == ("inconclusive", True)
    assert verify(problem, claims, atol=1e-8).verdict == "verified"


def test_the_report_its_json_and_the_certificate_state_the_tolerance(tmp_path):
    claims, proof = tmp_path / "claims.sol", tmp_path / "proof.json"
    claims.write_text("2, 1e-17\n3, 1\n")
    arguments = ("verify", "(x - 2)*(x - 3); y = x - 2", claims)
    done = run(*arguments, "--json", "--certificate", proof)
    assert (done.status, done.json["tol"], done.json["atol"][0]) == (0, 1e-8, 0)
    stated = json.loads(proof.read_text())["claims"]
    assert [float(each) for each in stated["atol"]] == done.json["atol"]
    assert not any(name.startswith("_") for name in done.json)
    text = run(*arguments).out
    assert f"at tolerance 1e-08 and atol (0, {done.json['atol'][1]:g})" in text
    assert "1 component passed by atol alone" in text
    assert run(*arguments, "--atol", 0).status == 1


@pytest.mark.parametrize(
    ("text", "summary"),
    [
        ("[2, I; -I, 1] - x*[1 0; 0 1]", "2 real"),
        ("[2, 1/3 + sqrt(2)*I; 1/3 - sqrt(2)*I, 1] - x*[1 0; 0 1]", "2 real"),
        ("[0, I; -I, 0] - x*[1 0; 0 -1]", "0 real"),
        ("[1, 1e-30*I; -1e-30*I, -1] - x*[1 0; 0 -1]", "0 real"),
        ("[2, I; I, 1] - x*[1 0; 0 1]", "0 real"),
        ("(x - 1)*(x - I)", "of which 1 may be real"),
        ("[2, I; -I + 1e-30, 1] - x*[1 0; 0 1]", "of which 2 may be real"),
    ],
)
def test_the_summary_says_what_is_known_to_be_real(text, summary):
    report = verify(RMEP.parse(text))
    assert f"enclosed, {summary}\n" in str(report)
    assert report.real.tolist() == [summary == "2 real"] * 2
    assert [each.real for each in report.enclosures] == report.real.tolist()
    assert not report.eigenvalues[report.real].imag.any()


def test_symmetry_needs_no_completeness():
    problem = RMEP.parse("[2, I; -I, 1] - x*[1 0; 0 1]")
    assert verify(problem, [(3 + 5**0.5) / 2], complete=False).real.tolist() == [True]
    pair = RMEP.parse("[1, 1e-30*I; -1e-30*I, -1] - x*[1 0; 0 -1]")  # 1 ± 1e-30·i
    assert not verify(pair, [["1+1e-30i"]], complete=False).real.any()


def test_a_system_of_hermitian_and_real_equations():
    system = System.parse("[2 - x, I + y; -I + y, 1 - x], [y^2 - 2]")
    assert verify(system).real.tolist() == [True] * 4


@pytest.mark.filterwarnings("error")
def test_cancellation_at_the_end_of_the_range_of_doubles_draws_no_warning():
    problem = RMEP.parse("3*x = 10^290; 3*y = 10^290; z = 10^290*(x - y) + 3")
    assert verify(problem, [[1e290 / 3, 1e290 / 3, 3]]).verdict == "verified"


def test_the_default_atol_stays_below_its_limit_when_the_largest_value_rounds_up():
    report = verify(RMEP.parse("x*(x - 475000000 + 1/10^40)"), tol=1e-12)
    assert 4.7e-5 < report.atol[0] < 4.75e-5
