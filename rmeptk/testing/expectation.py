"""The true eigenvalues of a problem, and how far from each a good solver may land."""

from dataclasses import dataclass

import numpy as np

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.neighbours import sizes
from rmeptk.errors import InconclusiveError, InputError
from rmeptk.numeric.refinement.entrywise import can_vanish
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.completeness import counted, with_all
from rmeptk.oracle.sharpening import resolve_components
from rmeptk.problem import Problem, System
from rmeptk.scaling import Scaling, balance
from rmeptk.testing.singular import regular_part

#: The backward error that a solver is granted: some thousands of rounding errors.
BACKWARD_ERROR = 1e-12
#: However ill-conditioned an eigenvalue is, a claim without one right digit has missed it.
MOST_ALLOWED = 0.1
# A neighbour nearer than this makes a multiple eigenvalue more sensitive.
_NEAR = 0.1
_DOUBLE_DIGITS = 17
_INFINITELY_MANY = "the problem has infinitely many eigenvalues, so no list is complete"
_OUT_OF_RANGE = "an eigenvalue is outside the range of doubles; rescale the parameters"


@dataclass(frozen=True, eq=False)
class Expectation:
    """What a solver should return.

    Attributes
    ----------
    eigenvalues : (N, k) complex ndarray
        Each as often as its multiplicity.
    sizes : (N, k) ndarray
        What the error of each component is relative to: its size, unless it is zero or a backward
        error of `BACKWARD_ERROR` can make it so. It is then the least of the other sizes.
    allowed : (N, k) ndarray
        The relative errors that are allowed: `tol`, or what a backward error of `BACKWARD_ERROR`
        may cause.
    """

    eigenvalues: Array
    sizes: Array
    allowed: Array

    def errors(self, claims: Array) -> Array:
        """The (C, N, k) relative errors of claims for the eigenvalues."""
        with np.errstate(all="ignore"):
            errors = np.abs(claims[:, None] - self.eigenvalues) / self.sizes
        return np.where(np.isnan(errors), np.inf, errors)


def expect(problem: Problem, tol: float = 1e-8, oracle: str = "exact") -> Expectation:
    """Ask one of the `ORACLES`, which share nothing with the floating-point solvers."""
    try:
        return expectation_of(problem, *ORACLES[oracle](problem), tol)
    except _CurveError:
        if not isinstance(problem, System):
            raise InputError(_INFINITELY_MANY) from None
    return _regular_eigenvalues(problem, tol)


class _CurveError(InputError):
    """The exact count has found infinitely many eigenvalues."""


def _regular_eigenvalues(system: System, tol: float) -> Expectation:
    """Those of a singular system, each allowed the error of one with twice its multiplicity.

    They have no condition number: the least change of the system can split or remove them.
    """
    if (part := regular_part(system)) is None:
        return Expectation(*np.empty((3, 0, system.k)))
    distinct, multiplicities = _by_exact_algebra(part)
    twice = expectation_of(system, distinct, 2 * multiplicities, tol)
    return Expectation(twice.eigenvalues[::2], twice.sizes[::2], twice.allowed[::2])


def _by_exact_algebra(problem: Problem) -> tuple[Array, Array]:
    scaling = balance(problem)
    certificate = counted(Certificate.empty(problem, scaling), None, 0)
    if certificate.has_curve:
        raise _CurveError(_INFINITELY_MANY)
    certificate = with_all(certificate, None, 0)
    if not certificate.complete:
        raise InconclusiveError(certificate.explanation())
    found = resolve_components(certificate, EPS * 16).listed()[0]
    with np.errstate(over="ignore", under="ignore"):
        distinct = scaling.from_balanced(_without_noise(found.centers, found.radii))
    is_zero = [[each.is_zero() for each in found.discs(row).centers] for row in range(len(found))]
    if np.any((distinct == 0) != np.reshape(is_zero, distinct.shape)):
        raise InputError(_OUT_OF_RANGE)
    return distinct, found.multiplicities


def _by_mpmath(problem: Problem) -> tuple[Array, Array]:
    from rmeptk.symbolic.spectrum import distinct_eigenvalues

    found = distinct_eigenvalues(problem, _DOUBLE_DIGITS)
    values = np.array([each.components for each in found], dtype=object).reshape(-1, problem.k)
    distinct = values.astype(complex)
    if np.any((distinct == 0) != (values == 0)):
        raise InputError(_OUT_OF_RANGE)
    return distinct, np.array([each.multiplicity for each in found], dtype=int)


#: By name, what gives the distinct eigenvalues of a problem and their multiplicities.
ORACLES = {"exact": _by_exact_algebra, "mpmath": _by_mpmath}


def expectation_of(
    problem: Problem, distinct: Array, multiplicities: Array, tol: float
) -> Expectation:
    """The expectation from the true eigenvalues of any oracle, in which a zero is exactly 0."""
    if not np.isfinite(distinct).all():
        raise InputError(_OUT_OF_RANGE)
    scaling, rows = balance(problem), np.repeat(np.arange(len(distinct)), multiplicities)
    conditions = np.where(multiplicities > 1, np.inf, _conditions(problem, scaling, distinct))
    gaps = np.sort(_distances(distinct[rows], distinct, scaling.scales).T)
    shares = np.fromiter(map(_allowance, conditions, gaps), dtype=float)[:, None]

    moduli = np.abs(distinct)
    with np.errstate(over="ignore"):
        normwise = scaling.scales * sizes(moduli / scaling.scales)[:, None]
        errors = shares * normwise
    # A component keeps a digit however small it is, unless the backward error can take them all.
    is_lost = moduli == 0
    is_at_risk = (errors > MOST_ALLOWED * moduli) & ~is_lost
    for row, j in np.argwhere(is_at_risk).tolist():
        point = scaling.to_balanced(distinct[row])
        is_lost[row, j] = can_vanish(problem, scaling, point, j, is_at_risk[row], BACKWARD_ERROR)
    least = np.where(is_lost, np.inf, moduli).min(axis=0, initial=np.inf)
    own = np.where(is_lost, np.maximum(np.minimum(least, normwise), moduli), moduli)
    with np.errstate(over="ignore", invalid="ignore"):
        allowed = np.fmin(errors / own, MOST_ALLOWED)
    return Expectation(distinct[rows], own[rows], np.maximum(allowed, tol)[rows])


def _distances(claims: Array, eigenvalues: Array, scales: Array) -> Array:
    with np.errstate(all="ignore"):
        gaps = (np.abs(claims[:, None] - eigenvalues) / scales).max(axis=2)
        relative = gaps / sizes(np.abs(eigenvalues) / scales)
    return np.where(np.isnan(relative), np.inf, relative)


def _conditions(problem: Problem, scaling: Scaling, eigenvalues: Array) -> Array:
    """Normwise condition numbers in the balanced problem, so that bad scaling is no excuse.

    With x and Y the null spaces of an equation, Yᴴ(Σ δλⱼ ∂ⱼM + δM)x = 0 to first order.
    """
    whole, couplings = scaling.balanced_stack(problem), []
    top = left = 0
    for equation in problem.equations:
        stack = whole[:, top : top + equation.rows, left : left + equation.n]
        top, left = top + equation.rows, left + equation.n
        own = problem.exponents.sum(axis=1) <= equation.degree
        points = scaling.to_balanced(eigenvalues)
        couplings.append([_coupling(stack[own], problem.exponents[own], each) for each in points])
    least = [
        np.linalg.svd(scaling.units[:, None] * np.hstack(parts), compute_uv=False)[-1]
        for parts in zip(*couplings, strict=True)
    ]
    return 1 / np.maximum(least, EPS)


def _coupling(stack: Array, exponents: Array, point: Array) -> Array:
    """The rows (Yᴴ·∂ⱼM·x)ᵀ of one equation, over its norm."""
    lowered = np.maximum(exponents - np.eye(len(point), dtype=int)[:, None], 0)
    degrees = exponents.sum(axis=1)
    # Homogeneous coordinates of size at most 1 keep every power in range.
    size = max(1.0, np.abs(point).max())
    weights = size ** (degrees - float(degrees.max()))
    powers = weights * np.prod((point / size) ** exponents, axis=1)
    slopes = weights * exponents.T * np.prod((point / size) ** lowered, axis=2)
    left, _, right = np.linalg.svd(np.tensordot(powers, stack, axes=1))
    coupling: Array = slopes @ (stack @ right[-1].conj()) @ left[:, len(right) - 1 :].conj()
    return coupling / float(np.linalg.norm(stack, 2, axis=(1, 2)).sum())


def _without_noise(centers: Array, radii: Array) -> Array:
    """With 0 for each real or imaginary part that its enclosure does not tell from 0."""
    real, imag = (np.where(np.abs(part) > radii, part, 0) for part in (centers.real, centers.imag))
    return np.asarray(real + 1j * imag)


def _allowance(condition: float, gaps: Array) -> float:
    """The first-order error, or in a cluster the root of it. `gaps` are sorted, from its own 0."""
    first_order = condition * BACKWARD_ERROR
    nearest = gaps[1] if len(gaps) > 1 else np.inf
    if first_order <= nearest:
        return min(first_order, MOST_ALLOWED)
    # As for the roots of a polynomial: m of them move by r, where rᵐ·Π (the other gaps) = η.
    orders = np.arange(1, len(gaps) + 1)
    logs = np.log(np.clip(gaps[1:] / _NEAR, np.finfo(float).tiny, 1))
    others = np.append(np.cumsum(logs[::-1])[::-1], 0)
    radius = np.exp(np.min((np.log(BACKWARD_ERROR) - others) / orders))
    if np.isfinite(first_order):
        # The same, from the condition number: rᵐ = κη·Π (the m − 1 nearest gaps).
        products = np.cumsum(np.log([first_order, *np.maximum(gaps[1:], EPS)]))
        radius = max(radius, np.exp(np.min(products / orders)))
    return float(min(first_order, radius, MOST_ALLOWED))
