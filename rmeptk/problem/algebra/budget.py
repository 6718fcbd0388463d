"""The budget for expanding an input, which keeps the time linear in the input's length.

Work is given here in products of two short terms.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from rmeptk.base import progress
from rmeptk.errors import RMEPError, TooLargeError

#: The products that any input may take, and what each of its characters adds to those.
BASE_WORK = 500_000
WORK_PER_CHARACTER = 10
#: The nominal seconds of one product.
PRODUCT_SECONDS = 4e-6


@contextmanager
def limited(characters: int = 0) -> Iterator[progress.Budget]:
    """Limit the work on an input of that length. A part of a larger input shares its budget."""
    allowance = WORK_PER_CHARACTER * characters * PRODUCT_SECONDS
    if shared := _input_budget():
        shared.work += allowance
        yield shared
        return
    with progress.budget(work=BASE_WORK * PRODUCT_SECONDS + allowance, refusal=_too_large) as own:
        yield own


def afford(products: float) -> None:
    """Raise `TooLargeError` unless that much work is left for the input."""
    budget = _input_budget()
    if budget and products > budget.left / PRODUCT_SECONDS:
        raise _too_large(budget)


def spend(products: float) -> None:
    """Count work that is about to be done, or raise `TooLargeError` or `OutOfTimeError`.

    Work on constants outside an input is cached. It is not counted, lest an earlier call change
    what a share of work allows.
    """
    if _input_budget():
        afford(products)
        progress.spend(products * PRODUCT_SECONDS)
    else:
        progress.check_time("working with the irrational entries")


def _input_budget() -> progress.Budget | None:
    for budget in progress.open_budgets():
        if budget.refusal is _too_large:
            return budget
    return None


def _too_large(budget: progress.Budget) -> RMEPError:
    return TooLargeError(
        f"the expansion is too large: the limit is {round(budget.work / PRODUCT_SECONDS):,} "
        "products of terms, and fewer of long numbers"
    )
