"""The times of a series as the file gives them, and the times that come after."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median_low
from typing import Any, NamedTuple

from rmeptk.errors import InputError

_DAYS = ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%Y%m%d")
#: Later dates are written in the first of these that gives the file's own. %q is the quarter.
_LAYOUTS = (
    *(day + time for day in _DAYS for time in ("", " %H:%M", " %H:%M:%S", "T%H:%M:%S")),
    *("%Y-%m", "%Y%m", "%YM%m", "%b %Y", "%B %Y", "%b-%y", "%YQ%q", "%Y-Q%q", "%Y Q%q", "Q%q %Y"),
)
# So many of the last times show the step and the layout.
_RECENT = 60


class Timeline(NamedTuple):
    """The text of each time, oldest first, and its value.

    The values are all dates, all numbers, or none if the text has no even scale.
    """

    labels: list[str]
    values: Sequence[Any]

    def following(self, steps: int) -> "Timeline":
        """The next times, at the same pace. Where there is none, they are +1, +2 and so on."""
        counts, recent = range(1, steps + 1), self.values[-_RECENT:]
        if len(recent) < 2:
            return Timeline([f"+{count}" for count in counts], [])
        if isinstance(recent[0], datetime):
            try:
                dates = _later_dates(recent, counts)
            except (OverflowError, ValueError):
                raise InputError(f"{steps:,} more steps lead past the year 9999") from None
            return Timeline(_written(dates, recent, self.labels[-_RECENT:]), dates)
        span, gaps = recent[-1] - recent[0], len(recent) - 1
        if isinstance(span, int) and not span % gaps:
            wholes = [recent[-1] + span // gaps * count for count in counts]
            return Timeline(list(map(str, wholes)), wholes)
        numbers = [recent[-1] + span / gaps * count for count in counts]
        # One digit more than the file has would only show how its times were rounded.
        decimals = max(len(label.partition(".")[2]) for label in self.labels[-_RECENT:])
        layout = f".{decimals}f" if decimals and "e" not in self.labels[-1].lower() else ".12g"
        return Timeline([format(number, layout) for number in numbers], numbers)


def _later_dates(recent: Sequence[datetime], counts: range) -> list[datetime]:
    from dateutil.relativedelta import relativedelta

    last, gaps = recent[-1], [b - a for a, b in pairwise(recent)]
    months = median_low(12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(recent))
    same_day = len({date.day for date in recent}) == 1
    if months and (same_day or all(date.day >= 28 for date in recent)):
        day = last.day if same_day else 31  # which stands for the end of any month
        return [last + relativedelta(months=months * count, day=day) for count in counts]
    step = median_low(gaps)
    if step == timedelta(days=1) < max(gaps) and all(date.weekday() < 5 for date in recent):
        # Working days: each five of them bring a weekend.
        return [last + step * (count + 2 * ((last.weekday() + count) // 5)) for count in counts]
    return [last + step * count for count in counts]


def _written(dates: list[datetime], known: Sequence[datetime], labels: list[str]) -> list[str]:
    """The dates in the layout in which the `known` ones have these labels, or else in ISO's."""

    def text(date: datetime, layout: str) -> str:
        return date.strftime(layout.replace("%q", str((date.month + 2) // 3)))

    for layout in _LAYOUTS:
        if all(text(date, layout) == label for date, label in zip(known, labels, strict=True)):
            return [text(date, layout) for date in dates]
    return [date.isoformat(" ").removesuffix(" 00:00:00") for date in dates]
