"""The problems towards which generated ones shrink.

Were entries to shrink towards zero, a smaller size would nearly always be degenerate and be
rejected, and shrinking would stop early. So entries are drawn as offsets from a generic problem.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import chain
from random import Random

from rmeptk.errors import NormalRankError
from rmeptk.exact import count
from rmeptk.problem import RMEP, Problem, System
from rmeptk.problem.entries import ExactNumber
from rmeptk.problem.monomials import Exponent, monomials_up_to
from rmeptk.results import Evidence
from rmeptk.testing.planting import Vector, small_rows
from rmeptk.testing.sizes import Outline


@cache
def anchor(size: Outline, real: bool) -> list[list[Vector]]:
    """The rows of each equation of a generic problem whose entries have the parts 0, 1 and −1."""
    generator = Random(0)

    def entry() -> ExactNumber:
        return ExactNumber(*(Fraction(generator.choice((0, 1, -1))) for _ in range(2 - real)))

    while True:
        equations = [
            [tuple(entry() for _ in range(n * size.monomials)) for _ in range(rows)]
            for rows, n in size.shapes
        ]
        with suppress(NormalRankError):
            problem = from_rows(equations, monomials_up_to(size.k, size.degree))
            if problem.is_real == real and is_generic(problem, size):
                return equations


def from_rows(
    equations: Sequence[Sequence[Sequence[ExactNumber]]], exponents: Sequence[Exponent]
) -> Problem:
    """The problem in whose equations a row lists the entries of each monomial in turn."""

    def terms(rows: Sequence[Sequence[ExactNumber]]) -> dict[Exponent, object]:
        n = len(rows[0]) // len(exponents)
        return {
            exponent: [row[term * n : (term + 1) * n] for row in rows]
            for term, exponent in enumerate(exponents)
        }

    return System(list(map(terms, equations))) if equations[1:] else RMEP(terms(equations[0]))


def with_small_rows(problem: Problem) -> Problem:
    """A problem with the same eigenvalues and eigenvectors, and integer entries that are small."""
    exponents, equations = list(problem.equations[0].exact_coefficients), []
    for equation in problem.equations:
        matrices = [equation.exact_coefficients[each].tolist() for each in exponents]
        equations.append(small_rows([list(chain(*parts)) for parts in zip(*matrices, strict=True)]))
    smaller = from_rows(equations, exponents)
    return System(smaller.equations) if isinstance(problem, System) else smaller


def is_generic(problem: Problem, size: Outline) -> bool:
    """Whether it is proved to have all the eigenvalues of its size, each of them simple."""
    total = count(problem)
    if total.distinct == size.eigenvalues and total.evidence != Evidence.PROVED:
        total = count(problem, prove=True)
    return total.distinct == size.eigenvalues
