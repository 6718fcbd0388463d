"""A limit on the work of expanding an input, which keeps the time linear in its length.

A unit of work is one product of two short terms: a few microseconds.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from rmeptk.errors import TooLargeError

#: The work that any input may take, and what each of its characters adds to that.
BASE_WORK = 500_000
WORK_PER_CHARACTER = 10


@dataclass
class Budget:
    """The work that is allowed, and the work done so far."""

    allowed: float = BASE_WORK
    spent: float = 0


_current: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def limited(characters: int = 0) -> Iterator[Budget]:
    """Limit the work on an input of that length. A part of a larger input shares its budget."""
    budget = _current.get() or Budget()
    budget.allowed += WORK_PER_CHARACTER * characters
    token = _current.set(budget)
    try:
        yield budget
    finally:
        _current.reset(token)


def afford(work: float) -> None:
    """Raise `TooLargeError` unless that much work is left."""
    budget = _current.get()
    if budget and work > budget.allowed - budget.spent:
        raise TooLargeError(
            f"the expansion is too large: the limit is {int(budget.allowed):,} products of terms, "
            "and fewer of long numbers"
        )


def spend(work: float) -> None:
    """Count work that is about to be done, or raise `TooLargeError`."""
    afford(work)
    if budget := _current.get():
        budget.spent += work
