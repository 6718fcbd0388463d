"""Every method on the same problems: how long it takes, and how often it is right."""

import argparse
import warnings
from functools import partial

import numpy as np

from benchmarks.measure import best_time, print_table, random_problem
from rmeptk import RMEP, InconclusiveError, OutOfTimeError, RMEPWarning, TooLargeError, solve
from rmeptk.models.formulations import arma_problem
from rmeptk.testing import Kind, check_solver, rmeps

METHODS = ("compression", "projection", "linearization", "macaulay", "homotopy", "exact")
# (d, k, n), small enough that no method takes minutes in a step that cannot be interrupted.
SIZES = ((1, 2, 6), (1, 2, 20), (1, 3, 8), (1, 5, 4), (2, 2, 8), (2, 3, 2), (3, 2, 4))
BUDGET = 3.0
# A run that is shorter than this many seconds is repeated.
SHORT = 0.3
EXAMPLES = 20


def run(options: argparse.Namespace) -> None:
    compare_times()
    compare_reliability()


def compare_times() -> None:
    problems = {f"d={d} k={k} n={n}": random_problem(d, k, n) for d, k, n in SIZES}
    series = np.random.default_rng(0).integers(-99, 100, 4)
    problems["ARMA(1,1), N=4"] = arma_problem(series, 1, 1)
    rows = []
    for name, problem in problems.items():
        timed = [timing(problem, method) for method in METHODS]
        unit, count, _ = timed[0]
        cells = [
            f"{seconds / unit:.1f}{note}" if seconds < np.inf else note
            for seconds, _, note in timed
        ]
        rows.append([name, count, f"{1000 * unit:.0f} ms", *cells])
    print_table(
        "Time of solve by each method, relative to compression (* it warned)",
        ["problem", "eigenvalues", "unit", *METHODS],
        rows,
    )


def timing(problem: RMEP, method: str) -> tuple[float, int, str]:
    """Seconds, the number of eigenvalues, and a mark; infinite seconds and the reason if none."""
    work = partial(solve, problem, method, time_budget=BUDGET)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RMEPWarning)
        try:
            seconds, spectrum = best_time(work, 1)
            if seconds < SHORT:
                seconds = min(seconds, best_time(work, 2)[0])
        except OutOfTimeError:
            return np.inf, 0, f"over {BUDGET:g} s"
        except (InconclusiveError, TooLargeError):
            return np.inf, 0, "gave up"
    return seconds, len(spectrum), "*" * bool(spectrum.warnings)


def compare_reliability(examples: int = EXAMPLES) -> None:
    print_table(
        f"Of {examples} problems of each kind, how many a method gets right; it warns of the rest",
        ["kind", *METHODS],
        [[kind, *(score(kind, method, examples) for method in METHODS)] for kind in Kind],
    )


def score(kind: Kind, method: str, examples: int) -> str:
    try:
        checked = check_solver(
            partial(solve, method=method),
            rmeps(kind),
            max_examples=examples,
            excused_by=(RMEPWarning, InconclusiveError),
        )
    except AssertionError:
        return "WRONG WITHOUT A WARNING"
    right = checked.problems - checked.excused
    return str(right) if checked.problems == examples else f"{right} of {checked.problems}"
