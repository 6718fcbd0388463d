"""The regular part of a matrix polynomial in one parameter, by an exact staircase algorithm.

Every step adds or removes a unimodular block, or rows of zeros, or transposes. None changes the
invariant factors other than 0 and 1. So the pencil that is left has as its determinant the gcd of
the r × r minors of M, where r is the normal rank, and its eigenvalues are where the rank falls.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, nmod_mat

from rmeptk.base.arrays import Array
from rmeptk.base.files import located
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, stage
from rmeptk.errors import NormalRankError
from rmeptk.exact.fields import Rationals
from rmeptk.exact.rank import require_full_rank
from rmeptk.problem import RMEP, Problem, require_problem
from rmeptk.problem.algebra.budget import limited
from rmeptk.problem.algebra.polynomials import constant, total
from rmeptk.problem.entries import Entry, ExactNumber, common_field
from rmeptk.problem.entries.irrationals import entry_of, value_of

# Bytes for an entry of the pencil, in all its copies, before the numbers grow.
_ENTRY_BYTES = 200
_PRIME = 2**61 - 1


@dataclass(frozen=True)
class RegularPart:
    """A problem of full normal rank whose eigenvalues are where the given one falls below `rank`.

    If the given one has full normal rank, it is its own regular part.
    """

    given: Problem
    problem: Problem
    rank: int

    @property
    def is_whole(self) -> bool:
        return self.problem is self.given

    @property
    def note(self) -> str:
        """What the eigenvalues are, for a result."""
        if self.is_whole:
            return "With its entries taken exactly, the problem has full normal rank."
        return f"The eigenvalues are where the rank falls below the normal rank, {self.rank:,}."


def regular_part(problem: Problem) -> RegularPart:
    """Split off the singular and the infinite part of a problem that lacks full normal rank.

    Raises
    ------
    NormalRankError
        If it lacks that, and has several parameters.
    InconclusiveError
        If it lacks that for more than its zero columns, and no number field holds its entries.
    """
    require_problem(problem, or_system=True)
    candidate = _trimmed(problem) if problem.k == 1 else problem
    try:
        require_full_rank(candidate)
    except NormalRankError as error:
        if problem.k > 1:
            raise NormalRankError(f"{error}. The option singular is for one parameter") from None
    else:
        return RegularPart(problem, candidate, candidate.n)
    blocks = _Blocks(problem)
    A, B = _with_independent_rows(*_linearized(problem, blocks))
    rank = problem.n - (B.shape[1] - len(B)) // blocks.size
    A, B = (each.T for each in _with_independent_rows(A.T, B.T))
    with located("the regular part"):
        terms = {0: blocks.entries(A), 1: blocks.entries(B)} if A.size else {0: [[1]]}
        return RegularPart(problem, RMEP(terms, parameters=problem.parameters), rank)


def _trimmed(problem: Problem) -> Problem:
    """If a column is zero: without the zero rows and columns, and transposed if that is wide."""
    rows, columns = (np.asarray(problem.stack.any(axis=(0, axis))) for axis in (2, 1))
    if columns.all():
        return problem
    terms = {
        key: term.columns(columns).transposed().columns(rows) for key, term in problem.terms.items()
    }
    if rows.sum() >= columns.sum():
        terms = {key: term.transposed() for key, term in terms.items()}
    return RMEP(terms, parameters=problem.parameters)


class _Blocks:
    """Entries in a field Q(γ) as the rational matrices of multiplying by them.

    So a + bi is [a, −b; b, a]. Every such block is zero or invertible, and the echelon form of a
    matrix of them is that over the field.
    """

    def __init__(self, problem: Problem) -> None:
        self._field = common_field(problem.terms.values())
        self.size = self._field.degree if self._field else 2 - problem.is_real
        self._modulus = self._field.modulus if self._field else fmpq_poly([1, 0, 1])

    def of(self, entry: Entry) -> list[list[Any]]:
        """Column j holds the coefficients of entry·γʲ."""
        if self._field is None and isinstance(entry, ExactNumber):
            element = fmpq_poly([fmpq(part.numerator, part.denominator) for part in entry])
        else:
            assert self._field is not None
            element = self._field.element(value_of(entry))
        columns = [element.left_shift(j) % self._modulus for j in range(self.size)]
        return [[column[i] for column in columns] for i in range(self.size)]

    def entries(self, matrix: Array) -> list[list[Entry]]:
        """The matrix that these blocks stand for."""
        first_columns = matrix[:, :: self.size].reshape(-1, self.size, len(matrix) // self.size)
        with limited(matrix.size):
            return [list(map(self._entry, row.T.tolist())) for row in first_columns]

    def _entry(self, coefficients: list[Any]) -> Entry:
        parts = [Fraction(int(each.numerator), int(each.denominator)) for each in coefficients]
        if self._field is None:
            return ExactNumber(*parts)
        check_time("writing the regular part")
        gamma = self._field.primitive
        return entry_of(total(constant(part) * gamma**j for j, part in enumerate(parts) if part))


def _linearized(problem: Problem, blocks: _Blocks) -> tuple[Array, Array]:
    """A + λB, for the unknowns λᵖxⱼ with p below the degree of column j."""
    degrees = np.maximum((problem.stack.any(axis=1) * problem.exponents).max(axis=0), 1).tolist()
    starts, width, size = np.cumsum([0, *degrees]).tolist(), sum(degrees), blocks.size
    rows = problem.rows + width - problem.n
    require_memory(2 * _ENTRY_BYTES * rows * width * size**2, "The exact staircase algorithm")
    pencil = Rationals().zeros(2, rows, size, width, size)
    for (power,), matrix in problem.terms.items():
        for (i, j), entry in matrix.nonzero().items():
            check_time("reading the entries")
            side = int(power == degrees[j])
            pencil[side, i, :, starts[j] + power - side] = blocks.of(entry)
    identity = Rationals().identity(size)
    for row, column in enumerate(sorted(set(range(width)) - set(starts)), problem.rows):
        pencil[0, row, :, column], pencil[1, row, :, column - 1] = -identity, identity
    A, B = pencil.reshape(2, rows * size, width * size)
    return A, B


def _with_independent_rows(A: Array, B: Array) -> tuple[Array, Array]:
    """Use the rows of A + λB that are free of λ to eliminate columns, until B has full row rank."""
    field = Rationals()
    with stage("splitting off the singular part") as advance:
        while A.size:
            lost = np.flatnonzero(~(B != 0).any(axis=1))
            conditions = A[lost]
            if not len(lost):
                if _has_independent_rows(B):
                    return A, B
                combinations, lost = field.kernel(B.T)
                if not len(lost):
                    return A, B
                conditions = field.product(combinations.T, A)
            pivots, rows = field.echelon(conditions)
            free = np.delete(np.arange(A.shape[1]), pivots)
            A, B = (
                field.product(-each[:, pivots], rows[:, free], plus=each[:, free])
                for each in (np.delete(A, lost, axis=0), np.delete(B, lost, axis=0))
            )
            advance(1)
    return A[:0], B[:0]


def _has_independent_rows(matrix: Array) -> bool:
    """True only if it has: the rank modulo a prime is cheap, and never above the true one."""
    integers = Rationals().to_flint(matrix).numer_denom()[0]
    return bool(nmod_mat(integers, _PRIME).rank() == len(matrix))
