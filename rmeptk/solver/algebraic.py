"""Eigenvalues from their enclosures: method "exact", and the last resort of "auto"."""

from contextlib import suppress

import numpy as np

from rmeptk.errors import InconclusiveError
from rmeptk.solver.floating import curve_note
from rmeptk.solver.task import Solution, Task

#: An eigenvalue that doubles give less accurately than this is refined at a higher precision.
ROUGH = 1e-10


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
    found = census.found.unfolded()[0]
    pairs = task.taken(np.repeat(found.centers, found.multiplicities, axis=0))
    notes = []
    if census.count is not None and census.has_curve:
        notes.append(curve_note(census.count))
    if not census.has_all_isolated:
        notes.append(f"eigenvalues may be missing. {census.explanation().rstrip('.')}")
    if census.located is None:
        return Solution(pairs, start.method, start.details, tuple(notes))
    return Solution(pairs, "exact", {"completeness": census.completeness}, tuple(notes))
