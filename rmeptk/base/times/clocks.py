"""The times beside a series: they put its rows in order, and show the ones that are skipped."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import accumulate, pairwise, takewhile
from statistics import median_low

from rmeptk.base.times.dates import (
    MAX_DATE_LENGTH,
    NO_YEAR,
    NUMBER,
    YEAR,
    looks_like_dates,
    read_dates,
)
from rmeptk.errors import InputError

_WHOLE = re.compile(r"[+-]?\d{1,18}(?:\.0*)?")
_PLAIN_DATE = re.compile(r"\d[-/.]\d\d?[-/.]\d|[^\W\d]{3}|\d{4}[-/]|[-/]\d{4}")
# Such as "Week 7", and years such as 2019/20.
_LABELLED = re.compile(rf"([^\W\d]+[ .-]?)(\d+)|()({YEAR})[-/–](?:\d\d){{1,2}}")
#: For the ways to count time from an origin: that origin, the unit, and the usual counts.
_SERIALS = (
    (datetime(1899, 12, 30), timedelta(days=1), (10**4, 10**5)),  # spreadsheets
    (datetime(1970, 1, 1), timedelta(seconds=1), (10**8, 10**10)),
    (datetime(1970, 1, 1), timedelta(milliseconds=1), (10**11, 10**13)),
)
# Decimal times are rounded, and months differ in length: a step may be off by this share.
_JITTER = 0.2
# A column counts the rows when at least this share of its steps are the same.
_REGULAR = 0.7
# Smaller numbers may be months or hours, which begin again.
_LEAST_YEAR = 1000


@dataclass(frozen=True)
class Clock:
    """Times as whole numbers.

    Where `strict`, an uneven step has no innocent reason. Times that are `absolute` never begin
    again, as hours do, so rows can be sorted by them. The `dates` are what was read, if the
    times are such.
    """

    ticks: list[int]
    strict: bool
    absolute: bool
    dates: Sequence[datetime] = ()

    @cached_property
    def order(self) -> list[int]:
        """The rows from the oldest to the newest."""
        rows = list(range(len(self.ticks)))
        if self.absolute and len(set(self.ticks)) == len(rows):
            return sorted(rows, key=self.ticks.__getitem__)
        moves = Counter(b - a for a, b in pairwise(self.ticks) if b != a)
        # Hours or months that run backwards rise where they begin again.
        usual = [step for step, times in moves.items() if times > _REGULAR * moves.total()]
        return rows[::-1] if max(usual or moves, default=0) < 0 else rows

    @cached_property
    def steps(self) -> list[int]:
        """From each row to the next, in that order."""
        return [self.ticks[b] - self.ticks[a] for a, b in pairwise(self.order)]

    @cached_property
    def usual(self) -> int:
        """The commonest step, and the shortest among equals."""
        return max(Counter(self.steps).items(), key=lambda item: (item[1], -abs(item[0])))[0]

    @property
    def regularity(self) -> float:
        """The share of the steps that are the usual one; 0 if that is no step at all."""
        return self.steps.count(self.usual) / len(self.steps) if self.usual else 0

    @property
    def is_regular(self) -> bool:
        """Whether so many steps are the usual one that the others are faults."""
        return self.regularity >= _REGULAR


def read_clock(cells: Sequence[str], is_named_time: bool) -> Clock | None:
    """The times in a column, if it holds dates or counts its rows."""
    if len(cells) < 3 or max(map(len, cells)) > MAX_DATE_LENGTH:
        return None
    best = None
    for clock in _readings(cells, is_named_time):
        # Of the readings of 01/02/2024, the right one is the most regular.
        best = clock if best is None or clock.regularity > best.regularity else best
        if best.regularity == 1:
            break
    return best


def check_spacing(clock: Clock, cells: Sequence[str], places: Sequence[str]) -> list[str]:
    """Refuse a skipped or repeated time; give a note if the steps are uneven in another way."""
    steps = clock.steps
    odd = next((index for index, step in enumerate(steps) if step != clock.usual or not step), None)
    if odd is None:
        return []
    before, after = clock.order[odd : odd + 2]
    where = f"{places[after]}: the time goes from {cells[before]:.30} to {cells[after]:.30}"
    wraps = min(steps) < 0 < max(steps)  # as a column of months or hours does
    if clock.strict and not wraps and clock.is_regular:
        if steps[odd]:
            raise InputError(f"{where}, which leaves a gap; fill it, or fit a part without one")
        raise InputError(f"{where}, so a row is repeated; remove one")
    if clock.absolute and len(set(clock.ticks)) < len(cells):
        where += " (does the file hold several series?)"
    return [f"{where}, an unusual step; the rows are taken as evenly spaced"]


def _readings(cells: Sequence[str], is_named_time: bool) -> Iterator[Clock]:
    is_meant = is_named_time or looks_like_dates(cells)
    for clock in _all_readings(cells, is_meant):
        if clock.is_regular or (is_meant and all(map(_PLAIN_DATE.search, cells))):
            yield clock
        elif is_meant:  # too doubtful to sort by
            yield replace(clock, absolute=False)


def _all_readings(cells: Sequence[str], is_meant: bool) -> Iterator[Clock]:
    if is_meant or all(map(NUMBER.fullmatch, cells)):
        yield from map(_calendar, read_dates(cells))
    labelled = list(takewhile(bool, map(_LABELLED.fullmatch, cells)))
    if len(labelled) == len(cells) and len({each[1] for each in labelled if each}) == 1:
        cells = [each[2] or each[4] for each in labelled if each]
    if not all(map(NUMBER.fullmatch, cells)):
        return
    numbers = list(map(float, cells))
    least, most = min(numbers), max(numbers)
    if all(map(_WHOLE.fullmatch, cells)):
        ticks = [int(cell.partition(".")[0]) for cell in cells]
        yield Clock(ticks, True, is_meant and least >= _LEAST_YEAR)
    elif is_meant:
        yield _in_steps(numbers)
    for origin, unit, (low, high) in _SERIALS:
        if low <= least and most < high and (is_meant or all(map(float.is_integer, numbers))):
            yield _calendar([origin + unit * number for number in numbers])


def _in_steps(times: list[float]) -> Clock:
    """Times such as 1749.042, 1749.123, counted in their usual step."""
    steps = [b - a for a, b in pairwise(times)]
    unit = abs(median_low(steps)) or 1.0
    counts = [step / unit for step in steps]
    is_even = all(abs(each - round(each)) <= _JITTER for each in counts)
    return Clock(list(accumulate(map(round, counts), initial=0)), is_even, False)


def _calendar(dates: list[datetime]) -> Clock:
    return replace(_calendar_ticks(dates), dates=dates)


def _calendar_ticks(dates: list[datetime]) -> Clock:
    absolute = dates[0].year != NO_YEAR
    if len({date.day for date in dates}) == 1 or all(date.day >= 28 for date in dates):
        months = Clock([12 * date.year + date.month for date in dates], True, absolute)
        if months.usual:
            return months
    if len({date.time() for date in dates}) > 1:  # daylight saving makes such steps uneven
        aware = (date if date.tzinfo else date.replace(tzinfo=UTC) for date in dates)
        return Clock([round(date.timestamp() * 1e6) for date in aware], False, absolute)
    days = Clock([date.toordinal() for date in dates], True, absolute)
    if days.usual == 1 and max(days.steps) > 1 and all(date.weekday() < 5 for date in dates):
        # Working days: weekends are no gap, and a skipped day may be a holiday.
        return Clock([day - 2 * (day // 7) for day in days.ticks], False, absolute)
    return days
