"""The ``rmeptk`` command. docs/reference/cli.md describes it.

A command is a module with a function `run`, listed in `app`. It takes its options from
`options`, makes an `output.Output` first, works inside `activity.working`, and prints with
`terminal` and `tables`. Whatever is slow to import is imported when it is needed.
"""

from collections.abc import Sequence

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, by default that of the process, and return its exit status."""
    try:
        from rmeptk.cli.launch import launch  # here, where Ctrl-C prints no traceback

        return launch(arguments)
    except KeyboardInterrupt:
        return 130  # ExitStatus.INTERRUPTED, which may not be imported yet
