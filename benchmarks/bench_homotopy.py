"""Path tracking: against the compressed matrices, with the kernel, on two workers, and at scale.

With RMEPTK_PLOT=docs/guides/large.svg, the times of both methods are drawn in that file.
"""

import argparse
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import rmeptk
from benchmarks.measure import best_time, eig_time, in_fresh_process, in_units
from benchmarks.problems import random_problem
from benchmarks.tables import Table
from rmeptk.base.arrays import Array
from rmeptk.counts import generic_count
from rmeptk.drivers.methods import Outlook, predicted_costs
from rmeptk.drivers.options import Options
from rmeptk.numeric.homotopy.batch import Batch, follow
from rmeptk.numeric.homotopy.paths import fewest_paths
from rmeptk.numeric.homotopy.routes import Route, usable
from rmeptk.numeric.homotopy.system import build_system
from rmeptk.numeric.refinement.eigenpairs import Balanced

# The n of linear problems with k = 4, and the largest that is given to compression.
COLUMNS, MOST_COMPRESSED = (4, 6, 9, 11, 13, 16), 13
SAMPLE = 512
# A proof is stopped after one F(1500) for this many eigenvalues.
SLOWEST_RATE = 1000
DASK = "Dask, 2 workers"
# The docs advise to switch this off.
TRIMMING = "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_"
LOOPBACK = {
    "n_workers": 2,
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
}


def run(options: argparse.Namespace) -> Iterator[Table]:
    yield compare_routes()
    yield compare_methods()
    places = ["1 process", "workers=2", *([DASK] if find_spec("distributed") else [])]
    yield proofs("homotopy.proofs", 10, places)


def compare_routes() -> Table:
    table = Table("homotopy.paths", ["d, k, n", "NumPy", "Numba", "ratio"])
    for d, k, n in ((3, 3, 6), (1, 10, 10), (1, 4, 20)):
        with table.row(f"{d}, {k}, {n}") as row, threadpool_limits(1):
            polynomial = Balanced(random_problem(d, k, n)).polynomial
            system = build_system(polynomial, fewest_paths(polynomial), np.random.default_rng(0))
            numbers = np.linspace(0, system.paths.count - 1, SAMPLE).astype(int)
            plain = best_time(partial(follow, system, Batch(numbers, 0, Route.NUMPY)), 1)[0]
            fast = best_time(partial(follow, system, Batch(numbers, 0, Route.SINGLE)), 2)[0]
            row += [f"{1000 * each / SAMPLE:.2f} ms" for each in (plain, fast)]
            row.append(f"{plain / fast:.1f}")
    return table


def compare_methods() -> Table:
    curves: dict[str, dict[int, float]] = {"compression": {}, "homotopy": {}}
    header = ["n", "N", "compression", "predicted", "homotopy", "predicted", "auto takes"]
    table = Table("homotopy.costs", header)
    for n in COLUMNS:
        problem, count = random_problem(1, 4, n), generic_count(n, 4)
        with table.row(n, f"{count:,}") as row:
            offered = predicted_costs(Balanced(problem), Options(), Outlook())
            costs = {method.name: seconds for method, seconds in offered}
            for method, predicted in costs.items():
                measured = "not run"
                if method == "homotopy" or n <= MOST_COMPRESSED:
                    with threadpool_limits(1):
                        start = time.process_time()
                        rmeptk.solve(problem, method)
                        curves[method][count] = time.process_time() - start
                    measured = f"{curves[method][count]:.2f} s"
                row += [measured, f"{predicted:.2f} s"]
            row.append(min(costs, key=costs.__getitem__))
    if path := os.environ.get("RMEPTK_PLOT"):
        draw(curves, path)
    return table


def draw(curves: dict[str, dict[int, float]], path: str) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel="eigenvalues N", ylabel="seconds on one core", title="solve, d = 1 and k = 4")
    predicted: dict[str, dict[int, float]] = {method: {} for method in curves}
    for n in range(16, 41, 4):
        offered = predicted_costs(Balanced(random_problem(1, 4, n)), Options(), Outlook())
        for method, seconds in offered:
            predicted[method.name][generic_count(n, 4)] = seconds
    for method, curve in curves.items():
        (line,) = axes.loglog(list(curve), list(curve.values()), "o-", label=f"{method}, measured")
        sizes, times = list(predicted[method]), list(predicted[method].values())
        axes.loglog(sizes, times, ":", c=line.get_c(), label=f"{method}, predicted")
    axes.grid(alpha=0.3)
    axes.legend()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)


def proofs(name: str, size: int, places: Sequence[str]) -> Table:
    header = ["n = k", "N", "runs on", "verify", "seconds", "peak GB"]
    table = Table(name, [*header, "caller's CPU", "cluster's CPU"])
    count = generic_count(size, size)
    limit = (10 + count / SLOWEST_RATE) * eig_time(1500)
    for place in places:
        with table.row(size, f"{count:,}", place) as row:
            taken, peak = in_fresh_process(prove, size, place, limit=limit)
            row += [in_units(taken.wall), f"{taken.wall:.1f}", f"{peak / 1e9:.2f}"]
            row += [f"{taken.caller:.1f} s", f"{taken.cluster:.1f} s" if place == DASK else ""]
    return table


class Times(NamedTuple):
    """Seconds on the clock, and CPU seconds of the caller and of a cluster's workers."""

    wall: float
    caller: float
    cluster: float


def prove(size: int, place: str) -> Times:
    """`verify` of a random linear problem with n = k = size; a cluster is already running."""
    problem, client = random_problem(1, size, size), None
    with ExitStack() as cleanup:
        if place == DASK:
            import dask
            from distributed import LocalCluster

            cleanup.enter_context(dask.config.set({TRIMMING: None}))
            cluster = cleanup.enter_context(LocalCluster(**LOOPBACK))
            client = cleanup.enter_context(cluster.get_client())
            client.run(usable, Route.SINGLE)

        def clocks() -> Array:
            workers = client.run(time.process_time).values() if client else ()
            return np.array([time.perf_counter(), time.process_time(), sum(workers)])

        start = clocks()
        report = rmeptk.verify(problem, workers=2 if place == "workers=2" else 1, executor=client)
        taken = Times(*(clocks() - start))
    if (report.verdict, report.evidence) != ("verified", "proved"):
        raise RuntimeError(f"n = k = {size}: {report}")
    return taken
