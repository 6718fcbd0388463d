"""``rmeptk verify --certificate`` and ``rmeptk recheck``."""

import shutil

import pytest

from tests.cli.running import LINEAR_FILE, LINEAR_SOLUTION, QUADRATIC_FILE, run
from tests.io.samples import EXAMPLES


@pytest.mark.parametrize(
    ("files", "status", "last"),
    [
        ([QUADRATIC_FILE], 0, "Proved: "),
        ([LINEAR_FILE, LINEAR_SOLUTION, "--json"], 0, "Proved: "),
        ([LINEAR_FILE, EXAMPLES / "faulty.sol"], 1, "FALSE: claim "),
    ],
)
def test_the_recheck_agrees_with_the_verdict(files, status, last, tmp_path):
    assert run("verify", *files, "--certificate", tmp_path / "proof").status == status
    outcome = run("recheck", tmp_path / "proof")
    assert (outcome.status, outcome.err) == (status, "")
    assert outcome.out.splitlines()[-1].startswith(last)


def test_a_spent_time_budget_still_leaves_a_certificate(tmp_path):
    file = tmp_path / "proof.json"
    assert run("verify", QUADRATIC_FILE, "--time-budget", 1e-9, "--certificate", file).status == 3
    assert run("recheck", file).status == 3


@pytest.mark.parametrize(
    ("name", "cause"),
    [("linear.json", "is an input file"), ("no/c.json", "folder"), ("out.json", "same file")],
)
def test_a_bad_target_is_refused_before_the_work(name, cause, tmp_path):
    problem = shutil.copy(LINEAR_FILE, tmp_path)
    outcome = run("verify", problem, "-o", tmp_path / "out.json", "--certificate", tmp_path / name)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert [each.name for each in tmp_path.iterdir()] == ["linear.json"]


@pytest.mark.parametrize("file", [LINEAR_FILE, LINEAR_SOLUTION, EXAMPLES, EXAMPLES / "absent"])
def test_what_is_no_certificate_is_an_error(file):
    outcome = run("recheck", file)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith(f"error: {file}: ")
