"""`System` through the same drivers as an `RMEP`."""

import mpmath
import numpy as np
import pytest

from rmeptk import OutOfTimeError, RMEPWarning, System, count, reference, solve, verify
from tests.problems import distance


def planted(sizes, seed):
    """Triangular equations in a random integer basis, and the crossings of their planes."""
    rng, k = np.random.default_rng(seed), len(sizes)
    planes = [rng.integers(-99, 100, (n, k + 1)) for n in sizes]
    equations = []
    for n, own in zip(sizes, planes, strict=True):
        P = np.tril(rng.integers(-2, 3, (n, n)), -1) + np.eye(n)
        uppers = np.triu(rng.integers(-9, 10, (k + 1, n, n)), 1)
        equations.append([P @ (np.diag(own[:, j]) + uppers[j]) @ P.T for j in range(k + 1)])
    crossings = [
        np.array([own[i] for own, i in zip(planes, choice, strict=True)])
        for choice in np.ndindex(*sizes)
    ]
    return System(equations), np.array([np.linalg.solve(c[:, 1:], -c[:, 0]) for c in crossings])


@pytest.mark.parametrize("sizes", [(3,), (3, 4), (2, 3, 2)])
def test_a_planted_system_is_solved_and_proved(sizes):
    system, expected = planted(sizes, seed=1)
    assert distance(solve(system).eigenvalues, expected) < 1e-8
    assert count(system).finite == len(expected)
    report = verify(system, expected)
    assert (report.verdict, report.evidence, report.real.all()) == ("verified", "proved", True)
    short = verify(system, expected[1:])
    assert (short.verdict, short.evidence) == ("refuted", "proved")
    assert distance(short.missing, expected[:1]) < 1e-10


def test_a_mixed_system_has_the_product_of_its_equations_numbers():
    rng = np.random.default_rng(0)
    rectangular = list(rng.integers(-9, 10, (4, 3, 2)))  # two conditions: C(3, 2) = 3
    quadratic = {e: rng.integers(-9, 10, (2, 2)) for e in np.ndindex(3, 3, 3) if sum(e) <= 2}
    report = verify(System([rectangular, quadratic]))
    assert (report.verdict, report.evidence, len(report.eigenvalues)) == ("verified", "proved", 12)


def test_a_multiple_eigenvalue_of_a_system_has_its_multiplicity():
    jordan = [[[-1, 1], [0, -1]], np.eye(2), np.zeros((2, 2))]  # λ = 1, twice
    system = System([jordan, {(0, 2): [[1]], (1, 0): [[-4]]}])  # μ² = 4λ
    assert verify(system, [[1, 2], [1, 2], [1, -2], [1, -2]]).verdict == "verified"
    assert verify(system, [[1, 2], [1, 2], [1, 2], [1, -2]]).verdict == "refuted"


def test_the_reference_of_a_system_has_a_vector_for_each_equation():
    system, _ = planted((2, 3), seed=2)
    exact = reference(system, 40)
    with mpmath.workdps(60):
        for point, (vector,) in zip(exact.eigenvalues, exact.eigenvectors, strict=True):
            for equation, x in zip(system.equations, (vector[:2], vector[2:]), strict=True):
                W = sum(
                    mpmath.matrix(term.rounded.tolist()) * point[0] ** i * point[1] ** j
                    for (i, j), term in equation.terms.items()
                )
                assert max(map(abs, x)) == 1
                assert mpmath.norm(W * mpmath.matrix(x)) < 1e-36


def double_eigenvalue_system(A, B):
    """Its regular eigenvalues (λ, μ) are where A + λB has the double eigenvalue μ."""
    identity = np.eye(len(A))
    squared = {
        (0, 0): A @ A,
        (1, 0): A @ B + B @ A,
        (2, 0): B @ B,
        (0, 1): -2 * A,
        (1, 1): -2 * B,
        (0, 2): identity,
    }
    return System([[A, B, -identity], squared])


def test_a_singular_system_gives_its_finite_regular_eigenvalues():
    A, B = np.array([[1.0, 0], [0, -1]]), np.array([[0.0, 1], [4, 0]])  # μ² = 1 + 4λ²
    with pytest.warns(RMEPWarning, match="finite regular eigenvalue"):
        found = solve(double_eigenvalue_system(A, B)).eigenvalues
    assert distance(found, [[0.5j, 0], [-0.5j, 0]]) < 1e-6


def test_rounded_entries_of_a_singular_system_are_explained():
    A, B = np.random.default_rng(0).standard_normal((2, 3, 3))
    with pytest.warns(RMEPWarning, match="found 6 finite.*taken exactly it has 18.*fractions"):
        found = solve(double_eigenvalue_system(A, B)).eigenvalues
    for parameter, value in found:
        assert np.sort(np.abs(np.linalg.eigvals(A + parameter * B) - value))[1] < 1e-4


def test_an_eigenproblem_that_cannot_fit_the_budget_is_refused():
    rng = np.random.default_rng(0)
    system = System([list(rng.standard_normal((3, n, n))) for n in (120, 40)])
    with pytest.raises(OutOfTimeError, match="order 4,800") as caught:
        solve(system, "compression", time_budget=5)
    assert not len(caught.value.partial)


@pytest.mark.parametrize(("span", "seed"), [(100, 6), (100, 7), (100, 13), (30, 12)])
def test_a_badly_scaled_system_is_not_taken_for_a_singular_one(span, seed):
    rng = np.random.default_rng(seed)
    powers = rng.integers(-span, span, (2, 3, 3, 3))
    system = System([list(each) for each in rng.integers(1, 10, powers.shape) * 10.0**powers])
    found = solve(system)
    assert (len(found), verify(system, found).verdict) == (9, "verified")


def test_a_regular_system_of_integers_is_not_taken_for_a_singular_one():
    p = "(x - 1e40)*(x - 1)"
    system = System.parse(f"[{p}, {p}; {p}, {p} + (x - 2)*(x - 3)]\n[y - 1, 0; 0, y - 2]")
    expected = [(x, y) for x in (1, 2, 3, 1e40) for y in (1, 2)]
    assert distance(solve(system).eigenvalues, expected) < 1e-12


@pytest.mark.parametrize("large", [7e8, 7e14])
def test_a_singular_system_keeps_a_large_isolated_eigenvalue(large):
    mixing, shared = np.array([[0.1, 0.7], [0.3, 0.2]]), (0.3, 0.7, 1.1)
    planes = (-large, 1, 0), (-1.3, 0, 1)
    system = System([[mixing * pair for pair in zip(shared, own, strict=True)] for own in planes])
    with pytest.warns(RMEPWarning, match="finite regular eigenvalue"):
        found = solve(system).eigenvalues
    assert np.abs(found / [large, 1.3] - 1).max(axis=1).min() < 1e-12


@pytest.mark.filterwarnings("ignore:left out", "ignore:the backward error")
@pytest.mark.parametrize(
    ("text", "isolated"),
    [
        *(
            (f"[{g}, 0, 0; 0, x + y - 3, 0; {g}, 0, x + 1] [{g}, 0; 0, y - 1]", [(2, 1), (-1, 1)])
            for g in ("1e-16*(x - 2*y) - 1", "1e-30*(x - 2*y) - 1", "1e-50*(x - 2*y) - 1")
        ),
        ("[x + y - 1, 1; 0, y - 1e-50] [x + y - 1, 0; 0, x - 2]", [(2, 1e-50)]),
        ("[x + y - 1, 1; 0, y - 1e-30] [x + y - 1, 0; 0, x - 2]", [(2, 1e-30)]),
    ],
)
def test_isolated_eigenvalues_on_another_scale_than_the_curve(text, isolated):
    system = System.parse(text)
    with pytest.warns(RMEPWarning, match="finite regular eigenvalue"):
        found = solve(system).eigenvalues
    matches = [np.abs(found / point - 1).max(axis=1) < 1e-12 for point in isolated]
    assert [each.sum() for each in matches] == [1] * len(isolated)
    # The first entry of each matrix is the curve, on which the other points must lie.
    line = system.equations[0].stack[:, 0, 0]
    for point in found[~np.any(matches, axis=0)]:
        terms = line * np.prod(point ** system.equations[0].exponents, axis=1)
        assert abs(terms.sum()) <= 1e-9 * np.abs(terms).sum()
