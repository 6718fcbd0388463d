"""Problems as named arrays, which is how .mat and .npz files hold them."""

import re
from collections.abc import Mapping
from math import comb
from string import ascii_uppercase
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.entries import ExactMatrix, exact_matrix
from rmeptk.base.files import located, require_matrices
from rmeptk.base.monomials import Exponent, monomials_up_to
from rmeptk.errors import InputError
from rmeptk.io.json_format import VERSION, require_version
from rmeptk.io.numerals import exact_text
from rmeptk.problem import RMEP

VERSION_NAME = "rmeptk_version"
_EXACT_NAME = "rmeptk_exact"
_MATRICES_NAMES = ("A", "coefficients")
_EXPONENTS_NAME = re.compile(r"exponents?|exps?|powers|monomials|supp(ort)?_?a?", re.I)
_EXACT_ENTRY = re.compile(r"([0-9]{1,9}),([0-9]{1,9}),([0-9]{1,9})=(\S+)")


def to_variables(problem: RMEP) -> dict[str, Any]:
    """The doubles, their exponents, and as text the entries that are no doubles."""
    terms = problem.exact_coefficients
    require_matrices(len(terms))
    variables = {
        "A": [matrix.rounded for matrix in terms.values()],
        "exponents": np.array(list(terms), dtype=float),  # MATLAB computes in doubles
        VERSION_NAME: VERSION,
    }
    exact = [
        f"{term},{i + 1},{j + 1}={exact_text(number)}"
        for term, matrix in enumerate(terms.values(), 1)
        for (i, j), number in matrix.inexact.items()
    ]
    return {**variables, _EXACT_NAME: " ".join(exact)} if exact else variables


def from_variables(variables: Mapping[str, Any]) -> RMEP:
    """The problem in the variables of a file."""
    check_version(variables)
    others = {name: value for name, value in variables.items() if not name.startswith("rmeptk_")}
    named = _take_matrices(others)
    matrices = [exact_matrix(matrix, name) for name, matrix in named.items()]
    first = next(iter(named))
    for name, matrix in named.items():
        if matrix.shape != named[first].shape:
            raise InputError(
                f"the shapes differ: {first} is {_size(named[first])}, "
                f"and {name} is {_size(matrix)}"
            )
    exponents = _find_exponents(others, matrices) or _usual_exponents(matrices)
    if _EXACT_NAME in variables:
        with located(_EXACT_NAME):
            _restore_exact(matrices, _scalar_text(variables[_EXACT_NAME]))
    if len(set(exponents)) < len(exponents):
        raise InputError("the table of exponents has the same row twice")
    return RMEP(dict(zip(exponents, matrices, strict=True)))


def check_version(variables: Mapping[str, Any]) -> None:
    """Raise `InputError` if a newer rmeptk wrote these variables."""
    if VERSION_NAME in variables:
        require_version(_scalar_text(variables[VERSION_NAME]))


def list_variables(variables: Mapping[str, Any]) -> str:
    """Names and shapes, for a message."""
    listed = [f"{name} ({_size(value)})" for name, value in list(variables.items())[:12]]
    return ", ".join(listed) or "no arrays (structs and objects are not read)"


def _size(array: Any) -> str:
    return " × ".join(map(str, array.shape)) or "one value"


def _scalar_text(value: Any) -> str:
    if not isinstance(value, np.ndarray) or value.size != 1:
        raise InputError("a variable of rmeptk's own is damaged: it is not one value")
    return str(value.item())


def _take_matrices(variables: dict[str, Any]) -> dict[str, Any]:
    """Remove the matrices from `variables`, and return them by their names in messages."""
    stacks = [name for name, each in variables.items() if each.dtype.hasobject or each.ndim == 3]
    stacks = [name for name in stacks if name in _MATRICES_NAMES] or stacks
    if len(stacks) > 1:
        raise InputError(f"any of {', '.join(stacks)} could be the problem; name the right one A")
    if stacks:
        return _unstack(stacks[0], variables.pop(stacks[0]))
    numbers = range(len(variables) + 1)
    for sequence in (
        [f"arr_{number}" for number in numbers],
        [f"A{number}" for number in numbers],
        ["A", *(f"B{number + 1}" for number in numbers)],
        list(ascii_uppercase),
    ):
        names = [name for name in sequence if name in variables]
        if len(names) > 1 and names == sequence[: len(names)]:
            return {name: variables.pop(name) for name in names}
    raise InputError(
        "expected a cell array or a stack of matrices, or matrices named A, B, C, ..., but the "
        f"file has {list_variables(variables)}"
    )


def _unstack(name: str, stack: Array) -> dict[str, Any]:
    if not stack.size:
        raise InputError(f"{name} is empty")
    if not stack.dtype.hasobject:
        require_matrices(len(stack))
        return {f"{name}[{index}]": matrix for index, matrix in enumerate(stack)}
    if stack.size != max(stack.shape):
        raise InputError(
            f"the cell array {name} is {_size(stack)}, but must be one row or column of matrices"
        )
    return {f"{name}{{{number}}}": matrix for number, matrix in enumerate(stack.flat, 1)}


def _find_exponents(others: Mapping[str, Any], matrices: list[ExactMatrix]) -> list[Exponent]:
    """The rows of the table of exponents; none if there is no such table."""
    names = list(filter(_EXPONENTS_NAME.fullmatch, others))
    if not names:
        names = [name for name, each in others.items() if _may_be_exponents(each, matrices)]
        if not names:
            return []
        if len(others) > 1:
            raise InputError(
                f"{' or '.join(names)} may be a table of exponents; name it 'exponents' if it is, "
                "or else save the matrices alone"
            )
    if len(names) > 1:
        raise InputError(f"there is more than one table of exponents: {', '.join(names)}")
    with located(f"the table of exponents {names[0]!r}"):
        return _read_exponents(others[names[0]], len(matrices))


def _may_be_exponents(value: Any, matrices: list[ExactMatrix]) -> bool:
    """Whether a variable has a value for each matrix, is whole, and is none of the matrices."""
    return (
        isinstance(value, np.ndarray)
        and value.dtype.kind in "iuf"
        and len(matrices) in value.shape
        and bool(np.all(value == np.round(value)))
        and not any(np.array_equal(value, matrix.rounded) for matrix in matrices)
    )


def _read_exponents(table: Any, terms: int) -> list[Exponent]:
    table = table.toarray() if hasattr(table, "toarray") else table
    if table.shape in ((terms,), (1, terms)):
        table = table.reshape(terms, 1)
    if table.ndim != 2 or len(table) != terms:
        raise InputError(f"it is {_size(table)}, but needs a row for each of the {terms} matrices")
    if table.dtype.kind not in "iufb" or not np.all(
        np.isfinite(table) & (table >= 0) & (table == np.round(table))
    ):
        raise InputError("its entries must be non-negative integers")
    return [tuple(map(int, row)) for row in table.tolist()]


def _usual_exponents(matrices: list[ExactMatrix]) -> list[Exponent]:
    """Every monomial up to some degree in the paper's order, with k given by the shape."""
    rows, n = matrices[0].rounded.shape
    k, degree = rows - n + 1, 1
    if k < 1:
        raise InputError(f"too few rows: the matrices are {rows} × {n}; are they transposed?")
    while comb(k + degree, k) < len(matrices):
        degree += 1
    if comb(k + degree, k) != len(matrices):
        raise InputError(
            f"matrices of {rows} × {n} mean k = {k}, which takes {k + 1} of them for a linear "
            f"problem and {comb(k + 2, k)} for a quadratic one, not {len(matrices)}; for any other "
            "problem add a table 'exponents' with a row for each matrix"
        )
    return monomials_up_to(k, degree)


def _restore_exact(matrices: list[ExactMatrix], text: str) -> None:
    stored: dict[int, dict[tuple[int, int], str]] = {}
    sizes = (len(matrices), *matrices[0].rounded.shape)
    for item in text.split():
        entry = _EXACT_ENTRY.fullmatch(item)
        place = [int(each) - 1 for each in entry.groups()[:3]] if entry else []
        if not entry or not all(0 <= at < size for at, size in zip(place, sizes, strict=True)):
            raise InputError(f"{item!r:.60} is not matrix,row,column=number for these matrices")
        stored.setdefault(place[0], {})[place[1], place[2]] = entry[4]
    for term, entries in stored.items():
        doubles, places = matrices[term].rounded, list(entries)
        exact = exact_matrix([list(entries.values())], f"the list for matrix {term + 1}")
        if exact.rounded[0].tolist() != [doubles[place] for place in places]:
            raise InputError(
                f"matrix {term + 1} was changed after its exact entries were stored; remove this "
                "variable to use the doubles as they are"
            )
        inexact = {places[index]: number for (_, index), number in exact.inexact.items()}
        matrices[term] = ExactMatrix(doubles, matrices[term].inexact | inexact)
