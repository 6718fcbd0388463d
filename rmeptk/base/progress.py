"""Progress reports and time budgets for long work.

Both are carried by context variables, so an algorithm only says what it is doing::

    with stage("enclosing eigenvalues", total=len(points)) as advance:
        for batch in ...:
            advance(len(batch))     # reports, and raises OutOfTimeError past the budget
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from numbers import Real
from typing import TypeAlias

from rmeptk.errors import InputError, OutOfTimeError

Advance: TypeAlias = Callable[[int], None]
#: Given a label and the number of steps (None if unknown), shows a stage while it lasts.
Display: TypeAlias = Callable[[str, int | None], AbstractContextManager[Advance]]

# Seconds that no work lasts, and that still fit in a float.
_FOREVER = 1e300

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
def overtime() -> Iterator[None]:
    """Lift the budget, for the short work of reporting what was found within it."""
    token = _deadline.set(math.inf)
    try:
        yield
    finally:
        _deadline.reset(token)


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
