"""Example 5, in exact and ball arithmetic."""

import numpy as np
import sympy

from proofs.algebra import array, rational
from proofs.claims import Check, Method, claim
from proofs.instances import (
    in_order,
    proved_count,
    rounded_eigenvalues,
)
from proofs.printed import QUADRATIC, QUADRATIC_EIGENVALUES
from rmeptk import RMEP, symbolic
from rmeptk.problem.monomials import monomials_up_to


def _quadratic(matrices: list) -> RMEP:
    return RMEP(dict(zip(monomials_up_to(2, 2), matrices, strict=True)))


@claim("example5.eigenvalues", "5.3", Method.EXACT)
def quadratic_example(check: Check) -> None:
    """The printed quadratic problem has exactly the 12 printed eigenvalues.

    The problem hkp2 of MacaulayLab's database, with 3λμ for 2λμ in entry (3, 1), does not.
    """
    printed = in_order({*QUADRATIC_EIGENVALUES, *map(tuple, np.conj(QUADRATIC_EIGENVALUES))})
    variant = [*QUADRATIC[:4], [[1, 1], [2, 2], [3, 3]], QUADRATIC[5]]
    check.equal(proved_count(_quadratic(QUADRATIC)), (12, 12), "the count")
    check.identity(
        lambda matrices: rounded_eigenvalues(_quadratic(matrices)) == printed,
        QUADRATIC,
        as_in_hkp2=variant,
    )


@claim("example5.matrices", "5.3", Method.EXACT)
def quadratic_example_matrices(check: Check) -> None:
    """The printed shapes, K, and columns of the ones of L̃.

    The 18 rows are independent in [D̃₀ D̃₁ D̃₂], and span all rows of [Δ̃₀T̃ Δ̃₁T̃ Δ̃₂T̃].
    """
    compression, problem = symbolic.vandermonde_compression(2), _quadratic(QUADRATIC)
    L, T = array(compression.L), array(compression.T)
    deltas = [array(each) for each in symbolic.operator_determinants(symbolic.linearize(problem))]
    shapes = [deltas[0].shape, T.shape, L.shape, compression.R.shape]
    check.equal(shapes, [(49, 36), (36, 18), (18, 49), (9, 6)], "the shapes")
    check.equal(compression.K, np.eye(6, dtype=int)[:, [0, 3, 1, 4, 2, 5]], "K")
    columns = [*range(2, 8), *range(10, 15), *range(18, 22), 27, 28, 35]
    check.equal(np.nonzero(L)[1] + 1, columns, "the ones of L̃")
    rows = np.hstack([delta @ T for delta in deltas])
    check.equal([rational(L @ rows).rank(), rational(rows).rank()], [18, 18], "the ranks")
    check.equal(rational(L @ deltas[0] @ T).rank(), 12, "the rank of D̃₀ alone")
    check.equal(sympy.Matrix.hstack(*symbolic.compressed_matrices(problem)), L @ rows, "D̃")
