"""Reading a command's problem."""

from rmeptk.cli.streams import complain
from rmeptk.io.problems import ProblemFile, read_source


def load_problem(argument: str, *, as_json: bool, basis: str | None = None) -> ProblemFile:
    """Read a problem. With ``--json``, equations that it spells out go to standard error."""
    source = read_source(argument, basis)
    if as_json and source.equations:
        complain("note", f"{argument} is read as {'; '.join(source.equations)}")
    return source
