"""Shift and invert for k = 2 and any degree, without the D or Δ matrices.

A system has two square equations M₁ and M₂, with null vectors x₁ and x₂. One rectangular matrix
stands for both. A vector u holds the matrices δ^α·x₁x₂ᵀ with |α| ≤ d₁ + d₂ − 2, where
δ = λ − centre; symmetric ones are packed. Take coordinates (s, t) in which the linear form to
divide by is s. Dividing by it only moves the blocks that hold s. For the others write
Mᵢ = Pᵢ(t) + s·Qᵢ, and let Aᵢ + tCᵢ be the companion pencil of Pᵢ, with yᵢ = (xᵢ, txᵢ, t²xᵢ, …)
and gᵢ = (Qᵢxᵢ, 0). Then (Aᵢ + tCᵢ)yᵢ = −s·gᵢ, and t can be removed from the two:

    A₁·(y₁y₂ᵀ/s)·C₂ᵀ − C₁·(y₁y₂ᵀ/s)·A₂ᵀ = (C₁y₁)g₂ᵀ − g₁(C₂y₂)ᵀ.

The right side is linear in u, so this is a Sylvester equation of size d₁n₁ × d₂n₂ for the missing
blocks. For a linear system it is that of Meerbergen and Plestenjak (2015).
"""

from collections.abc import Sequence
from math import comb

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.numeric.linalg.sylvester import Sylvester
from rmeptk.numeric.pencils.determinants import cramer_columns
from rmeptk.numeric.pencils.indexing import monomial_count, product_table, sorted_tuples
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem.monomials import monomials_up_to

# Matrices of order dn that the two Sylvester solvers keep, and that a solve needs.
_SOLVER_MATRICES = 30


class MatrixFreePencils:
    """The pencils of a two-parameter problem, as `shift_invert.Pencils` describes them."""

    def __init__(
        self, polynomial: MatrixPolynomial, centre: Array, forms: Array, rng: np.random.Generator
    ) -> None:
        # Far from the origin, δ is measured in this unit, to keep the terms of M balanced.
        self._unit = max(1.0, float(np.abs(centre).max()))
        self._centre, self._layout = centre, _Layout(polynomial.blocks)
        local = [_substituted(each, centre, self._unit * np.eye(2)) for each in polynomial.blocks]
        self._columns = [cramer_columns(each) for each in local]
        self._divisions = [_Division(local, self._layout, form, rng) for form in forms]
        self.growth = float(np.max([each.sylvester.growth for each in self._divisions]))
        self.size = self._layout.blocks * len(self._layout.stored[0])
        order = max(each.degree * each.n for each in local)
        self.details = {"matrix_size": self.size, "sylvester_size": order}

    @staticmethod
    def entries(polynomial: MatrixPolynomial) -> int:
        """How many numbers these pencils hold."""
        return sum(
            (_SOLVER_MATRICES * d**2 + 2 * comb(d + 1, 2) ** 2 + 8 * comb(d + 2, 2)) * n**2
            for n, d in ((each.n, each.degree) for each in polynomial.blocks)
        )

    def divide(self, form: int, vector: Array) -> Array:
        return self._divisions[form](vector.reshape(self._layout.blocks, -1)).ravel() / self._unit

    def images(self, vector: Array) -> Array:
        layout, first, second = self._layout, self._columns[0], self._columns[-1]
        blocks = vector.reshape(layout.blocks, -1)
        outer = layout.matrix(blocks, layout.products)
        images = []
        for j in range(3):
            a, b = (j + 1) % 3, (j + 2) % 3
            product = first[a] @ outer @ second[b].T
            if layout.is_symmetric:
                minors = (product - product.T)[np.triu_indices(len(product), 1)]
            else:
                minors = (product - first[b] @ outer @ second[a].T).ravel()
            images.append(np.concatenate([blocks[layout.shifts[j]].ravel(), minors]))
        result = np.array(images)
        result[1:] = self._unit * result[1:] + self._centre[:, None] * result[0]
        return result


class _Layout:
    """Where u holds the entries of the blocks δ^α·x₁x₂ᵀ.

    Attributes
    ----------
    degree, blocks : int
        The highest |α|, and the number of blocks.
    stored : pair of ndarray
        The rows and columns of the entries that are kept of a block.
    products : ndarray
        The block of δ^α·δ^β, for |α| < d₁ and |β| < d₂.
    shifts : ndarray
        The blocks of 1, δ₁ and δ₂ times each δ^α below the highest degree.
    """

    def __init__(self, equations: Sequence[MatrixPolynomial]) -> None:
        first, second = equations[0], equations[-1]
        self.is_symmetric = len(equations) == 1
        self.degree = first.degree + second.degree - 2
        self.blocks = monomial_count(3, self.degree)
        self.products = product_table(3, first.degree - 1, second.degree - 1)
        self.shifts = product_table(3, 1, self.degree - 1) if self.degree else np.empty((3, 0), int)
        kept = np.ones((first.n, second.n), dtype=bool)
        if self.is_symmetric:
            self._places, kept = product_table(first.n, 1, 1), np.triu(kept)
        else:
            self._places = np.arange(kept.size).reshape(kept.shape)
        self.stored = np.nonzero(kept)

    def matrix(self, blocks: Array, table: Array) -> Array:
        """The matrix with the block ``blocks[table[i, j]]`` at (i, j)."""
        full = np.take(blocks, self._places, axis=1)
        matrix: Array = full[table].transpose(0, 2, 1, 3).reshape(len(table) * full.shape[1], -1)
        return matrix


class _Companion:
    """The matrices A and C of one equation in the coordinates (s, t), and those of Q in a row."""

    def __init__(self, equation: MatrixPolynomial) -> None:
        rows, n, d, stack = equation.rows, equation.n, equation.degree, equation.stack
        powers = _powers_of_t(d)
        self.degree, self.n, self.powers = d, n, powers[:d]
        self.Q = np.hstack(list(stack[product_table(3, 1, d - 1)[1]]))
        self.A, self.C = np.zeros((2, (d - 1) * n + rows, d * n), dtype=stack.dtype)
        self.A[:rows], self.C[:rows, -n:] = np.hstack(list(stack[powers[:d]])), stack[powers[d]]
        links = np.arange((d - 1) * n)
        self.A[rows + links, n + links], self.C[rows + links, links] = -1, 1


class _Division:
    """Division by one linear form of unit length."""

    def __init__(
        self,
        local: Sequence[MatrixPolynomial],
        layout: _Layout,
        form: Array,
        rng: np.random.Generator,
    ) -> None:
        rotation = np.array([form, [-form[1].conj(), form[0].conj()]])
        origin = np.zeros(2)
        self._layout = layout
        self._forward = _substitution(origin, rotation, layout.degree)
        self._backward = _substitution(origin, rotation.conj().T, layout.degree)
        self._sides = [_Companion(_substituted(each, origin, rotation.conj().T)) for each in local]
        self.sylvester = Sylvester([(each.A, each.C) for each in self._sides], rng)

    def __call__(self, blocks: Array) -> Array:
        layout, first, second = self._layout, self._sides[0], self._sides[-1]
        blocks = self._forward @ blocks
        side = np.zeros((len(first.A), len(second.A)), dtype=blocks.dtype)
        outer = layout.matrix(blocks, layout.products[:, second.powers])
        side[: len(first.Q)] = -first.Q @ outer @ second.C.T
        if layout.is_symmetric:
            side = side - side.T
        else:
            outer = layout.matrix(blocks, layout.products[first.powers])
            side[:, : len(second.Q)] += first.C @ outer @ second.Q.T
        solution = self.sylvester.solve(side).reshape(first.degree, first.n, second.degree, -1)
        divided = np.empty_like(blocks)
        divided[layout.shifts[1]] = blocks[: layout.shifts.shape[1]]
        for power, place in enumerate(_powers_of_t(layout.degree)):
            left = min(max(power // 2, power - second.degree + 1), first.degree - 1)
            divided[place] = solution[left, :, power - left][layout.stored]
        result: Array = self._backward @ divided
        return result


def _powers_of_t(degree: int) -> Array:
    """The numbers of 1, t, t², …: in the order of the monomials, each is the last of its degree."""
    return np.array([monomial_count(3, j) - 1 for j in range(degree + 1)])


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
