"""The homotopy H = (1 − s)·F + s·G from a start system G, at s = 1, to F = M(λ)x, at s = 0.

A point is a row y = (x, z) of two unit vectors, with λ = (z₁, …, zₖ)/z₀. Each row of M is made
homogeneous in z, so no path leaves Pⁿ⁻¹ × Pᵏ. Steps are taken orthogonally to x and to z.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rmeptk.base.arrays import EPS, Array, batches, solve_each
from rmeptk.numeric.homotopy.paths import Paths
from rmeptk.numeric.polynomial import MatrixPolynomial

# Random points at which the rows of F and G are brought to the same size.
_SAMPLES = 32


@dataclass(frozen=True, eq=False)
class System:
    """Row i of G is ∏ⱼ (forms[i, j]·z + padding[i, j]) times border[i]·x.

    Attributes
    ----------
    paths : Paths
    target : MatrixPolynomial
        M in the k + 1 coordinates z.
    forms : (rows, degree, k + 1) ndarray
    padding : (rows, degree) ndarray
        1 in place of the factors that a row of lower degree lacks, else 0.
    border : (rows, n) ndarray
    probes : (3, n + k + 1) ndarray
        Random numbers of modulus 1.
    """

    paths: Paths
    target: MatrixPolynomial
    forms: Array
    padding: Array
    border: Array
    probes: Array

    @property
    def n(self) -> int:
        return self.target.n

    def start_points(self, numbers: Array) -> Array:
        """The zeros of G at which these paths begin."""
        chosen = self.paths.choices(numbers)
        rows = np.argsort(chosen < 0, axis=1, kind="stable")
        first, others = np.split(rows, [self.target.k - 1], axis=1)
        forms = self.forms[first, np.take_along_axis(chosen, first, axis=1)]
        return self.normalized(np.hstack([_kernels(self.border[others]), _kernels(forms)]))

    def normalized(self, points: Array) -> Array:
        """The same points, with x and z of norm 1."""
        scaled = np.empty_like(points)
        for block in (slice(self.n), slice(self.n, None)):
            scaled[:, block] = points[:, block] * (1 / lengths(points[:, block]))[:, None]
        return scaled

    def directions(self, points: Array, s: Array) -> tuple[Array, Array]:
        """Newton's correction, to be added, and dy/ds; NaN where the Jacobian is singular."""
        solved = np.empty((2, *points.shape), dtype=complex)
        for part in batches(len(points), 4 * self._entries):
            jacobians, sides = self._linearized(points[part], s[part])
            solved[:, part] = solve_each(jacobians, sides).transpose(2, 0, 1)
        return solved[0], solved[1]

    def sensitivities(self, points: Array, s: complex) -> tuple[Array, Array]:
        """How zeros of H move when it is changed at random.

        Returns
        -------
        roundings : (N, n + k + 1, 2) ndarray
            Two samples, for one rounding error in each term.
        responses : (N, n + k + 1) ndarray
            One sample, for a change of size 1 in each row.
        """
        moves = np.empty((*points.shape, 3), dtype=complex)
        for part in batches(len(points), 4 * self._entries):
            at = points[part]
            jacobians = self._linearized(at, np.full(len(at), s))[0]
            sizes = self._moduli.residuals(np.abs(at[:, self.n :]), np.abs(at[:, : self.n]))
            sides = np.zeros((*at.shape, 3), dtype=complex)
            sides[:, :-2] = self.probes.T[:-2]
            sides[:, :-2, :2] *= EPS * (sizes + abs(s))[:, :, None]
            moves[part] = solve_each(jacobians, sides)
        return moves[:, :, :2], moves[:, :, 2].copy()

    def distances(self, points: Array, others: Array) -> Array:
        """How far apart normalized points are, row by row, whatever their phases."""
        gaps = np.empty_like(points)
        for block in (slice(self.n), slice(self.n, None)):
            overlaps = np.sum(others[:, block].conj() * points[:, block], axis=1, keepdims=True)
            gaps[:, block] = points[:, block] - overlaps * others[:, block]
        return lengths(gaps)

    def _linearized(self, points: Array, s: Array) -> tuple[Array, Array]:
        """∂H/∂y with the two rows that fix the scales, and the columns −H and −∂H/∂s."""
        n = self.n
        x, z = points[:, :n], points[:, n:]
        s, rest = s[:, None], 1 - s[:, None]
        products, gradients = self._products(z)
        along = x @ self.border.T
        matrices = self.target(z)
        jacobians = np.zeros((len(points), points.shape[1], points.shape[1]), dtype=complex)
        jacobians[:, :-2, :n] = rest[:, None] * matrices + (s * products)[..., None] * self.border
        jacobians[:, :-2, n:] = self.target.derivatives(z, rest * x)
        jacobians[:, :-2, n:] += (s * along)[..., None] * gradients
        jacobians[:, -2, :n], jacobians[:, -1, n:] = x.conj(), z.conj()
        target, start = (matrices @ x[:, :, None])[:, :, 0], products * along
        sides = np.zeros((*points.shape, 2), dtype=complex)
        sides[:, :-2, 0], sides[:, :-2, 1] = -(rest * target + s * start), target - start
        return jacobians, sides

    def _products(self, z: Array) -> tuple[Array, Array]:
        """The product of each row's factors, and its gradient."""
        products, gradients = z @ self.forms[:, 0].T + self.padding[:, 0], self.forms[:, 0]
        for j in range(1, self.forms.shape[1]):
            factors = z @ self.forms[:, j].T + self.padding[:, j]
            gradients = gradients * factors[..., None] + products[..., None] * self.forms[:, j]
            products = products * factors
        return products, gradients

    @cached_property
    def _moduli(self) -> MatrixPolynomial:
        return MatrixPolynomial(self.target.exponents, np.abs(self.target.stack))

    @property
    def _entries(self) -> int:
        size = self.n + self.target.k
        return size * max(size, len(self.target.stack))


def build_system(polynomial: MatrixPolynomial, paths: Paths, rng: np.random.Generator) -> System:
    """A homotopy with a random start system, which keeps the paths apart for s > 0."""
    rows, n, k = polynomial.rows, polynomial.n, polynomial.k

    def random(*shape: int) -> Array:
        return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)

    degrees = np.array([len(factors) for factors in paths.supports])
    forms = np.zeros((rows, max(1, degrees.max()), k + 1), dtype=complex)
    for row, factors in enumerate(paths.supports):
        for place, support in enumerate(factors):
            form = random(k + 1) * [1, *(support >> j & 1 for j in range(k))]
            forms[row, place] = form * np.sqrt(k + 1) / np.linalg.norm(form)
    padding = (np.arange(forms.shape[1]) >= degrees[:, None]).astype(float)
    target = _homogenized(polynomial, degrees)
    probes = np.exp(2j * np.pi * rng.random((3, n + k + 1)))
    system = System(paths, target, forms, padding, random(rows, n), probes)

    x, z = np.split(system.normalized(random(_SAMPLES, n + k + 1)), [n], axis=1)
    sizes = [
        np.median(np.abs(values), axis=0)[:, None]
        for values in (target.residuals(z, x), system._products(z)[0] * (x @ system.border.T))
    ]
    stack = target.stack / np.where(sizes[0], sizes[0], 1)
    return replace(system, target=replace(target, stack=stack), border=system.border / sizes[1])


def lengths(rows: Array) -> Array:
    """The 2-norms of complex rows, several times faster than `numpy.linalg.norm`."""
    parts = np.ascontiguousarray(rows, dtype=complex).view(float)
    result: Array = np.sqrt(np.einsum("ij,ij->i", parts, parts))
    return result


def _homogenized(polynomial: MatrixPolynomial, degrees: Array) -> MatrixPolynomial:
    terms, rows = np.nonzero(polynomial.stack.any(axis=2))
    exponents = polynomial.exponents[terms]
    exponents = np.column_stack([degrees[rows] - exponents.sum(axis=1), exponents])
    distinct, places = np.unique(exponents, axis=0, return_inverse=True)
    stack = np.zeros((len(distinct), polynomial.rows, polynomial.n), dtype=complex)
    stack[places.ravel(), rows] = polynomial.stack[terms, rows]
    return MatrixPolynomial(distinct, stack)


def _kernels(matrices: Array) -> Array:
    """The null vector of each matrix with one row less than columns."""
    vectors = np.ones((len(matrices), matrices.shape[2]), dtype=complex)
    vectors[:, 1:] = solve_each(matrices[:, :, 1:], -matrices[:, :, :1])[:, :, 0]
    return vectors
