"""Rigorous, disjoint balls around all roots of a squarefree integer polynomial.

The roots are approximated, in doubles where those suffice, and then refined and proved in Arb.
FLINT's own root finder is slow at high degrees and on clusters, and cannot be interrupted.
"""

import math
from contextlib import suppress
from itertools import combinations, pairwise
from typing import Any

import flint
import numpy as np

from rmeptk.base.arrays import EPS, Array, batches
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time, stage
from rmeptk.errors import InconclusiveError

# Up to this degree and precision, FLINT's root finder succeeds or gives up within milliseconds.
_LOW_DEGREE = 24
_LOW_PRECISION = 256
# Newton's method converges from a point whose error is this far below its gap to the others.
_CLEARANCE = 64
# The logarithm of the largest root, or of the smallest one's inverse, that doubles can work with.
_RANGE = 200.0
# The relative accuracy of a weight, which comes from a sum of many logarithms.
_NOISE = 1e-12
# Bits to which a value of the polynomial is known, for a weight.
_VALUE_BITS = 44
_MOST_ROUNDS = 200
_MOST_SWEEPS = 40
_MOST_NEWTON_STEPS = 60
_LABEL = "finding the roots of the eliminant"


class Roots:
    """The roots of a squarefree `fmpz_poly` that does not vanish at 0, unless it is t itself."""

    @precision(64)
    def __init__(self, polynomial: Any) -> None:
        self._polynomial = polynomial
        self._value, self._slope = _as_balls(polynomial), _as_balls(polynomial.derivative())
        self._guard = 64
        # The relative bits that keep the roots apart.
        self._least_bits = 0
        self._points = self._first_points() if polynomial.degree() > 1 else []

    @precision(64)
    def enclose(self, bits: int) -> list[Any]:
        """A ball for each root on or above the real axis, with about `bits` relative bits.

        The ball of a real root has an imaginary part of exactly zero; the others miss the axis.
        """
        if self._polynomial.degree() == 1:
            with precision(bits):
                return [flint.acb(flint.fmpq(-self._polynomial[0], self._polynomial[1]))]
        balls = self._refined(self._points, max(bits, self._least_bits))
        if balls is None:
            raise InconclusiveError("the roots of the eliminant could not be isolated")
        return balls

    def _first_points(self) -> list[Any]:
        """A start for Newton's method at each root on or above the real axis."""
        if self._polynomial.degree() <= _LOW_DEGREE:
            with suppress(ValueError):
                return self._separated([z.mid() for z in self._value.roots(maxprec=_LOW_PRECISION)])
        logs = _starting_logs(self._polynomial)
        if np.abs(logs.real).max() < _RANGE:
            nodes, done = self._approximate(np.exp(logs))
            if done:
                return [flint.acb(x) for x in nodes.tolist()]
            # Nodes that coincide, or mirror each other, would stay so.
            logs = np.log(nodes) + _NOISE * np.exp(1j * np.arange(1, len(nodes) + 1))
        return self._separated([flint.acb(each).exp().mid() for each in logs.tolist()])

    def _separated(self, points: list[Any]) -> list[Any]:
        """Aberth's iteration, at a precision that rises until every root stands clear."""
        degree, bits = len(points), 128
        active, gaps = list(range(degree)), [flint.arb(0)] * degree
        while True:
            moved = []
            for index in active:
                check_time(_LABEL)
                point = points[index]
                with precision(bits):
                    value, slope = self._value(point), self._slope(point)
                    offsets = [point - other for other in points[:index] + points[index + 1 :]]
                    gaps[index] = min(offset.abs_lower() for offset in offsets)
                    if abs(value) * degree * _CLEARANCE < gaps[index] * abs(slope):
                        continue
                    moved.append(index)
                    step = value / (slope - value * sum(1 / offset for offset in offsets))
                    if step.rel_accuracy_bits() > 8 and (point - step).mid() != point:
                        points[index] = (point - step).mid()
                        continue
                    # Too few bits, or a point where the step has no value.
                    points[index] = (point * flint.acb(1, flint.arb((1, 4 - bits)))).mid()
                bits += bits // 2
            if not moved and len(active) == degree:
                break
            active = moved or list(range(degree))
        ratios = (
            abs(point) * degree * _CLEARANCE / gap for point, gap in zip(points, gaps, strict=True)
        )
        self._least_bits = max(int(float(ratio.log()) / math.log(2)) for ratio in ratios) + 8
        return [
            flint.acb(point.real) if abs(point.imag) < gap / 8 else point
            for point, gap in zip(points, gaps, strict=True)
            if point.imag > -gap / 8
        ]

    def _refined(self, points: list[Any], bits: int) -> list[Any] | None:
        """Newton's method. A disc of radius d·|f/f′| holds a root; d disjoint ones, one each."""
        degree, value, slope = self._polynomial.degree(), self._value, self._slope
        balls = []
        with stage(_LABEL, len(points)) as advance:
            for index, point in enumerate(points):
                goal = min(bits, max(128, 2 * self._least_bits))
                for _ in range(_MOST_NEWTON_STEPS):
                    with precision(goal + self._guard):
                        step = value(point) / slope(point)
                        size = abs(point).mid()
                        if not step.rad() * degree * 4 < size * flint.arb(2) ** -goal:
                            self._guard += self._guard // 2
                            continue
                        radius = abs(step).upper() * degree
                        if radius < size * flint.arb(2) ** -bits:
                            error = flint.arb(0, radius)
                            balls.append(point + flint.acb(error, error))
                            break
                        point = (point - step).mid()
                        known = -float((radius / (size * degree)).mid().log()) / math.log(2)
                        goal = min(bits, max(goal, 4 * int(known)))
                else:
                    return None
                points[index] = point
                advance(1)
        real = [point.imag.is_zero() for point in points]
        if not all(is_real or ball.imag > 0 for is_real, ball in zip(real, balls, strict=True)):
            return None
        if 2 * len(balls) - sum(real) != degree or not are_disjoint([(ball,) for ball in balls]):
            return None
        # The one root in a ball that is its own conjugate is real.
        return [flint.acb(b.real) if is_real else b for is_real, b in zip(real, balls, strict=True)]

    def _approximate(self, nodes: Array) -> tuple[Array, bool]:
        """The roots on or above the real axis to about 13 digits, or else the last nodes and False.

        With nodes bᵢ and the Weierstrass weights aᵢ, the roots are those of 1 + Σ aᵢ/(x − bᵢ).
        That is far better conditioned than the polynomial, and more so the nearer the nodes are to
        the roots. So only the weights need many digits, and the roots found become the new nodes.
        """
        leading = complex(flint.acb(self._polynomial.leading_coefficient()).log())
        values, moved = np.zeros_like(nodes), np.ones(len(nodes), dtype=bool)
        with stage(_LABEL) as advance, np.errstate(all="ignore"):
            for _ in range(_MOST_ROUNDS):
                values[moved] = [self._log_value(x) for x in nodes[moved].tolist()]
                logs, gaps = values - leading, np.empty(len(nodes))
                for batch in batches(len(nodes), len(nodes)):
                    differences = nodes[batch, None] - nodes
                    own = np.arange(len(differences)), np.arange(len(nodes))[batch]
                    differences[own] = 1
                    logs[batch] -= np.log(differences).sum(axis=1)
                    differences[own] = np.inf
                    gaps[batch] = np.abs(differences).min(axis=1)
                errors = np.exp(logs.real)
                if (errors <= _NOISE * np.abs(nodes)).all() and (errors < gaps / _CLEARANCE).all():
                    nodes = np.where(np.abs(nodes.imag) < gaps / 8, nodes.real, nodes)
                    ratio = (np.abs(nodes) / gaps).max() * len(nodes) * _CLEARANCE
                    self._least_bits = int(math.log2(ratio))
                    return nodes[nodes.imag >= 0], True
                roots = _secular_roots(nodes, logs)
                moved = roots != nodes
                if not (moved.any() and np.isfinite(np.log(roots)).all()):
                    break
                nodes = roots
                advance(1)
        return nodes, False

    def _log_value(self, point: complex) -> complex:
        check_time(_LABEL)
        while True:
            with precision(self._guard):
                value = self._value(flint.acb(point))
            if value.is_zero():
                return complex(-math.inf)
            if value.rel_accuracy_bits() >= _VALUE_BITS:
                return complex(value.mid().log())
            self._guard += self._guard // 2


def are_disjoint(points: list[tuple[Any, ...]]) -> bool:
    """Whether no two of these boxes, each a tuple of `acb`, meet."""
    check_time(_LABEL)
    return not any(all(map(flint.acb.overlaps, a, b)) for a, b in combinations(points, 2))


def _as_balls(polynomial: Any) -> Any:
    """The same polynomial as an `acb_poly`, exactly."""
    return flint.acb_poly([flint.acb(each) for each in polynomial.coeffs()])


def _starting_logs(polynomial: Any) -> Array:
    """The logarithms of points on the circles that the coefficients' Newton polygon gives."""
    hull: list[tuple[int, float]] = []
    for power, coefficient in enumerate(polynomial.coeffs()):
        if coefficient:
            size = math.log(abs(int(coefficient)))
            while len(hull) > 1:
                (a, first), (b, second) = hull[-2:]
                if (second - first) * (power - a) > (size - first) * (b - a):
                    break
                hull.pop()
            hull.append((power, size))
    logs = []
    for (a, first), (b, second) in pairwise(hull):
        # The turn keeps the points off the real axis, and off those of the other circles.
        angles = 2 * np.pi * np.arange(b - a) / (b - a) + 0.7 + 2.4 * a
        logs.append((first - second) / (b - a) + 1j * angles)
    return np.concatenate(logs)


def _secular_roots(nodes: Array, logs: Array) -> Array:
    """Aberth's iteration on 1 + Σ aᵢ/(x − bᵢ), from the nodes bᵢ and the logarithms of the aᵢ."""
    shift = max(0.0, logs.real.max() - _RANGE)
    constant, weights = math.exp(-shift), np.exp(logs - shift)
    roots, active = nodes.copy(), np.arange(len(nodes))
    for _ in range(_MOST_SWEEPS):
        going = np.zeros(len(active), dtype=bool)
        for batch in batches(len(active), 8 * len(nodes)):
            check_time(_LABEL)
            chosen = active[batch]
            x, own = roots[chosen], (np.arange(len(chosen)), chosen)
            poles, others = 1 / (x[:, None] - nodes), 1 / (x[:, None] - roots)
            poles[own] = others[own] = 0
            # The function times x − bᵢ, which has no pole at the root's own node.
            offset, rest = x - nodes[chosen], constant + poles @ weights
            value = offset * rest + weights[chosen]
            slope = rest - offset * ((poles * poles) @ weights)
            step = value / (slope + value * (poles - others).sum(axis=1))
            noise = _NOISE * np.abs(offset) * (constant + np.abs(poles) @ np.abs(weights))
            going[batch] = (np.abs(value) > noise) & (np.abs(step) > 2 * EPS * np.abs(x))
            roots[chosen] = np.where(going[batch] & np.isfinite(step), x - step, x)
        active = active[going]
        if not len(active):
            break
    return roots
