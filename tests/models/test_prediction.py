"""The chosen model, its poles and forecasts, and the hand-over to statsmodels."""

import numpy as np
import pytest
from pytest import approx

from rmeptk import InconclusiveError, InputError, TooLargeError, fit_arma, fit_lti
from rmeptk.models.prediction import poles_of
from tests.models.arma.samples import band, simulated

TREND = np.cumsum(1 + np.random.default_rng(0).standard_normal(30)).round(2)


@pytest.fixture(scope="module")
def inflation():
    datasets = pytest.importorskip("statsmodels.datasets")
    y = datasets.macrodata.load_pandas().data["infl"]
    return y, fit_arma(y, 2, 2, remove_mean=True)


def conditional_mean(y, alpha, gamma, steps):
    """Of a Gaussian process that obeys the model after its first p values, by dense matrices."""
    known = len(y) - len(alpha)
    A, C = band(alpha, known + steps), band(gamma, known + steps)
    covariance, right = C @ C.T, A[:known, : len(y)] @ y
    expected = covariance[known:, :known] @ np.linalg.solve(covariance[:known, :known], right)
    return np.linalg.solve(A[known:, len(y) :], expected - A[known:, : len(y)] @ y)


@pytest.mark.parametrize("order", [(1, 0), (3, 0), (0, 1), (0, 2), (1, 1), (2, 1), (1, 3)])
@pytest.mark.parametrize("length", [25, 60])
def test_the_forecast_is_the_conditional_mean(order, length):
    y = simulated(length) + 50
    fit = fit_arma(y, *order, remove_mean=True, prove=False)
    alpha, gamma = np.split(fit.chosen.parameters, order[:1])
    assert fit.forecast(5) - y.mean() == approx(conditional_mean(y - y.mean(), alpha, gamma, 5))
    assert np.atleast_1d(np.poly(fit.poles))[1:] == approx(alpha)


def test_an_lti_model_continues_its_fit_and_not_the_noise():
    k = np.arange(220)
    clean = 7 + 0.995**k * np.cos(2 * np.pi * k / 20)
    noisy = clean[:200] + 1e-3 * np.random.default_rng(0).standard_normal(200)
    fit = fit_lti(noisy, 3)
    assert fit.forecast(20) == approx(clean[200:], abs=1e-3)
    assert fit.poles == approx([1, *0.995 * np.exp([0.1j * np.pi, -0.1j * np.pi])], abs=1e-4)
    assert "(modulus 0.995, period 20)" in repr(fit)
    assert fit.start_params is None


def test_a_cheaper_boundary_is_chosen_and_best_keeps_its_meaning(inflation):
    _, fit = inflation
    assert (fit.best.cost, fit.boundary.cost) == approx((1048, 997), abs=0.5)
    assert fit.chosen is fit.boundary
    assert fit.summary_lines()[1].startswith("chosen: the boundary")
    assert fit.summary_lines()[2].startswith("boundary: cost 996.9")
    assert np.poly(fit.poles)[1:] == approx(fit.boundary.parameters[:2])
    assert fit.statsmodels["ar.L1"] == -fit.best.parameters[0]
    assert np.sum(fit.residuals**2) == approx(fit.best.cost)


@pytest.mark.filterwarnings("ignore:Maximum Likelihood optimization failed")
def test_statsmodels_starts_from_a_boundary_model_and_stays_near(inflation):
    from statsmodels.tsa.arima.model import ARIMA

    y, fit = inflation
    model = ARIMA(y, order=(2, 0, 2))
    result = model.fit(start_params=fit.start_params)
    assert result.llf >= model.loglike(fit.start_params) > result.llf - 1
    assert result.params.to_numpy()[1:] == approx(fit.start_params[1:], abs=0.1)
    assert result.forecast(4).to_numpy() == approx(fit.forecast(4), abs=0.3)


@pytest.mark.parametrize("order", [(2, 0), (0, 1), (1, 1)])
def test_statsmodels_forecasts_the_same_from_the_same_parameters(order):
    ARIMA = pytest.importorskip("statsmodels.tsa.arima.model").ARIMA
    y = simulated(300)
    fit = fit_arma(y, *order)
    model = ARIMA(y, order=(order[0], 0, order[1]), trend="n")
    assert model.filter(fit.start_params[1:]).forecast(6) == approx(fit.forecast(6), abs=1e-7)
    assert model.fit(start_params=fit.start_params[1:]).params == approx(
        fit.start_params[1:], abs=0.03
    )


@pytest.mark.parametrize("prove", [True, False])
@pytest.mark.parametrize(
    ("y", "q"), [(TREND, 0), (TREND, 1), (TREND[:9], 2), ([2**k for k in range(9)], 1)]
)
def test_a_boundary_with_an_unstable_ar_part_is_told_and_not_chosen(y, q, prove):
    fit = fit_arma(y, 1, q, prove=prove)
    assert abs(fit.boundary.parameters[0]) >= 1
    assert not fit.boundary.stable
    assert "its AR part is unstable" in repr(fit)
    assert (fit.chosen, fit.poles, fit.start_params) == (None, None, None)
    with pytest.raises(InconclusiveError, match="fit its differences"):
        fit.forecast(1)


def test_an_exact_fit_is_not_given_up_for_the_boundary():
    fit = fit_arma([64, 32, 16, 8, 4], 1, 1)
    assert fit.chosen is fit.best
    assert fit.forecast(3).tolist() == [2, 1, 0.5]


@pytest.mark.parametrize(
    ("steps", "error", "message"),
    [
        (0, InputError, "positive integer"),
        (2.5, InputError, "positive integer"),
        (10**9, TooLargeError, "at most"),
        (2000, InputError, "range of doubles after 1,020 steps"),
    ],
)
def test_bad_steps(steps, error, message):
    with pytest.raises(error, match=message):
        fit_lti([1, 2, 4, 8], 1).forecast(steps)


@pytest.mark.parametrize("unit", [2.0**-450, 2.0**-330, 2.0**450])
@pytest.mark.parametrize(("length", "prove"), [(9, True), (60, True), (60, False)])
def test_residuals_and_forecasts_do_not_depend_on_the_unit(unit, length, prove):
    y = simulated(length)
    fit = fit_arma(y * unit, 1, 1, prove=prove)
    alpha, gamma = np.split(fit.chosen.parameters, [1])
    assert fit.forecast(3) / unit == approx(conditional_mean(y, alpha, gamma, 3))
    if length == 60:
        assert np.sum(fit.residuals**2) / fit.best.cost == approx(1)


@pytest.mark.parametrize("degree", [2, 3])
def test_a_polynomial_trend_has_a_repeated_pole_and_no_period(degree):
    fit = fit_lti([k**degree + 1 for k in range(12)], degree + 1)
    assert fit.poles.tolist() == [1] * (degree + 1)
    assert "period" not in repr(fit)


def test_poles_of_mixed_sizes_keep_their_digits():
    """The zeros of (t² + 2⁻¹⁰⁰t + 1)(t + 2⁻¹⁰⁰), whose coefficients are doubles but for 2⁻²⁰⁰."""
    tiny = 2.0**-100
    poles = poles_of(np.array([2 * tiny, 1, tiny]))
    assert poles.real / tiny == approx([-0.5, -0.5, -1])
    assert poles.imag == approx([1, -1, 0])
