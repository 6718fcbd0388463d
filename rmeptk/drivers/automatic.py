"""Method "auto": the fast path for a generic problem, and a checked answer for any other."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rmeptk.base.limits import memory_limit
from rmeptk.base.progress import time_budget
from rmeptk.counts import compression_size, row_degrees
from rmeptk.drivers.algebraic import from_census, polished
from rmeptk.drivers.floating import checked
from rmeptk.drivers.task import Solution, Task
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.numeric.costs import prefers_homotopy
from rmeptk.numeric.direct.compression import may_be_generic, regular_compression, singular_bytes
from rmeptk.numeric.homotopy.paths import fewest_paths

#: Seconds for each exact step, unless the caller gave a time budget.
EXACT_SECONDS = 300
# Up to this many eigenvalues, exact algebra is about as fast as any other method.
_FEW = 40
# Past this order, the staircase algorithm is slower than path tracking.
_STAIRCASE_ORDER = 1000
# Tracking is tried when at least one path in this many leads to an eigenvalue.
_PATHS_EACH = 12


def automatically(task: Task) -> Solution:
    """All eigenvalues, by the fastest route that shows that they are all."""
    best = _fast(task)
    if best is not None and task.meets_bound(best.pairs) and (pairs := polished(task, best.pairs)):
        return replace(best, pairs=pairs)
    census = task.census
    patience = None if task.patient else EXACT_SECONDS
    if best is not None and _settles(task, best):
        return from_census(task, best)
    with time_budget(patience):
        census.take_count()
        count = census.count
        if count is not None and (count.finite is None or _FEW < count.finite != count.distinct):
            census.take_multiple()
    if best is not None and census.has_all_isolated:
        return from_census(task, best)
    for method in _alternatives(task, best):
        with suppress(InconclusiveError, TooLargeError):
            found = task.run(method)
            if _settles(task, found):
                return from_census(task, found)
            if best is None or found.pairs.simple.sum() > best.pairs.simple.sum():
                best = found
    if count is not None:
        with time_budget(patience):
            census.finish()
    if census.has_all_isolated or best is None or census.found.total > len(best.pairs):
        if census.error is not None and not (census.has_all_isolated or len(census.found)):
            raise census.error
        return from_census(task, best or Solution(task.taken(np.empty(0)), "exact"))
    return checked(task, best)


def _fast(task: Task) -> Solution | None:
    """The method for a problem with no eigenvalue at infinity; None if it is seen to have one."""
    polynomial, degrees = task.balanced.polynomial, row_degrees(task.problem)
    if not task.bound or not may_be_generic(polynomial, degrees):
        return None
    if task.checkpoint is not None:
        return task.run("homotopy")
    if min(degrees) < max(degrees):
        return task.run("homotopy") if task.bound > _FEW else None
    if prefers_homotopy(task.balanced):
        return task.run("homotopy")
    candidates = regular_compression(polynomial, task.rng())
    return None if candidates is None else task.refined(candidates, "compression")


def _settles(task: Task, found: Solution) -> bool:
    """Enclose `found`, and say whether the census is then whole."""
    with suppress(InconclusiveError):
        task.census.restart(found.pairs.points, found.pairs.vectors)
    return task.census.has_all_isolated


def _alternatives(task: Task, tried: Solution | None) -> Iterator[str]:
    """The floating-point methods that may finish sooner than exact algebra."""
    problem, polynomial, wanted = task.problem, task.balanced.polynomial, task.census.isolated
    if not task.bound or (wanted is not None and wanted <= _FEW):
        return
    done = tried.method if tried else None
    order = compression_size(problem.n, problem.k, problem.degree)
    fits = order <= _STAIRCASE_ORDER and singular_bytes(polynomial) <= memory_limit()
    if fits and done != "compression" and task.checkpoint is None:
        yield "compression"
    if done != "homotopy" and (
        wanted is None or fewest_paths(polynomial).count <= _PATHS_EACH * wanted
    ):
        yield "homotopy"
