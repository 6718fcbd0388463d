"""Loading and saving problems."""

from collections.abc import Callable

from rmeptk.base.files import PathLike, as_path, check_target, reading, write_atomically
from rmeptk.errors import InputError
from rmeptk.io import json_format, macaulaylab
from rmeptk.io.arrays import matlab, numpy_format
from rmeptk.io.arrays.terms import from_variables, to_variables
from rmeptk.io.contents import is_json, read_contents
from rmeptk.problem import RMEP, require_problem

_WRITERS: dict[str, Callable[[RMEP], bytes]] = {
    ".json": json_format.write_problem,
    ".csv": macaulaylab.write_problem,
    ".npz": lambda problem: numpy_format.write_npz(to_variables(problem)),
    ".mat": lambda problem: matlab.write_mat(to_variables(problem)),
}


def load(path: PathLike) -> RMEP:
    """Read a problem from rmeptk's JSON, MacaulayLab's CSV, a .npz file or a .mat file.

    The format is told from the contents. Entries are kept exactly: decimal text is that
    decimal number, and a stored double is that binary number.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged or ambiguous, or holds no valid problem.
    TooLargeError
        If it declares more than the limits allow.
    """
    file = as_path(path)
    with reading(file) as notes:
        contents = read_contents(file)
        if not isinstance(contents, str):
            return from_variables(contents, notes)
        if not contents.strip():
            raise InputError("the file is empty")
        if is_json(file, contents):
            return json_format.read_problem(contents)
        return macaulaylab.read_problem(contents)


def save(problem: RMEP, path: PathLike) -> None:
    """Write a problem, atomically, so that `load` gives it back exactly.

    The suffix of `path` picks the format: .json, .csv (MacaulayLab's), .npz or .mat.

    Raises
    ------
    InputError
        If the suffix is another, or the file cannot be written.
    """
    require_problem(problem)
    file = as_path(path)
    check_target(file, _WRITERS)
    write_atomically(file, _WRITERS[file.suffix.lower()](problem))
