"""How far the lower bound gets at higher orders, within a time budget of 60 F."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial

from scipy.signal import lfilter

from benchmarks.bench_bounds import boxes, fitted, sunspots
from benchmarks.bench_lti import series
from benchmarks.measure import PATIENCE, best_time, eig_time, in_units
from benchmarks.tables import Table


def run(options: Namespace) -> Iterator[Table]:
    simulated = lfilter([1, 0.4, 0.3], [1, -1.2, 0.6], series(1000, None))
    cases = [
        ("sunspots", sunspots(), (3,)),
        ("sunspots", sunspots(), (2, 4)),
        ("ARMA(2,2) process", simulated, (2, 4)),
    ]
    budget = PATIENCE * eig_time(1500)
    table = Table("bounds_far", ["series", "N", "model", "gap", "boxes", "time"])
    for name, y, order in cases:
        with table.row(name, f"{len(y):,}") as row:
            seconds, fit = best_time(partial(fitted, y, order, prove=True, time_budget=budget), 1)
            assert fit.lower_bound <= fit.chosen.cost, "the bound is above a model's cost"
            row += [fit.name, f"{fit.certificate.gap:.0e}", boxes(fit), in_units(seconds)]
    yield table
