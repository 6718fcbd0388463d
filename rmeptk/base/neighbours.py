"""Finding points of Cᵏ that lie close together, without comparing all pairs."""

from itertools import chain

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from rmeptk.base.arrays import EPS, Array

# Up to this many pairs, comparing them all is faster than building a tree.
_FEW_PAIRS = 2500
# With more candidates for each center than this, a tree is faster than one sort.
_FEW_CANDIDATES = 8
# Far more than the rounding errors of a difference of two doubles.
_SLACK = 1 + 1e-12
# Balls nearly coincide if their centers share a cell that is this many bits below their radii.
_CELL_BITS = 3


def sizes(points: Array) -> Array:
    """max(1, max |λⱼ|) for each row: what an error is relative to, in units of the scales."""
    result: Array = np.abs(points).max(axis=1, initial=1.0)
    return result


def pairs_within(centers: Array, radii: Array, points: Array) -> tuple[Array, Array]:
    """Index pairs (i, j) that include every ``points[j]`` within ``radii[i]`` of ``centers[i]``.

    Real and imaginary parts are compared separately, so a pair may be up to √2 times as far.
    """
    if len(centers) * len(points) <= _FEW_PAIRS:
        gaps = np.abs(_as_real(centers[:, None] - points)).max(axis=2, initial=0)
        first, second = (gaps <= _SLACK * radii[:, None]).nonzero()
        return first, second
    if (pairs := _swept(_as_real(centers), radii, _as_real(points))) is not None:
        return pairs
    hits = KDTree(_as_real(points)).query_ball_point(_as_real(centers), _SLACK * radii, p=np.inf)
    first = np.repeat(np.arange(len(centers)), [len(hit) for hit in hits])
    return first, np.fromiter(chain.from_iterable(hits), dtype=np.intp, count=len(first))


def overlapping(centers: Array, radii: Array) -> tuple[Array, Array]:
    """Index pairs i < j that include every two balls of the maximum norm that meet."""
    # Of two balls that meet, the larger one holds the other's center when it is doubled.
    first, second = pairs_within(centers, 2 * radii, centers)
    if len(first) == len(centers) and (first == second).all():
        return first[:0], second[:0]
    codes = np.minimum(first, second) * len(centers) + np.maximum(first, second)
    first, second = np.divmod(np.unique(codes[first != second]), max(1, len(centers)))
    return first, second


def groups(count: int, first: Array, second: Array) -> Array:
    """Labels 0, 1, ... for `count` items, equal for those that a chain of pairs links."""
    if not len(first):
        return np.arange(count)
    links = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    labels: Array = connected_components(links, directed=False)[1]
    return labels


def overlap_groups(centers: Array, radii: Array) -> Array:
    """Labels that are equal for balls which a chain of overlaps links.

    In a long list, balls that nearly coincide count as one, lest N of them make N² pairs.
    """
    if len(centers) ** 2 <= _FEW_PAIRS:
        return groups(len(centers), *overlapping(centers, radii))
    levels = np.frexp(np.maximum(radii, np.finfo(float).tiny))[1][:, None]
    widths, parts = np.ldexp(1.0, levels - _CELL_BITS), _as_real(centers)
    corners = parts - np.mod(parts, widths)
    first, inverse = distinct_rows(np.hstack([corners, levels]))
    return np.asarray(groups(len(first), *overlapping(centers[first], radii[first]))[inverse])


def nearest(queries: Array, points: Array) -> Array:
    """For each query, the index of the nearest of `points`, which must not be empty."""
    if len(queries) * len(points) <= _FEW_PAIRS:
        closest: Array = np.abs(queries[:, None] - points).max(axis=2).argmin(axis=1)
    else:
        closest = KDTree(_as_real(points)).query(_as_real(queries), p=np.inf)[1]
    return closest


def distinct_rows(points: Array) -> tuple[Array, Array]:
    """The index of the first copy of each distinct row, and each row's place among those."""
    places: dict[bytes, int] = {}
    first: list[int] = []
    inverse = []
    for index, row in enumerate(points + 0.0):
        inverse.append(place := places.setdefault(row.tobytes(), len(first)))
        if place == len(first):
            first.append(index)
    return np.array(first, dtype=np.intp), np.array(inverse, dtype=np.intp)


def one_to_one(queries: Array, reach: Array | float, points: Array) -> Array:
    """For each query, a row of its own among the copies of the nearest of `points`, or else −1.

    The point must be within `reach`, relative to the `sizes` of the query. The nearer go first.
    """
    rows = np.full(len(queries), -1)
    if not (len(queries) and len(points)):
        return rows
    first, places = distinct_rows(points)
    free: list[list[int]] = [[] for _ in first]
    for row, place in reversed(list(enumerate(places.tolist()))):
        free[place].append(row)
    closest = nearest(queries, points[first])
    gaps = np.abs(queries - points[first[closest]]).max(axis=1) / sizes(queries)
    order = np.argsort(gaps, kind="stable")
    order = order[(gaps <= reach)[order]]
    rows[order] = [free[place].pop() if free[place] else -1 for place in closest[order].tolist()]
    return rows


def below_real_axis(points: Array) -> Array:
    """Which rows are the second of a conjugate pair: their largest imaginary part is negative."""
    parts = points.imag
    result: Array = parts[np.arange(len(parts)), np.abs(parts).argmax(axis=1)] < 0
    return result


def conjugate_where(rows: Array, chosen: Array) -> Array:
    """`rows`, with the chosen ones conjugated."""
    return np.where(chosen[:, None], rows.conj(), rows)


def display_order(points: Array) -> Array:
    """The order of results: by real parts, with conjugates side by side."""
    # Rounding keeps noise in a shared component from deciding the order.
    rounded = np.rint(1e9 * np.minimum(np.maximum(points.real, -1e200), 1e200)) / 1e9
    keys = [rounded, np.abs(points.imag), points.real, below_real_axis(points)[:, None]]
    # As bytes, two rows are compared only up to their first difference; `lexsort` sorts each key.
    bits = np.ascontiguousarray(np.concatenate(keys, axis=1) + 0.0, dtype=float).view(np.int64)
    ordered = (bits ^ (bits >> 63 | np.int64(-(2**63)))).astype(">i8")
    return np.argsort(ordered.view(f"V{8 * bits.shape[1]}")[:, 0], kind="stable")


def _swept(centers: Array, radii: Array, points: Array) -> tuple[Array, Array] | None:
    """`pairs_within` for real rows, from their order along one line; None if it is crowded."""
    weights = np.sqrt(np.arange(2, 2 + points.shape[1]))
    weights /= 2 * weights.sum()  # so the line brings no two points further apart
    heights, middles = points @ weights, centers @ weights
    reach = radii + 2 * len(weights) * EPS * np.abs(centers).max(axis=1) + np.finfo(float).tiny
    order = np.argsort(heights)
    low = np.searchsorted(heights[order], middles - reach, "left")
    counts = np.searchsorted(heights[order], middles + reach, "right") - low
    if counts.sum() > _FEW_CANDIDATES * len(centers):
        return None
    first = np.repeat(np.arange(len(centers)), counts)
    second = order[np.arange(len(first)) + (low - np.cumsum(counts) + counts)[first]]
    near = np.abs(centers[first] - points[second]).max(axis=1) <= _SLACK * radii[first]
    return first[near], second[near]


def _as_real(points: Array) -> Array:
    return np.concatenate([points.real, points.imag], axis=-1)
