"""The sizes past which symbolic work is refused."""

import numbers

from rmeptk.base.limits import format_count
from rmeptk.errors import InputError, TooLargeError

#: Most entries in the matrices of one result: SymPy takes about a second for a million.
MAX_RESULT_ENTRIES = 4_000_000
#: Most products of entries in one expansion: Python takes a few seconds for ten million.
MAX_PRODUCTS = 50_000_000
#: Most terms with symbols in one result: SymPy takes about ten seconds for 100,000.
MAX_TERMS = 300_000
#: Largest n, k or degree, which keeps the estimates of the sizes above cheap.
MAX_ARGUMENT = 2_000


def require_whole(least: int = 1, **arguments: object) -> None:
    """Raise `InputError` unless each argument is an integer from `least` to `MAX_ARGUMENT`."""
    for name, value in arguments.items():
        if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
            raise InputError(f"{name} must be an integer of at least {least}, not {value!r:.60}")
        if int(value) > MAX_ARGUMENT:
            raise TooLargeError(
                f"{name} is {format_count(int(value))}, and the limit is {MAX_ARGUMENT:,}"
            )


def require_size(what: str, *, entries: int = 0, products: int = 0, terms: int = 0) -> None:
    """Raise `TooLargeError` if building `what` is past a limit."""
    for count, limit, unit in (
        (entries, MAX_RESULT_ENTRIES, "entries"),
        (products, MAX_PRODUCTS, "products"),
        (terms, MAX_TERMS, "symbolic terms"),
    ):
        if count > limit:
            raise TooLargeError(
                f"{what} would take {format_count(count)} {unit}, and the limit is {limit:,}"
            )
