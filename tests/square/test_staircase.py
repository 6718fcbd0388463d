from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag

from rmeptk import InputError, RMEPWarning, TooLargeError, square
from rmeptk.numeric.pencils.staircase import decide_rank
from tests.problems import QUADRATIC, QUADRATIC_PRINTED, distance, random_problem

FINITE = [[2], [-1], [0.5], [0.5]]


def hidden_kronecker_form(seed, unit=1):
    """A pencil with every kind of Kronecker block, in random orthonormal bases."""
    blocks = [
        (np.eye(2), np.diag([2, -1])),
        (np.eye(2), [[0.5, 1], [0, 0.5]]),
        (np.eye(3, k=1), np.eye(3)),
        (np.eye(2, 3), np.eye(2, 3, 1)),
        (np.eye(1, 2), np.eye(1, 2, 1)),
        (np.eye(4, 3), np.eye(4, 3, -1)),
    ]
    first, second = (block_diag(*each) for each in zip(*blocks, strict=True))
    rng = np.random.default_rng(seed)
    left, right = (
        np.linalg.qr(rng.standard_normal((size, size)) + unit * rng.standard_normal((size, size)))[
            0
        ]
        for size in first.shape
    )
    return np.array([left @ first @ right, left @ second @ right])


@pytest.mark.parametrize("unit", [1, 1j])
@pytest.mark.parametrize("seed", range(5))
def test_only_the_finite_regular_blocks_are_left(seed, unit):
    result = square.staircase(hidden_kronecker_form(seed, unit))
    assert distance(result.eigenvalues, FINITE) < 1e-12
    assert np.trace(np.linalg.solve(*result.matrices)) == pytest.approx(2)
    assert (result.decisions[0].shape, result.decisions[0].rank) == ((14, 15), 12)
    assert min(decision.gap for decision in result.decisions) > 1e12


def test_the_papers_quadratic_example_reports_every_decision():
    result = square.staircase(square.operator_determinants([QUADRATIC]))
    assert distance(result.eigenvalues, QUADRATIC_PRINTED) < 1e-4
    headline, *lines = repr(result).splitlines()
    assert headline == "Staircase: a regular part of order 12 (numerical)"
    assert len(lines) == len(result.decisions)
    assert lines[0].startswith("  21 × 21 of rank") and all("gap" in line for line in lines)


@pytest.mark.parametrize("scales", [(1e-200, 1e-190), (1e200, 1e190), (1e-10, 1)])
def test_each_matrix_has_its_own_scale(scales):
    first, second = hidden_kronecker_form(0)
    result = square.staircase([scales[0] * first, scales[1] * second])
    assert distance(result.eigenvalues * scales[0] / scales[1], FINITE) < 1e-12


def test_noise_warns_until_tol_allows_for_it():
    noisy = hidden_kronecker_form(0) + 1e-9 * np.random.default_rng(0).standard_normal((2, 14, 15))
    with pytest.warns(RMEPWarning, match=r"doubtful rank decision.*decisions\[0\], 14 × 15"):
        assert square.staircase(noisy).decisions[0].doubtful
    result = square.staircase(noisy, tol=1e-6)
    assert result.eigenvalues.sum() == pytest.approx(2, abs=1e-6)
    assert len(result) == 4


@pytest.mark.parametrize("huge", [1e9, 1e12])
def test_a_huge_eigenvalue_is_not_dropped_silently(huge):
    pencil = [np.diag([1, 1 / huge]), np.eye(2)]
    with pytest.warns(RMEPWarning, match="doubtful") as caught:
        result = square.staircase(pencil)
    assert result.warnings == (str(caught[0].message),)


def hiding_places(small):
    """Pencils that have an eigenvalue of about 1/small."""
    first, second = hidden_kronecker_form(0)
    dense = np.random.default_rng(0).standard_normal((2, 6, 6))
    graded = np.r_[np.ones(5), small]
    chain = np.eye(5) + small**0.25 * np.eye(5, k=-1)
    return {
        "diagonal": [np.diag([1, small]), np.eye(2)],
        "row": [graded[:, None] * dense[0], dense[1]],
        "column": [1j * graded * dense[0], dense[1]],
        "beside singular blocks": [block_diag(first, small), block_diag(second, 1)],
        "in the second step": [np.eye(2, k=1), [[1, 0], [small, 1]]],
        "in a product of entries": [np.eye(5, k=4), chain],
        "two parameters": [np.diag([1, small]), np.eye(2), np.diag([2, 3])],
        "exact": [[[1, 1], [1, 1 + Fraction(small)]], np.eye(2)],
    }


@pytest.mark.parametrize("small", [1e-14, 1e-17, 1e-40, 1e-300])
@pytest.mark.parametrize("place", hiding_places(1))
def test_a_huge_eigenvalue_of_any_size_warns(place, small):
    with pytest.warns(RMEPWarning, match="may be missing"):
        square.staircase(hiding_places(small)[place])


def test_a_huge_eigenvalue_that_comes_from_cancellation_warns():
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0]
    integers = [[10**9, 10**9 + 1], [10**9 - 1, 10**9]]
    for first in (rotation * [1, 2, 1e-14] @ rotation.T, integers):
        with pytest.warns(RMEPWarning, match="may be missing"):
            square.staircase([first, np.eye(len(first))])


@pytest.mark.parametrize("size", [3, 10, 60])
def test_rounded_and_exact_singular_pencils_do_not_warn(size):
    rng = np.random.default_rng(size)
    form = np.array([block_diag(np.eye(size - 2), np.eye(2, k=1)), np.eye(size)])
    for _ in range(5):
        left, right = np.linalg.qr(rng.standard_normal((2, size, size)))[0]
        assert len(square.staircase(left @ form @ right)) == size - 2
    mixing = np.tril(np.ones((size, size)))
    assert len(square.staircase(mixing @ form @ mixing.T)) == size - 2


@pytest.mark.parametrize(("n", "degree", "count"), [(1, 4, 16), (2, 3, 27)])
def test_operator_determinants_of_polynomial_problems_do_not_warn(n, degree, count):
    for seed in range(8):
        matrices = square.operator_determinants([random_problem(n, 2, degree, seed=seed)])
        assert len(square.staircase(matrices)) == count


def test_a_small_tol_keeps_a_huge_eigenvalue():
    result = square.staircase([np.diag([1, 1e-9]), np.eye(2)], tol=1e-14)
    assert distance(result.eigenvalues, [[1], [1e9]]) < 1e-12


def test_a_narrow_gap_warns_whatever_the_tolerance():
    with pytest.warns(RMEPWarning, match="kept 1e-06, dropped 1e-08"):
        square.staircase([np.diag([1, 1e-6, 1e-8]), np.diag([1, 1, 1])], tol=1e-7)


def test_a_matrix_of_rounding_errors_warns():
    with pytest.warns(RMEPWarning, match=r"matrices\[0\] is as small as the rounding errors"):
        assert not len(square.staircase([1e-17 * np.eye(2), np.eye(2)]))


def test_matrices_that_do_not_commute_keep_their_joint_eigenvalues_alone():
    rng = np.random.default_rng(0)
    matrices = rng.standard_normal((3, 5, 5))
    matrices[:, :, :2] = matrices[0, :, :2] * np.array([[1, 1], [2, 3], [-1, 4]])[:, None]
    result = square.staircase(matrices @ np.linalg.qr(rng.standard_normal((5, 5)))[0])
    assert distance(result.eigenvalues, [(2, -1), (3, 4)]) < 1e-10


@pytest.mark.parametrize(
    "matrices",
    [np.zeros((3, 2, 2)), [np.eye(1, 2), np.eye(1, 2, 1)], [np.zeros((2, 2)), np.eye(2)]],
)
def test_an_empty_regular_part(matrices):
    result = square.staircase(matrices)
    assert result.eigenvalues.shape == (0, len(matrices) - 1)
    assert {matrix.shape for matrix in result.matrices} == {(0, 0)}


@pytest.mark.parametrize(
    ("values", "rank", "doubtful"),
    [
        ([1, 1e-3, 1e-16], 2, False),
        ([1, 1e-6], 2, False),
        ([1e-15], 0, False),
        ([], 0, False),
        ([1, 1e-8], 1, True),
        ([1, 1e-4, 1e-8, 1e-12, 1e-15], 2, True),
    ],
)
def test_a_rank_is_cut_at_the_widest_gap(values, rank, doubtful):
    decision = decide_rank(np.array(values), (9, 9))
    assert (decision.rank, decision.doubtful) == (rank, doubtful)


@pytest.mark.parametrize(
    ("matrices", "options", "message"),
    [
        ([np.eye(2)], {}, "two or more matrices"),
        (np.eye(2), {}, "two or more matrices"),
        ([np.eye(2), np.eye(3)], {}, r"is 2 × 2, but matrices\[1\] is 3 × 3"),
        ([np.eye(2), np.full((2, 2), np.inf)], {}, "not finite"),
        ([np.eye(2)] * 2, {"tol": -1}, "tol must be"),
        ([np.eye(2)] * 2, {"tol": "small"}, "tol must be"),
        ([np.eye(2)] * 2, {"seed": 0.5}, "seed must be"),
    ],
)
def test_bad_input_is_named(matrices, options, message):
    with pytest.raises(InputError, match=message):
        square.staircase(matrices, **options)


def test_too_large_matrices_are_refused():
    with pytest.raises(TooLargeError, match="staircase"):
        square.staircase([np.ones((1, 10**6))] * 2)
