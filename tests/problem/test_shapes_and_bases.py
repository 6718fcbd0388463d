from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import sympy

import rmeptk
from rmeptk import RMEP, InputError, RMEPWarning, System, TooLargeError
from tests.cli.running import run

SHARED = Path(__file__).resolve().parents[3] / "shared" / "files"
PEOPLE = Path(__file__).parents[1] / "io" / "data" / "people"
FAMILIES = {"chebyshev": sympy.chebyshevt, "legendre": sympy.legendre}
A, B, C = np.array([[[1, 2], [3, 4], [3, 1]], [[1, 3], [5, 1], [1, 4]], [[4, 1], [1, 3], [4, 1]]])


def test_a_wide_matrix_loses_rank_where_its_transpose_does():
    with pytest.warns(RMEPWarning, match="3 × 4, so their transposes"):
        problem = RMEP.parse("[1, 2, 1, 1; 3, a, 4, 3; 5, 8, 6, b]")
    spectrum = rmeptk.solve(problem)
    assert spectrum.eigenvalues == pytest.approx(np.array([[4, 5]]))
    wide = np.array([[1, 2, 1, 1], [3, 4, 4, 3], [5, 8, 6, 5]])
    assert np.abs(spectrum.eigenvectors @ wide).max() < 1e-14
    assert rmeptk.verify(problem, [[4, 5]]).verdict == "verified"


def test_transposing_keeps_entries_exact_and_does_not_conjugate():
    with pytest.warns(RMEPWarning, match="transposes"):
        wide = RMEP({0: [["1/3", "0.1i", 2]], 1: [[1, 2, "1/7"]]})
    assert wide == RMEP({0: [["1/3"], ["0.1i"], [2]], 1: [[1], [2], ["1/7"]]})


def test_an_equation_of_a_system_may_be_wide():
    last = [[[1]], [[2]], [[3]], [[5]]]
    with pytest.warns(RMEPWarning, match="2 × 3"):
        assert System([[A.T, B.T, C.T, B.T], last]) == System([[A, B, C, B], last])


def test_too_few_columns():
    with pytest.raises(InputError, match=r"2 × 3, so their transposes are taken: too few rows"):
        RMEP.linear(A.T, B.T, C.T, A.T)


def test_a_file_of_wide_matrices(tmp_path):
    scipy.io.savemat(tmp_path / "wide.mat", {"A0": A.T, "A1": B.T, "A2": C.T})
    with pytest.warns(RMEPWarning, match="transposes"):
        assert rmeptk.load(tmp_path / "wide.mat") == RMEP.linear(A, B, C)


@pytest.mark.parametrize("basis", FAMILIES)
@pytest.mark.parametrize("seed", range(3))
def test_a_basis_is_converted_exactly(basis, seed):
    rng, (x, y), family = np.random.default_rng(seed), sympy.symbols("x y"), FAMILIES[basis]
    terms = {
        (i, j): sympy.Matrix(rng.integers(-9, 10, (3, 2))) / 7 + sympy.I * seed * sympy.ones(3, 2)
        for i, j in rng.integers(0, 7, (5, 2)).tolist()
    }
    total = sum((M * family(i, x) * family(j, y) for (i, j), M in terms.items()), sympy.zeros(3, 2))
    assert RMEP(terms, basis=basis) == RMEP.from_sympy(total.expand(), [x, y])


def test_doubles_are_not_rounded_in_the_conversion():
    problem = RMEP({0: [[1e-30]], 2: [[0.1]]}, basis="Chebyshev")
    assert problem == RMEP({0: [[Fraction(1e-30) - Fraction(0.1)]], 2: [[2 * Fraction(0.1)]]})


@pytest.mark.parametrize("basis", FAMILIES)
def test_the_roots_of_a_high_degree_are_the_gauss_points(basis):
    rule = (
        np.polynomial.chebyshev.chebgauss
        if basis == "chebyshev"
        else np.polynomial.legendre.leggauss
    )
    report = rmeptk.verify(RMEP({40: [[1]]}, basis=basis), rule(40)[0], tol=1e-12)
    assert (report.verdict, report.evidence) == ("verified", "proved")


@pytest.mark.parametrize(
    ("terms", "basis", "error", "message"),
    [
        ({1: [[1]]}, "hermite", InputError, "one of monomial, chebyshev, legendre"),
        ({1: [[1]]}, None, InputError, "one of monomial"),
        ({9000: [[1]]}, "legendre", TooLargeError, "the limit in the Legendre basis"),
        ({(8,) * 20: np.ones((20, 1))}, "chebyshev", TooLargeError, "expand to over"),
        ({100: [[1e300]]}, "chebyshev", InputError, "range of doubles"),
    ],
)
def test_bad_bases(terms, basis, error, message):
    with pytest.raises(error, match=message):
        RMEP(terms, basis=basis)


@pytest.mark.parametrize("basis", [None, "chebyshev"])
def test_a_file_that_names_its_basis_is_converted_once(basis):
    expected = RMEP({(0, 0): A - C, (1, 0): B, (0, 2): 2 * C})
    assert rmeptk.load(PEOPLE / "basis-variable.mat", basis=basis) == expected


@pytest.mark.parametrize("source", [PEOPLE / "basis-variable.mat", "x^2 - 2"])
def test_the_option_must_not_contradict_the_source(source):
    with pytest.raises(InputError, match="basis, not the legendre one"):
        rmeptk.load(source, basis="legendre")


def test_a_system_is_loaded_in_a_basis(tmp_path):
    rmeptk.save(System.parse("[x^2 + y], [y^2, 1; 0, x]"), tmp_path / "system.json")
    loaded = rmeptk.load(tmp_path / "system.json", basis="legendre")
    assert loaded == System.parse("[(3*x^2 - 1)/2 + y], [(3*y^2 - 1)/2, 1; 0, x]")
    assert loaded.parameters == ("x", "y")


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("solve", "0.70710"),
        ("verify", "0.70710"),
        ("reference", "0.70710"),
        ("count", "2 distinct"),
    ],
)
def test_the_commands_take_a_basis(command, shown, tmp_path):
    rmeptk.save(RMEP({2: [[1]]}), tmp_path / "square.json")
    assert shown in run(command, tmp_path / "square.json", "--basis", "chebyshev").out


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared files are absent")
def test_the_published_wing_problem():
    files = SHARED / "wing_cheb.csv", SHARED / "wing_cheb.sol"
    assert "verified (proved)" in run("verify", "--basis", "chebyshev", *files).out
    refuted = run("verify", *files)
    assert refuted.status == 1
    assert "would be verified in the Chebyshev basis" in refuted.out
