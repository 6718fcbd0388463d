"""Theorem 3, Lemma 3, and the formulas of Tables 4 and 7, with n symbolic."""

from functools import partial
from typing import Any

from proofs.claims import Check, Method, claim, same
from proofs.induction import (
    SAMPLES,
    binomial,
    check_function,
    check_multisets,
    check_subsets,
    d,
    m,
    multisets,
    n,
    obeys,
)
from proofs.instances import proved_count, random_problem
from rmeptk import counts, symbolic

PARAMETERS = (1, 2, 3, 4, 5, 6)


def _bezout(rows: Any, k: int) -> Any:
    return d**k * binomial(rows, k)


def _monomials(degree: Any, k: int) -> Any:
    """Those up to a degree m: the sorted k-tuples ω₁ ≤ ω₁ + ω₂ ≤ … ≤ |ω| of 0, …, m."""
    return multisets(degree + 1, k)


def _macaulay(k: int, d: Any, m: Any) -> list[Any]:
    return [(n + k - 1) * _monomials(m - d, k), n * _monomials(m, k)]


@claim("theorem3.every-n", "4", Method.EVERY_N, PARAMETERS)
def theorem3(check: Check, k: int) -> None:
    """A generic problem has dᵏ·C(n+k−1, k) eigenvalues, all finite, for every n and d.

    The rows of M(λ)x = 0 are n + k − 1 generic forms of bidegree (d, 1) on Pᵏ × Pⁿ⁻¹, which has
    that dimension. By Bertini's theorem their common zeros are simple and finitely many, so each λ
    has one x; and none lies on the smaller Pᵏ⁻¹ × Pⁿ⁻¹ at infinity. By Bézout's theorem their
    number is the coefficient of aᵏ in (1 + da)ʳ, for r = n + k − 1. These two theorems are taken
    as known. The coefficient obeys c(r, k) = c(r − 1, k) + d·c(r − 1, k − 1), and so does the
    formula, as a polynomial in r and d.
    """
    check.identity(
        lambda c: obeys(c, k, lambda r, j: d * c(r - 1, j - 1)),
        _bezout,
        without_d=binomial,
    )
    for degree in (1, 2, 3, 10):
        formula = _bezout(n + k - 1, k).subs({"d": degree})
        check_function(check, partial(counts.generic_count, k=k, d=degree), formula, "the count")


@claim("lemma3.every-n", "3.2", Method.EVERY_N, PARAMETERS[1:])
def lemma3(check: Check, k: int) -> None:
    """The Macaulay matrix of degree m is (n+k−1)·C(m+k−1, k) × n·C(m+k, k), for every n and m.

    It has a block row for each monomial up to degree m − 1, and a block column for each up to m.
    The partial sums of a monomial's exponents are a sorted k-tuple of 0, …, m, and those are
    counted by induction. At m = n there are n + k − 1 times as many rows as D has.
    """
    check_multisets(check, k)
    printed = [(n + k - 1) * binomial(m + k - 1, k), n * binomial(m + k, k)]
    check.identity(lambda d: same(_macaulay(k, d, m), printed), 1, quadratic=2)
    check.equal(_macaulay(k, 1, n)[0], (n + k - 1) * multisets(n, k), "the rows at m = n")
    for size in SAMPLES:
        found = [counts.macaulay_shape(size, k, 1, degree) for degree in SAMPLES]
        check.equal(found, [[f(size, 0, degree) for f in printed] for degree in SAMPLES], "shapes")


@claim("table4.every-n", "5.3", Method.EVERY_N, [2])
def table4(check: Check, k: int) -> None:
    """The sizes in the last row of Table 4 and in Example 6, for every n.

    The linearization has 3n columns. Section 5.1 takes k Kronecker factors of that order, and
    section 5.2 compresses them. T̃ has a copy of T's columns for each monomial up to degree 2. L̃
    selects the rows (yⱼ, yₖ) with j < k, (yⱼ, sₚ), (yⱼ, tₚ), and (s_p, t_q) with p ≤ q. These
    counts, by induction, and that of theorem3.every-n are the printed polynomials in n. That the
    Macaulay matrix needs the degree 2n + 1 is not proved here.
    """
    check_multisets(check, k)
    check_subsets(check, k)
    columns = n * _monomials(1, k)
    orders = [columns**k, multisets(columns, k), _monomials(2, k) * multisets(n, k)]
    check.equal(orders, [9 * n**2, 3 * n * (3 * n + 1) / 2, 3 * n * (n + 1)], "the orders")
    check.identity(
        lambda last: binomial(n + 1, 2) + 2 * n * (n + 1) + last == orders[2],
        multisets(n, 2),
        p_below_q=binomial(n, 2),
    )
    check.equal(_bezout(n + 1, k).subs({"d": 2}), 2 * n * (n + 1), "the eigenvalues")
    shape = _macaulay(k, 2, 2 * n + 1)
    check.equal(shape, [n * (n + 1) * (2 * n + 1), n * (n + 1) * (2 * n + 3)], "Macaulay")
    check.equal(shape, [2 * n**3 + 3 * n**2 + n, 2 * n**3 + 5 * n**2 + 3 * n], "Example 6")
    functions = (counts.projection_size, counts.linearization_size, counts.compression_size)
    for function, order in zip(functions, orders, strict=True):
        check_function(check, partial(function, k=k, d=2), order, "an order")


# By row: k; the nonlinear terms, each a sum of monomials; and the two printed formulas.
_TABLE_7 = {
    1: (2, [], n * (n + 1) / 2, n * (n + 1) / 2),
    2: (2, [[(0, 2)]], n * (n + 1), n * (n + 1)),
    3: (2, [[(1, 1)], [(2, 0), (0, 2)]], 2 * n * (n + 1), 2 * n * (n + 1)),
    4: (2, [[(2, 0)], [(1, 1)], [(0, 2)]], 2 * n * (n + 1), 3 * n * (n + 1)),
    5: (3, [], n * (n + 1) * (n + 2) / 6, n * (n + 1) * (n + 2) / 6),
    6: (3, [[(0, 0, 2)]], n * (n + 1) * (n + 2) / 3, n * (n + 1) * (n + 2) / 3),
}


@claim("table7.every-n", "8", Method.EVERY_N, _TABLE_7)
def table7(check: Check, row: int) -> None:
    """The formulas of Table 7 for every n. Its last row is theorem3.every-n with d = 1.

    The terms of M map Cᵏ one to one onto an open part of a projective variety V. The argument of
    theorem3.every-n, on V × Pⁿ⁻¹, gives deg V·C(n+k−1, k) eigenvalues. So deg V is the generic
    count for n = 1: at least that of an instance, and at most Bézout's 4 in rows 3 and 4, or 2 if
    V is a quadric. The GEP has as many copies of the columns of T as its order for n = 1.
    """
    k, nonlinear, total, order = _TABLE_7[row]
    full = random_problem(1, k, 2)
    terms = {key: matrix for key, matrix in full.items() if sum(key) < 2}
    terms |= {key: full[shared[0]] for shared in nonlinear for key in shared}
    system = [terms] if row == 4 else symbolic.mixed_linearization(terms).equations
    degree, copies = proved_count(terms)[1], symbolic.compressed_matrices(*system)[0].cols
    check.equal(degree, 2 ** min(len(nonlinear), k), "the degree of V, against its bound")
    check_multisets(check, k)
    check.identity(
        lambda count: same([degree * count, copies * count], [total, order]),
        multisets(n, k),
        without_compression=n**k,
    )
