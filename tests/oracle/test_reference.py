import pickle
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest

from rmeptk import RMEP, InputError, OutOfTimeError, TooLargeError, reference, symbolic, verify
from tests.problems import DOUBLE, LINE_AND_POINT, LINEAR, QUADRATIC, random_problem, with_roots


def test_against_the_eigensolver_of_mpmath_on_the_symbolic_matrices():
    problem = random_problem(3, 2, seed=3)
    exact = reference(problem, 50)
    with mpmath.workdps(70):
        first, *others = (
            mpmath.matrix([[mpmath.mpf(x.p) / x.q for x in row] for row in matrix.tolist()])
            for matrix in symbolic.compressed_matrices(problem)
        )
        commuting = [first**-1 * matrix for matrix in others]
        vectors = mpmath.eig(commuting[0] + mpmath.pi * commuting[1])[1]
        diagonals = [vectors**-1 * matrix * vectors for matrix in commuting]
        plain = [[matrix[i, i] for matrix in diagonals] for i in range(6)]
        assert len(exact.eigenvalues) == 6
        for value, radius in zip(exact.eigenvalues, exact.radii, strict=True):
            error = min(max(abs(a - b) for a, b in zip(value, v, strict=True)) for v in plain)
            assert error <= radius + mpmath.mpf(10) ** -60
            assert radius < mpmath.mpf(10) ** -50 * min(map(abs, value))


def test_a_double_eigenvalue_to_100_digits():
    exact = reference(DOUBLE, 100)
    assert exact.eigenvalues == ((0, 0), (0, 1))
    assert exact.multiplicities == (2, 1)
    assert exact.evidence == "proved"
    assert max(exact.radii) < mpmath.mpf(10) ** -100
    assert verify(DOUBLE, exact).verdict == "verified"


def test_irrational_multiple_eigenvalues_get_all_their_digits():
    exact = reference(RMEP({(6,): [[1]], (4,): [[-6]], (2,): [[12]], (0,): [[-8]]}), 300)
    assert exact.multiplicities == (3, 3)
    with mpmath.workdps(320):
        assert abs(exact.eigenvalues[1][0] - mpmath.sqrt(2)) < mpmath.mpf(10) ** -300


def test_a_tiny_component_has_its_own_digits():
    exact = reference(with_roots(Fraction(1, 10**200), 1, 2, 3), 20)
    with mpmath.workdps(40):
        assert abs(exact.eigenvalues[0][0] * mpmath.mpf(10) ** 200 - 1) < 1e-20


def test_the_precisions_of_the_caller_stay():
    with mpmath.workdps(7), flint.ctx.workprec(19):
        exact = reference(QUADRATIC, 60)
        assert (mpmath.mp.dps, flint.ctx.prec) == (7, 19)
    assert exact.eigenvalues == reference(QUADRATIC, 60).eigenvalues


def test_a_curve_is_noted():
    exact = reference(LINE_AND_POINT)
    assert exact.eigenvalues == ((1, 2),)
    assert "dimension 1" in exact.notes[0]


def test_limits():
    with pytest.raises(InputError, match="digits"):
        reference(LINEAR, 0)
    with pytest.raises(TooLargeError, match="limit"):
        reference(LINEAR, 10**9)
    with pytest.raises(OutOfTimeError):
        reference(random_problem(3, 2, 2), time_budget=1e-9)


def test_a_reference_prints_all_its_digits():
    digits = "1.414213562373095048801688724209698078570"
    exact = reference(RMEP.parse("[x, 2; 1, x]"), 40)
    for copy in (exact, pickle.loads(pickle.dumps(exact))):  # noqa: S301
        (root,), ((_, entry),) = copy.eigenvalues[1], copy.eigenvectors[1]
        assert isinstance(root, mpmath.mpc)
        assert all(digits[:-1] in text for text in (str(root), repr(root), f"{root.real}"))
        assert str(entry.real) == "-0.7071067811865475244008443621048490392848"
    assert mpmath.mp.dps == 15


def test_the_kernel_has_a_basis_where_it_is_wider():
    exact = reference(RMEP.parse("[x - 1, 0, 0; 0, x - 1, 0; 1, 2, x - 2]"), 30)
    assert [len(basis) for basis in exact.eigenvectors] == [2, 1]
    basis = np.array(exact.eigenvectors[0], dtype=complex)
    assert np.linalg.matrix_rank(basis) == 2
    assert np.abs(basis @ [1, 2, -1]).max() < 1e-15
