"""Dense linear algebra over GF(p) and Q behind one interface, so each algorithm is written once."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.arrays import Array
from rmeptk.problem import RMEP
from rmeptk.progress import check_time

# Doubles hold every integer up to 2⁵³; sums stay below half of that, which leaves room to reduce.
_EXACT = 2.0**52
# Multiplications in one BLAS call, which nothing can interrupt: about a tenth of a second.
_CALL_WORK = 10**9
# Most rows that go to FLINT at once; converting an entry costs far more than BLAS does with it.
_PANEL = 96
# Up to this many entries, one call of FLINT beats the bookkeeping of panels.
_SMALL = 2000
_LABEL = "eliminating"


class Field(ABC):
    """A field whose matrices are NumPy arrays. Sums and differences need `reduce`."""

    @abstractmethod
    def zeros(self, *shape: int) -> Array:
        """An array of zeros, into which the integers 1 and −1 may be written."""

    @abstractmethod
    def coefficients(self, problem: RMEP) -> Array:
        """``problem.stack`` in this field."""

    @abstractmethod
    def product(self, left: Array, right: Array) -> Array:
        """The matrix product, reduced."""

    @abstractmethod
    def echelon(self, matrix: Array) -> tuple[list[int], Array]:
        """The pivot columns and the nonzero rows of the reduced row echelon form."""

    @abstractmethod
    def to_flint(self, matrix: Array) -> Any:
        """The matrix as FLINT has it."""

    @abstractmethod
    def from_flint(self, numbers: Sequence[Any]) -> Array:
        """A vector of FLINT's numbers, or of integers."""

    @abstractmethod
    def polynomial(self, coefficients: Array) -> Any:
        """FLINT's polynomial with these coefficients, the constant first."""

    def reduce(self, array: Array) -> Array:
        """Bring a sum of a few arrays to its standard form, in place."""
        return array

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
        basis[pivots] = -rows[:, free]
        return basis, free

    def _flint_echelon(self, matrix: Array) -> tuple[list[int], Array]:
        if not matrix.size:
            return [], matrix[:0]
        reduced, rank = self.to_flint(matrix).rref()
        width = matrix.shape[1]
        rows = self.from_flint(reduced.entries()[: rank * width]).reshape(rank, width)
        return (rows != 0).argmax(axis=1).tolist(), rows


class PrimeField(Field):
    """GF(p) for p < 2³¹. A residue is a double in about [−p/2, p/2], so products run on BLAS.

    For a complex problem p must be 1 modulo 4, and i becomes a square root of −1.
    """

    def __init__(self, prime: int) -> None:
        self.prime = prime

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape)

    def reduce(self, array: Array) -> Array:
        multiples = array * (1 / self.prime)
        np.rint(multiples, out=multiples)
        multiples *= self.prime
        array -= multiples
        return array

    def coefficients(self, problem: RMEP) -> Array:
        p = self.prime
        residues = self._of_doubles(problem.stack.real)
        unit = 0 if problem.is_real else int(flint.fmpz(p - 1).sqrtmod(p))
        if unit:
            residues = (residues + unit * self._of_doubles(problem.stack.imag)) % p
        terms = problem.exact_coefficients
        for term, exponent in zip(residues, problem.exponents.tolist(), strict=True):
            for position, (real, imag) in terms[tuple(exponent)].inexact.items():
                value = real.numerator * pow(real.denominator, -1, p)
                if unit:
                    value += unit * imag.numerator * pow(imag.denominator, -1, p)
                term[position] = value % p
        return self.reduce(residues.astype(float))

    def product(self, left: Array, right: Array) -> Array:
        if len(left) > 1 and len(left) * right.size > _CALL_WORK:
            check_time(_LABEL)
            return np.vstack([self.product(half, right) for half in np.array_split(left, 2)])
        room = 2 * _EXACT / (self.prime * max(len(right), 1))
        if 2 * room > self.prime:
            return self.reduce(left @ right)
        # The smaller factor is cut into digits that keep every sum exact.
        base = 2.0 ** math.floor(math.log2(room))
        digits = _split(left if left.size <= right.size else right, base, self.prime + 2)
        total: Any = 0.0
        for digit in reversed(digits):
            part = digit @ right if left.size <= right.size else left @ digit
            part += total * base
            total = self.reduce(part)
        result: Array = total
        return result

    def echelon(self, matrix: Array) -> tuple[list[int], Array]:
        if matrix.size <= _SMALL:
            return self._flint_echelon(matrix)
        pivots: list[int] = []
        done = matrix[:0]
        # A block of rows is reduced on its first nonzero columns, and clears its pivots elsewhere.
        while len(matrix := matrix[matrix.any(axis=1)]):
            check_time(_LABEL)
            block = matrix[:_PANEL]
            columns = np.flatnonzero(block.any(axis=0))[: 2 * len(block)]
            panel = self.to_flint(block[:, columns])
            found = columns[_pivots(panel)]
            rows = self.solve(block[_pivots(panel.transpose())], found)
            matrix = self.reduce(matrix - self.product(matrix[:, found], rows))
            done = np.vstack([self.reduce(done - self.product(done[:, found], rows)), rows])
            pivots += found.tolist()
        return sorted(pivots), done[np.argsort(pivots)]

    def solve(self, rows: Array, pivots: Array | list[int]) -> Array:
        """The combinations of `rows` that are the identity in the columns `pivots`.

        Raises `ZeroDivisionError` if there are none.
        """
        inverse = self.from_flint(self.to_flint(rows[:, pivots]).inv().entries())
        return self.product(inverse.reshape(len(rows), len(rows)), rows)

    def to_flint(self, matrix: Array) -> Any:
        return flint.nmod_mat(*matrix.shape, self._integers(matrix), self.prime)

    def from_flint(self, numbers: Sequence[Any]) -> Array:
        return self.reduce(np.fromiter(map(int, numbers), float, len(numbers)))

    def polynomial(self, coefficients: Array) -> Any:
        return flint.nmod_poly(self._integers(coefficients), self.prime)

    def random(self, generator: Random, size: int) -> Array:
        """A vector that is uniform, to within 2⁻³³."""
        words = np.frombuffer(generator.randbytes(8 * size), dtype="<u8")
        return self.reduce((words % self.prime).astype(float))

    def digits(self, matrix: Array) -> tuple[Array, Array]:
        """Matrices Dⱼ and integers wⱼ with Σ wⱼDⱼ = `matrix`, and Dⱼv exact for 0 ≤ v < p."""
        base = 2.0 ** math.floor(math.log2(4 * _EXACT / (self.prime * matrix.shape[1])))
        digits = _split(matrix, base, self.prime + 2)
        return np.array(digits), int(base) ** np.arange(len(digits))

    def _integers(self, array: Array) -> list[int]:
        integers: list[int] = (array.astype(np.int64).ravel() % self.prime).tolist()
        return integers

    def _of_doubles(self, values: Array) -> Array:
        fractions, exponents = np.frexp(values)
        lowest = int(exponents.min())
        exponents -= lowest
        powers = np.zeros(int(exponents.max()) + 1, dtype=np.int64)
        for used in np.flatnonzero(np.bincount(exponents.ravel())).tolist():
            powers[used] = pow(2, used + lowest - 53, self.prime)
        mantissas = np.ldexp(fractions, 53).astype(np.int64)
        residues: Array = mantissas % self.prime * powers[exponents] % self.prime
        return residues


class Rationals(Field):
    """Q, for real problems. An entry is an integer or an `fmpq`."""

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape, dtype=object)

    def coefficients(self, problem: RMEP) -> Array:
        stack = self.zeros(*problem.stack.shape)
        terms = problem.exact_coefficients
        for term, exponent in zip(stack, problem.exponents.tolist(), strict=True):
            for position, (real, _) in terms[tuple(exponent)].nonzero().items():
                term[position] = flint.fmpq(real.numerator, real.denominator)
        return stack

    def product(self, left: Array, right: Array) -> Array:
        if not (left.size and right.size):
            return self.zeros(len(left), right.shape[1])
        check_time(_LABEL)
        entries = (self.to_flint(left) * self.to_flint(right)).entries()
        return self.from_flint(entries).reshape(len(left), -1)

    def echelon(self, matrix: Array) -> tuple[list[int], Array]:
        check_time(_LABEL)
        return self._flint_echelon(matrix)

    def to_flint(self, matrix: Array) -> Any:
        return flint.fmpq_mat(*matrix.shape, matrix.ravel().tolist())

    def from_flint(self, numbers: Sequence[Any]) -> Array:
        return np.fromiter(numbers, object, len(numbers))

    def polynomial(self, coefficients: Array) -> Any:
        return flint.fmpq_poly(coefficients.tolist())


def _split(matrix: Array, base: float, span: float) -> list[Array]:
    """The digits, lowest first and at most base/2 in size, of entries of at most span/2."""
    digits = [matrix]
    while span > base:
        high = np.rint(digits[-1] * (1 / base))
        digits[-1:] = digits[-1] - high * base, high
        span /= base
    return digits


def _pivots(matrix: Any) -> list[int]:
    """The pivot columns of a FLINT matrix, without converting its echelon form."""
    reduced, rank = matrix.rref()
    pivots: list[int] = []
    column = 0
    while len(pivots) < rank:
        if reduced[len(pivots), column]:
            pivots.append(column)
        column += 1
    return pivots
