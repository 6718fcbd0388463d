"""The lowest modes of an elliptic membrane and of an ellipsoid."""

import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from benchmarks import peer
from benchmarks.measure import in_fresh_process, in_units, right_values
from benchmarks.tables import Table
from examples.mathieu import mathieu_system
from examples.separable import ellipsoid, membrane
from rmeptk import System, lowest
from rmeptk.models import sturm_liouville

AXES = (1, 1.5, 2)


def ellipsoid_collocation(points: int) -> System:
    """f·F″ + f′·F′/2 + (λ + μt + ηt²)·F = 0 at Chebyshev points, with f = t(t − 1)(t − c)."""
    unit = chebyshev.chebpts2(points)
    weights = (-1.0) ** np.arange(points)
    weights[[0, -1]] /= 2
    derivative = weights / weights[:, None] / (unit[:, None] - unit + np.eye(points))
    derivative -= np.diag(derivative.sum(axis=1))
    given = ellipsoid(*AXES)
    f = np.polynomial.Polynomial.fromroots([0, *given[1]["interval"]])
    equations = []
    for each in given:
        a, b = each["interval"]
        t, first = a + (b - a) * (unit + 1) / 2, derivative * 2 / (b - a)
        operator = f(t)[:, None] * (first @ first) + f.deriv()(t)[:, None] / 2 * first
        kept = points - (each["ends"][1] == "dirichlet")
        equations.append([operator[:kept, :kept], *(np.diag(t[:kept] ** j) for j in range(3))])
    return System(equations)
