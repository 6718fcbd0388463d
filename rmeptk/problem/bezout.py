"""Bézout's bound for square equations, from the degrees that their determinants can have.

The parameters are put in groups, and each has a weight. docs/theory/evidence.md proves the bound
for any such choice, so the search for a good one need not be trusted.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from rmeptk.base.arrays import Array
from rmeptk.problem.polynomial_matrix import PolynomialMatrix

#: The weight of each parameter of a group, and 0 for the other parameters.
Grading: TypeAlias = tuple[int, ...]
#: The degrees of the determinants in a grading, one for each equation.
Degrees: TypeAlias = Callable[[Grading], Sequence[int]]

_LARGEST_WEIGHT = 4
# Each step of the search has about k² choices, and each choice up to 2ᵏ terms.
_MOST_PARAMETERS = 7


class Potentials(NamedTuple):
    """Whole numbers with deg Wᵢⱼ ≤ aᵢ + bⱼ wherever Wᵢⱼ ≠ 0, so that deg det W ≤ Σa + Σb."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]

    @property
    def degree(self) -> int:
        return sum(self.rows) + sum(self.columns)


@dataclass(frozen=True)
class BezoutBound:
    """A bound on the isolated eigenvalues, and its witness.

    Attributes
    ----------
    number : int
    gradings : tuple
        One for each group of parameters.
    potentials : tuple
        For each grading, those of each equation.
    """

    number: int
    gradings: tuple[Grading, ...]
    potentials: tuple[tuple[Potentials, ...], ...]


class _Pattern(NamedTuple):
    """Which entries of an equation's matrices are not zero, in a form that can be hashed."""

    exponents: tuple[tuple[int, ...], ...]
    order: int
    bits: bytes

    def degrees(self, grading: Grading) -> Array:
        """The degree of each entry in the grading; −1 for a zero."""
        shape = len(self.exponents), self.order, self.order
        present = np.unpackbits(np.frombuffer(self.bits, np.uint8), count=prod(shape))
        totals = np.array(self.exponents) @ grading
        degrees: Array = ((totals + 1)[:, None, None] * present.reshape(shape)).max(axis=0) - 1
        return degrees


def bezout_bound(problem: PolynomialMatrix) -> BezoutBound | None:
    """The least bound that a short search finds from the zero entries of square equations.

    A single column counts as one 1 × 1 equation for each row. None if an equation has another
    shape, if its zeros make its determinant 0, or if there is nothing to gain over its degree.
    """
    equations = problem.equations
    if any(each.n not in (1, each.rows) for each in equations):
        return None
    if all(map(_has_full_degrees, equations)):
        return None
    patterns = (
        _Pattern(tuple(each.terms), each.n, np.packbits(stack != 0).tobytes())
        for each in equations
        for stack in np.split(each.stack, each.rows // each.n, axis=1)
    )
    return _bound_of_patterns(tuple(patterns))


def bezout_number(gradings: Sequence[Grading], degrees: Degrees) -> int:
    """The coefficient of Π t_g^(k_g) in Πᵢ Σ_g dᵢ_g·t_g, over the product of the weights.

    Group g has k_g parameters, and equation i has the degree dᵢ_g in its grading.

    >>> bezout_number([(1, 1, 2)], lambda grading: [42, 2, 2])
    84
    """
    wanted = tuple(sum(map(bool, grading)) for grading in gradings)
    terms = Counter({wanted: 1})  # by the power of each t_g that is still to be taken
    for equation in zip(*map(degrees, gradings), strict=True):
        earlier, terms = terms, Counter()
        for powers, coefficient in earlier.items():
            for g, degree in enumerate(equation):
                if powers[g] and degree:
                    terms[(*powers[:g], powers[g] - 1, *powers[g + 1 :])] += coefficient * degree
    return terms.total() // prod(weight for grading in gradings for weight in grading if weight)


def best_gradings(k: int, degrees: Degrees) -> tuple[Grading, ...]:
    """Groups and weights whose number no change of one parameter lowers."""
    degrees = cache(degrees)

    @cache
    def number(gradings: tuple[Grading, ...]) -> int:
        return bezout_number(gradings, degrees)

    def descend(gradings: tuple[Grading, ...]) -> tuple[Grading, ...]:
        best = min(gradings, *_neighbours(gradings), key=number)
        return gradings if best == gradings else descend(best)

    together = ((1,) * k,)
    if not 1 < k <= _MOST_PARAMETERS:
        return together
    apart = tuple(tuple(int(i == j) for i in range(k)) for j in range(k))
    return min(descend(together), descend(apart), key=number)


def _neighbours(gradings: tuple[Grading, ...]) -> Iterator[tuple[Grading, ...]]:
    """The choices that give one parameter another weight or another group."""
    k = len(gradings[0])
    for j in range(k):
        others = [rest for each in gradings if any(rest := (*each[:j], 0, *each[j + 1 :]))]
        yield tuple(sorted([*others, tuple(int(i == j) for i in range(k))]))
        for g, group in enumerate(others):
            for weight in range(1, _LARGEST_WEIGHT + 1):
                joined = (*group[:j], weight, *group[j + 1 :])
                yield tuple(sorted([*others[:g], joined, *others[g + 1 :]]))


def _has_full_degrees(equation: PolynomialMatrix) -> bool:
    """Whether the highest power of every λⱼ is in each entry of the diagonal, or the column."""
    is_pure = equation.exponents.max(axis=1) == equation.degree
    rows = np.arange(equation.rows)
    diagonals = equation.stack[:, rows, rows % equation.n][is_pure]
    return len(diagonals) == equation.k and bool(diagonals.all())


@lru_cache(maxsize=8)  # the problems of a family have the same zeros
def _bound_of_patterns(patterns: tuple[_Pattern, ...]) -> BezoutBound | None:
    k = len(patterns[0].exponents[0])
    for pattern in patterns:
        if maximum_bipartite_matching(csr_array(pattern.degrees((0,) * k) >= 0)).min() < 0:
            return None
    gradings = best_gradings(k, lambda grading: [_degree(each, grading) for each in patterns])
    potentials = {
        grading: tuple(_potentials(each.degrees(grading)) for each in patterns)
        for grading in gradings
    }
    number = bezout_number(gradings, lambda grading: [p.degree for p in potentials[grading]])
    return BezoutBound(number, gradings, tuple(potentials.values()))


def _degree(pattern: _Pattern, grading: Grading) -> int:
    degrees = pattern.degrees(grading)
    return int(degrees[np.arange(pattern.order), _heaviest_term(degrees)].sum())


def _heaviest_term(degrees: Array) -> Array:
    """Each row's column in a term of the determinant that has the highest degree."""
    if np.array_equal(degrees.diagonal(), degrees.max(axis=1)):
        return np.arange(len(degrees))
    from scipy.optimize import linear_sum_assignment  # slow to load, and seldom needed

    columns: Array = linear_sum_assignment(np.where(degrees < 0, np.inf, -degrees))[1]
    return columns


def _potentials(degrees: Array) -> Potentials:
    """The dual solution of that assignment problem, by Bellman and Ford's iteration.

    The columns' numbers are computed last, from the condition itself, so it holds in any case.
    """
    entries, chosen = np.where(degrees < 0, -np.inf, degrees), _heaviest_term(degrees)
    own = entries[np.arange(len(entries)), chosen]
    rows = own
    for _ in range(len(entries)):
        columns = (entries - rows[:, None]).max(axis=0)
        if np.array_equal(lowered := own - columns[chosen], rows):
            break
        rows = lowered
    columns = (entries - rows[:, None]).max(axis=0)
    return Potentials(tuple(map(int, rows)), tuple(map(int, columns)))
