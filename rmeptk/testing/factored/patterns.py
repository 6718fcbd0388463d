"""Matrices that lose rank exactly where chosen hyperplanes cross.

M is built from *factored* polynomials Π (ν·λ − r), each with one normal ν and chosen roots r, in
a pattern that makes it lose rank exactly where certain sets of k of them vanish. There k
hyperplanes cross, and the multiplicity of a point is the number of ways in which they do.
Constant row and column operations then hide the pattern, and change no eigenvalue.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, product
from math import log10, prod
from typing import Any, NamedTuple, TypeAlias

from hypothesis import assume
from sympy import QQ, QQ_I, ring
from sympy.polys.matrices import DomainMatrix

from rmeptk.problem import RMEP
from rmeptk.problem.entries import ExactNumber
from rmeptk.testing.planting import Vector

#: Rows of polynomials, and points, over SymPy's Gaussian rationals.
Matrix: TypeAlias = list[list[Any]]
Point: TypeAlias = tuple[Any, ...]
#: A problem, and all its eigenvalues.
Solved: TypeAlias = tuple[RMEP, tuple[Vector, ...]]

_DIGITS_OF_DOUBLES = 305


class Factored(NamedTuple):
    """The polynomial Π (normal·λ − root)."""

    normal: Sequence[int]
    roots: Sequence[Any]

    def polynomial(self) -> Any:
        _, *parameters = ring(f"x:{len(self.normal)}", QQ_I)
        form = sum(c * each for c, each in zip(self.normal, parameters, strict=True))
        return prod(form - root for root in self.roots)


def oblique_normals(many: int, k: int) -> list[list[int]]:
    """Normals of which any k, the axes included, are independent."""
    return [[(i + 1) ** j for j in range(k)] for i in range(many)]


def row_products(factored: Sequence[Factored]) -> tuple[Matrix, list[Point]]:
    """Each polynomial times a constant row, and the eigenvalues.

    Any n of the constant rows are independent, so M loses rank where k polynomials vanish.
    """
    k = len(factored[0].normal)
    n = len(factored) - k + 1
    # The identity above a Cauchy matrix, all of whose minors are nonzero.
    constants = [[QQ(int(i == j)) for j in range(n)] for i in range(n)]
    constants += [[QQ(1, i + j + 1) for j in range(n)] for i in range(k - 1)]
    polynomials = [each.polynomial() for each in factored]
    rows = [[f * c for c in row] for f, row in zip(polynomials, constants, strict=True)]
    return rows, [point for each in combinations(factored, k) for point in crossings(each)]


def crossings(factored: Sequence[Factored]) -> list[Point]:
    """The common zeros of k polynomials, with their repeats. Lines of them are rejected."""
    k, points = len(factored), []
    for roots in product(*(each.roots for each in factored)):
        planes = [[*map(QQ_I, f.normal), root] for f, root in zip(factored, roots, strict=True)]
        reduced, pivots = DomainMatrix(planes, (k, k + 1), QQ_I).rref()
        if k not in pivots:
            assume(len(pivots) == k)
            points.append(tuple(row[k] for row in reduced.to_list()))
    return points


def solved(rows: Matrix, points: Sequence[Point]) -> Solved:
    """The same in rmeptk's terms. Numbers outside the range of doubles are rejected."""
    numbers = coefficients(rows) + [z for point in points for z in point]
    assume(all(abs(digits(z)) <= _DIGITS_OF_DOUBLES for z in numbers))
    exponents = {exponent for row in rows for entry in row for exponent in entry}
    terms = {
        exponent: [[_exact(entry.get(exponent, QQ_I.zero)) for entry in row] for row in rows]
        for exponent in exponents
    }
    return RMEP(terms), tuple(tuple(map(_exact, point)) for point in points)


def coefficients(rows: Matrix) -> list[Any]:
    return [z for row in rows for entry in row for z in entry.values()]


def transposed(rows: Matrix) -> Matrix:
    return [list(column) for column in zip(*rows, strict=True)]


def digits(z: Any) -> int:
    """About the decimal exponent; 0 for zero."""
    part = max(abs(z.x), abs(z.y))
    return round(log10(int(part.numerator)) - log10(int(part.denominator))) if part else 0


def _exact(z: Any) -> ExactNumber:
    return ExactNumber(*(Fraction(int(p.numerator), int(p.denominator)) for p in (z.x, z.y)))
