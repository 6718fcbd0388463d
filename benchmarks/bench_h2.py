"""reduce_h2 on random systems with complex poles."""

from argparse import Namespace
from functools import partial

import numpy as np

from benchmarks.measure import best_time, eig_time, print_table
from rmeptk.models import reduce_h2

# The system's order, the model's, and the seed.
CASES = [(20, 2, 0), (20, 2, 1), (20, 2, 2), (20, 2, 3), (60, 1, 0), (14, 3, 0), (10, 4, 0)]


def system(n: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """A standard normal numerator, and poles uniform in (−1.5, −0.2) ± (0.2, 2)i."""
    rng = np.random.default_rng(seed)
    poles = -rng.uniform(0.2, 1.5, n // 2) + 1j * rng.uniform(0.2, 2, n // 2)
    return rng.standard_normal(n), np.poly([*poles, *poles.conj()]).real


def run(options: Namespace) -> None:
    unit, rows = eig_time(1500), []
    for n, r, seed in CASES:
        seconds, reduction = best_time(partial(reduce_h2, *system(n, seed), r), 2)
        found = [
            f"{reduction.certificate.found.total:,}",
            len(reduction.models),
            reduction.evidence,
        ]
        rows.append([n, r, seed, *found, f"{seconds:.1f}", f"{seconds / unit:.1f}"])
    header = ["n", "r", "seed", "eigenvalues", "models", "evidence", "seconds", "/ F(1500)"]
    print_table("reduce_h2", header, rows)
