"""Counts against Singular, `reference` against mpmath, hard problems, and the database."""

import argparse
import math
import time
import warnings
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import flint
import mpmath
import numpy as np

import rmeptk
from benchmarks.measure import best_time, eig_time, in_fresh_process, print_table, random_problem
from rmeptk.exact import counting
from tests.exact import singular
from tests.problems import QUADRATIC

_REPEATS = 3
_DEFICIENT = "normal rank below n"


def run(options: argparse.Namespace) -> None:
    references()
    hard_problems(options.shared / "hard")
    database = options.shared / "database"
    if not database.is_dir():
        print(f"\n{database} is absent, so the database problems are skipped.")
        return
    if singular.INSTALLED:
        counts(options.shared)
    else:
        print("\nSingular is not installed, so the comparison of counts is skipped.")
    solutions(database)


def counts(shared: Path) -> None:
    rows = []
    dense = [shared / "database" / f"{name}.csv" for name in ("h2fom2r4", "h2fom2r6")]
    for path in (*dense, *sorted((shared / "hard").glob("*.csv"))):
        name, problem = path.stem, rmeptk.load(path)
        # A count is remembered for its seed, so each repeat has a seed of its own.
        seeds = iter(range(_REPEATS))
        ours, total = best_time(lambda p=problem, s=seeds: rmeptk.count(p, seed=next(s)), _REPEATS)
        theirs, finite = min(_singular_count(problem) for _ in range(_REPEATS))
        if finite != total.finite:
            raise AssertionError(f"{name}: Singular counts {finite}, and rmeptk {total.finite}")
        rows.append([name, finite, f"{ours:.3f}", f"{theirs:.4f}", f"{ours / theirs:.2f}"])
        rows[-1].append("≤ 10" if path in dense else "")
    header = ["problem", "eigenvalues", "count (s)", "Singular (s)", "ratio", "goal"]
    print_table("count against Singular's vdim(std(M)) modulo one 31-bit prime", header, rows)


def references() -> None:
    with mpmath.workdps(50):
        matrix = mpmath.matrix(np.random.default_rng(0).standard_normal((55, 55)).tolist())
        unit = best_time(lambda: mpmath.eig(matrix, right=False), 1)[0]
    rows = []
    for name, problem, digits, goal in (
        ("n = 10, k = 2", random_problem(1, 2, 10), 50, 50),
        ("the quadratic example", QUADRATIC, 1000, 10),
    ):
        seconds = best_time(lambda p=problem, d=digits: rmeptk.reference(p, d))[0]
        rows.append([name, f"{digits:,}", f"{seconds:.3f}", f"{unit / seconds:.0f}", f"≥ {goal}"])
    header = ["problem", "digits", "reference (s)", "times faster", "goal"]
    print_table(
        f"reference against mpmath.eig (55 × 55, 50 digits, no vectors): {unit:.1f} s", header, rows
    )


def hard_problems(folder: Path) -> None:
    """The problems that rest on exact algebra: three polynomials, and the systems in `folder`."""
    polynomials = {
        "Wilkinson, 50": math.prod(flint.fmpq_poly([-root, 1]) for root in range(1, 51)),
        "Legendre, 64": flint.fmpq_poly.legendre_p(64),
        "Chebyshev, 80": flint.fmpq_poly(flint.fmpz_poly.chebyshev_t(80)),
    }
    rows, unit = [], eig_time(1500)

    def measure(name: str, work: Callable[..., Any], problem: rmeptk.RMEP, goal: float) -> None:
        counting._memory.clear()
        seconds, result = best_time(lambda: work(problem), 1)
        verdict = getattr(result, "verdict", "")
        rows.append([name, verdict, result.evidence, f"{seconds / unit:.2f}", f"≤ {goal}"])

    for name, f in polynomials.items():
        terms = {j: [[Fraction(int(c.p), int(c.q))]] for j, c in enumerate(f.coeffs()) if c}
        measure(name, rmeptk.verify, rmeptk.RMEP(terms), 0.5)
        measure(f"{name}, reference", lambda p: rmeptk.reference(p, 50), rmeptk.RMEP(terms), 0.5)
    for path in sorted(folder.glob("*.csv")):
        measure(path.stem, rmeptk.verify, rmeptk.load(path), 10)
    header = ["problem", "verdict", "evidence", "time / F(1500)", "goal"]
    print_table("verify with default options, and reference at 50 digits", header, rows)


def solutions(database: Path) -> None:
    rows, unit = [], eig_time(1500)
    for path in sorted(database.glob("*.csv")):
        (results, seconds), peak = in_fresh_process(solve_and_verify, path)
        rows.append([path.stem, *results, f"{seconds / unit:.2f}", f"{peak / 1e6:.0f}"])
    header = ["problem", "size", "k", "count", "distinct", "solve", "verify", "published list"]
    title = f"The database: solve and verify in at most 30 F(1500) and 2 GB; F(1500) = {unit:.2f} s"
    print_table(title, [*header, "time / F(1500)", "peak (MB)"], rows)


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
