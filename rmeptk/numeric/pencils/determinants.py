"""The compressed operator determinants, built without Kronecker products."""

from collections.abc import Callable
from functools import lru_cache, partial
from math import comb
from typing import Any

import numpy as np
import scipy.sparse

from rmeptk.base.arrays import Array, batches
from rmeptk.numeric.pencils.indexing import monomial_count, product_table, row_sets
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem.monomials import Exponent, monomials_of_degree, monomials_up_to

# Up to this many products, a dense collector is faster than a sparse one.
_DENSE = 64

#: What is applied to each sum of products: nothing, or the reduction modulo a prime.
Reduce = Callable[[Array], Array]


def compressed_determinants(
    polynomial: MatrixPolynomial, reduce: Reduce = np.asarray
) -> list[Array]:
    """The matrices D₀, …, Dₖ with Dⱼw = λⱼD₀w at every eigenvalue.

    Write M(λ)x = g₀ + λ₁g₁ + … + λₖgₖ, with each gⱼ of degree d − 1 in λ, as the linearization of
    section 5.2 does. By Cramer's rule on a set I of k rows, λⱼ is a quotient of two k × k
    determinants of the gⱼ. Row I of Dⱼ holds the coefficients of the j-th determinant, and w the
    monomials λ^α x^β with |α| ≤ k(d − 1) and |β| = k, α varying slowest. For d = 1 this is
    L·Δ̃ⱼ·T of Algorithm 2; for k = d = 2 it is the rows (yᵢ, yⱼ) of section 5.3.
    """
    columns = cramer_columns(polynomial)
    collector = partial(_collector, polynomial.n, polynomial.k, polynomial.degree)
    return signed_minors(
        list(columns),
        np.ones((1, 1), dtype=columns.dtype),
        lambda minors, column, level: reduce(_expand(minors, column, level, collector(level))),
    )


def signed_minors(columns: list[Any], one: Any, expand: Callable[..., Any]) -> list[Any]:
    """The minors of all k + 1 columns but one, by ``expand(minors, last column, level)``."""
    # After each level, minors[j] holds the minors of the columns 0, …, level without column j.
    minors = [one]
    for level in range(1, len(columns)):
        minors.append(expand(minors[-1], columns[level - 1], level))
        for j in range(level):
            minors[j] = expand(minors[j], columns[level], level)
    for matrix in minors[1::2]:
        matrix *= -1
    return minors


def determinant_entries(rows: int, n: int, k: int, d: int) -> int:
    """The most numbers that `compressed_determinants` holds at once."""
    return max(
        comb(rows, level)
        * ((level + 2) * comb(level * (d - 1) + k, k) * monomial_count(n, level) + 4 * level)
        for level in range(1, k + 1)
    )


def cramer_columns(polynomial: MatrixPolynomial) -> Array:
    """The coefficients of g₀, …, gₖ, of shape (k + 1, rows, monomials of degree < d times n)."""
    k, d = polynomial.k, polynomial.degree
    places = _cramer_places(k, d)
    each = monomial_count(k + 1, d - 1)
    columns = np.zeros(((k + 1) * each, *polynomial.stack.shape[1:]), polynomial.stack.dtype)
    columns[[places[tuple(term)] for term in polynomial.exponents.tolist()]] = polynomial.stack
    columns = columns.reshape(k + 1, each, polynomial.rows, polynomial.n)
    return columns.transpose(0, 2, 1, 3).reshape(k + 1, polynomial.rows, -1)


@lru_cache(maxsize=8)
def _cramer_places(k: int, d: int) -> dict[Exponent, int]:
    """Where the matrix of each monomial stands among those of g₀, …, gₖ."""
    lower = {term: i for i, term in enumerate(monomials_up_to(k, d - 1))}
    places = dict(lower)
    for term in monomials_of_degree(k, d):
        j = next(i for i, power in enumerate(term) if power)
        places[term] = (j + 1) * len(lower) + lower[(*term[:j], term[j] - 1, *term[j + 1 :])]
    return places


@lru_cache(maxsize=32)
def _collector(n: int, k: int, d: int, level: int) -> Any:
    """The 0-1 matrix that collects like terms of a product of one gⱼ and level − 1 others."""
    in_parameters = product_table(k + 1, d - 1, (level - 1) * (d - 1))
    in_vector = product_table(n, 1, level - 1)
    targets = in_parameters[:, None, :, None] * monomial_count(n, level) + in_vector[:, None, :]
    size = targets.size
    matrix = scipy.sparse.csr_array((np.ones(size), (targets.ravel(), np.arange(size))))
    return matrix.toarray() if size <= _DENSE else matrix


def _expand(minors: Array, column: Array, level: int, collect: Any) -> Array:
    """Laplace expansion along a new last column, for all sets of `level` rows."""
    if level == 1:
        return column.copy()
    sets, smaller = row_sets(len(column), level)
    signs = np.array([[-1.0], [1.0]] * level)[-level:]
    result = np.empty((len(sets), collect.shape[0]), dtype=minors.dtype)
    for part in batches(len(sets), 2 * collect.shape[1]):
        products = (signs * column.take(sets[part], 0)).mT @ minors.take(smaller[part], 0)
        result[part] = (collect @ products.reshape(len(products), -1).T).T
    return result
