"""What became of each path, and what a caller needs to follow some again in higher precision."""

from dataclasses import dataclass

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.homotopy.endgame import BEGINNING, deepest_points
from rmeptk.numeric.homotopy.ends import End
from rmeptk.numeric.homotopy.routes import Route, solver
from rmeptk.numeric.homotopy.start import start_points
from rmeptk.numeric.homotopy.system import System
from rmeptk.numeric.homotopy.tracker import Tracker

# The level of care for the few paths that are asked for again.
_CARE = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome(Candidates):
    """The candidates of a homotopy, with its paths. These are numbered from 0.

    Attributes
    ----------
    system : System
        The data of H = (1 − s)·F + s·G. Its `eigenpairs` turns points y = (x, z) into λ and x.
    origins : (N,) integer ndarray
        The path of each candidate. Paths to a `SIMPLE` or `SINGULAR` end have one, in order.
    ends : (paths,) integer ndarray
        The `End` of each path. Only `SIMPLE` means that Newton's method converged to a finite
        zero. Of paths that ran into one another, one keeps the end and the others are `LOST`.
    """

    system: System
    origins: Array
    ends: Array
    records: Array
    route: Route

    def last_points(self, numbers: Array) -> tuple[Array, Array]:
        """The point y at which each of these paths was left, and its s.

        s is 0 at an end, and positive where a path was lost. It is NaN, and y means nothing, if
        the path was not begun or not finished, or ran into another at an unknown place.
        """
        records, ends = self.records[numbers], self.ends[numbers]
        s = np.where(ends == End.LOST, records["error"], 0.0)
        s[(ends == End.UNFINISHED) | (ends != records["end"]) | np.isinf(s)] = np.nan
        return records["point"], s

    def start_points(self, numbers: Array) -> Array:
        """The zero y of G, at s = 1, with which each of these paths begins, or NaN."""
        with np.errstate(all="ignore"):
            points, found = start_points(self._tracker(), numbers)
        points[~found] = np.nan
        return points

    def sure_points(self, numbers: Array, noise: float = 1e-8) -> tuple[Array, Array]:
        """Follow these paths again with short steps, while rounding errors stay below `noise`.

        Returns the last such point y of each, and its s: 1 at worst, and 0.01 or far less as a
        rule. Higher precision is needed only from there on.
        """
        tracker, s = self._tracker(), np.ones(len(numbers))
        points = self.start_points(numbers)
        with np.errstate(all="ignore"):
            reached, left = tracker.travel(points, 1, BEGINNING)
            rows = np.flatnonzero(left == 0)
            deepest, radii = deepest_points(tracker, reached[rows], noise)
        sure = np.isfinite(radii)
        points[rows[sure]], s[rows[sure]] = deepest[sure], radii[sure]
        return points, s

    def _tracker(self) -> Tracker:
        return Tracker(self.system, solver(self.system, min(self.route, Route.COMPILED)), _CARE)
