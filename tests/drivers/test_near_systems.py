import tracemalloc

import numpy as np
import pytest
import scipy.optimize
import scipy.special

import rmeptk
from examples.mathieu import mathieu_system
from rmeptk import InputError, OutOfTimeError, RMEPWarning, System, TooLargeError, solve_near
from rmeptk.numeric.linalg.krylov import Arnoldi
from tests.cli.running import run
from tests.deadlines import run_out_of_time
from tests.drivers.test_near import assert_nearest
from tests.io.samples import EXAMPLES
from tests.numeric.products import product_system

MATHIEU, ITS_LIST = EXAMPLES / "mathieu.json", EXAMPLES / "mathieu.sol"


def membrane_mode(order, low, high):
    """The (a, q) with q in a range at which the radial Mathieu function vanishes on the rim."""
    rim = np.arctanh(1 / 2)
    q = scipy.optimize.brentq(lambda q: scipy.special.mathieu_modcem1(order, q, rim)[0], low, high)
    return scipy.special.mathieu_a(order, q), q


LOWEST_MODES = np.array([membrane_mode(0, 1, 5), membrane_mode(2, 5, 10), membrane_mode(4, 12, 20)])


@pytest.mark.parametrize(
    ("method", "equations"),
    [
        ("sylvester", [(9, 1, 1), (14, 1, 1)]),
        ("sylvester", [(1, 1, 1), (60, 1, 1)]),
        ("sylvester", [(5, 1, 2), (4, 1, 1)]),
        ("sylvester", [(4, 1, 1), (3, 1, 3)]),
        ("sylvester", [(3, 1, 2), (2, 1, 3)]),
        ("sylvester", [(6, 2, 1)]),
        ("sparse", [(9, 1, 1), (7, 1, 1)]),
        ("sparse", [(4, 1, 1), (5, 1, 1), (3, 1, 1)]),
        ("sparse", [(5, 2, 1), (4, 1, 1)]),
        ("dense", [(2, 1, 2), (3, 1, 1), (2, 1, 1)]),
    ],
)
@pytest.mark.parametrize("complex_entries", [False, True])
def test_known_eigenvalues(method, equations, complex_entries):
    system, everything = product_system(equations, complex_entries=complex_entries)
    target = everything[3] if complex_entries else np.full(system.k, 0.1)
    found = solve_near(system, target, 5, method=method)
    assert_nearest(found, everything, target, 5)
    for equation, vectors in zip(system.equations, found.factors, strict=True):
        assert np.abs(equation(found.eigenvalues) @ vectors[:, :, None]).max() < 1e-11
        assert np.linalg.norm(vectors, axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("equations", "method"),
    [
        ([(3, 1, 1)] * 2, "dense"),
        ([(13, 1, 1)] * 2, "sylvester"),
        ([(6, 1, 1)] * 3, "sparse"),
        ([(4, 1, 2), (4, 1, 1), (4, 1, 1)], "dense"),
    ],
)
def test_choice_of_method(equations, method):
    system = product_system(equations)[0]
    assert solve_near(system, [0] * system.k, 2).method == method


def test_methods_that_do_not_apply():
    with pytest.raises(InputError, match='linear; method "sylvester"'):
        solve_near(product_system([(2, 1, 2), (2, 1, 1)])[0], [0, 0], 1, method="sparse")
    constant = System([{(0, 0): np.eye(20)}, np.random.default_rng(0).standard_normal((3, 9, 9))])
    with pytest.raises(InputError, match="degree of at least 1"):
        solve_near(constant, [0, 0], 1, method="sylvester")


def test_equations_that_share_a_curve_warn():
    stacks = np.random.default_rng(0).standard_normal((2, 3, 6, 6))
    stacks[:, :, 0] = np.outer([1, 2, 3], np.eye(6)[0])
    with pytest.warns(RMEPWarning) as caught:
        solve_near(System(stacks), [0, 0], 3, method="sylvester")
    assert "may be missing" in " ".join(str(each.message) for each in caught)


def test_limits(monkeypatch):
    with pytest.raises(OutOfTimeError):
        solve_near(mathieu_system(30, 20), [0, 0], 5, time_budget=1e-9)
    monkeypatch.setenv("RMEPTK_MAX_MEMORY_GB", "0.1")
    with pytest.raises(TooLargeError):
        solve_near(System(np.random.default_rng(0).standard_normal((3, 4, 30, 30))), [0] * 3, 5)


def test_what_was_found_is_kept_when_the_time_runs_out(monkeypatch):
    restart = Arnoldi.restart

    def too_late(*arguments):
        run_out_of_time()
        restart(*arguments)

    monkeypatch.setattr(Arnoldi, "restart", too_late)
    system, everything = product_system([(13, 1, 1)] * 2)
    with pytest.warns(RMEPWarning, match="may be missing: the time budget ran out"):
        found = solve_near(system, [0, 0], 3, time_budget=1000)
    assert_nearest(found, everything, [0, 0], 3)


def test_a_large_mathieu_system_is_solved_and_proved_without_its_operator_determinants():
    system = mathieu_system(120, 40)
    tracemalloc.start()
    try:
        found = solve_near(system, [0, 0], 10)
        report = rmeptk.verify(system, found, complete=False)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * (120 * 40) ** 2 / 2
    assert (report.verdict, report.evidence, report.complete) == ("verified", "proved", False)
    for mode in LOWEST_MODES:
        assert np.abs(found.eigenvalues - mode).max(axis=1).min() < 1e-7


def test_the_example_file_holds_the_lowest_modes_of_the_membrane():
    assert rmeptk.load(MATHIEU).stack == pytest.approx(mathieu_system(14, 14).stack, abs=1e-8)
    assert rmeptk.load_eigenvalues(ITS_LIST)[:3] == pytest.approx(LOWEST_MODES, rel=1e-4)


def test_the_command_proves_the_whole_list_and_refutes_it_with_one_dropped(tmp_path):
    whole = run("verify", MATHIEU, ITS_LIST)
    assert whole.status == 0
    assert "verified (proved)" in whole.out
    assert "196 correct, 0 missing" in whole.out
    lines = ITS_LIST.read_text().splitlines(keepends=True)
    (tmp_path / "short.sol").write_text("".join(lines[:77] + lines[78:]))
    short = run("verify", MATHIEU, tmp_path / "short.sol")
    assert short.status == 1
    assert "refuted (proved)" in short.out
    assert "195 correct, 1 missing" in short.out


@pytest.mark.parametrize("point", ["-2,2", "[-2, 5/2+0.1i]"])
def test_the_command_finds_a_few(point, tmp_path):
    assert (
        run("solve", MATHIEU, "--near", point, "--count", 2, "-o", tmp_path / "a.sol").status == 0
    )
    assert rmeptk.load_eigenvalues(tmp_path / "a.sol") == pytest.approx(LOWEST_MODES[:2], rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--near", "0"], "one component for each parameter"),
        (["--near", "0,x"], "'x' is not a number"),
        (["--near", "0,1e999"], "--near takes numbers"),
        (["--count", "3"], "give both"),
        (["--near", "0,0", "--workers", "2"], "takes none of"),
        (["--near", "0,0", "--method", "exact"], "sylvester"),
    ],
)
def test_bad_options(arguments, message):
    outcome = run("solve", MATHIEU, *arguments)
    assert outcome.status == 2
    assert message in " ".join(outcome.err.split())
