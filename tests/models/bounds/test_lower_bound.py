"""No admissible model costs less than the lower bound, and the best one costs little more."""

import math
import re
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.linalg import convolution_matrix
from scipy.optimize import minimize
from scipy.signal import lfilter

from rmeptk import InconclusiveError, OutOfTimeError, fit_arma, fit_lti
from rmeptk.models.arma import fit as arma
from rmeptk.models.arma.elimination import Regression
from rmeptk.models.bounds import duality, proof
from rmeptk.models.bounds.basis import orthonormal_basis
from rmeptk.models.bounds.branching import Boxes
from rmeptk.models.bounds.model_cost import most_cost
from rmeptk.models.findings import Findings
from rmeptk.models.lti import exact, search
from rmeptk.models.series import as_series
from rmeptk.results import Evidence
from tests.models.bounds.samples import SUNSPOTS, exact_cost, short_series

PROVED = "no model is better by more than 1e-6 of this cost (proved)"
NOISE = np.random.default_rng(0).standard_normal(10_000)


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def unaided_bound(y, order):
    """The bound without a known model, whose cost would cap it."""
    nothing = Findings(Evidence.NUMERICAL, "", [])
    return proof.bound_cost(as_series(y, 1, ""), order, nothing, None, lambda _: None).lower_bound


def check_lti(y, p):
    assume(len(set(y)) > 1)
    series = as_series(y, 1, "")
    if Regression(series, p).fits_exactly:
        assert unaided_bound(y, (p,)) == 0
        return
    if p == 1:
        points = exact.first_order(series)
    else:
        points, undecided = exact.higher_order(series, p, 4000)
        assume(not undecided)
    least = min(float(each.cost) for each in points)
    assert least * (1 - 1e-6) <= unaided_bound(y, (p,)) <= least


def check_arma(y, p, q):
    assume(len(set(y)) > 1)
    try:
        fit = fit_arma(y, p, q, prove=True)
    except InconclusiveError:
        assume(False)
    bound = unaided_bound(y, (p, q))
    admissible = [each.cost for each in fit.points if each.admissible]
    admissible += [fit.boundary.cost] if fit.boundary and fit.boundary.stable else []
    assert bound <= min(admissible, default=math.inf)
    # With α free the least cost can only be lower.
    inside = [each for each in fit.points if np.abs(np.roots([1, *each.parameters[p:]])).max() < 1]
    assert bound >= min(each.cost for each in [*inside, fit.boundary]) * (1 - 1e-6)


@seeded(40)
@given(short_series())
def test_the_lti_bound_is_just_below_the_exact_least_cost(y):
    check_lti(y, 1)


@seeded(30)
@given(short_series(), st.integers(0, 2))
def test_the_arma_bound_is_below_every_admissible_point(y, p):
    check_arma(y, p, 1)


@pytest.mark.parametrize("examples", [5, slow(80)])
def test_the_same_for_two_parameters(examples):
    @seeded(examples)
    @given(short_series(7))
    def check(y):
        check_arma(y, 1, 2)
        check_lti(y, 2)

    check()


@st.composite
def boxes_with_a_point(draw, dimension):
    """Of every size down to 0, and often at a face. The point is often a corner."""
    radii = [draw(st.sampled_from([0, 2.0**-40, 2.0**-8, 0.25, 1])) for _ in range(dimension)]
    eighths = st.integers(-8, 8).map(lambda count: count / 8)
    centre = [draw(eighths) * (1 - radius) for radius in radii]
    point = [
        c + r * draw(st.sampled_from([-1, 1, 0.25])) for c, r in zip(centre, radii, strict=True)
    ]
    return np.array([centre]), np.array([radii]), list(map(Fraction, point))


def from_reflections(reflections):
    a = np.array([Fraction(1)])
    for each in reflections:
        a = np.append(a, 0) + each * np.append(a, 0)[::-1]
    return a


@seeded(80)
@given(short_series(), boxes_with_a_point(2), st.integers(0, 2))
def test_no_lti_model_in_a_box_is_below_its_bound(y, box, cube):
    assume(len(set(y)) > 1)
    regression = Regression(series := as_series(y, 1, ""), 2)
    assume(regression.rank == 2 and not regression.fits_exactly)
    basis, (centre, radii, point) = orthonormal_basis(regression), box
    bounds = duality.LtiBounds(basis)
    (lower,) = bounds(Boxes(np.array([cube]), centre, radii)).lower
    model = basis.matrix @ np.array([*point[:cube], 1, *point[cube:]])
    assert Fraction(lower) * bounds.unit <= exact_cost(series.in_integers[0], model, model)


@seeded(80)
@given(short_series(), boxes_with_a_point(3), st.sampled_from([2, 3]))
def test_no_stable_arma_model_in_a_box_is_below_its_bound(y, box, degree):
    assume(len(set(y)) > 1)
    regression = Regression(series := as_series(y, 1, ""), 1)
    assume(not regression.fits_exactly)
    centre, radii, point = box
    bounds = duality.ArmaBounds(orthonormal_basis(regression), 3, degree)
    (lower,) = bounds(Boxes(np.array([0]), centre, radii)).lower
    ma = np.convolve(from_reflections(point[:degree]), from_reflections(point[degree:]))
    # The cost is a parabola in α, so three values give its least on [−1, 1].
    low, middle, high = (exact_cost(series.in_integers[0], [1, a], ma) for a in (-1, 0, 1))
    slope, curvature = (high - low) / 2, (high + low) / 2 - middle
    alpha = max(-1, min(1, -slope / (2 * curvature))) if curvature else 0
    least = middle + slope * alpha + curvature * alpha**2
    assert Fraction(lower) * bounds.unit <= least
    assert radii.any() or lower * bounds.unit >= least * (1 - 1e-6)


@pytest.mark.parametrize("ma", [[], [0.5], [-3, 3, -1], [1e30, 2], [0, 0]])
def test_the_cost_of_a_model_is_bounded_tightly(ma):
    y, alpha, gamma = NOISE[:40] + 1e14, [Fraction(-1)], list(map(Fraction, ma))
    cost = exact_cost(y, [1, *alpha], [1, *gamma])
    assert cost <= most_cost(as_series(y, 1, ""), alpha, gamma) <= cost * (1 + Fraction(1, 10**18))


@pytest.mark.parametrize(
    ("order", "cost"), [((2, 2), 82992.4497), slow((2, 3), 82989.2381), ((2,), 344851.968)]
)
def test_the_best_model_of_the_sunspots_is_proved_by_default(order, cost):
    fit = (fit_lti if len(order) == 1 else fit_arma)(SUNSPOTS, *order, remove_mean=True)
    assert cost * (1 - 1e-6) <= fit.lower_bound <= cost
    assert fit.evidence == "numerical"
    assert PROVED in repr(fit)


@pytest.mark.parametrize(
    ("y", "order"),
    [
        (np.diff(NOISE[:202], 2), (0, 2)),  # a double MA zero on the circle
        (np.diff(NOISE[:14], 2), (0, 3)),
        (1.03 ** np.arange(100) + NOISE[:100], (1, 0)),  # an AR unit root
        (np.tile([1, -1], 6) + np.eye(12)[-1], (2, 1)),  # dependent lags
        (5 + 0.1 * np.arange(1000) + NOISE[:1000], (2,)),  # a trend
        slow(lfilter([1, 0.4, 0.3], [1, -1.2, 0.6], NOISE), (2, 2)),
        slow(NOISE[:1000], (2,)),
        slow(NOISE[:12], (4,)),
    ],
)
def test_the_gap_closes(y, order):
    assert PROVED in repr((fit_lti if len(order) == 1 else fit_arma)(y, *order))


def test_a_better_lti_model_than_the_searchs_is_returned(monkeypatch):
    y, all_minima = NOISE[:60], search.minima
    best = fit_lti(y, 2, prove=False).best
    monkeypatch.setattr(search, "minima", lambda *given: all_minima(*given)[1:])
    assert fit_lti(y, 2, prove=False).best.cost > best.cost * 1.001
    fit = fit_lti(y, 2)
    assert fit.best.parameters == pytest.approx(best.parameters, rel=1e-8)
    assert PROVED in repr(fit)


@pytest.mark.parametrize("y", [SUNSPOTS[:60] - 45, np.diff(NOISE[:60])])
def test_a_better_arma_model_than_the_searchs_is_returned(monkeypatch, y):
    chosen = fit_arma(y, 1, 2, prove=False).chosen
    monkeypatch.setattr(arma, "search", lambda *_: Findings(Evidence.NUMERICAL, "search", []))
    fit = fit_arma(y, 1, 2)
    assert fit.chosen.parameters == pytest.approx(chosen.parameters, rel=1e-5)
    assert PROVED in repr(fit)


def test_a_cheaper_model_at_infinity_leaves_a_gap():
    fit = fit_lti([8, 4, 2, 1, 0, 0, 0, 0, 0, 20], 1)
    assert 85 * (1 - 1e-6) <= fit.lower_bound <= 85  # the last value is fitted alone
    assert "a gap of" in repr(fit)
    assert "no model is better" not in repr(fit)


def test_an_exact_fit_is_the_best_and_one_to_rounding_error_is_not_called_so():
    assert PROVED in repr(fit_lti([27, 9, 3, 1], 1))
    fit = fit_lti(0.1 ** np.arange(30) + 0.2 ** np.arange(30), 2)
    assert (fit.lower_bound, fit.method) == (0, "search")
    assert fit.best.parameters == pytest.approx([-0.3, 0.02])
    assert "no model is better" not in repr(fit)


def test_the_bound_is_left_out_on_request_or_if_it_would_take_long(monkeypatch):
    monkeypatch.setattr(search, "_MOST_STARTS", 16)
    assert fit_lti(NOISE[:40], 2, prove=False).lower_bound is None
    assert fit_lti(NOISE[:12], 5).lower_bound is None
    monkeypatch.setattr(proof, "_REQUESTED_SECONDS", 0.05)
    fit, again = (fit_lti(NOISE[:12], 5, prove=True) for _ in range(2))
    assert 0 <= fit.lower_bound == again.lower_bound < 0.99 * fit.best.cost


def test_the_fit_and_its_bound_so_far_outlive_the_time_budget(monkeypatch):
    solve, calls = duality._solve, iter(range(14))

    def hurried(*given):
        if next(calls, None) is None:
            raise OutOfTimeError("the time budget ran out")
        return solve(*given)

    monkeypatch.setattr(duality, "_solve", hurried)
    fit = fit_lti(SUNSPOTS, 2, remove_mean=True, prove=True, time_budget=1000)
    assert 0 < fit.lower_bound < 0.999 * fit.best.cost
    assert "a gap of" in repr(fit)


def test_a_stable_model_on_the_boundary_is_chosen_over_a_cheaper_unstable_one():
    y = [9, 4, -3, -8, -6, -4, 7, -4, 6, -4, 3]
    fit = fit_arma(y, 2, 1)
    assert fit.chosen is fit.stable_boundary
    assert fit.chosen.parameters[2] == -1
    assert fit.chosen.cost == pytest.approx(least_stable_cost(y, 2, 1), rel=1e-7)
    assert (fit.evidence, PROVED in repr(fit)) == ("proved", True)
    assert (fit.boundary.stable, fit.boundary.cost < 0.95 * fit.lower_bound) == (False, True)


@pytest.mark.parametrize("y", [[5, -5, -4, -5, -6, 7, -5, -5, -7, -7], np.arange(12) ** 2])
def test_a_note_gives_the_limit_of_the_stable_models(y):
    fit = fit_arma(y, 1, 1)
    stated = float(re.search(r"stable models falls to (\S+)", repr(fit))[1])
    assert stated == pytest.approx(least_stable_cost(y, 1, 1), rel=1e-6)
    assert "no model is better" not in repr(fit)


def test_beside_a_cheaper_unstable_model_the_claim_is_about_the_admissible_ones():
    fit = fit_arma(1.03 ** np.arange(100) + NOISE[:100], 1, 0)
    assert fit.points[0].cost < fit.lower_bound
    assert f"among the admissible ones, {PROVED}" in repr(fit)


def least_stable_cost(y, p, q):
    """By dense least squares, and descents in the cube of all reflection coefficients."""

    def cost(x):
        ar, ma = (from_reflections(part).astype(float) for part in (x[:p], x[p:]))
        T = convolution_matrix(ma, len(y) - p + q, "valid")
        return np.sum(np.linalg.lstsq(T, np.convolve(y, ar, "valid"))[0] ** 2)

    starts = product([-0.9, 0.9], repeat=p + q)
    return min(minimize(cost, start, bounds=[(-1, 1)] * (p + q)).fun for start in starts)
