from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import sympy
from flint import arb, ctx, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import signal

from rmeptk import InconclusiveError, InputError, TooLargeError
from rmeptk.models import reduce_h2
from rmeptk.models.h2 import listing, routh, selection
from tests.deadlines import run_out_of_time
from tests.models.h2.local import (
    descent,
    irka,
    least_error,
    lyapunov_error,
    random_system,
    truncated_poles,
)

TWO_MODES = [7, 1, 25, 30], [1, 2.2, 50.4, 11.8, 49]


def errors_of(reduction):
    return [model.error for model in reduction.models]


def check(reduction, b, a):
    """Each model is stable, has its error, and has Hermite's data at its mirrored poles."""
    assert reduction.norm == approx(lyapunov_error(b, a, [0], [1, 1]), rel=1e-8)
    assert reduction.best is reduction.models[0]
    assert all(x <= y for x, y in pairwise(errors_of(reduction)))
    for model in reduction.models:
        top, below = model.numerator, model.denominator
        assert model.poles.real.max() < 0
        assert model.error == approx(lyapunov_error(b, a, top, below), rel=1e-7)
        difference = np.polysub(np.polymul(b, below), np.polymul(a, top))
        size = np.polyadd(np.polymul(np.abs(b), below), np.polymul(a, np.abs(top)))
        for m in (0, 1):
            value = np.polyval(np.polyder(difference, m), -model.poles)
            assert np.all(abs(value) < 1e-10 * np.polyval(np.polyder(size, m), abs(model.poles)))


@pytest.mark.parametrize(
    ("n", "r"), [(2, 1), (9, 1), (3, 2), (8, 2), (4, 3), pytest.param(5, 4, marks=pytest.mark.slow)]
)
def test_no_local_method_finds_another_model_or_a_better_one(n, r):
    b, a = random_system(n, n + r)
    reduction, rng = reduce_h2(b, a, r), np.random.default_rng(0)
    assert (reduction.evidence, reduction.notes) == ("proved", ())
    check(reduction, b, a)
    starts = (-np.roots(random_system(r, seed)[1]) * rng.lognormal() for seed in range(12))
    ends = [end for shifts in starts if (end := irka(b, a, shifts))]
    for _, below in ends:
        assert any(below == approx(model.denominator, rel=1e-5) for model in reduction.models)
    errors = [lyapunov_error(b, a, *end) for end in ends]
    errors += [descent(b, a, r, rng) for _ in range(24 // r**2)]
    assert min(errors) == approx(reduction.best.error, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "r", "seed"), [(20, 2, 0), (14, 2, 1), (8, 3, 2), (30, 1, 3)])
def test_many_starts_on_larger_systems(n, r, seed):
    b, a = random_system(n, seed)
    reduction, rng = reduce_h2(b, a, r), np.random.default_rng(0)
    assert reduction.evidence == "proved"
    least = min(descent(b, a, r, rng) for _ in range(100))
    assert least == approx(reduction.best.error, rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_order_one_against_the_real_roots_of_a_polynomial(seed):
    # The model 2σG(σ)/(s + σ) is stationary where G(σ) + 2σG′(σ) = 0.
    s, (b, a) = sympy.Symbol("s"), random_system(6, seed)
    top, below = (sympy.Poly(list(map(sympy.Rational, each)), s) for each in (b, a))
    condition = top * below + 2 * s * (top.diff() * below - top * below.diff())
    expected = [float(root) for root in condition.real_roots() if root > 0]
    found = sorted(model.denominator[1] for model in reduce_h2(b, a, 1).models)
    assert found == approx(expected, rel=1e-14)


def test_irka_from_the_balanced_truncation_ends_in_a_worse_model():
    reduction = reduce_h2(*TWO_MODES, 2)
    top, below = irka(*TWO_MODES, -truncated_poles(*TWO_MODES, 2))
    assert below == approx(reduction.models[1].denominator)
    assert lyapunov_error(*TWO_MODES, top, below) > 2.8 * reduction.best.error
    check(reduction, *TWO_MODES)


@pytest.mark.parametrize(
    ("b", "a", "r"),
    [
        ([1, 0], [1, 3, 2], 1),  # â = s is an eigenvalue
        ([1, 0, 0, 0], [1, 2, 3, 2, 1], 2),  # â = s², and repeated poles
        ([1, 0, 2], [1, 3, 5, 4, 1], 2),  # â = s² + 2
        ([1, 0, 3, 0, 1], [1, 4, 8, 9, 5, 1], 2),  # â = s² + (3 ± √5)/2
        ([1, 0, 2, 0], [1, 3, 5, 4, 1], 3),
        ([1], [1, 5, 10, 10, 5, 1], 3),  # a curve of unstable eigenvalues
        pytest.param([1, 3], [1, 4, 8, 10, 8, 4, 1], 3, marks=pytest.mark.slow),  # a repeated pair
        ([1, -2, 1], [1, 6, 11, 6], 1),  # b̂ = 0 at â = s + 1
        ([10000, 5000], [1, 5000, 25], 1),
    ],
)
def test_structured_systems_are_proved(b, a, r):
    reduction, rng = reduce_h2(b, a, r, prove=True), np.random.default_rng(0)
    assert (reduction.evidence, reduction.notes) == ("proved", ())
    check(reduction, b, a)
    least = min(descent(b, a, r, rng) for _ in range(2))
    assert least > reduction.best.error * (1 - 1e-7)


@pytest.mark.parametrize(("gain", "rate"), [(10**100, 1), (1, 10**9), (Fraction(1, 10**50), 3)])
def test_units_change_nothing(gain, rate):
    b, a = (list(map(Fraction, each)) for each in TWO_MODES)
    top = [gain * each * rate ** (i + 1) for i, each in enumerate(b)]
    scaled = reduce_h2(top, [each * rate**i for i, each in enumerate(a)], 2)
    expected = np.multiply(errors_of(reduce_h2(b, a, 2)), float(gain) * rate**0.5)
    assert (scaled.evidence, errors_of(scaled)) == ("proved", approx(expected, rel=1e-14, abs=0))


def test_a_tiny_error_has_all_its_digits():
    # G = 1/(s + 1) + ε/(s + 3). To first order the error is the part of ε/(s + 3) orthogonal to
    # 1/(s + 1) and its square, whose norm is ε·((3 − 1)/(3 + 1))²/√6.
    tiny = Fraction(1, 10**60)
    reduction = reduce_h2([1 + tiny, 3 + tiny], [1, 4, 3], 1)
    assert reduction.evidence == "proved"
    assert reduction.best.error == approx(1e-60 / 4 / 6**0.5, rel=1e-15, abs=0)
    assert "nearly cancel at s = -3" in reduction.notes[0]


@pytest.mark.parametrize("sign", [0, 1, -1])
def test_the_best_of_two_models_whose_errors_round_alike(sign):
    # G(s) = G(1/s)/s if the sign is 0, which swaps the modes at 2 and 1/2 and keeps every error.
    reduction = reduce_h2([1 + Fraction(sign, 10**70), 0, 0, 1], [4, "0.5", "17.01", "0.5", 4], 2)
    assert reduction.models[0].error == reduction.models[1].error
    assert any("same error" in note for note in reduction.notes) == (sign == 0)
    if sign:
        assert (abs(reduction.best.poles[0]) > 1) == (sign > 0)


def test_the_callers_precision_changes_nothing():
    with ctx.workprec(3):
        coarse = reduce_h2(*TWO_MODES, 2)
    usual = reduce_h2(*TWO_MODES, 2)
    assert (errors_of(coarse), coarse.norm) == (errors_of(usual), usual.norm)
    assert coarse.denominator.tolist() == TWO_MODES[1]


def test_a_missing_eigenvalue_or_an_undecided_one_costs_the_proof(monkeypatch):
    certify = listing.certify

    def without_one(problem, options):
        certificate = certify(problem, options=options)
        kept = np.arange(len(certificate.found)) != certificate.found.paired.argmax()
        return replace(certificate, found=certificate.found[kept])

    with monkeypatch.context() as patch:
        patch.setattr(listing, "certify", without_one)
        reduction = reduce_h2(*TWO_MODES, 2)
    assert (reduction.evidence, "may be missing" in reduction.notes[0]) == ("numerical", True)
    monkeypatch.setattr(selection, "_is_on_the_axis", lambda *_: False)
    reduction = reduce_h2([1, 0, 2], [1, 3, 5, 4, 1], 2)
    assert (reduction.evidence, "Left out: 1 eig" in reduction.notes[0]) == ("numerical", True)


def test_the_models_are_not_lost_when_time_runs_out_after_the_search(monkeypatch):
    certify = listing.certify

    def late(problem, options):
        certificate = certify(problem, options=options)
        run_out_of_time()
        return certificate

    expected = errors_of(reduce_h2(*TWO_MODES, 2))
    monkeypatch.setattr(listing, "certify", late)
    assert errors_of(reduce_h2(*TWO_MODES, 2, time_budget=100)) == expected


@pytest.mark.parametrize(
    ("n", "r", "seed"), [(7, 1, 0), (8, 2, 0), (9, 3, 1), (10, 4, 2), (12, 5, 3)]
)
def test_no_budget_is_too_short_to_match_truncation_and_irka(n, r, seed):
    b, a = random_system(n, seed)
    reduction, poles = reduce_h2(b, a, r, time_budget=1e-9), truncated_poles(b, a, r)
    assert (reduction.evidence, reduction.lower_bound) == ("numerical", None)
    assert "a better model may exist" in reduction.notes[-1]
    rivals = [least_error(b, a, np.poly(poles).real)]
    if end := irka(b, a, -poles):
        rivals.append(lyapunov_error(b, a, *end))
    assert reduction.best.error <= min(rivals) * (1 + 1e-7)
    check(reduction, b, a)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(-4, 1), st.integers(0, 3)), min_size=1, max_size=4))
def test_the_routh_table_against_planted_poles(poles):
    a = np.poly([complex(x, y * sign) for x, y in poles for sign in (1, -1)[: 1 + bool(y)]]).real
    is_stable, exact = all(x < 0 for x, _ in poles), [fmpq(int(each)) for each in a]
    assert routh.is_stable(exact) is is_stable
    assert routh.is_stable([arb(each, 1e-9) for each in a]) in (is_stable, None)
    if is_stable:
        norm = float(routh.squared_norm(exact[1:], exact))
        assert norm == approx(lyapunov_error(a[1:], a, [0], [1, 1]) ** 2)


def test_scipys_systems_in_every_form():
    system = signal.lti([-4], [-1, -2 + 3j, -2 - 3j, -5], 2)
    expected = errors_of(reduce_h2([2, 8], [1, 10, 42, 98, 65], 2))
    assert errors_of(reduce_h2(system, 2)) == errors_of(reduce_h2(system.to_tf(), order=2))
    assert errors_of(reduce_h2(system, 2)) == errors_of(reduce_h2(system.to_ss(), 2)) == expected


def test_python_controls_systems():
    control = pytest.importorskip("control")
    system, expected = control.tf(*TWO_MODES), errors_of(reduce_h2(*TWO_MODES, 2))
    reduction = reduce_h2(system, 2)
    assert errors_of(reduction) == expected
    assert errors_of(reduce_h2(control.ss(system), 2)) == approx(expected)
    model = control.tf(reduction.best.numerator, reduction.best.denominator)
    assert control.norm(system - model, 2) == approx(reduction.best.error)
    for other, message in [
        (control.rss(3, 2, 1), "one input and one output"),
        (control.frd(system, [1, 2]), "no transfer function"),
    ]:
        with pytest.raises(InputError, match=message):
            reduce_h2(other, 1)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1], [1, 1, -2], 1), InputError, "not stable.* pole at s = 1\\."),
        (([1], [1, 1, 4, 4], 1), InputError, "not stable.* s = 0 ± 2i"),
        (([1], [1, 1, 0], 1), InputError, "not stable.* s = 0\\."),
        (([1, 2, 3], [1, 3, 2], 1), InputError, "not strictly proper"),
        (([1, 2], [1, 6, 11, 6], 2), InputError, "cancels a zero at s = -2, .* only 2"),
        (([1, -1], [1, 2, -1, -2], 1), InputError, "not stable.* s = 1\\."),
        ((*TWO_MODES, 4), InputError, "order 4 is too high"),
        ((*TWO_MODES, 0), InputError, "positive integer"),
        (TWO_MODES, InputError, "and the order"),
        (("a system", 2), InputError, "scipy.signal"),
        ((signal.lti(*TWO_MODES),), InputError, "order must be"),
        ((signal.lti(*TWO_MODES), [1], 2), InputError, "its own denominator"),
        ((signal.lti([[1], [2]], [1, 3, 2]), 1), InputError, "one input and one output"),
        ((signal.lti([], [-1 + 1j, -2], 1), 1), InputError, "conjugate pairs"),
        ((signal.lti(-np.eye(2), [[1], [1]], [[1, 0]], 0), 1), InputError, "cancels a zero"),
        ((signal.lti(-np.eye(2), [[1], [1]], [[1, 0]], 1), 1), InputError, "not strictly proper"),
        ((*random_system(40, 0), 31), TooLargeError, "too high: the limit is 30"),
        (([1], [1] * 300, 1), TooLargeError, "order 299, and the limit is 200"),
        (([Fraction(1, 10**400)], [1, 3, 2], 1), InconclusiveError, "range of doubles"),
    ],
)
def test_refusals_name_their_cause(arguments, error, message):
    with pytest.raises(error, match=message):
        reduce_h2(*arguments)


def test_numpys_poly1d_is_a_list_of_coefficients():
    reduction = reduce_h2(np.poly1d([1, 5]), np.poly1d([-1, -2], r=True), 1)
    assert (reduction.numerator.tolist(), reduction.denominator.tolist()) == ([1, 5], [1, 3, 2])
