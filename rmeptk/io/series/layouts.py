"""Series that are no column: R's calls, and values wrapped over lines.

Each becomes a table with a row for each value.
"""

import re
from dataclasses import replace
from fractions import Fraction

from rmeptk.base.times.clocks import read_clock
from rmeptk.base.times.columns import may_be_time
from rmeptk.base.times.dates import YEAR
from rmeptk.errors import InputError
from rmeptk.io.series.calendars import HEADER, TIME_FORMATS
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
    name = call["name"] or HEADER[1]
    if not times:
        return Table(values, Row(0, [name]), is_flat=True)
    rows = [Row(line, [time, *cells]) for time, (line, cells) in zip(times, values, strict=True)]
    return Table(rows, Row(0, [HEADER[0], name]))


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
    if first is None or frequency not in TIME_FORMATS:
        return []
    periods = int(frequency)
    if periods > 1 and not re.fullmatch(YEAR, str(first // periods)):
        return []
    steps = range(first, first + count)
    return [TIME_FORMATS[periods].format(step // periods, step % periods + 1) for step in steps]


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
