"""Following simple eigenpairs from one problem to a nearby one of the same shape.

A step is taken only if Newton's method needs a short correction and then converges fast. That
shows the prediction to be far nearer to this eigenpair than to any other. Eigenvectors take part,
so two eigenvalues that cross are not confused.
"""

from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import Array, batches, norms, solve_each
from rmeptk.base.neighbours import sizes
from rmeptk.base.progress import check_time
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.newton import Linearized

# The longest correction of a prediction, relative to the unit vector and to `sizes` of λ.
_LONGEST = 0.05
# Each of Newton's steps must be this much shorter than the last.
_CONTRACTION = 0.2
# After a step this short, the error is near the rounding level.
_CONVERGED = 1e-7
_NEWTON_STEPS = 6
# A path is given up after so many attempts at a step, or at a step this short.
_ATTEMPTS, _SHORTEST = 40, 1e-4


class Ends(NamedTuple):
    """Eigenpairs, one to a row, and which have arrived. The others are where they stopped."""

    points: Array
    vectors: Array
    arrived: Array


@np.errstate(all="ignore")
def correct(polynomial: MatrixPolynomial, points: Array, vectors: Array) -> Ends:
    """Newton's method from predictions. Those that are clearly of one eigenpair arrive."""
    points, vectors = points.astype(complex), _normalized(polynomial, vectors)
    arrived = np.zeros(len(points), dtype=bool)
    for part in batches(len(points), polynomial.rows**2):
        check_time("following the eigenvalues")
        rows = np.arange(part.start, part.stop)
        allowed = np.full(len(rows), _LONGEST)
        for _ in range(_NEWTON_STEPS):
            steps = Linearized.at(polynomial, points[rows], vectors[rows]).steps()
            lengths = _lengths(steps, points[rows])
            points[rows] -= steps[:, polynomial.n :]
            vectors[rows] -= steps[:, : polynomial.n]
            arrived[rows] = lengths < _CONVERGED
            going = (lengths < allowed) & ~arrived[rows]
            rows, allowed = rows[going], _CONTRACTION * lengths[going]
            if not len(rows):
                break
    return Ends(points, vectors, arrived)


@np.errstate(all="ignore")
def track(start: MatrixPolynomial, end: MatrixPolynomial, points: Array, vectors: Array) -> Ends:
    """Follow eigenpairs of `start` along (1 − t)·start + t·end, in steps that each path chooses."""
    family, n = _line_between(start, end), start.n
    points, vectors = points.astype(complex), _normalized(start, vectors)
    times, strides = np.zeros(len(points)), np.full(len(points), 0.25)
    tangents = _step_and_tangent(family, points, vectors, times)[1]
    rows = np.arange(len(points))
    for _ in range(_ATTEMPTS):
        check_time("following the eigenvalues")
        later = np.minimum(times[rows] + strides[rows], 1)
        pairs = np.hstack([vectors[rows], points[rows]])
        pairs += (later - times[rows])[:, None] * tangents[rows]
        lengths = []
        for _ in range(2):
            steps, slopes = _step_and_tangent(family, pairs[:, n:], pairs[:, :n], later)
            lengths.append(_lengths(steps, pairs[:, n:]))
            pairs -= steps
        first, second = lengths
        # Each of these is 1 at the longest acceptable step, and grows with its square.
        strain = np.maximum(first / _LONGEST, second / (_CONTRACTION * first + _CONVERGED))
        taken, moved = strain < 1, rows[strain < 1]
        strides[rows] = (later - times[rows]) * np.clip(np.fmax((0.6 / strain) ** 0.5, 0), 0.2, 3)
        times[moved], tangents[moved] = later[taken], slopes[taken]
        points[moved], vectors[moved] = pairs[taken, n:], _normalized(start, pairs[taken, :n])
        rows = rows[(times[rows] < 1) & (strides[rows] > _SHORTEST)]
        if not len(rows):
            break
    arrived = times == 1
    points[arrived], vectors[arrived], arrived[times == 1] = correct(
        end, points[arrived], vectors[arrived]
    )
    return Ends(points, vectors, arrived)


def _line_between(start: MatrixPolynomial, end: MatrixPolynomial) -> MatrixPolynomial:
    """start + t·(end − start), as a polynomial in (λ, t)."""
    terms = [(start, 0, 1), (end, 1, 1), (start, 1, -1)]
    exponents = [np.pad(M.exponents, ((0, 0), (0, 1)), constant_values=t) for M, t, _ in terms]
    stacks = [sign * M.stack for M, _, sign in terms]
    return MatrixPolynomial(np.vstack(exponents), np.vstack(stacks), start.shapes)


def _step_and_tangent(
    family: MatrixPolynomial, points: Array, vectors: Array, times: Array
) -> tuple[Array, Array]:
    """Newton's step in (x, λ) at a fixed t, to be subtracted, and the derivative of (x, λ) by t."""
    solutions = []
    for part in batches(len(points), family.rows**2):
        local = Linearized.at(family, np.column_stack([points[part], times[part]]), vectors[part])
        sides = np.concatenate([local.sides, -local.jacobians[:, :, -1:]], axis=2)
        solutions.append(solve_each(local.jacobians[:, :, :-1], sides))
    steps, tangents = np.moveaxis(np.concatenate(solutions), 2, 0)
    return steps, tangents


def _lengths(steps: Array, points: Array) -> Array:
    k, moduli = points.shape[1], np.abs(steps)
    lengths: Array = np.maximum(norms(moduli[:, :-k]), moduli[:, -k:].max(axis=1) / sizes(points))
    return lengths


def _normalized(polynomial: MatrixPolynomial, vectors: Array) -> Array:
    """Each factor with the norm 1, and its phase as it is."""
    factors = [vectors[:, span] for span in polynomial.column_spans]
    return np.hstack([factor / norms(factor)[:, None] for factor in factors], dtype=complex)
