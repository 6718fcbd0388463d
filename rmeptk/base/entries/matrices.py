"""Matrices of exact numbers, and reading them from arrays and lists."""

import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from rmeptk.base.algebra.budget import limited
from rmeptk.base.arrays import Array, frozen, times_power_of_two
from rmeptk.base.entries.rationals import OUT_OF_RANGE, ExactNumber, exact_number
from rmeptk.base.limits import MAX_ENTRIES
from rmeptk.errors import InconclusiveError, InputError, TooLargeError

if TYPE_CHECKING:  # these load FLINT
    from rmeptk.base.algebra.number_fields import NumberField
    from rmeptk.base.entries.irrationals import Irrational

Entry: TypeAlias = "ExactNumber | Irrational"

# Only text with a constant, a function or a power is an expression: 2024-01-05 is no difference.
_EXPRESSION = re.compile(r"[√π^]|\*\*|(?<![A-Za-z])(?:pi|(?<![0-9.])E|[a-z]{2,4}(?=\())(?!\w)")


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
            if not _is_double(entry, double):
                inexact[place] = entry
        return cls(_narrowed(rounded), inexact)

    def columns(self, kept: Array) -> "ExactMatrix":
        """The columns that a mask keeps."""
        places = (np.cumsum(kept) - 1).tolist()
        inexact = {(i, places[j]): z for (i, j), z in self.inexact.items() if kept[j]}
        return ExactMatrix(_narrowed(self.rounded[:, kept]), inexact)

    def transposed(self) -> "ExactMatrix":
        """Without conjugation."""
        inexact = {(j, i): z for (i, j), z in self.inexact.items()}
        return ExactMatrix(_narrowed(self.rounded.T), inexact)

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
    from rmeptk.base.algebra.number_fields import number_field

    try:
        return number_field(values, any(np.iscomplexobj(each.rounded) for each in matrices))
    except InconclusiveError as error:
        raise type(error)(f"exact algebra cannot take the entries: {error}") from None


def _required(field: "NumberField | None", entry: "Irrational") -> "NumberField":
    if field is None:
        raise InputError(f"{entry!s:.60} is not rational, and this needs rational entries")
    return field


def exact_entry(value: Any) -> Entry:
    """As `exact_number`, and also an irrational number, as text or from SymPy."""
    if isinstance(value, str):
        is_expression = bool(_EXPRESSION.search(value))
    elif hasattr(value, "real_part"):
        entry: Entry = value
        return entry
    else:
        is_expression = hasattr(value, "as_real_imag") and not getattr(value, "is_Number", True)
    if not is_expression:
        return exact_number(value)
    from rmeptk.base.entries.irrationals import read_irrational

    return read_irrational(value)


def exact_matrix(data: Any, name: str, *, irrational: bool = False) -> ExactMatrix:
    """Read an array, nested list, sparse or SymPy matrix; `name` stands for it in messages.

    The entries must be rational, unless `irrational`.
    """
    if isinstance(data, ExactMatrix):
        if not irrational and data.irrationals():
            raise InputError(f"{name} must have rational entries")
        return data
    require_entries(declared_entries(data), name)
    if np.ma.is_masked(data):
        raise InputError(f"{name} has masked entries")
    if hasattr(data, "toarray"):
        data = data.toarray()
    elif hasattr(data, "to_numpy"):
        data = data.to_numpy()
    if isinstance(data, np.ndarray):
        if data.ndim != 2 or not data.size:
            raise InputError(f"{name} must be a matrix with entries, but has shape {data.shape}")
        if _holds_doubles(data):
            return _from_doubles(data, name)
    with limited():
        return _from_rows(_rows(data, name), name, exact_entry if irrational else exact_number)


def rounded_entry(entry: Entry) -> complex:
    """The nearest complex double. A part of it is zero only if that of the entry is."""
    if not isinstance(entry, ExactNumber):
        return entry.double
    return complex(_nearest(entry.real), _nearest(entry.imag))


def declared_entries(data: Any) -> int:
    """How many entries `data` has when dense, if it says so; otherwise 0."""
    shape: Any = getattr(data, "shape", ())
    return int(shape[0]) * int(shape[1]) if len(shape) == 2 else 0


def require_entries(entries: int, name: str) -> None:
    """Raise `TooLargeError` if that many entries are past `MAX_ENTRIES`."""
    if entries > MAX_ENTRIES:
        raise TooLargeError(f"{name} has {entries:,} entries, and the limit is {MAX_ENTRIES:,}")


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


def _holds_doubles(array: Array) -> bool:
    if array.dtype.kind in "iu":
        return int(array.min()) >= -(2**53) and int(array.max()) <= 2**53
    return array.dtype.kind in "bfc" and np.can_cast(array.dtype, complex)


def _from_doubles(array: Array, name: str) -> ExactMatrix:
    array = np.asarray(array)
    if not np.isfinite(array).all():
        i, j = np.argwhere(~np.isfinite(array))[0]
        raise InputError(
            f"{name}, row {i + 1}, column {j + 1}: {array[i, j]} is not finite: "
            "NaN and infinity are not allowed"
        )
    return ExactMatrix(_narrowed(array), {})


def _narrowed(array: Array) -> Array:
    if np.iscomplexobj(array) and array.imag.any():
        return frozen(np.array(array, dtype=complex, order="C"))
    return frozen(np.array(array.real, dtype=float, order="C"))


def _rows(data: Any, name: str) -> list[Any]:
    if hasattr(data, "tolist"):
        data = data.tolist()
    if not isinstance(data, list | tuple) or not data:
        raise InputError(f"{name} must be a matrix, given as a list of rows")
    for number, row in enumerate(data, 1):
        is_row = isinstance(row, list | tuple) and not isinstance(row, ExactNumber)
        if not (is_row or (isinstance(row, np.ndarray) and row.ndim == 1)) or not len(row):
            raise InputError(f"{name} must be a list of rows, but row {number} is {row!r:.60}")
        if len(row) != len(data[0]):
            raise InputError(
                f"{name}: row {number} has {len(row)} entries, but row 1 has {len(data[0])}"
            )
    require_entries(len(data) * len(data[0]), name)
    return list(data)


def _from_rows(rows: list[Any], name: str, read: Callable[[Any], Entry]) -> ExactMatrix:
    rounded = np.empty((len(rows), len(rows[0])), dtype=complex)
    inexact = {}
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            try:
                number = read(entry)
                rounded[i, j] = double = rounded_entry(number)
            except InputError as error:
                raise type(error)(f"{name}, row {i + 1}, column {j + 1}: {error}") from None
            if not _is_double(number, double):
                inexact[i, j] = number
    return ExactMatrix(_narrowed(rounded), inexact)


def _is_double(entry: Entry, double: complex) -> bool:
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
