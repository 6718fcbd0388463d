"""Reading a command's problem."""

from pathlib import Path

from rmeptk.base.files import as_path, reading
from rmeptk.cli.streams import complain
from rmeptk.io.problems import ProblemFile, read_problem


def load_problem(path: Path, *, as_json: bool) -> ProblemFile:
    """Read a problem. With ``--json``, equations that it spells out go to standard error."""
    file = as_path(path)
    with reading(file) as notes:
        source = read_problem(file, notes)
    if as_json and source.equations:
        complain("note", f"{path} is read as {'; '.join(source.equations)}")
    return source
