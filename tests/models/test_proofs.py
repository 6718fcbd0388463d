"""A fit that says "proved" is right about the series as given, whatever its offset and scale."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, arb_mat, ctx, fmpq
from pytest import approx

from rmeptk import InconclusiveError, InputError, fit_arma, fit_lti
from rmeptk.models import lti_problem

NOISE = [0, 3, -2, 1, 0, -3, 2, 1]


def exact_cost(y, alpha, gamma):
    """rᵀ(CCᵀ)⁻¹r by dense matrices of balls. For LTI, γ is α."""
    rows = len(y) - len(alpha)

    def band(coefficients):
        row = [*coefficients[::-1], 1]
        return arb_mat([[0] * i + row + [0] * (rows - 1 - i) for i in range(rows)])

    right = band(alpha) * arb_mat([[fmpq(*Fraction(each).as_integer_ratio())] for each in y])
    return (right.transpose() * (band(gamma) * band(gamma).transpose()).solve(right))[0, 0]


def polished(cost, start, quadratic):
    """The stationary point near `start` and its cost, by Newton's method on differences.

    The first step moves only the leading parameters, in which the cost is `quadratic`.
    """
    with ctx.workprec(4000):
        h = arb(2) ** -900
        x, steps = np.array(list(map(arb, start))), h * np.eye(len(start), dtype=object)

        def gradient(at, k):
            return np.array([cost(list(at + step)) - cost(list(at - step)) for step in steps[:k]])

        for k in [quadratic or len(x), *[len(x)] * 6]:
            hessian = [list(gradient(x + step, k) - gradient(x - step, k)) for step in steps[:k]]
            move = arb_mat(hessian).solve(arb_mat(k, 1, list(gradient(x, k)))) * 2 * h
            x[:k] = [each.mid() for each in x[:k] - np.array(move.entries())]
        return [*map(float, x), float(cost(list(x)))]


def check_proved(fit, y):
    p = fit.order[0]

    def cost(x):
        return exact_cost(y, x[:p], x[p:] if fit.model == "ARMA" else x)

    assert fit.evidence == "proved"
    for point in fit.points[:2]:
        expected = polished(cost, point.parameters, p if fit.model == "ARMA" else 0)
        assert [*point.parameters, point.cost] == approx(expected, rel=1e-15, abs=0)
    if fit.best:
        assert np.sum(fit.residuals**2) == approx(fit.best.cost, rel=1e-12, abs=0)


@pytest.mark.parametrize("offset", [10**14, 1e14, -(10**17), 10**100, Fraction(10**30, 7)])
@pytest.mark.parametrize("scale", [1, Fraction(1, 2**300), 2**100])
def test_an_offset_leaves_the_cost_of_a_straight_line(offset, scale):
    fit = fit_lti([(offset + each) * scale for each in NOISE], 1)
    assert (fit.evidence, fit.notes) == ("proved", ())
    assert fit.best.cost == approx(float(Fraction(577, 21) * scale**2), rel=1e-12, abs=0)
    assert np.sum(fit.residuals**2) == approx(fit.best.cost, rel=1e-12, abs=0)


@pytest.mark.parametrize("size", [10**14, 10**40])
@pytest.mark.parametrize("order", [(1,), (1, 0), (1, 1), (2, 1), (1, 2)])
def test_a_huge_mode_drowns_nothing(order, size):
    y = [size * Fraction(-4, 5) ** k + each for k, each in enumerate(NOISE[:7])]
    check_proved(fit_lti(y, 1) if len(order) == 1 else fit_arma(y, *order), y)


def test_two_huge_modes_drown_nothing():
    y = [10**70 * (2**k + (-3) ** k) + each for k, each in enumerate(NOISE[:6])]
    check_proved(fit_lti(y, 2), y)


@pytest.mark.parametrize("offset", [1e14, 10**20])
def test_an_offset_is_not_taken_for_rounding_error(offset):
    fit = fit_arma([offset + each for each in NOISE], 1, 1)
    assert fit.evidence == "proved"
    assert min(each.cost for each in (*fit.points, fit.boundary)) > 1


def test_an_offset_does_not_spoil_the_cost_at_a_unit_root():
    fit = fit_arma([10**30 + each for each in NOISE], 1, 0)
    assert fit.boundary.parameters.tolist() == [-1]
    assert fit.boundary.cost == approx(np.sum(np.diff(NOISE) ** 2))


def test_a_proved_cost_is_not_rounded_to_zero():
    y = 0.9 ** np.arange(8)
    fit = fit_lti(y, 1)
    check_proved(fit, y)
    assert 0 < fit.best.cost < 1e-30


@pytest.mark.parametrize("sign", [1, -1])
def test_the_best_of_two_minima_whose_costs_round_alike(sign):
    # The palindrome has minima at α and 1/α. The one that decays is nearer to the first value.
    y = [5 * 10**30 + sign, 10**30, 0, 0, 10**30, 5 * 10**30]
    fit = fit_lti(y, 1)
    assert fit.points[0].cost == fit.points[1].cost
    assert (abs(fit.best.parameters[0]) < 1, fit.notes) == (sign > 0, ())


def test_a_tie_is_told():
    assert "costs the same" in fit_lti([5, 1, 0, 0, 1, 5], 1).notes[0]


def test_a_least_cost_at_infinity_is_told_however_near_the_others_are():
    # All costs are 10⁴⁰·(1 + ...), and that of fitting the last value alone is lower by 2·10²⁰.
    fit = fit_lti([10**20, 0, 0, 0, 10**20 + 1], 1)
    assert any("without bound" in note for note in fit.notes)


def test_a_huge_parameter_is_not_taken_for_infinity():
    y = [1, 2, 10**100, 3]
    fit = fit_lti(y, 2)
    # The two equations α₁y₂ + α₂y₁ = −y₃ and α₁y₃ + α₂y₂ = −y₄ have one solution.
    first = Fraction(y[3] * y[0] - y[2] * y[1], y[1] ** 2 - y[2] * y[0])
    assert fit.best.parameters == approx([float(first), float(-y[2] - first * y[1])], rel=1e-7)


def test_a_parameter_that_is_zero_is_given_as_zero():
    # At each maximum of the cost, 1 + α₁z + α₂z² mirrors a factor of (z² + 2)(z − 3).
    fit = fit_lti([-6, 2, -3, 1], 2)
    assert fit.evidence == "proved"
    assert [0, 2] in [point.parameters.tolist() for point in fit.points]


@pytest.mark.parametrize(
    ("fit", "order"), [(fit_lti, (1,)), (fit_lti, (2,)), (fit_arma, (1, 0)), (fit_arma, (1, 1))]
)
def test_a_cost_that_underflows_is_not_proved_to_be_zero(fit, order):
    modes = [2**k + (-3) ** k * (order == (2,)) for k in range(6)]
    y = [Fraction(10**40 * mode + each, 10**170) for mode, each in zip(modes, NOISE, strict=False)]
    assert fit(y, *order).evidence == "numerical"
    with pytest.raises(InconclusiveError, match="range of doubles"):
        fit(y, *order, prove=True)


def test_a_parameter_that_overflows_is_not_proved_to_be_infinite():
    y = [1e-250, 1e-250, 1e100]
    assert fit_arma(y, 1, 0).evidence == "numerical"
    with pytest.raises(InconclusiveError, match="range of doubles"):
        fit_arma(y, 1, 0, prove=True)


@pytest.mark.parametrize("value", ["no", "", 2, [False]])
@pytest.mark.parametrize(
    ("function", "order", "option"),
    [
        (fit_arma, (1, 1), "prove"),
        (fit_arma, (1, 1), "remove_mean"),
        (fit_lti, (1,), "prove"),
        (fit_lti, (1,), "remove_mean"),
        (lti_problem, (1,), "compact"),
    ],
)
def test_a_flag_is_true_or_false(function, order, option, value):
    with pytest.raises(InputError, match=f"{option} must be True"):
        function(NOISE, *order, **{option: value})
