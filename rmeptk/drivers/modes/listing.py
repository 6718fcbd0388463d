"""What both routes share: the range of doubles, ties, and the end from which an index counts."""

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.errors import InconclusiveError
from rmeptk.problem import Problem

# Moduli that agree to this relative error are a tie, as a discretization leaves those that are
# equal in the differential equations.
_TIE = 1e-10


def require_in_range(points: Array) -> None:
    """Raise `InconclusiveError` if a mode has overflowed."""
    if not np.isfinite(points).all():
        raise InconclusiveError("a mode is too large for doubles; rescale the parameters")


def count_ties(last: float, radius: float, others: Array) -> int:
    """How many of the other moduli tie with the last, whose error is at most `radius`."""
    doubt = _TIE * last + (4 * radius if np.isfinite(radius) else 0)
    return int(np.sum(others <= last + doubt))


def counting_signs(problem: Problem, lowest: Array) -> Array:
    """For each equation W, the sign with which an index counts the negative eigenvalues of ±W(λ).

    At the lowest mode, those must be the eigenvalues on the shorter side of 0. So the index does
    not depend on the sign that the equation was given with.
    """
    spectra = [np.linalg.eigvals(equation(lowest.real)).real for equation in problem.equations]
    return np.array([1 if values.max() + values.min() >= 0 else -1 for values in spectra])
