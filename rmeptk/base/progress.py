"""Progress reports, time budgets and shares of work.

All are carried by context variables, so an algorithm only says what it is doing::

    with stage("enclosing eigenvalues", total=len(points)) as advance:
        for batch in ...:
            advance(len(batch))     # reports, and raises OutOfTimeError past the budget

A budget is read from the clock, so it may end a call but must never choose a route. For that there
are shares of work, which is counted in nominal seconds: modelled from sizes, for a machine on which
the eigenvalues of a random pencil of order 1,500, F(1500), take 2 s.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias

from rmeptk.errors import InconclusiveError, InputError, OutOfTimeError

Advance: TypeAlias = Callable[[int], None]
#: Given a label and the number of steps (None if unknown), shows a stage while it lasts.
Display: TypeAlias = Callable[[str, int | None], AbstractContextManager[Advance]]

# Seconds that no work lasts, and that still fit in a float.
_FOREVER = 1e300

# Work is counted in whole ticks, so that a sum does not depend on how it was split.
_TICKS_A_SECOND = 10**9


class OutOfWorkError(InconclusiveError):
    """A share of work is used up. Whoever gave the share catches this."""


@dataclass
class Meter:
    """The work done within a `work_share`."""

    allowed: float
    ticks: int = 0

    @property
    def spent(self) -> float:
        """Nominal seconds so far; never more than the share."""
        return self.ticks / _TICKS_A_SECOND

    @property
    def left(self) -> float:
        """Nominal seconds that are still allowed; 0 once more has been asked for."""
        ticks = self.allowed - self.ticks
        return ticks / _TICKS_A_SECOND if ticks >= 1 else 0


_meters: ContextVar[tuple[Meter, ...]] = ContextVar("meters", default=())
_display: ContextVar[Display | None] = ContextVar("display", default=None)
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def showing(display: Display) -> Iterator[None]:
    """Send the stages of the enclosed work to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def time_budget(seconds: float | None) -> Iterator[None]:
    """Give the enclosed work at most `seconds`; an enclosing budget still holds."""
    if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(
            f"the time budget must be a positive number of seconds, not {seconds!r:.60}"
        )
    end = math.inf if seconds is None else time.monotonic() + float(min(seconds, _FOREVER))
    token = _deadline.set(min(end, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def work_share(seconds: float | None) -> Iterator[Meter]:
    """Let the enclosed work `spend` at most these nominal seconds; enclosing shares still hold.

    >>> with work_share(1) as meter:
    ...     spend(0.25)
    >>> meter.spent
    0.25
    """
    meter = Meter(math.inf if seconds is None else seconds * _TICKS_A_SECOND)
    token = _meters.set((*_meters.get(), meter))
    try:
        yield meter
    finally:
        _meters.reset(token)


def spend(seconds: float) -> None:
    """Count nominal seconds of work. Raises `OutOfWorkError` if a share has less left."""
    if meters := _meters.get():
        ticks = round(seconds * _TICKS_A_SECOND)
        granted = int(min(ticks, *(meter.allowed - meter.ticks for meter in meters)))
        for meter in meters:
            meter.ticks += granted
        if granted < ticks:
            raise OutOfWorkError("the share of work for this method is used up")


def work_left() -> float:
    """The nominal seconds that may still be spent; infinite without a share."""
    return min((meter.left for meter in _meters.get()), default=math.inf)


@contextmanager
def overtime() -> Iterator[None]:
    """Lift the budget and the shares, for the short work of reporting what was found."""
    deadline, meters = _deadline.set(math.inf), _meters.set(())
    try:
        yield
    finally:
        _deadline.reset(deadline)
        _meters.reset(meters)


def seconds_left() -> float:
    """What is left of the time budget; infinite without one."""
    return _deadline.get() - time.monotonic()


def check_time(label: str) -> None:
    """Raise `OutOfTimeError` if the time budget has run out while doing `label`."""
    if time.monotonic() > _deadline.get():
        raise OutOfTimeError(f"the time budget ran out while {label}")


@contextmanager
def stage(label: str, total: int | None = None) -> Iterator[Advance]:
    """A stage of work, such as "counting modulo a prime". Yields a function to call per step."""
    check_time(label)
    display = _display.get()
    with nullcontext(None) if display is None else display(label, total) as show:

        def advance(steps: int) -> None:
            if show is not None:
                show(steps)
            check_time(label)

        yield advance
