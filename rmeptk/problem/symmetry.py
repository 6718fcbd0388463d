"""Exact symmetries of a problem's matrices."""

import numpy as np

from rmeptk.problem.entries import ExactNumber
from rmeptk.problem.entries.irrationals import value_of
from rmeptk.problem.polynomial_matrix import PolynomialMatrix


def is_hermitian(equation: PolynomialMatrix, *, as_written: bool = False) -> bool:
    """Whether every matrix equals its adjoint, in its exact entries.

    With `as_written` it must show in their texts, as the checker needs. An irrational entry must
    then be real, and spelled as its mirror image.
    """
    for matrix in equation.terms.values():
        if not np.array_equal(matrix.rounded, matrix.rounded.conj().T):
            return False
        for (i, j), entry in matrix.inexact.items():
            other = matrix[j, i]
            if isinstance(entry, ExactNumber):
                is_conjugate = other == ExactNumber(entry.real, -entry.imag)
            elif as_written:
                is_conjugate = other == entry and not entry.imag_part.terms
            else:
                real, imag = value_of(other).parts()
                is_conjugate = not (
                    (real - entry.real_part).terms or (imag + entry.imag_part).terms
                )
            if not is_conjugate:
                return False
    return True
