"""Eigenvalues as rational functions of the roots of one polynomial in t = Σ cᵢλᵢ."""

from collections.abc import Iterable, Iterator
from random import Random
from typing import Any, NamedTuple, TypeAlias

from rmeptk.errors import InconclusiveError

#: The integers cᵢ of a linear form.
Form: TypeAlias = tuple[int, ...]

# The weights add up to at most this many bits, which keeps a weighted sum exact in a double.
_WEIGHT_BITS = 22
_ATTEMPTS = 40


class Piece(NamedTuple):
    """A rational univariate representation of points that have one multiplicity.

    They are λᵢ = gᵢ(t)/h(t) at the roots t of a monic squarefree f, over Q or GF(p).

    Attributes
    ----------
    polynomial, denominator, numerators
        f, h and the gᵢ, as FLINT polynomials.
    multiplicity : int
        Of each of the points.
    """

    polynomial: Any
    denominator: Any
    numerators: tuple[Any, ...]
    multiplicity: int

    @property
    def degree(self) -> int:
        """The number of points."""
        return int(self.polynomial.degree())

    @property
    def bits(self) -> int:
        """The length of f's coefficients, over Q."""
        return int(self.polynomial.numer().height_bits())

    def restricted(self, factor: Any, multiplicity: int) -> "Piece":
        """The points at the roots of a factor of f."""
        numerators = tuple(each % factor for each in self.numerators)
        return Piece(monic(factor), self.denominator % factor, numerators, multiplicity)

    def coordinates(self) -> list[Any]:
        """Each λᵢ as a polynomial in t, modulo f."""
        inverse = self.denominator.xgcd(self.polynomial)[1]
        return [each * inverse % self.polynomial for each in self.numerators]


def monic(polynomial: Any) -> Any:
    """The polynomial over its leading coefficient."""
    return polynomial * (1 / polynomial.leading_coefficient())


def total(pieces: Iterable[Piece]) -> int:
    """The number of points with multiplicity."""
    return sum(piece.degree * piece.multiplicity for piece in pieces)


def forms(k: int, small: bool = True) -> Iterator[Form]:
    """Linear forms to try until one separates the eigenvalues, always in the same order.

    λₖ comes first, since its matrix is the sparsest. Weights that start `small` keep the numbers
    over Q short; large ones nearly always separate at once.
    """
    yield (0,) * (k - 1) + (1,)
    generator, largest = Random(k), max((1 << _WEIGHT_BITS) // k, 2)
    for attempt in range(_ATTEMPTS):
        limit = min(4 << 2 * attempt, largest) if small else largest
        yield tuple(generator.randrange(1, limit) for _ in range(k))
    raise InconclusiveError(f"none of {_ATTEMPTS} linear forms separates the eigenvalues")
