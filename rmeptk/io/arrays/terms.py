"""The terms of one matrix polynomial, to and from named arrays."""

import re
from collections.abc import Mapping, Sequence
from math import comb
from typing import Any, NamedTuple

import numpy as np

from rmeptk.base.files import located, require_matrices
from rmeptk.base.limits import MAX_PARAMETERS
from rmeptk.base.names import listed, printable
from rmeptk.errors import InputError, TooLargeError
from rmeptk.io.arrays.layouts import RESULT_NAMES, TABLE_NAME, Layout, exponent_in
from rmeptk.io.arrays.variables import VERSION_NAME, Variables, dense, size_text
from rmeptk.io.numerals import exact_text
from rmeptk.problem.entries import ExactMatrix, exact_matrix, require_entries
from rmeptk.problem.monomials import Exponent, monomials_up_to

_EXACT_NAME = "rmeptk_exact"
_EXACT_ENTRY = re.compile(r"([0-9]{1,9}),([0-9]{1,9}),([0-9]{1,9})=(\S+)")
_AXIS_NAMES = {0: "first", -1: "last"}


class Terms(NamedTuple):
    """The matrices by exponent, and the name of each. A name begins with − if it was negated."""

    matrices: dict[Exponent, ExactMatrix]
    names: dict[Exponent, str]


def term_variables(terms: Mapping[Exponent, ExactMatrix]) -> dict[str, Any]:
    """The doubles, their exponents, and as text the entries that are no doubles."""
    require_matrices(len(terms))
    variables = {
        "A": [matrix.rounded for matrix in terms.values()],
        "exponents": np.array(list(terms), dtype=float),  # MATLAB computes in doubles
    }
    exact = [
        f"{term},{i + 1},{j + 1}={exact_text(number)}"
        for term, matrix in enumerate(terms.values(), 1)
        for (i, j), number in matrix.inexact.items()
    ]
    return {**variables, _EXACT_NAME: " ".join(exact)} if exact else variables


def read_terms(
    variables: Variables, layout: Layout, notes: list[str], k: int | None = None
) -> Terms:
    """The matrices of a layout. A mere list of them has `k` parameters, or as its shape says."""
    tables = layout.tables
    if len(tables) > 1:
        raise InputError(f"there is more than one table of exponents: {listed(tables)}")
    names = [layout.prefix + name for name in layout.names]
    if layout.kind == "stack":
        named = _unstack(variables, names[0], tables, notes, k)
    else:
        named = {name: variables.take(name) for name in names}
    matrices = exact_matrices(named)
    if layout.kind in ("vibration", "matrix"):
        return _classical_terms(list(named), matrices)
    if layout.kind == "exponents":
        exponents = list(map(exponent_in, layout.names))
    elif tables := tables or _unnamed_table(variables, layout, matrices):
        with located(f"the table of exponents {tables[0]!r}"):
            exponents = _read_exponents(variables.take(tables[0]), len(matrices))
        if not TABLE_NAME.fullmatch(tables[0].removeprefix(layout.prefix)):
            notes.append(f"{listed(tables)} is taken as the exponents of {listed(names)}")
    else:
        rows, n = matrices[0].rounded.shape
        exponents = _usual_exponents(len(matrices), rows, n, k)
    if (stored := layout.prefix + _EXACT_NAME) in variables.arrays:
        with located(stored):
            _restore_exact(matrices, variables.take_text(stored))
    if len(set(exponents)) < len(exponents):
        raise InputError("the table of exponents has the same row twice")
    by_exponent = dict(zip(exponents, matrices, strict=True))
    return Terms(by_exponent, dict(zip(exponents, named, strict=True)))


def _classical_terms(names: list[str], matrices: list[ExactMatrix]) -> Terms:
    """A − λI of one matrix, K − λM of two, and λ²M + λC + K of three."""
    if len(matrices) == 1:
        n = len(matrices[0].rounded)
        require_entries(2 * n * n, "the problem")
        names, matrices = [*names, "I"], [*matrices, exact_matrix(np.eye(n), "I")]
    if len(matrices) == 2:
        return Terms(
            {(0,): matrices[0], (1,): -matrices[1]}, {(0,): names[0], (1,): f"−{names[1]}"}
        )
    return Terms(
        {(power,): matrix for power, matrix in enumerate(matrices)},
        {(power,): names[power] for power in (2, 1, 0)},
    )


def exact_matrices(named: Mapping[str, Any]) -> list[ExactMatrix]:
    """Matrices of one shape, given by their names in messages."""
    matrices = [exact_matrix(matrix, printable(name)) for name, matrix in named.items()]
    first = next(iter(named))
    for name, matrix in named.items():
        if matrix.shape != named[first].shape:
            raise InputError(
                f"the shapes differ: {printable(first)} is {size_text(named[first])}, "
                f"and {printable(name)} is {size_text(matrix)}"
            )
    return matrices


def _unstack(
    variables: Variables, name: str, tables: Sequence[str], notes: list[str], k: int | None
) -> dict[str, Any]:
    """The matrices of a cell array or a 3-D array, by their names in messages."""
    stack, name = dense(variables.take(name)), printable(name)
    if not stack.size:
        raise InputError(f"{name} is empty")
    axes = [-1, 0] if variables.writer == "matlab" else [0, -1]
    if stack.dtype.hasobject and stack.size == 1 and stack.item().ndim == 3:
        stack, axes = dense(stack.item()), [0]  # MacaulayLab has a cell for each equation
    if stack.ndim != 3:
        if stack.size != max(stack.shape):
            raise InputError(
                f"the cell array {name} is {size_text(stack)}, but must be one row or column, or "
                "k × (k + 1) for a system"
            )
        return {f"{name}{{{number}}}": matrix for number, matrix in enumerate(stack.flat, 1)}
    table = variables.arrays[tables[0]] if tables else None
    shapes = {axis: np.moveaxis(stack, axis, 0).shape for axis in axes}
    # An axis that fits by its shape alone goes first.
    by_shape = [axis for axis in axes if _fits(shapes[axis], table, None)]
    fitting = by_shape or [axis for axis in axes if _fits(shapes[axis], table, k)]
    axis = (fitting or axes)[0]
    terms = np.moveaxis(stack, axis, 0)
    require_matrices(len(terms))
    if (len(fitting) > 1 or axis != axes[0]) and VERSION_NAME not in variables.arrays:
        doubt = "is ambiguous" if len(fitting) > 1 else "is not the usual one"
        notes.append(
            f"the axis of the terms in {name} ({size_text(stack)}) {doubt}: the "
            f"{_AXIS_NAMES[axis]} is taken, which gives {len(terms)} matrices of "
            f"{size_text(terms[0])}; variables A0, A1, ... leave no doubt"
        )
    place = "{}[{}]" if axis == 0 else "{}[:, :, {}]"
    return {place.format(name, index): matrix for index, matrix in enumerate(terms)}


def _fits(shape: tuple[int, ...], table: Any, k: int | None) -> bool:
    """Whether a stack of shape (terms, rows, columns) is a problem."""
    terms, rows, n = shape
    if table is None:
        return rows >= n and _degree(terms, k or rows - n + 1) is not None
    table = _table_rows(table, terms)
    return table.ndim == 2 and len(table) == terms and rows >= n + table.shape[1] - 1


def _degree(terms: int, k: int) -> int | None:
    """The degree up to which k parameters have that many monomials, if there is one."""
    degree = 1
    while comb(k + degree, k) < terms:
        degree += 1
    return degree if comb(k + degree, k) == terms else None


def _usual_exponents(terms: int, rows: int, n: int, given: int | None) -> list[Exponent]:
    """Every monomial up to some degree in the paper's order. The shape tells a k not `given`."""
    k = given or abs(rows - n) + 1
    degree = _degree(terms, k)
    if degree is None:
        reason = "are read with" if given else "mean"
        raise InputError(
            f"matrices of {rows} × {n} {reason} k = {k}, which takes {k + 1} of them for a linear "
            f"problem and {comb(k + 2, k)} for a quadratic one, not {terms}; for any other problem "
            "give --k (k= in load), or add a table 'exponents' with a row for each matrix"
        )
    if k > MAX_PARAMETERS:
        raise TooLargeError(f"{k:,} parameters; the limit is {MAX_PARAMETERS:,}")
    return monomials_up_to(k, degree)


def _unnamed_table(variables: Variables, layout: Layout, matrices: list[ExactMatrix]) -> list[str]:
    """The one variable beside the matrices, if it can be their table of exponents."""
    taken = set(layout.names)
    others = {
        layout.prefix + name: value
        for name, value in variables.scopes[layout.prefix].items()
        if name not in taken and not name.startswith("rmeptk_") and value.dtype.kind != "V"
    }
    tables = {
        name: table
        for name, value in others.items()
        if name.rpartition(".")[2] not in RESULT_NAMES
        and value.dtype.kind in "iuf"
        and len(matrices) in value.shape
        and _is_table(table := _table_rows(value, len(matrices)), len(matrices))
        and not any(np.array_equal(table, matrix.rounded) for matrix in matrices)
    }
    if len(others) == 1:
        return list(tables)
    rows, n = matrices[0].rounded.shape
    if likely := [name for name, table in tables.items() if table.shape[1] == abs(rows - n) + 1]:
        raise InputError(
            f"{listed(likely)} may be a table of exponents; name it 'exponents' if it is, "
            "or else save the matrices alone"
        )
    return []


def _table_rows(value: Any, terms: int) -> Any:
    table = dense(value.item() if value.dtype.hasobject and value.size == 1 else value)
    return table.reshape(terms, 1) if table.shape in ((terms,), (1, terms)) else table


def _is_table(table: Any, terms: int) -> bool:
    if not (table.ndim == 2 and len(table) == terms and table.dtype.kind in "iufb"):
        return False
    return bool(np.all(np.isfinite(table) & (table >= 0) & (table == np.round(table))))


def _read_exponents(value: Any, terms: int) -> list[Exponent]:
    table = _table_rows(value, terms)
    if table.ndim != 2 or len(table) != terms:
        raise InputError(
            f"it is {size_text(table)}, but needs a row for each of the {terms} matrices"
        )
    if not _is_table(table, terms):
        raise InputError("its entries must be non-negative integers")
    return [tuple(map(int, row)) for row in table.tolist()]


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
        exact = exact_matrix(
            [list(entries.values())], f"the list for matrix {term + 1}", irrational=True
        )
        if exact.rounded[0].tolist() != [doubles[place] for place in places]:
            raise InputError(
                f"matrix {term + 1} was changed after its exact entries were stored; remove this "
                "variable to use the doubles as they are"
            )
        inexact = {places[index]: number for (_, index), number in exact.inexact.items()}
        matrices[term] = ExactMatrix(doubles, matrices[term].inexact | inexact)
