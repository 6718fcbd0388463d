"""`solve`: all eigenvalues of a problem, by any of the methods."""

import math
import os
from concurrent.futures import Executor
from typing import Any

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arguments import flag
from rmeptk.drivers.extra_rows import to_rounding_error
from rmeptk.drivers.listing import list_by_method, list_by_search, list_exactly
from rmeptk.drivers.methods import TABLE, blas_threads, compression_order
from rmeptk.drivers.options import AUTO_PATIENCE, CHECK_PATIENCE, Options
from rmeptk.drivers.singular import singular_solution
from rmeptk.drivers.solution import Solution, balanced_problem, eigenpairs_at
from rmeptk.errors import InputError, OutOfTimeError
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.numeric.refinement.spectra import spectrum_of
from rmeptk.parallel import using
from rmeptk.problem import Problem, System, require_problem
from rmeptk.results import Spectrum

METHODS = ("auto", *dict.fromkeys(method.name for method in TABLE), "exact")


def solve(
    problem: Problem,
    method: str = "auto",
    seed: int = 0,
    *,
    singular: bool = False,
    time_budget: float | None = None,
    projections: Any = None,
    workers: int = 1,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    rank_tol: float | None = None,
) -> Spectrum:
    """Find every finite, isolated λ at which M(λ) has rank below n.

    For a system whose equations share a curve, exactly or to rounding error, find the finite
    regular eigenvalues, with a warning.

    Parameters
    ----------
    problem : RMEP or System
    method : str
        One of `METHODS`; docs/reference/methods.md compares them.
    seed : int
        The same seed gives the same result in the same order.
    singular : bool
        For one parameter and a normal rank below n: the λ at which the rank is lower still.
    time_budget : float, optional
        Seconds. When they run out, what was found is returned with a warning.
    projections : optional
        For method "projection"; see docs/reference/methods.md.
    workers : int
        Processes on this machine; −1 for one on each core.
    executor : concurrent.futures.Executor, optional
        Runs the parallel work instead.
    checkpoint : path, optional
        A folder in which the homotopy saves its work, and from which it resumes.
    rank_tol : float, optional
        For a `System`, or with `singular`: the relative size up to which a singular value counts
        as zero, 1e-13 by default. Set it a little above the relative error of the entries.

    Returns
    -------
    Spectrum

    Warns
    -----
    RMEPWarning
        If the list may be incomplete or inaccurate.

    Raises
    ------
    NormalRankError
        If M(λ) is rank deficient for every λ, unless `singular`.
    InconclusiveError
        If the regular eigenvalues of a singular problem could not be found.
    TooLargeError
        If the method would not fit in memory.
    OutOfTimeError
        If the budget runs out before anything is found. The message gives the count if it is known.

    See Also
    --------
    verify : The same eigenvalues, proved.
    solve_near : A few eigenvalues of a large problem.

    Examples
    --------
    >>> from rmeptk import RMEP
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
    patience: float = AUTO_PATIENCE if method == "auto" else CHECK_PATIENCE
    if time_budget is not None or method == "exact":
        patience = math.inf
    clusters = method in ("auto", "compression") and rank_tol is None
    options = Options(seed, None, patience, projections, checkpoint, rank_tol, clusters)
    is_singular = flag(singular, "singular")
    require_problem(problem, or_system=True)
    threads = blas_threads(compression_order(problem) if method in ("auto", "compression") else 0)
    with progress.time_budget(time_budget), using(workers, executor), threads:
        if rank_tol is not None and not (is_singular or isinstance(problem, System)):
            raise InputError("a rank tolerance is for a system, or goes with the option singular")
        if rank_tol is not None and method == "exact":
            raise InputError('method "exact" takes the entries exactly, and has no rank tolerance')
        balanced = Balanced(problem) if is_singular else balanced_problem(problem)
        try:
            if is_singular:
                found = singular_solution(balanced, options, method, solution)
            else:
                found = solution(balanced, options, method)
        except OutOfTimeError as error:
            nothing = eigenpairs_at(balanced, np.empty(0))
            error.partial = spectrum_of(balanced, nothing, method, options.seed, {})
            raise
        return spectrum_of(
            balanced, found.pairs, found.method, options.seed, found.details, found.notes
        )


def solution(balanced: Balanced, options: Options, method: str) -> Solution:
    """What `solve` finds, in the balanced parameters and without warning."""
    if not balanced.problem.degree:
        nothing = eigenpairs_at(balanced, np.empty(0))
        return Solution(nothing, "exact" if method == "auto" else method)
    if method == "exact":
        return list_exactly(balanced, options)
    if balanced.problem.is_overdetermined:
        return to_rounding_error(balanced, options, method, solution)
    if method == "auto":
        return list_by_search(balanced, options)
    return list_by_method(balanced, options, method)
