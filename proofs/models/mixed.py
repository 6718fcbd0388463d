"""The mixed linearizations of sections 6 and 7, and the checks that they share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import factorial, prod
from typing import Any

import numpy as np
import scipy.sparse

from proofs.algebra import (
    are_multiples,
    array,
    combination,
    indeterminates,
    is_zero,
    kron,
    leading_one,
    symmetric_power,
    times,
    vector,
    with_eigenvector,
    with_wrong_row,
)
from proofs.claims import Check
from proofs.linear.compression import compressions
from rmeptk import RMEP, symbolic
from rmeptk.base.arrays import Array
from rmeptk.symbolic.compression import symmetric_columns, vandermonde_rows
from rmeptk.symbolic.kronecker import delta_matrices
from rmeptk.symbolic.polynomial import pencil_matrices

#: The 2 × 2 matrices of the printed pencils: zero, the identity, and those with a single 1.
ZERO, EYE = np.zeros((2, 2), dtype=object), np.eye(2, dtype=int).astype(object)
E11, E12, E21, E22 = np.eye(4, dtype=int).astype(object).reshape(4, 2, 2)


@dataclass(frozen=True)
class Mixed:
    """A linearization with k parameters and further ones ξ.

    Attributes
    ----------
    pencils : list
        For each ξ, the 2 × 2 matrices of 1, of the k parameters and of each ξ.
    xi, heads : functions of the k parameters
        The values of the ξ, and the first entry b of each null vector v = [b, −1].
    """

    k: int
    pencils: list[list[Array]]
    xi: Callable[..., Sequence[Any]]
    heads: Callable[..., Sequence[Any]]

    def null_vectors(self, point: Sequence[Any]) -> list[Array]:
        """The v of each pencil."""
        return [vector([head, -1]) for head in self.heads(*point)]


class Eigenpair:
    """The general problem with n columns and an eigenpair, in a mixed linearization."""

    def __init__(self, mixed: Mixed, n: int) -> None:
        k, extra = mixed.k, len(mixed.pencils)
        matrices, point, x = indeterminates((1 + k + extra, n + k - 1, n), k, n)
        self.point, self.x = [*point, *mixed.xi(*point)], leading_one(x)
        matrices[0] = with_eigenvector(matrices[0], combination(self.point, matrices[1:]), self.x)
        self.matrices = list(matrices)
        self.v, self.w = kron(*mixed.null_vectors(point)), symmetric_power(self.x, k)
        self.L, self.T = (kron(np.eye(2**extra, dtype=int), each) for each in compressions(n, k))
        heights = [2] * extra + [n + k - 1] * k
        rows = [np.unravel_index(column, heights) for column in np.nonzero(self.L)[1]]
        self._selected = delta_matrices([*mixed.pencils, *[self.matrices] * k], rows)

    def solves(self, z: Array) -> bool:
        """Whether (I ⊗ L)·Δ̃ᵢ·z is the i-th parameter times (I ⊗ L)·Δ̃₀·z, for each i."""
        return are_multiples([times(delta, z) for delta in self._selected], self.point)


def check_pencils(check: Check, mixed: Mixed, problem: symbolic.MatrixPolynomial) -> None:
    """The pencils have their null vectors just when the ξ have their values, and `problem`
    gets this linearization from `mixed_linearization`."""
    (point,), extra = indeterminates(mixed.k), len(mixed.pencils)

    def holds(xi: Sequence[Any]) -> bool:
        pairs = zip(mixed.pencils, mixed.null_vectors(point), strict=True)
        return all(is_zero(combination([1, *point, *xi], pencil) @ v) for pencil, v in pairs)

    xi = mixed.xi(*point)
    check.identity(holds, xi, sign_flipped=[*xi[:-1], -xi[-1]])
    # Each pencil is [[a, c], [1, b]], so its determinant is ab − c: these must fix the ξ.
    slopes = np.array([pencil[-extra:] for pencil in mixed.pencils])
    check.equal(np.triu(slopes[:, :, 0, 1]), np.eye(extra, dtype=int), "the ξ in each c")
    check.equal(np.count_nonzero(slopes), np.count_nonzero(slopes[:, :, 0, 1]), "no other ξ")
    system = symbolic.mixed_linearization(problem)
    check.equal([pencil_matrices(each) for each in system.equations[:-1]], mixed.pencils, "pencils")
    expected = [each.expand() for each in mixed.xi(*problem.parameters)]
    check.equal(list(system.definitions.values()), expected, "the ξ")


def check_determinants(check: Check, mixed: Mixed, pair: Eigenpair) -> None:
    """Δ̃ᵢz is the i-th parameter times Δ̃₀z, for z = v ⊗ x ⊗ … ⊗ x."""
    vectors = zip(mixed.pencils, mixed.null_vectors(pair.point[: mixed.k]), strict=True)
    factors = [*vectors, *[(pair.matrices, pair.x)] * mixed.k]
    # Δ̃ᵢz is the operator determinant of the columns Vx.
    images = delta_matrices([[(V @ x)[:, None] for V in pencil] for pencil, x in factors])
    check.identity(
        lambda images: are_multiples(images, pair.point),
        images,
        sign_flipped=[*images[:-1], -images[-1]],
    )


def check_compression(check: Check, pair: Eigenpair) -> None:
    """D̃ᵢu is the i-th parameter times D̃₀u, for u = v ⊗ w; the D̃ᵢ are square."""
    u = kron(pair.v, pair.w)
    check.equal([len(pair.L), pair.T.shape[1]], [len(u)] * 2, "the order")
    check.identity(lambda T: pair.solves(times(T, u)), pair.T, wrong_row=with_wrong_row(pair.T))


class Compressed:
    """T, L, Δ̃₀ and D̃₀ = (I ⊗ L)·Δ̃₀·(I ⊗ T) of a problem, as sparse matrices at their full size.

    The entries must be integers so small that products of k of them fit in 64 bits.
    """

    def __init__(self, problem: RMEP) -> None:
        *pencils, last = symbolic.mixed_linearization(problem).equations
        self.k, n = problem.k, problem.n
        equations = [list(map(_sparse, pencil_matrices(each)[1:])) for each in (*pencils, last)]
        self.delta = _determinant([*equations[:-1], *equations[-1:] * self.k])
        rows = np.ravel_multi_index(
            np.transpose(vandermonde_rows(n, self.k, 1)), [last.rows] * self.k
        )
        self.L = _ones(rows, last.rows**self.k)
        self.T = _ones(symmetric_columns(n, self.k))
        left, right = (_ones(range(prod(p.shape[i] for p in pencils))) for i in (0, 1))
        self._tall = self.delta @ scipy.sparse.kron(right, self.T, "csr")
        self.D = scipy.sparse.kron(left, self.L, "csr") @ self._tall

    def check_order(self, check: Check, order: int) -> None:
        """D̃₀ has this order, and lacks nothing: by Lemma 2, Δ̃₀(I ⊗ T) has each entry k! times."""
        check.equal(self.D.shape, (order, order), "the shape of D̃₀")
        kept, entries = (np.sort(abs(m.data[m.data != 0])) for m in (self.D, self._tall))
        check.that(len(kept) > 0, "D̃₀ is not zero")
        check.that(np.array_equal(kept.repeat(factorial(self.k)), entries), "the entries of D̃₀")


def _sparse(matrix: Any) -> Any:
    return scipy.sparse.csr_array(array(matrix).astype(np.int64))


def _ones(columns: Sequence[int], width: int | None = None) -> Any:
    """The matrix whose row p has a single 1, in column ``columns[p]``."""
    size = len(columns)
    entries = np.ones(size, dtype=np.int64), (np.arange(size), np.array(columns))
    return scipy.sparse.csr_array(entries, shape=(size, width or max(columns) + 1))


def _determinant(blocks: list[list[Any]]) -> Any:
    """The operator determinant of sparse blocks, by Laplace's expansion along the first row."""

    @cache
    def minor(columns: tuple[int, ...]) -> Any:
        row = blocks[-len(columns)]
        if len(columns) == 1:
            return row[columns[0]]
        used = [(i, j) for i, j in enumerate(columns) if row[j].nnz] or [(0, columns[0])]
        return sum(
            scipy.sparse.kron((-1) ** i * row[j], minor(columns[:i] + columns[i + 1 :]), "csr")
            for i, j in used
        )

    return minor(tuple(range(len(blocks))))
