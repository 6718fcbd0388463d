"""`lowest` against the whole spectrum, closed forms, and published values."""

import warnings

import numpy as np
import pytest

import rmeptk
from examples.mathieu import mathieu_system
from rmeptk import InconclusiveError, InputError, RMEPWarning, System, TooLargeError, lowest
from rmeptk.drivers.modes.by_index import modes_by_index
from rmeptk.numeric.modes.lattice import Walk
from tests.deadlines import run_out_of_time
from tests.modes.samples import cases, levels, random_system, rectangle, second_difference
from tests.properties.effort import for_all


def assert_are_lowest(modes, system, count):
    """Against all eigenvalues, from the operator determinants."""
    whole = rmeptk.solve(system).eigenvalues
    moduli = np.sort(np.abs(whole[:, modes.parameter]))
    assert np.abs(modes.eigenvalues[:, modes.parameter]) == pytest.approx(moduli[:count], rel=1e-7)
    gaps = np.abs(modes.eigenvalues[:, None] - whole).max(axis=2)
    assert len(set(gaps.argmin(axis=1))) == count
    assert np.all(gaps.min(axis=1) <= 1e-7 * np.abs(modes.eigenvalues).max(axis=1))
    if modes.complete and count < len(whole):
        assert moduli[count] > moduli[count - 1] * (1 + 1e-13)
    for equation, factor in zip(system.equations, modes.factors, strict=True):
        residuals = equation(modes.eigenvalues) @ factor[:, :, None]
        assert np.linalg.norm(factor, axis=1) == pytest.approx(1)
        assert np.abs(residuals).max() < 1e-9 * max(1, np.abs(modes.eigenvalues).max())


@for_all(cases(), quick=40)
def test_agrees_with_the_whole_spectrum(case):
    _, system, count, parameter = case
    with warnings.catch_warnings(action="ignore", category=RMEPWarning):
        modes = lowest(system, count, parameter)
    assert_are_lowest(modes, system, count)
    assert modes.complete == (not modes.tied)
    assert modes.evidence == ("proved" if modes.complete else "numerical")


@for_all(cases(), quick=60)
def test_the_search_by_index_is_right_or_gives_up(case):
    kind, system, count, parameter = case
    is_ordered = kind in ("ordered", "both signs", "complex") and parameter == system.k - 1
    try:
        modes = modes_by_index(system, count, parameter)
    except InconclusiveError:
        assert not is_ordered
        return
    assert_are_lowest(modes, system, count)
    assert modes.complete or not is_ordered
    if kind == "not Hermitian" and system.n > system.k:
        assert not modes.complete


@pytest.mark.parametrize("shift", [0, 0.3, 3.9, 7.9, 9])
def test_least_modulus_on_both_sides_of_zero(shift):
    m, n, count = 60, 53, 25
    values = levels(m)[:, None] + levels(n) - shift
    order = np.argsort(np.abs(values), axis=None)[:count]
    modes = lowest(rectangle(m, n, shift), count)
    assert modes.complete and modes.evidence == "proved"
    assert np.all(np.abs(modes.eigenvalues[:, 1] - values.flat[order]) < modes.radii[:, 1] + 1e-14)
    indices = np.column_stack(np.unravel_index(order, (m, n)))
    is_from_top = 2 * indices[0] > np.array([m, n])
    assert np.array_equal(modes.indices, np.where(is_from_top, [m - 1, n - 1] - indices, indices))


@pytest.mark.parametrize("factors", [(-1, 1, 1, 1), (1, -1, -1, 1), (1e-9, -1e12, 1e7, -1e-20)])
def test_signs_and_scales_change_nothing(factors):
    system = random_system("ordered", (60, 50), 1)
    units = np.array([1, *factors[2:]])[:, None, None]
    both = zip(factors, system.equations, strict=False)
    scaled = lowest(System([factor * units * each.stack for factor, each in both]), 8)
    modes = lowest(system, 8)
    assert scaled.complete and np.array_equal(scaled.indices, modes.indices)
    assert scaled.eigenvalues * factors[2:] == pytest.approx(modes.eigenvalues, rel=1e-9)


@pytest.mark.parametrize("n", [5, 60])
def test_a_tie_at_the_last_place_is_reported(n):
    with pytest.warns(RMEPWarning, match="ties with 1 more; ask for 3"):
        tied = lowest(rectangle(n, n), 2)
    assert (len(tied), tied.tied, tied.complete, tied.evidence) == (2, 1, False, "numerical")
    whole = lowest(rectangle(n, n), 3)
    assert whole.complete and sorted(whole.indices.tolist()) == [[0, 0], [0, 1], [1, 0]]


def test_a_tie_of_opposite_signs_is_reported():
    with pytest.warns(RMEPWarning, match="ties with 1 more"):
        assert not lowest(System.parse("[x, 1; 1, x]"), 1).complete


@pytest.mark.parametrize("n", [4, 60])
def test_a_multiple_mode_is_proved_and_has_independent_vectors(n):
    ring = second_difference(n) + np.eye(n)
    ring[0, -1] = ring[-1, 0] = -1
    system = System([[ring, -np.eye(n), 0 * ring], [9 * np.diag(range(n)), np.eye(n), -np.eye(n)]])
    modes = lowest(system, 3)
    double = 3 - 2 * np.cos(2 * np.pi / n)
    assert modes.eigenvalues[:, 1] == pytest.approx([1, double, double])
    assert modes.indices.tolist() == [[0, 0], [1, 0], [2, 0]]
    assert np.linalg.svd(modes.factors[0], compute_uv=False).min() > 0.1
    assert modes.complete and modes.radii.max() < 1e-9
    with pytest.warns(RMEPWarning, match="ties with 1 more"):
        split = lowest(system, 2)
    assert split.enclosed.all() and not split.complete


@pytest.mark.parametrize("seed", range(12))
def test_a_multiple_mode_at_zero_is_listed_once_for_each_index(seed):
    # λ = a, and μ = b − a. Rounding gives the six modes with μ = 0 either sign.
    rng, a, b = np.random.default_rng(seed), [3, 3, -7, 8], [3, 3, 3, 1, 20]
    X, Y = (np.eye(n) + np.triu(rng.integers(-2, 3, (n, n)), 1) for n in (4, 5))
    first = [X.T @ np.diag(a) @ X, -X.T @ X, 0 * X]
    second = [Y.T @ np.diag(b) @ Y, -Y.T @ Y, -Y.T @ Y]
    modes = modes_by_index(System([first, second]), 8, 1)
    assert modes.complete and len(np.unique(modes.indices, axis=0)) == 8
    assert modes.eigenvalues[:, 1] == pytest.approx([0] * 6 + [-2, -2], abs=1e-9)


@pytest.mark.parametrize("values", [[3, -3, -3, 6], [0, 3, 0, 3, 6], [0, 3, -3, 0]])
def test_ill_conditioned_masses_and_double_zeros_are_proved_by_index(values):
    n, rng = len(values), np.random.default_rng(0)
    for _ in range(25):
        X = np.eye(n) + np.triu(rng.integers(-2, 3, (n, n)), 1)
        modes = modes_by_index(System([[X.T * values @ X, -X.T @ X]]), n, 0)
        assert modes.complete
        assert np.all(abs(np.sort(modes.eigenvalues[:, 0]) - sorted(values)) < 1e-9)


def test_hermitian_to_rounding_is_not_proved():
    first, second = (each.stack.copy() for each in rectangle(60, 53).equations)
    second[0, 0, 1] = np.nextafter(-1, 0)
    modes = lowest(System([[*first, 0 * first[0]], second]), 4)
    assert modes.enclosed.all() and not modes.complete and modes.evidence == "numerical"
    assert "equation 2 is not exactly Hermitian" in modes.reason


@pytest.mark.parametrize(
    ("kind", "parameter", "message"),
    [
        ("indefinite", 1, "not definite.*solve_near"),
        ("both signs", 0, "ordered by lambda2"),
        ("not Hermitian", 1, "not real"),
    ],
)
def test_a_large_system_without_an_order_is_refused(kind, parameter, message):
    stacks = [each.stack.copy() for each in random_system(kind, (60, 60), 2).equations]
    stacks[0][2] -= 0.5 * stacks[0][1] * (kind == "both signs")
    stacks[1][2] -= 0.5 * stacks[1][1] * (kind == "both signs")
    stacks[0][0] += 30 * np.sin(np.arange(3600) ** 2).reshape(60, 60) * (kind == "not Hermitian")
    with pytest.raises(InconclusiveError, match=message):
        lowest(System(stacks), 10, parameter)


@pytest.mark.parametrize(
    ("factors", "units"),
    [
        ((1, 1), (2.0**-300, 2.0**-300)),
        ((1, 1), (2.0**300, 2.0**-40)),
        ((2.0**-400, -(2.0**-400)), (1, 1)),
        ((2.0**-130, 2.0**400), (2.0**60, -(2.0**-66))),
    ],
)
def test_any_units_give_narrow_enclosures(factors, units):
    first, second = np.arange(1.0, 26) ** 2, np.sqrt(2) * np.arange(1.0, 21) ** 2
    equations = [
        [np.diag(first), -np.eye(25) / units[0], np.zeros((25, 25))],
        [np.diag(second), np.eye(20) / units[0], -np.eye(20) / units[1]],
    ]
    modes = lowest(System([f * np.array(e) for f, e in zip(factors, equations, strict=True)]), 9)
    true = np.array(sorted(((a, a + b) for a in first for b in second), key=max)[:9])
    assert modes.complete and modes.eigenvalues / units == pytest.approx(true, rel=1e-13)
    assert not modes.certificate.is_bracketed.any() and np.all(modes.radii / np.abs(units) < 1e-11)


def test_a_graded_system_that_is_solved_whole_has_its_indices():
    X = (np.eye(4) + np.triu(np.ones((4, 4)), 1)) * 2.0 ** np.array([-25, 20, 0, -12])
    slopes = np.diag([-1, 1, 0, 1])  # so that the last parameter does not grow with this index
    first = [X.T @ each @ X for each in (np.diag([10, 20, 30, 40]), -np.eye(4), slopes)]
    second = [np.diag([1, 2]), np.zeros((2, 2)), -np.eye(2)]
    modes = lowest(System([first, second]), 8, 0)
    assert "picked from all" in modes.reason
    assert modes.eigenvalues[:, 0].real == pytest.approx([8, 9, 21, 22, 30, 30, 41, 42])
    places = modes.indices[::2, 0].tolist()
    assert places in ([0, 1, 2, 3], [3, 2, 1, 0])


@pytest.mark.parametrize("weight", [1e-300, 1e-8])
def test_modes_beyond_doubles_are_refused(weight):
    with pytest.raises(InconclusiveError, match="too large for doubles"):
        lowest(System([[np.diag([1e300, 3e300]), weight * np.eye(2)]]), 2)


def test_more_than_there_are():
    with pytest.warns(RMEPWarning, match="only 6 of the 7"):
        modes = lowest(rectangle(2, 3), 7)
    assert len(modes) == 6 and modes.complete


def test_a_system_without_finite_eigenvalues():
    with pytest.warns(RMEPWarning, match="only 0 of the 2"):
        modes = lowest(System.parse("[1, x; 0, 1]"), 2)
    assert modes.eigenvalues.shape == (0, 1) and "lowest 0" in repr(modes)


def test_what_was_found_is_kept_when_time_runs_out(monkeypatch):
    take_next = Walk.take_next

    def slow(walk):
        take_next(walk)
        if len(walk.taken) == 3:
            run_out_of_time()

    monkeypatch.setattr(Walk, "take_next", slow)
    with pytest.warns(RMEPWarning) as caught:
        modes = lowest(rectangle(60, 53), 10, time_budget=100)
    assert "after 3 modes of the 10" in str(caught[0].message)
    assert modes.indices.tolist() == [[0, 0], [1, 0], [0, 1]] and not modes.complete
    with pytest.raises(rmeptk.OutOfTimeError):
        lowest(rectangle(60, 53), 10, time_budget=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((rectangle(2, 2), 0), "count"),
        ((rectangle(2, 2), 1, 2), "lambda1, lambda2"),
        ((rectangle(2, 2), 1, "mu"), "lambda1, lambda2"),
        ((rectangle(2, 2), 1, True), "lambda1, lambda2"),
        ((System.parse("[x^2 - 2]"), 1), "linear"),
        ((rmeptk.RMEP.parse("[x, 1; y, 2; 1, x]"), 1), "square"),
        (([[1]], 1), "expected"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        lowest(*arguments)


def test_a_curve_has_no_lowest_modes():
    with pytest.raises(InconclusiveError, match="dimension 1"):
        lowest(System([[[[0]], [[1]], [[-1]]]] * 2), 1)


def test_collocation_is_proved_only_if_it_is_small():
    small, large = lowest(mathieu_system(8, 8), 2, "q"), lowest(mathieu_system(70, 20), 2, "q")
    assert small.complete and not large.complete and large.enclosed.all()
    assert small.indices.tolist() == large.indices.tolist() == [[0, 0], [1, 0]]
    assert small.eigenvalues == pytest.approx(large.eigenvalues, rel=1e-2)


@pytest.mark.parametrize(
    ("name", "count", "first", "last", "indices"),
    [
        ("mathieu", 150, 10.95094126, 2221.200665, [22, 3]),
        ("ellipsoid", 80, 2.40498182, 85.7027285, [1, 0, 7]),
    ],
)
def test_files_of_multipareig(shared, name, count, first, last, indices):
    modes = lowest(rmeptk.load(shared / "field" / f"{name}-collocation.mat"), count)
    assert modes.eigenvalues[[0, -1], -1] == pytest.approx([first, last], rel=3e-9)
    assert modes.indices[-1].tolist() == indices
    assert modes.enclosed.all() and not modes.complete


@pytest.mark.parametrize("method", ["auto", "sparse", "dense"])
def test_solve_near_points_to_lowest(monkeypatch, method):
    monkeypatch.setenv("RMEPTK_MAX_MEMORY_GB", "0.01")
    with pytest.raises(TooLargeError, match="lowest") as refusal:
        rmeptk.solve_near(random_system("ordered", (20, 20, 20), 0), [0, 0, 0], 5, method=method)
    assert "homotopy" not in str(refusal.value)
