"""Series that are no column: R's calls, tables of years by months, and values wrapped over lines.

Each becomes a table with a row for each value.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

from rmeptk.base.names import listed
from rmeptk.base.times.clocks import read_clock
from rmeptk.base.times.columns import may_be_time
from rmeptk.base.times.dates import YEAR, month_number
from rmeptk.errors import InputError
from rmeptk.io.text.cells import Row, looks_numeric
from rmeptk.io.text.table import Table

_R_CALL = re.compile(
    r"[\s>]*+(?:(?P<name>[\w.]++)\s*+(?:<-|=)\s*+)?"
    r"(?P<wrapper>(?:ts|structure)\(\s*+(?:data\s*+=\s*+)?)?"
    r"c\((?P<values>[^()]*+)\)(?(wrapper)(?P<settings>[^;]*)\))[\s;]*+"
)
_R_NUMBER = r"\s*+[0-9]{1,9}(?:\.[0-9]{0,20})?L?\s*+"
_R_SETTING = re.compile(
    r',\s*+(?:class\s*+=\s*+"ts"\s*+|(start|end|freq|\.?[tT]sp)(?:uency)?\s*+=\s*+'
    rf"(?:c\(({_R_NUMBER}(?:,{_R_NUMBER}){{0,2}})\)\s*+|({_R_NUMBER})))"
)
_QUARTER = re.compile(r"(?:Q|Qtr|Quarter) ?([1-4])|([1-4])Q", re.I)
_MONTH_NUMBER = re.compile(r"M?(0?[1-9]|1[0-2])")
_YEAR = re.compile(YEAR)
#: By the number of periods in a year, how a year and a period from 1 are written.
_TIMES = {1: "{}", 4: "{}Q{}", 12: "{}-{:02}"}
_HEADER = ["time", "value"]


def from_r_call(text: str) -> Table | None:
    """The series in ``c(…)``, ``ts(c(…), start = …)`` or what ``dput`` writes, if that is all."""
    if "c(" not in text or not (call := _R_CALL.fullmatch(text := re.sub(r"#.*+", "", text))):
        return None
    line, values = text.count("\n", 0, call.start("values")) + 1, []
    for cell in call["values"].split(","):
        own_line = line + cell[: len(cell) - len(cell.lstrip())].count("\n")
        values.append(Row(own_line, [re.sub(r"(?<=\d)L$", "", cell.strip())]))
        line += cell.count("\n")
    times = _r_times(call["settings"] or "", len(values))
    name = call["name"] or _HEADER[1]
    if not times:
        return Table(values, Row(0, [name]), is_flat=True)
    rows = [Row(line, [time, *cells]) for time, (line, cells) in zip(times, values, strict=True)]
    return Table(rows, Row(0, [_HEADER[0], name]))


def _r_times(text: str, count: int) -> list[str]:
    """The times that the other arguments of ``ts`` give, if they are years, quarters or months."""
    if rest := _R_SETTING.sub("", text).strip(", \t\n"):
        raise InputError(
            f"{rest!r:.40} is not read; beside the values, give only start, end and frequency, "
            "each by name and as plain numbers"
        )
    given = {
        name.lower().lstrip("."): [
            Fraction(each.strip("L \t\n")) for each in (many or one).split(",")
        ]
        for name, many, one in _R_SETTING.findall(text)
        if name
    }
    given |= dict(zip(("start", "end", "freq"), ([x] for x in given.get("tsp", ())), strict=False))
    frequency = given["freq"][0] if "freq" in given else Fraction(1)

    def in_periods(year: Fraction, period: Fraction = Fraction(1), *_: Fraction) -> int:
        return round(year * frequency + period - 1)

    first, last = (in_periods(*given[name]) if name in given else None for name in ("start", "end"))
    if first is None:
        first = None if last is None else last - count + 1
    elif last not in (None, first + count - 1):
        raise InputError(
            f"start and end do not span the {count:,} values, so R would cut or repeat"
        )
    if first is None or frequency not in _TIMES:
        return []
    periods = int(frequency)
    if periods > 1 and not _YEAR.fullmatch(str(first // periods)):
        return []
    steps = range(first, first + count)
    return [_TIMES[periods].format(step // periods, step % periods + 1) for step in steps]


def from_calendar(table: Table, notes: list[str]) -> Table | None:
    """The series in a table of years by months or quarters, or the other way round."""
    above = [row for row in (*table.asides, table.header) if row and row.line < table.rows[0].line]
    # Headings that are numbers were taken for data. A row of units may follow the headings.
    for head in (table.rows[0], *sorted(above)[-2:]):
        rows = table.rows[1:] if head is table.rows[0] else table.rows
        grid = [head.cells, *(row.cells for row in rows)]
        if rows and table.separator == " " and _periods(head.cells)[:1] == [0]:
            # R leaves the column of years unnamed, and the periods before its first value blank.
            year, *values = grid[1]
            blanks = [""] * (len(head.cells) - len(values))
            grid[:2] = [["", *head.cells], [year, *blanks, *values]]
        found, unit = _unfolded(grid, [row.line for row in rows], notes), table.unit
        if not found and len(rows) in (4, 5, 12, 13):  # the periods, and perhaps their total
            turned = list(map(list, zip_longest(*grid, fillvalue="")))
            found, unit = _unfolded(turned, range(2, len(turned) + 1), notes), "column"
        if (
            found
            and table.separator == " "
            and unit != "column"
            and len(grid[0]) > len(_periods(grid[0])) + 1
        ):
            _refuse_short_rows(table, rows, len(grid[0]))
        if found:
            asides = [row for row in table.headed_by(None).asides if row != head]
            return Table(found, Row(0, _HEADER), asides, table.separator, unit)
    return None


def _refuse_short_rows(table: Table, rows: list[Row], width: int) -> None:
    """Between blanks, the total of a partial year would be taken for its next period."""
    if short := next((row for row in rows if len(row.cells) < width), None):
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
    rows = []
    for year, line, cells in sorted(zip(columns[year_column], lines, body, strict=True)):
        if len(cells) > len(head):
            raise InputError(f"the year {year} has more values than there are headings")
        for period, column in enumerate(periods, 1):
            rows.append(Row(line, [_TIMES[len(periods)].format(year, period), cells[column]]))
    if unused := [head[at] for at in others if at != year_column and any(columns[at])]:
        notes.append(f"left out beside the periods of each year: {listed(unused)}")
    filled = [index for index, row in enumerate(rows) if row.cells[1]] or [0]
    return rows[filled[0] : filled[-1] + 1]


def _are_years(cells: list[str]) -> bool:
    return all(map(_YEAR.fullmatch, cells)) and len(set(cells)) == len(cells)


def from_wrapped_lines(table: Table, notes: list[str]) -> Table | None:
    """The series of lines that hold only numbers, if commas join them or the last is shorter."""
    *full, last = (len(row.cells) for row in table.rows)
    if table.header or not full or not all(map(looks_numeric, table.rows[0].cells)):
        return None
    if len(full) > 1 and any(may_be_time("", table.column(i)[:-1]) for i in (0, full[0] - 1)):
        return None
    if not table.is_continued:
        is_filled = len(set(full)) == 1 and last < full[0] > 2
        if not is_filled or table.counts_rows or read_clock(table.column(0), False):
            return None
        notes.append("the last line is shorter, so the lines are taken as one wrapped series")
    return replace(table.as_column(), is_flat=True)
