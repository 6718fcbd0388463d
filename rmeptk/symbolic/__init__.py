"""The objects of the paper as exact SymPy matrices, built from their definitions.

`eigenvalues` hands them to mpmath.

Wherever a problem is expected, give an `RMEP`, a `MatrixPolynomial`, a mapping from exponents
to matrices, or the list [A, B₁, …, Bₖ] of a linear problem. Entries may hold symbols.
"""

from rmeptk.symbolic.compression import (
    VandermondeCompression,
    left_compression,
    right_compression,
    vandermonde_compression,
)
from rmeptk.symbolic.determinants import (
    compressed_matrices,
    maximal_minors,
    operator_determinant,
    operator_determinants,
)
from rmeptk.symbolic.linearization import MixedSystem, linearize, mixed_linearization, project
from rmeptk.symbolic.macaulay import MacaulayMatrix, macaulay_matrix
from rmeptk.symbolic.polynomial import MatrixPolynomial, generic_problem
from rmeptk.symbolic.spectrum import eigenvalues

__all__ = [
    "MacaulayMatrix",
    "MatrixPolynomial",
    "MixedSystem",
    "VandermondeCompression",
    "compressed_matrices",
    "eigenvalues",
    "generic_problem",
    "left_compression",
    "linearize",
    "macaulay_matrix",
    "maximal_minors",
    "mixed_linearization",
    "operator_determinant",
    "operator_determinants",
    "project",
    "right_compression",
    "vandermonde_compression",
]
