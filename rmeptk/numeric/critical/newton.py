"""Newton's method on f = ∂f/∂λ = 0, which also finds crossings and has no other solutions."""

from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches
from rmeptk.base.neighbours import groups, nearest, overlapping, sizes
from rmeptk.base.progress import seconds_left
from rmeptk.numeric.polynomial import MatrixPolynomial, unit_rows

# Each step halves the distance to a crossing, so that takes many.
_MOST_STEPS = 60
# A shorter relative step is rounding error.
_ROUNDING = 50 * EPS
# A longer step leads to no point nearby.
_ASTRAY = 3e-2
# A longer last step leaves no point. That to a point of multiplicity m may be the m-th root of ε.
_LONGEST_LAST_STEP = 1e-4
# A point is known to this many times its last step...
_SAFETY = 20
# ...and is simple if, over that distance, the Jacobian changes by less than this share.
_STEADY = 0.1
# Where the Jacobian vanishes, rounding errors are taken to move a point this far.
_MOST_NOISE = 1e-6
# Two branches nearly cross where a second singular value is below this.
_NEARLY_CROSSING = 1e-7
# Each start around a close pair finds either point.
_TRIES = 6


class Estimates(NamedTuple):
    """Critical points in floating point.

    Attributes
    ----------
    points : (N, 2) ndarray
    errors : (N,) ndarray
        Estimates, not bounds.
    simple : (N,) ndarray
        Whether each seems to be a simple zero of (f, ∂f/∂λ).
    """

    points: Array
    errors: Array
    simple: Array

    @property
    def least_total(self) -> int:
        """How many there seem to be at least, with multiplicity."""
        return int(np.sum(2 - self.simple))

    def are_near(self, starts: Array) -> Array:
        """Which starts would only lead to one of the points again."""
        if not len(self.points) or not len(starts):
            return np.zeros(len(starts), dtype=bool)
        gaps = np.abs(starts - self.points[nearest(starts, self.points)]).max(axis=1)
        return np.asarray(gaps < _NEARLY_CROSSING * sizes(starts))

    def joined_with(self, other: "Estimates") -> "Estimates":
        """Both lists, with one point for any that their errors do not tell apart."""
        points, errors, simple = map(np.concatenate, zip(self, other, strict=True))
        first, second = overlapping(points, errors)
        gaps = np.abs(points[first] - points[second]).max(axis=1, initial=0)
        # A multiple point is known only roughly, and must not swallow a simple one beside it.
        own = np.where(simple, errors, np.inf)
        reach = np.minimum(errors[first] + errors[second], 2 * np.minimum(own[first], own[second]))
        labels = groups(len(points), first[gaps <= reach], second[gaps <= reach])
        order = np.lexsort([errors, ~simple])
        best = order[np.unique(labels[order], return_index=True)[1]]
        # Rounding scatters the copies of a multiple point around it.
        means = np.zeros((len(best), 2), complex)
        np.add.at(means, labels, points / np.bincount(labels)[labels, None])
        points = np.where(simple[best, None], points[best], means)
        return Estimates(points, errors[best], simple[best])


@np.errstate(all="ignore")
def refine_critical_points(W: MatrixPolynomial, starts: Array) -> Estimates:
    """Newton's method on (f, ∂f/∂λ), without the starts that lead nowhere or found no time.

    For a real W the mirror image of each point is listed too.
    """
    points = starts.astype(complex)
    lengths, active = np.full(len(points), np.inf), np.arange(len(points))
    for count in range(_MOST_STEPS):
        if not len(active) or (count > 1 and seconds_left() < 0):
            break
        steps, noise, _ = _newton_steps(W, points[active])
        length = np.abs(steps).max(axis=1) / sizes(points[active])
        is_noise = (length < _SAFETY * noise / sizes(points[active])) & (length >= lengths[active])
        moves = np.isfinite(length) & ~is_noise
        points[active[moves]] -= steps[moves]
        lengths[active[~np.isnan(length)]] = length[~np.isnan(length)]
        active = active[moves & (length > _ROUNDING) & (length < _ASTRAY)]
    kept = lengths < _LONGEST_LAST_STEP
    points = points[kept]
    last = _newton_steps(W, points)
    noise = np.fmin(last.noise / sizes(points), _MOST_NOISE)
    errors = _SAFETY * np.maximum(np.maximum(lengths[kept], noise), _ROUNDING) * sizes(points)
    aside = points + errors[:, None] * np.exp([1j, 2j])
    change = _newton_steps(W, aside).log_jacobians - last.log_jacobians
    simple = np.abs(change) < _STEADY
    if not W.is_real:
        return Estimates(points, errors, simple)
    real = np.abs(points.imag).max(axis=1, initial=0) < errors
    points[real] = points[real].real
    return Estimates(
        np.concatenate([points, points.conj()]), np.tile(errors, 2), np.tile(simple, 2)
    )


def starts_for_partners(W: MatrixPolynomial, found: Estimates, rng: np.random.Generator) -> Array:
    """Random points around the turning points at which two branches nearly cross.

    Those come in close pairs, of which an eigensolver may show only the middle.
    """
    points, starts = found.points[found.simple], [found.points[:0]]
    for part in batches(len(points), W.n**2) if W.n > 1 else ():
        scaled = W(points[part]) / W.row_sizes(points[part])[:, :, None]
        gaps = np.linalg.svd(scaled, compute_uv=False)[:, -2]
        close = np.repeat(np.flatnonzero(gaps < _NEARLY_CROSSING), _TRIES)
        offsets = rng.standard_normal((len(close), 2, 2)) @ [1, 1j]
        reach = _SAFETY * gaps[close] * sizes(points[part][close])
        starts.append(points[part][close] + reach[:, None] * offsets)
    return np.concatenate(starts)


@np.errstate(all="ignore")
def jordan_chains(W: MatrixPolynomial, points: Array, border: Array) -> Array:
    """For each turning point, (x, y) with Wx = 0, (∂W/∂λ)x + Wy = 0 and border·y = 0."""
    chains = np.empty((len(points), 2 * W.n), dtype=complex)
    for part in batches(len(points), 4 * W.n**2):
        row_sizes = W.row_sizes(points[part])
        left, sigma, right = np.linalg.svd(W(points[part]) / row_sizes[:, :, None])
        x = unit_rows(right[:, -1].conj())
        image = _derivative(W, 0).residuals(points[part], x) / row_sizes
        weights = np.einsum("pij,pi->pj", left.conj(), image)[:, :-1] / sigma[:, :-1]
        y = -np.einsum("pj,pji->pi", weights, right[:, :-1].conj())
        chains[part] = np.hstack([x, y - (y @ border / (x @ border))[:, None] * x])
    is_real = ~points.imag.any(axis=1, keepdims=True) & W.is_real
    return np.where(is_real, chains.real, chains)


class _Steps(NamedTuple):
    """Newton steps, the lengths that rounding errors alone give them, and each log |det J|."""

    steps: Array
    noise: Array
    log_jacobians: Array


def _newton_steps(W: MatrixPolynomial, points: Array) -> _Steps:
    steps = np.full(points.shape, np.nan, dtype=complex)
    noise, logs = np.full((2, len(points)), np.nan)
    in_range = np.flatnonzero(np.isfinite(W.row_sizes(points)).all(axis=1))
    for part in batches(len(in_range), 12 * W.n**2):
        rows = in_range[part]
        f, f_l, f_m, f_ll, f_lm, log_scale = _determinant_and_derivatives(W, points[rows])
        jacobian = f_l * f_lm - f_m * f_ll
        steps[rows] = np.column_stack([f * f_lm - f_m * f_l, f_l * f_l - f * f_ll])
        is_exact = (f == 0) & (f_l == 0)
        steps[rows] /= np.where(is_exact, 1, jacobian)[:, None]
        noise[rows] = EPS * np.abs([f_l, f_m, f_ll, f_lm]).max(axis=0) / np.abs(jacobian)
        logs[rows] = np.log(np.abs(jacobian)) + 2 * log_scale
    return _Steps(steps, noise, logs)


def _determinant_and_derivatives(W: MatrixPolynomial, points: Array) -> tuple[Array, ...]:
    """f and its derivatives by λ, μ, λλ and λμ over a common factor, and log |that factor|.

    In the bases of its singular vectors W is diagonal, and Jacobi's formulas lose nothing to its
    small singular values. The factor is the product of all of them but the last.
    """
    row_sizes = W.row_sizes(points)
    left, sigma, right = np.linalg.svd(W(points) / row_sizes[:, :, None])
    sigma = np.maximum(sigma, np.finfo(float).tiny ** 0.25 * (np.arange(W.n) < W.n - 1))
    left, right = left.conj().mT / row_sizes[:, None, :], right.conj().mT
    W_l, W_m = _derivative(W, 0), _derivative(W, 1)
    by_l, by_m, by_ll, by_lm = (
        left @ each(points) @ right for each in (W_l, W_m, _derivative(W_l, 0), _derivative(W_l, 1))
    )
    # The products of the singular values without one of them, and without two.
    without_one = np.column_stack([sigma[:, -1:] / sigma[:, :-1], np.ones(len(points))])
    without_two = np.triu(without_one[:, None, :] / sigma[:, :, None], 1)
    without_two += without_two.mT

    def first_order(A: Array) -> Array:
        return np.asarray(np.einsum("pi,pii->p", without_one, A))

    def second_order(A: Array, B: Array) -> Array:
        minors = np.einsum("pii,pjj->pij", A, B) - A * B.mT
        return np.asarray(np.einsum("pij,pij->p", without_two, minors))

    return (
        sigma[:, -1],
        first_order(by_l),
        first_order(by_m),
        first_order(by_ll) + second_order(by_l, by_l),
        first_order(by_lm) + second_order(by_l, by_m),
        np.log(sigma[:, :-1]).sum(axis=1) + np.log(row_sizes).sum(axis=1),
    )


def _derivative(W: MatrixPolynomial, j: int) -> MatrixPolynomial:
    lowered = np.maximum(W.exponents - np.eye(2, dtype=int)[j], 0)
    return MatrixPolynomial(lowered, W.exponents[:, j, None, None] * W.stack)
