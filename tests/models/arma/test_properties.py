import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from rmeptk import fit_arma
from tests.models.arma.samples import (
    dense_cost,
    kinds,
    lowest_by_descent,
    noise,
    simulated,
    table,
)

SERIES = {
    "model": lambda length, seed: simulated(length, seed=seed),
    "white noise": noise,
    "trend": lambda length, seed: 0.5 * np.arange(length) + noise(length, seed),
    "growth": lambda length, seed: 1.15 ** np.arange(length) + 0.1 * noise(length, seed),
    "overdifferenced": lambda length, seed: np.diff(noise(length + 1, seed)),
}
SEEDS = st.integers(0, 2**32 - 1)


def check_nothing_is_lower(y, p, q, starts, **options):
    fit = fit_arma(y, p, q, **options)
    claimed = min((each for each in (fit.best, fit.boundary) if each), key=lambda each: each.cost)
    assert dense_cost(y, p, claimed.parameters) == approx(claimed.cost, rel=1e-7)
    assert lowest_by_descent(y, p, q, starts) >= claimed.cost * (1 - 1e-7)
    return fit


def check_points(y, p, fit):
    """Each point against differences of the dense cost."""
    for point in fit.points:
        x, steps = point.parameters, np.eye(len(point.parameters))

        def gradient(at, steps=steps):
            rises = [dense_cost(y, p, at + h) - dense_cost(y, p, at - h) for h in 1e-5 * steps]
            return np.array(rises) / 2e-5

        hessian = np.array([gradient(x + h) - gradient(x - h) for h in 1e-4 * steps]) / 2e-4
        signs = set(np.sign(np.linalg.eigvalsh(hessian)))
        assert point.kind == {(1,): "minimum", (-1,): "maximum"}.get(tuple(signs), "saddle")
        assert np.linalg.solve(hessian, gradient(x)) == approx(0, abs=1e-6)
        assert point.cost == approx(dense_cost(y, p, x))
        zeros = np.r_[np.roots([1, *x[:p]]), np.roots([1, *x[p:]])]
        assert point.admissible == (np.abs(zeros).max() < 1)


@settings(max_examples=12)
@given(st.sampled_from(list(SERIES)), st.integers(8, 25), st.integers(0, 2), SEEDS)
def test_no_local_optimizer_does_better(name, length, p, seed):
    y = SERIES[name](length, seed)
    fit = check_nothing_is_lower(y, p, 1, starts=4)
    assert fit.evidence == "proved"
    check_points(y, p, fit)


@pytest.mark.parametrize(("name", "p"), [("white noise", 0), ("model", 1), ("trend", 2)])
def test_two_ma_parameters_are_proved_on_short_series(name, p):
    y = SERIES[name](9, 3)
    fit = check_nothing_is_lower(y, p, 2, starts=4)
    assert (fit.evidence, fit.method) == ("proved", "subdivision")
    assert fit.points
    check_points(y, p, fit)


@pytest.mark.slow
@pytest.mark.parametrize("name", SERIES)
@pytest.mark.parametrize(("p", "q"), [(3, 0), (3, 1), (0, 2), (1, 2), (2, 2), (1, 3), (2, 3)])
def test_no_local_optimizer_does_better_with_many_starts(name, p, q):
    check_nothing_is_lower(SERIES[name](40, 1), p, q, starts=20)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 9))]
)
def test_the_search_agrees_with_the_proof(seed):
    y, p = simulated(12 + seed, gamma=(0.5, 0.3), seed=seed), (seed + 1) % 3
    proved, searched = fit_arma(y, p, 2, prove=True), fit_arma(y, p, 2, prove=False)
    assert (searched.evidence, searched.method) == ("numerical", "search")
    assert searched.boundary.cost == approx(proved.boundary.cost)
    assert kinds(searched).count("minimum") == kinds(proved).count("minimum")
    for row, kind in zip(table(searched), kinds(searched), strict=True):
        nearest = np.abs(table(proved) - row).max(axis=1).argmin()
        assert (row, kind) == (approx(table(proved)[nearest]), kinds(proved)[nearest])


@pytest.mark.slow
def test_the_search_finds_a_narrow_basin():
    y = noise(100, 2)
    fit = fit_arma(y, 2, 2)
    # Descents from 50 random starts get no further than an admissible minimum of 85.44.
    assert dense_cost(y, 2, fit.best.parameters) < 85


@settings(max_examples=8)
@given(st.sampled_from(list(SERIES)), st.integers(7, 60), st.integers(0, 3), SEEDS)
def test_the_scan_agrees_with_the_proof(name, length, p, seed):
    y = SERIES[name](length, seed)
    proved, scanned = fit_arma(y, p, 1, prove=True), fit_arma(y, p, 1, prove=False)
    assert table(scanned) == approx(table(proved, inside=True), rel=1e-6)
    assert kinds(scanned) == [each.kind for each in proved.points if abs(each.parameters[p]) < 1]
    assert scanned.boundary.cost == approx(proved.boundary.cost)


@settings(max_examples=30)
@given(st.lists(st.integers(-2, 2), min_size=5, max_size=9), st.integers(0, 2))
def test_tiny_whole_numbers_with_their_coincidences(y, p):
    assume(len(set(y)) > 1)
    fit = fit_arma(y, p, 1)
    assert fit.evidence == "proved"
    for point in (*fit.points, fit.boundary):
        assert dense_cost(np.array(y), p, point.parameters) == approx(point.cost, abs=1e-9)


@pytest.mark.parametrize(
    ("length", "p", "q", "prove"),
    [(30, 2, 0, False), (30, 2, 1, True), (200, 1, 1, False), (7, 1, 2, True)],
)
def test_scaling_moves_no_point(length, p, q, prove):
    y = simulated(length)
    fit = fit_arma(y, p, q, prove=prove)
    for factor in (1e-8, -1e8):
        scaled = fit_arma(y * factor, p, q, prove=prove)
        assert table(scaled) / ([1] * (p + q) + [factor**2]) == approx(table(fit), rel=1e-9)
        assert (kinds(scaled), scaled.evidence) == (kinds(fit), fit.evidence)


def test_white_noise_gives_zeros_that_nearly_cancel():
    y = noise(150, 3)
    fit = check_nothing_is_lower(y, 1, 1, starts=2)
    alpha, gamma = fit.best.parameters
    assert (fit.evidence, alpha) == ("proved", approx(gamma, abs=0.1))
    assert "nearly cancel" in str(fit)


@pytest.mark.parametrize("prove", [True, False])
def test_a_trend_is_named_and_its_unstable_model_is_not_the_best(prove):
    y = np.cumsum(1 + 0.3 * noise(40))
    fit = check_nothing_is_lower(y, 1, 1, starts=4, prove=prove)
    (minimum,) = (point for point in fit.points if point.kind == "minimum")
    assert minimum.parameters[0] < -1
    assert (minimum.admissible, fit.best, fit.boundary.parameters[0]) == (False, None, -1)
    assert "may have a trend" in str(fit)


@pytest.mark.parametrize(
    ("y", "p", "cost"),
    [
        ([0, -2], 0, 4),
        ([0, -2, 0, 1], 0, 5),
        ([0, 1, 0, -1, 0, 0, 0], 0, 2),
        ([-2, 0, 0, -2], 1, 4),
    ],
)
def test_the_scan_lists_a_level_stretch_as_one_degenerate_point(y, p, cost):
    # The slope has a multiple root at γ = 0, around which its computed sign is noise.
    proved, scanned = fit_arma(y, p, 1, prove=True), fit_arma(y, p, 1, prove=False)
    (point,) = [each for each in scanned.points if abs(each.parameters[p]) < 0.01]
    assert (point.kind, point.cost) == ("degenerate", approx(cost))
    assert len(scanned.points) == len(table(proved, inside=True))
    assert (scanned.best is None) == (proved.best is None)


def test_a_stable_model_of_the_same_cost_is_not_ruled_out():
    y = np.array([1, 2, 4, 8, 16, 20])
    fit = fit_arma(y, 2, 0)
    # The cost depends on 2α₁ + α₂ alone, and is least where that is −244/85.
    zero = 2 - np.sqrt(4 - 244 / 85)
    assert zero < 1
    assert dense_cost(y, 2, np.poly([zero, zero])[1:]) == approx(fit.points[0].cost)
    assert fit.best is None
    assert any("may be with another" in note for note in fit.notes)


def test_a_large_mean_does_not_blur_the_scan():
    y = simulated(150) + 1e7
    proved, scanned = fit_arma(y, 2, 1, prove=True), fit_arma(y, 2, 1, prove=False)
    assert table(scanned) == approx(table(proved), rel=1e-6)
