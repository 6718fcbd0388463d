"""The eigenvalues nearest to a point of Cᵏ, by Arnoldi's method.

Shift and invert divides by one linear form ℓ(λ − centre), and so favours every eigenvalue near
the hyperplane ℓ = 0, however far from the centre. Here each step divides by k orthonormal forms
in turn, which gives the operator the eigenvalues θ = 1/(ℓ₁ ⋯ ℓₖ). By the inequality of the
means, ‖λ − centre‖ ≤ r implies |θ| ≥ (√k/r)ᵏ. So once every θ above that floor has converged,
no eigenvalue within r is missing, and few others had to be computed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
import scipy.linalg
import scipy.sparse

from rmeptk.base.arrays import EPS, Array, times_power_of_two
from rmeptk.base.limits import format_count, memory_limit, require_memory
from rmeptk.base.neighbours import nearest, sizes
from rmeptk.base.progress import stage
from rmeptk.errors import InconclusiveError, OutOfTimeError
from rmeptk.numeric.linalg.factorization import LU, svd
from rmeptk.numeric.linalg.krylov import Arnoldi
from rmeptk.numeric.near.sizes import most_eigenvalues, pencil_order
from rmeptk.numeric.pencils.joint import joint_eigenvalues
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced, Eigenpairs, eigenpairs
from rmeptk.problem.monomials import monomials_up_to

# The centre lies off the target, which may be an eigenvalue, by so much that this one's θ
# exceeds the floor by about this factor.
_SPREAD = 1e4
# Past this factor the eigenvalues near the floor are inaccurate, and the centre is moved.
_WIDEST_SPREAD = 1e9
# A solver that lengthens a random vector by more than this is singular to working precision.
_SINGULAR = 1e11
# If rounding errors were magnified, singular pencils only grow by this over the magnification.
_HIDDEN = 1e13
# These make singular pencils regular, and move eigenvalues about as much as rounding errors then
# do: the first if the solvers grow like its reciprocal, the second if like the square of that.
_PERTURBATIONS = (1e-7, 3e-5)
# Rows or columns are orthogonalized when their least relative singular value is between these.
# Random ones are above the second; below the first, they may be independent by rounding alone.
_DEPENDENT, _OBLIQUE = 1e-10, 0.1
# From a balanced target this large, rounding hides which eigenvalue is the nearest.
_FARTHEST = 1e12
# The square of an entry of the pencils must not overflow.
_LARGEST_ENTRY = 1e150
# Centres and forms that are tried.
_ATTEMPTS = 3
# Sets of forms to pick from: few enough that the best is still in general position.
_CHOICES = 8
# Relative to its distance from the centre, refinement moves a true eigenvalue less than this.
_UNMOVED = 1e-4
# The condition number up to which a perturbed eigenvalue is recognised.
_RECOGNISED = 1e3
# The most vectors in the basis: a fixed number, and so many for each eigenvalue and parameter.
_VECTORS, _VECTORS_EACH = 400, 20
# Nonzero entries in each column of the sketch: enough that sparse vectors stay independent.
_SKETCH = 8
_OUT_OF_TIME = "the time budget ran out"


class Pencils(Protocol):
    """Pencils Dⱼu = λⱼD₀u, given a centre and k linear forms (the rows of a matrix)."""

    size: int
    #: By how much their linear solvers lengthen a random right side.
    growth: float

    def __init__(
        self, polynomial: MatrixPolynomial, centre: Array, forms: Array, rng: np.random.Generator
    ) -> None: ...

    @property
    def details(self) -> Mapping[str, int]:
        """Their sizes, for `Spectrum.details`."""

    @staticmethod
    def entries(polynomial: MatrixPolynomial) -> int:
        """How many numbers they hold, at least."""

    def divide(self, form: int, vector: Array) -> Array:
        """The linear map that divides an eigenvector by that form of λ − centre."""

    def images(self, vector: Array) -> Array:
        """The rows D₀u, …, Dₖu."""


@dataclass(frozen=True)
class Neighbourhood:
    """Eigenpairs by rising distance, and why they may not be the nearest; empty if they are."""

    pairs: Eigenpairs
    doubt: str
    details: dict[str, Any]
    #: How many of them are not told apart from another eigenvalue, which need not be listed.
    unresolved: int


@dataclass(frozen=True)
class _Task:
    """The arguments of `nearest_eigenpairs`, the polynomial to search, and its perturbation."""

    balanced: Balanced
    target: Array
    count: int
    kind: type[Pencils]
    searched: MatrixPolynomial
    perturbation: float = 0.0
    #: The growth from which the pencils count as singular.
    singular: float = _SINGULAR


def nearest_eigenpairs(
    balanced: Balanced, target: Array, count: int, kind: type[Pencils], rng: np.random.Generator
) -> Neighbourhood:
    """The `count` eigenpairs nearest to a balanced target, by the distance of the given problem.

    Raises
    ------
    InconclusiveError
        If the pencils are singular, and a small perturbation does not mend that.
    TooLargeError
    """
    equations, factors = zip(*map(_orthogonalized, balanced.polynomial.blocks), strict=True)
    polynomial, magnified = _joined(equations), max(factors)
    reach = min(_FARTHEST, _LARGEST_ENTRY ** (1 / (polynomial.k * polynomial.degree)))
    if not np.abs(target).max() < reach:
        raise InconclusiveError(
            'the target is too large for shift and invert on this problem; use method "dense"'
        )
    task = _Task(balanced, target, count, kind, polynomial)
    if found := _best_search(replace(task, singular=min(_SINGULAR, _HIDDEN / magnified)), rng):
        return found
    for size in _PERTURBATIONS:
        perturbed = _joined([_perturbed(each, size, rng) for each in equations])
        if found := _best_search(replace(task, searched=perturbed, perturbation=size), rng):
            doubt = (
                "the pencils are singular to working precision, as when there is a curve of "
                "eigenvalues, finite or at infinity, or they are very ill-conditioned, so the "
                f"search ran on a problem perturbed by {size:g}"
            )
            return replace(found, doubt="; ".join(filter(None, [doubt, found.doubt])))
    raise InconclusiveError(
        "shift and invert does not apply: the pencils are singular to working precision. The "
        "problem has a curve of eigenvalues or very ill-conditioned ones, or the target is far "
        'from all of them. Use method "dense".'
    )


def _best_search(task: _Task, rng: np.random.Generator) -> Neighbourhood | None:
    """Search, moving the centre while that may help. None if the pencils are singular."""
    k = task.searched.k
    fraction = _SPREAD ** (-1 / k)
    # Generic eigenvalues of a balanced problem lie about this far apart.
    spacing = min(most_eigenvalues(task.searched), 10**18) ** (-1 / (2 * k))
    offset, best, steps = fraction * spacing, None, 0
    for attempt in range(_ATTEMPTS):
        with np.errstate(all="ignore"):
            try:
                search = _Search(task, offset, rng)
                found = search.run(may_move=attempt < _ATTEMPTS - 1)
            except np.linalg.LinAlgError:
                offset *= 10  # an eigenvalue of high multiplicity is singular from afar
                continue
            except OutOfTimeError:
                if best is None or not len(best.pairs):
                    raise
                return replace(best, doubt=_OUT_OF_TIME)
        steps += found.details["steps"]
        if best is None or len(found.pairs) >= len(best.pairs):
            best = found
        best.details["steps"] = steps
        if search.better_radius is None:
            break
        offset = min(1.0, offset * fraction * search.better_radius / search.offset)
        del search  # and its factorizations, before the next are made
    return best


def _orthogonalized(polynomial: MatrixPolynomial) -> tuple[MatrixPolynomial, float]:
    """P·M·Q with the same eigenvalues, if M is dense and its rows or columns are oblique.

    The condition number of a constant factor of M enters the pencils to the power k. The second
    result is the factor by which P and Q magnify the rounding errors in M.
    """
    stack, magnified = polynomial.stack, 1.0
    if stack.any(axis=0).mean() < 0.5:
        return polynomial, magnified
    for _ in ("columns", "rows"):
        left, values, right = svd(stack.reshape(-1, stack.shape[2]), full=False)
        if _DEPENDENT * values[0] < values[-1] < _OBLIQUE * values[0]:
            stack = values[0] * (left @ right).reshape(stack.shape)
            magnified *= float(values[0] / values[-1])
        stack = stack.transpose(0, 2, 1)
    return MatrixPolynomial(polynomial.exponents, np.ascontiguousarray(stack)), magnified


def _joined(equations: Sequence[MatrixPolynomial]) -> MatrixPolynomial:
    """The system of these equations, or the only one."""
    if len(equations) == 1:
        return equations[0]
    exponents = np.unique(np.vstack([each.exponents for each in equations]), axis=0)
    stack = [
        scipy.linalg.block_diag(
            *(each.stack[(each.exponents == term).all(axis=1)].sum(axis=0) for each in equations)
        )
        for term in exponents
    ]
    shapes = tuple((each.rows, each.n) for each in equations)
    return MatrixPolynomial(exponents, np.array(stack), shapes)


def _perturbed(
    polynomial: MatrixPolynomial, size: float, rng: np.random.Generator
) -> MatrixPolynomial:
    """The problem with slightly changed terms of top degree: nothing is left at infinity."""
    k = polynomial.k
    exponents, stack = np.array(monomials_up_to(k, polynomial.degree)), polynomial.full_stack()
    # A band is enough for that, and for k > 2 the factorizations need the sparsity kept.
    diagonals = np.subtract.outer(np.arange(polynomial.rows), np.arange(polynomial.n))
    changed = (
        stack.any(axis=0)
        | ((diagonals >= 0) & (diagonals <= polynomial.rows - polynomial.n))
        | (k <= 2)
    )
    top = exponents.sum(axis=1) == polynomial.degree
    stack[top] += size * changed * rng.standard_normal(stack[top].shape)
    return MatrixPolynomial(exponents, stack)


class _Search:
    """One centre, one set of forms, and the iteration on them.

    Attributes
    ----------
    offset : float
        The distance from the target to the centre.
    better_radius : float or None
        After `run`, the radius to which the offset should be fitted, if this one did not fit.
    """

    def __init__(self, task: _Task, offset: float, rng: np.random.Generator) -> None:
        polynomial, target, k = task.searched, task.target, len(task.target)
        self._balanced, self._target, self._count = task.balanced, target, task.count
        self._unmoved, self._rng = max(_UNMOVED, _RECOGNISED * task.perturbation), rng
        self._real = polynomial.is_real and not target.imag.any()
        self._capacity = _capacity(polynomial, task.count, task.kind, 8 if self._real else 16)
        # Distances are those of the given problem, in units of its largest parameter's scale.
        powers = task.balanced.scaling.parameters
        self._weights = times_power_of_two(np.ones(k), powers - powers.max())
        direction = self._random(k)
        direction *= offset * np.maximum(1, np.abs(target)) / np.linalg.norm(direction)
        self._centre = (target.real if self._real else target) + direction
        self.offset = float(np.linalg.norm(self._weights * direction))
        self.better_radius: float | None = None
        self._unresolved = 0
        self._latest: Eigenpairs | None = None
        forms = self._forms()
        self._lengths = np.linalg.norm(forms, axis=1)
        self._pencils = task.kind(polynomial, self._centre, forms / self._lengths[:, None], rng)
        if not self._pencils.growth < task.singular:
            raise np.linalg.LinAlgError("the shifted pencil is singular")

    def _forms(self) -> Array:
        """Random orthonormal forms whose hyperplanes keep away from the origin.

        Most eigenvalues of a balanced problem lie around it, and each one near a hyperplane has
        a large θ that must be computed.
        """
        k = len(self._centre)
        choices = np.linalg.qr(self._random(_CHOICES, k, k))[0] * self._weights
        clearances = np.abs(choices @ self._centre) / np.linalg.norm(choices, axis=2)
        best: Array = choices[clearances.min(axis=1).argmax()]
        return best

    def run(self, may_move: bool) -> Neighbourhood:
        """Iterate until no nearer eigenvalue can be missing, or that is out of reach."""
        k = len(self._target)
        with stage("iterating towards the nearest eigenvalues") as advance:

            def operator(vector: Array) -> Array:
                for form in range(k):
                    vector = self._pencils.divide(form, vector)
                advance(1)
                return vector

            arnoldi = Arnoldi(
                operator, lambda: operator(self._random(self._pencils.size)), self._capacity
            )
            try:
                pairs, doubt = self._iterate(arnoldi, may_move)
            except OutOfTimeError:
                if not self._latest:
                    raise
                pairs, doubt = self._latest, _OUT_OF_TIME
        details = {**self._pencils.details, "steps": arnoldi.steps}
        return Neighbourhood(pairs, doubt, details, self._unresolved)

    def _iterate(self, arnoldi: Arnoldi, may_move: bool) -> tuple[Eigenpairs, str]:
        k = len(self._target)
        wanted, floor = 2 * self._count + 4, 0.0
        arnoldi.advance(wanted, floor)
        while True:
            pairs, radius, _ = self._nearest_in(arnoldi.subspace(floor))
            floor = max(floor, np.prod(self._lengths * np.sqrt(k) / (radius + self.offset)))
            passed = arnoldi.has_passed(floor)
            too_near = floor and arnoldi.largest > _WIDEST_SPREAD * floor
            too_far = not passed and self.offset > radius > 0
            if too_near or (too_far and may_move):
                self.better_radius = radius + (self.offset if too_near else 0)
                return pairs, "an eigenvalue next to the shift hides the others in rounding errors"
            if passed:
                arnoldi.restart(floor)
            elif arnoldi.is_full:
                return pairs, (
                    f"a basis of {self._capacity:,} vectors did not tell the nearest eigenvalues "
                    "from the others, as happens when the target is far from all of them"
                )
            else:
                wanted *= 2
            arnoldi.advance(wanted, floor)
            if passed and arnoldi.has_passed(floor) and not arnoldi.has_found(floor):
                break
        pairs, final, trusted = self._nearest_in(arnoldi.subspace(floor))
        if len(pairs) < self._count:
            self.better_radius = _SPREAD * self.offset
            return pairs, "the others are infinite, or too far to be found by this method"
        if not trusted or final > radius + _UNMOVED * (radius + self.offset):
            self.better_radius = radius + self.offset
            return pairs, "some eigenvalues near the target are too sensitive to be sure of"
        return pairs, ""

    def _nearest_in(self, subspace: Array) -> tuple[Eigenpairs, float, bool]:
        """The nearest eigenpairs, their radius, and whether no nearer candidate was rejected."""
        points = _joint_eigenvalues(self._pencils, subspace, len(self._target), self._rng)
        points = points[np.argsort(self._distances(points, self._target))]
        taken = self._count + 2
        while True:
            # The copies of a multiple eigenvalue are identical, and stay together.
            limit = self._distances(points[:taken], self._target).max(initial=0)
            chosen = points[self._distances(points, self._target) <= limit]
            pairs, good = eigenpairs(self._balanced, chosen), np.zeros(len(chosen), dtype=bool)
            if len(pairs):
                moves = pairs.points[nearest(chosen, pairs.points)] - chosen
                reach = self._unmoved * self._distances(chosen, self._centre)
                good = self._distances(moves, 0) <= reach
                good &= np.abs(moves).max(axis=1) <= np.sqrt(self._unmoved) * sizes(chosen)
            if not good.all():
                pairs = eigenpairs(self._balanced, chosen[good])
            if len(pairs) >= self._count or taken >= len(points):
                break
            taken *= 2
        distances = self._distances(pairs.points, self._target)
        order = np.argsort(distances, kind="stable")[: self._count]
        radius = float(distances[order[-1]]) if len(order) == self._count else np.inf
        trusted = bool(np.all(good | (self._distances(chosen, self._target) > radius)))
        # A point of a curve of eigenvalues is neither simple nor part of a cluster.
        self._unresolved = 0
        if len(pairs):
            clustered = np.bincount(pairs.labels)[pairs.labels] > 1
            trusted &= bool(np.all((pairs.simple | clustered)[order]))
            self._unresolved = int(clustered[order].sum())
        self._latest = pairs[order]
        return self._latest, radius, trusted

    def _distances(self, points: Array, origin: Array | int) -> Array:
        distances: Array = np.linalg.norm(self._weights * (points - origin), axis=1)
        return distances

    def _random(self, *shape: int) -> Array:
        real = self._rng.standard_normal(shape)
        return real if self._real else real + 1j * self._rng.standard_normal(shape)


def _joint_eigenvalues(
    pencils: Pencils, subspace: Array, k: int, rng: np.random.Generator
) -> Array:
    """The finite eigenvalues of the pencils on an invariant subspace."""
    nothing = np.empty((0, k), dtype=complex)
    if not len(subspace):
        return nothing
    rows, length = 4 * len(subspace) + 40, pencils.images(subspace[0]).shape[1]
    sketch = scipy.sparse.csc_array(
        (
            rng.standard_normal(_SKETCH * length),
            rng.integers(rows, size=_SKETCH * length),
            _SKETCH * np.arange(length + 1),
        ),
        (rows, length),
    )
    images = np.array([sketch @ pencils.images(vector).T for vector in subspace]).T
    # D₀ is singular on eigenvalues at infinity, and a random combination of all the Dⱼ is not.
    weights = rng.standard_normal(len(images))
    unitary, triangle = scipy.linalg.qr(np.tensordot(weights, images, axes=1), mode="economic")
    factored = LU(triangle)
    if not factored.rcond > EPS:
        return nothing
    homogeneous = joint_eigenvalues([triangle, *(unitary.conj().T @ images)], rng, factored)
    points: Array = homogeneous[:, 1:] / homogeneous[:, :1]
    return points[np.isfinite(points).all(axis=1)]


def _capacity(polynomial: MatrixPolynomial, count: int, kind: type[Pencils], itemsize: int) -> int:
    """How many vectors the basis may hold; refuses if that is too few to be of use."""
    size = pencil_order(polynomial)
    fixed = itemsize * kind.entries(polynomial)
    each = 2 * itemsize * size  # the basis, and the subspace taken from it
    is_one_matrix = len(polynomial.blocks) == 1
    require_memory(
        fixed + each * min(size, 6 * count + 20),
        f"Arnoldi's method for {count:,} eigenvalues, on vectors of length {format_count(size)},",
        'Ask for fewer, or use method "homotopy" of solve.' if is_one_matrix else "Ask for fewer.",
    )
    most = _VECTORS + _VECTORS_EACH * count * polynomial.k
    return int(min(size, most, (memory_limit() - fixed) // each))
