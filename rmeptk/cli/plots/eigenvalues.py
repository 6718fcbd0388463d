"""Pictures of eigenvalues: one complex plane for each component."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.names import own_names, printable
from rmeptk.results import Report, Status, plural

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_PANELS = 12
_PANEL_INCHES = 3.8
# Past this ratio of the largest size to the median, linear axes would show one blot.
_WIDE_RANGE = 30
# Past this many points, markers shrink, and vector formats hold them as one image.
_CROWD = 150
_HUGE_CROWD = 5_000

# Okabe and Ito's colours, which the colour-blind can tell apart; each has its own marker too.
_BLUE, _ORANGE, _RED, _GREEN, _PINK = "#0072B2", "#E69F00", "#D55E00", "#009E73", "#CC79A7"
_STATUS_STYLES: dict[Status, dict[str, Any]] = {
    Status.CORRECT: {"marker": "o", "color": _GREEN, "markersize": 4.5},
    Status.INACCURATE: {"marker": "+", "color": _ORANGE, "markersize": 9},
    Status.DUPLICATE: {"marker": "s", "color": _PINK, "markersize": 10, "fillstyle": "none"},
    Status.SPURIOUS: {"marker": "x", "color": _RED, "markersize": 8},
    Status.UNDECIDED: {"marker": "^", "color": "0.4", "markersize": 6},
}


class _Layer(NamedTuple):
    label: str
    points: Array
    style: dict[str, Any]


def draw_eigenvalues(
    figure: "Figure", eigenvalues: Array, name: str, parameters: Sequence[str] = ()
) -> None:
    """Draw (N, k) eigenvalues, the real ones apart; `name` is that of the problem."""
    real = ~eigenvalues.imag.any(axis=1)
    layers = [
        _Layer("complex", eigenvalues[~real], {"marker": "o", "color": _BLUE, "markersize": 5}),
        _Layer("real", eigenvalues[real], {"marker": "D", "color": _RED, "markersize": 5}),
    ]
    _draw(figure, layers, f"{name}: {plural(len(eigenvalues), 'eigenvalue')}", parameters)


def draw_report(
    figure: "Figure", report: Report, name: str, parameters: Sequence[str] = ()
) -> None:
    """Draw the claims by their status, and the missing eigenvalues."""
    statuses = np.array(report.statuses, dtype=str)
    layers = [
        _Layer(status, report.claimed[statuses == status], style)
        for status, style in _STATUS_STYLES.items()
    ]
    ring = {"marker": "o", "color": _BLUE, "markersize": 9, "fillstyle": "none"}
    layers.append(_Layer("missing", report.missing, ring))
    _draw(figure, layers, f"{name}: {report.verdict} ({report.evidence})", parameters)


def _draw(figure: "Figure", layers: list[_Layer], title: str, parameters: Sequence[str]) -> None:
    everything = np.concatenate([layer.points for layer in layers])
    k, names = everything.shape[1], own_names(parameters)
    panels = min(k, _MAX_PANELS)
    rows = math.ceil(panels / (3 if panels <= 9 else 4))
    columns = math.ceil(panels / rows)
    figure.set_size_inches(max(5.5, _PANEL_INCHES * columns + 0.4), _PANEL_INCHES * rows + 0.6)
    for index in range(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        _set_scales(axes, everything[:, index])
        for layer in layers:
            _draw_layer(axes, layer, index)
        label = names[index] if names else rf"$\lambda_{{{index + 1}}}$"
        axes.set_xlabel(f"Re {label}", parse_math=not names)
        axes.set_ylabel(f"Im {label}", parse_math=not names)
        axes.grid(color="0.92")
    cut = f" (the first {panels} of {k} components)" * (panels < k)
    figure.suptitle(printable(title + cut), parse_math=False)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        across = min(len(handles), 2 * columns + 1)
        figure.legend(handles, labels, loc="outside lower center", ncols=across, frameon=False)


def _draw_layer(axes: "Axes", layer: _Layer, index: int) -> None:
    count = len(layer.points)
    if count:
        shrink = max(0.2, min(1, (_CROWD / count) ** 0.3))
        axes.plot(
            layer.points[:, index].real,
            layer.points[:, index].imag,
            **{**layer.style, "markersize": layer.style["markersize"] * shrink},
            markeredgewidth=1.3 * shrink**2,
            linestyle="none",
            label=f"{count:,} {layer.label}",
            rasterized=count > _HUGE_CROWD,
        )


def _set_scales(axes: "Axes", values: Array) -> None:
    """Equal linear scales, or for a wide range, scales that are logarithmic away from zero."""
    sizes = np.maximum(abs(values.real), abs(values.imag))
    sizes = sizes[sizes > sizes.max(initial=0) * 1e-12]  # the rest is zero to the eye
    if not len(sizes) or sizes.max() / _WIDE_RANGE <= np.median(sizes):
        axes.set_aspect("equal", adjustable="datalim")
        return
    from matplotlib.ticker import FixedLocator, NullLocator

    low, high = math.floor(np.log10(np.median(sizes)) + 0.5), math.floor(np.log10(sizes.max()))
    powers = 10.0 ** np.arange(low, high + 1, math.ceil((high - low + 1) / 3))
    axes.set_xscale("asinh", linear_width=10.0**low / 2)
    axes.set_yscale("asinh", linear_width=10.0**low / 2)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(FixedLocator([*-powers, 0, *powers]))
        axis.set_minor_locator(NullLocator())
