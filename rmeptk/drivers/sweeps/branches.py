"""The recent past of each branch: what it predicts, and which new eigenvalue continues it."""

from collections import deque
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from rmeptk.base.arrays import Array, batches, times_power_of_two
from rmeptk.base.neighbours import groups, sizes
from rmeptk.numeric.refinement.eigenpairs import Balanced

# A prediction is the polynomial through this many steps: for Newton's method, which checks it...
_STEPS_FOR_NEWTON = 6
# ...and where nearness alone decides.
_STEPS_FOR_GUESS = 3
# Nearness decides only if every rival is this many times as far.
_CLEARLY_FURTHER = 3
# What rounding errors can put matrices out of line, relative to their largest entry.
_IN_LINE = 1e-13
#: Points within this relative distance are copies of one.
SAME = 1e-9
#: Within this one, two computations have reached the same eigenvalue.
REACHED = 1e-6


class Position(NamedTuple):
    """The branches at one step, in the scales of its balanced problem; NaN where one is absent."""

    value: complex
    balanced: Balanced
    points: Array
    vectors: Array


class Branches:
    """The last positions of the branches of a sweep.

    Attributes
    ----------
    ages : (B,) ndarray
        For how many steps each has been followed without a doubt; 0 if it is absent.
    simple_ages : (B,) ndarray
        For how many of those it has been enclosed as simple, so that its eigenvector is its own.
    """

    def __init__(self) -> None:
        self.past: deque[Position] = deque(maxlen=_STEPS_FOR_NEWTON)  # the latest comes first
        self.ages = self.simple_ages = np.zeros(0, dtype=int)

    def points(self, columns: Array, balanced: Balanced, back: int = 0) -> Array:
        """Where these were, that many steps before the last, in the scales of `balanced`."""
        position = self.past[back]
        shifts = position.balanced.scaling.parameters - balanced.scaling.parameters
        return _scaled(position.points[columns], shifts)

    def vectors(self, columns: Array, balanced: Balanced, back: int = 0) -> Array:
        """Their eigenvectors likewise, which must be of the same length."""
        position = self.past[back]
        shifts = position.balanced.scaling.columns - balanced.scaling.columns
        return _scaled(position.vectors[columns], shifts)

    def guessed_points(self, columns: Array, value: complex, balanced: Balanced) -> Array:
        """Where these branches may be at `value`, in the scales of `balanced`."""
        guesses = np.empty((len(columns), balanced.problem.k), dtype=complex)
        depths = np.minimum(self.ages[columns], _STEPS_FOR_GUESS)
        for depth in np.unique(depths).tolist():
            chosen, weights = depths == depth, enumerate(self._weights(value, depth))
            guesses[chosen] = sum(w * self.points(columns[chosen], balanced, i) for i, w in weights)
        return guesses

    def predicted_pairs(
        self, columns: Array, value: complex, balanced: Balanced
    ) -> tuple[Array, Array]:
        """Starts for Newton's method, for branches that were simple at the last step."""
        points = np.zeros((len(columns), balanced.problem.k), dtype=complex)
        vectors = np.zeros((len(columns), balanced.problem.n), dtype=complex)
        latest = self.vectors(columns, balanced)
        depths = np.minimum(self.simple_ages[columns], len(self.past))
        for depth in np.unique(depths).tolist():
            rows = np.flatnonzero(depths == depth)
            for back, weight in enumerate(self._weights(value, depth)):
                points[rows] += weight * self.points(columns[rows], balanced, back)
                x = self.vectors(columns[rows], balanced, back)
                for span in balanced.polynomial.column_spans:  # one normalization, cᴴx = 1, for all
                    x[:, span] /= np.vecdot(latest[rows, span], x[:, span])[:, None]
                vectors[rows] += weight * x
        return points, vectors

    def disputed(
        self, tracked: Array, rows: Array, points: Array, value: complex, balanced: Balanced
    ) -> list[Array]:
        """The groups of columns in which tracking and extrapolation lead to different points.

        Column j has been given ``points[rows[j]]``, or nothing for −1. Tracking follows a straight
        line between two problems. Unless the family does too, it may go round a true crossing.
        """
        tracked = tracked[(rows[tracked] >= 0) & (self.ages[tracked] > 1)]
        if not len(tracked) or self._is_straight(balanced):
            return []
        with np.errstate(all="ignore"):
            gaps = distances(self.guessed_points(tracked, value, balanced), points)
        own = gaps[np.arange(len(tracked)), rows[tracked]]
        is_disputed = own > _CLEARLY_FURTHER * gaps.min(axis=1) + SAME
        first = tracked[is_disputed]
        owners = np.full(len(points), -1)
        owners[rows[rows >= 0]] = np.flatnonzero(rows >= 0)
        rivals = owners[gaps[is_disputed].argmin(axis=1)]
        second = np.where(rivals < 0, first, rivals)
        labels = groups(len(rows), first, second)
        return [np.flatnonzero(labels == label) for label in np.unique(labels[first])]

    def _is_straight(self, balanced: Balanced) -> bool:
        """Whether the matrices of this step are in line with those of the last two."""
        problems = [balanced.problem, *(each.balanced.problem for each in list(self.past)[:2])]
        if len({(tuple(each.terms), each.shape) for each in problems}) > 1:
            return False
        new, last, before = (balanced.scaling.balanced_stack(each).ravel() for each in problems)
        step, earlier = new - last, last - before
        with np.errstate(all="ignore"):
            aside = step - earlier * (np.vdot(earlier, step) / np.vdot(earlier, earlier))
        return bool(np.abs(aside).max() <= _IN_LINE * np.abs(new).max())

    def advance(self, position: Position, is_simple: Array, is_doubtful: Array) -> None:
        """Add a step, which may have more columns."""
        is_present = ~np.isnan(position.points[:, 0])
        ages, simple_ages = np.zeros((2, len(is_present)), dtype=int)
        ages[: len(self.ages)] = self.ages
        if self.past and self.past[0].balanced.problem.shapes == position.balanced.problem.shapes:
            simple_ages[: len(self.ages)] = self.simple_ages
        self.ages = np.where(is_doubtful, 1, ages + 1) * is_present
        self.simple_ages = np.minimum(simple_ages + 1, self.ages) * is_simple
        self.past.appendleft(position)

    def _weights(self, value: complex, depth: int) -> list[complex]:
        """Lagrange's, from the last steps to `value`. A repeated value ends the steps used."""
        nodes: list[complex] = []
        for position in list(self.past)[:depth]:
            if position.value in nodes:
                break
            nodes.append(position.value)
        weights = [1 + 0j] * len(nodes)
        for i, node in enumerate(nodes):
            for other in nodes[:i] + nodes[i + 1 :]:
                weights[i] *= (value - other) / (node - other)
        return weights


def distances(first: Array, second: Array) -> Array:
    """The matrix of the distances between two lists of points, each relative to the larger one."""
    result = np.empty((len(first), len(second)))
    for part in batches(len(first), second.size):
        gaps = np.abs(first[part, None] - second).max(axis=2, initial=0)
        result[part] = gaps / np.maximum(sizes(first[part])[:, None], sizes(second))
    return result


def link_by_nearness(guesses: Array, points: Array) -> tuple[Array, Array, list[Array]]:
    """Rows of `guesses`, the rows of `points` that continue them, and the groups of those in doubt.

    A group holds places in the first two arrays. Copies of one guess or point are no rivals.
    """
    costs = np.nan_to_num(distances(guesses, points), nan=2)
    sources, targets = linear_sum_assignment(costs)
    limits = _CLEARLY_FURTHER * costs[sources, targets]
    is_elsewhere = distances(points[targets], points) > SAME
    other_points = (costs[sources] < limits[:, None]) & is_elsewhere
    other_guesses = limits[:, None] > costs[:, targets].T
    other_guesses &= distances(guesses[sources], guesses) > SAME
    other_guesses[:, sources] &= is_elsewhere[:, targets]
    is_doubtful = other_points.any(axis=1) | other_guesses.any(axis=1)
    first, second = (other_points[:, targets] | other_guesses[:, sources]).nonzero()
    labels = groups(len(sources), first, second)
    return sources, targets, [np.flatnonzero(labels == i) for i in np.unique(labels[is_doubtful])]


def _scaled(array: Array, shifts: Array) -> Array:
    return times_power_of_two(array, shifts) if shifts.any() else array
