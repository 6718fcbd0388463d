"""How often each method is right, on the problems that `check_solver` draws."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator

from benchmarks.tables import Table
from rmeptk import RMEP, InconclusiveError, RMEPError, TooLargeError, solve
from rmeptk.drivers.solve import METHODS
from rmeptk.testing import Kind, check_solver, rmeps
from rmeptk.testing.expectation import Expectation, expect
from rmeptk.testing.faults import find_faults
from rmeptk.testing.strategies import DEFAULT_KINDS

EXAMPLES = 40


def run(options: Namespace) -> Iterator[Table]:
    table = Table("reliability.kinds", ["kind", "problems", *METHODS])
    for kind in DEFAULT_KINDS:
        with table.row(f"`{kind}`") as row:
            cases = [(problem, expect(problem)) for problem in problems_of(kind)]
            tallies = [Counter(outcome(*case, method) for case in cases) for method in METHODS]
            row += [len(cases), *map(described, tallies)]
    yield table


def problems_of(kind: Kind) -> list[RMEP]:
    """What `check_solver` draws with its default seed."""
    drawn = []

    def decline(problem: RMEP) -> None:
        drawn.append(problem)
        raise InconclusiveError

    check_solver(decline, rmeps(kind), max_examples=EXAMPLES, excused_by=RMEPError)
    return drawn


def outcome(problem: RMEP, expected: Expectation, method: str) -> str:
    try:
        spectrum = solve(problem, method)
    except (InconclusiveError, TooLargeError):
        return "gives up"
    if spectrum.warnings:
        return "warns"
    return "WRONG" if find_faults(expected, spectrum) else "right"


def described(tally: Counter[str]) -> str:
    others = [f"{name} {count}" for name, count in sorted(tally.items()) if name != "right"]
    return ", ".join([str(tally["right"]), *others])
