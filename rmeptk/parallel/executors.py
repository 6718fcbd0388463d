"""Batches on a concurrent.futures executor, such as that of a Dask cluster."""

import uuid
import warnings
from collections import Counter, deque
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from queue import Empty, SimpleQueue
from typing import Any

from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError, InputError, RMEPWarning
from rmeptk.parallel.cluster import Cluster, KilledWorkersError, as_cluster
from rmeptk.parallel.jobs import MAX_LOSSES, POLL, Job, Results, guarded, unwrapped


class Remote:
    """An executor or a Dask client, and what became of it in the stages of one computation."""

    def __init__(self, executor: object) -> None:
        self._executor = as_cluster(executor)
        if not isinstance(self._executor, Executor):
            raise InputError(
                "executor must be a concurrent.futures.Executor or a Dask client, "
                f"not {type(executor).__name__}"
            )
        self._has_taken_work = self._has_warned = False
        #: Why the executor is of no more use, once that is so.
        self.breakdown: str | None = None

    def submit(self, job: Job) -> Future[Any] | None:
        """The future of a job; None if the executor has broken down."""
        try:
            # Dask takes calls with equal arguments for one task, and remembers its failure.
            future: Future[Any] = self._executor.submit(guarded, job, uuid.uuid4().hex)
        except Exception as error:
            if not self._has_taken_work and not isinstance(error, BrokenExecutor):
                raise InputError(f"the executor takes no work: {error}") from error
            self.breakdown = str(error)
            return None
        self._has_taken_work = True
        return future

    def is_down(self, label: str) -> bool:
        """Whether this process must do the work at present; the first time, with a warning."""
        fault = self.breakdown
        if fault is None and self._has_taken_work and isinstance(self._executor, Cluster):
            fault = self._executor.fault()
        if fault is not None and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"the executor broke down while {label} ({fault}); this process does its work",
                RMEPWarning,
                stacklevel=2,
            )
        return fault is not None


def on_executor(remote: Remote, jobs: Sequence[Job], label: str) -> Results:
    """A lost batch is sent again. While the executor itself is down, this process takes them."""
    waiting = deque(range(len(jobs)))
    running: dict[Future[Any], int] = {}
    ended: SimpleQueue[Future[Any]] = SimpleQueue()
    losses: Counter[int] = Counter()
    try:
        while waiting or running:
            if is_idle := ended.empty():
                check_time(label)
            if is_idle and remote.is_down(label):
                if not waiting:
                    last, index = running.popitem()
                    last.cancel()
                    waiting.append(index)
                yield waiting[0], jobs[waiting.popleft()]()
            elif is_idle and waiting:
                if (future := remote.submit(jobs[waiting[0]])) is not None:
                    running[future] = waiting.popleft()
                    future.add_done_callback(ended.put)
            elif (future := _next(ended)) in running:
                index = running.pop(future)
                try:
                    result = future.result()
                except Exception as error:
                    losses[index] += 1
                    _judge_loss(remote, error, losses[index], label)
                    waiting.append(index)
                else:
                    yield index, unwrapped(result)
    finally:
        for future in running:
            future.cancel()


def _next(ended: SimpleQueue[Future[Any]]) -> Future[Any] | None:
    try:
        return ended.get(timeout=POLL)
    except Empty:
        return None


def _judge_loss(remote: Remote, error: Exception, losses: int, label: str) -> None:
    """Raise, or give the executor up, if it is no use to send a batch again."""
    if isinstance(error, ImportError):
        remote.breakdown = f"every worker needs the same rmeptk, and one says: {error}"
    elif isinstance(error, KilledWorkersError):
        raise InconclusiveError(
            f"one batch kills its worker while {label}: {error}. Are they short of memory?"
        ) from error
    elif losses == MAX_LOSSES:
        raise InconclusiveError(
            f"the executor lost one batch {MAX_LOSSES} times while {label}: "
            f"{type(error).__name__}: {error}"
        ) from error
