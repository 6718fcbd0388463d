"""The compiled kernel where it works and there is time for it, and NumPy otherwise."""

import sys
from enum import IntEnum
from typing import Any

import numpy as np

from rmeptk.base.progress import seconds_left
from rmeptk.errors import OutOfTimeError
from rmeptk.numeric.homotopy.system import System
from rmeptk.numeric.homotopy.tracker import Solver

# Neither can be interrupted, so each is begun only with several times its seconds left.
_TO_IMPORT, _TO_COMPILE = 2.0, 30.0
_KERNEL = "rmeptk.numeric.homotopy.kernel"


class Route(IntEnum):
    """How steps are computed. Ends are always found in double precision."""

    NUMPY = 0
    COMPILED = 1
    #: Compiled, with the first attempt at the long part of each path in single precision.
    SINGLE = 2


_REALS: dict[Route, type[np.floating[Any]]] = {Route.COMPILED: np.float64, Route.SINGLE: np.float32}
_ready: dict[Route, bool] = {}


def usable(wanted: Route) -> Route:
    """The best route up to `wanted` that this process can take."""
    best = Route.NUMPY
    for route in (Route.COMPILED, Route.SINGLE):
        if route > wanted or not _is_ready(route):
            break
        best = route
    return best


def solver(system: System, route: Route) -> Solver:
    """The solver of a route that is `usable`."""
    if route is Route.NUMPY:
        return system
    from rmeptk.numeric.homotopy.kernel import Kernel

    return Kernel(system, _REALS[route])


def _is_ready(route: Route) -> bool:
    if route not in _ready:
        if _KERNEL not in sys.modules and seconds_left() < _TO_IMPORT:
            return False
        try:
            from rmeptk.numeric.homotopy.kernel import prepare

            if not prepare(_REALS[route], may_compile=seconds_left() > _TO_COMPILE):
                return False
            _ready[route] = True
        except OutOfTimeError:
            return False
        except Exception:  # Numba is absent, switched off or broken, in ways that have no list
            _ready[route] = False
    return _ready[route]
