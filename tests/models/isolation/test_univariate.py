import math

import pytest
from flint import fmpq, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from rmeptk.models.arma.elimination import schur_cohn
from rmeptk.models.isolation.univariate import roots_inside, roots_outside

ROOTS = st.fractions(-2, 2, max_denominator=16).map(lambda x: fmpq(x.numerator, x.denominator))


def planted(roots):
    return math.prod((fmpz_poly([-root.p, root.q]) for root in roots), start=fmpz_poly([1]))


def check_isolated(polynomial, roots):
    for found, is_inside in ((roots_inside(polynomial), True), (roots_outside(polynomial), False)):
        expected = sorted(root for root in roots if (abs(root) <= 1) == is_inside)
        held = [[root for root in roots if each.low <= root <= each.high] for each in found]
        assert sorted(held) == [[root] for root in expected]


@given(st.lists(ROOTS, max_size=8, unique=True), st.integers(0, 6))
def test_planted_roots_are_isolated(roots, half_degree):
    check_isolated(planted(roots) * fmpz_poly([1, 0] * half_degree + [1]), roots)


def test_close_roots_near_the_ends_at_high_degree():
    roots = [
        fmpq(999, 1000),
        fmpq(999, 1000) + fmpq(1, 10**25),
        fmpq(-9999, 10000),
        fmpq(1001, 1000),
    ]
    near_miss = fmpz_poly([-1, 3]) ** 2 * 10**40 + 1
    check_isolated(planted(roots) * near_miss * fmpz_poly([1, 0] * 150 + [1]), roots)


def test_the_sign_of_another_polynomial_at_a_root():
    half = fmpz_poly([-1, 0, 2])
    _, root = roots_inside(half)
    others = [half * fmpz_poly([5, 1]), half * 10**60 + 1, half * 10**60 - 1]
    assert [root.sign_of(other) for other in others] == [0, 1, -1]
    root.narrow(60)
    assert float(root.middle) == pytest.approx(0.5**0.5, rel=1e-15)


@given(st.lists(ROOTS.map(lambda x: x * 2 / 3), max_size=5), st.integers(1, 9))
def test_stability_is_decided_exactly(roots, squared_modulus):
    polynomial = planted(roots) * fmpz_poly([squared_modulus, 1, 8])
    row = [fmpq(each) for each in polynomial.coeffs()[::-1]]
    expected = all(abs(root) < 1 for root in roots) and squared_modulus < 8
    assert schur_cohn(row) is expected
