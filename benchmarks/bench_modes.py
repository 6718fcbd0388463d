"""The lowest modes of an elliptic membrane and of an ellipsoid."""

import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from benchmarks import peer
from benchmarks.measure import in_fresh_process, in_units, right_values
from benchmarks.tables import Table
from examples.mathieu import mathieu_system
from examples.separable import ellipsoid, membrane
from rmeptk import System, lowest
from rmeptk.models import sturm_liouville

AXES = (1, 1.5, 2)


def ellipsoid_collocation(points: int) -> System:
    """f·F″ + f′·F′/2 + (λ + μt + ηt²)·F = 0 at Chebyshev points, with f = t(t − 1)(t − c)."""
    unit = chebyshev.chebpts2(points)
    weights = (-1.0) ** np.arange(points)
    weights[[0, -1]] /= 2
    derivative = weights / weights[:, None] / (unit[:, None] - unit + np.eye(points))
    derivative -= np.diag(derivative.sum(axis=1))
    given = ellipsoid(*AXES)
    f = np.polynomial.Polynomial.fromroots([0, *given[1]["interval"]])
    equations = []
    for each in given:
        a, b = each["interval"]
        t, first = a + (b - a) * (unit + 1) / 2, derivative * 2 / (b - a)
        operator = f(t)[:, None] * (first @ first) + f.deriv()(t)[:, None] / 2 * first
        kept = points - (each["ends"][1] == "dirichlet")
        equations.append([operator[:kept, :kept], *(np.diag(t[:kept] ** j) for j in range(3))])
    return System(equations)


class Case(NamedTuple):
    """A row, with the published last parameter of some modes, by their place from 1."""

    build: Callable[[], System]
    count: int
    published: dict[int, float]
    peer_call: str = ""


MEMBRANE = {1: 10.95094126, 150: 2221.200665}
ELLIPSOID = {1: 2.40498182, 80: 85.7027285}
# MultiParEig needs regular constant terms, so λ is shifted. The options are those it advises.
JACOBI_DAVIDSON = (
    "S1 = A1 + 5*B1; S2 = A2 + 5*B2; S3 = A3 + 5*B3; "
    "noise = eps * max([norm(S1), norm(S2), norm(S3)]); "
    "opts = struct('M1', inv(S1), 'M2', inv(S2), 'M3', inv(S3), 'extraction', 'mineta', "
    "'minsize', 3, 'maxsize', 6, 'maxsteps', 5000, 'forcereal', 1, "
    "'delta', noise, 'switcheps', 1e6 * noise); "
    "[l, m, e] = threepareigs_jd(S1, B1, C1, D1, S2, B2, C2, D2, S3, B3, C3, D3, 80, opts); "
    "lambda = [l - 5, m, e];"
)
PEER_SECONDS = 45
CASES = {
    "membrane, collocation": Case(
        lambda: mathieu_system(118, 38, 4, 1), 150, MEMBRANE, peer.lowest_call(150)
    ),
    "membrane, Galerkin": Case(lambda: sturm_liouville(membrane(4, 1), (120, 40)), 300, MEMBRANE),
    "ellipsoid, collocation": Case(lambda: ellipsoid_collocation(40), 80, ELLIPSOID),
    "ellipsoid, Galerkin": Case(lambda: sturm_liouville(ellipsoid(*AXES), 30), 80, ELLIPSOID),
    "ellipsoid, fine collocation": Case(
        lambda: ellipsoid_collocation(300), 80, ELLIPSOID, JACOBI_DAVIDSON
    ),
    "ellipsoid, fine Galerkin": Case(lambda: sturm_liouville(ellipsoid(*AXES), 300), 80, ELLIPSOID),
}


def found(name: str) -> tuple[float, np.ndarray, str]:
    """The time to build the system and find its modes, those modes, and what is proved."""
    case = CASES[name]
    lowest(sturm_liouville(membrane(2, 1), 4), 1)  # loads what the timed call would
    start = time.perf_counter()
    modes = lowest(case.build(), case.count)
    seconds = time.perf_counter() - start
    values = modes.eigenvalues[np.subtract(list(case.published), 1), -1]
    if len(modes) != case.count or not np.allclose(values, list(case.published.values()), 3e-9, 0):
        raise ValueError(f"the modes are wrong: {values}")
    proved = "complete" if modes.complete else f"{modes.enclosed.sum()} enclosed"
    return seconds, modes.eigenvalues, proved


def beside_peer(options: Namespace, case: Case, system: System, modes: np.ndarray) -> list[str]:
    """MultiParEig's time, and how many of the modes it finds."""
    if not (options.multipareig and case.peer_call):
        return [peer.NOT_RUN, ""]
    variables = peer.system_variables(system)
    theirs = peer.run_peer(options.multipareig, case.peer_call, variables, PEER_SECONDS)
    right = "" if theirs.values is None else str(right_values(theirs.values, modes))
    return [theirs.sign + in_units(theirs.seconds), right]


def run(options: Namespace) -> Iterator[Table]:
    header = ["problem", "orders", "modes", "lowest", "peak MB", "proved"]
    table = Table("modes", [*header, "MultiParEig", "of those modes"])
    for name, case in CASES.items():
        with table.row(name) as row:
            system = case.build()
            (seconds, modes, proved), peak = in_fresh_process(found, name)
            orders = " × ".join(str(n) for _, n in system.shapes)
            row += [orders, case.count, in_units(seconds), peak // 10**6, proved]
            row += beside_peer(options, case, system, modes)
    yield table
