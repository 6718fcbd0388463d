import pytest

from rmeptk.base.progress import OutOfWorkError, work_share
from rmeptk.exact import costs, count, counting, locate
from tests.problems import random_problem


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


def test_a_hopeless_problem_has_a_finite_estimate():
    assert 1e9 < costs.solution(random_problem(1, 3, 2), 10**400) < 1e300
