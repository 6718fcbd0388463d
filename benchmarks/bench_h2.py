"""reduce_h2: the proved best model at high orders, and the list of all stationary models."""

from argparse import Namespace
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from benchmarks.measure import best_time, in_units
from benchmarks.problems import SEEDS, damped_modes, numerator_and_poles, rod
from benchmarks.tables import Table
from rmeptk import reduce_h2


def exact_system(n: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """A random system. Rounded, the denominator of order 70 would not always be stable."""
    numerator, poles = numerator_and_poles(n, seed)
    denominator = np.array([Fraction(1)])
    for pole in poles[poles.imag >= 0]:
        x, y = Fraction(pole.real), Fraction(pole.imag)
        denominator = np.convolve(denominator, [1, -2 * x, x**2 + y**2] if y else [1, -x])
    return numerator, denominator


# The system's name, its arguments, the model's order, and the best denominator if it is known.
CASES = [
    ("rod", (rod(80),), 1, [1, 103.2127]),
    ("damped modes", (damped_modes(24),), 2, [1, 58.141, 123.032]),
    ("damped modes", (damped_modes(100),), 2, None),
    *(
        (f"random, seed {seed}", exact_system(n, seed), r, None)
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
