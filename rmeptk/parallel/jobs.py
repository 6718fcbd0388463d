"""What a batch is to the code that runs it, here or elsewhere."""

import sys
import threading
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

Job: TypeAlias = Callable[[], Any]
#: The index and result of each job, in the order in which they end.
Results: TypeAlias = Generator[tuple[int, Any], None, None]

#: Seconds between looks at the time budget while waiting for workers.
POLL = 0.1
#: After this many deaths, the cause is not chance.
MAX_LOSSES = 3


class _OneBlasThread:
    """Holds BLAS to one thread for as long as any thread of this process runs a batch."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _blas_libraries("scipy.linalg" in sys.modules).limit(limits=1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


@lru_cache(maxsize=1)
def _blas_libraries(with_scipy: bool) -> Any:
    """The search is slow, and is repeated only once SciPy has brought its own BLAS."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


one_blas_thread = _OneBlasThread()


@dataclass(frozen=True)
class _Raised:
    """An exception of the work itself, as opposed to a failure of its worker."""

    error: BaseException


def guarded(job: Job, _key: str = "") -> Any:
    """Run a job on a worker; `unwrapped` raises its exception, if any, in the caller."""
    try:
        return job()
    except Exception as error:
        return _Raised(error)


def unwrapped(result: Any) -> Any:
    """The result of a job that ran `guarded`."""
    if isinstance(result, _Raised):
        raise result.error
    return result
