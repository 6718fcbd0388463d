"""The regular part of a matrix polynomial in one parameter, by an exact staircase algorithm.

Every step adds or removes a unimodular block, or rows of zeros, or transposes. None changes the
invariant factors other than 0 and 1. So the pencil that is left has as its determinant the gcd of
the r × r minors of M, where r is the normal rank, and its eigenvalues are where the rank falls.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, nmod_mat

from rmeptk.base.arrays import Array
from rmeptk.base.entries import ExactNumber
from rmeptk.base.files import located
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import stage
from rmeptk.errors import InconclusiveError, NormalRankError
from rmeptk.exact.fields import Rationals
from rmeptk.exact.rank import require_full_rank
from rmeptk.problem import RMEP, Problem, require_problem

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
        If it lacks that for more than its zero columns, and has an irrational entry.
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
    copies = 1 if problem.is_real else 2
    A, B = _with_independent_rows(*_linearized(problem, copies))
    rank = problem.n - (B.shape[1] - len(B)) // copies
    A, B = (each.T for each in _with_independent_rows(A.T, B.T))
    terms = {(0,): _entries(A, copies), (1,): _entries(B, copies)} if A.size else {(0,): [[1]]}
    with located("the regular part"):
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


def _linearized(problem: Problem, copies: int) -> tuple[Array, Array]:
    """A + λB, for the unknowns λᵖxⱼ with p below the degree of column j.

    With two `copies`, a + bi is the block [a, −b; b, a], which echelon forms keep intact.
    """
    degrees = np.maximum((problem.stack.any(axis=1) * problem.exponents).max(axis=0), 1).tolist()
    starts, width = np.cumsum([0, *degrees]).tolist(), sum(degrees)
    shape = copies * (problem.rows + width - problem.n), copies * width
    require_memory(2 * _ENTRY_BYTES * shape[0] * shape[1], "The exact staircase algorithm")
    pencil = Rationals().zeros(2, *shape)

    def put(side: int, i: int, j: int, entry: Any) -> None:
        if not isinstance(entry, ExactNumber):
            raise InconclusiveError(
                f"the exact regular part needs rational entries, not {entry!s:.60}; "
                "solve finds it in floating point"
            )
        a, b = (fmpq(part.numerator, part.denominator) for part in entry)
        block = [[a]] if copies == 1 else [[a, -b], [b, a]]
        pencil[side, copies * i : copies * (i + 1), copies * j : copies * (j + 1)] = block

    for (power,), matrix in problem.terms.items():
        for (i, j), entry in matrix.nonzero().items():
            side = int(power == degrees[j])
            put(side, i, starts[j] + power - side, entry)
    for row, column in enumerate(sorted(set(range(width)) - set(starts)), problem.rows):
        put(0, row, column, ExactNumber(Fraction(-1)))
        put(1, row, column - 1, ExactNumber(Fraction(1)))
    return pencil[0], pencil[1]


def _with_independent_rows(A: Array, B: Array) -> tuple[Array, Array]:
    """Use the rows of A + λB that are free of λ to eliminate columns, until B has full row rank."""
    field = Rationals()
    with stage("splitting off the singular part") as advance:
        while A.size:
            constant = np.flatnonzero(~(B != 0).any(axis=1))
            conditions = A[constant]
            if not len(constant):
                if _has_independent_rows(B):
                    return A, B
                combinations, constant = field.kernel(B.T)
                if not len(constant):
                    return A, B
                conditions = field.product(combinations.T, A)
            pivots, rows = field.echelon(conditions)
            free = np.delete(np.arange(A.shape[1]), pivots)
            A, B = (
                field.product(-each[:, pivots], rows[:, free], plus=each[:, free])
                for each in (np.delete(A, constant, axis=0), np.delete(B, constant, axis=0))
            )
            advance(1)
    return A[:0], B[:0]


def _has_independent_rows(matrix: Array) -> bool:
    """True only if it has: the rank modulo a prime is cheap, and never above the true one."""
    integers = Rationals().to_flint(matrix).numer_denom()[0]
    return bool(nmod_mat(integers, _PRIME).rank() == len(matrix))


def _entries(matrix: Array, copies: int) -> list[list[ExactNumber]]:
    parts = (matrix[part::copies, ::copies].tolist() for part in range(copies))
    return [
        [
            ExactNumber(*(Fraction(int(part.numerator), int(part.denominator)) for part in entry))
            for entry in zip(*rows, strict=True)
        ]
        for rows in zip(*parts, strict=True)
    ]
