"""A spent time budget stops every kind of work, and loses nothing that was found."""

from dataclasses import replace

import numpy as np
import pytest

from rmeptk import RMEP, OutOfTimeError, RMEPWarning, reference, solve, verify
from rmeptk.base import progress
from rmeptk.drivers import listing
from rmeptk.drivers.methods import run_method
from rmeptk.drivers.options import Options
from rmeptk.drivers.search import exact, floating
from rmeptk.drivers.search.scheduler import search_to_end
from rmeptk.drivers.search.state import State
from rmeptk.drivers.solution import balanced_problem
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
