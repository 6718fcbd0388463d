"""fit_lti: the paper's example, proofs past the paper's reach, and searches on long series."""

from argparse import Namespace
from functools import partial

import numpy as np

from benchmarks.measure import best_time, eig_time, print_table
from benchmarks.peer import bound_sign, time_peer
from proofs.models.matrices import LTI2_SERIES
from rmeptk import fit_lti

# The order, the length, and the noise on a damped oscillation; None for white noise alone.
CASES = [
    (1, 1000, 0.1),
    (2, 30, None),
    (2, 30, 0.1),
    (3, 10, None),
    (3, 10, 0.1),
    (2, 1000, 0.1),
    (4, 1000, 0.1),
    (2, 100_000, 0.1),
]


def series(length: int, noise: float | None) -> np.ndarray:
    """Standard normal values, or that multiple of them plus exp(−2k/N)·cos(0.7k)."""
    values, k = np.random.default_rng(0).standard_normal(length), np.arange(length)
    return values if noise is None else noise * values + np.exp(-2 * k / length) * np.cos(0.7 * k)


def run(options: Namespace) -> None:
    y = np.array(LTI2_SERIES, dtype=float)
    seconds, fit = best_time(partial(fit_lti, y, 2), 5)
    row = [len(fit.points), fit.evidence, f"{seconds:.3f}", "not run", ""]
    if options.multipareig:
        peer = time_peer(options.multipareig, "points = lti2(y);", {"y": y})
        row[-2:] = (f"{bound_sign(peer)}{x:,.0f}" for x in (peer, peer / seconds))
    header = ["points", "evidence", "seconds", "MultiParEig's lti2", "times faster"]
    print_table("The paper's LTI(2) example, N = 10", header, [row])

    unit, rows = eig_time(1500), []
    for p, length, noise in CASES:
        seconds, fit = best_time(partial(fit_lti, series(length, noise), p), 1)
        data = "white noise" if noise is None else f"oscillation, noise {noise}"
        found = [len(fit.points), fit.evidence, f"{seconds:.1f}", f"{seconds / unit:.1f}"]
        rows.append([p, f"{length:,}", data, *found])
    header = ["order", "N", "series", "points", "evidence", "seconds", "/ F(1500)"]
    print_table("fit_lti", header, rows)
