"""Bad input, and a process that is interrupted or has odd streams."""

import io
import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout

import pytest

import rmeptk
from rmeptk.base import progress
from rmeptk.cli import main
from tests.cli.running import LINEAR_FILE, LINEAR_SOLUTION, QUADRATIC_FILE, run
from tests.io.samples import write

COMMANDS = ["solve", "verify", "count", "reference"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def assert_refused(outcome, cause):
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert "Traceback" not in outcome.err


def start(solver, *arguments, **streams):
    """``rmeptk solve`` in a new process, with the body of `rmeptk.solve` replaced."""
    script = (
        "import signal, sys, time, rmeptk, rmeptk.cli, rmeptk.base.progress\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"def solve(*_, **__):\n {solver}\n"
        "rmeptk.solve = solve\n"
        "sys.exit(rmeptk.cli.main())"
    )
    command = [sys.executable, "-c", script, "solve", LINEAR_FILE, *arguments]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    return subprocess.Popen(command, env={**os.environ, "TERM": "xterm"}, **streams)


def test_version_and_help():
    assert run("--version") == (0, f"rmeptk {rmeptk.__version__}\n", "")
    assert all(command in run("--help").out for command in COMMANDS)
    assert "compression" in run("solve", "-h").out


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LINEAR_FILE.read_text()[:-40], "truncated"),
        (LINEAR_FILE.read_text().replace("[5, 1], ", ""), "the shapes differ"),
        (LINEAR_FILE.read_text().replace("[5,", "[NaN,"), "not finite"),
        (LINEAR_FILE.read_text().replace("[0, 1]", "[0, -1]"), "non-negative"),
        ("1,2,2,2\n1,2,3,4\n1,1\n", "too few rows"),
        ("1,1,2,2\n1,2,3,4,1,2,3,4\n0,1\n", "normal rank"),
    ],
    ids=lambda value: value if len(value) < 20 else "file",
)
def test_a_bad_problem(tmp_path, command, text, cause):
    assert_refused(run(command, write(tmp_path, "problem.txt", text), "--json"), cause)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "absent.json"], "absent.json: no such file"),
        (["solve"], "PROBLEM"),
        (["slove", LINEAR_FILE], "slove"),
        (["solve", LINEAR_FILE, "--method", "magic"], "magic"),
        (["solve", LINEAR_FILE, "--seed", "-1"], "seed"),
        (["count", LINEAR_FILE, "--seed", "-1"], "seed"),
        (["solve", LINEAR_FILE, "--workers", "0"], "workers"),
        (["solve", LINEAR_FILE, "--workers", "2", "--scheduler", "unused"], "not both"),
        (["solve", LINEAR_FILE, "--scheduler", ""], "address"),
        (["count", LINEAR_FILE, "--time-budget", "nan"], "time budget"),
        (["verify", LINEAR_FILE, "--tol", "-1"], "tol"),
        (["verify", LINEAR_FILE, "--tol", "nan"], "tol"),
        (["verify", LINEAR_SOLUTION, LINEAR_FILE], "is this a problem file?"),
        (["verify", LINEAR_FILE, LINEAR_SOLUTION, "--method", "exact"], "takes no EIGENVALUES"),
        (["reference", LINEAR_FILE, "--digits", "0"], "digits"),
        (["reference", LINEAR_FILE, "--digits", "1000000000000"], "digits"),
    ],
)
def test_a_bad_argument(arguments, cause):
    assert_refused(run(*arguments), cause)


def test_claims_with_the_wrong_number_of_components(tmp_path):
    outcome = run("verify", LINEAR_FILE, write(tmp_path, "a.sol", "1,2\n1,2,3\n"))
    assert_refused(outcome, "a.sol: line 2: the eigenvalue has 3 components")


def test_a_problem_too_large_for_memory(tmp_path):
    path = write(tmp_path, "p.csv", "1,6,6,1\n" + "1,2," * 5 + "1,3\n" + "0,900," * 5 + "0,900\n")
    assert_refused(run("solve", path, "--method", "compression"), "limit")


@pytest.mark.parametrize(
    ("option", "name", "cause"),
    [
        ("-o", "absent/out.sol", "folder does not exist"),
        ("-o", "out.xlsx", "must end in .json or .sol"),
        ("-o", "linear.json", "is an input file"),
        ("--plot", "out.sol", "must end in .png"),
    ],
)
def test_a_bad_target_is_refused_before_the_work(tmp_path, monkeypatch, option, name, cause):
    monkeypatch.setattr(rmeptk, "solve", lambda *_, **__: pytest.fail("the work began"))
    problem = shutil.copy(LINEAR_FILE, tmp_path)
    assert_refused(run("solve", problem, option, tmp_path / name), cause)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [LINEAR_FILE.read_bytes()]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_spent_time_budget_is_inconclusive(command):
    status, out, err = run(command, QUADRATIC_FILE, "--time-budget", 1e-9)
    assert status == 3
    assert "inconclusive" in out + err
    assert "time budget" in out + err


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (KeyboardInterrupt(), 130, ""),
        (MemoryError(), 3, "out of memory"),
        (ZeroDivisionError("oops"), 70, "internal error: ZeroDivisionError: oops"),
    ],
)
def test_a_failure_keeps_the_old_output(tmp_path, monkeypatch, error, status, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(rmeptk, "solve", fail)
    monkeypatch.delenv("RMEPTK_DEBUG", raising=False)
    target = write(tmp_path, "out.sol", "old")
    outcome = run("solve", LINEAR_FILE, "-o", target)
    assert (outcome.status, target.read_text()) == (status, "old")
    assert message in outcome.err
    assert "Traceback" not in outcome.err


@posix_only
@pytest.mark.parametrize(
    "before",
    [pytest.param("pass", marks=pytest.mark.slow), "signal.signal(signal.SIGINT, lambda *_: None)"],
    ids=["in Python", "in work that does not notice"],
)
def test_ctrl_c(before):
    with start(f"{before}; print(flush=True); time.sleep(60)") as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=50)
    assert (process.returncode, err.strip()) == (130, b"")


@pytest.mark.slow
@posix_only
def test_ctrl_c_while_progress_shows_on_a_real_terminal():
    screen, terminal = os.openpty()
    with start(
        "with rmeptk.base.progress.stage('waiting', 2): time.sleep(60)", stderr=terminal
    ) as process:
        os.close(terminal)
        shown = b""
        while b"waiting" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=50)[0], process.returncode) == (b"", 130)
    os.close(screen)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(monkeypatch, is_terminal):
    class Screen(io.StringIO):
        def isatty(self):
            return is_terminal

    def count(*_, **__):
        with progress.stage("waiting", 2):
            for _ in range(2000 if is_terminal else 20):
                time.sleep(0.01)
                if "waiting" in screen.getvalue():
                    break
        return rmeptk.Count(1, 1, 0, rmeptk.Evidence.PROVED)

    monkeypatch.setattr("rmeptk.cli.activity._QUIET_SECONDS", 0)
    monkeypatch.setattr(rmeptk, "count", count)
    monkeypatch.setenv("TERM", "xterm")
    with redirect_stderr(Screen()) as screen, redirect_stdout(io.StringIO()) as out:
        assert main(["count", str(LINEAR_FILE), "--json"]) == 0
    assert ("waiting" in screen.getvalue()) == is_terminal
    assert json.loads(out.getvalue())["finite"] == 1


@posix_only
def test_a_reader_that_leaves_changes_no_status(capsys):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, redirect_stdout(pipe):
        assert main(["verify", str(LINEAR_FILE), str(LINEAR_SOLUTION)]) == 0
    assert not capsys.readouterr().err


def test_an_ascii_terminal():
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "ascii")) as screen:
        assert main(["solve", str(LINEAR_FILE)]) == 0
    assert b"3 x 2" in screen.buffer.getvalue()
    assert b"backward error <= " in screen.buffer.getvalue()


def test_python_m_passes_the_exit_status_on(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["rmeptk", "solve", "absent.json"])
    with pytest.raises(SystemExit, match=r"^2$"):
        runpy.run_module("rmeptk", run_name="__main__")
    assert "no such file" in capsys.readouterr().err
