"""The end of a path that cannot be followed to s = 0.

The path is first followed in log s for as long as rounding allows. That tells the members of a
cluster apart, and shows whether z₀ falls like a power of s: a path to infinity. Any other path
is a power series in s^(1/c), and its end is the mean over c turns about s = 0 (the Cauchy end
game of Morgan, Sommese and Wampler), which is accurate although the end point is singular.
"""

from collections.abc import Iterator

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches
from rmeptk.numeric.homotopy.ends import (
    MARGIN,
    MOST_NOISE,
    End,
    blank_records,
    simple_ends,
)
from rmeptk.numeric.homotopy.system import System, lengths
from rmeptk.numeric.homotopy.tracker import Tracker
from rmeptk.numeric.refinement.newton import ROUNDING_LEVEL

#: The value of s at which the end game begins.
BEGINNING = 1e-2
# From level to level s falls by this factor. Sparse problems stay accurate far below EPS.
_RATIO, _LEVELS = 100.0, 16
_RADII = BEGINNING / _RATIO ** np.arange(_LEVELS)
# Rounding noise may grow as fast as 1/s, and its estimate is high by a factor of a few.
_NOISE_GROWTH = _RATIO / 4
# Where two paths pass close by, it peaks far higher. That is allowed for while it is too small to
# carry a point to another path.
_NOISE_PEAK, _HARMLESS = 1e4, 1e-7
# A path is straight if its tangent misses the end by this part of the way, or less with care.
_BEND = 0.5
# z₀ ~ s^v at infinity, with v ≥ 1/c; at a finite end the apparent v falls from level to level.
_LEAST_EXPONENT, _STEADY = 0.02, 0.8
# With 8 samples a turn, the error of the mean is of the order s⁸.
_SAMPLES = 8
_MOST_TURNS = 24
# No smaller circle is tried once an estimate is this good, and a worse one is no answer.
_GOOD, _USELESS = 1e-12, 1e-5
# A mean over distinct eigenvalues looks accurate, and only its residual gives it away.
_RESIDUAL_WEIGHT = 1e4


class _Descent:
    """Each path's (levels, N, n + k + 1) points and their rounding noise; NaN past its last."""

    def __init__(self, points: Array, noise: Array) -> None:
        self.points, self.noise = points, noise

    @classmethod
    def empty(cls, points: Array) -> "_Descent":
        shape = (_LEVELS, *points.shape)
        return cls(np.full(shape, np.nan, dtype=complex), np.full(shape, np.nan))

    def __getitem__(self, rows: Array) -> "_Descent":
        return _Descent(self.points[:, rows], self.noise[:, rows])


def end_game(tracker: Tracker, points: Array) -> Iterator[tuple[Array, Array]]:
    """Rows of `points`, which are at s = `BEGINNING`, and their records, as they are found."""
    system, descent = tracker.system, _Descent.empty(points)
    unsettled = np.ones(len(points), dtype=bool)
    for rows, records in _descend(tracker, points, descent):
        unsettled[rows] = False
        yield rows, records
    rows = np.flatnonzero(unsettled)
    descent = descent[rows]
    records = blank_records(system, len(rows))
    diverges = _diverges(system, descent)
    records["end"][diverges] = End.SINGULAR_AT_INFINITY
    yield rows[diverges], records[diverges]

    rows, records = rows[~diverges], records[~diverges]
    ends, errors = _singular_ends(tracker, descent[~diverges])
    infinite, found = np.abs(ends[:, system.n]) < MARGIN * errors, errors < _USELESS
    records["end"][found] = np.where(infinite, End.SINGULAR_AT_INFINITY, End.SINGULAR)[found]
    records["point"][found], records["error"][found] = ends[found], errors[found]
    yield rows, records


def _descend(tracker: Tracker, points: Array, descent: _Descent) -> Iterator[tuple[Array, Array]]:
    """Fill `descent` level by level, and yield the rows and records of the simple ends."""
    system = tracker.system
    active: Array = np.arange(len(points))
    for level, s in enumerate(_RADII):
        points, correction = tracker.polish(points, s, 2)
        noise = np.abs(tracker.sensitivities(points, s)[:2]).max(axis=0) + np.abs(correction)
        error = lengths(noise) + EPS
        going = error < MOST_NOISE
        descent.points[level, active[going]] = points[going]
        descent.noise[level, active[going]] = noise[going]
        if level:
            rows = np.flatnonzero(going)
            records = _linear_ends(tracker, points[rows], s, error[rows])
            simple = records["end"] != End.LOST
            yield active[rows[simple]], records[simple]
            going[rows[simple]] = False
            moved = system.distances(points, descent.points[level - 1, active])
            going &= (np.abs(points[:, system.n]) > EPS) & (moved > MARGIN * EPS)
        if not going.any() or level == _LEVELS - 1:
            break
        points, left = tracker.track(
            points[going],
            np.log(s),
            np.log(s / _RATIO),
            logarithmic=True,
            first=0.25,
            shortest=1e-4,
            attempts=60,
            noise=np.maximum(_NOISE_GROWTH * error, np.minimum(_NOISE_PEAK * error, _HARMLESS))[
                going
            ],
        )
        arrived = left == 0
        points, active = points[arrived], active[going][arrived]


def _linear_ends(tracker: Tracker, points: Array, s: float, noise: Array) -> Array:
    """The records of the paths whose tangents at s point to a simple zero; the others are lost."""
    system, places = tracker.system, np.full(len(points), s, dtype=complex)
    moves = s * tracker.solver.directions(points, places)[1]
    aims = system.normalized(points - moves)
    reach = _BEND / tracker.strictness * lengths(moves) + MARGIN * noise
    near = lengths(tracker.solver.directions(aims, 0 * places)[0]) < reach
    records = blank_records(system, len(points))
    records[near] = simple_ends(tracker, aims[near], 2 * reach[near])
    return records


def _diverges(system: System, descent: _Descent) -> Array:
    """Which paths have a z₀ that falls steadily, or sinks into small rounding errors."""
    heights, noise = np.abs(descent.points[:, :, system.n]), descent.noise[:, :, system.n] + EPS
    clear = np.logical_and.accumulate(heights > MARGIN**2 * noise, axis=0)
    last, each = clear.sum(axis=0) - 1, np.arange(heights.shape[1])
    logs = np.log(heights[np.maximum(last - np.arange(3)[:, None], 0), each])
    latest, earlier = np.diff(logs, axis=0) / np.log(_RATIO)
    steady = (last >= 2) & (np.minimum(latest, earlier) > _LEAST_EXPONENT)
    sunk = np.any((heights < MARGIN * noise) & (noise < _USELESS), axis=0)
    result: Array = sunk | (steady & (latest > _STEADY * earlier))
    return result


def _singular_ends(tracker: Tracker, descent: _Descent) -> tuple[Array, Array]:
    """The best estimate of each end point, and of the error of its z."""
    system = tracker.system
    depths = np.isfinite(descent.noise[:, :, 0]).sum(axis=0)
    each = np.arange(len(depths))
    best, before = (descent.points[np.maximum(depths - back, 0), each] for back in (1, 2))
    # The last point itself is the answer to beat.
    z, earlier = best[:, system.n :], before[:, system.n :]
    errors = lengths(earlier - np.vecdot(z, earlier)[:, None] * z)
    errors = np.where(depths > 1, errors + _noise_of_z(system, descent, depths - 1, each), np.inf)
    faults = errors + _RESIDUAL_WEIGHT * _residuals(system, best)
    for level in range(1, _LEVELS):
        noise = _noise_of_z(system, descent, level, each)
        rows = np.flatnonzero((faults > _GOOD) & (noise < faults))
        if not len(rows):
            break
        blur = lengths(descent.noise[level, rows]) + EPS
        means, aliasing = _circle_means(tracker, descent.points[level, rows], _RADII[level], blur)
        error = aliasing + noise[rows]
        fault = error + _RESIDUAL_WEIGHT * _residuals(system, means)
        better = fault < faults[rows]
        rows = rows[better]
        best[rows], errors[rows], faults[rows] = means[better], error[better], fault[better]
    return best, np.where(faults < _RESIDUAL_WEIGHT * _USELESS, errors, np.inf)


def _noise_of_z(system: System, descent: _Descent, levels: Array | int, rows: Array) -> Array:
    return lengths(descent.noise[levels, rows, system.n :]) + EPS


def _circle_means(
    tracker: Tracker, starts: Array, radius: float, noise: Array
) -> tuple[Array, Array]:
    """Replace z by its mean over the turns after which the path closes; inf error if it doesn't."""
    system, n = tracker.system, tracker.system.n
    sums = np.zeros((2, len(starts), system.target.k), dtype=complex)
    closed = np.zeros(len(starts), dtype=bool)
    points, active, angle = starts, np.arange(len(starts)), 2j * np.pi / _SAMPLES
    for sample in range(_MOST_TURNS * _SAMPLES):
        if not len(active):
            break
        z = points[:, n:]
        sums[sample % 2, active] += z / np.sum(starts[active, n:].conj() * z, axis=1)[:, None]
        place = np.log(radius) + angle * (sample % _SAMPLES)
        points, left = tracker.track(
            points,
            place,
            place + angle,
            logarithmic=True,
            shortest=0.1,
            noise=_NOISE_GROWTH * noise[active],
        )
        points, going = tracker.polish(points, np.exp(place + angle), 2)[0], left == 0
        if (sample + 1) % _SAMPLES == 0:
            gaps = system.distances(points, starts[active])
            closed[active] = going & (gaps < _NOISE_GROWTH * noise[active])
        going &= ~closed[active]
        points, active = points[going], active[going]
    means = system.normalized(np.hstack([starts[:, :n], sums[0] + sums[1]]))
    # Half of the samples leave an error of the order s⁴. Its square would be too hopeful.
    aliasing = (lengths(sums[0] - sums[1]) / lengths(sums[0] + sums[1])) ** 1.5
    return means, np.where(closed, aliasing, np.inf)


def _residuals(system: System, points: Array) -> Array:
    """By how much more than rounding M(z) fails to lose rank."""
    target, values = system.target, np.full(len(points), np.inf)
    finite = np.flatnonzero(np.isfinite(points).all(axis=1))
    for part in batches(len(finite), target.rows * target.n):
        z = points[finite[part], system.n :]
        matrices = target(z) / target.row_sizes(z)[:, :, None]
        values[finite[part]] = np.linalg.svd(matrices, compute_uv=False)[:, -1]
    excess: Array = np.maximum(values - ROUNDING_LEVEL / MARGIN**2, 0)
    return excess
