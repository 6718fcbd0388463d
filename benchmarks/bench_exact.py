"""The exact count against Singular, `reference` against mpmath, and the database of problems."""

import argparse
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import mpmath
import numpy as np

import rmeptk
from benchmarks.measure import best_time, in_fresh_process, in_units
from benchmarks.problems import random_problem, stored
from benchmarks.tables import Table
from tests.exact import singular
from tests.problems import QUADRATIC

_REPEATS = 3
_DEFICIENT = "normal rank below n"


def run(options: argparse.Namespace) -> Iterator[Table]:
    yield references()
    if not (database := stored(options.shared / "database")):
        return
    if singular.INSTALLED:
        dense = {name: database[name] for name in ("h2fom2r4", "h2fom2r6")}
        yield counts(dense | stored(options.shared / "hard"))
    else:
        print("\nSingular is not installed, so the comparison of counts is skipped.")
    yield from solutions(options.shared / "database")


def counts(problems: dict[str, rmeptk.RMEP]) -> Table:
    table = Table("exact.counts", ["problem", "eigenvalues", "count (s)", "Singular (s)", "ratio"])
    for name, problem in problems.items():
        with table.row(name) as row:
            # A count is remembered for its seed, so each repeat has a seed of its own.
            seeds = iter(range(_REPEATS))
            ours, total = best_time(
                lambda p=problem, s=seeds: rmeptk.count(p, seed=next(s)), _REPEATS
            )
            theirs, finite = min(_singular_count(problem) for _ in range(_REPEATS))
            if finite != total.finite:
                raise AssertionError(f"{name}: Singular counts {finite}, and rmeptk {total.finite}")
            row += [finite, f"{ours:.3f}", f"{theirs:.4f}", f"{ours / theirs:.2f}"]
    return table


def references() -> Table:
    with mpmath.workdps(50):
        matrix = mpmath.matrix(np.random.default_rng(0).standard_normal((55, 55)).tolist())
        unit = best_time(lambda: mpmath.eig(matrix, right=False), 1)[0]
    table = Table("exact.references", ["problem", "digits", "reference (s)", "times faster"])
    for name, problem, digits in (
        ("n = 10, k = 2", random_problem(1, 2, 10), 50),
        ("the quadratic example", QUADRATIC, 1000),
    ):
        with table.row(name, f"{digits:,}") as row:
            seconds = best_time(lambda p=problem, d=digits: rmeptk.reference(p, d))[0]
            row += [f"{seconds:.3f}", f"{unit / seconds:.0f}"]
    return table


def solutions(database: Path) -> Iterator[Table]:
    header = ["problem", "size", "k", "count", "distinct", "`solve`", "`verify` on that"]
    answers = Table("exact.database", [*header, "published list"])
    times = Table("exact.times", ["problem", "solve and verify", "peak MB"])
    for path in sorted(database.glob("*.csv")):
        with answers.row(path.stem) as row:
            (results, seconds), peak = in_fresh_process(solve_and_verify, path)
            row += results
            times.rows.append([path.stem, in_units(seconds), peak // 10**6])
    yield answers
    yield times


def solve_and_verify(path: Path) -> tuple[list[object], float]:
    """The results for one problem, and the time of `solve` and `verify` together."""
    problem = rmeptk.load(path)
    sizes = [f"{problem.rows} × {problem.n}", problem.k]
    start = time.perf_counter()
    try:
        with warnings.catch_warnings(action="ignore", category=rmeptk.RMEPWarning):
            spectrum = rmeptk.solve(problem)
    except rmeptk.NormalRankError:
        results = [*sizes, *_numbers(problem), _DEFICIENT]
        return [*results, "", ""], time.perf_counter() - start
    report = rmeptk.verify(problem, spectrum)
    seconds = time.perf_counter() - start
    published = "none"
    if (listed := path.with_suffix(".sol")).exists():
        published = rmeptk.verify(problem, rmeptk.load_eigenvalues(listed)).verdict
    verdict = f"{report.verdict} ({report.evidence})"
    return [*sizes, *_numbers(problem), len(spectrum), verdict, published], seconds


def _numbers(problem: rmeptk.RMEP) -> list[object]:
    try:
        total = rmeptk.count(problem)
    except rmeptk.NormalRankError:
        return [_DEFICIENT, ""]
    return ["infinite", ""] if total.finite is None else [total.finite, total.distinct]


def _singular_count(problem: rmeptk.RMEP) -> tuple[float, int]:
    """Singular's seconds without its start, and its count."""
    microseconds, finite = singular.run(
        singular.definitions(problem, 2**31 - 1)
        + 'system("--ticks-per-sec", 1000000); int start = rtimer; int size_of = vdim(std(M));'
        + "rtimer - start; size_of;"
    )
    return int(microseconds) / 1e6, int(finite)
