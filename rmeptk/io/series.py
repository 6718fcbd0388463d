"""A time series from a column of a file. docs/arma.md describes what is understood."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.entries import parse_number
from rmeptk.base.files import PathLike, as_path, located
from rmeptk.errors import InputError, RMEPWarning
from rmeptk.io.contents import read_contents
from rmeptk.io.text import Row, Table, looks_numeric, read_table
from rmeptk.io.times import Clock, check_spacing, read_clock

_TIME_NAME = re.compile(
    r"(?:t|time|timestamp|date|datetime|year|quarter|month|week|day|hour|period|index|step"
    r"|jahr|datum|zeit|année|año|fecha)(?:\s*[(\[].*)?",
    re.I,
)
_MISSING = re.compile(r"|nan|n/?a|null|none|#.*|[-–—.?]+", re.I)
_TOTAL = re.compile(r"(?:grand )?(?:total|sum|summe|mean|average)\b", re.I)
_COMMA_NUMBER = re.compile(r"[+\-−]?\d+(?:,\d+)?(?:e[+-]?\d+)?", re.I)
_QUOTIENT = re.compile(r"\d{4}/\d\d?|\d\d?/\d{4}")  # a month, though it reads as a fraction
_GAP = "a series must have no gap: fill it, or fit the part before or after it"
# This many rows show which columns hold numbers, and a message names this many columns.
_SAMPLE_ROWS, _SHOWN_COLUMNS = 50, 12


class Column(NamedTuple):
    """A series as read: exact values, oldest first.

    `times` holds the whole numbers beside them, such as years, if the file has any.
    """

    values: Array | list[Fraction]
    name: str
    times: list[int] | None = None
    time_name: str = ""


def read_series(path: PathLike, column: str | None = None) -> Column:
    """Read the column with that heading or number (from 1), or else the only one of data."""
    file = as_path(path)
    with located(file):
        contents = read_contents(file)
        if not isinstance(contents, str):
            return _from_variables(contents.arrays, column)
        table = _with_decimal_commas(read_table(contents), contents, column)
        return _from_table(table, contents.split("\n"), column)


def _from_variables(variables: Mapping[str, Any], column: str | None) -> Column:
    columns: dict[str, Array] = {}
    for name, value in variables.items():
        # A sparse matrix that lies beside the series is not taken for it.
        is_wanted = name == str(column).partition(":")[0] or len(variables) == 1
        array = value.toarray() if is_wanted and hasattr(value, "toarray") else np.asarray(value)
        if array.size > 1 and array.size == max(array.shape):
            columns[name] = array.ravel()
        elif array.ndim == 2 and array.size > 1:
            columns |= {f"{name}:{index}": each for index, each in enumerate(array.T, 1)}
    names = list(columns)
    index = _choose(names, range(len(names)), column)
    return Column(columns[names[index]], names[index])


def _with_decimal_commas(table: Table, text: str, column: str | None) -> Table:
    """Lines such as ``1,5`` are one column with decimal commas, or two of whole numbers."""
    rows = table.rows
    if table.separator != "," or len(rows) < 2 or max(len(row.cells) for row in rows) != 2:
        return table
    if table.headings and len(table.headings[-1].cells) == 2:
        return table
    lines = text.split("\n")
    if not all(_COMMA_NUMBER.fullmatch(lines[row.line - 1].strip()) for row in rows):
        return table
    has_zero = any(re.match(r"0\d", row.cells[-1]) for row in rows if len(row.cells) == 2)
    if not has_zero:
        if column not in (None, "1") and not table.headings:
            return table
        if read_clock([row.cells[0] for row in rows], False):
            return table
        if not table.headings and all(len(row.cells) == 2 for row in rows):
            raise InputError(
                f"line {rows[0].line}: {','.join(rows[0].cells)!r:.40} is ambiguous. If the comma "
                "is a decimal mark, add a heading; if it parts two columns, give them a header"
            )
    # A separator at the end of each line makes it one cell, and keeps the lines' numbers.
    for row in rows:
        lines[row.line - 1] = lines[row.line - 1].strip() + "|0"
    single = read_table("\n".join(lines))
    return Table(table.headings, [Row(line, cells[:1]) for line, cells in single.rows], "|")


def _from_table(table: Table, lines: list[str], column: str | None) -> Column:
    headings, rows = _trim(table)
    if len(rows) == 1 and column is None:  # the series is written along a line
        rows, headings, lines = [Row(rows[0].line, [cell]) for cell in rows[0].cells], [], []
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    names = _names(headings, rows, width, table.separator, column)
    _check_rows(rows, width, len(names), table.separator)

    def cells(index: int, chosen: Sequence[Row] = rows) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in chosen]

    sample = rows[:: len(rows) // _SAMPLE_ROWS + 1]
    numeric = [i for i in range(len(names)) if _holds_numbers(cells(i, sample))]
    is_time = [bool(_TIME_NAME.fullmatch(name)) for name in names]
    when = is_time.index(True) if any(is_time) else 0
    clock = read_clock(cells(when), is_time[when]) if len(names) > 1 else None
    is_time[when] |= clock is not None
    # A leading column without a heading numbers the rows, as pandas and R write them.
    is_time[0] |= not names[0] and any(names)
    is_lone_time = len(names) == 1 and _TIME_NAME.fullmatch(re.split("[,;]", names[0])[0])
    if is_lone_time and column is None and read_clock(cells(0), False):
        raise InputError(f"only the time has values under {names[0]!r:.40}; the series is missing")
    index = _choose(names, [i for i in numeric if not is_time[i]], column)
    name = names[index] or f"column {index + 1}"
    numbers = [row.line for row in rows]
    values = [_value(cell, line, name) for cell, line in zip(cells(index), numbers, strict=True)]
    if clock is None or when == index:
        _refuse_blank_lines(numbers, lines)
        return Column(values, name)
    return _in_time_order(Column(values, name, None, names[when]), clock, cells(when), numbers)


def _in_time_order(series: Column, clock: Clock, times: list[str], lines: list[int]) -> Column:
    check_spacing(clock, times, lines)
    if list(map(str, clock.ticks)) == times and len(set(clock.steps)) == 1:
        series = series._replace(times=sorted(clock.ticks))
    if all(step < 0 for step in clock.steps):
        warnings.warn(
            "the newest row is first, so the rows were reversed", RMEPWarning, stacklevel=2
        )
        series = series._replace(values=series.values[::-1])
    return series


def _trim(table: Table) -> tuple[list[Row], list[Row]]:
    """The headings and the data, without a footnote, and with a header such as ``,0`` moved up."""
    headings, rows = table.headings, list(table.rows)
    while rows and _is_footnote(rows[-1].cells):
        rows.pop()
    if not rows:
        raise InputError("the file holds no numbers")
    is_headed = headings and len(headings[-1].cells) >= len(rows[0].cells)
    first, *others = (looks_numeric(row.cells[0]) for row in rows[:_SAMPLE_ROWS])
    if not is_headed and not first and len(others) > 1 and all(others):
        return [*headings, rows[0]], rows[1:]
    return headings, rows


def _is_footnote(cells: list[str]) -> bool:
    return bool(re.match(r"[^\W\d]{2,}[:,]? +[^\W\d]{2}", " ".join(cells))) and not any(
        map(_is_number, cells[1:2])
    )


def _names(
    headings: list[Row], rows: list[Row], width: int, separator: str, column: str | None
) -> list[str]:
    """A heading for each column; empty where there is none."""
    widest = max(len(row.cells) for row in rows)
    # Below the header there may be a row of units.
    fitting = [cells for _, cells in headings if len(cells) in (width, widest)]
    if fitting:
        fitting = [cells for cells in fitting if column in cells] or fitting
        is_units = all(re.fullmatch(r"\W*|[(\[].*", cell) for cell in fitting[-1])
        return fitting[-2 if is_units and len(fitting) > 1 else -1]
    header = headings[-1].cells if headings else []
    if separator != " " and len(header) > width:
        return header
    if len(header) > 1 and separator == ",":
        return header  # and the rows are too long for it
    if len(header) == width - 1 > 1:
        return ["", *header]
    return [""] * (width if separator == " " else widest)


def _check_rows(rows: list[Row], width: int, named: int, separator: str) -> None:
    for line, cells in rows:
        if _TOTAL.match(cells[0]):
            raise InputError(f"line {line} is a summary ({cells[0]!r:.30}), not data; remove it")
        is_long = any(map(looks_numeric, cells[named:]))
        if is_long or (separator == " " and len(cells) < width):
            advice = "; put a number with a comma in quotes" * (is_long and separator == ",")
            raise InputError(
                f"line {line} has {len(cells)} cells, but there are {named} columns{advice}"
            )


def _is_number(cell: str) -> bool:
    try:
        return not parse_number(cell).imag and not _QUOTIENT.fullmatch(cell)
    except InputError:
        return False


def _holds_numbers(cells: list[str]) -> bool:
    present = [cell for cell in cells if not _MISSING.fullmatch(cell)]
    return 2 * sum(map(_is_number, present)) > len(present)


def _choose(names: list[str], candidates: Sequence[int], column: str | None) -> int:
    listed = ", ".join(
        f"{number} {name!r:.30}" if name else str(number)
        for number, name in enumerate(names[:_SHOWN_COLUMNS], 1)
    ) + ", ..." * (len(names) > _SHOWN_COLUMNS)
    if not names:
        raise InputError("the file holds no series")
    if column is None:
        if len(candidates) == 1 or len(names) == 1:
            return candidates[0] if candidates else 0
        count = "several columns hold" if candidates else "no column besides the time holds"
        raise InputError(f"{count} numbers; choose one with --column: {listed}")
    for fold in (str, lambda name: " ".join(name.casefold().split())):
        matches = [index for index, name in enumerate(names) if fold(name) == fold(column)]
        if len(matches) > 1:
            raise InputError(f"several columns are named {column!r:.40}; give a number: {listed}")
        if matches:
            return matches[0]
    if re.fullmatch("[0-9]{1,9}", column) and 1 <= int(column) <= len(names):
        return int(column) - 1
    raise InputError(f"there is no column {column!r:.40}; the columns are {listed}")


def _value(cell: str, line: int, name: str) -> Fraction:
    if _MISSING.fullmatch(cell):
        shown = f" ({cell:.20})" * bool(cell)
        raise InputError(f"line {line}: the value of {name!r:.40} is missing{shown}; {_GAP}")
    try:
        real, imag = parse_number(cell)
    except InputError as error:
        reason = str(error).partition("; write it like")[0]
        raise type(error)(f"line {line}, {name!r:.40}: {reason}") from None
    if imag:
        raise InputError(f"line {line}: {cell!r:.40} is complex, but a series must be real")
    return real


def _refuse_blank_lines(numbers: list[int], lines: list[str]) -> None:
    """Without a time column, a blank line among the data is an empty cell."""
    blanks = [
        [line for line in range(above + 1, below) if not lines[line - 1].strip(' \t,;"')]
        for above, below in pairwise(numbers)
    ]
    usual = min(map(len, blanks), default=0)  # every line may be followed by a blank one
    if gap := next((each for each in blanks if len(each) > usual), None):
        raise InputError(f"line {gap[0]} is empty, so a value seems to be missing; {_GAP}")
