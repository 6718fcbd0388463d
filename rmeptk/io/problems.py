"""Loading and saving problems."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from rmeptk.base.files import PathLike, as_path, check_target, reading, write_atomically
from rmeptk.errors import InputError
from rmeptk.io import json_format, macaulaylab, typed
from rmeptk.io.arrays import matlab, numpy_format
from rmeptk.io.arrays.problems import from_variables, to_variables
from rmeptk.io.arrays.variables import Variables
from rmeptk.io.contents import is_json, read_contents
from rmeptk.io.text.table import Table
from rmeptk.problem import Problem, read_in_basis, require_problem
from rmeptk.problem.orthogonal import read_basis

_WRITERS: dict[str, Callable[[Problem], bytes]] = {
    ".json": json_format.write_problem,
    ".csv": macaulaylab.write_problem,
    ".txt": typed.write_problem,
    ".npz": lambda problem: numpy_format.write_npz(to_variables(problem)),
    ".mat": lambda problem: matlab.write_mat(to_variables(problem)),
}


class ProblemFile(NamedTuple):
    """A problem as read. `equations` spells it out where the file leaves the signs unsaid."""

    #: None if the argument was the problem itself.
    path: Path | None
    problem: Problem
    equations: Sequence[str] = ()
    #: That of the matrices in the file, if it or the caller names one.
    basis: str | None = None

    @property
    def name(self) -> str:
        """For a title."""
        return self.path.name if self.path else "typed problem"


def load(path: PathLike, *, basis: str | None = None) -> Problem:
    """Read a problem or a system from a file, or from typed text.

    Entries are kept exactly: decimal text is that decimal number, and a stored double is that
    binary number. An `RMEPWarning` names whatever is left out.

    Parameters
    ----------
    path : str or path
        rmeptk's JSON, MacaulayLab's CSV, a .npz or .mat file, Octave's text, or a typed
        problem. The format is told from the contents. A string that names no file may be the
        typed problem itself.
    basis : str, optional
        ``"chebyshev"`` or ``"legendre"``, as for `RMEP`. By default it is the one that a variable
        named basis gives, or else ``"monomial"``.

    Returns
    -------
    RMEP or System
        MultiParEig's A₁x = λB₁x + μC₁x gives the equation A₁ − λB₁ − μC₁.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged or ambiguous, or holds no valid problem.
    TooLargeError
        If it declares more than the limits allow.

    See Also
    --------
    save, load_eigenvalues

    Examples
    --------
    >>> load("examples/linear.json")
    RMEP(3 × 2, 2 parameters, degree 1, real)
    >>> load("x^2 + y^2 = 1; x = 2y")
    RMEP(2 × 1, 2 parameters, degree 2, real)
    """
    return read_source(path, basis).problem


def read_source(source: PathLike, basis: str | None = None) -> ProblemFile:
    """`load`, with how the problem was read."""
    if typed.is_typed_argument(source):
        return _in_basis(
            ProblemFile(None, typed.read_problem(str(source)), basis="monomial"), basis
        )
    file = as_path(source)
    with reading(file) as notes:
        return _in_basis(read_problem(file, notes), basis)


def _in_basis(source: ProblemFile, basis: str | None) -> ProblemFile:
    basis = source.basis if basis is None else read_basis(basis)
    if source.basis not in (None, basis):
        raise InputError(f"the problem is given in the {source.basis} basis, not the {basis} one")
    return source._replace(problem=read_in_basis(source.problem, basis or "monomial"), basis=basis)


def read_problem(file: Path, notes: list[str]) -> ProblemFile:
    """The matrices as they stand in the file; `notes` gets what `load` warns of."""
    contents = read_contents(file, notes)
    if isinstance(contents, Variables):
        problem, equations, basis = from_variables(contents, notes)
        notes += contents.left_out()
        return ProblemFile(file, problem, equations, basis)
    if isinstance(contents, Table):
        return ProblemFile(file, macaulaylab.read_problem(contents, notes))
    if not contents.strip():
        raise InputError("the file is empty")
    if file.suffix.lower() != ".json" and typed.is_typed(contents):
        return ProblemFile(file, typed.read_problem(contents), basis="monomial")
    if is_json(file, contents):
        return ProblemFile(file, json_format.read_problem(contents))
    return ProblemFile(file, macaulaylab.read_text(contents, notes))


def save(problem: Problem, path: PathLike) -> None:
    """Write a problem or a system, atomically, so that `load` gives it back exactly.

    Parameters
    ----------
    problem : RMEP or System
    path : str or path
        Its suffix picks the format: .json, .npz, .mat, .txt (typed) or, for an RMEP, .csv
        (MacaulayLab's).

    Raises
    ------
    InputError
        If the suffix is another, or the file cannot be written.

    See Also
    --------
    load

    Examples
    --------
    >>> problem = load("examples/linear.json")
    >>> save(problem, "linear.mat")
    >>> load("linear.mat") == problem
    True
    """
    require_problem(problem, or_system=True)
    file = as_path(path)
    check_target(file, _WRITERS)
    write_atomically(file, _WRITERS[file.suffix.lower()](problem))
