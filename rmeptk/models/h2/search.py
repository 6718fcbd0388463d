"""Good denominators from local methods, in doubles: balanced truncation, IRKA and a descent.

Nothing here is proved. A denominator is given by the ratios of its coordinates (see `factors`).
"""

import warnings
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy import linalg, optimize, special

from rmeptk.base.arrays import Array
from rmeptk.models.h2.factors import linearize, ratios_of
from rmeptk.models.h2.realization import Realization

_IRKA_STEPS, _IRKA_TOLERANCE = 200, 1e-8
_DESCENT_STEPS, _DESCENT_TOLERANCE = 100, 1e-13
# The logarithm of a ratio stays below this, so that no factor leaves the range of doubles.
_LARGEST_LOG = 150


def local_minima(system: Realization, r: int, discrete: bool) -> list[Array]:
    """Where a descent ends from the balanced truncation, and from the best of IRKA's iterates."""
    starts = []
    # Doubles may fail on a system of extreme scales. What is found by then is kept.
    with warnings.catch_warnings(action="ignore"), suppress(linalg.LinAlgError, ValueError):
        poles = _truncated_poles(system, r, discrete)
        starts.append(ratios_of(poles))
        starts.append(_irka(system, poles))
    return [descend(system, start) for start in starts or [np.ones(r)]]


def descend(system: Realization, ratios: Array) -> Array:
    """The ratios at which Levenberg and Marquardt's method ends. The error never grows."""

    @lru_cache(maxsize=1)
    def at(*logs: float) -> tuple[Array, Array]:
        pairs = _pairs(np.array(logs))
        linear = linearize(system, pairs[None])
        return linear.residuals[0], linear.slopes[0].T * pairs.prod(axis=1)

    with np.errstate(all="ignore"):
        logs = np.nan_to_num(np.log(ratios))
        with suppress(linalg.LinAlgError, ValueError):
            logs = optimize.least_squares(
                lambda x: at(*x)[0],
                logs.clip(-_LARGEST_LOG, _LARGEST_LOG),
                lambda x: at(*x)[1],
                method="lm",
                ftol=_DESCENT_TOLERANCE,
                xtol=_DESCENT_TOLERANCE,
                gtol=_DESCENT_TOLERANCE,
                max_nfev=_DESCENT_STEPS,
            ).x
    return np.asarray(np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG)))


def _pairs(logs: Array) -> Array:
    """The pairs with the sum 1 whose ratios have these logarithms."""
    return np.asarray(special.expit(np.outer(logs.clip(-_LARGEST_LOG, _LARGEST_LOG), [1, -1])))


def _truncated_poles(system: Realization, r: int, discrete: bool) -> Array:
    """Those of the balanced truncation. One Gramian is I, so the other's eigenvectors balance."""
    A, c = system.matrix, system.unit_state
    if discrete:
        one = np.ldexp(1.0, -system.exponent)
        A = linalg.solve(one * np.eye(len(A)) - A, one * np.eye(len(A)) + A)
        gramian = linalg.solve_discrete_lyapunov(A, np.outer(c, c))
    else:
        gramian = linalg.solve_continuous_lyapunov(A, -np.outer(c, c))
    kept = linalg.eigh(gramian)[1][:, -r:]
    poles = linalg.eigvals(kept.T @ A @ kept)
    return _stable(one * (poles - 1) / (poles + 1) if discrete else poles)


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
    linear = linearize(system, np.array([_pairs(np.log(x)) for x in iterates]))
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
