"""The number of eigenvalues, by a proof where one is cheap, and otherwise modulo primes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from itertools import count as naturals
from random import Random
from typing import Any, TypeVar

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arguments import flag, optional_flag
from rmeptk.base.limits import format_count
from rmeptk.counts import count_bound
from rmeptk.errors import OutOfTimeError
from rmeptk.exact.modular import ModularImage, images_of, majority
from rmeptk.exact.primes import fingerprint
from rmeptk.exact.rank import require_full_rank, zero_columns
from rmeptk.exact.rational import RationalQuotient, copies, real_form
from rmeptk.exact.singular import regular_part
from rmeptk.exact.tensor import tensor_problem
from rmeptk.problem import RMEP, Problem, require_problem
from rmeptk.problem.heights import entry_bits
from rmeptk.results import Count, Evidence

#: A problem is small if W²·B is at most this: W is the dimension that the quotient reaches, and
#: B the bits of an entry, plus a few. Work over Q then takes a fraction of a second.
SMALL_WORK = 30_000
_EXTRA_BITS = 8
_REMEMBERED = 64
_EXACT_ENTRIES = (
    "There are more than n + k − 1 rows, so rounding an entry can remove an eigenvalue. This count "
    "takes the entries exactly; solve also lists the points that hold to rounding error."
)

_Result = TypeVar("_Result")
_memory: dict[tuple[Any, ...], tuple[Any, float]] = {}


def count(
    problem: Problem,
    *,
    prove: bool | None = None,
    seed: int = 0,
    time_budget: float | None = None,
    singular: bool = False,
) -> Count:
    """Count the eigenvalues exactly: the dimension of C[λ]ⁿ modulo the rows of M.

    Parameters
    ----------
    problem : RMEP or System
    prove : bool, optional
        True asks for a proof, however long it takes. False works modulo two or more random
        primes, for a probable count. By default the count is proved where that is cheap.
    seed : int
        With a hash of the problem, it chooses the primes.
    time_budget : float, optional
        Seconds.
    singular : bool
        For one parameter and a normal rank below n: the λ at which the rank is lower still.

    Returns
    -------
    Count

    Raises
    ------
    NormalRankError
        If M(λ) is rank deficient for every λ. With more than n + k − 1 rows, columns of zeros
        are left out first, and a note says so.
    InconclusiveError
        If an entry is not algebraic, as π is, or the entries need too large a number field.
    OutOfTimeError
        If the budget runs out. The message says what is known.
    TooLargeError
        If a step is past the memory limit.

    Examples
    --------
    >>> problem = RMEP.linear(
    ...     [[0, 0], [-1, 0], [0, 0]], [[1, 0], [0, 1], [0, 0]], [[0, 0], [1, 0], [0, 1]]
    ... )
    >>> count(problem)
    Count: 3 eigenvalues, 2 distinct (proved)
    """
    require_problem(problem, or_system=True)
    if flag(singular, "singular"):
        with progress.time_budget(time_budget):
            part = regular_part(problem)
            total = count(part.problem, prove=prove, seed=seed)
        return replace(total, notes=(part.note, *total.notes))
    used = np.asarray(problem.stack.any(axis=(0, 1)))
    if problem.is_overdetermined and not used.all():
        smaller = RMEP({key: term.columns(used) for key, term in problem.terms.items()})
        rest = count(smaller, prove=prove, seed=seed, time_budget=time_budget)
        note = (
            f"{zero_columns(problem)}, so M(λ) is rank deficient for every λ. "
            "This is the count for the other columns."
        )
        return replace(rest, notes=(note, *rest.notes))
    quotients = Quotients(problem, prove, seed)
    with quotients.time_budget(time_budget):
        return quotients.cached("count", quotients.count)


class Quotients:
    """A problem's quotient module modulo primes and over Q, for counting and locating to share."""

    def __init__(self, given: Problem, prove: bool | None, seed: int) -> None:
        require_problem(given, or_system=True)
        self.given = given
        self.prove = optional_flag(prove, "prove")
        self._key = fingerprint(given, seed)
        self.generator = Random(self._key)
        self._images: list[ModularImage] = []

    @cached_property
    def problem(self) -> RMEP:
        """The problem as one matrix."""
        return tensor_problem(self.given)

    @cached_property
    def _source(self) -> Iterator[ModularImage]:
        return images_of(self.problem, self.generator)

    @contextmanager
    def time_budget(self, seconds: float | None) -> Iterator[None]:
        """A time budget whose error says what is known by then."""
        try:
            with progress.time_budget(seconds):
                yield
        except OutOfTimeError as error:
            raise OutOfTimeError(f"{error}; {self._known_so_far()}") from None

    def cached(self, name: str, compute: Callable[[], _Result], fresh: bool = False) -> _Result:
        """The result of `compute`, which is kept for the last few problems.

        Its work is counted each time, so that what a share allows does not depend on history.
        With `fresh`, it is computed even if it is known.
        """
        key = (name, self._key, self.prove, self.given.shapes)
        result: _Result
        if not fresh and (kept := _memory.get(key)):
            result, work = kept
            progress.spend(work)
        else:
            with progress.work_share(None) as meter:
                result = compute()
            work = meter.spent
        _memory.pop(key, None)
        _memory[key] = result, work
        for old in list(_memory)[:-_REMEMBERED]:
            with suppress(KeyError):  # another thread was first
                del _memory[old]
        return result

    def images(self) -> Iterator[ModularImage]:
        """The problem modulo one prime after another, from the first on."""
        for index in naturals():
            if index == len(self._images):
                self._images.append(next(self._source))
            yield self._images[index]

    @cached_property
    def rational(self) -> RationalQuotient:
        """The real form of the problem, over Q."""
        return RationalQuotient(real_form(self.problem))

    @cached_property
    def is_small(self) -> bool:
        """Whether work over Q is cheap."""
        width = next(self.images()).quotient.largest_dimension * copies(self.problem)
        if _EXTRA_BITS * width**2 > SMALL_WORK:
            return False
        return (entry_bits(self.problem) + _EXTRA_BITS) * width**2 <= SMALL_WORK

    def count(self) -> Count:
        """The count, by the route that `prove` asks for."""
        require_full_rank(self.given)
        evidence = Evidence.PROVED
        if self.prove is not False and self.one_prime_proves:
            numbers = _numbers(next(self.images()))
        elif self.prove or (self.prove is None and self.is_small):
            numbers = self._numbers_over_q()
        else:
            numbers = _numbers(majority(self.images(), _numbers)[0])
            evidence = Evidence.PROBABLE
        notes = (_EXACT_ENTRIES,) if self.given.is_overdetermined else ()
        return Count(*numbers, evidence, notes)

    @cached_property
    def one_prime_proves(self) -> bool:
        """Whether the count modulo the first prime must be that over Q (docs/theory/exact.md)."""
        image = next(self.images())
        if image.dimension > 0 or image.quotient.has_degree_fall:
            return False
        finite, distinct, _ = _numbers(image)
        return finite == 0 or (finite == distinct and not self.given.is_overdetermined)

    def _numbers_over_q(self) -> tuple[int | None, int | None, int]:
        rational, times = self.rational, copies(self.problem)
        if rational.dimension > 0:
            return None, None, rational.dimension
        return (
            rational.finite_part.action.size // times,
            rational.distinct // times,
            rational.dimension,
        )

    def _known_so_far(self) -> str:
        if not self._images:
            bound = count_bound(self.given)
            if bound is None:
                return "nothing is known of the count yet"
            return f"the degrees allow at most {format_count(bound)} isolated eigenvalues"
        image = self._images[-1]
        if image.dimension > 0:
            return f"modulo a prime, the eigenvalues form a set of dimension {image.dimension}"
        size = len(image.quotient.standard)
        return f"modulo a prime, the number of eigenvalues with multiplicity is {size:,}"


def _numbers(image: ModularImage) -> tuple[int | None, int | None, int]:
    """The numbers of eigenvalues and of distinct ones, and the dimension."""
    if image.dimension > 0:
        return None, None, image.dimension
    return image.finite_part.action.size, image.distinct, image.dimension
