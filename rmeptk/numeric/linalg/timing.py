"""How long a dense eigenproblem takes: it cannot be interrupted, so it must be foreseen."""

import time
from functools import cache

import numpy as np
import scipy.linalg

from rmeptk.base.progress import check_time, seconds_left
from rmeptk.errors import OutOfTimeError

# The order of the matrix that tells how fast this machine is.
_PROBE = 400
# Complex matrices take this many times as long as real ones.
_COMPLEX = 3


def eigenproblem_seconds(order: int, is_real: bool) -> float:
    """The time with eigenvectors, on a machine that takes 2 s for a real matrix of order 1,500."""
    size = float(min(order, 10**50))
    seconds = 4.5e-7 * size**2 + 3e-10 * size**3
    return seconds if is_real else _COMPLEX * seconds


def require_time(order: int, is_real: bool, what: str, advice: str = "") -> None:
    """Raise `OutOfTimeError` at once if `what` would overrun the time budget on this machine."""
    check_time("preparing an eigenproblem")
    seconds, left = eigenproblem_seconds(order, is_real), seconds_left()
    if seconds > max(left / 10, 0.3) and (seconds := seconds * _slowness()) > 1.1 * left + 0.5:
        raise OutOfTimeError(
            f"{what} would take about {seconds:,.0f} s here, and the time budget has "
            f"{left:,.1f} s left. {advice}".rstrip()
        )


@cache
def _slowness() -> float:
    matrix = np.random.default_rng(0).standard_normal((_PROBE, _PROBE))
    start = time.perf_counter()
    scipy.linalg.eig(matrix)
    return (time.perf_counter() - start) / eigenproblem_seconds(_PROBE, True)
