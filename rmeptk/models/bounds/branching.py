"""Branch and bound: a lower bound of a cost on cubes [−1, 1]^d, from lower bounds on boxes.

The boxes with the lowest bounds are halved until all bounds are near the least cost that is known.
Nothing here rounds: centres and radii are short binary fractions, and bounds are only compared.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import stage
from rmeptk.errors import OutOfTimeError

#: In a tree of `Cover.trees`, a box that is not halved.
LEAF = "."

# Down to this radius the corners of a box are doubles.
_SMALLEST_RADIUS = 2.0**-52
# A round halves this share of the open boxes, or this many if that is more.
_SHARE_PER_ROUND, _FEWEST_PER_ROUND = 0.25, 64


class Boxes(NamedTuple):
    """B boxes: the (B,) numbers of their cubes, and their (B, d) centres and radii."""

    cubes: Array
    centres: Array
    radii: Array

    def take(self, which: Array | slice) -> "Boxes":
        """Some of the boxes."""
        return Boxes(self.cubes[which], self.centres[which], self.radii[which])

    def corners(self) -> Array:
        """The (B, 2^d, d) corners, exactly, in the order of `corner_signs`."""
        signs = corner_signs(self.centres.shape[1])
        return np.asarray(self.centres[:, None] + signs * self.radii[:, None])


class Bounds(NamedTuple):
    """What is known of the cost on each of B boxes.

    Attributes
    ----------
    lower : (B,) ndarray
        Proved: no point of the closed box costs less. NaN counts as 0, as no cost is negative.
    estimates : (B,) ndarray
        About the bound of the centre alone. It only says where to look for a cheaper point.
    axes : (B,) ndarray of int
        The axis along which the box is best halved.
    """

    lower: Array
    estimates: Array
    axes: Array


@dataclass(frozen=True)
class Cover:
    """Boxes that cover the cubes, and the least of their bounds.

    Attributes
    ----------
    lower_bound : float
    trees : tuple of str
        The boxes of each cube. A box is written as `LEAF`, or as the letter of the axis along which
        it is halved (a, b, ...), followed by its lower and its upper half.
    cheaper : Boxes or None
        One point, as a box of radius 0, if any had a bound below the cost that was known.
    evaluated : int
        How many boxes were bounded on the way.
    """

    lower_bound: float
    trees: tuple[str, ...]
    cheaper: Boxes | None
    evaluated: int


def corner_signs(dimension: int) -> Array:
    """The (2^d, d) corners of the cube [−1, 1]^d."""
    bits = np.arange(2**dimension)[:, None] >> np.arange(dimension) & 1
    return 2.0 * bits - 1


def branch_and_bound(
    bound: Callable[[Boxes], Bounds],
    cubes: int,
    dimension: int,
    known_cost: float,
    *,
    gap: float,
    most_boxes: int,
    batch: int,
) -> Cover:
    """Cover the cubes with boxes whose bounds are at least (1 − gap) times the least cost.

    The least cost is `known_cost`, or the bound of a single point if that is lower: no cover could
    do better, be it for a cheaper point or for rounding errors. If `most_boxes` or the time budget
    run out first, the cover is still whole, and its bound is lower. `bound` gets at most `batch`
    boxes at a time.
    """
    shape = (cubes, dimension)
    boxes = Boxes(np.arange(cubes), np.zeros(shape), np.ones(shape))
    tree = _Tree(cubes)
    least, cheaper, cap = known_cost, None, np.inf
    with suppress(OutOfTimeError), stage("bounding the cost") as advance:
        bounds = _bound_in_batches(bound, boxes, batch, advance)
        tree.lower[:cubes] = bounds.lower
        pool = _Pool(np.arange(cubes), bounds.lower, bounds.axes, *boxes)
        while True:
            promising = int(np.argmin(bounds.estimates))
            if bounds.estimates[promising] < least * (1 - gap):
                point = boxes.take(np.array([promising]))._replace(radii=np.zeros((1, dimension)))
                value = float(bound(point).lower[0])
                if value < least:
                    least, cheaper = value, point
            # A box that cannot be halved caps the bound, so no other needs to be higher.
            cap = pool.lower[~_can_halve(pool)].min(initial=cap)
            pool = pool.take(pool.lower < min(cap, least * (1 - gap)))
            count = max(_FEWEST_PER_ROUND, int(_SHARE_PER_ROUND * len(pool.nodes)))
            count = min(count, len(pool.nodes), (most_boxes - tree.size) // 2)
            if count <= 0:
                break
            order = np.argsort(pool.lower, kind="stable")
            parents, rest = pool.take(order[:count]), pool.take(order[count:])
            boxes = _halves(parents)
            bounds = _bound_in_batches(bound, boxes, batch, advance)
            nodes = tree.split(parents.nodes, parents.axes, bounds.lower)
            children = _Pool(nodes, bounds.lower, bounds.axes, *boxes)
            pool = _Pool(*map(np.concatenate, zip(rest, children, strict=True)))
    lower_bound = tree.best_bound()
    trees = tuple(tree.text(root, lower_bound) for root in range(cubes))
    return Cover(lower_bound, trees, cheaper, tree.size)


class _Pool(NamedTuple):
    """Boxes that may yet be halved, with their places in the `_Tree`."""

    nodes: Array
    lower: Array
    axes: Array
    cubes: Array
    centres: Array
    radii: Array

    def take(self, which: Array) -> "_Pool":
        return _Pool(*(each[which] for each in self))


class _Tree:
    """Every box so far. The first nodes are the cubes, and two halves are neighbours."""

    def __init__(self, cubes: int) -> None:
        self.cubes = self.size = cubes
        self.lower: Array = np.zeros(cubes)
        self._axes: Array = np.zeros(cubes, dtype=np.int8)
        self._first_half: Array = np.zeros(cubes, dtype=np.int64)
        self._rounds: list[Array] = []

    def split(self, parents: Array, axes: Array, lower: Array) -> Array:
        """Add the halves of the parents, which have these bounds, and return their nodes."""
        nodes = self.size + np.arange(len(lower))
        self.size += len(lower)
        if self.size > len(self.lower):
            self.lower, self._axes, self._first_half = (
                np.pad(each, (0, self.size)) for each in (self.lower, self._axes, self._first_half)
            )
        self.lower[nodes] = lower
        self._axes[parents] = axes
        self._first_half[parents] = nodes[::2]
        self._rounds.append(parents)
        return nodes

    def best_bound(self) -> float:
        """That of the best cover: a box may have a higher bound than one of its halves."""
        best = self.lower.copy()
        for parents in reversed(self._rounds):
            halves = self._first_half[parents]
            best[parents] = np.maximum(best[parents], np.minimum(best[halves], best[halves + 1]))
        return float(best[: self.cubes].min())

    def text(self, root: int, lower_bound: float) -> str:
        """The fewest boxes below a root that show the bound, as in `Cover.trees`."""
        letters, waiting = [], [root]
        while waiting:
            node = waiting.pop()
            if self.lower[node] >= lower_bound:
                letters.append(LEAF)
            else:
                letters.append(ascii_lowercase[self._axes[node]])
                half = int(self._first_half[node])
                waiting += [half + 1, half]
        return "".join(letters)


def _bound_in_batches(
    bound: Callable[[Boxes], Bounds], boxes: Boxes, batch: int, advance: Callable[[int], None]
) -> Bounds:
    parts = []
    for start in range(0, len(boxes.cubes), batch):
        parts.append(bound(boxes.take(slice(start, start + batch))))
        advance(len(parts[-1].lower))
    lower, estimates, axes = map(np.concatenate, zip(*parts, strict=True))
    return Bounds(np.fmax(lower, 0), np.fmin(estimates, np.inf), axes)


def _can_halve(pool: _Pool) -> Array:
    is_along = np.arange(pool.radii.shape[1]) == pool.axes[:, None]
    return np.asarray((is_along & (pool.radii > _SMALLEST_RADIUS)).any(axis=1))


def _halves(parents: _Pool) -> Boxes:
    """The lower and the upper half of each box in turn."""
    is_along = np.arange(parents.radii.shape[1]) == parents.axes[:, None]
    steps = is_along * parents.radii / 2
    centres = np.stack([parents.centres - steps, parents.centres + steps], axis=1)
    radii = np.repeat(parents.radii - steps, 2, axis=0)
    return Boxes(np.repeat(parents.cubes, 2), centres.reshape(radii.shape), radii)
