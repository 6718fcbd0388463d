"""Polynomials over Q in atoms: unknowns, the imaginary unit, and real constants.

A positive atom may have any rational power, and an atom that is not zero any integer power. The
form is not canonical: √8 − 2√2 has two terms. `rmeptk.problem.algebra.decisions` tells what is
zero.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from enum import Enum, auto
from fractions import Fraction
from typing import TypeAlias

from rmeptk.base.limits import MAX_DEGREE
from rmeptk.errors import TooLargeError
from rmeptk.problem.algebra.budget import afford, spend
from rmeptk.problem.entries.rationals import ExactNumber

#: Most roots, quotients and functions of constants within one another.
MAX_DEPTH = 20
_MAX_POWER_BITS = 128
# Fractions of this many bits take a unit of work more than short ones, and the time is quadratic.
_UNIT_BITS = 1500


class Kind(Enum):
    """What an atom is. The argument of a constant is real."""

    UNKNOWN = auto()
    UNIT = auto()
    PI = auto()
    #: Its own argument, which is positive: the base of a root or of a negative power.
    BASE = auto()
    #: cos(π·argument), for a rational argument between 0 and 1/2.
    COS_PI = auto()
    EXP = auto()
    LOG = auto()
    COS = auto()
    SIN = auto()
    ATAN = auto()


class Atom(str):
    """A factor of a monomial. It is its own text, which identifies it and sorts it."""

    kind: Kind
    argument: "Polynomial"
    depth: int
    #: Whether it is a constant that is known to be algebraic.
    is_algebraic: bool

    @classmethod
    def of(cls, kind: Kind, text: str, argument: "Polynomial") -> "Atom":
        """The atom of that kind and argument."""
        spend(1 + len(text) / 10)
        atom, inner = cls(text), argument.atoms()
        atom.kind, atom.argument = kind, argument
        atom.depth = 1 + max((each.depth for each in inner), default=0)
        atom.is_algebraic = kind in (Kind.UNIT, Kind.BASE, Kind.COS_PI) and all(
            each.is_algebraic for each in inner
        )
        if atom.depth > MAX_DEPTH:
            raise TooLargeError(f"roots and functions are nested more than {MAX_DEPTH} deep")
        return atom


Power: TypeAlias = int | Fraction
#: Atoms in their order, each with a power that is not zero.
Monomial: TypeAlias = tuple[tuple[Atom, Power], ...]


class Polynomial:
    """A sum of monomials with nonzero rational coefficients. It is immutable."""

    __slots__ = ("terms",)

    def __init__(self, terms: Mapping[Monomial, Fraction]) -> None:
        self.terms = terms

    @property
    def rational(self) -> Fraction | None:
        """The number that it is, if it has no atom."""
        return self.terms.get(()) if len(self.terms) == 1 else None if self.terms else Fraction(0)

    def atoms(self) -> set[Atom]:
        """Those of the monomials, without the ones inside them."""
        return {atom for monomial in self.terms for atom, _ in monomial}

    @property
    def is_constant(self) -> bool:
        """Whether it holds no unknown."""
        return all(atom.kind is not Kind.UNKNOWN for atom in self.atoms())

    def collected(self, chosen: Callable[[Atom], bool]) -> dict[Monomial, "Polynomial"]:
        """The coefficient of each monomial in the chosen atoms."""
        groups: dict[Monomial, dict[Monomial, Fraction]] = {}
        for monomial, coefficient in self.terms.items():
            key = tuple(factor for factor in monomial if chosen(factor[0]))
            rest = tuple(factor for factor in monomial if not chosen(factor[0]))
            groups.setdefault(key, {})[rest] = coefficient
        return {key: Polynomial(terms) for key, terms in groups.items()}

    def parts(self) -> tuple["Polynomial", "Polynomial"]:
        """The real and the imaginary part of a constant."""
        groups = self.collected(lambda atom: atom.kind is Kind.UNIT)
        return groups.get((), ZERO), groups.get(((UNIT, 1),), ZERO)

    def __neg__(self) -> "Polynomial":
        spend(len(self.terms) / 4)
        return Polynomial({monomial: -value for monomial, value in self.terms.items()})

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return total((self, other))

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return total((self, -other))

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        (width, bits), (more_width, more_bits) = self._sizes(), other._sizes()
        spend(len(self.terms) * len(other.terms) * _work(width + more_width, bits + more_bits))
        terms: dict[Monomial, Fraction] = {}
        for left, first in self.terms.items():
            for right, second in other.terms.items():
                if not (left and right):
                    _add(terms, left or right, first * second)
                    continue
                powers = dict(left)
                for atom, power in right:
                    powers[atom] = powers.get(atom, 0) + power
                for monomial, value in term(powers, first * second).terms.items():
                    _add(terms, monomial, value)
        return Polynomial(terms)

    def __pow__(self, exponent: int) -> "Polynomial":
        """A whole power. A negative one is only for a single term whose atoms are not zero."""
        if len(self.terms) == 1:
            ((monomial, value),) = self.terms.items()
            powers = {atom: power * exponent for atom, power in monomial}
            return term(powers, _whole_power(value, exponent))
        if not self.terms:
            return ZERO if exponent else ONE
        self._afford_power(exponent)
        result = ONE
        for _ in range(exponent):
            result *= self
        return result

    def __str__(self) -> str:
        """Text without spaces that the parser reads back as the same constant."""
        texts = [_term_text(*each) for each in sorted(self.terms.items())]
        return "+".join(texts).replace("+-", "-") or "0"

    def _sizes(self) -> tuple[int, int]:
        """The most atoms in a monomial, and the most bits in a coefficient."""
        return max(map(len, self.terms), default=0), max(map(_bits, self.terms.values()), default=0)

    def _afford_power(self, exponent: int) -> None:
        """Refuse at once a power that would run out of work; the middle product is typical."""
        count, half = len(self.terms), exponent // 2
        afford(count * exponent)
        free = {atom for atom in self.atoms() if not _period(atom, -1)}
        degree = max(sum(abs(float(p)) for a, p in each if a in free) for each in self.terms)
        dense = math.comb(len(free) + math.ceil(degree) * half, min(len(free), _MAX_POWER_BITS))
        terms = min(math.comb(count - 1 + half, half), dense, 1 << 60)
        afford(exponent * count * terms * _work(self._sizes()[0], self._sizes()[1] * half))


def constant(value: int | Fraction) -> Polynomial:
    """A rational number."""
    return Polynomial({(): Fraction(value)} if value else {})


def unknown(name: str) -> Atom:
    """The unknown of that name, which differs from any constant."""
    return Atom.of(Kind.UNKNOWN, f"?{name}", ZERO)


def term(powers: Mapping[Atom, Power], coefficient: Fraction = Fraction(1)) -> Polynomial:
    """A product of powers of atoms, with i² and the whole powers of a base multiplied out."""
    kept, factors = [], []
    spend(sum(type(power) is not int for power in powers.values()))
    for atom, power in sorted(powers.items()):
        if atom.kind is Kind.UNKNOWN:
            if power > MAX_DEGREE:
                raise TooLargeError(f"a power is past the degree limit of {MAX_DEGREE:,}")
        elif _bits(power) > _MAX_POWER_BITS:
            raise TooLargeError(f"an exponent has more than {_MAX_POWER_BITS} bits")
        elif period := _period(atom, power):
            whole, power = divmod(power, period)
            if whole:
                factors.append(atom.argument**whole)
        if power:
            kept.append((atom, power))
    return math.prod(factors, start=Polynomial({tuple(kept): coefficient}))


def total(summands: Iterable[Polynomial]) -> Polynomial:
    """The sum."""
    terms: dict[Monomial, Fraction] = {}
    for summand in summands:
        spend(len(summand.terms) / 4)
        for monomial, value in summand.terms.items():
            _add(terms, monomial, value)
    return Polynomial(terms)


def _add(terms: dict[Monomial, Fraction], monomial: Monomial, value: Fraction) -> None:
    if monomial in terms:
        if (bits := _bits(terms[monomial]) + _bits(value)) > _UNIT_BITS:
            spend(_work(0, bits))
        value += terms.pop(monomial)
    if value:
        terms[monomial] = value


def _period(atom: Atom, power: Power) -> int:
    """The power of the atom that is its argument, if this power is reduced by it; or else 0."""
    if atom.kind is Kind.BASE and (power > 0 or atom.argument.rational is not None):
        return 1
    return 2 if atom.kind is Kind.UNIT else 0


def _whole_power(value: Fraction, exponent: int) -> Fraction:
    if abs(value) == 1:
        return value ** (exponent % 2)
    afford(abs(exponent))
    spend(_work(0, (_bits(value) - 1) * abs(exponent)))
    return value**exponent


def _bits(value: Power) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _work(width: int, bits: int) -> float:
    """Of one product of terms with that many atoms and bits between them."""
    return 1 + width / 4 + (bits / _UNIT_BITS) ** 2


def _term_text(monomial: Monomial, value: Fraction) -> str:
    factors = [_power_text(atom, power) for atom, power in monomial]
    if abs(value) != 1 or not factors:
        factors.insert(0, str(ExactNumber(abs(value))))
    return ("-" if value < 0 else "") + "*".join(factors)


def _power_text(atom: Atom, power: Power) -> str:
    if power == Fraction(1, 2):
        return f"sqrt{atom}" if atom.kind is Kind.BASE else f"sqrt({atom})"
    base = atom[1:-1] if atom[1:-1].isdigit() else atom
    if power.denominator == 1 and power > 0:
        return base if power == 1 else f"{base}^{power}"
    return f"{base}^({power})"


ZERO, ONE = constant(0), constant(1)
UNIT = Atom.of(Kind.UNIT, "I", constant(-1))
