"""The bound from the degrees, held against exact counts."""

from collections import Counter
from itertools import combinations, combinations_with_replacement, product
from math import comb, prod

import numpy as np
import pytest
import sympy

import rmeptk
from rmeptk import RMEP, NormalRankError
from rmeptk.counts import count_bound, row_degrees
from rmeptk.problem.degrees import Weights, bound_weights, entry_degrees
from rmeptk.problem.monomials import monomials_up_to
from tests.problems import with_degrees
from tests.properties.effort import efforts


def test_the_number_is_a_sum_over_choices_of_rows_and_columns():
    rng = np.random.default_rng(0)
    for n, c in product((1, 2, 4), (1, 2, 3)):
        a, b = (tuple(rng.integers(4, size=size).tolist()) for size in (n + c - 1, n))
        expected = sum(
            prod(rows) * prod(columns)
            for taken in range(c + 1)
            for rows in combinations(a, taken)
            for columns in combinations_with_replacement(b, c - taken)
        )
        assert Weights(a, b).number == expected


@pytest.mark.parametrize(("n", "r"), [(3, 1), (4, 2), (8, 4), (30, 2)])
def test_the_columns_of_an_h2_problem_give_its_count(n, r):
    problem = with_degrees([[1] + [0] * r + [2] * (n - r)] * (n + r))
    assert count_bound(problem) == sum(2**j * comb(n - r - 1 + j, j) for j in range(r + 1))


SHARP = {
    "columns": [[1, 2, 3]] * 4,
    "constant columns": [[0, 0, 2, 1]] * 5,
    "rows and columns": np.add.outer([1, 1, 2, 1], [0, 2, 1]),
    "a constant row and columns": [[0, 0, 0], [1, 1, 2], [1, 1, 2], [1, 1, 2]],
    "a constant column and rows": [[0, 1, 1], [0, 1, 1], [0, 2, 2], [0, 3, 3]],
    "a cross": [[3, 3, 3], [3, 1, 1], [3, 1, 1]],
}


@pytest.mark.parametrize("name", SHARP)
def test_random_entries_of_these_degrees_reach_the_bound(name):
    problem = with_degrees(SHARP[name])
    slack = 2 if name == "a cross" else 0  # its corner could have the degree 5
    assert 0 <= count_bound(problem) - rmeptk.count(problem).finite <= slack
    assert count_bound(problem) < Weights(tuple(row_degrees(problem)), (0,) * problem.n).number


def test_a_line_beside_a_simple_eigenvalue_is_not_overlooked():
    x, y = sympy.symbols("x y")
    problem = RMEP.from_sympy(sympy.Matrix([[0, x], [0, y], [x + y - 1, 0]]), [x, y])
    assert Weights((0, 0, 2), (-1, 1)).number == 1  # these cover the nonzero entries
    assert count_bound(problem) > 1
    assert rmeptk.verify(problem, [[0, 0]]).verdict != "verified"


def sparse_problem(rng):
    """Degrees near aᵢ + bⱼ, with zeros; some monomials are absent, and entries small or large."""
    n, k = rng.integers(1, 4), rng.integers(1, 4)
    degrees = np.add.outer(rng.integers(-1, 2, size=n + k - 1), rng.integers(3, size=n))
    degrees = np.minimum(degrees, 2 if k == 3 else 3)
    degrees[rng.random(degrees.shape) < rng.choice([0, 0.2, 0.5])] = -1
    size, density = rng.choice([1, 50]), rng.choice([0.4, 1])
    terms = {}
    for term in monomials_up_to(k, 3):
        present = (sum(term) <= degrees) & (rng.random(degrees.shape) < density)
        terms[term] = present * rng.integers(-size, size + 1, size=degrees.shape)
    return RMEP(terms)


@efforts(300)
def test_the_bound_holds_and_leaves_no_room_for_a_curve(examples):
    rng, seen = np.random.default_rng(0), Counter()
    for _ in range(examples):
        try:
            problem = sparse_problem(rng)
            total = rmeptk.count(problem, prove=False)
        except NormalRankError:
            continue
        weights, bound = bound_weights(problem.exponents, problem.stack), count_bound(problem)
        assert is_a_witness(weights, entry_degrees(problem.exponents, problem.stack))
        by_rows = sum(map(prod, combinations(row_degrees(problem), problem.k)))
        assert bound <= weights.number <= by_rows
        if total.finite is not None:
            assert total.finite <= bound
            seen["smaller and reached"] += 0 < total.finite == bound < by_rows
        elif bound:
            isolated = isolated_count(problem)
            assert isolated < bound
            seen["points beside a curve"] += isolated > 0
    assert len(+seen) == 2


def is_a_witness(weights, degrees):
    a, b = np.array(weights.rows), np.array(weights.columns)
    covers = min(*a, *b) >= 0 and np.all(degrees <= np.add.outer(a, b))
    return covers and not (degrees[a == 0].any() and degrees[:, b == 0].any())


def isolated_count(problem):
    with pytest.warns(rmeptk.RMEPWarning, match="curve"):
        return len(rmeptk.solve(problem, "exact"))
