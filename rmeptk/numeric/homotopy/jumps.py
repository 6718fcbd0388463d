"""Finding paths that jumped. A simple zero of H lies on one path only, so two that meet did."""

import numpy as np

from rmeptk.base.arrays import Array, batches
from rmeptk.base.neighbours import groups, overlapping
from rmeptk.numeric.homotopy.ends import MARGIN, End
from rmeptk.numeric.homotopy.system import System


def marks(system: System, points: Array) -> Array:
    """Two random functions of a point that ignore its phases, and move no faster than it."""
    x, z = np.split(points, [system.n], axis=1)
    columns = []
    for block, probes in zip((x, z), np.split(system.probes[:2], [system.n], axis=1), strict=True):
        first, second = probes @ block.T
        columns.append(first * second.conj() / (2 * block.shape[1]))
    if system.has_groups:  # then each group of x has a phase of its own
        columns[0] = np.abs(x) ** 2 @ system.probes[0, : system.n] / 2
    return np.column_stack(columns)


def meetings(system: System, records: Array, numbers: Array) -> Array:
    """Labels for these paths, equal if they met where the end game begins, or at a simple end."""
    blurs, ends, points = records["blur"][numbers], records["end"][numbers], records["point"]
    passed = np.flatnonzero(np.isfinite(blurs))
    early = passed[np.array(overlapping(records["mark"][numbers[passed]], MARGIN * blurs[passed]))]

    simple = np.flatnonzero((ends == End.SIMPLE) | (ends == End.SIMPLE_AT_INFINITY))
    chosen = numbers[simple]
    signs, radii = np.empty((len(chosen), 2), dtype=complex), MARGIN * records["error"][chosen]
    for part in batches(len(chosen), points.shape[1]):
        signs[part] = marks(system, points[chosen[part]])
    first, second = overlapping(signs, radii)
    gaps = system.distances(points[chosen[first]], points[chosen[second]])
    same = gaps <= radii[first] + radii[second]
    return groups(len(numbers), *np.hstack([early, simple[np.array([first, second])[:, same]]]))
