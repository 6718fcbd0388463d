"""Tables of years by months or quarters, as a table with a row for each value."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from itertools import zip_longest

from rmeptk.base.names import listed
from rmeptk.base.times.dates import YEAR, month_number
from rmeptk.errors import InputError
from rmeptk.io.text.cells import Row
from rmeptk.io.text.table import Table

#: By the number of periods in a year, how a year and a period from 1 are written.
TIME_FORMATS = {1: "{}", 4: "{}Q{}", 12: "{}-{:02}"}
HEADER = ["time", "value"]

_QUARTER = re.compile(r"(?:Q|Qtr|Quarter) ?([1-4])|([1-4])Q", re.I)
_MONTH_NUMBER = re.compile(r"M?(0?[1-9]|1[0-2])")
_YEAR = re.compile(YEAR)
#: The rows of a table with a column for each year: the periods, and perhaps their total.
_TURNED_HEIGHTS = (4, 5, 12, 13)
_MONTHS_ALONE = re.compile(r" +[A-Z][a-z]{2}(?: +[A-Z][a-z]{2})* *")


def with_blocks_joined(text: str) -> str:
    """The text with the blocks of months side by side, where R has wrapped a wide table."""
    lines = text.split("\n")
    tops = [at for at, line in enumerate(lines) if _MONTHS_ALONE.fullmatch(line)]
    if len(tops) < 2 or not _periods([word for at in tops for word in lines[at].split()]):
        return text
    height = tops[1] - tops[0]
    blocks = [lines[at : at + height] for at in tops]
    if len({tuple(line[:5].strip() for line in block[1:]) for block in blocks}) > 1:  # the years
        return text
    for at, block in zip(tops[1:], blocks[1:], strict=True):
        width = max(map(len, lines[tops[0] : tops[1]]))
        for row, line in enumerate(block):
            lines[tops[0] + row] = lines[tops[0] + row].ljust(width) + line[4:]
            lines[at + row] = ""
    return "\n".join(lines)


def from_calendar(table: Table, text: str, notes: list[str]) -> Table | None:
    """The series in a table of years by months or quarters, or the other way round.

    The table's `text` shows which cells are empty, if only blanks part them.
    """
    above = [row for row in (*table.asides, table.header) if row and row.line < table.rows[0].line]
    # Headings that are numbers were taken for data. A row of units may follow the headings.
    for head in (table.rows[0], *sorted(above)[-2:]):
        rows = table.rows[1:] if head is table.rows[0] else table.rows
        if len(rows) < 2 or not (_periods(head.cells) or len(rows) in _TURNED_HEIGHTS):
            continue
        grid = [head.cells, *(row.cells for row in rows)]
        if table.separator == " ":
            grid = _with_empty_cells(head, rows, text)
        found, unit = _unfolded(grid, [row.line for row in rows], notes), table.unit
        if not found and len(rows) in _TURNED_HEIGHTS:
            turned = list(map(list, zip_longest(*grid, fillvalue="")))
            found, unit = _unfolded(turned, range(2, len(turned) + 1), notes), "column"
        elif found and table.separator == " " and len(grid[0]) > len(_periods(grid[0])) + 1:
            _refuse_short_rows(table, rows, grid)
        if found:
            asides = [row for row in table.headed_by(None).asides if row != head]
            return Table(found, Row(0, HEADER), asides, table.separator, unit)
    return None


def _with_empty_cells(head: Row, rows: list[Row], text: str) -> list[list[str]]:
    """The headings and the cells of a table that blanks part, in which an empty cell is no cell."""
    lines = text.expandtabs().split("\n")
    grid = _by_alignment([head, *rows], lines)
    if grid and all(grid[0][1:]):  # only the column that names the rows may lack a heading
        return grid
    # The rows may be aligned though the headings are not.
    if any("  " in lines[row.line - 1].strip() for row in rows):
        grid = _by_alignment(rows, lines)
        if any(map(all, grid)) and len(grid[0]) - len(head.cells) in (0, 1):
            return [["", *head.cells][-len(grid[0]) :], *grid]
    return _by_count([head.cells, *(row.cells for row in rows)])


def _by_alignment(rows: list[Row], lines: list[str]) -> list[list[str]]:
    """The cells by column, if no line has two in one. The cells of a column overlap."""
    spans = [[word.span() for word in re.finditer(r"\S+", lines[row.line - 1])] for row in rows]
    ends: list[int] = []
    for start, end in sorted(span for line in spans for span in line):
        if ends and start < ends[-1]:
            end = max(end, ends.pop())
        ends.append(end)
    if len(ends) > 2 * max(map(len, spans)):  # such a staircase is no table
        return []
    grid = []
    for row, line in zip(rows, spans, strict=True):
        columns = [bisect_left(ends, end) for _, end in line]
        if not len(set(columns)) == len(columns) == len(row.cells):
            return []
        cells = dict(zip(columns, row.cells, strict=True))
        grid.append([cells.get(column, "") for column in range(len(ends))])
    return grid if all(cells[0] for cells in grid[1:]) else []


def _by_count(grid: list[list[str]]) -> list[list[str]]:
    """R leaves the column of years unnamed, and the periods before its first value blank."""
    head, (year, *values), *others = grid
    if _periods(head)[:1] != [0]:
        return grid
    return [["", *head], [year, *[""] * (len(head) - len(values)), *values], *others]


def _refuse_short_rows(table: Table, rows: list[Row], grid: list[list[str]]) -> None:
    """Between blanks, the total of a partial year would be taken for its next period."""
    pairs = zip(rows, grid[1:], strict=True)
    if short := next((row for row, cells in pairs if len(cells) < len(grid[0])), None):
        raise InputError(
            f"{table.quote(short)} is short, so its values have no certain columns; separate them "
            "with commas, or keep only the years and their periods"
        )


def _periods(headings: list[str]) -> list[int]:
    """The column of each quarter or of each month, if every one has exactly one."""
    quarters = [int(m[1] or m[2]) if (m := _QUARTER.fullmatch(x)) else 0 for x in headings]
    months = [int(m[1]) if (m := _MONTH_NUMBER.fullmatch(x)) else month_number(x) for x in headings]
    for numbers, count in ((months, 12), (quarters, 4)):
        if sorted(filter(None, numbers)) == list(range(1, count + 1)):
            return [numbers.index(period) for period in range(1, count + 1)]
    return []


def _unfolded(grid: list[list[str]], lines: Sequence[int], notes: list[str]) -> list[Row]:
    """A row for each period, if the grid has a line for each year under the periods' headings.

    Blanks before the first value and after the last are no gap.
    """
    head, *body = grid
    if len(body) < 2 or not (periods := _periods(head)):
        return []
    body = [[*cells, *[""] * (len(head) - len(cells))] for cells in body]
    others = [column for column in range(len(head)) if column not in periods]
    columns = {at: [cells[at].removesuffix(".0") for cells in body] for at in others}
    year_column = next((at for at in others if _are_years(columns[at])), None)
    if year_column is None:
        return []
    order = _order_in_year(periods)
    if order[0]:
        first = head[periods[order[0]]]
        notes.append(f"each year is taken to begin with its {first}, and to end in the next")
    rows = []
    for year, line, cells in sorted(zip(columns[year_column], lines, body, strict=True)):
        if len(cells) > len(head):
            raise InputError(f"the year {year} has more values than there are headings")
        for period in order:
            time = TIME_FORMATS[len(periods)].format(int(year) + (period < order[0]), period + 1)
            rows.append(Row(line, [time, cells[periods[period]]]))
    if unused := [head[at] for at in others if at != year_column and any(columns[at])]:
        notes.append(f"left out beside the periods of each year: {listed(unused)}")
    filled = [index for index, row in enumerate(rows) if row.cells[1]] or [0]
    return rows[filled[0] : filled[-1] + 1]


def _order_in_year(columns: list[int]) -> list[int]:
    """The periods, from 0, in the order of time. A fiscal year runs from Apr to Mar, say."""
    count = len(columns)
    as_written = sorted(range(count), key=columns.__getitem__)
    is_fiscal = as_written == [(as_written[0] + step) % count for step in range(count)]
    return as_written if is_fiscal else list(range(count))


def _are_years(cells: list[str]) -> bool:
    return all(map(_YEAR.fullmatch, cells)) and len(set(cells)) == len(cells)
