"""Problems on which the first floating-point answer is of little use."""

from fractions import Fraction
from math import comb

import mpmath
import numpy as np
import pytest
import sympy

from rmeptk import RMEP, models, reference, solve, verify
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.completeness import with_multiple
from rmeptk.oracle.enclosing import enclose
from rmeptk.problem.basis import Basis
from rmeptk.scaling import balance
from tests.problems import bidiagonal, distance, with_roots


def heine_stieltjes(m, n):
    return models.heine_stieltjes_problem(range(m), [Fraction(1, 2)] * m, n)


def h2(n, r, seed):
    rng = np.random.default_rng(seed)
    poles = rng.uniform(-1.5, -0.2, n // 2) + 1j * rng.uniform(0.2, 2, n // 2)
    return models.h2_problem(rng.standard_normal(n), np.poly([*poles, *poles.conj()]).real, r)


def proved(report):
    return (report.verdict, report.evidence) == ("verified", "proved")


def test_wilkinsons_polynomial():
    problem, roots = with_roots(*range(1, 51)), np.arange(1, 51)[:, None]
    assert distance(solve(problem).eigenvalues, roots) < 1e-12
    assert proved(verify(problem, roots))
    assert verify(problem, np.roots(problem.stack.ravel()[::-1])).verdict == "refuted"


def test_the_roots_of_a_chebyshev_polynomial_to_50_digits():
    exact = reference(RMEP.from_sympy([sympy.chebyshevt(80, sympy.Symbol("x"))]))
    with mpmath.workdps(60):
        for j, (root,) in enumerate(exact.eigenvalues):
            assert abs(root + mpmath.cospi(mpmath.mpf(2 * j + 1) / 160)) < 1e-50


@pytest.mark.parametrize(
    ("m", "n"),
    [
        (3, 20),
        *(pytest.param(*size, marks=pytest.mark.slow) for size in [(3, 30), (4, 15), (5, 10)]),
    ],
)
def test_every_heine_stieltjes_eigenvalue_is_proved_real(m, n):
    report = verify(heine_stieltjes(m, n))
    assert proved(report)
    assert report.real.sum() == len(report.real) == comb(n + m - 1, m - 1)


@pytest.mark.parametrize(
    ("n", "r"),
    [(10, 2), *(pytest.param(*size, marks=pytest.mark.slow) for size in [(20, 2), (8, 4)])],
)
def test_an_h2_problem_is_complete_by_its_bound(n, r):
    report = verify(h2(n, r, seed=0))
    assert proved(report)
    assert report.certificate.meets_bound
    assert len(report.real) == sum(2**j * comb(n - r - 1 + j, j) for j in range(r + 1))


def test_a_change_of_basis_is_exact():
    rng = np.random.default_rng(0)
    P, Q = rng.standard_normal((4, 4)) + 1j, rng.standard_normal((3, 3))
    G = np.array([[1, 0, 0], [1, 0.5, 0], [2j, 0, -4]])  # λ₁ = 1 + μ₁/2, λ₂ = 2i − 4μ₂
    problem, planted = bidiagonal((1, 2, 3), (4, 5, 6))
    changed = Basis.of_doubles([P], [Q], G).changed(problem)
    claims = [[str(2 * (a - 1)), f"{-b / 4}+0.5i"] for a, b in planted]
    assert proved(verify(changed, claims, tol=1e-60))


def test_a_planted_problem_in_a_hilbert_basis():
    n = 10
    a, b = range(1, n + 1), range(20, n + 20)
    P, Q = (sympy.Matrix(m, m, lambda i, j: sympy.Rational(1, i + j + 1)) for m in (n + 1, n))
    triangle, planted = bidiagonal(a, b)
    problem = RMEP(
        {e: (P * sympy.Matrix(term.rounded.astype(int)) * Q) for e, term in triangle.terms.items()}
    )
    assert distance(solve(problem).eigenvalues, planted) < 1e-9
    assert proved(verify(problem, planted))


def test_the_multiple_eigenvalues_alone_can_come_from_exact_algebra():
    problem = with_roots(1, 1, 1, 2, 3)
    scaling = balance(problem)
    simple = scaling.to_balanced(np.array([[2 + 0j], [3]]))
    certificate, _ = enclose(Certificate.empty(problem, scaling), simple, np.ones((2, 1), complex))
    whole = with_multiple(certificate, None, 0)
    found = whole.listed()[0]
    assert (whole.complete, found.multiplicities.tolist()) == (True, [3, 1, 1])
    assert scaling.from_balanced(found.centers).ravel() == pytest.approx([1, 2, 3])
