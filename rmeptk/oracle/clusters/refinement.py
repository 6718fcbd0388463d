"""Newton's method on the blocks of a decomposition. It only suggests: nothing here is trusted."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from flint import acb_mat, arb
from scipy.sparse import csr_array

from rmeptk.base.arrays import EPS, Array, spans
from rmeptk.base.neighbours import groups
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time, spend
from rmeptk.oracle.clusters.decomposition import (
    Decomposition,
    PreciseBlock,
    column_norm,
    midpoints,
    to_balls,
)
from rmeptk.oracle.clusters.gershgorin import split_clusters, wider_of_colliding
from rmeptk.oracle.clusters.lifting import Lifting, as_arb, as_array
from rmeptk.oracle.discs import log2

# What the norms of the basis and its inverse may cost of the working precision.
_SPARE_BITS = 48
# A step that gains fewer bits than this is not converging.
_LEAST_GAIN = 4
# Splitting a block takes m⁴ operations in Arb.
_LARGEST_SPLIT = 48
# Doublings of the precision. A Jordan block of order m needs m times the bits of its radius.
_ROUNDS = 6
# A sparse matrix of doubles does this many products in the time of one of Arb.
_DOUBLES_PER_BALL = 50
# No refinement brings together eigenvalues that are this far apart, relative to max(1, |λ|).
_FAR_APART = 1e-3


def can_refine(decomposition: Decomposition) -> bool:
    """False if a block is too large to split, and its eigenvalues are plainly not one cluster."""
    values = decomposition.weights @ decomposition.matrices.diagonal(axis1=1, axis2=2)
    blocks = (values[span] for span in decomposition.spans)
    return not any(
        np.abs(each - each[0]).max() > _FAR_APART * np.abs(each).max(initial=1)
        for each in blocks
        if len(each) > _LARGEST_SPLIT
    )


@np.errstate(all="ignore")
def polish_in_doubles(
    lifting: Lifting, decomposition: Decomposition, Y: Array
) -> tuple[Decomposition, float]:
    """One Newton step on all blocks, and how far it moved the basis. Y is near G⁻¹."""
    everyone = np.arange(len(decomposition.basis))
    basis_step, matrix_steps = _step(decomposition, Y, decomposition.residual(lifting)[0], everyone)
    basis, matrices = decomposition.basis + basis_step, decomposition.matrices + matrix_steps
    return replace(decomposition, basis=basis, matrices=matrices), float(np.abs(basis_step).max())


def refine_blocks(
    lifting: Lifting, decomposition: Decomposition, Y: Array, numbers: Iterable[int], bits: int
) -> Decomposition:
    """With these blocks refined, and split where their eigenvalues differ.

    The aim is radii of 2^−bits times the larger of 1 and the center. A block that does not
    converge is left as it was.
    """
    waiting, precise = sorted(numbers), dict(decomposition.precise)
    blocks = {number: decomposition.block(number, bits) for number in waiting}
    for doubling in range(_ROUNDS):
        working = (bits + 2 * _SPARE_BITS) << doubling
        with precision(working):
            starts = {number: replace(blocks[number], bits=working) for number in waiting}
            blocks, waiting = _converged(lifting, decomposition, Y, starts, working), []
            for number, block in blocks.items():
                if (split := _split(block, decomposition, bits)) is not None:
                    precise[number] = split
                elif len(block.splitting) <= _LARGEST_SPLIT:
                    waiting.append(number)
        if not waiting:
            break
    basis, matrices = decomposition.basis.astype(complex), decomposition.matrices.astype(complex)
    for number, block in precise.items():
        span = decomposition.spans[number]
        basis[:, span], matrices[:, span, span] = _doubles(block.basis), _doubles(block.matrices)
    return replace(decomposition, basis=basis, matrices=matrices, precise=precise)


def _step(decomposition: Decomposition, Y: Array, R: Array, columns: Array) -> tuple[Array, Array]:
    """The corrections of X and of the Λⱼ for some blocks, whose columns have the residual R.

    Within a block the error E corrects Λ. Outside, X changes by XZ with ZΛ − ΛZ = E.
    """
    labels, weights = decomposition.labels, decomposition.weights
    E = -(Y @ R).reshape(len(weights), len(labels), len(columns))
    is_inside = labels[:, None] == labels[columns]
    combination = np.tensordot(weights, decomposition.matrices, 1)
    values = combination.diagonal()
    gaps = np.where(is_inside, np.inf, values[columns] - values[:, None])
    sides = np.tensordot(weights, E, 1)
    Z = sides / gaps
    # The blocks are triangular but for rounding, so this iteration ends.
    upper = csr_array(np.triu(combination, 1) * (labels[:, None] == labels))
    for _ in range(2 * int(decomposition.sizes.max()) - 2):
        spend(decomposition.price(2 * upper.nnz * len(columns) / _DOUBLES_PER_BALL, 0))
        Z, earlier = (sides + upper @ Z - Z @ upper[columns][:, columns]) / gaps, Z
        if not np.abs(Z - earlier).max() > EPS * np.abs(Z).max():
            break
    return decomposition.basis @ Z, (E * is_inside)[:, columns]


@np.errstate(all="ignore")
def _converged(
    lifting: Lifting,
    decomposition: Decomposition,
    Y: Array,
    blocks: dict[int, PreciseBlock],
    working: int,
) -> dict[int, PreciseBlock]:
    """Those blocks whose residual, taken in Arb, falls to the working precision."""
    done, previous = {}, dict.fromkeys(blocks, np.inf)
    while blocks:
        check_time(f"refining clusters at {working:,} bits")
        # One factor of each product with the problem's entries is short.
        widths = decomposition.sizes[list(blocks)]
        entries = (lifting.k + 1) * len(Y) * int(widths.sum())
        spend(decomposition.price(entries * (lifting.width * (1 + working / 2000) + 100), 0))
        spend(decomposition.price(len(Y) * int(widths @ widths), working))
        images = np.concatenate([block.images() for block in blocks.values()], axis=2)
        R = midpoints(lifting.precise_residual(images, working))
        places = dict(zip(blocks, spans(widths.tolist()), strict=True))
        lengths = {number: log2(column_norm(R[:, place])) for number, place in places.items()}
        unit = arb((1, int(max(-working, *lengths.values()))))
        columns = np.flatnonzero(np.isin(decomposition.labels, list(blocks)))
        basis_step, matrix_steps = _step(decomposition, Y, _doubles(R / unit), columns)
        going = {}
        for number, block in blocks.items():
            place, level = places[number], lengths[number] - log2(_size(block))
            if level < _SPARE_BITS // 2 - working:
                done[number] = block
            elif level < previous[number] - _LEAST_GAIN and np.isfinite(basis_step[:, place]).all():
                basis = block.basis + to_balls(basis_step[:, place]) * unit
                matrices = block.matrices + to_balls(matrix_steps[:, place, place]) * unit
                going[number] = replace(block, basis=midpoints(basis), matrices=midpoints(matrices))
                previous[number] = level
        blocks = going
    return done


def _split(block: PreciseBlock, decomposition: Decomposition, bits: int) -> PreciseBlock | None:
    """The block in parts whose discs will be small enough; None if that takes more precision."""
    weights, price = decomposition.weights, decomposition.price
    wanted = _size(block) * arb((1, -bits))
    epsilon = _size(block) * arb((1, _SPARE_BITS - block.bits))

    def is_narrow(block: PreciseBlock) -> bool:
        spend(price(sum(size**4 for size in block.sizes) + len(block.splitting) ** 3, block.bits))
        clusters = split_clusters(0, block, weights, epsilon)
        if not all(radius < wanted for each in clusters for radius in each.discs.radii):
            return False
        return not wider_of_colliding([each.combination for each in clusters])

    if is_narrow(block):
        return block
    size = len(block.splitting)
    if not 1 < size <= _LARGEST_SPLIT:
        return None
    spend(price(size**3 * (size + 100), 2 * block.bits))
    with precision(2 * block.bits):
        combination = as_arb(np.tensordot(weights.astype(object), block.matrices, 1))
        bases = _invariant_bases(combination, wanted / (8 * size**2))
    sizes = tuple(basis.shape[1] for basis in bases)
    block = replace(block, splitting=midpoints(np.hstack(bases)), sizes=sizes)
    return block if is_narrow(block) else None


def _invariant_bases(matrix: Any, gap: Any) -> list[Array]:
    """A basis for each group of eigenvalues that distances below `gap` link.

    The product of the matrix − λ over all other eigenvalues maps any vector into that subspace.
    """
    size = matrix.nrows()
    values = [each.mid() for each in matrix.mid().eig(algorithm="approx")]
    labels = groups(size, *np.nonzero([[abs(a - b) < gap for a in values] for b in values]))
    starts, bases = np.random.default_rng(0).standard_normal((size, size)), []
    for label in range(labels.max() + 1):
        check_time("splitting a cluster")
        basis = as_arb(starts[:, labels == label])
        for other in np.flatnonzero(labels != label).tolist():
            basis = ((matrix - acb_mat(size, size, values[other])) * basis).mid()
        bases.append(as_array(basis) / column_norm(as_array(basis)))
    return bases


def _size(block: PreciseBlock) -> Any:
    return arb(1).max(np.abs(block.matrices[:, 0, 0]).sum()).upper()


def _doubles(balls: Array) -> Array:
    return np.fromiter(map(complex, balls.flat), complex, balls.size).reshape(balls.shape)
