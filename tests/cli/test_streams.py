"""What reaches the terminal and the plots: no control character, and no library's warning."""

import io
import os
import shutil
import subprocess
import sys
import warnings
from contextlib import redirect_stdout
from xml.etree import ElementTree

import numpy as np
import pytest

import rmeptk
from rmeptk.cli import main
from tests.cli.running import LINEAR_FILE, LINEAR_SOLUTION, run

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and odd file names")

ODD = "a\x1b[31m\x07\x9b\r\u202e径"
ESCAPED = r"a\x1b[31m\x07\x9b\r\u202e径"


def test_names_are_escaped_on_the_terminal_and_in_a_plot(tmp_path):
    problem = shutil.copy(LINEAR_FILE, tmp_path / f"{ODD}.json")
    np.savez(tmp_path / "y.npz", **{ODD: [1.0, 3, 2, 5, 4, 7]})
    for command in (["solve", problem], ["arma", "-q", 0, tmp_path / "y.npz"]):
        status, out, err = run(*command, "--plot", tmp_path / "plot.svg")
        assert (status, err) == (0, "")  # the font lacks the last letter, and Matplotlib warns
        assert ESCAPED in out
        assert ESCAPED in (tmp_path / "plot.svg").read_text("utf-8")
        ElementTree.parse(tmp_path / "plot.svg")


@pytest.mark.parametrize("arguments", [["solve", ODD], ["solve", LINEAR_FILE, ODD], [ODD]])
def test_names_are_escaped_in_errors(arguments):
    status, _, err = run(*arguments)
    assert status == 2
    assert r"\x07" in err
    assert err.replace("\n", "").isprintable()


def test_styles_still_reach_a_terminal(monkeypatch):
    class Screen(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    with redirect_stdout(Screen()) as screen:
        main(["verify", str(LINEAR_FILE), str(LINEAR_SOLUTION)])
    assert "\x1b[1" in screen.getvalue()


@pytest.mark.filterwarnings("always::RuntimeWarning")
@pytest.mark.parametrize("debug", ["", "1"])
def test_only_rmeptks_own_warnings_show(monkeypatch, debug):
    def count(*_, **__):
        np.exp(np.array([1e9]))
        warnings.warn("ours", rmeptk.RMEPWarning, stacklevel=1)
        return rmeptk.Count(1, 1, 0, rmeptk.Evidence.PROVED)

    monkeypatch.setattr(rmeptk, "count", count)
    monkeypatch.setenv("RMEPTK_DEBUG", debug)
    foreign = "warning: overflow encountered in exp\n" if debug else ""
    assert run("count", LINEAR_FILE).err == f"{foreign}warning: ours\n"


@pytest.mark.parametrize("module", ["logging", "numpy"])
def test_ctrl_c_during_an_import(module):
    script = (
        "import signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"sys.addaudithook(lambda event, given: event == 'import' and given[0] == '{module}'\n"
        "    and signal.raise_signal(signal.SIGINT))\n"
        "from rmeptk.cli import main\n"
        "sys.exit(main())"
    )
    done = subprocess.run([sys.executable, "-c", script, "count", LINEAR_FILE], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")
