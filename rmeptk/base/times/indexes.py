"""The index of a pandas series, taken as a file's column of times is."""

from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.times.columns import Column, best_time, find_times, in_time_order, may_be_time

# So many entries show what an index holds, and at its end how it goes on.
_SAMPLE = 60


def index_of(values: Any) -> Any:
    """The index of a pandas Series or DataFrame, and otherwise None."""
    index = getattr(values, "index", None)
    return index if hasattr(index, "get_level_values") else None


def time_order(index: Any, notes: list[str]) -> Any:
    """The positions from the oldest time to the newest. A gap or a repeated time is an error."""
    is_rising = index.dtype.kind in "mM" and index.is_monotonic_increasing and index.is_unique
    if is_rising and (index.freq or (index[1:] - index[:-1]).nunique() == 1):
        return slice(None)
    return _read(index, notes).values


def dated_sequel(index: Any, values: Array) -> Any:
    """A pandas Series at the times that follow an index, or at the positions if it holds none."""
    import pandas as pd

    last, steps = index[-1], len(values)
    if isinstance(index, pd.DatetimeIndex) and index.freq:
        later = pd.date_range(last, periods=steps + 1, freq=index.freq)[1:]
    elif isinstance(index, pd.PeriodIndex | pd.TimedeltaIndex | pd.RangeIndex):
        step = last - index[-2]
        later = pd.Index([last + step * count for count in range(1, steps + 1)])
    elif timeline := _read(index[-_SAMPLE:], []).timeline:
        labels, times = timeline.following(steps)
        is_text = not times or isinstance(last, str)
        later = pd.Index(labels if is_text else times)
        if getattr(index, "tz", None) and not is_text:
            later = later.tz_convert(index.tz)
    else:
        later = pd.RangeIndex(len(index), len(index) + steps)
    return pd.Series(values, later.rename(index.name))


def _read(index: Any, notes: list[str]) -> Column:
    """The positions as a series, in the order of the times that the index holds."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    names = [_heading(level) for level in levels]
    tried = [i for i, name in enumerate(names) if may_be_time(name, _cells(levels[i][:_SAMPLE]))]
    time = best_time(find_times(names, tried, lambda i: _cells(levels[i]))) if tried else None
    places = [f"value {number}" for number in range(1, len(index) + 1)] if time else []
    return in_time_order(Column(np.arange(len(index)), ""), time, places, notes)


def _heading(level: Any) -> str:
    if level.dtype.kind in "mM" or hasattr(level, "to_timestamp"):
        return "datetime"
    return "" if level.name is None else str(level.name)


def _cells(level: Any) -> list[str]:
    """The entries as a file would hold them."""
    if hasattr(level, "to_timestamp"):
        level = level.to_timestamp()
    elif level.dtype.kind == "m":
        level = level.total_seconds()
    pairs = zip(level.astype(str), level.isna(), strict=True)
    return ["" if is_missing else cell for cell, is_missing in pairs]
