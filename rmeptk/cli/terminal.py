"""Lines of text on standard output."""

import shutil
import sys
import textwrap
from collections.abc import Iterable

from rmeptk.base.names import listed, own_names, printable
from rmeptk.cli.streams import raw
from rmeptk.io.problems import ProblemFile

# Prose is hard to read in longer lines.
_PROSE_WIDTH = 100


def width() -> int:
    """The columns of the terminal; 80 for a pipe."""
    return shutil.get_terminal_size().columns


def say(line: str = "", style: str = "") -> None:
    """Print a line as it is, in a style of Rich's if this is a terminal."""
    if style and sys.stdout.isatty():
        from rich.console import Console

        Console(file=raw(sys.stdout)).out(printable(line), style=style, highlight=False)
    else:
        print(line)


def say_summary(lines: Iterable[str], style: str = "bold") -> None:
    """Print a blank line, a headline, and below it lines that a terminal gets wrapped."""
    headline, *rest = lines
    say()
    say(headline, style)
    for line in rest:
        if sys.stdout.isatty():
            line = textwrap.fill(
                line,
                min(width(), _PROSE_WIDTH) - 2,
                subsequent_indent="  ",
                break_long_words=False,
                break_on_hyphens=False,
            )
        say(f"  {line}")


def say_problem(source: ProblemFile) -> None:
    """Print how a problem file was understood."""
    kind, _, facts = repr(source.problem).removesuffix(")").partition("(")
    say(f"{printable(source.path or source.name)}: {'' if kind == 'RMEP' else 'a system, '}{facts}")
    if names := own_names(source.problem.parameters):
        say(f"  parameters: {listed(names)}")
    if source.basis and source.basis != "monomial":
        say(f"  read in the {source.basis.capitalize()} basis")
    for equation in source.equations:
        say(f"  {equation}")
