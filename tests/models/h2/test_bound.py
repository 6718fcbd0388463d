"""The lower bound, the orders that are too high to list, and discrete time."""

import copy
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import linalg, optimize, signal

import rmeptk
from benchmarks.problems import damped_modes, rod
from rmeptk import InputError, OutOfTimeError
from rmeptk.models import reduce_h2
from rmeptk.models.h2 import listing, reduce, search, systems
from rmeptk.models.h2.bound import bound_error
from rmeptk.models.h2.realization import realize
from rmeptk.models.h2.systems import from_state_space
from rmeptk.models.h2.transfer import stable_plant, transfer_function
from tests.models.h2.local import descent, least_error, random_system


def is_closed(reduction):
    return (1 - 1e-6) * reduction.best.error <= reduction.lower_bound <= reduction.best.error


def state_space_error(system, model):
    (A, B, C), (Ar, Br, Cr, _) = system, signal.tf2ss(model.numerator, model.denominator)
    A, B, C = linalg.block_diag(A, Ar), np.vstack([B, Br]), np.hstack([C, -Cr])
    return np.sqrt((C @ linalg.solve_continuous_lyapunov(A, -B @ B.T) @ C.T).item())


@settings(max_examples=15, derandomize=True, deadline=None)
@given(
    st.sampled_from([(2, 1), (6, 1), (3, 2), (5, 2), (4, 3)]),
    st.integers(0, 10**6),
    st.sampled_from([5, 50, 5000]),
)
def test_the_bound_is_below_the_least_error_of_the_whole_list(sizes, seed, most_boxes):
    n, r = sizes
    b, a = random_system(n, seed)
    reduction = reduce_h2(b, a, r)
    assert reduction.evidence == "proved"
    least = reduction.best.error / reduction.norm
    # It is told of no model, so it has to find the least error itself.
    share = bound_error(realize(transfer_function(b, a)), r, 1.0, most_boxes).share
    assert share <= least
    assert most_boxes < 5000 or share >= least * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_without_a_list_the_bound_finds_the_best_model(monkeypatch, seed):
    b, a = random_system(8, seed)
    listed = reduce_h2(b, a, 2)
    monkeypatch.setattr(listing, "_DEFAULT_SIZE", 0)
    monkeypatch.setattr(reduce, "local_minima", lambda *_: [])
    reduction = reduce_h2(b, a, 2)
    assert (reduction.evidence, is_closed(reduction)) == ("numerical", True)
    assert reduction.best.denominator == approx(listed.best.denominator, rel=1e-15)
    assert (len(reduction.certificate.found), reduction.certificate.complete) == (0, False)
    assert reduce_h2(b, a, 2, prove=True).evidence == "proved"


def test_a_rod_of_order_80():
    reduction = rmeptk.reduce_h2(rod(80), 1)
    best = reduction.best
    assert (reduction.evidence, is_closed(reduction)) == ("proved", True)
    assert [*best.numerator, *best.denominator] == approx([3220.613, 1, 103.2127])
    assert best.error == approx(state_space_error(rod(80), best))


def test_damped_modes_where_irka_ends_in_a_worse_model():
    reduction = reduce_h2(damped_modes(24), 2)
    assert is_closed(reduction)
    assert reduction.best.denominator == approx([1, 58.141, 123.032], rel=1e-5)
    assert reduction.best.error == approx(2.690851)
    assert reduction.models[1].error > 1.2 * reduction.best.error
    assert "by more than 1e-6 of this error (proved)" in str(reduction)


@pytest.mark.parametrize(("n", "r"), [(17, 4), pytest.param(12, 5, marks=pytest.mark.slow)])
def test_no_descent_gets_below_the_bound_at_a_higher_order(n, r):
    (b, a), rng = random_system(n, 0), np.random.default_rng(0)
    reduction = reduce_h2(b, a, r)
    assert is_closed(reduction)
    assert reduction.best.error == approx(least_error(b, a, reduction.best.denominator))
    assert min(descent(b, a, r, rng) for _ in range(2)) >= reduction.lower_bound


def test_poles_of_very_different_sizes():
    # Modes so far apart are nearly orthogonal, so the best model keeps the two strongest.
    rates = 10.0 ** np.arange(-12, 13, 6)
    system = np.diag(-rates), np.sqrt(2 * rates), [5, 1, 2, 1, 4]
    realization = realize(transfer_function(*from_state_space(*system)))
    share = bound_error(realization, 2, 1.0, 5000).share
    assert share == approx(np.sqrt(6 / 47), rel=1e-2)


def test_an_unfinished_bound_gives_its_gap(monkeypatch):
    monkeypatch.setattr(reduce, "MAX_BOXES", 150)
    reduction = reduce_h2(damped_modes(24), 2)
    stated = float(re.search(r"a gap of (.*)% of this error is left", str(reduction))[1]) / 100
    assert 1e-6 < 1 - reduction.lower_bound / reduction.best.error <= stated < 1


def test_an_order_too_high_to_bound_gets_a_local_optimum():
    reduction = reduce_h2(damped_modes(10), 10)
    assert (reduction.lower_bound, "better model may exist" in str(reduction)) == (None, True)
    assert reduction.best.error == approx(state_space_error(damped_modes(10), reduction.best))


def test_coefficients_outside_the_range_of_doubles_do_no_harm():
    A, B, C = rod(12)
    slow, fast = reduce_h2((A, B, C), 1), reduce_h2((A * 2.0**100, B, C), 1)
    assert (fast.denominator[-1], "exact values" in fast.notes[-1]) == (np.inf, True)
    assert fast.best.poles == approx(slow.best.poles * 2.0**100, rel=1e-15)


def test_a_stable_mode_that_the_input_misses_is_divided_out():
    reduction = reduce_h2((np.diag([-1, -2, -3]), [1, 0, 1], [1, 1, 1]), 1)
    assert reduction.best.error == reduce_h2([2, 4], [1, 4, 3], 1).best.error
    assert "from 3 to 2" in reduction.notes[0]


def test_order_one_has_its_enclosures_and_can_be_copied():
    reduction = reduce_h2([2, 1, 4], [1, 6, 11, 6], 1)
    for each in (copy.deepcopy(reduction), reduction):
        assert (each.certificate.complete, each.certificate.found.total) == (True, 5)


def impulse_response(b, a):
    return signal.lfilter(np.r_[np.zeros(len(a) - len(b)), b], a, np.eye(1, 3000)[0])


def least_discrete_error(response, reflections):
    """That of the best model with the denominator that has these reflection coefficients."""
    a = np.ones(1)
    for k in reflections:
        a = np.r_[a, 0] + k * np.r_[0, a[::-1]]
    basis = np.array([impulse_response(row, a) for row in np.eye(len(a))]).T
    return np.linalg.norm(basis @ np.linalg.lstsq(basis, response)[0] - response)


@pytest.mark.parametrize(
    ("b", "a", "r"),
    [
        ([1, 0.5], [1, -0.7, 0.1], 1),
        ([1, -0.3, 0.8], np.poly([0.9, -0.8, 0.5j, -0.5j]), 2),
        ([2, 1, 0, 3], np.poly([0.7, -0.6, 0.1]), 1),  # a feedthrough
        (signal.firwin(21, 0.2), np.eye(21)[0], 2),
        (*signal.butter(5, 0.3), 3),
    ],
)
def test_discrete_time_against_least_squares_on_the_impulse_response(b, a, r):
    reduction, response = reduce_h2(b, a, r, discrete=True), impulse_response(b, a)
    assert (reduction.discrete, is_closed(reduction)) == (True, True)
    assert reduction.norm == approx(np.linalg.norm(response))
    for model in reduction.models:
        reduced = impulse_response(model.numerator, model.denominator)
        assert model.error == approx(np.linalg.norm(response - reduced))
        assert max(abs(model.poles)) < 1
    ends = [
        optimize.minimize(lambda x: least_discrete_error(response, np.tanh(x)), start).fun
        for start in np.random.default_rng(0).normal(size=(5, r))
    ]
    assert min(ends) == approx(reduction.best.error)


def test_the_start_in_discrete_time_is_the_discrete_balanced_truncation():
    b, a = [1, -0.3, 0.8], np.poly([0.9, -0.8, 0.5j, -0.5j])
    A, B, C, _ = signal.tf2ss(b, a)
    P, Q = (linalg.solve_discrete_lyapunov(X, Y @ Y.T) for X, Y in ((A, B), (A.T, C.T)))
    values, T = np.linalg.eig(P @ Q)
    kept = np.argsort(-values)[:3]
    expected = np.poly(np.linalg.inv(T)[kept] @ A @ T[:, kept])
    system = realize(stable_plant(transfer_function(b, a), True, 3).continuous)
    poles = search._truncated_poles(system, 3, True) * 2.0**system.exponent
    assert np.poly((1 + poles) / (1 - poles)) == approx(expected)


def test_a_coefficient_that_is_zero_in_discrete_time():
    # The best model of 1/z + 0.1/z³ is 1/z: a pole p gains (1 − p²)(1 + 0.1p²)² ≤ 1.
    best = reduce_h2([10, 0, 1], [10, 0, 0, 0], 1, discrete=True).best
    assert ([*best.numerator, *best.denominator], best.error) == ([1, 1, 0], approx(0.1))


def test_systems_that_tell_of_discrete_time():
    b, a = [1, 0.5], [1, -0.75, 0.125]
    expected = reduce_h2(b, a, 1, discrete=True).best.error
    sampled = signal.dlti(b, a, dt=0.1)
    for system in (sampled, sampled.to_ss(), sampled.to_zpk(), "(z + 1/2) / (z^2 - 0.75z + 1/8)"):
        assert reduce_h2(system, 1).best.error == approx(expected, rel=1e-14)
    assert reduce_h2(signal.tf2ss(b, a), 1, discrete=True).best.error == expected
    control = pytest.importorskip("control")
    for dt in (True, 0.1):
        system = control.tf(b, a, dt)
        best = reduce_h2(system, 1).best
        model = control.tf(best.numerator, best.denominator, dt)
        assert best.error == expected == approx(control.norm(system - model, 2))


@pytest.mark.parametrize(
    ("arguments", "discrete", "message"),
    [
        (([1], [1, 0.5, -0.5], 1), True, "not stable.* z = -1\\."),
        (([1], [1, 0, 1], 1), True, "not stable.* z = 0 ± 1i"),
        (([1], [1, -2.5, 1], 1), True, "not stable.* z = 2\\."),
        (([1, 0, 0, 0], [1, 0, 0.25], 1), True, "not causal"),
        (([1], [1, -0.7, 0.1], 1), None, "say discrete=True"),
        ((signal.lti([1], [1, 3, 2]), 1), True, "is in continuous time"),
        ((signal.dlti([1], [1, 0, 0.25]), 1), False, "is in discrete time"),
        (([1], [1, 3, 2], 1), 0.1, "True, False or None"),
    ],
)
def test_refusals_in_discrete_time(arguments, discrete, message):
    with pytest.raises(InputError, match=message):
        reduce_h2(*arguments, discrete=discrete)


def test_the_conversion_of_matrices_ends_with_the_budget_and_its_grace(monkeypatch):
    system = np.diag([-1.0, -2, -3]), [1, 2, 3], [1, 1, 1]
    assert list(reduce_h2(system, 1, time_budget=1e-9).numerator) == [6, 22, 18]
    monkeypatch.setattr(systems, "_GRACE_SECONDS", 1e-9)
    with pytest.raises(OutOfTimeError, match="time budget"):
        reduce_h2(system, 1, time_budget=1e-9)


@pytest.mark.parametrize(
    "system",
    ["1 / (s^2 + 3 s + 2)", signal.lti([], [-1, -2], 1), ([[0, 1], [-2, -3]], [0, 1], ["1/1", 0])],
)
def test_every_form_of_a_system_is_read_however_short_the_budget(system):
    assert list(reduce_h2(system, 1, time_budget=1e-9).denominator) == [1, 3, 2]
