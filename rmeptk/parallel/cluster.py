"""A Dask client as an executor that can tell when its cluster is of no use.

Dask's own executor cannot: it waits for ever for a scheduler that is gone, or that has no worker.
Nothing here waits for the scheduler in the calling thread.
"""

import asyncio
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from rmeptk.errors import InputError

R = TypeVar("R")

_CONNECT_SECONDS, _CLOSE_SECONDS = 10.0, 2.0
# Dask replaces a dead worker in a few seconds, so a cluster may be without any for this long.
_PATIENCE = 10.0
_SECONDS_BETWEEN_QUESTIONS = 0.5


class KilledWorkersError(Exception):
    """Dask has given up on a call, after several workers died while they had it."""


@contextmanager
def connect(address: str, timeout: float = _CONNECT_SECONDS) -> Iterator[Executor]:
    """An executor on the Dask scheduler at `address`, such as ``tcp://HOST:8786``."""
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"a scheduler's address looks like tcp://HOST:PORT, not {address!r}")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        yield Cluster(client)
    finally:
        with suppress(OSError, asyncio.CancelledError):  # the scheduler may be gone
            client.close(timeout=_CLOSE_SECONDS)


def as_cluster(executor: Any) -> Any:
    """A `Cluster` for a Dask client or for the executor of one, and anything else as it is."""
    if hasattr(executor, "get_executor"):
        return Cluster(executor)
    is_dasks = type(executor).__module__ == "distributed.cfexecutor"
    if is_dasks and not executor._shutdown:
        return Cluster(executor._client, **executor._kwargs)
    return executor


class Cluster(Executor):
    """Runs calls on the workers of a `distributed.Client`, with these options of its `submit`."""

    def __init__(self, client: Any, **options: Any) -> None:
        self._client, self._options = client, {**options, "pure": False}
        self._question: Future[Any] | None = None
        self._asked = -_SECONDS_BETWEEN_QUESTIONS
        self._doubted_since: float | None = None

    def submit(self, function: Callable[..., R], /, *arguments: Any, **_: Any) -> Future[R]:
        """Have a worker call the function; cancelling the future takes the call back."""
        import cloudpickle  # type: ignore[import-untyped]

        if self._client.status != "running":  # it would keep the call until it is connected again
            raise RuntimeError(f"the Dask client is {self._client.status}")
        # The scheduler unpacks what it is sent. In bytes it finds nothing that it must import.
        call = cloudpickle.dumps(_Call(function, arguments))
        return self._await(_outcome(self._client.submit(cloudpickle.loads, call, **self._options)))

    def fault(self) -> str | None:
        """Why no result is to be expected at present, if that is so."""
        if self._client.status != "running":
            return "the connection to the scheduler is lost"
        now, question = time.monotonic(), self._question
        if question is not None and question.done():
            self._question = None
            if not question.cancelled() and not question.exception() and question.result():
                self._doubted_since = None
        if self._question is None and now > self._asked + _SECONDS_BETWEEN_QUESTIONS:
            self._question, self._asked = self._await(_workers(self._client)), now
            self._doubted_since = self._doubted_since or now
        if self._doubted_since is not None and now > self._doubted_since + _PATIENCE:
            return f"the scheduler has reported no worker for {_PATIENCE:g} s"
        return None

    def _await(self, coroutine: Any) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)


class _Call:
    """Unpickles as the result of a call."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


async def _outcome(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return await future
    except KilledWorker as error:
        raise KilledWorkersError(f"{error.allowed_failures + 1} workers died of it") from None
    finally:
        future.release()


async def _workers(client: Any) -> Any:
    return await client.nthreads()
