"""The degrees that the block Macaulay method needs for ARMA(1,1) and LTI(2).

The Macaulay matrices have up to 390,000 columns, so they are not formed. Call the parameters λ and
μ. In both problems, row i of M starts with μ²xᵢ₊₁, except for the last two rows, which are linear.
The other rows therefore only rewrite μ²xᵢ₊₁ in lower terms, and what is left of the matrix is the
multiples of the last two rows, in the terms λᵃxᵢ, λᵃμxᵢ and λᵃμᵇx₁.
"""

from typing import Any

import flint
import numpy as np

from proofs.claims import Check, Method, claim
from proofs.models.matrices import random_series
from proofs.printed import TABLE_5, TABLE_6
from rmeptk import RMEP
from rmeptk.base.arrays import Array
from rmeptk.models import arma_problem, lti_problem

#: So small that a sum of 2,000 products of residues is exact in doubles.
PRIME = 2**21 - 9


def added_ranks(problem: RMEP, top: int) -> Array:
    """Entry [m, j] is the rank that the rows of degree j add to those before them, in the null
    space of the Macaulay matrix of degree m ≤ `top`; modulo `PRIME`.

    That is the number of terms of degree j, less the number of independent combinations of the
    matrix's rows that have degree j. These come from Beckermann and Labahn's algorithm for order
    bases. At step s, each of `rows` is a combination that needs the Macaulay matrix of its degree
    in `needs`, and has lost its s highest degrees. One whose leading part depends on rows that
    need no more is reduced by them, times powers of λ. The others wait for one degree more.
    """
    rows, n = _last_rows(problem, top), problem.n
    needs = np.repeat(np.arange(2, top + 1), 2)
    terms = [n, *(2 * n + j - 1 for j in range(1, top + 1))]
    added = np.tril(np.tile(terms, (top + 1, 1)))
    for step in range(top + 1):
        pivots, others, weights = _dependencies(rows[:, 0])
        for m in range(step, top + 1):
            added[m, m - step] -= np.count_nonzero(needs[pivots] <= m)
        reduced = _residues(rows[others, 1:] - np.tensordot(weights, rows[pivots, 1:], 1))
        rows = rows[:, :-1]
        rows[others] = reduced
        needs[pivots] += 1
        order = np.argsort(needs, kind="stable")[: np.count_nonzero(needs <= top)]
        rows, needs = rows[order], needs[order]
    return added


def _last_rows(problem: RMEP, top: int) -> Array:
    """μᵇ times the last two rows of M for b ≤ `top` − 2, rewritten.

    They are indexed by [row, b + 2 minus the degree of the term, its factor without λ].
    """
    n, terms = problem.n, dict(zip(map(tuple, problem.exponents), problem.stack, strict=True))
    if not np.array_equal(terms.pop((0, 2), None), np.pad(np.eye(n - 1), [(0, 2), (1, 0)])):
        raise ValueError("the matrix of μ² is not that of ARMA(1,1) or LTI(2)")
    # The coefficients of xᵢ and μxᵢ; and those of μ²x₁, μ³x₁, …
    low, high = np.zeros((2, top + 1, 2, n)), np.zeros((2, top + 1, top - 1))
    for (p, q), term in terms.items():
        low[:, 2 - p - q, q] = _residues(term[-2:])
    multiples = []
    for _ in range(top - 1):
        multiples.append(np.dstack([low.reshape(2, top + 1, -1), high]))
        squares, high = low[:, :, 1], np.dstack([low[:, :, 1, 0], high[:, :, :-1]])
        low = np.stack([np.zeros_like(squares), low[:, :, 0]], axis=2)
        for (p, q), term in terms.items():
            drop = 2 - p - q
            low[:, drop:, q] -= squares[:, : top + 1 - drop, 1:] @ term[:-2]
        low = _residues(low)
    return np.vstack(multiples)


def _dependencies(rows: Array) -> tuple[Array, Array, Array]:
    """The rows that do not depend on earlier ones, the others, and those in terms of the first."""
    entries = rows.T.astype(int)
    matrix = flint.nmod_mat(flint.fmpz_mat(*entries.shape, entries.ravel().tolist()), PRIME)
    echelon, rank = matrix.rref()
    reduced = np.array(list(map(int, echelon.entries())), dtype=float).reshape(entries.shape)[:rank]
    pivots = np.array([np.flatnonzero(row)[0] for row in reduced], dtype=int)
    others = np.delete(np.arange(len(rows)), pivots)
    return pivots, others, reduced[:, others].T


def _residues(whole_numbers: Any) -> Array:
    return (whole_numbers.astype(np.int64) % PRIME).astype(float)


def _check_first_gap(check: Check, problem: RMEP, row: tuple[int, ...]) -> None:
    total, _, degree, *_ = row
    ranks = added_ranks(problem, degree)
    with_gap = [m for m in range(2, degree + 1) if not ranks[m, : m + 1].all()]
    check.equal(with_gap, [degree], "the matrices with a degree whose rows add no rank")
    check.equal(ranks[degree, : ranks[degree].argmin()].sum(), total, "the rank below that gap")


@claim("table5.degree", "6.1", Method.MODULAR, [4, 6, 8], slow=list(TABLE_5)[3:])
def arma_degree(check: Check, N: int) -> None:
    """For ARMA(1,1) the null space has its first gap at the degree in Table 5, above a rank that
    is the table's number of eigenvalues. The paper only estimates the degrees for N ≥ 8."""
    _check_first_gap(check, arma_problem(random_series(N), 1, 1), TABLE_5[N])


@claim("table6.degree", "7.1", Method.MODULAR, [4, 6, 8], slow=list(TABLE_6)[3:])
def lti_degree(check: Check, N: int) -> None:
    """For LTI(2) the null space has its first gap at the degree in Table 6, above a rank that is
    the table's number of eigenvalues. The paper only estimates the degrees for N ≥ 10."""
    _check_first_gap(check, lti_problem(random_series(N), 2), TABLE_6[N])
