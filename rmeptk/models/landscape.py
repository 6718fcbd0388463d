"""The cost of a fitted model away from its stationary points, for pictures."""

from itertools import product

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import EPS, Array
from rmeptk.models.arma.cost import cost_factor
from rmeptk.models.fits import Fit
from rmeptk.models.series import lagged


def cost_grid(fit: Fit, base: Array, axes: dict[int, Array]) -> Array:
    """The cost as the parameters with these indices run over these values.

    The other γ of an ARMA model, and the other α of an LTI model, are those of `base`. The other
    α of an ARMA model are the best. The result has a dimension for each axis, in the order of
    their indices.
    """
    axes = dict(sorted(axes.items()))
    shape = [len(values) for values in axes.values()]
    p, scale = fit.order[0], np.abs(fit.series).max()
    rows = lagged(fit.series / scale, p)
    if fit.model == "LTI":
        points = _varied(base, axes)
        costs = [_cost(np.r_[1.0, alpha] @ rows, alpha) for alpha in points]
        return np.reshape(np.multiply(costs, scale**2), shape)
    held = [0, *(index + 1 for index in axes if index < p)]
    free = [index for index in range(1, p + 1) if index not in held]
    alphas = np.array([(1.0, *each) for each in product(*(axes[i - 1] for i in held[1:]))])
    gammas = _varied(base[p:], {index - p: axes[index] for index in axes if index >= p})
    columns = []
    for gamma in gammas:
        inside, gain = _invertible(gamma)
        factor = cost_factor(rows[free + held], inside)[len(free) :, len(free) :]
        columns.append(np.sum((alphas @ factor.T) ** 2, axis=1) / gain)
    return np.reshape(np.multiply(columns, scale**2).T, shape)


def _varied(base: Array, axes: dict[int, Array]) -> Array:
    combinations = np.array(list(product(*axes.values())))
    points = np.tile(base, (len(combinations), 1))
    points[:, list(axes)] = combinations
    return points


def _invertible(gamma: Array) -> tuple[Array, float]:
    """Mirroring a zero z into the unit disk multiplies the cost by |z|², the gain."""
    zeros = np.roots(np.r_[1.0, gamma])
    outside = np.abs(zeros) > 1
    if not outside.any():
        return gamma, 1.0
    gain = float(np.prod(np.abs(zeros[outside]) ** 2))
    zeros[outside] = 1 / zeros[outside]
    return np.poly(zeros).real[1:], gain


def _cost(right: Array, band: Array) -> float:
    """rᵀ(TTᵀ)⁻¹r, for the band matrix T whose rows hold (1, band); a picture needs few digits."""
    row = np.r_[1.0, band]
    diagonals = np.correlate(row, row, "full")[len(band) :][: len(right)]
    diagonals[0] *= 1 + 16 * len(row) * EPS  # rounding must not make it indefinite
    factor = scipy.linalg.lapack.dpbtrf(np.tile(diagonals[:, None], len(right)), lower=1)[0]
    return float(right @ scipy.linalg.lapack.dpbtrs(factor, right, lower=1)[0])
