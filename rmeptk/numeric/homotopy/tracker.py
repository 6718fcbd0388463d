"""Following many paths at once, each with its own steps.

There are two kinds of step. Those of `Tracker.sweep` solve one linear system each, and suit a
first attempt, whose few jumps are found afterwards. Those of `Tracker.track` solve five and test
that Newton's method contracts, which keeps apart paths that run close together.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.progress import check_time
from rmeptk.numeric.homotopy.system import TRACKING, System, lengths

# The largest first correction, and ratio of the second to it, that a step may have. They are
# bold, since a jump is found afterwards and costs only two paths.
_CORRECTION = 0.1
_CONTRACTION = 0.2
# Each level of care divides both by this, which makes steps about half as long.
_CARE = 20.0
# A correction this small may be rounding noise, and need not contract.
_NOISE = 1e-8
# The error of a step grows with this power of its length.
_ORDER = 5
_SAFETY = 0.7
_SHRINK, _GROW = 0.2, 2.5
# In a sweep, a correction may be this part of the move before it, and this large. Of random
# problems' paths one in two hundred then jumps; with less, the steps cost more than the jumps.
_DEVIATION, _ROUGH_CORRECTION = 0.45, 0.06
# A move of less than this part of the last correction is not to blame, and is never taken back.
_STANDING = 0.2
# A step lengthens x and z by a few percent, so it is enough to scale them this seldom.
_UNSCALED_STEPS = 4
# The noise of a sweep, which may run in single precision.
_ROUGH_NOISE = 1e-5
# From the accuracy of a sweep, Newton's method reaches rounding level in fewer steps than this.
_MOST_CORRECTIONS = 8
_SETTLED = 50 * EPS


class Solver(Protocol):
    """The linear algebra of a homotopy: the `System` itself, or its compiled kernel."""

    def directions(self, points: Array, s: Array, powers: Array | None = None) -> Array:
        """See `System.directions`."""

    def responses(self, points: Array, s: Array, changes: Array) -> Array:
        """See `System.responses`."""


@dataclass(frozen=True, eq=False)
class Tracker:
    """A homotopy, the solver of its linear systems, and a level of care from 0."""

    system: System
    solver: Solver
    care: int = 0

    @property
    def strictness(self) -> float:
        """By how much this level of care divides the tolerances."""
        return _CARE**self.care

    def travel(
        self, points: Array, start: float, end: float, powers: Array | None = None
    ) -> tuple[Array, Array]:
        """Follow paths over a long way: by `sweep` at first, and by `track` with more care."""
        if self.care:
            return self.track(points, start, end, powers, first=0.02, shortest=1e-8, attempts=300)
        return self.sweep(points, start, end, powers, shortest=1e-8, attempts=600)

    def sweep(
        self,
        points: Array,
        start: float,
        end: float,
        powers: Array | None = None,
        *,
        shortest: float,
        attempts: int,
    ) -> tuple[Array, Array]:
        """As `track`, by Euler's method with one Newton correction, from the same factorization.

        The points that arrive are only near their paths, and want `polish`.
        """
        span, count = end - start, len(points)
        last = points.copy()
        remaining: Array = np.ones(count)
        corrections, tangents = self.solver.directions(points, np.full(count, start + 0j), powers)
        points, before = points.astype(corrections.dtype) + corrections, lengths(corrections)
        speeds, left = abs(span) * lengths(tangents), remaining.copy()
        active: Array = np.arange(count)
        steps = np.fmin(_CORRECTION / speeds, 1)
        for attempt in range(attempts):
            if not len(active):
                break
            check_time(TRACKING)
            steps = np.minimum(steps, left)
            trial = tangents * (span * steps).astype(points.dtype)[:, None]
            trial += points
            if attempt % _UNSCALED_STEPS == 0:
                trial = self.system.normalized(trial)
            s = end - span * (left - steps) + 0j
            corrections, slopes = self.solver.directions(trial, s, _some(powers, active))
            trial += corrections
            sizes, rates = lengths(corrections), abs(span) * lengths(slopes)
            moves = steps * speeds
            allowed = np.minimum(_DEVIATION * (moves + before) + _ROUGH_NOISE, _ROUGH_CORRECTION)
            good = (sizes <= allowed) | (moves < _STANDING * before) & np.isfinite(sizes)
            factors = _SAFETY * np.sqrt(allowed / sizes)
            # A path that speeds up is nearing another, and its next step must be shorter still.
            factors = np.where(good, factors * speeds / (rates + EPS), np.fmin(factors, 0.5))
            bad = np.flatnonzero(~good)
            trial[bad], slopes[bad] = points[bad], tangents[bad]
            sizes[bad], rates[bad], left[good] = before[bad], speeds[bad], (left - steps)[good]
            points, tangents, before, speeds = trial, slopes, sizes, rates
            steps = steps * np.fmin(np.fmax(factors, _SHRINK), _GROW)
            over = (left == 0) | (steps < shortest)
            if over.any():
                last[active[over]], remaining[active[over]] = points[over], left[over]
                going = np.flatnonzero(~over)
                active, points, tangents, before, speeds, left, steps = (
                    each.take(going, axis=0)
                    for each in (active, points, tangents, before, speeds, left, steps)
                )
        last[active], remaining[active] = points, left
        return self.system.normalized(last), remaining

    def track(
        self,
        points: Array,
        start: Array | complex,
        end: Array | complex,
        powers: Array | None = None,
        *,
        logarithmic: bool = False,
        first: float = 1.0,
        shortest: float = 1e-4,
        attempts: int = 40,
        noise: Array | float = _NOISE,
    ) -> tuple[Array, Array]:
        """Follow paths along a straight line in s, or in log s.

        Parameters
        ----------
        points : (N, n + k + 1) ndarray
        start, end : complex or (N,) ndarray
            Values of s, or of log s.
        powers : ndarray, optional
            For `System.directions`.
        first, shortest : float
            Step lengths, as parts of the whole line. A path that needs shorter ones is given up.
        attempts : int
            So is one that needs more steps than this, times 2 for each level of care.
        noise : float or (N,) ndarray
            The size of a correction that rounding explains.

        Returns
        -------
        The last point of each path, and the part of the line that is left: 0 if it arrived.
        """
        last, remaining = points.copy(), np.ones(len(points))
        active = np.arange(len(points))
        ends = np.full(len(points), end, dtype=complex)
        spans = ends - start
        left, steps = np.ones(len(points)), np.full(len(points), first)
        strictness, floors = self.strictness, np.full(len(points), noise)

        def field(at: Array, ahead: Array) -> tuple[Array, Array, Array]:
            """The correction, dy/ds, and the speed of s, with that much of the line to go."""
            place = ends[active] - ahead * spans[active]
            s = np.exp(place) if logarithmic else place
            speeds = spans[active] * s if logarithmic else spans[active]
            corrections, slopes = self.solver.directions(at, s, _some(powers, active))
            return corrections, slopes, speeds

        _, tangents, speeds = field(points, left)
        for _ in range(attempts << self.care):
            if not len(active):
                break
            check_time(TRACKING)
            # Two equal steps are better than a long one and a short one.
            steps = np.where(steps >= left, left, np.minimum(steps, left / 2))
            moves = tangents * (steps * speeds / 2)[:, None]
            total = moves.copy()
            for reach, share, weight in ((0.5, 0.5, 2), (0.5, 1.0, 1), (1.0, 0.5, 1)):
                _, moves, rates = field(points + moves, left - reach * steps)
                moves *= (share * steps * rates)[:, None]
                total += moves if weight == 1 else weight * moves
            trial = self.system.normalized(points + total * (1 / 3))
            sizes = []
            for _ in range(2):
                correction, slopes, rates = field(trial, left - steps)
                trial += correction
                sizes.append(np.maximum(lengths(correction) - floors[active], 0))
            contraction = sizes[1] / (sizes[0] + floors[active])
            excess = strictness * np.maximum(sizes[0] / _CORRECTION, contraction / _CONTRACTION)
            good = excess <= 1
            left = np.where(good, left - steps, left)
            trial[~good], slopes[~good] = points[~good], tangents[~good]
            points, tangents, speeds = trial, slopes, np.where(good, rates, speeds)
            steps = steps * np.fmin(np.fmax(_SAFETY * excess ** (-1 / _ORDER), _SHRINK), _GROW)
            over = (left == 0) | (steps < shortest / strictness)
            if over.any():
                last[active[over]], remaining[active[over]] = points[over], left[over]
                active, points, tangents, speeds, left, steps = (
                    each[~over] for each in (active, points, tangents, speeds, left, steps)
                )
        last[active], remaining[active] = points, left
        return last, remaining

    def polish(
        self, points: Array, s: complex, most: int = _MOST_CORRECTIONS
    ) -> tuple[Array, Array]:
        """Newton's method at a fixed s, while it gains. The points, and their last corrections."""
        points, last = points.copy(), np.empty_like(points)
        active, before = np.arange(len(points)), np.full(len(points), np.inf)
        for _ in range(most):
            if not len(active):
                break
            corrections = self.solver.directions(
                points[active], np.full(len(active), s, dtype=complex)
            )[0]
            points[active] = self.system.normalized(points[active] + corrections)
            last[active], sizes = corrections, lengths(corrections)
            going = (sizes > _SETTLED) & (sizes < before / 2)
            active, before = active[going], sizes[going]
        return points, last

    def sensitivities(self, points: Array, s: complex) -> Array:
        """Three samples of how zeros of H move when it is changed at random; (3, N, n + k + 1).

        Two are for one rounding error in each term, and the last for a change of 1 in each row.
        """
        changes = np.tile(self.system.probes.T[:-2], (len(points), 1, 1))
        changes[:, :, :2] *= EPS * (self.system.term_sizes(points) + abs(s))[:, :, None]
        return self.solver.responses(points, np.full(len(points), s, dtype=complex), changes)


def _some(powers: Array | None, rows: Array) -> Array | None:
    return None if powers is None else powers[rows]
