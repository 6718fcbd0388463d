"""The time column beside a series: it shows skipped rows, and rows that run backwards."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from itertools import accumulate, pairwise
from statistics import median_low
from typing import NamedTuple

from rmeptk.errors import InputError, RMEPWarning

_DATE_FORMATS = ("%Y-%m", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y", "%b %Y")
_COMPACT_FORMATS = {6: "%Y%m", 8: "%Y%m%d"}
_WHOLE = re.compile(r"[+-]?\d{1,18}(?:\.0*)?")
_DECIMAL = re.compile(r"[+-]?\d{1,15}(?:\.\d*)?")
_QUARTER = re.compile(r"\d{4}[ -]?Q[1-4]|Q[1-4][ /-]\d{4}", re.I)
# Decimal times are rounded, and months differ in length: a step may be off by this share.
_JITTER = 0.2
# A column counts the rows when at least this share of its steps are the same.
_REGULAR = 0.7


class Clock(NamedTuple):
    """Times as whole numbers. Where `strict`, an uneven step has no innocent reason."""

    ticks: list[int]
    strict: bool

    @property
    def steps(self) -> list[int]:
        """From each row to the next."""
        return [b - a for a, b in pairwise(self.ticks)]

    @property
    def usual(self) -> tuple[int, int]:
        """The commonest step, the shortest among equals, and how often it is taken."""
        return max(Counter(self.steps).items(), key=lambda item: (item[1], -abs(item[0])))


def read_clock(cells: Sequence[str], is_named_time: bool) -> Clock | None:
    """The times in a column, if it holds dates or counts its rows."""
    if len(cells) < 3:
        return None
    clocks = [_calendar(dates) for dates in _readings(cells)]
    if not clocks and all(map(_WHOLE.fullmatch, cells)):
        clock = Clock([int(cell.partition(".")[0]) for cell in cells], True)
        if is_named_time or clock.usual[1] >= _REGULAR * len(clock.steps):
            clocks.append(clock)
    elif not clocks and is_named_time and all(map(_DECIMAL.fullmatch, cells)):
        clocks.append(_in_steps(list(map(float, cells))))
    elif all(map(_QUARTER.fullmatch, cells)):
        pairs = (sorted(map(int, re.findall(r"\d+", cell))) for cell in cells)
        clocks.append(Clock([4 * year + quarter for quarter, year in pairs], True))
    # Of the readings of 01/02/2024, the right one is the most regular.
    clocks = [clock for clock in clocks if clock.usual[0]]
    return max(clocks, key=lambda clock: clock.usual[1], default=None)


def check_spacing(clock: Clock, cells: Sequence[str], lines: Sequence[int]) -> None:
    """Refuse a skipped or repeated time; warn if the steps are uneven in another way."""
    usual, count = clock.usual
    steps = clock.steps
    odd = next((index for index, step in enumerate(steps) if step != usual), None)
    if odd is None:
        return
    where = f"line {lines[odd + 1]}: the time goes from {cells[odd]:.30} to {cells[odd + 1]:.30}"
    wraps = any(step * usual < 0 for step in steps)  # as a column of months or hours does
    if clock.strict and not wraps and count >= _REGULAR * len(steps):
        if steps[odd]:
            raise InputError(f"{where}, which leaves a gap; fill it, or fit a part without one")
        raise InputError(f"{where}, so a row is repeated; remove one")
    warnings.warn(
        f"{where}, an unusual step; the rows are taken as evenly spaced", RMEPWarning, stacklevel=2
    )


def _in_steps(times: list[float]) -> Clock:
    """Times such as 1749.042, 1749.123, counted in their usual step."""
    steps = [b - a for a, b in pairwise(times)]
    unit = abs(median_low(steps)) or 1.0
    counts = [step / unit for step in steps]
    is_even = all(abs(each - round(each)) <= _JITTER for each in counts)
    return Clock(list(accumulate(map(round, counts), initial=0)), is_even)


def _readings(cells: Sequence[str]) -> Iterator[list[datetime]]:
    formats: Sequence[str] = _DATE_FORMATS
    readers: list[Callable[[str], datetime]] = [datetime.fromisoformat]
    if cells[0].isdigit():
        is_compact = cells[0][:2] in ("17", "18", "19", "20") and len(set(map(len, cells))) == 1
        formats = [each for size, each in _COMPACT_FORMATS.items() if size == len(cells[0])]
        formats, readers = formats if is_compact else [], []
    readers += [partial(_parse, layout=each) for each in formats]
    for read in readers:
        try:
            yield [read(cell) for cell in cells]
        except ValueError:
            continue


def _parse(cell: str, layout: str) -> datetime:
    return datetime.strptime(cell, layout)


def _calendar(dates: list[datetime]) -> Clock:
    months = [12 * date.year + date.month for date in dates]
    if len({date.day for date in dates}) == 1 or all(date.day >= 28 for date in dates):
        clock = Clock(months, True)
        if clock.usual[0]:
            return clock
    if len({date.time() for date in dates}) > 1:  # daylight saving makes such steps uneven
        aware = (date if date.tzinfo else date.replace(tzinfo=UTC) for date in dates)
        return Clock([round(date.timestamp() * 1e6) for date in aware], False)
    days = Clock([date.toordinal() for date in dates], True)
    if abs(days.usual[0]) == 1 and all(date.weekday() < 5 for date in dates):
        # Working days: weekends are no gap, and a skipped day may be a holiday.
        return Clock([day - 2 * (day // 7) for day in days.ticks], False)
    return days
