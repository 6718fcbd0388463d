from collections import Counter
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from rmeptk import InputError, TooLargeError, count
from rmeptk.base.monomials import monomials_up_to
from rmeptk.counts import generic_count
from rmeptk.testing import Kind, planted_rmeps, rmeps
from rmeptk.testing.sizes import list_sizes
from tests.properties.effort import for_all
from tests.properties.groebner import groebner_counts


def exact_rank(problem, point):
    matrix, symbols = problem.to_sympy()
    values = [sympy.Rational(z.real) + sympy.I * sympy.Rational(z.imag) for z in point]
    return matrix.xreplace(dict(zip(symbols, values, strict=True))).expand().to_DM().rank()


def bound(problem):
    return generic_count(problem.n, problem.k, problem.degree)


@for_all(planted_rmeps(), quick=12)
def test_planted_eigenvalues_are_eigenvalues(planted):
    assert planted.eigenvalues.shape == (len(planted.exact), planted.problem.k)
    assert planted.exact
    for point in set(planted.exact):
        assert exact_rank(planted.problem, point) < planted.problem.n


@for_all(rmeps(["generic", "scaled"], max_eigenvalues=4), quick=6)
def test_generic_problems_have_all_their_eigenvalues(problem):
    assert groebner_counts(problem) == (bound(problem), bound(problem))


@for_all(planted_rmeps("shared"), quick=6)
def test_a_component_is_shared(planted):
    assert any(
        first != second and any(a == b for a, b in zip(first, second, strict=True))
        for first, second in combinations(planted.exact, 2)
    )


@for_all(planted_rmeps("multiple"), quick=6)
def test_an_eigenvalue_is_multiple(planted):
    repeats = len(planted.exact) - len(set(planted.exact))
    total = count(planted.problem)
    assert total.finite - total.distinct >= repeats >= 1


@for_all(planted_rmeps("clustered"), quick=6)
def test_eigenvalues_are_clustered(planted):
    assert max(Counter(planted.exact).values()) == 1
    assert 1e-13 < abs(planted.eigenvalues[0] - planted.eigenvalues[1]).max() < 3e-3


@for_all(rmeps("infinite"), quick=6)
def test_eigenvalues_are_at_infinity(problem):
    assert count(problem).finite < bound(problem)


@for_all(rmeps(Kind.SPARSE), quick=6)
def test_monomials_are_missing(problem):
    assert len(problem.exponents) < len(monomials_up_to(problem.k, problem.degree))


@pytest.mark.parametrize("real", [True, False])
@settings(max_examples=10)
@given(st.data())
def test_the_ranges_hold(real, data):
    problem = data.draw(rmeps(n=(1, 2), k=1, degree=(3, 4), real=real))
    assert (problem.k, problem.rows, problem.is_real) == (1, problem.n, real)
    assert problem.n in (1, 2)
    assert problem.degree in (3, 4)


def test_every_value_of_a_range_occurs_unless_a_limit_is_given():
    assert max(size.n for size in list_sizes((1, 9), 2, (1, 3), None)) == 9
    assert list_sizes(4, 3, 2, None) == [(4, 3, 2)]
    assert list_sizes((1, 9), 2, (1, 3), 4) == [(1, 2, 1), (1, 2, 2), (2, 2, 1)]


def test_problems_shrink_to_small_ones():
    problem = find(rmeps("generic"), lambda each: bound(each) >= 2)
    assert problem.stack.size == 3
    assert problem.is_real
    assert abs(problem.stack).max() == 1


@pytest.mark.parametrize(
    ("strategy", "wanted"),
    [
        (rmeps("scaled"), lambda p: np.ptp(np.log10(abs(p.stack[p.stack != 0]))) > 16),
        (planted_rmeps("multiple", real=True), lambda p: p.eigenvalues.imag.any()),
        (
            planted_rmeps("multiple", n=3, degree=1),
            lambda p: exact_rank(p.problem, p.exact[0]) == 1,
        ),
    ],
    ids=["far scales", "complex and multiple in a real problem", "two eigenvectors"],
)
def test_hard_cases_are_drawn(strategy, wanted):
    assert wanted(find(strategy, wanted, settings=settings(phases=[Phase.generate])))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"kind": "plain"}, "the kinds are generic, planted"),
        ({"kind": []}, "the kinds are"),
        ({"kind": 3}, "the kinds are"),
        ({"kind": "shared", "k": 1}, "shared needs k ≥ 2"),
        ({"kind": "multiple", "n": 1, "degree": 1}, "multiple needs n ≥ 2 or degree ≥ 2"),
        ({"n": 0}, "n must be a positive integer"),
        ({"k": (3, 2)}, "k must be"),
        ({"degree": 1.5}, "degree must be"),
        ({"real": "yes"}, "real must be"),
        ({"max_eigenvalues": 0}, "max_eigenvalues must be"),
        ({"n": 3, "k": 2, "max_eigenvalues": 5}, "has 6 eigenvalues"),
    ],
)
def test_bad_arguments_are_refused_at_once(arguments, cause):
    with pytest.raises(InputError, match=cause):
        rmeps(**arguments)


def test_only_planted_kinds_have_planted_eigenvalues():
    with pytest.raises(InputError, match="the kinds are planted, shared, multiple, clustered"):
        planted_rmeps("generic")


@pytest.mark.parametrize("arguments", [{"n": 30}, {"k": (1, 10**9)}, {"k": 900, "degree": 900}])
def test_huge_sizes_are_refused_at_once(arguments):
    with pytest.raises(TooLargeError, match="1,000 entries"):
        rmeps(**arguments)
