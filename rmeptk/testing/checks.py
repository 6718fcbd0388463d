"""Checking a list of eigenvalues, or a solver, against the exact oracle."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from hypothesis.errors import UnsatisfiedAssumption
from hypothesis.strategies import SearchStrategy

from rmeptk.base.arguments import one_of, tolerance, whole_number
from rmeptk.errors import InputError
from rmeptk.problem import Problem, require_problem
from rmeptk.testing.expectation import ORACLES, expect
from rmeptk.testing.faults import find_faults, snippet
from rmeptk.testing.search import Attempt, Search
from rmeptk.testing.strategies import rmeps

_Excuses: TypeAlias = type[Exception] | tuple[type[Exception], ...]


@dataclass(frozen=True)
class Checked:
    """What `check_solver` ran.

    Attributes
    ----------
    problems : int
    excused : int
        Those of them that the solver got wrong or gave up on, and said so.

    Examples
    --------
    >>> import rmeptk
    >>> check_solver(rmeptk.solve, rmeps("generic", n=1, k=1), max_examples=2).excused
    0
    """

    problems: int
    excused: int


def assert_spectrum(
    problem: Problem, claimed: Any, *, tol: float = 1e-8, oracle: str = "exact"
) -> None:
    """Assert that `claimed` lists every eigenvalue, as often as its multiplicity, and no more.

    Unlike `verify`, this allows an ill-conditioned, clustered or multiple eigenvalue the error
    that a backward error of 1e-12 may cause.

    Parameters
    ----------
    problem : RMEP or System
    claimed : (N, k) array_like or Spectrum
        In any order. A row with infinity or NaN is spurious.
    tol : float
        The relative error that every component is allowed, as in `verify`.
    oracle : str
        Where the true eigenvalues come from: ``"exact"`` algebra, or ``"mpmath"`` as in
        `rmeptk.symbolic.eigenvalues`.

    Raises
    ------
    AssertionError
        Listing what is missing, inaccurate, duplicate or spurious.
    InputError
        If the problem has infinitely many eigenvalues, unless it is a square system. Then its
        finite regular eigenvalues are expected.

    See Also
    --------
    check_solver, rmeptk.verify

    Examples
    --------
    >>> from rmeptk import RMEP
    >>> assert_spectrum(RMEP({0: [[1]], 1: [[-2]], 2: [[1]]}), [[1 + 1e-7], [1 - 1e-7]])
    """
    __tracebackhide__ = True
    require_problem(problem, or_system=True)
    expected = expect(problem, tolerance(tol, "tol"), one_of(oracle, "oracle", ORACLES))
    if faults := find_faults(expected, claimed):
        raise AssertionError("\n".join(faults))


def check_solver(
    solver: Callable[[Any], Any],
    problems: SearchStrategy[Problem] | None = None,
    *,
    max_examples: int = 100,
    seed: int = 0,
    tol: float = 1e-8,
    excused_by: _Excuses = (),
    oracle: str = "exact",
) -> Checked:
    """Run `assert_spectrum` on the solver's answers to generated problems, and shrink a failure.

    Parameters
    ----------
    solver : callable
        From an `RMEP` or a `System` to its finite eigenvalues: an (N, k) array_like or a
        `Spectrum`.
    problems : Hypothesis strategy, optional
        Such as `rmeps`, `systems` and `singular_systems` give; by default ``rmeps()``.
    max_examples : int
    seed : int
        The same seed gives the same problems.
    tol, oracle
        As for `assert_spectrum`.
    excused_by : class or tuple of classes
        Warnings and errors by which the solver admits that it failed. ``RMEPWarning`` checks
        that it is right or warns.

    Returns
    -------
    Checked

    Raises
    ------
    AssertionError
        With the smallest failing problem that was found, as Python to paste, and its faults.
    InputError
        If an argument is not valid.

    See Also
    --------
    assert_spectrum, rmeps, systems

    Examples
    --------
    >>> import numpy as np
    >>> def roots(problem):
    ...     return np.roots([problem([1]).item() - problem([0]).item(), problem([0]).item()])
    >>> check_solver(roots, rmeps("generic", n=1, k=1, degree=1), max_examples=5)
    Checked(problems=5, excused=0)
    """
    __tracebackhide__ = True
    problems = rmeps() if problems is None else problems
    _require_arguments(solver, problems, excused_by)
    attempt = partial(_attempt, solver, excused_by)
    search = Search(attempt, tolerance(tol, "tol"), oracle=one_of(oracle, "oracle", ORACLES))
    search.run(problems, whole_number(max_examples, "max_examples", 1), whole_number(seed, "seed"))
    if failure := search.failure:
        lines = [f"the solver fails on\n\n{snippet(failure.problem)}\n", *failure.lines()]
        raise AssertionError("\n".join(lines)) from failure.attempt.trace
    return Checked(search.problems, search.excused)


def _attempt(solver: Callable[[Any], Any], excused_by: _Excuses, problem: Problem) -> Attempt:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            attempt = Attempt(solver(problem))
        except UnsatisfiedAssumption:
            raise
        except Exception as error:
            attempt = Attempt(mishap=f"it raised {type(error).__name__}: {error}", trace=error)
    said = [attempt.trace] if attempt.mishap else [each.message for each in caught]
    return attempt._replace(
        remarks=list(dict.fromkeys(f"it warned: {each.message}" for each in caught)),
        admitted=any(isinstance(each, excused_by) for each in said),
    )


def _require_arguments(solver: object, problems: object, excused_by: object) -> None:
    if not callable(solver):
        raise InputError(f"the solver must be a function of a problem, not {solver!r:.60}")
    if not isinstance(problems, SearchStrategy):
        raise InputError(f"problems must be a strategy such as rmeps(), not {problems!r:.60}")
    excuses = excused_by if isinstance(excused_by, tuple) else (excused_by,)
    if not all(isinstance(each, type) and issubclass(each, Exception) for each in excuses):
        raise InputError(
            f"excused_by must be classes of warnings or errors, not {excused_by!r:.60}"
        )
