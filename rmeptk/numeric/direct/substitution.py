"""The small linearizations of sections 6 and 7, for quadratic problems with few terms.

If M(λ) = A₀ + Σ λⱼAⱼ + Σ qᵢ(λ)Bᵢ with r quadratic forms qᵢ, then M is linear in λ and ξᵢ = qᵢ(λ).
Each new parameter is tied to λ by a 2 × 2 pencil [[a(λ), s(ξ)], [1, b(λ)]], where the product of
the linear forms a and b is the combination s of the qᵢ. The paper has three cases:

- ξ = γ², with a = b = γ;
- ξ₁ = α₁α₂ and ξ₂ = α₁² + α₂², with (α₁ + α₂)² = 2ξ₁ + ξ₂;
- ξ₁ = α₂(α₁ + α₃), ξ₂ = α₁α₃ and ξ₃ = Σ αⱼ², with (Σ αⱼ)² = 2ξ₁ + 2ξ₂ + ξ₃.

Balancing puts other coefficients into these forms, so they are recognised by their shape.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from rmeptk.base.arrays import EPS, Array
from rmeptk.numeric.pencils.operators import MAX_COUPLED_PARAMETERS
from rmeptk.numeric.polynomial import MatrixPolynomial

# Two expressions that agree to this relative difference are equal but for rounding.
_ROUNDING = 16 * EPS


@dataclass(frozen=True, eq=False)
class Substitution:
    """A quadratic problem as a linear system in λ and r further parameters.

    Attributes
    ----------
    pencils : list of ndarray
        The r pencils of order 2, and last the rectangular one.
    forms : (r, k, k) ndarray
        Symmetric matrices with ξᵢ = λᵀ·forms[i]·λ.
    """

    pencils: list[Array]
    forms: Array


def substitution(polynomial: MatrixPolynomial) -> Substitution | None:
    """The linear system, if the quadratic terms have fewer matrices than monomials, and factor."""
    k = polynomial.k
    if polynomial.degree != 2 or k >= MAX_COUPLED_PARAMETERS:
        return None
    forms, matrices = _quadratic_terms(polynomial)
    r = len(forms)
    if r == k * (k + 1) // 2 or k + r > MAX_COUPLED_PARAMETERS:
        return None
    pencils = []
    for i in range(r):
        factors = _factors(forms, i)
        if factors is None:
            return None
        pencil = np.zeros((1 + k + r, 2, 2), dtype=np.result_type(*factors))
        pencil[0, 1, 0] = 1
        pencil[1 : k + 1, 0, 0], pencil[1 : k + 1, 1, 1], pencil[k + 1 :, 0, 1] = factors
        pencils.append(pencil)
    if np.linalg.matrix_rank(np.array([pencil[k + 1 :, 0, 1] for pencil in pencils])) < r:
        return None
    return Substitution(
        [*pencils, np.concatenate([polynomial.full_stack()[: k + 1], matrices])], forms
    )


def _quadratic_terms(polynomial: MatrixPolynomial) -> tuple[Array, Array]:
    """The qᵢ as symmetric matrices, and the Bᵢ: monomials share one if theirs are proportional."""
    forms: list[Array] = []
    matrices: list[Array] = []
    for exponent, matrix in zip(polynomial.exponents, polynomial.stack, strict=True):
        if exponent.sum() == 2 and matrix.any():
            first, second = np.eye(polynomial.k)[np.repeat(np.arange(polynomial.k), exponent)]
            monomial = _form(first, second).astype(matrix.dtype)
            largest = np.abs(matrix).argmax()
            for form, known in zip(forms, matrices, strict=True):
                ratio = matrix.flat[largest] / known.flat[largest] if known.flat[largest] else 0
                if np.all(np.abs(matrix - ratio * known) <= _ROUNDING * np.abs(matrix)):
                    form += ratio * monomial
                    break
            else:
                forms.append(monomial)
                matrices.append(matrix)
    scales = np.abs(forms).max(axis=(1, 2), keepdims=True)
    scales = np.exp2(np.floor(np.log2(2 * scales)) - 1).clip(min=1)
    return np.array(forms) / scales, np.array(matrices) * scales


def _factors(forms: Array, i: int) -> tuple[Array, Array, Array] | None:
    """Vectors a, b and s with a(λ)·b(λ) = Σ sⱼqⱼ(λ), for ξᵢ; real ones if any are found."""
    form, own = forms[i], np.eye(len(forms))[i]
    used = np.flatnonzero(form.any(axis=0))
    for j in used:  # a parameter that divides every monomial
        first = np.eye(len(form))[j]
        second = form[j] * (2 - first)
        if _equal(_form(first, second), form):
            return first, second, own
    squares = form.diagonal()[used]
    if not squares.all():
        return None
    roots = np.emath.sqrt(squares / squares[0])
    basis = forms.reshape(len(forms), -1)  # orthogonal, as no two forms share a monomial
    for signs in product((1, -1), repeat=len(used) - 1):  # a square, completed by the other forms
        first = np.zeros(len(form), dtype=roots.dtype)
        first[used] = roots * (1, *signs)
        square = _form(first, first)
        weights = basis.conj() @ square.ravel() / np.sum(np.abs(basis) ** 2, axis=1)
        if _equal(np.tensordot(weights, forms, 1), square):
            return first, first, weights
    if len(used) == 2:  # any form in two parameters
        ratios = np.roots([squares[0], 2 * form[used[0], used[1]], squares[1]])
        first, second = np.zeros((2, len(form)), dtype=ratios.dtype)
        first[used], second[used] = (1, -ratios[0]), (1, -ratios[1])
        return first, second, own / squares[0]
    return None


def _form(first: Array, second: Array) -> Array:
    """The symmetric matrix of the product of two linear forms."""
    symmetric: Array = (np.outer(first, second) + np.outer(second, first)) / 2
    return symmetric


def _equal(left: Array, right: Array) -> bool:
    return bool(np.all(np.abs(left - right) <= _ROUNDING * np.abs(right)))
