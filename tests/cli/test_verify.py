import re

import numpy as np
import pytest

import rmeptk
from rmeptk import RMEP, load_eigenvalues
from tests.cli.running import LINEAR_FILE, LINEAR_SOLUTION, QUADRATIC_FILE, run
from tests.io.samples import write
from tests.problems import LINEAR_PRINTED, distance

PUBLISHED = ["hkp1", "hkp2", "toymep3", "alsubaie1", "gungah1"]


def missing_on_screen(out):
    """The table of missing eigenvalues, with its numbers as a user would copy them."""
    table = out.partition("Missing eigenvalues:\n")[2].partition("\n\n")[0]
    table = re.sub(r" +([+-]) ", r"\1", table.partition("\n")[2])
    return [[complex(z.replace("i", "j")) for z in row.split()[1:]] for row in table.splitlines()]


@pytest.fixture(params=["example", *PUBLISHED])
def case(request, tmp_path, monkeypatch):
    """A function that verifies lines, the right lines, and their values."""
    monkeypatch.setenv("COLUMNS", "200")
    problem, solution = LINEAR_FILE, LINEAR_SOLUTION
    if request.param != "example":
        problem = request.getfixturevalue("shared") / "database" / f"{request.param}.csv"
        solution = problem.with_suffix(".sol")

    def verify(lines):
        return run("verify", problem, write(tmp_path, "claims.sol", "\n".join(lines)))

    return verify, solution.read_text().split(), load_eigenvalues(solution)


def test_a_published_list_is_verified_in_any_order(case):
    verify, lines, _ = case
    for status, out, _ in (verify(lines), verify(lines[::-1])):
        assert (status, "verified (proved)" in out) == (0, True)


def test_a_dropped_line_is_shown_as_missing(case):
    verify, lines, values = case
    status, out, _ = verify([lines[0], *lines[2:]])
    assert (status, "refuted (proved)" in out) == (1, True)
    assert distance(missing_on_screen(out), values[1:2]) < 1e-10


def test_a_repeated_line_is_named(case):
    verify, lines, _ = case
    status, out, _ = verify(["% a comment counts as a line", *lines, lines[0]])
    assert (status, "refuted (proved)" in out) == (1, True)
    assert re.findall(r"line (\d+) +(\w+)", out) == [(str(len(lines) + 2), "duplicate")]
    assert not missing_on_screen(out)


@pytest.mark.parametrize(("change", "fault"), [(1e-5, "inaccurate"), (1000j, "spurious")])
def test_an_altered_line_is_named(case, change, fault):
    verify, lines, values = case
    altered = ",".join(map(str, (values[1] + change).tolist()))
    status, out, _ = verify([lines[0], altered, *lines[2:]])
    assert (status, "refuted (proved)" in out) == (1, True)
    assert re.findall(r"line (\d+) +(\w+)", out) == [("2", fault)]
    if fault == "spurious":
        assert distance(missing_on_screen(out), values[1:2]) < 1e-10


def test_without_a_list_it_checks_its_own(tmp_path):
    status, out, err = run("verify", QUADRATIC_FILE, "--prove", "-o", tmp_path / "own.sol")
    assert (status, err, out.count("yes")) == (0, "", 2)
    assert "verified (proved)" in out
    assert run("verify", QUADRATIC_FILE, tmp_path / "own.sol", "--tol", 1e-12).status == 0
    assert run("verify", QUADRATIC_FILE, "--method", "linearization").status == 0


def test_the_tolerance_decides_and_an_array_has_rows(tmp_path):
    np.save(tmp_path / "printed.npy", LINEAR_PRINTED)
    assert run("verify", LINEAR_FILE, tmp_path / "printed.npy", "--tol", 1e-3).status == 0
    status, out, _ = run("verify", LINEAR_FILE, tmp_path / "printed.npy")
    assert (status, re.findall(r"row (\d) +inaccurate", out)) == (1, ["1", "2", "3"])


def test_json_of_a_refuted_list(tmp_path):
    first, *_ = LINEAR_SOLUTION.read_text().split()
    outcome = run(
        "verify", LINEAR_FILE, write(tmp_path, "a.sol", f"\n{first}\n-5/14,-17/14"), "--json"
    )
    report = outcome.json
    assert (outcome.status, report["verdict"], report["evidence"]) == (1, "refuted", "proved")
    assert (report["statuses"], report["lines"]) == (["correct", "spurious"], [2, 3])
    assert distance(np.array(report["missing"]) @ [1, 1j], LINEAR_PRINTED[1:]) < 1e-4


def test_a_multiple_eigenvalue_is_missing_several_times(tmp_path):
    rmeptk.save(RMEP({3: [[-2]], 4: [[1]]}), tmp_path / "p.json")
    status, out, _ = run("verify", tmp_path / "p.json", write(tmp_path, "a.sol", "2"))
    assert status == 1
    assert re.search(r"lambda1 +times\n1 +0 +3\n\n", out)


def test_a_curve_is_never_verified(tmp_path):
    line_and_point = RMEP({(2, 0): [[1], [0]], (1, 0): [[-1], [-2]], (1, 1): [[0], [1]]})
    rmeptk.save(line_and_point, tmp_path / "p.json")
    status, out, err = run("verify", tmp_path / "p.json", "-o", tmp_path / "some.sol")
    assert status in (1, 3)
    assert "Report: verified" not in out
    assert "may have more eigenvalues than those in" in err
