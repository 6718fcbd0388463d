"""Every real zero of k polynomials in [−1, 1]ᵏ, by subdivision in Bernstein form.

A box is dropped when it is proved to hold no zero, kept when it is proved to hold exactly one,
and split otherwise. The heuristics here only propose; rmeptk.models.isolation.bernstein proves.
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from rmeptk.base.arrays import Array, solve_each
from rmeptk.base.progress import Advance
from rmeptk.models.isolation.bernstein import Boxes, Converter, edge, sole_zero

# The heuristics look at this many control points along each axis.
_SAMPLES = 7
# Coefficients in a batch of boxes: they stay in cache, and still hide NumPy's cost per call.
_BATCH_ENTRIES = 1 << 17
# A box is given up after this many splits of one axis, at about 1e-12 of the first one's width.
_DEPTH = 40
# Coefficients are computed anew from the integers once they typically err by this much.
_STALE = 1e-3
# Computing a box's coefficients anew takes about as long as examining this many boxes.
_REFRESH_WORK = 100


@dataclass
class Zeros:
    """What is known of the zeros. A box is given as a row of `Boxes.nodes`.

    Attributes
    ----------
    isolated : list of (ndarray, ndarray)
        Boxes with exactly one zero, which is simple and lies inside, and an estimate of it.
    undecided : list of ndarray
        The boxes that hold all other zeros, if there are any.
    work : int
        Boxes examined, and their like for the conversions from the integers.
    """

    isolated: list[tuple[Array, Array]] = field(default_factory=list)
    undecided: list[Array] = field(default_factory=list)
    work: int = 0


def real_zeros(systems: list[list[Array]], budget: float, advance: Advance) -> Zeros:
    """The zeros of each system, whose polynomials are cubes of integers, within a work budget."""
    k = len(systems[0])
    zeros, converter = Zeros(), Converter(systems)
    nodes = np.array([[*[1] * k, i] for i in range(len(systems))], dtype=np.int64)
    values, magnitudes = map(np.array, zip(*map(converter.form, nodes), strict=True))
    most = max(2, _BATCH_ENTRIES // values[0].size)
    stack = [Boxes(values, magnitudes, nodes, 0)]
    while stack:
        boxes = stack.pop()
        if zeros.work > budget or boxes.nodes[:, :-1].max() >> _DEPTH:
            zeros.undecided += list(boxes.nodes)
            continue
        for i in np.flatnonzero(_is_stale(boxes)):
            boxes.values[i], boxes.magnitudes[i] = converter.form(boxes.nodes[i])
            zeros.work += _REFRESH_WORK
            advance(0)
        boxes = boxes.split(_axes(boxes))
        left = _examine(boxes, zeros)
        stack += [boxes.take(left[i : i + most]) for i in range(0, len(left), most)]
        zeros.work += len(boxes.nodes)
        advance(len(boxes.nodes))
    return zeros


def point_in(box: Array, shares: Array | float = 0.5) -> Array:
    """The point at these shares of a box's edges."""
    start, end = np.array([edge(node) for node in box[:-1].tolist()], dtype=float).T
    result: Array = start + shares * (end - start)
    return result


def _examine(boxes: Boxes, zeros: Zeros) -> Array:
    """Record the boxes with one zero, and return the indices of those still undecided."""
    samples = _sampled(boxes.values)
    is_open = ~boxes.separated(_separators(samples))
    mixings, is_crossed = _mixings(samples)
    for i in np.flatnonzero(is_crossed & is_open):
        shares = sole_zero(boxes.values[i], boxes.magnitudes[i], boxes.rounding, mixings[i])
        if shares is not None:
            zeros.isolated.append((boxes.nodes[i], point_in(boxes.nodes[i], shares)))
            is_open[i] = False
    return np.flatnonzero(is_open)


def _sampled(array: Array) -> Array:
    n, k = array.shape[:2]
    result: Array = array.reshape(n, k, -1).take(_places(array.shape[-1], k), axis=2)
    return result


@lru_cache(maxsize=2)
def _places(size: int, k: int) -> Array:
    along = np.linspace(0, size - 1, _SAMPLES).round().astype(int)
    result: Array = np.arange(size**k).reshape((size,) * k)[np.ix_(*[along] * k)]
    return result


def _is_stale(boxes: Boxes) -> Array:
    errors = boxes.rounding * _sampled(boxes.magnitudes)
    is_noisy = errors > _STALE * np.abs(_sampled(boxes.values))
    result: Array = is_noisy.reshape(*is_noisy.shape[:2], -1).mean(axis=2).max(axis=1) > 0.5
    return result


def _directions(samples: Array) -> tuple[Array, Array]:
    """The samples as (n, k, count) unit vectors, and the scales of the polynomials in them."""
    vectors = samples.reshape(*samples.shape[:2], -1)
    vectors = vectors / (np.abs(vectors).max(axis=1, keepdims=True) + 1e-300)
    scales = 1 / (np.abs(vectors).max(axis=2, keepdims=True) + 1e-100)
    vectors *= scales
    return vectors / (np.sqrt(np.sum(vectors**2, axis=1, keepdims=True)) + 1e-100), scales


def _axes(boxes: Boxes) -> Array:
    """For each box, the axis along which the system's direction turns most."""
    samples = _sampled(boxes.values)
    n, k = samples.shape[:2]
    vectors = _directions(samples)[0].reshape(samples.shape)
    turns = [np.abs(np.diff(vectors, axis=2 + i)).reshape(n, -1).sum(axis=1) for i in range(k)]
    result: Array = np.argmax(turns, axis=0)
    return result


def _separators(samples: Array) -> Array:
    """For each box, weights c that aim at cᵀv > 0 for all its samples v.

    These are a few Newton steps for the least squared shortfall of cᵀv from ‖v‖.
    """
    k = samples.shape[1]
    with np.errstate(all="ignore"):
        vectors, scales = _directions(samples)
        short = vectors
        for _ in range(5):
            normal = short @ vectors.mT + 1e-14 * np.eye(k)
            weights = solve_each(normal, short.sum(axis=2, keepdims=True))
            heights = weights.mT @ vectors
            short = vectors * np.where(heights < 1, 1, 1e-3)
        result: Array = (weights * scales)[..., 0]
    return result


def _mixings(samples: Array) -> tuple[Array, Array]:
    """Inverses of the mean Jacobians, and whether they make the samples cross each axis."""
    n, k = samples.shape[:2]
    flat = samples.reshape(n, k, -1)
    center, strides = flat.shape[2] // 2, _SAMPLES // 2 * _SAMPLES ** np.arange(k)[::-1]
    with np.errstate(all="ignore"):
        mixings = solve_each(flat[..., center + strides] - flat[..., center - strides], np.eye(k))
        mixed = (mixings @ flat).reshape(samples.shape)
    is_crossed = np.array(np.isfinite(mixings).all(axis=(1, 2)))
    for i in range(k):
        is_crossed &= (mixed[:, i].take(0, 1 + i).reshape(n, -1) < 0).all(axis=1)
        is_crossed &= (mixed[:, i].take(-1, 1 + i).reshape(n, -1) > 0).all(axis=1)
    return mixings, is_crossed
