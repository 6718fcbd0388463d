"""Running an installed copy of MultiParEig under Octave."""

import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.io

from rmeptk import RMEP, System
from rmeptk.problem.monomials import monomials_up_to

#: Seconds after which a run is stopped, and counted as having taken that long.
LIMIT = 15
NOT_RUN = "not run"
_START_SECONDS = 1
# What MultiParEig asks MATLAB and Octave cannot answer: the type to compute in, and whether the
# version is too old to have `sylvester`.
_ANSWERS = {"superiorfloat": "'double'", "verLessThan": "false"}
# The call is repeated, up to 30 times, until it has taken a second in all.
_SCRIPT = """\
warning('off', 'all');
addpath('{folder}');
svd_driver('gesdd');
load('variables.mat');
lambda = [];
times__ = [];
while numel(times__) < 30 && sum(times__) < 1
  start__ = tic;
  {call}
  times__(end + 1) = toc(start__);
end
save('-v7', 'results.mat', 'times__', 'lambda');
"""


class PeerError(RuntimeError):
    """Octave ended with an error."""


class Run(NamedTuple):
    """The shortest wall time, and the variable `lambda`; None if the run was stopped."""

    seconds: float
    values: np.ndarray | None

    @property
    def sign(self) -> str:
        """What goes before a figure that is only a lower bound."""
        return "> " if self.values is None else ""


def run_peer(folder: Path, call: str, variables: Mapping[str, object], limit: float = LIMIT) -> Run:
    """Time an Octave statement; start-up is not counted."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, answer in _ANSWERS.items():
            text = f"function answer = {name}(varargin)\n  answer = {answer};\nend\n"
            Path(scratch, f"{name}.m").write_text(text)
        quoted = str(Path(folder).resolve()).replace("'", "''")
        Path(scratch, "timed.m").write_text(_SCRIPT.format(folder=quoted, call=call))
        scipy.io.savemat(Path(scratch, "variables.mat"), dict(variables), oned_as="column")
        command = ["octave-cli", "--norc", "--quiet", "timed.m"]
        try:
            done = subprocess.run(
                command, cwd=scratch, capture_output=True, text=True, timeout=limit + _START_SECONDS
            )
        except subprocess.TimeoutExpired:
            return Run(limit, None)
        if done.returncode:
            raise PeerError(f"Octave failed on {call}\n{done.stderr}")
        results = scipy.io.loadmat(Path(scratch, "results.mat"))
    return Run(float(results["times__"].min()), results["lambda"])


def run_solver(folder: Path, problem: RMEP) -> Run:
    """The eigenvalues alone of a linear or quadratic problem, or the roots of one polynomial."""
    zero = np.zeros((problem.rows, problem.n))
    terms = monomials_up_to(problem.k, problem.degree)
    matrices = [problem.coefficients.get(term, zero) for term in terms]
    if problem.k == problem.n == 1:
        matrices = _companion_pencil(np.ravel(matrices))
    cell = np.empty((1, len(matrices)), dtype=object)
    for index, matrix in enumerate(matrices):
        cell[0, index] = np.array(matrix)
    solver = "rect_multipareig" if len(matrices) == problem.k + 1 else "rect_quad_multipareig"
    return run_peer(folder, f"lambda = {solver}(A);", {"A": cell})


def system_variables(system: System) -> dict[str, np.ndarray]:
    """A1, B1, C1, A2, … of MultiParEig's equations A·x = λ·B·x + μ·C·x."""
    return {
        f"{letter}{number}": matrix if letter == "A" else -matrix
        for number, equation in enumerate(system.equations, 1)
        for letter, matrix in zip("ABCD", equation.stack, strict=False)
    }


def run_system(folder: Path, system: System) -> Run:
    """All eigenvalues of a linear square system, with eigenvectors."""
    variables = system_variables(system)
    arguments = ", ".join(variables)
    if system.k == 2:
        return run_peer(folder, f"[l, m, X, Y] = twopareig({arguments});", variables)
    return run_peer(folder, f"[l, m, e, X, Y, Z] = threepareig({arguments});", variables)


def lowest_call(count: int) -> str:
    """The call for the eigenvalues of least |μ| of two equations, with eigenvectors.

    `twopareigs` needs regular A1 and A2, and Mathieu's A1 is singular. So λ is shifted.
    """
    return (
        f"[l, m, X, Y] = twopareigs(A1 + 5*B1, B1, C1, A2 + 5*B2, B2, C2, {count}); "
        "lambda = [l - 5, m];"
    )


def _companion_pencil(coefficients: np.ndarray) -> list[np.ndarray]:
    """A₀ and A₁ such that A₀ + λ·A₁ is singular at the roots; the lowest power comes first."""
    degree = len(coefficients) - 1
    constant = -np.eye(degree, k=1)
    constant[-1] = coefficients[:-1] / coefficients[-1]
    return [constant, np.eye(degree)]
