"""Checking a list of eigenvalues, or a solver, against the exact oracle."""

import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import hypothesis
import numpy as np
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.errors import Flaky, Unsatisfiable, UnsatisfiedAssumption
from hypothesis.strategies import SearchStrategy

from rmeptk.errors import InputError
from rmeptk.problem import RMEP, require_problem
from rmeptk.testing.expectation import expect
from rmeptk.testing.faults import find_faults, snippet
from rmeptk.testing.strategies import rmeps

_Excuses: TypeAlias = type[Exception] | tuple[type[Exception], ...]

# Sizes shrink first; after that Hypothesis would polish entries, in silence, for five minutes.
_MOST_SHRINKS = 300


@dataclass(frozen=True)
class Checked:
    """What `check_solver` ran.

    Attributes
    ----------
    problems : int
    excused : int
        Those of them that the solver got wrong or gave up on, and said so.
    """

    problems: int
    excused: int


def assert_spectrum(problem: RMEP, claimed: Any, *, tol: float = 1e-8) -> None:
    """Assert that `claimed` lists every eigenvalue, as often as its multiplicity, and no more.

    Unlike `verify`, this allows an ill-conditioned, clustered or multiple eigenvalue the error
    that a backward error of 1e-12 may cause.

    Parameters
    ----------
    problem : RMEP
    claimed : (N, k) array_like or Spectrum
        In any order.
    tol : float
        The relative error that every component is allowed, as in `verify`.

    Raises
    ------
    AssertionError
        Listing what is missing, inaccurate, duplicate or spurious.
    InputError
        If the problem has infinitely many eigenvalues.

    Examples
    --------
    >>> from rmeptk import RMEP
    >>> assert_spectrum(RMEP({0: [[1]], 1: [[-2]], 2: [[1]]}), [[1 + 1e-7], [1 - 1e-7]])
    """
    __tracebackhide__ = True
    require_problem(problem)
    _require_tolerance(tol)
    if faults := find_faults(expect(problem, tol), claimed):
        raise AssertionError("\n".join(faults))


def check_solver(
    solver: Callable[[RMEP], Any],
    problems: SearchStrategy[RMEP] | None = None,
    *,
    max_examples: int = 100,
    seed: int = 0,
    tol: float = 1e-8,
    excused_by: _Excuses = (),
) -> Checked:
    """Run `assert_spectrum` on the solver's answers to generated problems, and shrink a failure.

    Parameters
    ----------
    solver : callable
        From an `RMEP` to its finite eigenvalues: an (N, k) array_like or a `Spectrum`.
    problems : Hypothesis strategy, optional
        By default ``rmeps()``, which has every kind.
    max_examples : int
    seed : int
        The same seed gives the same problems.
    tol : float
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
    """
    __tracebackhide__ = True
    problems = rmeps() if problems is None else problems
    _require_arguments(solver, problems, max_examples, seed, excused_by)
    _require_tolerance(tol)
    trial = _Trial(solver, tol, excused_by)

    @hypothesis.seed(int(seed))
    @_settings(int(max_examples))
    @hypothesis.given(problems)
    def solver_is_right(problem: RMEP) -> None:
        trial.run(problem)

    try:
        with _scratch_storage():
            solver_is_right()
    except Unsatisfiable:
        raise InputError("the strategy gave no problem that could be checked") from None
    except (_WrongAnswerError, _StopShrinking, Flaky):
        if trial.failure is None:
            raise
    if trial.failure is not None:
        problem, faults, cause = trial.failure
        message = "\n".join([f"the solver fails on\n\n{snippet(problem)}\n", *faults])
        raise AssertionError(message) from cause
    return Checked(trial.problems, trial.excused)


class _WrongAnswerError(Exception):
    """Tells Hypothesis to shrink."""


class _StopShrinking(BaseException):
    """Passes through Hypothesis, which would take an `Exception` for another failure."""


class _Failure(NamedTuple):
    problem: RMEP
    faults: list[str]
    cause: Exception | None


@dataclass
class _Trial:
    """The runs of a solver. Hypothesis runs the smallest failure last."""

    solver: Callable[[RMEP], Any]
    tol: float
    excused_by: _Excuses
    problems: int = 0
    excused: int = 0
    shrinks: int = 0
    failure: _Failure | None = None

    def run(self, problem: RMEP) -> None:
        require_problem(problem)
        self.shrinks += self.failure is not None
        if self.shrinks > _MOST_SHRINKS:
            raise _StopShrinking
        answer, error = None, None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                answer = self.solver(problem)
            except UnsatisfiedAssumption:
                raise
            except Exception as raised:
                error = raised
        self.problems += 1
        if error is None:
            faults = find_faults(expect(problem, self.tol), answer)
            said: list[object] = [each.message for each in caught]
        else:
            faults, said = [f"it raised {type(error).__name__}: {error}"], [error]
        if faults and any(isinstance(each, self.excused_by) for each in said):
            self.excused += 1
        elif faults:
            faults += dict.fromkeys(f"it warned: {each.message}" for each in caught)
            self.failure = _Failure(problem, faults, error)
            raise _WrongAnswerError


def _settings(max_examples: int) -> hypothesis.settings:
    """Whatever profile the caller has loaded, the run is the same, silent and stores nothing."""
    return hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=max_examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        print_blob=False,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )


@contextmanager
def _scratch_storage() -> Iterator[None]:
    """Keep Hypothesis's caches, which it writes even without a database, out of the folder."""
    home: Any = storage_directory(intent_to_write=False)
    with tempfile.TemporaryDirectory() as scratch:
        set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            set_hypothesis_home_dir(getattr(home, "path", home))  # a path in older versions


def _require_tolerance(tol: float) -> None:
    if not (isinstance(tol, Real) and 0 < tol < 1):
        raise InputError(f"tol must be a number between 0 and 1, not {tol!r:.60}")


def _require_arguments(
    solver: object, problems: object, max_examples: object, seed: object, excused_by: object
) -> None:
    if not callable(solver):
        raise InputError(f"the solver must be a function of an RMEP, not {solver!r:.60}")
    if not isinstance(problems, SearchStrategy):
        raise InputError(f"problems must be a strategy such as rmeps(), not {problems!r:.60}")
    for name, value, least in (("max_examples", max_examples, 1), ("seed", seed, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"{name} must be an integer of at least {least}, not {value!r:.60}")
    excuses = excused_by if isinstance(excused_by, tuple) else (excused_by,)
    if not all(isinstance(each, type) and issubclass(each, Exception) for each in excuses):
        raise InputError(
            f"excused_by must be classes of warnings or errors, not {excused_by!r:.60}"
        )
