from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rmeptk
from proofs.models.matrices import ARMA11_SERIES, ARMA21_SERIES
from rmeptk import InconclusiveError, InputError, OutOfTimeError, TooLargeError, fit_arma
from rmeptk.models import arma_problem
from tests.models.arma.samples import (
    SUNSPOTS,
    dense_cost,
    dense_errors,
    kinds,
    noise,
    simulated,
    table,
)

DIGITS = [3, 1, -4, 1, 5, -9, 2, 6, 5, -3, 5, 8]


def says(fit, words):
    return any(words in note for note in fit.notes)


@pytest.mark.parametrize("prove", [None, False])
def test_the_papers_arma_1_1_example(prove):
    fit = fit_arma(ARMA11_SERIES, 1, 1, prove=prove)
    printed = np.array(
        [[-0.5234, 0.0476, 13.85], [0.3224, 0.7799, 17.58], [-0.8305, -0.8542, 23.78]]
    )
    assert table(fit)[:, :2] == approx(printed[:, :2], abs=5e-5)
    assert table(fit)[:, 2] == approx(printed[:, 2], abs=5e-3)
    assert kinds(fit) == ["minimum", "saddle", "saddle"]
    assert all(point.admissible for point in fit.points)
    assert fit.best is fit.points[0]
    assert fit.evidence == ("numerical" if prove is False else "proved")
    assert not says(fit, "boundary is lower")


@pytest.mark.parametrize("prove", [None, False])
def test_the_papers_arma_2_1_example_has_a_lower_boundary(prove):
    fit = fit_arma(ARMA21_SERIES, 2, 1, prove=prove)
    printed = [[0.08843, -0.4188, -0.1575], [0.08749, -0.4354, -0.2483], [0.06827, -0.2921, 0.4172]]
    assert table(fit)[:, :3] == approx(np.array(printed), abs=6e-5)
    assert table(fit)[:, 3] == approx([0.055204, 0.055219, 0.057668], abs=5e-7)
    assert kinds(fit) == ["minimum", "saddle", "saddle"]
    assert (fit.boundary.parameters[2], fit.boundary.cost) == (-1, approx(0.039246, abs=5e-7))
    assert "The boundary is lower than the best point" in str(fit)


def test_the_sunspots():
    fit = fit_arma(SUNSPOTS, 2, 1, remove_mean=True)
    assert (fit.evidence, len(fit.points)) == ("proved", 3)
    assert fit.best.parameters == approx([-1.47221, 0.75705, -0.15454], abs=5e-6)
    assert fit.best.cost == approx(83359.07, abs=5e-3)
    assert fit.mean == approx(SUNSPOTS.astype(float).mean())
    expected = {"ar.L1": 1.47221, "ar.L2": -0.75705, "ma.L1": -0.15454}
    assert fit.statsmodels == approx(expected, abs=5e-6)
    assert says(fit, "|γ| < 1")


@pytest.mark.parametrize(
    ("y", "p", "q"),
    [
        (DIGITS[:6], 2, 0),
        (DIGITS[:8], 0, 1),
        (DIGITS[1:5], 1, 1),
        pytest.param(DIGITS[:8], 1, 1, marks=pytest.mark.slow),
        pytest.param(DIGITS[:4], 0, 2, marks=pytest.mark.slow),
        pytest.param(DIGITS[2:7], 0, 2, marks=pytest.mark.slow),
    ],
)
def test_the_points_are_the_real_eigenvalues_of_the_papers_problem(y, p, q):
    eigenvalues = rmeptk.solve(arma_problem(y, p, q)).eigenvalues
    real = eigenvalues[np.abs(eigenvalues.imag).max(axis=1) < 1e-7].real.tolist()
    if q == 2:
        real = [each for each in real if np.abs(np.roots([1, *each[p:]])).max() < 1]
    fit = fit_arma(y, p, q)
    assert fit.evidence == "proved"
    assert np.array(sorted(table(fit)[:, :-1].tolist())) == approx(np.array(sorted(real)))


@pytest.mark.parametrize(
    ("p", "q"), [(2, 1), (3, 1), (2, 2), pytest.param(1, 3, marks=pytest.mark.slow)]
)
def test_the_papers_matrix_loses_rank_at_every_point(p, q):
    problem, fit = arma_problem(DIGITS[:10], p, q), fit_arma(DIGITS[:10], p, q)

    def gap(point):
        return np.linalg.svd(problem(point), compute_uv=False)[-1]

    assert fit.points
    for point in fit.points:
        assert gap(point.parameters) < 1e-6 * gap(point.parameters + 0.01)


@pytest.mark.parametrize(("p", "q"), [(3, 0), (0, 1), (2, 1), (1, 2)])
def test_residuals_and_fitted_values(p, q):
    y = simulated(12, (-0.3,), (0.1,), seed=15)
    fit = fit_arma(pd.Series(y), p, q)
    errors = dense_errors(y, p, fit.best.parameters)
    assert fit.residuals == approx(errors)
    assert fit.best.cost == approx(errors @ errors)
    assert fit.fitted == approx(np.r_[[np.nan] * p, y[p:] - errors[q:]], nan_ok=True)
    assert (fit.series.tolist(), fit.mean) == (y.tolist(), 0)


@pytest.mark.parametrize("prove", [True, False])
def test_an_autoregression_is_linear_least_squares(prove):
    y = simulated(200)
    alpha, (cost,), *_ = np.linalg.lstsq(np.c_[y[1:-1], y[:-2]], -y[2:])
    fit = fit_arma(y, 2, 0, prove=prove)
    assert table(fit) == approx(np.array([[*alpha, cost]]), rel=1e-12)
    assert (kinds(fit), fit.boundary) == (["minimum"], None)


@pytest.mark.parametrize("q", [0, 1, 2, 3])
def test_a_series_that_fits_exactly_costs_nothing(q):
    fit = fit_arma([Fraction(-2, 3) ** k for k in range(15)], 1, q)
    assert (fit.best.cost, fit.evidence) == (0, "proved")
    assert fit.best.parameters.tolist() == [2 / 3] + [0] * q
    assert not fit.residuals.any()


def test_a_fit_to_rounding_error_costs_nothing_but_is_not_proved():
    fit = fit_arma(0.9 ** np.arange(60) * np.cos(0.7 * np.arange(60)), 2, 1)
    assert (fit.best.cost, fit.evidence) == (0, "numerical")
    assert fit.best.parameters == approx([-1.8 * np.cos(0.7), 0.81, 0])


@pytest.mark.parametrize("y", [range(20), [1, -1] * 10, [2**k for k in range(20)]])
def test_an_exact_fit_that_is_not_stable_is_not_the_best_model(y):
    fit = fit_arma(y, 2, 1)
    assert table(fit)[:, -1].tolist() == [0]
    assert dense_cost(np.array(y), 2, fit.points[0].parameters) == approx(0, abs=1e-15)
    assert fit.best is None


@pytest.mark.parametrize("prove", [True, False])
def test_dependent_lags_make_every_point_degenerate(prove):
    y = np.array([1, -1] * 5 + [7.0])
    fit = fit_arma(y, 2, 1, prove=prove)
    assert set(kinds(fit)) == {"degenerate"}
    assert says(fit, "rank 1")
    for point in fit.points:
        assert dense_cost(y, 2, point.parameters + np.array([1, 1, 0])) == approx(point.cost)


def test_a_degenerate_point():
    # The cost (1 + γ²)/(1 + γ² + γ⁴) is 1 − γ⁴ + ... near 0, and falls everywhere else.
    fit = fit_arma([1, 0], 0, 1)
    assert (table(fit).tolist(), kinds(fit), fit.best) == ([[0, 1]], ["degenerate"], None)
    assert fit.boundary.cost == approx(2 / 3)


@pytest.mark.slow
def test_a_degenerate_point_is_never_proved_for_two_ma_parameters():
    assert fit_arma([1, 0], 0, 2).evidence == "numerical"
    with pytest.raises(InconclusiveError, match="degenerate"):
        fit_arma([1, 0], 0, 2, prove=True)


def test_a_long_series_is_scanned():
    fit = fit_arma(simulated(12_000), 1, 1)
    assert (fit.evidence, fit.method) == ("numerical", "scan")
    assert fit.best.parameters == approx([-0.7, 0.4], abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(("length", "evidence"), [(1000, "proved"), (100_000, "numerical")])
def test_series_of_real_length(length, evidence):
    fit = fit_arma(simulated(length), 1, 1)
    assert fit.evidence == evidence
    assert fit.best.parameters == approx([-0.7, 0.4], abs=3 / length**0.5)


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((DIGITS, 0, 0), {}, InputError, "no parameter"),
        ((DIGITS, -1, 1), {}, InputError, "p must be a non-negative integer"),
        ((DIGITS[:4], 2, 1), {}, InputError, r"ARMA\(2,1\) needs at least 5 values"),
        (([2] * 9, 1, 1), {}, InputError, "constant"),
        (([1, np.nan, 2, 3], 1, 1), {}, InputError, "value 2 is missing"),
        ((DIGITS, 1, 11), {}, TooLargeError, "at most p = 100 and q = 10"),
        ((noise(250_001), 1, 1), {"prove": True}, TooLargeError, "past the reach"),
        ((noise(1000), 1, 1), {"time_budget": 0.01}, OutOfTimeError, "ran out"),
    ],
)
def test_refusals(arguments, options, error, message):
    with pytest.raises(error, match=message):
        fit_arma(*arguments, **options)
