"""Sections 5.1 and 5.2: the two linearizations of a quadratic two-parameter problem."""

from collections.abc import Sequence

import numpy as np
import sympy

from proofs.algebra import combination, indeterminates, integers, kron, powers, vector
from proofs.claims import Check, Method, claim, same
from proofs.instances import (
    characteristic_system,
    proved_count,
    random_problem,
    singular_pencils,
)
from rmeptk import RMEP, symbolic
from rmeptk.base.arrays import Array
from rmeptk.problem.monomials import monomials_up_to
from rmeptk.symbolic.polynomial import pencil_matrices

#: The monomials 1, λ, μ, λ², λμ and μ².
MONOMIALS = monomials_up_to(2, 2)


def printed_pencil(matrices: Sequence[Array]) -> list[Array]:
    """A, B₁ and B₂ of section 5.2, or for square matrices the Vᵢⱼ of section 5.1."""
    A00, A10, A01, A20, A11, A02 = matrices
    tall, eye = np.zeros(A00.shape, dtype=object), np.eye(A00.shape[1], dtype=int).astype(object)
    zero = 0 * eye
    return [
        np.block([[A00, A10, A01], [zero, -eye, zero], [zero, zero, -eye]]),
        np.block([[tall, A20, A11], [eye, zero, zero], [zero, zero, zero]]),
        np.block([[tall, tall, A02], [zero, zero, zero], [eye, zero, zero]]),
    ]


def _check_pencil(check: Check, rows: int, n: int) -> None:
    matrices, point, x = indeterminates((6, rows, n), 2, n)
    u = vector([1, *point])
    expected = [*combination(powers(point, MONOMIALS), matrices) @ x, *[0] * (2 * n)]
    A, B1, B2 = printed_pencil(matrices)
    check.identity(
        lambda pencil: same(combination(u, pencil) @ kron(u, x), expected),
        [A, B1, B2],
        sign_flipped=[A, B1, -B2],
    )
    lower = combination(u, [A, B1, B2])[rows:, n:]
    check.equal(lower, -np.eye(2 * n, dtype=int), "the lower rows, which force the form of z")
    problem = symbolic.generic_problem(n, 2, 2, rows=rows)
    printed = printed_pencil([np.array(term) for term in problem.coefficients.values()])
    check.equal(pencil_matrices(symbolic.linearize(problem)), printed, "`linearize`")


def _projected(n: int) -> list[symbolic.MatrixPolynomial]:
    return [symbolic.project(random_problem(n, 2, 2), P) for P in integers(2, n, n + 1)]


@claim("projected.linearization", "5.1", Method.IDENTITY, [1, 2, 3, 4])
def square_pencil(check: Check, n: int) -> None:
    """The 3n × 3n pencil Vᵢ₀ + λVᵢ₁ + μVᵢ₂ maps [x; λx; μx] to [PᵢM(λ, μ)x; 0; 0]."""
    _check_pencil(check, n, n)


@claim("projected.count", "5.1", Method.WITNESS, [1, 2], slow=[3, 4])
def projected_count(check: Check, n: int) -> None:
    """The projected system generically has 4n² eigenvalues, among them the 2n(n+1) of M."""
    system, problem = characteristic_system(_projected(n)), random_problem(n, 2, 2)
    check.equal(proved_count(system), [4 * n**2] * 2, "the count")
    check.equal(proved_count(problem), [2 * n * (n + 1)] * 2, "the count of M")
    column, parameters = system.to_sympy()
    both = RMEP.from_sympy(sympy.Matrix([column, symbolic.maximal_minors(problem)]), parameters)
    check.equal(proved_count(both)[0], 2 * n * (n + 1), "the common eigenvalues")


@claim("projected.singular", "5.1", Method.MODULAR, [1, 2, 3])
def projected_singular(check: Check, n: int) -> None:
    """Both GEPs have order 9n² and are singular."""
    deltas = symbolic.operator_determinants(*map(symbolic.linearize, _projected(n)))
    check.equal(deltas[0].shape, [9 * n**2] * 2, "the shape")
    check.equal(singular_pencils(deltas), [True, True], "which pencils are singular")


@claim("linearized.pencil", "5.2", Method.IDENTITY, [1, 2, 3, 4])
def rectangular_pencil(check: Check, n: int) -> None:
    """The (3n+1) × 3n pencil A + λB₁ + μB₂ maps [x; λx; μx] to [M(λ, μ)x; 0; 0]."""
    _check_pencil(check, n + 1, n)


@claim("linearized.singular", "5.2", Method.MODULAR, [2, 3], slow=[4])
def linearized_singular(check: Check, n: int) -> None:
    """The pencil has 2n(n+1) eigenvalues. Its two GEPs have order 3n(3n+1)/2 and are singular."""
    pencil = symbolic.linearize(random_problem(n, 2, 2))
    D = symbolic.compressed_matrices(pencil)
    check.equal(D[0].shape, [3 * n * (3 * n + 1) // 2] * 2, "the shape")
    check.equal(singular_pencils(D), [True, True], "which pencils are singular")
    check.equal(proved_count(pencil.coefficients), [2 * n * (n + 1)] * 2, "the count")
