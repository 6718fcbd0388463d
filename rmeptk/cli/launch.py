"""Running a command so that whatever happens ends in a message and an exit status."""

import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from rmeptk.cli.streams import DEBUG_VARIABLE, ExitStatus, complain, guarded_streams, plain_warnings
from rmeptk.errors import InconclusiveError, RMEPError


def launch(arguments: Sequence[str] | None) -> int:
    """Run the command line with guarded streams, and return its exit status."""
    with guarded_streams() as stdout, plain_warnings():
        status = _run(arguments)
        stdout.flush()
        if stdout.failure is not None:
            complain("error", f"standard output cannot be written: {stdout.failure}")
            return int(ExitStatus.BAD_INPUT)
    return int(status)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        with _deferred_interrupt():
            from rmeptk.cli.app import app
        app(_join_term_files(sys.argv[1:] if arguments is None else arguments), prog_name="rmeptk")
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return ExitStatus.INTERRUPTED
    except InconclusiveError as error:
        complain("inconclusive", error)
        return ExitStatus.INCONCLUSIVE
    except MemoryError:
        complain("inconclusive", "the machine ran out of memory")
        return ExitStatus.INCONCLUSIVE
    except RMEPError as error:
        complain("error", error)
        return ExitStatus.BAD_INPUT
    except Exception as error:
        if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
            return ExitStatus.INTERRUPTED  # an interrupted import can fail in its own words
        if os.environ.get(DEBUG_VARIABLE):
            traceback.print_exc(file=sys.stderr)
        complain(
            "internal error",
            f"{type(error).__name__}: {error} (a fault in rmeptk; {DEBUG_VARIABLE}=1 shows where)",
        )
        return ExitStatus.INTERNAL_ERROR
    return ExitStatus.SUCCESS


def _join_term_files(arguments: Sequence[str]) -> list[str]:
    """Matrix Market files in a row are one PROBLEM. `check` passes its words on as they are."""
    if "check" in arguments[:1]:
        return list(arguments)
    joined: list[str] = []
    for are_terms, group in groupby(arguments, lambda word: word.lower().endswith(".mtx")):
        words = list(group)
        joined += [",".join(words)] if are_terms else words
    return joined


@contextmanager
def _deferred_interrupt() -> Iterator[None]:
    """Hold Ctrl-C back until the end: inside an import it can be lost, or print a traceback."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    received = []
    signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if received:
        raise KeyboardInterrupt
