"""The picture of a fit's cost, with its stationary points."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, LogNorm, Normalize
from matplotlib.ticker import MaxNLocator

from rmeptk.base.arrays import Array
from rmeptk.models.fits import Fit, Kind
from rmeptk.models.landscape import cost_grid
from rmeptk.models.prediction import poles_of
from rmeptk.results import plural

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, _ORANGE, RED, _PINK = "#0072B2", "#E69F00", "#D55E00", "#CC79A7"
_STYLES: dict[str, dict[str, Any]] = {
    Kind.SADDLE: {"marker": "X", "color": _ORANGE, "markersize": 8},
    Kind.MAXIMUM: {"marker": "^", "color": _PINK, "markersize": 8},
    Kind.DEGENERATE: {"marker": "D", "color": "0.6", "markersize": 7},
    Kind.MINIMUM: {"marker": "o", "color": RED, "markersize": 7},
    "boundary": {"marker": "s", "color": "white", "markersize": 7},
    "best": {"marker": "*", "color": RED, "markersize": 16},
}
_CURVE_POINTS, _GRID_POINTS, _LEAST_GRID_POINTS, _LEVELS = 401, 81, 21, 14
# The grid coarsens so that it filters at most this many values.
_GRID_WORK = 3e7
# LTI points further out than this, and than twice the best, would shrink the rest to a blot.
_FAR, _FAR_ZERO = 3.0, 2.0
# The valleys of the LTI cost are about 1/N wide, so on a longer series a grid misses them.
_LONGEST_LTI = 40
# The grid also passes through so many of the cheapest points.
_POINTS_ON_GRID = 12


def draw_cost(figure: "Figure", axes: "Axes", fit: Fit) -> None:
    """Draw the cost's landscape, or where that would mislead, the zeros of each point."""
    if _has_landscape(fit):
        _draw_landscape(figure, axes, fit)
    else:
        _draw_zeros(figure, axes, fit)


def _has_landscape(fit: Fit) -> bool:
    """Whether a curve or contours can show the cost, with each point at its own height."""
    if fit.model == "ARMA":
        return fit.order[1] <= 2
    return fit.order[0] == 1 or (fit.order[0] == 2 and len(fit.series) <= _LONGEST_LTI)


def _draw_zeros(figure: "Figure", axes: "Axes", fit: Fit) -> None:
    """Each point as the poles of its LTI model or the zeros of its MA part, coloured by cost."""
    first = fit.order[0] if fit.model == "ARMA" else 0
    layers = {label: models for label, models in _layers(fit).items() if models}
    costs = [model.cost for models in layers.values() for model in models] or [0.0]
    least, most = min(costs), max(costs)
    norm = LogNorm(least, most) if least else Normalize(least, most)
    extent, hidden = 1.0, 0
    for label, models in layers.items():
        models = sorted(models, key=lambda model: -model.cost)  # the cheapest on top
        zeros = np.array([poles_of(model.parameters[first:]) for model in models])
        values = np.repeat([model.cost for model in models], zeros.shape[1])
        seen = np.abs(zeros.ravel()) <= (np.inf if label == "best" else _FAR_ZERO)
        hidden += int(np.sum(~seen))
        zeros, style = zeros.ravel()[seen], _STYLES[label]
        extent = float(np.abs(zeros).max(initial=extent))
        look = {"marker": style["marker"], "edgecolors": "black", "linewidths": 0.6}
        size = style["markersize"] ** 2
        axes.scatter(
            zeros.real, zeros.imag, size, values[seen], cmap="Blues_r", norm=norm, zorder=3, **look
        )
        axes.scatter([], [], size, "white", label=label, **look)
    if most > least:
        ticks = np.geomspace(least, most, 6) if least else np.linspace(least, most, 6)
        _colour_bar(figure, axes, ScalarMappable(norm, "Blues_r"), ticks)
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, _CURVE_POINTS))
    axes.plot(circle.real, circle.imag, color="0.5", linewidth=0.8)
    limits = (-1.1 * extent, 1.1 * extent)
    axes.set(xlim=limits, ylim=limits, aspect="equal", ylabel="imaginary part")
    axes.set_xlabel(f"real part  ({hidden:,} out of view)" if hidden else "real part")
    axes.set_title("MA zeros of each point" if fit.model == "ARMA" else "poles of each point")
    axes.grid(color="0.92")


def _draw_landscape(figure: "Figure", axes: "Axes", fit: Fit) -> None:
    p, total = fit.order[0], sum(fit.order)
    # Of more than two parameters, ARMA shows its γ and AR its first α.
    shown = list(range(p, total) if total > max(2, p) else range(total))[:2]
    centre = fit.best or next(iter(fit.points), None)
    base = centre.parameters if centre else np.zeros(total)
    spans = [_span(fit, index, base) for index in shown]
    names = [fit.parameter_names[index] for index in shown]
    title = "cost" if len(shown) == total else "cost at the best α"
    axes.set_title("cost, the other α at their best" if p == total > 2 else title)
    axes.set_xlabel(names[0])
    axes.set_xlim(*spans[0])
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if len(shown) == 1:
        low, high = spans[0]
        # The cost changes fastest at the ends, where the stationary points crowd.
        x = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, _CURVE_POINTS))) / 2
        x = np.union1d(x, np.clip([point.parameters[shown[0]] for point in fit.points], low, high))
        costs = cost_grid(fit, base, {shown[0]: x})
        axes.plot(x, costs, color=BLUE)
        if costs.max() > 100 * costs.min() > 0:
            axes.set_yscale("log")
        axes.set_ylabel("cost")
        axes.grid(color="0.92")
    else:
        size = int(np.clip(np.sqrt(_GRID_WORK / fit.series.size), _LEAST_GRID_POINTS, _GRID_POINTS))
        size = _GRID_POINTS if fit.model == "ARMA" and shown[0] < p else size
        models: list[Any] = [*fit.points[:_POINTS_ON_GRID], *filter(None, [fit.boundary])]
        x, y = (
            np.union1d(np.linspace(*span, size), np.clip([m.parameters[i] for m in models], *span))
            for i, span in zip(shown, spans, strict=True)
        )
        costs = cost_grid(fit, base, {shown[0]: x, shown[1]: y}).T
        if fit.model == "ARMA" and total - p == 2:
            axes.plot([-2, 0, 2, -2], [1, -1, 1, 1], color="black", linewidth=1)
            _contours(figure, axes, x, y, costs, np.abs(x) <= 1 + y[:, None] + 1e-12)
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
        _colour_bar(figure, axes, filled, levels[:: 2 if len(levels) % 2 else 1])


def _colour_bar(figure: "Figure", axes: "Axes", colours: ScalarMappable, ticks: Array) -> None:
    """A scale of the cost, with the digits that tell its ticks apart."""
    digits = next((d for d in range(4, 9) if len({f"{x:.{d}g}" for x in ticks}) == len(ticks)), 9)
    bar = figure.colorbar(colours, ax=axes, ticks=ticks, format=f"%.{digits}g")
    bar.minorticks_off()
    bar.ax.set_title("cost", fontsize="medium")


def _layers(fit: Fit) -> dict[str, list[Any]]:
    """The models that each of the `_STYLES` draws."""
    others = [point for point in fit.points if point is not fit.best]
    layers: dict[str, list[Any]] = {
        label: [point for point in others if point.kind == label] for label in _STYLES
    }
    layers["best"] = [fit.best] if fit.best else []
    layers["boundary"] = list(filter(None, [fit.boundary, fit.stable_boundary]))
    return layers


def _draw_points(
    axes: "Axes", fit: Fit, shown: list[int], spans: list[tuple[float, float]]
) -> None:
    layers = _layers(fit)
    low, high = np.transpose(spans) * (1 + 1e-9)
    hidden = 0
    for label, style in _STYLES.items():
        places = np.reshape([each.parameters[shown] for each in layers[label]], (-1, len(shown)))
        seen = np.all((low <= places) & (places <= high), axis=1)
        if label != "boundary":
            hidden += int(np.sum(~seen))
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
