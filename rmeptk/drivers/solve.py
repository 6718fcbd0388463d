"""`solve`: all eigenvalues of a problem, by any of the methods."""

import os
from concurrent.futures import Executor
from typing import Any

import numpy as np

from rmeptk.base import progress
from rmeptk.drivers.algebraic import exactly
from rmeptk.drivers.automatic import automatically
from rmeptk.drivers.extra_rows import to_rounding_error
from rmeptk.drivers.floating import by_method
from rmeptk.drivers.task import Solution, Task
from rmeptk.errors import InputError
from rmeptk.numeric.refinement.spectra import spectrum_of
from rmeptk.parallel import using
from rmeptk.problem import RMEP
from rmeptk.results import Spectrum

METHODS = ("auto", "compression", "projection", "linearization", "macaulay", "homotopy", "exact")


def solve(
    problem: RMEP,
    method: str = "auto",
    seed: int = 0,
    *,
    time_budget: float | None = None,
    projections: Any = None,
    workers: int = 1,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Spectrum:
    """Find every finite, isolated λ at which M(λ) has rank below n.

    Parameters
    ----------
    problem : RMEP
    method : str
        One of `METHODS`; docs/methods.md compares them.
    seed : int
        The same seed gives the same result in the same order.
    time_budget : float, optional
        Seconds. When they run out, what was found is returned with a warning.
    projections : optional
        For method "projection"; see docs/methods.md.
    workers : int
        Processes on this machine; −1 for one on each core.
    executor : concurrent.futures.Executor, optional
        Runs the parallel work instead.
    checkpoint : path, optional
        A folder in which the homotopy saves its work, and from which it resumes.

    Warns
    -----
    RMEPWarning
        If the list may be incomplete or inaccurate.

    Raises
    ------
    NormalRankError
        If M(λ) is rank deficient for every λ.
    TooLargeError
        If the method would not fit in memory.
    OutOfTimeError
        If the budget runs out before anything is found.

    Examples
    --------
    >>> circle_and_line = RMEP({(2, 0): [[1], [0]], (0, 2): [[1], [0]], (0, 0): [[-25], [-3]],
    ...                         (1, 0): [[0], [1]]})
    >>> solve(circle_and_line).eigenvalues.real
    array([[ 3., -4.],
           [ 3.,  4.]])
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}; not {method!r:.60}")
    if projections is not None and method != "projection":
        raise InputError(f'projections are for method "projection", not "{method}"')
    if checkpoint is not None and method not in ("auto", "homotopy"):
        raise InputError(f'a checkpoint is for method "homotopy" or "auto", not "{method}"')
    patient = time_budget is not None or method == "exact"
    with progress.time_budget(time_budget), using(workers, executor):
        task = Task(problem, seed, patient, projections=projections, checkpoint=checkpoint)
        found = solution(task, method)
    return spectrum_of(
        task.balanced, found.pairs, found.method, task.seed, found.details, found.notes
    )


def solution(task: Task, method: str) -> Solution:
    """What `solve` finds, in the balanced parameters and without warning."""
    if not task.problem.degree:
        return Solution(task.taken(np.empty(0)), "exact" if method == "auto" else method)
    if method == "exact":
        return exactly(task)
    if task.problem.is_overdetermined:
        return to_rounding_error(task, method, solution)
    return automatically(task) if method == "auto" else by_method(task, method)
