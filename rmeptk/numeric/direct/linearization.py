"""Section 5.2 of the paper: a polynomial problem as a larger linear one."""

from collections.abc import Container
from math import comb

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.direct.substitution import substitution
from rmeptk.numeric.pencils.operators import (
    Shape,
    determinant_size,
    require_room,
    system_eigenvalues,
)
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced
from rmeptk.problem.monomials import Exponent, monomials_up_to

_ADVICE = 'Method "homotopy" needs far less, and solve_near finds a few eigenvalues.'


def linearization(balanced: Balanced, rng: np.random.Generator) -> Candidates:
    """Candidates from the compressed matrices of a linearization, the smallest that applies.

    The details are `matrix_size`, `regular_size`, `parameters` (of the linear problem: more than
    k after a substitution) and, if the matrices are singular, `rank_decisions`.
    """
    polynomial = balanced.polynomial
    shape = linearized_shape(polynomial)
    small = substitution(polynomial)
    shapes = [pencil.shape[1:] for pencil in small.pencils] if small else [shape]
    if small and determinant_size(shapes) < determinant_size([shape]):
        pencils = small.pencils
        require_room(shapes, np.result_type(*pencils).itemsize, "Linearization", _ADVICE)
    else:
        require_room([shape], polynomial.stack.itemsize, "Linearization", _ADVICE)
        pencils = [linearized(polynomial)]
    found = system_eigenvalues(pencils, rng)
    details = {**found.details, "parameters": found.points.shape[1]}
    return Candidates(found.points[:, : polynomial.k], details)


def system_pencils(polynomial: MatrixPolynomial, smallest: bool = False) -> list[Array]:
    """Each equation, linearized; refused if their operator determinants would be too large."""
    shapes = [linearized_shape(block, smallest) for block in polynomial.blocks]
    advice = "solve_near finds a few eigenvalues."
    require_room(shapes, polynomial.stack.itemsize, "This system", advice)
    return [linearized(block, smallest) for block in polynomial.blocks]


def linearized_shape(polynomial: MatrixPolynomial, smallest: bool = False) -> Shape:
    """The shape of the pencil of `linearized`, without building it."""
    if smallest:
        columns = polynomial.n * len(_needed_monomials(polynomial))
    else:
        columns = polynomial.n * comb(polynomial.k + max(polynomial.degree, 1) - 1, polynomial.k)
    return columns + polynomial.rows - polynomial.n, columns


def linearized(polynomial: MatrixPolynomial, smallest: bool = False) -> Array:
    """The matrices V₀, …, Vₖ of a pencil with the same eigenvalues and multiplicities.

    Its null vector holds x, and λ^α·x for every |α| < d or, with `smallest`, for those that the
    terms of M need. The first rows are M(λ)x = 0, and each further block of rows says that one
    λ^α·x is some λⱼ times an earlier one.
    """
    k, n, rows = polynomial.k, polynomial.n, polynomial.rows
    if smallest:
        terms = _needed_monomials(polynomial)
    else:
        terms = list(monomials_up_to(k, max(polynomial.degree, 1) - 1))
    blocks = {term: slice(i * n, (i + 1) * n) for i, term in enumerate(terms)}
    pencil = np.zeros((k + 1, *linearized_shape(polynomial, smallest)), polynomial.stack.dtype)
    for exponent, matrix in zip(polynomial.exponents.tolist(), polynomial.stack, strict=True):
        term = tuple(exponent)
        j, rest = (0, term) if term in blocks else _peeled(term, blocks)
        pencil[j, :rows, blocks[rest]] = matrix
    below = pencil[:, rows - n :]
    for term in terms[1:]:
        j, rest = _peeled(term, blocks)
        below[0, blocks[term], blocks[term]] = -np.eye(n)
        below[j, blocks[term], blocks[rest]] = np.eye(n)
    return pencil


def _needed_monomials(polynomial: MatrixPolynomial) -> list[Exponent]:
    """1 and a few more, such that each of them, and each term, is some λⱼ times one of them."""
    needed = {(0,) * polynomial.k}
    terms = [tuple(each) for each in polynomial.exponents.tolist() if any(each)]
    for term in sorted(terms, key=np.count_nonzero):  # a pure power leaves no choice
        while (term := _peeled(term, needed)[1]) not in needed:
            needed.add(term)
    return sorted(needed, key=lambda term: (sum(term), term))


def _peeled(term: Exponent, known: Container[Exponent]) -> tuple[int, Exponent]:
    """A λⱼ that divides a monomial, counted from 1, and the quotient: a known one if possible."""
    choices = [(j + 1, (*term[:j], p - 1, *term[j + 1 :])) for j, p in enumerate(term) if p]
    return next((each for each in choices if each[1] in known), choices[0])
