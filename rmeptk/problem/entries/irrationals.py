"""Entries that are not rational, such as √2, π or cos(π/7).

Each part of one is either zero by its form or proved not to be zero. So its double has the same
zeros, is real if it is, and is as near as that of a fraction: what holds of a rounded matrix
holds whatever its entries are.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import acb

from rmeptk.base.precision import precision, working_bits
from rmeptk.problem.algebra.balls import accurate_ball
from rmeptk.problem.algebra.budget import afford, limited, spend
from rmeptk.problem.algebra.decisions import midpoint, nearest_double
from rmeptk.problem.algebra.functions import CONSTANTS, from_number, parts
from rmeptk.problem.algebra.polynomials import Monomial, Polynomial, term, total
from rmeptk.problem.entries.matrices import Entry, ExactMatrix, rounded_entry
from rmeptk.problem.entries.rationals import ExactNumber
from rmeptk.problem.monomials import Exponent

Terms = Mapping[Exponent, ExactMatrix]
_Place = tuple[int, int]


@dataclass(frozen=True, eq=False, repr=False)
class Irrational:
    """A complex constant that is not known to be rational, and its nearest double."""

    real_part: Polynomial
    imag_part: Polynomial
    double: complex

    @cached_property
    def value(self) -> Polynomial:
        """The number, with i as one of its atoms."""
        return self.real_part + CONSTANTS["I"] * self.imag_part

    def ball(self) -> Any:
        """A complex ball that holds the number, with the working precision in each part."""
        bits = working_bits()
        return acb(accurate_ball(self.real_part, bits), accurate_ball(self.imag_part, bits))

    def __complex__(self) -> complex:
        return self.double

    def __neg__(self) -> "Irrational":
        return Irrational(-self.real_part, -self.imag_part, 0 - self.double)

    def __eq__(self, other: object) -> bool:
        """Whether they are proved equal, as √8 and 2√2 are."""
        if not isinstance(other, Irrational) or self.double != other.double:
            return False
        return not any(part.terms for part in parts(self.value - other.value))

    def __hash__(self) -> int:
        return hash(self.double)

    def __repr__(self) -> str:
        """Text without spaces that is read back as the same entry."""
        return str(self.value)


def entry_of(value: Polynomial) -> Entry:
    """The entry that a constant is. `InputError` if it cannot be told from zero."""
    real, imag = parts(value)
    if (x := real.rational) is not None and (y := imag.rational) is not None:
        return ExactNumber(x, y)
    return Irrational(real, imag, complex(_double(real), _double(imag)))


def value_of(entry: Entry) -> Polynomial:
    """The constant that an entry is."""
    return from_number(entry) if isinstance(entry, ExactNumber) else entry.value


def read_irrational(given: Any) -> Entry:
    """The entry that a text or a SymPy expression is."""
    if isinstance(given, str):
        from rmeptk.problem.parser.expressions import parse_constant

        with limited(len(given)):
            return entry_of(parse_constant(given))
    from rmeptk.problem.parser.trees import CHARACTERS, sympy_value

    with limited(CHARACTERS):
        return entry_of(sympy_value(given, {}))


def rounded_terms(terms: Terms, bits: int) -> dict[Exponent, ExactMatrix]:
    """The matrices with a fraction of about that many bits in place of each irrational part."""

    def near(part: Polynomial) -> Fraction:
        if part.rational is not None:
            return part.rational
        enclosure = accurate_ball(part, bits)
        with precision(bits):
            return midpoint(+enclosure)

    def rounded(matrix: ExactMatrix) -> ExactMatrix:
        numbers = {
            place: ExactNumber(near(entry.real_part), near(entry.imag_part))
            for place, entry in matrix.irrationals().items()
        }
        return ExactMatrix.sparse(matrix.rounded.shape, matrix.rationals() | numbers)

    return {exponent: rounded(matrix) for exponent, matrix in terms.items()}


def mapped_linearly(
    function: Callable[[Terms], Terms], terms: Terms
) -> dict[Exponent, ExactMatrix]:
    """The image of matrices under a linear map that is written for rational entries.

    The matrices are Σ c·R over products c of real constants, with rational R; the image is
    Σ c·function(R). Raises `InputError` if that is too long, or an entry cannot be told from zero.
    """
    if not any(matrix.irrationals() for matrix in terms.values()):
        return dict(function(terms))
    size = sum(matrix.rounded.size for matrix in terms.values())
    sums: dict[Exponent, dict[_Place, list[Polynomial]]] = {}
    with limited(20 * size):
        components = _components(terms)
        afford(10 * size * len(components))
        for monomial, entries in components.items():
            spend(size)
            rational = {
                exponent: ExactMatrix.sparse(matrix.rounded.shape, entries.get(exponent, {}))
                for exponent, matrix in terms.items()
            }
            factor = term(dict(monomial))
            for exponent, image in function(rational).items():
                shape, summands = image.rounded.shape, sums.setdefault(exponent, {})
                for place, number in image.nonzero().items():
                    summands.setdefault(place, []).append(factor * value_of(number))
        return {
            exponent: ExactMatrix.sparse(shape, {at: _sum(each) for at, each in summands.items()})
            for exponent, summands in sums.items()
        }


def _sum(summands: Iterable[Polynomial]) -> Entry:
    return entry_of(total(summands))


def _components(terms: Terms) -> dict[Monomial, dict[Exponent, dict[_Place, ExactNumber]]]:
    components: dict[Monomial, dict[Exponent, dict[_Place, ExactNumber]]] = {}
    for exponent, matrix in terms.items():
        for place, entry in matrix.nonzero().items():
            real, imag = (part.terms for part in value_of(entry).parts())
            for monomial in {**real, **imag}:
                number = ExactNumber(*(part.get(monomial, Fraction(0)) for part in (real, imag)))
                components.setdefault(monomial, {}).setdefault(exponent, {})[place] = number
    return components


def _double(part: Polynomial) -> float:
    if (rational := part.rational) is None:
        return nearest_double(part)
    return rounded_entry(ExactNumber(rational)).real
