"""The certificate of a fit is confirmed, and no forgery of it is."""

import json
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rmeptk import InputError, fit_arma, fit_lti
from rmeptk.checker import FALSE, HOLDS, NOT_RECHECKED, UNREADABLE
from rmeptk.io.certificates import write_certificate
from tests.checker.rechecking import recheck
from tests.cli.running import run
from tests.models.bounds.samples import SUNSPOTS, short_series

ORDERS = [(2,), (1, 2)]


def fitted(y, order, **options):
    return (fit_lti if len(order) == 1 else fit_arma)(y, *order, **options)


@cache
def honest(order):
    return json.loads(write_certificate(fitted(SUNSPOTS[:40], order, remove_mean=True)))


def forged(order, /, **changes):
    return recheck(honest(order) | changes)


def times(text, factor):
    return str(Fraction(text) * Fraction(factor))


@pytest.mark.parametrize("order", ORDERS)
def test_an_honest_certificate_holds(order):
    status, text = forged(order)
    assert status == HOLDS
    assert text.endswith("better than the file's by more than 1e-6 of its cost.")


@pytest.mark.parametrize("examples", [25, pytest.param(300, marks=pytest.mark.slow)])
def test_whatever_is_proved_is_confirmed(examples):
    @settings(max_examples=examples, derandomize=True, deadline=None, database=None)
    @given(short_series(), st.sampled_from([(1,), (2, 0), (0, 1), (2, 1), (1, 2)]))
    def check(y, order):
        assume(len(set(y)) > 1)
        fit = fitted(y, order)
        expected = HOLDS if "no model is better" in repr(fit) else NOT_RECHECKED
        assert recheck(write_certificate(fit)).status == expected

    check()


@pytest.mark.slow
def test_a_long_trend_is_confirmed_though_doubles_hardly_solve_its_boxes():
    y = 5 + 0.1 * np.arange(10_000) + np.random.default_rng(0).standard_normal(10_000)
    assert recheck(write_certificate(fit_lti(y, 2))).status == HOLDS


def test_a_model_on_the_boundary_is_confirmed():
    fit = fit_arma(np.diff(np.random.default_rng(0).standard_normal(14), 2), 0, 3)
    assert fit.chosen is fit.boundary
    document = json.loads(write_certificate(fit))
    assert recheck(document).status == HOLDS
    assert recheck(document | {"factor_degree": 1}).status == FALSE


@pytest.mark.parametrize("order", ORDERS)
def test_a_cover_with_a_box_removed_is_rejected(order):
    *others, tree = honest(order)["cover"]
    leaves = [place for place, letter in enumerate(tree) if letter == "."]
    for place in (leaves[0], leaves[len(leaves) // 2], leaves[-1]):
        status, text = forged(order, cover=[*others, tree[:place] + tree[place + 1 :]])
        assert status == FALSE
        assert "do not cover" in text
    assert forged(order, cover=others).status == UNREADABLE
    assert forged(order, cover=[*others, tree + "."]).status == FALSE
    assert "fails on box 1" in forged(order, cover=["."] * (len(others) + 1)).text


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("factor", [1.000001, 1.01])
def test_a_higher_bound_is_rejected(order, factor):
    higher = times(honest(order)["lower_bound"], factor)
    assert forged(order, lower_bound=higher).status == FALSE
    # Without the model to contradict it, a box must.
    status, text = forged(order, lower_bound=higher, parameters=None, cost=None)
    assert status == FALSE
    assert "fails on box" in text


@pytest.mark.parametrize("order", ORDERS)
def test_a_lower_cost_another_model_or_another_series_is_rejected(order):
    document = honest(order)
    first, *rest = document["parameters"]
    assert "costs more" in forged(order, cost=times(document["cost"], 1 - 1e-7)).text
    assert "costs more" in forged(order, parameters=[times(first, 0.99), *rest]).text
    assert forged(order, series=[times(each, 0.999) for each in document["series"]]).status == FALSE
    assert forged(order, remove_mean=False).status == FALSE


@pytest.mark.parametrize("order", ORDERS)
def test_a_wide_gap_is_not_called_best(order):
    status, text = forged(order, cost=times(honest(order)["cost"], 1.000001))
    assert status == NOT_RECHECKED
    assert "a gap of 0.0001" in text


def test_a_model_that_is_not_admissible_is_rejected():
    for parameters in (["-1", "0", "0"], ["0", "2.5", "1"], ["0", "1.6", "0.5"]):
        assert "not stable" in forged((1, 2), parameters=parameters, cost="1e99").text


def test_a_basis_that_hides_models_is_rejected():
    singular = [[row[0], row[0], row[2]] for row in honest((2,))["basis"]]
    assert "singular" in forged((2,), basis=singular).text
    (zero, scale), (lag, weight) = basis = honest((1, 2))["basis"]
    assert "does not span" in forged((1, 2), basis=[row[1:] for row in basis]).text
    assert "orthonormal" in forged((1, 2), basis=[[zero, scale], ["1e-99", weight]]).text
    assert "mixes" in forged((1, 2), basis=[[lag, scale], [lag, weight]]).text


@pytest.mark.parametrize(
    "changes",
    [
        {"version": 2},
        {"model": "AR"},
        {"order": [2, 2]},
        {"series": ["1", "nan", "3"]},
        {"series": ["1", "1/0", "3"]},
        {"lower_bound": "-1"},
        {"lower_bound": "0"},
        {"basis": None},
        {"cover": ["c..", ".", "."]},
        {"cover": ["a" * 999, ".", "."]},
        {"parameters": None},
        {"more": 1},
    ],
)
def test_a_malformed_file_is_unreadable(changes):
    assert forged((2,), **changes).status == UNREADABLE


def test_a_fit_without_a_bound_has_no_certificate():
    with pytest.raises(InputError, match="no lower bound"):
        write_certificate(fit_lti([8, 5, 2, 1, 1], 1, prove=False))


@pytest.mark.parametrize("command", ["arma", "lti"])
def test_the_commands_write_one(command, tmp_path):
    series, file = tmp_path / "series.txt", tmp_path / "proof.json"
    series.write_text("\n".join(map(str, SUNSPOTS[:40])))
    result = run(command, series, "--remove-mean", "--certificate", file, "--json").json
    assert 0 < result["gap"] <= 1e-6
    assert result["lower_bound"] == float(json.loads(file.read_text())["lower_bound"])
    assert run("recheck", file).status == HOLDS
    assert "--no-prove" in run(command, series, "--no-prove", "--certificate", file).err
    assert run(command, series, "--certificate", series).status == 2
