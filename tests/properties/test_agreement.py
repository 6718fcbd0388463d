"""Counts, reference eigenvalues, the float solver and SymPy agree, whatever the coordinates."""

from collections import Counter
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import strategies as st

from rmeptk import RMEP, NormalRankError, count, reference, solve
from rmeptk.counts import count_bound, generic_count
from rmeptk.problem.monomials import monomials_up_to
from rmeptk.testing import assert_spectrum, planted_rmeps, rmeps
from rmeptk.testing.strategies import DEFAULT_KINDS
from tests.properties.changes import invertible, substituted, transformed
from tests.properties.effort import check, efforts, for_all
from tests.properties.groebner import eliminants, groebner_counts, minors_basis

DIGITS = 40


def with_repeats(exact):
    pairs = zip(exact.eigenvalues, exact.multiplicities, strict=True)
    return [point for point, times in pairs for _ in range(times)]


def to_mpc(real, imag=0):
    return mpmath.mpc(*(mpmath.mpf(int(x.numerator)) / int(x.denominator) for x in (real, imag)))


def in_disc(z, center, radius):
    """In exact arithmetic, as a radius can be far smaller than the digits asked for."""
    x, y, r = (
        Fraction(*map(int, mpmath.libmp.to_rational(each._mpf_)))
        for each in (center.real, center.imag, radius)
    )
    return (z.real - x) ** 2 + (z.imag - y) ** 2 <= r**2


def expanded(roots):
    """The coefficients of Π (t − root), highest first."""
    coefficients = [1]
    for root in roots:
        pairs = zip([*coefficients, 0], [0, *coefficients], strict=True)
        coefficients = [high - root * low for high, low in pairs]
    return coefficients


@pytest.mark.parametrize("kind", DEFAULT_KINDS)
@efforts(3)
def test_count_reference_solve_and_groebner_agree(kind, examples):
    check(all_agree, examples, rmeps(kind, max_eigenvalues=6))


def all_agree(problem):
    total, exact = count(problem), reference(problem, DIGITS)
    assert (total.finite, total.distinct) == groebner_counts(problem)
    assert (total.finite, total.distinct) == (sum(exact.multiplicities), len(exact.eigenvalues))
    assert (
        total.finite <= count_bound(problem) <= generic_count(problem.n, problem.k, problem.degree)
    )
    with mpmath.workdps(2 * DIGITS):
        points = with_repeats(exact)
        for j, eliminant in enumerate(eliminants(minors_basis(problem))):
            found = expanded([point[j] for point in points])
            sizes = expanded([-max(map(abs, point)) - 1e-30 for point in points])
            for each, expected, size in zip(found, eliminant, sizes, strict=True):
                parts = [expected] if problem.is_real else [expected.x, expected.y]
                assert abs(each - to_mpc(*parts)) <= 10 ** (2 - DIGITS) * size
    assert_spectrum(problem, solve(problem))


@st.composite
def unfiltered(draw):
    """Mostly zeros, and unlike `rmeps` not sifted by `count`: curves and low ranks occur."""
    n, k, degree = draw(st.sampled_from([(2, 1, 2), (1, 2, 2), (2, 2, 1), (2, 3, 1), (2, 2, 2)]))
    entries = st.sampled_from([0, 0, 0, 1, -1])
    matrices = {
        exponent: [[draw(entries) for _ in range(n)] for _ in range(n + k - 1)]
        for exponent in monomials_up_to(k, degree)
    }
    matrices[draw(st.sampled_from(list(matrices)))][0][0] = 1
    return RMEP(matrices)


@for_all(unfiltered(), quick=20)
def test_count_agrees_with_groebner_on_degenerate_problems(problem):
    if minors_basis(problem):
        total = count(problem)
        assert (total.finite, total.distinct) == groebner_counts(problem)
    else:
        with pytest.raises(NormalRankError):
            count(problem)


@for_all(planted_rmeps(max_eigenvalues=12), quick=8)
def test_reference_encloses_the_planted_eigenvalues(planted):
    exact = reference(planted.problem, DIGITS)
    for point, times in Counter(planted.exact).items():
        found = zip(exact.eigenvalues, exact.radii, exact.multiplicities, strict=True)
        (multiplicity,) = (
            multiplicity
            for center, radius, multiplicity in found
            if all(in_disc(z, c, radius) for c, z in zip(center, point, strict=True))
        )
        assert multiplicity >= times


def assert_same_counts(problem, other):
    before, after = count(problem), count(other)
    assert (before.finite, before.distinct) == (after.finite, after.distinct)


def assert_mapped(problem, other, linear, shift):
    """The exact eigenvalues of `other` map to those of `problem`, and `solve` finds them."""
    with mpmath.workdps(2 * DIGITS):
        points = np.array(with_repeats(reference(other, 2 * DIGITS)), dtype=object)
        assert_spectrum(problem, points.reshape(-1, problem.k) @ linear.T + shift, tol=1e-14)
    assert_spectrum(other, solve(other))


@for_all(rmeps(max_eigenvalues=12), st.data(), quick=6)
def test_row_and_column_transformations_change_no_eigenvalue(problem, data):
    other = transformed(problem, *(data.draw(invertible(size)) for size in problem.shape))
    assert_same_counts(problem, other)
    assert_mapped(problem, other, np.eye(problem.k, dtype=int), 0)


@for_all(rmeps(max_eigenvalues=12), st.data(), quick=6)
def test_an_affine_change_of_the_parameters_moves_the_eigenvalues(problem, data):
    linear = data.draw(invertible(problem.k))
    shift = [data.draw(st.integers(-2, 2)) for _ in range(problem.k)]
    other = substituted(problem, linear, shift)
    assert_same_counts(problem, other)
    assert_mapped(problem, other, linear, np.array(shift))


@for_all(rmeps(real=True, max_eigenvalues=12), st.integers(0, 99), quick=10)
def test_a_real_problem_gets_exact_conjugates_and_small_backward_errors(problem, seed):
    spectrum = solve(problem, seed=seed)
    rows = Counter(map(tuple, spectrum.eigenvalues.tolist()))
    assert rows == Counter(map(tuple, spectrum.eigenvalues.conj().tolist()))
    assert len(spectrum) == count(problem).finite
    norms = np.linalg.norm(problem.stack, 2, axis=(1, 2))
    for point, vector in zip(spectrum.eigenvalues, spectrum.eigenvectors, strict=True):
        weight = np.prod(abs(point) ** problem.exponents, axis=1) @ norms
        assert np.linalg.norm(problem(point) @ vector) <= 1e-13 * weight
