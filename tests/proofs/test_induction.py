from math import comb

import pytest

from proofs.induction import binomial, multisets, n, obeys


def test_the_polynomials_have_the_values_of_the_binomial_coefficients():
    for k in range(6):
        assert [binomial(n, k)(top, 0, 0) for top in range(9)] == [comb(t, k) for t in range(9)]


@pytest.mark.parametrize(
    "wrong",
    [
        lambda n, j: 2 * multisets(n, j),
        lambda n, j: multisets(n + 1, j),
        lambda n, j: multisets(n, j) + (binomial(n, 20) if j == 3 else 0),
    ],
    ids=["for no factor", "for n = 0", "from n = 20 on"],
)
def test_induction_refuses_a_formula_that_is_wrong(wrong):
    assert obeys(multisets, 3, lambda n, j: multisets(n, j - 1))
    assert not obeys(wrong, 3, lambda n, j: wrong(n, j - 1))
