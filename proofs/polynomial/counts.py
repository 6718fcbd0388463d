"""Theorem 3 and the last table: how many eigenvalues a generic problem has.

Each count is the dimension of C[λ]ⁿ modulo the rows of M, from a Gröbner basis; no formula enters.
A problem whose eigenvalues are all simple and finite is a witness: problems near it have equally
many, since the eigenvalues lie in a compact space and simple ones persist.
"""

from itertools import product
from math import comb

from proofs.claims import Check, Method, claim
from proofs.instances import (
    Terms,
    has_full_rank_off_zero,
    modular,
    proved_count,
    random_problem,
    random_terms,
)
from rmeptk import RMEP, symbolic
from rmeptk.exact import count
from rmeptk.problem.monomials import monomials_of_degree, monomials_up_to

DEGREES = list(product((1, 2, 3), (1, 2, 3)))


def _check_witness(check: Check, terms: Terms, top: Terms, expected: int) -> None:
    check.equal(proved_count(terms), (expected, expected), "the count, and the distinct ones")
    check.that(has_full_rank_off_zero(top), "no eigenvalue at infinity")


def _of_degree(terms: Terms, d: int) -> Terms:
    return {key: matrix for key, matrix in terms.items() if sum(key) == d}


@claim("theorem3.count", "4", Method.WITNESS, DEGREES)
def theorem3(check: Check, k: int, d: int) -> None:
    """A generic problem has dᵏ·C(n+k−1, k) eigenvalues, all finite; for n = 1, 2 and 3.

    d = 1 gives the degree of the variety of rank deficient matrices, and n = 1 Bézout's dᵏ.
    """
    for n in (1, 2, 3):
        terms, expected = random_problem(n, k, d), d**k * comb(n + k - 1, k)
        _check_witness(check, terms, _of_degree(terms, d), expected)
    terms[(d, *[0] * (k - 1))][:, 0] = 0
    check.control(has_full_rank_off_zero(_of_degree(terms, d)), "a deficient leading matrix")
    check.control(count(RMEP(terms), prove=False).finite == expected, "its count")


@claim("theorem3.pure-powers", "4", Method.WITNESS, DEGREES)
def pure_powers(check: Check, k: int, d: int) -> None:
    """The proof's instance, with the monomials 1, λ₁ᵈ, …, λₖᵈ only, has that count; for n = 2.

    A full problem has ℓ = C(k+d, k) matrices.
    """
    terms = {tuple(d * p for p in key): term for key, term in random_problem(2, k).items()}
    _check_witness(check, terms, _of_degree(terms, d), d**k * comb(k + 1, k))
    check.equal(len(symbolic.generic_problem(1, k, d).coefficients), comb(k + d, k), "ℓ")


@claim(
    "theorem3.zero-matrix",
    "4",
    Method.WITNESS,
    [(1, 2, 2), (2, 1, 2), (2, 2, 2), (2, 3, 2), (3, 2, 3)],
    misprint=True,
)
def zero_matrix(check: Check, n: int, k: int, d: int) -> None:
    """The proof's step "0 ∉ S(A) for a generic A" needs n ≥ 2.

    For n = 1 the matrix M(λ) is zero at each of its dᵏ eigenvalues.
    """
    if n == 1:
        found = proved_count(random_problem(n, k, d))
        check.equal(found, (d**k, d**k), "the simple zeros of M")
        check.refute(found[0] == 0, "M(λ) is never zero")
    else:
        terms = random_terms(n + k - 1, n, monomials_of_degree(k + 1, d))
        entries = {key: matrix.reshape(-1, 1) for key, matrix in terms.items()}
        check.that(has_full_rank_off_zero(entries), "the entries have no common zero in Pᵏ")


def _check_row(check: Check, terms: Terms, top: Terms, total: int, order: int) -> None:
    """A row of Table 7. Mixed linearizations give the GEP, except where it is larger."""
    _check_witness(check, terms, top, total)
    system = symbolic.mixed_linearization(terms).equations if order == total else [terms]
    first = symbolic.compressed_matrices(*system)[0]
    check.equal(first.shape, (order, order), "the order of the GEP")
    check.equal(modular(first).rank() == order, order == total, "whether D₀ is nonsingular")


@claim("table7.linear", "8", Method.WITNESS, [2, 3])
def linear_rows(check: Check, n: int) -> None:
    """Rows 1, 5 and 7: a linear problem has n(n+1)/2, n(n+1)(n+2)/6 or C(n+k−1, k) eigenvalues,
    and its GEP has that order."""
    for k, total in {2: n * (n + 1) // 2, 3: n * (n + 1) * (n + 2) // 6, 4: comb(n + 3, 4)}.items():
        terms = random_problem(n, k)
        _check_row(check, terms, _of_degree(terms, 1), total, total)


@claim("table7.arma", "8", Method.WITNESS, [1, 2, 3])
def arma_rows(check: Check, n: int) -> None:
    """Rows 2 and 6: with the square of the last parameter as the only nonlinear term, there are
    n(n+1) eigenvalues for k = 2, and n(n+1)(n+2)/3 for k = 3. The GEP has that order.

    With weight 2 for the other parameters, no eigenvalue of the witness lies at infinity.
    """
    for k, total in {2: n * (n + 1), 3: n * (n + 1) * (n + 2) // 3}.items():
        square = (*[0] * (k - 1), 2)
        terms = random_terms(n + k - 1, n, [*monomials_up_to(k, 1), square])
        top = {**_of_degree(terms, 1), (*square[:-1], 1): terms[square]}
        _check_row(check, terms, top, total, total)


@claim("table7.quadratic", "8", Method.WITNESS, [1, 2, 3])
def quadratic_rows(check: Check, n: int) -> None:
    """Rows 3 and 4: a quadratic problem has 2n(n+1) eigenvalues. Its GEP has order 3n(n+1), or
    2n(n+1) if λ² and μ² share their matrix."""
    terms, total = random_problem(n, 2, 2), 2 * n * (n + 1)
    _check_row(check, terms, _of_degree(terms, 2), total, 3 * n * (n + 1))
    terms[0, 2] = terms[2, 0]
    _check_row(check, terms, _of_degree(terms, 2), total, total)
