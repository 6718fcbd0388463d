"""Bézout's bound for square equations, held against exact counts."""

from itertools import permutations

import numpy as np
import pytest

import rmeptk
from rmeptk import RMEP, NormalRankError, System, exact
from rmeptk.counts import count_bound
from rmeptk.problem.bezout import bezout_bound
from rmeptk.problem.monomials import monomials_up_to
from tests.problems import loaded_plate
from tests.properties.effort import efforts


def sparse_system(rng):
    """Square equations with few terms and small entries, so that much is at infinity."""
    k = int(rng.integers(1, 4))
    equations = []
    for _ in range(k):
        n, terms = int(rng.integers(1, 5 - k + 1)), monomials_up_to(k, int(rng.integers(1, 3)))
        kept = rng.random((len(terms), n, n)) < rng.choice([0.25, 0.5])
        stack = rng.integers(-2, 3, kept.shape) * kept
        equations.append(dict(zip(terms, stack, strict=True)))
    return System(equations)


@pytest.mark.parametrize(
    ("text", "count"),
    [("x*y = 1; x = 2", 1), ("y = x^2; y^2 + x*y = 1", 4), ("x*y + x = 2; x*y - y = 5", 2)],
)
def test_groups_and_weights_leave_out_the_roots_at_infinity(text, count):
    assert count_bound(RMEP.parse(text)) == count


def test_a_plate_in_a_fluid_is_proved_without_a_count():
    problem = loaded_plate(3)
    report = rmeptk.verify(problem)
    assert (report.verdict, report.evidence) == ("verified", "proved")
    assert report.certificate.count is None
    assert len(report.eigenvalues) == rmeptk.count(problem).finite < 4 * problem.shapes[0][0]


def test_the_degree_is_that_of_the_highest_term_of_the_determinant():
    rng = np.random.default_rng(0)
    for _ in range(30):
        degrees = np.where(rng.random((5, 5)) < 0.6, rng.integers(0, 4, (5, 5)), -1)
        problem = RMEP({(power,): 1 * (degrees == power) for power in range(4)})
        terms = [degrees[range(5), columns] for columns in permutations(range(5))]
        highest = max((term.sum() for term in terms if term.min() >= 0), default=None)
        bound = bezout_bound(problem)
        assert (bound and bound.number) == highest


@efforts(quick=120)
def test_no_system_exceeds_its_bound_or_meets_it_beside_a_curve(examples):
    rng, met = np.random.default_rng(1), 0
    for _ in range(examples):
        try:
            problem = sparse_system(rng)
            located = exact.locate(problem, prove=False, seed=0)
        except NormalRankError:
            continue
        bound = count_bound(problem)
        assert located.isolated <= bound
        if located.isolated == bound > 0:
            assert located.count.finite == bound
            met += 1
    assert met > examples / 4
