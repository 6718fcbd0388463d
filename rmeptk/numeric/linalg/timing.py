"""A dense eigenproblem cannot be interrupted, so one that would overrun the budget is refused."""

import time
from functools import cache

import numpy as np
import scipy.linalg

from rmeptk.base.progress import check_time, seconds_left
from rmeptk.costs.floating import eigenproblem
from rmeptk.errors import OutOfTimeError

# The order of the matrix that tells how fast this machine is.
_PROBE = 400


def require_time(order: int, is_real: bool, what: str, advice: str = "") -> None:
    """Raise `OutOfTimeError` at once if `what` would overrun the time budget on this machine."""
    check_time("preparing an eigenproblem")
    seconds, left = eigenproblem(order, is_real), seconds_left()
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
    return (time.perf_counter() - start) / eigenproblem(_PROBE, True)
