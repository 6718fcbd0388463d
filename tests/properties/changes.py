"""Exact changes of a problem whose effect on the eigenvalues is known."""

import numpy as np
import sympy
from hypothesis import strategies as st
from sympy.polys.matrices import DomainMatrix

from rmeptk import RMEP


@st.composite
def invertible(draw, size):
    """A small integer matrix: the rows of L·U in any order."""

    def triangular(diagonal):
        def entry(i, j):
            return (
                draw(st.sampled_from(diagonal) if i == j else st.integers(-1, 1)) if i >= j else 0
            )

        return np.array([[entry(i, j) for j in range(size)] for i in range(size)])

    matrix = triangular([1]) @ triangular([1, -1, 2]).T
    return matrix[draw(st.permutations(range(size)))]


def transformed(problem, left, right):
    """P·M(λ)·Q."""
    matrix, symbols = problem.to_sympy()
    return RMEP.from_sympy(sympy.Matrix(left) * matrix * sympy.Matrix(right), symbols)


def substituted(problem, linear, shift):
    """M(Sμ + t), whose eigenvalues μ give those of M as Sμ + t."""
    matrix, symbols = problem.to_sympy()
    images = sympy.Matrix(linear) * sympy.Matrix(symbols) + sympy.Matrix(shift)
    return RMEP.from_sympy(matrix.xreplace(dict(zip(symbols, images, strict=True))), symbols)


def exact_matrices(matrices):
    """SymPy matrices over one field, for fast exact arithmetic."""
    return [DomainMatrix.from_Matrix(each).convert_to(sympy.QQ_I) for each in matrices]
