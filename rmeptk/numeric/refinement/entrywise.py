"""Whether small changes of the entries, each relative to itself, can make a component zero."""

import numpy as np

from rmeptk.base.arrays import EPS, Array, spans, times_power_of_two
from rmeptk.problem import Problem
from rmeptk.scaling import Scaling

# A step corrects the scaling by up to 1/EPS, so these steps span the range of doubles.
_MOST_STEPS = 40
# A scaling whose corrections differ by less than this factor has settled.
_SETTLED = 2
# Below the binary exponent of any term.
_NO_TERM = -(2**30)


def can_vanish(
    problem: Problem, scaling: Scaling, point: Array, j: int, is_small: Array, change: float
) -> bool:
    """Whether relative changes of about that size can move λⱼ of a balanced eigenvalue to 0.

    The test is made halfway, since 0 itself may be another eigenvalue. The components that are
    `is_small` may move along. It is an estimate, which does not depend on how M is scaled.
    """
    moves = np.unique([np.arange(len(point)) == j, is_small], axis=0)
    halfway = np.where(moves, point / 2, point)
    return any(_can_be_eigenvalue(problem, scaling, each, change / 2) for each in halfway)


@np.errstate(all="ignore")
def _can_be_eigenvalue(problem: Problem, scaling: Scaling, point: Array, change: float) -> bool:
    terms = _terms(problem, scaling, point)
    matrix, moduli = terms.sum(axis=0), np.abs(terms).sum(axis=0)
    blocks = zip(*map(spans, zip(*problem.shapes, strict=True)), strict=True)
    return bool(np.isfinite(moduli).all()) and all(
        _loses_rank(matrix[block], moduli[block], change) for block in blocks
    )


def _terms(problem: Problem, scaling: Scaling, point: Array) -> Array:
    """Each λ^ω·A_ω, with every row scaled by a power of two so that its largest term is near 1."""
    exponents = problem.exponents
    powers = np.frexp(np.abs(point) * np.sqrt(0.5))[1]
    monomials = np.prod(times_power_of_two(point, -powers) ** exponents, axis=1)[:, None, None]
    shifts = scaling.shifts(exponents) + (exponents @ powers)[:, None, None]
    is_term = (problem.stack != 0) & (monomials != 0)
    heights = np.where(is_term, np.frexp(np.abs(problem.stack))[1] + shifts, _NO_TERM)
    shifts = np.where(is_term, shifts - heights.max(axis=(0, 2), keepdims=True), 0)
    terms: Array = monomials * times_power_of_two(problem.stack, shifts)
    return terms


def _loses_rank(matrix: Array, moduli: Array, change: float) -> bool:
    """Whether a Δ with |Δ| ≤ change·moduli can make the matrix lose rank.

    With the rows of `moduli` scaled to the sum 1, that needs a least singular value below about
    `change`. The converse holds for the column scaling that the power method on
    |matrix⁺|·moduli tends to (Bauer, Skeel and Rump).
    """
    for _ in range(_MOST_STEPS):
        sums = moduli.sum(axis=1, keepdims=True).clip(min=np.finfo(float).tiny)
        matrix, moduli = matrix / sums, moduli / sums
        left, values, right = np.linalg.svd(matrix, full_matrices=False)
        if values[-1] > change:
            return False
        inverse = (left / np.maximum(values, EPS)) @ right  # the adjoint of matrix⁺
        columns = np.abs(inverse).sum(axis=0)
        if columns.max() < _SETTLED * columns.min():
            break
        matrix, moduli = matrix * columns, moduli * columns
    return True
