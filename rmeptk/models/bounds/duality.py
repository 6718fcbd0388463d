"""Lower bounds of the ARMA and LTI costs on boxes of models, with every rounding error bounded.

Both costs are the least ‖e‖² with T(a)·e = r, where T(a) convolves with a = (1, γ) or with the LTI
model. So every vector u gives uᵀr = (T(a)ᵀu)ᵀe ≤ ‖T(a)ᵀu‖·√cost. On a box, a and r are convex
combinations of their values at the corners, with the same weights, and the norm is convex. So a
bound that one u gives at all corners holds on the whole box.

Nothing needs to be known of how u is found. It solves D·u = r, where D is the mean of T(a)·T(a)ᵀ
over the corners: that is the best u for the mean of their inequalities.

A sum of n products of doubles errs by at most n·EPS/2 times the sum of their sizes, to first order
and in any order of summation. The bounds here take n·EPS, which covers the higher orders and their
own rounding too.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg.lapack import dpbtrf, dpbtrs

from rmeptk.base.arrays import EPS, Array, norms, solve_each
from rmeptk.models.bounds.basis import Basis
from rmeptk.models.bounds.branching import Bounds, Boxes, corner_signs

# Added to each norm. With the largest entry of u at 1, it exceeds all that underflow can take away.
_TINY = 1e-100
# In choosing the axis to halve, the weight of the bound's slope beside that of its curvature.
_SLOPE_WEIGHT = 0.5


class LtiBounds:
    """Cube i holds the models a = basis·x with x_i = 1, which is every model up to a factor.

    Attributes
    ----------
    cubes, dimension : int
    unit : Fraction
        The cost of the series' integers that a bound of 1 stands for.
    """

    def __init__(self, basis: Basis) -> None:
        largest = int(np.abs(basis.matrix).max())
        self.cubes, self.dimension = len(basis.matrix), len(basis.matrix) - 1
        self.unit = Fraction(2**basis.bits, largest) ** 2
        self._matrix, self._vectors = (basis.matrix / largest).astype(float), basis.vectors

    def model(self, point: Boxes) -> Array:
        """The (a₀, ..., a_p) at a box's centre."""
        return np.asarray(self._matrix @ np.insert(point.centres[0], point.cubes[0], 1))

    @np.errstate(all="ignore")
    def __call__(self, boxes: Boxes) -> Bounds:
        x = _on_faces(boxes)
        filters = x @ self._matrix.T
        sizes = np.abs(x) @ np.abs(self._matrix).sum(axis=0)
        right = x.mean(axis=1) @ self._vectors
        u = _solve(filters, right[None])[0]
        u /= np.abs(u).max(axis=1, keepdims=True)
        products, error = _products(u, self._vectors)
        # The entries of x are at most 1.
        numerators = np.vecdot(x, products[:, None]) - self.cubes * error[:, None]
        return _least_quotients(numerators, filters, sizes, u, 0.0)


class ArmaBounds:
    """One cube holds the invertible γ and their boundary.

    The MA polynomial is a product of factors of the degree `factor_degree`, but for a lower one at
    the end. That degree must be 2 or at least q. The cube holds their reflection coefficients.

    Up to a factor, r = W·x with the basis W, where the last entry of x is 1 and the others stand
    for α. A stable α has cᵀx ≥ 0 for some known rows c. With λ ≥ 0 and g = Wᵀu − λ·c, it follows
    that uᵀr ≥ gᵀx. Here u makes all but the last entry of g nearly 0, and what is left of them
    counts little: ‖x‖ ≤ 2‖r‖ ≤ 2‖a‖₁·√cost.

    Attributes
    ----------
    cubes, dimension, unit
        As for `LtiBounds`.
    """

    def __init__(self, basis: Basis, q: int, factor_degree: int) -> None:
        self.cubes, self.dimension, self._factor_degree = 1, q, factor_degree
        self.unit = Fraction(2**basis.bits, basis.matrix[0, -1]) ** 2
        self._vectors, self._conditions = basis.vectors, _stability_conditions(basis.matrix)

    def model(self, point: Boxes) -> Array:
        """The γ at a box's centre."""
        return np.asarray(_from_factors(point.centres[0], self._factor_degree)[1:])

    @np.errstate(all="ignore")
    def __call__(self, boxes: Boxes) -> Bounds:
        corners, vectors = boxes.corners(), self._vectors
        filters = _from_factors(corners, self._factor_degree)
        sizes = np.prod(1 + np.abs(corners), axis=2)
        solved = _solve(filters, np.repeat(vectors[:, None], len(corners), axis=1)).swapaxes(0, 1)
        x, pulls = _best_stable(solved @ vectors.T, self._conditions)
        u = (x[:, None] @ solved)[:, 0]
        u -= (u @ vectors.T - pulls)[:, :-1] @ vectors[:-1]  # what rounding has left of g
        largest = np.abs(u).max(axis=1, keepdims=True)
        u, pulls = u / largest, pulls / largest
        products, error = _products(u, vectors)
        g = products - pulls
        underflow = _TINY**2 * np.abs(pulls).max(axis=1, keepdims=True)
        errors = error[:, None] + 4 * EPS * np.abs(pulls) + underflow
        slack = 2 * sizes * (np.abs(g) + errors)[:, :-1].sum(axis=1, keepdims=True)
        return _least_quotients((g - errors)[:, -1:], filters, sizes, u, slack)


def _on_faces(boxes: Boxes) -> Array:
    """The (B, 2^d, d + 1) corners, with a 1 put in at the number of their cube."""
    corners = boxes.corners()
    count, each, d = corners.shape
    x = np.ones((count, d + 1, each))
    x[np.arange(d + 1) != boxes.cubes[:, None]] = corners.mT.reshape(-1, each)
    return x.mT


def _from_factors(reflections: Array, degree: int) -> Array:
    """The product of the filters for each `degree` reflection coefficients along the last axis."""
    product = _from_reflections(reflections[..., :degree])
    for start in range(degree, reflections.shape[-1], degree):
        factor, previous = _from_reflections(reflections[..., start : start + degree]), product
        length = previous.shape[-1]
        product = np.zeros((*previous.shape[:-1], length + factor.shape[-1] - 1))
        for i in range(factor.shape[-1]):
            product[..., i : i + length] += factor[..., i, None] * previous
    return product


def _from_reflections(reflections: Array) -> Array:
    """The (1, γ) for the reflection coefficients along the last axis; it is affine in each."""
    q = reflections.shape[-1]
    filters = np.zeros((*reflections.shape[:-1], q + 1))
    filters[..., 0] = 1
    for j in range(q):
        leading = filters[..., : j + 2]
        leading += reflections[..., j, None] * leading[..., ::-1]
    return filters


def _stability_conditions(matrix: Array) -> Array:
    """Rows c of largest entry 1, with cᵀx ≥ 0 if (1, α) is a positive multiple of matrix·x.

    A stable polynomial does not change its sign beyond ±1, and the product of its zeros is at most
    1 in size. If the lagged values are dependent, x does not determine α, and nothing is known.
    """
    p = len(matrix) - 1
    if not p or matrix.shape[1] <= p:
        return np.zeros((1, matrix.shape[1]))
    alternating = matrix[::2].sum(axis=0) - matrix[1::2].sum(axis=0)
    rows = [matrix.sum(axis=0), alternating, matrix[0] + matrix[p], matrix[0] - matrix[p]]
    return np.array([row / np.abs(row).max() for row in rows], dtype=float)


def _best_stable(grams: Array, conditions: Array) -> tuple[Array, Array]:
    """The x that minimizes each xᵀ·gram·x under the condition that raises it most, and λ·c."""
    count, normals = len(grams), conditions[:, :-1]
    sides = np.concatenate([-grams[:, :-1, -1:], np.tile(normals.T, (count, 1, 1))], axis=2)
    solved = solve_each(grams[:, :-1, :-1], sides)
    free, directions = solved[..., 0], solved[..., 1:].mT
    violations = np.maximum(-free @ normals.T - conditions[:, -1], 0)
    multipliers = np.fmax(violations / np.vecdot(directions, normals), 0)
    active = np.argmax(multipliers * violations, axis=1)
    multiplier = multipliers[np.arange(count), active, None]
    x = free + multiplier * directions[np.arange(count), active]
    return np.column_stack([x, np.ones(count)]), multiplier * conditions[active]


def _solve(filters: Array, sides: Array) -> Array:
    """About D⁻¹ times the (k, B, m) sides, for the (B, 2^d, d + 1) filters at the corners.

    The B banded Toeplitz matrices are solved as the blocks of one.
    """
    _, count, m = sides.shape
    bands, ridge = _autocorrelations(filters, filters.shape[2]).mean(axis=1), EPS
    while True:
        packed = np.repeat(bands[:, None], m, axis=1)
        packed[..., 0] += ridge * (bands[:, :1] + _TINY)
        for lag in range(1, bands.shape[1]):
            packed[:, -lag:, lag] = 0
        factor, has_failed = dpbtrf(packed.reshape(count * m, -1).T, lower=1, overwrite_ab=1)
        if not has_failed:
            solution: Array = dpbtrs(factor, sides.reshape(-1, count * m).T, lower=1)[0]
            return solution.T.reshape(sides.shape)
        ridge *= 4


def _autocorrelations(rows: Array, lags: int) -> Array:
    length = rows.shape[-1]
    return np.stack([np.vecdot(rows[..., : length - j], rows[..., j:]) for j in range(lags)], -1)


def _products(u: Array, vectors: Array) -> tuple[Array, Array]:
    """Wᵀu for each row u, and a bound on the error of each entry, even in a sum of them all.

    Summed in blocks of √m, a term meets only 2√m roundings. The vectors' norms are below 1.12.
    """
    m, width = u.shape[1], math.isqrt(u.shape[1]) + 1
    blocks = (slice(start, start + width) for start in range(0, m, width))
    products = np.sum([u[:, block] @ vectors[:, block].T for block in blocks], axis=0)
    return products, (2 * width + len(vectors) + 2) * EPS * norms(u)


def _least_quotients(
    numerators: Array, filters: Array, sizes: Array, u: Array, slack: Array | float
) -> Bounds:
    """The bounds from numerators ≤ (‖T(a)ᵀu‖ + slack)·√cost at the corners.

    `sizes` is at least ‖a‖₁, and the filters err by at most (2d + 1)·EPS times it in the 1-norm.
    With v = T(ā)ᵀu for the mean filter ā, T(a)ᵀu is v plus shifts of u, weighted by a − ā. So a few
    inner products give its norm at all corners, and they cancel little if the box is small.
    """
    (count, m), d = u.shape, filters.shape[2] - 1
    padded = np.zeros((count, m + 3 * d))
    padded[:, d : m + d] = u
    shifts = sliding_window_view(padded[:, : m + 2 * d], m + d, axis=1)
    mean = filters.mean(axis=1)
    offsets = filters - mean[:, None]
    v = np.einsum("bi,bin->bn", mean, shifts)
    lags = np.abs(np.arange(d + 1)[:, None] - np.arange(d + 1))
    gram = _autocorrelations(padded, d + 1)[:, lags]
    mixed, square = np.vecdot(shifts, v[:, None]), np.vecdot(v, v)[:, None]
    squares = square + np.vecdot(offsets, 2 * mixed[:, None] + offsets @ gram)

    length = np.sqrt(gram[:, 0, :1])
    uncancelled = np.sqrt(square) + np.abs(offsets).sum(axis=2) * length
    squares += (m + 5 * d + 8) * EPS * uncancelled**2
    # The rounding of the filters, of their offsets, and of v.
    blur = (3 * d + 4) * EPS * sizes.max(axis=1, keepdims=True) * length
    quotients = numerators / (np.sqrt(squares) + blur + slack + _TINY)
    lower = np.maximum(quotients.min(axis=1), 0) ** 2 * (1 - 12 * EPS)
    lower[~np.isfinite(lower) | (lower < _TINY)] = 0

    differences = corner_signs(d).T / 2**d
    steps = differences @ filters
    curvatures = np.vecdot(steps, steps @ gram) / squares.mean(axis=1, keepdims=True)
    central = np.maximum(quotients.mean(axis=1), _TINY)
    slopes = np.abs(quotients @ differences.T) / central[:, None]
    scores = curvatures + _SLOPE_WEIGHT * slopes
    return Bounds(lower, central**2, scores.argmax(axis=1) if d else np.zeros(count, dtype=int))
