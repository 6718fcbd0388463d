"""One parameter, repeated eigenvalues and infinite ones: solved, proved and rechecked."""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import scipy.linalg

from benchmarks.measure import REPEATS, best_time, in_units, right_values
from benchmarks.structured import leaky_plate
from benchmarks.tables import Table
from rmeptk import RMEP, Report, checker, count, solve, verify
from rmeptk.io.certificates import save_certificate

ORDER = 400


def grid(m: int) -> tuple[RMEP, np.ndarray]:
    """The five-point Laplacian on an m × m grid, and its eigenvalues."""
    line = 2 * np.eye(m) - np.eye(m, k=1) - np.eye(m, k=-1)
    values = 2 - 2 * np.cos(np.arange(1, m + 1) * np.pi / (m + 1))
    laplacian = np.kron(line, np.eye(m)) + np.kron(np.eye(m), line)
    return RMEP.linear(laplacian, -np.eye(m * m)), np.add.outer(values, values).ravel()


def free_chain(n: int) -> tuple[RMEP, np.ndarray]:
    """K + λC + λ²M for n masses on springs, fixed nowhere, and its eigenvalues but two near 0."""
    stretch, j = np.diff(np.eye(n), axis=0), np.arange(1, n + 1)
    sines = np.sqrt(2 / (n + 1)) * np.sin(np.outer(j, j) * np.pi / (n + 1))
    K = sines @ stretch.T @ (1e6 * np.sqrt(j[1:])[:, None] * stretch) @ sines
    K = (K + K.T) / 2
    values = [np.roots([1, 1e-4 * each, each]) for each in np.linalg.eigvalsh(K)[1:]]
    return RMEP({(0,): K, (1,): 1e-4 * K, (2,): np.eye(n)}), np.ravel(values)


def checked(report: Report, expected: np.ndarray, total: int) -> str:
    """The verdict, once the report is seen to have `total` eigenvalues, the expected among them."""
    values = np.repeat(report.eigenvalues, report.multiplicities, axis=0)
    if len(values) != total or right_values(values, expected[:, None]) != len(expected):
        raise AssertionError("the eigenvalues are wrong")
    return f"{report.verdict} ({report.evidence})"


def recheck_status(report: Report) -> int:
    with tempfile.TemporaryDirectory() as folder:
        save_certificate(report, path := Path(folder, "proof.json"))
        return checker.recheck(str(path))[0]


def run(options: Namespace) -> Iterator[Table]:
    A, B = np.random.default_rng(0).standard_normal((2, ORDER, ORDER))
    lapack, (values, _) = best_time(partial(scipy.linalg.eig, A, B), REPEATS)
    cases = {
        f"random pencil, n = {ORDER}": (RMEP.linear(A, -B), values),
        "grid, 20 × 20": grid(20),
        "grid, 10 × 10": grid(10),
        "free chain, 100 masses": free_chain(100),
    }
    header = ["problem", "solve / eig", "verify / eig", "verify", "verdict", "recheck"]
    table = Table("clusters", header)
    for name, (problem, expected) in cases.items():
        with table.row(name) as row:
            solving, spectrum = best_time(partial(solve, problem))
            proving, report = best_time(partial(verify, problem))
            verdict = checked(report, expected, problem.n * problem.degree)
            if not verify(problem, spectrum):
                raise AssertionError("the list of solve is not verified")
            row += [
                f"{solving / lapack:.2f}",
                f"{proving / lapack:.2f}",
                in_units(proving),
                verdict,
            ]
            row.append(f"status {recheck_status(report)}" if problem.n < ORDER else "not run")
    if (file := options.shared / "field" / "brass-water.mat").exists():
        with table.row("brass plate in water, 1 MHz") as row:
            plate = leaky_plate(file, 1)
            proving, report = best_time(partial(verify, plate))
            if len(report.eigenvalues) != count(plate).finite:
                raise AssertionError("the number of eigenvalues is wrong")
            verdict = f"{report.verdict} ({report.evidence})"
            row += ["", "", in_units(proving), verdict, f"status {recheck_status(report)}"]
    yield table
