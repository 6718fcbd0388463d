"""The terms of the determinant of a small square matrix of polynomials."""

from math import comb

from flint import fmpq, fmpq_mpoly_ctx

from rmeptk.problem import Problem
from rmeptk.problem.monomials import Exponent

#: The most work, n³ times the number of terms that a determinant may have, to expand one.
MAX_EXPANSION = 4 * 10**6


def determinant_support(problem: Problem, equation: int) -> list[Exponent] | None:
    """The exponents in det W for a square equation of full rank, by Bareiss's elimination.

    None unless its entries are real and rational, and the work is small.
    """
    W = problem.equations[equation]
    n, k = W.n, W.k
    is_rational = W.is_real and not any(term.irrationals() for term in W.terms.values())
    if not is_rational or n**3 * comb(n * problem.degree + k, k) > MAX_EXPANSION:
        return None
    ring = fmpq_mpoly_ctx.get(("x", k))
    rows = [[ring.constant(0)] * n for _ in range(n)]
    for exponent, term in W.terms.items():
        for (i, j), entry in term.rationals().items():
            rows[i][j] = rows[i][j] + ring.term(fmpq(*entry.real.as_integer_ratio()), exponent)
    last_pivot = ring.constant(1)
    while rows:
        (pivot, *first), *others = sorted(rows, key=lambda row: row[0].is_zero())
        if pivot.is_zero():
            return None
        rows = [
            [(pivot * z - lead * above) / last_pivot for z, above in zip(rest, first, strict=True)]
            for lead, *rest in others
        ]
        last_pivot = pivot
    return [tuple(map(int, exponent)) for exponent in last_pivot.monoms()]
