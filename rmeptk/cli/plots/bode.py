"""The picture of a reduction: the Bode magnitudes of the system, its models and their errors."""

from typing import TYPE_CHECKING, Any

import numpy as np
from flint import acb, acb_poly

from rmeptk.base.arrays import Array
from rmeptk.base.names import printable
from rmeptk.base.precision import precision
from rmeptk.cli.plots.cost import BLUE, RED
from rmeptk.models.h2.realization import realize
from rmeptk.models.h2.reduction import Reduction
from rmeptk.models.h2.transfer import highest_first
from rmeptk.results import plural

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FREQUENCIES = 600
# So many of the next best models are drawn.
_RIVALS = 4
# Decibels below the peak that are in view; a steep roll-off would flatten the rest.
_DEPTH, _MARGIN = 100, 3


def draw_reduction(figure: "Figure", reduction: Reduction, name: str) -> None:
    """Draw the gains and the errors side by side; `name` is that of the file, if any."""
    figure.set_size_inches(10.5, 4.4)
    gains, errors = figure.subplots(1, 2, sharex=True)
    models = reduction.models[: 1 + _RIVALS]
    assert reduction._workings is not None
    plant = reduction._workings.plant
    realization = realize(plant.continuous)
    poles = [realization.poles * 2.0**realization.exponent]
    if plant.discrete:
        # In continuous time, the frequency ω is tan(ω/2), and the pole z is (z − 1)/(z + 1).
        poles += [(each.poles - 1) / (each.poles + 1) for each in models]
        omega = 2 * np.arctan(_frequencies(poles))
        points = np.exp(1j * omega)
    else:
        omega = _frequencies([*poles, *(each.poles for each in models)])
        points = 1j * omega
    # At a high order, the rounded coefficients are those of another system.
    b, a = map(highest_first, plant.given)
    full = _response(b, a, points, realization.bits)
    gains.semilogx(omega, _decibels(full), color="0.2", linewidth=2.2, label="system")
    rivals = "the other model" if len(models) == 2 else f"the next {len(models) - 1} models"
    for place, model in enumerate(models):
        look: dict[str, Any] = {"color": RED, "linewidth": 1.7, "zorder": 3}
        label = f"best model, H2 error {model.error:.4g}"
        if place:
            look = {"color": BLUE, "linewidth": 0.9, "linestyle": "--"}
            label = f"{rivals}, from {model.error:.4g}" if place == 1 else ""
        reduced = _response(model.numerator, model.denominator, points, realization.bits)
        gains.semilogx(omega, _decibels(reduced), label=label, **look)
        errors.semilogx(omega, _decibels(full - reduced), **look)
    unit = "sample" if plant.discrete else "s"
    for axes, title in ((gains, "gain"), (errors, "error: system less model")):
        low, high = np.nan_to_num(axes.dataLim.intervaly, posinf=0, neginf=0)  # if it is empty
        axes.set(title=title, xlabel=f"frequency (rad/{unit})", ylabel="magnitude (dB)")
        axes.set(xlim=omega[[0, -1]], ylim=(max(low, high - _DEPTH) - _MARGIN, high + _MARGIN))
        axes.grid(color="0.92")
    title = (
        f"order {len(reduction.denominator) - 1} to {reduction.order}, "
        f"{plural(len(reduction.models), 'stable stationary model')} ({reduction.evidence})"
    )
    figure.suptitle(printable(f"{name}: {title}" if name else title), parse_math=False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)


def _frequencies(poles: list[Array]) -> Array:
    """From a decade below the slowest pole to one above the fastest, and through each peak."""
    every = np.concatenate(poles)
    sizes = np.abs(every[every != 0])
    grid = np.geomspace(sizes.min() / 10, sizes.max() * 10, _FREQUENCIES)
    peaks = np.ravel(every.imag + np.outer(np.linspace(-3, 3, 13), every.real))
    return np.union1d(grid, peaks[peaks > grid[0]])


def _response(numerator: Any, denominator: Any, points: Array, bits: int) -> Array:
    with precision(bits):
        top, below = (acb_poly(list(each)[::-1]) for each in (numerator, denominator))
        return np.array([complex(top(z) / below(z)) for z in map(acb, points.tolist())])


def _decibels(response: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(np.abs(response)))
