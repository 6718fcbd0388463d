"""A proved lower bound on the H2 error of all stable models of an order, by branch and bound.

The denominator q leaves the error ‖q(A)·q(−A)⁻¹·c‖ (see `realization`). By Cauchy and Schwarz, any
vector v gives

    error ≥ vᵀq(A)c / ‖vᵀq(−A)‖.

Above stands a linear function of q and below a convex one, and q is linear in each of its
coordinates (see `factors`). So what holds at the corners of a box holds on the box. The vector is
chosen in doubles, and the quotient is evaluated in balls.

A point k of the cube [−1, 1]^r has the coordinates ((1 + kᵢ)², (1 − kᵢ)²). The squares let doubles
reach poles of very different sizes.
"""

from collections.abc import Iterator
from itertools import product
from math import inf, nextafter, prod
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_poly

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.models.bounds.branching import LEAF, Bounds, Boxes, branch_and_bound
from rmeptk.models.h2.factors import (
    Linearization,
    divide_transposed,
    factor_axes,
    factor_of,
    linearize,
)
from rmeptk.models.h2.realization import BITS, Realization

#: The share of the best error by which the bound may stay below it. That of its square is 1e-6.
GAP = 4e-7

_BATCH = 64
# Rounds of reweighting in the search for the least residual in a box.
_REWEIGHTINGS = 12
# The first weight on a step, and the least, as shares of the squared residual.
_FIRST_WEIGHT, _LEAST_WEIGHT = 0.1, 1e-14
# How much it counts against a step that it turns the vector.
_TURN_WEIGHT = 0.3


class ErrorBound(NamedTuple):
    """A lower bound, and its proof.

    Attributes
    ----------
    share : float
        No stable model's error is below this share of the system's norm.
    tree : str
        The boxes, as in `Cover.trees`.
    vectors : list of (n,) ndarray or None
        The v of each box. It is None where the factors are out of order.
    cheaper : (r,) ndarray or None
        The ratios of a denominator that may be better than the one that was known.
    """

    share: float
    tree: str
    vectors: list[Array | None]
    cheaper: Array | None


def bound_error(system: Realization, r: int, known: float, most_boxes: int) -> ErrorBound:
    """Bound the error at order r, where some model has the share `known` of the norm as its own."""
    prover = _Prover(system, r)
    cover = branch_and_bound(
        prover.bound, 1, r, known, gap=GAP, most_boxes=most_boxes, batch=_BATCH
    )
    # Only a cube that time ran out on has no vector. Its bound is 0, for which any serves.
    vectors = [
        prover.vectors.get(_key(centre, radius), system.unit_state)
        for centre, radius in _leaves(cover.trees[0], r)
    ]
    cheaper = None
    if cover.cheaper is not None:
        cheaper = np.divide(*_pairs(cover.cheaper.centres[0]).T)
    return ErrorBound(cover.lower_bound, cover.trees[0], vectors, cheaper)


class _Prover:
    """Bounds boxes, and keeps the vector of each."""

    def __init__(self, system: Realization, r: int) -> None:
        self.vectors: dict[bytes, Array | None] = {}
        self._system, self._r = system, r
        with precision(BITS):
            A = system.matrix_of_balls()
            powers = [arb_mat([system.state]).transpose() / system.norm]
            for _ in range(r):
                powers.append(A * powers[-1])
            self._minus_a = -A
            self._powers_on_state = arb_mat([each.entries() for each in powers])

    def bound(self, boxes: Boxes) -> Bounds:
        lows, highs = boxes.centres - boxes.radii, boxes.centres + boxes.radii
        with np.errstate(all="ignore"):
            vectors, estimates, axes = _choose_vectors(self._system, _pairs(lows), _pairs(highs))
        lower, is_repeated = np.full(len(lows), inf), _is_out_of_order(lows, highs)
        with precision(BITS):
            for i, key in enumerate(map(_key, boxes.centres, boxes.radii)):
                self.vectors[key] = None if is_repeated[i] else vectors[i]
                if not is_repeated[i]:
                    lower[i] = self._least_quotient(vectors[i], lows[i], highs[i])
        return Bounds(lower, np.where(is_repeated, inf, estimates), axes)

    def _least_quotient(self, vector: Array, low: Array, high: Array) -> float:
        """A number that is 0, or at most vᵀq(A)c / ‖vᵀq(−A)‖ at each corner q of the box."""
        rows = [arb_mat([vector.tolist()])]
        for _ in range(self._r):
            rows.append(rows[-1] * self._minus_a)
        moved = arb_mat([row.entries() for row in rows])
        gram = moved * moved.transpose()
        products = self._powers_on_state * rows[0].transpose()
        least = inf
        for corner in _corners(low, high):
            q = arb_mat([[corner[power] for power in range(self._r + 1)]])
            quotient = (q * products)[0, 0] / (q * gram * q.transpose())[0, 0].sqrt()
            if not quotient > 0:
                return 0.0
            least = min(least, nextafter(float(quotient.lower()), 0))
        return least


def _corners(low: Array, high: Array) -> Iterator[arb_poly]:
    """Balls around the denominators at the corners of a box."""
    sides = zip(low.tolist(), high.tolist(), strict=True)
    ends = [[((1 + k) * (1 + k), (1 - k) * (1 - k)) for k in map(arb, side)] for side in sides]
    factors = [
        [arb_poly(factor_of(pairs)) for pairs in product(*(ends[axis] for axis in axes))]
        for axes in factor_axes(len(low))
    ]
    return (prod(others, start=first) for first, *others in product(*factors))


def _is_out_of_order(lows: Array, highs: Array) -> Array:
    """Which boxes are needless, since the quadratic factors can be sorted by their first axes."""
    firsts = [axes[0] for axes in factor_axes(lows.shape[1]) if len(axes) == 2]
    is_later = (lows[:, firsts[:-1]] >= highs[:, firsts[1:]]).any(axis=1)
    return np.asarray(is_later & (lows < highs).all(axis=1))


def _choose_vectors(system: Realization, lows: Array, highs: Array) -> tuple[Array, Array, Array]:
    """For boxes between these pairs: the vectors, the errors at the centres, and the axes to halve.

    With v = q(−A)⁻ᵀ·w for the centre's q, the numerator of the bound is about wᵀe for the residual
    e. That is least over the box at ‖w‖² if w is the shortest residual in it.
    """
    centres = (lows + highs) / 2
    # Both numbers of a pair move alike, but rounding may hide the move of the larger.
    radii = np.abs(highs - lows).max(axis=2) / 2
    linear = linearize(system, centres)
    scaled = linear._replace(slopes=linear.slopes * radii[..., None], turns=linear.turns * radii)
    vectors = divide_transposed(system, centres, _shortest_residuals(scaled))
    losses = np.linalg.norm(scaled.slopes, axis=2) * scaled.turns
    errors = np.linalg.norm(linear.residuals, axis=1)
    return np.nan_to_num(vectors), errors, np.nan_to_num(losses).argmax(axis=1)


def _shortest_residuals(linear: Linearization) -> Array:
    """About the shortest e + Σ xᵢ·slopeᵢ with all |xᵢ| ≤ 1, by reweighted least squares."""
    residuals, slopes, turns = (np.nan_to_num(each) for each in linear)
    normal = slopes @ slopes.transpose(0, 2, 1)
    gradients = slopes @ residuals[..., None]
    squares = np.sum(residuals**2, axis=1, keepdims=True)
    # This much on the diagonal keeps the equations regular in doubles.
    least = _LEAST_WEIGHT * (squares + np.einsum("bii->bi", normal)) + np.finfo(float).tiny
    weights = _FIRST_WEIGHT * squares
    for _ in range(_REWEIGHTINGS):
        diagonals = weights + least + _TURN_WEIGHT * turns**2
        steps = -np.linalg.solve(normal + diagonals[..., None] * np.eye(turns.shape[1]), gradients)
        weights = weights * np.abs(steps[..., 0])
    return np.asarray(residuals + np.sum(steps * slopes, axis=1))


def _pairs(points: Array) -> Array:
    """The coordinates of points of the cube, each scaled to the sum 1."""
    pairs = np.stack([1 + points, 1 - points], axis=-1) ** 2
    return np.asarray(pairs / pairs.sum(axis=-1, keepdims=True))


def _key(centre: Array, radius: Array) -> bytes:
    return centre.tobytes() + radius.tobytes()


def _leaves(tree: str, r: int) -> Iterator[tuple[Array, Array]]:
    """The centre and the radius of each box of a cover."""
    waiting = [(np.zeros(r), np.ones(r))]
    for letter in tree:
        centre, radius = waiting.pop()
        if letter == LEAF:
            yield centre, radius
        else:
            step = (np.arange(r) == ord(letter) - ord("a")) * radius / 2
            waiting += [(centre + step, radius - step), (centre - step, radius - step)]
