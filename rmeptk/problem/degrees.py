"""Weights of the rows and columns of a matrix polynomial, and the bound that they give.

docs/theory/evidence.md proves the bound. Any weights that meet the conditions of `Weights`
would do, so the search for small ones need not be trusted.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from rmeptk.base.arrays import Array

# The rows that are tried as a pattern for the others, times the entries of the matrix.
_MOST_WORK = 1 << 20


@dataclass(frozen=True)
class Weights:
    """Whole numbers aᵢ for the `rows` and bⱼ for the `columns` of M: the witness of a bound.

    1. No weight is negative, and deg Mᵢⱼ ≤ aᵢ + bⱼ.
    2. Every row of weight 0 is constant, or every column of weight 0 is.

    >>> Weights(rows=(0, 0, 0, 0), columns=(0, 1, 2)).number
    7
    """

    rows: tuple[int, ...]
    columns: tuple[int, ...]

    @cached_property
    def number(self) -> int:
        """The coefficient of tᶜ in Π(1 + aᵢt) / Π(1 − bⱼt), for c = rows − columns + 1.

        This is the Thom–Porteous number. It bounds the isolated eigenvalues of a problem in
        k = c parameters, and the product of several equations' numbers those of their system.
        """
        usual, terms = max(self.rows), len(self.rows) - len(self.columns) + 2
        copies, series = self.rows.count(usual), [1]
        for power in range(1, terms):  # (1 + usual·t)^copies
            series.append(series[-1] * usual * (copies - power + 1) // power)
        for weight in (each for each in self.rows if each not in (0, usual)):
            series[1:] = [term + weight * lower for lower, term in pairwise(series)]
        for weight in filter(None, self.columns):
            series = _divided(series, weight)
        return int(series[-1])


def bound_weights(exponents: Array, stack: Array) -> Weights:
    """Weights with a small number, which is never above that of the row degrees alone.

    Parameters
    ----------
    exponents : (T, k) integer ndarray
    stack : (T, rows, n) ndarray
        The matrix of each monomial. Only which entries are zero matters.
    """
    degrees = entry_degrees(exponents, stack)
    rows, n = degrees.shape
    if not np.count_nonzero(degrees != degrees[0, 0]):
        return Weights((int(degrees[0, 0]),) * rows, (0,) * n)
    candidates = [Weights(a, b) for a, b in _fits(degrees)]
    candidates += [Weights(a, b) for b, a in _fits(degrees.T)]
    return min(dict.fromkeys(candidates), key=lambda weights: weights.number)


def entry_degrees(exponents: Array, stack: Array) -> Array:
    """The total degree of each entry; 0 for a zero."""
    totals = exponents.sum(axis=1, dtype=np.int32)[:, None, None]
    degrees: Array = (totals * (stack != 0)).max(axis=0, initial=0).astype(np.int64)
    return degrees


def _fits(degrees: Array) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Weights of the rows and of the columns, such that only constant rows have the weight 0.

    The columns' weights are guessed first: all equal, or following the degrees of one row, or the
    highest degrees of the columns. If deg Mᵢⱼ is a sum aᵢ + bⱼ, any row gives it away.
    """
    highest = degrees.max(axis=1)
    guesses = [np.zeros_like(degrees[0])]
    if highest.max() > 1:
        patterns = np.unique(degrees, axis=0)[: _MOST_WORK // degrees.size]
        guesses += [each - each.min() for each in (degrees.max(axis=0), *patterns)]
    for guess in guesses:
        rows = np.maximum((degrees - guess).max(axis=1), np.minimum(highest, 1))
        columns = (degrees - rows[:, None]).max(axis=0, initial=0)
        yield tuple(rows.tolist()), tuple(columns.tolist())


def _divided(series: list[int], weight: int) -> list[int]:
    """A power series in t, divided by 1 − weight·t."""
    return list(accumulate(series, lambda lower, term: term + weight * lower))
