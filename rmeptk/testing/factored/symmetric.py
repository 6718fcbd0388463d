"""Symmetric and Hermitian definite pencils with repeated and nearly repeated eigenvalues.

They are Uᴴ·diag(wᵢ(rᵢ − λ))·U, for positive wᵢ and an integer matrix U of determinant 1. So the
eigenvalues are the rᵢ, and a repeated one has as many eigenvectors as copies.
"""

from hypothesis import assume
from hypothesis import strategies as st
from sympy import QQ, QQ_I

from rmeptk.testing.factored.patterns import Factored, Solved, solved

_VALUES = st.integers(-5, 5)
_WEIGHTS = st.integers(1, 3)
_STEPS = st.integers(-1, 1)
# The decimal exponent of the gap to an earlier eigenvalue; None for no gap.
_GAP_DIGITS = st.none() | st.integers(3, 30)


def symmetric(draw: st.DrawFn, n: int, real: bool) -> Solved:
    """A pencil of order n ≥ 2, and all its eigenvalues. The second is the first or next to it."""
    roots = [QQ(draw(_VALUES))]
    while len(roots) < n:
        if len(roots) > 1 and draw(st.booleans()):
            roots.append(QQ(draw(_VALUES)))
        else:
            digits = draw(_GAP_DIGITS)
            roots.append(draw(st.sampled_from(roots)) + (QQ(1, 10**digits) if digits else 0))
    diagonal = [-draw(_WEIGHTS) * Factored([1], [QQ_I(root)]).polynomial() for root in roots]
    rows = [[entry * int(i == j) for j in range(n)] for i, entry in enumerate(diagonal)]
    for _ in range(2 * n):  # add a multiple of one row to another, and the same for the columns
        target, source = draw(st.permutations(range(n)))[:2]
        a, b = draw(_STEPS), 0 if real else draw(_STEPS)
        pairs = zip(rows[target], rows[source], strict=True)
        rows[target] = [own + other * QQ_I(a, -b) for own, other in pairs]
        for row in rows:
            row[target] = row[target] + row[source] * QQ_I(a, b)
    problem, eigenvalues = solved(rows, [(QQ_I(root),) for root in roots])
    assume(problem.is_real == real)
    return problem, eigenvalues
