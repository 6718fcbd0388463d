"""Exact matrices for the claims: NumPy object arrays of integers or of FLINT polynomials.

FLINT expands the millions of terms of the larger identities, which SymPy cannot do in time.
The determinants are those of `rmeptk.symbolic`, whose expansion works over any ring.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations_with_replacement
from math import prod
from typing import Any

import flint
import numpy as np

from proofs.claims import same
from rmeptk.base.arrays import Array
from rmeptk.problem.monomials import Exponent

#: The (n, k) for which the identities of linear problems are proved.
SIZES = ((2, 2), (3, 2), (4, 2), (2, 3), (3, 3), (2, 4))
#: The matrices of 1, λ and μ in [λ − 2, μ − 3]ᵀ, the counterexample of docs/theory/errata.md.
SMALLEST = np.array([[[-2], [-3]], [[1], [0]], [[0], [1]]], dtype=object)


def indeterminates(*shapes: int | tuple[int, ...]) -> list[Array]:
    """An array for each shape, whose entries are distinct generators of one ring over Z."""
    counts = [int(np.prod(shape)) for shape in shapes]
    generators = iter(flint.fmpz_mpoly_ctx.get(("t", sum(counts)), "lex").gens())
    return [
        np.fromiter(generators, dtype=object, count=count).reshape(shape)
        for count, shape in zip(counts, shapes, strict=True)
    ]


def vector(entries: Iterable[Any]) -> Array:
    """An array of these entries. `np.array` would take a FLINT polynomial for a list of terms."""
    return np.fromiter(entries, dtype=object)


def scaled(matrix: Array, factor: Any) -> Array:
    """`matrix` times a number or polynomial."""
    return matrix * vector([factor])


def integers(*shape: int, seed: int = 0) -> Array:
    """Seeded random integers from −9 to 9."""
    return np.random.default_rng([seed, *shape]).integers(-9, 10, shape).astype(object)


def array(matrix: Any) -> Array:
    """A SymPy matrix of integers as an array."""
    result = np.zeros(matrix.shape, dtype=object)
    for position, value in matrix.todok().items():
        if not value.is_Integer:
            raise ValueError(f"{value} is not an integer")
        result[position] = int(value)
    return result


def rational(matrix: Any) -> Any:
    """An array or SymPy matrix of integers as a FLINT matrix over Q."""
    entries = matrix if isinstance(matrix, np.ndarray) else array(matrix)
    return flint.fmpq_mat(flint.fmpz_mat(entries.tolist()))


def kron(*factors: Any) -> Array:
    """The Kronecker product of vectors, or of matrices."""
    return reduce(np.kron, (np.asarray(factor, dtype=object) for factor in factors))


def times(left: Array, right: Array) -> Array:
    """`left` @ `right`, skipping the zeros of `left`, which is most of T and L."""
    result = np.zeros((len(left), *right.shape[1:]), dtype=object)
    started = set()
    # FLINT makes a polynomial of each integer, so adding 0 and multiplying by 1 are not free.
    for i, j in zip(*np.nonzero(left), strict=True):
        term = right[j : j + 1]
        if not isinstance(left[i, j], int) or left[i, j] != 1:
            term = term * left[i, j : j + 1]
        result[i : i + 1] = result[i : i + 1] + term if i in started else term
        started.add(i)
    return result


def combination(factors: Iterable[Any], matrices: Iterable[Array]) -> Array:
    """Σ factorᵢ·matrixᵢ."""
    return reduce(np.add, (scaled(m, f) for f, m in zip(factors, matrices, strict=True)))


def powers(point: Sequence[Any], exponents: Iterable[Exponent]) -> Array:
    """The monomials λ^ω."""
    return vector(prod(v**p for v, p in zip(point, key, strict=True)) for key in exponents)


def symmetric_power(x: Array, k: int) -> Array:
    """The vector w of section 3.1: the products of k entries of x, with sorted indices."""
    return vector(map(prod, combinations_with_replacement(x, k)))


def with_eigenvector(free: Array, others: Array, x: Array) -> Array:
    """The matrix A with (A + `others`)·x = 0 whose later columns are those of `free`; x₁ is 1.

    With symbols throughout, this is the general problem with an eigenpair whose x₁ is not 0. Such
    eigenpairs are dense among all, so a polynomial identity for them holds at every eigenpair.
    """
    A = free.copy()
    A[:, 0] = -(others @ x + free[:, 1:] @ x[1:])
    return A


def leading_one(x: Array) -> Array:
    """A copy of x whose first entry is 1."""
    return vector([1, *x[1:]])


def is_zero(matrix: Array) -> bool:
    """Whether every entry is zero."""
    return not any(np.asarray(matrix, dtype=object).flat)


def with_wrong_row(matrix: Array, row: int = 0) -> Array:
    """A copy in which one row is shifted by a column: a broken T or L."""
    broken = matrix.copy()
    broken[row] = np.roll(matrix[row], 1)
    return broken


def are_multiples(images: Sequence[Array], point: Sequence[Any]) -> bool:
    """Whether images[i] = λᵢ·images[0] for i = 1, …, k, and images[0] is not zero."""
    pairs = zip(point, images[1:], strict=True)
    return not is_zero(images[0]) and all(same(v, scaled(images[0], value)) for value, v in pairs)
