"""Square systems: all eigenvalues of random ones, and ten of Mathieu's, found and proved."""

import time
from argparse import Namespace
from functools import partial

import numpy as np

from benchmarks import peer
from benchmarks.measure import best_time, eig_time, in_fresh_process, print_table
from examples.mathieu import mathieu_system
from rmeptk import System, solve, solve_near, verify

RANDOM_SIZES = [(30, 30), (10, 10, 10)]
MATHIEU_SIZES = (120, 40)
COUNT = 10


def random_system(sizes: tuple[int, ...]) -> System:
    rng = np.random.default_rng(0)
    return System([rng.standard_normal((len(sizes) + 1, n, n)) for n in sizes])


def beside_peer(options: Namespace, system: System, own: float, count: int | None = None) -> str:
    """MultiParEig's seconds, and their ratio to rmeptk's."""
    if not options.multipareig:
        return "not run"
    seconds = peer.time_system(options.multipareig, system, count)
    sign = peer.bound_sign(seconds)
    return f"{sign}{seconds:.2f} ({sign}{seconds / own:.1f} ×)"


def whole_spectra(options: Namespace) -> None:
    rows = []
    for sizes in RANDOM_SIZES:
        system, order = random_system(sizes), int(np.prod(sizes))
        solving, spectrum = best_time(partial(solve, system))
        proving, report = best_time(partial(verify, system))
        rows.append(
            [
                " × ".join(map(str, sizes)),
                f"{len(spectrum):,}",
                f"{solving:.2f}",
                f"{solving / eig_time(order):.2f}",
                f"{spectrum.backward_errors.max():.0e}",
                f"{proving / solving:.2f}",
                f"{report.verdict} ({report.evidence})",
                beside_peer(options, system, solving),
            ]
        )
    print_table(
        "Random square systems, with eigenvectors, beside twopareig and threepareig. "
        "Goal: solve within 1.5 F(N), and verify, which also solves, within 1.5 times solve",
        [
            "sizes",
            "N",
            "solve, s",
            "× F(N)",
            "backward error",
            "verify / solve",
            "verdict",
            "peer, s",
        ],
        rows,
    )


def found_and_proved() -> tuple[float, float, str]:
    system = mathieu_system(*MATHIEU_SIZES)
    start = time.perf_counter()
    found = solve_near(system, [0, 0], COUNT)
    between = time.perf_counter()
    report = verify(system, found, complete=False)
    return between - start, time.perf_counter() - between, f"{report.verdict} ({report.evidence})"


def lowest_modes(options: Namespace) -> None:
    (finding, proving, verdict), peak = min(in_fresh_process(found_and_proved) for _ in range(3))
    row = [
        " × ".join(map(str, MATHIEU_SIZES)),
        f"{finding:.2f}",
        f"{proving:.2f}",
        f"{(finding + proving) / eig_time(1500):.2f}",
        f"{peak / 1e6:.0f}",
        verdict,
        beside_peer(options, mathieu_system(*MATHIEU_SIZES), finding, COUNT),
    ]
    print_table(
        f"The {COUNT} eigenvalues of Mathieu's system nearest to 0, in a new process, beside the "
        f"{COUNT} of least |q| from twopareigs. Goal: found and proved within 1 F(1500) and 300 MB",
        ["sizes", "solve_near, s", "verify, s", "both, × F(1500)", "MB", "verdict", "peer, s"],
        [row],
    )


def run(options: Namespace) -> None:
    whole_spectra(options)
    lowest_modes(options)
