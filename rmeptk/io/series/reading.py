"""Choosing the column of a series, and reading its values."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, zip_longest

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import PathLike, as_path, reading
from rmeptk.base.names import listed
from rmeptk.base.times.clocks import read_clock
from rmeptk.base.times.columns import (
    Column,
    best_time,
    find_times,
    in_time_order,
    is_time_name,
    may_be_time,
)
from rmeptk.base.times.dates import month_number
from rmeptk.errors import InputError
from rmeptk.io.arrays.variables import Variables, dense
from rmeptk.io.contents import Document, parse_data, read_contents
from rmeptk.io.series.calendars import from_calendar, with_blocks_joined
from rmeptk.io.series.layouts import from_r_call, from_wrapped_lines
from rmeptk.io.text.cells import MISSING, UNITS, Row, looks_numeric
from rmeptk.io.text.documents import tabulate
from rmeptk.io.text.marks import with_decimal_points
from rmeptk.io.text.table import LONE_NUMBER, Formula, Table
from rmeptk.problem.entries import parse_number

_TOTAL = re.compile(r"(?:grand )?(?:total|sum|summe|mean|average)\b", re.I)
_COMMA_NUMBER = re.compile(
    rf"[+\-−]?(?:[1-9]\d{{0,2}}(?:\.\d{{3}})+|\d++)(?:,\d++)?(?:e[+-]?\d++)? ?[{UNITS}]?", re.I
)
_QUOTIENT = re.compile(r"\d{4}/\d\d?|\d\d?/\d{4}")  # a month, though it reads as a fraction
_CODE = re.compile(r"-(?:9{3,}+(?:\.9*+0*+)?|99\.9++0*+)")
_PERIOD = re.compile(r"(?:[QHSMT]|Qtr|p)? ?\d{1,4}|I{1,3}|IV")
_GAP = "a series must have no gap: fill it, or fit the part before or after it"
# This many rows show what a column holds.
_SAMPLE_ROWS = 50


def read_series(path: PathLike, column: str | None = None) -> Column:
    """Read the column with that heading or number (from 1), or else the only one of data."""
    file = as_path(path)
    with reading(file) as notes:
        data: Table | Document | Variables
        contents, text = read_contents(file, notes, picks_columns=True), ""
        if isinstance(contents, str):
            text = with_blocks_joined(contents)
            data = from_r_call(text) or parse_data(file, text, notes)
        else:
            data = contents
        if isinstance(data, Variables):
            return _from_variables(data, column, notes)
        table = tabulate(data.value, notes) if isinstance(data, Document) else data
        if not table.rows:
            raise InputError("the file holds no numbers")
        table = as_written = _with_decimal_commas(table, column)
        if column is None:
            table = from_calendar(table, text, notes) or from_wrapped_lines(table, notes) or table
        table = _headed(_upright(table), column)
        if table.rows[-1:] != as_written.rows[-1:]:  # the series does not run down one column
            as_written.refuse_unsaved()
        return _from_table(table, column, notes)


def _from_variables(variables: Variables, column: str | None, notes: list[str]) -> Column:
    found = list(_vectors(variables, column))
    names, arrays = [name for name, _, _ in found], [array for _, _, array in found]
    texts = {i for i, array in enumerate(arrays) if array.dtype.kind in "MSU"}
    tried = [
        i
        for i, name in enumerate(names)
        if name.endswith(":1") or may_be_time(name, list(map(str, arrays[i][:_SAMPLE_ROWS])))
    ]
    times = find_times(names, tried, lambda i: list(map(str, arrays[i]))) if len(names) > 1 else []
    others = texts.union(*(time.columns for time in times))
    index = _choose(names, sorted(set(range(len(names))) - others), column)
    times = [each for each in times if len(each.cells) == len(arrays[index])]
    time = best_time([each for each in times if index not in each.columns])
    used = {index, *(time.columns if time else ())}
    for i in used:
        variables.take(found[i][1])
    notes += variables.left_out()
    siblings = [name for name, source, _ in found if source == found[index][1]]
    if unused := [name for name in siblings if name not in {names[i] for i in used}]:
        notes.append(f"columns left out: {listed(unused)}")
    places = [f"row {number}" for number in range(1, len(arrays[index]) + 1)] if time else []
    return in_time_order(Column(arrays[index], names[index]), time, places, notes)


def _vectors(variables: Variables, column: str | None) -> Iterator[tuple[str, str, Array]]:
    """Each vector and each column of a matrix: its name, its variable's name, and its values."""
    for name, value in variables.arrays.items():
        # A sparse matrix that lies beside the series is not taken for it.
        is_wanted = name == str(column).partition(":")[0] or len(variables.arrays) == 1
        array = dense(value) if is_wanted else np.asarray(value)
        if array.size < 2 or value.dtype.kind in "OV":
            continue
        if array.size == max(array.shape):
            yield name, name, array.ravel()
        elif array.ndim == 2:
            yield from ((f"{name}:{i}", name, each) for i, each in enumerate(array.T, 1))


def _with_decimal_commas(table: Table, column: str | None) -> Table:
    """Lines such as ``1,5`` are one column with decimal commas, or two of whole numbers."""
    rows = table.rows
    if table.separator != "," or len(rows) < 2 or len(table.names) == 2:
        return table
    joined = [Row(line, [",".join(cells)]) for line, cells in rows]
    if table.width > 2 or not all(_COMMA_NUMBER.fullmatch(row.cells[0]) for row in joined):
        return table
    titles = [row for row in table.asides if row.line < rows[0].line]
    if not any(re.match(r"0\d", cell) for row in rows for cell in row.cells[1:]):
        if column not in (None, "1") and not titles:
            return table
        if read_clock([row.cells[0] for row in rows], False):
            return table
        if not titles and all(len(row.cells) == 2 for row in rows):
            raise InputError(
                f"line {rows[0].line}: {joined[0].cells[0]!r:.40} is ambiguous. If the comma "
                "is a decimal mark, add a heading; if it parts two columns, give them a header"
            )
    single = replace(table, rows=with_decimal_points(joined, ""))
    return single.headed_by(titles[-1]) if titles else single


def _upright(table: Table) -> Table:
    """The table with a row for each time, if it has a column for each."""
    rows = [table.header, *table.rows] if table.header else table.rows
    times = rows[0].cells[1:]
    is_full = all(len(row.cells) >= len(times) / 2 for row in rows)
    if not (1 < len(rows) < len(times) and is_full and may_be_time("", times)):
        return table
    if not ((clock := read_clock(times, False)) and clock.is_regular):
        return table
    cells = zip_longest(*(row.cells for row in rows), fillvalue="")
    columns = [Row(number, list(each)) for number, each in enumerate(cells, 1)]
    header = None if looks_numeric(columns[0].cells[1]) else columns.pop(0)
    return replace(table, rows=columns, header=header, unit="column", empty=frozenset())


def _headed(table: Table, column: str | None) -> Table:
    """The table with the header that has the wanted column, or that was taken for data."""
    rows = table.rows
    if len(rows) == 1 and column is None:  # the series is written along a line
        return table.as_column()
    above = [row for row in table.asides if row.line < rows[0].line and column in row.cells]
    if above and column not in table.names and len(above[-1].cells) == len(table.names):
        return table.headed_by(above[-1])
    first, *others = (any(map(looks_numeric, row.cells[:1])) for row in rows[:_SAMPLE_ROWS])
    is_header = not first and len(rows[0].cells) > 1 and len(others) > 1 and all(others)
    if is_header and not table.header:  # such as year,2020
        return replace(table, rows=rows[1:]).headed_by(rows[0])
    return table


def _from_table(table: Table, column: str | None, notes: list[str]) -> Column:
    names = _names(table)
    _check_rows(table, len(names))
    sample = replace(table, rows=table.rows[:: len(table.rows) // _SAMPLE_ROWS + 1])
    numeric = {i for i in range(len(names)) if _holds_numbers(sample.column(i))}
    tried = [i for i, name in enumerate(names) if i == 0 or may_be_time(name, sample.column(i))]
    times = find_times(names, tried, table.column) if len(names) > 1 else []
    if len(names) == 1 and column is None:
        _refuse_lone_time(names[0], table.column(0))
    others = {i for time in times for i in time.columns}
    if any(names) and not names[0]:  # the numbers of the rows, as pandas and R write them
        others.add(0)
    # Values may rise as evenly as years do.
    candidates = numeric - others or {i for i in numeric if i and not is_time_name(names[i])}
    _refuse_unsaved_columns(table, column, {*others, *tried})
    index = _choose(names, sorted(candidates), column)
    table.refuse_unsaved(lambda formula: formula.column == index and _is_among_data(table, formula))
    time = best_time([each for each in times if index not in each.columns])
    name = names[index] or f"column {index + 1}"
    places = [f"{table.unit} {row.line}" for row in table.rows]
    values = _values(table.column(index), places, name, notes)
    notes += table.left_out() + table.doubts()
    if table.header and names[index] not in ("", "0", column) and LONE_NUMBER.search(name):
        if time and time.clock and _precedes(names[time.columns[0]], time.cells):
            raise InputError(f"{table.quote(table.header)} is data, but {name!r:.40} is no number")
        notes.append(f"{table.quote(table.header)} holds a number, but is taken as the header")
    used = {index, *(time.columns if time else ()), *([0] if table.counts_rows else ())}
    filled = {i for row in table.rows for i, cell in enumerate(row.cells) if cell}
    if unused := sorted(filled - used):
        notes.append(f"columns left out: {_numbered(names, unused)}")
    if not (time and time.clock):
        _refuse_blank_lines(table)
        if len(values) > 3 and values[-1] and _is_sum(values[-1], values[:-1]):
            notes.append(f"{places[-1]} is the sum of the others; if it is a total, remove it")
    return in_time_order(Column(values, name), time, places, notes)


def _refuse_unsaved_columns(table: Table, column: str | None, times: Collection[int]) -> None:
    """Refuse formulas without a value that may be times, or that may be the column to choose."""
    counts = Counter(formula.column for formula in table.unsaved)

    def is_needed(formula: Formula) -> bool:
        if formula.column in times:
            return table.rows[0].line <= formula.line <= table.rows[-1].line
        # One left of all values shifts the numbers of the columns.
        may_be_chosen = column is None or not table.header or formula.column < 0
        return may_be_chosen and 2 * counts[formula.column] >= len(table.rows)

    table.refuse_unsaved(is_needed)


def _is_among_data(table: Table, formula: Formula) -> bool:
    """Whether a formula's row is one of the data, or goes on from them."""
    top = table.header.line + 1 if table.header else table.rows[0].line - 1
    return top <= formula.line <= table.rows[-1].line + 1


def _precedes(heading: str, times: list[str]) -> bool:
    """Whether what stands above the times is the one before them."""
    clock = read_clock([heading, *times[:_SAMPLE_ROWS]], False)
    return bool(clock and clock.steps[0] == clock.usual)


def _is_sum(total: Fraction, parts: list[Fraction]) -> bool:
    """Whether the parts add up to the total in doubles, which unlike fractions do not grow."""
    with suppress(OverflowError):
        return math.isclose(total, math.fsum(parts), rel_tol=1e-13)
    return False


def _refuse_lone_time(name: str, cells: list[str]) -> None:
    if is_time_name(re.split("[,;]", name)[0]) and read_clock(cells, False):
        raise InputError(f"only the time has values under {name!r:.40}; the series is missing")


def _names(table: Table) -> list[str]:
    """A heading for each column; empty where there is none."""
    if not table.header:
        widest = max(len(row.cells) for row in table.rows)
        return [""] * (table.width if table.separator == " " else widest)
    if len(table.names) == table.width - 1 and table.separator != ",":  # as R names them
        return ["", *table.names]
    return table.names


def _check_rows(table: Table, named: int) -> None:
    for row in table.rows:
        line, cells = row
        if any(map(_TOTAL.match, cells if row is table.rows[-1] else cells[:1])):
            raise InputError(f"{table.quote(row)} is a summary, not data; remove it")
        is_long = any(map(looks_numeric, cells[named:]))
        if is_long or (table.separator == " " and len(cells) < table.width):
            has_comma = is_long and table.separator == ","
            advice = "; put a number with a comma in quotes" if has_comma else ""
            if not table.header and named > 2:
                advice = "; if one series runs along the lines, write one value a line"
            raise InputError(
                f"{table.unit} {line} has {len(cells)} cells, but there are {named} columns{advice}"
            )


def _is_number(cell: str) -> bool:
    try:
        return not parse_number(_split_unit(cell)[0]).imag and not _QUOTIENT.fullmatch(cell)
    except InputError:
        return False


def _holds_numbers(cells: list[str]) -> bool:
    present = [cell for cell in cells if not MISSING.fullmatch(cell)]
    return 2 * sum(map(_is_number, present)) > len(present)


def _numbered(names: list[str], indices: Sequence[int]) -> str:
    named = ((i + 1, names[i] if i < len(names) else "") for i in indices)
    return listed([f"{number} {name!r:.30}" if name else str(number) for number, name in named])


def _choose(names: list[str], candidates: Sequence[int], column: str | None) -> int:
    choices = _numbered(names, range(len(names)))
    if not names:
        raise InputError("the file holds no series")
    if column is None:
        if len(candidates) == 1 or len(names) == 1:
            return candidates[0] if candidates else 0
        if len(candidates) > 1 and not _are_variables([names[i] for i in candidates]):
            raise InputError(
                "several columns hold numbers. If they are one series that runs along the lines, "
                "write one value a line, or head them Jan to Dec or Q1 to Q4 beside a column of "
                f"years. Only if each is a series of its own, choose one with --column: {choices}"
            )
        count = "several columns hold" if candidates else "no column besides the time holds"
        lack = "" if candidates else ", so the series is missing"
        raise InputError(f"{count} numbers{lack}; choose one with --column: {choices}")
    for fold in (str, lambda name: " ".join(name.casefold().split())):
        wanted = fold(column)
        matches = [index for index, name in enumerate(names) if fold(name) == wanted]
        if len(matches) > 1:
            raise InputError(f"several columns are named {column!r:.40}; give a number: {choices}")
        if matches:
            return matches[0]
    if re.fullmatch("[0-9]{1,9}", column) and 1 <= int(column) <= len(names):
        return int(column) - 1
    raise InputError(f"there is no column {column!r:.40}; the columns are {choices}")


def _are_variables(names: list[str]) -> bool:
    """Whether headings name different things, and are neither absent nor periods."""
    return not all(not name or month_number(name) or _PERIOD.fullmatch(name) for name in names)


def _split_unit(cell: str) -> tuple[str, str]:
    """A cell without the sign of a unit at its start or end, and that sign."""
    unit = next((sign for sign in cell[:2] + cell[-1:] if sign in UNITS), "")
    return cell.replace(unit, "", 1) if unit else cell, unit


def _values(cells: list[str], places: list[str], name: str, notes: list[str]) -> list[Fraction]:
    values, unit = [], _split_unit(cells[0])[1]
    for cell, place in zip(cells, places, strict=True):
        if MISSING.fullmatch(cell):
            shown = f" ({cell:.20})" if cell else ""
            raise InputError(f"{place}: the value of {name!r:.40} is missing{shown}; {_GAP}")
        number, own_unit = _split_unit(cell)
        try:
            real, imag = parse_number(number)
        except InputError as error:
            reason = str(error).partition("; write it like")[0]
            raise type(error)(f"{place}, {name!r:.40}: {reason}") from None
        if imag:
            raise InputError(f"{place}: {cell!r:.40} is complex, but a series must be real")
        if own_unit != unit:
            raise InputError(f"{place}: {cell!r:.40} is not in the unit of {cells[0]!r:.40}")
        values.append(real)
    if code := next(filter(_CODE.fullmatch, cells), None):
        place = places[cells.index(code)]
        notes.append(f"{place}: {code:.20} is taken as a value, but may mark a missing one")
    if unit:
        notes.append(
            f"the sign {unit} is left out: {cells[0]!r:.40} is {_split_unit(cells[0])[0]:.40}"
        )
    return values


def _refuse_blank_lines(table: Table) -> None:
    """Without a time column, a blank line among the data is an empty cell."""
    blanks = [
        [line for line in range(above.line + 1, below.line) if line in table.empty]
        for above, below in pairwise(table.rows)
    ]
    usual = min(map(len, blanks), default=0)  # every line may be followed by a blank one
    if gap := next((each for each in blanks if len(each) > usual), None):
        raise InputError(f"{table.unit} {gap[0]} is empty, so a value seems to be missing; {_GAP}")
