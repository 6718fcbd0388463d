"""Square systems: all eigenvalues of random ones, and ten of Mathieu's, found and proved."""

import math
import time
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

from benchmarks import peer
from benchmarks.measure import (
    REPEATS,
    best_time,
    eig_time,
    in_fresh_process,
    in_units,
    right_values,
)
from benchmarks.problems import SQUARE, random_system
from benchmarks.tables import Table
from examples.mathieu import mathieu_system
from rmeptk import System, lowest, solve, solve_near, verify

MATHIEU_SIZES = (120, 40)
COUNT = 10


def beside_peer(options: Namespace, system: System, own: float) -> str:
    """MultiParEig's time over rmeptk's."""
    if not options.multipareig:
        return peer.NOT_RUN
    theirs = peer.run_system(options.multipareig, system)
    return f"{theirs.sign}{theirs.seconds / own:.1f}"


def whole_spectra(options: Namespace) -> Table:
    header = ["sizes", "N", "solve", "backward error", "verify / solve", "verdict"]
    table = Table("systems.random", [*header, "MultiParEig / solve"])
    for sizes in SQUARE:
        with table.row(" × ".join(map(str, sizes))) as row:
            system = random_system(sizes)
            solving, spectrum = best_time(partial(solve, system), REPEATS)
            proving, report = best_time(partial(verify, system), REPEATS)
            row += [
                f"{len(spectrum):,}",
                f"{solving / eig_time(math.prod(sizes)):.2f} F(N)",
                f"{spectrum.backward_errors.max():.0e}",
                f"{proving / solving:.2f}",
                f"{report.verdict} ({report.evidence})",
            ]
            row.append(beside_peer(options, system, solving))
    return table


def found_and_proved() -> tuple[float, float, str]:
    system = mathieu_system(*MATHIEU_SIZES)
    start = time.perf_counter()
    found = solve_near(system, [0, 0], COUNT)
    between = time.perf_counter()
    report = verify(system, found, complete=False)
    return between - start, time.perf_counter() - between, f"{report.verdict} ({report.evidence})"


def beside_arnoldi(options: Namespace, own: float) -> str:
    """The time of `twopareigs` over rmeptk's, and how many of its values are right, if not all."""
    if not options.multipareig:
        return peer.NOT_RUN
    system = mathieu_system(*MATHIEU_SIZES)
    variables = peer.system_variables(system)
    theirs = peer.run_peer(options.multipareig, peer.lowest_call(COUNT), variables)
    ratio = f"{theirs.sign}{theirs.seconds / own:.1f}"
    if theirs.values is None:
        return ratio
    right = right_values(theirs.values, lowest(system, COUNT).eigenvalues)
    return ratio if right == COUNT else f"{ratio} ({right} right)"


def lowest_modes(options: Namespace) -> Table:
    header = ["sizes", "solve_near", "and verify", "peak MB", "verdict", "MultiParEig / solve_near"]
    table = Table("systems.mathieu", header)
    with table.row(" × ".join(map(str, MATHIEU_SIZES))) as row:
        runs = [in_fresh_process(found_and_proved) for _ in range(2)]
        (finding, proving, verdict), peak = min(runs)
        row += [in_units(finding), in_units(finding + proving), peak // 10**6, verdict]
        row.append(beside_arnoldi(options, finding))
    return table


def run(options: Namespace) -> Iterator[Table]:
    yield whole_spectra(options)
    yield lowest_modes(options)
