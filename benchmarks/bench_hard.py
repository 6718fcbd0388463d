"""Problems that doubles cannot do: `verify` and `reference`, and what MultiParEig gets right."""

from argparse import Namespace
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import rmeptk
from benchmarks import peer, problems
from benchmarks.measure import best_time, in_units, in_warm_process, right_values
from benchmarks.tables import Table
from rmeptk.problem import Problem

DIGITS = 50


class Proof(NamedTuple):
    """What `verify` found; each eigenvalue is listed as often as its multiplicity."""

    seconds: float
    verdict: str
    complete: bool
    eigenvalues: np.ndarray
    real: int


def run(options: Namespace) -> Iterator[Table]:
    cases = problems.ill_conditioned()
    stored = {name: [each] for name, each in problems.stored(options.shared / "hard").items()}
    yield proofs(cases | stored)
    yield references()
    if options.multipareig:
        yield beside_peer(options.multipareig, {name: each[0] for name, each in cases.items()})


@cache
def proof_of(problem: Problem) -> Proof:
    """`verify` with default options, run once for all the benchmarks."""
    return in_warm_process(timed_proof, problem)


def timed_proof(problem: Problem) -> Proof:
    seconds, report = best_time(partial(rmeptk.verify, problem), 1)
    return Proof(
        seconds,
        f"{report.verdict} ({report.evidence})",
        report.complete,
        np.repeat(report.eigenvalues, report.multiplicities, axis=0),
        int(report.multiplicities[report.real].sum()),
    )


def timed_reference(problem: Problem) -> tuple[float, str]:
    seconds, reference = best_time(partial(rmeptk.reference, problem, DIGITS), 1)
    return seconds, str(reference.evidence)


def proofs(cases: dict[str, list[Problem]]) -> Table:
    header = ["problem", "eigenvalues", "proved real", "verdict", "verify", "fastest seed"]
    table = Table("hard.verify", header)
    for name, seeds in cases.items():
        with table.row(name) as row:
            found = [proof_of(problem) for problem in seeds]
            times = [each.seconds for each in found]
            row += [
                ", ".join(dict.fromkeys(f"{len(each.eigenvalues):,}" for each in found)),
                ", ".join(f"{each.real:,}" for each in found),
                ", ".join(dict.fromkeys(each.verdict for each in found)),
                in_units(max(times)),
                in_units(min(times)) if len(times) > 1 else "",
            ]
    return table


def references() -> Table:
    table = Table("hard.reference", ["problem", "digits", "evidence", "reference"])
    for name, problem in problems.polynomials().items():
        with table.row(name, DIGITS) as row:
            seconds, evidence = in_warm_process(timed_reference, problem)
            row += [evidence, in_units(seconds)]
    return table


def beside_peer(folder: Path, cases: dict[str, rmeptk.RMEP]) -> Table:
    header = ["problem", "eigenvalues", "verify", "MultiParEig", "its values", "right"]
    table = Table("hard.peer", header)
    for name, problem in cases.items():
        with table.row(name) as row:
            proof = proof_of(problem)
            if not proof.complete:
                raise RuntimeError(f"{name}: {proof.verdict}, so no value can be called wrong")
            row += [f"{len(proof.eigenvalues):,}", in_units(proof.seconds)]
            try:
                theirs = peer.run_solver(folder, problem)
            except peer.PeerError as error:
                print(f"\n{name}: {error}")
                row.append("ends in an error")
                continue
            row.append(theirs.sign + in_units(theirs.seconds))
            if theirs.values is not None:
                right = right_values(theirs.values, proof.eigenvalues)
                row += [f"{len(theirs.values):,}", f"{right:,}"]
    return table
