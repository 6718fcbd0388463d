"""Matrices of exact numbers, as doubles, as balls and modulo primes."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from rmeptk.base.arrays import Array, frozen, times_power_of_two
from rmeptk.errors import InconclusiveError, InputError
from rmeptk.problem.entries.rationals import OUT_OF_RANGE, ExactNumber

if TYPE_CHECKING:  # these load FLINT
    from rmeptk.problem.algebra.number_fields import NumberField
    from rmeptk.problem.entries.irrationals import Irrational

Entry: TypeAlias = "ExactNumber | Irrational"


@dataclass(frozen=True, eq=False)
class ExactMatrix:
    """A matrix of exact numbers: the nearest doubles, and the entries that differ from them."""

    rounded: Array
    inexact: dict[tuple[int, int], Entry]

    def __getitem__(self, position: tuple[int, int]) -> Entry:
        return self.inexact.get(position) or self._double(position)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, ExactMatrix)
            and np.array_equal(self.rounded, other.rounded)
            and self.inexact == other.inexact
        )

    def __neg__(self) -> "ExactMatrix":
        inexact = {
            place: ExactNumber(-z.real, -z.imag) if isinstance(z, ExactNumber) else -z
            for place, z in self.inexact.items()
        }
        return ExactMatrix(frozen(0 - self.rounded), inexact)

    @classmethod
    def assembled(
        cls, shape: tuple[int, int], parts: Iterable[tuple["ExactMatrix", Array, Array]]
    ) -> "ExactMatrix":
        """The matrix that is zero but for each part, in the rows and columns given with it."""
        parts = list(parts)
        rounded = np.zeros(shape, np.result_type(float, *{each[0].rounded.dtype for each in parts}))
        inexact: dict[tuple[int, int], Entry] = {}
        for part, rows, columns in parts:
            rounded[np.ix_(rows, columns)] = part.rounded
            inexact |= {(int(rows[i]), int(columns[j])): z for (i, j), z in part.inexact.items()}
        return cls(frozen(rounded), inexact)

    @classmethod
    def sparse(
        cls, shape: tuple[int, ...], entries: Mapping[tuple[int, int], Entry]
    ) -> "ExactMatrix":
        """The matrix that is zero but for these entries, by (row, column)."""
        rounded, inexact = np.zeros(shape, dtype=complex), {}
        for place, entry in entries.items():
            rounded[place] = double = rounded_entry(entry)
            if not is_double(entry, double):
                inexact[place] = entry
        return cls(narrowed(rounded), inexact)

    def columns(self, kept: Array) -> "ExactMatrix":
        """The columns that a mask keeps."""
        places = (np.cumsum(kept) - 1).tolist()
        inexact = {(i, places[j]): z for (i, j), z in self.inexact.items() if kept[j]}
        return ExactMatrix(narrowed(self.rounded[:, kept]), inexact)

    def transposed(self) -> "ExactMatrix":
        """Without conjugation."""
        inexact = {(j, i): z for (i, j), z in self.inexact.items()}
        return ExactMatrix(narrowed(self.rounded.T), inexact)

    def differs(self) -> Array:
        """Which entries differ from their doubles, by a relative 2⁻⁵³ at most."""
        mask = np.zeros(self.rounded.shape, dtype=bool)
        for position in self.inexact:
            mask[position] = True
        return mask

    def balls(self, shifts: Array) -> list[Any]:
        """The entries times 2^shifts, row by row, as FLINT's matrices take them.

        They are doubles where that is exact, and else balls of the working precision.
        """
        from flint import arb

        scaled = times_power_of_two(self.rounded, shifts)
        entries = scaled.astype(object)
        rounds = self.differs() | (times_power_of_two(scaled, -shifts) != self.rounded)
        for i, j in np.argwhere(rounds).tolist():
            entries[i, j] = self[i, j].ball() * arb((1, int(shifts[i, j])))
        listed: list[Any] = entries.ravel().tolist()
        return listed

    def irrationals(self) -> dict[tuple[int, int], "Irrational"]:
        """The entries that are not rational, by (row, column)."""
        return {at: z for at, z in self.inexact.items() if not isinstance(z, ExactNumber)}

    def rationals(self) -> dict[tuple[int, int], ExactNumber]:
        """The nonzero entries by (row, column), with its double in place of an irrational one."""
        numbers = {at: z for at, z in self.inexact.items() if isinstance(z, ExactNumber)}
        places = ((i, j) for i, j in np.argwhere(self.rounded).tolist())
        return {at: numbers.get(at) or self._double(at) for at in places}

    def has_residues(self, prime: int, field: "NumberField | None" = None) -> bool:
        """Whether every entry has a value modulo an odd prime; i has one if that is 1 modulo 4.

        Irrational entries need the `common_field` of all the matrices that are used together.
        """
        if np.iscomplexobj(self.rounded) and prime % 4 != 1:
            return False
        if field and field.root_modulo(prime) is None:
            return False
        if field and np.iscomplexobj(self.rounded) and field.unit_modulo(prime) is None:
            return False
        return all(
            z.real.denominator % prime and z.imag.denominator % prime
            if isinstance(z, ExactNumber)
            else _required(field, z).residue(z.value, prime) is not None
            for z in self.inexact.values()
        )

    def residues(self, prime: int, field: "NumberField | None" = None) -> Array:
        """The entries modulo a prime below 2³¹, from 0 up.

        The number i is the same in any matrix, and so is each number of the field.
        """
        from flint import fmpz

        residues, unit = _residues_of_doubles(self.rounded.real, prime), 0
        if np.iscomplexobj(self.rounded):
            unit = (field and field.unit_modulo(prime)) or int(fmpz(prime - 1).sqrtmod(prime))
            residues = (residues + unit * _residues_of_doubles(self.rounded.imag, prime)) % prime
        for position, z in self.inexact.items():
            if not isinstance(z, ExactNumber):
                residues[position] = _required(field, z).residue(z.value, prime)
                continue
            value = z.real.numerator * pow(z.real.denominator, -1, prime)
            if z.imag:
                value += unit * z.imag.numerator * pow(z.imag.denominator, -1, prime)
            residues[position] = value % prime
        return residues

    def beyond_doubles(self) -> list[str]:
        """Texts that, with `rounded`, determine the matrix: what a hash of it must take in."""
        return [
            f"{position} {[f'{part.numerator:x}/{part.denominator:x}' for part in z]}"
            if isinstance(z, ExactNumber)
            else f"{position} {z}"
            for position, z in sorted(self.inexact.items())
        ]

    def nonzero(self) -> dict[tuple[int, int], Entry]:
        """The nonzero entries by (row, column)."""
        return {(i, j): self[i, j] for i, j in np.argwhere(self.rounded).tolist()}

    def tolist(self) -> list[list[Entry]]:
        """All entries, row by row."""
        rows, columns = self.rounded.shape
        return [[self[i, j] for j in range(columns)] for i in range(rows)]

    def rational_rows(self) -> list[list[ExactNumber]]:
        """`tolist`, where no entry is irrational."""
        rows: list[Any] = self.tolist()
        assert not self.irrationals()
        return rows

    def _double(self, position: tuple[int, int]) -> ExactNumber:
        value = complex(self.rounded[position])
        return ExactNumber(Fraction(value.real), Fraction(value.imag))


def common_field(matrices: Iterable[ExactMatrix]) -> "NumberField | None":
    """A number field that holds all the entries; None if their parts are rational.

    `InconclusiveError` says why there is none, as for π.
    """
    matrices = list(matrices)
    values = [z.value for matrix in matrices for z in matrix.irrationals().values()]
    if not values:
        return None
    from rmeptk.problem.algebra.number_fields import number_field

    try:
        return number_field(values, any(np.iscomplexobj(each.rounded) for each in matrices))
    except InconclusiveError as error:
        raise type(error)(f"exact algebra cannot take the entries: {error}") from None


def _required(field: "NumberField | None", entry: "Irrational") -> "NumberField":
    if field is None:
        raise InputError(f"{entry!s:.60} is not rational, and this needs rational entries")
    return field


def rounded_entry(entry: Entry) -> complex:
    """The nearest complex double. A part of it is zero only if that of the entry is."""
    if not isinstance(entry, ExactNumber):
        return entry.double
    return complex(_nearest(entry.real), _nearest(entry.imag))


def _residues_of_doubles(values: Array, prime: int) -> Array:
    fractions, exponents = np.frexp(values)
    lowest = int(exponents.min())
    exponents -= lowest
    powers = np.zeros(int(exponents.max()) + 1, dtype=np.int64)
    for used in np.flatnonzero(np.bincount(exponents.ravel())).tolist():
        powers[used] = pow(2, used + lowest - 53, prime)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    residues: Array = mantissas % prime * powers[exponents] % prime
    return residues


def narrowed(array: Array) -> Array:
    """A read-only copy in doubles, real if it can be."""
    if np.iscomplexobj(array) and array.imag.any():
        return frozen(np.array(array, dtype=complex, order="C"))
    return frozen(np.array(array.real, dtype=float, order="C"))


def is_double(entry: Entry, double: complex) -> bool:
    """Whether the entry is exactly that double."""
    if not isinstance(entry, ExactNumber):
        return False
    return _equals(entry.real, double.real) and _equals(entry.imag, double.imag)


def _equals(value: Fraction, double: float) -> bool:
    return value.as_integer_ratio() == double.as_integer_ratio()  # faster than ==


def _nearest(value: Fraction) -> float:
    """The nearest double, which must have a relative error of at most 2⁻⁵³."""
    try:
        double = float(value)
        if abs(double) >= sys.float_info.min or double == value:
            return double
    except OverflowError:
        pass
    raise InputError(OUT_OF_RANGE)
