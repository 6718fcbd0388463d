"""The command line, and what the checker says of its certificates and of forgeries."""

import copy
import json
import re

import numpy as np
import pytest

import rmeptk
from examples.mathieu import mathieu_system
from rmeptk.checker import FALSE, HOLDS, NOT_RECHECKED, UNREADABLE
from rmeptk.io.certificates import write_certificate
from tests.checker.rechecking import recheck
from tests.cli.running import run
from tests.modes.samples import levels, random_system, rectangle

PLATE = "[1 - x, 0; 0, 4 - x], [2 + x - y, 0; 0, 8 + x - y]"


def certified(system, count):
    return json.loads(write_certificate(rmeptk.lowest(system, count)))


@pytest.fixture(scope="module", params=["ordered", "both signs", "complex"])
def document(request):
    return certified(random_system(request.param, (4, 3, 3), 3), 5)


def test_a_certificate_is_confirmed(document):
    outcome = recheck(document)
    assert outcome.status == HOLDS and "every other eigenvalue has a larger" in outcome.text


@pytest.mark.parametrize(
    "system",
    [
        rectangle(7, 5),  # some modes are zero at a point of the grid
        rectangle(1, 6, 9),
        rmeptk.System.parse("[1/3 - x, sqrt(2), 0; sqrt(2), 1 - x, 1/7*I; 0, -1/7*I, -x]"),
        rmeptk.System([[np.diag([0, 1e-40, 1, 3]), -np.eye(4)]]),
        rmeptk.System([[1e30 * np.diag([1, 2, 3, 4]), 1e-30 * np.eye(4)]]),
    ],
)
def test_structured_systems_are_confirmed(system):
    assert recheck(certified(system, 3)).status == HOLDS


@pytest.mark.parametrize("row", range(5))
def test_a_removed_mode_is_noticed(document, row):
    forged = copy.deepcopy(document)
    del forged["enclosures"][row]
    outcome = recheck(forged)
    assert outcome.status == FALSE and "not listed" in outcome.text


def unsymmetric(document):
    row = document["problem"]["equations"][0]["terms"][0]["matrix"][0]
    row[1] = re.sub(r"\.[0-9]+", r"\g<0>1", row[1], count=1)  # far below a rounding error


def other_indices(document):
    document["enclosures"][0]["indices"][0] ^= 1


def other_parameter(document):
    document["parameter"] = 0


def no_frontier(document):
    document["witnesses"]["frontier"] = []


def frontier_too_near(document):
    document["witnesses"]["frontier"].append(document["enclosures"][0]["center"])


def other_signs(document):
    document["witnesses"]["signs"][1] *= -1


def repeated_direction(document):
    directions = document["witnesses"]["directions"]
    directions[2] = directions[1]


def repeated_mode(document):
    document["enclosures"][1] = document["enclosures"][0]


def moved_mode(document):
    center = document["enclosures"][2]["center"]
    center[2] = str(float(center[2]) * (1 + 1e-6))


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        (unsymmetric, "Hermitian"),
        (other_indices, "mode of its indices"),
        (other_parameter, "pattern"),
        (no_frontier, "not listed"),
        (frontier_too_near, "not beyond"),
        (other_signs, "definite"),
        (repeated_direction, "definite"),
        (repeated_mode, "twice"),
        (moved_mode, "mode of its indices"),
    ],
)
def test_forgeries_are_rejected(document, forge, reason):
    forge(forged := copy.deepcopy(document))
    outcome = recheck(forged)
    assert outcome.status == FALSE and reason in outcome.text


@pytest.mark.parametrize(
    "changes", [{"orders": [3, 4, 3]}, {"parameter": 3}, {"signs": [1, 0, 1]}, {"witnesses": []}]
)
def test_malformed_files_are_refused(document, changes):
    assert recheck(document | changes).status == UNREADABLE


@pytest.fixture(scope="module")
def ring():
    """A system whose second and third modes are one double eigenvalue."""
    cycle = 3 * np.eye(5) - np.roll(np.eye(5), 1, 0) - np.roll(np.eye(5), -1, 0)
    return rmeptk.System([[cycle, -np.eye(5), 0 * cycle], [np.diag([0, 9]), np.eye(2), -np.eye(2)]])


def test_a_multiple_mode_is_confirmed_with_each_of_its_indices(ring):
    document = certified(ring, 3)
    assert [each["hint"]["vector"] is None for each in document["enclosures"]] == [
        False,
        True,
        True,
    ]
    assert recheck(document).status == HOLDS
    for key, value in (("indices", [3, 0]), ("center", ["2.38", "2.38"]), ("radii", ["0", "1"])):
        forged = copy.deepcopy(document)
        forged["enclosures"][2][key] = value
        outcome = recheck(forged)
        assert outcome.status == FALSE and "mode of its indices" in outcome.text
    del document["enclosures"][2]
    assert recheck(document).status == FALSE


def test_a_disc_that_is_far_narrower_than_the_others_is_confirmed():
    # λ = (1, 0) or (2, 0) in the first two parameters, exactly; the third is irrational.
    zero, one = np.zeros((2, 2)), np.eye(2)
    last = [[[2, 1], [1, 5]], one, one, -np.diag([1, 3])]
    system = rmeptk.System(
        [[np.diag([1, 2]), -one, zero, zero], [[[0]], [[0]], [[-1]], [[0]]], last]
    )
    document = certified(system, 2)
    for enclosure in document["enclosures"]:
        enclosure["center"][1], enclosure["radii"][1] = "0", "1e-140"
        enclosure["hint"]["bits"] = 384
    assert recheck(document).status == HOLDS


def test_a_tie_leaves_only_completeness_unconfirmed(ring):
    with pytest.warns(rmeptk.RMEPWarning, match="ties"):
        outcome = recheck(certified(ring, 2))
    assert outcome.status == NOT_RECHECKED and "mode of their indices: 2" in outcome.text


def test_without_a_proof_only_the_enclosures_are_confirmed():
    outcome = recheck(certified(mathieu_system(24, 18), 2))
    assert outcome.status == NOT_RECHECKED and "simple eigenvalue: 2" in outcome.text


def test_a_system_that_was_solved_whole_has_the_certificate_of_all():
    outcome = recheck(certified(random_system("indefinite", (3, 2), 0), 6))
    assert outcome.status == HOLDS and "all the eigenvalues" in outcome.text


def test_the_table():
    outcome = run("solve", PLATE, "--lowest", 2, "--by", "y")
    assert outcome.status == 0 and "Modes: the lowest 2 (proved)" in outcome.out
    assert "2 (1, 0) 4 6" in " ".join(outcome.out.split())


def test_files_and_json(tmp_path):
    rmeptk.save(rectangle(60, 53), problem := tmp_path / "system.json")
    for suffix in (".json", ".sol"):
        saved = tmp_path / f"modes{suffix}"
        fields = run("solve", problem, "--lowest", 2, "--json", "-o", saved).json
        assert (fields["complete"], fields["evidence"]) == (True, "proved")
        assert fields["indices"] == [[0, 0], [1, 0]]
        assert rmeptk.load_eigenvalues(saved)[:, 1] == pytest.approx(levels(60)[:2] + levels(53)[0])


def test_solve_writes_what_recheck_confirms(tmp_path):
    assert run("solve", PLATE, "--lowest", 3, "--certificate", tmp_path / "proof.json").status == 0
    assert run("recheck", tmp_path / "proof.json").status == 0


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--by", "x"], 2, "go with --lowest"),
        (["--lowest", 1, "--by", "z"], 2, "one of x, y"),
        (["--lowest", 1, "--near", "0,0"], 2, "neither"),
        (["--lowest", 1, "--workers", 2], 2, "--lowest takes none"),
        (["--lowest", 1, "--time-budget", 1e-9], 3, "time budget"),
    ],
)
def test_refusals(options, status, message):
    outcome = run("solve", PLATE, *options)
    assert outcome.status == status and message in outcome.err
