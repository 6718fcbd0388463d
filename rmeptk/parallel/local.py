"""Batches on the cores of this machine."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from rmeptk.base.progress import check_time
from rmeptk.parallel.jobs import MAX_LOSSES, POLL, Job, Results, guarded, unwrapped

# Work that ends within this many seconds starts no process: one takes longer to get ready.
_START_DELAY = 0.1
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "BLIS")}


def helper_count(workers: int) -> int:
    """How many processes join this one."""
    from loky import cpu_count

    cores = int(cpu_count())
    return (cores if workers == -1 else min(workers, max(cores, 2))) - 1


def on_this_machine(helpers: Sequence["Helper"], jobs: Sequence[Job], label: str) -> Results:
    """This process works from the start, and each helper joins in once it is ready."""
    work = _Work(jobs)
    helpers = helpers[: len(jobs) - 1]
    try:
        for helper in helpers:
            helper.join_in(work)
        remaining = len(jobs)
        while remaining:
            if is_idle := work.results.empty():
                check_time(label)
            if is_idle and (index := work.take()) is not None:
                result = jobs[index]()
            else:
                try:
                    index, result = work.results.get(timeout=POLL)
                except Empty:
                    continue
            remaining -= 1
            yield index, unwrapped(result)
    finally:
        work.over.set()
        for helper in helpers:
            helper.leave()


class _Work:
    """The jobs of one call, which this process and its helpers take one at a time."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self.jobs = jobs
        self.waiting = deque(range(len(jobs)))
        self.results: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        self.over = threading.Event()

    def take(self) -> int | None:
        with suppress(IndexError):
            return self.waiting.popleft()
        return None


class Helper:
    """One more process, fed by a thread. It is a pool of its own, so its death costs no other.

    loky's processes, unlike the standard library's, do not import the user's script again.
    """

    def __init__(self) -> None:
        self._pool: Any = None
        self._ready: Future[Any] = Future()
        self._thread: threading.Thread | None = None
        self._losses = 0

    def join_in(self, work: _Work) -> None:
        self._thread = threading.Thread(target=self._feed, args=(work,), daemon=True)
        self._thread.start()

    def leave(self) -> None:
        if self._thread is not None:
            self._thread.join()

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.shutdown(kill_workers=True)

    def _feed(self, work: _Work) -> None:
        if self._pool is None and work.over.wait(_START_DELAY):
            return
        while work.waiting and not work.over.is_set() and self._losses < MAX_LOSSES:
            index = None
            try:
                if self._pool is None:
                    self._start()
                if not _ends_first(self._ready, work.over):
                    return
                self._ready.result()
                if (index := work.take()) is None:
                    return
                future = self._pool.submit(guarded, work.jobs[index])
                if _ends_first(future, work.over):
                    work.results.put((index, future.result()))
                else:
                    self.close()
            except Exception:  # whatever became of the process, the others can do its batch
                if index is not None:
                    work.waiting.append(index)
                self._losses += 1
                self.close()

    def _start(self) -> None:
        from loky import ProcessPoolExecutor

        self._pool = ProcessPoolExecutor(1, env=_ONE_THREAD)
        if hasattr(signal, "pthread_sigmask"):
            # The process inherits this thread's mask, so Ctrl-C reaches only the main thread.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        self._ready = self._pool.submit(_prepare, os.getpid())


def _ends_first(future: Future[Any], over: threading.Event) -> bool:
    """Wait until the future ends, or the work that it is for; whether it was the future."""
    ended = threading.Event()
    future.add_done_callback(lambda _: ended.set())
    while not ended.wait(POLL / 10):
        if over.is_set():
            return False
    return True


def _prepare(parent: int) -> None:
    """Make a helper's process deaf to Ctrl-C, and have it end if its parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(5 * POLL)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":  # there the parent's number never changes
        threading.Thread(target=watch, daemon=True).start()
