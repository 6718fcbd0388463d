"""Section 7: the LTI problems and their mixed linearizations."""

from math import comb

import sympy

from proofs.algebra import array, kron, rational, times
from proofs.claims import Check, Method, claim
from proofs.instances import proved_count, singular_pencils
from proofs.models.matrices import LTI2_SERIES, SERIES, lti, printed_lti2, stencil, whole
from proofs.models.mixed import (
    E11,
    E12,
    E21,
    E22,
    EYE,
    ZERO,
    Compressed,
    Eigenpair,
    Mixed,
    check_compression,
    check_determinants,
    check_pencils,
)
from rmeptk import RMEP, symbolic
from rmeptk.models import lti_problem
from rmeptk.problem.monomials import monomials_up_to

LTI2 = Mixed(
    2,
    [[E21, E11, E22, E12, ZERO], [E21, EYE, EYE, 2 * E12, E12]],
    lambda a, b: [a * b, a**2 + b**2],
    lambda a, b: [b, a + b],
)
# The paper prints the ξ of LTI(3), but not the pencils.
LTI3 = Mixed(
    3,
    [
        [E21, E11, E22, E11, E12, ZERO, ZERO],
        [E21, E11, ZERO, E22, ZERO, E12, ZERO],
        [E21, EYE, EYE, EYE, 2 * E12, 2 * E12, E12],
    ],
    lambda a, b, c: [a * b + b * c, a * c, a**2 + b**2 + c**2],
    lambda a, b, c: [b, c, a + b + c],
)


@claim("lti1.square", "7.1", Method.EXACT, [3, 4, 5])
def lti1(check: Check, N: int) -> None:
    """LTI(1) is a square quadratic eigenvalue problem with one parameter."""
    for problem in (lti(sympy.symbols(f"y:{N}"), 1), lti_problem(SERIES[:N], 1)):
        check.equal([problem.rows, problem.k, problem.degree], [problem.n, 1, 2], "the form")


@claim("lti2.matrices", "7.1", Method.IDENTITY, [4, 5], slow=[6, 10], misprint=True)
def lti2_matrices(check: Check, N: int) -> None:
    """The printed (3N−4) × (3N−5) matrices are the optimality conditions of the cost, for all y,
    once A₁₁ is A₀₂·diag(1, R, R, R). The printed A₀₂·diag(R, R, R, R) is not defined."""
    y = sympy.symbols(f"y:{N}")
    derived, R = lti(y, 2), stencil(N - 2, 1)
    check.refute(derived.n == sympy.diag(R, R, R, R).rows, "the factors of A₁₁ fit")
    check.identity(lambda y: printed_lti2(y) == derived, y, sign_flipped=[-y[0], *y[1:]])
    check.equal(derived.shape, (3 * N - 4, 3 * N - 5), "the shape")


@claim("lti2.linearization", "7.1", Method.IDENTITY, [1, 2, 3])
def lti2_linearization(check: Check, n: int) -> None:
    """The pencils have the null vectors v₁ = [α₂, −1] and v₂ = [α₁ + α₂, −1] just when ξ₁ = α₁α₂
    and ξ₂ = α₁² + α₂². The operator determinants give α₁, α₂, ξ₁, ξ₂ at z = v₁ ⊗ v₂ ⊗ x ⊗ x."""
    check_pencils(check, LTI2, printed_lti2(SERIES[:4]))
    check_determinants(check, LTI2, Eigenpair(LTI2, n))


@claim("lti2.eigenvector", "7.1", Method.IDENTITY, [2, 3], misprint=True)
def lti2_eigenvector(check: Check, n: int) -> None:
    """The eigenvector of the D̃ᵢ = (I₄ ⊗ L)·Δ̃ᵢ·(I₄ ⊗ T) is u = v₁ ⊗ v₂ ⊗ w.

    The printed Tw ⊗ v₁ ⊗ v₂ is too long, and w ⊗ v₁ ⊗ v₂ is in the wrong order.
    """
    pair = Eigenpair(LTI2, n)
    printed = kron(times(array(symbolic.right_compression(n, 2)), pair.w), pair.v)
    check.refute(len(printed) == pair.T.shape[1], "D̃ᵢ can multiply Tw ⊗ v₁ ⊗ v₂")
    check.refute(pair.solves(times(pair.T, kron(pair.w, pair.v))), "the printed order")
    check_compression(check, pair)


@claim("lti2.singular", "7.1", Method.MODULAR, [4])
def lti2_singular(check: Check, N: int) -> None:
    """The Δ̃ᵢ are 4(3N−4)² × 4(3N−5)². The GEPs have order 2(3N−5)(3N−4), and each is singular."""
    system = symbolic.mixed_linearization(printed_lti2(SERIES[:N])).equations
    D, found = symbolic.compressed_matrices(*system), Compressed(lti_problem(SERIES[:N], 2))
    check.equal(array(D[0]), found.D.toarray(), "D̃₀ is (I₄ ⊗ L)·Δ̃₀·(I₄ ⊗ T)")
    check.equal(found.delta.shape, (4 * (3 * N - 4) ** 2, 4 * (3 * N - 5) ** 2), "the shape of Δ̃₀")
    check.equal(D[0].shape, [2 * (3 * N - 5) * (3 * N - 4)] * 2, "the shape of D̃₀")
    check.equal(singular_pencils(D), [True] * 4, "which pencils are singular")


@claim("example10.sizes", "7.1", Method.EXACT)
def example10_sizes(check: Check) -> None:
    """The shapes in Example 10, from the matrices themselves."""
    problem = lti_problem(whole(LTI2_SERIES), 2)
    check.equal(problem.shape, (26, 25), "the shape")
    Compressed(problem).check_order(check, 1300)


@claim("lti3.linearization", "7.2", Method.IDENTITY, [1], slow=[2])
def lti3_linearization(check: Check, n: int) -> None:
    """With the three printed ξ, LTI(3) is linear in six parameters, and compresses like LTI(2)."""
    pair = Eigenpair(LTI3, n)
    check_pencils(check, LTI3, lti(sympy.symbols("y:6"), 3))
    check_determinants(check, LTI3, pair)
    check_compression(check, pair)


@claim("lti3.order", "7.2", Method.EXACT, [7], slow=[8], misprint=True)
def lti3_order(check: Check, N: int) -> None:
    """The matrices are (4N−9) × (4N−11), and D̃₀ has order 8·C(4N−9, 3), not 4·C(4N−11, 3).

    For N = 7 that is the printed 7752.
    """
    problem = lti_problem(SERIES[:N], 3)
    check.equal(problem.shape, (4 * N - 9, 4 * N - 11), "the shape")
    check.equal(problem.exponents, monomials_up_to(3, 2), "the monomials")
    found = Compressed(problem)
    found.check_order(check, 8 * comb(4 * N - 9, 3))
    check.refute(found.D.shape[0] == 4 * comb(4 * N - 11, 3), "the formula")
    if N == 7:
        check.equal(found.D.shape, (7752, 7752), "the printed order")


@claim("lti3.smallest", "7.2", Method.WITNESS)
def lti3_smallest(check: Check) -> None:
    """N = 7 is the smallest nontrivial length: a generic series of 6 values obeys an LTI(3) law
    exactly, and one of 7 values does not."""
    hankel = array(sympy.Matrix([SERIES[i : i + 4] for i in range(4)]))
    check.that(rational(hankel[:3, :3]).det() != 0, "three equations fix α₁, α₂ and α₃")
    check.that(rational(hankel).det() != 0, "four equations have no solution")
    # The first column of M starts with the residuals of the law.
    laws = [RMEP.linear(*lti_problem(SERIES[:N], 3).stack[:4, : N - 3, :1]) for N in (6, 7)]
    check.equal([proved_count(each)[0] for each in laws], [1, 0], "the exact laws of `lti_problem`")
