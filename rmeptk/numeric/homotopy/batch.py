"""One batch of paths from start to end: the work that a worker is given."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rmeptk.base.arrays import Array, batches
from rmeptk.errors import OutOfTimeError
from rmeptk.numeric.homotopy.endgame import BEGINNING, end_game
from rmeptk.numeric.homotopy.ends import End, blank_records, simple_ends
from rmeptk.numeric.homotopy.jumps import marks
from rmeptk.numeric.homotopy.routes import Route, solver, usable
from rmeptk.numeric.homotopy.start import start_points
from rmeptk.numeric.homotopy.system import System, lengths
from rmeptk.numeric.homotopy.tracker import Tracker

# Points that Newton's method has settled, and that agree to this many digits, are one.
_LEAST_BLUR, _MOST_BLUR = 1e-12, 1e-6
# Newton's method at s = 0 has found another path's end if it moves a point further.
_LAST_MOVE = 0.05
# From this level of care, no path goes straight to s = 0: it may end in a cluster.
_CAREFUL_END = 2


@dataclass(frozen=True, eq=False)
class Batch:
    """The numbers of some paths, the level of care, and the best route to take.

    If more than the share `patience` of them need the end game, those are left unfinished.
    """

    numbers: Array
    care: int
    route: Route
    patience: float = 1


def follow(system: System, batch: Batch) -> Array:
    """The record of each path. If the time budget runs out, some are `End.UNFINISHED`."""
    records = blank_records(system, len(batch.numbers))
    records["end"] = End.UNFINISHED
    route = usable(batch.route)  # a worker without Numba is slower, and still of use
    tracker = Tracker(system, solver(system, min(route, Route.COMPILED)), batch.care)
    rough = tracker
    if route is Route.SINGLE and not batch.care:
        rough = replace(tracker, solver=solver(system, route))
    # NumPy would take long over a whole batch, of which a budget would then leave nothing.
    entries = 2 * records["point"].shape[1] ** 2 if route is Route.NUMPY else 1
    with np.errstate(all="ignore"), suppress(OutOfTimeError):
        for part in batches(len(records), entries):
            for rows, found in _ends(tracker, rough, batch.numbers[part], batch.patience):
                records[part][rows] = found
    return records


def _ends(
    tracker: Tracker, rough: Tracker, numbers: Array, patience: float
) -> Iterator[tuple[Array, Array]]:
    """Rows of `numbers` and their records, as they are found."""
    system = tracker.system
    points, begun = start_points(tracker, numbers)
    rows = np.flatnonzero(~begun)
    yield rows, blank_records(system, len(rows))

    rows = np.flatnonzero(begun)
    points, left = rough.travel(points[rows], 1, BEGINNING)
    lost = left > 0
    yield rows[lost], blank_records(system, int(lost.sum()))
    rows, points = rows[~lost], points[~lost]

    if tracker.care < _CAREFUL_END:
        found = _straight_ends(tracker, points)
        simple = found["end"] != End.LOST
        yield rows[simple], found[simple]
        rows, points = rows[~simple], points[~simple]

    if 0 < len(rows) <= patience * len(numbers):
        points, correction = tracker.polish(points, BEGINNING)
        blur, signs = lengths(correction) + _LEAST_BLUR, marks(system, points)
        blur[~(blur < _MOST_BLUR)] = np.inf
        # A jump onto a path with a singular end leaves no trace, so steps are shorter here.
        for some, found in end_game(replace(tracker, care=max(1, tracker.care)), points):
            found["mark"], found["blur"] = signs[some], blur[some]
            yield rows[some], found


def _straight_ends(tracker: Tracker, points: Array) -> Array:
    """The records of the paths that reach a simple zero in a few steps; the others are lost."""
    if tracker.care:
        last, left = tracker.track(points, BEGINNING, 0, shortest=1e-3, attempts=20)
    else:
        last, left = tracker.sweep(points, BEGINNING, 0, shortest=1e-3, attempts=30)
    records = blank_records(tracker.system, len(points))
    records[left == 0] = simple_ends(tracker, last[left == 0], _LAST_MOVE)
    return records
