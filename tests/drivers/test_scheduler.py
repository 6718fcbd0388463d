"""The scheduler, with steps whose work and results are planted."""

from dataclasses import replace
from itertools import islice
from math import inf

import pytest

from rmeptk import RMEP, InconclusiveError, OutOfTimeError, System, TooLargeError
from rmeptk.base.progress import spend, time_budget
from rmeptk.drivers.certify import certify
from rmeptk.drivers.options import Options
from rmeptk.drivers.search.scheduler import TUNING, Stage, Step, next_turn, search, search_to_end
from rmeptk.drivers.search.state import State
from rmeptk.drivers.search.steps import ALL_STEPS
from rmeptk.drivers.solution import balanced_problem
from tests.problems import LINEAR, random_problem

PROOF = certify(LINEAR)


def step(name, seconds, stage=Stage.RACE):
    return Step(name, seconds, lambda state: state, stage)


def turn(*steps, **shares):
    chosen, share = next_turn(steps, shares)
    return chosen.name, share


def test_the_earliest_stage_goes_first_whatever_it_costs():
    first, trial = step("first", 9, Stage.FIRST_ATTEMPT), step("trial", 5, Stage.TRIAL)
    race = step("race", 1)
    assert turn(race, trial, first)[0] == "first"
    assert turn(race, trial, first, first=inf)[0] == "trial"
    assert turn(race, trial, first, first=inf, trial=inf) == ("race", inf)
    assert next_turn([race], {"race": inf}) is None


def test_within_a_stage_the_cheapest_goes_with_its_rivals_cost():
    assert turn(step("a", 30), step("b", 1), step("c", 7)) == ("b", 7)
    assert turn(step("a", 1.5), step("b", 1)) == ("b", TUNING.growth)


def test_a_trial_gets_no_more_than_its_rival_and_then_joins_the_race():
    steps = step("trial", 1000, Stage.TRIAL), step("method", 3)
    assert turn(*steps) == ("trial", 3)
    assert turn(step("short", 0.4, Stage.TRIAL), step("method", 0.1)) == ("short", 0.8)
    assert turn(*steps, trial=3) == ("method", 6)
    assert turn(*steps, trial=1) == ("trial", 4)


def test_a_quick_step_spares_the_costing_of_the_others():
    def offered():
        yield step("quick", TUNING.quick / 10)
        raise AssertionError("the next step was costed")

    assert next_turn(offered(), {})[0].name == "quick"


def planted(log, name, predicted, work, succeeds=True, error=None):
    """An offer of one step, which logs its name and what it had done when its turn ended."""

    def run(state):
        log.append([name, 0])
        if error:
            raise error
        for _ in range(work):
            spend(1)
            log[-1][1] += 1
        return replace(state, certificate=PROOF) if succeeds else state

    return lambda _: [Step(name, predicted, run)]


def start(problem=LINEAR):
    return State.start(balanced_problem(problem), Options())


@pytest.mark.parametrize("work", [3, 40, 1000])
def test_a_step_that_never_ends_costs_a_bounded_multiple_of_the_one_that_does(work):
    log = []
    offers = [planted(log, "endless", 1, 10**9), planted(log, "ends", 2, work)]
    assert search_to_end(start(), offers).certificate is PROOF
    assert log[-1] == ["ends", work]
    assert sum(done for _, done in log) <= 8 * work


@pytest.mark.parametrize("error", [InconclusiveError("no way"), TooLargeError("no room")])
def test_a_step_that_fails_gives_way_and_is_not_tried_again(error):
    log = []
    offers = [planted(log, "fails", 1, 1, error=error), planted(log, "idle", 5, 1, succeeds=False)]
    state = search_to_end(start(), offers)
    assert [name for name, _ in log] == ["fails", "idle"]
    assert (state.error, state.certificate.obstacle) == (error, str(error))


def test_no_step_starts_past_the_deadline():
    log, state = [], start()
    with time_budget(1e-9):
        state = search_to_end(state, [planted(log, "a", 1, 1), planted(log, "b", 2, 1)])
    assert log == []
    assert isinstance(state.error, OutOfTimeError)


@pytest.mark.parametrize(
    ("problem", "steps"),
    [
        (random_problem(20, 2), ["solving by regular compression", "enclosing"]),
        (
            System.parse("[x + y - 3], [x - 1, y; 0, x - 2]"),
            ["solving by compression", "enclosing"],
        ),
        (RMEP.parse("x^30*y - 1; x*y^29 - 2*y"), ["counting"]),
    ],
)
def test_the_first_steps_for_a_kind_of_problem(problem, steps):
    *_, state = islice(search(start(problem), ALL_STEPS), len(steps) + 1)
    assert list(state.shares) == steps
