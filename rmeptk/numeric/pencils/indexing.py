"""Numbering of monomials and row sets, as the compression matrices T and L order them.

A monomial of degree e in v variables is a sorted tuple of e variable numbers, and tuples are in
lexicographic order. With variable 0 standing for the constant 1, that numbers the monomials of
degree at most e in v − 1 variables in the paper's order: 1, λ, μ, λ², λμ, μ², ...
"""

from functools import lru_cache
from itertools import chain, combinations_with_replacement
from math import comb

import numpy as np

from rmeptk.base.arrays import Array, frozen


def monomial_count(variables: int, degree: int) -> int:
    """How many monomials have exactly that degree."""
    return comb(variables + degree - 1, degree) if degree > 0 else int(degree == 0)


def sorted_tuples(variables: int, degree: int) -> Array:
    """All monomials, one to a row."""
    count = monomial_count(variables, degree)
    flat = chain.from_iterable(combinations_with_replacement(range(variables), degree))
    return np.fromiter(flat, dtype=np.intp, count=count * degree).reshape(count, degree)


def positions(tuples: Array, variables: int) -> Array:
    """The numbers of the monomials along the last axis of `tuples`."""
    degree = tuples.shape[-1]
    result = np.full(tuples.shape[:-1], monomial_count(variables, degree) - 1)
    for place in range(degree):
        later = [monomial_count(variables - 1 - i, degree - place) for i in range(variables)]
        result -= np.array(later)[tuples[..., place]]
    return result


@lru_cache(maxsize=64)
def product_table(variables: int, left: int, right: int) -> Array:
    """Entry (a, b) numbers the product of monomial a of degree `left` and b of degree `right`."""
    first, second = sorted_tuples(variables, left), sorted_tuples(variables, right)
    joined = np.empty((len(first), len(second), left + right), dtype=np.intp)
    joined[..., :left] = first[:, None]
    joined[..., left:] = second
    return frozen(positions(np.sort(joined, axis=-1), variables))


@lru_cache(maxsize=32)
def row_sets(rows: int, size: int) -> tuple[Array, Array]:
    """All sets of `size` rows, and the number of each with its t-th row left out, in column t."""
    sets = sorted_tuples(rows - size + 1, size) + np.arange(size)
    shift = np.arange(size - 1)
    smaller = [positions(np.delete(sets, t, axis=1) - shift, rows - size + 2) for t in range(size)]
    return frozen(sets), frozen(np.stack(smaller, axis=1))
