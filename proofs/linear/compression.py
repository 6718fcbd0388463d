"""Section 3.1: T, L, Lemma 2 and the identities behind Algorithm 2."""

from functools import lru_cache
from itertools import combinations, permutations, product
from math import comb, factorial

import numpy as np
from sympy.combinatorics import Permutation

from proofs.algebra import (
    SIZES,
    are_multiples,
    array,
    combination,
    indeterminates,
    integers,
    is_zero,
    kron,
    leading_one,
    rational,
    symmetric_power,
    times,
    with_eigenvector,
    with_wrong_row,
)
from proofs.claims import Check, Method, claim, same
from rmeptk import symbolic
from rmeptk.base.arrays import Array
from rmeptk.symbolic.kronecker import delta_matrices


def compressions(n: int, k: int) -> tuple[Array, Array]:
    """L and T."""
    return array(symbolic.left_compression(n, k)), array(symbolic.right_compression(n, k))


@claim("compression.T", "3.1", Method.IDENTITY, SIZES)
def right_compression(check: Check, n: int, k: int) -> None:
    """T·w = x ⊗ … ⊗ x. T has full rank C(n+k−1, k), one 1 in a row and 1 to k! in a column.

    The entries of w are distinct monomials, so the vectors x ⊗ … ⊗ x span the range of T.
    """
    (x,), (_, T) = indeterminates(n), compressions(n, k)
    w = symmetric_power(x, k)
    check.identity(lambda T: same(times(T, w), kron(*[x] * k)), T, wrong_row=with_wrong_row(T))
    check.equal([rational(T).rank(), len(set(map(str, w)))], [comb(n + k - 1, k)] * 2, "dimension")
    check.that(set(T.flat) == {0, 1} and set(T.sum(axis=1)) == {1}, "one 1 in each row")
    check.that(all(1 <= ones <= factorial(k) for ones in T.sum(axis=0)), "1 to k! in a column")


@claim("compression.enumerations", "3.1", Method.EXACT, SIZES)
def enumerations(check: Check, n: int, k: int) -> None:
    """The printed r(i₁, …, iₖ) and β(i₁, …, iₖ) number the rows of T and the columns of L."""

    def number(index: tuple[int, ...], base: int) -> int:
        return sum((i - 1) * base ** (k - j) for j, i in enumerate(index[:-1], 1)) + index[-1]

    (L, T), rows = compressions(n, k), n + k - 1
    indices = list(product(range(1, n + 1), repeat=k))
    columns = [index for index in indices if list(index) == sorted(index)]
    ones = [(number(index, n) - 1, columns.index(tuple(sorted(index)))) for index in indices]
    check.equal(np.argwhere(T), ones, "the ones of T")
    ones = [(p, number(i, rows) - 1) for p, i in enumerate(combinations(range(1, rows + 1), k))]
    check.equal(np.argwhere(L), ones, "the ones of L")


@claim("compression.example", "3.1", Method.EXACT)
def example(check: Check) -> None:
    """The printed T and L for n = k = 2, which compress 9 × 4 matrices to 3 × 3."""
    L, T = compressions(2, 2)
    check.equal(T, [[1, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 1]], "T")
    check.equal(L, np.eye(9, dtype=int)[[1, 2, 5]], "L")
    problem = symbolic.generic_problem(2, 2)
    deltas = symbolic.operator_determinants(problem)
    check.equal([each.shape for each in deltas], [(9, 4)] * 3, "the shapes of Δ̃")
    compressed = [(L @ np.array(each) @ T).tolist() for each in deltas]
    check.equal(list(symbolic.compressed_matrices(problem)), compressed, "L·Δ̃·T")


@lru_cache(maxsize=len(SIZES))
def _rows(n: int, k: int) -> tuple[Array, Array]:
    """Each Δ̃ᵢT with symbolic entries, and Δ̃₀T with a wrong row in T; indexed [i₁, …, iₖ]."""
    (matrices,), (_, T) = indeterminates((k + 1, n + k - 1, n)), compressions(n, k)
    deltas = delta_matrices([list(matrices)] * k)
    right = np.hstack([times(T.T, delta.T).T for delta in deltas])
    wrong = times(with_wrong_row(T, 1).T, deltas[0].T).T
    shape = (n + k - 1,) * k + (-1,)
    return right.reshape(shape), wrong.reshape(shape)


@claim("lemma2.repeated-index", "3.1", Method.IDENTITY, SIZES)
def repeated_index(check: Check, n: int, k: int) -> None:
    """Lemma 2 (a), for every Δ̃ᵢT: a row with two equal indices is zero, and no other row is."""
    right, wrong = _rows(n, k)

    def holds(rows: Array) -> bool:
        indices = np.ndindex(rows.shape[:-1])
        return all(is_zero(rows[index]) == (len(set(index)) < k) for index in indices)

    check.identity(holds, right, wrong_row_in_T=wrong)


@claim("lemma2.permuted-index", "3.1", Method.IDENTITY, SIZES)
def permuted_index(check: Check, n: int, k: int) -> None:
    """Lemma 2 (b), for every Δ̃ᵢT: permuting the places of a row's indices by σ gives sgn(σ)."""
    right, wrong = _rows(n, k)
    orders = [(order, Permutation(order).signature()) for order in permutations(range(k))]

    def holds(rows: Array, signed: bool = True) -> bool:
        return all(
            same(rows[tuple(index[j] for j in order)], rows[index] * (sign if signed else 1))
            for index in combinations(range(n + k - 1), k)
            for order, sign in orders
        )

    check.identity(holds, right, wrong_row_in_T=wrong)
    check.control(holds(right, signed=False), "without the sign")


@claim("compression.eigenvector", "3.1", Method.IDENTITY, SIZES)
def eigenvector(check: Check, n: int, k: int) -> None:
    """At every eigenpair, Δ̃ᵢz = λᵢΔ̃₀z for z = x ⊗ … ⊗ x, and so Dᵢw = λᵢD₀w."""
    matrices, point, x = indeterminates((k + 1, n + k - 1, n), k, n)
    x, (L, T) = leading_one(x), compressions(n, k)
    matrices[0] = with_eigenvector(matrices[0], combination(point, matrices[1:]), x)
    # (V₁ ⊗ … ⊗ Vₖ)z = V₁x ⊗ … ⊗ Vₖx, so Δ̃ᵢz is the operator determinant of the columns Vx.
    images = delta_matrices([[(matrix @ x)[:, None] for matrix in matrices]] * k)

    def holds(vectors: list[Array]) -> bool:
        return are_multiples(vectors, point)

    check.identity(holds, images, sign_flipped=[*images[:-1], -images[-1]])
    selected = delta_matrices([list(matrices)] * k, list(combinations(range(n + k - 1), k)))
    w = symmetric_power(x, k)
    found = [delta @ times(T, w) for delta in selected]
    check.identity(holds, found, wrong_row_in_T=[d @ times(with_wrong_row(T), w) for d in selected])
    check.identity(
        lambda L: same(found, [times(L, image[:, 0]) for image in images]),
        L,
        wrong_row_in_L=with_wrong_row(L),
    )


@claim("compression.projection", "3.1", Method.IDENTITY, SIZES)
def projection(check: Check, n: int, k: int) -> None:
    """Δᵢ = (P₁ ⊗ … ⊗ Pₖ)·Δ̃ᵢ for i = 0, …, k.

    A row of either side involves just one row of each Pⱼ, so one symbolic row of each proves it.
    """
    matrices, P = indeterminates((k + 1, n + k - 1, n), (k, 1, n + k - 1))
    projected = delta_matrices([[row @ matrix for matrix in matrices] for row in P])
    deltas = delta_matrices([list(matrices)] * k)

    def product_with(P: Array, delta: Array) -> Array:
        for row in P:
            delta = row @ delta.reshape(n + k - 1, -1)
        return delta

    def holds(P: Array) -> bool:
        return all(same(a, product_with(P, b)) for a, b in zip(projected, deltas, strict=True))

    check.identity(holds, P, sign_flipped=[-P[0], *P[1:]])


@claim("compression.invariant-subspace", "3.1", Method.INSTANCES, SIZES)
def invariant_subspace(check: Check, n: int, k: int) -> None:
    """Δ₀⁻¹ΔᵢT = T·Gᵢ, and Gᵢ = Δ̂₀⁻¹Δ̂ᵢ whether Δ̂ᵢ is Q·Δᵢ·T, L̂·Δ̃ᵢ·T or L·Δ̃ᵢ·T."""
    matrices, (L, T) = list(integers(k + 1, n + k - 1, n)), compressions(n, k)
    pencils = [[P @ matrix for matrix in matrices] for P in integers(k, n, n + k - 1, seed=1)]
    square, tall = (list(map(rational, delta_matrices(each))) for each in (pencils, [matrices] * k))

    def restrictions(left: Array, deltas: list) -> list:
        first, *others = (rational(left) * delta * rational(T) for delta in deltas)
        return [first.solve(other) for other in others]

    G = restrictions(L, tall)

    def holds(T: Array) -> bool:
        pairs = zip(square[1:], G, strict=True)
        return all(square[0].solve(delta) * rational(T) == rational(T) * g for delta, g in pairs)

    check.identity(holds, T, wrong_row=with_wrong_row(T))
    check.equal(tall[0].rank(), n**k, "the rank of Δ̃₀")
    check.equal(restrictions(integers(len(L), n**k), square), G, "with a random Q")
    check.equal(restrictions(integers(*L.shape), tall), G, "with a random L̂")
