"""The time of every method on the same small problems."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import best_time
from benchmarks.problems import random_problem
from benchmarks.tables import Table
from rmeptk import RMEP, InconclusiveError, OutOfTimeError, TooLargeError, solve
from rmeptk.drivers.solve import METHODS
from rmeptk.models.formulations import arma_problem

# (d, k, n), small enough that no method takes minutes in a step that cannot be interrupted.
SIZES = ((1, 2, 6), (1, 2, 20), (1, 4, 4), (2, 2, 6), (2, 3, 1), (3, 2, 2))
BUDGET = 1.0
# A run that is shorter than this many seconds is repeated.
SHORT = 0.15


def run(options: Namespace) -> Iterator[Table]:
    problems = {f"d={d} k={k} n={n}": random_problem(d, k, n) for d, k, n in SIZES}
    series = np.random.default_rng(0).integers(-99, 100, 4)
    problems["ARMA(1,1), N=4"] = arma_problem(series, 1, 1)
    table = Table("methods.times", ["problem", "eigenvalues", "unit", *METHODS])
    for name, problem in problems.items():
        with table.row(name) as row:
            timed = [timing(problem, method) for method in METHODS]
            unit, count, _ = timed[METHODS.index("compression")]
            row += [count, f"{1000 * unit:.0f} ms"]
            row += [
                f"{seconds / unit:.1f}{note}" if seconds < np.inf else note
                for seconds, _, note in timed
            ]
    yield table


def timing(problem: RMEP, method: str) -> tuple[float, int, str]:
    """Seconds, the number of eigenvalues, and a mark; infinite seconds and the reason if none."""
    work = partial(solve, problem, method, time_budget=BUDGET)
    try:
        seconds, spectrum = best_time(work, 1)
        if seconds < SHORT:
            seconds = min(seconds, best_time(work, 2)[0])
    except OutOfTimeError:
        return np.inf, 0, f"over {BUDGET:g} s"
    except (InconclusiveError, TooLargeError):
        return np.inf, 0, "gave up"
    return seconds, len(spectrum), "*" * bool(spectrum.warnings)
