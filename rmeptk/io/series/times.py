"""Which columns hold the time, and the series in its order."""

import re
from collections.abc import Callable
from datetime import UTC
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from rmeptk.base.arrays import Array
from rmeptk.errors import InputError
from rmeptk.io.series.clocks import Clock, check_spacing, looks_like_dates, read_clock
from rmeptk.io.series.timeline import Timeline

_TIME_NAME = re.compile(
    r"(?:t|time|timestamp|(?:\w+[_ ])?date|datetime|year|quarter|month|week|day|hour|period|index"
    r"|step|jahr|datum|zeit|année|año|fecha)(?:\s*[(\[].*)?",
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


def find_times(names: list[str], tried: list[int], cells: Callable[[int], list[str]]) -> list[Time]:
    """Those of the tried columns that are named as times, look like dates or count the rows."""
    found: list[Time] = []
    columns = {names[i].lower(): i for i in tried}
    for parts, layout in _TIME_PARTS.items():
        if not found and columns.keys() >= set(parts):
            indices = [columns[part] for part in parts]
            # pandas writes the whole numbers of a table of floats as 1959.0.
            fields = ([cell.removesuffix(".0") for cell in cells(i)] for i in indices)
            joined = list(map(layout.format, *fields))
            joined = [cell.replace("QQ", "Q") for cell in joined]
            if clock := read_clock(joined, True):
                found.append(Time(indices, " and ".join(names[i] for i in indices), joined, clock))
    for i in tried[:_MOST_CLOCKS]:
        is_named, own = is_time_name(names[i]), cells(i)
        clock = read_clock(own, is_named)
        if clock or is_named or looks_like_dates(own):
            found.append(Time([i], names[i] or f"column {i + 1}", own, clock))
    return found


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
        if 0 < 2 * time.cells.count("") < len(places):
            place = places[time.cells.index("")]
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
    if not clock.dates:
        values = [int(each) if each.lstrip("+-").isdigit() else float(each) for each in labels]
    elif clock.absolute:
        values = [clock.dates[row] for row in clock.order]
        if any(date.tzinfo for date in values):
            values = [date if date.tzinfo else date.replace(tzinfo=UTC) for date in values]
    return Timeline(labels, values if all(a < b for a, b in pairwise(values)) else [])
