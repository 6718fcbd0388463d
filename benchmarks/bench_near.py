"""solve_near: ten eigenvalues of problems that are too large to solve whole."""

import time
from argparse import Namespace
from typing import Any

import numpy as np
import scipy.linalg

from benchmarks.measure import eig_time, in_fresh_process, print_table, random_problem
from rmeptk import RMEP, solve_near
from rmeptk.base.monomials import monomials_up_to
from rmeptk.counts import generic_count

COUNT = 10
# Degree, parameters, columns, whether the matrices are banded, and each component of the target.
CASES = [
    (1, 2, 300, False, 0.0),
    (1, 2, 100, False, 0.5 + 0.5j),
    (2, 2, 100, False, 0.0),
    (1, 3, 16, False, 0.0),
    (1, 2, 200, True, 0.0),
]


def banded_problem(d: int, k: int, n: int) -> RMEP:
    """A difference matrix with k diagonals, each row times a random polynomial."""
    rng = np.random.default_rng(0)
    band = scipy.linalg.convolution_matrix(np.poly(np.ones(k - 1)), n)
    return RMEP(
        {term: rng.standard_normal((len(band), 1)) * band for term in monomials_up_to(k, d)}
    )


def measure(d: int, k: int, n: int, banded: bool, target: complex) -> tuple[Any, ...]:
    problem = (banded_problem if banded else random_problem)(d, k, n)
    start = time.perf_counter()
    found = solve_near(problem, [target] * k, COUNT, method="sparse" if banded else "auto")
    seconds = time.perf_counter() - start
    worst = found.backward_errors.max()
    return seconds, found.method, found.details["steps"], worst, len(found.warnings)


def run(options: Namespace) -> None:
    unit, rows = eig_time(1500), []
    for d, k, n, banded, target in CASES:
        (seconds, method, steps, worst, warnings), peak = in_fresh_process(
            measure, d, k, n, banded, target
        )
        size = [d, k, f"{n}{', banded' * banded}", f"{generic_count(n, k, d):,}"]
        cost = [f"{seconds:.1f}", f"{seconds / unit:.1f}", f"{peak / 1e6:.0f}"]
        rows.append([*size, f"{target:g}", method, steps, *cost, f"{worst:.0e}", warnings])
    header = ["d", "k", "n", "eigenvalues", "target", "method", "steps", "s", "× F(1500)", "MB"]
    print_table(
        f"solve_near, {COUNT} eigenvalues, one run each; F(1500) = {unit:.2f} s. "
        "Goal for n = 300: at most 20 F(1500), 1000 MB and a backward error of 1e-13",
        [*header, "backward error", "warnings"],
        rows,
    )
