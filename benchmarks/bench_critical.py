"""Critical points: a pencil and a waveguide proved complete, and a plate with its crossings."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np
import scipy.linalg

from benchmarks import peer
from benchmarks.measure import best_time, in_units, right_values
from benchmarks.tables import Table
from examples.plate import plate_matrices
from rmeptk import CriticalPoints, critical_points


def waveguide(n: int, rng: np.random.Generator) -> dict[tuple[int, int], np.ndarray]:
    """L0 + λL1 + λ²L2 + μM, with a waveguide's symmetries."""
    a, b, c, d = rng.standard_normal((4, n, n))
    L2, M = a @ a.T + np.eye(n), d @ d.T + np.eye(n)
    return {(0, 0): -c @ c.T, (1, 0): b - b.T, (2, 0): L2, (0, 1): M}


def plate(polynomials: int) -> dict[tuple[int, int], np.ndarray]:
    """In the wavenumber and the square of the frequency."""
    L0, L1, L2, M = plate_matrices(polynomials)
    return {(0, 0): L0, (1, 0): L1, (2, 0): L2, (0, 1): -M}


def scanned_turns(polynomials: int, grid: np.ndarray) -> Iterator[tuple[float, float, float]]:
    """Where a branch ω²(k) of the plate turns: two wavenumbers around the place, and its ω².

    Cutoffs that two waves share are left out, as at ω = 0: the branches cross there.
    """
    L0, _, _, M = plate_matrices(polynomials)
    cutoffs = scipy.linalg.eigvalsh(L0, M)
    shared = cutoffs[1:][np.diff(cutoffs) < 1e-10]
    is_even = np.arange(polynomials) % 2 == 0
    is_symmetric = np.concatenate([is_even, ~is_even])
    for family in (is_symmetric, ~is_symmetric):  # the branches of one family do not cross
        L0, L1, L2, M = (each[np.ix_(family, family)] for each in plate_matrices(polynomials))
        squares = np.array([scipy.linalg.eigvalsh(L0 + k * L1 + k * k * L2, M) for k in grid])
        rises = np.diff(squares, axis=0) > 0
        for step, branch in np.argwhere(rises[:-1] != rises[1:]):
            if not np.any(abs(squares[step + 1, branch] - shared) < 1e-10):
                yield grid[step], grid[step + 2], squares[step + 1, branch]


def enclosed_turns(found: CriticalPoints, polynomials: int, grid: np.ndarray) -> tuple[int, int]:
    """How many turning points of the scan are enclosed and proved real, and how many it has."""
    k, square = found.eigenvalues[found.real].real.T
    enclosed = [
        np.any((low < k) & (k < high) & (abs(square - value) < 1e-3 * max(value, 1)))
        for low, high, value in scanned_turns(polynomials, grid)
    ]
    return sum(enclosed), len(enclosed)


def proved_complete(found: CriticalPoints, count: int) -> str:
    assert (len(found), found.complete, found.evidence) == (count, True, "proved")
    return "all (proved)"


def run(options: Namespace) -> Iterator[Table]:
    header = ["equation", "enclosed", "undecided", "they are", "time", "MultiParEig"]
    header.append("its right values")
    table = Table("critical.points", header)
    rng = np.random.default_rng(0)
    with table.row("random pencil, n = 25") as row:
        A, B = rng.standard_normal((2, 25, 25))
        seconds, found = best_time(partial(critical_points, [A, -np.eye(25), B]))
        row += [len(found), len(found.undecided), proved_complete(found, 600), in_units(seconds)]
        if options.multipareig:
            call = "lambda = double_eig(A, B);"
            theirs = peer.run_peer(options.multipareig, call, {"A": A, "B": B})
            row.append(theirs.sign + in_units(theirs.seconds))
            if theirs.values is not None:
                right = right_values(theirs.values.reshape(-1, 1), found.eigenvalues[:, 1:])
                row.append(f"{right} of the {theirs.values.size} that it returns")
    with table.row("waveguide, n = 10") as row:
        seconds, found = best_time(partial(critical_points, waveguide(10, rng)))
        row += [len(found), len(found.undecided), proved_complete(found, 190), in_units(seconds)]
    with table.row("the plate, n = 26") as row:
        seconds, found = best_time(partial(critical_points, plate(13)))
        enclosed, scanned = enclosed_turns(found, 13, np.linspace(-60, 60, 12_001))
        assert enclosed == scanned > 0
        row += [len(found), len(found.undecided), f"all {scanned} real ones of a scan"]
        row.append(in_units(seconds))
    yield table
