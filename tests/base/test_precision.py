"""No result depends on the caller's precision or threads, and the precision is left as it was."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mpmath
import pytest
from flint import ctx

import rmeptk
from rmeptk.exact import locate
from rmeptk.models import fit_arma, fit_lti
from tests.problems import QUADRATIC, random_problem

SERIES = [0.41702, 0.72032, 0.01234, 0.30233, 0.14676, 0.09234, 0.18626, 0.34556]


def numbers_of(fit):
    points = [*fit.points, *filter(None, [fit.boundary])]
    return fit.evidence, [(x.cost, *x.parameters) for x in points], str(fit.residuals)


def balls_of(problem, seed):
    roots = locate(problem, seed=seed).roots(80)
    return sorted((complex(x).real, complex(x).imag) for root in roots for x in root.point)


def digits_of(problem):
    return [x._mpc_ for point in rmeptk.reference(problem, 30).eigenvalues for x in point]


# Located eigenvalues are remembered by seed, so each run has its own.
JOBS = [
    lambda _: numbers_of(fit_lti(SERIES, 1)),
    lambda _: numbers_of(fit_lti(SERIES[:6], 2)),
    lambda _: numbers_of(fit_arma(SERIES, 2, 0)),
    lambda _: numbers_of(fit_arma(SERIES, 2, 1)),
    lambda _: numbers_of(fit_arma(SERIES[:6], 1, 2)),
    lambda seed: balls_of(QUADRATIC, seed),
    lambda seed: balls_of(random_problem(7, 2, 1), seed),
    lambda _: digits_of(QUADRATIC),
]


@pytest.fixture(scope="module")
def usual():
    return [job(100) for job in JOBS]


@pytest.mark.parametrize("bits", [2, 13, 700])
def test_the_callers_precision_changes_no_result(usual, bits):
    with ctx.workprec(bits), mpmath.workprec(bits):
        assert [job(bits) for job in JOBS] == usual
        assert (ctx.prec, mpmath.mp.prec) == (bits, bits)


def test_threads_change_no_result_and_leave_the_precision(usual):
    before, interval = ctx.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(lambda job: job(101), JOBS))
        assert (ctx.prec, results) == (before, usual)
    finally:
        sys.setswitchinterval(interval)
        ctx.prec = before


@pytest.mark.parametrize(
    "line", ["from flint import ctx", "flint.ctx.workprec(9)", "flint.ctx.prec = 9"]
)
def test_the_lint_rule_keeps_the_precision_with_its_owner(line):
    pytest.importorskip("ruff")
    command = [sys.executable, "-m", "ruff", "check", "--stdin-filename", "rmeptk/other.py", "-"]
    source, root = f"import flint\n{line}\n", Path(__file__).parents[2]
    run = subprocess.run(command, input=source, cwd=root, capture_output=True, text=True)
    assert "TID251" in run.stdout
