"""The stationary point of a rational function in a box that has just one, in ball arithmetic."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from flint import arb, arb_mat

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.models.fits import Kind
from rmeptk.models.isolation.bernstein import edge
from rmeptk.models.rationals import to_fmpq

Result = TypeVar("Result")

#: As a double, a number this many bits below 1 is 0.
RANGE_BITS = 1100
_NEWTON_STEPS = 16
# At so many precisions Newton's method may fail to enclose the point.
_FAILURES = 3


class Enclosure(NamedTuple):
    """Balls around a stationary point, and around the quotients there."""

    point: list[arb]
    values: list[arb]
    kind: Kind


class Quotients:
    """Polynomials over a common denominator, each given as a cube of integers by exponent.

    The first quotient is the function whose stationary points are sought.
    """

    def __init__(self, numerators: Sequence[Array], denominator: Array) -> None:
        self.size, self.k = len(denominator), denominator.ndim
        entries = np.stack([denominator, *numerators], axis=-1).ravel().tolist()
        self.matrix = arb_mat(self.size, len(entries) // self.size, entries)

    def refine(
        self, box: Array, estimate: Array, bits: int, read: Callable[[Enclosure], Result | None]
    ) -> Result | None:
        """Enclose the point to `bits` and more, until `read` can make something of it."""
        center = arb_mat(self.k, 1, estimate.tolist())
        ends = [tuple(map(to_fmpq, edge(node))) for node in box[:-1].tolist()]
        bits += 3 * self.size  # the monomials cancel by up to 3 bits for each degree
        most, failures = 2 * (bits + 2 * RANGE_BITS), 0
        while bits < most and failures < _FAILURES:
            with precision(2 * bits):
                radius = arb(2) ** -bits
                center, gradient = self._newton(center, radius / 4)
                balls = [arb(each, radius) for each in center.entries()]
                values, _, hessian = self._derivatives(balls)
                steps = hessian.solve(gradient, nonstop=True).entries()
                is_inside = all(a < x < b for x, (a, b) in zip(balls, ends, strict=True))
                kind = kind_of(hessian)
                # The interval Newton test: the balls hold a zero of the gradient.
                if not (kind and is_inside and all(abs(each) < radius for each in steps)):
                    failures += 1
                elif (result := read(Enclosure(balls, values, kind))) is not None:
                    return result
            bits *= 2
        return None

    def _newton(self, center: arb_mat, tolerance: arb) -> tuple[arb_mat, arb_mat]:
        """A better estimate, and the gradient there."""
        for steps_left in range(_NEWTON_STEPS, -1, -1):
            check_time("refining the stationary points")
            _, gradient, hessian = self._derivatives(center.entries())
            step = hessian.solve(gradient, nonstop=True).mid()
            if not steps_left or all(abs(each) < tolerance for each in step.entries()):
                break
            center = (center - step).mid()
        return center, gradient

    def _derivatives(self, point: list[arb]) -> tuple[list[arb], arb_mat, arb_mat]:
        """Balls around the quotients on a box, and the gradient and the Hessian of the first."""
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
        flat, count = jets.transpose().entries(), 3**self.k
        D, S, places = flat[:count], flat[count:], [3**i for i in reversed(range(self.k))]
        values = [each / D[0] for each in S[::count]]
        slope = {i: (S[i] - values[0] * D[i]) / D[0] for i in places}
        hessian = [
            (S[i + j] - values[0] * D[i + j] - slope[i] * D[j] - slope[j] * D[i]) / D[0]
            for i in places
            for j in places
        ]
        return values, arb_mat(self.k, 1, list(slope.values())), arb_mat(self.k, self.k, hessian)


def resolved_or_zero(balls: Sequence[arb], bits: int) -> list[arb] | None:
    """The balls, if each has that relative accuracy or is 0 as a double, and then given as 0."""
    results = []
    for ball in balls:
        if ball.rel_accuracy_bits() >= bits:
            results.append(ball)
        elif abs(ball) < arb(2) ** -RANGE_BITS:
            results.append(arb(0))
        else:
            return None
    return results


def kind_of(hessian: arb_mat) -> Kind | None:
    """What a regular symmetric matrix makes of a point; None if the balls do not tell.

    It is definite if and only if the coefficients of its characteristic polynomial keep their
    sign, or alternate.
    """
    coefficients = (-hessian).charpoly().coeffs()[::-1]
    mirrored = [(-1) ** i * each for i, each in enumerate(coefficients)]
    if all(each > 0 for each in coefficients):
        return Kind.MINIMUM
    if all(each > 0 for each in mirrored):
        return Kind.MAXIMUM
    is_indefinite = all(any(each < 0 for each in signs) for signs in (coefficients, mirrored))
    return Kind.SADDLE if is_indefinite else None
