"""The terms of the determinant of a small square matrix of polynomials."""

from math import comb

from flint import fmpq, fmpq_mpoly_ctx

from rmeptk.problem import Problem
from rmeptk.problem.monomials import Exponent

#: The most work, n³ times the number of terms that a determinant may have, to expand one.
MAX_EXPANSION = 4 * 10**6


def determinant_support(problem: Problem, equation: int) -> list[Exponent] | None:
    """The exponents in det W for a square equation of full rank, by Bareiss's elimination.

    None unless its entries have rational parts, and the work is small. The imaginary unit is one
    more variable, until i² = −1 is applied to the determinant.
    """
    W = problem.equations[equation]
    n, k = W.n, W.k
    terms = comb(n * problem.degree + k, k) * (1 if problem.is_real else n + 1)
    if n**3 * terms > MAX_EXPANSION or any(term.irrationals() for term in W.terms.values()):
        return None
    ring = fmpq_mpoly_ctx.get(("x", k + 1))
    rows = [[ring.constant(0)] * n for _ in range(n)]
    for exponent, term in W.terms.items():
        for (i, j), entry in term.rationals().items():
            for power, part in enumerate((entry.real, entry.imag)):
                value = fmpq(*part.as_integer_ratio())
                rows[i][j] = rows[i][j] + value * ring.term(1, (*exponent, power))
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
    determinant = last_pivot % (ring.gen(k) ** 2 + 1)
    return sorted({tuple(map(int, exponent[:k])) for exponent in determinant.monoms()}) or None
