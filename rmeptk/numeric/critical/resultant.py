"""Starting points, from one eigenvalue problem in λ alone.

Let L(λ, μ) = A(λ) + μB(λ) be a companion pencil of W in μ. L(λ + s, ·) and L(λ − s, ·) share an
eigenvalue where A(λ + s) ⊗ B(λ − s) − B(λ + s) ⊗ A(λ − s) = R₀ + sR₁ + … is singular. As s → 0 that
tends to R₀, which is singular for every λ. But R₀ swaps symmetric and antisymmetric tensors, and R₁
keeps them. So with the antisymmetric part of a null vector divided by s, the limit is

    R(λ) = R₀ + R₁·S,    where S takes the symmetric part.

R is singular at the λ of each critical point, as often as its multiplicity. A Jordan chain (x, y)
gives the null vector x ⊗ x + y ⊗ x − x ⊗ y.
"""

from itertools import product
from math import comb, gcd

import numpy as np
import scipy.linalg

from rmeptk.base.arrays import EPS, Array, batches, solve_each
from rmeptk.base.limits import format_count, require_memory
from rmeptk.base.progress import check_time, stage
from rmeptk.numeric.linalg.factorization import LU, svd
from rmeptk.numeric.linalg.timing import require_time
from rmeptk.numeric.polynomial import MatrixPolynomial

# Relative to the largest, a smaller pivot is a rounded zero.
_ZERO_PIVOT = 1000 * EPS
# An eigenvalue this many times its scale has come from infinity, by rounding.
_INFINITE = 1e14
# The relative step in λ over which the slopes of the branches μ(λ) are taken.
_STEP = 1e-6
# A branch is tried if its relative slope is below this, or another is relatively as near.
_LEVEL = 1e-3
# Two eigenvalues μ that agree to this are the same but for rounding.
_SAME = 1e-11


class Branches:
    """The eigenvalues μ(λ) of W, as those of its companion pencil in the highest power of μ.

    Attributes
    ----------
    A, B : (d + 1, m, m) ndarray
        The coefficients of 1, λ, …, λᵈ.
    degree : int
        That of W in this power of μ.
    constants : ndarray
        The eigenvalues of the pencil that do not depend on λ. Each is a line of critical points.
    are_repeated : bool
        Whether two branches are the same, to rounding error.
    """

    def __init__(self, W: MatrixPolynomial) -> None:
        self._power = gcd(*W.exponents[:, 1].tolist()) or 1
        first, second = (W.exponents // [1, self._power]).T
        n, blocks = W.n, max(int(second.max()), 1)
        self.degree = blocks
        shape = int(first.max()) + 1, blocks * n, (blocks + 1) * n
        _require_room(shape[1] ** 2, shape[0], W.stack.itemsize)
        # The last block row holds the terms, and the others tie each block to the next.
        wide = np.zeros(shape, W.stack.dtype)
        for a, b, term in zip(first, second, W.stack, strict=True):
            wide[a, -n:, b * n : (b + 1) * n] = term
        self.A, self.B = wide[:, :, :-n], np.zeros_like(wide[:, :, :-n])
        self.B[:, :, -n:] = wide[:, :, -n:]
        self.A[0] -= np.eye(blocks * n, k=n)
        self.B[0, :-n, :-n] = np.eye((blocks - 1) * n)
        here, there = self._eigenvalues(np.exp([0.7j, 2.1j]))
        self.constants = here[_distances(here, there).min(axis=-1) < _SAME]
        self.are_repeated = all(_gaps(each).min() < _SAME for each in (here, there))

    def starts(self, values: Array) -> Array:
        """For each λ, the points (λ, μ) of the branches that may turn or cross there."""
        found = [np.empty((0, 2), complex)]
        with stage("finding the branches that turn or cross", len(values)) as advance:
            for part in batches(len(values), 8 * self.A[0].size):
                found.append(self._level_or_meeting(values[part]))
                advance(len(values[part]))
        first, second = np.concatenate(found).T
        turns = np.exp(2j * np.pi * np.arange(self._power) / self._power)
        roots = np.outer(second ** (1 / self._power), turns)
        return np.column_stack([np.repeat(first, self._power), roots.ravel()])

    def _level_or_meeting(self, values: Array) -> Array:
        here = self._eigenvalues(values)
        here[_distances(here, self.constants).min(axis=-1, initial=np.inf) < _SAME] = np.nan
        there = self._eigenvalues(values + _STEP * np.maximum(np.abs(values), 1))
        slopes = _distances(here, there).min(axis=-1) / _STEP
        gaps = _gaps(here)
        chosen = (slopes < _LEVEL) | (gaps < _LEVEL)
        for scores in (slopes, gaps):
            chosen[np.arange(len(values)), scores.argmin(axis=1)] = True
        rows, columns = np.nonzero(chosen & np.isfinite(here))
        return np.column_stack([values[rows], here[rows, columns]])

    @np.errstate(all="ignore")
    def _eigenvalues(self, values: Array) -> Array:
        """The (N, m) eigenvalues at these λ; NaN for those at infinity."""
        powers = values[:, None] ** np.arange(len(self.A))
        A, B = (np.tensordot(powers, each, axes=1) for each in (self.A, self.B))
        # The shift has the size that the eigenvalues have at this λ.
        ratios = np.abs(A).max(axis=(1, 2)) / np.abs(B).max(axis=(1, 2))
        shifts = np.exp(1j) * np.where(ratios > 0, ratios, 1) ** (1 / self.degree)
        inverted = solve_each(A + shifts[:, None, None] * B, B)
        inverted[~np.isfinite(inverted).all(axis=(1, 2))] = 0
        offsets = -1 / np.linalg.eigvals(inverted)
        is_finite = np.abs(offsets) < _INFINITE * np.abs(shifts[:, None])
        return np.where(is_finite, shifts[:, None] + offsets, np.nan)


@np.errstate(all="ignore")
def _distances(first: Array, second: Array) -> Array:
    """From each of the first to each of the second, relative to the first; infinite for NaN."""
    gaps = np.abs(first[..., :, None] - second[..., None, :])
    return np.asarray(np.fmin(gaps / np.maximum(np.abs(first), 1)[..., None], np.inf))


def _gaps(values: Array) -> Array:
    """The relative distance from each to the nearest other in its row."""
    is_other = ~np.eye(values.shape[-1], dtype=bool)
    return np.asarray(_distances(values, values).min(axis=-1, where=is_other, initial=np.inf))


@np.errstate(all="ignore")
def critical_values(branches: Branches, shift: float, rng: np.random.Generator) -> Array:
    """The eigenvalues λ of R, most accurate near the shift. Some may stand for no point."""
    terms = _resultant(*(_about(each, shift) for each in (branches.A, branches.B)))
    # Column j needs as many unknowns tᵃ·zⱼ as its degree in t = λ − shift. So do the rows.
    by_rows, by_columns = (_needed(each) for each in (terms.mT, terms))
    if by_rows.sum() < by_columns.sum():
        terms, by_columns = terms.mT, by_rows
    powers, columns = np.nonzero(by_columns)
    if not len(powers) or not np.isfinite(terms).all():
        return np.empty(0, complex)
    what = f"Finding the critical points, with matrices of order {len(powers):,},"
    require_memory(4 * terms.itemsize * len(powers) ** 2, what)
    require_time(len(powers), not np.iscomplexobj(terms), what, "")
    with stage(f"solving an eigenproblem of order {len(powers):,}"):
        # Its eigenvalues are the 1/t: it takes each tᵃ⁺¹·zⱼ to tᵃ·zⱼ.
        companion = (powers[:, None] == powers + 1) & (columns[:, None] == columns)
        matrix = companion.astype(terms.dtype)
        z = -_regular(terms[0], rng).solve(terms[powers + 1, :, columns].T)
        matrix[powers == 0] = z[columns[powers == 0]]
        matrix = np.nan_to_num(matrix)
        if branches.degree > 2:
            matrix = _without_zero_eigenvalues(matrix)
        inverses = np.linalg.eigvals(matrix)
    return np.asarray(shift + 1 / inverses[np.abs(inverses) > 1 / _INFINITE])


def _without_zero_eigenvalues(matrix: Array) -> Array:
    """A smaller matrix with the other eigenvalues.

    A long companion pencil gives R long Jordan chains at infinity. Rounding would scatter them
    among the large finite eigenvalues.
    """
    while len(matrix):
        check_time("deflating the eigenvalues at infinity")
        _, sigma, right = svd(matrix)
        kept = right[sigma > _ZERO_PIVOT * sigma[0]]
        if len(kept) == len(matrix):
            break
        matrix = kept @ matrix @ kept.conj().T
    return matrix


def _require_room(order: int, terms: int, itemsize: int) -> None:
    what = f"Finding the critical points, with matrices of order {format_count(order)},"
    require_memory(itemsize * (4 * terms + 2) * order**2, what)


def _about(terms: Array, shift: float) -> Array:
    """The coefficients in powers of λ − shift."""
    count = range(len(terms))
    taylor = [[comb(a, j) * shift ** max(a - j, 0) for a in count] for j in count]
    return np.tensordot(taylor, terms, axes=1)


def _resultant(A: Array, B: Array) -> Array:
    """The coefficients of R, from those of the pencil."""
    m = A.shape[1]
    in_A, in_B = (np.flatnonzero(each.any(axis=(1, 2))).tolist() for each in (A, B))
    terms = np.zeros((max(in_A, default=0) + max(in_B, default=0) + 1, m * m, m * m), A.dtype)
    swapped = np.arange(m * m).reshape(m, m).T.ravel()
    for a, b in product(in_A, in_B):
        one_way, other_way = np.kron(A[a], B[b]), np.kron(B[b], A[a])
        terms[a + b] += one_way - other_way
        if a != b:
            both = one_way + other_way
            terms[a + b - 1] += (a - b) / 2 * (both + both[:, swapped])
    return terms


def _needed(terms: Array) -> Array:
    """Entry (a, j) tells whether column j has a term of a degree above a."""
    is_present = np.asarray(terms.any(axis=1))
    return np.logical_or.accumulate(is_present[:0:-1], axis=0)[::-1]


def _regular(matrix: Array, rng: np.random.Generator) -> LU:
    """The factors of R at the shift, with its rank completed if R is singular everywhere.

    That is so if a branch is constant or at infinity. The completed problem keeps the eigenvalues
    of R, and gains random ones (Hochstenbach, Mehl and Plestenjak, 2019).
    """
    factors = LU(matrix)
    if factors.rcond > _ZERO_PIVOT:
        return factors
    pivots = np.abs(scipy.linalg.qr(matrix, mode="r", pivoting=True)[0].diagonal())
    missing = int(np.sum(pivots <= _ZERO_PIVOT * pivots[0]))
    left, right = rng.standard_normal((2, len(matrix), missing))
    return LU(matrix + (pivots[0] or 1) / len(matrix) * left @ right.T)
