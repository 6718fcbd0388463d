"""Eigenvalues from their enclosures: method "exact", and the last resort of "auto"."""

from contextlib import suppress

import numpy as np

from rmeptk.base.neighbours import display_order, sizes
from rmeptk.drivers.floating import curve_note
from rmeptk.drivers.task import Solution, Task
from rmeptk.errors import InconclusiveError
from rmeptk.numeric.refinement.eigenpairs import Eigenpairs

#: A component with a larger relative error than this is refined at a higher precision.
ROUGH = 1e-9


def exactly(task: Task) -> Solution:
    """Every isolated eigenvalue, of the entries taken exactly."""
    task.census.finish()
    if task.census.error is not None and not len(task.census.found):
        raise task.census.error
    return from_census(task, Solution(task.taken(np.empty(0)), "exact"))


def from_census(task: Task, start: Solution) -> Solution:
    """The centers of the enclosures, which were found from `start` or by exact algebra."""
    census = task.census
    with suppress(InconclusiveError):
        census.sharpen_to(ROUGH)
    pairs = _centers(task)
    notes = []
    if census.count is not None and census.has_curve:
        notes.append(curve_note(census.count))
    if not census.has_all_isolated:
        notes.append(f"eigenvalues may be missing. {census.explanation().rstrip('.')}")
    if not census.solved_exactly and len(start.pairs):
        return Solution(pairs, start.method, start.details, tuple(notes))
    return Solution(pairs, "exact", {"completeness": census.completeness}, tuple(notes))


def polished(task: Task, pairs: Eigenpairs) -> Eigenpairs | None:
    """Simple eigenpairs, with the rough ones refined in Arb; None if that loses one."""
    points = pairs.points
    with np.errstate(over="ignore"):
        rough = pairs.errors * sizes(points) > ROUGH * np.abs(points).min(axis=1)
    if not rough.any():
        return pairs
    census = task.census
    with suppress(InconclusiveError):
        census.restart(points[rough], pairs.vectors[rough])
        census.sharpen_to(ROUGH)
        better = _centers(task)
        whole = pairs[~rough] + better
        if len(better) == rough.sum() and task.meets_bound(whole):
            return whole[display_order(whole.points)]
    return None


def _centers(task: Task) -> Eigenpairs:
    found = task.census.found.unfolded()[0]
    return task.taken(np.repeat(found.centers, found.multiplicities, axis=0))
