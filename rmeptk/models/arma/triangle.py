"""ARMA(p,2) and MA(2) in exact arithmetic, on the triangle of the invertible γ.

With α eliminated the cost is P(γ)/Q(γ), with Q > 0, and the stationary points are the zeros of
G = Q·∇P − P·∇Q. Subdivision isolates them in the square of reflection coefficients, which
γ = (s·(1 + t), t) maps onto the triangle. None lies on its sides: there, mirroring a zero z of the
MA polynomial multiplies the cost by |z|², so the cost has a slope. At a zero the Jacobian of G is
Q² times the Hessian, whose signs give the kind.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq, fmpz_mpoly_ctx, fmpz_poly

from rmeptk.base.arrays import Array, frozen
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time, stage
from rmeptk.models.arma.elimination import Regression, Solution, schur_cohn
from rmeptk.models.fits import BoundaryPoint, Found, Kind, StationaryPoint
from rmeptk.models.isolation.bernstein import edge
from rmeptk.models.isolation.subdivision import real_zeros
from rmeptk.models.isolation.univariate import roots_inside

_LABEL = "isolating the stationary points"
_RING = fmpz_mpoly_ctx.get(("g", 2), "lex")
# The sides of the triangle: γ₁ and γ₂ as polynomials on [−1, 1].
_SIDES = (([1, 1], [0, 1]), ([-1, -1], [0, 1]), ([0, 2], [1]))
# Subdivision gives up after this much work for each degree, ten times what it usually needs.
_WORK_PER_DEGREE = 300
# A point is enclosed to this many bits, and two more for each degree, which evaluation may lose.
_BITS = 96
_NEWTON_STEPS = 20


def points_in_triangle(regression: Regression) -> Found | None:
    """All stationary points with an invertible MA part, or None if that could not be proved."""
    packed = regression.eliminate(2)
    polynomials = [packed.cost, packed.denominator, *packed.numerators]
    cost, below, *above = (_unpacked(each, regression.stride) for each in polynomials)
    gradient = [cost.derivative(i) * below - cost * below.derivative(i) for i in range(2)]
    # At the least degree, half the Bernstein coefficients are 0, which looks like lost digits.
    size = 2 + max(int(each.total_degree()) for each in gradient)
    s, t = _RING.gens()
    system = [_table(each.compose(s * (1 + t), t), size) for each in gradient]
    with stage(_LABEL) as advance:
        zeros = real_zeros([system], _WORK_PER_DEGREE * size, advance)
    if zeros.undecided:
        return None
    equations = [_Plane(each) for each in gradient]
    jacobian = [_Plane(each.derivative(j)) for each in gradient for j in range(2)]
    planes = [_Plane(each) for each in (cost, below, *above)]
    unit = fmpq(*packed.unit.as_integer_ratio())
    bits = _BITS + 2 * size
    points, minima = [], []
    for box, estimate in zeros.isolated:
        with precision(2 * bits):
            gamma = _enclose(equations, jacobian, box, estimate, bits)
            if gamma is None:
                return None
            a, b, c, d = (each(*gamma) for each in jacobian)
            total, *polynomial = (each(*gamma) for each in planes)
            is_stable, determinant = schur_cohn(polynomial), a * d - b * c
            if is_stable is None or not (determinant < 0 or (determinant > 0 and abs(a) > 0)):
                return None
            is_minimum = determinant > 0 and a > 0
            is_maximum = determinant > 0 and a < 0 and not regression.p
            balls = [*(each / polynomial[0] for each in polynomial[1:]), *gamma]
            value = float(total / polynomial[0] * unit**2)
        kind = Kind.MINIMUM if is_minimum else Kind.MAXIMUM if is_maximum else Kind.SADDLE
        kind = kind if regression.rank == regression.p else Kind.DEGENERATE
        parameters = np.array([float(each) if abs(each) > 0 else 0.0 for each in balls])
        points.append(StationaryPoint(frozen(parameters), value, kind, is_stable))
        minima += points[-1:] * is_minimum
    return Found(points, minima, _lowest_on_sides(planes, packed.unit))


class _Plane:
    """A polynomial in γ₁ and γ₂, to be evaluated at balls or at polynomials."""

    def __init__(self, polynomial: Any) -> None:
        table = _table(polynomial, 1 + max(0, int(polynomial.total_degree())))
        self._rows = [fmpz_poly(row) for row in table.T.tolist()[::-1]]

    def __call__(self, first: Any, second: Any) -> Any:
        total = 0 * first
        for row in self._rows:
            total = total * second + row(first)
        return total


def _unpacked(polynomial: fmpz_poly, stride: int) -> Any:
    terms = enumerate(polynomial.coeffs())
    return _RING.from_dict({(at % stride, at // stride): value for at, value in terms if value})


def _table(polynomial: Any, size: int) -> Array:
    table = np.zeros((size, size), dtype=object)
    for (i, j), value in polynomial.terms():
        table[int(i), int(j)] = int(value)
    return table


def _enclose(
    equations: list[_Plane], jacobian: list[_Plane], box: Array, estimate: Array, bits: int
) -> list[arb] | None:
    """Balls around the γ of the one zero in `box`: Newton's method, then its interval form."""

    def step(center: list[arb], around: list[arb]) -> list[arb]:
        matrix = arb_mat(2, 2, [each(*around) for each in jacobian])
        right = arb_mat(2, 1, [each(*center) for each in equations])
        shifts = matrix.solve(right, nonstop=True).entries()
        return [x - shift for x, shift in zip(center, shifts, strict=True)]

    s, t = estimate.tolist()
    center, radius = [arb(s * (1 + t)), arb(t)], arb(2) ** -bits
    for _ in range(_NEWTON_STEPS):
        check_time(_LABEL)
        last, center = center, [each.mid() for each in step(center, center)]
        if all(abs(x - y) < radius for x, y in zip(center, last, strict=True)):
            break
    around = [arb(x, radius) for x in center]
    gamma = step(center, around)
    ends = [[fmpq(*end.as_integer_ratio()) for end in edge(node)] for node in box[:-1].tolist()]
    reflections = gamma[0] / (1 + gamma[1]), gamma[1]
    is_zero = all(outer.contains_interior(x) for outer, x in zip(around, gamma, strict=True))
    is_in_box = all(x > low and x < high for x, (low, high) in zip(reflections, ends, strict=True))
    return gamma if is_zero and is_in_box else None


@precision(_BITS)
def _lowest_on_sides(planes: list[_Plane], unit: Fraction) -> BoundaryPoint:
    found = []
    for side in _SIDES:
        lines = [fmpz_poly(each) for each in side]
        cost, below, *above = (each(*lines) for each in planes)
        solution = Solution(above, below, cost, unit)
        places = [fmpq(-1), fmpq(1)]
        for factor, _ in solution.slope.factor_squarefree()[1]:
            for root in roots_inside(factor):
                root.narrow(_BITS)
                places.append(root.middle)
        for place in places:
            alpha, value = solution.at(place)
            parameters = np.array([*alpha, *(float(arb(line(place))) for line in lines)])
            found.append(BoundaryPoint(frozen(parameters), value))
    return min(found, key=lambda each: each.cost)
