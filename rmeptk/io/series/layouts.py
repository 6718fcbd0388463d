"""Series that are no column: R's calls, tables of years by months, and values wrapped over lines.

Each becomes a table with a row for each value.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.io.series.clocks import read_clock
from rmeptk.io.series.dates import YEAR, month_number
from rmeptk.io.series.times import may_be_time
from rmeptk.io.text.cells import Row, looks_numeric
from rmeptk.io.text.table import Table

_R_CALL = re.compile(
    r"[\s>]*+(?:(?P<name>[\w.]++)\s*+(?:<-|=)\s*+)?"
    r"(?P<wrapper>(?:ts|structure)\(\s*+(?:data\s*+=\s*+)?)?"
    r"c\((?P<values>[^()]*+)\)(?(wrapper)(?P<settings>[^;]*)\))[\s;]*+"
)
_R_NUMBER = r"\s*+[0-9]{1,9}(?:\.[0-9]{0,20})?L?\s*+"
_R_SETTING = re.compile(
    r'\s*+,\s*+(?:class\s*+=\s*+"ts"\s*+|(start|end|freq|\.?[tT]sp)(?:uency)?\s*+=\s*+'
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
    for head, *rows in ([*sorted(above)[-1:], *table.rows], table.rows):
        if len(rows) < 2:
            continue
        # R leaves the column of years unnamed, and the periods before its first value blank.
        is_aligned = table.separator == " " and bool(_periods(head.cells))
        grid = [[""] * is_aligned + head.cells, *(row.cells for row in rows)]
        if is_aligned:
            grid[1] = [grid[1][0], *[""] * (len(grid[0]) - len(grid[1])), *grid[1][1:]]
        if _is_calendar(grid):
            found = _unfolded(grid, [row.line for row in rows], notes)
        elif len(rows) in (4, 12, 13) and _is_calendar(turned := _transposed(grid)):
            found = _unfolded(turned, range(2, len(turned) + 1), notes)
            table = replace(table, unit="column")
        else:
            continue
        asides = [row for row in table.headed_by(None).asides if row != head]
        return Table(found, Row(0, _HEADER), asides, table.separator, table.unit)
    return None


def _transposed(grid: list[list[str]]) -> list[list[str]]:
    return list(map(list, zip_longest(*grid, fillvalue="")))


def _periods(headings: list[str]) -> int:
    """4 or 12 if the headings begin with all quarters or all months in their order, or else 0."""
    quarters = [int(m[1] or m[2]) if (m := _QUARTER.fullmatch(x)) else 0 for x in headings[:4]]
    months = [
        int(m[1]) if (m := _MONTH_NUMBER.fullmatch(x)) else month_number(x) for x in headings[:12]
    ]
    return 4 if quarters == [1, 2, 3, 4] else 12 if months == list(range(1, 13)) else 0


def _is_calendar(grid: list[list[str]]) -> bool:
    head, *rows = grid
    return bool(_periods(head[1:])) and len(rows) > 1 and all(_YEAR.fullmatch(r[0]) for r in rows)


def _unfolded(grid: list[list[str]], lines: Sequence[int], notes: list[str]) -> list[Row]:
    """A row for each period. Blanks before the first value and after the last are no gap."""
    head, *years = grid
    periods, rows = _periods(head[1:]), []
    for line, (year, *cells) in sorted(zip(lines, years, strict=True), key=lambda pair: pair[1][0]):
        if len(cells) >= len(head):
            raise InputError(f"the year {year} has more values than there are headings")
        values = enumerate([*cells, *[""] * periods][:periods], 1)
        rows += [Row(line, [_TIMES[periods].format(year, period), x]) for period, x in values]
    if others := head[periods + 1 :]:
        notes.append(f"left out beside the periods of each year: {listed(others)}")
    filled = [index for index, row in enumerate(rows) if row.cells[1]] or [0]
    return rows[filled[0] : filled[-1] + 1]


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
