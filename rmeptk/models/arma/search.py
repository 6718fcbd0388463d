"""Stationary points of the ARMA cost with an invertible MA part, in floating point.

α is eliminated throughout. For q = 1 the search is safeguarded by interpolation; for q ≥ 2 it
starts from many points, and may miss some.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.optimize import brentq, minimize, root
from scipy.signal import argrelmin

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.progress import stage
from rmeptk.models.arma.cost import (
    Evaluation,
    Profile,
    from_reflections,
    pulled_inside,
    stability_margin,
    to_reflections,
)
from rmeptk.models.findings import Candidate, Findings
from rmeptk.models.fits import Kind
from rmeptk.models.series import ROUNDING
from rmeptk.results import Evidence

# The poles of the profile lie on the unit circle, at least π/N from ±1. On a panel as long as its
# distance from them, each degree of an interpolant gains a factor 5.8, so this one gives 1e-11.
_PANEL_DEGREE = 15
# Last coefficients above this share of the largest show rounding errors that could hide a point.
_RESOLVED = 1e-6
# A slope below this share of the cost is rounding error, so its sign means nothing.
_LEVEL = 64 * EPS
# Eigenvalues of a Hessian by differences are noise below this share of its scale.
_SINGULAR = 1e-7
# As shares of the distance from the boundary: the step of those differences, the last step of
# a Newton iteration that has converged, and the distance at which two points are the same.
_STEP, _CONVERGED, _SAME = 1e-5, 1e-7, 1e-4
_NEWTON_STEPS = 8
# Closer to the boundary than this over N, a point is not told from the boundary itself.
_NEAREST = 1e-4
# The starts for q = 2 on a short series; the length at which an evaluation takes twice as long.
_STARTS, _OVERHEAD_LENGTH = 48, 2000
_LEAST_STARTS, _SAMPLES_PER_START, _ANGLES_PER_START = 8, 12, 32


def scan(profile: Profile, p: int) -> Findings:
    """For q = 1: the sign changes of the slope, on a grid that its interpolants refine."""

    @cache
    def at(gamma: float) -> Evaluation:
        return profile(np.array([gamma]))

    def slope(gamma: float) -> float:
        return float(at(gamma).gradient[0])

    levels = [1 - 2.0**-j for j in range(math.ceil(math.log2(profile.length + 1)) + 1)] + [1.0]
    ends = sorted({sign * level for level in levels for sign in (-1, 1)})
    samples, resolved = set(ends), True
    with stage("scanning the cost", len(ends) - 1) as advance:
        for low, high in pairwise(ends):
            nodes = (
                low + (high - low) * (1 + np.polynomial.chebyshev.chebpts1(_PANEL_DEGREE + 1)) / 2
            )
            fit = Chebyshev.fit(nodes, list(map(slope, nodes)), _PANEL_DEGREE, domain=[low, high])
            resolved &= bool(np.abs(fit.coef[-2:]).max() <= _RESOLVED * np.abs(fit.coef).max())
            # Two roots between neighbouring nodes have a turning point between them.
            turns = map(complex, fit.deriv().roots())
            samples.update(nodes, (x.real for x in turns if not x.imag and low < x.real < high))
            advance(1)
    grid = sorted(samples)
    signed = [i for i, x in enumerate(grid) if abs(slope(x)) > _LEVEL * at(x).cost]
    points = []
    for i, j in pairwise(signed):
        low, *level, high = grid[i : j + 1]
        is_rising = slope(high) > 0
        crosses = is_rising != (slope(low) > 0)
        if crosses and len(level) < 2:
            gamma = brentq(slope, low, high, xtol=EPS, rtol=4 * EPS, disp=False)
            # Where an AR and an MA zero cancel, a regular point curves by only about 1/N.
            least = _SINGULAR * at(gamma).cost / profile.length
            singular = bool(abs(_hessian(profile, np.array([gamma])).item()) <= least)
        elif level:
            gamma, singular = (level[0] + level[-1]) / 2, True
        else:
            continue
        falling, is_minimum = int(not is_rising), crosses and is_rising
        points.append(_point(profile, p, np.array([gamma]), falling, singular, is_minimum))
    edges = [_on_boundary(profile, np.array([end])) for end in (-1.0, 1.0)]
    notes = ["Only the points with |γ| < 1 are listed; a scan in floating point found them."]
    if not resolved:
        notes.append("Rounding errors blur the cost, so points may be missing or false.")
    return Findings(Evidence.NUMERICAL, "scan", points, min(edges, key=lambda x: x.cost), notes)


def search(profile: Profile, p: int, q: int, seed: int) -> Findings:
    """For q ≥ 2: descents, which find minima, and root finding, which finds saddles too."""
    rng = np.random.default_rng(seed)
    count = max(_LEAST_STARTS, round(_STARTS * q / 2 / (1 + profile.length / _OVERHEAD_LENGTH)))
    # Stationary points crowd towards the boundary, as the cosines of uniform angles do.
    samples = np.cos(np.pi * rng.random((_SAMPLES_PER_START * count, q)))
    starts = [
        np.zeros(q),
        *_cheapest(profile, samples, count // 3),
        *_starts_at_spectral_dips(profile, q, count),
    ]
    starts += list(samples[: count - len(starts)])
    found: list[Array] = []
    with stage("searching for stationary points", len(starts)) as advance:
        edges = list(_face_minima(profile, q, count, rng))
        for start, random_start in zip(starts, rng.permutation(samples), strict=False):
            end = _descend(profile, start)
            if np.abs(end).max() == 1:
                edges.append(end)
            for guess in (
                end,
                _solve_gradient(profile, random_start),
                _solve_gradient(profile, start),
            ):
                gamma = from_reflections(guess)[0]
                if not _is_among(gamma, found):
                    polished = _polish(profile, gamma)
                    if polished is not None and not _is_among(polished, found):
                        found.append(polished)
            advance(1)
    points = [_classified(profile, p, gamma) for gamma in found]
    lowest = _cheapest(profile, np.array(edges), 1)[0]
    note = (
        f"A search from {count} starts found these points with an invertible MA part, and the "
        "boundary's value. It may have missed others, above all near the boundary."
    )
    return Findings(Evidence.NUMERICAL, "search", points, _on_boundary(profile, lowest), [note])


def add_descent(found: Findings, profile: Profile, p: int, start: Array) -> None:
    """Add the minimum below an invertible γ, if it is new or on the boundary."""
    end = _descend(profile, to_reflections(pulled_inside(start, 1 - 1e-9)))
    if np.abs(end).max() == 1:
        edge = _on_boundary(profile, end)
        found.other_edges.append(edge)
        if found.boundary is None or edge.cost < found.boundary.cost:
            found.boundary = edge
        return
    gamma = _polish(profile, from_reflections(end)[0])
    known = [each.point.parameters[p:] for each in found.points]
    if gamma is not None and not _is_among(gamma, known):
        found.points.append(_classified(profile, p, gamma))


def _classified(profile: Profile, p: int, gamma: Array) -> Candidate:
    sizes = np.linalg.eigvalsh(_hessian(profile, gamma))
    singular = bool(np.abs(sizes).min() <= _SINGULAR * profile(gamma).cost)
    return _point(profile, p, gamma, int(np.sum(sizes < 0)), singular, bool(sizes.min() > 0))


def _point(
    profile: Profile, p: int, gamma: Array, falling: int, singular: bool, is_minimum: bool
) -> Candidate:
    """The point at γ, where the profile curves down in `falling` directions."""
    alpha, cost, _ = profile(gamma)
    kind = {0: Kind.MINIMUM, p + len(gamma): Kind.MAXIMUM}.get(falling, Kind.SADDLE)
    if singular or profile.rank < p:
        kind = Kind.DEGENERATE
    return Candidate(
        [*alpha, *gamma], cost * profile.unit, kind, stability_margin(alpha) > 0, is_minimum
    )


def _on_boundary(profile: Profile, reflections: Array) -> Candidate:
    """Its γ is exact, since rounding may move a multiple zero far from the circle."""
    gamma = from_reflections(np.array(list(map(Fraction, reflections))))[0]
    alpha, cost, _ = profile(gamma.astype(float))
    return Candidate(
        [*alpha, *gamma], cost * profile.unit, admissible=stability_margin(alpha) > ROUNDING
    )


def _cheapest(profile: Profile, reflections: Array, count: int) -> Array:
    costs = [profile(from_reflections(each)[0]).cost for each in reflections]
    return reflections[np.argsort(costs)[:count]]


def _starts_at_spectral_dips(profile: Profile, q: int, count: int) -> list[Array]:
    """Starts where a pair of MA zeros near the circle matches a dip in the series' spectrum.

    Such basins are as narrow as they are near, so random starts miss them. On rings that close in
    on the circle, these are the cheapest dips from which a descent leads inwards.
    """
    dips: list[tuple[float, Array]] = []
    size = 8
    while size <= min(4 * profile.length, _ANGLES_PER_START * count):
        ring = np.zeros((size, q))
        ring[:, 0], ring[:, 1] = np.cos(np.pi * (np.arange(size) + 0.5) / size), 1 - 4 / size
        values = [profile(from_reflections(each)[0]) for each in ring]
        for i in argrelmin(np.array([each.cost for each in values]))[0]:
            if values[i].gradient @ from_reflections(ring[i])[1][:, 1] > 0:
                dips.append((values[i].cost, ring[i]))
        size *= 2
    return [start for _, start in sorted(dips, key=lambda dip: dip[0])[: count // 2]]


def _descend(profile: Profile, start: Array, fixed: int | None = None) -> Array:
    """A local minimum in the cube of reflection coefficients; the one at `fixed` stays put."""

    def objective(reflections: Array) -> tuple[float, Array]:
        gamma, jacobian = from_reflections(reflections)
        _, cost, gradient = profile(gamma)
        return math.log(cost), gradient @ jacobian / cost

    # The first step of L-BFGS-B has length 1, which must not leap out of the start's basin.
    scale = max(1 - float(np.abs(start).max()), 1 / profile.length) / 4

    def scaled(x: Array) -> tuple[float, Array]:
        value, gradient = objective(x * scale)
        return value, gradient * scale

    scale = 2.0 ** math.floor(math.log2(scale))
    bounds = [
        (x / scale,) * 2 if j == fixed else (-1 / scale, 1 / scale) for j, x in enumerate(start)
    ]
    options = {"ftol": 1e-13, "gtol": 1e-9 * scale, "maxfun": 60 * len(start)}
    result = minimize(
        scaled, start / scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return np.asarray(result.x * scale)


def _face_minima(profile: Profile, q: int, count: int, rng: np.random.Generator) -> Iterator[Array]:
    """Three faces of the cube cover the boundary: a zero at −1, at 1, or a pair on the circle."""
    few = _SAMPLES_PER_START * count // 4
    # Along the circle the cost has up to N minima, so the angle of the pair gets a fine grid.
    many = min(4 * profile.length * (q - 1) + few, 16 * few)
    for fixed, value, size in ((0, -1, few), (0, 1, few), (1, 1, many)):
        samples = np.cos(np.pi * rng.random((size, q)))
        samples[:, 0] = np.cos(np.pi * (np.arange(size) + 0.5) / size)
        samples[:, fixed] = value
        for start in _cheapest(profile, samples, count // 4):
            yield _descend(profile, start, fixed)


def _solve_gradient(profile: Profile, start: Array) -> Array:
    """Powell's hybrid method on the gradient, in variables that keep it inside the cube."""

    def gradient(x: Array) -> Array:
        _, cost, slope = profile(from_reflections(np.tanh(x))[0])
        return slope / cost

    inside = np.arctanh(start * (1 - _NEAREST))
    options = {"maxfev": 15 * (len(start) + 1), "factor": 0.3, "xtol": 1e-6}
    return np.asarray(np.tanh(root(gradient, inside, options=options).x))


def _hessian(profile: Profile, gamma: Array) -> Array:
    step = _STEP * max(stability_margin(gamma), 1 / profile.length) ** min(len(gamma), 2)
    rows = np.array(
        [
            profile(gamma + h).gradient - profile(gamma - h).gradient
            for h in step * np.eye(len(gamma))
        ]
    )
    return np.asarray((rows + rows.T) / (4 * step))


def _polish(profile: Profile, gamma: Array) -> Array | None:
    """Newton's method; None unless it converges to a point inside."""
    for _ in range(_NEWTON_STEPS):
        room = stability_margin(gamma)
        if room < _NEAREST / profile.length:
            return None
        step = np.linalg.lstsq(_hessian(profile, gamma), profile(gamma).gradient, rcond=0)[0]
        gamma = gamma - step
        if np.abs(step).max() <= _CONVERGED * room:
            return gamma
    return None


def _is_among(gamma: Array, found: list[Array]) -> bool:
    near = _SAME * stability_margin(gamma)
    return any(np.abs(gamma - other).max() <= near for other in found)
