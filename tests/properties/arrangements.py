"""Degenerate problems whose whole spectrum is known in closed form, without any of rmeptk.

Row i of M is a product of affine forms times row i of a Vandermonde matrix, any n rows of which
are independent. So M loses rank where k rows vanish: at the crossings of hyperplanes. The
multiplicity of a point is the number of choices of k hyperplanes, from different rows, that cross
there. Row operations then hide the structure, and change no eigenvalue.
"""

from itertools import combinations, product
from math import prod

import sympy
from hypothesis import assume
from hypothesis import strategies as st
from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from rmeptk import RMEP
from tests.properties.changes import invertible

SIZES = [(1, 1, 4), (2, 1, 3), (1, 2, 3), (2, 2, 2), (3, 2, 1), (4, 2, 1), (2, 3, 1), (1, 3, 2)]
SMALL = st.sampled_from([0, 1, -1, 2, -2])
# These make near misses: clusters, and huge eigenvalues where planes are nearly parallel.
NUDGES = st.sampled_from([QQ(0)] * 12 + [QQ(1, 10**digits) for digits in (4, 8, 12, 20)])


@st.composite
def arrangements(draw):
    """A problem, perhaps with a row too many, and its exact eigenvalues with their repeats."""
    n, k, degree = draw(st.sampled_from(SIZES))
    ring, *parameters = sympy.ring(f"x:{k}", QQ)

    def plane(row):
        """The k slopes and the constant. They shrink towards planes in general position."""
        start = [(row + 1) ** power for power in range(k)] if row >= k else sympy.eye(k)[row, :]
        numbers = [QQ(int(each) + draw(SMALL)) for each in (*start, 0)]
        numbers[draw(st.integers(0, k))] += draw(NUDGES)
        assume(any(numbers))
        return numbers

    planes = [[plane(i) for _ in range(draw(st.integers(1, degree)))] for i in range(n + k - 1)]
    points = []
    for rows in combinations(planes, k):
        for chosen in product(*rows):
            reduced, pivots = DomainMatrix(list(chosen), (k, k + 1), QQ).rref()
            if k not in pivots:
                assume(len(pivots) == k)  # or else they share a line
                points.append([-row[-1] for row in reduced.to_list()])

    def form(numbers):
        return sum((a * x for a, x in zip(numbers, [*parameters, 1], strict=True)), ring.zero)

    rows = [[prod(map(form, each)) * i**j for j in range(n)] for i, each in enumerate(planes)]
    factor = draw(st.sampled_from([0, 1, *parameters]))
    mixed = [a + factor * b for a, b in zip(rows[0], rows[-1], strict=True)]
    if draw(st.integers(0, 3)) == 3:
        rows.append(mixed)
    elif len(rows) > 1:
        rows[0] = mixed
    matrix = sympy.Matrix([[each.as_expr() for each in row] for row in rows])
    if draw(st.booleans()):
        matrix = sympy.Matrix(draw(invertible(len(rows)))) * matrix
    return RMEP.from_sympy(matrix, ring.symbols), points
