"""Shift and invert for k = 2 and any degree, without the D matrices.

A vector u stands for the symmetric matrices δ^α·xxᵀ with |α| ≤ 2d − 2, where δ = λ − centre.
Take coordinates (s, t) in which the linear form to divide by is s. Dividing by it only moves
the blocks that hold s. For the others write M = M₀(t) + s·M₁, and let A + tC be the companion
pencil of M₀, with y = (x, tx, …, tᵈ⁻¹x) and g = (M₁x, 0). Then (A + tC)y = −s·g, and the
exterior product with Cy removes t:

    A·(yyᵀ/s)·Cᵀ − C·(yyᵀ/s)·Aᵀ = (Cy)gᵀ − g(Cy)ᵀ.

The right side is linear in u, so this is a Sylvester equation of order dn for the missing blocks.
"""

from math import comb

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.monomials import monomials_up_to
from rmeptk.numeric.linalg.sylvester import SkewSylvester
from rmeptk.numeric.pencils.determinants import cramer_columns
from rmeptk.numeric.pencils.indexing import monomial_count, product_table, sorted_tuples
from rmeptk.numeric.polynomial import MatrixPolynomial

# Matrices of order dn that the two Sylvester solvers keep, and that a solve needs.
_SOLVER_MATRICES = 30


class MatrixFreePencils:
    """The pencils of a two-parameter problem, as `shift_invert.Pencils` describes them."""

    def __init__(
        self, polynomial: MatrixPolynomial, centre: Array, forms: Array, rng: np.random.Generator
    ) -> None:
        n, d = polynomial.n, polynomial.degree
        # Far from the origin, δ is measured in this unit, to keep the terms of M balanced.
        self._unit = max(1.0, float(np.abs(centre).max()))
        self._centre, self._degree, self._n = centre, d, n
        local = _substituted(polynomial, centre, self._unit * np.eye(2))
        self._columns = cramer_columns(local)
        self._divisions = [_Division(local, form, rng) for form in forms]
        self.growth = float(np.max([each.sylvester.growth for each in self._divisions]))
        self.size = monomial_count(3, 2 * d - 2) * monomial_count(n, 2)
        self.details = {"matrix_size": self.size, "sylvester_size": d * n}

    @staticmethod
    def entries(polynomial: MatrixPolynomial) -> int:
        """How many numbers these pencils hold."""
        n, d = polynomial.n, polynomial.degree
        return (_SOLVER_MATRICES * d**2 + 2 * comb(d + 1, 2) ** 2 + 8 * comb(d + 2, 2)) * n**2

    def divide(self, form: int, vector: Array) -> Array:
        blocks = vector.reshape(monomial_count(3, 2 * self._degree - 2), -1)
        return self._divisions[form](blocks).ravel() / self._unit

    def images(self, vector: Array) -> Array:
        d = self._degree
        blocks = vector.reshape(monomial_count(3, 2 * d - 2), -1)
        outer = _block_matrix(blocks, product_table(3, d - 1, d - 1), self._n)
        upper = np.triu_indices(self._n + 1, 1)
        images = []
        for j in range(3):
            product = self._columns[(j + 1) % 3] @ outer @ self._columns[(j + 2) % 3].T
            shifted = blocks[product_table(3, 1, 2 * d - 3)[j]] if d > 1 else blocks[:0]
            images.append(np.concatenate([shifted.ravel(), (product - product.T)[upper]]))
        result = np.array(images)
        result[1:] = self._unit * result[1:] + self._centre[:, None] * result[0]
        return result


class _Division:
    """Division by one linear form of unit length."""

    def __init__(self, local: MatrixPolynomial, form: Array, rng: np.random.Generator) -> None:
        n, d = local.n, local.degree
        rotation = np.array([form, [-form[1].conj(), form[0].conj()]])
        origin = np.zeros(2)
        self._forward = _substitution(origin, rotation, 2 * d - 2)
        self._backward = _substitution(origin, rotation.conj().T, 2 * d - 2)
        stack = _substituted(local, origin, rotation.conj().T).stack
        # In the order of the monomials, tʲ is the last one of degree j.
        powers = np.array([monomial_count(3, j) - 1 for j in range(max(d + 1, 2 * d - 1))])
        self._pure = powers[: 2 * d - 1]
        self._times_s = product_table(3, 1, 2 * d - 3)[1] if d > 1 else powers[:0]
        self._table = product_table(3, d - 1, d - 1)[:, powers[:d]]
        self._quotient = np.hstack(stack[product_table(3, 1, d - 1)[1]])
        A, self._C = np.zeros((2, d * n + 1, d * n), dtype=stack.dtype)
        A[: n + 1], self._C[: n + 1, -n:] = np.hstack(stack[powers[:d]]), stack[powers[d]]
        links = np.arange((d - 1) * n)
        A[n + 1 + links, n + links], self._C[n + 1 + links, links] = -1, 1
        self.sylvester = SkewSylvester(A, self._C, rng)
        self._n, self._upper = n, np.triu_indices(n)

    def __call__(self, blocks: Array) -> Array:
        n, d = self._n, self._table.shape[1]
        blocks = self._forward @ blocks
        side = np.zeros((d * n + 1, d * n + 1), dtype=blocks.dtype)
        side[: n + 1] = self._quotient @ _block_matrix(blocks, self._table, n) @ self._C.T
        solution = self.sylvester.solve(side.T - side).reshape(d, n, d, n)
        divided = np.empty_like(blocks)
        divided[self._times_s] = blocks[: len(self._times_s)]
        for power, place in enumerate(self._pure):
            divided[place] = solution[power // 2, :, (power + 1) // 2][self._upper]
        result: Array = self._backward @ divided
        return result


def _block_matrix(blocks: Array, table: Array, n: int) -> Array:
    """The matrix with the symmetric block ``blocks[table[i, j]]`` at (i, j)."""
    full = np.take(blocks, product_table(n, 1, 1), axis=1)
    matrix: Array = full[table].transpose(0, 2, 1, 3).reshape(len(table) * n, -1)
    return matrix


def _substituted(polynomial: MatrixPolynomial, offset: Array, matrix: Array) -> MatrixPolynomial:
    """M(offset + matrix·δ) as a polynomial in δ, with rows of length about 1."""
    change = _substitution(offset, matrix, polynomial.degree)
    stack = np.tensordot(change.T, polynomial.full_stack(), axes=1)
    stack /= np.linalg.norm(stack) / np.sqrt(polynomial.rows * len(stack))
    return MatrixPolynomial(np.array(monomials_up_to(2, polynomial.degree)), stack)


def _substitution(offset: Array, matrix: Array, degree: int) -> Array:
    """Row α holds (offset + matrix·δ)^α in the monomials of δ, for |α| up to `degree`."""
    forms = np.vstack([[1, 0, 0], np.column_stack([offset, matrix])])
    factors = sorted_tuples(3, degree)
    products = np.ones((len(factors), 1), dtype=forms.dtype)
    for level in range(degree):
        grown = np.zeros((len(factors), monomial_count(3, level + 1)), dtype=forms.dtype)
        for variable, places in enumerate(product_table(3, 1, level)):
            grown[:, places] += forms[factors[:, level], variable, None] * products
        products = grown
    return products
