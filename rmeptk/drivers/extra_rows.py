"""Problems with more than n + k − 1 rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rmeptk.base.neighbours import pairs_within, sizes
from rmeptk.base.progress import time_budget
from rmeptk.drivers.algebraic import from_census
from rmeptk.drivers.automatic import EXACT_SECONDS
from rmeptk.drivers.floating import CHECK_SECONDS, curve_note
from rmeptk.drivers.task import Solution, Task
from rmeptk.errors import InputError
from rmeptk.numeric.refinement.overdetermined import CLUSTER, combined_rows, holding
from rmeptk.results import plural


def to_rounding_error(task: Task, method: str, route: Callable[[Task, str], Solution]) -> Solution:
    """The points at which all rows hold to rounding error; `route` solves n + k − 1 of them."""
    if task.projections is not None:
        raise InputError("projections can be given only for a problem with n + k − 1 rows")
    smaller = replace(task, problem=combined_rows(task.balanced, task.rng()))
    inner = route(smaller, method)
    pairs = holding(task.balanced, smaller.balanced.scaling.from_balanced(inner.pairs.points))
    census = task.census
    seconds = EXACT_SECONDS if method == "auto" else CHECK_SECONDS
    with time_budget(None if task.patient else seconds):
        census.take_count()
        if method == "auto" and census.count is not None:
            census.finish()
    count = census.count
    notes = [f"with the rows combined to n + k − 1: {note}" for note in inner.notes]
    if method == "auto" and census.has_all_isolated:
        # The eigenvalues of the exact entries are known better, and so is their multiplicity.
        sure = from_census(task, inner).pairs.points
        reach = np.where(pairs.simple, pairs.radii, CLUSTER) * sizes(pairs.points)
        known = pairs_within(pairs.points, reach, sure)[0]
        # A point that holds to rounding error cannot be told from one on a curve.
        others = ~np.isin(np.arange(len(pairs)), known) & census.complete
        pairs = task.taken(np.vstack([sure, pairs.points[others]]))
    if count is not None and count.finite is None:
        notes = [curve_note(count)] if method == "auto" else notes or [curve_note(count)]
    elif count is not None and len(pairs) < (count.finite or 0):
        notes.append(f"found {plural(len(pairs), 'eigenvalue')}, but there are {count.finite:,}")
    details = {**inner.details, "exact_count": None if count is None else count.finite}
    return Solution(pairs, inner.method, details, tuple(notes))
