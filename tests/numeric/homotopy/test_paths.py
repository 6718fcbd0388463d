"""The start system, and the two routes by which a step is computed."""

from math import comb, factorial

import numpy as np
import pytest

from rmeptk import RMEP
from rmeptk.models import h2_problem
from rmeptk.numeric.homotopy import routes
from rmeptk.numeric.homotopy.batch import Batch, follow
from rmeptk.numeric.homotopy.ends import End
from rmeptk.numeric.homotopy.paths import fewest_paths
from rmeptk.numeric.homotopy.routes import Route
from rmeptk.numeric.homotopy.start import start_points
from rmeptk.numeric.homotopy.system import build_system
from rmeptk.numeric.homotopy.tracker import Tracker
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.problem.monomials import monomials_up_to
from tests.problems import random_problem


def with_terms(terms, n, row_degrees=None, column_degrees=0):
    rng = np.random.default_rng(1)
    rows = n + len(terms[0]) - 1
    degrees = np.array(row_degrees or [99] * rows)[:, None] + column_degrees
    return RMEP({term: rng.standard_normal((rows, n)) * (sum(term) <= degrees) for term in terms})


def system_of(problem):
    polynomial = Balanced(problem).polynomial
    return build_system(polynomial, fewest_paths(polynomial), np.random.default_rng(0))


def starts_of(system, count):
    with np.errstate(divide="ignore"):
        points, found = start_points(Tracker(system, system, 1), np.arange(count))
    assert found.all()
    return points


# Each count is the coefficient of a multihomogeneous Bézout product, worked out by hand.
COUNTED = {
    "linear": (random_problem(4, 3), comb(6, 3)),
    "cubic": (random_problem(2, 2, 3, complex_entries=True), 9 * comb(3, 2)),
    "one column": (random_problem(1, 3, 2), 8),
    "one parameter": (random_problem(3, 1, 4), 12),
    "row degrees": (with_terms(monomials_up_to(2, 3), 2, [1, 2, 3]), 1 * 2 + 1 * 3 + 2 * 3),
    "a constant row": (with_terms(monomials_up_to(2, 2), 2, [0, 2, 2]), 4),
    "bilinear": (with_terms([(0, 0), (1, 0), (0, 1), (1, 1)], 3), factorial(2) * comb(4, 2)),
    "linear in one": (with_terms([(0, 0), (1, 0), (0, 1), (0, 2)], 3), 3 * comb(4, 2)),
    # The sum of all products of two of the columns' degrees.
    "column degrees": (with_terms(monomials_up_to(2, 3), 2, [0] * 3, [3, 1]), 9 + 3 + 1),
    # The coefficient of t² in (1 + t)²(1 + 2t) / (1 − t).
    "both degrees": (with_terms(monomials_up_to(2, 3), 2, [1, 1, 2], [0, 1]), 5 + 4 + 1),
    # Σ 2ʲ·C(n − r − 1 + j, j) up to j = r, for the orders n = 4 and r = 2.
    "H2": (h2_problem([2, 1, 4, 3], [1, 10, 35, 50, 24], 2), 1 + 2 * 2 + 4 * 3),
}


@pytest.mark.parametrize("name", COUNTED)
def test_paths_begin_at_distinct_simple_zeros(name):
    problem, count = COUNTED[name]
    system = system_of(problem)
    assert system.paths.count == count
    starts = starts_of(system, count)
    corrections, tangents = system.directions(starts, np.ones(count, dtype=complex))
    assert np.abs(corrections).max() < 1e-12
    assert np.isfinite(tangents).all()
    first, second = np.triu_indices(count, 1)
    assert system.distances(starts[first], starts[second]).min() > 1e-3


def test_paths_are_numbered_without_a_list():
    paths = fewest_paths(Balanced(random_problem(30, 20)).polynomial)
    assert paths.count == comb(49, 20)
    first, last = paths.choices(np.array([0, paths.count - 1])) >= 0
    assert first.tolist() == [False] * 29 + [True] * 20
    assert last.tolist() == [True] * 20 + [False] * 29


def test_the_tangent_keeps_a_point_on_its_path():
    system = system_of(COUNTED["row degrees"][0])
    starts = starts_of(system, 11)
    tangents = system.directions(starts, np.ones(11, dtype=complex))[1]
    long, short = (
        np.abs(system.directions(starts - h * tangents, np.full(11, 1 - h + 0j))[0]).max()
        for h in (1e-4, 1e-5)
    )
    assert long / short == pytest.approx(100, rel=0.05)


@pytest.fixture(scope="module")
def kernel():
    pytest.importorskip("numba")
    from rmeptk.numeric.homotopy.kernel import Kernel

    return Kernel


@pytest.mark.parametrize("name", COUNTED)
@pytest.mark.parametrize("count", [0, 1, 19])
@pytest.mark.extras
def test_the_kernel_agrees_with_numpy(kernel, name, count):
    system, rng = system_of(COUNTED[name][0]), np.random.default_rng(count)
    numbers = rng.standard_normal((count, 2 * (system.n + system.target.k + 1))).view(complex)
    points, s = system.normalized(numbers[:, 1:]), numbers[:, 0]
    np.testing.assert_allclose(
        kernel(system).directions(points, s), system.directions(points, s), atol=1e-10
    )
    powers = rng.integers(3, size=(count, *system.paths.degrees.shape))
    expected = system.directions(points, s, powers)
    np.testing.assert_allclose(kernel(system).directions(points, s, powers), expected, atol=1e-8)
    changes = rng.standard_normal((count, system.target.rows, 3))
    expected = system.responses(points, s, changes)
    np.testing.assert_allclose(kernel(system).responses(points, s, changes), expected, atol=1e-9)


def test_a_bad_point_spoils_no_other_in_the_kernel(kernel):
    system = system_of(COUNTED["linear"][0])
    points, s = starts_of(system, 8), np.full(8, 0.5 + 0j)
    expected = np.array(kernel(system).directions(points, s))
    points[2], points[5] = np.nan, 0
    found = np.array(kernel(system).directions(points, s))
    assert not np.isfinite(found[:, [2, 5]]).any()
    assert np.array_equal(np.delete(found, [2, 5], axis=1), np.delete(expected, [2, 5], axis=1))


def test_both_routes_reach_the_same_ends(kernel, monkeypatch):
    system = system_of(COUNTED["linear in one"][0])
    numbers = np.arange(system.paths.count)
    fast = follow(system, Batch(numbers, 1, Route.COMPILED))
    monkeypatch.setitem(routes._ready, Route.COMPILED, False)  # as on a worker without Numba
    plain = follow(system, Batch(numbers, 1, Route.COMPILED))
    assert np.array_equal(fast["end"], plain["end"])
    simple = plain["end"] == End.SIMPLE
    assert simple.sum() == 2 * comb(4, 2)
    assert 0 < system.distances(fast["point"][simple], plain["point"][simple]).max() < 1e-12
