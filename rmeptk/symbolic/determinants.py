"""Operator determinants, their compressed forms, and maximal minors."""

from collections.abc import Sequence
from itertools import chain, combinations, product
from math import comb, factorial, prod
from typing import Any

import numpy as np
import sympy

from rmeptk.base.arrays import Array
from rmeptk.errors import InputError
from rmeptk.symbolic.compression import symmetric_columns, vandermonde_columns, vandermonde_rows
from rmeptk.symbolic.kronecker import add_columns, block_minors, delta_matrices, expansion_products
from rmeptk.symbolic.linearization import linearize
from rmeptk.symbolic.matrices import Matrix, from_ring, read_matrix, to_ring
from rmeptk.symbolic.polynomial import MatrixPolynomial, as_polynomial, pencil_matrices
from rmeptk.symbolic.sizes import require_size

# A product of two terms of polynomials costs about as much as this many products of numbers.
_TERM_COST = 10


def operator_determinant(blocks: Sequence[Sequence[Any]]) -> Matrix:
    """Σ sgn(σ) V₁,σ₁ ⊗ … ⊗ Vₖ,σₖ, for k lists of k matrices; those in one list share a shape.

    Parameters
    ----------
    blocks : list of lists of matrices
        The Vᵢⱼ.

    Returns
    -------
    sympy.ImmutableMatrix

    Raises
    ------
    InputError
        If the blocks are not k × k, or the shapes in one list differ.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> operator_determinant([[[[1, 2]], [[0, 1]]], [[[3]], [[5]]]])
    Matrix([[5, 7]])
    """
    if not (
        isinstance(blocks, list | tuple)
        and blocks
        and all(isinstance(row, list | tuple) and len(row) == len(blocks) for row in blocks)
    ):
        raise InputError("an operator determinant needs k lists of k matrices")
    rows = [
        [read_matrix(block, f"block ({i}, {j})") for j, block in enumerate(row, 1)]
        for i, row in enumerate(blocks, 1)
    ]
    for i, row in enumerate(rows, 1):
        if len(shapes := {block.shape for block in row}) > 1:
            raise InputError(f"the shapes in block row {i} differ: {sorted(shapes)}")
    height, width = prod(row[0].rows for row in rows), prod(row[0].cols for row in rows)
    domain, arrays = _over_ring("the operator determinant", rows, height, width)
    return from_ring(domain, block_minors(arrays)[tuple(range(len(rows)))])


def operator_determinants(*equations: Any) -> Any:
    """Δ₀, …, Δₖ of a linear system, with Δᵢz = λᵢΔ₀z at each eigenvalue (sections 1, 3.1, 6).

    Give k square pencils, one RMEP, or a mixture. A pencil with n columns and n + c − 1 rows puts
    c conditions on λ, so it fills c block rows of the determinants and gives c factors x of z.

    Parameters
    ----------
    *equations : RMEP, MatrixPolynomial, mapping or list
        Each as `MatrixPolynomial` takes it.

    Returns
    -------
    sympy.Tuple of k + 1 matrices

    Raises
    ------
    InputError
        If an equation is not linear, or the conditions do not add up to k.
    TooLargeError
        If the result is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> operator_determinants([[[-6]], [[2]]])
    (Matrix([[2]]), Matrix([[6]]))
    """
    rows = _block_rows(_read_system(equations))
    height, width = prod(row[0].rows for row in rows), prod(row[0].cols for row in rows)
    domain, arrays = _over_ring("the operator determinants", rows, height, width)
    return sympy.Tuple(*(from_ring(domain, delta) for delta in delta_matrices(arrays)))


def compressed_matrices(*equations: Any) -> Any:
    """D₀, …, Dₖ, where Dᵢ = L·Δ̃ᵢ·T and Dᵢw = λᵢD₀w at each eigenvalue.

    For one linear RMEP, the rows are the k-subsets of its rows and the columns are the sorted
    multi-indices, both in lexicographic order (section 3.1). For a mixed system, L and T are the
    Kronecker products of those of its equations (sections 6 and 7). One RMEP of higher degree is
    linearized, and gets the L̃ and T̃ of `vandermonde_compression` (section 5.3).

    Parameters
    ----------
    *equations : RMEP, MatrixPolynomial, mapping or list
        Each as `MatrixPolynomial` takes it.

    Returns
    -------
    sympy.Tuple of k + 1 matrices

    Raises
    ------
    InputError
        If one of several equations is not linear, or the conditions do not add up to k.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> D0, D1, D2 = compressed_matrices([[[-2], [-3]], [[1], [0]], [[0], [1]]])
    >>> D1[0] / D0[0], D2[0] / D0[0]
    (2, 3)
    """
    what = "the compressed matrices"
    pencils = [as_polynomial(equation) for equation in equations]
    if len(pencils) == 1 and pencils[0].degree > 1:
        n, k, d = pencils[0].n, pencils[0].k, pencils[0].degree
        _require_count(pencils)
        width = comb(k * d, k) * comb(n + k - 1, k)
        require_size(what, entries=(k + 1) * width**2)
        require_size(what, products=k * (k + 1) * width * (n * comb(k + d - 1, k)) ** k)
        wanted = vandermonde_rows(n, k, d)
        domain, arrays = _over_ring(what, _block_rows([linearize(pencils[0])]), len(wanted), width)
        columns = vandermonde_columns(n, k, d)
    else:
        _read_system(pencils)
        sizes = [comb(pencil.rows, _count(pencil)) for pencil in pencils]
        domain, arrays = _over_ring(what, _block_rows(pencils), prod(sizes), prod(sizes))
        subsets = (combinations(range(pencil.rows), _count(pencil)) for pencil in pencils)
        wanted = [tuple(chain(*parts)) for parts in product(*subsets)]
        columns = [0]
        for pencil, size in zip(pencils, sizes, strict=True):
            inner = symmetric_columns(pencil.n, _count(pencil))
            columns = [outer * size + q for outer in columns for q in inner]
    deltas = delta_matrices(arrays, wanted)
    return sympy.Tuple(*(from_ring(domain, add_columns(delta, columns)) for delta in deltas))


def maximal_minors(problem: Any) -> Matrix:
    """The n × n minors of M(λ), whose common zeros are the eigenvalues.

    They form a column, with the sets of rows in lexicographic order.

    Parameters
    ----------
    problem : RMEP, MatrixPolynomial, mapping or list
        As `MatrixPolynomial` takes it.

    Returns
    -------
    sympy.ImmutableMatrix

    Raises
    ------
    InputError
        If M has fewer rows than columns.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> maximal_minors([[[0, 1], [1, 0]], [[1, 0], [0, 1]]])
    Matrix([[lambda1**2 - 1]])
    """
    polynomial = as_polynomial(problem)
    rows, n = polynomial.shape
    if rows < n:
        raise InputError(f"a matrix with {rows} rows has no minors of order {n}")
    domain, (array,) = to_ring([polynomial.matrix])
    longest = max(_terms(entry) for entry in array.flat)

    def terms(order: int) -> int:
        return min(factorial(order) * int(longest**order), _monomials(domain, [array], order))

    work = sum(comb(rows, order) * order * terms(order - 1) for order in range(1, n + 1))
    require_size("the minors", products=_TERM_COST * work * longest, terms=comb(rows, n) * terms(n))
    minors = block_minors([list(column.reshape(-1, 1, 1)) for column in array.T])
    return from_ring(domain, np.concatenate(list(minors.values())))


def _count(pencil: MatrixPolynomial) -> int:
    """How many conditions on λ a drop in rank is."""
    return pencil.rows - pencil.n + 1


def _require_count(pencils: Sequence[MatrixPolynomial]) -> None:
    counts, k = [_count(pencil) for pencil in pencils], pencils[0].k
    if min(counts) < 1 or sum(counts) != k:
        raise InputError(
            f"with {k} parameters, rows − columns + 1 must be positive for each equation and add "
            f"up to {k}, but it is {', '.join(map(str, counts))}"
        )


def _read_system(equations: Sequence[Any]) -> list[MatrixPolynomial]:
    pencils = [as_polynomial(equation) for equation in equations]
    if not pencils:
        raise InputError("a system needs at least one equation")
    for number, pencil in enumerate(pencils, 1):
        if pencil.degree > 1:
            raise InputError(f"equation {number} has degree {pencil.degree}; linearize it first")
        if pencil.k != pencils[0].k:
            raise InputError(
                f"equation {number} has {pencil.k} parameters, but equation 1 has {pencils[0].k}"
            )
    _require_count(pencils)
    return pencils


def _block_rows(pencils: Sequence[MatrixPolynomial]) -> list[list[Matrix]]:
    return [row for pencil in pencils for row in [pencil_matrices(pencil)] * _count(pencil)]


def _over_ring(
    what: str, rows: Sequence[Sequence[Matrix]], height: int, width: int
) -> tuple[Any, list[list[Array]]]:
    """The blocks as arrays over one domain, if results of that shape are within the limits."""
    k, columns = len(rows), len(rows[0])
    shapes = [row[0].shape for row in rows]
    entries = comb(columns, k) * height * width
    require_size(what, entries=entries, products=expansion_products(shapes, columns, height))
    domain, flat = to_ring([block for row in rows for block in row])
    arrays = [flat[i * columns : (i + 1) * columns] for i in range(k)]
    if not domain.is_Numerical:
        heaviest = prod(max(sum(map(_terms, block.flat)) for block in row) for row in arrays)
        terms = comb(columns, k) * factorial(k) * heaviest * height // prod(r for r, _ in shapes)
        require_size(what, terms=min(terms, entries * _monomials(domain, flat, k)))
    return domain, arrays


def _terms(element: Any) -> int:
    return len(element) if isinstance(element, dict) else int(bool(element))


def _monomials(domain: Any, arrays: Sequence[Array], factors: int) -> int:
    """The most terms in a sum of products of that many entries."""
    if not domain.is_PolynomialRing:
        return factorial(factors)
    degrees = (sum(key) for array in arrays for entry in array.flat for key in entry)
    return comb(factors * max(degrees, default=0) + domain.ngens, domain.ngens)
