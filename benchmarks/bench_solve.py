"""`solve` and `verify` on random real problems, against F(N) and MultiParEig."""

import argparse
import tracemalloc
from functools import partial

import rmeptk
from benchmarks.measure import best_time, eig_time, print_table, random_problem
from benchmarks.peer import bound_sign, time_solver
from rmeptk.counts import compression_size, generic_count

# (d, k, n), and the time to reach in units of F(N).
LARGE = {
    (1, 2, 50): 1.5,
    (1, 3, 20): 1.5,
    (1, 4, 12): 1.5,
    (1, 6, 6): 3,
    (2, 2, 20): 3,
    (2, 3, 6): 8,
}
SMALL = [(1, 2, 2), (1, 2, 5), (1, 2, 10), (1, 3, 3), (1, 3, 6), (2, 2, 2), (2, 2, 5), (2, 3, 2)]


def run(options: argparse.Namespace) -> None:
    _large(options)
    _small(options)


def _large(options: argparse.Namespace) -> None:
    rows = []
    for (d, k, n), target in LARGE.items():
        problem, count = random_problem(d, k, n), generic_count(n, k, d)
        unit = eig_time(count)
        compression = partial(rmeptk.solve, problem, "compression")
        seconds, spectrum = best_time(compression)
        automatic, chosen = best_time(partial(rmeptk.solve, problem), 1)
        proving, report = best_time(partial(rmeptk.verify, problem), 1)
        if len(spectrum) != count or report.verdict != "verified":
            raise RuntimeError(f"d, k, n = {d}, {k}, {n}: {spectrum}\n{report}")
        tracemalloc.start()
        compression()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        matrices = 8 * (k + 1) * compression_size(n, k, d) ** 2
        peer = options.multipareig and time_solver(options.multipareig, problem)
        rows.append(
            [
                f"{d}, {k}, {n}",
                count,
                f"{seconds:.2f} s",
                f"{seconds / unit:.2f} F",
                f"{target:g} F",
                f"{automatic / unit:.2f} F ({chosen.method})",
                f"{bound_sign(peer)}{peer / unit:.1f} F" if peer else "not run",
                f"{proving / automatic:.1f}",
                f"{peak / 1e6:.0f} MB ({peak / matrices:.1f})",
                f"{spectrum.backward_errors.max():.0e}",
            ]
        )
    header = ["d, k, n", "N", "compression", "in F(N)", "target", "auto", "MultiParEig"]
    header += ["verify / solve", "peak memory (/ the D matrices)", "backward error"]
    print_table("All eigenvalues of a random real problem", header, rows)


def _small(options: argparse.Namespace) -> None:
    rows = []
    for d, k, n in SMALL:
        problem = random_problem(d, k, n)
        seconds = best_time(partial(rmeptk.solve, problem), 30)[0]
        peer = options.multipareig and time_solver(options.multipareig, problem, 30)
        columns = [f"{1e3 * peer:.1f} ms", f"{peer / seconds:.1f}"] if peer else ["not run", ""]
        rows.append([f"{d}, {k}, {n}", generic_count(n, k, d), f"{1e3 * seconds:.1f} ms", *columns])
    print_table("Small problems", ["d, k, n", "N", "solve", "MultiParEig", "ratio"], rows)
