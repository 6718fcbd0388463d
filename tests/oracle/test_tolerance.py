"""When a claim is correct, on problems whose eigenvalues differ widely in size."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

from rmeptk import RMEP, InputError, reference, solve, verify
from rmeptk.testing import assert_spectrum
from tests.oracle.advice import advised_atol
from tests.problems import LINEAR, LINEAR_PRINTED, bidiagonal, scaled, with_roots


def polynomial(*coefficients):
    return RMEP({(power,): [[value]] for power, value in enumerate(coefficients)})


def replaced(values, old, new):
    assert old in values
    return [new if each == old else each for each in values]


def wrong_lists():
    """A problem, its eigenvalues, and a list that a reader would call wrong."""
    yield polynomial(1, -1e160, 1), [1e-160, 1e160], [1e-160, 42]
    yield polynomial(-1e-300, 1, 1e-10), [1e-300, -1e10], [1e-300, 7]
    yield polynomial(-1e-300, 1, 1e-10), [1e-300, -1e10], [0, -1e10]
    for huge in (10**10, 10**30, 10**140):
        problem, values = bidiagonal((1, 2, huge), (3, 4, 5))
        for wrong in (-5, 0, 4, 5.00001):
            yield problem, values, replaced(values, (huge, 5), (huge, wrong))
        problem, values = bidiagonal((1, 2, huge, 2 * huge, 3 * huge), range(3, 8))
        yield problem, values, [(1, b) if a == 2 else (a, b) for a, b in values]
        problem, values = bidiagonal((0, 1, huge), (Fraction(1, huge), 1, 2))
        yield problem, values, replaced(values, (0, 1), (1e-3, 1))
        yield problem, values, replaced(values, (0, Fraction(1, huge)), (0, 0))
    rows = RMEP(
        {(2, 0): [[1e-18], [0]], (1, 0): [[1], [0]], (0, 1): [[0], [1]], (0, 0): [[-1]] * 2}
    )
    diagonal = RMEP({0: np.diag([-1, -1]), 1: np.diag([1, 0]), 2: np.diag([0, 1e-20])})
    for wrong in (-1, 0, 1.01, 1 + 1e-6):
        yield rows, [(1, 1), (-1e18, 1)], [(wrong, 1), (-1e18, 1)]
        yield diagonal, [1, 1e10, -1e10], [wrong, 1e10, -1e10]
    # Setting a root to zero gives another root here, which does not make it negligible.
    yield with_roots(0, Fraction(1, 10**40), 1), [0, 1e-40, 1], [0, 0, 1]


@pytest.mark.parametrize(("problem", "right", "wrong"), list(wrong_lists()))
def test_one_component_is_not_hidden_by_another(problem, right, wrong):
    report = verify(problem, wrong)
    assert (report.verdict, report.evidence) == ("refuted", "proved")
    for honest in (right, None, solve(problem)):
        assert verify(problem, honest).verdict == "verified"
    assert_spectrum(problem, right)


def lacks_a_digit(case):
    right, wrong = (np.array(each, dtype=complex) for each in case[1:])
    return np.any(abs(right - wrong) > 0.1 * np.where(right, abs(right), 1))


@pytest.mark.parametrize(("problem", "right", "wrong"), list(filter(lacks_a_digit, wrong_lists())))
def test_assert_spectrum_wants_a_digit_however_ill_conditioned(problem, right, wrong):
    with pytest.raises(AssertionError):
        assert_spectrum(problem, wrong)


@pytest.mark.parametrize("smallest", [0, 1e-17, 1e-15, 1e-6])
@pytest.mark.parametrize("unit", [1, 1e-100, 1e100])
def test_lapack_is_verified_on_a_well_conditioned_pencil(smallest, unit):
    rng = np.random.default_rng(1)
    basis = np.linalg.qr(rng.standard_normal((6, 6)))[0]
    A = unit * (basis * [smallest, 1, 2, 3, -1, -2]) @ basis.T
    problem = RMEP.linear(A, -np.eye(6))
    values = scipy.linalg.eigvals(A, np.eye(6))
    assert verify(problem, values).verdict == "verified"
    values[abs(values).argmin()] += 1e-7 * unit
    assert verify(problem, values).verdict == "refuted"


def test_noise_for_a_zero_is_verified():
    problem, values = bidiagonal((0, 1, 2), (3, 0, 5))
    assert verify(problem, np.array(values) + 1e-17).verdict == "verified"
    # Singular, but for the rounding of its entries.
    rounded = RMEP.linear([[0.1, 0.3], [0.3, 0.9]], -np.eye(2))
    assert 0 < abs(min(reference(rounded, 5).eigenvalues, key=lambda z: abs(z[0]))[0]) < 1e-16
    for noise in (0, 1e-17, -2e-16):
        assert verify(rounded, [noise, 1]).verdict == "verified"


@pytest.mark.parametrize("small", [1e-3, 1e-7, 1e-12])
def test_a_small_component_keeps_its_digits_unless_atol_is_given(small):
    exact = Fraction(small)
    problem = RMEP.linear([[1 + exact, 1], [1, 1 + exact]], -np.eye(2))  # small and 2 + small
    assert verify(problem, [small * (1 + 0.9e-8), 2 + small]).verdict == "verified"
    claims = [small * (1 + 1.1e-8), 2 + small]
    report = verify(problem, claims)
    assert (report.verdict, report.atol) == ("refuted", 0)
    assert verify(problem, claims, atol=advised_atol(report)).verdict == "verified"


def test_four_decimals_pass_at_their_tolerance():
    assert verify(LINEAR, LINEAR_PRINTED, tol=1e-4).verdict == "verified"


def test_atol_is_an_absolute_error():
    problem, values = bidiagonal((1e-12, 1), (3, 1e-9))
    rounded = np.round(values, 6)
    assert verify(problem, rounded).verdict == "refuted"
    for atol, verdict in ((1.1e-9, "verified"), (0.9e-9, "refuted"), ([2e-12, 2e-9], "verified")):
        assert verify(problem, rounded, atol=atol).verdict == verdict
    assert verify(problem, rounded, atol=[2e-9, 2e-12]).verdict == "refuted"
    tiny = scaled(with_roots(1, 2), parameters=1e-100)
    assert verify(tiny, [1e300, 0], atol=1.1e300).verdict == "verified"
    assert verify(tiny, [1e300, 0], atol=0.9e300).verdict == "refuted"
    assert verify(problem, rounded[1:], atol=1e308).verdict == "refuted"


@pytest.mark.parametrize("atol", [-1, np.nan, np.inf, "1e-3", [1, 2, 3], 1j, True, 10**400])
def test_a_bad_atol_is_refused(atol):
    with pytest.raises(InputError, match="atol must be"):
        verify(LINEAR, atol=atol)


def test_an_eigenvalue_below_the_range_of_doubles_is_not_zero():
    problem = polynomial(1e-300, 1e300)
    assert verify(problem, [0]).verdict == "refuted"
    assert verify(problem).verdict == "inconclusive"
    assert "range of doubles" in verify(problem).reason


def test_reference_gives_a_tiny_component_beside_a_huge_one():
    problem, values = bidiagonal((10**150, 1), (1, Fraction(1, 10**290)))
    found = sorted((float(a.real), float(b.real)) for a, b in reference(problem, 20).eigenvalues)
    assert found == sorted((float(a), float(b)) for a, b in values)


def test_a_claim_at_the_edge_of_atol_has_the_error_tol():
    report = verify(RMEP.parse("x - 8"), [["-19.9999999999999999999"]], atol=28)
    assert report.verdict == "verified"
    assert report.errors[0] == pytest.approx(report.tol)
