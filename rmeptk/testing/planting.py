"""Changing a few entries of a problem so that it has chosen eigenvalues, exactly.

M(λ)x = 0 is one linear condition on the entries of each row of M. So is each further power of t
in M(λ(t))x(t) = O(tᵐ), which makes λ(0) an eigenvalue of multiplicity at least m.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from rmeptk.problem.entries import ExactNumber
from rmeptk.problem.monomials import Exponent

Vector: TypeAlias = tuple[ExactNumber, ...]
#: A row of M: for each monomial in turn, its n entries.
Row: TypeAlias = list[ExactNumber]
#: A polynomial in t, as its real and its imaginary part.
_Series: TypeAlias = tuple[Any, Any]

# A row is multiplied by a common denominator up to this, so that doubles hold it exactly.
_SMALL_DENOMINATOR = 10**4


@dataclass(frozen=True)
class Contact:
    """The condition M(λ(t))x(t) = O(tᵐ), where m is the number of Taylor coefficients given.

    At infinity, λ(t) stands for the direction of the point λ(t)/t².
    """

    points: Sequence[Vector]
    vectors: Sequence[Vector]
    at_infinity: bool = False


def plant(
    rows: Sequence[Row], exponents: Sequence[Exponent], contacts: Sequence[Contact], real: bool
) -> list[Row]:
    """`rows`, with the first entries that can be solved for replaced so that the contacts hold.

    Real rows stay real, and so get the conjugate contacts too.
    """
    parts = 1 if real else 2
    equations = []
    for contact in contacts:
        for condition in _conditions(contact, exponents):
            equations.append([each for a, b in condition for each in (a, -b)[:parts]])
            equations.append([each for a, b in condition for each in (b, a)[:parts]])
    reduced, rank = fmpq_mat(equations).rref()
    pivots = [next(j for j, each in enumerate(row) if each) for row in reduced.tolist()[:rank]]
    given = [[part for number in row for part in number[:parts]] for row in rows]
    misfits = fmpq_mat([list(map(_rational, row)) for row in given]) * reduced.transpose()
    planted = []
    for values, misfit in zip(given, misfits.tolist(), strict=True):
        for pivot, amount in zip(pivots, misfit, strict=False):
            values[pivot] -= Fraction(int(amount.p), int(amount.q))
        denominator = math.lcm(*(value.denominator for value in values))
        if 1 < denominator <= _SMALL_DENOMINATOR:
            values = [value * denominator for value in values]
        planted.append([ExactNumber(*values[j : j + parts]) for j in range(0, len(values), parts)])
    return planted


def small_rows(rows: Sequence[Row]) -> list[Row]:
    """Short integer rows that are real combinations of these, and so keep every eigenvalue.

    Solving for a contact leaves long fractions. The integer vectors in the span of the rows are
    the integer kernel of their kernel, and LLL gives a short basis of that.
    """
    given = [[_rational(part) for number in row for part in number] for row in rows]
    kernel, nullity = fmpq_mat(given).numer_denom()[0].nullspace()
    width = kernel.nrows()
    if width - nullity < len(rows):
        return list(rows)
    # The rows of the transformation whose images are zero, which Hermite's form puts last.
    _, transform = fmpz_mat([row[:nullity] for row in kernel.tolist()]).hnf(transform=True)
    return [
        [
            ExactNumber(Fraction(int(a)), Fraction(int(b)))
            for a, b in zip(row[::2], row[1::2], strict=True)
        ]
        for row in fmpz_mat(transform.tolist()[nullity:]).lll().tolist()
    ]


def _conditions(contact: Contact, exponents: Sequence[Exponent]) -> list[list[tuple[Any, Any]]]:
    """For each power of t, the complex factor of each entry of a row."""
    point, vector = _series(contact.points), _series(contact.vectors)
    degree = max(map(sum, exponents))
    unit = fmpq_poly([0, 0, 1] if contact.at_infinity else [1])
    factors = []
    for exponent in exponents:
        monomial = (unit ** (degree - sum(exponent)), fmpq_poly())
        for component, power in zip(point, exponent, strict=True):
            for _ in range(power):
                monomial = _times(monomial, component)
        factors += [_times(monomial, entry) for entry in vector]
    return [[(a[power], b[power]) for a, b in factors] for power in range(len(contact.points))]


def _series(coefficients: Sequence[Vector]) -> list[_Series]:
    return [
        (fmpq_poly([_rational(z.real) for z in each]), fmpq_poly([_rational(z.imag) for z in each]))
        for each in zip(*coefficients, strict=True)
    ]


def _times(first: _Series, second: _Series) -> _Series:
    (a, b), (c, d) = first, second
    return a * c - b * d, a * d + b * c


def _rational(value: Fraction) -> Any:
    return fmpq(value.numerator, value.denominator)
