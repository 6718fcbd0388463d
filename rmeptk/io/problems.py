"""Loading and saving problems."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rmeptk.base.arguments import whole_number
from rmeptk.base.files import (
    PathLike,
    as_path,
    check_target,
    read_bytes,
    reading,
    write_atomically,
)
from rmeptk.base.limits import plural
from rmeptk.base.names import listed
from rmeptk.errors import InputError, TooLargeError
from rmeptk.io import json_format, macaulaylab, typed
from rmeptk.io.arrays import matlab, matrix_market, numpy_format
from rmeptk.io.arrays.problems import Reading, from_variables, to_variables
from rmeptk.io.arrays.variables import Allowance, Variables
from rmeptk.io.contents import is_json, read_contents
from rmeptk.io.text.displays import read_display
from rmeptk.io.text.encoding import decode
from rmeptk.io.text.table import Table, read_table
from rmeptk.problem import RMEP, Problem, read_in_basis, require_problem
from rmeptk.problem.entries import exact_matrix
from rmeptk.problem.orthogonal import read_basis

_WRITERS: dict[str, Callable[[Problem], bytes]] = {
    ".json": json_format.write_problem,
    ".csv": macaulaylab.write_problem,
    ".txt": typed.write_problem,
    ".npz": lambda problem: numpy_format.write_npz(to_variables(problem)),
    ".mat": lambda problem: matlab.write_mat(to_variables(problem)),
}


class ProblemFile(NamedTuple):
    """A problem as read. `equations` spells it out where the file holds only matrices."""

    #: None if the argument was the problem itself.
    path: Path | None
    problem: Problem
    equations: Sequence[str] = ()
    #: That of the matrices in the file, if it or the caller names one.
    basis: str | None = None
    #: Whether other programs give the same matrices other signs.
    has_unsaid_signs: bool = False

    @property
    def name(self) -> str:
        """For a title."""
        return self.path.name if self.path else "typed problem"


def load(
    path: PathLike | Sequence[PathLike], *, basis: str | None = None, k: int | None = None
) -> Problem:
    """Read a problem or a system from a file, or from typed text.

    Entries are kept exactly: decimal text is that decimal number, and a stored double is that
    binary number. An `RMEPWarning` names whatever is left out.

    Parameters
    ----------
    path : str, path, or list of paths
        rmeptk's JSON, MacaulayLab's CSV, a .npz or .mat file, Octave's text, or a typed
        problem. The format is told from the contents. A string that names no file may be the
        typed problem itself. A list names a Matrix Market file for each term.
    basis : str, optional
        ``"chebyshev"`` or ``"legendre"``, as for `RMEP`. By default it is the one that a variable
        named basis gives, or else ``"monomial"``.
    k : int, optional
        The number of parameters. For a list of matrices without exponents it is by default
        rows − columns + 1. Any other problem must have that many.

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
    return read_source(path, basis, k).problem


def read_source(
    source: PathLike | Sequence[PathLike],
    basis: str | None = None,
    k: int | None = None,
    *,
    default_k: int | None = None,
) -> ProblemFile:
    """`load`, with how the problem was read. Unlike `k`, `default_k` binds only a mere list."""
    k = None if k is None else whole_number(k, "k", 1)
    basis = None if basis is None else read_basis(basis)
    if typed.is_typed_argument(source):
        return _as_asked(None, _or_one_matrix(str(source), _from_typed), basis, k)
    files = _files(source)
    path = Path(", ".join(map(str, files)))
    contents = _read_term_files(files) if len(files) > 1 else None
    with reading(path) as notes:
        found = _interpret(
            path, contents or read_contents(path, notes), notes, k or default_k, basis
        )
        if contents and list(contents.arrays) != [file.stem for file in files]:
            pairs = zip(contents.arrays, files, strict=True)
            legend = listed([f"{name} is {file.name}" for name, file in pairs])
            found = found._replace(equations=[*found.equations, f"where {legend}"])
        return _as_asked(path, found, basis, k)


def _files(source: PathLike | Sequence[PathLike]) -> list[Path]:
    """The file that is named, or those of a list, or Matrix Market files between commas."""
    if isinstance(source, list | tuple) and source:
        return list(map(as_path, source))
    file = as_path(source)
    names = re.split(rf"(?i)(?<={re.escape(matrix_market.SUFFIX)}), *+", str(file))
    return [file] if os.path.lexists(file) else list(map(as_path, names))


def _read_term_files(files: Sequence[Path]) -> Variables:
    """The matrices of a problem that has a file for each term."""
    matrices, allowance = [], Allowance()
    for file in files:
        with reading(file) as notes:
            text = decode(read_bytes(file))
            if not matrix_market.is_matrix_market(text):
                raise InputError("each of several files must hold a term in Matrix Market's format")
            matrices.append(matrix_market.read_matrix_market(text, notes).take(matrix_market.NAME))
            allowance.array(matrices[-1].shape)
    return matrix_market.named_terms([file.stem for file in files], matrices)


def _as_asked(path: Path | None, found: Reading, basis: str | None, k: int | None) -> ProblemFile:
    """The problem in the basis that the caller or the source names, if the two agree."""
    basis = basis or found.basis
    if found.basis not in (None, basis):
        raise InputError(f"the problem is given in the {found.basis} basis, not the {basis} one")
    if k not in (None, found.problem.k):
        raise InputError(f"the problem has {plural(found.problem.k, 'parameter')}, not k = {k}")
    problem = read_in_basis(found.problem, basis or "monomial")
    return ProblemFile(path, problem, found.equations, basis, found.has_unsaid_signs)


def _interpret(
    file: Path,
    contents: str | Table | Variables,
    notes: list[str],
    k: int | None,
    basis: str | None,
) -> Reading:
    """The matrices as they stand in the file; `notes` gets what `load` warns of."""
    if isinstance(contents, Variables):
        found = from_variables(contents, notes, k, basis)
        notes += contents.left_out()
        return found
    if isinstance(contents, Table):
        return Reading(macaulaylab.read_problem(contents, notes))
    if not contents.strip():
        raise InputError("the file is empty")
    if file.suffix.lower() != ".json" and typed.is_typed(contents):
        return _or_one_matrix(contents, _from_typed)
    if is_json(file, contents):
        return _or_one_matrix(contents, lambda text: Reading(json_format.read_problem(text)))
    if file.suffix.lower() == ".sol":
        return Reading(macaulaylab.read_text(contents, notes))
    return _or_one_matrix(contents, lambda text: Reading(macaulaylab.read_text(text, notes)))


def _from_typed(text: str) -> Reading:
    return Reading(typed.read_problem(text), "monomial")


def _or_one_matrix(text: str, read: Callable[[str], Reading]) -> Reading:
    """What `read` makes of a text, or else A − λI if it is a square table A of numbers alone."""
    try:
        return read(text)
    except TooLargeError:
        raise
    except InputError:
        with suppress(InputError):
            table = read_display(text) or read_table(text)
            rows = [row.cells for row in table.rows]
            is_alone = not (table.header or table.asides or macaulaylab.may_be_truncated(rows))
            # Without brackets, two lines of two numbers are more often a list of eigenvalues.
            if is_alone and len(rows) == table.width > (1 if "[" in text else 2):
                terms = {(0,): exact_matrix(rows, "A"), (1,): -np.eye(len(rows))}
                return Reading(RMEP(terms), None, ["A − λI"], has_unsaid_signs=True)
        raise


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
