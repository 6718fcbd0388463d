"""The Krawczyk test in doubles, for many eigenpairs at once.

The unknowns z are λ and the entries of x but the largest of each factor, its pivot, which is fixed
at 1; the equations are F(z) = M(λ)x = 0. Every quantity is a computed midpoint and a bound on its
error. The letters and the bounds are those of docs/theory/evidence.md. They hold for any order of
summation, with or without fused multiply-adds, so they need no change of rounding mode.
"""

from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches, solve_each
from rmeptk.oracle.balls import BallProblem

_UNIT = EPS / 2
# Covers the rounding of the bounds themselves, sums and products of non-negative numbers, and
# the terms of second order in the rounding unit.
_UPWARD = 1 + 2.0**-20
# Far above what underflow can lose, as long as no weight is above _LARGEST.
_FLOOR = 2.0**-500
_LARGEST = 2.0**400
# Newton steps with exact residuals. Each gains the digits that the condition number leaves.
_STEPS = 6
# Radii that no further step would shrink, relative to the weights.
_FINAL = 8 * EPS


class Outcome(NamedTuple):
    """Eigenpairs, one to a row, and the discs about them that hold a simple one.

    If the problem, a point and its vector are real, so is that eigenvalue.

    Attributes
    ----------
    points, radii : (N, k) ndarray
        The radii are infinite where nothing is proved.
    vectors : (N, n) ndarray
        With their pivots exactly 1.
    vector_radii : (N,) ndarray
    """

    points: Array
    radii: Array
    vectors: Array
    vector_radii: Array


def entries_each(balls: BallProblem) -> int:
    """About how many numbers the test of one eigenpair holds."""
    terms, rows, _ = balls.rounded.shape
    return int(4 * rows * rows + terms * (rows + balls.problem.k))


def krawczyk(balls: BallProblem, pairs: tuple[Array, Array]) -> Outcome:
    """The test at the points and vectors as they are. Its radii grow with the condition."""
    points, vectors = pairs
    with np.errstate(all="ignore"):
        parts = batches(len(points), entries_each(balls))
        outcomes = [_test(balls, points[part], vectors[part], exact=False)[0] for part in parts]
    return Outcome(*map(np.concatenate, zip(*outcomes, strict=True)))


def refined_krawczyk(balls: BallProblem, pairs: tuple[Array, Array]) -> Outcome:
    """The test after Newton's method, with F in ball arithmetic and all else in doubles.

    Where it passes, the radii are a few rounding errors whatever the condition number.
    """
    points, vectors = (each.astype(complex) for each in pairs)
    count = len(points)
    best = Outcome(pairs[0].copy(), np.full(points.shape, np.inf), vectors.copy(), np.ones(count))
    rows, previous = np.arange(count), np.full(count, np.inf)
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            outcome, next_points, next_vectors = _test(balls, points, vectors, exact=True)
            better = outcome.radii.max(axis=1) < best.radii[rows].max(axis=1)
            for kept, new in zip(best, outcome, strict=True):
                kept[rows[better]] = new[better]
            weights = np.maximum(np.abs(points), 1)
            moves = np.hstack([(next_points - points) / weights, next_vectors - outcome.vectors])
            lengths = np.abs(moves).max(axis=1)
            going = (lengths < previous / 2) & ~np.all(outcome.radii < _FINAL * weights, axis=1)
            if not going.any():
                break
            rows, previous = rows[going], lengths[going]
            points, vectors = next_points[going], next_vectors[going]
            if balls.problem.is_real:
                real = np.all(np.abs(points.imag) < previous[:, None] * weights[going], axis=1)
                real &= (previous < EPS**0.5) & (np.abs(vectors.imag).max(axis=1) < previous)
                points[real], vectors[real] = points[real].real, vectors[real].real
    return best


def _test(
    balls: BallProblem, points: Array, vectors: Array, exact: bool
) -> tuple[Outcome, Array, Array]:
    """The outcome, and the points and vectors after a Newton step."""
    exponents, stack = balls.problem.exponents, balls.rounded
    terms, m, n = stack.shape
    degrees, d = exponents.sum(axis=1), balls.problem.degree
    x, free = _pivoted(vectors, balls.factors)
    values, jacobians = _linearized(balls, points, x, free)

    unknown = free.shape[1]
    w = np.hstack([np.ones(free.shape), np.maximum(np.abs(points), 1.0)])
    monomials, row_sums = _monomials(w[:, unknown:], exponents), np.abs(stack).sum(axis=2) + _FLOOR
    S = monomials @ row_sums
    C = (2 * degrees * (degrees + 1) * monomials) @ row_sums
    gamma = 3 * (d + terms + n + 6) * _UNIT
    eta = 3 * (m + 2) * _UNIT
    values, slack = balls.residuals(points, x) if exact else (values, gamma * S)

    # Any matrix will do for Y; scaling the rows first makes it a better inverse.
    Y = solve_each(jacobians / S[:, :, None], np.eye(m)) / S[:, None, :]
    gains = np.abs(Y) @ np.stack([S, C, eta * np.abs(values) + slack], axis=2) + _FLOOR
    kappa, curvature, noise = np.moveaxis(gains, 2, 0) / w
    step = (Y @ values[:, :, None])[:, :, 0]
    e = _UPWARD * ((np.abs(step) + _FLOOR) / w + noise)
    epsilon = 2 * e.max(axis=1, keepdims=True)
    defect = (np.abs(np.eye(m) - Y @ jacobians) @ w[:, :, None])[:, :, 0] / w + _FLOOR
    theta = _UPWARD * (defect + (d + 1) * (gamma + eta) * kappa + epsilon * curvature)
    image = _UPWARD * (e + theta * epsilon)

    proved = np.all(image < epsilon, axis=1) & (d * epsilon[:, 0] < 0.5)
    proved &= (w.max(axis=1) < _LARGEST) & (np.abs(x).max(axis=1) <= 1 + 16 * EPS)
    radii = np.where(proved[:, None], _UPWARD * image[:, unknown:] * w[:, unknown:], np.inf)
    moved = x.astype(step.dtype)
    moved[np.arange(len(x))[:, None], free] -= step[:, :unknown]
    outcome = Outcome(points, radii, x, image[:, :unknown].max(axis=1, initial=0))
    return outcome, points - step[:, unknown:], moved


def _pivoted(vectors: Array, factors: list[slice]) -> tuple[Array, Array]:
    """Each factor over its largest entry, and the places of the other entries.

    The last place of a factor stands where that of its pivot would.
    """
    everyone, x = np.arange(len(vectors)), vectors.copy()
    places = np.tile(np.arange(x.shape[1]), (len(x), 1))
    for factor in factors:
        pivots = factor.start + np.abs(x[:, factor]).argmax(axis=1)
        x[:, factor] /= x[everyone, pivots][:, None]
        x[everyone, pivots] = 1
        places[everyone, pivots] = factor.stop - 1
    return x, np.delete(places, [factor.stop - 1 for factor in factors], axis=1)


def _linearized(balls: BallProblem, points: Array, x: Array, free: Array) -> tuple[Array, Array]:
    """F and its Jacobian, rounded."""
    exponents, stack = balls.problem.exponents, balls.rounded
    terms, m, n = stack.shape
    count, k = points.shape
    columns = (_monomials(points, exponents) @ stack.mT.reshape(terms, -1)).reshape(count, n, m)
    lowered = np.maximum(exponents - np.eye(k, dtype=int)[:, None, :], 0).reshape(-1, k)
    slopes = _monomials(points, lowered).reshape(count, k, terms) * exponents.T
    images = (x @ stack.reshape(-1, n).T).reshape(count, terms, m)
    transposed = np.concatenate([columns[np.arange(count)[:, None], free], slopes @ images], axis=1)
    return (x[:, None, :] @ columns)[:, 0], transposed.mT


def _monomials(points: Array, exponents: Array) -> Array:
    """λ^ω by at most |ω| rounded multiplications: the error of ``**`` has no stated bound."""
    table = np.ones((*points.shape, int(exponents.max()) + 1), dtype=points.dtype)
    for power in range(1, table.shape[2]):
        table[:, :, power] = table[:, :, power - 1] * points
    values: Array = table[:, 0, exponents[:, 0]]
    for j in range(1, points.shape[1]):
        values = values * table[:, j, exponents[:, j]]
    return values
