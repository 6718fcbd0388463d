"""Section 3: Lemma 1, and Theorems 1 and 2."""

from itertools import combinations
from math import comb

import numpy as np

from proofs.algebra import SIZES, array, indeterminates, integers, rational, times
from proofs.claims import Check, Method, claim, same
from proofs.instances import (
    check_joint_spectrum,
    has_full_rank_off_zero,
    proved_count,
    random_problem,
    shifted_identities,
)
from proofs.linear.compression import compressions
from rmeptk import RMEP, symbolic
from rmeptk.base.arrays import Array
from rmeptk.problem.monomials import monomials_of_degree
from rmeptk.symbolic.kronecker import delta_matrices


def _witness(n: int, k: int) -> list[Array]:
    return [P.T for P in shifted_identities(n, k)]


def _hypothesis(B: list[Array]) -> bool:
    """That of Lemma 1."""
    return has_full_rank_off_zero(dict(zip(monomials_of_degree(len(B), 1), B, strict=True)))


def _compressed(matrices: list[Array], T: Array) -> list[Array]:
    """L·Δ̃ᵢ·T over any ring."""
    rows, k = len(matrices[0]), len(matrices) - 1
    selected = delta_matrices([matrices] * k, list(combinations(range(rows), k)))
    return [times(T.T, delta.T).T for delta in selected]


@claim("lemma1.count", "3", Method.INSTANCES, SIZES)
def lemma1(check: Check, n: int, k: int) -> None:
    """If Σ λᵢBᵢ has full rank for all λ ≠ 0, every A gives C(n+k−1, k) eigenvalues.

    Tried with a random A, one of rank 1, and A = B₁, where all eigenvalues coincide.
    """
    rows, total = n + k - 1, comb(n + k - 1, k)
    for B in (_witness(n, k), list(integers(k, rows, n))):
        check.that(_hypothesis(B), "the hypothesis")
        for A in (integers(rows, n), integers(rows, 1) @ integers(1, n)):
            check.equal(proved_count(RMEP.linear(A, *B))[0], total, "the count")
        check.equal(proved_count(RMEP.linear(B[0], *B)), (total, 1), "the count for A = B₁")
    B[0][:, 0] = 0
    check.control(proved_count(RMEP.linear(integers(rows, n), *B))[0] == total, "a deficient B₁")


@claim("lemma1.necessary", "3", Method.INSTANCES, SIZES)
def necessary(check: Check, n: int, k: int) -> None:
    """The hypothesis of Lemma 1 fails if a Bᵢ is rank deficient, or if the Bᵢ are dependent."""
    B = list(integers(k, n + k - 1, n))
    deficient = B[0] @ np.diag([0, *[1] * (n - 1)])
    check.identity(_hypothesis, B, deficient=[deficient, *B[1:]], dependent=[sum(B[1:]), *B[1:]])


@claim("theorem1.nonsingular", "3", Method.WITNESS, SIZES)
def theorem1_nonsingular(check: Check, n: int, k: int) -> None:
    """Theorem 1 (1): Δ₀ is generically nonsingular.

    For the shifted identities Pⱼ and Bᵢ = Pᵢᵀ it is lower triangular, with ones on the diagonal.
    """

    def is_unit_triangular(projections: list[Array]) -> bool:
        blocks = [[P @ B for B in _witness(n, k)] for P in projections]
        return same(np.triu(array(symbolic.operator_determinant(blocks))), np.eye(n**k, dtype=int))

    P = shifted_identities(n, k)
    check.identity(is_unit_triangular, P, repeated=[P[1], *P[1:]], sign_flipped=[-P[0], *P[1:]])


@claim("theorem1.full-rank", "3", Method.WITNESS, SIZES)
def theorem1_full_rank(check: Check, n: int, k: int) -> None:
    """Theorem 1 (2): generically, Σ λᵢBᵢ has full rank for all λ ≠ 0. The witness is Bᵢ = Pᵢᵀ."""
    B = _witness(n, k)
    check.identity(_hypothesis, B, repeated=[B[1], *B[1:]])


@claim("theorem2.nonsingular", "3.1", Method.WITNESS, SIZES)
def theorem2_nonsingular(check: Check, n: int, k: int) -> None:
    """Theorem 2 (1): D₀ is generically nonsingular. For Bᵢ = Pᵢᵀ its determinant is 1."""
    B, (L, T) = _witness(n, k), compressions(n, k)
    first = array(symbolic.operator_determinants([B[0], *B])[0])
    zero_row = np.vstack([np.eye(1, L.shape[1], dtype=int), L[1:]])
    check.identity(lambda L: rational(L @ first @ T).det() == 1, L, wrong_row_in_L=zero_row)


@claim("theorem2.shifted-commute", "3.1", Method.IDENTITY, SIZES)
def theorem2_commutation(check: Check, n: int, k: int) -> None:
    """Theorem 2 (3) for Bᵢ = Pᵢᵀ and every A: the D₀⁻¹Dᵢ commute.

    Only A is symbolic. For general Bᵢ, see theorem2.spectrum.
    """
    (A,), (_, T) = indeterminates((n + k - 1, n)), compressions(n, k)
    B = _witness(n, k)
    inverse, denominator = rational(_compressed([B[0], *B], T)[0]).inv().numer_denom()
    check.equal(denominator, 1, "D₀⁻¹ holds integers")
    inverse = np.array([[int(entry) for entry in row] for row in inverse.tolist()], dtype=object)

    def commute(D: list[Array]) -> bool:
        G = [times(inverse, each) for each in D[1:]]
        return all(same(a @ b, b @ a) for a, b in combinations(G, 2))

    D = _compressed([A, *B], T)
    check.identity(commute, D, sign_flipped=[*D[:-1], np.vstack([-D[-1][:1], D[-1][1:]])])


@claim("theorem2.spectrum", "3.1", Method.WITNESS, SIZES)
def theorem2_spectrum(check: Check, n: int, k: int) -> None:
    """Theorem 2 (2) to (4): the D₀⁻¹Dᵢ commute, and their joint eigenvalues are the problem's.

    The witness has C(n+k−1, k) simple eigenvalues, and so have the problems near it. Their
    vectors w diagonalize every D₀⁻¹Dᵢ, by compression.eigenvector. So commutation, and the
    vanishing of the maximal minors at the D₀⁻¹Dᵢ, hold on an open set. They are rational
    identities, and therefore hold for every A wherever D₀ is nonsingular.
    """
    problem = random_problem(n, k)
    D = symbolic.compressed_matrices(problem)
    check.equal([each.shape for each in D], [[comb(n + k - 1, k)] * 2] * (k + 1), "the shapes")
    check_joint_spectrum(check, D, RMEP(problem))


@claim("compression.index-range", "3.1", Method.EXACT, [(3, 2), (2, 3)], misprint=True)
def index_range(check: Check, n: int, k: int) -> None:
    """Δ̂ᵢ = L̂·Δ̃ᵢ·T is formed for i = 0, …, k, not for i = 0, …, n."""
    deltas = symbolic.operator_determinants(random_problem(n, k))
    check.refute(len(deltas) == n + 1, "there is a Δ̃ᵢ for i = 0, …, n")
    check.equal([each.shape for each in deltas], [((n + k - 1) ** k, n**k)] * (k + 1), "the Δ̃ᵢ")
