"""The ways to read a column as dates, with the day, month and year in one order throughout."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import accumulate

#: No date is longer, and dateutil's time grows faster than the length.
MAX_DATE_LENGTH = 90
#: Fills in what a date leaves unsaid: a leap year that no series lies in.
NO_YEAR = 5200
NUMBER = re.compile(r"[+-]?\d{1,15}(?:\.\d{0,30})?(?:e[+-]?\d\d?)?", re.I)
YEAR = r"(?:1[6-9]|20)\d\d"

#: How the months begin in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    *("jan|ene|gen", "feb|fév|fev", "mar|mär|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei"),
    *("jun|juin|giu", "jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|ott|out", "nov"),
    "dec|dez|déc|dic",
)
_MONTH = "|".join(f"({starts})" for starts in _MONTHS)
_MONTH_NAME = re.compile(rf"(?<![^\W\d_])(?:{_MONTH})[^\W\d_]{{0,7}}+\.?(?![^\W\d_])", re.I)
_QUARTER = re.compile(r"(?<!\d)([1-4])Q|Q([1-4])(?!\d)", re.I)
_YEAR_AND_MONTH = re.compile(rf"\d\d?\.{YEAR}|{YEAR}\.\d\d?")
_DATE_LIKE = re.compile(
    rf"\d[-/:]\d|\d\.\d\d?\.|(?<![\d.]){YEAR}(?!\d)|\b(?:{_MONTH})(?:[^\W\d]{{0,7}}\W*\d|\b)"
    rf"|{_QUARTER.pattern}|^(?:janu|febru|march|april|june|july|august|septem|octob|novem|decem)",
    re.I,
)
# dateutil reads GMT+2 as POSIX does, two hours behind, and drops the offset of GMT +2.
_NAMED_OFFSET = re.compile(
    r"(?<=[\d ])\(?(?![AP]M)[A-Z]{1,5} ?([+\-−])(\d[\d:]{0,4})\)?(?: \([^()]*+\))?(?=$| \d{4}$)"
)
_SUMMER_ZONE = re.compile(r"\b(?:[A-Z]{1,2}DT|[CEMW]EST|MESZ|BST)\b")
#: What dateutil does not read, or takes for a day. A blank stands for any mark between fields.
_LAYOUTS = ("%b %y", "%y %b", "%m %Y", "%Y %m", "%Y m %m", "%m %y", "%Y %j")
#: The dates that look like numbers, by their length.
_NUMERIC = {
    6: ("%Y%m", "%y%m%d"),
    8: ("%Y%m%d", "%d%m%Y", "%m%d%Y"),
    10: ("%Y%m%d%H",),
    12: ("%Y%m%d%H%M",),
    14: ("%Y%m%d%H%M%S",),
}


def looks_like_dates(cells: Sequence[str]) -> bool:
    """Whether most cells have the look of a date or a time of day, and not of a number."""
    dates = (_DATE_LIKE.search(x[:MAX_DATE_LENGTH]) and not NUMBER.fullmatch(x) for x in cells)
    return 2 * sum(map(bool, dates)) > len(cells)


def month_number(name: str) -> int:
    """The number of a month from 1, or 0 if this is no month's name."""
    found = _MONTH_NAME.fullmatch(name)
    return (found.lastindex or 0) if found else 0


def read_dates(cells: Sequence[str]) -> Iterator[list[datetime]]:
    """Each reading under which all the cells are dates."""
    are_numbers = all(map(NUMBER.fullmatch, cells))
    if not are_numbers:
        with suppress(ValueError):
            yield list(map(datetime.fromisoformat, cells))
            return
    if all(re.fullmatch(rf"{YEAR}[-/.:][1-4]", cell) for cell in cells):  # no month follows April
        yield from read_dates([f"{cell[:4]}Q{cell[5]}" for cell in cells])
    cells = list(map(_in_english, cells))
    fields = [" ".join(re.findall(r"\d+|[^\W\d_]+|:", cell)) for cell in cells]
    layouts: Sequence[str] = _LAYOUTS
    if are_numbers and all(_YEAR_AND_MONTH.fullmatch(cell) for cell in cells):
        layouts = ("%m %Y", "%Y %m")
    elif are_numbers:
        layouts = _NUMERIC.get(len(cells[0]), ()) if len(set(map(len, cells))) == 1 else ()
    for layout in layouts:
        with suppress(ValueError):
            dates = [datetime.strptime(each, layout) for each in fields]
            if "%y" in layout:
                yield list(accumulate(dates, _nearest))
            elif re.fullmatch(YEAR, str(dates[0].year)):
                yield dates
    if are_numbers:
        return
    cells = [_NAMED_OFFSET.sub(r" \1\2", cell).replace("−", "-") for cell in cells]
    are_summer = [bool(_SUMMER_ZONE.search(cell)) for cell in cells]
    others = [{"dayfirst": True}, {"yearfirst": True}] if re.match(r"\d\d?\D", cells[0]) else []
    for dates in (dates for order in ({}, *others) for dates in _parsed(cells, **order)):
        yield dates
        if any(are_summer) and not all(are_summer):  # the hour that is repeated must not be sorted
            with suppress(OverflowError):
                yield [x - timedelta(hours=by) for x, by in zip(dates, are_summer, strict=True)]


def _in_english(cell: str) -> str:
    """A date with the English name of its month, or of the last of its quarter or half."""
    cell = re.sub(r"(?<![^\W\d])[HS]([12])(?!\d)", lambda half: f"Q{2 * int(half[1])}", cell)
    cell = _MONTH_NAME.sub(lambda name: _MONTHS[(name.lastindex or 1) - 1][:3], cell)
    cell = _QUARTER.sub(lambda q: f" {_MONTHS[3 * int(q[1] or q[2]) - 1][:3]} ", cell)
    cell = re.sub(r"^(\d\d?)\.(\d\d?)\.$", r"\1/\2", cell.replace(" de ", " "))
    return re.sub("[年月년월] ?", "-", re.sub("[日일]", " ", cell)).strip("- ")


def _parsed(cells: list[str], **order: bool) -> Iterator[list[datetime]]:
    from dateutil.parser import parse

    default = datetime(NO_YEAR, 1, 1)
    try:
        dates = [parse(cell, default=default, tzinfos=_offset, **order) for cell in cells]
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
    period = 1 if date.year == NO_YEAR else 100
    years = previous.year - date.year + (previous.month - date.month) / 12
    return date.replace(year=date.year + period * round(years / period))
