"""The eigenvalues that a list lacks are found without running a method."""

from dataclasses import replace
from math import comb

import numpy as np
import pytest

from rmeptk import System, models, verify
from rmeptk.drivers.certify import certify
from rmeptk.drivers.options import Options
from rmeptk.drivers.search.last_few import last_few_steps
from rmeptk.drivers.search.scheduler import search_to_end
from rmeptk.drivers.search.state import State
from rmeptk.drivers.search.steps import ALL_STEPS
from rmeptk.drivers.solution import balanced_problem
from rmeptk.numeric.pencils.traces import missing_eigenvalues
from tests.problems import distance, random_problem


@pytest.mark.parametrize("missing", [1, 2, 7])
@pytest.mark.parametrize("k", [1, 3])
def test_traces_give_planted_eigenvalues(k, missing):
    rng = np.random.default_rng(k)
    planted, (P, Q) = rng.standard_normal((60, k)), np.linalg.qr(rng.random((2, 60, 60)))[0]
    planted[:missing, 0] = np.linspace(-2, 2, missing)  # moments do not resolve a tight group
    matrices = [P @ Q, *(P * values @ Q for values in planted.T)]
    found = missing_eigenvalues(matrices, planted[missing:], rng)
    assert distance(found, planted[:missing]) < 1e-4


@pytest.mark.parametrize(
    "problem",
    [
        random_problem(8, 2),
        random_problem(3, 2, d=2, complex_entries=True),
        System(np.random.default_rng(0).standard_normal((2, 3, 6, 6))),
    ],
)
def test_a_certificate_that_lacks_a_few_is_made_whole(problem):
    whole = certify(problem)
    short = replace(whole, found=whole.found[np.arange(3, len(whole.found))])
    assert not short.complete
    state = State(balanced_problem(problem), Options(), short)
    assert search_to_end(state, [last_few_steps]).certificate.meets_bound


def test_an_attempt_without_a_gain_is_followed_by_another_combination(monkeypatch):
    draws = []

    def lucky_at_last(matrices, known, rng):
        draws.append(rng.random())
        return missing_eigenvalues(matrices, known, rng) if len(set(draws)) > 2 else known[:0]

    monkeypatch.setattr("rmeptk.drivers.search.last_few.missing_eigenvalues", lucky_at_last)
    whole = certify(problem := random_problem(8, 2))
    short = replace(whole, found=whole.found[np.arange(1, len(whole.found))])
    state = State(balanced_problem(problem), Options(), short)
    assert search_to_end(state, [last_few_steps]).certificate.meets_bound


def test_they_are_found_where_the_own_basis_is_useless():
    problem = models.heine_stieltjes_problem([1, 2, 4], 1, 20)
    state = search_to_end(State.start(balanced_problem(problem), Options()), ALL_STEPS)
    found = state.certificate.found
    assert state.equivalent is not None
    short = replace(state.certificate, found=found[np.arange(len(found)) % 50 != 7])
    state = search_to_end(replace(state, certificate=short), [last_few_steps])
    assert state.certificate.found.total == comb(22, 2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_heine_stieltjes_of_degree_40(seed):
    report = verify(models.heine_stieltjes_problem([1, 2, 4], 1, 40), seed=seed)
    assert (report.verdict, report.evidence, report.real.sum()) == ("verified", "proved", 861)
