"""What is recorded of a path, and the test for an end point that is a simple zero."""

from enum import IntEnum
from typing import Any

import numpy as np

from rmeptk.base.arrays import EPS, Array
from rmeptk.numeric.homotopy.system import System, lengths
from rmeptk.numeric.homotopy.tracker import Tracker

#: First-order estimates from two samples are trusted up to this factor.
MARGIN = 5.0
#: With more rounding noise than this, a point has lost its path.
MOST_NOISE = 1e-3
# Up to this condition number no other zero, and no singular point, lies within rounding errors.
_WELL_CONDITIONED = 1e5
# Otherwise the inverse Jacobian may change by at most half over this many times the error.
_REACH = 4 * MARGIN


class End(IntEnum):
    """Where a path ends. Checkpoints hold these numbers."""

    LOST = 0
    SIMPLE = 1
    SIMPLE_AT_INFINITY = 2
    #: A multiple eigenvalue, a point of a curve of eigenvalues, or too ill-conditioned to tell.
    SINGULAR = 3
    SINGULAR_AT_INFINITY = 4
    UNFINISHED = 5


def record_type(system: System) -> np.dtype[Any]:
    """What is kept of a path, as a structured type.

    Its fields are the `End`; the end point with an estimate of its error; and, for a path that
    needed the end game, the `jumps.marks` of the point at which that began, with their error.
    What is unknown has an infinite error.
    """
    size = system.n + system.target.k
    fields = [("point", "<c16", size), ("error", "<f8"), ("mark", "<c16", 2), ("blur", "<f8")]
    return np.dtype([("end", "<i8"), *fields])


def blank_records(system: System, count: int) -> Array:
    """The records of lost paths."""
    records = np.zeros(count, dtype=record_type(system))
    records["error"] = records["blur"] = np.inf
    return records


def simple_ends(tracker: Tracker, points: Array, reach: Array | float) -> Array:
    """Records for the points that have a simple zero of F within `reach`; the others are lost."""
    system = tracker.system
    zeros, correction = tracker.polish(points, 0)
    *roundings, responses = tracker.sensitivities(zeros, 0)
    errors = np.abs(roundings).max(axis=0) + np.abs(correction)
    error, conditions = lengths(errors) + EPS, lengths(responses)
    simple = (error < MOST_NOISE) & (system.distances(zeros, points) < reach + MARGIN * error)
    clear = (conditions < _WELL_CONDITIONED) & (error < _WELL_CONDITIONED**-2)
    # Near a singular point, Newton's corrections or rounding errors are as large as the distance
    # from it. This is the hypothesis of Kantorovich's theorem, tried along those directions.
    for move in (correction, *roundings):
        rows = np.flatnonzero(simple & ~clear)
        moved = tracker.sensitivities(zeros[rows] + _REACH * move[rows], 0)[2]
        simple[rows] = lengths(moved - responses[rows]) < conditions[rows] / 2
    infinite = np.abs(zeros[:, system.n]) < MARGIN * (errors[:, system.n] + EPS)
    records = blank_records(system, len(points))
    records["end"][simple] = np.where(infinite, End.SIMPLE_AT_INFINITY, End.SIMPLE)[simple]
    records["point"][simple], records["error"][simple] = zeros[simple], error[simple]
    return records
