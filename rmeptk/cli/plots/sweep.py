"""The dispersion diagram of a sweep: the real and imaginary part of each component."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.names import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rmeptk.drivers.sweeps.curves import Curves

_MOST_COMPONENTS = 4
# A point is on an axis if its other part is below this share of it: a weakly damped wave is too.
_ON_AXIS = 0.05
# A panel leaves out what is this many times the size of most of its points.
_OUTLIER = 2


def draw_curves(
    figure: "Figure", curves: "Curves", title: str, variable: str, names: Sequence[str]
) -> None:
    """Each branch in its colour where a component is nearly real or imaginary, and else in grey."""
    shown = names[:_MOST_COMPONENTS]
    figure.set_size_inches(9, 3.2 * len(shown) + 0.8)
    grid = figure.subplots(len(shown), 2, sharex=True, squeeze=False)
    is_complex = np.iscomplexobj(curves.values)
    abscissas, points = _broken_at_poles(curves)
    for j, (name, (left, right)) in enumerate(zip(shown, grid, strict=True)):
        z = points[:, :, j]
        for axes, label, part, other in (
            (left, "Re", z.real, z.imag),
            (right, "Im", z.imag, z.real),
        ):
            _draw_panel(axes, abscissas, part, np.abs(other) <= _ON_AXIS * np.abs(part))
            axes.set_ylabel(printable(f"{label} {name}"), parse_math=False)
    for axes in grid[-1]:
        axes.set_xlabel("step" if is_complex else printable(variable), parse_math=False)
    legend = "in colour where the other part is small"
    figure.suptitle(printable(f"{title}: {legend}"), parse_math=False)


def _broken_at_poles(curves: "Curves") -> tuple[Array, Array]:
    """The abscissas and the points, with a gap wherever a branch passes through infinity."""
    abscissas = np.arange(len(curves.values)) if np.iscomplexobj(curves.values) else curves.values
    steps = np.arange(len(abscissas))
    poles = [event for event in curves.events if event.kind == "pole"]
    steps = np.sort(np.concatenate([steps, [event.step for event in poles]])).astype(int)
    points = curves.eigenvalues[steps]
    for event in poles:  # the first copy of its step becomes the gap
        points[np.searchsorted(steps, event.step), list(event.branches)] = complex(np.nan, np.nan)
    return abscissas[steps], points


def _draw_panel(axes: "Axes", abscissas: Array, heights: Array, is_on_axis: Array) -> None:
    marker = "." if len(abscissas) < 30 else ""
    axes.plot(abscissas, heights, color="0.82", linewidth=0.6, marker=marker)
    strong = np.where(is_on_axis, heights, np.nan)
    strong = strong[:, is_on_axis.any(axis=0)]
    axes.plot(abscissas, strong, linewidth=1.4, marker=marker)
    axes.grid(color="0.94")
    chosen = strong if np.count_nonzero(np.nan_to_num(strong)) >= len(abscissas) else heights
    chosen = chosen[np.isfinite(chosen)]
    if chosen.any():
        chosen = chosen[np.abs(chosen) <= _OUTLIER * np.quantile(np.abs(chosen[chosen != 0]), 0.9)]
        margin = 0.05 * (np.ptp(chosen) or abs(chosen[0]) or 1)
        axes.set_ylim(chosen.min() - margin, chosen.max() + margin)
