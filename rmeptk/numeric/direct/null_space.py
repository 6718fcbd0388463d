"""The null space of the block Macaulay matrix, updated degree by degree.

The matrix of degree m has a block column for each monomial of degree at most m, and holds M
times each monomial of degree at most m − d. Going up one degree adds rows [X Y], where Y meets
the new columns. If Z is an orthonormal basis of the old null space and [V; W] one of the kernel
of [XZ Y], then [ZV; W] is one of the new null space. Only the small V and W are kept.
"""

from typing import Any

import numpy as np
import scipy.sparse

from rmeptk.base.arrays import Array
from rmeptk.numeric.linalg.factorization import svd
from rmeptk.numeric.pencils.indexing import monomial_count, positions, sorted_tuples
from rmeptk.numeric.pencils.staircase import RankDecision, decide_rank, null_space
from rmeptk.numeric.polynomial import MatrixPolynomial


def new_rows(polynomial: MatrixPolynomial, degree: int) -> Any:
    """The sparse rows that the Macaulay matrix gains at `degree`, with all its columns."""
    k, n, d = polynomial.k, polynomial.n, polynomial.degree
    multipliers = sorted_tuples(k, degree - d) + 1
    blocks = np.empty((len(multipliers), len(polynomial.stack)), dtype=np.intp)
    for term, exponent in enumerate(polynomial.exponents):
        factors = np.repeat(np.arange(k + 1), [d - exponent.sum(), *exponent])
        products = np.hstack([multipliers, np.tile(factors, (len(multipliers), 1))])
        blocks[:, term] = positions(np.sort(products, axis=1), k + 1)
    terms, rows, columns = np.nonzero(polynomial.stack)
    values = np.tile(polynomial.stack[terms, rows, columns], len(multipliers))
    rows = polynomial.rows * np.arange(len(multipliers))[:, None] + rows
    columns = n * blocks[:, terms] + columns
    shape = (polynomial.rows * len(multipliers), n * monomial_count(k + 1, degree))
    return scipy.sparse.csr_array((values, (rows.ravel(), columns.ravel())), shape)


class MacaulayKernel:
    """An orthonormal basis of the null space, in factored form.

    Attributes
    ----------
    degree : int
    nullities : list of int
        At each degree from 0. Below d the matrix has no rows.
    decisions : list of RankDecision
        One for each degree from d.
    """

    def __init__(self, polynomial: MatrixPolynomial) -> None:
        self._polynomial = polynomial
        self._norm = float(np.sqrt(np.sum(np.abs(polynomial.stack) ** 2, axis=(0, 2)).max()))
        # Up to degree d − 1 the basis is the identity. From d on, these are V and W.
        self._factors: list[tuple[Array, Array]] = []
        self.degree = polynomial.degree - 1
        self.nullities = [self._columns(degree) for degree in range(polynomial.degree)]
        self.decisions: list[RankDecision] = []

    def grow(self) -> None:
        """Go up one degree."""
        rows = new_rows(self._polynomial, self.degree + 1)
        old, nullity = self._columns(self.degree), self.nullities[-1]
        identity = np.eye(nullity, dtype=rows.dtype)
        met = self.rows(self.degree, identity, lowest=self.degree + 1 - self._polynomial.degree)
        reduced = np.hstack([rows[:, old - len(met) : old] @ met, rows[:, old:].toarray()])
        basis, decision = null_space(reduced, self._norm)
        basis = basis.copy()  # lets go of the other singular vectors
        self._factors.append((basis[:nullity], basis[nullity:]))
        self.degree += 1
        self.nullities.append(basis.shape[1])
        self.decisions.append(decision)

    def rows(self, degree: int, coordinates: Array, lowest: int = 0) -> Array:
        """The rows from degree `lowest` on of Z·coordinates, for the basis Z at `degree`."""
        d = self._polynomial.degree
        blocks = []
        for each in range(degree, max(lowest, d) - 1, -1):
            earlier, added = self._factors[each - d]
            blocks.append(added @ coordinates)
            if each > lowest:
                coordinates = earlier @ coordinates
        if lowest < d:
            blocks.append(coordinates[self._columns(lowest - 1) :])
        return np.vstack(blocks[::-1])

    def truncated(self, degree: int, coordinates: Array) -> tuple[Array, RankDecision]:
        """Cut the rows of `degree` off a subspace: orthonormal coordinates one degree lower.

        One degree at a time, a large eigenvalue λ shows as a singular value of 1/|λ|. With
        several cut off at once it would be a power of that, and pass for zero.
        """
        d = self._polynomial.degree
        if degree >= d:
            lower = self._factors[degree - d][0] @ coordinates
        else:
            lower = coordinates[: self._columns(degree - 1)]
        if not lower.size:
            return lower[:, :0], decide_rank(np.empty(0), lower.shape)
        left, values, _ = svd(lower, full=False)
        decision = decide_rank(values, lower.shape)
        return left[:, : decision.rank], decision

    def _columns(self, degree: int) -> int:
        return self._polynomial.n * monomial_count(self._polynomial.k + 1, degree)
