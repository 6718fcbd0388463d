"""Dispersion curves of leaky waves with every enclosure, beside the peer."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io

from benchmarks import peer
from benchmarks.bench_singular import LEAKY_CALLS, require
from benchmarks.measure import best_time, in_units, right_values
from benchmarks.structured import PLATES, leaky_plate
from benchmarks.tables import Table
from rmeptk import Curves, solve, sweep

#: The frequencies in MHz of the published diagrams.
FREQUENCIES = {
    "brass-water": np.linspace(0.001, 4, 300),
    "brass-teflon": np.linspace(0.01, 7, 281),
}
_PEER_SECONDS = 90


def check(curves: Curves, file: Path) -> None:
    """Every simple eigenvalue is enclosed at every step, and three steps agree with `solve`."""
    require(curves.enclosed.sum(axis=1).min() >= PLATES[file.stem][1], "the number")
    for step in (30, 130, 230):
        fresh = solve(leaky_plate(file, curves.values[step])).eigenvalues
        require(right_values(curves.eigenvalues[step], fresh) == len(fresh), "the values")


def peer_sweep(options: Namespace, file: Path) -> str:
    """The time of the leaky-wave solvers, if they are in a folder `solvers` beside MultiParEig."""
    solvers = options.multipareig and options.multipareig.resolve().parent / "solvers"
    if not (solvers and solvers.is_dir()):
        return peer.NOT_RUN
    data = scipy.io.loadmat(file)
    variables = {name: data[name] for name in ("E0", "E1", "E2", "M", "R", "c")}
    variables |= {"omegas": 2 * np.pi * FREQUENCIES[file.stem], "solvers": str(solvers)}
    call = f"addpath(solvers); for omega = omegas', [~, lambda] = {LEAKY_CALLS[file.stem]} end"
    theirs = peer.run_peer(options.multipareig, call, variables, _PEER_SECONDS)
    return theirs.sign + in_units(theirs.seconds)


def run(options: Namespace) -> Iterator[Table]:
    header = ["plate", "steps", "branches", "points enclosed", "steps proved complete", "sweep"]
    table = Table("sweep.plates", [*header, "peer"])
    for name, values in FREQUENCIES.items():
        with table.row(name, len(values)) as row:
            file = options.shared / "field" / f"{name}.mat"
            seconds, curves = best_time(partial(sweep, partial(leaky_plate, file), values))
            check(curves, file)
            row += [curves.enclosed.shape[1], f"{curves.enclosed.sum():,}", curves.complete.sum()]
            row += [in_units(seconds), peer_sweep(options, file)]
    yield table
