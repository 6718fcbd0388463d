"""`solve` and `verify` on random real problems, against F(N) and MultiParEig."""

import argparse
import tracemalloc
from collections.abc import Iterator
from functools import partial

import rmeptk
from benchmarks.measure import REPEATS, best_time, eig_time
from benchmarks.peer import NOT_RUN, run_solver
from benchmarks.problems import GENERIC, random_problem
from benchmarks.tables import Table
from rmeptk.counts import compression_size, generic_count

# The d, k and n of problems whose time is mostly the fixed cost of a call.
SMALL = [(1, 2, 2), (1, 2, 5), (1, 2, 10), (1, 3, 3), (2, 2, 2), (2, 3, 2)]


def run(options: argparse.Namespace) -> Iterator[Table]:
    yield large(options)
    yield small(options)


def large(options: argparse.Namespace) -> Table:
    header = ["d, k, n", "N", "compression", "auto", "verify / auto"]
    header += ["peak memory (/ the D matrices)", "backward error", "MultiParEig"]
    table = Table("solve.large", header)
    for d, k, n in GENERIC:
        problem, count = random_problem(d, k, n), generic_count(n, k, d)
        with table.row(f"{d}, {k}, {n}", f"{count:,}") as row:
            compression = partial(rmeptk.solve, problem, "compression")
            tracemalloc.start()
            try:
                compression()
                peak = tracemalloc.get_traced_memory()[1]
            finally:
                tracemalloc.stop()
            unit = eig_time(count)
            seconds, spectrum = best_time(compression, REPEATS)
            automatic, chosen = best_time(partial(rmeptk.solve, problem), REPEATS)
            proving, report = best_time(partial(rmeptk.verify, problem), REPEATS)
            if len(spectrum) != count or report.verdict != "verified":
                raise RuntimeError(f"d, k, n = {d}, {k}, {n}: {spectrum}\n{report}")
            matrices = 8 * (k + 1) * compression_size(n, k, d) ** 2
            row += [
                f"{seconds / unit:.2f} F(N)",
                f"{automatic / unit:.2f} F(N), {chosen.method}",
                f"{proving / automatic:.2f}",
                f"{peak / 1e6:.0f} MB ({peak / matrices:.1f})",
                f"{spectrum.backward_errors.max():.0e}",
            ]
            peer = options.multipareig and run_solver(options.multipareig, problem)
            row.append(f"{peer.sign}{peer.seconds / unit:.1f} F(N)" if peer else NOT_RUN)
    return table


def small(options: argparse.Namespace) -> Table:
    table = Table("solve.small", ["d, k, n", "N", "solve", "MultiParEig", "ratio"])
    for d, k, n in SMALL:
        with table.row(f"{d}, {k}, {n}", generic_count(n, k, d)) as row:
            problem = random_problem(d, k, n)
            seconds = best_time(partial(rmeptk.solve, problem), 30)[0]
            row.append(f"{1e3 * seconds:.1f} ms")
            if options.multipareig:
                peer = run_solver(options.multipareig, problem).seconds
                row += [f"{1e3 * peer:.1f} ms", f"{peer / seconds:.1f}"]
            else:
                row.append(NOT_RUN)
    return table
