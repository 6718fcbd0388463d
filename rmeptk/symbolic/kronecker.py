"""Determinants with the Kronecker product, on object arrays over any commutative ring."""

from collections.abc import Sequence
from itertools import combinations, product
from math import comb

import numpy as np

from rmeptk.base.arrays import Array

#: A row of a Kronecker product: one row index for each factor.
MultiIndex = tuple[int, ...]


def block_minors(
    blocks: Sequence[Sequence[Array]], wanted: Sequence[MultiIndex] | None = None
) -> dict[tuple[int, ...], Array]:
    """Σ sgn(σ) V₁,σ₁ ⊗ … ⊗ Vₖ,σₖ for each increasing choice of k block columns.

    This is Laplace's expansion along the first block row. Row (i₁, …, iₖ) of a Kronecker product
    needs only row iⱼ of factor j, so just the `wanted` rows are formed; all by default.
    """
    if wanted is None:
        wanted = list(product(*(range(len(row[0])) for row in blocks)))
    last = len(blocks) - 1
    tails = list(dict.fromkeys(index[last:] for index in wanted)) if last else list(wanted)
    minors: dict[tuple[int, ...], Array] = {
        (column,): block[[tail[0] for tail in tails]] for column, block in enumerate(blocks[last])
    }
    for level in reversed(range(last)):
        position = {tail: number for number, tail in enumerate(tails)}
        tails = list(dict.fromkeys(index[level:] for index in wanted))
        heads, rests = [tail[0] for tail in tails], [position[tail[1:]] for tail in tails]
        factors = [block[heads][:, :, None] for block in blocks[level]]
        below = {columns: minor[rests][:, None, :] for columns, minor in minors.items()}
        minors = {}
        for columns in combinations(range(len(factors)), len(blocks) - level):
            total = factors[columns[0]] * below[columns[1:]]
            for place in range(1, len(columns)):
                term = factors[columns[place]] * below[columns[:place] + columns[place + 1 :]]
                total = total - term if place % 2 else total + term
            minors[columns] = total.reshape(len(tails), -1)
    return minors


def delta_matrices(
    pencils: Sequence[Sequence[Array]], wanted: Sequence[MultiIndex] | None = None
) -> list[Array]:
    """Δ₀, …, Δₖ of the k pencils [Vᵢ₀, Vᵢ₁, …, Vᵢₖ], or the `wanted` rows of them.

    Δᵢ is minus the determinant with block column 0 in place of column i. Moving that column to
    the front takes i − 1 swaps, so Δᵢ is (−1)ⁱ times the minor without column i.
    """
    minors = block_minors(pencils, wanted)
    columns = tuple(range(len(pencils) + 1))
    without = [minors[columns[:i] + columns[i + 1 :]] for i in columns]
    return [-minor if i % 2 else minor for i, minor in enumerate(without)]


def add_columns(matrix: Array, targets: Sequence[int]) -> Array:
    """`matrix` times the matrix whose row p has a single 1, in column ``targets[p]``."""
    sums: dict[int, Array] = {}
    for column, target in zip(matrix.T, targets, strict=True):
        sums[target] = sums[target] + column if target in sums else column
    return np.stack([sums[target] for target in range(len(sums))], axis=1)


def expansion_products(shapes: Sequence[tuple[int, int]], columns: int, wanted: int) -> int:
    """The most products of entries that `block_minors` forms for block rows of these shapes."""
    total, height, width = 0, 1, 1
    for order, (rows, n) in enumerate(reversed(shapes), 1):
        height, width = min(height * rows, wanted), width * n
        total += comb(columns, order) * order * height * width
    return total
