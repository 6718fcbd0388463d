"""Which linear factors the start system has, and the paths that they give.

Row i of the start system is ℓᵢ₁(λ)·ℓᵢ₂(λ)·…·bᵢᵀx, where each affine form ℓ holds some of the
parameters: its support. If every monomial of row i of M occurs in that product, every isolated
eigenvalue ends as many paths as its multiplicity (the linear-product bound of Verschelde and
Cools). A path is a choice of k factors, from different rows, that vanish at one finite point.
"""

from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.numeric.polynomial import MatrixPolynomial

#: For each row, the supports of its factors, as bit masks of the parameters.
Supports: TypeAlias = list[list[int]]

# Supports that combine in more ways than this are too slow to count; full ones are used.
_MAX_STATES = 20_000


@dataclass(frozen=True, eq=False)
class Paths:
    """A numbering of the paths, with no list of them.

    The rows are read in turn. A state is the multiset of the supports chosen so far.

    Attributes
    ----------
    supports
    moves : list of (states, 1 + factors) integer ndarray
        For each row, the state after choosing nothing or each factor; −1 if that is not allowed.
    ways : list of ndarray of Python integers
        Before each row and after the last, the number of paths that go on from each state, and a
        last entry 0.
    """

    supports: Supports
    moves: list[Array]
    ways: list[Array]

    @property
    def count(self) -> int:
        return int(self.ways[0][0])

    def choices(self, numbers: Array) -> Array:
        """For each path and row, the factor that vanishes, or −1 where bᵢᵀx does."""
        rest, states = numbers.astype(np.int64), np.zeros(len(numbers), dtype=int)
        chosen = np.empty((len(numbers), len(self.moves)), dtype=int)
        each = np.arange(len(numbers))
        for row, moves in enumerate(self.moves):
            sizes = self.ways[row + 1].astype(np.int64)[moves[states]]
            ends = np.cumsum(sizes, axis=1)
            option = np.sum(ends <= rest[:, None], axis=1)
            rest -= (ends - sizes)[each, option]
            states, chosen[:, row] = moves[states, option], option - 1
        return chosen


def fewest_paths(polynomial: MatrixPolynomial) -> Paths:
    """The best of three ways to cover each row's monomials by linear factors."""
    k = polynomial.k
    present = np.count_nonzero(polynomial.stack, axis=2) > 0
    rows = [polynomial.exponents[terms] for terms in present.T]
    full = [[2**k - 1] * int(terms.sum(axis=1).max(initial=0)) for terms in rows]
    best = _numbered(full, k)
    assert best is not None  # one support gives at most k + 1 states
    nested = [_nested(terms) for terms in rows]
    # Separate factors pay only where they do not raise the degree, as for 1, λ, μ, λμ.
    separate = [_separate(terms) for terms in rows]
    mixed = [a if len(a) == len(b) else b for a, b in zip(separate, nested, strict=True)]
    tried = [full]
    for supports in (nested, mixed):
        if supports not in tried:
            tried.append(supports)
            paths = _numbered(supports, k)
            if paths is not None and paths.count < best.count:
                best = paths
    return best


def _nested(terms: Array) -> list[int]:
    """As many factors as the degree; parameters of low degree are in few of them."""
    order = np.argsort(terms.max(axis=0, initial=0), kind="stable")
    needed = np.cumsum(terms[:, order], axis=1).max(axis=0, initial=0)
    return [sum(1 << int(j) for j in order[needed > factor]) for factor in range(needed[-1])]


def _separate(terms: Array) -> list[int]:
    """For each parameter, as many factors of its own as its degree."""
    return [1 << j for j, degree in enumerate(terms.max(axis=0, initial=0)) for _ in range(degree)]


def _numbered(supports: Supports, k: int) -> Paths | None:
    independent = cache(_independent)
    states: dict[tuple[int, ...], int] = {(): 0}
    moves, total = [], 0
    for row, factors in enumerate(supports):
        following: dict[tuple[int, ...], int] = {}
        least = k - (len(supports) - row - 1)
        table = np.full((len(states), 1 + len(factors)), -1)
        for state, place in states.items():
            options = [state, *(tuple(sorted((*state, support))) for support in factors)]
            for option, chosen in enumerate(options):
                if least <= len(chosen) <= k and independent(chosen):
                    table[place, option] = following.setdefault(chosen, len(following))
        moves.append(table)
        states = following
        total += len(states)
        if total > _MAX_STATES and any(set(each) - {2**k - 1} for each in supports):
            return None
    ways = [np.array([1] * len(states) + [0], dtype=object)]
    for table in reversed(moves):
        ways.append(np.append(ways[-1][table].sum(axis=1), np.zeros(1, dtype=object)))
    return Paths(supports, moves, ways[::-1])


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
