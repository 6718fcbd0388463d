"""The staircase algorithm for singular joint eigenproblems, with an account of its decisions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import scipy.linalg

from rmeptk.base.arguments import tolerance, warn_of, whole_number
from rmeptk.base.arrays import EPS, Array, times_power_of_two
from rmeptk.base.limits import require_memory
from rmeptk.base.neighbours import display_order
from rmeptk.errors import InputError
from rmeptk.numeric.pencils.joint import joint_eigenvalues
from rmeptk.numeric.pencils.operators import WORK_MATRICES
from rmeptk.numeric.pencils.staircase import SURELY_ZERO, RankDecision, null_space, regular_part
from rmeptk.problem.entries import ExactMatrix, declared_entries, exact_matrix, require_entries
from rmeptk.results import Evidence, Summarized, plural
from rmeptk.square.regular_order import regular_order

# A matrix that is this many powers of two below the largest may be nothing but rounding errors.
_NEGLIGIBLE_POWERS = 46
# Times the order, what rounding the entries and one decomposition make of a singular value of 0.
_ROUNDING = 3 * EPS


@dataclass(frozen=True, eq=False, repr=False)
class Staircase(Summarized):
    """The regular part of a system of pencils, and how it was found.

    Attributes
    ----------
    matrices : tuple of (N, N) ndarray
        The reduced D₀, …, Dₖ: D₀ is nonsingular, and the D₀⁻¹Dⱼ commute.
    eigenvalues : (N, k) complex ndarray
        Their joint eigenvalues, with multiplicity, and not refined.
    decisions : tuple of RankDecision
        Every rank that was decided, in order.
    warnings : tuple of str
        The text of each `RMEPWarning` about this result.

    Examples
    --------
    >>> [D.shape for D in staircase([[[1, 0], [0, 0]], [[2, 0], [0, 1]]]).matrices]
    [(1, 1), (1, 1)]
    """

    matrices: tuple[Array, ...]
    eigenvalues: Array
    decisions: tuple[RankDecision, ...]
    warnings: tuple[str, ...]

    @property
    def evidence(self) -> Evidence:
        """Always numerical."""
        return Evidence.NUMERICAL

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def summary_lines(self) -> list[str]:
        return [
            f"Staircase: a regular part of order {len(self):,} ({self.evidence})",
            *(f"{_described(each)}, gap {each.gap:.0e}" for each in self.decisions),
            *(f"warning: {text}" for text in self.warnings),
        ]


def staircase(matrices: Sequence[Any], tol: float | None = None, seed: int = 0) -> Staircase:
    """Reduce the pencils Dⱼ − λⱼD₀, j = 1, …, k, to their common regular part.

    This is the staircase algorithm of Muhič and Plestenjak. Unitary transformations remove the
    singular parts and the eigenvalues at infinity. Should the D₀⁻¹Dⱼ that are left not commute,
    the reduction goes on in the kernel of their commutators, where every joint eigenvector lies.

    Parameters
    ----------
    matrices : sequence of k + 1 (M, N) array_like
        D₀, …, Dₖ, for k ≥ 1. Each is scaled as a whole; rows and columns are not.
    tol : float, optional
        Singular values up to `tol`, relative to the matrices, count as zero. By default each
        rank is cut at the widest gap that reaches into the range from 1e-13 to 1e-7.
    seed : int

    Returns
    -------
    Staircase

    Warns
    -----
    RMEPWarning
        If a rank decision is doubtful: its gap is below 1e5 or, without `tol`, it drops a
        singular value above 1e-10 (above rounding errors, if it is the first). Without `tol`,
        also if the entries determine more eigenvalues than were found: those are huge.

    Raises
    ------
    InputError
        If the matrices are not valid, differ in shape, or are too large.

    Examples
    --------
    >>> result = staircase([[[1, 0], [0, 0]], [[2, 0], [0, 1]]])
    >>> result.eigenvalues
    array([[2.+0.j]])
    >>> [(decision.shape, decision.rank) for decision in result.decisions]
    [((2, 2), 1), ((1, 2), 1), ((1, 1), 1)]
    """
    rng = np.random.default_rng(whole_number(seed, "the seed"))
    tol = None if tol is None else tolerance(tol, "tol")
    exact = _read_matrices(matrices)
    dtype = np.result_type(*(D.rounded for D in exact))
    given = [D.rounded.astype(dtype, copy=False) for D in exact]
    powers, notes = _powers(given)
    reduced = [times_power_of_two(D, -power) for D, power in zip(given, powers, strict=True)]
    reduced, decisions = regular_part(reduced, tol)
    order = len(reduced[0])
    reduced, later = _commuting_part(reduced, tol)
    decisions += later
    if tol is None and decisions:  # no step has yet added its errors to those of the entries
        rounding = min(SURELY_ZERO, _ROUNDING * max(given[0].shape))
        decisions[0] = replace(decisions[0], noise=rounding)
    points = joint_eigenvalues(reduced, rng)
    points = times_power_of_two(points[display_order(points)], powers[1:] - powers[0])
    if doubtful := [i for i, decision in enumerate(decisions) if decision.doubtful]:
        notes.append(
            f"{plural(len(doubtful), 'doubtful rank decision')}, so eigenvalues may be missing or "
            f"spurious; the first is decisions[{doubtful[0]}], "
            f"{_described(decisions[doubtful[0]])}. Set tol to the level of the errors in the "
            "matrices, or scale their rows and columns."
        )
    if tol is None and not notes and order < min(given[0].shape):
        missing = regular_order(exact, powers, rng) - order
        if missing > 0:
            notes.append(
                f"{plural(missing, 'eigenvalue')} may be missing: too large to be told from "
                "infinity by singular values. Scale the rows and columns of the matrices or, if "
                "their small entries are errors, set tol to the level of those."
            )
    warn_of(notes)
    parts = tuple(times_power_of_two(D, power) for D, power in zip(reduced, powers, strict=True))
    return Staircase(parts, points, tuple(decisions), tuple(notes))


def _commuting_part(
    matrices: list[Array], tol: float | None
) -> tuple[list[Array], list[RankDecision]]:
    """A regular part, restricted to the kernel of its commutators until they vanish."""
    decisions: list[RankDecision] = []
    while len(matrices) > 2 and len(matrices[0]) > 1:
        inverse = scipy.linalg.pinv(matrices[0], rtol=0)
        quotients = [inverse @ D for D in matrices[1:]]
        # G₁G₂ − G₂G₁ times D₀, in which errors δ in the Dⱼ leave about δ·(1 + ‖G‖)².
        commutators = [
            D @ H - E @ G
            for (D, G), (E, H) in combinations(zip(matrices[1:], quotients, strict=True), 2)
        ]
        growth = 1 + max(np.linalg.norm(G, 2) for G in quotients)
        norm = max(np.linalg.norm(D, 2) for D in matrices) * growth**2
        kernel, decision = null_space(np.vstack(commutators), float(norm), tol)
        decisions.append(decision)
        if not decision.rank:
            break
        matrices, steps = regular_part([D @ kernel for D in matrices], tol)
        decisions += steps
    return matrices, decisions


def _powers(matrices: Sequence[Array]) -> tuple[Array, list[str]]:
    """The power of two to divide each matrix by, and a note on any that may be noise."""
    largest = np.array([max(np.abs(D.real).max(), np.abs(D.imag).max()) for D in matrices])
    powers = np.frexp(largest)[1]
    top = np.frexp(largest.max())[1]
    tiny = (largest > 0) & (powers < top - _NEGLIGIBLE_POWERS)
    notes = [
        f"matrices[{j}] is as small as the rounding errors of another, and was judged as such; "
        "if it is not, scale it up"
        for j in np.flatnonzero(tiny)
    ]
    powers[tiny | (largest == 0)] = top
    return powers, notes


def _read_matrices(matrices: Any) -> list[ExactMatrix]:
    if isinstance(matrices, np.ndarray) and matrices.ndim == 3:
        matrices = list(matrices)
    if not isinstance(matrices, list | tuple) or len(matrices) < 2:
        raise InputError("the staircase algorithm needs a list of two or more matrices, D0 first")
    require_entries(sum(map(declared_entries, matrices)), "the list of matrices")
    exact = [exact_matrix(each, f"matrices[{j}]") for j, each in enumerate(matrices)]
    read = [each.rounded for each in exact]
    for j, matrix in enumerate(read):
        if matrix.shape != read[0].shape:
            shapes = [" × ".join(map(str, each.shape)) for each in (read[0], matrix)]
            raise InputError(f"matrices[0] is {shapes[0]}, but matrices[{j}] is {shapes[1]}")
    dtype = np.result_type(*read)
    copies = len(read) * (len(read) + 10) + WORK_MATRICES
    require_memory(dtype.itemsize * copies * max(read[0].shape) ** 2, "The staircase algorithm")
    return exact


def _described(decision: RankDecision) -> str:
    rows, columns = decision.shape
    return (
        f"{rows} × {columns} of rank {decision.rank}: "
        f"kept {decision.smallest_kept:.0e}, dropped {decision.largest_dropped:.0e}"
    )
