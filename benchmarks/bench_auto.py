"""`solve(method="auto")` against the fastest single method whose answer is right."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

import rmeptk
from benchmarks import problems
from benchmarks.bench_hard import proof_of
from benchmarks.measure import best_time, eig_time, in_units, in_warm_process, right_values
from benchmarks.tables import Table
from rmeptk.drivers.solve import METHODS
from rmeptk.problem import Problem

# Those that are most often the fastest come first, so that the others are stopped sooner.
RIVALS = list(dict.fromkeys(["homotopy", "compression", "exact", *METHODS[1:]]))
# These problems of the database have a curve of eigenvalues, or a normal rank below n (volkmer
# to rounding error), so that no list can be held against that of `verify`.
WITHOUT_LIST = ("gungah2", "muhic2", "muhic3", "volkmer")


class Timing(NamedTuple):
    seconds: float
    method: str
    eigenvalues: np.ndarray


def run(options: Namespace) -> Iterator[Table]:
    cases: dict[str, Problem] = {}
    for d, k, n in problems.GENERIC:
        cases[f"d, k, n = {d}, {k}, {n}"] = problems.random_problem(d, k, n)
    for sizes in problems.SQUARE:
        cases[f"square, {' × '.join(map(str, sizes))}"] = problems.random_system(sizes)
    cases |= {name: seeds[0] for name, seeds in problems.ill_conditioned().items()}
    cases |= problems.stored(options.shared / "hard")
    yield races("auto.problems", cases)
    database = problems.stored(options.shared / "database")
    if listed := {name: each for name, each in database.items() if name not in WITHOUT_LIST}:
        yield races("auto.database", listed)


def races(title: str, cases: dict[str, Problem]) -> Table:
    table = Table(title, ["problem", "auto", "it takes", "best method", "its time", "auto / best"])
    for name, problem in cases.items():
        with table.row(name) as row:
            auto = in_warm_process(timed_solve, problem, "auto")
            if auto is None:
                raise RuntimeError(f"{name}: auto gives up")
            row += [in_units(auto.seconds), auto.method]
            if not is_right(auto, problem):
                raise RuntimeError(f"{name}: auto does not give the list that verify proves")
            # Six methods that each ran as long as a slow `auto` would take most of the run.
            limit = min(auto.seconds, max(eig_time(1500), auto.seconds / 3))
            if best := fastest(problem, limit):
                row += [best.method, in_units(best.seconds), f"{auto.seconds / best.seconds:.1f}"]
            else:
                row += ["", f"> {in_units(limit)}", f"< {auto.seconds / limit:.1f}"]
    return table


def fastest(problem: Problem, limit: float) -> Timing | None:
    """The fastest method that is right within `limit` seconds."""
    best = None
    for method in RIVALS:
        try:
            timing = in_warm_process(timed_solve, problem, method, limit=limit)
        except TimeoutError:
            continue
        if timing and timing.seconds < limit and is_right(timing, problem):
            best, limit = timing._replace(method=method), timing.seconds
    return best


def timed_solve(problem: Problem, method: str) -> Timing | None:
    """None if the method refuses the problem or gives up."""
    try:
        seconds, spectrum = best_time(partial(rmeptk.solve, problem, method), 1)
    except rmeptk.RMEPError:
        return None
    return Timing(seconds, spectrum.method, spectrum.eigenvalues)


def is_right(timing: Timing, problem: Problem) -> bool:
    true = proof_of(problem).eigenvalues
    return len(timing.eigenvalues) == len(true) == right_values(timing.eigenvalues, true)
