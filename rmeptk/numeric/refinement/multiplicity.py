"""The multiplicity of one eigenvalue, from the Taylor coefficients of M there."""

from math import comb

import numpy as np
import scipy.linalg
import scipy.special

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time
from rmeptk.numeric.pencils.staircase import decide_rank
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem.monomials import monomials_up_to

# Past this many unknowns, one singular value decomposition takes seconds.
_MAX_UNKNOWNS = 2000


def local_multiplicity(polynomial: MatrixPolynomial, point: Array, bound: int) -> int:
    """The multiplicity of an eigenvalue, or `bound` if it is no less or cannot be told.

    It is the dimension of the solutions (c_α) of Σ_γ M_γ·c_{β+γ} = 0 for all β, where M_γ are the
    Taylor coefficients and finitely many vectors c_α are nonzero: the Jordan chains, if k = 1.
    The α are admitted degree by degree, until a degree adds no solution.
    """
    k, n, rows = polynomial.k, polynomial.n, polynomial.rows
    found = order = 0
    while found < bound and n * comb(order + k, k) <= _MAX_UNKNOWNS:
        check_time("finding a multiplicity")
        terms = np.array(monomials_up_to(k, order))
        place = {tuple(term): i for i, term in enumerate(terms.tolist())}
        taylor = _taylor(polynomial, point, terms[terms.sum(axis=1) <= polynomial.degree])
        blocks = np.zeros((len(terms), rows, len(terms), n), dtype=complex)
        for i, beta in enumerate(terms):
            for term, matrix in zip((beta + terms).tolist(), taylor, strict=False):
                if sum(term) <= order:
                    blocks[i, :, place[tuple(term)]] = matrix
        system = blocks.reshape(len(terms) * rows, -1)
        decision = decide_rank(scipy.linalg.svdvals(system), system.shape)
        nullity = system.shape[1] - decision.rank
        if decision.doubtful or not nullity:
            break
        if nullity == found:
            return found
        found, order = nullity, order + 1
    return bound


def _taylor(polynomial: MatrixPolynomial, point: Array, terms: Array) -> Array:
    """The coefficients of M(point + size·δ) for these monomials in δ, with rows of size 1."""
    exponents, terms = polynomial.exponents, terms[:, None, :]
    lowered = point ** np.maximum(exponents - terms, 0) * np.maximum(np.abs(point), 1) ** terms
    weights = np.prod(scipy.special.comb(exponents, terms) * lowered, axis=2)
    taylor: Array = np.tensordot(weights, polynomial.stack, 1)
    taylor /= polynomial.row_sizes(point[None])[0, :, None]
    return taylor
