"""Algorithm 2 of the paper, and its extension to polynomial problems."""

from math import comb

import numpy as np

from rmeptk.base.limits import format_count, require_memory
from rmeptk.base.progress import stage
from rmeptk.counts import compression_size, generic_count
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.linalg.factorization import LU
from rmeptk.numeric.linalg.timing import require_time
from rmeptk.numeric.pencils.determinants import determinant_entries
from rmeptk.numeric.pencils.joint import joint_eigenvalues
from rmeptk.numeric.pencils.staircase import regular_part
from rmeptk.numeric.pencils.vandermonde import (
    NEARLY_SINGULAR,
    regular_pencils,
    relation_count,
    singular_pencils,
)
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem.degrees import Weights

# The factorization, the combination, and the eigensolver's copies and complex eigenvectors.
_WORK_MATRICES = 8
_ADVICE = 'Method "homotopy" needs far less, and solve_near finds a few eigenvalues.'


def compression(polynomial: MatrixPolynomial, rng: np.random.Generator) -> Candidates:
    """Candidates from the compressed pencils, deflated by the staircase algorithm if singular."""
    regular = regular_compression(polynomial, rng) if may_be_generic(polynomial) else None
    return regular or singular_compression(polynomial, rng)


def regular_compression(
    polynomial: MatrixPolynomial, rng: np.random.Generator
) -> Candidates | None:
    """All dᵏ·C(n+k−1, k) candidates; None if the problem has an eigenvalue at infinity."""
    _require_room(polynomial, regular_bytes(polynomial))
    with stage("building the compressed matrices"):
        pencils = regular_pencils(polynomial)
    if pencils is None:
        return None
    factored = LU(pencils[0])
    size = np.abs([pencil[:, :: len(pencil) // 64 + 1] for pencil in pencils]).max()
    if not factored.rcond * np.abs(pencils[0]).max() > NEARLY_SINGULAR * size:
        return None
    with stage(f"solving an eigenproblem of order {len(pencils[0]):,}"):
        points = joint_eigenvalues(pencils, rng, factored)
    return Candidates(points, {"matrix_size": _size(polynomial), "regular_size": len(points)})


def singular_compression(polynomial: MatrixPolynomial, rng: np.random.Generator) -> Candidates:
    """Candidates from the regular part of the compressed pencils."""
    _require_room(polynomial, singular_bytes(polynomial))
    with stage("building the compressed matrices"):
        pencils, decisions = singular_pencils(polynomial)
    pencils, steps = regular_part(pencils)
    points = joint_eigenvalues(pencils, rng)
    details = {
        "matrix_size": _size(polynomial),
        "regular_size": len(points),
        "rank_decisions": (*decisions, *steps),
    }
    return Candidates(points, details)


def may_be_generic(polynomial: MatrixPolynomial, weights: Weights | None = None) -> bool:
    """False if an eigenvalue at infinity is seen at once, on the axis of some λⱼ.

    There M is the matrix of λⱼᵈ; with `weights`, each entry has its own d.
    """
    if weights is None or weights == Weights(
        (polynomial.degree,) * polynomial.rows, (0,) * polynomial.n
    ):
        values = polynomial.leading_values
    else:
        values = polynomial.values_on_axes(np.add.outer(weights.rows, weights.columns))
    return bool((values[:, -1] > NEARLY_SINGULAR * values[:, 0]).all())


def regular_bytes(polynomial: MatrixPolynomial) -> int:
    """The memory that `regular_compression` needs."""
    n, k, d = polynomial.n, polynomial.k, polynomial.degree
    order = generic_count(n, k, d)
    entries = (k + 1 + _WORK_MATRICES) * order**2
    if d > 1:
        widest = comb(n + k - 1, k) * comb(k * d - 1, k - 1)
        entries += _size(polynomial) * order + 4 * widest**2
        entries += 2 * relation_count(polynomial.rows, n, k, d) * n * comb(d + k, k)
    return polynomial.stack.itemsize * max(entries, determinant_entries(polynomial.rows, n, k, d))


def singular_bytes(polynomial: MatrixPolynomial) -> int:
    """The memory that `singular_compression` needs."""
    relations = relation_count(polynomial.rows, polynomial.n, polynomial.k, polynomial.degree)
    size = _size(polynomial)
    entries = size * ((3 * polynomial.k + _WORK_MATRICES) * size + 3 * relations)
    return max(polynomial.stack.itemsize * entries, regular_bytes(polynomial))


def _size(polynomial: MatrixPolynomial) -> int:
    return compression_size(polynomial.n, polynomial.k, polynomial.degree)


def _require_room(polynomial: MatrixPolynomial, size: int) -> None:
    what = f"Compression, with matrices of order {format_count(_size(polynomial))},"
    require_memory(size, what, _ADVICE)
    order = generic_count(polynomial.n, polynomial.k, polynomial.degree)
    require_time(order, polynomial.is_real, what, _ADVICE)
