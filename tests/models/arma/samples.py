"""Series for the ARMA tests, and the cost by its definition, with dense matrices."""

import numpy as np
import scipy.optimize
from scipy.signal import lfilter

from tests.io.samples import EXAMPLES

SUNSPOTS = np.loadtxt(EXAMPLES / "sunspots.csv", delimiter=",", skiprows=1, dtype=str)[:, 1]


def noise(length, seed=0):
    return np.random.default_rng(seed).standard_normal(length)


def simulated(length, alpha=(-0.7,), gamma=(0.4,), seed=0):
    return lfilter([1, *gamma], [1, *alpha], noise(length, seed))


def band(coefficients, rows):
    order = len(coefficients)
    return sum(c * np.eye(rows, rows + order, order - i) for i, c in enumerate([1, *coefficients]))


def dense_errors(y, p, parameters):
    rows = len(y) - p
    return np.linalg.pinv(band(parameters[p:], rows)) @ band(parameters[:p], rows) @ y


def dense_cost(y, p, parameters):
    rows = len(y) - p
    right, moving = band(parameters[:p], rows) @ y, band(parameters[p:], rows)
    return right @ np.linalg.solve(moving @ moving.T, right)


def from_cube(cube):
    """The polynomial of degree up to 3 with these reflection coefficients."""
    a, b, c = (*cube, 0, 0, 0)[:3]
    return [a * (1 + b) + b * c, b + c * a * (1 + b), c][: len(cube)]


def lowest_by_descent(y, p, q, starts, seed=0):
    """The least cost that a local optimizer finds in the closure of the admissible models."""
    scale = y @ y

    def cost(cube):
        return dense_cost(y, p, from_cube(cube[:p]) + from_cube(cube[p:])) / scale

    cubes = np.random.default_rng(seed).uniform(-1, 1, (starts, p + q))
    bounds = [(-1, 1)] * (p + q)
    return scale * min(
        scipy.optimize.minimize(cost, x, bounds=bounds, tol=1e-12).fun for x in cubes
    )


def table(fit, inside=False):
    """A row for each point, its parameters and then its cost; `inside` keeps |γ| < 1."""
    points = [each for each in fit.points if not inside or abs(each.parameters[-1]) < 1]
    return np.array([[*each.parameters, each.cost] for each in points])


def kinds(fit):
    return [str(point.kind) for point in fit.points]
