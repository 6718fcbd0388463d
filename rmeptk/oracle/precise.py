"""Newton's method and the Krawczyk test in Arb, for one eigenpair at any precision."""

from typing import Any, NamedTuple

from flint import acb, arb

from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.oracle.balls import BallProblem, column, identity, normalized, weight
from rmeptk.oracle.discs import Discs, about_zero
from rmeptk.oracle.kernels import null_vector

# Bits beyond those asked for, which absorb a modest condition number.
_GUARD_BITS = 48
# Times that the precision doubles before a starting point is given up.
_DOUBLINGS = 3
# A last Newton step above this means divergence, which more precision would not cure.
_DIVERGED = 1e-3
# The precision of a Jacobian that is inverted once, and then serves every step...
_JACOBIAN_BITS = 192
# ...which pays for a goal in this range of bits.
_CHORD_BITS = range(600, 3000)


class Start(NamedTuple):
    """An approximate eigenvalue, its eigenvector if one is known, and the steps allowed."""

    point: Discs
    vector: Discs | None = None
    steps: int = 24


class Simple(NamedTuple):
    """An enclosed simple eigenvalue, and its enclosed eigenvector."""

    discs: Discs
    real: bool
    vector: Discs


class _Test(NamedTuple):
    """An exact (λ, x) with x = 1 at the pivots, balls for F and its Jacobian there, and any Y."""

    point: list[Any]
    x: list[Any]
    pivots: list[int]
    value: Any
    jacobian: Any
    Y: Any


def enclose_eigenpair(balls: BallProblem, start: Start, bits: int) -> Simple | None:
    """Prove a simple eigenpair near `start`, or give None. M must not be overdetermined.

    A success guarantees that the discs hold a simple eigenvalue and its eigenvector, and that
    their radii are below 2^−bits times the largest center, or 1. None proves nothing.
    """
    if bits in _CHORD_BITS and (simple := _by_chord_method(balls, start, bits)):
        return simple
    point = list(start.point.centers)
    x = list(start.vector.centers) if start.vector else None
    for doubling in range(_DOUBLINGS + 1):
        working = (bits + _GUARD_BITS) << doubling
        with precision(working):
            x = x or null_vector(balls, point, working)
            point, x, last_step = _newton(balls, point, x, working, start.steps)
            if not last_step < _DIVERGED:
                return None
            x = normalized(x, balls.factors)[0]
            negligible = arb((1, -(3 * working // 4)))
            real = balls.problem.is_real and all(
                abs(value.imag) < negligible * weight(value) for value in point
            )
            center, vector = ([acb(v.real) for v in part] if real else part for part in (point, x))
            vector, pivots = normalized(vector, balls.factors)
            value, jacobian = balls.linearized(center, vector, pivots, working)
            test = _Test(center, vector, pivots, value, jacobian, _approximate_inverse(jacobian))
            enclosed = _krawczyk(balls, test, working)
        if enclosed is not None and all(discs.is_within(bits) for discs in enclosed):
            return Simple(enclosed[0], real, enclosed[1])
    return None


def _by_chord_method(balls: BallProblem, start: Start, bits: int) -> Simple | None:
    """From an accurate start: only the residuals, which are cheap, have the full precision."""
    if start.vector is None:
        return None
    working, point = bits + _GUARD_BITS, list(start.point.centers)
    with precision(working):
        x, pivots = normalized(start.vector.centers, balls.factors)
    with precision(_JACOBIAN_BITS):
        Y = _approximate_inverse(balls.linearized(point, x, pivots, _JACOBIAN_BITS)[1])
    with precision(working):
        value = balls.residual(point, x, working)
        for _ in range(start.steps):
            check_time("refining an eigenvalue")
            if all(entry.contains(0) for entry in value.entries()):
                break
            along, moves = _parts((Y * value).entries(), pivots, len(point), acb(0))
            x = [(entry - move).mid() for entry, move in zip(x, along, strict=True)]
            point = [(entry - move).mid() for entry, move in zip(point, moves, strict=True)]
            value = balls.residual(point, x, working)
    if not all(entry.is_finite() for entry in point + x):
        return None
    with precision(_JACOBIAN_BITS):
        jacobian = balls.linearized(point, x, pivots, _JACOBIAN_BITS)[1]
        enclosed = _krawczyk(balls, _Test(point, x, pivots, value, jacobian, Y), working)
    if enclosed is None or not all(discs.is_within(bits) for discs in enclosed):
        return None
    real = balls.problem.is_real and all(entry.imag.is_zero() for entry in point + x)
    return Simple(enclosed[0], real, enclosed[1])


def _approximate_inverse(matrix: Any) -> Any:
    return matrix.solve(identity(matrix.nrows()), nonstop=True, algorithm="approx").mid()


def _newton(
    balls: BallProblem, point: list[Any], x: list[Any], working: int, steps: int
) -> tuple[list[Any], list[Any], Any]:
    """The last iterate, and the relative length of the step to it."""
    length = arb(1)
    for _ in range(steps):
        check_time("refining an eigenvalue")
        x, pivots = normalized(x, balls.factors)
        value, jacobian = balls.linearized(point, x, pivots, working)
        if all(entry.contains(0) for entry in value.entries()):  # a step would be noise
            return point, x, arb(0)
        step = jacobian.solve(value, nonstop=True, algorithm="approx").entries()
        if not all(entry.is_finite() for entry in step):
            return point, x, arb(1)
        along, moves = _parts(step, pivots, len(point), acb(0))
        x = [(entry - move).mid() for entry, move in zip(x, along, strict=True)]
        point = [(entry - move).mid() for entry, move in zip(point, moves, strict=True)]
        length = _relative_size(along + moves, [arb(1)] * len(x) + [weight(v) for v in point])
        if length < arb((1, -(working // 2))):  # the next would be below rounding
            break
    return point, x, length


def _krawczyk(balls: BallProblem, test: _Test, working: int) -> tuple[Discs, Discs] | None:
    """The test of `rmeptk.oracle.krawczyk`, with Arb bounding the rounding errors."""
    d, unit = balls.problem.degree, identity(balls.problem.rows)
    point, x, pivots, value, jacobian, Y = test
    step = Y * value
    if not all(entry.is_finite() for entry in step.entries()):
        return None
    x_weight, weights = max(map(weight, x)), [weight(entry) for entry in point]
    w = [x_weight] * (len(x) - len(pivots)) + weights
    epsilon = (4 * _relative_size(step.entries(), w) + arb((1, -2 * working))).upper()
    curvature = (d + 1) * 2 * d * epsilon * epsilon * x_weight
    image = (
        step
        + (unit - Y * jacobian) * column([about_zero(epsilon * each) for each in w])
        + Y * column([about_zero(curvature * size) for size in balls.row_sizes(weights)])
    ).entries()
    radii = [entry.abs_upper() for entry in image]
    inside = all(radius < epsilon * each for radius, each in zip(radii, w, strict=True))
    if not (inside and d * epsilon < 1):
        return None
    of_x, of_point = _parts(radii, pivots, len(point), arb(0))
    return Discs(tuple(point), tuple(of_point)), Discs(tuple(x), tuple(of_x))


def _parts(
    unknowns: list[Any], pivots: list[int], k: int, zero: Any
) -> tuple[list[Any], list[Any]]:
    """The part for x, with zeros at the pivots, and that for λ."""
    along = unknowns[:-k]
    for pivot in pivots:
        along.insert(pivot, zero)
    return along, unknowns[-k:]


def _relative_size(entries: list[Any], weights: list[Any]) -> Any:
    pairs = zip(entries, weights, strict=True)
    return max((entry.abs_upper() / each).upper() for entry, each in pairs)
