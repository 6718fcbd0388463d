"""Timing an installed copy of MultiParEig under Octave."""

import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import scipy.io

from rmeptk import RMEP, System

#: Seconds after which a run is stopped, and counted as having taken that long.
LIMIT = 40
_START_SECONDS = 3
# What MultiParEig asks MATLAB and Octave cannot answer: the type to compute in, and whether the
# version is too old to have `sylvester`.
_ANSWERS = {"superiorfloat": "'double'", "verLessThan": "false"}
_SCRIPT = """\
warning('off', 'all');
addpath('{folder}');
svd_driver('gesdd');
load('variables.mat');
best__ = Inf;
for run__ = 1:{repeats}
  start__ = tic;
  {call}
  best__ = min(best__, toc(start__));
end
printf('\\n%.9g\\n', best__);
"""


def time_peer(folder: Path, call: str, variables: Mapping[str, object], repeats: int = 1) -> float:
    """The shortest wall time, in seconds, of an Octave statement; start-up is not counted."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, answer in _ANSWERS.items():
            text = f"function answer = {name}(varargin)\n  answer = {answer};\nend\n"
            Path(scratch, f"{name}.m").write_text(text)
        quoted = str(Path(folder).resolve()).replace("'", "''")
        script = _SCRIPT.format(folder=quoted, call=call, repeats=repeats)
        Path(scratch, "timed.m").write_text(script)
        scipy.io.savemat(Path(scratch, "variables.mat"), dict(variables), oned_as="column")
        command = ["octave-cli", "--norc", "--quiet", "timed.m"]
        try:
            done = subprocess.run(
                command, cwd=scratch, capture_output=True, text=True, timeout=LIMIT + _START_SECONDS
            )
        except subprocess.TimeoutExpired:
            return LIMIT / repeats
    if done.returncode:
        raise RuntimeError(f"Octave failed on {call}\n{done.stderr}")
    return float(done.stdout.split()[-1])


def bound_sign(seconds: float) -> str:
    """What goes before a figure from a run that may have been stopped."""
    return "> " if seconds == LIMIT else ""


def time_solver(folder: Path, problem: RMEP, repeats: int = 1) -> float:
    """The time for the eigenvalues alone of a linear or quadratic problem with every monomial."""
    cell = np.empty((1, len(problem.stack)), dtype=object)
    for index, matrix in enumerate(problem.stack):
        cell[0, index] = np.array(matrix)
    if problem.degree == 1:
        call = "lambda = rect_multipareig(A);"
    elif problem.k == 2:
        call = "[lambda, mu] = rect_quad_twopareig(A{:});"
    else:
        call = "lambda = rect_quad_multipareig(A);"
    return time_peer(folder, call, {"A": cell}, repeats)


def time_system(folder: Path, system: System, count: int | None = None) -> float:
    """The time for a linear square system with eigenvectors: for all eigenvalues, or `count`."""
    # MultiParEig's equations are A·x = λ·B·x + μ·C·x.
    variables = {
        f"{letter}{number}": matrix if letter == "A" else -matrix
        for number, equation in enumerate(system.equations, 1)
        for letter, matrix in zip("ABCD", equation.stack, strict=False)
    }
    arguments = ", ".join(variables)
    if count is not None:
        return time_peer(folder, f"[l, m, X, Y] = twopareigs({arguments}, {count});", variables, 3)
    if system.k == 2:
        return time_peer(folder, f"[l, m, X, Y] = twopareig({arguments});", variables)
    return time_peer(folder, f"[l, m, e, X, Y, Z] = threepareig({arguments});", variables)
