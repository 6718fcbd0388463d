import pytest

from rmeptk.base.progress import OutOfWorkError, work_share
from rmeptk.costs import exact as costs
from rmeptk.exact import count, counting, locate
from tests.exact.samples import system, x, y
from tests.problems import random_problem, with_roots


@pytest.fixture(autouse=True)
def nothing_remembered(monkeypatch):
    monkeypatch.setattr(counting, "_memory", {})


def solved(problem):
    return locate(problem).roots(112)


def spent(work, problem):
    with work_share(None) as meter:
        work(problem)
    return meter.spent


@pytest.mark.parametrize("work", [count, solved])
@pytest.mark.parametrize("n", [2, 6])
def test_a_share_ends_the_work_whatever_is_remembered(work, n):
    problem = random_problem(n, 2)
    whole = spent(work, problem)
    for _ in range(2):
        with work_share(0.99 * whole), pytest.raises(OutOfWorkError):
            work(problem)
        assert spent(work, problem) == whole
        counting._memory.clear()


@pytest.mark.parametrize(
    "problem",
    [
        random_problem(7, 2),
        random_problem(3, 2, 1, 0, True),
        with_roots(*range(1, 41)),
        system(x**7 + 3 * x * y - 5, y**8 - 7 * x**2 + y + 1),
    ],
)
def test_the_prediction_is_near_the_work_that_is_counted(problem):
    assert 1 / 3 < costs.solution(problem) / spent(solved, problem) < 3


def test_extra_rows_are_predicted_like_a_generic_problem():
    assert costs.count(system(x**3 - 1, y**3 - 1, x - y)) == costs.count(random_problem(1, 2, 3))


def test_a_hopeless_problem_has_a_finite_estimate():
    assert 1e9 < costs.solution(random_problem(1, 3, 2), 10**400) < 1e300
