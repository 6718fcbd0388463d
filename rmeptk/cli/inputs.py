"""Reading a command's problem."""

from rmeptk.cli.streams import complain
from rmeptk.io.problems import ProblemFile, read_source


def load_problem(
    argument: str,
    *,
    as_json: bool,
    basis: str | None = None,
    k: int | None = None,
    singular: bool = False,
) -> ProblemFile:
    """Read a problem. With ``--json``, signs that are a convention go to standard error."""
    source = read_source(argument, basis, k, default_k=1 if singular else None)
    if as_json and source.has_unsaid_signs:
        complain("note", f"{argument} is read as {'; '.join(source.equations)}")
    return source
