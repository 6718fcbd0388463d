"""Examples 1, 2 and 5, in exact and ball arithmetic."""

import numpy as np
import sympy

from proofs.framework.algebra import array, integers, rational
from proofs.framework.claims import Check, Method, claim, same
from proofs.framework.instances import (
    characteristic_system,
    in_order,
    proved_count,
    random_terms,
    rounded_eigenvalues,
)
from proofs.printed import CANDIDATES, LINEAR, QUADRATIC, QUADRATIC_EIGENVALUES
from rmeptk import RMEP, symbolic
from rmeptk.monomials import monomials_up_to
from rmeptk.symbolic.polynomial import pencil_matrices

#: The monomials 1, λ, μ and μ².
ARMA_MONOMIALS = [(0, 0), (1, 0), (0, 1), (0, 2)]


@claim("example1.eigenvalues", "2", Method.EXACT)
def linear_example(check: Check) -> None:
    """The printed square system is nonsingular and has the four printed eigenvalues.

    The first three are those of the problem. The last is (−5/14, −17/14), where x₁ and x₂ are
    not collinear.
    """
    selections = [[[1, 0, 0], [0, 1, 0]], [[0, 1, 0], [0, 0, 1]]]
    system = [symbolic.project(LINEAR, P) for P in selections]
    printed = [
        [[[1, 2], [3, 4]], [[1, 3], [5, 1]], [[4, 1], [1, 3]]],
        [[[3, 4], [3, 1]], [[5, 1], [1, 4]], [[1, 3], [4, 1]]],
    ]
    check.equal([pencil_matrices(each) for each in system], printed, "the square system")
    check.that(symbolic.operator_determinants(*system)[0].det() != 0, "Δ₀ is nonsingular")
    check.equal(rounded_eigenvalues(characteristic_system(system)), in_order(CANDIDATES), "four")
    check.equal(rounded_eigenvalues(RMEP.linear(*LINEAR)), in_order(CANDIDATES[:3]), "three")
    last = dict(zip(system[0].parameters, sympy.Matrix([-5, -17]) / 14, strict=True))
    (x1,), (x2,) = (each.matrix.xreplace(last).nullspace() for each in system)
    check.equal(x1.row_join(x2).rank(), 2, "the rank of [x₁ x₂]")


@claim("example2.linearization", "2", Method.IDENTITY, [1, 2, 3])
def example2_pencil(check: Check, n: int) -> None:
    """The printed 2n × 2n pencil maps [x; μx] to [(A + λB + μC + μ²D)x; 0]."""
    problem = symbolic.generic_problem(n, 2, rows=n, exponents=ARMA_MONOMIALS)
    (A, B, C, D), (lam, mu) = map(np.array, problem.coefficients.values()), problem.parameters
    eye, zero, x = np.eye(n, dtype=int), np.zeros((n, n), dtype=int), sympy.symbols(f"x:{n}")
    blocks = [[[A, C], [zero, -eye]], [[B, zero], [zero, zero]], [[zero, D], [eye, zero]]]
    V = [sympy.Matrix(np.block(each)) for each in blocks]
    z = sympy.Matrix([*x, *(mu * each for each in x)])
    expected = (problem.matrix * sympy.Matrix(x)).col_join(sympy.zeros(n, 1)).expand()
    check.identity(
        lambda V: same(((V[0] + lam * V[1] + mu * V[2]) * z).expand(), expected),
        V,
        sign_flipped=[V[0], V[1], -V[2]],
    )
    check.equal(pencil_matrices(symbolic.linearize(problem, [(0, 0), (0, 1)])), V, "`linearize`")


@claim("example2.singular", "2", Method.INSTANCES, [2], slow=[3])
def example2_singular(check: Check, N: int) -> None:
    """For matrices of shape (3N−1) × (3N−2), Δ₀ has order 4(3N−2)² and is singular."""
    n = 3 * N - 2
    problem = random_terms(n + 1, n, ARMA_MONOMIALS)
    projected = (symbolic.project(problem, P) for P in integers(2, n, n + 1))
    system = [symbolic.linearize(each, [(0, 0), (0, 1)]) for each in projected]
    first = rational(symbolic.operator_determinants(*system)[0])
    check.equal([first.nrows(), first.ncols()], [4 * (3 * N - 2) ** 2] * 2, "the shape")
    check.that(first.det() == 0, "Δ₀ is singular")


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
