"""The real curves det W(λ, μ) = 0, with their critical points."""

from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import Array
from rmeptk.base.names import own_names, printable
from rmeptk.drivers.critical.result import CROSSING, TURNING, UNDECIDED, CriticalPoints
from rmeptk.problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The window holds this many real points, those nearest to the origin.
_SHOWN = 40
# Its margin on each side, as a share of its width.
_MARGIN = 0.25
# The lines of the grid in each direction.
_GRID = 300
# Relative to the window, an eigenvalue with a smaller imaginary part is drawn.
_NEARLY_REAL = 1e-6
# Relative to the typical point, one with a smaller imaginary part is marked.
_ROUNDING = 1e-10
_STYLES: dict[str, dict[str, Any]] = {
    TURNING: {"marker": "o", "color": "#D55E00", "label": "turning point"},
    CROSSING: {"marker": "s", "color": "#009E73", "label": "crossing", "fillstyle": "none"},
    UNDECIDED: {"marker": "^", "color": "0.3", "label": "undecided", "fillstyle": "none"},
}


def draw_critical_points(figure: "Figure", W: Problem, found: CriticalPoints, name: str) -> None:
    """Draw the curves around the real points; `name` is that of the problem."""
    every = np.concatenate([found.eigenvalues, found.undecided])
    kinds = np.array([*found.kinds, *[UNDECIDED] * len(found.undecided)], dtype=str)
    real = np.all(np.abs(every.imag) <= _ROUNDING * _typical_sizes(every), axis=1)
    points, kinds = every[real].real, kinds[real]
    low, high = _window(
        points
        if len(points)
        else np.concatenate([every.real - every.imag, every.real + every.imag])
    )
    axes = figure.add_subplot()
    curves = np.concatenate([_curve_points(W, low, high, along) for along in (0, 1)])
    axes.plot(*curves.T, ".", color="#0072B2", markersize=1.5, rasterized=True)
    inside = np.all((low <= points) & (points <= high), axis=1)
    for kind, style in _STYLES.items():
        if (chosen := inside & (kinds == kind)).any():
            axes.plot(*points[chosen].T, linestyle="none", markersize=7, **style)
    labels = own_names(W.parameters) or ("λ", "μ")
    axes.set_xlabel(labels[0], parse_math=False)
    axes.set_ylabel(labels[1], parse_math=False)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.grid(color="0.92")
    share = f"{inside.sum():,} of " * (not inside.all())
    axes.set_title(
        printable(f"{name}: {share}{len(points):,} real critical points"), parse_math=False
    )
    if inside.any():
        figure.legend(loc="outside lower center", ncols=len(_STYLES), frameon=False)


def _typical_sizes(points: Array) -> Array:
    """For each parameter, the median of the sizes that are not zero; 1 if there is none."""
    sizes = (column[column > 0] for column in np.abs(points).T)
    return np.array([np.median(each) if len(each) else 1 for each in sizes])


def _window(points: Array) -> tuple[Array, Array]:
    """The corners of a box around the points, or around those that are nearest to the origin."""
    if not len(points):
        points = np.array([[-2.0, -2.0], [2.0, 2.0]])
    distances = (np.abs(points) / _typical_sizes(points)).max(axis=1)
    points = points[np.argsort(distances)[:_SHOWN]]
    low, high = points.min(axis=0), points.max(axis=0)
    size = np.abs(points).max(axis=0)
    width = np.where(high - low > 1e-6 * size, high - low, np.where(size > 0, 4 * size, 4))
    return low - _MARGIN * width, high + _MARGIN * width


def _curve_points(W: Problem, low: Array, high: Array, along: int) -> Array:
    """The real eigenvalues in one parameter, for each value of a grid in the parameter `along`."""
    other = 1 - along
    degree, n = int(W.exponents[:, other].max()), W.n
    points = [np.empty((0, 2))]
    for value in np.linspace(low[along], high[along], _GRID) if degree else ():
        terms = np.zeros((degree + 1, n, n), W.stack.dtype)
        np.add.at(
            terms, W.exponents[:, other], value ** W.exponents[:, along, None, None] * W.stack
        )
        roots = _polynomial_eigenvalues(terms, max(abs(low[other]), abs(high[other])))
        roots = roots[np.abs(roots.imag) < _NEARLY_REAL * (high - low)[other]].real
        points.append(np.insert(roots[:, None], along, value, axis=1))
    return np.concatenate(points)


def _polynomial_eigenvalues(terms: Array, size: float) -> Array:
    """Of Σ zʲ·terms[j], by a companion pencil that is scaled for |z| near `size`."""
    degree, n = len(terms) - 1, terms.shape[1]
    with np.errstate(all="ignore"):
        terms = terms * size ** np.arange(degree + 1)[:, None, None]
        terms /= np.abs(terms).max(axis=(0, 2), keepdims=True)
        if not np.isfinite(terms).all():
            return np.empty(0)
        A, B = np.eye(degree * n, k=n, dtype=terms.dtype), np.eye(degree * n, dtype=terms.dtype)
        A[-n:], B[-n:, -n:] = -np.hstack(list(terms[:-1])), terms[-1]
        return np.asarray(size * scipy.linalg.eigvals(A, B))
