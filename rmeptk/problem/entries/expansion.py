"""From matrices of expanded polynomials to a matrix for each monomial."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rmeptk.base.files import located
from rmeptk.errors import InputError
from rmeptk.problem.algebra.budget import spend
from rmeptk.problem.algebra.functions import IN_DENOMINATOR
from rmeptk.problem.algebra.polynomials import Atom, Kind, Monomial, Polynomial
from rmeptk.problem.entries.irrationals import entry_of
from rmeptk.problem.entries.matrices import Entry, ExactMatrix, rounded_entry
from rmeptk.problem.entries.reading import require_entries
from rmeptk.problem.monomials import Exponent

Rows = Sequence[Sequence[Polynomial]]

# The work of making a term an entry.
_TERM_WORK = 3


class Expanded(NamedTuple):
    """The names of the parameters, and the terms of each of some matrices."""

    parameters: tuple[str, ...]
    matrices: list[dict[Exponent, ExactMatrix]]


def expanded(matrices: Sequence[Rows], unknowns: Mapping[str, Atom]) -> Expanded:
    """The terms of the matrices, with exponents in the order of the unknowns."""
    spend(_TERM_WORK * sum(len(value.terms) for rows in matrices for row in rows for value in row))
    entries = [_entries(rows, len(matrices), number) for number, rows in enumerate(matrices, 1)]
    shapes = [(len(rows), len(rows[0])) for rows in matrices]
    pairs = list(zip(entries, shapes, strict=True))
    require_entries(sum(len(each) * rows * n for each, (rows, n) in pairs), "the problem")
    spend(sum(map(len, entries)) * (4 + len(unknowns) / 20))

    def exponent(monomial: Monomial) -> Exponent:
        powers = dict(monomial)
        return tuple(int(powers.get(atom, 0)) for atom in unknowns.values())

    terms = [
        {exponent(monomial): ExactMatrix.sparse(shape, at) for monomial, at in each.items()}
        for each, shape in pairs
    ]
    return Expanded(tuple(unknowns), terms)


def place_text(i: int, j: int, columns: int) -> str:
    """Where an entry is, for a message."""
    return f"row {i + 1}, column {j + 1}" if columns > 1 else f"equation {i + 1}"


def _entries(rows: Rows, count: int, number: int) -> dict[Monomial, dict[tuple[int, int], Entry]]:
    entries: dict[Monomial, dict[tuple[int, int], Entry]] = {}
    matrix = f"matrix {number}, " if count > 1 else ""
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            if not value.terms:
                entries.setdefault((), {})
            with located(matrix + place_text(i, j, len(row))):
                for monomial, coefficient in value.collected(_is_unknown).items():
                    if any(power < 0 for _, power in monomial):
                        raise InputError(IN_DENOMINATOR)
                    if rounded_entry(entry := entry_of(coefficient)):
                        entries.setdefault(monomial, {})[i, j] = entry
    return entries or {(): {}}


def _is_unknown(atom: Atom) -> bool:
    return atom.kind is Kind.UNKNOWN
