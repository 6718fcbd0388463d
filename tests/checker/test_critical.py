"""Certificates of critical points: true ones are confirmed, and edited ones are not."""

import json
from copy import deepcopy

import numpy as np
import pytest

from rmeptk import critical_points
from rmeptk.io.certificates import write_certificate
from tests.checker.rechecking import recheck
from tests.cli.running import run

PENCIL = np.random.default_rng(0).standard_normal((3, 3, 3))
HERMITIAN = "[x^2 - y, 0.1 + I*x; 0.1 - I*x, 2*x^2 + x + 3 - y]"


def certified(equation):
    return json.loads(write_certificate(critical_points(equation)))


@pytest.mark.parametrize(
    "equation",
    [PENCIL, PENCIL + 1j * PENCIL**2, HERMITIAN, "x^3 - sqrt(2)*x - pi*y", "x^2 + y^2 - 1"],
)
def test_a_list_that_meets_the_bound_is_confirmed(equation):
    found = critical_points(equation)
    status, text = recheck(write_certificate(found))
    assert status == 0 and f"turning point: {len(found)} (real: {found.real.sum()})" in text


def test_a_point_that_only_the_determinant_shows_real_is_not_stated_so():
    status, text = recheck(certified("[I*y - x, 1; 1, -I*y - x]"))
    assert status == 0 and "turning point: 2 (real: 0)" in text


def test_what_rests_on_exact_algebra_is_not_rechecked():
    status, text = recheck(certified("[x - y, 0; 0, 1000*x^2 + y - 2]"))
    assert status == 3 and "turning point: 1 (real: 1)" in text and "exact algebra: 2" in text


def drop_a_point(document):
    del document["enclosures"][0]
    document["completeness"]["count"] -= 1


def repeat_a_point(document):
    document["enclosures"][1] = document["enclosures"][0]


def lower_the_bound(document):
    del document["enclosures"][:4]
    document["completeness"]["count"] = 2
    for side in document["completeness"]["sides"]:
        side["rows"][0] -= 1


def change_an_entry(document):
    document["problem"]["terms"][1]["matrix"][0][0] = "7"


def call_all_real(document):
    for enclosure in document["enclosures"]:
        enclosure["real"] = True


@pytest.mark.parametrize(
    "edit", [drop_a_point, repeat_a_point, lower_the_bound, change_an_entry, call_all_real]
)
def test_an_edit_is_found_false(edit):
    document = certified(PENCIL)
    edit(document)
    assert recheck(document).status == 1


def test_a_complex_matrix_has_real_points_only_by_symmetry():
    document = certified(HERMITIAN)
    forged = deepcopy(document)
    call_all_real(forged)
    document["problem"]["terms"][0]["matrix"][0][1] = "0.1" + "0" * 30 + "1"
    for each in (forged, document):
        status, text = recheck(each)
        assert status == 3 and "not rechecked: that all the points are real" in text


def test_an_eigenvalue_of_the_border_is_no_critical_point():
    # At x = y = −2, W and the border both annihilate (1, −1), but f = x² + 3x − y has a slope.
    document = certified("[x, y; 1, x + 3]")
    document["border"] = ["1", "1"]
    document["scaling"] = {"rows": [0] * 5, "columns": [0] * 4, "parameters": [0, 0]}
    document["completeness"] = {"ground": None, "count": None, "sides": None}
    hint = {"bits": 128, "vector": ["0", "0", "1", "-1"]}
    document["enclosures"] = [
        {
            "center": ["-2", "-2"],
            "radii": ["1e-9"] * 2,
            "multiplicity": 1,
            "real": True,
            "hint": hint,
        }
    ]
    status, text = recheck(document)
    assert status == 1 and "fails the test" in text


def test_the_command_writes_its_files(tmp_path):
    np.savez(tmp_path / "W.npz", A=PENCIL[0], B=PENCIL[1], C=PENCIL[2])
    proof, points, plot = (tmp_path / name for name in ("proof.json", "points.npy", "plot.png"))
    files = ["--certificate", proof, "-o", points, "--plot", plot]
    outcome = run("critical", tmp_path / "W.npz", "--json", "--time-budget", 100, *files)
    assert outcome.status == 0 and outcome.json["complete"] and len(outcome.json["real"]) == 6
    assert np.array_equal(np.load(points), critical_points(PENCIL).eigenvalues)
    assert plot.read_bytes().startswith(b"\x89PNG") and run("recheck", proof).status == 0


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("[x - y, 0; 0, x + pi*y]", 3, "1 undecided"),
        ("(x - y)^2", 2, "repeated factor"),
        ("x^2 = 2; y = x", 2, "one square matrix"),
    ],
)
def test_the_command_says_what_it_could_not_do(text, status, words):
    outcome = run("critical", text)
    assert outcome.status == status and words in outcome.out + outcome.err
