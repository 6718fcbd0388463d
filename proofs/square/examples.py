"""Examples 1 and 2."""

import numpy as np
import sympy

from proofs.algebra import integers, rational
from proofs.claims import Check, Method, claim, same
from proofs.instances import (
    as_printed,
    characteristic_system,
    in_order,
    random_terms,
    rounded_eigenvalues,
)
from proofs.printed import (
    CANDIDATES,
    LINEAR,
)
from rmeptk import RMEP, solve, symbolic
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


@claim("methods.candidates", "2", Method.NUMERICAL)
def candidates(check: Check) -> None:
    """Algorithm 1 with the two row selections finds the four printed candidates and keeps three."""
    spectrum = solve(RMEP.linear(*LINEAR), "projection", projections=[[0, 1], [1, 2]])
    rejected = spectrum.details["rejected"]
    check.equal([spectrum.details["matrix_size"], len(spectrum), len(rejected)], [4, 3, 1], "sizes")
    check.equal(as_printed(spectrum.eigenvalues), as_printed(CANDIDATES[:3]), "kept")
    check.equal(as_printed(rejected), as_printed(CANDIDATES[3:]), "rejected")
