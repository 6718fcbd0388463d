"""The 1,352,078 eigenvalues of n = k = 12, found and proved. Not part of the default run."""

from argparse import Namespace
from collections.abc import Iterator

from benchmarks.bench_homotopy import proofs
from benchmarks.tables import Table


def run(options: Namespace) -> Iterator[Table]:
    yield proofs("million.proof", 12, ["1 process"])
