"""Batches on a concurrent.futures executor, such as that of a Dask cluster."""

import uuid
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing, contextmanager
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any

from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError, InputError, RMEPWarning
from rmeptk.parallel.jobs import MAX_LOSSES, POLL, Job, Results, guarded, unwrapped

_CONNECT_SECONDS = 10.0


@contextmanager
def connect(address: str, timeout: float = _CONNECT_SECONDS) -> Iterator[Executor]:
    """An executor on the Dask scheduler at `address`, such as ``tcp://HOST:8786``."""
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"a scheduler's address looks like tcp://HOST:PORT, not {address!r}")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'rmeptk[dask]'") from None
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with closing(client):
        yield as_executor(client)


def as_executor(executor: Any) -> Executor:
    """An executor as it is, or that of a Dask client."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise InputError(
            "executor must be a concurrent.futures.Executor or a Dask client, "
            f"not {type(executor).__name__}"
        )
    return executor


@dataclass
class Remote:
    """An executor, and what became of it in the earlier stages of one computation."""

    executor: Executor
    has_taken_work: bool = False
    is_broken: bool = False


def on_executor(remote: Remote, jobs: Sequence[Job], label: str) -> Results:
    """A lost batch is sent again. If the executor itself is lost, this process does the rest."""
    running: dict[Future[Any], int] = {}
    ended: SimpleQueue[Future[Any]] = SimpleQueue()
    losses: Counter[int] = Counter()
    orphans: list[int] = []

    def submit(index: int) -> None:
        try:
            # Dask takes calls with equal arguments for one task, and remembers its failure.
            future = remote.executor.submit(guarded, jobs[index], uuid.uuid4().hex)
        except BrokenExecutor:
            orphans.append(index)
        except Exception as error:
            if not remote.has_taken_work:
                raise InputError(f"the executor takes no work: {error}") from error
            orphans.append(index)
        else:
            remote.has_taken_work = True
            running[future] = index
            future.add_done_callback(ended.put)

    try:
        for index in range(len(jobs)):
            submit(index)
        while running:
            check_time(label)
            try:
                future = ended.get(timeout=POLL)
            except Empty:
                continue
            index = running.pop(future)
            try:
                result = future.result()
            except Exception as error:
                losses[index] += 1
                if losses[index] == MAX_LOSSES:
                    raise InconclusiveError(
                        f"the executor lost one batch {MAX_LOSSES} times while {label}: "
                        f"{type(error).__name__}: {error}"
                    ) from error
                submit(index)
            else:
                yield index, unwrapped(result)
    finally:
        for future in running:
            future.cancel()
    if orphans:
        remote.is_broken = True
        warnings.warn(
            f"the executor broke down while {label}; this process does the rest",
            RMEPWarning,
            stacklevel=2,
        )
    for index in sorted(orphans):
        yield index, jobs[index]()
