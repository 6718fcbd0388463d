"""ARMA fits: the paper's examples against MultiParEig, long series, and the search for q = 2."""

import argparse
import time
from functools import partial

import numpy as np
from scipy.signal import lfilter

from benchmarks.measure import best_time, eig_time, in_fresh_process, print_table
from benchmarks.peer import bound_sign, time_peer
from proofs.models.matrices import ARMA11_SERIES, ARMA21_SERIES
from rmeptk import fit_arma

# N, p and q.
LONG = [(1000, 1, 1), (100_000, 1, 1), (1000, 3, 1), (24, 1, 2), (1000, 2, 2)]
# N and p of the white noise on which the search is held against the proof.
SHORT = [(length, p) for length in (16, 22) for p in (0, 1, 2)]


def simulated(length: int) -> np.ndarray:
    """y_k = 0.7·y_{k−1} + e_k + 0.4·e_{k−1}, with standard normal e."""
    return lfilter([1, 0.4], [1, -0.7], np.random.default_rng(0).standard_normal(length))


def timed_fit(length: int, p: int, q: int) -> tuple[float, str, int]:
    y = simulated(length)
    start = time.perf_counter()
    fit = fit_arma(y, p, q)
    return time.perf_counter() - start, str(fit.evidence), len(fit.points)


def run(options: argparse.Namespace) -> None:
    rows: list[list[object]] = []
    for y, p in ((ARMA11_SERIES, 1), (ARMA21_SERIES, 2)):
        seconds, fit = best_time(partial(fit_arma, y, p, 1))
        rows.append([fit.name, len(y), fit.evidence, f"{seconds:.4f}", "", ""])
        if options.multipareig:
            variables = {"y": np.array(y, dtype=float)}
            peer = time_peer(options.multipareig, f"points = arma{p}1(y);", variables)
            rows[-1][-2:] = (f"{bound_sign(peer)}{x:,.0f}" for x in (peer, peer / seconds))
    header = ["model", "N", "evidence", "seconds", "MultiParEig", "speed-up"]
    print_table("The paper's ARMA examples", header, rows)

    rows = []
    for length, p, q in LONG:
        (seconds, evidence, count), peak = in_fresh_process(timed_fit, length, p, q)
        figures = f"{seconds:.2f}", f"{seconds / eig_time(1500):.2f}", peak // 10**6
        rows.append([f"ARMA({p},{q})", f"{length:,}", evidence, count, *figures])
    header = ["model", "N", "evidence", "points", "seconds", "× F(1500)", "peak MB"]
    print_table(f"Simulated series; F(1500) = {eig_time(1500):.2f} s", header, rows)

    rows = []
    for seed, (length, p) in enumerate(SHORT):
        y = np.random.default_rng(seed).standard_normal(length)
        fits = [fit_arma(y, p, 2, prove=prove) for prove in (True, False)]
        kinds = [[point.kind for point in fit.points] for fit in fits]
        minima = f"{kinds[1].count('minimum')} of {kinds[0].count('minimum')}"
        excess = f"{fits[1].boundary.cost / fits[0].boundary.cost - 1:.0e}"
        rows.append([fits[0].name, length, f"{len(kinds[1])} of {len(kinds[0])}", minima, excess])
    header = ["model", "N", "points found", "minima found", "relative error of the boundary"]
    print_table("The search for q = 2 against the proof, on white noise", header, rows)
