"""What surrounds long work: progress on a terminal, plain warnings, and a prompt Ctrl-C."""

import os
import signal
import socket
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from rmeptk.base.progress import Advance, showing
from rmeptk.cli.streams import ExitStatus, raw
from rmeptk.errors import InputError, RMEPWarning

# Work that ends sooner shows no progress, which would only flicker.
_QUIET_SECONDS = 0.7
# After Ctrl-C, work has this long to stop in good order.
_GRACE_SECONDS = 2.0
_RESTORE_TERMINAL = "\x1b[?25h\n"  # Rich hides the cursor while it shows progress


@contextmanager
def working(label: str) -> Iterator[None]:
    """Run the enclosed work, called `label`; its warnings follow it on standard error."""
    show = warnings.showwarning
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RMEPWarning)
        try:
            with ExitStack() as stack:
                stack.enter_context(_prompt_interrupt())
                if sys.stderr.isatty():
                    stack.enter_context(_progress(label))
                yield
        finally:
            for each in {str(warning.message): warning for warning in caught}.values():
                show(each.message, each.category, each.filename, each.lineno)


@contextmanager
def connected(scheduler: str | None, workers: int) -> Iterator[Any]:
    """The executor of ``--scheduler``, or None without one."""
    if scheduler is None:
        yield None
        return
    if workers != 1:
        raise InputError("give --workers or --scheduler, not both: a cluster has its own workers")
    from rmeptk.parallel import connect

    with connect(scheduler) as executor:
        yield executor


@contextmanager
def _progress(label: str) -> Iterator[None]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    bars = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(file=raw(sys.stderr)),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )

    @contextmanager
    def display(description: str, total: int | None) -> Iterator[Advance]:
        task = bars.add_task("  " * len(bars.task_ids) + description, total=total)
        try:
            yield lambda steps: bars.advance(task, steps)
        finally:
            bars.remove_task(task)

    timer = threading.Timer(_QUIET_SECONDS, bars.start)
    timer.start()
    try:
        with display(label, None), showing(display):
            yield
    finally:
        timer.cancel()
        timer.join()
        if bars.live.is_started:
            bars.stop()


@contextmanager
def _prompt_interrupt() -> Iterator[None]:
    """End the process soon after Ctrl-C, which Python alone notices only when LAPACK returns."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    finished = threading.Event()
    signals, wakeup = socket.socketpair()

    def watch() -> None:
        while (received := signals.recv(1)) and not finished.is_set():
            if received[0] == signal.SIGINT and not finished.wait(_GRACE_SECONDS):
                raw(sys.stderr).write(_RESTORE_TERMINAL if sys.stderr.isatty() else "")
                sys.stderr.flush()
                os._exit(ExitStatus.INTERRUPTED)

    with signals, wakeup:
        wakeup.setblocking(False)
        previous = signal.set_wakeup_fd(wakeup.fileno(), warn_on_full_buffer=False)
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            signal.set_wakeup_fd(previous)
            wakeup.shutdown(socket.SHUT_WR)
            watcher.join()
