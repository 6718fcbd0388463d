import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import scipy.io

import rmeptk
from tests.cli.running import run
from tests.io.samples import EXAMPLES

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX processes")

SCALAR = ["--kind", "generic", "--n", 1, "--k", 1, "--degree", 1, "--real", "--examples", 5]
# A solver for a + bλ. It imports little, so it starts quickly.
PRELUDE = """
import json, os, subprocess, sys, time
problem, answer = sys.argv[1:]
def root():
    a, b = (term["matrix"][0][0] for term in json.load(open(problem))["terms"])
    return -a / b
def write(text):
    with open(answer, "w") as file:
        print(text, file=file)
def note(pid=os.getpid()):
    with open("started", "a") as file:
        print(pid, file=file)
def spawn(**options):
    note(subprocess.Popen(["sleep", "600"], **options).pid)
def serve(work):
    note()
    while True:
        if os.path.exists(problem):
            work()
            os.remove(problem)
        time.sleep(0.002)
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solver(body):
    return ["--", sys.executable, "-S", "-c", PRELUDE + body, "{problem}", "{answer}"]


def check(body, *options):
    return run("check", *SCALAR, *options, *solver(body))


def started():
    return Path("started").read_text().split()


def assert_none_is_left():
    for _ in range(100):  # a signal takes a moment
        listing = ["ps", "-o", "stat=", "-p", ",".join(started())]
        states = subprocess.run(listing, capture_output=True, text=True).stdout.split()
        if all(state.startswith("Z") for state in states):
            return
        time.sleep(0.05)
    pytest.fail(f"of {started()}, some still run")


@pytest.mark.parametrize(
    "body",
    [
        "write(root())",
        "write(json.dumps([[root()]]))",
        "write(json.dumps({'eigenvalues': [[[root(), 0]]]}))",
        "answer += '.csv'; write(f'lambda\\n{root()}')",
        "print('x' * 10**6); write(root())",
    ],
)
def test_a_right_solver_passes_and_nothing_is_left(body):
    assert check(body) == (0, "Check: passed on 5 problems\n", "")
    assert not os.listdir()


@pytest.mark.parametrize("file_format", ["json", "mat", "npz"])
def test_verify_reproduces_a_failure(file_format):
    outcome = check("write(77)", "--format", file_format)
    files = f"counterexample.{file_format}", "counterexample.answer"
    assert outcome.status == 1
    assert "spurious:   (77)" in outcome.out
    assert "kind is generic" in outcome.out
    assert f"rmeptk verify {' '.join(files)} --tol 1e-08" in outcome.out
    assert run("verify", *files).status == 1


def test_a_failure_is_shrunk_and_no_file_is_overwritten():
    os.mkdir("out")
    Path("out/counterexample.answer").write_text("mine")
    result = check("write(abs(root()))", "--examples", 50, "-o", "out", "--json").json
    assert (result["passed"], result["kind"]) == (False, "generic")
    assert result["problem"] == "out/counterexample-2.json"
    problem = rmeptk.load(result["problem"])
    assert abs(problem.stack).max() <= 2
    assert problem.stack.prod() > 0
    assert Path("out/counterexample.answer").read_text() == "mine"


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("write(root()); sys.exit('no memory')", "exit status 1\n  it printed:\n    no memory"),
        ("os.kill(os.getpid(), 9)", "ended by signal 9"),
        ("pass", "it wrote no answer"),
        ("os.mkdir(answer)", "it wrote no answer"),
        ("os.path.exists('started') or write(root()); note()", "it wrote no answer"),
        ("write('')", "missing: "),
        ("write('oops')", "its answer is refused: the file holds no numbers"),
        ("write(f'{root()}\\nInf')", "line 2 is not finite"),
        ("write(f'NaN\\n{root()}')", "line 1 is not finite"),
        ("print('\\x1b[2J'); sys.exit(3)", "\\x1b[2J"),
        ("input()", "EOFError"),
    ],
)
def test_a_mishap_is_a_reported_failure(body, said):
    outcome = check(body, "--shrink-time", 0)
    assert (outcome.status, outcome.err) == (1, "")
    assert said in outcome.out
    assert rmeptk.load("counterexample.json").k == 1


needs_ps = pytest.mark.skipif(not shutil.which("ps"), reason="needs ps")


@needs_ps
@pytest.mark.parametrize("mode", [[], ["--keep-alive"]], ids=["each", "alive"])
def test_a_hang_is_a_failure_and_leaves_no_process(mode):
    own_group = "spawn(process_group=0);" if Path("/proc").is_dir() else ""
    body = f"note(); spawn(); {own_group} time.sleep(600)"
    outcome = check(body, "--timeout", 2, "--shrink-time", 0, *mode)
    assert outcome.status == 1
    assert "within the timeout of 2 s" in outcome.out
    assert_none_is_left()


@needs_ps
def test_what_a_right_solver_leaves_running_is_ended():
    assert check("spawn(); write(root())").status == 0
    assert_none_is_left()


@needs_ps
def test_keep_alive_starts_one_process():
    assert check("serve(lambda: write(root()))", "--keep-alive").status == 0
    assert len(started()) == 1
    assert_none_is_left()


@needs_ps
def test_keep_alive_starts_again_after_a_crash():
    body = "serve(lambda: write(root()) if abs(root()) < 2 else sys.exit(4))"
    outcome = check(body, "--keep-alive", "--examples", 50)
    assert "exit status 4" in outcome.out
    assert len(started()) > 1
    assert_none_is_left()


@needs_ps
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_ends_the_solver_and_keeps_the_failure_so_far(name):
    body = (
        "if os.path.exists('failed'): note(); time.sleep(600)\n"
        "if abs(root()) >= 2: open('failed', 'w')\n"
        "write(root() if abs(root()) < 2 else 77)"
    )
    words = map(str, ["check", *SCALAR, "--examples", 50, *solver(body)])
    with subprocess.Popen(
        [sys.executable, "-m", "rmeptk", *words],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (os.path.exists("started") and started()) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(getattr(signal, name))
        assert b"saved: counterexample.json" in process.communicate()[0]
    assert process.returncode == 130
    assert_none_is_left()


def test_absent_monomials_are_written_as_zero_matrices():
    body = "import shutil; shutil.copy(problem, 'seen.mat')"
    options = ["--kind", "sparse", "--k", 2, "--degree", 2, "--format", "mat", "--shrink-time", 0]
    assert run("check", *options, *solver(body)).status == 1
    for name in ("seen.mat", "counterexample.mat"):
        variables = scipy.io.loadmat(name)
        assert variables["exponents"].tolist() == [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]]
        assert not all(matrix.any() for matrix in variables["A"].flat)


@pytest.mark.parametrize(("option", "shapes"), [("--square", [1, 1]), ("--mixed", [1, 2])])
def test_systems(option, shapes):
    outcome = run("check", option, "--kind", "generic", "--json", *solver("write('')"))
    system = rmeptk.load(json.loads(outcome.out)["problem"])
    assert sorted(rows for rows, _ in system.shapes) == shapes
    assert run("verify", "counterexample.json", "counterexample.answer").status == 1


def test_no_shell_is_used():
    words = ["; touch x", "$(touch x)", "{1}", "--in={problem}"]
    body = "import sys; print(sys.argv[1:-1]); sys.exit(1)"
    command = [sys.executable, "-S", "-c", body, *words, "{answer}"]
    outcome = run("check", *SCALAR, "--shrink-time", 0, "--", *command)
    assert "['; touch x', '$(touch x)', '{1}', '--in=/" in outcome.out
    assert os.listdir() == ["counterexample.json"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--", "true", "{problem}"], "must contain {answer}"),
        (["--", "./absent", "{problem}", "{answer}"], "is not a program"),
        (["--", "true {problem} {answer}"], "no shell is used"),
        (["--", "./garbage", "{problem}", "{answer}"], "cannot be run"),
        (["--kind", "generic,hard", *solver("")], "the kinds are generic"),
        (["--n", "a-b", *solver("")], "--n must be a number or a range"),
        (["--k", "3-2", *solver("")], "k must be"),
        (["--n", "900", *solver("")], "1,000 entries"),
        (["--format", "xml", *solver("")], "--format must be one of"),
        (["--timeout", "nan", *solver("")], "--timeout must be"),
        (["--tol", "2", *solver("")], "--tol must be"),
        (["--square", "--mixed", *solver("")], "not both"),
        (["-o", "absent", *solver("")], "folder does not exist"),
        ([], "Missing argument"),
    ],
)
def test_bad_input(arguments, cause):
    Path("garbage").write_bytes(b"\0\1\2")
    Path("garbage").chmod(0o755)
    outcome = run("check", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert os.listdir() == ["garbage"]


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
@pytest.mark.parametrize(
    ("options", "last", "status"),
    [
        (["--kind", "generic", "--examples", 2], [], 0),
        (["--kind", "generic", "--examples", 25, "--keep-alive"], ["loop"], 0),
        # Two parallel lines: its empty list, Octave's [], is right.
        (["--kind", "sparse", "--n", 1, "--k", 2, "--examples", 8, "--keep-alive"], ["loop"], 0),
        (["--kind", "multiple", "--keep-alive", "--shrink-time", 0], ["loop"], 1),
    ],
)
def test_the_octave_example(options, last, status):
    command = ["octave-cli", "--norc", EXAMPLES / "solver.m", "{problem}", "{answer}", *last]
    outcome = run("check", "--degree", 1, "--format", "mat", *options, "--", *command)
    assert outcome.status == status, outcome.out
    if status:
        assert run("verify", "counterexample.mat", "counterexample.answer").status == 1
