"""The least ARMA cost with a zero of the AR polynomial on the unit circle, in floating point.

It matters when the cheapest model is not stable, as on a series with a trend: the admissible
models then do best towards this part of their boundary.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import convolution_matrix
from scipy.optimize import minimize

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.progress import stage
from rmeptk.models.arma.cost import (
    cost_factor,
    from_reflections,
    pulled_inside,
    stability_margin,
    to_reflections,
)
from rmeptk.models.findings import Candidate
from rmeptk.models.series import Series, lagged

# Angles at which a pair of zeros on the circle is tried, for each order of the AR part.
_ANGLES_PER_ORDER = 16
# Rounding may move a double zero this far off the unit circle.
_ON_CIRCLE = 1e-7


def minima_on_ar_boundary(series: Series, p: int, starts: Sequence[Array]) -> list[Candidate]:
    """Descend along the boundary from each start, an array of parameters whose γ is invertible.

    The cheapest result comes first. Its other AR zeros may lie anywhere.
    """
    # A zero at 1 annuls the mean, which could only drown the rest in rounding errors.
    rows, centered = lagged(series.values, p), lagged(series.less_mean().values, p)
    found = []
    with stage("searching the boundary", len(starts)) as advance:
        for start in starts:
            gamma = start[p:]
            reflections = to_reflections(pulled_inside(gamma, 1 - 1e-6))
            found.append(_descend(centered, reflections, 0, False))
            found.append(_descend(rows, reflections, np.pi, False))
            if p > 1:
                factor = cost_factor(rows / np.abs(rows).max(), gamma)
                angles = np.r_[
                    np.linspace(0, np.pi, _ANGLES_PER_ORDER * p),
                    np.abs(np.angle(np.roots(np.r_[1.0, start[:p]]))),
                ]
                best = min(angles, key=lambda angle: _constrained(factor, angle, True)[1])
                found.append(_descend(rows, reflections, best, True))
            advance(1)
    return sorted(found, key=lambda each: each.cost)


def is_limit_of_stable(model: Candidate, p: int) -> bool:
    """Whether no AR zero lies outside the unit circle."""
    return stability_margin(model.point.parameters[:p]) > -_ON_CIRCLE


def _constrained(factor: Array, angle: float, pair: bool) -> tuple[Array, float]:
    """The best α with the zero exp(i·angle), or that pair, and its cost ‖factor·(1, α)‖²."""
    known = [1, -2 * np.cos(angle), 1] if pair else [1, -np.cos(angle)]
    multiples = convolution_matrix(known, factor.shape[1] - len(known) + 1)
    system = factor @ multiples
    rest = np.r_[1.0, np.linalg.lstsq(system[:, 1:], -system[:, 0])[0]]
    return (multiples @ rest)[1:], float(np.sum((system @ rest) ** 2))


def _descend(rows: Array, reflections: Array, angle: float, pair: bool) -> Candidate:
    q, scale = len(reflections), float(np.abs(rows).max()) or 1.0
    rows = rows / scale

    def model(x: Array) -> tuple[Array, float]:
        gamma = from_reflections(np.cos(x[:q]))[0]
        alpha, cost = _constrained(cost_factor(rows, gamma), x[q] if pair else angle, pair)
        return np.r_[alpha, gamma], cost

    x = np.r_[np.arccos(reflections), [angle] if pair else []]
    if len(x):
        first = model(x)[1] or 1.0
        simplex = np.vstack([x, x + 0.05 * np.eye(len(x))])
        options = {"xatol": 1e-7, "fatol": 1e-12, "initial_simplex": simplex}
        x = minimize(lambda x: model(x)[1] / first, x, method="Nelder-Mead", options=options).x
    parameters, cost = model(x)
    # No cost is claimed that rounding the values alone could explain.
    noise = rows.shape[1] * (EPS * (1 + float(np.abs(parameters).sum()))) ** 2
    return Candidate(parameters.tolist(), max(cost, noise) * scale**2, admissible=False)
