"""A basis in which the commuting matrices of a problem are nearly block diagonal."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from flint import acb, arb

from rmeptk.base.arrays import Array, spans
from rmeptk.oracle.clusters.lifting import Lifting, as_arb, as_array
from rmeptk.oracle.clusters.products import LongMatrix, long_product
from rmeptk.oracle.discs import Discs


@dataclass(frozen=True, eq=False)
class PreciseBlock:
    """A block of m eigenvalues at a higher precision, as arrays of exact Arb numbers.

    Attributes
    ----------
    basis, matrices : (N, m) and (k, m, m) ndarray
    splitting : (m, m) ndarray
        A basis of the block in which it falls into smaller ones...
    sizes : tuple of int
        ...of these sizes.
    bits : int
    """

    basis: Array
    matrices: Array
    splitting: Array
    sizes: tuple[int, ...]
    bits: int

    def __reduce__(self) -> tuple[Any, ...]:  # FLINT's balls cannot be pickled
        arrays = self.basis, self.matrices, self.splitting
        packed = [(Discs(tuple(each.flat), (arb(0),) * each.size), each.shape) for each in arrays]
        return _unpacked_block, (packed, self.sizes, self.bits)

    def residual(self, lifting: Lifting) -> Array:
        """L₀X + Σ LⱼXΛⱼ in ball arithmetic. The caller works at `bits`."""
        return lifting.precise_residual(self.images(), self.bits)

    def images(self) -> Array:
        """The stack of X, XΛ₁, …, XΛₖ, at the working precision."""
        basis = as_arb(self.basis)
        return np.array([self.basis, *(as_array(basis * as_arb(each)) for each in self.matrices)])


def _no_charge(products: float, bits: int) -> float:
    return 0


@dataclass(frozen=True, eq=False)
class Decomposition:
    """X and block diagonal Λⱼ with L₀X + Σ LⱼXΛⱼ ≈ 0. Nothing in it is trusted.

    Attributes
    ----------
    chart : (k,) ndarray
        That of the `Lifting`.
    weights : (k,) ndarray
        Real, and at most 1 in size. The combination Σ wⱼμⱼ tells the blocks apart.
    basis, matrices : (N, N) and (k, N, N) ndarray
        X and the Λⱼ. Entries outside the blocks are not read.
    sizes : ndarray
        Those of the blocks.
    precise : mapping
        The blocks that have been refined, by their numbers. Their rounding is in the arrays.
    price : callable
        What the caller's budget is charged, while refining, for so many products at so many bits.
    """

    chart: Array
    weights: Array
    basis: Array
    matrices: Array
    sizes: Array
    precise: Mapping[int, PreciseBlock] = field(default_factory=dict)
    price: Callable[[float, int], float] = _no_charge

    @cached_property
    def spans(self) -> list[slice]:
        """The columns of each block."""
        return spans(self.sizes.tolist())

    @cached_property
    def labels(self) -> Array:
        """The block of each column."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def block(self, number: int, bits: int) -> PreciseBlock:
        """A block in Arb's numbers, not split, to be worked on at `bits`."""
        span, size = self.spans[number], int(self.sizes[number])
        if earlier := self.precise.get(number):
            basis, matrices = earlier.basis, earlier.matrices
        else:
            basis, matrices = to_balls(self.basis[:, span]), to_balls(self.matrices[:, span, span])
        return PreciseBlock(basis, matrices, to_balls(np.eye(size)), (size,), bits)

    def residual(self, lifting: Lifting) -> tuple[Array, Array]:
        """L₀X + Σ LⱼXΛⱼ for the arrays of doubles, and a bound on its error."""
        shape = len(self.matrices) + 1, *self.basis.shape
        dtype = np.result_type(self.basis, self.matrices)
        images = LongMatrix(np.zeros(shape, dtype), np.zeros(shape, dtype), np.zeros(shape))
        images.head[0] = self.basis
        for columns in self._columns_by_size():
            bases = LongMatrix.of(self.basis[:, columns].swapaxes(0, 1))
            blocks = LongMatrix.of(self.matrices[:, columns[:, :, None], columns[:, None, :]])
            for whole, part in zip(images, long_product(bases, blocks), strict=True):
                whole[1:, :, columns] = part.swapaxes(1, 2)
        return lifting.residual(images)

    def _columns_by_size(self) -> Iterator[Array]:
        """For each size, the (blocks, size) columns of the blocks that have it."""
        for size in np.unique(self.sizes).tolist():
            yield np.flatnonzero(self.sizes[self.labels] == size).reshape(-1, size)


def to_balls(array: Array) -> Array:
    """An array of doubles as one of exact Arb numbers."""
    return np.fromiter(map(acb, array.ravel().tolist()), object, array.size).reshape(array.shape)


def midpoints(array: Array) -> Array:
    """The exact midpoints of an array of balls."""
    return np.fromiter((ball.mid() for ball in array.flat), object, array.size).reshape(array.shape)


def column_norm(matrix: Array) -> Any:
    """An upper bound on the 1-norm of an array of balls: the largest sum of moduli in a column."""
    total = arb(0)
    for column in np.abs(matrix).sum(axis=0):
        total = total.max(column)
    return total.upper()


def _unpacked_block(
    packed: list[tuple[Discs, Any]], sizes: tuple[int, ...], bits: int
) -> PreciseBlock:
    basis, matrices, splitting = (
        np.array(discs.centers, dtype=object).reshape(shape) for discs, shape in packed
    )
    return PreciseBlock(basis, matrices, splitting, sizes, bits)
