"""Path tracking: against the compressed matrices, with the kernel, on two workers, and at scale.

With RMEPTK_PLOT=docs/guides/large.svg, the times of both methods are drawn in that file.
"""

import argparse
import os
import resource
import sys
import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import rmeptk
from benchmarks.measure import best_time, eig_time, in_fresh_process, print_table, random_problem
from rmeptk.counts import generic_count
from rmeptk.drivers.routes import prefers_homotopy
from rmeptk.numeric.costs import compression_seconds, homotopy_seconds
from rmeptk.numeric.homotopy.batch import Batch, follow
from rmeptk.numeric.homotopy.paths import fewest_paths
from rmeptk.numeric.homotopy.routes import Route
from rmeptk.numeric.homotopy.system import build_system
from rmeptk.numeric.refinement.eigenpairs import Balanced

# The n of linear problems with k = 4, and the largest that is given to compression.
COLUMNS, MOST_COMPRESSED = (4, 6, 9, 11, 13, 16), 13
SAMPLE = 128
CLUSTER_CORES = 64


def run(options: argparse.Namespace) -> None:
    compare_routes()
    compare_methods()
    reach_targets()


def compare_routes() -> None:
    """Also compiles the kernel, so that no later figure includes that."""
    rows = []
    for d, k, n in ((3, 3, 6), (1, 10, 10), (1, 4, 20)):
        polynomial = Balanced(random_problem(d, k, n)).polynomial
        system = build_system(polynomial, fewest_paths(polynomial), np.random.default_rng(0))
        numbers = np.linspace(0, system.paths.count - 1, SAMPLE).astype(int)
        with threadpool_limits(1):
            plain = best_time(partial(follow, system, Batch(numbers, 0, Route.NUMPY)), 1)[0]
            fast = best_time(partial(follow, system, Batch(numbers, 0, Route.SINGLE)), 2)[0]
        times = (f"{1000 * each / SAMPLE:.1f} ms" for each in (plain, fast))
        rows.append([f"{d}, {k}, {n}", *times, f"{plain / fast:.1f}"])
    print_table("Time of one path", ["d, k, n", "NumPy", "Numba", "ratio"], rows)


def compare_methods() -> None:
    models = {"compression": compression_seconds, "homotopy": homotopy_seconds}
    curves: dict[str, dict[int, float]] = {method: {} for method in models}
    rows = []
    for n in COLUMNS:
        problem, count = random_problem(1, 4, n), generic_count(n, 4)
        balanced, cells = Balanced(problem), []
        for method, model in models.items():
            measured = "not run"
            if method == "homotopy" or n <= MOST_COMPRESSED:
                start = time.process_time()
                with threadpool_limits(1):
                    rmeptk.solve(problem, method)
                curves[method][count] = time.process_time() - start
                measured = f"{curves[method][count]:.2f} s"
            cells += [measured, f"{model(balanced.polynomial):.2f} s"]
        rows.append([n, count, *cells, "homotopy" if prefers_homotopy(balanced) else "compression"])
    header = ["n", "N", "compression", "predicted", "homotopy", "predicted", "auto takes"]
    print_table("Time of solve on one core, for d = 1 and k = 4", header, rows)
    if path := os.environ.get("RMEPTK_PLOT"):
        draw(curves, path)


def draw(curves: dict[str, dict[int, float]], path: str) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel="eigenvalues N", ylabel="seconds on one core", title="solve, d = 1 and k = 4")
    polynomials = {
        generic_count(n, 4): Balanced(random_problem(1, 4, n)).polynomial for n in range(16, 41, 4)
    }
    for (method, curve), model in zip(
        curves.items(), (compression_seconds, homotopy_seconds), strict=True
    ):
        (line,) = axes.loglog(list(curve), list(curve.values()), "o-", label=f"{method}, measured")
        predicted = [model(each) for each in polynomials.values()]
        axes.loglog(list(polynomials), predicted, ":", c=line.get_c(), label=f"{method}, predicted")
    axes.grid(alpha=0.3)
    axes.legend()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)


def reach_targets() -> None:
    unit, rows, seconds = eig_time(1500), [], []
    for k, n, workers, target in ((4, 20, 1, ""), (4, 20, 2, "20 F"), (10, 10, 2, "300 F, 2 GB")):
        (solving, proving, details, helper), peak = in_fresh_process(solve_and_prove, k, n, workers)
        seconds.append(solving)
        rows.append(
            [
                f"{k}, {n}",
                details["paths"],
                details["retracked"],
                workers,
                f"{solving:.1f} s = {solving / unit:.1f} F",
                f"{solving + proving:.1f} s = {(solving + proving) / unit:.1f} F",
                f"{(peak + helper) / 1e9:.2f} GB",
                target,
            ]
        )
    header = ["k, n", "N", "retracked", "workers", "solve", "and verify", "memory", "target"]
    print_table(f"Solved and proved complete; F = F(1500) = {unit:.2f} s", header, rows)
    print(f"\nTwo workers are {seconds[0] / seconds[1]:.2f} times as fast as one (target 1.7).")
    print(
        f"Estimate, not measured: {CLUSTER_CORES} such cores would track the paths of n = k = 10 "
        f"in {2 * seconds[2] / CLUSTER_CORES:.0f} s."
    )


def solve_and_prove(k: int, n: int, workers: int) -> tuple[float, float, dict[str, int], int]:
    """The seconds of both calls, the account of the paths, and the peak bytes of a helper."""
    problem = random_problem(1, k, n)
    solving, spectrum = best_time(partial(rmeptk.solve, problem, workers=workers), 1)
    proving, report = best_time(partial(rmeptk.verify, problem, spectrum, workers=workers), 1)
    if (spectrum.method, report.verdict, report.evidence) != ("homotopy", "verified", "proved"):
        raise RuntimeError(f"k, n = {k}, {n}: {spectrum}\n{report}")
    helper = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (workers - 1)
    return (
        solving,
        proving,
        dict(spectrum.details),
        helper * (1 if sys.platform == "darwin" else 1024),
    )
