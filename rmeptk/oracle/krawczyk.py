"""The Krawczyk test in doubles, for many eigenpairs at once.

The unknowns z are λ and the entries of x but its largest, which is fixed at 1; the equations
are F(z) = M(λ)x = 0. Every quantity is a computed midpoint and a bound on its error. The letters
and the bounds are those of docs/evidence.md. They hold for any order of summation, with or
without fused multiply-adds, so they need no change of rounding mode.
"""

from dataclasses import dataclass

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches, solve_each
from rmeptk.parallel import map_batches

_UNIT = EPS / 2
# Covers the rounding of the bounds themselves, sums and products of non-negative numbers, and
# the terms of second order in the rounding unit.
_UPWARD = 1 + 2.0**-20
# Far above what underflow can lose, as long as no weight is above _LARGEST.
_FLOOR = 2.0**-500
_LARGEST = 2.0**400
# Batches in a task: enough work to be worth sending to another process.
_BATCHES_A_TASK = 16


@dataclass(frozen=True, eq=False)
class RoundedProblem:
    """The (T, k) exponents and (T, rows, n) matrices, each entry within one rounding of exact."""

    exponents: Array
    stack: Array


def krawczyk_radii(problem: RoundedProblem, points: Array, vectors: Array) -> Array:
    """(N, k) radii of discs about `points` that hold a simple eigenvalue; inf where unproved.

    If the problem, a point and its vector are real, so is that eigenvalue.
    """
    each = _entries_each(problem)
    parts = batches(len(points), each // _BATCHES_A_TASK)
    tasks = [(points[part], vectors[part]) for part in parts]
    radii = map_batches(_task, problem, tasks, "enclosing eigenvalues")
    return np.vstack([np.empty((0, points.shape[1])), *radii])


def _entries_each(problem: RoundedProblem) -> int:
    terms, rows, _ = problem.stack.shape
    return int(4 * rows * rows + terms * (rows + problem.exponents.shape[1]))


def _task(problem: RoundedProblem, task: tuple[Array, Array]) -> Array:
    points, vectors = task
    with np.errstate(all="ignore"):
        parts = batches(len(points), _entries_each(problem))
        return np.vstack([_radii(problem, points[part], vectors[part]) for part in parts])


def _radii(problem: RoundedProblem, points: Array, vectors: Array) -> Array:
    exponents, stack = problem.exponents, problem.stack
    terms, m, n = stack.shape
    d = int(exponents.sum(axis=1).max())
    everyone, pivots = np.arange(len(points)), np.abs(vectors).argmax(axis=1)
    x = vectors / vectors[everyone, pivots][:, None]
    x[everyone, pivots] = 1
    values, jacobians = _linearized(problem, points, x, pivots)

    w = np.hstack([np.ones((len(points), n - 1)), np.maximum(np.abs(points), 1.0)])
    S = _monomials(w[:, n - 1 :], exponents) @ (np.abs(stack).sum(axis=2) + _FLOOR)
    gamma = 3 * (d + terms + n + 6) * _UNIT
    eta = 3 * (m + 2) * _UNIT

    # Any matrix will do for Y; scaling the rows first makes it a better inverse.
    Y = solve_each(jacobians / S[:, :, None], np.eye(m)) / S[:, None, :]
    gains = np.abs(Y) @ np.stack([S, np.abs(values)], axis=2) + _FLOOR
    kappa = gains[:, :, 0] / w
    step = np.abs(Y @ values[:, :, None])[:, :, 0] + eta * gains[:, :, 1] + _FLOOR
    e = _UPWARD * (step / w + gamma * kappa)
    epsilon = 2 * e.max(axis=1, keepdims=True)
    defect = (np.abs(np.eye(m) - Y @ jacobians) @ w[:, :, None])[:, :, 0] / w + _FLOOR
    theta = _UPWARD * (defect + (d + 1) * (gamma + eta + 2 * d * epsilon) * kappa)
    image = _UPWARD * (e + theta * epsilon)

    proved = np.all(image < epsilon, axis=1) & (d * epsilon[:, 0] < 0.5)
    proved &= (w.max(axis=1) < _LARGEST) & (np.abs(x).max(axis=1) <= 1 + 16 * EPS)
    return np.where(proved[:, None], _UPWARD * image[:, n - 1 :] * w[:, n - 1 :], np.inf)


def _linearized(
    problem: RoundedProblem, points: Array, x: Array, pivots: Array
) -> tuple[Array, Array]:
    """F and its Jacobian, rounded."""
    exponents, stack = problem.exponents, problem.stack
    terms, m, n = stack.shape
    count, k = points.shape
    matrices = (_monomials(points, exponents) @ stack.reshape(terms, -1)).reshape(count, m, n)
    lowered = np.maximum(exponents - np.eye(k, dtype=int)[:, None, :], 0).reshape(-1, k)
    slopes = _monomials(points, lowered).reshape(count, k, terms) * exponents.T
    images = (x @ stack.reshape(-1, n).T).reshape(count, terms, m)
    values = (matrices @ x[:, :, None])[:, :, 0]
    # The pivot's column is not wanted: the last column takes its place.
    matrices[np.arange(count), :, pivots] = matrices[:, :, -1]
    return values, np.concatenate([matrices[:, :, :-1], (slopes @ images).transpose(0, 2, 1)], 2)


def _monomials(points: Array, exponents: Array) -> Array:
    """λ^ω by at most |ω| rounded multiplications: the error of ``**`` has no stated bound."""
    table = np.ones((*points.shape, int(exponents.max()) + 1), dtype=points.dtype)
    for power in range(1, table.shape[2]):
        table[:, :, power] = table[:, :, power - 1] * points
    values: Array = table[:, 0, exponents[:, 0]]
    for j in range(1, points.shape[1]):
        values = values * table[:, j, exponents[:, j]]
    return values
