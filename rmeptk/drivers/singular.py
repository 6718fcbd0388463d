"""One parameter without full normal rank: the points where the rank falls below the normal rank."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.linalg

from rmeptk.base import progress
from rmeptk.base.arguments import flag
from rmeptk.base.arrays import Array
from rmeptk.base.limits import plural
from rmeptk.base.neighbours import display_order, sizes
from rmeptk.drivers.options import Options
from rmeptk.drivers.solution import Solution, balanced_problem
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.exact import regular_part
from rmeptk.numeric.direct.systems import pencil_candidates
from rmeptk.numeric.linalg.factorization import svd
from rmeptk.numeric.pencils.staircase import SURELY_ZERO
from rmeptk.numeric.polynomial import MatrixPolynomial, unit_rows
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs
from rmeptk.oracle.balls import BallProblem
from rmeptk.problem import Problem
from rmeptk.problem.entries.rounding import may_be_rounded_to_doubles
from rmeptk.scaling import balance

# Nominal seconds after which `solve` leaves the exact staircase for floating point.
_EXACT_WORK = 3
# With more nonzero entries than this, it would take longer, and is not begun.
_EXACT_ENTRIES = 30_000
# Up to this product of n³ and the number of eigenvalues, each gets its vector from an SVD.
_DECOMPOSITIONS = 2e8
# Points on the unit circle, away from the real axis, at which the rank is taken as the normal one.
_PROBES = np.exp(1j * np.sqrt([[2], [5]]))
# At this relative distance from an eigenvalue, the kernel is that which every λ has.
_NEARBY = 1e-3
# Floating point may add eigenvalues only if it gives the exact ones to this relative error.
_AGREED = 1e-7
_UNCHECKED = " in floating point, which no exact count has checked"
_TO_ROUNDING = (
    ", the normal rank to rounding error. With the entries taken exactly {}, and verify, count "
    'and method "exact" go by that. For a proof, build the matrices from integers or fractions'
)


class Subject(NamedTuple):
    """What the oracle works on, and what its result must say of that.

    If it is the regular part of another problem, `given` is that one in the same parameter.
    """

    balanced: Balanced
    notes: tuple[str, ...] = ()
    given: BallProblem | None = None


def subject_of(problem: Problem, singular: object) -> Subject:
    """The problem itself or, with the option `singular`, its regular part."""
    if not flag(singular, "singular"):
        return Subject(balanced_problem(problem))
    part = regular_part(problem)
    balanced = balanced_problem(part.problem)
    if part.is_whole:
        return Subject(balanced, (part.note,))
    # The elimination has lost the scale by which an eigenvalue at zero is judged.
    own = balance(problem)
    balanced.scaling = replace(balanced.scaling, scales=own.scales)
    given = BallProblem(problem, replace(own, parameters=balanced.scaling.parameters))
    return Subject(balanced, (part.note,), given)


def singular_solution(
    balanced: Balanced,
    options: Options,
    method: str,
    route: Callable[[Balanced, Options, str], Solution],
) -> Solution:
    """The eigenpairs at any normal rank; `route` solves a problem of full normal rank.

    Floating point goes first, so that its list stands if exact algebra is too slow.
    """
    problem, rounded = balanced.problem, None
    if problem.k == 1 and method != "exact":
        rank = _numerical_rank(balanced.polynomial, options.rank_tol)
        rounded = _in_floating_point(balanced, options, rank) if rank < problem.n else None
    if rounded is not None and options.rank_tol is not None:
        return _with_note(rounded, f", the normal rank at the tolerance {options.rank_tol:g}")
    if rounded is not None and np.count_nonzero(problem.stack) > _EXACT_ENTRIES:
        return _with_note(rounded, _UNCHECKED)
    try:
        with progress.work_share(None if method == "exact" else _EXACT_WORK):
            part = regular_part(problem)
    except (InconclusiveError, TooLargeError):
        if rounded is None:
            raise
        return _with_note(rounded, _UNCHECKED)
    if method == "exact" or problem.k > 1 or not may_be_rounded_to_doubles(problem.terms.values()):
        rounded = None
    if rounded is not None and rank < part.rank:
        return _with_note(rounded, _TO_ROUNDING.format(f"it is {part.rank:,}"))
    if part.is_whole:
        return route(balanced, options, method)
    inner = balanced_problem(part.problem)
    found = route(inner, options, method)
    points = balanced.scaling.to_balanced(inner.scaling.from_balanced(found.pairs.points))
    if rounded is not None:  # rounding can also merge an eigenvalue into a singular block
        gaps = np.abs(points - rounded.pairs.points.T).min(axis=1, initial=np.inf)
        is_trusted = np.all(gaps <= _AGREED * np.abs(points[:, 0]) + _AGREED**2)
        if is_trusted and len(rounded.pairs) > len(points):
            return _with_note(rounded, _TO_ROUNDING.format(f"the count is {len(points):,}"))
    pairs = _eigenpairs(balanced.polynomial, points, part.rank)
    return replace(found, pairs=pairs, details={**found.details, "normal_rank": part.rank})


def _numerical_rank(polynomial: MatrixPolynomial, rank_tol: float | None) -> int:
    rank = 0
    for probe in _PROBES:
        if rank < polynomial.n:
            progress.check_time("finding the normal rank")
            matrix = polynomial(probe[None])[0] / polynomial.row_sizes(probe[None]).max()
            rank = max(rank, int(np.sum(scipy.linalg.svdvals(matrix) > (rank_tol or SURELY_ZERO))))
    return rank


def _in_floating_point(balanced: Balanced, options: Options, rank: int) -> Solution:
    """The regular eigenvalues of a linearization, by a projection to its normal rank."""
    polynomial = balanced.polynomial
    found = pencil_candidates(polynomial, options.rng(), options.rank_tol)
    order = display_order(found.points)
    if found.vectors is None or len(order) * polynomial.n**3 <= _DECOMPOSITIONS:
        pairs = _eigenpairs(polynomial, found.points[order], rank)
    else:
        unknown = np.full(len(order), np.inf)
        pairs = Eigenpairs(found.points, unit_rows(found.vectors), unknown, unknown)[order]
    return Solution(pairs, "projection", {**found.details, "normal_rank": rank}, found.warnings)


def _with_note(found: Solution, ending: str) -> Solution:
    """With a note on what a list from floating point means."""
    if found.notes and not len(found.pairs):
        raise InconclusiveError(f"the regular eigenvalues could not be found; {found.notes[0]}")
    points, rank = plural(len(found.pairs), "point"), found.details["normal_rank"]
    note = f"found {points} where the rank falls below {rank:,}{ending}"
    return replace(found, notes=(note, *found.notes))


def _eigenpairs(polynomial: MatrixPolynomial, points: Array, rank: int) -> Eigenpairs:
    """With null vectors that are orthogonal to the kernel at a point nearby.

    The condition numbers are infinite: the least change of M can move or remove an eigenvalue.
    """
    vectors = np.ones((len(points), polynomial.n), dtype=complex)
    with np.errstate(all="ignore"):
        for row, point in enumerate(points[:, None]):
            both = polynomial.over_weight(np.vstack([point, point + _NEARBY * sizes(point)]))
            here, nearby = np.nan_to_num(both if both.imag.any() else both.real)
            common = svd(nearby, full=False)[2][rank:]
            vectors[row] = svd(np.vstack([here, _NEARBY * common]), full=False)[2][-1].conj()
    unknown = np.full(len(points), np.inf)
    return Eigenpairs(points, unit_rows(vectors), unknown, unknown)
