"""Lists of eigenvalues in files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import PathLike, as_path, located, reading
from rmeptk.base.limits import plural
from rmeptk.base.names import listed
from rmeptk.errors import InputError, TooLargeError
from rmeptk.io import json_format
from rmeptk.io.arrays.variables import Variables, dense, is_numeric
from rmeptk.io.components import (
    component_cells,
    is_parameter_name,
    refuse_unsaved_components,
    take_multiplicities,
)
from rmeptk.io.contents import Document, read_data
from rmeptk.io.numerals import is_not_finite, parse_double, parse_whole
from rmeptk.io.text.cells import Row
from rmeptk.io.text.documents import tabulate
from rmeptk.io.text.table import Table
from rmeptk.problem.entries import require_entries

#: Most claims that multiplicities may add to a list that is to be verified.
MAX_COPIES = 100_000

_VECTOR_NAMES = ("lambda", "mu", "eta")  # the results of MultiParEig's solvers
_ZERO = re.compile(r"[(+\- ]*+0[0.+\- eijm)]*+")
_SIGNED_IMAGINARY = re.compile(r"[+\-−][\d.]*+(e[+-]?\d++)?(im|i|j)", re.I)


@dataclass(frozen=True)
class Claims:
    """The eigenvalues in a file.

    Attributes
    ----------
    values : (N, k) complex ndarray
        The nearest doubles.
    given : (N, k) ndarray
        The numbers or the texts that the file holds, with all their digits.
    places : (N,) ndarray
        The line or the row of each in the file, from 1.
    unit : str
        "line" or "row".
    """

    values: Array
    given: Array
    places: Array
    unit: str = "row"

    @property
    def lines(self) -> list[int] | None:
        """The line of each claim, if the file has lines."""
        return self.places.tolist() if self.unit == "line" else None

    def chosen(self, rows: Array) -> "Claims":
        """The claims with these indices."""
        return Claims(self.values[rows], self.given[rows], self.places[rows], self.unit)


def load_eigenvalues(path: PathLike, *, k: int | None = None) -> Array:
    """Read a list of eigenvalues from a file.

    An `RMEPWarning` names whatever is left out.

    Parameters
    ----------
    path : str or path
        A text table such as a .sol file, pasted output, JSON, or a .npy, .npz, .mat or .xlsx file.
    k : int, optional
        The number of components that each eigenvalue must have.

    Returns
    -------
    (N, k) complex ndarray
        The nearest doubles. An empty text file gives the shape (0, k), or (0, 0) without `k`.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged or ambiguous, holds NaN or infinity, or has an
        eigenvalue with the wrong number of components.

    See Also
    --------
    load, rmeptk.verify

    Examples
    --------
    >>> load_eigenvalues("examples/linear.sol", k=2).shape
    (3, 2)
    """
    if k is not None and not (isinstance(k, int | np.integer) and k > 0):
        raise InputError(f"k must be a positive integer, not {k!r:.60}")
    file = as_path(path)
    with reading(file) as notes:
        claims, counts = _read(file, k, (), notes)
        for row in np.flatnonzero(~np.isfinite(claims.values).all(axis=1))[:1]:
            place = f"{claims.unit} {claims.places[row]}"
            raise InputError(f"{place} is not finite: NaN and infinity are not allowed")
        require_entries(sum(counts) * claims.values.shape[1], "the list with its multiplicities")
        return np.repeat(claims.values, np.array(counts, dtype=int), axis=0)


def read_claims(path: PathLike, k: int | None = None, parameters: Sequence[str] = ()) -> Claims:
    """`load_eigenvalues` for a list to be verified: rows that are not finite are left out.

    `parameters` are the problem's own names for the components, which a header may use.
    """
    file = as_path(path)
    with reading(file) as notes:
        claims, counts = _read(file, k, parameters, notes)
        if sum(counts) - len(counts) > MAX_COPIES:
            raise TooLargeError(
                f"the multiplicities make {sum(counts):,} claims of {len(counts):,}, and may add "
                f"{MAX_COPIES:,} at most"
            )
        is_finite = np.isfinite(claims.values).all(axis=1)
        if places := [f"{claims.unit} {place}" for place in claims.places[~is_finite]]:
            notes.append(f"left out as infinite or NaN: {listed(places)}")
        times = np.where(is_finite, np.array(counts, dtype=int), 0)
        return claims.chosen(np.repeat(np.arange(len(counts)), times))


def _read(
    file: Path, k: int | None, parameters: Sequence[str], notes: list[str]
) -> tuple[Claims, list[int]]:
    """Every row of a file, and its multiplicity."""
    data, stated = read_data(file, notes, k), None
    names = data.parameters.split() if isinstance(data, Variables) and data.parameters else None
    if isinstance(data, Document):
        names = data.value.get("parameters") if isinstance(data.value, dict) else None
        data, stated = _from_document(data.value, parameters, notes)
    if isinstance(data, Variables):
        array = _find_array(data)
        is_diagonal = k == 1 and array.ndim == 2 and _is_diagonal(array, notes)
        claims = _from_array(array.diagonal() if is_diagonal else array, k)
        if "multiplicities" in data.arrays:
            stated = dense(data.take("multiplicities")).ravel().tolist()
        notes += data.left_out()
    else:
        refuse_unsaved_components(data, parameters)
        if stated is None:
            data, stated = take_multiplicities(data)
        claims = _from_table(data, k, parameters, notes)
    claims = _in_order(claims, names, parameters, notes)
    if stated is None:
        return claims, [1] * len(claims.values)
    if not isinstance(stated, list) or len(stated) != len(claims.values):
        raise InputError('"multiplicities" must be a list with one number for each eigenvalue')
    with located("the multiplicities"):
        return claims, [parse_whole(str(each), "a multiplicity") for each in stated]


def _in_order(claims: Claims, names: Any, parameters: Sequence[str], notes: list[str]) -> Claims:
    """The components in the problem's order, if the file has the same names in another."""
    found = list(map(str, names)) if isinstance(names, list) else []
    is_same = sorted(found) == sorted(parameters) and len(found) == claims.values.shape[1]
    if not is_same or found == list(parameters):
        return claims
    notes.append(f"the components are taken in the order {listed(parameters)}")
    order = [found.index(name) for name in parameters]
    return Claims(claims.values[:, order], claims.given[:, order], claims.places, claims.unit)


def _from_document(document: Any, parameters: Sequence[str], notes: list[str]) -> tuple[Table, Any]:
    if not isinstance(document, dict):
        return tabulate(document, notes), None
    has_columns = any(key in (*parameters, "columns") or is_parameter_name(key) for key in document)
    if has_columns and "eigenvalues" not in document:
        return tabulate(document, notes), None
    is_result = str(document.get("format")).startswith("rmeptk-")
    if is_result:
        json_format.require_version(document.get("version", json_format.VERSION))
    if "eigenvalues" not in document:
        is_problem = "terms" in document or "equations" in document
        advice = "; is this a problem file?" if is_problem else ""
        raise InputError(f'the key "eigenvalues" is missing{advice}')
    others = [key for key in document if key not in ("eigenvalues", "multiplicities")]
    if others and not is_result:
        notes.append(f"keys left out: {listed(others)}")
    return tabulate(document["eigenvalues"], notes), document.get("multiplicities")


def _from_table(table: Table, k: int | None, parameters: Sequence[str], notes: list[str]) -> Claims:
    if not table.rows and (table.asides or not all(map(is_parameter_name, table.names))):
        first = min(row for row in [*table.asides, table.header] if row)
        raise InputError(f"the file holds no numbers that can be read: see {table.quote(first)}")
    if not all(cell.isdigit() for row in table.rows for cell in row.cells):
        notes += table.doubts()
    for line, cells in table.rows:
        if table.separator == " " and len(cells) != k:
            _refuse_split_numbers(line, cells)
    if k == 1 and not table.header and _is_diagonal([row.cells for row in table.rows], notes):
        rows = [Row(line, [cells[index]]) for index, (line, cells) in enumerate(table.rows)]
        table = replace(table, rows=rows)
    table = _unfolded(component_cells(table, k, parameters, notes), k)
    notes += table.left_out()
    width = k or (len(table.rows[0].cells) if table.rows else 0)
    values = []
    for line, cells in table.rows:
        with located(f"{table.unit} {line}"):
            values.append(list(map(_cell_value, cells)))
            if len(cells) != width or not cells:
                raise _wrong_width(len(cells), k, width, _advice(len(cells), width, table))
    shape = (len(values), width)
    given = np.array([row.cells for row in table.rows], dtype=object).reshape(shape)
    places = np.array([row.line for row in table.rows], dtype=int)
    return Claims(np.array(values, dtype=complex).reshape(shape), given, places, table.unit)


def _is_diagonal(rows: Any, notes: list[str]) -> bool:
    """Whether these are the rows of a diagonal matrix, such as D of ``[V, D] = eig(A, B)``."""
    if len(rows) < 2 or any(len(row) != len(rows) for row in rows):
        return False
    others = (cell for i, row in enumerate(rows) for j, cell in enumerate(row) if i != j)
    if not all(_ZERO.fullmatch(str(cell)) for cell in others):
        return False
    notes.append("the list is a diagonal matrix, whose diagonal is taken")
    return True


def _unfolded(table: Table, k: int | None) -> Table:
    """A flat list holds eigenvalues of one component, or else the k components of one."""
    rows = table.rows
    is_line = len(rows) == 1 and (table.is_flat or (k == 1 and table.separator in ("", " ")))
    if (k == 1 and table.is_flat) or (k in (None, 1) and is_line and table.width > 1):
        return table.as_column()
    if table.is_flat and table.width == 1 and len(rows) == k:
        return replace(table, rows=[Row(rows[0].line, [row.cells[0] for row in rows])])
    return table


def _cell_value(cell: str) -> complex:
    if not cell:
        raise InputError("a component is empty")
    try:
        return parse_double(cell)
    except InputError:
        if is_not_finite(cell):
            return complex("nan")
        raise


def _refuse_split_numbers(line: int, cells: list[str]) -> None:
    for before, cell in pairwise(cells):
        if before[-1:] in set("0123456789.") and _SIGNED_IMAGINARY.fullmatch(cell):
            raise InputError(
                f"line {line}: '{before:.40} {cell:.40}' may be one number or two; remove the "
                "blank, or separate the components with commas"
            )


def _wrong_width(width: int, k: int | None, first: int, advice: str) -> InputError:
    expected = f"the problem has {plural(k, 'parameter')}" if k else f"the first has {first}"
    return InputError(f"the eigenvalue has {plural(width, 'component')}, but {expected}{advice}")


def _advice(width: int, expected: int, table: Table) -> str:
    if width > expected == len(table.rows) > 1 and width == len(table.rows[-1].cells):
        return "; is the list transposed? Each line must hold one eigenvalue"
    if width < expected:
        return "; is a column missing, or the line truncated?"
    if width > 2 * expected:
        return "; each line must hold one eigenvalue"
    commas = ", and decimal commas need semicolons between components"
    return f"; a complex component is written like 1.5-2i{commas if table.separator == ',' else ''}"


def _from_array(array: Array, k: int | None) -> Claims:
    if not array.size:
        array = np.empty((0, k or (array.shape[1] if array.ndim == 2 else 0)))
    elif array.ndim < 2 or (k == 1 and array.shape == (1, array.size)):
        array = array.reshape((1, -1) if array.size == k else (-1, 1))
    if array.ndim != 2:
        raise InputError(f"the eigenvalues must be an N × k array, not one of shape {array.shape}")
    rows, width = array.shape
    if k and width != k:
        raise _wrong_width(width, k, k, "; is the array transposed?" if rows == k else "")
    with np.errstate(over="ignore", invalid="ignore"):
        return Claims(np.array(array, dtype=complex, order="C"), array, np.arange(1, rows + 1))


def _find_array(variables: Variables) -> Array:
    """The array with a name for eigenvalues, or else the only one."""
    scopes = {
        prefix: [name for name, value in scope.items() if is_numeric(value)]
        for prefix, scope in variables.scopes.items()
    }
    for prefix, names in scopes.items():
        found = ["eigenvalues"] if "eigenvalues" in names else []
        if found := found or list(takewhile(names.__contains__, _VECTOR_NAMES)):
            arrays = [dense(variables.take(prefix + name)) for name in found]
            if len(arrays) == 1:
                return arrays[0]
            if any(each.shape != arrays[0].shape or each.squeeze().ndim > 1 for each in arrays):
                raise InputError(f"{listed(found)} must be vectors of one length")
            return np.column_stack([each.ravel() for each in arrays])
    names = [prefix + name for prefix, names in scopes.items() for name in names]
    names = [name for name in names if not name.startswith(("rmeptk_", "multiplicities"))]
    plain = [name for name in names if "." not in name and variables.arrays[name].ndim <= 2]
    if len(names := plain or names) != 1 or names == ["exponents"]:
        raise InputError(
            "expected one array of numbers, or one named eigenvalues or lambda, but the file has "
            f"{variables}"
        )
    return dense(variables.take(names[0]))
