"""Searching generated problems for one that a solver gets wrong, and shrinking it."""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf, prod
from typing import Any, NamedTuple

import hypothesis
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.errors import Flaky, Unsatisfiable
from hypothesis.strategies import SearchStrategy

from rmeptk.errors import InputError
from rmeptk.exact import count
from rmeptk.problem import Problem, require_problem
from rmeptk.testing.anchors import with_small_rows
from rmeptk.testing.expectation import expect
from rmeptk.testing.faults import excess, find_faults
from rmeptk.testing.kinds import PLANTED_KINDS, Kind
from rmeptk.testing.sizes import generic_factor
from rmeptk.testing.strategies import kind_of

# Sizes shrink first; after that Hypothesis would polish entries, in silence, for five minutes.
_MOST_SHRINKS = 300
# An error of this many times the allowed one is plain. Shrinking must not end in a close call.
_PLAIN = 10.0
_KEPT_KINDS = (*PLANTED_KINDS, Kind.INFINITE)


class Attempt(NamedTuple):
    """What a solver made of one problem.

    Attributes
    ----------
    answer : array_like or Spectrum
    mishap : str
        Why there is no answer, if there is none.
    remarks : sequence of str
        What else it said.
    admitted : bool
        Whether it said that it may have failed.
    trace : object
        Whatever the caller wants back with a failure.
    """

    answer: Any = None
    mishap: str = ""
    remarks: Sequence[str] = ()
    admitted: bool = False
    trace: Any = None


class Failure(NamedTuple):
    """A problem, its kind if that is known, and what the solver got wrong."""

    problem: Problem
    kind: Kind | None
    attempt: Attempt
    faults: Sequence[str]

    def lines(self) -> list[str]:
        """The faults, and then what is special about the problem."""
        lines = [*self.faults, *self.attempt.remarks]
        if self.kind:
            lines.append(f"the problem's kind is {self.kind}")
        generic = prod(generic_factor(each.shape, each.degree) for each in self.problem.equations)
        if self.problem.is_overdetermined or (self.attempt.mishap and not self.kind):
            return lines  # the count of a problem from elsewhere may take long
        if (finite := count(self.problem).finite) is not None and finite < generic:
            lines.append(
                f"it has eigenvalues at infinity: the generic count is {generic:,}, "
                f"and the finite count is {finite:,}"
            )
        return lines


@dataclass
class Search:
    """The runs of a solver, and the simplest failure so far.

    Attributes
    ----------
    solver : callable
        From a problem to an `Attempt`.
    tol : float
    shrink_seconds : float
        No run begins later than this after the first failure.
    oracle : str
        The name of the one that judges.
    problems, excused : int
        How many were tried up to the first failure, and how many wrong answers were admitted.
    shrinks : int
        The runs after the first failure.
    """

    solver: Callable[[Any], Attempt]
    tol: float
    shrink_seconds: float = inf
    oracle: str = "exact"
    problems: int = 0
    excused: int = 0
    shrinks: int = 0
    failure: Failure | None = None
    _draws: int = 0
    _least_excess: float = 0.0
    _deadline: float = inf
    # A solver may be slow or random, so shrinking asks it about each problem once.
    _fails: dict[Problem, bool] = field(default_factory=dict)

    def run(self, problems: SearchStrategy[Any], max_examples: int, seed: int) -> None:
        """Try that many problems, or stop at a failure and shrink it."""

        @hypothesis.seed(seed)
        @_settings(max_examples)
        @hypothesis.given(problems)
        def solver_is_right(problem: Problem) -> None:
            require_problem(problem, or_system=True)
            self._draws += self.failure is not None
            if self._draws > _MOST_SHRINKS or time.monotonic() > self._deadline:
                raise _StopShrinking
            if self._fails.get(problem) or (
                problem not in self._fails and self._try(problem, kind_of(problem))
            ):
                raise _WrongAnswerError

        try:
            with _scratch_storage():
                solver_is_right()
        except Unsatisfiable:
            raise InputError("the strategy gave no problem that could be checked") from None
        except (_WrongAnswerError, _StopShrinking, Flaky):
            if self.failure is None:
                raise
        # Row operations keep these kinds, but may break the structure of any other problem.
        failure = self.failure
        if failure and failure.kind in _KEPT_KINDS and time.monotonic() <= self._deadline:
            plainer = with_small_rows(failure.problem)
            if _complexity(plainer) < _complexity(failure.problem):
                self._try(plainer, failure.kind)

    def _try(self, problem: Problem, kind: Kind | None) -> bool:
        """Whether the solver fails on it, and as plainly as it did at first."""
        is_shrinking = self.failure is not None
        self.shrinks += is_shrinking
        attempt = self.solver(problem)
        self.problems += not is_shrinking
        faults, how_far = [attempt.mishap], inf
        if not attempt.mishap:
            expected = expect(problem, self.tol, self.oracle)
            faults = find_faults(expected, attempt.answer)
            how_far = excess(expected, attempt.answer) if faults else 0.0
        self.excused += bool(faults) and attempt.admitted and not is_shrinking
        fails = bool(faults) and not attempt.admitted and how_far >= self._least_excess
        if fails and not is_shrinking:
            self._least_excess = min(how_far, _PLAIN)
            self._deadline = time.monotonic() + self.shrink_seconds
        if fails and (
            not self.failure or _complexity(problem) <= _complexity(self.failure.problem)
        ):
            self.failure = Failure(problem, kind, attempt, faults)
        if self.failure:
            self._fails[problem] = fails
        return fails


class _WrongAnswerError(Exception):
    """Tells Hypothesis to shrink."""


class _StopShrinking(BaseException):
    """Passes through Hypothesis, which would take an `Exception` for another failure."""


def _complexity(problem: Problem) -> tuple[int, int, int, int]:
    """The size, and then the length of the entries as text."""
    terms = (term for each in problem.equations for term in each.terms.values())
    length = sum(len(str(entry)) - 1 for term in terms for row in term.tolist() for entry in row)
    return problem.n, problem.k, problem.degree, length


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
