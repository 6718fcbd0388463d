"""One batch of paths from start to end: the work that a worker is given."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.numeric.homotopy.endgame import BEGINNING, end_game
from rmeptk.numeric.homotopy.ends import End, blank_records, simple_ends
from rmeptk.numeric.homotopy.jumps import marks
from rmeptk.numeric.homotopy.system import System, lengths
from rmeptk.numeric.homotopy.tracker import Directions, Tracker

# Points that Newton's method has settled, and that agree to this many digits, are one.
_LEAST_BLUR, _MOST_BLUR = 1e-12, 1e-6
# Newton's method at s = 0 has found another path's end if it moves a point further.
_LAST_MOVE = 0.05
# From this level of care, no path goes straight to s = 0: it may end in a cluster.
_CAREFUL_END = 2


@dataclass(frozen=True, eq=False)
class Batch:
    """The numbers of some paths, the level of care, and whether to use the compiled kernel."""

    numbers: Array
    care: int
    compiled: bool


def follow(system: System, batch: Batch) -> Array:
    """The record of each path."""
    tracker = Tracker(system, _route(system, batch.compiled), batch.care)
    records = blank_records(system, len(batch.numbers))
    with np.errstate(all="ignore"):
        starts = system.start_points(batch.numbers)
        points, arrived = tracker.track(
            starts, 1, BEGINNING, first=0.02, shortest=1e-8, attempts=300
        )
        points, correction = tracker.polish(points, BEGINNING, 2)
        blur = lengths(correction) + _LEAST_BLUR
        rows = np.flatnonzero(arrived)
        if batch.care < _CAREFUL_END:
            last, through = tracker.track(points[rows], BEGINNING, 0, shortest=1e-3, attempts=20)
            records[rows[through]] = simple_ends(tracker, last[through], _LAST_MOVE)
        rows = rows[records["end"][rows] == End.LOST]
        if len(rows):
            # A jump onto a path with a singular end leaves no trace, so steps are shorter here.
            records[rows] = end_game(replace(tracker, care=max(1, batch.care)), points[rows])
        rows = np.flatnonzero(arrived & (blur < _MOST_BLUR))
        records["mark"][rows], records["blur"][rows] = marks(system, points[rows]), blur[rows]
    return records


def _route(system: System, compiled: bool) -> Directions:
    if compiled:
        with suppress(ImportError):  # a worker without Numba is slower, and still of use
            from rmeptk.numeric.homotopy.kernel import Kernel

            return Kernel(system)
    return system.directions
