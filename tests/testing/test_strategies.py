from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import comb, prod

import numpy as np
import pytest
import sympy
from hypothesis import Phase, find, given, seed, settings
from hypothesis import strategies as st

from rmeptk import RMEP, InputError, TooLargeError, count, reference
from rmeptk.counts import generic_count
from rmeptk.problem.entries import ExactNumber
from rmeptk.problem.monomials import monomials_up_to
from rmeptk.testing import Kind, planted_rmeps, rmeps, systems, tamperings
from rmeptk.testing.sizes import list_outlines, list_sizes
from rmeptk.testing.strategies import WIDE_KINDS, kind_of
from tests.properties.effort import for_all
from tests.properties.groebner import groebner_counts


def exact_rank(problem, point):
    matrix, symbols = problem.to_sympy()
    values = [sympy.Rational(z.real) + sympy.I * sympy.Rational(z.imag) for z in point]
    return matrix.xreplace(dict(zip(symbols, values, strict=True))).expand().to_DM().rank()


def spread(values):
    return np.ptp(np.log10(abs(values[values != 0]))) if values.any() else 0


def with_rounding_errors(problem, rng):
    def moved(z):
        factor = 1 + Fraction(int(rng.integers(-999, 1000)), 999 * 2**53)
        return ExactNumber(z.real * factor, z.imag * factor)

    terms = problem.exact_coefficients.items()
    return RMEP({key: [list(map(moved, row)) for row in each.tolist()] for key, each in terms})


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


@for_all(planted_rmeps(WIDE_KINDS, degree=(1, 3), max_eigenvalues=8), quick=25)
def test_wide_problems_list_all_their_eigenvalues(planted):
    problem, points = planted.problem, planted.exact
    assert problem.rows == problem.n + problem.k - 1
    assert all(exact_rank(problem, point) < problem.n for point in set(points))
    total = count(problem)
    assert (total.finite, total.distinct) == (len(points), len(set(points)))


@pytest.mark.parametrize(
    "sizes", [{"max_eigenvalues": 6}, {"n": 1, "k": 1, "degree": (3, 12)}], ids=["matrix", "scalar"]
)
def test_doubles_lose_most_digits_of_an_ill_conditioned_problem(sizes):
    rng, shifts = np.random.default_rng(0), []

    @settings(max_examples=8)
    @given(planted_rmeps("ill-conditioned", **sizes))
    def look(planted):
        problem, points = planted.problem, planted.exact
        assert len(set(points)) == len(points) == count(problem).finite == bound(problem)
        assert all(exact_rank(problem, point) < problem.n for point in points)
        moved = reference(with_rounding_errors(problem, rng), digits=20).eigenvalues
        errors = abs(np.array(moved, dtype=complex) / planted.eigenvalues[:, None] - 1)
        shifts.append(errors.max(axis=2).min(axis=1).max())

    look()
    assert np.median(shifts) > 1e-6
    assert min(shifts) > 1e-9


def test_other_kinds_are_drawn_only_when_asked_for():
    eight = "generic planted shared multiple clustered infinite sparse scaled"

    def drawn(strategy):
        problems = []
        seed(0)(settings(max_examples=8)(given(strategy)(lambda each: problems.append(each))))()
        return problems

    assert drawn(rmeps(max_eigenvalues=3)) == drawn(rmeps(eight.split(), max_eigenvalues=3))
    assert drawn(planted_rmeps()) == drawn(planted_rmeps(eight.split()[1:5]))


def test_tamperings_change_one_component_in_every_way():
    values, seen = np.array([[1e100, 0], [3, 1e-100j]]), set()

    @settings(max_examples=200)
    @given(tamperings(values, 1e-6))
    def look(changed):
        (old,), (new,) = values[changed != values], changed[changed != values]
        assert abs(new - old) >= 0.99e-5 * abs(old)
        seen.add((old, new))

    look()
    assert {(3, -3), (3, 0), (3, 1e100), (0, 1e-100j)} <= seen
    assert any(abs(new - old) < 1e-3 * abs(old) for old, new in seen)


@pytest.mark.parametrize(
    "arguments", [([],), ([1, 2],), ([[np.nan]],), ([["x"]],), ([[1]], 0), ([[1]], "1e-8")]
)
def test_bad_lists_and_tolerances_are_not_tampered_with(arguments):
    with pytest.raises(InputError, match="must be"):
        tamperings(*arguments)


@pytest.mark.parametrize(
    "kinds",
    [None, ["wide-triangular", "wide-products", "ill-conditioned"]],
    ids=["default", "others"],
)
@pytest.mark.parametrize("real", [True, False])
@settings(max_examples=10)
@given(st.data())
def test_the_ranges_hold(kinds, real, data):
    problem = data.draw(rmeps(kinds, n=(1, 2), k=1, degree=(3, 4), real=real))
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
        (planted_rmeps(WIDE_KINDS), lambda p: spread(p.eigenvalues[:, 0]) > 200),
        (planted_rmeps(WIDE_KINDS), lambda p: spread(p.eigenvalues[0]) > 150),
        (planted_rmeps(WIDE_KINDS), lambda p: len(set(p.exact)) < len(p.exact)),
        (planted_rmeps(WIDE_KINDS, real=True), lambda p: p.eigenvalues.imag.any()),
    ],
    ids=[
        "far scales",
        "complex and multiple in a real problem",
        "two eigenvectors",
        "far eigenvalues",
        "far components",
        "wide and multiple",
        "wide and complex in a real problem",
    ],
)
def test_hard_cases_are_drawn(strategy, wanted):
    assert wanted(
        find(strategy, wanted, settings=settings(phases=[Phase.generate], max_examples=1000))
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"kind": "plain"}, "the kinds are generic, planted"),
        ({"kind": []}, "the kinds are"),
        ({"kind": 3}, "the kinds are"),
        ({"kind": "shared", "k": 1}, "shared needs k ≥ 2"),
        ({"kind": "multiple", "n": 1, "degree": 1}, "multiple needs n ≥ 2 or degree ≥ 2"),
        ({"kind": "wide-bidiagonal", "k": 1}, "wide-bidiagonal needs k ≥ 2"),
        ({"kind": "ill-conditioned", "n": 1, "k": 1}, "needs n ≥ 2, k ≥ 2 or degree ≥ 3"),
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


@for_all(rmeps(["planted", "shared", "multiple", "clustered"]), quick=15)
def test_planted_kinds_have_no_eigenvalue_at_infinity(problem):
    assert count(problem).finite == bound(problem)


@for_all(systems(max_eigenvalues=8) | systems(mixed=True, max_eigenvalues=8), quick=40)
def test_a_system_is_of_its_kind(system):
    kind, total, d = kind_of(system), count(system), system.degree
    generic = prod(d ** (rows - n + 1) * comb(rows, n - 1) for rows, n in system.shapes)
    assert total.finite < generic if kind == "infinite" else total.finite <= generic
    assert total.finite == generic or kind in ("infinite", "sparse")
    if kind in ("generic", "scaled", "multiple"):
        assert (total.distinct < generic) == (kind == "multiple")
    elif kind == "sparse":
        assert len(system.exponents) < len(monomials_up_to(system.k, d))
    elif kind in ("shared", "clustered"):
        points = np.array(reference(system, digits=20).eigenvalues, dtype=complex)
        gaps = np.array([abs(a - b) for a, b in combinations(points, 2)])
        assert gaps.min() < 1e-15 if kind == "shared" else gaps.max(axis=1).min() < 3e-3


def test_the_shapes_of_systems():
    def shapes(*arguments):
        return {each.shapes for each in list_outlines(*arguments)}

    one, two, tall = (1, 1), (2, 2), (2, 1)
    assert shapes((1, 2), 2, 1, None, False) == {(one, one), (one, two), (two, two)}
    assert shapes((1, 2), 2, 1, 3, False) == {(one, one), (one, two)}
    assert shapes((1, 2), (2, 3), 1, 3, True) == {(one, tall), (tall, two), (one, (3, 2))}
    drawn = systems("generic", n=(1, 2), k=2, degree=1)
    find(drawn, lambda each: each.shapes == (two, one), settings=settings(phases=[Phase.generate]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"kind": "wide-products"}, "the kinds are generic"),
        ({"kind": "multiple", "n": 1, "degree": 1}, "multiple needs n ≥ 2"),
        ({"mixed": True, "k": 2}, "needs k ≥ 3"),
        ({"mixed": "no"}, "mixed must be"),
        ({"n": 3, "max_eigenvalues": 8}, "has 9 eigenvalues"),
        ({"n": (1, 500)}, "more than 1,000 entries"),
        ({"k": (2, 1000), "max_eigenvalues": 9}, "more than 1,000 entries"),
    ],
)
def test_bad_arguments_of_systems(options, cause):
    with pytest.raises(InputError, match=cause):
        systems(**options)
