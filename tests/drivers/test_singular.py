from fractions import Fraction
from functools import reduce
from itertools import combinations

import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy

import rmeptk
from rmeptk import RMEP, InputError, NormalRankError, OutOfTimeError, RMEPWarning
from rmeptk.drivers import singular
from tests.cli.running import run
from tests.problems import distance

x = sympy.Symbol("x")
A = np.array([[12, 28, 76, 220], [16, 32, 80, 224], [24, 40, 88, 232], [40, 56, 104, 248]])
B = np.array([[2, 4, 10, 28], [3, 5, 11, 29], [5, 7, 13, 31], [9, 11, 17, 35]])
PENCIL = RMEP.linear(A, -B)
KNOWN = {
    "two points": (PENCIL, [4, 8]),
    "diagonal": ("[1 - x, 0, 0; 0, 0, 0; 0, 0, 0]", [1]),
    "wide when trimmed": ("[x - 1, x^2 - 1, 0; 0, 0, 0; 0, 0, 0]", [1]),
    "none": ("[1, x; x, x^2]", []),
    "constant": (RMEP({0: [[1, 2], [2, 4]]}), []),
    "tall": ("[x - 2, x^2 - 2*x; 2*x - 4, 2*x^2 - 4*x; x^2 - 2*x, x^3 - 2*x^2]", [2]),
    "defective": ("[x - 3, 1, 0; 0, x - 3, 0; 0, 0, 0]", [3, 3]),
    "semisimple zero": ("[x, 0, x; 0, x, x; x, x, 2*x]", [0, 0]),
    "complex": ("[x - I, 2*I*x + 2; x^2 - I*x, 2*I*x^2 + 2*x]", [1j]),
    "algebraic": (
        "[x - sqrt(2), x^2 - 2; sqrt(3)*x - sqrt(6), sqrt(3)*(x^2 - 2)]",
        [np.sqrt(2)],
    ),
    "complex algebraic": (
        "[x^2 + 2, I*x + sqrt(2); x^3 + 2*x, I*x^2 + sqrt(2)*x]",
        [1j * np.sqrt(2)],
    ),
    "high degree": ("[x^12 - 1, 0; 0, 0]", np.exp(2j * np.pi * np.arange(12) / 12)),
    "full rank": ("[x - 1, 5; 0, x + 2]", [1, -2]),
}


def hidden_pencil(seed, rounded=False, chain=3):
    """Kronecker's blocks of every kind, with the finite eigenvalues 1/2, 2 and −3, mixed."""
    rng, right = np.random.default_rng(seed), np.eye(chain, chain + 1)
    blocks = [
        (np.diag([-1, -2, 3]), np.diag([2, 1, 1])),
        (np.eye(2), np.eye(2, k=1)),
        (right, right[::-1, ::-1]),
        (np.eye(3, 2), np.eye(3, 2, -1)),
    ]
    pencil = np.array([scipy.linalg.block_diag(*each) for each in zip(*blocks, strict=True)])
    shape = (2, *pencil.shape[1:])
    P, Q = np.linalg.qr(rng.standard_normal(shape))[0] if rounded else rng.integers(-9, 10, shape)
    return RMEP.linear(*(P @ pencil @ Q))


@pytest.mark.parametrize("name", KNOWN)
def test_known_points(name):
    problem, points = KNOWN[name]
    problem = RMEP.parse(problem) if isinstance(problem, str) else problem
    points = np.reshape(points, (-1, 1))
    spectrum = rmeptk.solve(problem, singular=True)
    assert len(spectrum) == len(points)
    assert not len(points) or distance(spectrum.eigenvalues, points) < 1e-13
    assert np.abs(problem(spectrum.eigenvalues) @ spectrum.eigenvectors[:, :, None]).sum() < 1e-11
    total = rmeptk.count(problem, singular=True)
    assert (total.finite, total.distinct) == (len(points), len(np.unique(points)))
    for claimed, verdict in [(points, "verified"), (None, "verified"), ([*points, [7]], "refuted")]:
        report = rmeptk.verify(problem, claimed, singular=True)
        assert (report.verdict, report.evidence) == (verdict, "proved")
    assert sum(rmeptk.reference(problem, 20, singular=True).multiplicities) == len(points)


@pytest.mark.parametrize("seed", range(24))
def test_the_points_are_the_roots_of_the_gcd_of_the_minors(seed):
    rng, unit = np.random.default_rng(seed), sympy.I if seed % 4 == 0 else 2

    def factor(rows, n, degree):
        values = [0, 0, 1, -1, unit]
        return sympy.Matrix(
            rows, n, lambda *_: sum(values[rng.integers(5)] * x**p for p in range(degree + 1))
        )

    rank, rows = 1 + seed % 2, 3 + seed % 3 // 2
    M = (factor(rows, rank, 1) * factor(rank, rank, 1) * factor(rank, 3, seed % 3)).expand()
    if M.is_zero_matrix:
        M[0, 0] = x
    for size in (2, 1):
        places = (
            (i, j) for i in combinations(range(rows), size) for j in combinations(range(3), size)
        )
        minors = [sympy.Poly(M.extract(i, j).det(), x, domain="QQ_I") for i, j in places]
        if gcd := reduce(sympy.Poly.gcd, minors):
            break
    roots = [
        complex(root)
        for part, copies in gcd.sqf_list()[1]
        for root in part.nroots(30, 500) * copies
    ]
    problem = RMEP.from_sympy(M, [x])
    assert rmeptk.verify(problem, roots, singular=True).verdict == "verified"
    assert rmeptk.solve(problem, singular=True).details["normal_rank"] == size


@pytest.mark.parametrize("seed", range(3))
def test_blocks_of_every_kind(seed):
    problem = hidden_pencil(seed)
    assert rmeptk.solve(problem, singular=True).eigenvalues.ravel() == pytest.approx([-3, 0.5, 2])
    assert rmeptk.verify(problem, [-3, 2], singular=True).missing == pytest.approx(0.5)


def test_a_rounded_singular_pencil_is_solved_to_rounding_error_and_judged_exactly():
    problem = hidden_pencil(0, rounded=True)
    with pytest.warns(RMEPWarning, match="below 10, the normal rank to rounding error.* is 11"):
        spectrum = rmeptk.solve(problem, singular=True)
    assert spectrum.eigenvalues.ravel() == pytest.approx([-3, 0.5, 2])
    report = rmeptk.verify(problem, spectrum, singular=True)
    assert report.verdict == "refuted"
    assert "taken exactly, the problem has full normal rank" in report.reason


def test_an_eigenvalue_that_rounding_removes_at_the_same_normal_rank():
    column = np.array([[[0.1], [0.7]], [[0.1 / 3], [0.7 / 3]]])
    problem = RMEP.linear(*(column * [1, 2]))
    assert rmeptk.count(problem, singular=True).finite == 0
    with pytest.warns(RMEPWarning, match="taken exactly the count is 0"):
        assert rmeptk.solve(problem, singular=True).eigenvalues == pytest.approx(-3)


def test_fractions_are_not_taken_for_rounded_entries():
    hilbert = np.array(sympy.Matrix(14, 14, lambda i, j: sympy.Rational(1, i + j + 1)))
    hilbert = np.hstack([hilbert, hilbert[:, :1]])
    hilbert = np.vstack([hilbert, hilbert[:1]])
    spectrum = rmeptk.solve(RMEP.linear(-2 * hilbert, hilbert), singular=True)
    assert spectrum.eigenvalues.ravel().tolist() == [2] * 14


def test_a_long_singular_block_hides_no_eigenvalue_in_rounding_errors():
    with pytest.warns(RMEPWarning, match="to rounding error"):
        spectrum = rmeptk.solve(hidden_pencil(0, rounded=True, chain=50), singular=True)
    assert spectrum.eigenvalues.ravel() == pytest.approx([-3, 0.5, 2])


def test_transcendental_entries_are_solved_in_floating_point():
    problem = RMEP.parse("[x - pi, x - pi; 0, 0]")
    with pytest.warns(RMEPWarning, match="no exact count has checked"):
        spectrum = rmeptk.solve(problem, singular=True)
    assert spectrum.eigenvalues == pytest.approx(np.pi)
    assert rmeptk.verify(problem, spectrum, singular=True).verdict == "inconclusive"
    padded = RMEP.parse("[x - pi, 0; 0, 0]")
    assert rmeptk.verify(padded, spectrum, singular=True).verdict == "verified"


def test_long_exact_work_gives_way_to_floating_point(monkeypatch):
    monkeypatch.setattr(singular, "_EXACT_WORK", 0)
    with pytest.warns(RMEPWarning, match="no exact count has checked"):
        spectrum = rmeptk.solve(PENCIL, singular=True)
    assert spectrum.eigenvalues.ravel() == pytest.approx([4, 8])


def test_the_eigenvector_is_not_one_that_every_point_has():
    spectrum = rmeptk.solve(RMEP.parse(KNOWN["diagonal"][0]), singular=True)
    assert spectrum.eigenvectors == pytest.approx(np.array([[1, 0, 0]]))


def test_reference_gives_the_whole_kernel_of_the_given_matrix():
    problem = RMEP.parse("[x^2 - 2, 0, 0; 0, 1, x; 0, x, x^2]")
    result = rmeptk.reference(problem, 40, singular=True)
    with mpmath.workdps(50):
        (root,), basis = result.eigenvalues[1], result.eigenvectors[1]
        assert abs(root - mpmath.sqrt(2)) < 1e-40
        assert np.linalg.matrix_rank(np.array(basis, dtype=complex)) == len(basis) == 2
        assert all(abs(vector[1] + root * vector[2]) < 1e-39 for vector in basis)


@pytest.mark.parametrize("scale", [Fraction(1, 10**30), 1, 10**30])
def test_scaling_the_parameter_and_atol_changes_no_verdict(scale):
    terms = {
        0: np.diag([0, 1, 0]),
        1: np.array([[1, 0, 0], [0, 0, 1], [0, 0, 0]]) / Fraction(scale),
    }
    terms[0][1, 2] = 1
    for claim, verdict in [(1e-14, "verified"), (1e-3, "refuted")]:
        report = rmeptk.verify(RMEP(terms), [claim * scale], atol=1e-8 * scale, singular=True)
        assert report.verdict == verdict


@pytest.mark.parametrize("function", [rmeptk.solve, rmeptk.count, rmeptk.verify, rmeptk.reference])
def test_errors(function):
    with pytest.raises(NormalRankError, match=r"normal rank is 2.*singular=True \(--singular\)"):
        function(PENCIL)
    with pytest.raises(NormalRankError, match="is for one parameter"):
        function(RMEP.parse("[x, x; y, y; 1, 1]"), singular=True)
    with pytest.raises(InputError, match="singular must be True or False"):
        function(PENCIL, singular="no")
    with pytest.raises(InputError, match="expected an RMEP"):
        function(A, singular=True)


def test_the_time_budget():
    for function in (rmeptk.solve, rmeptk.count, rmeptk.reference):
        with pytest.raises(OutOfTimeError):
            function(PENCIL, singular=True, time_budget=1e-9)
    for claimed in ([4, 8], None):
        report = rmeptk.verify(PENCIL, claimed, singular=True, time_budget=1e-9)
        assert report.verdict == "inconclusive"
        assert "the time budget ran out" in report.reason


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        (["solve"], "2 eigenvalues"),
        (["count"], "2 eigenvalues, 2 distinct (proved)"),
        (["verify"], "verified (proved)"),
        (["verify", "--method", "exact"], "verified (proved)"),
        (["reference"], "2 distinct eigenvalues"),
    ],
)
def test_commands(command, shown, tmp_path):
    rmeptk.save(PENCIL, file := tmp_path / "pencil.json")
    assert shown in run(*command, file, "--singular").out
    assert run(*command, file, "--singular", "--json").json
    refused = run(*command, file)
    assert refused.status == 2
    assert "--singular" in refused.err


def mixed(rows, roots, size, seed):
    """diag(λ − root), padded with zeros to that shape, in a random integer basis."""
    rng = np.random.default_rng(seed)
    P, Q = (
        sympy.Matrix(np.tril(rng.integers(-3, 4, (n, n)), -1) + np.eye(n, dtype=int))
        for n in (rows, size)
    )
    A, B = sympy.zeros(rows, size), sympy.zeros(rows, size)
    for i, root in enumerate(roots):
        A[i, i], B[i, i] = -sympy.Rational(root), 1
    return RMEP.linear(P * P.T * A * Q * Q.T, P * P.T * B * Q * Q.T)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("roots", [("-3e16", "0.007", "70000"), ("-3e16", "1e-8", "0.001")])
def test_long_exact_entries_are_not_taken_for_rounded_ones(roots, seed):
    expected = pytest.approx(list(map(float, roots)), rel=1e-9)
    assert rmeptk.solve(mixed(5, roots, 5, seed), singular=True).eigenvalues.ravel() == expected
    assert rmeptk.solve(mixed(4, roots, 3, seed)).eigenvalues.ravel() == expected
