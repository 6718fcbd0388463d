"""The RMEPs whose eigenvalues include the stationary points of a model's cost.

Every model here minimizes ‖e‖² subject to r(θ) = C(θ)e, with r and C affine in θ ∈ Rᵏ. The cost
is rᵀG⁻¹r with G = CCᵀ. With f = −G⁻¹r, and a subscript i for ∂/∂θᵢ, a stationary point has

    r + Gf = 0,    rᵢ + Gᵢf + Gfᵢ = 0,    rᵢᵀf + rᵀfᵢ = 0,    i = 1, ..., k,

which is M(θ)x = 0 for x = (1, f, f₁, ..., f_k). See docs/theory/formulations.md.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import comb
from typing import Any, TypeAlias

import numpy as np

from rmeptk.base.arguments import flag, whole_number
from rmeptk.errors import InputError
from rmeptk.models.assembly import Polynomial, as_problem
from rmeptk.models.series import as_series
from rmeptk.problem import RMEP
from rmeptk.problem.entries import exact_matrix, require_entries
from rmeptk.problem.monomials import monomials_up_to

#: A sparse matrix, by (row, column).
Sparse: TypeAlias = Mapping[tuple[int, int], Fraction | int]


def arma_problem(y: Any, p: int, q: int) -> RMEP:
    """The paper's RMEP for the model Σ α_i y_{k−i} = Σ γ_j e_{k−j}, with α₀ = γ₀ = 1 (section 6).

    Parameters
    ----------
    y : (N,) array_like
        The series, taken exactly.
    p, q : int
        The orders. One of them may be 0.

    Returns
    -------
    RMEP
        In α₁, ..., α_p, γ₁, ..., γ_q, with (p + q + 1)(N − p) + 1 columns.

    Raises
    ------
    InputError
        If the series has a gap, is constant or has at most p values, or both orders are 0.
    TooLargeError
        If the problem would have too many entries.

    See Also
    --------
    rmeptk.fit_arma : The real stationary points, for far longer series.

    Examples
    --------
    >>> arma_problem([3, 1, -4, 1, 5], 1, 1)
    RMEP(14 × 13, 2 parameters, degree 2, real)
    """
    p, q = whole_number(p, "p"), whole_number(q, "q")
    if not p + q:
        raise InputError("ARMA(0,0) has no parameters: p or q must be at least 1")
    series = as_series(y, p + 1, f"ARMA({p},{q})")
    m = len(series) - p
    _require_size(m, p + q, 1 + p + q + comb(q + 1, 2))
    moving = _shifts(m, q)
    nothing: Sparse = {}
    left = [*_shifts(m, p), *[nothing] * q]
    return _optimality_problem(series.exact, left, [moving[0], *[nothing] * p, *moving[1:]], m)


def lti_problem(y: Any, order: int, *, compact: bool = False) -> RMEP:
    """The paper's RMEP for the nearest ŷ with ŷ_{k+p} + α₁ŷ_{k+p−1} + … + α_pŷ_k = 0 (section 7).

    Parameters
    ----------
    y : (N,) array_like
        The series, taken exactly.
    order : int
        The order p.
    compact : bool
        Give the (N − p) × (N − 2p + 1) cubic problem [T y, T Tᵀ T̃ᵀ] of Lagauw, Vanpoucke and
        De Moor (2024) instead. It has no eigenvalues that owe to a singular TTᵀ alone, but it
        also lacks the stationary points whose ŷ has an order below p.

    Returns
    -------
    RMEP
        In α₁, ..., α_p, with (p + 1)(N − p) + 1 columns unless it is compact.

    Raises
    ------
    InputError
        If the series has a gap, is constant, or has at most p values; 2p if `compact`.
    TooLargeError
        If the problem would have too many entries.

    See Also
    --------
    rmeptk.fit_lti : The real stationary points, for far longer series.

    Examples
    --------
    >>> lti_problem([3, 1, -4, 1, 5, 9], 2)
    RMEP(14 × 13, 2 parameters, degree 2, real)
    >>> lti_problem([3, 1, -4, 1, 5, 9], 2, compact=True)
    RMEP(4 × 3, 2 parameters, degree 3, real)
    """
    p, compact = whole_number(order, "the order", 1), flag(compact, "compact")
    series = as_series(y, 2 * p + 1 if compact else p + 1, f"LTI({p})")
    m = len(series) - p
    if compact:
        require_entries(comb(p + 3, 3) * m * (m - p + 1), "the problem")
        return _compact_problem(series.exact, p)
    _require_size(m, p, comb(p + 2, 2))
    return _optimality_problem(series.exact, _shifts(m, p), _shifts(m, p), m)


def linear_model_problem(y: Any, A: Sequence[Any], C: Sequence[Any]) -> RMEP:
    """The RMEP for the least ‖e‖ with (A₀ + Σ α_i A_i)y = (C₀ + Σ γ_j C_j)e (section 8).

    Parameters
    ----------
    y : (N,) array_like
        The series, taken exactly.
    A : sequence of (m, N) array_like
        A₀, ..., A_p, real.
    C : sequence of (m, L) array_like
        C₀, ..., C_q, real, with L ≥ m. The cost is defined where their combination has rank m.

    Returns
    -------
    RMEP
        In α₁, ..., α_p, γ₁, ..., γ_q, with (p + q + 1)m + 1 columns.

    Raises
    ------
    InputError
        If the series has a gap or is constant, the shapes do not agree, a matrix is complex, or
        there is no parameter.
    TooLargeError
        If the problem would have too many entries.

    See Also
    --------
    arma_problem : The case of band matrices with constant diagonals.

    Examples
    --------
    >>> late, early = np.eye(3, 4, 1), np.eye(3, 4)
    >>> y = [3, 1, -4, 1]
    >>> linear_model_problem(y, [late, early], [late, early]) == arma_problem(y, 1, 1)
    True
    """
    series = as_series(y, 2, "a linear model")
    (m, columns), left = _real_matrices(A, "A")
    (rows, errors), right = _real_matrices(C, "C")
    p, q = len(left) - 1, len(right) - 1
    if columns != len(series):
        raise InputError(f"A has {columns} columns, but the series has {len(series)} values")
    if rows != m:
        raise InputError(f"A has {m} rows, but C has {rows}")
    if errors < m:
        raise InputError(f"C is {m} × {errors}, but needs at least as many columns as rows")
    if not p + q:
        raise InputError("the model has no parameters: give at least two matrices in A or in C")
    _require_size(m, p + q, 1 + p + q + comb(q + 1, 2))
    nothing: Sparse = {}
    return _optimality_problem(
        series.exact, [*left, *[nothing] * q], [right[0], *[nothing] * p, *right[1:]], m
    )


def _optimality_problem(
    y: Sequence[Fraction], left: Sequence[Sparse], right: Sequence[Sparse], m: int
) -> RMEP:
    """The problem of A(θ)y = C(θ)e, from the k + 1 coefficients of A and of C, with m rows."""
    k = len(left) - 1
    r = _product(_affine(left), _column(y, k))
    gram = _product(_affine(right), _transposed(_affine(right)))
    matrix: Polynomial = {}
    _place(matrix, r, 0, 0)
    _place(matrix, gram, 0, 1)
    for i in range(k):
        block, last = (i + 1) * m, (k + 1) * m + i
        _place(matrix, _derivative(r, i), block, 0)
        _place(matrix, _derivative(gram, i), block, 1)
        _place(matrix, gram, block, 1 + block)
        _place(matrix, _transposed(_derivative(r, i)), last, 1)
        _place(matrix, _transposed(r), last, 1 + block)
    return as_problem(matrix, ((k + 1) * m + k, (k + 1) * m + 1))


def _compact_problem(y: Sequence[Fraction], p: int) -> RMEP:
    m = len(y) - p
    band, short = _affine(_shifts(m, p)), _affine(_shifts(m - p, p))
    matrix = _product(band, _column(y, p))
    _place(matrix, _product(_product(band, _transposed(band)), _transposed(short)), 0, 1)
    return as_problem(matrix, (m, m - p + 1))


def _shifts(rows: int, order: int) -> list[Sparse]:
    """The coefficients of the band matrix whose rows are (θ_order, ..., θ₁, 1)."""
    return [{(row, row + order - lag): 1 for row in range(rows)} for lag in range(order + 1)]


def _affine(matrices: Sequence[Sparse]) -> Polynomial:
    terms = zip(monomials_up_to(len(matrices) - 1, 1), matrices, strict=True)
    return {(term, i, j): value for term, matrix in terms for (i, j), value in matrix.items()}


def _column(y: Sequence[Fraction], k: int) -> Polynomial:
    return {((0,) * k, i, 0): value for i, value in enumerate(y)}


def _transposed(matrix: Polynomial) -> Polynomial:
    return {(term, j, i): value for (term, i, j), value in matrix.items()}


def _derivative(matrix: Polynomial, axis: int) -> Polynomial:
    return {
        ((*term[:axis], term[axis] - 1, *term[axis + 1 :]), i, j): term[axis] * value
        for (term, i, j), value in matrix.items()
        if term[axis]
    }


def _product(first: Polynomial, second: Polynomial) -> Polynomial:
    rows = defaultdict(list)
    for (term, i, j), value in second.items():
        rows[i].append((term, j, value))
    result: Polynomial = {}
    for (term, i, inner), value in first.items():
        for other, j, factor in rows[inner]:
            key = tuple(map(sum, zip(term, other, strict=True))), i, j
            result[key] = result.get(key, 0) + value * factor
    return result


def _place(matrix: Polynomial, block: Polynomial, top: int, left: int) -> None:
    matrix.update({(term, top + i, left + j): value for (term, i, j), value in block.items()})


def _require_size(m: int, k: int, terms: int) -> None:
    require_entries(terms * ((k + 1) * m + k) * ((k + 1) * m + 1), "the problem")


def _real_matrices(given: Any, letter: str) -> tuple[tuple[int, ...], list[Sparse]]:
    """The common shape of a sequence of real matrices, and their entries."""
    is_stack = isinstance(given, np.ndarray) and given.ndim == 3
    if not (is_stack or isinstance(given, list | tuple)) or not len(given):
        raise InputError(f"{letter} must be a list of matrices, [{letter}0, {letter}1, ...]")
    matrices = [exact_matrix(each, f"{letter}{i}") for i, each in enumerate(given)]
    shape = matrices[0].rounded.shape
    for i, matrix in enumerate(matrices):
        if matrix.rounded.shape != shape:
            raise InputError(f"the shapes of {letter}0 and {letter}{i} differ")
        if np.iscomplexobj(matrix.rounded):
            raise InputError(f"{letter}{i} is complex, but the model must be real")
    return shape, [{at: x.real for at, x in matrix.rationals().items()} for matrix in matrices]
