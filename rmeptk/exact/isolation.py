"""Rigorous, disjoint balls around all roots of a squarefree integer polynomial.

FLINT's root finder is used at low degrees. At high ones it is slow and cannot be interrupted, so
the roots are approximated in doubles, and refined and proved here.
"""

import math
from itertools import combinations, pairwise
from typing import Any

import flint
import numpy as np

from rmeptk.arrays import EPS, Array, batches
from rmeptk.progress import check_time, stage

# Up to this degree FLINT takes milliseconds.
_LOW_DEGREE = 24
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

    def __init__(self, polynomial: Any) -> None:
        self._polynomial = polynomial
        self._points: list[Any] | None = None
        self._guard = 64
        if polynomial.degree() > _LOW_DEGREE:
            self._points = self._approximate()

    def enclose(self, bits: int) -> list[Any]:
        """A ball for each root on or above the real axis, with about `bits` relative bits.

        The ball of a real root has an imaginary part of exactly zero; the others miss the axis.
        """
        if self._points is not None:
            if (balls := self._refined(self._points, bits)) is not None:
                return balls
            self._points = None
        check_time(_LABEL)
        with flint.ctx.workprec(bits):
            roots = [root for root, _ in self._polynomial.complex_roots()]
        return [root for root in roots if not root.imag < 0]

    def _refined(self, points: list[Any], bits: int) -> list[Any] | None:
        """Newton's method. A disc of radius d·|f/f′| holds a root; d disjoint ones, one each."""
        degree = self._polynomial.degree()
        value, slope = _as_balls(self._polynomial), _as_balls(self._polynomial.derivative())
        balls = []
        with stage(_LABEL, len(points)) as advance:
            for index, point in enumerate(points):
                goal = min(bits, 128)
                for _ in range(_MOST_NEWTON_STEPS):
                    with flint.ctx.workprec(goal + self._guard):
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

    def _approximate(self) -> list[Any] | None:
        """The roots on or above the real axis to about 13 digits; None if doubles do not suffice.

        With nodes bᵢ and the Weierstrass weights aᵢ, the roots are those of 1 + Σ aᵢ/(x − bᵢ).
        That is far better conditioned than the polynomial, and more so the nearer the nodes are to
        the roots. So only the weights need many digits, and the roots found become the new nodes.
        """
        nodes = _starting_points(self._polynomial)
        if nodes is None:
            return None
        polynomial = _as_balls(self._polynomial)
        leading = complex(flint.acb(self._polynomial.leading_coefficient()).log())
        values, moved = np.zeros_like(nodes), np.ones(len(nodes), dtype=bool)
        with stage(_LABEL) as advance, np.errstate(all="ignore"):
            for _ in range(_MOST_ROUNDS):
                values[moved] = [self._log_value(polynomial, x) for x in nodes[moved].tolist()]
                logs, gaps = values - leading, np.empty(len(nodes))
                for batch in batches(len(nodes), len(nodes)):
                    differences = nodes[batch, None] - nodes
                    own = np.arange(len(differences)), np.arange(len(nodes))[batch]
                    differences[own] = 1
                    logs[batch] -= np.log(differences).sum(axis=1)
                    differences[own] = np.inf
                    gaps[batch] = np.abs(differences).min(axis=1)
                errors = np.exp(logs.real)
                if (errors <= _NOISE * np.abs(nodes)).all() and (errors < gaps / 64).all():
                    nodes = np.where(np.abs(nodes.imag) < gaps / 8, nodes.real, nodes)
                    return [flint.acb(x) for x in nodes[nodes.imag >= 0].tolist()]
                roots = _secular_roots(nodes, logs)
                moved = roots != nodes
                if not (moved.any() and np.isfinite(roots).all()):
                    break
                nodes = roots
                advance(1)
        return None

    def _log_value(self, polynomial: Any, point: complex) -> complex:
        check_time(_LABEL)
        while True:
            with flint.ctx.workprec(self._guard):
                value = polynomial(flint.acb(point))
            if value.is_zero():
                return complex(-math.inf)
            if value.rel_accuracy_bits() >= _VALUE_BITS:
                with flint.ctx.workprec(64):
                    return complex(value.mid().log())
            self._guard += self._guard // 2


def are_disjoint(points: list[tuple[Any, ...]]) -> bool:
    """Whether no two of these boxes, each a tuple of `acb`, meet."""
    check_time(_LABEL)
    return not any(all(map(flint.acb.overlaps, a, b)) for a, b in combinations(points, 2))


def _as_balls(polynomial: Any) -> Any:
    """The same polynomial as an `acb_poly`, exactly."""
    return flint.acb_poly([flint.acb(each) for each in polynomial.coeffs()])


def _starting_points(polynomial: Any) -> Array | None:
    """Points on the circles that the Newton polygon of the coefficients' sizes gives."""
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
    joined = np.concatenate(logs)
    return np.exp(joined) if np.abs(joined.real).max() < _RANGE else None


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
