"""The ``rmeptk`` command. docs/cli.md describes it.

A command is a module with a function `run`, listed in `app`. It takes its options from
`options`, makes an `output.Output` first, works inside `activity.working`, and prints with
`terminal` and `tables`. Whatever is slow to import is imported when it is needed.
"""

import os
import sys
import traceback
from collections.abc import Sequence

from rmeptk.cli.streams import ExitStatus, complain, guarded_streams
from rmeptk.errors import InconclusiveError, RMEPError

__all__ = ["main"]

_DEBUG_VARIABLE = "RMEPTK_DEBUG"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, by default that of the process, and return its exit status."""
    with guarded_streams() as stdout:
        status = _run(arguments)
        stdout.flush()
        if stdout.failure is not None:
            complain("error", f"standard output cannot be written: {stdout.failure}")
            return int(ExitStatus.BAD_INPUT)
    return int(status)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        from rmeptk.cli.app import app

        app(arguments, prog_name="rmeptk")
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
        if os.environ.get(_DEBUG_VARIABLE):
            traceback.print_exc(file=sys.stderr)
        complain(
            "internal error",
            f"{type(error).__name__}: {error} (a fault in rmeptk; {_DEBUG_VARIABLE}=1 shows where)",
        )
        return ExitStatus.INTERNAL_ERROR
    return ExitStatus.SUCCESS
