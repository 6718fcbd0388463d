"""Sweeps of families whose branches are known in closed form."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from examples.plate import plate_matrices
from rmeptk import RMEP, InputError, OutOfTimeError, RMEPWarning, System, sweep
from rmeptk.drivers.sweeps import stretch
from tests.deadlines import run_out_of_time
from tests.problems import distance


def hidden(branches, seed=0):
    """A family of dense pencils whose eigenvalues are `branches(w)`, but for rounding."""
    size = len(branches(0.5))
    P, Q = np.linalg.qr(np.random.default_rng(seed).standard_normal((2, size, size)))[0]
    return lambda w: RMEP.linear(P @ np.diag(branches(w)) @ Q, -P @ Q)


def in_columns(curves, expected):
    """Whether each column is one column of the (S, B) `expected` at every step."""
    return distance(curves.eigenvalues[:, :, 0].T, np.transpose(expected)) < 1e-9


def kinds(curves):
    return [(event.step, event.kind) for event in curves.events]


@pytest.mark.parametrize("steps", [9, 10, 25, 26, 27, 101])
@pytest.mark.parametrize(
    "build", [hidden, lambda f: lambda w: RMEP.linear(np.diag(f(w)), -np.eye(3))]
)
def test_columns_go_through_a_crossing_on_or_between_the_steps(build, steps):
    def branches(w):
        return [w, 1 - w, 3 + w * w]

    values = np.linspace(0, 1, steps)
    curves = sweep(build(branches), values)
    assert in_columns(curves, [branches(w) for w in values])
    assert kinds(curves) == [(steps // 2, "cross")]
    assert curves.complete.all() and curves.enclosed.all()


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.integers(30, 60))
def test_smooth_branches_are_followed_or_said_to_meet(seed, steps):
    heights, rates, phases = np.random.default_rng(seed).uniform(-3, 3, (3, 5))
    values = np.linspace(0, 2, steps)

    def branches(w):
        return heights / 3 + np.sin(rates * w + phases)

    curves = sweep(hidden(branches, seed), values)
    expected = np.array([branches(w) for w in values])
    assert in_columns(curves, expected) or "meet" in dict(kinds(curves)).values()
    for found, radii, true in zip(curves.eigenvalues, curves.radii, expected, strict=True):
        assert distance(found, true[:, None]) < 1e-9
        assert radii.max() < 1e-8


@pytest.mark.parametrize("gap", [0.2, 0.02, 0.005])
def test_branches_that_avoid_each_other_stay_apart(gap):
    values = np.linspace(-1, 1, 40)
    curves = sweep(lambda w: RMEP.linear([[w, gap], [gap, -w]], -np.eye(2)), values)
    assert in_columns(curves, np.outer(np.hypot(values, gap), [-1, 1]))


def test_the_discs_hold_the_exact_eigenvalues():
    curves = sweep(lambda w: RMEP({0: [[-w * w]], 2: [[9]]}), range(1, 30))
    true = np.outer(np.arange(1, 30), [-1, 1]).astype(np.longdouble) / 3
    assert np.all(np.abs(curves.eigenvalues[:, :, 0] - true) <= curves.radii[:, :, 0])


def test_a_cutoff_is_a_meeting():
    curves = sweep(lambda w: RMEP({0: [[-w]], 2: [[1]]}), np.linspace(-1, 1, 30))
    assert kinds(curves) == [(15, "meet")]


def test_a_branch_through_infinity():
    def build(w):
        return RMEP.linear(np.diag([1, 2]), -np.diag([w, 1]))

    values = np.linspace(-0.3, 0.3, 10)
    between = sweep(build, values)
    assert in_columns(between, [[1 / w, 2] for w in values])
    assert kinds(between) == [(5, "pole")]
    at_zero = sweep(build, np.arange(-3, 4) / 10)
    assert np.isnan(at_zero.eigenvalues[:, :, 0]).sum(axis=1).tolist() == [0, 0, 0, 1, 0, 0, 0]
    assert kinds(at_zero) == [(3, "leave"), (4, "enter")]
    assert at_zero.complete.all()


@pytest.mark.parametrize("is_proved", [True, False])
def test_a_branch_that_the_first_step_lacks_is_found(is_proved, monkeypatch):
    if not is_proved:
        monkeypatch.setattr(stretch, "_PROOF_PER_SOLUTION", 0)
        monkeypatch.setattr(stretch, "_LEAST_PROOF", 0)
    P = np.array([[2, 1, 1], [1, 3, 2], [1, 1, 4]])  # hides the infinite eigenvalue from the bound
    curves = sweep(lambda w: RMEP.linear(P @ np.diag([1, 2, 1]) @ P, -P * [w, 1, 0] @ P), range(6))
    assert curves.enclosed.sum(axis=1).tolist() == [1, 2, 2, 2, 2, 2]
    assert curves.complete[1:].all() == is_proved


def test_multiple_eigenvalues_that_move_or_stand_still():
    def branches(w):
        return [0, 0, w + 1, w + 1, -w - 1]

    values = np.linspace(0, 1, 15)
    curves = sweep(lambda w: RMEP.linear(np.diag(branches(w)), -np.eye(5)), values)
    assert in_columns(curves, [branches(w) for w in values])
    assert not curves.events
    assert curves.complete.all() and curves.enclosed.all()


def test_a_system_with_complex_values_swaps_its_branches_around_a_branch_point():
    values = np.exp(1j * np.linspace(0, 2 * np.pi, 40))
    curves = sweep(
        lambda w: System([{(0, 0): [[-w]], (2, 0): [[1]]}, [[[0]], [[2]], [[-1]]]]), values
    )
    root = np.exp(0.5j * np.linspace(0, 2 * np.pi, 40))
    assert in_columns(curves, np.outer(root, [-1, 1]))
    assert curves.eigenvalues[:, :, 1] == pytest.approx(2 * curves.eigenvalues[:, :, 0])


def test_the_plate_agrees_with_lapack_and_is_mostly_continued(monkeypatch):
    L0, L1, L2, M = plate_matrices(6)
    solution, calls = stretch.solution, []
    monkeypatch.setattr(stretch, "solution", lambda *given: calls.append(1) or solution(*given))
    values = np.linspace(0.5, 4, 72)
    curves = sweep(lambda w: RMEP({0: L0 - w * w * M, 1: L1, 2: L2}), values)
    zero, one = np.zeros_like(M), np.eye(len(M))
    for w, found in zip(values, curves.eigenvalues, strict=True):
        pencil = np.block([[zero, one], [w * w * M - L0, -L1]]), np.block([[one, zero], [zero, L2]])
        assert distance(found, scipy.linalg.eigvals(*pencil)[:, None]) < 1e-8
    assert curves.complete.all()
    assert len(calls) < len(values) / 3


def test_a_bad_step_loses_no_other():
    def build(w):
        if w == 3:
            return "no problem"
        return RMEP.linear(
            np.diag([w, -w]) * (w != 20) / (w - 11) * (w - 11), -np.eye(2) * (w != 20)
        )

    with pytest.warns(RMEPWarning) as caught, np.errstate(all="ignore"):
        curves = sweep(build, range(1, 30))
    assert np.flatnonzero(~curves.solved).tolist() == [2, 10, 19]
    assert len(caught) == len(curves.warnings) == 3
    values = curves.values[curves.solved]
    assert curves.eigenvalues[curves.solved, :, 0] == pytest.approx(np.outer(values, [-1, 1]))
    assert not (curves.complete | curves.enclosed.any(axis=1))[~curves.solved].any()


def test_if_every_step_fails_the_error_is_raised():
    with pytest.raises(ZeroDivisionError):
        sweep(lambda w: 1 / 0, [1, 2])


@pytest.mark.parametrize("values", [[], [1, np.nan], "123", 5, [[1, 2]], None, ["1"]])
def test_values_that_are_no_list_of_numbers(values):
    with pytest.raises(InputError, match="value"):
        sweep(lambda w: RMEP.parse("x = 1"), values)


@pytest.mark.parametrize("last", [0, 5, 17])
def test_the_finished_steps_outlast_the_time_budget(last):
    def build(w):
        if w == last:
            run_out_of_time()
        return RMEP.linear([[w]], [[-1]])

    if not last:
        with pytest.raises(OutOfTimeError):
            sweep(build, range(30), time_budget=100)
        return
    with pytest.warns(RMEPWarning, match=f"ran out before {30 - last} of 30 steps"):
        curves = sweep(build, range(30), time_budget=100)
    assert curves.eigenvalues[:last, 0, 0].tolist() == list(range(last))
    assert curves.solved.sum() == last


def test_the_result_does_not_depend_on_who_does_the_work():
    build, values = hidden(lambda w: [w, 1 - w, np.sin(9 * w)]), np.linspace(0, 1, 40)
    alone = sweep(build, values)
    with ThreadPoolExecutor(2) as executor:
        shared = sweep(build, values, executor=executor)
    for other in (shared, sweep(build, values, workers=2)):
        assert np.array_equal(other.eigenvalues, alone.eigenvalues)
        assert other.events == alone.events


def twisted(seed):
    """Pencils far from normal whose matrices are not linear in w, and their quadratic branches."""
    rng = np.random.default_rng(seed)
    C, (U, V) = rng.integers(-2, 3, (3, 5)), rng.integers(-2, 3, (2, 2, 5, 5))

    def branches(w):
        return C[0] + w * C[1] + w * w * C[2]

    def build(w):
        P, Q = np.eye(5) + np.triu(U[0] + w * U[1], 1), np.eye(5) + np.tril(V[0] + w * V[1], -1)
        return RMEP.linear(P @ np.diag(branches(w)) @ Q, -P @ Q)

    return build, branches


@pytest.mark.parametrize("seed", range(22, 38))
def test_a_column_changes_its_branch_only_where_it_is_said_to_meet(seed):
    build, branches = twisted(seed)
    values = np.arange(-8, 9) / 4 + 1 / 128
    curves = sweep(build, values)
    true = np.array([branches(w) for w in values])
    # From the second value on: the step that leads there has no past to be checked by.
    errors = np.abs(curves.eigenvalues - true[:, None])[1:].max(axis=0).min(axis=1)
    doubted = {column for e in curves.events if e.kind == "meet" for column in e.branches}
    assert set(np.flatnonzero(errors > 1e-6)) <= doubted


def test_a_point_that_rests_on_a_probable_count_is_not_called_enclosed(monkeypatch):
    monkeypatch.setattr("rmeptk.exact.counting.SMALL_WORK", 0)

    def build(w):
        return RMEP.parse(f"(x - {w})^2*(x - 5) = 0; y = x^2")

    curves = sweep(build, [1, 2])
    assert distance(curves.eigenvalues[1], [[2, 4], [2, 4], [5, 25]]) < 1e-9
    assert np.array_equal(curves.enclosed, curves.eigenvalues[:, :, 0].real > 4)
    assert sweep(build, [1, 2], prove=True).enclosed.all()


def test_no_part_of_an_absent_point_is_a_number():
    absent = sweep(lambda w: RMEP.linear([[1]], [[w]]), [1, 0, -1]).eigenvalues[1]
    assert np.isnan(absent.real).all() and np.isnan(absent.imag).all()
