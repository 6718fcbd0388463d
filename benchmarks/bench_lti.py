"""fit_lti: the paper's example, proofs past the paper's reach, and searches on long series."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measure import best_time, in_units
from benchmarks.peer import NOT_RUN, run_peer
from benchmarks.tables import Table
from proofs.models.matrices import LTI2_SERIES
from rmeptk import fit_lti

# The order, the length, and the noise on a damped oscillation; None for white noise alone.
CASES = [
    (1, 1000, 0.1),
    (2, 30, None),
    (3, 10, 0.1),
    (4, 1000, 0.1),
    (2, 100_000, 0.1),
]


def series(length: int, noise: float | None) -> np.ndarray:
    """Standard normal values, or that multiple of them plus exp(−2k/N)·cos(0.7k)."""
    values, k = np.random.default_rng(0).standard_normal(length), np.arange(length)
    return values if noise is None else noise * values + np.exp(-2 * k / length) * np.cos(0.7 * k)


def run(options: Namespace) -> Iterator[Table]:
    table = Table("lti.paper", ["points", "evidence", "seconds", "MultiParEig", "speed-up"])
    with table.row() as row:
        y = np.array(LTI2_SERIES, dtype=float)
        seconds, fit = best_time(partial(fit_lti, y, 2), 5)
        row += [len(fit.points), fit.evidence, f"{seconds:.3f}"]
        if options.multipareig:
            peer = run_peer(options.multipareig, "points = lti2(y);", {"y": y})
            row += [f"{peer.sign}{peer.seconds:.1f}", f"{peer.sign}{peer.seconds / seconds:,.0f}"]
        else:
            row.append(NOT_RUN)
    yield table

    table = Table("lti.long", ["order", "N", "series", "points", "evidence", "time"])
    for p, length, noise in CASES:
        data = "white noise" if noise is None else f"oscillation, noise {noise}"
        with table.row(p, f"{length:,}", data) as row:
            seconds, fit = best_time(partial(fit_lti, series(length, noise), p), 1)
            row += [len(fit.points), fit.evidence, in_units(seconds)]
    yield table
