"""Exact SymPy matrices: reading them, assembling them, and their entries as ring elements."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy
from sympy.polys.constructor import construct_domain
from sympy.polys.matrices import DomainMatrix

from rmeptk.base.arrays import Array
from rmeptk.errors import InputError
from rmeptk.problem.conversion import number_to_sympy
from rmeptk.problem.entries import ExactMatrix, declared_entries, exact_entry, exact_number
from rmeptk.symbolic.sizes import require_size

#: A `sympy.ImmutableMatrix`.
Matrix: TypeAlias = Any


class Typeset:
    """A result that `sympy.latex` and notebooks typeset."""

    def _latex(self, printer: Any) -> str:
        raise NotImplementedError

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {sympy.latex(self)}$"


def read_entry(value: Any) -> Any:
    """A number or a SymPy expression as an exact expression; a float is that binary number."""
    if type(value) is int and value.bit_length() < 64:
        return sympy.Integer(value)
    if not isinstance(value, sympy.Expr):
        return number_to_sympy(exact_entry(value))
    if value.is_Rational:
        return value
    if value.is_Matrix or not value.is_commutative:
        raise InputError(f"{value!s:.60} is not a scalar that commutes")
    if value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise InputError(f"{value!s:.60} is not finite: NaN and infinity are not allowed")
    return value.xreplace(
        {each: number_to_sympy(exact_number(each)) for each in value.atoms(sympy.Float)}
    )


def read_matrix(data: Any, name: str) -> Matrix:
    """An array, nested list, sparse or SymPy matrix; `name` stands for it in messages."""
    shaped = data.rounded if isinstance(data, ExactMatrix) else data
    require_size(name, entries=declared_entries(shaped))
    if hasattr(data, "toarray"):
        data = data.toarray()
    rows = data.tolist() if hasattr(data, "tolist") else data
    if not _is_list(rows) or not all(map(_is_list, rows)):
        raise InputError(f"{name} must be a matrix with entries, given as a list of rows")
    require_size(name, entries=len(rows) * len(rows[0]))
    entries = {}
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name}: row {i + 1} has {len(row)} entries, but row 1 has {len(rows[0])}"
            )
        for j, value in enumerate(row):
            try:
                entries[i, j] = read_entry(value)
            except InputError as error:
                raise type(error)(f"{name}, row {i + 1}, column {j + 1}: {error}") from None
    return assemble((len(rows), len(rows[0])), entries)


def assemble(shape: tuple[int, ...], entries: Mapping[tuple[int, int], Any]) -> Matrix:
    """The matrix with these entries, which are 1 or SymPy expressions, and zeros elsewhere."""
    nonzero = {key: sympy.S.One if v == 1 else v for key, v in entries.items() if v != 0}
    matrix = DomainMatrix.from_dok(nonzero, shape, sympy.EXRAW)
    # SymPy computes much faster with a matrix that it knows to hold rational numbers.
    if all(value.is_Rational for value in nonzero.values()):
        whole = all(value.is_Integer for value in nonzero.values())
        matrix = matrix.convert_to(sympy.ZZ if whole else sympy.QQ)
    return matrix.to_Matrix().as_immutable()


def place(
    entries: dict[tuple[int, int], Any], block: Matrix, first_row: int, first_column: int
) -> None:
    """Write the nonzero entries of `block` into `entries`, with its corner at that position."""
    for (i, j), value in block.todok().items():
        entries[first_row + i, first_column + j] = value


def to_ring(matrices: Sequence[Matrix]) -> tuple[Any, list[Array]]:
    """The smallest SymPy domain that holds all the entries, and the matrices as arrays over it."""
    domain, elements = construct_domain([entry for each in matrices for entry in each.flat()])
    stream = iter(elements)
    return domain, [
        np.fromiter(stream, dtype=object, count=len(each)).reshape(each.shape) for each in matrices
    ]


def from_ring(domain: Any, array: Array) -> Matrix:
    """The inverse of `to_ring`, for one array."""
    return DomainMatrix(array.tolist(), array.shape, domain).to_Matrix().as_immutable()


def _is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.size > 0
    return isinstance(value, list | tuple) and len(value) > 0
