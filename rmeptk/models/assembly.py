"""An RMEP from its nonzero entries."""

from collections import defaultdict
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from flint import fmpq_poly

from rmeptk.base.arrays import frozen
from rmeptk.models.rationals import to_fraction
from rmeptk.problem import RMEP
from rmeptk.problem.entries import ExactMatrix, exact_matrix
from rmeptk.problem.monomials import Exponent

#: A sparse matrix polynomial, by (exponent, row, column).
Polynomial: TypeAlias = dict[tuple[Exponent, int, int], Fraction | int]


def monomial(k: int, *parameters: int) -> Exponent:
    """The exponent of the product of these of the k parameters, which count from 0."""
    return tuple(parameters.count(i) for i in range(k))


def coefficient_column(polynomial: fmpq_poly, term: Exponent, rows: int, column: int) -> Polynomial:
    """A column of λ^term times the coefficients of a polynomial, with its constant last."""
    coefficients = enumerate(polynomial.coeffs())
    return {(term, rows - 1 - power, column): to_fraction(c) for power, c in coefficients if c}


def as_problem(matrix: Polynomial, shape: tuple[int, int]) -> RMEP:
    """The problem with these entries, taken exactly."""
    by_term: dict[Exponent, dict[tuple[int, int], Fraction | int]] = defaultdict(dict)
    for (term, i, j), value in matrix.items():
        by_term[term][i, j] = value
    coefficients = {}
    for term, entries in by_term.items():
        positions = list(entries)
        values = exact_matrix([list(entries.values())], "the model's entries")
        rounded = np.zeros(shape)
        rounded[tuple(np.transpose(positions))] = values.rounded[0]
        inexact = {positions[j]: value for (_, j), value in values.inexact.items()}
        coefficients[term] = ExactMatrix(frozen(rounded), inexact)
    return RMEP(coefficients)
