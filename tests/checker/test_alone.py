"""The checker is one file, and runs without rmeptk."""

import ast
import os
import shutil
import subprocess
import sys
import venv
from importlib.metadata import version
from pathlib import Path

import pytest

from rmeptk import checker
from tests.cli.running import run
from tests.io.samples import EXAMPLES

SOURCE = Path(checker.__file__)
# Version 1, as it was first written: it must keep passing.
SAVED = Path(__file__).with_name("version1.json")
PROBLEMS = sorted(EXAMPLES.glob("*.json"))


def rechecked(python, folder, *arguments):
    command = [python, "-I", shutil.copy(SOURCE, folder), *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_it_imports_the_standard_library_and_flint():
    nodes = list(ast.walk(ast.parse(SOURCE.read_text("utf-8"))))
    modules = {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.partition(".")[0] for name in modules} - sys.stdlib_module_names == {"flint"}
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    assert not names & {"eval", "exec", "compile", "__import__"}


def test_a_copy_runs_as_a_script(tmp_path):
    done = rechecked(sys.executable, tmp_path, SAVED)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.endswith("Proved: the claims are all the eigenvalues of the problem.\n")
    for arguments, cause in (((), "usage"), (("absent.json",), "No such file")):
        done = rechecked(sys.executable, tmp_path, *arguments)
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
        assert cause in done.stderr


@pytest.mark.slow
def test_each_example_passes_where_there_is_only_python_flint(tmp_path):
    venv.create(tmp_path / "bare", symlinks=os.name != "nt")
    python = tmp_path / "bare" / ("Scripts" if os.name == "nt" else "bin") / "python"
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-deps"]
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run([*pip, f"python-flint=={version('python-flint')}"], check=True, env=clean)
    listing = "import importlib.metadata as m; print(*(each.name for each in m.distributions()))"
    assert subprocess.check_output([python, "-I", "-c", listing], text=True) == "python-flint\n"

    lists = {"linear.sol": 0, "faulty.sol": 1}
    cases = [([problem], 0) for problem in PROBLEMS]
    cases += [([EXAMPLES / "linear.json", EXAMPLES / name], lists[name]) for name in lists]
    for files, status in cases:
        assert run("verify", *files, "--certificate", tmp_path / "c.json").status == status
        done = rechecked(python, tmp_path, "c.json")
        assert (done.returncode, done.stderr) == (status, ""), done.stdout
