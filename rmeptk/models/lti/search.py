"""Stationary points of the LTI cost by local searches from many starts. Nothing here is proved."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rmeptk.base.arrays import EPS, Array
from rmeptk.models.fits import Kind
from rmeptk.models.lti.cost import Cost
from rmeptk.models.series import ROUNDING

# The starts times the values times the order; that many take a second or two.
_WORK, _FEWEST_STARTS, _MOST_STARTS = 150_000, 8, 300
_STEPS = 120
# A search has arrived when its slope is this share of the misfit.
_ARRIVED = 1e-11
# At a singular point Newton's method stops where the curvature is about the root of `_ARRIVED`.
_FLAT = 3e-5
# Regular points nearer than the first are the same; so are degenerate ones whose misfits agree.
_SAME_MODEL, _SAME_MISFIT = 1e-7, 1e-9
# So many of the best models of one order are extended to the next orders.
_EXTENDED = 4
# Peaks taken from each damped spectrum of the residuals.
_PEAKS = 4
# The subspace estimate takes about this many multiplications at most.
_SUBSPACE_WORK, _WIDEST_WINDOW = 3e8, 200


class Estimate(NamedTuple):
    """A stationary point (a₀, ..., a_p) of norm 1, with `Local.misfit` and `Local.noise`."""

    model: Array
    misfit: float
    noise: float
    kind: Kind


def count_starts(length: int, p: int) -> int:
    """How many searches `minima` runs for the order p."""
    return int(np.clip(_WORK // (length * p), _FEWEST_STARTS, _MOST_STARTS))


def is_rounding(misfit: float, length: int) -> bool:
    """Whether rounding the data and the model explains a misfit."""
    return misfit <= ROUNDING + 8 * length * EPS


def minima(cost: Cost, p: int, rng: np.random.Generator) -> list[Estimate]:
    """Local minima, the best first. They have a lower order if that fits to rounding error.

    The starts for each order are estimates from the Hankel matrix, the best models of the orders
    below with the zeros added that their residuals suggest, and random models.
    """
    length = len(cost.values)
    found: list[Estimate] = []
    extensions = {order: [np.empty((0, order + 1))] for order in range(1, p + 3)}
    parents = [(np.ones(1), cost.values)]
    for order in range(1, p + 1):
        for model, residuals in parents:
            for step, factors in enumerate(_factors(residuals, pairs=order < p), 1):
                extensions[order - 1 + step] += [np.convolve(model, f)[None] for f in factors]
        count = count_starts(length, p) // (1 if order == p else 2)
        tried = _unit(np.concatenate(extensions[order]))
        tried = tried[np.argsort(cost.misfits(tried))[: count - count // 4]]
        drawn = rng.standard_normal((count - len(tried), order + 1))
        starts = [_subspace(cost.values, order), tried, drawn]
        found = _distinct(_newton(cost, np.concatenate(starts), descend=True))
        if not found or is_rounding(found[0].misfit, length):
            break
        best = found[: min(_EXTENDED, 1 + count // _FEWEST_STARTS)]
        parents = [(each.model, cost.residuals(each.model)) for each in best]
    return found


def descend(cost: Cost, start: Array) -> list[Estimate]:
    """The local minimum below one model, if Newton's method arrives there."""
    return _newton(cost, start[None], descend=True)


def stationary(
    cost: Cost, starts: Array, known: list[Estimate], rng: np.random.Generator
) -> list[Estimate]:
    """The points of any kind near some of the starts or random ones, and those that are known."""
    chosen = rng.permutation(starts)[:_MOST_STARTS]
    models = np.concatenate([chosen, rng.standard_normal((5 * _MOST_STARTS, starts.shape[1]))])
    return _distinct(known + _newton(cost, models, descend=False))


def is_same(first: Array, second: Array) -> bool:
    """Whether two regular stationary points are one."""
    first, second = _unit(np.array([first, second]))
    return bool(min(np.abs(first - second).max(), np.abs(first + second).max()) < _SAME_MODEL)


def _newton(cost: Cost, starts: Array, descend: bool) -> list[Estimate]:
    """Newton's method in a trust region; to descend, with the curvatures' absolute values."""
    models = _unit(starts)
    here, radius = cost.local(models), np.full(len(models), 0.5)
    for step in range(_STEPS + 1):
        has_arrived = np.linalg.norm(here.slopes, axis=1) <= _ARRIVED * here.misfit + here.noise
        live = np.flatnonzero(~has_arrived & (radius > EPS))
        if not live.size or step == _STEPS:
            break
        signs = 1 if descend else np.copysign(1, here.curvatures[live])
        moves = -signs * here.slopes[live] / (np.abs(here.curvatures[live]) + EPS)
        limit = (radius * here.misfit)[live, None]
        moves = np.clip(moves, -limit, limit)
        trials = _unit(models[live] + (here.directions[live] @ moves[..., None])[..., 0])
        there = cost.local(trials)
        is_good = (there.misfit <= (here.misfit + here.noise)[live]) | (not descend)
        models[live[is_good]] = trials[is_good]
        for old, new in zip(here, there, strict=True):
            old[live[is_good]] = new[is_good]
        if descend:
            taken = np.abs(moves / limit).max(axis=1)
            radius[live] = np.minimum(1, radius[live] * np.where(is_good, 2, taken / 4))
    found = [
        Estimate(models[i], float(here.misfit[i]), float(here.noise[i]), _kind(here.curvatures[i]))
        for i in np.flatnonzero(has_arrived)
    ]
    if descend:  # a search that starts on a saddle or a maximum stays there
        lowest = here.curvatures[has_arrived, 0]
        return [each for each, least in zip(found, lowest, strict=True) if least > -_FLAT]
    return found


def _kind(curvatures: Array) -> Kind:
    if np.abs(curvatures).min() < _FLAT:
        return Kind.DEGENERATE
    return (
        Kind.MINIMUM if curvatures[0] > 0 else Kind.SADDLE if curvatures[-1] > 0 else Kind.MAXIMUM
    )


def _distinct(estimates: list[Estimate]) -> list[Estimate]:
    kept: list[Estimate] = []
    for each in sorted(estimates, key=lambda each: each.misfit):
        reach = _SAME_MISFIT * each.misfit + each.noise
        level = (other for other in kept if each.misfit - other.misfit <= reach)
        if not any(
            each.kind is other.kind is Kind.DEGENERATE or is_same(each.model, other.model)
            for other in level
        ):
            kept.append(each)
    return kept


def _subspace(values: Array, p: int) -> Array:
    """The models that best annul the data, and the leading right singular space of a Hankel
    matrix of them."""
    widest = min(len(values) // 2, _WIDEST_WINDOW, int(np.sqrt(_SUBSPACE_WORK / len(values))))
    hankel = sliding_window_view(values, max(p + 1, widest))
    leading = np.linalg.svd(np.linalg.qr(hankel, "r"))[2][:p]
    windows = (sliding_window_view(each, p + 1, axis=-1) for each in (values, leading))
    triangles = (np.linalg.qr(each.reshape(-1, p + 1), "r") for each in windows)
    return np.array([np.linalg.svd(each)[2][-1, ::-1] for each in triangles])


def _factors(residuals: Array, pairs: bool) -> tuple[list[Array], list[Array]]:
    """Linear factors at many radii, and quadratic ones at the peaks of the damped spectra."""
    length = len(residuals)
    linear, quadratic = [], []
    for rate in [0, *np.geomspace(1 / length, 4, 2 + length.bit_length())]:
        radius, kept = np.exp(-rate), int(min(length, 8 / max(rate, 1 / length) + 2))
        for way in (1, -1)[: 1 + bool(rate)]:  # decaying from the start, or growing to the end
            linear += [np.array([1, sign * radius])[::way] for sign in (1, -1)]
            if pairs:
                size = 2 << kept.bit_length()
                power = np.abs(
                    np.fft.rfft(residuals[::way][:kept] * radius ** np.arange(kept), size)
                )
                padded = np.pad(power, 1)
                peaks = np.flatnonzero((power >= padded[:-2]) & (power >= padded[2:]))
                angles = 2 * np.pi / size * peaks[np.argsort(-power[peaks])[:_PEAKS]]
                quadratic += [
                    np.array([1, -2 * radius * c, radius**2])[::way] for c in np.cos(angles)
                ]
    return linear, quadratic


def _unit(models: Array) -> Array:
    result: Array = models / np.linalg.norm(models, axis=1, keepdims=True)
    return result
