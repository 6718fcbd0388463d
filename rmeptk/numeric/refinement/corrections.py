"""Last corrections of eigenpairs, from the singular vectors of one or more matrix polynomials.

With x the last right singular vector of W(λ), and Y the left ones from the n-th on, an eigenvalue
solves YᴴW(λ)x = 0. Unlike `newton`, this takes several matrices, and multiple eigenvalues.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches
from rmeptk.base.neighbours import distinct_rows, sizes
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.newton import ROUNDING_LEVEL, smallest_singular_vectors, unit_rows

# The mean of a cluster is this accurate at worst: a longer step would not correct an error.
_LONGEST_STEP = 1e-6
# That error makes the zero singular values of a Jacobian up to this large, relative to the others.
_FLAT = 1e-5
# Relative to the eigenvalue, a smaller component may be the rounding error of a zero.
_NEGLIGIBLE = 1e-11
# No other vector has a backward error much below this.
_BEST = 20 * EPS


class Local(NamedTuple):
    """The equations YᴴW(λ)x = 0 near N points, with the rows of each W scaled to size 1.

    Attributes
    ----------
    factors : list of (N, nᵢ) ndarray
        The vectors x.
    sides : (N, c, 1) ndarray
        The left sides of all c equations: the smallest singular values, and zeros.
    jacobians : (N, c, k) ndarray
    """

    factors: list[Array]
    sides: Array
    jacobians: Array

    @property
    def residuals(self) -> Array:
        """The largest of the smallest singular values."""
        largest: Array = self.sides.max(axis=(1, 2))
        return largest


def local_equations(polynomials: Sequence[MatrixPolynomial], points: Array) -> Local:
    """The equations at these points; one at which a matrix overflows has an infinite residual."""
    count, k = points.shape
    tops = np.cumsum([0, *(polynomial.rows - polynomial.n + 1 for polynomial in polynomials)])
    factors = [np.empty((count, polynomial.n), dtype=complex) for polynomial in polynomials]
    jacobians, sides = np.empty((count, tops[-1], k), dtype=complex), np.zeros((count, tops[-1], 1))
    for i, polynomial in enumerate(polynomials):
        for part in batches(count, polynomial.rows**2):
            scales = 1 / polynomial.row_sizes(points[part])[:, :, None]
            matrices = polynomial(points[part]) * scales
            finite = np.asarray(np.isfinite(matrices).all(axis=(1, 2)))
            left, values, right = np.linalg.svd(np.where(finite[:, None, None], matrices, 0))
            vectors = right[:, -1].conj()
            derivatives = polynomial.derivatives(points[part], vectors) * scales
            own = left[:, :, polynomial.n - 1 :].conj().mT @ derivatives
            jacobians[part, tops[i] : tops[i + 1]] = np.nan_to_num(own, posinf=0, neginf=0)
            sides[part, tops[i], 0] = np.where(finite, values[:, -1], np.inf)
            factors[i][part] = unit_rows(vectors)
    return Local(factors, sides, jacobians)


def settled(polynomials: Sequence[MatrixPolynomial], candidates: Array) -> Array:
    """The candidates, with the residual of each multiple one brought down to rounding error.

    Newton's method would scatter its copies. But to first order only the part of the error that
    the Jacobian sees leaves a residual, and one step with a truncated inverse removes that part.
    """
    first, inverse = distinct_rows(candidates)
    if len(first) == len(candidates):
        return candidates
    points, multiple = candidates[first], np.flatnonzero(np.bincount(inverse) > 1)
    with np.errstate(all="ignore"):
        before = local_equations(polynomials, points[multiple])
        steps = (np.linalg.pinv(before.jacobians, rtol=_FLAT) @ before.sides)[:, :, 0]
        moved = points[multiple] - steps
        better = (
            (before.residuals > ROUNDING_LEVEL)
            & (np.abs(steps).max(axis=1) < _LONGEST_STEP * sizes(moved))
            & (local_equations(polynomials, moved).residuals < before.residuals)
        )
    points[multiple[better]] = moved[better]
    result: Array = points[inverse]
    return result


def set_exact_zeros(
    polynomials: Sequence[MatrixPolynomial], points: Array, factors: Sequence[Array]
) -> None:
    """Set tiny components to zero, in place, where that lowers a backward error that is too large.

    If A₀ vanishes, the backward error is of order 1 at every point near 0 but 0 itself.
    """

    def largest_errors(at: Array, along: Sequence[Array]) -> Array:
        pairs = zip(polynomials, along, strict=True)
        errors: Array = np.max([each.backward_errors(at, x) for each, x in pairs], axis=0)
        return errors

    tiny = (np.abs(points) < _NEGLIGIBLE * sizes(points)[:, None]) & (points != 0)
    rows = np.flatnonzero(tiny.any(axis=1))
    if len(rows):
        before = largest_errors(points[rows], [factor[rows] for factor in factors])
        zeroed = np.where(tiny[rows], 0, points[rows])
        others = [unit_rows(smallest_singular_vectors(each, zeroed)) for each in polynomials]
        better = (before > ROUNDING_LEVEL) & (largest_errors(zeroed, others) < before)
        for old, new in zip([points, *factors], [zeroed, *others], strict=True):
            old[rows[better]] = new[better]


def improve_vectors(polynomial: MatrixPolynomial, points: Array, vectors: Array) -> Array:
    """Replace, in place, the vectors that miss the least backward error, and return the errors.

    The vector that is best for the balanced problem need not be best for the given one, and the
    monomials of a huge eigenvalue may have overflowed.
    """
    errors = polynomial.backward_errors(points, vectors)
    poor = np.flatnonzero(~(errors <= _BEST))
    for part in batches(len(poor), polynomial.rows**2):
        rows = poor[part]
        matrices = polynomial.over_weight(points[rows])
        others = unit_rows(np.linalg.svd(matrices, full_matrices=False)[2][:, -1].conj())
        after = np.linalg.norm(matrices @ others[:, :, None], axis=(1, 2))
        better = ~(errors[rows] <= after)
        vectors[rows[better]], errors[rows[better]] = others[better], after[better]
    return errors
