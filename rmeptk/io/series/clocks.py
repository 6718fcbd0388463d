"""The times beside a series: they put its rows in order, and show the ones that are skipped."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import accumulate, pairwise
from statistics import median_low

from rmeptk.errors import InputError

_WHOLE = re.compile(r"[+-]?\d{1,18}(?:\.0*)?")
_DECIMAL = re.compile(r"[+-]?\d{1,15}(?:\.\d{0,30})?(?:e[+-]?\d\d?)?", re.I)
_MONTH = r"(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE_LIKE = re.compile(
    rf"\d[-/:]\d|\d\.\d\d?\.\d|{_MONTH}\.?(?![a-z])|(?<![\d.])(?:1[6-9]|20)\d\d(?!\d)", re.I
)
_COMPACT = re.compile(r"((?:1[7-9]|20)\d\d)(\d\d)(\d\d)?")
_QUARTER = re.compile(r"(\d{4})[ -]?Q([1-4])|Q([1-4])[ /-](\d{4})", re.I)
_MONTH_AND_YEAR = re.compile(rf"({_MONTH})[-/ ']+(\d\d)", re.I)
# No date is longer, and dateutil's time grows faster than the length.
_MAX_DATE_LENGTH = 60
# Fills in what a date leaves unsaid: a leap year that no series lies in.
_DEFAULT = datetime(5200, 1, 1)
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
        is_falling = all(b <= a for a, b in pairwise(self.ticks))
        return rows[::-1] if is_falling and self.ticks[0] != self.ticks[-1] else rows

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


def looks_like_dates(cells: Sequence[str]) -> bool:
    """Whether most cells have the look of a date or a time of day, and not of a number."""
    dates = (_DATE_LIKE.search(x[:_MAX_DATE_LENGTH]) and not _DECIMAL.fullmatch(x) for x in cells)
    return 2 * sum(map(bool, dates)) > len(cells)


def read_clock(cells: Sequence[str], is_named_time: bool) -> Clock | None:
    """The times in a column, if it holds dates or counts its rows."""
    if len(cells) < 3 or max(map(len, cells)) > _MAX_DATE_LENGTH:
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
    if clock.strict and not wraps and clock.regularity >= _REGULAR:
        if steps[odd]:
            raise InputError(f"{where}, which leaves a gap; fill it, or fit a part without one")
        raise InputError(f"{where}, so a row is repeated; remove one")
    return [f"{where}, an unusual step; the rows are taken as evenly spaced"]


def _readings(cells: Sequence[str], is_named_time: bool) -> Iterator[Clock]:
    if not all(map(_DECIMAL.fullmatch, cells)):
        if is_named_time or looks_like_dates(cells):
            yield from map(_calendar, _dates(list(map(_spelled_out, cells))))
        return
    if len(set(map(len, cells))) == 1 and all(map(_COMPACT.fullmatch, cells)):
        yield from map(_calendar, _dates([_COMPACT.sub(r"\1-\2-\3", x).strip("-") for x in cells]))
    numbers = list(map(float, cells))
    least, most = min(numbers), max(numbers)
    if all(map(_WHOLE.fullmatch, cells)):
        clock = Clock([int(cell.partition(".")[0]) for cell in cells], True, False)
        if is_named_time:
            yield Clock(clock.ticks, True, least >= _LEAST_YEAR)
        elif clock.regularity >= _REGULAR:
            yield clock
    elif is_named_time:
        yield _in_steps(numbers)
    for origin, unit, (low, high) in _SERIALS:
        if is_named_time and low <= least and most < high:
            yield _calendar([origin + unit * number for number in numbers])


def _in_steps(times: list[float]) -> Clock:
    """Times such as 1749.042, 1749.123, counted in their usual step."""
    steps = [b - a for a, b in pairwise(times)]
    unit = abs(median_low(steps)) or 1.0
    counts = [step / unit for step in steps]
    is_even = all(abs(each - round(each)) <= _JITTER for each in counts)
    return Clock(list(accumulate(map(round, counts), initial=0)), is_even, False)


def _spelled_out(cell: str) -> str:
    """A quarter, or a month such as 2020M07, in a spelling that dateutil reads."""
    if quarter := _QUARTER.fullmatch(cell):
        return f"{quarter[1] or quarter[4]}-{3 * int(quarter[2] or quarter[3]):02}"
    return re.sub(r"^(\d{4}) ?M(\d\d?)$", r"\1-\2", cell)


def _dates(cells: list[str]) -> Iterator[list[datetime]]:
    """The ways to read all cells as dates, with the day, month and year in one order throughout."""
    with suppress(ValueError):
        yield list(map(datetime.fromisoformat, cells))
        return
    if all(map(_MONTH_AND_YEAR.fullmatch, cells)):  # to dateutil, Jan-20 is a day
        yield from _parsed([_MONTH_AND_YEAR.sub(r"1 \1 \2", cell) for cell in cells], dayfirst=True)
    yield from _parsed(cells)
    if re.match(r"\d\d?\D", cells[0]):
        yield from _parsed(cells, dayfirst=True)
        yield from _parsed(cells, yearfirst=True)


def _parsed(cells: list[str], **order: bool) -> Iterator[list[datetime]]:
    from dateutil.parser import parse

    try:
        dates = [parse(cell, default=_DEFAULT, tzinfos=_offset, **order) for cell in cells]
    except (ValueError, ArithmeticError):
        return
    # Where 13/01 cannot have its month first, dateutil turns that one date round without a word.
    fields = {"year", "month", "day", "hour"}
    for cell, date in zip(cells, dates, strict=True):
        if first := re.match(r"(\d\d?)[-/.]\d", cell):
            fields = {name for name in fields if getattr(date, name) % 100 == int(first[1])}
    if fields:
        has_century = all(re.search(r"\d{4}", cell) for cell in cells)
        with suppress(ValueError):  # a year that has no 29 February
            yield dates if has_century else list(accumulate(dates, _nearest))


def _offset(name: str | None, seconds: int | None) -> int | None:
    """A zone's name says nothing for certain, so only an offset counts."""
    if seconds and abs(seconds) >= 24 * 3600:
        raise ValueError("no zone is a day ahead or behind")
    return seconds


def _nearest(previous: datetime, date: datetime) -> datetime:
    """The date in the century, or if it has no year in the year, that is nearest the previous."""
    period = 1 if date.year == _DEFAULT.year else 100
    years = previous.year - date.year + (previous.month - date.month) / 12
    return date.replace(year=date.year + period * round(years / period))


def _calendar(dates: list[datetime]) -> Clock:
    return replace(_calendar_ticks(dates), dates=dates)


def _calendar_ticks(dates: list[datetime]) -> Clock:
    absolute = dates[0].year != _DEFAULT.year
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
