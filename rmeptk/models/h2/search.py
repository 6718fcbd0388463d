"""Good denominators from local methods, in doubles: balanced truncation, IRKA and a descent.

Nothing here is proved. A denominator is given by the ratios of its coordinates (see `factors`).
"""

import warnings
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy import linalg, optimize, special

from rmeptk.base.arrays import Array
from rmeptk.models.h2.factors import factor_axes, linearize, poles_of, ratios_of, reflect
from rmeptk.models.h2.realization import Realization

_IRKA_STEPS, _IRKA_TOLERANCE = 200, 1e-8
_DESCENTS, _DESCENT_STEPS, _DESCENT_TOLERANCE = 3, 100, 1e-13
# The grid of the greedy choice: how many sizes of poles, and the ratios of damping for each.
_GRID_SIZES, _DAMPINGS = 24, (0.03, 0.1, 0.3, 0.9, 3)
# The logarithm of a ratio stays below this, so that no factor leaves the range of doubles.
_LARGEST_LOG = 150


def local_minima(system: Realization, r: int, discrete: bool) -> list[Array]:
    """Where a descent ends from balanced truncation, from IRKA, and from a greedy choice."""
    starts = []
    # Doubles may fail on a system of extreme scales. What is found by then is kept.
    with warnings.catch_warnings(action="ignore"), suppress(linalg.LinAlgError, ValueError):
        poles = _truncated_poles(system, r, discrete)
        starts.append(ratios_of(poles))
        starts.append(_irka(system, poles))
        starts.append(_choose_greedily(system, r))
    return [descend(system, start) for start in starts or [np.ones(r)]]


def descend(system: Realization, ratios: Array) -> Array:
    """The ratios of a local minimum near these, or of a point on the way to one."""
    with np.errstate(all="ignore"), suppress(linalg.LinAlgError, ValueError):
        for _ in range(_DESCENTS):
            ratios = _levenberg_marquardt(system, ratios)
            # Two real poles can only become a complex pair if they share a factor.
            poles = poles_of(ratios)
            if np.count_nonzero(poles.imag == 0) < 3:
                break
            ratios = _pair_the_nearest(poles)
    return np.asarray(np.exp(_logs(ratios)))


def _pair_the_nearest(poles: Array) -> Array:
    """The ratios for these poles, where the two real ones that are nearest share a factor."""
    real = np.sort(poles[poles.imag == 0].real)
    first = int(np.argmin(real[:-1] / real[1:]))
    others = np.r_[poles[poles.imag != 0], np.delete(real, [first, first + 1])]
    return np.concatenate([ratios_of(real[first : first + 2]), ratios_of(others)])


def _levenberg_marquardt(system: Realization, ratios: Array) -> Array:
    @lru_cache(maxsize=1)
    def at(*logs: float) -> tuple[Array, Array]:
        pairs = _pairs(np.array(logs))
        linear = linearize(system, pairs[None])
        return linear.residuals[0], linear.slopes[0].T * pairs.prod(axis=1)

    result = optimize.least_squares(
        lambda logs: at(*logs)[0],
        _logs(ratios),
        lambda logs: at(*logs)[1],
        method="lm",
        ftol=_DESCENT_TOLERANCE,
        xtol=_DESCENT_TOLERANCE,
        gtol=_DESCENT_TOLERANCE,
        max_nfev=_DESCENT_STEPS,
    )
    return np.asarray(np.exp(result.x.clip(-_LARGEST_LOG, _LARGEST_LOG)))


def _logs(ratios: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(np.nan_to_num(np.log(ratios)).clip(-_LARGEST_LOG, _LARGEST_LOG))


def _pairs(logs: Array) -> Array:
    """The pairs with the sum 1 whose ratios have these logarithms."""
    clipped = logs.clip(-_LARGEST_LOG, _LARGEST_LOG)
    return np.asarray(special.expit(clipped[..., None] * [1, -1]))


def _choose_greedily(system: Realization, r: int) -> Array:
    """Add the factor that leaves the least error, from the system's own and from a grid."""
    own = system.poles
    sizes = np.geomspace(abs(own).min() / 4, abs(own).max() * 4, _GRID_SIZES)
    quadratics = [ratios_of(np.array([pole])) for pole in own[own.imag > 0]]
    quadratics += [ratios_of(size * np.roots([1, 2 * z, 1])) for size in sizes for z in _DAMPINGS]
    ratios, residual = [], system.unit_state
    for axes in factor_axes(r):
        choices = np.array(quadratics) if len(axes) == 2 else sizes[:, None]
        residuals = reflect(system, _pairs(_logs(choices)), residual)
        best = np.nanargmin(np.linalg.norm(residuals, axis=1))
        ratios.append(choices[best])
        residual = residuals[best]
    return np.concatenate(ratios)


def _truncated_poles(system: Realization, r: int, discrete: bool) -> Array:
    """Those of the balanced truncation. One Gramian is I, so the other's eigenvectors balance."""
    A, c = system.matrix, system.unit_state
    one = np.ldexp(1.0, -system.exponent)  # the s = 1 of the map from discrete time
    if discrete:
        below = one * np.eye(len(A)) - A
        A, c = np.linalg.solve(below, below + 2 * A), below @ c
    kept = np.linalg.svd(_gramian_factor(system, c), full_matrices=False)[0][:, :r]
    poles = linalg.eigvals(kept.T @ A @ kept)
    return _stable(one * (poles - 1) / (poles + 1) if discrete else poles)


def _gramian_factor(system: Realization, c: Array) -> Array:
    """A Z whose P = ZZᵀ obeys AP + PAᵀ + ccᵀ = 0. P itself would have only half the digits.

    The ADI iteration is exact once its shifts have mirrored every pole.
    """
    columns = []
    for shift in -_stable(system.poles):
        solved = system.solve(np.array([shift]), c[None, None])[0, 0]
        columns.append(np.sqrt(2 * shift.real) * solved)
        c = c - 2 * shift.real * solved
    return np.vstack([np.real(columns), np.imag(columns)]).T


def _irka(system: Realization, poles: Array) -> Array:
    """The ratios of the best iterate of the iterative rational Krylov algorithm."""
    iterates, first = [], np.eye(len(system.state))[0]
    for _ in range(_IRKA_STEPS):
        V = _krylov_basis(system, -poles, system.unit_state)
        W = system.signs[:, None] * _krylov_basis(system, -poles, first)
        projected = linalg.lstsq(W.T @ V, W.T @ system.matrix @ V)[0]
        before, poles = poles, _stable(linalg.eigvals(projected))
        iterates.append(ratios_of(poles))
        if np.allclose(poles, before, rtol=_IRKA_TOLERANCE, atol=0):
            break
    linear = linearize(system, _pairs(_logs(np.array(iterates))))
    return iterates[int(np.nanargmin(np.linalg.norm(linear.residuals, axis=1)))]


def _krylov_basis(system: Realization, shifts: Array, vector: Array) -> Array:
    """A real orthonormal basis of the span of the (σI − A)⁻¹·x, by the rational Arnoldi method."""
    basis = np.zeros((len(vector), 0))
    for shift in shifts:
        vector = system.solve(np.array([shift]), vector[None, None])[0, 0]
        basis = np.linalg.qr(np.column_stack([basis, vector]))[0]
        vector = basis[:, -1]
    left = np.linalg.svd(np.hstack([basis.real, basis.imag]), full_matrices=False)[0]
    return np.asarray(left[:, : len(shifts)])


def _stable(poles: Array) -> Array:
    """The poles in order, with any unstable ones mirrored."""
    return np.asarray(np.sort_complex(-np.abs(poles.real) + 1j * poles.imag))
