import io
from datetime import datetime

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

from proofs.models.matrices import ARMA11_SERIES
from rmeptk import fit_arma, fit_lti
from rmeptk.base.times.timeline import Timeline
from rmeptk.cli.plots.fit import draw_fit
from rmeptk.io.series import Column
from rmeptk.models.landscape import cost_grid
from tests.models.arma.samples import band, dense_cost, simulated

Y = np.array(ARMA11_SERIES, dtype=float)


def drawn(fit, **column):
    figure = Figure(layout="constrained")
    draw_fit(figure, fit, Column(fit.series, "$ level", **column), "y.csv")
    lines = {line.get_label(): line.get_xydata() for axes in figure.axes for line in axes.lines}
    return figure, lines


def test_the_contours_are_those_of_the_cost():
    alphas, gammas = np.array([-0.9, 0.2]), np.array([-1, 0.3, 1.7])
    expected = [[dense_cost(Y, 1, [alpha, gamma]) for gamma in gammas] for alpha in alphas]
    grid = cost_grid(fit_arma(Y, 1, 1), np.zeros(2), {0: alphas, 1: gammas})
    assert grid == approx(np.array(expected))


def test_the_profile_passes_through_the_stationary_points():
    fit = fit_arma(Y, 2, 1)
    gammas = np.array([point.parameters[2] for point in fit.points])
    assert cost_grid(fit, np.zeros(3), {2: gammas}) == approx([each.cost for each in fit.points])


def test_the_lti_cost_is_the_distance_from_the_recurrence():
    alphas = np.array([-2, -0.5, 1])
    expected = [np.sum((np.linalg.pinv(band([a], 11)) @ band([a], 11) @ Y) ** 2) for a in alphas]
    assert cost_grid(fit_lti(Y, 1), np.zeros(1), {0: alphas}) == approx(expected)


def test_the_papers_figure():
    years = Timeline(list(map(str, range(2001, 2013))), range(2001, 2013))
    figure, lines = drawn(fit_arma(Y, 1, 1), timeline=years, time_name="year")
    assert lines["best"] == approx(np.array([[-0.5234, 0.0476]]), abs=5e-5)
    assert lines["saddle"] == approx(np.array([[0.3224, 0.7799], [-0.8305, -0.8542]]), abs=5e-5)
    assert lines["data"].tolist() == np.c_[2001:2013, Y].tolist()
    assert (figure.axes[0].get_xlim(), figure.axes[0].get_ylim()) == ((-1, 1), (-1, 1))


@pytest.mark.parametrize(("length", "order"), [(100, 3), (100, 2), (10, 2)])
def test_the_colour_bar_starts_at_the_least_cost(length, order):
    k = np.arange(length)
    fit = fit_lti(3 * np.cos(k / 2) + np.random.default_rng(0).standard_normal(length), order)
    bar = drawn(fit)[0].axes[-1]
    assert bar.get_ylim()[0] == approx(fit.best.cost)
    assert bar.get_ylim()[1] >= max(each.cost for each in fit.points if each.kind == "minimum")


def test_each_minimum_has_the_colour_of_its_own_cost():
    fit = fit_lti(simulated(50), 3)
    others, _, best, _ = drawn(fit)[0].axes[0].collections
    assert best.get_array().tolist() == [fit.best.cost] * 3
    assert np.poly(best.get_offsets().data @ [1, 1j])[1:] == approx(fit.best.parameters)
    assert set(others.get_array().tolist()) == {each.cost for each in fit.points[1:]}


def test_dates_and_the_forecast_are_on_the_axis():
    dates = [datetime(2023, month, 1) for month in range(1, 13)]
    column = Column(Y, "level", None, "month", Timeline([f"{x:%Y-%m}" for x in dates], dates))
    figure, fit = Figure(), fit_arma(Y, 1, 1)
    draw_fit(figure, fit, column, "y.csv", fit.forecast(2))
    data, _, forecast = figure.axes[1].lines
    assert (list(data.get_xdata()), figure.axes[1].get_xlabel()) == (dates, "month")
    assert list(forecast.get_xdata()) == [datetime(2024, 1, 1), datetime(2024, 2, 1)]


def test_times_without_a_scale_label_the_axis():
    labels = [f"$ {k}" for k in range(12)]
    figure, _ = drawn(fit_arma(Y, 1, 1), timeline=Timeline(labels, []), time_name="when")
    figure.savefig(io.BytesIO(), format="svg")
    assert r"\$ 10" in [each.get_text() for each in figure.axes[1].get_xticklabels()]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("y", "order"),
    [
        *[(Y, order) for order in [(1, 0), (2, 0), (3, 0), (0, 1), (0, 2), (2, 2), (1, 3), (0, 4)]],
        *[(Y[:8], (order,)) for order in (1, 2, 3)],
        ([2**k for k in range(9)], (1, 1)),
        ([2**k for k in range(9)], (1,)),
        ([2**k for k in range(9)], (1, 3)),
        ([0, 0, 0, 0, 1], (1,)),
        (simulated(20_000), (1, 1)),
    ],
)
def test_every_kind_of_fit_can_be_drawn(y, order):
    fit = fit_arma(y, *order) if len(order) == 2 else fit_lti(y, *order)
    figure, lines = drawn(fit)
    figure.savefig(io.BytesIO(), format="svg")
    legend = [text.get_text() for text in figure.legends[0].texts]
    assert ("best" in legend) == (fit.best is not None)
    assert any(label.endswith("fit") for label in legend) == (fit.chosen is not None)
    assert lines["data"][-1].tolist() == [len(y), y[-1]]
