"""Every real stationary point of the LTI cost, with its kind, by exact and ball arithmetic."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, fmpq, fmpz_poly

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time, stage
from rmeptk.models.fits import Kind
from rmeptk.models.isolation.bernstein import edge
from rmeptk.models.isolation.subdivision import point_in, real_zeros
from rmeptk.models.isolation.univariate import roots_inside, roots_outside, value_at
from rmeptk.models.lti.polynomials import (
    chart_cubes,
    cost_polynomials,
    gradient_numerators,
    in_basis,
)

#: Each point is found to this many bits at least.
BITS = 128
_NEWTON_STEPS = 16


class Point(NamedTuple):
    """A stationary point (a₀, ..., a_p), up to a factor, and its cost for the series of integers.

    An aᵢ that cannot be told from 0 at `BITS` bits is given as 0.
    """

    model: list[arb]
    cost: arb
    kind: Kind


class Proof(NamedTuple):
    """Proved points, and a model from each region that was not decided: none if that is all."""

    points: list[Point]
    undecided: list[Array]


@precision(BITS)
def first_order(y: Sequence[int]) -> Proof:
    """The roots of one polynomial. The model a = (0, 1) is added, be it stationary or not."""
    S, D = (_univariate(each) for each in cost_polynomials(y, 1))
    slope = S.derivative() * D - S * D.derivative()
    points = [Point([arb(0), arb(1)], arb(sum(each * each for each in y[:-1])), Kind.DEGENERATE)]
    # The cost is flat to first order, so it needs about as many bits of α as the data have.
    bits = BITS + max(map(abs, y)).bit_length()
    for factor, multiplicity in slope.factor_squarefree()[1]:
        for root in roots_inside(factor) + roots_outside(factor):
            sign = root.sign_of(slope.derivative()) if multiplicity == 1 else 0
            kind = {1: Kind.MINIMUM, -1: Kind.MAXIMUM, 0: Kind.DEGENERATE}[sign]
            root.narrow(bits if sign > 0 else BITS // 2)
            with precision(bits + 8):
                cost = value_at(S, root.middle) / value_at(D, root.middle)
                points.append(Point([arb(1), arb(root.middle).mid()], cost, kind))
    return Proof(points, [])


def higher_order(y: Sequence[int], basis: Array, budget: float) -> Proof:
    """The zeros of the gradient in every chart, within a budget of boxes."""
    p = len(basis) - 1
    degree = 2 * (len(y) - p)
    S, D = (in_basis(each, degree, basis) for each in cost_polynomials(y, p))
    cubes = [chart_cubes(each, 2 * degree - 1) for each in gradient_numerators(S, D)]
    systems = [[each[i] for j, each in enumerate(cubes) if j != i] for i in range(p + 1)]
    with stage("isolating the stationary points") as advance:
        zeros = real_zeros(systems, budget, advance)
    charts = list(map(_Chart, chart_cubes(S, degree), chart_cubes(D, degree)))
    points, undecided = [], list(zeros.undecided)
    for box, estimate in zeros.isolated:
        point = charts[box[-1]].enclose(box, estimate, basis)
        if point:
            points.append(point)
        else:
            undecided.append(box)
    return Proof(points, [basis @ np.insert(point_in(box), box[-1], 1) for box in undecided])


def parameters(model: Sequence[arb]) -> list[float]:
    """The α of a model with a₀ ≠ 0."""
    with precision(BITS):
        return [float(each / model[0]) for each in model[1:]]


def residuals(y: Sequence[int], unit: Fraction, model: Sequence[arb]) -> Array:
    """`unit` times the series less its nearest that obeys a model with a₀ ≠ 0, to the last bit."""
    p, bits = len(model) - 1, 4 * BITS
    while True:
        check_time("finding the residuals")
        with precision(bits):
            response = [arb(0)] * (p - 1) + [arb(1)]
            for _ in y[1:]:
                lags = zip(model[1:], response[: -p - 1 : -1], strict=True)
                response.append(-sum(a * x for a, x in lags) / model[0])
            shifts = arb_mat([response[j : j + len(y)] for j in range(p)])
            column, basis = arb_mat(len(y), 1, y), shifts.transpose()
            errors = column - basis * (shifts * basis).solve(shifts * column, nonstop=True)
            if all(each.rad() < 2.0**-BITS for each in errors.entries()):
                return np.array([float(x * _rational(unit)) for x in errors.entries()])
        bits *= 2


class _Chart:
    """The cost S/D in the coordinates of one chart."""

    @precision(BITS)
    def __init__(self, *cubes: Array) -> None:
        self.size, self.k = len(cubes[0]), cubes[0].ndim
        entries = np.stack(cubes, axis=-1).ravel().tolist()
        self.matrix = arb_mat(self.size, len(entries) // self.size, entries)

    @precision(BITS)
    def enclose(self, box: Array, estimate: Array, basis: Array) -> Point | None:
        """The stationary point in a box that has just one, by the interval Newton test."""
        center = arb_mat(self.k, 1, estimate.tolist())
        ends = [[_rational(end) for end in edge(node)] for node in box[:-1].tolist()]
        # The monomials cancel by up to 3 bits for each degree, and a small cost adds to that.
        for bits in (BITS + 3 * self.size, 4 * BITS + 12 * self.size):
            check_time("refining the stationary points")
            with precision(2 * bits):
                radius = arb(2) ** -bits
                for _ in range(_NEWTON_STEPS):
                    cost, gradient, hessian = self._derivatives(center.entries())
                    step = hessian.solve(gradient, nonstop=True).mid()
                    if all(abs(each) < radius / 4 for each in step.entries()):
                        break
                    center = (center - step).mid()
                balls = [arb(each, radius) for each in center.entries()]
                hessian = self._derivatives(balls)[2]
                steps = hessian.solve(gradient, nonstop=True).entries()
                is_inside = all(a < x < b for x, (a, b) in zip(balls, ends, strict=True))
                if is_inside and all(abs(each) < radius for each in steps):
                    balls.insert(box[-1], arb(1))
                    model = (arb_mat(basis.tolist()) * arb_mat(len(balls), 1, balls)).entries()
                    if kind := _kind(hessian):
                        return Point([arb(0) if 0 in x else x.mid() for x in model], cost, kind)
        return None

    def _derivatives(self, point: list[arb]) -> tuple[arb, arb_mat, arb_mat]:
        """Balls around the cost, its gradient and its Hessian on a box."""
        jets = self.matrix
        for axis, x in enumerate(point):  # each pass moves the first axis to the end
            if axis:
                entries = jets.transpose().entries()
                jets = arb_mat(self.size, len(entries) // self.size, entries)
            powers = [arb(1)]
            for _ in range(self.size - 1):
                powers.append(powers[-1] * x)
            first = [0, *(j * each for j, each in enumerate(powers[:-1], 1))]
            second = [0, *(j * each for j, each in enumerate(first[:-1], 1))]
            jets = arb_mat([powers, first, second]) * jets
        flat, half = jets.transpose().entries(), 3**self.k
        S, D, places = flat[:half], flat[half:], [3**i for i in reversed(range(self.k))]
        cost = S[0] / D[0]
        slope = {i: (S[i] - cost * D[i]) / D[0] for i in places}
        hessian = [
            (S[i + j] - cost * D[i + j] - slope[i] * D[j] - slope[j] * D[i]) / D[0]
            for i in places
            for j in places
        ]
        return cost, arb_mat(self.k, 1, list(slope.values())), arb_mat(self.k, self.k, hessian)


def _kind(hessian: arb_mat) -> Kind | None:
    """Of a regular symmetric matrix. It is definite if and only if its characteristic
    polynomial's coefficients keep their sign, or alternate."""
    coefficients = (-hessian).charpoly().coeffs()[::-1]
    mirrored = [(-1) ** i * each for i, each in enumerate(coefficients)]
    if all(each > 0 for each in coefficients):
        return Kind.MINIMUM
    if all(each > 0 for each in mirrored):
        return Kind.MAXIMUM
    is_indefinite = all(any(each < 0 for each in signs) for signs in (coefficients, mirrored))
    return Kind.SADDLE if is_indefinite else None


def _univariate(polynomial: Any) -> fmpz_poly:
    terms = {int(exponent): value for (exponent,), value in polynomial.terms()}
    return fmpz_poly([terms.get(i, 0) for i in range(max(terms, default=0) + 1)])


def _rational(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)
