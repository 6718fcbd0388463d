"""Series for the lower bound, and costs in exact arithmetic by dense matrices."""

from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat
from hypothesis import strategies as st

from tests.io.samples import EXAMPLES

SUNSPOTS = np.loadtxt(EXAMPLES / "sunspots.csv", delimiter=",", skiprows=1)[:, 1]

_SHAPES = {
    "noise": lambda k, z: z[k],
    "offset": lambda k, z: 10**14 + z[k],
    "trend": lambda k, z: 1000 * k + z[k],
    "growth": lambda k, z: 100 * 3**k + z[k],
    "exact fit": lambda k, z: (z[0] or 1) * Fraction(2, 3) ** k,
    "nearly exact fit": lambda k, z: Fraction(2, 3) ** k + Fraction(z[k], 10**30),
    "differences": lambda k, z: z[k] - z[k - 1],  # their best MA zero is on the circle
    "tiny": lambda k, z: z[k] * 1e-120 / 3,
}


@st.composite
def short_series(draw, longest=8):
    z = draw(st.lists(st.integers(-9, 9), min_size=6, max_size=longest))
    shape = _SHAPES[draw(st.sampled_from(list(_SHAPES)))]
    return [shape(k, z) for k in range(len(z))]


def exact_cost(y, ar, ma):
    """rᵀ(TTᵀ)⁻¹r for polynomials with all their coefficients. For LTI, both are the model."""
    rows = len(y) - len(ar) + 1

    def rational(number):
        return fmpq(*Fraction(number).as_integer_ratio())

    def band(coefficients):
        row = list(map(rational, coefficients))[::-1]
        return fmpq_mat([[0] * i + row + [0] * (rows - 1 - i) for i in range(rows)])

    right = band(ar) * fmpq_mat([[rational(each)] for each in y])
    cost = (right.transpose() * (band(ma) * band(ma).transpose()).solve(right))[0, 0]
    return Fraction(int(cost.p), int(cost.q))
