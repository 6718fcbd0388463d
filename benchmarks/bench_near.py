"""solve_near: ten eigenvalues of problems that are too large to solve whole."""

import time
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.linalg

from benchmarks.measure import in_fresh_process, in_units
from benchmarks.problems import random_problem
from benchmarks.tables import Table
from rmeptk import RMEP, solve_near
from rmeptk.counts import generic_count
from rmeptk.problem.monomials import monomials_up_to

COUNT = 10
# Degree, parameters, columns, whether the matrices are banded, and each component of the point.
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


def measure(d: int, k: int, n: int, banded: bool, point: complex) -> tuple[Any, ...]:
    problem = (banded_problem if banded else random_problem)(d, k, n)
    start = time.perf_counter()
    found = solve_near(problem, [point] * k, COUNT, method="sparse" if banded else "auto")
    seconds = time.perf_counter() - start
    worst = found.backward_errors.max()
    return seconds, found.method, found.details["steps"], worst, len(found.warnings)


def run(options: Namespace) -> Iterator[Table]:
    header = ["d", "k", "n", "eigenvalues", "near", "method", "steps", "time", "peak MB"]
    table = Table("near.ten", [*header, "backward error", "warnings"])
    for d, k, n, banded, point in CASES:
        size = [d, k, f"{n}{', banded' * banded}", f"{generic_count(n, k, d):,}"]
        with table.row(*size, f"{point:g}") as row:
            (seconds, method, steps, worst, warnings), peak = in_fresh_process(
                measure, d, k, n, banded, point
            )
            row += [method, steps, in_units(seconds), peak // 10**6, f"{worst:.0e}", warnings]
    yield table
