"""Problems with simple, well separated eigenvalues, of which doubles lose most digits.

Each row starts as a polynomial whose roots are consecutive integers, as in Wilkinson's. Rows and
columns are then mixed by Vandermonde matrices with close nodes. Those are nearly of rank one, so
the eigenvalues rest on the last digits of the entries, and no scaling undoes that.
"""

from hypothesis import assume
from hypothesis import strategies as st
from sympy import QQ, QQ_I, prime

from rmeptk.testing.factored.patterns import (
    Factored,
    Matrix,
    Solved,
    oblique_normals,
    row_products,
    solved,
    transposed,
)
from rmeptk.testing.sizes import Size

# About the decimal exponent of the condition number.
_LOST_DIGITS = st.integers(10, 20)
_FIRST_ROOTS = st.integers(1, 20)


def ill_conditioned(draw: st.DrawFn, size: Size, real: bool) -> Solved:
    """A problem with the generic number of eigenvalues, and all of them."""
    n, k, degree = size
    # The condition number is about spread^order. One polynomial has no rows to mix: for it, the
    # spread is the distance of the roots from 0.
    order = degree - 1 if size.rows == 1 else (size.rows - 1) + (n - 1)
    spread = round(10 ** (draw(_LOST_DIGITS) / order))
    first = draw(_FIRST_ROOTS) + (spread if size.rows == 1 else 0)
    roots = draw(st.permutations(range(first, first + size.rows * degree)))
    unit = QQ_I.one if real else QQ_I(2, 1)
    normals = [[int(i == j) for j in range(k)] for i in range(k)] + oblique_normals(n - 1, k)
    factored = []
    for row, normal in enumerate(normals):
        # A fraction of its own keeps a hyperplane from the crossings of the others.
        offset = QQ(1, prime(row + 2)) if row >= k > 1 else QQ(0)
        own = roots[row * degree : (row + 1) * degree]
        factored.append(Factored(normal, [unit * (root + offset) for root in own]))
    rows, points = row_products(factored)
    assume(len(set(points)) == len(points))
    return solved(transposed(_mixed(transposed(_mixed(rows, spread)), spread)), points)


def _mixed(rows: Matrix, spread: int) -> Matrix:
    """The rows times the Vandermonde matrix of the nodes 1 + i/spread, scaled to integers."""
    last = len(rows) - 1
    weights = [
        [(spread + i) ** j * spread ** (last - j) for j in range(last + 1)] for i in range(last + 1)
    ]
    return [
        [
            sum(w * entry for w, entry in zip(each, column, strict=True))
            for column in transposed(rows)
        ]
        for each in weights
    ]
