"""From any method's candidates to refined eigenpairs with error estimates."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches, norms, times_power_of_two
from rmeptk.base.neighbours import (
    below_real_axis,
    conjugate_where,
    display_order,
    distinct_rows,
    overlap_groups,
    pairs_within,
    sizes,
)
from rmeptk.errors import OutOfTimeError
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.corrections import set_exact_zeros, settled
from rmeptk.numeric.refinement.newton import (
    ROUNDING_LEVEL,
    Linearized,
    null_vectors,
    refined_batch,
    relative_residuals,
    smallest_singular_vectors,
)
from rmeptk.parallel import run_batches
from rmeptk.problem import Problem
from rmeptk.scaling import Scaling, balance

#: A refined candidate with a larger relative residual is no eigenvalue.
NO_EIGENVALUE = 1e-8
# First-order error estimates hold only well away from other eigenvalues, and from infinity.
_SAFETY = 20
_LARGEST_RADIUS = 1e-5
# Batches in a task: enough work to be worth sending to another process.
_BATCHES_A_TASK = 2
# Distinct points, their vectors if known, which of them are simple, and whether to refine them.
_Task: TypeAlias = tuple[Array, Array | None, Array, bool]


class Balanced:
    """A problem, its scaling, and the balanced polynomial on which the methods work."""

    def __init__(self, problem: Problem, scaling: Scaling | None = None) -> None:
        self.problem = problem
        self.scaling = scaling or balance(problem)
        stack = self.scaling.balanced_stack(problem)
        self.polynomial = MatrixPolynomial(problem.exponents, stack, problem.shapes)
        # Powers of two that take the rows and columns back, up to a factor for each equation.
        self.rows = _below_zero(-self.scaling.rows, self.polynomial.row_spans)
        self.columns = _below_zero(-self.scaling.columns, self.polynomial.column_spans)

    @cached_property
    def original(self) -> MatrixPolynomial:
        """The given rows and columns in the balanced parameters: the same backward errors."""
        stack = times_power_of_two(self.polynomial.stack, self.rows[:, None] + self.columns)
        return self.polynomial.with_stack(stack)

    def original_vectors(self, vectors: Array) -> Array:
        """Unit eigenvectors of the given problem, from those of the balanced one."""
        powers = _below_zero(self.scaling.columns, self.polynomial.column_spans)
        return self.polynomial.unit(times_power_of_two(vectors, powers))


def _below_zero(powers: Array, blocks: list[slice]) -> Array:
    return np.concatenate([powers[block] - powers[block].max() for block in blocks])


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    """Eigenpairs of a balanced polynomial, one to a row.

    Attributes
    ----------
    points, vectors : ndarray
        Identical points stand for a multiple eigenvalue.
    errors : ndarray
        First-order estimates of the relative errors; not bounds.
    conditions : ndarray
        The condition numbers for the problem as it was given.
    """

    points: Array
    vectors: Array
    errors: Array
    conditions: Array

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Array) -> "Eigenpairs":
        return Eigenpairs(
            self.points[rows], self.vectors[rows], self.errors[rows], self.conditions[rows]
        )

    def __add__(self, other: "Eigenpairs") -> "Eigenpairs":
        names = [each.name for each in fields(self)]
        return Eigenpairs(*(np.concatenate([getattr(self, a), getattr(other, a)]) for a in names))

    @cached_property
    def labels(self) -> Array:
        """Equal for the eigenvalues that the error estimates do not tell apart."""
        return overlap_groups(self.points, self.radii * sizes(self.points))

    @property
    def representatives(self) -> Array:
        """The first row of each label."""
        rows: Array = np.sort(np.unique(self.labels, return_index=True)[1])
        return rows

    @cached_property
    def simple(self) -> Array:
        """Which eigenvalues are, numerically, simple and different from all the others."""
        alone: Array = np.bincount(self.labels)[self.labels] == 1
        return alone & (self.radii < _LARGEST_RADIUS)

    @cached_property
    def radii(self) -> Array:
        """Relative distances within which an eigenvalue is not told apart from another."""
        radii: Array = np.minimum(_SAFETY * self.errors, _LARGEST_RADIUS)
        return radii


def eigenpairs(
    balanced: Balanced,
    points: Array,
    vectors: Array | None = None,
    refine: bool = True,
    may_stop: bool = False,
) -> Eigenpairs:
    """Refine candidates, drop those that are no eigenvalues, and sort the rest.

    A multiple eigenvalue is not refined, since Newton's method would only scatter it. For a
    real problem, the result has exactly real eigenvalues and exact conjugate pairs. With
    ``refine=False`` the points are taken to be right, and are all kept as they are.

    With `may_stop`, those that are not reached within the time budget are left out.
    """
    polynomial = balanced.polynomial
    with np.errstate(all="ignore"):
        points = np.asarray(points, dtype=complex)
        if refine and not (finite := np.isfinite(polynomial.row_sizes(points)).all(axis=1)).all():
            points, vectors = points[finite], None if vectors is None else vectors[finite]
        # Each distinct point is worked on once, and so is each exact conjugate pair.
        flipped = below_real_axis(points) & polynomial.is_real
        upper = conjugate_where(points, flipped)
        first, inverse = distinct_rows(upper)
        copies = np.bincount(2 * inverse + flipped, minlength=2 * len(first)).reshape(-1, 2)
        simple = np.maximum(copies[:, 0], copies[:, 1]) == 1
        if vectors is not None:
            vectors = conjugate_where(vectors, flipped)[first].astype(complex)
        parts = list(batches(len(first), (polynomial.rows + 1) ** 2 // _BATCHES_A_TASK))
        tasks = [
            (upper[first[part]], None if vectors is None else vectors[part], simple[part], refine)
            for part in parts or [slice(0)]
        ]
        points, vectors, errors, conditions, kept = _run_tasks(balanced, tasks, may_stop)
        found = Eigenpairs(
            conjugate_where(points[inverse], flipped),
            conjugate_where(vectors[inverse], flipped),
            errors[inverse],
            conditions[inverse],
        )
        if not kept.all():
            found = found[kept[inverse]]
        if (
            polynomial.is_real
            and refine
            and len(found)
            and not _is_symmetric(points, vectors, copies)
        ):
            found = _symmetrized(polynomial, found)
        return found[display_order(found.points)]


@np.errstate(all="ignore")
def eigenpairs_from_triples(
    balanced: Balanced, points: Array, vectors: Array, left: Array, enough: float = ROUNDING_LEVEL
) -> Eigenpairs:
    """Eigenpairs of a square polynomial in one parameter, at points that are known to be right.

    With the `left` eigenvectors as rows, each takes n² operations and not n³. A vector
    whose residual is above `enough` is found anew, if the time budget allows.
    """
    polynomial = balanced.polynomial
    vectors, row_sizes = polynomial.unit(vectors), polynomial.row_sizes(points)
    if polynomial.is_real:
        vectors = polynomial.unit(np.where(points.imag != 0, vectors, vectors.real))
    sides = (polynomial.residuals(points, vectors) / row_sizes)[:, :, None]
    slopes = left[:, None, :] @ polynomial.derivatives(points, vectors)
    moves = (left * row_sizes)[:, None, :] / slopes
    errors, conditions = _assess(balanced, points, vectors, moves, sides)
    places = distinct_rows(points)[1]
    is_multiple = np.bincount(places)[places] > 1
    errors[is_multiple] = conditions[is_multiple] = np.inf
    is_good: Array = np.abs(sides).max(axis=(1, 2), initial=0) <= enough
    found = Eigenpairs(points, vectors, errors, conditions)
    with suppress(OutOfTimeError):
        found = found[is_good] + eigenpairs(balanced, points[~is_good], refine=False)
    return found[display_order(found.points)]


def _run_tasks(balanced: Balanced, tasks: list[_Task], may_stop: bool) -> tuple[Array, ...]:
    """What `_refined` gives for all tasks together. Of one that was not reached, none is kept."""
    if len(tasks) == 1:
        return _refined(balanced, tasks[0])
    done: dict[int, tuple[Array, ...]] = {}
    with suppress(OutOfTimeError) if may_stop else nullcontext():
        run_batches(_refined, balanced, tasks, "refining eigenvalues", done.__setitem__)
    for index in set(range(len(tasks))) - set(done):
        starts = tasks[index][0]
        vectors, zeros = np.zeros((len(starts), balanced.polynomial.n)), np.zeros(len(starts))
        done[index] = starts, vectors, zeros, zeros, zeros.astype(bool)
    return tuple(map(np.concatenate, zip(*(done[index] for index in sorted(done)), strict=True)))


@np.errstate(all="ignore")
def _refined(balanced: Balanced, task: _Task) -> tuple[Array, ...]:
    """Newton's method on the simple points, and the best eigenvectors for the others.

    Returns the points, vectors, errors and condition numbers, and which are eigenvalues.
    """
    polynomial = balanced.polynomial
    starts, given, simple, refine = task
    if refine and not simple.all():
        starts = starts.copy()
        starts[~simple] = settled(polynomial, starts[~simple])
    given = null_vectors(polynomial, starts) if given is None else polynomial.unit(given)
    done = []
    for part in list(batches(len(starts), (polynomial.rows + 1) ** 2)) or [slice(0)]:
        chosen = simple[part] & refine
        points, vectors, local = refined_batch(polynomial, starts[part], given[part], chosen)
        residuals = local.residuals
        poor = (~(residuals <= np.where(simple[part], ROUNDING_LEVEL, EPS))).nonzero()[0]
        if len(poor):
            vectors[poor] = smallest_singular_vectors(polynomial, points[poor])
            residuals[poor] = relative_residuals(polynomial, points[poor], vectors[poor])
        if (refine and set_exact_zeros(polynomial, points, vectors)) or len(poor):
            local = Linearized.at(polynomial, points, vectors)
        kept = (residuals < NO_EIGENVALUE) | (not refine)
        moves, sides = local.sensitivities(polynomial.k), local.sides[:, : polynomial.rows]
        done.append((points, vectors, *_assess(balanced, points, vectors, moves, sides), kept))
    return done[0] if len(done) == 1 else tuple(map(np.concatenate, zip(*done, strict=True)))


def _assess(
    balanced: Balanced, points: Array, vectors: Array, sensitivities: Array, sides: Array
) -> tuple[Array, Array]:
    """Error estimates, and condition numbers for the problem as it was given.

    `sensitivities` and `sides` are as those of `Linearized`.
    """
    original, units = balanced.original, balanced.scaling.units
    moves, row_sizes = np.abs(sensitivities), balanced.polynomial.row_sizes(points)
    errors = (moves @ (np.abs(sides) + EPS)).max(axis=(1, 2)) / sizes(points)
    moves = np.ldexp(moves / row_sizes[:, None, :], -balanced.rows)
    along = np.ldexp(np.abs(vectors), -balanced.columns)
    blocks = zip(original.blocks, original.row_spans, original.column_spans, strict=True)
    gains = sum(
        norms(moves[:, :, rows]) * (norms(along[:, columns]) * block.weights(points))[:, None]
        for block, rows, columns in blocks
    )
    conditions = (gains / units).max(axis=1) / sizes(points / units)
    return np.fmin(errors, np.inf), np.fmin(conditions, np.inf)  # NaN becomes infinite


def _is_symmetric(points: Array, vectors: Array, copies: Array) -> bool:
    """Whether each eigenpair is real, or is not real and has `copies` on both sides of the axis."""
    paired = points.imag.any(axis=1) & (copies[:, 0] * copies[:, 1] > 0)
    return not (np.count_nonzero(points.imag[~paired]) or np.count_nonzero(vectors.imag[~paired]))


def _symmetrized(polynomial: MatrixPolynomial, found: Eigenpairs) -> Eigenpairs:
    """Make eigenvalues real, or each other's conjugates, where they are so to within error."""
    first, inverse = distinct_rows(found.points)
    points, vectors = found.points[first], found.vectors[first]
    own = np.arange(len(first))
    reach = np.minimum(_SAFETY * found.errors[first], _LARGEST_RADIUS) * sizes(points)
    partner, gaps = _partners(points, reach)
    close = gaps <= np.maximum(reach, reach[partner])
    real = close & (partner == own)
    points[real], vectors[real] = points[real].real, polynomial.unit(vectors[real].real)
    lower = close & (partner[partner] == own) & (partner < own)
    points[lower], vectors[lower] = points[partner[lower]].conj(), vectors[partner[lower]].conj()
    return replace(found, points=points[inverse], vectors=vectors[inverse])


def _partners(points: Array, reach: Array) -> tuple[Array, Array]:
    """The point nearest to each conjugate, among itself and those within reach, and how near.

    An unbounded search would compare nearly all pairs in a list that lacks many conjugates.
    """
    own, (first, second) = np.arange(len(points)), pairs_within(points.conj(), reach, points)
    first, second = np.concatenate([own, first, second]), np.concatenate([own, second, first])
    gaps = np.empty(len(first))
    for part in batches(len(first), points.shape[1]):
        gaps[part] = np.abs(points[first[part]].conj() - points[second[part]]).max(axis=1)
    order = np.lexsort([gaps, first])
    best = order[np.searchsorted(first[order], own)]
    return second[best], gaps[best]
