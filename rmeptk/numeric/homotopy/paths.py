"""Which linear factors the start system has, and the paths that they give.

Entry (i, j) of the start system is a constant times ℓ₁(λ)·ℓ₂(λ)·…, with aᵢ + bⱼ affine forms for
the weights of `rmeptk.problem.degrees`. Columns of the same weight are a *group*, and share the
forms of each row. A path reads the rows in turn. In k of them it chooses a form that vanishes, of
the current column; in each of the others it moves on to the next column. So there are as many paths
as the weights' number.

With one group, a form may hold only some of the parameters: its support. If every monomial of a
row of M occurs in the product of that row's forms, every isolated eigenvalue still ends as many
paths as its multiplicity (the linear-product bound of Verschelde and Cools).
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem.degrees import Weights, bound_weights, entry_degrees

#: For each row, the supports of its factors, as bit masks of the parameters.
Supports: TypeAlias = list[list[int]]

_COUNTING = "counting paths"
# Supports that combine in more ways than this are too slow to count; full ones are used.
_MAX_STATES = 20_000


@dataclass(frozen=True, eq=False)
class Paths:
    """A numbering of the paths, with no list of them.

    Attributes
    ----------
    weights : Weights
    supports : list of list of int, or None if all are full
    moves : list of (states, 1 + factors) integer ndarray
        For each row, the state after choosing nothing or each factor; −1 if that is not allowed.
        A state stands for the supports that have been chosen so far.
    """

    weights: Weights
    supports: Supports | None
    moves: list[Array]

    @property
    def count(self) -> int:
        return int(self._ways[0][0])

    @cached_property
    def groups(self) -> Array:
        """The group of each column, from 0 for the least weight."""
        groups: Array = np.unique(self.weights.columns, return_inverse=True)[1]
        return groups

    @cached_property
    def degrees(self) -> Array:
        """The (rows, groups) sums of the weights."""
        return np.add.outer(self.weights.rows, np.unique(self.weights.columns))

    def choices(self, numbers: Array) -> Array:
        """For each path and row, the factor that vanishes, or −1 where the path moves on."""
        rest, states = numbers.astype(np.int64), np.zeros(len(numbers), dtype=int)
        chosen = np.empty((len(numbers), len(self.moves)), dtype=int)
        each = np.arange(len(numbers))
        for row, moves in enumerate(self.moves):
            sizes = self._ways[row + 1].astype(np.int64)[moves[states]]
            ends = np.cumsum(sizes, axis=1)
            option = np.sum(ends <= rest[:, None], axis=1)
            rest -= (ends - sizes)[each, option]
            states, chosen[:, row] = moves[states, option], option - 1
        return chosen

    @cached_property
    def _ways(self) -> list[Array]:
        """Before each row and after the last, the paths that go on from each state, and a 0."""
        ways = [np.array([1] * (self.moves[-1].max(initial=0) + 1) + [0], dtype=object)]
        for table in reversed(self.moves):
            ways.append(np.append(ways[-1][table].sum(axis=1), np.zeros(1, dtype=object)))
        return ways[::-1]


@lru_cache(maxsize=2)  # the driver asks at each of its steps, in two bases
def fewest_paths(polynomial: MatrixPolynomial) -> Paths:
    """The best of four ways to cover the monomials by linear factors; of equals, the first."""
    degrees = entry_degrees(polynomial.exponents, polynomial.stack).max(axis=1)
    by_rows = Weights(tuple(degrees.tolist()), (0,) * polynomial.n)
    candidates = [_with_full_supports(by_rows)]
    for supports in _partial_supports(polynomial):
        if (moves := _moves(supports, polynomial.k)) is not None:
            candidates.append(Paths(by_rows, supports, moves))
    if (weights := bound_weights(polynomial.exponents, polynomial.stack)) != by_rows:
        candidates.append(_with_full_supports(weights))
    return min(candidates, key=lambda paths: paths.count)


def _with_full_supports(weights: Weights) -> Paths:
    """Here a state is the current column, among those that a path can have reached."""
    columns, moves = np.sort(weights.columns), []
    n, k = len(columns), len(weights.rows) - len(columns) + 1
    for row, weight in enumerate(weights.rows):
        current = np.arange(max(0, row - k), min(row, n - 1) + 1)[:, None]
        following = current - max(0, row + 1 - k)
        exists = np.arange(weight + columns[-1]) < weight + columns[current]
        onward = np.where(current < n - 1, following + 1, -1)
        moves.append(np.hstack([onward, np.where(exists, following, -1)]))
    return Paths(weights, None, moves)


def _partial_supports(polynomial: MatrixPolynomial) -> list[Supports]:
    """Ways to leave parameters out of the factors of each row."""
    present = np.asarray(polynomial.stack.any(axis=2)).T
    patterns = {terms.tobytes(): terms for terms in present}
    covers = {key: _covers(polynomial.exponents[terms]) for key, terms in patterns.items()}
    nested, mixed = ([covers[terms.tobytes()][way] for terms in present] for way in (0, 1))
    full = [[2**polynomial.k - 1] * len(factors) for factors in nested]
    return [each for each in (nested, *([mixed] if mixed != nested else [])) if each != full]


def _covers(terms: Array) -> tuple[list[int], list[int]]:
    check_time(_COUNTING)
    nested, separate = _nested(terms), _separate(terms)
    # Separate factors pay only where they do not raise the degree, as for 1, λ, μ, λμ.
    return nested, separate if len(separate) == len(nested) else nested


def _nested(terms: Array) -> list[int]:
    """As many factors as the degree; parameters of low degree are in few of them."""
    order = np.argsort(terms.max(axis=0, initial=0), kind="stable")
    needed = np.cumsum(terms[:, order], axis=1).max(axis=0, initial=0)
    return [sum(1 << int(j) for j in order[needed > factor]) for factor in range(needed[-1])]


def _separate(terms: Array) -> list[int]:
    """For each parameter, as many factors of its own as its degree."""
    return [1 << j for j, degree in enumerate(terms.max(axis=0, initial=0)) for _ in range(degree)]


def _moves(supports: Supports, k: int) -> list[Array] | None:
    """`Paths.moves`, where a state is a multiset of supports; None if there are too many."""
    independent = cache(_independent)
    states: dict[tuple[int, ...], int] = {(): 0}
    moves, total = [], 0
    for row, factors in enumerate(supports):
        following: dict[tuple[int, ...], int] = {}
        least = k - (len(supports) - row - 1)
        table = np.full((len(states), 1 + len(factors)), -1)
        for state, place in states.items():
            check_time(_COUNTING)
            options = [state, *(tuple(sorted((*state, support))) for support in factors)]
            for option, chosen in enumerate(options):
                if least <= len(chosen) <= k and independent(chosen):
                    table[place, option] = following.setdefault(chosen, len(following))
        moves.append(table)
        states = following
        total += len(states)
        if total > _MAX_STATES:
            return None
    return moves


def _independent(supports: tuple[int, ...]) -> bool:
    """Whether generic forms with these supports are: each can be given a parameter of its own."""
    if all(support.bit_count() > place for place, support in enumerate(supports)):
        return True
    owners: dict[int, int] = {}

    def assign(support: int, seen: set[int]) -> bool:
        for j in range(support.bit_length()):
            if support >> j & 1 and j not in seen:
                seen.add(j)
                if j not in owners or assign(owners[j], seen):
                    owners[j] = support
                    return True
        return False

    return all(assign(support, set()) for support in supports)
