"""Writing certificates, and rechecking them."""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import best_time, eig_time, print_table, random_problem
from rmeptk import RMEP, checker, verify
from rmeptk.io.certificates import save_certificate
from rmeptk.models import heine_stieltjes_problem


def problems() -> Iterator[tuple[str, RMEP]]:
    real, imaginary = (random_problem(1, 2, 50, seed).coefficients for seed in (0, 1))
    yield "k = 2, n = 50, real", RMEP(real)
    yield "k = 2, n = 50, complex", RMEP({key: real[key] + 1j * imaginary[key] for key in real})
    yield "Heine–Stieltjes, 3 points, degree 30", heine_stieltjes_problem([0, 1, 2], [0.5] * 3, 30)


def run(options: Namespace) -> None:
    unit, rows = eig_time(1500), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        for name, problem in problems():
            report = verify(problem)
            writing, _ = best_time(partial(save_certificate, report, path), repeats=1)
            checking, (status, _) = best_time(partial(checker.recheck, str(path)), repeats=1)
            size = [f"{len(report.eigenvalues):,}", f"{path.stat().st_size / 1e6:.1f}"]
            rows.append([name, *size, f"{writing / unit:.1f}", f"{checking / unit:.1f}", status])
    print_table(
        f"Certificates, one run each, in units of F(1500) = {unit:.2f} s. "
        "Goal for n = 50: a recheck in at most 30",
        ["problem", "eigenvalues", "MB", "writing", "recheck", "exit status"],
        rows,
    )
