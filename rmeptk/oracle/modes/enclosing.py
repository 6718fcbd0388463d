"""The Krawczyk test for a linear square system, one equation at a time.

It factors matrices of the orders nᵢ, where the general test factors one of their sum.
The letters and the bounds are those of docs/theory/evidence.md.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from rmeptk.base.arrays import EPS, Array, spans
from rmeptk.base.neighbours import nearest, overlapping
from rmeptk.base.progress import stage
from rmeptk.errors import OutOfTimeError
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.enclosures import MARGIN, SMALLEST
from rmeptk.problem import Problem
from rmeptk.problem.system import linear_stack

_UNIT = EPS / 2
# Covers the rounding of the bounds themselves, and the terms of second order in the rounding unit.
_UPWARD = 1 + 2.0**-20
# Far above what underflow can lose, as long as no factor of a bound is above _LARGEST.
_FLOOR = 2.0**-500
_LARGEST = 2.0**100
# The box is doubled about its image at most this often.
_INFLATIONS = 6


@dataclass(frozen=True, eq=False)
class EnclosedModes:
    """Products of discs, each proved to hold an eigenvalue of its own.

    Attributes
    ----------
    centers, radii : (N, k) real ndarray
        In the problem's own parameters. The radii are infinite where nothing is proved.
    vectors : (N, n) ndarray
        Approximate eigenvectors, on which nothing rests.
    """

    centers: Array
    radii: Array
    vectors: Array


def enclose_modes(
    problem: Problem, points: Array, vectors: Array, units: Array | float = 1.0
) -> EnclosedModes:
    """Enclose real points as they are. Past the time budget, the rest get infinite radii.

    The test works in about these `units` of the parameters, which keeps its numbers in range.
    """
    stacks, shifts = _in_units([linear_stack(each) for each in problem.equations], points, units)
    moduli = [np.abs(stack) for stack in stacks]
    factors = spans(n for _, n in problem.shapes)
    radii = np.full(points.shape, np.inf)
    with suppress(OutOfTimeError), stage("enclosing modes", len(points)) as advance:
        for row, (point, vector) in enumerate(zip(np.ldexp(points, -shifts), vectors, strict=True)):
            with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
                parts = zip(stacks, moduli, factors, strict=True)
                radii[row] = _test([_Block(a, sizes, point, vector[x]) for a, sizes, x in parts])
            advance(1)
    return _disjoint(EnclosedModes(points, np.ldexp(radii, shifts) + SMALLEST, vectors))


def with_enclosures_of(modes: EnclosedModes, certificate: Certificate) -> EnclosedModes:
    """Give each mode that has no enclosure the nearest of a certificate, if no mode is nearer."""
    found, scaling = certificate.found.unfolded()[0], certificate.scaling
    centers, radii = modes.centers.copy(), modes.radii.copy()
    if len(found):
        rows = nearest(found.centers, scaling.to_balanced(centers))
        is_wanted = np.isinf(radii[rows, 0])
        found, rows = found[is_wanted], rows[is_wanted]
        centers[rows] = scaling.from_balanced(found.centers.real)
        about_real_center = (1 + MARGIN) * (found.radii + np.abs(found.centers.imag))
        radii[rows] = scaling.from_balanced(about_real_center) + SMALLEST
    return _disjoint(EnclosedModes(centers, radii, modes.vectors))


@np.errstate(all="ignore")
def _in_units(
    stacks: list[Array], points: Array, units: Array | float
) -> tuple[list[Array], Array]:
    """The equations scaled by powers of two, and the exponents of the parameters' units.

    Nothing is scaled if that would round an entry or a point.
    """
    shifts = np.frexp(np.broadcast_to(units, len(stacks)))[1]
    is_exact = np.array_equal(np.ldexp(np.ldexp(points, -shifts), shifts), points)
    scaled = []
    for stack in stacks:
        largest = np.ldexp(np.abs(stack[1:]).max(axis=(1, 2)), shifts).max()
        factors = np.ldexp(1.0, np.append(0, shifts) - np.frexp(largest)[1])[:, None, None]
        scaled.append(stack * factors)
        is_exact &= np.array_equal(scaled[-1] * (1 / factors), stack)
    return (scaled, shifts) if is_exact else (stacks, 0 * shifts)


class _Block:
    """One equation near (x, λ), times an approximate inverse Y of W(λ) with x as its pivot column.

    For a change e of x that keeps the pivot, and a change d of λ,

        Y·W(λ + d)·(x + e) = e + U·d + h(e, d),

    where U is the computed Y·[W₁x, …, Wₖx], and h is small.
    """

    def __init__(self, stack: Array, moduli: Array, point: Array, x: Array) -> None:
        terms, n, _ = stack.shape
        self.pivot = int(np.abs(x).argmax())
        x = x / np.abs(x[self.pivot])
        self._moduli, self._weights = moduli, np.append(1, np.abs(point))
        W = np.tensordot(np.append(1, point), stack, axes=1)
        bordered = W.astype(np.result_type(W, x))
        bordered[:, self.pivot] = x
        Y = np.linalg.inv(bordered)
        # One rounding of each entry, its sum, and two inner products of length n.
        self._gamma = (3 if np.iscomplexobj(Y) else 1) * (terms + 2 * n + 6) * _UNIT
        self._Y = np.abs(Y)
        self._defect = np.abs(np.eye(n) - Y @ bordered)
        self.U = Y @ (stack[1:] @ x).T
        sizes = self._Y @ (moduli @ np.abs(x)).T
        self._U_error = self._gamma * sizes[:, 1:]
        self._at_center = np.abs(Y @ (W @ x)) + self._gamma * sizes @ self._weights
        factors = self._Y, moduli, self._weights, np.abs(self.U)
        self.is_in_range = all(each.max() < _LARGEST for each in factors)

    def remainder(self, sigma: Array, rho: Array) -> Array:
        """A bound on |h(0, 0)| + |h′|·(σ, ρ), over all |e| ≤ σ and |d| ≤ ρ."""
        weights = self._gamma * self._weights + np.append(0, 2 * rho)
        varying = self._defect @ sigma + self._Y @ (weights @ (self._moduli @ sigma))
        bound: Array = _UPWARD * (self._at_center + self._U_error @ rho + varying) + _FLOOR
        return bound


def _test(blocks: list[_Block]) -> Array:
    """The radii about λ that hold a simple eigenvalue; infinite if the test fails.

    The pivots' rows of the U form a matrix P, with the approximate inverse Z. Krawczyk's map takes
    d to d′ = (I − ZP)·d − Z·(the pivots' h), and the other entries of each e to −U·d′ − h.
    """
    k = len(blocks)
    P = np.array([block.U[block.pivot] for block in blocks])
    Z = np.linalg.inv(P)
    defect = np.abs(np.eye(k) - Z @ P) + 3 * (k + 2) * _UNIT * np.abs(Z) @ np.abs(P)
    is_in_range = all(block.is_in_range for block in blocks) and np.abs(Z).max() < _LARGEST

    rho, sigmas = np.zeros(k), [np.zeros(len(block.U)) for block in blocks]
    for _ in range(_INFLATIONS if is_in_range else 0):
        rests = [block.remainder(s, rho) for block, s in zip(blocks, sigmas, strict=True)]
        at_pivots = [rest[block.pivot] for block, rest in zip(blocks, rests, strict=True)]
        radii: Array = _UPWARD * (defect @ rho + np.abs(Z) @ at_pivots) + _FLOOR
        images = [_UPWARD * (np.abs(b.U) @ radii + h) for b, h in zip(blocks, rests, strict=True)]
        box, image = np.concatenate([rho, *sigmas]), np.concatenate([radii, *images])
        if np.all(image < box) and box.max() < _LARGEST:
            return radii
        rho, sigmas = 2 * radii, [2 * each for each in images]
    return np.full(k, np.inf)


def _disjoint(modes: EnclosedModes) -> EnclosedModes:
    """Without the enclosures that may meet another, and so hold the same eigenvalue."""
    rows = np.flatnonzero(np.isfinite(modes.radii).all(axis=1))
    centers, radii = modes.centers, modes.radii.copy()
    first, second = (rows[each] for each in overlapping(centers[rows], radii[rows].max(axis=1)))
    gaps = np.abs(centers[first] - centers[second])
    may_meet = ~np.any(gaps > (1 + MARGIN) * (radii[first] + radii[second]), axis=1)
    radii[np.union1d(first[may_meet], second[may_meet])] = np.inf
    return EnclosedModes(centers, radii, modes.vectors)
