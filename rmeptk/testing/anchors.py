"""The problems towards which generated ones shrink.

Were entries to shrink towards zero, a smaller size would nearly always be degenerate and be
rejected, and shrinking would stop early. So entries are drawn as offsets from a generic problem.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from random import Random

from rmeptk.base.entries import ExactNumber
from rmeptk.base.monomials import Exponent, monomials_up_to
from rmeptk.errors import NormalRankError
from rmeptk.exact import count
from rmeptk.problem import RMEP
from rmeptk.results import Evidence
from rmeptk.testing.planting import Vector
from rmeptk.testing.sizes import Size


@cache
def anchor(size: Size, real: bool) -> tuple[Vector, ...]:
    """The rows of a generic problem whose entries have the parts 0, 1 and −1."""
    generator = Random(0)

    def entry() -> ExactNumber:
        return ExactNumber(*(Fraction(generator.choice((0, 1, -1))) for _ in range(2 - real)))

    while True:
        rows = tuple(tuple(entry() for _ in range(size.width)) for _ in range(size.rows))
        with suppress(NormalRankError):
            problem = from_rows(rows, monomials_up_to(size.k, size.degree))
            if problem.is_real == real and is_generic(problem, size):
                return rows


def from_rows(rows: Sequence[Sequence[ExactNumber]], exponents: Sequence[Exponent]) -> RMEP:
    """The problem whose rows list the entries of each monomial in turn."""
    n = len(rows[0]) // len(exponents)
    return RMEP(
        {
            exponent: [row[term * n : (term + 1) * n] for row in rows]
            for term, exponent in enumerate(exponents)
        }
    )


def is_generic(problem: RMEP, size: Size) -> bool:
    """Whether it is proved to have all the eigenvalues of its size, each of them simple."""
    total = count(problem)
    if total.distinct == size.eigenvalues and total.evidence != Evidence.PROVED:
        total = count(problem, prove=True)
    return total.distinct == size.eigenvalues
