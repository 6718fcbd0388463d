"""Whatever is wrong with Numba or its cache, the paths are tracked."""

import os
import subprocess
import sys

import pytest

pytest.importorskip("numba")
pytestmark = pytest.mark.extras

# Its arguments are the time budget, and the largest file that may be written.
SOLVE = """
import resource, sys
import rmeptk
from rmeptk.numeric.homotopy import effort
from tests.problems import QUADRATIC, QUADRATIC_PRINTED, distance

effort._WORTH_COMPILING = 0
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
spectrum = rmeptk.solve(QUADRATIC, "homotopy", time_budget=float(sys.argv[1]))
assert distance(spectrum.eigenvalues, QUADRATIC_PRINTED) < 1e-4
print(spectrum.details["compiled"])
"""
NO_TIME_TO_COMPILE = 15


@pytest.fixture
def is_compiled(pytestconfig, tmp_path):
    """Solves in a new process, with Numba's cache in `tmp_path`."""
    pytest.importorskip("resource")

    def solve(budget=600, room=2**30, **variables):
        done = subprocess.run(
            [sys.executable, "-B", "-c", SOLVE, str(budget), str(room)],
            cwd=pytestconfig.rootpath,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | variables,
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return {"True\n": True, "False\n": False}[done.stdout]

    return solve


def test_numba_is_switched_off(is_compiled):
    assert not is_compiled(NUMBA_DISABLE_JIT="1")


def test_a_short_budget_is_not_spent_on_compiling(is_compiled, tmp_path):
    assert not is_compiled(NO_TIME_TO_COMPILE)
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
def test_the_cache_cannot_be_written(is_compiled, tmp_path):
    assert is_compiled(room=0)
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"], ids=["index", "code"])
def test_a_truncated_cache_is_passed_over_or_replaced(is_compiled, tmp_path, pattern):
    assert is_compiled()
    (file,) = tmp_path.rglob(pattern)
    os.truncate(file, file.stat().st_size // 2)
    assert not is_compiled(NO_TIME_TO_COMPILE)
    assert is_compiled()
    assert is_compiled(NO_TIME_TO_COMPILE)
