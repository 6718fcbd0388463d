"""Section 3.2: the block Macaulay matrix, its null vectors and its size."""

from math import comb

import numpy as np

from proofs.algebra import (
    SIZES,
    combination,
    indeterminates,
    is_zero,
    kron,
    leading_one,
    powers,
    with_eigenvector,
)
from proofs.claims import Check, Method, claim, same
from proofs.instances import random_problem
from proofs.printed import TABLE_3
from rmeptk import counts, symbolic
from rmeptk.counts import macaulay_shape
from rmeptk.problem.monomials import monomials_up_to

_PRINTED = ("A B C . . . . .", ". A . B C . . .", ". . A . B C . .", ". . . A . . B C")


@claim("macaulay.printed", "3.2", Method.IDENTITY, [1, 2])
def printed_blocks(check: Check, n: int) -> None:
    """The printed 4 × 8 blocks and their labels are the corner of the matrix of degree 3."""
    problem = symbolic.generic_problem(n, 2)
    found, (A, B, C) = symbolic.macaulay_matrix(problem, 3), problem.coefficients.values()

    def holds(blocks: tuple) -> bool:
        named = dict(zip("ABC.", map(np.array, (*blocks, 0 * A)), strict=True))
        corner = np.block([[named[letter] for letter in row.split()] for row in _PRINTED])
        return same(found.matrix[: 4 * (n + 1), : 8 * n], corner)

    check.identity(holds, (A, B, C), sign_flipped=(A, B, -C), swapped=(A, C, B))
    labels = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1)]
    check.equal([key for key, _ in found.columns[: 8 * n : n]], labels, "the column labels")
    check.equal([key for key, _ in found.rows[: 4 * (n + 1) : n + 1]], labels[:4], "the row labels")


@claim(
    "macaulay.null-vector",
    "3.2",
    Method.IDENTITY,
    [*((n, k, 1) for n, k in SIZES), (2, 2, 2), (2, 2, 3)],
)
def null_vector(check: Check, n: int, k: int, d: int) -> None:
    """At every eigenpair, [x; λ₁x; λ₂x; λ₁²x; …] is a null vector; for degree m = d + 2."""
    exponents = monomials_up_to(k, d)
    matrices, point, x = indeterminates((len(exponents), n + k - 1, n), k, n)
    x, others = leading_one(x), combination(powers(point, exponents[1:]), matrices[1:])
    matrices[0] = with_eigenvector(matrices[0], others, x)
    generic = symbolic.generic_problem(n, k, d)
    symbols = [symbol for term in generic.coefficients.values() for symbol in term]
    values = dict(zip(symbols, matrices.flat, strict=True))
    found = symbolic.macaulay_matrix(generic, d + 2).matrix
    matrix = np.zeros(found.shape, dtype=object)
    for position, symbol in found.todok().items():
        matrix[position] = values[symbol]
    z = kron(powers(point, monomials_up_to(k, d + 2)), x)
    check.identity(lambda z: is_zero(matrix @ z), z, sign_flipped=np.append(z[:-1], -z[-1:]))


@claim("lemma3.size", "3.2", Method.EXACT, SIZES)
def lemma3(check: Check, n: int, k: int) -> None:
    """The matrix of degree m has (n+k−1)·C(m+k−1, k) rows and n·C(m+k, k) columns; m = 1 to 4."""
    problem = symbolic.MatrixPolynomial(random_problem(n, k))
    for m in range(1, 5):
        printed = (n + k - 1) * comb(m + k - 1, k), n * comb(m + k, k)
        check.equal(symbolic.macaulay_matrix(problem, m).matrix.shape, printed, f"degree {m}")
        check.equal(macaulay_shape(n, k, 1, m), printed, "`macaulay_shape`")


@claim("table3.sizes", "3.2", Method.EXACT, TABLE_3)
def table3(check: Check, n: int) -> None:
    """All entries. The Macaulay matrix of degree n has fewer rows than columns, and n + k − 1
    times as many as D. For k = 4, Δ is the larger one just for n = 4 to 12."""
    found = []
    for k in (2, 3, 4):
        rows, columns = counts.macaulay_shape(n, k, 1, n)
        found += [rows, counts.projection_size(n, k), counts.compression_size(n, k)]
        check.that(rows < columns and rows == (n + k - 1) * found[-1], "the rows")
        check.equal(found[-2] > rows, k == 4 and 4 <= n <= 12, "whether Δ is larger")
    check.equal(found, TABLE_3[n], "the row")
