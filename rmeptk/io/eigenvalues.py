"""Lists of eigenvalues in files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.entries import require_entries
from rmeptk.base.files import PathLike, as_path, located
from rmeptk.errors import InputError
from rmeptk.io import json_format
from rmeptk.io.contents import is_json, read_contents
from rmeptk.io.numerals import parse_double, parse_whole
from rmeptk.io.text import Row, Table, read_table
from rmeptk.results import plural

_VARIABLE_NAMES = ("eigenvalues", "lambda")
_PARAMETER_HEADING = re.compile(r"((re|im)\w*\W*)?(lambda|mu|λ|μ|x|l)[\W\d_]*", re.I)
_COMPONENT_HEADING = re.compile(r"(?:lambda|λ)[ _(\[{]*([0-9]{1,4})[)\]}]?", re.I)
_COUNTER_HEADING = re.compile(r"(|n|no|nr|id|index|row|number)\.?", re.I)
_REMARK_HEADING = re.compile(
    r"(remark|note|comment|status|residual|(backward)?[ _]?error|condition([ _]number)?)s?", re.I
)
_PART_HEADINGS = [
    re.compile(rf"(?<![a-z])({names})(?![a-z])", re.I) for names in ("re|real", "im|imag|imaginary")
]
_GARBLED_NUMBER = re.compile(r"[\-−–—?]{1,2}|[+\-−]?[a-z]\.\d\S*", re.I)
_SIGNED_IMAGINARY = re.compile(r"[+\-−][\d.]*(e[+-]?\d+)?(im|i|j)", re.I)


@dataclass(frozen=True)
class Claims:
    """The (N, k) eigenvalues in a file, and the line of each if the file is a table."""

    values: Array
    lines: Sequence[int] | None = None


def load_eigenvalues(path: PathLike, *, k: int | None = None) -> Array:
    """Read eigenvalues from a text table (such as a .sol file), JSON, a .npy or a .mat file.

    Parameters
    ----------
    path : str or path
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
    """
    return read_claims(path, k).values


def read_claims(path: PathLike, k: int | None = None) -> Claims:
    """`load_eigenvalues`, with the place of each eigenvalue in the file."""
    if k is not None and not (isinstance(k, int | np.integer) and k > 0):
        raise InputError(f"k must be a positive integer, not {k!r:.60}")
    file = as_path(path)
    with located(file):
        contents = read_contents(file)
        if not isinstance(contents, str):
            return Claims(_from_variables(contents.arrays, k))
        if contents.strip() and is_json(file, contents):
            return Claims(_from_json(json_format.read_document(contents), k))
        return _from_table(read_table(contents), k)


def _to_array(rows: list[list[complex]], k: int | None) -> Array:
    return np.array(rows, dtype=complex) if rows else np.empty((0, k or 0), dtype=complex)


def _require_width(width: int, k: int | None, first: int, advice: str = "") -> None:
    if k is not None and width != k:
        raise InputError(
            f"the eigenvalue has {plural(width, 'component')}, but the problem has "
            f"{plural(k, 'parameter')}{advice}"
        )
    if width != first or not width:
        raise InputError(
            f"the eigenvalue has {plural(width, 'component')}, but the first has {first}{advice}"
        )


def _from_table(table: Table, k: int | None) -> Claims:
    header = table.headings[-1].cells if table.headings else []
    rows = table.rows
    for line, cells in table.headings:
        # A damaged first eigenvalue must not pass for a header, and leave a list that verifies.
        if all(map(_GARBLED_NUMBER.fullmatch, cells)):
            raise InputError(f"line {line}: {cells[0]!r:.40} is neither a number nor a heading")
    if not rows and not all(map(_PARAMETER_HEADING.fullmatch, header)):
        line, cells = table.headings[0]
        raise InputError(f"the file holds no numbers: line {line} begins with {cells[0]!r:.40}")
    if rows and not rows[0].cells[0] and rows[0].cells[1:] == _counting(0, len(rows[0].cells) - 1):
        header, rows = rows[0].cells, rows[1:]  # pandas numbers the columns that have no name
    if _has_counter(header, rows):
        header, rows = header[1:], [Row(line, cells[1:]) for line, cells in rows]
    if columns := _named_columns(header):
        rows = [_pick(row, columns, len(header)) for row in rows]
        header = [header[column] for column in columns]
    in_parts = _has_parts(header)
    values: list[list[complex]] = []
    for line, cells in rows:
        with located(f"line {line}"):
            if table.separator == " " and len(cells) != k:
                _refuse_split_numbers(cells)
            row = [_cell_value(cell) for cell in cells]
            row = _join_parts(row, len(header)) if in_parts else row
            width = len(values[0] if values else row)
            if len(row) != (k or width):
                _require_width(len(row), k, width, _advice(len(row), k or width, table.separator))
            values.append(row)
    return Claims(_to_array(values, k), [row.line for row in rows])


def _cell_value(cell: str) -> complex:
    if not cell:
        raise InputError("a component is empty")
    return parse_double(cell)


def _counting(start: int, count: int) -> list[str]:
    return [str(number) for number in range(start, start + count)]


def _has_counter(header: list[str], rows: list[Row]) -> bool:
    """Whether the first column is headed as a counter, and counts the rows."""
    if len(header) < 2 or not _COUNTER_HEADING.fullmatch(header[0]):
        return False
    return [row.cells[0] for row in rows] in (_counting(0, len(rows)), _counting(1, len(rows)))


def _named_columns(header: list[str]) -> list[int]:
    """The columns of the components in their order, if the header tells; otherwise none."""
    kept = [column for column, name in enumerate(header) if not _REMARK_HEADING.fullmatch(name)]
    if [header[column].lower() for column in kept] in (["mu", "lambda"], ["μ", "λ"]):
        return kept[::-1]
    matches = enumerate(map(_COMPONENT_HEADING.fullmatch, header))
    named = sorted((int(match[1]), column) for column, match in matches if match)
    numbers = [str(number) for number, _ in named]
    if named and numbers in (_counting(0, len(named)), _counting(1, len(named))):
        return [column for _, column in named]
    return kept if len(kept) < len(header) else []


def _pick(row: Row, columns: list[int], headed: int) -> Row:
    if not max(columns) < len(row.cells) <= headed:
        raise InputError(
            f"line {row.line} has {plural(len(row.cells), 'value')}, but the header has {headed}"
        )
    return Row(row.line, [row.cells[column] for column in columns])


def _has_parts(header: list[str]) -> bool:
    """Whether the header names a real and an imaginary part in turn."""
    marked = (_PART_HEADINGS[column % 2].search(name) for column, name in enumerate(header))
    return bool(header) and len(header) % 2 == 0 and all(marked)


def _join_parts(parts: list[complex], columns: int) -> list[complex]:
    if len(parts) != columns or any(part.imag for part in parts):
        raise InputError(f"the header asks for {columns} real numbers on each line")
    return [complex(a.real, b.real) for a, b in zip(parts[::2], parts[1::2], strict=True)]


def _refuse_split_numbers(cells: list[str]) -> None:
    for before, cell in pairwise(cells):
        if before[-1:] in set("0123456789.") and _SIGNED_IMAGINARY.fullmatch(cell):
            raise InputError(
                f"'{before} {cell}' may be one number or two; remove the blank, or separate the "
                "components with commas"
            )


def _advice(width: int, expected: int, separator: str) -> str:
    if width < expected:
        return "; is a column missing, or the line truncated?"
    if width > 2 * expected:
        return "; each line must hold one eigenvalue"
    commas = ", and decimal commas need semicolons between components" * (separator == ",")
    return f"; a complex component is written like 1.5-2i{commas}"


def _from_json(document: Any, k: int | None) -> Array:
    multiplicities = None
    if isinstance(document, dict):
        if str(document.get("format")).startswith("rmeptk-"):
            json_format.require_version(document.get("version", json_format.VERSION))
        if "eigenvalues" not in document:
            is_problem = "; is this a problem file?" * ("terms" in document)
            raise InputError(f'the key "eigenvalues" is missing{is_problem}')
        document, multiplicities = document["eigenvalues"], document.get("multiplicities")
    if not isinstance(document, list):
        raise InputError("expected a list of eigenvalues, each a list of its components")
    if len(document) == k and not any(isinstance(row, list) for row in document):
        document = [document]
    rows: list[list[complex]] = []
    for number, row in enumerate(document, 1):
        with located(f"row {number}"):
            rows.append([_json_value(each) for each in (row if isinstance(row, list) else [row])])
            _require_width(len(rows[-1]), k, len(rows[0]))
    values = _to_array(rows, k)
    return values if multiplicities is None else _repeated(values, multiplicities)


def _json_value(value: Any) -> complex:
    if isinstance(value, dict) and set(value) in ({"re", "im"}, {"real", "imag"}):
        value = [value[key] for key in sorted(value, reverse=True)]
    if isinstance(value, str):
        return parse_double(value)
    if isinstance(value, list) and len(value) == 2 and not any(isinstance(x, list) for x in value):
        real, imag = map(_json_value, value)
        if not (real.imag or imag.imag):
            return complex(real.real, imag.real)
    raise InputError(
        'a component must be a finite number, text like "2-3i" or a pair [real, imaginary], '
        f"not {json_format.describe_value(value)}"
    )


def _repeated(values: Array, multiplicities: Any) -> Array:
    if not isinstance(multiplicities, list) or len(multiplicities) != len(values):
        raise InputError('"multiplicities" must be a list with one number for each eigenvalue')
    counts = [parse_whole(str(each), "a multiplicity") for each in multiplicities]
    require_entries(sum(counts) * values.shape[1], "the list with its multiplicities")
    return np.repeat(values, counts, axis=0)


def _from_variables(variables: Mapping[str, Any], k: int | None) -> Array:
    array = _find_array(variables)
    if not array.size:
        return np.empty((0, k or (array.shape[1] if array.ndim == 2 else 0)), dtype=complex)
    if array.ndim < 2:
        array = array.reshape((1, -1) if array.size == k else (-1, 1))
    if array.ndim != 2:
        raise InputError(f"the eigenvalues must be an N × k array, not one of shape {array.shape}")
    rows, width = array.shape
    _require_width(width, k, width, "; is the array transposed?" * (rows == k))
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.array(array, dtype=complex, order="C")
    if not np.isfinite(values).all():
        row = np.argwhere(~np.isfinite(values))[0, 0] + 1
        raise InputError(f"row {row} is not finite: NaN and infinity are not allowed")
    return values


def _find_array(variables: Mapping[str, Any]) -> Array:
    arrays = {
        name: value.toarray() if hasattr(value, "toarray") else value
        for name, value in variables.items()
        if value.dtype.kind in "iufc" and not name.startswith("rmeptk_")
    }
    if "eigenvalues" not in arrays and {"lambda", "mu"} <= set(arrays):
        first, second = arrays["lambda"], arrays["mu"]  # the results of a two-parameter solver
        if first.shape != second.shape or sum(length > 1 for length in first.shape) > 1:
            raise InputError("lambda and mu must be vectors of one length")
        return np.column_stack([first.ravel(), second.ravel()])
    names = [name for name in _VARIABLE_NAMES if name in arrays][:1] or list(arrays)
    if len(names) != 1 or names == ["exponents"]:
        raise InputError(
            "expected one array of numbers, or one named eigenvalues or lambda, but the file has "
            f"{', '.join(variables)}"
        )
    return np.asarray(arrays[names[0]])
