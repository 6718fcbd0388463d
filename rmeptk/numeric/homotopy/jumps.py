"""Finding paths that jumped. A simple zero of H lies on one path only, so two that meet did."""

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import groups, overlapping
from rmeptk.numeric.homotopy.ends import MARGIN, End
from rmeptk.numeric.homotopy.system import System


def marks(system: System, points: Array) -> Array:
    """Two random functions of a point that ignore its phases, and move no faster than it."""
    columns = []
    for block in (slice(system.n), slice(system.n, None)):
        first, second = system.probes[:2, block] @ points[:, block].T
        columns.append(first * second.conj() / (2 * points[:, block].shape[1]))
    return np.column_stack(columns)


def meetings(system: System, records: Array) -> Array:
    """Labels, equal for paths that met where the end game begins, or at a simple end."""
    passed = np.flatnonzero(np.isfinite(records["blur"]))
    early = passed[np.array(overlapping(records["mark"][passed], MARGIN * records["blur"][passed]))]
    simple = np.flatnonzero(np.isin(records["end"], (End.SIMPLE, End.SIMPLE_AT_INFINITY)))
    points, radii = records["point"][simple], MARGIN * records["error"][simple]
    first, second = overlapping(marks(system, points), radii)
    same = system.distances(points[first], points[second]) <= radii[first] + radii[second]
    return groups(len(records), *np.hstack([early, simple[np.array([first, second])[:, same]]]))
