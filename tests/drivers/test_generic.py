import random
from math import comb

import numpy as np
import pytest

from rmeptk import RMEP, InputError, NormalRankError, TooLargeError, solve
from rmeptk.drivers.solve import METHODS
from tests.problems import (
    LINEAR,
    LINEAR_PRINTED,
    QUADRATIC,
    QUADRATIC_PRINTED,
    distance,
    random_problem,
    scaled,
)


def backward_errors(problem, spectrum):
    """From the definition, with no code of the solver."""
    norms = {key: np.linalg.norm(matrix, 2) for key, matrix in problem.coefficients.items()}
    errors = []
    for value, vector in zip(spectrum.eigenvalues, spectrum.eigenvectors, strict=True):
        powers = {key: np.prod(value ** np.array(key)) for key in norms}
        matrix = sum(powers[key] * problem.coefficients[key] for key in norms)
        errors.append(
            np.linalg.norm(matrix @ vector) / sum(abs(powers[e]) * norms[e] for e in norms)
        )
    return np.array(errors)


def assert_all_found(problem, method="compression"):
    spectrum = solve(problem, method)
    n, k, d = problem.n, problem.k, problem.degree
    assert spectrum.eigenvalues.shape == (d**k * comb(n + k - 1, k), k)
    assert np.allclose(np.linalg.norm(spectrum.eigenvectors, axis=1), 1)
    assert max(backward_errors(problem, spectrum).max(), spectrum.backward_errors.max()) <= 1e-14
    units = np.median(np.abs(spectrum.eigenvalues), axis=0)
    assert len(np.unique(np.round(spectrum.eigenvalues / units, 7), axis=0)) == len(spectrum)
    return spectrum


@pytest.mark.parametrize("method", ["auto", "compression", "exact"])
def test_the_examples_of_the_paper(method):
    assert distance(solve(LINEAR, method).eigenvalues, LINEAR_PRINTED) < 1e-4
    assert distance(solve(QUADRATIC, method).eigenvalues, QUADRATIC_PRINTED) < 1e-4


@pytest.mark.parametrize("complex_entries", [False, True])
@pytest.mark.parametrize(
    ("d", "k", "n"),
    [
        *[(1, 1, 1), (1, 1, 7), (4, 1, 5), (1, 2, 1), (1, 2, 12), (1, 3, 6), (1, 5, 3)],
        *[(1, 10, 2), (1, 10, 3), (2, 2, 6), (2, 3, 3), (2, 4, 2), (3, 2, 4), (3, 3, 1), (4, 2, 3)],
    ],
)
def test_random_problems(d, k, n, complex_entries):
    assert_all_found(random_problem(n, k, d, n, complex_entries))


@pytest.mark.slow
@pytest.mark.parametrize("complex_entries", [False, True])
@pytest.mark.parametrize(
    ("d", "k", "n"),
    [
        # The sizes of the paper's Tables 1, 3 and 4 with at most 2,000 eigenvalues.
        *[(1, 2, 50), (1, 4, 7), (1, 5, 4), (1, 10, 2)],
        *[(1, k, n) for k in (2, 3) for n in range(2, 21, 2)],
        *[(1, 4, n) for n in range(2, 13, 2)],
        *[(2, 2, n) for n in range(4, 21, 4)],
        # More parameters, and higher degrees.
        *[(1, 6, 6), (1, 8, 4), (1, 10, 4), (2, 3, 6), (2, 4, 4), (3, 3, 3), (4, 3, 2)],
    ],
)
def test_large_random_problems(d, k, n, complex_entries):
    assert_all_found(random_problem(n, k, d, n, complex_entries))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("d", "k", "n"), [(1, 3, 4), (2, 2, 3), (4, 2, 2)])
def test_scaling_by_1e8_moves_no_eigenvalue(d, k, n, seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(n, k, d, seed, complex_entries=seed % 2)
    rows, columns, units = (10.0 ** rng.choice([-8, 0, 8], size) for size in (n + k - 1, n, k))
    moved = assert_all_found(scaled(problem, rows, columns, units))
    assert distance(moved.eigenvalues / units, solve(problem).eigenvalues) < 1e-10


def test_eigenvalues_that_share_a_component():
    grid = RMEP({(2, 0): [[1], [0]], (0, 2): [[0], [1]], (0, 0): [[-1], [-4]]})
    expected = [(a, b) for a in (1, -1) for b in (2, -2)]
    assert distance(solve(grid, "compression").eigenvalues, expected) < 1e-14


def test_a_real_problem_gives_real_eigenvalues_and_exact_pairs():
    spectrum = solve(random_problem(6, 2, 2))
    values = spectrum.eigenvalues
    assert set(map(tuple, values)) == set(map(tuple, values.conj()))
    real = ~values.imag.any(axis=1)
    assert real.any()
    assert np.abs(values[~real].imag).max(axis=1).min() > 1e-4
    assert not spectrum.eigenvectors[real].imag.any()


def test_a_seed_fixes_the_result_and_no_global_state_is_touched():
    problem = random_problem(4, 2, 2)
    before = random.getstate(), np.random.get_state()[1].tobytes()  # noqa: NPY002
    first, second, other = solve(problem, seed=5), solve(problem, seed=5), solve(problem, seed=6)
    assert before == (random.getstate(), np.random.get_state()[1].tobytes())  # noqa: NPY002
    assert np.array_equal(first.eigenvalues, second.eigenvalues)
    assert np.array_equal(first.eigenvectors, second.eigenvectors)
    assert np.allclose(first.eigenvalues, other.eigenvalues)


def test_condition_numbers_bound_the_effect_of_a_perturbation():
    problem, rng = random_problem(4, 2), np.random.default_rng(1)
    terms = {}
    for key, matrix in problem.coefficients.items():
        noise = rng.standard_normal(matrix.shape)
        terms[key] = matrix + 1e-9 * noise * np.linalg.norm(matrix, 2) / np.linalg.norm(noise, 2)
    before, after = solve(problem), solve(RMEP(terms))
    moved = np.abs(before.eigenvalues - after.eigenvalues).max(axis=1)
    ratios = moved / np.abs(before.eigenvalues).max(axis=1, initial=1) / before.condition_numbers
    assert 1e-11 < ratios.max() < 2e-9


@pytest.mark.parametrize("method", METHODS)
def test_a_deficient_normal_rank_is_named(method):
    equal_columns = RMEP.linear(*(np.outer(row, [1, 1]) for row in np.eye(3)))
    with pytest.raises(NormalRankError, match="normal rank is 1"):
        solve(equal_columns, method)


def test_a_problem_past_the_memory_limit_is_refused_with_its_size():
    with pytest.raises(TooLargeError, match=r"order [\d,]+, would take .* GB"):
        solve(random_problem(30, 6), "compression")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"method": "qr"}, "one of auto"),
        ({"seed": -1}, "seed"),
        ({"seed": None}, "seed"),
        ({"time_budget": 0}, "budget"),
        ({"projections": "rows"}, "projection"),
        ({"method": "exact", "checkpoint": "folder"}, "checkpoint"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve(LINEAR, **arguments)
