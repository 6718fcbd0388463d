"""The file of a certificate."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import rmeptk
from rmeptk import InputError, TooLargeError, checker, models
from rmeptk.io.certificates import save_certificate, write_certificate
from rmeptk.io.json_format import read_problem
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.problem.entries import parse_number
from tests.checker.rechecking import certified, recheck
from tests.problems import LINEAR, QUADRATIC, random_problem, with_roots


def test_the_problem_and_the_claims_are_exact_for_any_json_reader():
    problem = random_problem(2, 2, complex_entries=True)
    document = certified(problem, [["1/3", 0.1]])
    assert read_problem(json.dumps(document["problem"])) == problem
    claim = [parse_number(text).real for text in document["claims"]["values"][0]]
    assert claim == [Fraction(1, 3), Fraction(0.1)]


def test_each_distinct_eigenvalue_has_one_entry_in_the_order_of_the_report():
    report = rmeptk.verify(QUADRATIC)
    entries = json.loads(write_certificate(report))["enclosures"]
    centers = [[complex(parse_number(text)) for text in each["center"]] for each in entries]
    np.testing.assert_allclose(centers, report.eigenvalues, rtol=1e-15)
    assert [each["real"] for each in entries] == report.real.tolist()
    entries = certified(with_roots(1, 1, 2))["enclosures"]
    assert [each["multiplicity"] for each in entries] == [2, 1]


def test_realness_is_left_open_where_it_is_not_proved():
    (entry,) = certified(rmeptk.RMEP({(0,): [["-1i"]], (1,): [["1i"]]}))["enclosures"]
    assert entry["real"] is None


def as_from_exact_algebra(report, points):
    certificate = report.certificate
    found = Enclosures.of_discs(certificate.problem, points, [True] * len(points))
    return replace(report, certificate=replace(certificate, found=found))


@pytest.mark.parametrize(
    "problem",
    [with_roots(*range(1, 31)), models.heine_stieltjes_problem([0, 1, 2], ["1/2"] * 3, 6)],
)
def test_enclosures_without_vectors_get_them_and_then_meet_the_bound(problem):
    report = rmeptk.verify(problem, tol=1e-15)
    found = report.certificate.found
    report = as_from_exact_algebra(report, [found.discs(row) for row in range(len(found))])
    assert recheck(write_certificate(report)).status == 0


def test_a_disc_of_radius_zero_is_widened_for_a_ball_to_fit():
    report = rmeptk.verify(with_roots(0, 1, 2))
    roots = report.certificate.scaling.to_balanced(np.array([[0.0], [1.0], [2.0]]))
    report = as_from_exact_algebra(report, [Discs.about(root) for root in roots])
    assert recheck(write_certificate(report)).status == 0


def test_a_disc_in_which_no_vector_is_found_is_left_to_exact_algebra():
    report = as_from_exact_algebra(rmeptk.verify(with_roots(1, 2)), [Discs.about([9.0], 0.1)])
    (entry,) = json.loads(write_certificate(report))["enclosures"]
    assert entry["hint"]["vector"] is None


def test_saving(tmp_path):
    report = rmeptk.verify(LINEAR)
    save_certificate(report, tmp_path / "linear.json")
    assert recheck((tmp_path / "linear.json").read_bytes()).status == 0
    with pytest.raises(InputError, match="its folder does not exist"):
        save_certificate(report, tmp_path / "absent" / "linear.json")
    with pytest.raises(InputError, match="expected a report from verify, not RMEP"):
        save_certificate(LINEAR, tmp_path / "other.json")


@pytest.mark.parametrize(
    "text",
    [
        "x - tan(-1-I)^(5/2)",
        "x - log(2 + I)^(1/3)*atan(1/2)",
        "x - 1/(sqrt(1 + exp(-4000)) - 1)*exp(-4000)",
        "x - (1 + 1e-9000)^5*I",
    ],
)
def test_what_is_written_can_be_read(text):
    assert recheck(certified(rmeptk.RMEP.parse(text))).status == 0


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_LENGTH", "MAX_BITS"])
def test_what_cannot_be_read_is_not_written(limit, monkeypatch, tmp_path):
    monkeypatch.setattr(checker, limit, 2)
    with pytest.raises(TooLargeError, match="recheck reads at most 2"):
        save_certificate(rmeptk.verify(LINEAR), tmp_path / "proof.json")
    assert not list(tmp_path.iterdir())
