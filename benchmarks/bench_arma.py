"""ARMA fits: the paper's examples against MultiParEig, long series, and the search for q = 2."""

import argparse
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.signal import lfilter

from benchmarks.measure import best_time, in_fresh_process, in_units
from benchmarks.peer import NOT_RUN, run_peer
from benchmarks.tables import Table
from proofs.models.matrices import ARMA11_SERIES, ARMA21_SERIES
from rmeptk import fit_arma

# N, p and q.
LONG = [(1000, 1, 1), (100_000, 1, 1), (1000, 3, 1), (24, 1, 2), (1000, 2, 2)]
# N, p and the seed of the white noise on which the search is held against the proof.
SHORT = [(16, 2, 2), (22, 0, 3), (22, 1, 4)]


def simulated(length: int) -> np.ndarray:
    """y_k = 0.7·y_{k−1} + e_k + 0.4·e_{k−1}, with standard normal e."""
    return lfilter([1, 0.4], [1, -0.7], np.random.default_rng(0).standard_normal(length))


def timed_fit(length: int, p: int, q: int) -> tuple[float, str, int]:
    y = simulated(length)
    start = time.perf_counter()
    fit = fit_arma(y, p, q)
    return time.perf_counter() - start, str(fit.evidence), len(fit.points)


def run(options: argparse.Namespace) -> Iterator[Table]:
    yield examples(options)
    yield long_series()
    yield searches()


def examples(options: argparse.Namespace) -> Table:
    table = Table("arma.paper", ["model", "N", "evidence", "seconds", "MultiParEig", "speed-up"])
    for y, p in ((ARMA11_SERIES, 1), (ARMA21_SERIES, 2)):
        with table.row(f"ARMA({p},1)", len(y)) as row:
            seconds, fit = best_time(partial(fit_arma, y, p, 1))
            row += [fit.evidence, f"{seconds:.4f}"]
            if options.multipareig:
                variables = {"y": np.array(y, dtype=float)}
                peer = run_peer(options.multipareig, f"points = arma{p}1(y);", variables)
                row += [
                    f"{peer.sign}{peer.seconds:.1f}",
                    f"{peer.sign}{peer.seconds / seconds:,.0f}",
                ]
            else:
                row.append(NOT_RUN)
    return table


def long_series() -> Table:
    table = Table("arma.long", ["model", "N", "evidence", "points", "time", "peak MB"])
    for length, p, q in LONG:
        with table.row(f"ARMA({p},{q})", f"{length:,}") as row:
            (seconds, evidence, count), peak = in_fresh_process(timed_fit, length, p, q)
            row += [evidence, count, in_units(seconds), peak // 10**6]
    return table


def searches() -> Table:
    header = ["model", "N", "points found", "minima found", "relative error of the boundary"]
    table = Table("arma.search", header)
    for length, p, seed in SHORT:
        with table.row(f"ARMA({p},2)", length) as row:
            y = np.random.default_rng(seed).standard_normal(length)
            fits = [fit_arma(y, p, 2, prove=prove) for prove in (True, False)]
            proved, found = ([point.kind for point in fit.points] for fit in fits)
            row += [
                f"{len(found)} of {len(proved)}",
                f"{found.count('minimum')} of {proved.count('minimum')}",
                f"{fits[1].boundary.cost / fits[0].boundary.cost - 1:.0e}",
            ]
    return table
