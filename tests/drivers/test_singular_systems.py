"""Square systems that are not generic: eigenvalues at infinity, and a shared curve."""

import subprocess
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

import rmeptk
from benchmarks.structured import (
    PLATES,
    double_eigenvalue_systems,
    double_eigenvalues,
    leaky_plate,
    random_pencil,
)
from rmeptk import RMEP, InconclusiveError, InputError, RMEPWarning, System, TooLargeError, solve
from rmeptk.drivers.infinity import probable_bound, probable_regular_count
from rmeptk.testing import assert_spectrum, check_solver, singular_systems
from rmeptk.testing.expectation import expect
from tests.cli.running import run
from tests.exact import singular
from tests.problems import distance
from tests.properties.effort import for_all


def regular(system, **options):
    """The answer, which must come with the one warning that says what it means."""
    with pytest.warns(RMEPWarning, match="finite regular eigenvalue") as caught:
        found = solve(system, **options)
    assert len(caught) == 1
    return found


def assert_double_eigenvalues(n, seed, form, integers):
    A, B = random_pencil(n, seed, integers)
    found = regular(double_eigenvalue_systems(A, B)[form], seed=seed)
    assert len(found) == double_eigenvalues(A, B, found.eigenvalues) == n * (n - 1)


@pytest.mark.parametrize("integers", [False, True])
@pytest.mark.parametrize("form", [0, 1])
@pytest.mark.parametrize("n", [3, 7])
def test_all_double_eigenvalues(n, form, integers):
    assert_double_eigenvalues(n, 0, form, integers)


@pytest.mark.slow
@pytest.mark.parametrize("n", range(3, 21))
def test_all_double_eigenvalues_for_ten_seeds(n):
    for seed, form, integers in np.ndindex(10, 2, 2):
        assert_double_eigenvalues(n, seed, form, integers)


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("name", "right"), [("double-root.txt", 45), ("flutter.mat", 56)])
def test_systems_with_long_chains_at_infinity(shared, name, right, seed):
    assert len(regular(rmeptk.load(shared / "field" / name), seed=seed)) == right


@pytest.mark.parametrize("method", ["auto", "compression", "linearization", "exact"])
def test_every_method_gives_the_regular_eigenvalues(method):
    A, B = random_pencil(3, 1, integers=True)
    found = regular(double_eigenvalue_systems(A, B)[1], method=method)
    assert len(found) == double_eigenvalues(A, B, found.eigenvalues) == 6


def test_rounded_entries_mean_the_same_where_exact_algebra_is_cheaper():
    factor = "(0.1*x^2 + 0.3*y^2 + 0.7*z^2 - 1/3)"
    exact = System.parse(f"[{factor}*(x - 0.7)] [{factor}*(y - 1.1)] [z^2 - x*y]")
    rounded = System([dict(each.coefficients) for each in exact.equations])
    expected = [(0.7, 1.1, sign * np.sqrt(0.77)) for sign in (1, -1)]
    assert distance(regular(rounded).eigenvalues, expected) < 1e-12


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[x*(y - 1)] [x*(x - 2)]", [(2, 1)]),
        ("[(x - y)^3*(y - 1)] [(x - y)^2*(x - 2)]", [(2, 1), (2, 2)]),
        ("[(x + y + z)*(x - 1)] [(x + y + z)*(y - 2)] [z - 3]", [(1, 2, 3)]),
        ("[(x + y + z)*(x - 1)] [(x + y + z)*(y - 2)] [(x + y + z)*(z - 3)]", [(1, 2, 3)]),
    ],
)
def test_a_common_factor_of_scalar_equations_is_left_out(text, expected):
    assert distance(regular(System.parse(text)).eigenvalues, expected) < 1e-12
    assert probable_regular_count(System.parse(text), seed=0) == len(expected)


def test_the_rank_tolerance_admits_errors_in_the_entries(tmp_path):
    A, B = random_pencil(4, 0)
    first, second = double_eigenvalue_systems(A, B)[1].equations
    errors = 1e-10 * np.random.default_rng(0).standard_normal(second.stack.shape)
    noisy = System([first, list(second.stack + errors)])
    assert len(solve(noisy)) == 32
    with pytest.warns(RMEPWarning, match="singular at the rank tolerance 1e-08|backward error"):
        found = solve(noisy, rank_tol=1e-8)
    assert distance(found.eigenvalues, regular(System([first, second])).eigenvalues) < 1e-6
    rmeptk.save(noisy, file := tmp_path / "noisy.json")
    assert "12 eigenvalues" in run("solve", file, "--rank-tol", "1e-8").out


def test_the_rank_tolerance_of_a_singular_pencil():
    rng = np.random.default_rng(0)
    P, Q = np.linalg.qr(rng.standard_normal((2, 4, 4)))[0]
    pencil = P @ np.array([np.diag([-2.0, 3, 0, 0]), np.diag([1.0, 1, 0, 0])]) @ Q
    noisy = RMEP.linear(*(pencil + 1e-10 * rng.standard_normal(pencil.shape)))
    assert len(solve(noisy, singular=True)) == 4
    with pytest.warns(RMEPWarning, match="below 2, the normal rank at the tol|backward error"):
        found = solve(noisy, singular=True, rank_tol=1e-8)
    assert found.eigenvalues.ravel() == pytest.approx([-3, 2])


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (System.parse("[x] [y]"), {"rank_tol": 2}, "the rank tolerance must be a number"),
        (System.parse("[x] [y]"), {"rank_tol": 1e-8, "method": "exact"}, "has no rank tolerance"),
        (RMEP.parse("x"), {"rank_tol": 1e-8}, "is for a system, or goes with the option singular"),
    ],
)
def test_a_rank_tolerance_that_means_nothing_is_refused(problem, options, message):
    with pytest.raises(InputError, match=message):
        solve(problem, **options)


def test_a_curve_alone_has_no_regular_eigenvalue():
    with pytest.warns(RMEPWarning, match="found 0 finite regular eigenvalues of a singular"):
        assert not len(solve(System.parse("[x^2 + y^2 - 1] [2*x^2 + 2*y^2 - 2]")))


def test_an_empty_list_needs_exact_algebra():
    rng = np.random.default_rng(0)
    W, (P, Q) = rng.integers(-9, 10, (3, 3, 3)), rng.integers(-9, 10, (2, 3, 3))
    assert not len(regular(System([list(W), list(P @ W @ Q)])))
    rounded = System([list(W), list(P / 7 @ W @ Q)])
    for options in ({}, {"rank_tol": 1e-10}):
        with pytest.raises(InconclusiveError, match="sees none, which exact algebra does not"):
            solve(rounded, **options)


@pytest.mark.parametrize(
    ("form", "offset"),
    [(0, (0, 1e4)), (1, (0, 1e4)), (1, (0, 1e8)), (1, (1e6, 0)), (1, (3e5j, -1e6))],
)
def test_an_offset_of_the_parameters_only_moves_the_eigenvalues(form, offset):
    A, B = random_pencil(4, 0, integers=True)
    if not form:  # then W² has rounding errors, which the offset makes larger
        A, B = random_pencil(4, 0)
    expected = rmeptk.critical_points([A, -np.eye(4), B]).eigenvalues[:, ::-1]
    moved = A - offset[0] * B + offset[1] * np.eye(4)
    found = regular(double_eigenvalue_systems(moved, B)[form])
    assert distance(found.eigenvalues - offset, expected) < (1e-7 if form else 1e-4)


def test_an_offset_that_drowns_the_entries_is_reported():
    A, B = random_pencil(3, 0)
    with pytest.warns(RMEPWarning) as caught:
        solve(double_eigenvalue_systems(A + 1e6 * np.eye(3), B)[0])
    assert any("crowd around a point" in str(each.message) for each in caught)


@pytest.mark.parametrize("seed", range(4))
def test_a_singular_pencil_with_a_far_offset_is_right_or_in_doubt(seed):
    right = np.eye(3, 4)
    blocks = [(np.diag([1.0, 2, 3]), -np.eye(3)), (right, right[::-1, ::-1])]
    blocks.append((right.T, right[::-1, ::-1].T))
    A, B = (scipy.linalg.block_diag(*each) for each in zip(*blocks, strict=True))
    P, Q = np.random.default_rng(seed).standard_normal((2, *A.shape))
    with pytest.warns(RMEPWarning) as caught:
        found = solve(RMEP.linear(P @ (A - 1e11 * B) @ Q, P @ B @ Q), singular=True)
    assert len(found) == 3 or any("in doubt" in str(each.message) for each in caught)


@pytest.mark.parametrize("form", [0, 1])
def test_a_count_modulo_a_prime_exposes_a_short_list(form, monkeypatch):
    system = double_eigenvalue_systems(*random_pencil(3, 0, integers=True))[form]
    assert probable_regular_count(system, seed=0) == 6

    def short(_, found):
        return replace(found, pairs=found.pairs[1:])

    monkeypatch.setattr("rmeptk.drivers.singular_systems._with_isolated", short)
    with pytest.warns(RMEPWarning) as caught:
        assert len(solve(system)) == 5
    assert any("a count modulo a prime gives 6" in str(each.message) for each in caught)


def test_doubts_alone_are_no_answer(monkeypatch):
    monkeypatch.setattr("rmeptk.numeric.direct.systems._FAILS", 0)
    with pytest.raises(InconclusiveError, match="regular eigenvalues could not be found"):
        solve(double_eigenvalue_systems(*random_pencil(4, 0))[1])


def test_a_singular_system_past_the_memory_says_what_was_not_found(monkeypatch):
    def refuse(*_):
        raise TooLargeError("It is too large")

    monkeypatch.setattr("rmeptk.numeric.direct.linearization.require_room", refuse)
    with pytest.raises(TooLargeError, match="regular eigenvalues on the curve could not be found"):
        solve(double_eigenvalue_systems(*random_pencil(2, 0, integers=True))[1])
    with pytest.warns(RMEPWarning, match="only isolated eigenvalues .* could not be found"):
        assert solve(System.parse("[x*(y - 1)] [x*(x - 2)]")).eigenvalues.tolist() == [[2, 1]]


def test_a_large_singular_pencil_has_its_eigenvalues_and_vectors():
    rng = np.random.default_rng(0)
    values, right = rng.standard_normal(130), np.eye(5, 6)
    blocks = [(np.diag(-values), np.eye(130)), (right, right[::-1, ::-1])]
    blocks.append((right.T, right[::-1, ::-1].T))
    pencil = np.array([scipy.linalg.block_diag(*each) for each in zip(*blocks, strict=True)])
    P, Q = np.linalg.qr(rng.standard_normal(pencil.shape))[0]
    with pytest.warns(RMEPWarning, match="130 points where the rank falls below 140"):
        found = solve(RMEP.linear(*(P @ pencil @ Q)), singular=True)
    assert distance(found.eigenvalues, values[:, None]) < 1e-10
    assert found.backward_errors.max() < 1e-12


@pytest.mark.parametrize(
    ("name", "megahertz", "seeds"),
    [
        ("brass-water", 1, 2),
        ("brass-water", 0.001, 2),
        *(
            pytest.param(*each, 10, marks=pytest.mark.slow)
            for each in [("brass-teflon", 1), ("brass-teflon", 0.01), ("titanium", 1)]
        ),
    ],
)
def test_leaky_waves_need_no_exact_count(shared, monkeypatch, name, megahertz, seeds):
    monkeypatch.setattr("rmeptk.drivers.search.exact.counted", lambda *_: pytest.fail("counted"))
    system, (_, simple, zeros) = leaky_plate(shared / f"field/{name}.mat", megahertz), PLATES[name]
    for seed in range(seeds):
        found = solve(system, seed=seed).eigenvalues
        is_zero = np.abs(found[:, 0]) < 1e-6
        assert (len(found), is_zero.sum()) == (simple + zeros, zeros)
        assert rmeptk.verify(system, found[~is_zero], complete=False).verdict == "verified"


@pytest.mark.parametrize(("gap", "finite"), [(0, 3 * 2), (Fraction(1, 10**20), 4 * 2)])
def test_a_huge_eigenvalue_is_not_taken_for_an_infinite_one(gap, finite, monkeypatch):
    monkeypatch.setattr("rmeptk.drivers.listing.exact_costs.solution", lambda *_: 1.0)
    rng = np.random.default_rng(0)
    constant, linear = rng.integers(-9, 10, (2, 4, 4)).astype(object)
    linear[0] = linear[1]
    linear[0, 0] += gap
    system = System([[constant, linear, 0 * linear], list(rng.integers(-9, 10, (3, 2, 2)))])
    assert probable_bound(system, seed=0) == len(solve(system)) == finite


def test_the_kit_passes_solve_and_fails_a_solver_that_loses_one():
    strategy = singular_systems(n=(1, 2))
    assert check_solver(solve, strategy, max_examples=12).problems == 12
    system = double_eigenvalue_systems(np.diag([1, -1]), np.array([[0, 1], [4, 0]]))[0]
    assert_spectrum(system, [[0.5j, 0], [-0.5j, 0]])
    for claims, fault in [([[0.5j, 0]], "missing"), ([[0.5j, 0], [-0.5j, 0], [0, 1]], "spurious")]:
        with pytest.raises(AssertionError, match=fault):
            assert_spectrum(system, claims)


@pytest.mark.slow
def test_solve_on_many_singular_systems():
    assert check_solver(solve, singular_systems(n=(1, 4)), max_examples=300).excused == 0


@pytest.mark.skipif(not singular.INSTALLED, reason="Singular is not installed")
@for_all(singular_systems(n=(1, 3), real=True), quick=6)
def test_the_regular_eigenvalues_are_the_points_of_the_finite_submodule(system):
    """That of a module N over a ring in two unknowns has the length of Ext²(N, R)."""
    script = f'LIB "homolog.lib"; {singular.definitions(system)} vdim(std(Ext_R(2, M))); quit;'
    done = subprocess.run(["Singular", "-q"], input=script, capture_output=True, text=True)
    assert len(expect(system).eigenvalues) == int(done.stdout.split()[-1])
