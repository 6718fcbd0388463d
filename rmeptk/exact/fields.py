"""Dense linear algebra over GF(p) and Q behind one interface, so each algorithm is written once."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time, spend
from rmeptk.costs import exact as costs
from rmeptk.exact.residues import LABEL, Residues
from rmeptk.problem import PolynomialMatrix
from rmeptk.problem.entries import common_field

# Up to this many rows, elimination one pivot at a time beats products of matrices.
_FEW_ROWS = 12
# A product over Q is cut into calls of about these nominal seconds, but not of very few rows.
_LONG_CALL, _LEAST_ROWS = 0.2, 4
_READING = "reading the entries"


class Field(ABC):
    """A field whose matrices are NumPy arrays. Sums and differences need `reduce`."""

    @abstractmethod
    def zeros(self, *shape: int) -> Array:
        """An array of zeros, into which the integers 1 and −1 may be written."""

    @abstractmethod
    def coefficients(self, problem: PolynomialMatrix) -> Array:
        """``problem.stack`` in this field."""

    @abstractmethod
    def product(self, left: Array, right: Array, plus: Array | None = None) -> Array:
        """The matrix product, with `plus` added."""

    @abstractmethod
    def short_echelon(self, matrix: Array) -> tuple[list[int], Array]:
        """`echelon`, for a few rows."""

    def echelon(self, matrix: Array) -> tuple[list[int], Array]:
        """The pivot columns and the nonzero rows of the reduced row echelon form."""
        matrix = matrix[(matrix != 0).any(axis=1)]
        if len(matrix) <= _FEW_ROWS:
            return self.short_echelon(matrix)
        check_time(LABEL)
        half = len(matrix) // 2
        pivots, upper = self.echelon(matrix[:half])
        more, lower = self.echelon(self._cleared(matrix[half:], pivots, upper))
        if not more:
            return pivots, upper
        rows = np.vstack([self._cleared(upper, more, lower), lower])
        return sorted(pivots + more), rows[np.argsort(pivots + more)]

    def _cleared(self, matrix: Array, pivots: list[int], rows: Array) -> Array:
        factors = matrix[:, pivots]
        return self.product(self.negative(factors), rows, matrix) if factors.any() else matrix

    def reduce(self, array: Array) -> Array:
        """Bring a sum of a few arrays to its standard form, in place."""
        return array

    def difference(self, left: Array, right: Array) -> Array:
        """That of two arrays of one shape."""
        return self.reduce(left - right)

    def negative(self, array: Array) -> Array:
        """The array times −1."""
        return -array

    def identity(self, size: int) -> Array:
        """The identity matrix."""
        matrix = self.zeros(size, size)
        np.fill_diagonal(matrix, 1)
        return matrix

    def kernel(self, matrix: Array) -> tuple[Array, Array]:
        """Columns K that span the kernel, and the indices of the rows where K is the identity."""
        pivots, rows = self.echelon(matrix)
        free = np.delete(np.arange(matrix.shape[1]), pivots)
        basis = self.zeros(matrix.shape[1], len(free))
        basis[free, np.arange(len(free))] = 1
        basis[pivots] = self.negative(rows[:, free])
        return basis, free


class ConcreteField(Field):
    """A field whose matrices hold the numbers themselves, which FLINT can take."""

    @abstractmethod
    def to_flint(self, matrix: Array) -> Any:
        """The matrix as FLINT has it."""

    @abstractmethod
    def from_flint(self, numbers: Sequence[Any]) -> Array:
        """A vector of FLINT's numbers, or of integers."""

    @abstractmethod
    def polynomial(self, coefficients: Array) -> Any:
        """FLINT's polynomial with these coefficients, the constant first."""


class PrimeField(Residues, ConcreteField):
    """GF(p) for p < 2³¹.

    For a complex problem p must be 1 modulo 4, and i becomes a square root of −1. Algebraic
    entries go with a root of the minimal polynomial of their field.
    """

    def __init__(self, prime: int) -> None:
        super().__init__(prime)
        self.prime = prime

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape)

    def coefficients(self, problem: PolynomialMatrix) -> Array:
        stack, field = self.zeros(*problem.stack.shape), common_field(problem.terms.values())
        for index, term in enumerate(problem.terms.values()):
            check_time(_READING)
            spend(costs.arrays(40, stack[index].size))
            stack[index] = self.reduce(term.residues(self.prime, field).astype(float))
        return stack

    def short_echelon(self, matrix: Array) -> tuple[list[int], Array]:
        owners, rows = self.pivot_by_pivot(matrix)
        pivots = sorted(owners)
        return pivots, self.reduce(rows[[owners[pivot] for pivot in pivots]].astype(float))

    def pivot_by_pivot(self, matrix: Array) -> tuple[dict[int, int], Array]:
        """Gauss–Jordan elimination: the row of each pivot column, and all rows, as integers."""
        prime, rows = self.prime, matrix.astype(np.int64)
        spend(len(rows) * costs.arrays(6, rows.size))
        owners = {}
        for index, row in enumerate(rows):
            if len(nonzero := row.nonzero()[0]):
                pivot = int(nonzero[0])
                unit = row[pivot:] * pow(int(row[pivot]), -1, prime) % prime
                rest = rows[:, pivot:] - rows[:, pivot, None] * unit
                rows[:, pivot:] = rest - rest // prime * prime  # NumPy's % is much slower
                row[pivot:] = unit
                owners[pivot] = index
        return owners, rows

    def to_flint(self, matrix: Array) -> Any:
        return flint.nmod_mat(flint.fmpz_mat(*matrix.shape, self._integers(matrix)), self.prime)

    def from_flint(self, numbers: Sequence[Any]) -> Array:
        return self.reduce(np.fromiter(map(int, numbers), float, len(numbers)))

    def polynomial(self, coefficients: Array) -> Any:
        return flint.nmod_poly(self._integers(coefficients), self.prime)

    def random(self, generator: Random, size: int) -> Array:
        """A vector that is uniform, to within 2⁻³³."""
        words = np.frombuffer(generator.randbytes(8 * size), dtype="<u8")
        return self.reduce((words % self.prime).astype(float))

    def _integers(self, array: Array) -> list[int]:
        integers: list[int] = (array.astype(np.int64).ravel() % self.prime).tolist()
        return integers


class Rationals(ConcreteField):
    """Q, for real problems. An entry is an integer or an `fmpq`."""

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape, dtype=object)

    def coefficients(self, problem: PolynomialMatrix) -> Array:
        assert common_field(problem.terms.values()) is None
        stack = self.zeros(*problem.stack.shape)
        terms = problem.exact_coefficients
        for term, exponent in zip(stack, problem.exponents.tolist(), strict=True):
            check_time(_READING)
            for position, (real, _) in terms[tuple(exponent)].rationals().items():
                term[position] = flint.fmpq(real.numerator, real.denominator)
        return stack

    def product(self, left: Array, right: Array, plus: Array | None = None) -> Array:
        check_time(LABEL)
        total = self.zeros(len(left), right.shape[1])
        if left.size and right.size:
            factor, bits = self.to_flint(right), _bits(left) + _bits(right)
            each_row = costs.rational_product(1, len(right), right.shape[1], bits)
            height = int(_LONG_CALL / each_row) + _LEAST_ROWS
            for start in range(0, len(left), height):
                check_time(LABEL)
                part = total[start : start + height]
                entries = (self.to_flint(left[start : start + height]) * factor).entries()
                part[:] = self.from_flint(entries).reshape(part.shape)
            spend(costs.rational_product(len(left), len(right), right.shape[1], _bits(total)))
        return total if plus is None else total + plus

    def short_echelon(self, matrix: Array) -> tuple[list[int], Array]:
        check_time(LABEL)
        if not matrix.size:
            return [], matrix[:0]
        reduced, rank = self.to_flint(matrix).rref()
        width = matrix.shape[1]
        rows = self.from_flint(reduced.entries()[: rank * width]).reshape(rank, width)
        spend(3 * costs.rational_product(len(matrix), rank, width, _bits(rows)))
        return (rows != 0).argmax(axis=1).tolist(), rows

    def to_flint(self, matrix: Array) -> Any:
        return flint.fmpq_mat(*matrix.shape, matrix.ravel().tolist())

    def from_flint(self, numbers: Sequence[Any]) -> Array:
        return np.fromiter(numbers, object, len(numbers))

    def polynomial(self, coefficients: Array) -> Any:
        return flint.fmpq_poly(coefficients.tolist())


def _bits(matrix: Array) -> int:
    """The length of the longest among a sample of the fractions."""
    sample = matrix.ravel()[:: 1 + matrix.size // 61].tolist()
    return max((int(flint.fmpq(each).height_bits()) for each in sample), default=0)
