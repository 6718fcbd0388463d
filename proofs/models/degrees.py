"""The degrees that the block Macaulay method needs for ARMA(1,1) and LTI(2)."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from proofs.algebra import array
from proofs.claims import Check, Method, claim
from proofs.instances import PRIME
from proofs.models.matrices import SERIES, printed_arma11, printed_lti2
from rmeptk.base.arrays import Array
from rmeptk.exact.fields import PrimeField
from rmeptk.symbolic import MatrixPolynomial


def independent_rows(problem: MatrixPolynomial) -> Iterator[Array]:
    """For the Macaulay matrices of degree 2, 3, … of a quadratic problem with two parameters: how
    many rows of each degree add to the rank of the null space, modulo a prime.

    Each null space is found from the one before. The basis is in echelon form: `starts` holds the
    degree at which each of its vectors begins, and only their last two degrees are kept.
    """
    field, n = PrimeField(PRIME), problem.n
    terms = {key: array(term).astype(float) for key, term in problem.coefficients.items()}
    starts, (last, before) = np.repeat([1, 0], [2 * n, n]), np.split(field.identity(3 * n), [2 * n])
    for degree in count(2):
        new = [field.zeros((degree - 1) * problem.rows, (degree - 1 + j) * n) for j in range(3)]
        for (p, q), term in terms.items():
            new[p + q] += np.kron(np.eye(degree - 1, degree - 1 + p + q, q), term)
        known = field.reduce(field.product(new[0], before) + field.product(new[1], last))
        basis, free = field.kernel(np.hstack([new[2], known]))
        top, coefficients = np.split(basis, [(degree + 1) * n])
        last, before = top, field.product(last, coefficients)
        starts = np.append([degree] * len(top), starts)[free]
        yield np.bincount(starts, minlength=degree + 1)


def _check_first_gap(check: Check, problem: MatrixPolynomial, degree: int, total: int) -> None:
    rows = independent_rows(problem)
    *lower, added = (next(rows) for _ in range(degree - 1))
    check.that(not added.all(), "a degree whose rows add no rank")
    check.equal(added[: added.argmin()].sum(), total, "the rank below that gap")
    check.control(any(not each.all() for each in lower), "a gap at a lower degree")


@claim("table5.degree", "6.1", Method.MODULAR, [3, 4], slow=[6, 8])
def arma_degree(check: Check, N: int) -> None:
    """For ARMA(1,1) the null space has its first gap at degree 6(N−1) + 1, above rank 14N − 21."""
    _check_first_gap(check, printed_arma11(SERIES[:N]), 6 * (N - 1) + 1, 14 * N - 21)


@claim("table6.degree", "7.1", Method.MODULAR, [4], slow=[6, 8])
def lti_degree(check: Check, N: int) -> None:
    """For LTI(2) the first gap comes at degree 6(N−2), above rank 18N² − 84N + 99."""
    _check_first_gap(check, printed_lti2(SERIES[:N]), 6 * (N - 2), 18 * N**2 - 84 * N + 99)
