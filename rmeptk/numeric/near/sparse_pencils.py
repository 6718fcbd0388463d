"""Shift and invert on the sparse D matrices, for any k and degree, or a linear system's Δ.

The unknowns and the three kinds of equations are those of `pencils.vandermonde`. For a
linear form ℓ = Σ cⱼ(λⱼ − centreⱼ), the vector v = u/ℓ satisfies the relations and
Σ cⱼ(Dⱼ − centreⱼ·D₀)v = D₀u, where the Dⱼ hold the shifts and the determinants. This system has
full column rank exactly when the hyperplane ℓ = 0 holds no eigenvalue, finite or infinite.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import scipy.linalg
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from rmeptk.base.arrays import Array, batches
from rmeptk.base.limits import format_count, require_memory
from rmeptk.base.progress import check_time
from rmeptk.counts import compression_size
from rmeptk.errors import TooLargeError
from rmeptk.numeric.linalg.factorization import LU
from rmeptk.numeric.linalg.timing import require_time
from rmeptk.numeric.near.sizes import pencil_order
from rmeptk.numeric.pencils.determinants import (
    compressed_determinants,
    cramer_columns,
    determinant_entries,
    signed_minors,
)
from rmeptk.numeric.pencils.indexing import monomial_count, product_table, row_sets
from rmeptk.numeric.pencils.operators import MAX_COUPLED_PARAMETERS, operator_determinants
from rmeptk.numeric.pencils.vandermonde import relation_matrix, shift_table
from rmeptk.numeric.polynomial import MatrixPolynomial

# With more of its entries filled than this, a matrix is handled faster as a dense one.
_DENSE = 0.25
_INDEX_BYTES = 4
# The weight of the identity in the augmented system of a sparse least-squares problem.
_AUGMENTED = 1e-3


class SparsePencils:
    """The matrices D₀, …, Dₖ, as `shift_invert.Pencils` describes them."""

    def __init__(
        self, polynomial: MatrixPolynomial, centre: Array, forms: Array, rng: np.random.Generator
    ) -> None:
        self._matrices = _pencils(polynomial, centre.itemsize)
        self.size = int(self._matrices[0].shape[1])
        self.details = {"matrix_size": self.size, "nonzeros": int(self._matrices[0].nnz)}
        self._solvers, growths = [], []
        for form in forms:
            weights = np.array([-form @ centre, *form])
            shifted = sum(w * matrix for w, matrix in zip(weights, self._matrices, strict=True))
            relations = (
                [_relations(polynomial, int(np.abs(form).argmax()))]
                if polynomial.degree > 1
                else []
            )
            system = sparse.vstack([shifted, *relations]).tocsr()
            self._solvers.append(_solver(system, polynomial))
            probe = rng.standard_normal(system.shape[0]).astype(weights.dtype)
            growths.append(np.linalg.norm(self._solvers[-1](probe)) / np.linalg.norm(probe))
        self.growth = float(np.max(growths))

    @staticmethod
    def entries(polynomial: MatrixPolynomial) -> int:
        """The fewest numbers that these pencils hold; their sparsity decides the rest."""
        return 4 * (polynomial.k + 1) * pencil_order(polynomial)

    def divide(self, form: int, vector: Array) -> Array:
        return self._solvers[form](self._matrices[0] @ vector)

    def images(self, vector: Array) -> Array:
        return np.array([matrix @ vector for matrix in self._matrices])


def sparse_determinants(polynomial: MatrixPolynomial) -> list[Any]:
    """The matrices of `compressed_determinants`, at a cost that follows their nonzero entries."""
    columns = [sparse.csr_array(column) for column in cramer_columns(polynomial)]
    return signed_minors(columns, sparse.csr_array(np.ones((1, 1))), partial(_expand, polynomial))


def _expand(polynomial: MatrixPolynomial, minors: Any, column: Any, level: int) -> Any:
    """Laplace expansion along a new last column, for all sets of `level` rows."""
    n, k, d = polynomial.n, polynomial.k, polynomial.degree
    sets, smaller = row_sets(polynomial.rows, level)
    in_parameters = product_table(k + 1, d - 1, (level - 1) * (d - 1))
    in_vector = product_table(n, 1, level - 1)
    width = monomial_count(n, level)
    columns = width * monomial_count(k + 1, level * (d - 1))
    products = int(np.sum(np.diff(column.indptr)[sets] * np.diff(minors.indptr)[smaller]))
    stored = (k + 2) * min(products, len(sets) * columns)
    _require_room(polynomial, stored * (column.dtype.itemsize + _INDEX_BYTES))
    blocks = []
    for part in batches(len(sets), products // len(sets)):
        check_time("building the D matrices")
        left, right = column[sets[part].ravel()].tocoo(), minors[smaller[part].ravel()]
        # Row i of `paired` is the minor that entry i of `left` multiplies.
        paired = right[left.row].tocoo()
        row, place = np.divmod(left.row[paired.row], level)
        term, entry = np.divmod(left.col[paired.row], n)
        terms, entries = np.divmod(paired.col, in_vector.shape[1])
        values = left.data[paired.row] * paired.data * (1 - 2 * ((level - 1 - place) % 2))
        target = in_parameters[term, terms] * width + in_vector[entry, entries]
        blocks.append(sparse.csr_array((values, (row, target)), (part.stop - part.start, columns)))
    return sparse.vstack(blocks).tocsr()


def _pencils(polynomial: MatrixPolynomial, itemsize: int) -> list[Any]:
    """The shifts above the determinants, each relative to the rows of M that it comes from."""
    n, k, d = polynomial.n, polynomial.k, polynomial.degree
    if len(polynomial.blocks) > 1:
        return _system_pencils(polynomial, itemsize)
    if polynomial.stack.any(axis=0).mean() > _DENSE:
        _require_room(polynomial, 2 * itemsize * determinant_entries(polynomial.rows, n, k, d))
        dense = compressed_determinants(polynomial)
        determinants = [sparse.csr_array(dense.pop(0)) for _ in range(k + 1)]
    else:
        determinants = sparse_determinants(polynomial)
    # Relative to its own length, a determinant that cancels would turn into rounding noise.
    by_row = np.linalg.norm(polynomial.stack, axis=(0, 2)) / np.sqrt(k + 1)
    lengths = by_row[row_sets(polynomial.rows, k)[0]].prod(axis=1)
    for matrix in determinants:
        matrix.data /= np.repeat(np.where(lengths, lengths, 1), np.diff(matrix.indptr))
    if d == 1:
        return determinants
    identity = sparse.eye_array(compression_size(n, k, d), format="csr")
    pairs = zip(shift_table(polynomial), determinants, strict=True)
    return [sparse.vstack([identity[shift], matrix]).tocsr() for shift, matrix in pairs]


def _system_pencils(polynomial: MatrixPolynomial, itemsize: int) -> list[Any]:
    """The operator determinants of a linear system, from rows of length about 1."""
    k = polynomial.k
    if k > MAX_COUPLED_PARAMETERS:
        raise TooLargeError(f"The system has {k} parameters; the limit is {MAX_COUPLED_PARAMETERS}")

    def kronecker_sum(terms: Sequence[tuple[int, Any, Any]]) -> Any:
        check_time("building the operator determinants")
        factors = [(sign, sparse.csr_array(X), sparse.csr_array(Y)) for sign, X, Y in terms]
        order = factors[0][1].shape[0] * factors[0][2].shape[0]
        entries = min(sum(X.nnz * Y.nnz for _, X, Y in factors), order**2)
        _require_room(polynomial, (k + 5) * entries * (itemsize + _INDEX_BYTES))
        return sum(sign * sparse.kron(X, Y, format="csr") for sign, X, Y in factors)

    pencils = []
    for block in polynomial.blocks:
        entries = determinant_entries(block.rows, block.n, block.rows - block.n + 1, 1)
        _require_room(polynomial, itemsize * entries)
        lengths = np.linalg.norm(block.stack, axis=(0, 2))[:, None] / np.sqrt(k + 1)
        pencils.append(block.full_stack() / np.where(lengths, lengths, 1))
    return [sparse.csr_array(each) for each in operator_determinants(pencils, kronecker_sum)]


def _relations(polynomial: MatrixPolynomial, without: int) -> Any:
    """The relations whose multiplier lacks one parameter. With the shifts they imply the rest."""
    n, k, d, stack = polynomial.n, polynomial.k, polynomial.degree, polynomial.stack
    multipliers = monomial_count(k, k * (d - 1) - d) * monomial_count(n, k - 1)
    _require_room(polynomial, 4 * multipliers * int(np.count_nonzero(stack)) * stack.itemsize)
    lengths = np.linalg.norm(stack, axis=(0, 2))[:, None]
    unit_rows = MatrixPolynomial(polynomial.exponents, stack / np.where(lengths, lengths, 1))
    return relation_matrix(unit_rows, without)


def _solver(matrix: Any, polynomial: MatrixPolynomial) -> Callable[[Array], Array]:
    """A least-squares solver, for right sides whose zeros at the end are left off.

    The matrix is square unless the relations depend on each other, which needs k(d − 1) ≥ 2d.
    """
    rows, columns = matrix.shape
    itemsize, copies = matrix.dtype.itemsize, polynomial.k + 2
    square = matrix
    if rows > columns:
        identity = _AUGMENTED * sparse.eye_array(rows)
        square = sparse.block_array([[identity, matrix], [matrix.conj().T, None]], format="csr")
    fill = rows * columns if matrix.nnz > _DENSE * rows * columns else _envelope(square)
    # A dense factorization takes as long as an eigenproblem of a third of its order.
    like = int((columns * min(fill, rows * columns) ** 2 / (rows * columns)) ** (1 / 3) / 3)
    require_time(like, itemsize < 16, "Factorizing the D matrices")

    def padded(side: Array, length: int) -> Array:
        return np.pad(side, (0, length - len(side)))

    if fill < _DENSE * rows * columns:
        _require_room(polynomial, copies * fill * (itemsize + _INDEX_BYTES))
        try:
            factors = splu(square.tocsc())
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None
        return lambda side: factors.solve(padded(side, square.shape[0]))[-columns:]
    _require_room(polynomial, (1 + (rows > columns)) * copies * rows * columns * itemsize)
    if rows == columns:
        factored = LU(matrix.toarray(order="F"))
        return lambda side: factored.solve(padded(side, rows))
    unitary, triangle = scipy.linalg.qr(matrix.toarray(), mode="economic", check_finite=False)
    return lambda side: scipy.linalg.solve_triangular(
        triangle, (side.conj() @ unitary[: len(side)]).conj(), check_finite=False
    )


def _envelope(matrix: Any) -> int:
    """An estimate of the entries in the LU factors: those of a band ordering."""
    size = matrix.shape[0]
    pattern = matrix.astype(bool)
    graph = sparse.block_array([[None, pattern], [pattern.T, None]], format="csr")
    order = reverse_cuthill_mckee(graph, symmetric_mode=True)
    banded = pattern[order[order < size]][:, order[order >= size] - size].tocoo()
    total = size
    for along, across in ((banded.row, banded.col), (banded.col, banded.row)):
        reach = np.zeros(size, dtype=np.int64)
        np.maximum.at(reach, along, along - across)
        total += int(reach.sum())
    return int(total)


def _require_room(polynomial: MatrixPolynomial, size: int) -> None:
    order = pencil_order(polynomial)
    advice = 'Method "homotopy" of solve needs far less.' if len(polynomial.blocks) == 1 else ""
    if polynomial.k == 2:
        advice = 'Method "sylvester" of solve_near never forms them.'
    require_memory(size, f"Shift and invert on D matrices of order {format_count(order)}", advice)
