"""Which columns hold the time, and the series in its order."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

from rmeptk.base.arrays import Array
from rmeptk.base.times.clocks import Clock, check_spacing, read_clock
from rmeptk.base.times.dates import NUMBER, YEAR, looks_like_dates
from rmeptk.base.times.timeline import Timeline
from rmeptk.errors import InputError

#: The usual headings of each part of a time.
_HEADINGS = {
    "year": "years?|yr|jahre?|année|año|anno",
    "quarter": "quarter|quartal|trimestre",
    "month": "months?|monat|mois|mes|mese",
    "day": "day|tag|jour|día",
    "date": r"(?:\w+[_ ])?date|datum|fecha",
    "hour": "hour",
    "time": "time|zeit|uhrzeit|heure|hora",
    "other": "t|timestamp|datetime|week|woche|period|index|step",
}
_TIME_NAME = re.compile(
    rf"(?:{'|'.join(f'(?P<{part}>{names})' for part, names in _HEADINGS.items())})(?:\s*[(\[].*)?",
    re.I,
)
#: Columns that make one time together, and how they are joined.
_TIME_PARTS = {
    ("year", "month", "day", "hour"): "{}-{}-{} {}:00",
    ("year", "month", "day"): "{}-{}-{}",
    ("year", "month"): "{}-{}",
    ("year", "quarter"): "{}Q{}",
    ("date", "time"): "{} {}",
    ("date", "hour"): "{} {}:00",
}
_FRACTION = re.compile(r"-?(?:[1-9]\d{0,2}|0)(?:/[1-9]\d{0,2})?")
_WITH_YEAR = re.compile(rf"{YEAR}(?:\d\d){{0,5}}(?:\.\d\d|\.0*)?|\d\d\.{YEAR}|(?i:week) ?\d+")
# This many columns are tried as the time.
_MOST_CLOCKS = 6


class Column(NamedTuple):
    """A series as read: exact values, oldest first.

    `times` holds the whole numbers beside them, such as years, if the file has any. The
    `timeline` holds times of any kind.
    """

    values: Array | list[Fraction]
    name: str
    times: list[int] | None = None
    time_name: str = ""
    timeline: Timeline | None = None


class Time(NamedTuple):
    """Columns that hold the time, or seem to: the clock is None if they cannot be read."""

    columns: list[int]
    name: str
    cells: list[str]
    clock: Clock | None


def is_time_name(name: str) -> bool:
    """Whether a heading is a usual one for the time."""
    return bool(_TIME_NAME.fullmatch(name[:60]))


def may_be_time(name: str, sample: list[str]) -> bool:
    """Whether a column's heading, or some of its cells, suggest the time."""
    are_dates = looks_like_dates(sample) and not all(map(_FRACTION.fullmatch, sample))
    return is_time_name(name) or are_dates or all(map(_WITH_YEAR.fullmatch, sample))


def find_times(names: list[str], tried: list[int], cells: Callable[[int], list[str]]) -> list[Time]:
    """Those of the tried columns that are named as times, look like dates or count the rows."""
    found = list(islice(_joint_times(names, tried, cells), 1))
    for i in tried[:_MOST_CLOCKS]:
        is_named, own = is_time_name(names[i]), cells(i)
        clock = read_clock(own, is_named)
        if clock or is_named or looks_like_dates(own):
            found.append(Time([i], names[i] or f"column {i + 1}", own, clock))
    return found


def _joint_times(
    names: list[str], tried: list[int], cells: Callable[[int], list[str]]
) -> Iterator[Time]:
    """Times that are spread over columns: by their headings, or else the first few of a table."""
    columns = {part.lastgroup: i for i in tried if (part := _TIME_NAME.fullmatch(names[i][:60]))}
    is_bare = not any(names) and len(set(cells(0))) < len(cells(0))
    for parts, layout in _TIME_PARTS.items():
        if is_bare and len(parts) < len(names) and "quarter" not in parts:
            indices = list(range(len(parts)))
        elif columns.keys() >= set(parts):
            indices = [columns[part] for part in parts]
        else:
            continue
        # pandas writes the whole numbers of a table of floats as 1959.0.
        fields = ([cell.removesuffix(".0") for cell in cells(i)] for i in indices)
        joined = [cell.replace("QQ", "Q") for cell in map(layout.format, *fields)]
        clock = read_clock(joined, True)
        if clock and (not is_bare or (clock.is_regular and may_be_time("", cells(0)))):
            name = " and ".join(names[i] or f"column {i + 1}" for i in indices)
            yield Time(indices, name, joined, clock)


def best_time(times: list[Time]) -> Time | None:
    """The time that says most. Dates, even unread ones, say more than a count of the rows."""

    def rank(time: Time) -> tuple[int, ...]:
        moves = bool(time.clock and time.clock.regularity)
        is_date = looks_like_dates(time.cells) or bool(time.clock and time.clock.absolute)
        return (
            is_date and (moves or not time.clock),
            moves,
            len(time.columns),
            is_time_name(time.name),
        )

    return max(times, key=rank, default=None)


def in_time_order(series: Column, time: Time | None, places: list[str], notes: list[str]) -> Column:
    """The series from its oldest value on; `places` name its rows. A gap is an error."""
    if time is None or len(places) < 3:
        return series
    if time.clock is None:
        has_blanks = 0 < 2 * time.cells.count("") < len(places)
        is_label = not any(map(str.isdigit, time.cells[-1]))
        if has_blanks or (is_label and read_clock(time.cells[:-1], True)):
            place = places[time.cells.index("") if has_blanks else -1]
            raise InputError(
                f"{place} has no time in {time.name!r:.40}; if it is a total, remove it"
            )
        notes.append(
            f"{time.name!r:.40} seems to hold times, such as {time.cells[0]!r:.40}, but they could "
            "not all be read; the rows are taken in their order, and as evenly spaced"
        )
        return series._replace(time_name=time.name, timeline=Timeline(time.cells, []))
    clock, values = time.clock, series.values
    notes += check_spacing(clock, time.cells, places)
    if clock.order != list(range(len(places))):
        is_reversed = clock.order == list(range(len(places)))[::-1]
        notes.append(
            "the newest row is first, so the rows were reversed"
            if is_reversed
            else f"the rows are out of order, and were sorted by {time.name!r:.40}"
        )
        values = (
            [values[i] for i in clock.order] if isinstance(values, list) else values[clock.order]
        )
    is_count = list(map(str, clock.ticks)) == time.cells and clock.regularity == 1
    counts = sorted(clock.ticks) if is_count else None
    return Column(values, series.name, counts, time.name, _timeline(time.cells, clock))


def _timeline(cells: list[str], clock: Clock) -> Timeline:
    labels = [cells[row] for row in clock.order]
    values: list[Any] = []
    if not clock.dates and all(map(NUMBER.fullmatch, labels)):
        values = [int(each) if each.lstrip("+-").isdigit() else float(each) for each in labels]
    elif clock.dates and clock.absolute:
        values = [clock.dates[row] for row in clock.order]
        if any(date.tzinfo for date in values):
            values = [date if date.tzinfo else date.replace(tzinfo=UTC) for date in values]
    return Timeline(labels, values if all(a < b for a, b in pairwise(values)) else [])
