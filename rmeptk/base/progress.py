"""Progress reports, and the one budget.

Both are carried by context variables, so an algorithm only says what it is doing::

    with stage("enclosing eigenvalues", total=len(points)) as advance:
        for batch in ...:
            advance(len(batch))     # reports, and raises OutOfTimeError past the deadline

A `Budget` limits the time on the clock, the work, or both. The clock may end a call but must never
choose what is done next, so that a seed fixes the result. For choices there is work, which is
counted in the nominal seconds of `rmeptk.costs`. Budgets nest, and every enclosing one holds.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias

from rmeptk.errors import InconclusiveError, InputError, OutOfTimeError, RMEPError

Advance: TypeAlias = Callable[[int], None]
#: Given a label and the number of steps (None if unknown), shows a stage while it lasts.
Display: TypeAlias = Callable[[str, int | None], AbstractContextManager[Advance]]
#: Makes the error for a budget whose work is used up.
Refusal: TypeAlias = Callable[["Budget"], RMEPError]

# Seconds that no work lasts, and that still fit in a float.
_FOREVER = 1e300
# Seconds of `overtime` for any work, and for each item.
_OVERTIME, _OVERTIME_EACH = 0.5, 1e-3
# Work is counted in whole ticks, so that a sum does not depend on how it was split.
_TICKS_A_SECOND = 10**9


class OutOfWorkError(InconclusiveError):
    """A share of work is used up. Whoever gave the share catches this."""


def _share_is_used_up(_: "Budget") -> RMEPError:
    return OutOfWorkError("the share of work for this method is used up")


@dataclass
class Budget:
    """What the enclosed work may use, and what it has used.

    Attributes
    ----------
    deadline : float
        On the clock of `time.monotonic`; never after that of an enclosing budget.
    work : float
        The nominal seconds that are allowed.
    refusal : callable
        Makes the error for when more are asked for.
    ticks : int
        The work so far, in billionths of a nominal second.
    """

    deadline: float = math.inf
    work: float = math.inf
    refusal: Refusal = _share_is_used_up
    ticks: int = 0

    @property
    def spent(self) -> float:
        """Nominal seconds so far; never more than are allowed."""
        return self.ticks / _TICKS_A_SECOND

    @property
    def left(self) -> float:
        """Nominal seconds that are still allowed; 0 once more has been asked for."""
        ticks = self.work * _TICKS_A_SECOND - self.ticks
        return ticks / _TICKS_A_SECOND if ticks >= 1 else 0


# The innermost comes first.
_budgets: ContextVar[tuple[Budget, ...]] = ContextVar("budgets", default=())
_display: ContextVar[Display | None] = ContextVar("display", default=None)
_label: ContextVar[str] = ContextVar("label", default="working")


@contextmanager
def budget(
    seconds: float | None = None, work: float | None = None, refusal: Refusal = _share_is_used_up
) -> Iterator[Budget]:
    """Give the enclosed work at most `seconds` on the clock, and `work` nominal ones to `spend`.

    >>> with budget(work=1) as share:
    ...     spend(0.25)
    >>> share.spent
    0.25
    """
    deadline = _deadline()
    if seconds is not None:
        if not (isinstance(seconds, Real) and seconds > 0):
            raise InputError(
                f"the time budget must be a positive number of seconds, not {seconds!r:.60}"
            )
        deadline = min(deadline, time.monotonic() + float(min(seconds, _FOREVER)))
    own = Budget(deadline, math.inf if work is None else work, refusal)
    token = _budgets.set((own, *_budgets.get()))
    try:
        yield own
    finally:
        _budgets.reset(token)


def time_budget(seconds: float | None) -> AbstractContextManager[Budget]:
    """The `budget` for the argument `time_budget` of a public function."""
    return budget(seconds=seconds)


def work_share(seconds: float | None) -> AbstractContextManager[Budget]:
    """A `budget` of work alone, which raises `OutOfWorkError` when it is used up."""
    return budget(work=seconds)


@contextmanager
def overtime(items: float = math.inf) -> Iterator[None]:
    """Lift every budget, for the short work of reporting what was found.

    Work that is long for large matrices gives the number of its `items`, such as eigenvalues. The
    deadline is then only put off, by enough for that many small ones.
    """
    deadline = max(_deadline(), time.monotonic()) + _OVERTIME + _OVERTIME_EACH * items
    token = _budgets.set((Budget(deadline),) if deadline < math.inf else ())
    try:
        yield
    finally:
        _budgets.reset(token)


def open_budgets() -> tuple[Budget, ...]:
    """The budgets that hold here, from the innermost on."""
    return _budgets.get()


def spend(seconds: float) -> None:
    """Count nominal seconds of work that is about to be done, or raise if a budget forbids it."""
    budgets = _budgets.get()
    if not budgets:
        return
    check_time()
    asked = round(min(seconds, _FOREVER / _TICKS_A_SECOND) * _TICKS_A_SECOND)
    granted, exhausted = asked, None
    for each in budgets:
        if (left := each.work * _TICKS_A_SECOND - each.ticks) < granted:
            granted, exhausted = int(left), each
    for each in budgets:
        each.ticks += granted
    if exhausted is not None:
        raise exhausted.refusal(exhausted)


def work_left() -> float:
    """The nominal seconds that may still be spent; infinite without a limit."""
    return min((each.left for each in _budgets.get()), default=math.inf)


def seconds_left() -> float:
    """The time until the deadline; infinite without one."""
    return _deadline() - time.monotonic()


def check_time(label: str | None = None) -> None:
    """Raise `OutOfTimeError` past the deadline. `label` names the work; by default, its stage."""
    if time.monotonic() > _deadline():
        raise OutOfTimeError(f"the time budget ran out while {label or _label.get()}")


def _deadline() -> float:
    budgets = _budgets.get()
    return budgets[0].deadline if budgets else math.inf


@contextmanager
def showing(display: Display) -> Iterator[None]:
    """Send the stages of the enclosed work to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def stage(label: str, total: int | None = None) -> Iterator[Advance]:
    """A stage of work, such as "counting modulo a prime". Yields a function to call per step."""
    check_time(label)
    display = _display.get()
    token = _label.set(label)
    try:
        with nullcontext(None) if display is None else display(label, total) as show:

            def advance(steps: int) -> None:
                if show is not None:
                    show(steps)
                check_time(label)

            yield advance
    finally:
        _label.reset(token)
