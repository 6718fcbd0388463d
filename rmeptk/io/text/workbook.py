"""Excel's .xlsx workbooks as tables."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import islice
from typing import Any

from rmeptk.base.files import decoding, require_extra
from rmeptk.base.limits import require_memory
from rmeptk.base.names import listed
from rmeptk.io.arrays.numpy_format import unpacked_size
from rmeptk.io.text.cells import Row, looks_numeric, trimmed
from rmeptk.io.text.encoding import MEMORY_PER_BYTE
from rmeptk.io.text.table import Table, arrange
from rmeptk.problem.entries import require_entries

_MAX_ROWS = 2**20  # Excel's own limit


def is_workbook(data: bytes) -> bool:
    """Whether a zip archive is a workbook."""
    with decoding("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "xl/workbook.xml" in archive.namelist()


def read_workbook(data: bytes, notes: list[str]) -> Table:
    """The sheet with the most numbers. A formula counts as the value that was saved with it."""
    require_extra("openpyxl", "excel", "a workbook that is not saved as CSV")
    import openpyxl

    with decoding("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_memory(MEMORY_PER_BYTE * unpacked_size(archive), "reading this workbook")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = {sheet.title: list(_rows(sheet)) for sheet in book.worksheets}
        chosen = max(sheets, key=lambda title: _count_numbers(sheets[title]))
    if others := [repr(title) for title, rows in sheets.items() if rows and title != chosen]:
        notes.append(f"the sheet {chosen!r} is read; sheets left out: {listed(others)}")
    rows = sheets[chosen]
    margin = min((next(at for at, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    table = arrange([Row(line, cells[margin:]) for line, cells in rows], "", "row")
    filled = {row.line for row in rows}
    return replace(table, empty=frozenset(range(1, max(filled, default=0))) - filled)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # what a sheet declares is often wrong
    entries = 0
    for number, values in enumerate(islice(sheet.iter_rows(values_only=True), _MAX_ROWS + 1), 1):
        entries += len(values)
        require_entries(entries, "the sheet")
        if number > _MAX_ROWS:
            raise ValueError("a sheet has more rows than Excel allows")
        if cells := trimmed(list(map(_cell, values))):
            yield Row(number, cells)


def _cell(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _count_numbers(rows: list[Row]) -> int:
    return sum(looks_numeric(cell) for row in rows for cell in row.cells)
