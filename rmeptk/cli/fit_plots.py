"""The picture of a fit: its cost with the stationary points, and the data with the best model."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import BoundaryNorm
from matplotlib.ticker import FormatStrFormatter, MaxNLocator

from rmeptk.base.arrays import Array
from rmeptk.base.names import printable
from rmeptk.io.series import Column
from rmeptk.models.fits import Fit, Kind
from rmeptk.models.landscape import cost_grid
from rmeptk.results import plural

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLUE, _ORANGE, _RED, _PINK = "#0072B2", "#E69F00", "#D55E00", "#CC79A7"
_STYLES: dict[str, dict[str, Any]] = {
    Kind.SADDLE: {"marker": "X", "color": _ORANGE, "markersize": 8},
    Kind.MAXIMUM: {"marker": "^", "color": _PINK, "markersize": 8},
    Kind.DEGENERATE: {"marker": "D", "color": "0.6", "markersize": 7},
    Kind.MINIMUM: {"marker": "o", "color": _RED, "markersize": 7},
    "boundary": {"marker": "s", "color": "white", "markersize": 7},
    "best": {"marker": "*", "color": _RED, "markersize": 16},
}
_CURVE_POINTS, _GRID_POINTS, _LEAST_GRID_POINTS, _LEVELS = 401, 81, 21, 14
# The grid coarsens so that it filters at most this many values.
_GRID_WORK = 3e7
# LTI points further out than this, and than twice the best, would shrink the rest to a blot.
_FAR = 3.0
# More values than this would be one band of ink, so only the last are drawn.
_MOST_VALUES = 1000


def draw_fit(figure: "Figure", fit: Fit, series: Column, name: str) -> None:
    """Draw both panels; `name` is that of the file."""
    figure.set_size_inches(10.5, 4.4)
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.25])
    _draw_cost(figure, left, fit)
    _draw_data(right, fit, series)
    count = plural(len(fit.points), "stationary point")
    figure.suptitle(printable(f"{name}: {fit.name}, {count} ({fit.evidence})"), parse_math=False)
    figure.legend(loc="outside lower center", ncols=8, frameon=False)


def _draw_cost(figure: "Figure", axes: "Axes", fit: Fit) -> None:
    p, total = fit.order[0], sum(fit.order)
    # Of more than two parameters, ARMA shows its γ and LTI its first α.
    shown = list(range(p, total) if total > max(2, p) else range(total))[:2]
    centre = fit.best or next(iter(fit.points), None)
    base = centre.parameters if centre else np.zeros(total)
    spans = [_span(fit, index, base) for index in shown]
    names = [fit.parameter_names[index] for index in shown]
    is_slice = total > 2 and (fit.model == "LTI" or total - p > 2)
    title = "cost" if len(shown) == total else "cost at the best α"
    if fit.model == "ARMA" and p == total > 2:
        title = "cost, the other α at their best"
    axes.set_title("cost in a slice; the points are projected" if is_slice else title)
    axes.set_xlabel(names[0])
    axes.set_xlim(*spans[0])
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if len(shown) == 1:
        low, high = spans[0]
        # The cost changes fastest at the ends, where the stationary points crowd.
        x = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, _CURVE_POINTS))) / 2
        x = np.union1d(x, np.clip([point.parameters[shown[0]] for point in fit.points], low, high))
        costs = cost_grid(fit, base, {shown[0]: x})
        axes.plot(x, costs, color=_BLUE)
        if costs.max() > 100 * costs.min() > 0:
            axes.set_yscale("log")
        axes.set_ylabel("cost")
        axes.grid(color="0.92")
    else:
        size = int(np.clip(np.sqrt(_GRID_WORK / fit.series.size), _LEAST_GRID_POINTS, _GRID_POINTS))
        size = _GRID_POINTS if fit.model == "ARMA" and shown[0] < p else size
        x, y = (np.linspace(*span, size) for span in spans)
        costs = cost_grid(fit, base, {shown[0]: x, shown[1]: y}).T
        if fit.model == "ARMA" and total - p == 2:
            axes.plot([-2, 0, 2, -2], [1, -1, 1, 1], color="black", linewidth=1)
            _contours(figure, axes, x, y, costs, np.abs(x) <= 1 + y[:, None])
            axes.fill([-2, 0, 2, 2, -2], [1, -1, 1, -1, -1], color="white", zorder=1.9)
        else:
            _contours(figure, axes, x, y, costs, np.isfinite(costs))
        axes.set_ylabel(names[1])
    _draw_points(axes, fit, shown, spans)


def _span(fit: Fit, index: int, base: Array) -> tuple[float, float]:
    """The admissible range of a γ; for an α, a range that holds the points that matter."""
    p, total = fit.order[0], sum(fit.order)
    if index >= p:
        reach = 2.0 if total - p > 1 and index == p else 1.0
        if total - p > 2:
            reach = max([reach, *(1.1 * abs(point.parameters[index]) for point in fit.points)])
        return -reach, reach
    values = np.abs([point.parameters[index] for point in fit.points])
    if fit.model == "ARMA":
        inside = [np.all(np.abs(point.parameters[p:]) < 1) for point in fit.points]
        values = values[np.array(inside, dtype=bool)]
    values = np.r_[values[values <= max(_FAR, 2 * abs(base[index]))], abs(base[index])]
    least = 2.0 if p > 1 and index == 0 else 1.0
    reach = least if values.max() <= least else 1.08 * values.max()
    return -reach, reach


def _contours(figure: "Figure", axes: "Axes", x: Array, y: Array, z: Array, used: Array) -> None:
    # Levels at quantiles, denser low down, show the valleys whatever the range of the cost.
    shares = np.linspace(0, 1, _LEVELS + 1) ** 1.8
    levels = np.unique(np.quantile(z[used], shares)) if used.any() else np.zeros(0)
    if len(levels) > 2:
        norm = BoundaryNorm(levels, 256)
        z = np.clip(z, levels[0], levels[-1])
        filled = axes.contourf(x, y, z, levels, cmap="Blues_r", norm=norm, alpha=0.85)
        axes.contour(x, y, z, levels[1:-1], colors="0.25", linewidths=0.4, zorder=1.5)
        figure.colorbar(filled, ax=axes, format=FormatStrFormatter("%.4g"))


def _draw_points(
    axes: "Axes", fit: Fit, shown: list[int], spans: list[tuple[float, float]]
) -> None:
    layers: dict[str, list[Any]] = {
        kind: [point for point in fit.points if point.kind is kind and point is not fit.best]
        for kind in Kind
    }
    layers |= {"best": [fit.best] * bool(fit.best), "boundary": [fit.boundary] * bool(fit.boundary)}
    low, high = np.transpose(spans) * (1 + 1e-9)
    hidden = 0
    for label, style in _STYLES.items():
        places = np.reshape([each.parameters[shown] for each in layers[label]], (-1, len(shown)))
        seen = np.all((low <= places) & (places <= high), axis=1)
        hidden += int(np.sum(~seen)) * (label != "boundary")
        if seen.any():
            places = np.c_[places, [each.cost for each in layers[label]]][seen]
            axes.plot(
                places[:, 0],
                places[:, 1],
                **style,
                markeredgecolor="black",
                markeredgewidth=0.6,
                linestyle="none",
                clip_on=False,
                zorder=3,
                label=label,
            )
    if hidden:
        axes.set_xlabel(f"{axes.get_xlabel()}  ({plural(hidden, 'point')} out of view)")


def _draw_data(axes: "Axes", fit: Fit, series: Column) -> None:
    count = len(fit.series)
    times = np.array(series.times or range(1, count + 1))[-_MOST_VALUES:]
    marker = "o" if count <= 60 else ""
    data = fit.series[-_MOST_VALUES:] + fit.mean
    axes.plot(times, data, color="0.45", linewidth=1.2, marker=marker, markersize=4, label="data")
    title = "data; there is no admissible local minimum"
    if fit.fitted is not None:
        fitted = fit.fitted[-_MOST_VALUES:] + fit.mean
        axes.plot(times, fitted, color=_RED, linewidth=1.3 if marker else 0.8, label="fit")
        title = "data and one-step predictions" if fit.model == "ARMA" else "data and fit"
    axes.set_title(title + f" (the last {_MOST_VALUES:,})" * (count > _MOST_VALUES))
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlabel(printable((series.time_name if series.times else "") or "k"), parse_math=False)
    axes.set_ylabel(printable(series.name), parse_math=False)
    axes.grid(color="0.92")
