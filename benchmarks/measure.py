"""What every benchmark shares: the unit F(N), timing, peak memory and tables."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import Any

import numpy as np
import scipy.linalg

from rmeptk import RMEP
from rmeptk.base.monomials import monomials_up_to

#: No further run is started after this long: noise matters less in long ones.
ENOUGH_SECONDS = 8


def best_time(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The shortest wall time of several runs, and the last result."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < ENOUGH_SECONDS:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


@cache
def eig_time(size: int) -> float:
    """F(size): scipy.linalg.eig, with vectors, on a random real matrix."""
    matrix = np.random.default_rng(0).standard_normal((size, size))
    return best_time(lambda: scipy.linalg.eig(matrix))[0]


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    """The result of a module-level function, and the peak resident bytes of its process."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def random_problem(d: int, k: int, n: int, seed: int = 0) -> RMEP:
    """Every monomial up to degree d, with standard normal entries."""
    rng = np.random.default_rng(seed)
    return RMEP({term: rng.standard_normal((n + k - 1, n)) for term in monomials_up_to(k, d)})


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a Markdown table, as it stands in the docs."""
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def _with_peak(work: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, int]:
    result = work(*arguments)
    if sys.platform == "linux":  # there ru_maxrss starts from the parent's peak
        with open("/proc/self/status") as status:
            return result, 1024 * next(int(s.split()[1]) for s in status if s.startswith("VmHWM"))
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
