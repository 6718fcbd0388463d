"""One floating-point method, and whether it found the right number of eigenvalues."""

from dataclasses import replace

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.neighbours import distinct_rows
from rmeptk.base.progress import time_budget
from rmeptk.drivers.task import Solution, Task
from rmeptk.numeric.refinement.eigenpairs import Eigenpairs
from rmeptk.results import Count, plural

#: Seconds for the exact count that checks a method which the caller chose.
CHECK_SECONDS = 20
_ADVICE = 'methods "auto" and "exact" do not depend on rank decisions'


def by_method(task: Task, method: str) -> Solution:
    """The eigenvalues that `method` finds, with a note if they are not all."""
    found = task.run(method)
    if task.meets_bound(found.pairs):
        return found
    with time_budget(None if task.patient else CHECK_SECONDS):
        task.census.take_count()
    return checked(task, found)


def checked(task: Task, found: Solution) -> Solution:
    """`found`, compared with the exact count, if the census has one."""
    count, pairs = task.census.count, found.pairs
    if count is not None and (rows := _matching_rows(pairs, count)) is not None:
        return replace(found, pairs=pairs[rows])
    if count is None:
        note = (
            f"found {plural(len(pairs), 'eigenvalue')}, and cannot tell how many there are: "
            f"{task.census.obstacle}"
        )
    elif count.finite is None:
        pairs = pairs[pairs.simple | _repeated(pairs)]
        note = (
            f"{_infinite(count)}; method {found.method} found {len(pairs):,}, which may not be all "
            "the isolated ones, and a multiple one may not be isolated"
        )
    else:
        distinct = len(distinct_rows(pairs.points)[0])
        note = f"method {found.method} found {plural(len(pairs), 'eigenvalue')}"
        if len(pairs) != count.finite:
            note += f", but the problem has {count.finite:,}"
        elif distinct != count.distinct:
            note += f", {distinct:,} distinct, but the problem has {count.distinct:,} distinct ones"
        else:
            note += f", but {int(np.sum(~pairs.simple)):,} are too sensitive to be sure of"
        note += f"; {task.census.obstacle or _ADVICE}"
    return replace(found, pairs=pairs, notes=(*found.notes, note))


def _matching_rows(pairs: Eigenpairs, count: Count) -> Array | None:
    """The sure eigenvalues among `pairs`, if they agree with the exact count.

    A point that is neither simple nor repeated is then an infinite eigenvalue, moved by rounding.
    """
    sure: Array = pairs.simple | _repeated(pairs)
    distinct = len(distinct_rows(pairs.points[sure])[0])
    return sure if (sure.sum(), distinct) == (count.finite, count.distinct) else None


def curve_note(count: Count) -> str:
    """The warning for a problem with infinitely many eigenvalues."""
    return f"{_infinite(count)}, and only isolated ones are listed"


def _infinite(count: Count) -> str:
    return f"the eigenvalues form a set of dimension {count.dimension} (a curve or more)"


def _repeated(pairs: Eigenpairs) -> Array:
    places = distinct_rows(pairs.points)[1]
    repeated: Array = np.bincount(places)[places] > 1
    return repeated
