"""The points of a Gröbner basis over Q, where a linear form has multiple eigenvalues."""

import pytest

from rmeptk import RMEP
from rmeptk.exact.rational import RationalQuotient


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("y*(y - 1)^2*(y - 7)", [(3, 2), (6, 1)]),
        ("y*(y - 1)*(y - 2)*(y + 1)", [(12, 1)]),
        ("y^3*(y - 1)^2", [(3, 2), (3, 3)]),
    ],
)
def test_multiple_points_are_told_from_those_that_a_form_does_not_separate(second, expected):
    pieces = RationalQuotient(RMEP.parse(f"x*(x - 1)*(x - 3); {second}")).pieces
    assert sorted((piece.degree, piece.multiplicity) for piece in pieces) == expected
