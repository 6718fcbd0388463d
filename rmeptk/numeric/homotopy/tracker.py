"""Following many paths at once, each with its own steps: Runge–Kutta, then Newton twice."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time
from rmeptk.numeric.homotopy.system import System, lengths

Directions: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]

TRACKING = "tracking paths"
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


@dataclass(frozen=True, eq=False)
class Tracker:
    """A homotopy, the route by which its directions are computed, and a level of care from 0."""

    system: System
    directions: Directions
    care: int = 0

    def track(
        self,
        points: Array,
        start: Array | complex,
        end: Array | complex,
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
        first, shortest : float
            Step lengths, as parts of the whole line. A path that needs shorter ones is given up.
        attempts : int
            So is one that needs more steps than this, times 2 for each level of care.
        noise : float or (N,) ndarray
            The size of a correction that rounding explains.

        Returns
        -------
        The last point of each path, and which paths arrived.
        """
        last, arrived = points.copy(), np.zeros(len(points), dtype=bool)
        active = np.arange(len(points))
        ends = np.full(len(points), end, dtype=complex)
        spans = ends - start
        left, steps = np.ones(len(points)), np.full(len(points), first)
        strictness, floors = _CARE**self.care, np.full(len(points), noise)

        def field(at: Array, remaining: Array) -> tuple[Array, Array, Array]:
            """The correction, dy/ds, and the speed of s, with that much of the line to go."""
            place = ends[active] - remaining * spans[active]
            s = np.exp(place) if logarithmic else place
            return *self.directions(at, s), spans[active] * (s if logarithmic else 1)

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
                last[active[over]], arrived[active[over]] = points[over], left[over] == 0
                active, points, tangents, speeds, left, steps = (
                    each[~over] for each in (active, points, tangents, speeds, left, steps)
                )
        last[active] = points
        return last, arrived

    def polish(self, points: Array, s: Array | complex, steps: int = 1) -> tuple[Array, Array]:
        """Newton's method at a fixed s. Returns the points and their last corrections."""
        for _ in range(steps):
            correction = self.directions(points, np.full(len(points), s, dtype=complex))[0]
            points = self.system.normalized(points + correction)
        return points, correction
