"""One parameter without full normal rank: the points where the rank falls below the normal rank."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rmeptk.base import progress
from rmeptk.base.arguments import flag
from rmeptk.base.arrays import Array
from rmeptk.base.limits import plural
from rmeptk.base.neighbours import display_order, sizes
from rmeptk.drivers.options import Options
from rmeptk.drivers.solution import Solution, balanced_problem
from rmeptk.errors import InconclusiveError, OutOfTimeError
from rmeptk.exact import regular_part
from rmeptk.numeric.direct.linearization import system_candidates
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
# The rank has fallen where a relative singular value is below this; in doubt, within that factor.
_FALLEN, _DOUBT = 1e-9, 100
# Points on the unit circle, away from the real axis, at which the rank is taken as the normal one.
_PROBES = np.exp(1j * np.sqrt([[2], [3], [5]]))
# At this relative distance from an eigenvalue, the kernel is that which every λ has.
_NEARBY = 1e-3
# Floating point may add eigenvalues only if it gives the exact ones to this relative error.
_AGREED = 1e-7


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
    """The eigenpairs at any normal rank; `route` solves a problem of full normal rank."""
    problem = balanced.problem
    try:
        with progress.work_share(None if method == "exact" else _EXACT_WORK):
            part = regular_part(problem)
    except InconclusiveError as error:
        if method == "exact" or isinstance(error, OutOfTimeError):
            raise
        return _in_floating_point(balanced, options, "")
    is_rounded = (
        problem.k == 1 and method != "exact" and may_be_rounded_to_doubles(problem.terms.values())
    )
    if is_rounded and _numerical_rank(balanced.polynomial) < part.rank:
        return _in_floating_point(balanced, options, f"it is {part.rank:,}")
    if part.is_whole:
        return route(balanced, options, method)
    inner = balanced_problem(part.problem)
    found = route(inner, options, method)
    points = balanced.scaling.to_balanced(inner.scaling.from_balanced(found.pairs.points))
    if is_rounded:  # rounding can also merge an eigenvalue into a singular block
        rounded = _in_floating_point(balanced, options, f"the count is {len(found.pairs):,}")
        gaps = np.abs(points - rounded.pairs.points.T).min(axis=1, initial=np.inf)
        is_trusted = np.all(gaps <= _AGREED * np.abs(points[:, 0]) + _AGREED**2)
        if is_trusted and len(rounded.pairs) > len(points):
            return rounded
    pairs = _eigenpairs(balanced.polynomial, points, part.rank)
    return replace(found, pairs=pairs, details={**found.details, "normal_rank": part.rank})


def _numerical_rank(polynomial: MatrixPolynomial) -> int:
    values = np.linalg.svd(polynomial.over_weight(_PROBES), compute_uv=False)
    return int(np.sum(values > SURELY_ZERO, axis=1).max())


def _in_floating_point(balanced: Balanced, options: Options, exactly: str) -> Solution:
    """By a projection to the normal rank r, and with a note that says so.

    For random U and V with r columns, UᵀM(λ)V is regular. It has the eigenvalues of M, and random
    ones at which M keeps its rank (Hochstenbach, Mehl and Plestenjak, 2023).
    """
    polynomial, rng = balanced.polynomial, options.rng()
    rank = _numerical_rank(polynomial)
    U, V = (np.linalg.qr(rng.standard_normal((n, rank)))[0] for n in polynomial.stack.shape[1:])
    found = system_candidates(replace(polynomial, stack=U.T @ polynomial.stack @ V, shapes=()), rng)
    least = np.array(
        [
            svd(polynomial.over_weight(point)[0], False)[1][rank - 1]
            for point in found.points[:, None]
        ]
    )
    points = found.points[least <= _FALLEN]
    note = f"found {plural(len(points), 'point')} where the rank falls below {rank:,}"
    if not exactly:
        note += " by rank decisions in floating point, which no exact count has checked"
    else:
        note += (
            ", the normal rank to rounding error. With the entries taken exactly "
            f'{exactly}, and verify, count and method "exact" go by that. For a proof, '
            "build the matrices from integers or fractions"
        )
    notes = [note]
    doubtful = sum(decision.doubtful for decision in found.details.get("rank_decisions", ()))
    if doubtful := doubtful + int(np.sum((least > _FALLEN / _DOUBT) & (least < _FALLEN * _DOUBT))):
        notes.append(f"eigenvalues may be missing or spurious: {plural(doubtful, 'rank')} in doubt")
    details = {**found.details, "normal_rank": rank}
    pairs = _eigenpairs(polynomial, points[display_order(points)], rank)
    return Solution(pairs, "projection", details, tuple(notes))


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
