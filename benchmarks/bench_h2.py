"""reduce_h2: the proved best model at high orders, and the list of all stationary models."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial

from benchmarks.measure import best_time, in_units
from benchmarks.problems import SEEDS, damped_modes, rod, stable_system
from benchmarks.tables import Table
from rmeptk import reduce_h2

# The system's name, its arguments, the model's order, and the best denominator if it is known.
CASES = [
    ("rod", (rod(80),), 1, [1, 103.2127]),
    ("damped modes", (damped_modes(24),), 2, [1, 58.141, 123.032]),
    ("damped modes", (damped_modes(100),), 2, None),
    *(
        (f"random, seed {seed}", stable_system(n, seed), r, None)
        for n, r in [(20, 2), (70, 2), (17, 4)]
        for seed in SEEDS
    ),
]


def run(options: Namespace) -> Iterator[Table]:
    table = Table("h2.reduce", ["system", "r", "n", "proved gap", "models", "evidence", "time"])
    for name, system, r, expected in CASES:
        with table.row(name, r) as row:
            seconds, reduction = best_time(partial(reduce_h2, *system, r), 1)
            gap = 1 - (reduction.lower_bound or 0) / reduction.best.error
            assert 0 <= gap <= 1e-6
            assert expected is None or max(abs(reduction.best.denominator / expected - 1)) < 1e-5
            row += [len(reduction.denominator) - 1, f"{gap:.0e}", len(reduction.models)]
            row += [reduction.evidence, in_units(seconds)]
    yield table
