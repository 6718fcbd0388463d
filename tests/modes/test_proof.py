"""The parts of the proof against exact arithmetic, and what each must refuse."""

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import strategies as st

from rmeptk import InconclusiveError, System, lowest
from rmeptk.oracle.modes.completeness import prove_lowest
from rmeptk.oracle.modes.enclosing import EnclosedModes, enclose_modes
from rmeptk.oracle.modes.inertia import count_negative
from rmeptk.oracle.modes.ordering import prove_indices, prove_ordering
from rmeptk.problem.symmetry import is_hermitian
from tests.modes.samples import random_system
from tests.properties.effort import for_all


@for_all(st.integers(0, 2**32), st.integers(1, 6), st.integers(0, 16), quick=150)
def test_inertia_is_never_wrong_near_a_singular_matrix(seed, n, bits):
    rng = np.random.default_rng(seed)
    basis = rng.integers(-(2**bits), 2**bits + 1, (n, n - 1))
    singular = basis * rng.choice([-1, 1], n - 1) @ basis.T
    change = np.diag(rng.integers(-1, 2, n))
    count = count_negative(np.array([singular, change], dtype=float), np.array([2.0**20, 1]))
    exact = fmpz_mat((2**20 * singular + change).tolist())
    if count is not None:
        # Descartes' rule is exact if all roots are real. Those of −H are H's negative ones.
        signs = [each > 0 for each in (-exact).charpoly().coeffs() if each]
        assert exact.det() != 0 and count == np.count_nonzero(np.diff(signs))
    elif bits < 3:
        assert np.linalg.cond(2.0**20 * singular + change) > 1e10 or exact.det() == 0


def test_inertia_holds_for_a_whole_interval():
    stack = np.array([np.diag([1.0, 3]), -np.eye(2)])
    assert count_negative(stack, np.array([1, 2]), np.array([0, 0.9])) == 1
    assert count_negative(stack, np.array([1, 2]), np.array([0, 1.0])) is None
    for bad in (np.nan, np.inf, 1e308):
        assert count_negative(1e10 * stack, np.array([1, bad])) is None


@pytest.mark.parametrize(
    ("upper", "lower", "expected"),
    [
        ("1/3", "1/3", True),
        ("1/3", 1 / 3, False),
        (1 / 3, "1/3", False),
        ("1/3+1/7i", "1/3-1/7i", True),
        ("1/3+1/7i", "1/3+1/7i", False),
        ("sqrt(2)", "sqrt(2)", True),
        ("sqrt(2)", "sqrt(2)+1e-30", False),
    ],
)
def test_hermitian_means_exactly(upper, lower, expected):
    system = System([[[[1, upper], [lower, 2]], np.eye(2)]])
    assert is_hermitian(system.equations[0]) == expected
    assert is_hermitian(system.equations[0], as_written=True) == expected


def test_the_checker_sees_no_conjugate_of_an_irrational_entry():
    (equation,) = System([[[[1, "1+sqrt(2)*I"], ["1-sqrt(2)*I", 2]], np.eye(2)]]).equations
    assert is_hermitian(equation) and not is_hermitian(equation, as_written=True)


@for_all(st.integers(0, 2**32), st.floats(-16, -1), quick=60)
def test_an_enclosure_holds_the_planted_eigenvalue(seed, log_error):
    rng = np.random.default_rng(seed)
    point, equations, factors = rng.integers(-9, 10, 2), [], []
    for n in (3, 4):
        x = np.append(1, rng.integers(-3, 4, n - 1))
        stack = rng.integers(-99, 100, (3, n, n))
        stack[0, :, 0] -= np.tensordot([1, *point], stack, axes=1) @ x
        equations.append([stack[0], 3 * stack[1], 3 * stack[2]])
        factors.append(x)
    noise = 10**log_error * rng.standard_normal(9)
    center, vector = point / 3 + noise[:2], np.concatenate(factors) + noise[2:]
    radii = enclose_modes(System(equations), center[None], vector[None]).radii[0]
    assert np.isfinite(radii).all() or log_error > -10
    for true, near, radius in zip(point.tolist(), center, radii, strict=True):
        assert abs(Fraction(true, 3) - Fraction(near)) <= radius


def test_one_eigenvalue_is_not_enclosed_twice():
    modes = enclose_modes(System.parse("[x - 1]"), np.array([[1], [1 + 1e-15]]), np.ones((2, 1)))
    assert np.isinf(modes.radii).all()


@pytest.fixture(scope="module", params=["ordered", "both signs"])
def listed(request):
    """A certificate, and the indices as its ordering counts them."""
    modes = lowest(random_system(request.param, (6, 5, 4), 3), 12)
    proof = modes.certificate
    indices = np.where(
        proof.signs == proof.ordering.signs, modes.indices, [5, 4, 3] - modes.indices
    )
    return proof, list(map(tuple, indices.tolist()))


def indexed(proof, indices, rows):
    modes = proof.modes
    some = EnclosedModes(modes.centers[rows], modes.radii[rows], modes.vectors[rows])
    return prove_indices(proof.ordering, some, [indices[row] for row in rows])


def test_no_mode_can_be_left_out_or_stand_for_another(listed):
    proof, rows = listed[0], np.arange(12)
    prove_lowest(proof.ordering, indexed(*listed, rows), proof.frontier)
    for row in rows:
        for kept in (np.delete(rows, row), np.append(rows, row)):
            with pytest.raises(InconclusiveError, match="room for another"):
                prove_lowest(proof.ordering, indexed(*listed, kept), proof.frontier)


def test_wrong_witnesses_prove_nothing(listed):
    proof, indices = listed
    signs, directions = proof.ordering.signs, proof.ordering.directions
    for arguments in (
        (0, signs, directions),
        (2, signs * [1, -1, 1], directions),
        (2, signs, directions[[0, 1, 1, 3]]),
        (2, signs, directions + 1e-9),
        (2, signs, directions * [[9], [1], [1], [1]]),
    ):
        with pytest.raises(InconclusiveError, match="definite"):
            prove_ordering(proof.problem, *arguments)
    for frontier in (proof.frontier[:0], proof.frontier * 0.9):
        with pytest.raises(InconclusiveError):
            prove_lowest(proof.ordering, indexed(*listed, np.arange(12)), frontier)
    with pytest.raises(InconclusiveError, match="indices"):
        prove_indices(proof.ordering, proof.modes, indices[::-1])


@pytest.mark.parametrize("error", [0, 1e-12, 1e-9])
def test_a_bracket_holds_its_mode_in_every_component(listed, error):
    proof, indices = listed
    true = proof.modes
    centers = true.centers + error * np.random.default_rng(0).standard_normal((12, 3))
    unenclosed = EnclosedModes(centers, np.full((12, 3), np.inf), true.vectors)
    bracketed = prove_indices(proof.ordering, unenclosed, indices)
    assert bracketed.is_bracketed.all() and bracketed.enclosed.radii.max() < 1e-4
    assert np.all(np.abs(centers - true.centers) <= bracketed.enclosed.radii)
