"""The picture of a fit: its cost with the stationary points, and the data with the best model."""

from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import MaxNLocator

from rmeptk.base.arrays import Array
from rmeptk.base.names import printable
from rmeptk.cli.plots.cost import BLUE, RED, draw_cost
from rmeptk.io.series import Column
from rmeptk.models.fits import Fit, fitted_by
from rmeptk.results import plural

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# More values than this would be one band of ink, so only the last are drawn.
_MOST_VALUES = 1000


def draw_fit(
    figure: "Figure", fit: Fit, series: Column, name: str, forecast: Array | None = None
) -> None:
    """Draw both panels; `name` is that of the file."""
    figure.set_size_inches(10.5, 4.4)
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.25])
    draw_cost(figure, left, fit)
    _draw_data(right, fit, series, np.zeros(0) if forecast is None else forecast)
    count = plural(len(fit.points), "stationary point")
    figure.suptitle(printable(f"{name}: {fit.name}, {count} ({fit.evidence})"), parse_math=False)
    figure.legend(loc="outside lower center", ncols=9, frameon=False, columnspacing=1.2)


def _draw_data(axes: "Axes", fit: Fit, series: Column, forecast: Array) -> None:
    count = len(fit.series)
    times = _time_axis(axes, series, len(forecast))
    shown = slice(max(0, count - _MOST_VALUES), count)
    marker = "o" if count <= 60 else ""
    look: dict[str, Any] = {"linewidth": 1.2, "marker": marker, "markersize": 4}
    axes.plot(times[shown], fit.series[shown] + fit.mean, color="0.45", label="data", **look)
    title = "data; there is no admissible local minimum"
    if fit.chosen:
        fitted = fitted_by(fit, fit.chosen)[shown] + fit.mean
        label = "fit" if fit.chosen is fit.best else "boundary's fit"
        axes.plot(times[shown], fitted, color=RED, linewidth=1.3 if marker else 0.8, label=label)
        title = "data and one-step predictions" if fit.model == "ARMA" else "data and fit"
    if forecast.size:
        look["marker"] = "o" if marker or len(forecast) < 3 else ""
        axes.plot(times[count:], forecast, color=BLUE, label="forecast", **look)
    axes.set_title(f"{title} (the last {_MOST_VALUES:,})" if count > _MOST_VALUES else title)
    axes.set_ylabel(printable(series.name), parse_math=False)
    axes.grid(color="0.92")


def _time_axis(axes: "Axes", series: Column, steps: int) -> Array:
    """Label the axis, and give the place on it of each value and of `steps` more."""
    timeline, count = series.timeline, len(series.values)
    axes.set_xlabel(printable(series.time_name if timeline else "k"), parse_math=False)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    if timeline is None:
        return np.arange(1, count + steps + 1)
    later = timeline.following(steps)
    if not timeline.values:
        labels = [
            printable(each[:20]).replace("$", r"\$") for each in timeline.labels + later.labels
        ]
        by_place = dict(enumerate(labels))
        axes.xaxis.set_major_formatter(lambda place, _: by_place.get(round(place), ""))
        return np.arange(count + steps)
    if isinstance(timeline.values[0], datetime):
        zone = timeline.values[-1].tzinfo
        locator = AutoDateLocator(zone, minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        formatter = ConciseDateFormatter(locator, zone)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(formatter)
    else:
        axes.ticklabel_format(axis="x", useOffset=False)
    return np.array([*timeline.values, *later.values])
