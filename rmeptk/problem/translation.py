"""A system about another origin, exactly."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from math import comb

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time
from rmeptk.problem.entries import ExactMatrix, ExactNumber
from rmeptk.problem.monomials import Exponent
from rmeptk.problem.polynomial_matrix import PolynomialMatrix
from rmeptk.problem.system import System

_Terms = Mapping[Exponent, ExactMatrix]


def translate(system: PolynomialMatrix, center: Array) -> System:
    """The equations Wᵢ(center + λ)."""
    from rmeptk.problem.entries.irrationals import mapped_linearly

    equations: list[_Terms] = [each.terms for each in system.equations]
    for place, value in enumerate(center.tolist()):
        offset = ExactNumber(Fraction(value.real), Fraction(value.imag))
        equations = [mapped_linearly(partial(_moved, place, offset), each) for each in equations]
    return System(equations)


def _moved(place: int, offset: ExactNumber, terms: _Terms) -> _Terms:
    """Rational terms with the offset added to one parameter, by the binomial theorem."""
    sums: dict[Exponent, dict[tuple[int, int], ExactNumber]] = {}
    for exponent, matrix in terms.items():
        check_time("moving the origin")
        entries, degree = matrix.rationals(), exponent[place]
        for power in reversed(range(degree + 1)):
            total = sums.setdefault((*exponent[:place], power, *exponent[place + 1 :]), {})
            ways = comb(degree, power)
            for at, (x, y) in entries.items():
                real, imag = total.get(at, (0, 0))
                total[at] = ExactNumber(real + ways * x, imag + ways * y)
            a, b = offset
            entries = {
                at: ExactNumber(a * x - b * y, a * y + b * x) for at, (x, y) in entries.items()
            }
    shape = next(iter(terms.values())).rounded.shape
    return {exponent: ExactMatrix.sparse(shape, total) for exponent, total in sums.items()}
