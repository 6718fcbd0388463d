"""The best ARMA and LTI models with a proved lower bound, and the recheck of their certificates."""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from benchmarks.bench_lti import series
from benchmarks.measure import best_time, in_units
from benchmarks.tables import Table
from rmeptk import checker, fit_arma, fit_lti
from rmeptk.io.certificates import save_certificate
from rmeptk.models import Fit


def sunspots() -> np.ndarray:
    """Less their mean."""
    file = Path(__file__).parents[1] / "examples" / "sunspots.csv"
    values = np.loadtxt(file, delimiter=",", skiprows=1)[:, 1]
    return values - values.mean()


def fitted(y: np.ndarray, order: tuple[int, ...], **options: object) -> Fit:
    """ARMA for two orders, and LTI for one."""
    return (fit_lti if len(order) == 1 else fit_arma)(y, *order, **options)


def boxes(fit: Fit) -> str:
    return f"{sum(tree.count('.') for tree in fit.certificate.trees):,}"


def run(options: Namespace) -> Iterator[Table]:
    simulated = lfilter([1, 0.4, 0.3], [1, -1.2, 0.6], series(10_000, None))
    # The series, the order, the least cost if it is known, and whether to recheck the proof.
    cases = [
        ("sunspots", sunspots(), (2, 2), 82992.4497, True),
        ("sunspots", sunspots(), (2, 3), 82989.2381, False),
        ("sunspots", sunspots(), (2,), 344851.968, True),
        ("ARMA process", simulated, (2, 2), None, False),
        ("noisy oscillation", series(10_000, 0.1), (2,), None, True),
        ("white noise", series(1000, None), (2,), None, False),
        ("noisy oscillation + 1", series(100, 0.1) + 1, (3,), None, True),
        ("noisy oscillation + 1", series(12, 0.1) + 1, (4,), None, False),
    ]
    table = Table("bounds", ["series", "N", "model", "gap", "boxes", "time", "recheck"])
    for name, y, order, least, is_rechecked in cases:
        with table.row(name, f"{len(y):,}") as row:
            seconds, fit = best_time(partial(fitted, y, order), 2)
            assert 1 - 1e-6 <= fit.lower_bound / fit.chosen.cost <= 1, "the gap is not closed"
            assert least is None or abs(fit.chosen.cost / least - 1) < 1e-8, "the cost is wrong"
            row += [fit.name, f"{fit.certificate.gap:.0e}", boxes(fit), in_units(seconds)]
            row.append(in_units(recheck_time(fit)) if is_rechecked else "")
    with table.row("0.1ᵏ + 0.2ᵏ", 30) as row:
        seconds, fit = best_time(partial(fit_lti, 0.1 ** np.arange(30) + 0.2 ** np.arange(30), 2))
        assert np.allclose(fit.poles, [0.2, 0.1]), "the poles are wrong"
        row += [fit.name, "fits to rounding", "", in_units(seconds), ""]
    yield table


def recheck_time(fit: Fit) -> float:
    with tempfile.TemporaryDirectory() as folder:
        save_certificate(fit, path := Path(folder) / "proof.json")
        seconds, (status, lines) = best_time(partial(checker.recheck, str(path)), 1)
    assert status == checker.HOLDS, lines[-1]
    return seconds
