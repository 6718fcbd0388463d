"""Systems of equations, regular or singular, by their operator determinants.

What the determinants give is checked against the equations themselves, which are far smaller.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from rmeptk.base.arrays import EPS, Array, batches
from rmeptk.base.limits import plural
from rmeptk.base.neighbours import below_real_axis, conjugate_where, distinct_rows, sizes
from rmeptk.errors import OutOfTimeError
from rmeptk.numeric.candidates import Candidates
from rmeptk.numeric.center import far_center
from rmeptk.numeric.direct.linearization import linearized, linearized_shape, system_pencils
from rmeptk.numeric.pencils.normal_rank import Pencils
from rmeptk.numeric.pencils.operators import (
    conditions,
    determinant_size,
    operator_determinants,
    require_room,
)
from rmeptk.numeric.pencils.regular import RegularEigenvalues, regular_eigenvalues
from rmeptk.numeric.pencils.staircase import SURELY_ZERO
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.corrections import Local, holds_entrywise, local_equations
from rmeptk.numeric.refinement.newton import (
    ROUNDING_LEVEL,
    Linearized,
    newton,
    null_vectors,
    refined_batch,
)

# Attempts that are made, while each leaves a doubt.
_ATTEMPTS = 4
# The equations fail at a point where a residual is this many times the rank tolerance.
_FAILS = 1e4
# The mean of the copies of a multiple eigenvalue seldom leaves a larger residual.
_MULTIPLE = 1e3 * EPS
# After a longer correction, a point on a curve may be left with a relative error above 1e-8.
_ROUGH = 5e-6
# No step lowers a residual much below this.
_BEST = 2 * EPS
# Newton's method has converged to an isolated eigenvalue if it expects a smaller relative error.
_ISOLATED = 1e-6
# Newton's method moves a simple eigenvalue by less than this share of the way to its neighbour.
_APART = 0.01
# A correction has at most so many steps, and a longer one than this would not correct an error.
_STEPS, _LONGEST_STEP = 3, 1e-4
# Relative to the point, a smaller component may be the rounding error of a zero.
_NEGLIGIBLE = 1e-11
# If a pencil shrinks by this factor at the center of its eigenvalues, random ones pass for true.
_DROWNED = 1e-8


def system_order(polynomial: MatrixPolynomial) -> int:
    """The order of the eigenproblem of `system_candidates`."""
    return determinant_size([linearized_shape(block, smallest=True) for block in polynomial.blocks])


@np.errstate(all="ignore")
def system_candidates(
    polynomial: MatrixPolynomial,
    rng: np.random.Generator,
    rank_tol: float | None = None,
    is_singular: bool = False,
) -> Candidates:
    """The finite regular eigenvalues of a system: all its eigenvalues, unless it is singular.

    It is singular if its equations share a curve, to within the relative error `rank_tol`, or if
    the caller knows so. Then the detail `singular` is set, and the points are final: Newton's
    method would wander along the curve. The other details are `matrix_size`, `regular_size`
    and, if Δ₀ is singular, `rank_decisions`.
    """
    equations = system_pencils(polynomial, smallest=True)
    pencils = Pencils.of(operator_determinants(equations), rank_tol)
    attempts = regular_eigenvalues(pencils, rng)
    first = next(attempts)
    is_singular = is_singular or (
        first.decisions is not None
        and not pencils.is_regular(rng)
        and _has_curve(polynomial, equations, [], rng, rank_tol)
    )
    checked = (
        _checked(polynomial, each, is_singular, pencils) for each in chain([first], attempts)
    )
    best = _least_doubtful(checked, is_singular)
    details = _details(pencils, best)
    if not is_singular:  # a count or a bound tells whether the list is whole
        return Candidates(best.points, details, has_clear_multiples=bool(np.all(best.is_tight)))
    return Candidates(best.points, {**details, "singular": True}, None, _doubt_notes(best))


@np.errstate(all="ignore")
def shares_curve(
    polynomial: MatrixPolynomial, rng: np.random.Generator, rank_tol: float | None = None
) -> bool:
    """Whether a system is singular, for a small part of the work of `system_candidates`."""
    return _has_curve(polynomial, system_pencils(polynomial, smallest=True), [], rng, rank_tol)


def pencil_candidates(
    polynomial: MatrixPolynomial, rng: np.random.Generator, rank_tol: float | None = None
) -> Candidates:
    """The finite regular eigenvalues of a matrix polynomial in one parameter, of any rank."""
    shape = linearized_shape(polynomial)
    require_room([(shape[0], shape[0])], polynomial.stack.itemsize, "This problem")
    constant, linear = linearized(polynomial)
    pencils = Pencils.of([linear, -constant], rank_tol)
    best = _least_doubtful(regular_eigenvalues(pencils, rng), is_singular=True)
    if (center := far_center(polynomial)) is not None:
        there, here = np.linalg.norm(polynomial(np.array([center, 0 * center])), axis=(1, 2))
        best = replace(best, doubts=len(best.points) or 1) if there < _DROWNED * here else best
    vectors = None if best.vectors is None else best.vectors[:, : polynomial.n]
    return Candidates(best.points, _details(pencils, best), vectors, _doubt_notes(best))


def _least_doubtful(
    attempts: Iterator[RegularEigenvalues], is_singular: bool
) -> RegularEigenvalues:
    """The first attempt without a doubt, or the best. Only all can show that there is no point."""
    if is_singular:  # a wrong normal rank makes or loses eigenvalues, and no residual shows it
        attempts = (replace(a, doubts=max(a.doubts, int(not a.has_clear_rank))) for a in attempts)
    best = next(attempts)
    with suppress(OutOfTimeError):
        for _ in range(_ATTEMPTS - 1):
            if best.doubts or (is_singular and not len(best.points)):
                best = min(
                    best, next(attempts), key=lambda each: (not len(each.points), each.doubts)
                )
    return best


def _details(pencils: Pencils, found: RegularEigenvalues) -> dict[str, Any]:
    sizes = {"matrix_size": len(pencils.matrices[0]), "regular_size": len(found.points)}
    return sizes if found.decisions is None else {**sizes, "rank_decisions": found.decisions}


def _doubt_notes(found: RegularEigenvalues) -> tuple[str, ...]:
    note = (
        f"eigenvalues may be missing, spurious or inaccurate: {plural(found.doubts, 'candidate')} "
        "in doubt. Try another seed, or set rank_tol (--rank-tol) to the entries' relative error"
    )
    return (note,) if found.doubts else ()


def _checked(
    polynomial: MatrixPolynomial, found: RegularEigenvalues, is_singular: bool, pencils: Pencils
) -> RegularEigenvalues:
    """With the points corrected that Newton's method will not refine, and wrong ones in doubt."""
    places = distinct_rows(found.points)[1]
    is_multiple = np.bincount(places)[places] > 1
    chosen = is_multiple | is_singular
    if not chosen.any():
        return found
    points, residuals = found.points.copy(), np.zeros(len(places))
    if is_singular and found.normal is not None:
        points[chosen], residuals[chosen] = _corrected(polynomial, points[chosen], found.normal)
        chosen = residuals > _BEST
    points[chosen], residuals[chosen] = _corrected(polynomial, points[chosen])
    if is_singular:
        points[~is_multiple] = _refined_off_curve(polynomial, points[~is_multiple])
    fails = _FAILS * max(pencils.rank_tol, SURELY_ZERO)
    is_wrong = ~(residuals <= fails)
    is_tight = found.is_tight & (residuals <= _MULTIPLE)
    for place in np.unique(places[is_multiple & ~is_tight]):
        members = places == place
        if (separate := _as_simple(polynomial, found.scattered[members])) is not None:
            points[members], is_wrong[members], is_tight[members] = separate, False, True
    points[is_wrong] = found.scattered[is_wrong]
    # Along a curve no residual shows an error, but a long way to the curve suggests one.
    moved = np.abs(points - found.points).max(axis=1) / sizes(points)
    is_rough = is_singular & ~is_multiple & (moved > max(_ROUGH, fails))
    doubts = found.doubts + int(np.sum(is_wrong | is_rough))
    points = points[~is_wrong] if is_singular else points
    return replace(found, points=points, doubts=doubts, is_tight=is_tight)


def _refined_off_curve(polynomial: MatrixPolynomial, points: Array) -> Array:
    """With Newton's method on the points at which the Jacobian is nonsingular, and stays so.

    It reaches a small component's own accuracy, which steps with a truncated inverse do not.
    """

    def are_isolated(local: Linearized, at: Array) -> Array:
        errors = EPS * np.abs(local.sensitivities(polynomial.k)).sum(axis=2).max(axis=1)
        result: Array = errors < _ISOLATED * sizes(at)
        return result

    points = points.copy()
    for part in batches(len(points), (polynomial.rows + 1) ** 2):
        starts, vectors = points[part], null_vectors(polynomial, points[part])
        chosen = are_isolated(Linearized.at(polynomial, starts, vectors), starts)
        moved, _, local = refined_batch(polynomial, starts[chosen], vectors[chosen])
        is_near = np.abs(moved - starts[chosen]).max(axis=1) < _ISOLATED * sizes(moved)
        kept = is_near & are_isolated(local, moved)
        starts[np.flatnonzero(chosen)[kept]] = moved[kept]
    return points


def _as_simple(polynomial: MatrixPolynomial, members: Array) -> Array | None:
    """The members of a cluster, refined, if Newton's method shows each to be on its own."""
    if not np.isfinite(members).all():
        return None
    points = newton(polynomial, members, null_vectors(polynomial, members))[0]
    gaps = np.sort(np.abs(points[:, None] - points).max(axis=2), axis=1)[:, 1]
    stayed = np.abs(points - members).max(axis=1) < _APART * gaps
    holds = local_equations(polynomial, points).residuals <= ROUNDING_LEVEL
    return points if (stayed & holds).all() else None


def _corrected(
    polynomial: MatrixPolynomial, points: Array, normal: Array | None = None
) -> tuple[Array, Array]:
    """The points after short Gauss–Newton steps, and their residuals.

    They stay in the hyperplane with this normal. A curve crosses it, so they cannot slide along.
    """
    flipped = below_real_axis(points) & polynomial.is_real
    upper = conjugate_where(points, flipped)
    first, places = distinct_rows(upper)
    current, within = upper[first], np.eye(polynomial.k)
    if normal is not None:
        within -= np.outer(normal, normal) / (normal @ normal)
    local, active = local_equations(polynomial, current), np.arange(len(current))
    residuals = local.residuals
    for _ in range(_STEPS):
        steps = Local(local.sides, local.jacobians @ within).steps
        if polynomial.is_real:
            steps = np.where(current[active].imag.any(axis=1, keepdims=True), steps, steps.real)
        is_short = np.abs(steps).max(axis=1) < _LONGEST_STEP * sizes(current[active])
        tried = is_short & (residuals[active] > _BEST)
        active, moved = active[tried], (current[active] - steps)[tried]
        local = local_equations(polynomial, moved)
        better = local.residuals < residuals[active]
        active, local = active[better], Local(*(each[better] for each in local))
        current[active], residuals[active] = moved[better], local.residuals
    return conjugate_where(current[places], flipped), residuals[places]


def _has_curve(
    polynomial: MatrixPolynomial,
    equations: Sequence[Array],
    planes: Sequence[Array],
    rng: np.random.Generator,
    rank_tol: float | None,
) -> bool:
    """Whether the solutions of the linearized equations, on the hyperplanes, hold a curve.

    A curve meets one more random hyperplane. That takes the place of one condition, which must
    then hold of itself at a solution of the others.
    """
    if polynomial.k == 1:
        return False
    *others, largest = sorted(equations, key=lambda each: each.shape[2])
    if conditions(largest.shape) > 1:
        rows = largest.shape[1]
        others.append(np.linalg.qr(rng.standard_normal((rows, rows - 1)))[0].T @ largest)
    plane = rng.standard_normal((polynomial.k + 1, 1, 1))
    sliced = Pencils.of(operator_determinants([*others, *planes, plane]), rank_tol)
    points = next(regular_eigenvalues(sliced, rng)).points
    points, residuals = _corrected(polynomial, points, plane[1:, 0, 0])
    points = points[residuals <= sliced.rank_tol]
    if len(points) and rank_tol is not None:
        return True
    # A small residual may only show that the entries differ much in size.
    zeroed = np.where(np.abs(points) < _NEGLIGIBLE * sizes(points)[:, None], 0, points)
    if any(holds_entrywise(polynomial, point[None])[0] for point in (*points, *zeroed)):
        return True
    # If the other conditions hold on a surface, the last one cuts a curve out of it.
    if not others or sliced.is_regular(rng):
        return False
    planes = [*planes, plane]
    return _has_curve(_polynomial_of([*others, *planes]), others, planes, rng, rank_tol)


def _polynomial_of(equations: Sequence[Array]) -> MatrixPolynomial:
    """The system of these pencils."""
    k = len(equations[0]) - 1
    stack = np.array([block_diag(*matrices) for matrices in zip(*equations, strict=True)])
    shapes = tuple((each.shape[1], each.shape[2]) for each in equations)
    return MatrixPolynomial(np.eye(k + 1, k, -1, dtype=int), stack, shapes)
