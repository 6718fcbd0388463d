"""Independent batches of work, on this machine's cores or on any executor.

Where work runs is carried by a context variable, so an algorithm only says what its batches
are::

    with using(workers=4):
        results = map_batches(function, shared, tasks, "tracking paths")

The caller fixes the batches, and each runs with one BLAS thread wherever it runs. So on one kind
of machine the results are the same, bit for bit, for any number of workers.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from numbers import Integral
from typing import TypeVar

from rmeptk.base.progress import check_time, stage
from rmeptk.errors import InputError, OutOfTimeError
from rmeptk.parallel.cluster import connect
from rmeptk.parallel.executors import Remote, on_executor
from rmeptk.parallel.jobs import Job, one_blas_thread
from rmeptk.parallel.local import Helper, helper_count, on_this_machine

__all__ = ["connect", "map_batches", "run_batches", "using"]

S = TypeVar("S")
T = TypeVar("T")
R = TypeVar("R")

_place: ContextVar[Remote | list[Helper] | None] = ContextVar("place", default=None)


@contextmanager
def using(workers: int = 1, executor: Executor | None = None) -> Iterator[None]:
    """Set where the batches of the enclosed work run. The defaults keep an enclosing choice.

    Parameters
    ----------
    workers : int
        Processes on this machine, this one included; −1 for one on each core. More than there
        are cores are not started, and none outlives the block.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Runs the batches instead, and is left open.
    """
    whole = isinstance(workers, Integral) and not isinstance(workers, bool)
    if not whole or (workers < 1 and workers != -1):
        raise InputError(f"workers must be a positive integer or -1 (all cores), not {workers!r}")
    with ExitStack() as cleanup:
        place = _place.get()
        if executor is not None:
            if workers != 1:
                raise InputError("give workers or an executor, not both")
            place = Remote(executor)
        elif workers != 1:
            place = [cleanup.enter_context(closing(Helper())) for _ in range(helper_count(workers))]
        cleanup.callback(_place.reset, _place.set(place))
        yield


def map_batches(
    function: Callable[[S, T], R],
    shared: S,
    tasks: Iterable[T],
    label: str,
    finished: Callable[[int, R], None] | None = None,
) -> list[R]:
    """``[function(shared, task) for task in tasks]``, computed where `using` says.

    Parameters
    ----------
    function
        A module-level function that does not change its arguments. They and its result must
        survive pickling. A batch whose worker dies is run again, and an exception is passed on.
    shared, tasks
    label : str
        The stage that progress reports and `OutOfTimeError` name.
    finished : callable, optional
        Called in this thread with the index and result of each task, soon after it ends.
    """
    results: dict[int, R] = {}

    def keep(index: int, result: R) -> None:
        results[index] = result
        if finished is not None:
            finished(index, result)

    run_batches(function, shared, tasks, label, keep)
    return [results[index] for index in range(len(results))]


def run_batches(
    function: Callable[[S, T], R],
    shared: S,
    tasks: Iterable[T],
    label: str,
    finished: Callable[[int, R], None],
) -> None:
    """As `map_batches`, but no result is kept after `finished` has had it."""
    jobs: list[Job] = [partial(_run, function, shared, task) for task in tasks]
    place = _place.get() if len(jobs) > 1 else None
    if isinstance(place, Remote):
        arrivals = on_executor(place, jobs, label)
    else:
        arrivals = on_this_machine(place or [], jobs, label)
    # Threads of an executor in this process share its BLAS, and may not be allowed to limit it.
    with stage(label, len(jobs)) as advance, one_blas_thread, closing(arrivals):
        for index, result in arrivals:
            finished(index, result)
            with suppress(OutOfTimeError):  # the results that have arrived are passed on first
                advance(1)
        check_time(label)


def _run(function: Callable[[S, T], R], shared: S, task: T) -> R:
    token = _place.set(None)  # a batch does not spread further
    try:
        with one_blas_thread:
            return function(shared, task)
    finally:
        _place.reset(token)
