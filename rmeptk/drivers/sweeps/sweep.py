"""`sweep`: the eigenvalues of a family of problems, as branches."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arguments import flag, warn_of
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.limits import MAX_STEPS, plural
from rmeptk.drivers.options import AUTO_PATIENCE, Options
from rmeptk.drivers.sweeps.curves import Curves
from rmeptk.drivers.sweeps.joining import find_events, join_stretches
from rmeptk.drivers.sweeps.stretch import Member, Row, solve_stretch
from rmeptk.errors import InputError, OutOfTimeError, RMEPError, TooLargeError
from rmeptk.parallel import run_batches, using
from rmeptk.parallel.jobs import one_blas_thread
from rmeptk.problem import Problem, require_problem

# A sweep is cut into about this many stretches, each with a number of steps between these two.
# The cut does not depend on the workers, so neither does the result.
_STRETCHES, _SHORTEST, _LONGEST = 6, 12, 64
# A stretch repeats so many steps of the one before. Three give the curvature of a branch.
_OVERLAP = 3
# Problems for the workers are built in advance, until their matrices have this many bytes.
_WAITING_BYTES = 10**8
# Workers stop at the deadline themselves, and have these seconds to hand in their steps.
_HANDING_IN = 2.0
_MOST_NAMED = 5

_Outcome = tuple[list[Row], dict[int, Exception]]


def sweep(
    build: Callable[[Any], Problem],
    values: Iterable[Any],
    *,
    prove: bool = False,
    seed: int = 0,
    time_budget: float | None = None,
    workers: int = 1,
    executor: Executor | None = None,
) -> Curves:
    """Follow every eigenvalue of ``build(value)`` along the values; see docs/reference/sweeps.md.

    Parameters
    ----------
    build : callable
        Gives the `RMEP` or `System` for one value. It is called in this process, and only for the
        given values. If it raises an exception, that step alone is lost.
    values : iterable of numbers
        In the order of the steps. They may be complex.
    prove : bool
        Prove each list complete even where that takes far longer than finding it.
    time_budget : float, optional
        Seconds. When they run out, the finished steps are returned with a warning.
    seed, workers, executor
        As for `solve`.

    Returns
    -------
    Curves

    Warns
    -----
    RMEPWarning
        If a step failed or was not reached, or `solve` doubts its list.

    Raises
    ------
    InputError
        If the values are not numbers. If every step fails, the first one's error is raised.
    OutOfTimeError
        If the budget runs out before a step is finished.

    See Also
    --------
    solve : The eigenvalues of one problem, with their eigenvectors.

    Examples
    --------
    >>> from rmeptk import RMEP
    >>> def build(w):
    ...     return RMEP.linear([[w, 0], [0, 1 - w]], [[-1, 0], [0, -1]])
    >>> curves = sweep(build, [0, 0.25, 0.75, 1])
    >>> curves.eigenvalues[:, :, 0].real.T.round(12).tolist()
    [[0.0, 0.25, 0.75, 1.0], [1.0, 0.75, 0.25, 0.0]]
    """
    if not callable(build):
        raise InputError(f"build must be a function from a value to a problem, not {build!r:.60}")
    family = _Family(build, values)
    is_patient = flag(prove, "prove") or time_budget is not None
    patience = math.inf if is_patient else AUTO_PATIENCE
    options = Options(seed, prove or None, patience, clusters=True)
    with progress.time_budget(time_budget), using(workers, executor):
        run = _run_here if workers == 1 and executor is None else _run_on_workers
        outcomes = run(family, options)
    rows = join_stretches([rows for rows, _ in outcomes])
    failures = {step: error for _, failed in outcomes for step, error in failed.items()}
    failures |= family.failures
    if not rows:
        if len(failures) < len(family.values):
            raise OutOfTimeError("the time budget ran out before a step of the sweep was finished")
        raise failures[0]
    return _curves(family.values, rows, failures)


class _Family:
    """The values of a sweep, and their problems, each of which is built once."""

    def __init__(self, build: Callable[[Any], Problem], values: Iterable[Any]) -> None:
        self._build, (self._given, self.values) = build, _read_values(values)
        self.failures: dict[int, Exception] = {}
        self._recent: dict[int, Problem] = {}
        self._k: int | None = None

    def stretches(self) -> list[range]:
        """The steps of each stretch."""
        total = len(self.values)
        length = min(max(math.ceil(total / _STRETCHES), _SHORTEST), _LONGEST)
        starts = range(0, total, length)
        return [range(max(start - _OVERLAP, 0), min(start + length, total)) for start in starts]

    def members(self, steps: range, advance: progress.Advance) -> Iterator[Member]:
        """The problems of those steps that can be built."""
        for step in steps:
            if step not in self._recent and step not in self.failures:
                advance(1)
                self._recent.pop(step - _OVERLAP, None)
                try:
                    self._recent[step] = self._problem(step)
                except OutOfTimeError:
                    raise
                except Exception as error:
                    self.failures[step] = error
            if step in self._recent:
                yield Member(step, complex(self.values[step]), self._recent[step])

    def _problem(self, step: int) -> Problem:
        problem = self._build(self._given[step])
        require_problem(problem, or_system=True)
        self._k = self._k or problem.k
        if problem.k != self._k:
            raise InputError(f"the problem has {plural(problem.k, 'parameter')}, not {self._k}")
        return problem


def _read_values(values: Iterable[Any]) -> tuple[list[Any], Array]:
    """The values as they were given, and as doubles."""
    try:
        given = [value for value, _ in zip(values, range(MAX_STEPS + 1), strict=False)]
        if any(isinstance(value, str | bytes) for value in given):
            raise TypeError
        numbers = np.array([complex(value) for value in given])
    except OverflowError:
        raise InputError("a value of the sweep is too large for a double") from None
    except (TypeError, ValueError):
        raise InputError(f"the values must be a list of numbers, not {values!r:.60}") from None
    if len(given) > MAX_STEPS:
        raise TooLargeError(f"the limit on the steps of a sweep is {MAX_STEPS:,}")
    if not (len(given) and np.isfinite(numbers).all()):
        raise InputError("a sweep needs at least one value, and every value must be finite")
    return given, numbers if numbers.imag.any() else numbers.real


def _run_here(family: _Family, options: Options) -> list[_Outcome]:
    outcomes = []
    with suppress(OutOfTimeError), progress.stage("sweeping", len(family.values)) as advance:
        for steps in family.stretches():
            with one_blas_thread:  # as on a worker
                outcomes.append(solve_stretch(family.members(steps, advance), options))
            advance(0)
    return outcomes


def _run_on_workers(family: _Family, options: Options) -> list[_Outcome]:
    outcomes: dict[int, _Outcome] = {}
    stretches, waiting, size = family.stretches(), [], 0
    deadline = time.time() + progress.seconds_left()  # on a clock that other machines share
    with suppress(OutOfTimeError):
        for number, steps in enumerate(stretches):
            members = list(family.members(steps, lambda _: progress.check_time("sweeping")))
            waiting.append((number, members))
            size += sum(member.problem.stack.nbytes for member in members)
            if size > _WAITING_BYTES or steps is stretches[-1]:
                seconds = max(progress.seconds_left(), 0) + _HANDING_IN
                with progress.overtime(), progress.time_budget(seconds):
                    run_batches(
                        _run_stretch,
                        (options, deadline),
                        waiting,
                        "sweeping",
                        lambda _, result: outcomes.update(result),
                    )
                waiting, size = [], 0
    return [outcomes[number] for number in sorted(outcomes)]


def _run_stretch(
    shared: tuple[Options, float], task: tuple[int, Sequence[Member]]
) -> dict[int, _Outcome]:
    (options, deadline), (number, members) = shared, task
    with progress.time_budget(max(deadline - time.time(), 1e-9)):
        return {number: solve_stretch(members, options)}


def _curves(values: Array, rows: Sequence[Row], failures: dict[int, Exception]) -> Curves:
    steps = [row.step for row in rows]
    eigenvalues = np.full((len(values), *rows[0].points.shape), complex(np.nan, np.nan))
    radii = np.full(eigenvalues.shape, np.nan)
    solved, complete = np.zeros((2, len(values)), dtype=bool)
    eigenvalues[steps], radii[steps] = [row.points for row in rows], [row.radii for row in rows]
    solved[steps], complete[steps] = True, [row.is_complete for row in rows]

    doubts: dict[str, list[int]] = defaultdict(list)
    for step, error in sorted(failures.items()):
        kind = "" if isinstance(error, RMEPError) else f"{type(error).__name__}: "
        if not solved[step]:
            doubts[f"not solved: {kind}{error}"].append(step)
    for row in rows:
        for note in row.notes:
            doubts[note].append(row.step)
    notes = [f"{_named(where, values)}: {text}" for text, where in doubts.items()]
    if len(notes) > _MOST_NAMED:
        others = {step for where in list(doubts.values())[_MOST_NAMED:] for step in where}
        notes[_MOST_NAMED:] = [f"{_named(sorted(others), values)}: other failures or doubts"]
    if late := len(values) - len({*steps, *failures}):
        notes.append(f"the time budget ran out before {late:,} of {plural(len(values), 'step')}")
    warn_of(notes)
    enclosed = np.isfinite(radii).all(axis=2)
    arrays = (values, eigenvalues + 0.0, enclosed, radii, complete, solved)
    values, eigenvalues, enclosed, radii, complete, solved = map(frozen, arrays)
    events = tuple(sorted(find_events(rows)))
    return Curves(values, eigenvalues, enclosed, radii, complete, solved, events, tuple(notes))


def _named(steps: Sequence[int], values: Array) -> str:
    more = f" and {plural(len(steps) - 1, 'later step')}" if len(steps) > 1 else ""
    return f"at the value {values[steps[0]]:.6g}{more}"
