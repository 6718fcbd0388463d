"""Excel's .xlsx workbooks as tables."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple
from xml.etree.ElementTree import iterparse

from rmeptk.base.files import decoding, require_extra
from rmeptk.base.limits import require_memory
from rmeptk.base.names import listed
from rmeptk.io.arrays.numpy_format import unpacked_size
from rmeptk.io.text.cells import Row, StoredNumber, looks_numeric, trimmed
from rmeptk.io.text.encoding import MEMORY_PER_BYTE
from rmeptk.io.text.table import Formula, Table, arrange
from rmeptk.problem.entries import require_entries

_MAX_ROWS = 2**20  # Excel's own limit
# Libraries that cannot calculate ask for this, and some save 0 as the value of each formula.
_ASKS_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


class _Unseen(NamedTuple):
    """What the values of a sheet do not show: formulas without one, and what is hidden."""

    formulas: list[Formula]
    rows: list[str]
    columns: list[str]


def is_workbook(data: bytes) -> bool:
    """Whether a zip archive is a workbook."""
    with decoding("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "xl/workbook.xml" in archive.namelist()


def read_workbook(data: bytes, notes: list[str]) -> Table:
    """The visible sheet with the most numbers. A formula counts as the value saved with it."""
    require_extra("openpyxl", "excel", "a workbook that is not saved as CSV")
    import openpyxl

    with decoding("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_memory(MEMORY_PER_BYTE * unpacked_size(archive), "reading this workbook")
            is_stale = bool(_ASKS_TO_CALCULATE.search(archive.read("xl/workbook.xml")))
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = {sheet.title: list(_rows(sheet)) for sheet in book.worksheets}
        unseen = {sheet.title: _unseen(sheet, is_stale) for sheet in book.worksheets}
        counts = {
            name: _count_numbers(sheets[name]) + len(unseen[name].formulas) for name in sheets
        }
        visible = {sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"}
        chosen = max(sheets, key=lambda name: (name in visible and counts[name] > 0, counts[name]))
    if chosen not in visible:
        notes.append(f"the sheet {chosen!r} is hidden, but no other holds numbers")
    lines = {str(row.line) for row in sheets[chosen]}
    if hidden := [line for line in unseen[chosen].rows if line in lines]:
        notes.append(f"hidden rows are read with the others: {listed(hidden)}")
    if hidden := unseen[chosen].columns:
        notes.append(f"hidden columns are read with the others: {listed(hidden)}")
    filled_sheets = [title for title, rows in sheets.items() if rows or counts[title]]
    if others := [repr(title) for title in filled_sheets if title != chosen]:
        notes.append(f"the sheet {chosen!r} is read; sheets left out: {listed(others)}")
    rows = sheets[chosen]
    margin = min((next(at for at, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    table = arrange([Row(line, cells[margin:]) for line, cells in rows], "", "row")
    filled = {row.line for row in rows}
    empty = frozenset(range(1, max(filled, default=0))) - filled
    unsaved = [each._replace(column=each.column - margin) for each in unseen[chosen].formulas]
    return replace(table, empty=empty, unsaved=unsaved)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # what a sheet declares is often wrong
    entries = 0
    for number, values in enumerate(islice(sheet.iter_rows(values_only=True), _MAX_ROWS + 1), 1):
        entries += len(values)
        require_entries(entries, "the sheet")
        if number > _MAX_ROWS:
            raise ValueError("a sheet has more rows than Excel allows")
        if cells := trimmed(list(map(_cell, values))):
            pairs = zip(cells, values, strict=False)
            yield Row(number, [StoredNumber(x) if isinstance(y, float) else x for x, y in pairs])


def _unseen(sheet: Any, is_stale: bool) -> _Unseen:
    """From the sheet's XML, since openpyxl tells none of this while it streams values."""
    from openpyxl.utils import coordinate_to_tuple, get_column_letter

    found = _Unseen([], [], [])
    with sheet._get_source() as source:
        for _, element in iterparse(source):
            tag, place = element.tag.rpartition("}")[2], element.get("r", "?")
            is_hidden = element.get("hidden") in ("1", "true")
            if tag == "c" and element.find("{*}f") is not None:
                value = element.findtext("{*}v")
                is_text = element.get("t") in ("str", "inlineStr")  # which may be empty
                if not (value or is_text) or (is_stale and value == "0"):
                    line, column = coordinate_to_tuple(place)
                    found.formulas.append(Formula(line, column - 1, place, sheet.title))
            elif tag == "col" and is_hidden:
                ends = dict.fromkeys(int(element.attrib[end]) for end in ("min", "max"))
                found.columns.append(":".join(map(get_column_letter, ends)))
            elif tag == "row":
                found.rows.extend([place] if is_hidden else [])
                element.clear()
    return found


def _cell(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _count_numbers(rows: list[Row]) -> int:
    return sum(looks_numeric(cell) for row in rows for cell in row.cells)
