"""`verify` and `reference`: eigenvalues that are proved."""

import os
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arguments import whole_number
from rmeptk.base.arrays import Array
from rmeptk.base.entries import ExactMatrix
from rmeptk.drivers.floating import CHECK_SECONDS
from rmeptk.drivers.solve import solution
from rmeptk.drivers.task import Task
from rmeptk.errors import InconclusiveError, InputError, TooLargeError
from rmeptk.numeric.refinement.eigenpairs import eigenpairs
from rmeptk.numeric.refinement.overdetermined import holds
from rmeptk.oracle.digits import to_digits
from rmeptk.oracle.matching import Claims
from rmeptk.oracle.tolerance import Tolerance
from rmeptk.oracle.verdict import judge
from rmeptk.parallel import using
from rmeptk.problem import RMEP
from rmeptk.results import Evidence, Reference, Report, Spectrum, Verdict, plural

#: Claims are doubles, so a smaller tolerance could not be met.
LEAST_TOLERANCE = 1e-15
#: Most digits that `reference` gives.
MAX_DIGITS = 100_000
_EXACT_ENTRIES = "There are more than n + k − 1 rows, and the entries are taken exactly"


def verify(
    problem: RMEP,
    claimed: Any = None,
    tol: float = 1e-8,
    *,
    atol: Any = None,
    seed: int = 0,
    time_budget: float | None = None,
    prove: bool = False,
    workers: int = 1,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Report:
    """Say whether a list of eigenvalues is right and complete; see docs/evidence.md.

    Parameters
    ----------
    problem : RMEP
    claimed : (C, k) array_like or Spectrum, optional
        Each eigenvalue as often as its multiplicity, in any order. By default, rmeptk's own.
    tol : float
        A claim is correct when each component is within this of the true one, relative to that
        component's size or, near zero, to its own scale.
    atol : float or (k,) array_like, optional
        An absolute error that a component is allowed whatever its size.
    time_budget : float, optional
        Seconds. When they run out, the verdict is from what is known: mostly "inconclusive".
    prove : bool
        Take an exact count over Q even where that is slow, for "proved" instead of "probable".
    seed, workers, executor, checkpoint
        As for `solve`.

    Raises
    ------
    InputError
        If a claim is not k finite numbers, or the normal rank is below n.

    Examples
    --------
    >>> problem = RMEP({(0,): [[-2]], (2,): [[1]]})
    >>> report = verify(problem, [[1.41421356], [1.5]])
    >>> print(report.verdict, *report.statuses, report.missing.real.round(4))
    refuted correct spurious [[-1.4142]]
    """
    if not (isinstance(tol, Real) and 0 < tol < 1 and LEAST_TOLERANCE <= float(tol) < 1):
        raise InputError(f"tol must be at least {LEAST_TOLERANCE:g} and below 1, not {tol!r:.60}")
    tol = float(tol)
    with progress.time_budget(time_budget), using(workers, executor):
        task = Task(problem, seed, prove=prove or None, checkpoint=checkpoint)
        claims = None if claimed is None else _claims(claimed, problem.k)
        scaling = task.balanced.scaling
        tolerance = Tolerance.of(scaling, tol, atol)
        _take_census(task, claims)
        if claims is None:
            return _own_report(task, tolerance)
        given = Claims(ExactMatrix(claims, {}), scaling.parameters)
        return judge(task.census, given, tolerance, lambda wrong: _rounding_remark(task, wrong))


def reference(
    problem: RMEP,
    digits: int = 50,
    *,
    prove: bool | None = None,
    seed: int = 0,
    time_budget: float | None = None,
    workers: int = 1,
    executor: Executor | None = None,
) -> Reference:
    """Every distinct isolated eigenvalue to `digits` correct digits, with its multiplicity.

    Parameters
    ----------
    problem : RMEP
    digits : int
        Each component has this many significant digits, unless it is given as exactly zero.
    prove, seed, time_budget
        As for `count`.
    workers, executor
        As for `solve`.

    Raises
    ------
    InconclusiveError
        If not all could be found; `OutOfTimeError` if for lack of time.

    Examples
    --------
    >>> import mpmath
    >>> exact = reference(RMEP({(0,): [[-2]], (2,): [[1]]}), digits=30)
    >>> mpmath.nstr(exact.eigenvalues[1][0].real, 30)
    '1.41421356237309504880168872421'
    """
    digits = whole_number(digits, "digits", 1)
    if digits > MAX_DIGITS:
        raise TooLargeError(f"{digits:,} digits were asked for; the limit is {MAX_DIGITS:,}")
    with progress.time_budget(time_budget), using(workers, executor):
        task = Task(problem, seed, prove=prove)
        _take_census(task, None)
        census = task.census
        if not census.has_all_isolated:
            kind = InconclusiveError if census.error is None else type(census.error)
            raise kind(census.explanation().rstrip("."))
        return to_digits(census, digits)


def _take_census(task: Task, claims: Array | None) -> None:
    """Enclose every eigenvalue, or as many as time and memory allow."""
    census = task.census
    try:
        if claims is not None and not task.problem.is_overdetermined:
            # Good claims are the best starting points, and spare the solver.
            with np.errstate(all="ignore"):
                starts = eigenpairs(task.balanced, task.balanced.scaling.to_balanced(claims))
            starts = starts[starts.representatives]
            census.enclose(starts.points, starts.vectors)
        if not census.meets_bound and not task.problem.is_overdetermined:
            pairs = solution(task, "auto").pairs
            if not census.has_all_isolated and task.meets_bound(pairs):
                census.restart(pairs.points, pairs.vectors)
    except TooLargeError:
        if not len(census.found):
            raise
    except InconclusiveError:
        pass  # the census meets the same obstacle, and records it
    census.finish()


def _own_report(task: Task, tolerance: Tolerance) -> Report:
    """The report on the enclosed eigenvalues, rounded well enough for the tolerance."""
    census = task.census
    with suppress(InconclusiveError):
        census.sharpen_to(tolerance.tol / 8)
    found = census.listed()[0]
    values = task.balanced.scaling.from_balanced(found.centers) + 0.0
    values = np.repeat(values, found.multiplicities, axis=0)
    own = values[np.isfinite(values).all(axis=1)]
    claims = Claims(ExactMatrix(own, {}), census.scaling.parameters)
    report = judge(census, claims, tolerance, lambda _: _unlisted_remark(task, len(own)))
    if len(own) == len(values) and report.verdict is not Verdict.REFUTED:
        return report
    reason = f"Not every eigenvalue is in the range of doubles; use reference. {report.reason}"
    return replace(report, verdict=Verdict.INCONCLUSIVE, evidence=Evidence.NUMERICAL, reason=reason)


def _claims(claimed: Any, k: int) -> Array:
    if np.ma.is_masked(claimed):
        raise InputError("the claims have masked entries; leave those rows out")
    if isinstance(claimed, Reference):
        pairs = zip(claimed.eigenvalues, claimed.multiplicities, strict=True)
        claimed = [value for value, copies in pairs for _ in range(copies)]
    try:
        values = np.array(
            claimed.eigenvalues if isinstance(claimed, Spectrum) else claimed, complex
        )
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"the claims must be numbers in the range of doubles, {k} in each row"
        ) from None
    if values.ndim == 1 and (k == 1 or len(values) in (0, k)):
        values = values.reshape(-1, k)
    if values.ndim != 2 or (values.shape[1] != k and len(values)):
        raise InputError(
            f"each claim must have {plural(k, 'component')}, one for each parameter, "
            f"but the claims have the shape {values.shape}"
        )
    if len(bad := np.flatnonzero(~np.isfinite(values).all(axis=1))):
        raise InputError(f"claim {bad[0] + 1} is NaN or infinite; list finite eigenvalues only")
    return values.reshape(-1, k)


def _rounding_remark(task: Task, wrong: Array) -> str:
    """Why claims that hold to rounding error were refuted."""
    if not task.problem.is_overdetermined or not len(wrong):
        return ""
    with progress.overtime(), np.errstate(all="ignore"):
        near = int(holds(task.balanced, task.balanced.scaling.to_balanced(wrong)).sum())
    if not near:
        return ""
    return f"{_EXACT_ENTRIES}: {near:,} of the wrong claims hold to rounding error only."


def _unlisted_remark(task: Task, listed: int) -> str:
    """Why `solve` lists more than was verified."""
    more = 0
    if task.problem.is_overdetermined and task.census.complete:
        with suppress(InconclusiveError, TooLargeError), progress.time_budget(CHECK_SECONDS):
            more = len(solution(task, "auto").pairs) - listed
    if more <= 0:
        return ""
    return f"{_EXACT_ENTRIES}: solve lists {more:,} more, which hold to rounding error only."
