import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

from proofs.models.matrices import ARMA11_SERIES
from rmeptk import fit_arma, fit_lti
from rmeptk.cli.fit_plots import draw_fit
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
    figure, lines = drawn(fit_arma(Y, 1, 1), times=list(range(2001, 2013)), time_name="year")
    assert lines["best"] == approx(np.array([[-0.5234, 0.0476]]), abs=5e-5)
    assert lines["saddle"] == approx(np.array([[0.3224, 0.7799], [-0.8305, -0.8542]]), abs=5e-5)
    assert lines["data"].tolist() == np.c_[2001:2013, Y].tolist()
    assert (figure.axes[0].get_xlim(), figure.axes[0].get_ylim()) == ((-1, 1), (-1, 1))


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
    assert ("best" in lines) == ("fit" in lines) == (fit.best is not None)
    assert lines["data"][-1].tolist() == [len(y), y[-1]]
