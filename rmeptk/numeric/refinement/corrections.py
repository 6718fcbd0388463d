"""Last corrections of eigenpairs, from the singular vectors of each equation.

With x the last right singular vector of W(λ), and Y the left ones from the n-th on, an eigenvalue
solves YᴴW(λ)x = 0. Unlike `newton`, this copes with a singular Jacobian.
"""

from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches, spans
from rmeptk.base.neighbours import distinct_rows, sizes
from rmeptk.base.progress import seconds_left
from rmeptk.numeric.polynomial import MatrixPolynomial, unit_rows
from rmeptk.numeric.refinement.newton import ROUNDING_LEVEL, smallest_singular_vectors

# The mean of a cluster is this accurate at worst: a longer step would not correct an error.
_LONGEST_STEP = 1e-6
# That error makes the zero singular values of a Jacobian up to this large, relative to the others.
_FLAT = 1e-5
# Relative to the eigenvalue, a smaller component may be the rounding error of a zero.
_NEGLIGIBLE = 1e-11
# No other vector has a backward error much below this.
_BEST = 20 * EPS
# Past this sum of n³, a decomposition for each poor vector is long work.
_CHEAP = 1e9
# A curve is sought this far from a point: much further than rounding moves a simple eigenvalue.
_AWAY = 1e-3
# The curve may meet the hyperplane this many times as far away.
_SLANT = 30
# An inverse is computed to rounding error in norm. At a defective eigenvalue, that leaves this
# much room entry by entry.
_ENTRYWISE = 1e-5
_STEPS_TO_A_CURVE = 25


class Local(NamedTuple):
    """The equations YᴴW(λ)x = 0 near N points, with the rows of each W scaled to size 1.

    Attributes
    ----------
    sides : (N, c, 1) ndarray
        The left sides of all c equations: the smallest singular values, and zeros.
    jacobians : (N, c, k) ndarray
    """

    sides: Array
    jacobians: Array

    @property
    def residuals(self) -> Array:
        """The largest of the smallest singular values."""
        largest: Array = self.sides.max(axis=(1, 2))
        return largest

    @property
    def steps(self) -> Array:
        """Newton's steps, to be subtracted, in the directions that the Jacobian sees."""
        steps: Array = (np.linalg.pinv(self.jacobians, rtol=_FLAT) @ self.sides)[:, :, 0]
        return steps


def local_equations(polynomial: MatrixPolynomial, points: Array) -> Local:
    """The equations at these points; one at which a matrix overflows has an infinite residual."""
    count, k = points.shape
    places = spans(block.rows - block.n + 1 for block in polynomial.blocks)
    jacobians = np.empty((count, places[-1].stop, k), dtype=complex)
    sides = np.zeros((count, places[-1].stop, 1))
    for block, place in zip(polynomial.blocks, places, strict=True):
        for part in batches(count, block.rows**2):
            scales = 1 / block.row_sizes(points[part])[:, :, None]
            matrices = block(points[part]) * scales
            finite = np.asarray(np.isfinite(matrices).all(axis=(1, 2)))
            left, values, right = np.linalg.svd(np.where(finite[:, None, None], matrices, 0))
            derivatives = block.derivatives(points[part], right[:, -1].conj()) * scales
            own = left[:, :, block.n - 1 :].conj().mT @ derivatives
            jacobians[part, place] = np.nan_to_num(own, posinf=0, neginf=0)
            sides[part, place.start, 0] = np.where(finite, values[:, -1], np.inf)
    return Local(sides, jacobians)


@np.errstate(all="ignore")
def settled(polynomial: MatrixPolynomial, points: Array) -> Array:
    """These multiple eigenvalues, each with its residual brought down to rounding error.

    Newton's method would scatter its copies. But to first order only the part of the error that
    the Jacobian sees leaves a residual, and one step with a truncated inverse removes that part.
    """
    before = local_equations(polynomial, points)
    moved = points - (steps := before.steps)
    is_short = np.abs(steps).max(axis=1) < _LONGEST_STEP * sizes(moved)
    better = (before.residuals > ROUNDING_LEVEL) & is_short
    better[better] = local_equations(polynomial, moved[better]).residuals < before.residuals[better]
    return np.where(better[:, None], moved, points)


def on_curve(polynomial: MatrixPolynomial, points: Array, rng: np.random.Generator) -> Array:
    """Which points lie on a curve along which all equations hold to rounding error.

    Such a curve meets a random hyperplane close by, in which Gauss–Newton steps then find it.
    """
    k, inverse = polynomial.k, distinct_rows(points)[1]
    chosen: Array = (np.bincount(inverse)[inverse] == 1) & (k > 1)
    axes = np.linalg.qr(rng.standard_normal((k, k)) + 1j * rng.standard_normal((k, k)))[0]
    normal, within = axes[:, 0], axes[:, 1:]
    start, reach = points[chosen], _AWAY * sizes(points[chosen])
    moved, near = start + reach[:, None] * normal, np.ones(len(start), dtype=bool)
    with np.errstate(all="ignore"):
        for _ in range(_STEPS_TO_A_CURVE if len(start) else 0):
            local = local_equations(polynomial, moved[near])
            moved[near] -= (within @ np.linalg.pinv(local.jacobians @ within) @ local.sides)[..., 0]
            near &= np.abs(moved - start).max(axis=1) < _SLANT * reach
        near &= local_equations(polynomial, moved).residuals < ROUNDING_LEVEL
    near[near] = holds_entrywise(polynomial, moved[near])
    chosen[chosen] = near
    return chosen


@np.errstate(all="ignore")
def holds_entrywise(polynomial: MatrixPolynomial, points: Array) -> Array:
    """Which points are eigenvalues after small relative changes of the entries."""
    blocks = polynomial.blocks
    return np.array([all(_is_singular_entrywise(W, at) for W in blocks) for at in points], bool)


def _is_singular_entrywise(block: MatrixPolynomial, point: Array) -> bool:
    """Whether small relative changes of the entries make W(λ) lose rank, however it is scaled.

    The least such change is about 1/ρ(|W⁻¹|·Σ|λ^ω||A_ω|) (Bauer, Skeel and Rump).
    """
    scales = 1 / block.row_sizes(point[None]).T
    matrix = block(point[None])[0] * scales
    moduli = np.tensordot(np.prod(np.abs(point) ** block.exponents, axis=1), np.abs(block.stack), 1)
    try:
        is_square = block.rows == block.n
        inverse = np.linalg.inv(matrix) if is_square else np.linalg.pinv(matrix, rtol=0)
        radius = np.abs(np.linalg.eigvals(np.abs(inverse) @ (moduli * scales))).max()
    except np.linalg.LinAlgError:
        return True
    return bool(radius * _ENTRYWISE > 1)


def set_exact_zeros(polynomial: MatrixPolynomial, points: Array, vectors: Array) -> bool:
    """Set tiny components to zero, in place, where that lowers a backward error that is too large.

    If A₀ vanishes, the backward error is of order 1 at every point near 0 but 0 itself. Returns
    whether a point has changed.
    """
    tiny = (np.abs(points) < _NEGLIGIBLE * sizes(points)[:, None]) & (points != 0)
    if not np.count_nonzero(tiny):
        return False
    rows = np.flatnonzero(tiny.any(axis=1))
    before = polynomial.backward_errors(points[rows], vectors[rows])
    zeroed = np.where(tiny[rows], 0, points[rows])
    others = smallest_singular_vectors(polynomial, zeroed)
    better = (before > ROUNDING_LEVEL) & (polynomial.backward_errors(zeroed, others) < before)
    points[rows[better]], vectors[rows[better]] = zeroed[better], others[better]
    return bool(better.any())


def improve_vectors(
    polynomial: MatrixPolynomial, points: Array, vectors: Array, enough: float
) -> Array:
    """Replace, in place, the vectors that miss the least backward error, and return the errors.

    The vector that is best for the balanced problem need not be best for the given one, and the
    monomials of a huge eigenvalue may have overflowed. Where the work is long, it stops at the
    error `enough`, and with the time budget.
    """
    worst = np.zeros(len(points))
    for block, span in zip(polynomial.blocks, polynomial.column_spans, strict=True):
        errors = block.backward_errors(points, vectors[:, span])
        poor = (~(errors <= _BEST)).nonzero()[0]
        if is_costly := len(poor) * block.rows**3 > _CHEAP:
            poor = poor[~(errors[poor] <= enough)]
        for part in batches(len(poor), block.rows**2):
            if is_costly and seconds_left() < 0:
                break
            rows = poor[part]
            matrices = block.over_weight(points[rows])
            others = unit_rows(np.linalg.svd(matrices, full_matrices=False)[2][:, -1].conj())
            after = np.linalg.norm(matrices @ others[:, :, None], axis=(1, 2))
            better = ~(errors[rows] <= after)
            vectors[rows[better], span], errors[rows[better]] = others[better], after[better]
        worst = np.maximum(worst, errors)
    return worst
