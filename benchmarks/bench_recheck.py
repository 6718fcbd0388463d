"""Writing certificates, and rechecking them."""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import best_time, in_units
from benchmarks.problems import random_problem
from benchmarks.tables import Table
from rmeptk import RMEP, checker, verify
from rmeptk.io.certificates import save_certificate
from rmeptk.models import heine_stieltjes_problem


def problems() -> Iterator[tuple[str, RMEP]]:
    yield "k = 2, n = 50", random_problem(1, 2, 50)
    yield "Heine–Stieltjes, 3 points, degree 30", heine_stieltjes_problem([0, 1, 2], [0.5] * 3, 30)


def run(options: Namespace) -> Iterator[Table]:
    header = ["problem", "eigenvalues", "MB", "writing", "recheck", "exit status"]
    table = Table("recheck.certificates", header)
    for name, problem in problems():
        with table.row(name) as row, tempfile.TemporaryDirectory() as folder:
            path, report = Path(folder) / "certificate.json", verify(problem)
            writing, _ = best_time(partial(save_certificate, report, path), repeats=1)
            checking, (status, _) = best_time(partial(checker.recheck, str(path)), repeats=1)
            row += [f"{len(report.eigenvalues):,}", f"{path.stat().st_size / 1e6:.1f}"]
            row += [in_units(writing), in_units(checking), status]
    yield table
