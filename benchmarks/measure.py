"""What every benchmark shares: the unit F(N), timing, peak memory, and right answers."""

import multiprocessing
import resource
import sys
import time
import traceback
from collections.abc import Callable
from functools import cache
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.spatial import KDTree

#: No further run is started after this long: noise matters less in long ones.
ENOUGH_SECONDS = 3
#: Runs of a fraction of a second vary by a factor of two, so F(N) and its rivals get this many.
REPEATS = 10
#: A process is stopped after this many F(1500), unless its caller says otherwise.
PATIENCE = 60
#: A value is right when it is this near an eigenvalue λ, relative to max(1, ‖λ‖), in the ∞-norm.
TOLERANCE = 1e-6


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
    return min(best_time(lambda: scipy.linalg.eig(matrix), runs)[0] for runs in (1, REPEATS - 1))


def in_units(seconds: float) -> str:
    """Seconds as a multiple of F(1500)."""
    ratio = seconds / eig_time(1500)
    return f"{ratio:.{2 if ratio >= 0.1 else 3}f} F"


def in_fresh_process(
    work: Callable[..., Any], *arguments: Any, limit: float | None = None
) -> tuple[Any, int]:
    """The result of a module-level function, and the peak resident bytes of its process.

    Raises TimeoutError if it takes longer than `limit` seconds.
    """
    return _in_process(multiprocessing.get_context("spawn"), work, arguments, limit)


def in_warm_process(work: Callable[..., Any], *arguments: Any, limit: float | None = None) -> Any:
    """The same result, from a process that has loaded everything and remembers no other case."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["benchmarks.warm"])
    return _in_process(context, work, arguments, limit)[0]


def right_values(values: np.ndarray, eigenvalues: np.ndarray) -> int:
    """How many of the (V, k) values can each be given an eigenvalue of its own within TOLERANCE.

    The (E, k) eigenvalues are listed as often as their multiplicities.
    """
    values = values[np.isfinite(values).all(axis=1)]
    if not len(values) or not len(eigenvalues):
        return 0
    given, true = (np.hstack([each.real, each.imag]) for each in (values, eigenvalues))
    radii = TOLERANCE * np.maximum(1, abs(true).max(axis=1))
    near = KDTree(given).query_ball_point(true, radii, p=np.inf)
    columns, starts = np.concatenate(near).astype(int), np.cumsum([0, *map(len, near)])
    pairs = csr_array((np.ones(len(columns)), columns, starts), (len(true), len(given)))
    return int((maximum_bipartite_matching(pairs) >= 0).sum())


def _in_process(
    context: Any, work: Callable[..., Any], arguments: tuple[Any, ...], limit: float | None
) -> tuple[Any, int]:
    limit = PATIENCE * eig_time(1500) if limit is None else limit
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, work, arguments))
    process.start()
    sender.close()
    try:
        receiver.recv()
        if not receiver.poll(limit):
            raise TimeoutError(f"{work.__name__} was stopped after {limit:.1f} s")
        result, peak, failure = receiver.recv()
        process.join(ENOUGH_SECONDS)
    finally:
        process.kill()
        process.join()
        receiver.close()
    if failure:
        raise RuntimeError(failure)
    return result, peak


def _serve(sender: Connection, work: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    sender.send("started")
    try:
        sender.send((work(*arguments), _peak(), ""))
    except Exception:
        sender.send((None, 0, traceback.format_exc()))


def _peak() -> int:
    if sys.platform == "linux":  # there ru_maxrss starts from the parent's peak
        with open("/proc/self/status") as status:
            return 1024 * next(int(s.split()[1]) for s in status if s.startswith("VmHWM"))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
