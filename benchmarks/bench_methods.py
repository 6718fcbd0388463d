"""Every method on the same problems: how long it takes, and how often it is right.

``make bench`` prints the times. ``python -m benchmarks.bench_methods`` takes longer, and prints
the table of right answers and warnings in docs/reference/methods.md.
"""

import argparse
import warnings
from collections import Counter
from functools import partial

import numpy as np

from benchmarks.measure import best_time, print_table, random_problem
from rmeptk import (
    RMEP,
    InconclusiveError,
    OutOfTimeError,
    RMEPError,
    RMEPWarning,
    TooLargeError,
    solve,
)
from rmeptk.drivers.solve import METHODS
from rmeptk.models.formulations import arma_problem
from rmeptk.testing import Kind, check_solver, rmeps
from rmeptk.testing.expectation import Expectation, expect
from rmeptk.testing.faults import find_faults
from rmeptk.testing.strategies import DEFAULT_KINDS

# (d, k, n), small enough that no method takes minutes in a step that cannot be interrupted.
SIZES = ((1, 2, 6), (1, 2, 20), (1, 4, 4), (2, 2, 6), (2, 3, 1), (3, 2, 2))
BUDGET = 2.0
# A run that is shorter than this many seconds is repeated.
SHORT = 0.15
EXAMPLES = 40
# The default of `check_solver`.
TOLERANCE = 1e-8


def run(options: argparse.Namespace) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RMEPWarning)
        compare_times()


def compare_times() -> None:
    problems = {f"d={d} k={k} n={n}": random_problem(d, k, n) for d, k, n in SIZES}
    series = np.random.default_rng(0).integers(-99, 100, 4)
    problems["ARMA(1,1), N=4"] = arma_problem(series, 1, 1)
    for method in METHODS:  # so that loading and compiling are not timed
        solve(random_problem(1, 2, 2), method)
    rows = []
    for name, problem in problems.items():
        timed = [timing(problem, method) for method in METHODS]
        unit, count, _ = timed[METHODS.index("compression")]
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
    try:
        seconds, spectrum = best_time(work, 1)
        if seconds < SHORT:
            seconds = min(seconds, best_time(work, 2)[0])
    except OutOfTimeError:
        return np.inf, 0, f"over {BUDGET:g} s"
    except (InconclusiveError, TooLargeError):
        return np.inf, 0, "gave up"
    return seconds, len(spectrum), "*" * bool(spectrum.warnings)


def compare_reliability() -> None:
    rows = []
    for kind in DEFAULT_KINDS:
        cases = [(problem, expect(problem)) for problem in problems_of(kind)]
        tallies = [Counter(outcome(*case, method) for case in cases) for method in METHODS]
        rows.append([f"`{kind}`", len(cases), *map(described, tallies)])
    print_table(
        "Problems that a method gets right without a warning, and what happens to the others",
        ["kind", "problems", *METHODS],
        rows,
    )


def problems_of(kind: Kind) -> list[RMEP]:
    """What `check_solver` draws with its default seed."""
    drawn = []

    def decline(problem: RMEP) -> None:
        drawn.append(problem)
        raise InconclusiveError

    check_solver(decline, rmeps(kind), max_examples=EXAMPLES, excused_by=RMEPError)
    return drawn


def outcome(problem: RMEP, expected: Expectation, method: str) -> str:
    try:
        spectrum = solve(problem, method)
    except (InconclusiveError, TooLargeError):
        return "gives up"
    if spectrum.warnings:
        return "warns"
    return "WRONG" if find_faults(expected, spectrum, TOLERANCE) else "right"


def described(tally: Counter[str]) -> str:
    others = [f"{name} {count}" for name, count in sorted(tally.items()) if name != "right"]
    return ", ".join([str(tally["right"]), *others])


if __name__ == "__main__":
    warnings.simplefilter("ignore", RMEPWarning)
    compare_reliability()
