"""Square systems with eigenvalues at infinity, and singular ones."""

import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io

from benchmarks import peer
from benchmarks.measure import best_time, in_units
from benchmarks.structured import (
    PLATES,
    double_eigenvalue_systems,
    double_eigenvalues,
    leaky_plate,
    random_pencil,
)
from benchmarks.tables import Table
from rmeptk import RMEP, RMEPWarning, Spectrum, System, load, solve, square, verify

SEEDS = range(10)
#: The plates, and their frequencies in MHz.
WAVES = [("brass-water", 1), ("brass-teflon", 1), ("brass-teflon", 0.01), ("titanium", 1)]
#: The orders at which all ten seeds run; the slow tests have every order from 3 to 20.
ORDERS = (5, 10)
LARGEST, BUDGET = 20, 5
#: The peer's solver for what surrounds each plate.
LEAKY_CALLS = {
    "brass-water": "eig_Leaky_single(E0, E1, -E2, M, R{1}, omega ./ c, omega);",
    "brass-teflon": "eig_Leaky_all(E0, E1, -E2, M, R, 'S', omega ./ c, omega, []);",
    "titanium": "eig_Leaky_all(E0, E1, -E2, M, R, 'SS', omega ./ c, omega, []);",
}


def require(is_right: object, what: str) -> None:
    if not is_right:
        raise AssertionError(f"wrong answer: {what}")


def by_seeds(problem: System, seeds: range) -> tuple[float, list[Spectrum]]:
    """The median time of a solve, and the result for each seed."""
    runs = [best_time(partial(solve, problem, seed=seed), 1) for seed in seeds]
    return float(np.median([seconds for seconds, _ in runs])), [found for _, found in runs]


def beside(options: Namespace, own: float, call: str, variables: dict[str, object]) -> str:
    """The peer's time over rmeptk's."""
    if not options.multipareig:
        return peer.NOT_RUN
    theirs = peer.run_peer(options.multipareig, call, variables)
    return f"{theirs.sign}{theirs.seconds / own:.1f}"


def beside_leaky_solver(options: Namespace, own: float, file: Path, megahertz: float) -> str:
    """The same for the leaky-wave solvers, if they are in a folder `solvers` beside MultiParEig."""
    solvers = options.multipareig and options.multipareig.resolve().parent / "solvers"
    if not (solvers and solvers.is_dir()):
        return peer.NOT_RUN
    data = scipy.io.loadmat(file)
    variables = {name: data[name] for name in ("E0", "E1", "E2", "M", "R", "c")}
    variables |= {"omega": 2 * np.pi * megahertz, "solvers": str(solvers)}
    add_path = "if isempty(times__), addpath(solvers); end;"
    return beside(options, own, f"{add_path} [~, lambda] = {LEAKY_CALLS[file.stem]}", variables)


def plates(options: Namespace) -> Table:
    header = ["plate", "MHz", "eigenvalues", "seeds right", "solve", "peer / solve"]
    table = Table("singular.plates", header)
    for name, megahertz in WAVES:
        with table.row(name, megahertz) as row:
            file, (_, simple, zeros) = options.shared / "field" / f"{name}.mat", PLATES[name]
            system = leaky_plate(file, megahertz)
            seconds, spectra = by_seeds(system, SEEDS)
            for found in spectra:
                is_zero = np.abs(found.eigenvalues[:, 0]) < 1e-6
                require((len(found), is_zero.sum()) == (simple + zeros, zeros), "the number")
                report = verify(system, found.eigenvalues[~is_zero], complete=False)
                require(report.verdict == "verified" and not found.warnings, "the values")
            row += [simple + zeros, len(spectra), in_units(seconds)]
            row.append(beside_leaky_solver(options, seconds, file, megahertz))
    return table


def singular_systems(options: Namespace) -> Table:
    header = ["problem", "eigenvalues", "runs right", "solve", "peer / solve"]
    table = Table("singular.systems", header)
    for n in (*ORDERS, LARGEST):
        for form, name in enumerate(("W and W²", "W and [W, 0; −I, W]")):
            with table.row(f"{name}, n = {n}") as row:
                times = []
                for seed in SEEDS if n in ORDERS else SEEDS[:1]:
                    for integers in (True, False):
                        A, B = random_pencil(n, seed, integers)
                        system = double_eigenvalue_systems(A, B)[form]
                        seconds, found = best_time(partial(solve, system, seed=seed), 1)
                        right = double_eigenvalues(A, B, found.eigenvalues)
                        require(len(found) == right == n * (n - 1), f"seed {seed}")
                        times.append(seconds)
                own = float(np.median(times))
                row += [
                    n * (n - 1),
                    len(times),
                    in_units(own),
                    beside_singgep(options, own, system),
                ]
    for name, right in (("double-root.txt", 45), ("flutter.mat", 56)):
        with table.row(name) as row:
            system = load(options.shared / "field" / name)
            own, spectra = by_seeds(system, SEEDS)
            require(all(len(each) == right and len(each.warnings) == 1 for each in spectra), name)
            row += [right, len(spectra), in_units(own), beside_twopareig(options, own, system)]
    with table.row(f"`singular=True`, order 675, a budget of {BUDGET} s") as row:
        A, B = random_pencil(15, 0)
        first, second, _ = square.operator_determinants(
            double_eigenvalue_systems(A, B)[0].equations
        )
        start = time.perf_counter()
        found = solve(RMEP.linear(second, -first), singular=True, time_budget=BUDGET)
        own = time.perf_counter() - start
        require(len(found) == 210 and own < BUDGET, "the pencil")
        call = "lambda = singgep(A, B);"
        row += [210, 1, in_units(own), beside(options, own, call, {"A": second, "B": first})]
    return table


def beside_singgep(options: Namespace, own: float, system: System) -> str:
    """The peer finds the first components only, from the operator determinants."""
    first, second, _ = square.operator_determinants(system.equations)
    return beside(options, own, "lambda = singgep(A, B);", {"A": second, "B": first})


def beside_twopareig(options: Namespace, own: float, system: System) -> str:
    if system.degree > 1:
        return beside_singgep(options, own, system)
    # MultiParEig's equations are A·x = λ·B·x + μ·C·x.
    variables: dict[str, object] = {
        f"{letter}{number}": matrix if letter == "A" else -matrix
        for number, equation in enumerate(system.equations, 1)
        for letter, matrix in zip("ABC", equation.stack, strict=True)
    }
    call = f"lambda = twopareig({', '.join(variables)}, struct('singular', 1));"
    return beside(options, own, call, variables)


def run(options: Namespace) -> Iterator[Table]:
    with warnings.catch_warnings(action="ignore", category=RMEPWarning):
        yield plates(options)
        yield singular_systems(options)
