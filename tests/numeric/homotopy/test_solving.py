"""Where paths end, and how they are accounted for."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import rmeptk
from rmeptk import RMEP, OutOfTimeError, RMEPWarning, TooLargeError
from rmeptk.base import progress
from rmeptk.drivers.methods import Outlook, predicted_costs
from rmeptk.drivers.options import Options
from rmeptk.numeric.homotopy import driver, homotopy
from rmeptk.numeric.homotopy.batch import follow
from rmeptk.numeric.homotopy.ends import End
from rmeptk.numeric.homotopy.routes import Route
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.parallel import using
from rmeptk.testing import Kind, check_solver, rmeps
from rmeptk.testing.strategies import DEFAULT_KINDS
from tests.deadlines import run_out_of_time
from tests.problems import QUADRATIC, QUADRATIC_PRINTED, distance, random_problem

solve = partial(rmeptk.solve, method="homotopy")
OUTCOMES = ("simple", "singular", "at_infinity", "lost", "unfinished")


def outcomes(result):
    counts = {name: result.details[name] for name in OUTCOMES if result.details[name]}
    assert sum(counts.values()) == result.details["paths"]
    return counts


def equations(*polynomials):
    """The problem with one column; each polynomial maps exponents to numbers."""
    terms = set().union(*polynomials)
    return RMEP({term: [[each.get(term, 0)] for each in polynomials] for term in terms})


def test_the_quadratic_example_of_the_paper():
    spectrum = solve(QUADRATIC)
    assert distance(spectrum.eigenvalues, QUADRATIC_PRINTED) < 1e-4
    assert outcomes(spectrum) == {"simple": 12}


@pytest.mark.parametrize(("n", "k", "d"), [(4, 3, 1), (2, 2, 3), (3, 1, 4)])
def test_generic_problems_agree_with_compression(n, k, d):
    problem = random_problem(n, k, d, complex_entries=d == 3)
    expected = rmeptk.solve(problem, "compression").eigenvalues
    assert distance(solve(problem).eigenvalues, expected) < 1e-10


@pytest.mark.parametrize(("order", "count"), [(1, 9), (2, 31), (3, 49), (4, 31)])
def test_an_h2_problem_has_one_path_for_each_eigenvalue(order, count):
    problem = rmeptk.models.h2_problem([2, -1, 4, 3, 1], [1, 5, 12, 17, 13, 6], order)
    spectrum = solve(problem)
    assert outcomes(spectrum) == {"simple": count}
    assert distance(spectrum.eigenvalues, rmeptk.solve(problem, "exact").eigenvalues) < 1e-7


@pytest.mark.slow
@pytest.mark.parametrize(("n", "order", "seed", "count"), [(8, 4, 0, 769), (20, 2, 1, 721)])
def test_paths_that_part_only_near_their_ends_are_kept_apart(n, order, seed, count):
    rng = np.random.default_rng(seed)
    poles = -rng.uniform(0.2, 1.5, n // 2) + 1j * rng.uniform(0.2, 2, n // 2)
    denominator = np.poly([*poles, *poles.conj()])
    problem = rmeptk.models.h2_problem(rng.standard_normal(n), denominator, order)
    assert outcomes(homotopy(Balanced(problem), np.random.default_rng(0))) == {"simple": count}


KNOWN = {
    "fourfold root": (
        equations({(4,): 1, (3,): -8, (2,): 24, (1,): -32, (0,): 16}),
        [[2]] * 4,
        {"singular": 4},
    ),
    "parabola and its tangent": (
        equations({(2, 0): 1, (0, 1): -1}, {(1, 0): 6, (0, 1): -1, (0, 0): -9}),
        [[3, 9]] * 2,
        {"singular": 2},
    ),
    "two eigenvectors": (
        RMEP.linear(
            [[-1, -2], [-3, -1], [-5, -4]], [[1, 2], [3, 1], [5, 4]], [[1, 0], [0, 1], [2, 7]]
        ),
        [[1, 0]] * 3,
        {"singular": 3},
    ),
    "two circles": (
        equations(
            {(2, 0): 1, (0, 2): 1, (0, 0): -25}, {(2, 0): 1, (0, 2): 1, (1, 0): -6, (0, 0): -7}
        ),
        [[3, 4], [3, -4]],
        {"simple": 2, "at_infinity": 2},
    ),
    "concentric circles": (
        equations({(2, 0): 1, (0, 2): 1, (0, 0): -25}, {(2, 0): 1, (0, 2): 1, (0, 0): -7}),
        np.empty((0, 2)),
        {"at_infinity": 4},
    ),
    "large and small": (
        equations({(2,): 1, (1,): -(10**9 + 1), (0,): 10**9}),
        [[1], [10**9]],
        {"simple": 2},
    ),
    "a cluster": (
        equations({(2,): 2**15, (1,): -(2**16 + 1), (0,): 2**15 + 1}),
        [[1], [1 + 2.0**-15]],
        {"simple": 2},
    ),
    "a nilpotent pencil": (
        RMEP({(0,): [[1, 0], [0, 1]], (1,): [[0, 1], [0, 0]]}),
        np.empty((0, 1)),
        {"at_infinity": 1},
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_every_kind_of_end(name):
    problem, expected, counts = KNOWN[name]
    spectrum = solve(problem)
    assert distance(spectrum.eigenvalues, expected) < 1e-10
    assert outcomes(spectrum) == counts


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("ojika1", 4),
        pytest.param("cbms1", 27, marks=pytest.mark.slow),
        pytest.param("h2f5", 17, marks=pytest.mark.slow),
    ],
)
def test_published_problems(shared, name, count):
    problem = rmeptk.load(shared / "database" / f"{name}.csv")
    spectrum = solve(problem)
    assert len(spectrum) == count
    assert rmeptk.verify(problem, spectrum).verdict == "verified"


def spoil(monkeypatch, change, levels):
    """Let `change` alter the records of the batches below that level of care."""

    def spoiled(system, batch):
        records = follow(system, batch)
        if batch.care < levels:
            change(system, batch, records)
        return records

    monkeypatch.setattr(driver, "follow", spoiled)


def jump(system, batch, records):
    records[batch.numbers == 3] = follow(system, replace(batch, numbers=np.array([7])))


def late_jump(system, batch, records):
    other = follow(system, replace(batch, numbers=np.array([7])))
    records["point"][batch.numbers == 3] = 1j * other["point"]


def lose(system, batch, records):
    records["end"][batch.numbers == 3] = End.LOST


@pytest.mark.parametrize(("change", "again"), [(jump, 2), (late_jump, 2), (lose, 1)])
def test_a_path_that_went_astray_is_tracked_again(monkeypatch, change, again):
    spoil(monkeypatch, change, levels=1)
    spectrum = solve(QUADRATIC)
    assert distance(spectrum.eigenvalues, QUADRATIC_PRINTED) < 1e-4
    assert spectrum.details["retracked"] == again


def test_a_jump_onto_a_path_to_infinity_is_seen(monkeypatch):
    def onto_infinity(system, batch, records):
        records[records["end"].argmin()] = records[records["end"].argmax()]

    # A circle, and the product of a concentric one with the line λ = 3.
    problem = equations(
        {(2, 0): 1, (0, 2): 1, (0, 0): -25},
        {(3, 0): 1, (1, 2): 1, (2, 0): -3, (0, 2): -3, (1, 0): -7, (0, 0): 21},
    )
    spoil(monkeypatch, onto_infinity, levels=1)
    spectrum = solve(problem)
    assert distance(spectrum.eigenvalues, [[3, 4], [3, -4]]) < 1e-12
    assert spectrum.details["retracked"] == 2


@pytest.mark.parametrize("change", [jump, lose])
def test_a_path_that_stays_astray_is_reported(monkeypatch, change):
    spoil(monkeypatch, change, levels=99)
    found = homotopy(Balanced(QUADRATIC), np.random.default_rng(0))
    assert outcomes(found) == {"simple": 11, "lost": 1}
    assert len(np.unique(found.points.round(6), axis=0)) == len(found.points) == 11
    assert found.warnings[0].startswith("1 of 12 paths could not be followed")


@pytest.mark.parametrize("finished", [0, 2])
def test_finished_batches_outlast_the_time_budget(monkeypatch, small_batches, finished):
    def until_too_late(system, batch):
        if batch.numbers[0] >= 4 * finished:
            raise OutOfTimeError("the time budget ran out")
        return follow(system, batch)

    monkeypatch.setattr(driver, "follow", until_too_late)
    if finished:
        with pytest.warns(RMEPWarning) as caught:
            assert outcomes(solve(QUADRATIC)) == {"simple": 8, "unfinished": 4}
        assert "4 of 12 paths had not been followed" in str(caught[0].message)
    else:
        with pytest.raises(OutOfTimeError):
            solve(QUADRATIC)


def test_ends_found_within_a_batch_outlast_the_time_budget(monkeypatch):
    def run_out(*_):
        run_out_of_time()
        progress.check_time("tracking paths")

    # Three paths end at the triple eigenvalue, and need the end game. The fourth does not.
    problem = equations({(4,): 1, (3,): -5, (2,): 6, (1,): 4, (0,): -8})
    monkeypatch.setattr("rmeptk.numeric.homotopy.batch.end_game", run_out)
    with pytest.warns(RMEPWarning):
        spectrum = solve(problem, time_budget=100)
    assert outcomes(spectrum) == {"simple": 1, "unfinished": 3}
    assert distance(spectrum.eigenvalues, [[-1]]) < 1e-12


def test_tracking_leaves_time_to_enclose_the_ends():
    with progress.time_budget(100):
        assert 60 < driver._seconds_for_tracking(Route.SINGLE) < 75
        assert driver._seconds_for_tracking(Route.NUMPY) is None


def test_too_many_paths_are_refused():
    with pytest.raises(TooLargeError, match=r"The ends of 5\.38e\+22 paths"):
        solve(random_problem(40, 40))


@pytest.mark.parametrize(
    ("n", "k", "d", "preferred"),
    [(3, 2, 1, False), (9, 4, 1, False), (60, 2, 1, False), (20, 4, 1, True), (10, 10, 1, True)],
)
def test_the_choice_of_method_ignores_workers(n, k, d, preferred):
    balanced = Balanced(random_problem(n, k, d))
    for workers in (1, 64):
        with using(workers=workers):
            costs = dict(predicted_costs(balanced, Options(), Outlook()))
        assert (min(costs, key=costs.get).name == "homotopy") is preferred


def test_auto_tracks_paths_where_the_matrices_would_not_fit(monkeypatch):
    monkeypatch.setenv("RMEPTK_MAX_MEMORY_GB", "0.0004")
    spectrum = rmeptk.solve(random_problem(5, 4))
    assert (spectrum.method, len(spectrum)) == ("homotopy", 70)


@pytest.mark.parametrize(
    "examples", [4, pytest.param(300, marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_check_solver(examples):
    check_solver(solve, rmeps(set(DEFAULT_KINDS) - {Kind.CLUSTERED}), max_examples=examples)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rmeptk.RMEPWarning")
def test_clusters_are_right_even_where_doubles_cannot_split_them():
    check_solver(solve, rmeps(Kind.CLUSTERED))


@pytest.mark.slow
def test_a_cubic_problem_with_1512_eigenvalues_is_verified():
    problem = random_problem(6, 3, 3)
    spectrum = solve(problem)
    report = rmeptk.verify(problem, spectrum)
    assert outcomes(spectrum) == {"simple": 1512}
    assert (report.verdict, report.evidence) == ("verified", "proved")
