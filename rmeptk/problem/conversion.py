"""Coefficient matrices to and from SymPy matrices of polynomials."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy

from rmeptk.errors import InputError
from rmeptk.problem.algebra.polynomials import Kind, Polynomial
from rmeptk.problem.entries import Entry, ExactMatrix, ExactNumber, exact_number
from rmeptk.problem.monomials import Exponent

_FUNCTIONS: Mapping[Kind, Callable[[Any], Any]] = {
    Kind.UNIT: lambda _: sympy.I,
    Kind.PI: lambda _: sympy.pi,
    Kind.BASE: lambda x: x,
    Kind.COS_PI: lambda x: sympy.cos(sympy.pi * x),
    Kind.EXP: sympy.exp,
    Kind.LOG: sympy.log,
    Kind.COS: sympy.cos,
    Kind.SIN: sympy.sin,
    Kind.ATAN: sympy.atan,
}


def number_to_sympy(number: Entry) -> Any:
    """The same number in SymPy."""
    if not isinstance(number, ExactNumber):
        return _constant_to_sympy(number.value)
    real, imag = (sympy.Rational(part.numerator, part.denominator) for part in number)
    return real + sympy.I * imag


def terms_from_sympy(matrix: Any, symbols: Sequence[Any]) -> dict[Exponent, list[list[Any]]]:
    """The coefficient matrices of a SymPy matrix of polynomials, by exponent."""
    if not isinstance(matrix, sympy.MatrixBase):
        raise InputError(f"expected a SymPy matrix, not {type(matrix).__name__}")
    variables = read_symbols(symbols)
    terms: dict[Exponent, list[list[Any]]] = {}
    for i in range(matrix.rows):
        for j in range(matrix.cols):
            for exponent, value in _entry_terms(matrix[i, j], variables, i, j):
                if exponent not in terms:
                    terms[exponent] = [[0] * matrix.cols for _ in range(matrix.rows)]
                terms[exponent][i][j] = value
    return terms


def terms_to_sympy(
    terms: Mapping[Exponent, ExactMatrix], symbols: Sequence[Any] | None, names: Sequence[str]
) -> tuple[Any, tuple[Any, ...]]:
    """Σ λ^ω A_ω and its symbols, which have these names unless they are given."""
    first, matrix = next(iter(terms.items()))
    k = len(first)
    variables = tuple(map(sympy.Symbol, names)) if symbols is None else read_symbols(symbols)
    if len(variables) != k:
        raise InputError(f"the problem has {k} parameters, but {len(variables)} symbols are given")
    result = sympy.zeros(*matrix.rounded.shape)
    for exponent, term in terms.items():
        monomial = sympy.prod(v**power for v, power in zip(variables, exponent, strict=True))
        for position, number in term.nonzero().items():
            result[position] += number_to_sympy(number) * monomial
    return result, tuple(variables)


def read_symbols(symbols: Any) -> tuple[Any, ...]:
    """One SymPy symbol, or a list of distinct ones."""
    variables = tuple(symbols) if isinstance(symbols, list | tuple) else (symbols,)
    if not variables or not all(isinstance(each, sympy.Symbol) for each in variables):
        raise InputError(f"the parameters must be a list of SymPy symbols, not {symbols!r:.60}")
    if len(set(variables)) < len(variables):
        raise InputError(f"a symbol is repeated in {variables}")
    return variables


def _constant_to_sympy(value: Polynomial) -> Any:
    terms = []
    for monomial, coefficient in value.terms.items():
        factors = (
            _FUNCTIONS[atom.kind](_constant_to_sympy(atom.argument)) ** sympy.Rational(power)
            for atom, power in monomial
        )
        terms.append(sympy.Mul(sympy.Rational(coefficient), *factors))
    return sympy.Add(*terms)


def _entry_terms(entry: Any, variables: tuple[Any, ...], i: int, j: int) -> list[Any]:
    if entry.is_Rational:
        return [((0,) * len(variables), entry)]
    # Expanding would round, so floats become the binary numbers that they are first.
    floats = {each: number_to_sympy(exact_number(each)) for each in entry.atoms(sympy.Float)}
    try:
        return list(sympy.Poly(entry.xreplace(floats), *variables).terms())
    except sympy.polys.polyerrors.BasePolynomialError:
        raise InputError(
            f"row {i + 1}, column {j + 1}: {entry} is not a polynomial in {variables}"
        ) from None
