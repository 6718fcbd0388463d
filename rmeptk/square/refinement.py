"""Newton's method for the eigenvalues of a system of matrix equations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from rmeptk.base.arrays import EPS, Array, solve_each
from rmeptk.base.neighbours import distinct_rows, nearest, sizes
from rmeptk.base.progress import stage
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.corrections import Local, local_equations, set_exact_zeros, settled
from rmeptk.numeric.refinement.newton import ROUNDING_LEVEL

_MAX_STEPS = 8
# An imaginary part this small, relative to the eigenvalue, is an error unless it has a conjugate.
_NEARLY_REAL = 1e-7


@dataclass(frozen=True, eq=False)
class Refined:
    """Refined candidates, one to a row.

    Attributes
    ----------
    points : (N, k) ndarray
    factors : list of (N, nᵢ) ndarray
    residuals : (N,) ndarray
        The largest of the smallest singular values of the Wᵢ(λ), with rows scaled to size 1.
    errors : (N,) ndarray
        First-order estimates of the relative errors; zero for a multiple eigenvalue, which
        has none.
    """

    points: Array
    factors: list[Array]
    residuals: Array
    errors: Array


def refine(polynomials: Sequence[MatrixPolynomial], candidates: Array) -> Refined:
    """Refine the candidates. None moves so far that it could meet another."""
    candidates = settled(polynomials, candidates)
    first, inverse = distinct_rows(candidates)
    start, simple = candidates[first], np.bincount(inverse) == 1
    points, reach = start.copy(), _separations(start) / 3
    with stage("refining eigenvalues") as advance:
        local = local_equations(polynomials, points)
        residuals, steps = local.residuals, _newton_steps(local)[0]
        active = np.flatnonzero(simple)
        for _step in range(_MAX_STEPS):
            moved = points[active] - steps[active]
            near = np.abs(moved - start[active]).max(axis=1) < reach[active]
            active, moved = active[near], moved[near]
            local = local_equations(polynomials, moved)
            after, further = local.residuals, _newton_steps(local)[0]
            better = after < np.maximum(residuals[active], ROUNDING_LEVEL)
            active = active[better]
            points[active], residuals[active] = moved[better], after[better]
            steps[active] = further[better]
            active = active[residuals[active] > ROUNDING_LEVEL]
            advance(1)
    if all(polynomial.is_real for polynomial in polynomials) and len(points):
        unpaired = nearest(points.conj(), points) == np.arange(len(points))
        real = unpaired & (np.abs(points.imag).max(axis=1) < _NEARLY_REAL * sizes(points))
        points[real] = points[real].real
    local = local_equations(polynomials, points)
    residuals, gains = local.residuals, _newton_steps(local)[1]
    set_exact_zeros(polynomials, points, local.factors)
    errors = np.where(simple, np.nan_to_num(gains, nan=np.inf) * (residuals + EPS), 0)
    return Refined(
        points[inverse],
        [factor[inverse] for factor in local.factors],
        residuals[inverse],
        (errors / sizes(points))[inverse],
    )


def _separations(points: Array) -> Array:
    """The distance from each point to the nearest other; infinite if there is none."""
    plane = np.hstack([points.real, points.imag])
    distances: Array = KDTree(plane).query(plane, 2, p=np.inf)[0][:, 1]
    return distances


def _newton_steps(local: Local) -> tuple[Array, Array]:
    """The Newton steps, and the norms of the inverse Jacobians."""
    inverses = solve_each(local.jacobians, np.eye(local.jacobians.shape[1]))
    return (inverses @ local.sides)[:, :, 0], np.abs(inverses).sum(axis=2).max(axis=1)
