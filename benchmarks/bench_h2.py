"""reduce_h2 on random systems with complex poles."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial

from benchmarks.measure import best_time, in_units
from benchmarks.problems import SEEDS, stable_system
from benchmarks.tables import Table
from rmeptk.models import reduce_h2

# The system's order, the model's, and the seed.
CASES = [*((20, 2, seed) for seed in SEEDS), (60, 1, 0)]


def run(options: Namespace) -> Iterator[Table]:
    table = Table("h2.reduce", ["n", "r", "seed", "eigenvalues", "models", "evidence", "time"])
    for n, r, seed in CASES:
        with table.row(n, r, seed) as row:
            seconds, reduction = best_time(partial(reduce_h2, *stable_system(n, seed), r), 1)
            total = f"{reduction.certificate.found.total:,}"
            row += [total, len(reduction.models), reduction.evidence, in_units(seconds)]
    yield table
