"""A spent time budget stops every kind of work, and loses nothing that was found."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg

from rmeptk import RMEP, OutOfTimeError, RMEPWarning, reference, solve, verify
from rmeptk.base import progress
from rmeptk.drivers import listing, solution
from rmeptk.drivers.methods import run_method
from rmeptk.drivers.options import Options
from rmeptk.drivers.search import clusters, exact, floating
from rmeptk.drivers.search.scheduler import search_to_end
from rmeptk.drivers.search.state import State
from rmeptk.drivers.solution import balanced_problem
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.direct import projection
from rmeptk.numeric.refinement import eigenpairs, overdetermined
from rmeptk.problem.algebra import number_fields
from tests.deadlines import run_out_of_time
from tests.problems import distance, grid

#: (2, 1) and (2, 3) are double, and (5, 1) and (5, 3) simple.
DOUBLES = RMEP.parse("(x - 2)^2*(x - 5); (y - 1)*(y - 3)")
PLANTED = [(x, y) for x in (2, 2, 5) for y in (1, 3)]


def late_at(monkeypatch, owner, name):
    """Let the time run out when that function is called. Gives the list of its calls."""
    function, calls = getattr(owner, name), []

    def late(*arguments, **options):
        calls.append(name)
        run_out_of_time()
        return function(*arguments, **options)

    monkeypatch.setattr(owner, name, late)
    return calls


@pytest.mark.parametrize("step", ["counted", "with_all"])
def test_solve_keeps_the_float_answer_that_exact_algebra_could_not_confirm(step, monkeypatch):
    late_at(monkeypatch, exact, step)
    with pytest.warns(RMEPWarning, match="time budget ran out"):
        found = solve(DOUBLES, seed=len(step), time_budget=100)
    assert distance(found.eigenvalues, PLANTED) < 1e-6


def test_a_later_and_shorter_answer_does_not_replace_it():
    state = State.start(balanced_problem(DOUBLES), Options())
    whole = run_method("compression", state.balanced, state.options)
    for found in (whole, replace(whole, pairs=whole.pairs[whole.pairs.simple])):
        state = search_to_end(replace(state, fresh=found), [floating.enclosing_steps])
    points = state.balanced.scaling.from_balanced(listing.best_list(state).pairs.points)
    assert distance(points, PLANTED) < 1e-6


def rotations(count, infinite=0):
    """A real pencil with the eigenvalues j ± i and −j for j up to `count`, and infinite ones."""
    blocks = [[[j, 1, 0], [-1, j, 0], [0, 0, -j]] for j in range(1, count + 1)]
    A = scipy.linalg.block_diag(*blocks, np.eye(infinite))
    B = np.diag([1] * 3 * count + [0] * infinite)
    mixing = np.random.default_rng(0).integers(-3, 4, A.shape)
    planted = [[z] for j in range(1, count + 1) for z in (j + 1j, j - 1j, -j)]
    return RMEP.linear(mixing @ A @ mixing.T, -mixing @ B @ mixing.T), planted


@pytest.mark.parametrize(("method", "infinite"), [("auto", 0), ("auto", 2), ("compression", 0)])
def test_solve_keeps_the_eigenvalues_of_a_pencil_that_were_not_enclosed_in_time(
    method, infinite, monkeypatch
):
    problem, planted = rotations(12, infinite)
    late_at(monkeypatch, clusters, "enclose_clusters")
    with pytest.warns(RMEPWarning) as caught:
        found = solve(problem, method, time_budget=100).eigenvalues
    assert any("36 from method compression, unconfirmed" in str(each.message) for each in caught)
    assert distance(found, planted) < 1e-6
    assert np.count_nonzero(found.imag) == 24


def test_refining_large_eigenvectors_stops_and_keeps_what_it_has(monkeypatch):
    problem, planted = rotations(50)
    balanced = balanced_problem(problem)
    candidates = Candidates(balanced.scaling.to_balanced(np.array(planted)))
    batches = late_at(monkeypatch, eigenpairs, "null_vectors")
    with progress.time_budget(100):
        found = solution.refine_candidates(balanced, candidates, "planted")
    assert len(batches) == 1 and 0 < len(found.pairs) < len(planted)
    assert "time budget ran out" in found.notes[0]
    points = balanced.scaling.from_balanced(found.pairs.points)
    assert np.abs(points - np.array(planted).T).min(axis=1).max() < 1e-6


def test_projection_stops_while_it_tests_its_candidates(monkeypatch):
    late_at(monkeypatch, projection, "_are_eigenvalues")
    with pytest.raises(OutOfTimeError, match="while testing the candidates"):
        solve(DOUBLES, "projection", time_budget=100)


def test_combining_extra_rows_stops(monkeypatch):
    late_at(monkeypatch, overdetermined, "row_degrees")
    with pytest.raises(OutOfTimeError, match="while combining the rows"):
        solve(RMEP.parse("x^2 = 1; x^3 = 1"), time_budget=100)


def test_the_message_names_the_method_that_was_not_begun():
    with pytest.raises(OutOfTimeError, match="while solving by regular compression"):
        solve(RMEP.parse("x^2 = 2; y^2 = x"), time_budget=1e-9)


def test_reference_hands_over_what_it_has_enclosed(monkeypatch):
    late_at(monkeypatch, exact, "counted")
    with pytest.raises(OutOfTimeError) as caught:
        reference(DOUBLES, seed=77, time_budget=100)
    assert distance(caught.value.partial.eigenvalues, [(5, 1), (5, 3)]) < 1e-12


def test_building_a_number_field_stops_at_its_next_product(monkeypatch):
    problem = RMEP.parse("(x - cos(pi/251))^2; x*y = 1")
    products = late_at(monkeypatch, number_fields.NumberField, "_product")
    report = verify(problem, time_budget=100)
    assert (report.verdict, len(products)) == ("inconclusive", 1)


def test_counted_work_looks_at_the_clock():
    with progress.time_budget(100), progress.stage("adding"):
        run_out_of_time()
        with pytest.raises(OutOfTimeError, match="while adding"):
            progress.spend(1e-9)


def test_compression_in_one_parameter_refines_no_eigenvalue_alone(monkeypatch):
    monkeypatch.setattr(listing, "run_method", None)
    values = 2 - 2 * np.cos(np.arange(1, 7) * np.pi / 7)
    found = solve(grid(6), "compression").eigenvalues
    assert distance(found, np.add.outer(values, values).reshape(-1, 1)) < 1e-12
