"""SymPy's expressions, expanded by the same arithmetic as typed ones."""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

from rmeptk.base.files import located
from rmeptk.base.names import alphabetical, default_names, read_names
from rmeptk.errors import InputError, TooLargeError
from rmeptk.problem.algebra import functions
from rmeptk.problem.algebra.budget import limited
from rmeptk.problem.algebra.polynomials import ONE, Atom, Polynomial, constant, term, total, unknown
from rmeptk.problem.conversion import read_symbols
from rmeptk.problem.entries.expansion import Expanded, expanded, place_text
from rmeptk.problem.entries.irrationals import value_of
from rmeptk.problem.entries.rationals import exact_number
from rmeptk.problem.entries.reading import exact_entry

#: Programs build larger expressions than people type: one gets the work of a text this long.
CHARACTERS = 1_000_000
_CONSTANTS = {sympy.I: "I", sympy.E: "E", sympy.pi: "pi"}


def read_sympy(matrix: Any, symbols: Any = None) -> Expanded:
    """The terms of a SymPy matrix, a list of rows, a list of equations or one equation."""
    rows = _rows(matrix)
    variables = _found_symbols(rows) if symbols is None else read_symbols(symbols)
    names = default_names(len(variables))
    with suppress(InputError):  # SymPy lets a symbol have any name, even another's
        names = read_names([each.name for each in variables])
    atoms = dict(zip(variables, map(unknown, names), strict=True))
    with limited(CHARACTERS + 10 * len(rows) * len(rows[0])):
        values = [[_entry(row, i, j, atoms) for j in range(len(row))] for i, row in enumerate(rows)]
        return expanded([values], dict(zip(names, atoms.values(), strict=True)))


def _rows(matrix: Any) -> list[list[Any]]:
    if isinstance(matrix, sympy.MatrixBase | sympy.NDimArray | np.ndarray):
        matrix = matrix.tolist()
    elif isinstance(matrix, sympy.Expr | sympy.Eq | sympy.Poly):
        matrix = [matrix]
    if not _is_list(matrix) or not len(matrix):
        raise InputError(f"expected a SymPy matrix or a list of equations, not {matrix!r:.60}")
    rows = [list(row) if _is_list(row) else [row] for row in matrix]
    for number, row in enumerate(rows, 1):
        if not row or len(row) != len(rows[0]):
            raise InputError(f"row {number} has {len(row)} entries, and row 1 has {len(rows[0])}")
    return rows


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | sympy.Tuple)


def _found_symbols(rows: list[list[Any]]) -> tuple[Any, ...]:
    found = {each for row in rows for entry in row for each in getattr(entry, "free_symbols", ())}
    if not found:
        raise InputError("the problem has no symbol")
    by_name = {each.name: each for each in read_symbols(list(found))}
    if twins := [each.name for each in found if by_name[each.name] != each]:
        raise InputError(f"two different symbols are named {twins[0]!r:.60}")
    return tuple(by_name[name] for name in alphabetical(by_name))


def _entry(row: list[Any], i: int, j: int, atoms: Mapping[Any, Atom]) -> Polynomial:
    with located(place_text(i, j, len(row))):
        if isinstance(entry := row[j], bool | sympy.logic.boolalg.BooleanAtom):
            raise InputError(f"it is {entry}; write Eq(a, b, evaluate=False) or a - b, not a == b")
        if isinstance(entry, sympy.Eq) and len(row) == 1:
            return sympy_value(entry.lhs, atoms) - sympy_value(entry.rhs, atoms)
        return sympy_value(entry, atoms)


def sympy_value(expression: Any, atoms: Mapping[Any, Atom]) -> Polynomial:
    """An expression or a number, with these unknowns for its symbols."""
    try:
        return _value(expression, atoms)
    except RecursionError:
        raise TooLargeError("the expression is nested too deeply") from None


def _value(node: Any, atoms: Mapping[Any, Atom]) -> Polynomial:
    if not isinstance(node, sympy.Basic):
        return value_of(exact_entry(node))
    if node.is_Rational:
        return constant(Fraction(node.p, node.q))
    if node in atoms:
        return term({atoms[node]: 1})
    if node.is_Symbol:
        raise InputError(f"the symbol {node!s:.60} is not a number, and not one of the parameters")
    if node.is_Add:
        return total([_value(each, atoms) for each in node.args])
    if node.is_Mul:
        return math.prod([_value(each, atoms) for each in node.args], start=ONE)
    if node.is_Pow:
        base = _value(node.base, atoms)
        if node.base in atoms and node.exp.is_Integer:  # a negative power may yet cancel
            return base ** int(node.exp)
        return functions.power(base, _value(node.exp, atoms))
    if node in _CONSTANTS:
        return functions.CONSTANTS[_CONSTANTS[node]]
    name = type(node).__name__
    if type(node) is getattr(sympy, name, None) and name.lower() in functions.FUNCTIONS:
        if len(node.args) == 1:
            return functions.call(name.lower(), _value(node.args[0], atoms))
    elif isinstance(node, sympy.Poly | sympy.AlgebraicNumber):
        return _value(node.as_expr(), atoms)
    elif node is sympy.GoldenRatio:
        return _value(node.rewrite(sympy.sqrt), atoms)
    if not isinstance(node, sympy.Expr) or node.free_symbols:
        raise InputError(f"{node!s:.60} is not a polynomial")
    return functions.from_number(exact_number(node))
