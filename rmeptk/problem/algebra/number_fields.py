"""The field Q(γ) ⊂ C that some algebraic constants generate.

Each root or cosine α is adjoined in turn. If P is a squarefree polynomial over K = Q(γ) with
P(α) = 0, then γ + cα generates K[x]/(P) for all but a few integers c. Its minimal polynomial is
the factor of its characteristic polynomial that vanishes at its ball.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from flint import acb, acb_poly, fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError
from rmeptk.problem.algebra.balls import ball
from rmeptk.problem.algebra.budget import spend
from rmeptk.problem.algebra.polynomials import (
    UNIT,
    ZERO,
    Atom,
    Kind,
    Polynomial,
    Power,
    constant,
    term,
)

#: The highest degree of a field, times that of a number which is adjoined to it.
MAX_FIELD_DEGREE = 128
# Past this n, cos(π/n) has a higher degree than that.
_MAX_DENOMINATOR = 2_000
_I = term({UNIT: 1})
_LABEL = "adjoining algebraic numbers"


class Generator(NamedTuple):
    """The n-th root of a base, or i if the base is `UNIT`; without a base, cos(π/n)."""

    base: Atom | None
    n: int

    def value(self) -> Polynomial:
        """The number."""
        if self.base is None:
            return term({cosine_atom(Fraction(1, self.n)): 1})
        return term({self.base: Fraction(1, self.n)})


def cosine_atom(turn: Fraction) -> Atom:
    """cos(π·turn), for a turn between 0 and 1/2."""
    angle = "pi" if turn.numerator == 1 else f"{constant(turn.numerator)}*pi"
    return Atom.of(Kind.COS_PI, f"cos({angle}/{constant(turn.denominator)})", constant(turn))


class NumberField:
    """Q(γ). An element is an `fmpq_poly` in γ, of lower degree than `modulus`.

    Attributes
    ----------
    primitive : Polynomial
        The number γ.
    modulus : fmpq_poly
        Its minimal polynomial.
    """

    def __init__(self, generators: Iterable[Generator]) -> None:
        self.primitive, self.modulus = ZERO, fmpq_poly([0, 1])
        self._images: dict[Generator, Any] = {}
        # A base comes after what it holds, and a root before its powers.
        for each in sorted(generators, key=_order):
            if self._image(each) is None:
                self._adjoin(each)

    @property
    def degree(self) -> int:
        """Over Q."""
        return int(self.modulus.degree())

    def element(self, value: Polynomial) -> Any:
        """A constant in the atoms that the field was made for."""
        result = fmpq_poly()
        for monomial, coefficient in value.terms.items():
            product = fmpq_poly([fmpq(coefficient.numerator, coefficient.denominator)])
            for atom, power in monomial:
                product = self._product(product, self._factor(atom, power))
            result += product
        return result

    def root_modulo(self, prime: int) -> int | None:
        """A value of γ modulo a prime, always the same; None if it has none."""
        return _root_modulo(self, prime)

    def residue(self, value: Polynomial, prime: int) -> int | None:
        """A constant modulo a prime, at that value of γ; None if it has none."""
        element, root = _element(self, value), self.root_modulo(prime)
        if root is None or not element.denom() % prime:
            return None
        return int(nmod_poly(element.numer(), prime)(root) / element.denom())

    def unit_modulo(self, prime: int) -> int | None:
        """The `residue` of i."""
        return self.residue(_I, prime)

    def is_primitive(self, root: Any, bits: int) -> bool | None:
        """Whether the root of `modulus` in a ball is γ; None if that takes more bits."""
        with precision(bits):
            own = acb(ball(self.primitive, bits))
            if own.is_finite() and root.is_finite() and not own.overlaps(root):
                return False
            # On a convex set where its derivative keeps clear of zero, it has one root at most.
            slope = acb_poly(self.modulus.derivative())(own.union(root))
            return None if _may_be_zero(slope) else True

    def _factor(self, atom: Atom, power: Power) -> Any:
        image = self._image(_generator(atom, power))
        if atom.kind is Kind.COS_PI:
            image = self._chebyshev(atom.argument.terms[()].numerator, image)
        return self._power(image, power.numerator)

    def _image(self, wanted: Generator) -> Any:
        """The element that a generator is, from one that was adjoined; None if there is none."""
        if wanted.n == 1 and wanted.base and wanted.base.kind is Kind.BASE:
            return self.element(wanted.base.argument)
        for (base, n), image in self._images.items():
            if base == wanted.base and n % wanted.n == 0:
                times = n // wanted.n
                return self._power(image, times) if base else self._chebyshev(times, image)
        return None

    def _product(self, left: Any, right: Any) -> Any:
        bits = _bits(left) + _bits(right) + _bits(self.modulus) * right.degree()
        spend(1 + (self.degree * max(bits, 0) / 3000) ** 1.3)
        return left * right % self.modulus

    def _power(self, element: Any, exponent: int) -> Any:
        if exponent < 0:
            spend((self.degree**2 * (_bits(element) + _bits(self.modulus)) / 300) ** 1.3)
            return self._power(element.xgcd(self.modulus)[1], -exponent)
        if exponent < 2:
            return element if exponent else fmpq_poly([1])
        half = self._power(element, exponent // 2)
        square = self._product(half, half)
        return self._product(square, element) if exponent % 2 else square

    def _chebyshev(self, times: int, cosine: Any) -> Any:
        return self._composed(fmpz_poly.chebyshev_t(times), cosine)

    def _composed(self, polynomial: Any, element: Any) -> Any:
        result = fmpq_poly()
        for coefficient in reversed(polynomial.coeffs()):
            result = self._product(result, element) + coefficient
        return result

    def _relation(self, generator: Generator) -> list[Any]:
        """The coefficients of P but the leading one, which is 1."""
        base, n = generator
        if base is None:
            degree = int(fmpz(2 * n).euler_phi()) // 2 if n <= _MAX_DENOMINATOR else n
        else:
            degree = 2 if base == UNIT else n
        if degree * self.degree > MAX_FIELD_DEGREE:
            raise InconclusiveError(
                f"adjoining {generator.value()!s:.60} is past the limit of {MAX_FIELD_DEGREE} "
                "on the degree of a number field"
            )
        if base is None:
            doubled = fmpz_poly.cos_minpoly(2 * n)(fmpz_poly([0, 2]))
            return [fmpq_poly([each], 2**degree) for each in doubled.coeffs()[:-1]]
        return [-self.element(base.argument), *[fmpq_poly()] * (degree - 1)]

    def _adjoin(self, generator: Generator) -> None:
        relation = self._relation(generator)
        weight, (characteristic, old, new) = next(
            (weight, found) for weight in count(1) if (found := self._in_powers(relation, weight))
        )
        self.primitive += constant(weight) * generator.value()
        self.modulus = _vanishing_factor(characteristic, self.primitive)
        old %= self.modulus
        self._images = {key: self._composed(image, old) for key, image in self._images.items()}
        self._images[generator] = new % self.modulus

    def _in_powers(self, relation: list[Any], weight: int) -> list[Any] | None:
        """The characteristic polynomial of t = γ + weight·x in K[x]/(P), and γ and x in t."""
        size, gamma = self.degree * len(relation), fmpq_poly([0, 1]) % self.modulus

        def times(element: list[Any], of_gamma: int, of_x: int) -> list[Any]:
            triples = zip(element, [0, *element], relation, strict=False)
            return [
                self._product(own, of_gamma * gamma)
                + of_x * (lower - self._product(element[-1], coefficient))
                for own, lower, coefficient in triples
            ]

        def columns(elements: list[list[Any]]) -> Any:
            rows = [[part[i] for part in each for i in range(self.degree)] for each in elements]
            return fmpq_mat(rows).transpose()

        powers = [[fmpq_poly([1]), *[fmpq_poly()] * (len(relation) - 1)]]
        for _ in range(size):
            check_time(_LABEL)
            powers.append(times(powers[-1], 1, weight))
        spend(size**2 + (size**2 * max(map(_bits, powers[-1])) / 1000) ** 1.3)
        sides = columns([powers[-1], times(powers[0], 1, 0), times(powers[0], 0, 1)])
        try:
            solution = columns(powers[:-1]).solve(sides)
        except ZeroDivisionError:
            return None
        top, old, new = map(fmpq_poly, solution.transpose().tolist())
        return [fmpq_poly([0, 1]) ** size - top, old, new]


def number_field(values: Iterable[Polynomial], with_unit: bool = False) -> NumberField:
    """A field that holds the constants, and perhaps i. `InconclusiveError` says why none does."""
    values = [*values, _I] if with_unit else values
    factors = {factor for value in values for monomial in value.terms for factor in monomial}
    seen, generators = set(factors), set()
    if others := [atom for atom, _ in factors if not atom.is_algebraic]:
        name = str(term({min(others): 1}))
        kind = "transcendental" if name in ("pi", "E") else "not known to be algebraic"
        raise InconclusiveError(f"{name:.60} is {kind}")
    while factors:
        atom, power = factors.pop()
        generators.add(_generator(atom, power))
        inner = {factor for monomial in atom.argument.terms for factor in monomial} - seen
        factors |= inner
        seen |= inner
    return _field(frozenset(generators))


_field = lru_cache(maxsize=256)(NumberField)
_element = lru_cache(maxsize=1 << 16)(NumberField.element)


@lru_cache(maxsize=1024)
def _root_modulo(field: NumberField, prime: int) -> int | None:
    if not field.modulus.denom() % prime:
        return None
    roots = nmod_poly(field.modulus.numer(), prime).roots()
    return min((int(root) for root, _ in roots), default=None)


def _generator(atom: Atom, power: Power) -> Generator:
    if atom.kind is Kind.COS_PI:
        return Generator(None, atom.argument.terms[()].denominator)
    return Generator(atom, power.denominator)


def _order(generator: Generator) -> tuple[int, int, int, str]:
    base, n = generator
    return (base.depth, -n, len(base), base) if base else (0, -n, 0, "")


def _bits(polynomial: Any) -> int:
    return int(polynomial.numer().height_bits() + polynomial.denom().bit_length())


def _vanishing_factor(polynomial: Any, root: Polynomial) -> Any:
    """The monic irreducible factor that has this root."""
    factors, bits = [factor for factor, _ in polynomial.factor()[1]], 64
    while len(factors) > 1:
        bits *= 2
        with precision(bits):
            point = acb(ball(root, bits))
            factors = [each for each in factors if _may_be_zero(acb_poly(each)(point))]
    return factors[0] / factors[0].leading_coefficient()


def _may_be_zero(value: Any) -> bool:
    return not value.is_finite() or bool(value.contains(0))
