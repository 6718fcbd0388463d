"""Polynomial systems on boxes, in Bernstein form, in doubles with every rounding error bounded.

On its box a polynomial is a convex combination of its Bernstein coefficients, so their signs
bound its own. Beside each computed coefficient stands a magnitude, and the coefficient is within
``Boxes.rounding`` times that magnitude of the true one. Splitting a box takes convex combinations
of both, which keeps this true. See docs/theory/fits.md.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate, chain, groupby
from math import comb, lcm

import numpy as np

from rmeptk.base.arrays import EPS, Array
from rmeptk.models.isolation.fixed_point import BITS, digits_of, doubles, product

#: Where an edge is cut. Off center, so that no simple rational number ever lies on a cut.
CUT = Fraction(31, 64)
# The most digits. The unit of the last is still far from underflow, which its allowance covers.
_MOST_DIGITS = 56
# Digits are added until most coefficients have this relative accuracy, which splits then use up.
_ACCURATE = 1e-10


def edge(node: int) -> tuple[Fraction, Fraction]:
    """The ends of an edge. Edge 1 is [−1, 1], and the parts of edge n are 2n and 2n + 1."""
    start, end = Fraction(-1), Fraction(1)
    for bit in bin(node)[3:]:
        cut = start + CUT * (end - start)
        start, end = (cut, end) if bit == "1" else (start, cut)
    return start, end


@dataclass(frozen=True, eq=False)
class Boxes:
    """Systems of k polynomials of degree d in each of k variables, on n boxes.

    Attributes
    ----------
    values, magnitudes : (n, k, d + 1, ..., d + 1) ndarray
        The coefficients of each polynomial, up to a positive factor, and their magnitudes.
    nodes : (n, k + 1) ndarray
        For each box the numbers of its edges (see `edge`), then the number of its system.
    splits : int
        The splits that the boxes have been through.
    """

    values: Array
    magnitudes: Array
    nodes: Array
    splits: int

    @property
    def rounding(self) -> float:
        """The relative error, with room for one linear combination of the polynomials.

        A split is an inner product of length d + 1 with rounded weights, which adds less than
        (d + 3)·EPS/2. This is twice that, which also covers the rounding of the magnitudes.
        """
        return float((self.splits + 2) * (self.values.shape[-1] + self.values.ndim) * EPS)

    def take(self, chosen: Array) -> "Boxes":
        """The boxes with these indices."""
        return Boxes(self.values[chosen], self.magnitudes[chosen], self.nodes[chosen], self.splits)

    def split(self, axes: Array) -> "Boxes":
        """The lower part of each box along its axis, then the upper parts."""
        n, nodes = len(axes), np.array([self.nodes, self.nodes])
        nodes[:, np.arange(n), axes] = 2 * nodes[:, np.arange(n), axes] + [[0], [1]]
        values, magnitudes = _split(self.values, axes), _split(self.magnitudes, axes)
        return Boxes(values, magnitudes, nodes.reshape(2 * n, -1), self.splits + 1)

    def separated(self, weights: Array) -> Array:
        """For each box, whether its combination of the polynomials is proved positive on it."""
        shape = (*weights.shape, -1)
        with np.errstate(all="ignore"):
            rows = (weights / np.abs(weights).max(axis=1, keepdims=True))[:, None]
            errors = (self.rounding * np.abs(rows)) @ self.magnitudes.reshape(shape)
            result: Array = np.all(rows @ self.values.reshape(shape) > errors, axis=(1, 2))
        return result


class Converter:
    """Gives the Bernstein form on any box, of systems of polynomials in cubes of integers."""

    def __init__(self, systems: list[list[Array]]) -> None:
        self.cubes = list(chain(*systems))
        self.shape = self.cubes[0].shape
        # The monomials usually cancel by two bits for each degree.
        self._restart((2 * self.shape[0] + 112) // BITS)

    def form(self, nodes: Array) -> tuple[Array, Array]:
        """The values and magnitudes on one box."""
        *edges, system = nodes.tolist()
        while True:
            passed = (self._pass(system * len(edges) + i, *edges) for i in range(len(edges)))
            values = np.array([doubles(each).reshape(self.shape) for each in passed])
            # Each pass multiplies the error so far by d + 1 at most, and adds that of a product.
            error = 4 * values[0].size * self.length * 2.0 ** (BITS * (2 - self.length))
            is_blurred = np.abs(values).reshape(len(edges), -1) * _ACCURATE < error
            if is_blurred.mean(axis=1).max() < 0.25 or self.length == _MOST_DIGITS:
                return values, np.abs(values) + error / EPS
            self._restart(self.length + self.length // 4 + 1)

    def _restart(self, length: int) -> None:
        self.length = min(length, _MOST_DIGITS)
        self._passed = lru_cache(maxsize=2 * len(self.shape))(self._pass)
        self._digits = cache(lambda index: _scaled_digits(self.cubes[index], self.length))
        self._rows = lru_cache(maxsize=16)(lambda n: _monomials(self.shape[0], n, self.length))

    def _pass(self, index: int, *nodes: int) -> Array:
        """One polynomial with its leading axes converted, and moved to the end."""
        before = self._passed(index, *nodes[:-1]) if nodes[1:] else self._digits(index)
        return product(before.reshape(self.length, self.shape[0], -1), self._rows(nodes[-1]))


def sole_zero(values: Array, magnitudes: Array, rounding: float, mixing: Array) -> Array | None:
    """An estimate in [0, 1]ᵏ of the zero of a box that is proved to have just one, or None.

    Let G be `mixing` times the system. If each Gᵢ is negative on the face tᵢ = 0 and positive on
    tᵢ = 1, there is a zero inside (Poincaré–Miranda). If every matrix within the bounds on the
    Jacobian of G is regular, it is the only one, and simple.
    """
    k = len(mixing)
    mixing = mixing / np.abs(mixing).max(axis=1, keepdims=True)
    mixed = np.tensordot(mixing, values, 1)
    errors = rounding * np.tensordot(np.abs(mixing), magnitudes, 1)
    low, high = mixed - errors, mixed + errors
    if not all(high[i].take(0, i).max() < 0 < low[i].take(-1, i).min() for i in range(k)):
        return None
    comparison = np.empty((k, k))
    for i, j in np.ndindex(k, k):
        below, above = np.moveaxis(low[i], j, 0), np.moveaxis(high[i], j, 0)
        least, most = (below[1:] - above[:-1]).min(), (above[1:] - below[:-1]).max()
        comparison[i, j] = least if i == j else -max(-least, most)
    return _newton(mixed) if _is_dominant(comparison) else None


def _is_dominant(comparison: Array) -> bool:
    """Whether some positive scaling of the columns makes the diagonal strictly dominant."""
    diagonal = comparison.diagonal()
    if diagonal.min() <= 0:
        return False
    with np.errstate(all="ignore"):
        rest = -comparison / diagonal[:, None]
        np.fill_diagonal(rest, 0)
        scales = np.ones(len(rest))
        for _ in range(8):
            scales = 1 + rest @ scales
        return bool(np.all(rest @ scales < 0.99 * scales))  # the margin dwarfs all rounding


def _newton(values: Array) -> Array:
    """Newton's method, from the control point that is nearest to a zero."""
    k, degree = len(values), values.shape[-1] - 1
    flat = np.abs(values.reshape(k, -1))
    nearest = (flat / flat.max(axis=1, keepdims=True)).max(axis=0).argmin()
    point: Array = np.array(np.unravel_index(nearest, values.shape[1:])) / degree
    powers, places = np.arange(degree), 2 ** np.arange(k)[::-1]
    lower = np.zeros((k, degree + 2))  # the basis of one degree less, between zeros
    for _ in range(30):
        t = point[:, None]
        lower[:, 1:-1] = _binomials(degree - 1) * t**powers * (1 - t) ** powers[::-1]
        left, right = lower[:, 1:], lower[:, :-1]
        jets = values
        for basis in np.stack([left + t * (right - left), degree * (right - left)], axis=2):
            jets = jets.reshape(k, degree + 1, -1).mT @ basis
        jets = jets.reshape(k, -1)
        step = np.linalg.solve(jets[:, places], jets[:, 0])
        point = (point - step).clip(0, 1)
        if step @ step < EPS:  # the next step would be about its square
            break
    return point


@lru_cache(maxsize=4)
def _binomials(degree: int) -> Array:
    return np.array([float(comb(degree, i)) for i in range(degree + 1)])


def _split(array: Array, axes: Array) -> Array:
    size, start = array.shape[-1], 0
    result = np.empty((2, *array.shape))
    for axis, run in groupby(axes.tolist()):
        part = slice(start, start := start + len(list(run)))
        trailing = size ** (array.ndim - 3 - axis)
        for half, weights in zip(result[:, part], _de_casteljau(size), strict=True):
            if trailing == 1:
                np.matmul(array[part].reshape(-1, size), weights.T, out=half.reshape(-1, size))
            else:
                shape = (-1, size, trailing)
                np.matmul(weights, array[part].reshape(shape), out=half.reshape(shape))
    return result.reshape(-1, *array.shape[1:])


@lru_cache(maxsize=2)
def _de_casteljau(size: int) -> tuple[Array, Array]:
    """The correctly rounded weights that give the coefficients below and above the cut."""

    def below(part: int, whole: int) -> Array:
        weights, row = np.zeros((size, size)), [1]
        for i in range(size):
            total = whole**i
            weights[i, : i + 1] = [each / total for each in row]
            row = [(whole - part) * a + part * b for a, b in zip([*row, 0], [0, *row], strict=True)]
        return weights

    part, whole = CUT.as_integer_ratio()
    return below(part, whole), below(whole - part, whole)[::-1, ::-1].copy()


def _monomials(size: int, node: int, length: int) -> Array:
    """The digits of the matrix whose row j holds the Bernstein coefficients of xʲ on an edge."""
    start, end = edge(node)
    below = lcm(start.denominator, end.denominator)
    low, high = int(start * below), int(end * below)
    # Row j comes from (start + end·t)ʲ(1 + t)^(d − j). Its division by 1 + t is exact.
    binomials = [comb(size - 1, i) for i in range(size)]
    row, scale, ratios = binomials, 1, []
    for _ in range(size):
        ratios += [(each, scale * binomial) for each, binomial in zip(row, binomials, strict=True)]
        quotient = list(accumulate(row[:-1], lambda before, each: each - before))
        row = [low * a + high * b for a, b in zip([*quotient, 0], [0, *quotient], strict=True)]
        scale *= below
    return digits_of(ratios, length).reshape(length, size, size)


def _scaled_digits(cube: Array, length: int) -> Array:
    """The digits of the coefficients, scaled so that no sum of them exceeds 1."""
    used = np.flatnonzero(cube)
    entries = cube.ravel()[used].tolist()
    total, digits = sum(map(abs, entries)), np.zeros((length, cube.size))
    digits[:, used] = digits_of([(each, total) for each in entries], length)
    return digits
