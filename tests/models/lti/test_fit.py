from collections import Counter
from fractions import Fraction
from math import comb

import numpy as np
import pytest
import scipy.optimize
import sympy

from proofs.models.matrices import LTI2_SERIES
from rmeptk import InputError, OutOfTimeError, TooLargeError, fit_lti
from rmeptk.exact import locate
from rmeptk.models import lti_problem
from rmeptk.models.lti import fit as lti
from rmeptk.models.lti import search
from rmeptk.models.lti.cost import Cost


@pytest.fixture(autouse=True)
def fewer_starts(monkeypatch):
    """Which makes the searches quicker, and no easier."""
    monkeypatch.setattr(search, "_MOST_STARTS", 80)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def noise(N, seed=0):
    return np.random.default_rng([N, seed]).standard_normal(N)


def band(alpha, N):
    p = len(alpha)
    return sum(a * np.eye(N - p, N, p - i) for i, a in enumerate([1, *alpha]))


def dense_residuals(alpha, y):
    basis = np.linalg.qr(band(alpha, len(y)).T).Q
    return basis @ (basis.T @ y)


def dense_cost(alpha, y):
    return np.sum(dense_residuals(alpha, y) ** 2)


def dense_derivatives(alpha, y, step):
    """The gradient and the Hessian times powers of the step, by central differences."""
    steps = step * np.eye(len(alpha))

    def rises(at, moves):
        return np.array([dense_cost(at + h, y) - dense_cost(at - h, y) for h in moves])

    def slopes(at):  # of fourth order: in a narrow valley the third derivative outweighs the slope
        return (8 * rises(at, steps) - rises(at, 2 * steps)) / 12

    return slopes(alpha), np.array([slopes(alpha + h) - slopes(alpha - h) for h in steps]) / 2


def check_points(fit):
    y = fit.series
    for point in fit.points:
        assert point.cost == pytest.approx(dense_cost(point.parameters, y), rel=1e-7)
        size = np.linalg.norm([1, *point.parameters])
        if size < 20:  # further out, differences are too coarse
            gradient, hessian = dense_derivatives(point.parameters, y, 1e-5 * size)
            assert np.abs(np.linalg.solve(hessian, gradient)).max() < 0.05
            signs = frozenset(np.sign(np.linalg.eigvalsh(hessian)))
            kinds = {frozenset([1]): "minimum", frozenset([-1]): "maximum"}
            assert point.kind == kinds.get(signs, "saddle")


def check_topology(fit):
    """Morse theory on the projective space, and the maxima that the factors of y give."""
    p, tally = fit.order[0], Counter(str(point.kind) for point in fit.points)
    if p < 3:
        assert tally["minimum"] - tally["saddle"] + (-1) ** p * tally["maximum"] == p - 1
    else:
        assert len(fit.points) % 2 == 0
    real = sympy.Poly(list(map(sympy.Rational, fit.series)), sympy.Symbol("z")).count_roots()
    pairs = (len(fit.series) - 1 - real) // 2
    factors = sum(comb(pairs, j) * comb(real, p - 2 * j) for j in range(p // 2 + 1))
    total = np.sum(fit.series**2)
    assert sum(point.cost == pytest.approx(total, rel=1e-14) for point in fit.points) == factors


def test_the_papers_example():
    fit = fit_lti(LTI2_SERIES, 2)
    assert (fit.evidence, len(fit.points), fit.name, fit.notes) == ("proved", 11, "LTI(2)", ())
    assert [*fit.best.parameters, fit.best.cost] == pytest.approx(
        [0.60077, -0.26572, 0.03991], abs=5e-6
    )
    assert fit.residuals == pytest.approx(dense_residuals(fit.best.parameters, fit.series))
    assert band(fit.best.parameters, 10) @ fit.fitted == pytest.approx(0, abs=1e-15)
    check_points(fit)


@pytest.mark.parametrize(
    ("y", "p"), [([3, 1, -4, 1, 5, -9, 2], 1), ([3, 1, -4, 1], 2), slow([3, 1, -4, 1, 5], 2)]
)
def test_the_points_are_the_real_eigenvalues_of_the_papers_problem(y, p):
    roots = locate(lti_problem(y, p), prove=False).roots(64)
    real = sorted([float(x.real) for x in root.point] for root in roots if root.real)
    found = sorted(point.parameters.tolist() for point in fit_lti(y, p).points)
    assert np.array(found) == pytest.approx(np.array(real), rel=1e-14)


@pytest.mark.parametrize(
    ("p", "N"),
    [(1, 9), (2, 6), (2, 10), (3, 7), slow(1, 60), slow(2, 20), slow(2, 30), slow(3, 10)],
)
def test_white_noise(p, N):
    y = noise(N)
    fit = fit_lti(y, p)
    assert fit.evidence == "proved"
    check_points(fit)
    check_topology(fit)
    for start in np.random.default_rng(0).standard_normal((3, p)):
        assert scipy.optimize.minimize(dense_cost, start, y).fun > fit.best.cost * (1 - 1e-10)
    searched = fit_lti(y, p, prove=False)
    assert searched.evidence == "numerical"
    assert searched.best.parameters == pytest.approx(fit.best.parameters, rel=1e-7)
    assert searched.residuals == pytest.approx(fit.residuals, abs=1e-8)
    minima = [point.cost for point in fit.points if point.kind == "minimum"]
    assert all(np.isclose(point.cost, minima, rtol=1e-11).any() for point in searched.points)


@pytest.mark.parametrize("level", [slow(1e-2), 1e-6])
def test_a_lower_order_that_nearly_fits(level):
    fit = fit_lti(0.8 ** np.arange(9) + level * noise(9), 2)
    assert fit.evidence == "proved"
    assert fit.best.cost < level**2 * np.sum(noise(9) ** 2)
    check_topology(fit)


@pytest.mark.parametrize("prove", [None, False])
@pytest.mark.parametrize("factor", [1e-8, 1e8, slow(1e130)])
def test_scaling_moves_no_point(factor, prove):
    plain, scaled = (fit_lti(each * noise(6), 2, prove=prove).points for each in (1, factor))
    plain, scaled = (sorted(each, key=lambda x: x.parameters[0]) for each in (plain, scaled))
    for first, second in zip(plain, scaled, strict=True):
        assert second.parameters == pytest.approx(first.parameters, rel=1e-8)
        assert (second.kind, second.cost) == (first.kind, pytest.approx(factor**2 * first.cost))


@pytest.mark.parametrize(
    ("zeros", "N"),
    [
        ([0.999], 2000),
        ([1.002, -0.99], 1000),
        ([np.exp(0.3j), np.exp(-0.3j)], 3000),
        slow([*np.exp([0.3j, -0.3j, 0.33j, -0.33j]), 0.99], 400),
        slow([1, np.exp(2j), np.exp(-2j)], 100_000),
    ],
)
def test_a_long_series_gives_back_its_model(zeros, N):
    clean = sum(z ** np.arange(N) for z in zeros).real
    fit = fit_lti(clean + 0.3 * noise(N), len(zeros))
    assert fit.evidence == "numerical"
    assert fit.best.cost < np.sum((0.3 * noise(N)) ** 2)
    assert np.linalg.norm(fit.fitted - clean) < 2
    assert np.sum(fit.residuals**2) == pytest.approx(fit.best.cost)


def test_a_trend_is_fitted_at_least_as_well_as_by_a_line():
    k = np.arange(3000.0)
    y = 5 + 0.1 * k + noise(3000)
    fit = fit_lti(y, 2)
    assert 0.99 < fit.best.cost / np.polyfit(k, y, 1, full=True)[1][0] <= 1
    assert fit.best.parameters == pytest.approx([-2, 1], abs=1e-3)


def test_fast_growth_does_not_drown_the_residuals():
    y = [10**k + (-1) ** k for k in range(25)]
    fit = fit_lti(y, 1)
    assert fit.evidence == "proved"
    assert 22 < fit.best.cost < 25
    assert fit.residuals[:15] == pytest.approx([(-1) ** k for k in range(15)], abs=1e-6)
    assert np.sum(fit.residuals**2) == pytest.approx(fit.best.cost)


@pytest.mark.parametrize(
    ("y", "p", "evidence", "kind"),
    [
        ([81, 27, 9, 3, 1], 1, "proved", "minimum"),
        ([1, 1, 2, 3, 5, 8], 2, "proved", "minimum"),
        ([1, 2, 4, 8, 16, 32], 2, "proved", "degenerate"),
        ([k * k for k in range(500)], 3, "proved", "minimum"),
        (0.9 ** np.arange(12), 3, "numerical", "degenerate"),
        (np.sin(0.5 * np.arange(200)), 2, "numerical", "minimum"),
    ],
)
def test_an_exact_fit_costs_nothing(y, p, evidence, kind):
    fit = fit_lti(y, p)
    assert (fit.best.cost, fit.evidence, fit.best.kind) == (0, evidence, kind)
    assert band(fit.best.parameters, len(y)) @ fit.series == pytest.approx(0, abs=1e-9)
    assert not fit.residuals.any()
    assert any("rounding" in note for note in fit.notes) == isinstance(y, np.ndarray)


def test_a_degenerate_point_is_found_and_not_called_proved(monkeypatch):
    monkeypatch.setattr(lti, "_PATIENCE", 0.4)
    fit = fit_lti([1, 4, 6, 4, 1], 2)  # (1 + z)⁴ has the factor 1 + 2z + z² in many ways
    assert fit.evidence == "numerical"
    assert "did not finish" in fit.notes[0]
    assert (fit.points[-1].kind, fit.points[-1].cost) == ("degenerate", pytest.approx(70))
    assert fit.points[-1].parameters == pytest.approx([2, 1], abs=0.05)


def test_a_search_completes_a_proof_that_stops_early(monkeypatch):
    whole = sorted(point.parameters.tolist() for point in fit_lti(LTI2_SERIES, 2).points)
    monkeypatch.setattr(lti, "_PATIENCE", 0.1)
    fit = fit_lti(LTI2_SERIES, 2)
    assert fit.evidence == "numerical"
    found = sorted(point.parameters.tolist() for point in fit.points)
    assert np.array(found) == pytest.approx(np.array(whole), rel=1e-6)
    check_points(fit)


def test_a_multiple_root_is_degenerate():
    fit = fit_lti([1, 2, 1], 1)
    assert fit.evidence == "proved"
    assert (fit.points[-1].parameters, fit.points[-1].kind) == ([1], "degenerate")


@pytest.mark.parametrize("prove", [None, False])
@pytest.mark.parametrize(("y", "p", "least"), [([1, 1, 0, 5], 1, 2), ([8, 4, 2, 1, 9], 2, 0)])
def test_a_least_cost_at_infinity_is_told(y, p, least, prove):
    fit = fit_lti(y, p, prove=prove)
    (note,) = [each for each in fit.notes if "without bound" in each]
    assert float(note.split()[4]) == pytest.approx(least, rel=1e-6, abs=0)
    assert all(point.cost > least and np.abs(point.parameters).max() < 1e3 for point in fit.points)


def test_the_mean_is_removed_exactly():
    y = [7, 3, 4, 9, 1, 5]
    fit = fit_lti(y, 2, remove_mean=True)
    assert fit.mean == pytest.approx(29 / 6)
    assert fit.best.cost == fit_lti([each - Fraction(29, 6) for each in y], 2).best.cost


@pytest.mark.parametrize("N", [4, 5, 6, 8])
def test_the_fast_cost_holds_with_zeros_at_simple_angles(N):
    y, angles = noise(N), np.pi * np.arange(4 * N + 1) / (4 * N)
    models = np.array([[1, -2 * c, 1] for c in np.cos(angles)])
    expected = [dense_cost(model[1:], y) / (y @ y) for model in models]
    assert Cost(y).misfits(models) ** 2 == pytest.approx(expected, rel=1e-10)


def test_the_fast_derivatives_are_those_of_the_cost():
    y, model = noise(11), np.array([1, 0.4, -1.3, 0.7])
    cost = Cost(y)
    local = cost.local(model[None] / np.linalg.norm(model))
    for i, step in enumerate(1e-4 * local.directions[0].T):
        moved = [model / np.linalg.norm(model) + t * step for t in (-1, 0, 1)]
        low, middle, high = (dense_cost(a[1:] / a[0], cost.values) for a in moved)
        assert middle == pytest.approx(local.misfit[0] ** 2)
        assert (high - low) / 4e-4 == pytest.approx(local.slopes[0, i], abs=1e-6)
        assert (high - 2 * middle + low) / 2e-8 == pytest.approx(local.curvatures[0, i], abs=1e-5)


@pytest.mark.parametrize(
    ("y", "p", "options", "error", "message"),
    [
        ([1, 2, 3], 2, {}, InputError, "at least 4 values"),
        ([1, np.nan, 3], 1, {}, InputError, "value 2 is missing"),
        ([2, 2, 2], 1, {}, InputError, "constant"),
        ([1, 2, 4], 0, {}, InputError, "positive integer"),
        ([1, 2, 4], 1.5, {}, InputError, "positive integer"),
        ([1, 2, 4], 1, {"seed": -1}, InputError, "seed"),
        ([1, 2, 4], 1, {"prove": "yes"}, InputError, "True, False or None"),
        (noise(99), 21, {}, TooLargeError, "at most 20"),
        (noise(250_001), 2, {"prove": True}, TooLargeError, "past the reach"),
        (noise(10), 3, {"time_budget": 0.05}, OutOfTimeError, "ran out"),
        (noise(9999), 6, {"time_budget": 0.05}, OutOfTimeError, "ran out"),
    ],
)
def test_errors_name_their_cause(y, p, options, error, message):
    with pytest.raises(error, match=message):
        fit_lti(y, p, **options)


def test_an_outlier_does_not_stop_the_listing():
    fit = fit_lti([3_000_000, -1, 6, 1, -5, 4, 13, 9, -7], 2)
    assert (fit.evidence, fit.method) == ("proved", "subdivision")
    # The Euler characteristic of the projective plane.
    assert sum(-1 if each.kind == "saddle" else 1 for each in fit.points) == 1
