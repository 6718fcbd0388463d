"""What a claim is, and what its function may state."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np


class Method(StrEnum):
    """What passing shows."""

    #: A polynomial identity that the claim's statement shows to be enough for every n.
    EVERY_N = "proof for every n"
    #: A polynomial identity in symbolic entries: a proof for each size covered.
    IDENTITY = "symbolic identity"
    #: One exact instance of an open condition: a proof of the generic statement for each size.
    WITNESS = "exact witness"
    #: The very example, table or formula of the paper, in exact or ball arithmetic.
    EXACT = "exact computation"
    #: Seeded random instances in exact arithmetic: evidence for the general statement.
    INSTANCES = "exact instances"
    #: As above, but the arithmetic is modulo random primes.
    MODULAR = "instances modulo primes"
    #: Floating point.
    NUMERICAL = "numerical reproduction"


class Surprise(Exception):
    """A check did not come out as its claim says."""


class Check:
    """The statements of one claim at one size. Each raises `Surprise` when it is wrong."""

    def __init__(self) -> None:
        self.confirmed = self.controls = self.refutations = 0

    def that(self, condition: Any, what: str) -> None:
        """`condition` is true."""
        _require(condition, True, f"false: {what}")
        self.confirmed += 1

    def equal(self, found: Any, expected: Any, what: str) -> None:
        """Two numbers, polynomials, matrices or lists of them are exactly the same."""
        if not same(found, expected):
            raise Surprise(f"{what}: found {found!s:.200}, expected {expected!s:.200}")
        self.confirmed += 1

    def control(self, condition: Any, what: str) -> None:
        """A negative control: `condition`, the same test on something broken, is false."""
        _require(condition, False, f"the negative control passed: {what}")
        self.controls += 1

    def identity(self, holds: Callable[[Any], Any], right: Any, **wrong: Any) -> None:
        """`holds(right)` is true, and it is false for each value in `wrong`, of which there is one
        at least. The keywords say what is wrong, like ``sign_flipped=-T``."""
        if not wrong:
            raise Surprise("an identity needs a negative control")
        self.that(holds(right), f"the identity whose controls are {', '.join(wrong)}")
        for name, value in wrong.items():
            self.control(holds(value), name)

    def refute(self, printed: Any, what: str) -> None:
        """`printed`, a statement exactly as the paper prints it, is false."""
        _require(printed, False, f"the printed form holds: {what}")
        self.refutations += 1


@dataclass(frozen=True)
class Claim:
    """One statement of the paper; see `claim`."""

    name: str
    section: str
    method: Method
    sizes: tuple[tuple[Any, ...], ...]
    misprint: bool
    function: Callable[..., None]
    slow: tuple[tuple[Any, ...], ...] = ()

    @property
    def statement(self) -> str:
        """The function's docstring."""
        return inspect.getdoc(self.function) or ""

    def with_slow(self) -> "Claim":
        """The claim at its slow sizes too."""
        return replace(self, sizes=self.sizes + self.slow, slow=())

    def describe(self, sizes: Iterable[tuple[Any, ...]] | None = None) -> str:
        """The sizes, all by default, under the names of the function's arguments."""
        names = list(inspect.signature(self.function).parameters)[1:]
        if not names:
            return "as printed"
        values = [_tuple(size) for size in (self.sizes if sizes is None else sizes)]
        return f"{_tuple(names)} = {' '.join(values)}"


def claim(
    name: str,
    section: str,
    method: Method,
    sizes: Iterable[Any] = ((),),
    *,
    misprint: bool = False,
    slow: Iterable[Any] = (),
) -> Callable[[Callable[..., None]], Claim]:
    """Make a `Claim` of ``function(check, *size)``, whose docstring is the statement.

    The function runs once for each of `sizes`, and must confirm something each time. An identity,
    and a proof for every n, must also have a negative control each time. A misprint must refute the
    printed form at some size, and has an entry in docs/theory/errata.md. The sizes in `slow` run
    only on request.
    """
    listed, more = (
        tuple(s if isinstance(s, tuple) else (s,) for s in each) for each in (sizes, slow)
    )

    def make(function: Callable[..., None]) -> Claim:
        if not listed or not function.__doc__:
            raise ValueError(f"the claim {name} needs a size and a docstring")
        return Claim(name, section, method, listed, misprint, function, more)

    return make


def same(left: Any, right: Any) -> bool:
    """Exact equality, shapes included, of numbers, polynomials, matrices and lists of them."""
    left, right = (each.tolist() if hasattr(each, "tolist") else each for each in (left, right))
    if isinstance(left, list | tuple) and isinstance(right, list | tuple):
        return len(left) == len(right) and all(map(same, left, right))
    return bool(left == right)


def _require(condition: Any, expected: bool, message: str) -> None:
    # The truth of a list or of None would make a check that cannot fail.
    if not isinstance(condition, bool | np.bool_):
        raise Surprise(f"a condition must be True or False, not {type(condition).__name__}")
    if condition != expected:
        raise Surprise(message)


def _tuple(values: Any) -> str:
    return str(values[0]) if len(values) == 1 else f"({','.join(map(str, values))})"
