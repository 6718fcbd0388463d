"""Reading entries, matrices and the terms of a problem, as callers give them."""

import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import MAX_DEGREE, MAX_ENTRIES, MAX_PARAMETERS
from rmeptk.errors import InputError, TooLargeError
from rmeptk.problem.algebra.budget import limited
from rmeptk.problem.entries.matrices import Entry, ExactMatrix, is_double, narrowed, rounded_entry
from rmeptk.problem.entries.rationals import ExactNumber, exact_number
from rmeptk.problem.monomials import Exponent, monomial_order

# Only text with a constant, a function or a power is an expression: 2024-01-05 is no difference.
_EXPRESSION = re.compile(r"[√π^]|\*\*|(?<![A-Za-z])(?:pi|(?<![0-9.])E|[a-z]{2,4}(?=\())(?!\w)")


def read_terms(coefficients: Mapping[Any, Any]) -> dict[Exponent, ExactMatrix]:
    """The matrices of a problem, of one shape, in the order of their monomials."""
    if not isinstance(coefficients, Mapping) or not coefficients:
        raise InputError(
            "a problem needs a mapping from exponents to matrices, like {(0, 0): A, (1, 0): B}"
        )
    require_entries(sum(map(declared_entries, coefficients.values())), "the problem")
    terms: dict[Exponent, ExactMatrix] = {}
    for key, data in coefficients.items():
        exponent = _read_exponent(key)
        if exponent in terms:
            raise InputError(f"the exponent {exponent} is given twice")
        terms[exponent] = exact_matrix(data, f"the matrix of exponent {exponent}", irrational=True)
        first = next(iter(terms))
        if len(exponent) != len(first):
            raise InputError(f"the exponents {first} and {exponent} differ in length")
        shapes = [" × ".join(map(str, terms[each].rounded.shape)) for each in (first, exponent)]
        if shapes[0] != shapes[1]:
            raise InputError(
                f"the shapes differ: the matrix of exponent {first} is {shapes[0]}, "
                f"and that of {exponent} is {shapes[1]}"
            )
    return {key: terms[key] for key in sorted(terms, key=monomial_order)}


def exact_entry(value: Any) -> Entry:
    """As `exact_number`, and also an irrational number, as text or from SymPy."""
    if isinstance(value, str):
        is_expression = bool(_EXPRESSION.search(value))
    elif hasattr(value, "real_part"):
        entry: Entry = value
        return entry
    else:
        is_expression = hasattr(value, "as_real_imag") and not getattr(value, "is_Number", True)
    if not is_expression:
        return exact_number(value)
    from rmeptk.problem.entries.irrationals import read_irrational

    return read_irrational(value)


def exact_matrix(data: Any, name: str, *, irrational: bool = False) -> ExactMatrix:
    """Read an array, nested list, sparse or SymPy matrix; `name` stands for it in messages.

    The entries must be rational, unless `irrational`.
    """
    if isinstance(data, ExactMatrix):
        if not irrational and data.irrationals():
            raise InputError(f"{name} must have rational entries")
        return data
    require_entries(declared_entries(data), name)
    if np.ma.is_masked(data):
        raise InputError(f"{name} has masked entries")
    if hasattr(data, "toarray"):
        data = data.toarray()
    elif hasattr(data, "to_numpy"):
        data = data.to_numpy()
    if isinstance(data, np.ndarray):
        if data.ndim != 2 or not data.size:
            raise InputError(f"{name} must be a matrix with entries, but has shape {data.shape}")
        if _holds_doubles(data):
            return _from_doubles(data, name)
    with limited():
        return _from_rows(_rows(data, name), name, exact_entry if irrational else exact_number)


def declared_entries(data: Any) -> int:
    """How many entries `data` has when dense, if it says so; otherwise 0."""
    shape: Any = getattr(data, "shape", ())
    return int(shape[0]) * int(shape[1]) if len(shape) == 2 else 0


def require_entries(entries: int, name: str) -> None:
    """Raise `TooLargeError` if that many entries are past `MAX_ENTRIES`."""
    if entries > MAX_ENTRIES:
        raise TooLargeError(f"{name} has {entries:,} entries, and the limit is {MAX_ENTRIES:,}")


def _holds_doubles(array: Array) -> bool:
    if array.dtype.kind in "iu":
        return int(array.min()) >= -(2**53) and int(array.max()) <= 2**53
    return array.dtype.kind in "bfc" and np.can_cast(array.dtype, complex)


def _from_doubles(array: Array, name: str) -> ExactMatrix:
    array = np.asarray(array)
    if not np.isfinite(array).all():
        i, j = np.argwhere(~np.isfinite(array))[0]
        raise InputError(
            f"{name}, row {i + 1}, column {j + 1}: {array[i, j]} is not finite: "
            "NaN and infinity are not allowed"
        )
    return ExactMatrix(narrowed(array), {})


def _rows(data: Any, name: str) -> list[Any]:
    if hasattr(data, "tolist"):
        data = data.tolist()
    if not isinstance(data, list | tuple) or not data:
        raise InputError(f"{name} must be a matrix, given as a list of rows")
    for number, row in enumerate(data, 1):
        is_row = isinstance(row, list | tuple) and not isinstance(row, ExactNumber)
        if not (is_row or (isinstance(row, np.ndarray) and row.ndim == 1)) or not len(row):
            raise InputError(f"{name} must be a list of rows, but row {number} is {row!r:.60}")
        if len(row) != len(data[0]):
            raise InputError(
                f"{name}: row {number} has {len(row)} entries, but row 1 has {len(data[0])}"
            )
    require_entries(len(data) * len(data[0]), name)
    return list(data)


def _from_rows(rows: list[Any], name: str, read: Callable[[Any], Entry]) -> ExactMatrix:
    rounded = np.empty((len(rows), len(rows[0])), dtype=complex)
    inexact = {}
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            try:
                number = read(entry)
                rounded[i, j] = double = rounded_entry(number)
            except InputError as error:
                raise type(error)(f"{name}, row {i + 1}, column {j + 1}: {error}") from None
            if not is_double(number, double):
                inexact[i, j] = number
    return ExactMatrix(narrowed(rounded), inexact)


def _read_exponent(key: Any) -> Exponent:
    try:
        exponent = tuple(map(operator.index, key if isinstance(key, tuple) else (key,)))
    except TypeError:
        exponent = ()
    if not exponent or min(exponent) < 0:
        raise InputError(f"the exponent {key!r:.60} must be a tuple of non-negative integers")
    if len(exponent) > MAX_PARAMETERS:
        raise TooLargeError(f"{len(exponent):,} parameters; the limit is {MAX_PARAMETERS:,}")
    if sum(exponent) > MAX_DEGREE:
        raise TooLargeError(f"the exponent {key!r:.60} is past the degree limit of {MAX_DEGREE:,}")
    return exponent
