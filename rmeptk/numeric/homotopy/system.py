"""The homotopy H = (1 − s)·F + s·G from a start system G, at s = 1, to F = M(λ)x, at s = 0.

A point is a row y = (x, z) of two unit vectors. Entry (i, j) of M is made homogeneous in z, of
degree aᵢ + bⱼ, so no path diverges. The point stands for λ = (z₁, …, zₖ)/z₀ with the eigenvector
(xⱼ·z₀^bⱼ), and so does (xⱼ/τ^bⱼ, τz) for any τ. Steps are taken orthogonally to x and to z.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rmeptk.base.arrays import Array, batches, solve_each
from rmeptk.base.progress import check_time
from rmeptk.numeric.homotopy.paths import Paths
from rmeptk.numeric.polynomial import MatrixPolynomial

TRACKING = "tracking paths"
# Random points at which the rows of F and G are brought to the same size.
_SAMPLES = 32


@dataclass(frozen=True, eq=False)
class System:
    """All the data of a homotopy. With g = ``paths.groups[j]``, the entries of F and G are

    - Mᵢⱼ, homogeneous of degree ``paths.degrees[i, g]``, divided by ``row_sizes[i]``;
    - ``border[i, j]`` times the product over l of ``forms[i, g, l] @ z + padding[i, g, l]``.

    Attributes
    ----------
    paths : Paths
    target : MatrixPolynomial
        F, in the k + 1 coordinates z.
    row_sizes : (rows,) ndarray
    forms : (rows, groups, degree, k + 1) ndarray
    padding : (rows, groups, degree) ndarray
        1 in place of the factors that an entry of lower degree lacks, else 0.
    border : (rows, n) ndarray
    probes : (3, n + k + 1) ndarray
        Random numbers of modulus 1.
    """

    paths: Paths
    target: MatrixPolynomial
    row_sizes: Array
    forms: Array
    padding: Array
    border: Array
    probes: Array

    @property
    def n(self) -> int:
        return self.target.n

    @property
    def has_groups(self) -> bool:
        """Whether the columns' weights differ."""
        return bool(self.forms.shape[1] > 1)

    def eigenpairs(self, points: Array) -> tuple[Array, Array]:
        """λ and an eigenvector of M, for finite points."""
        x, heights, z = np.split(points, [self.n, self.n + 1], axis=1)
        return z / heights, self.reweighted(x, heights)

    def reweighted(self, x: Array, factors: Array) -> Array:
        """The x that goes with z divided by these (N, 1) factors."""
        if not self.has_groups:
            return x
        weights = self.paths.degrees[0] - self.paths.degrees[0, 0]
        result: Array = x * (factors**weights)[:, self.paths.groups]
        return result

    def normalized(self, points: Array) -> Array:
        """The same points, with x and z of norm 1."""
        n, scaled = self.n, np.empty_like(points)
        norms = lengths(points[:, n:])[:, None]
        x = self.reweighted(points[:, :n], norms)
        np.multiply(points[:, n:], 1 / norms, out=scaled[:, n:])
        np.multiply(x, 1 / lengths(x)[:, None], out=scaled[:, :n])
        return scaled

    def distances(self, points: Array, others: Array) -> Array:
        """How far apart normalized points are, row by row, whatever their phases."""
        n = self.n
        turns = np.vecdot(others[:, n:], points[:, n:])[:, None]
        x = self.reweighted(points[:, :n], np.exp(1j * np.angle(turns)))
        along = np.vecdot(others[:, :n], x)[:, None]
        return np.hypot(
            lengths(x - along * others[:, :n]), lengths(points[:, n:] - turns * others[:, n:])
        )

    def directions(self, points: Array, s: Array, powers: Array | None = None) -> Array:
        """Newton's corrections, to be added, and dy/ds; NaN where the Jacobian is singular.

        `powers` selects the homotopy that finds the zeros of G: see `blend`.
        """
        solved = np.empty((2, *points.shape), dtype=complex)
        for part in batches(len(points), 4 * self._entries):
            check_time(TRACKING)
            weights = blend(s[part], None if powers is None else powers[part])
            jacobians, sides = self._linearized(points[part], *weights)
            solved[:, part] = solve_each(jacobians, sides).transpose(2, 0, 1)
        return solved

    def responses(self, points: Array, s: Array, changes: Array) -> Array:
        """The (c, N, n + k + 1) moves of zeros of H, to first order, for (N, rows, c) changes."""
        moves = np.empty((changes.shape[2], *points.shape), dtype=complex)
        for part in batches(len(points), 4 * self._entries):
            check_time(TRACKING)
            jacobians = self._linearized(points[part], *blend(s[part]))[0]
            sides = np.pad(-changes[part], ((0, 0), (0, 2), (0, 0)))
            moves[:, part] = solve_each(jacobians, sides).transpose(2, 0, 1)
        return moves

    def term_sizes(self, points: Array) -> Array:
        """The (N, rows) sums of the moduli of the terms of F."""
        moduli, sizes = np.abs(points), np.empty((len(points), self.target.rows))
        for part in batches(len(points), len(self.target.stack) * self.target.rows):
            sizes[part] = self._moduli.residuals(moduli[part, self.n :], moduli[part, : self.n])
        return sizes

    def products(self, z: Array) -> Array:
        """The (N, rows, groups) products of the forms."""
        products: Array = np.prod(np.tensordot(z, self.forms, (1, 3)) + self.padding, axis=3)
        return products

    def _linearized(self, points: Array, of_f: Array, of_g: Array) -> tuple[Array, Array]:
        """∂H/∂y with the two rows that fix the scales, and the columns −H and −∂H/∂s.

        `kernel._linearize` is the same in compiled loops, and says why there are two.
        """
        n = self.n
        x, z = points[:, :n], points[:, n:]
        products, gradients = self._products_and_gradients(z)
        along, matrices = self._along(x), self.target(z)
        jacobians = np.zeros((len(points), points.shape[1], points.shape[1]), dtype=complex)
        jacobians[:, :-2, :n] = (of_g[:, 0] * products)[:, :, self.paths.groups] * self.border
        jacobians[:, :-2, :n] += of_f[:, :1, None] * matrices
        jacobians[:, :-2, n:] = self.target.derivatives(z, of_f[:, :1] * x)
        for group in range(along.shape[2]):
            jacobians[:, :-2, n:] += (of_g[:, 0] * along)[:, :, group, None] * gradients[
                :, :, group
            ]
        jacobians[:, -2, :n], jacobians[:, -1, n:] = x.conj(), z.conj()
        start = np.sum(of_g * (products * along)[:, None], axis=3).transpose(0, 2, 1)
        sides = np.zeros((*points.shape, 2), dtype=complex)
        sides[:, :-2] = -(matrices @ x[:, :, None]) * of_f[:, None] - start
        return jacobians, sides

    def _products_and_gradients(self, z: Array) -> tuple[Array, Array]:
        factors = np.tensordot(z, self.forms, (1, 3)) + self.padding
        products, gradients = factors[..., 0], self.forms[None, :, :, 0]
        for place in range(1, factors.shape[3]):
            gradients = gradients * factors[..., place, None]
            gradients += products[..., None] * self.forms[:, :, place]
            products = products * factors[..., place]
        return products, gradients

    def _along(self, x: Array) -> Array:
        """The (N, rows, groups) sums of border[i, j]·xⱼ over each group."""
        return np.tensordot(x, self._borders, (1, 2))

    @cached_property
    def _borders(self) -> Array:
        members = self.paths.groups == np.arange(self.forms.shape[1])[:, None]
        borders: Array = self.border[:, None] * members
        return borders

    @cached_property
    def _moduli(self) -> MatrixPolynomial:
        return MatrixPolynomial(self.target.exponents, np.abs(self.target.stack))

    @property
    def _entries(self) -> int:
        size = self.n + self.target.k
        return size * max(size, len(self.target.stack), self.forms[0, :, :, 0].size)


def blend(s: Array, powers: Array | None = None) -> tuple[Array, Array]:
    """The weights of F and of the blocks of G in H, each with its derivative by s.

    They are 1 − s and s. With (N, rows, groups) `powers` they are 0 and these powers of s, for
    the homotopy of `start`. The shapes are (N, 2), and (N, 2, rows, groups) or (N, 2, 1, 1).
    """
    if powers is None:
        weights = np.ones((len(s), 4), dtype=complex)
        weights[:, 0], weights[:, 1], weights[:, 2] = 1 - s, -1, s
        return weights[:, :2], weights[:, 2:, None, None]
    exponents = np.arange(powers.max(initial=0) + 1)
    values = s[:, None] ** exponents
    table = np.stack([values, exponents * np.roll(values, 1, axis=1)], axis=1)
    of_g = np.take_along_axis(table[:, :, None], powers[:, None], axis=3)
    return np.zeros((len(s), 2), dtype=complex), of_g


def build_system(polynomial: MatrixPolynomial, paths: Paths, rng: np.random.Generator) -> System:
    """A homotopy with a random start system, which keeps the paths apart for s > 0."""
    rows, n, k = polynomial.rows, polynomial.n, polynomial.k

    def random(*shape: int) -> Array:
        return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)

    present = np.arange(max(1, paths.degrees.max())) < paths.degrees[:, :, None]
    parts = rng.standard_normal((np.count_nonzero(present), 2, k + 1))
    drawn = (parts[:, 0] + 1j * parts[:, 1]) * _supports(paths, k)
    forms = np.zeros((*present.shape, k + 1), dtype=complex)
    forms[present] = drawn * np.sqrt(k + 1) / lengths(drawn)[:, None]
    check_time(TRACKING)
    target = _homogenized(polynomial, paths.degrees[:, paths.groups])
    probes = np.exp(2j * np.pi * rng.random((3, n + k + 1)))
    border = random(rows, n) * _band(paths.groups, k)
    system = System(paths, target, np.ones(rows), forms, 1.0 - present, border, probes)

    check_time(TRACKING)
    x, z = np.split(system.normalized(random(_SAMPLES, n + k + 1)), [n], axis=1)
    start = np.sum(system.products(z) * system._along(x), axis=2)
    sizes, start_sizes = np.median(np.abs([target.residuals(z, x), start]), axis=1)
    sizes[sizes == 0] = 1
    target = replace(target, stack=target.stack / sizes[:, None])
    return replace(system, target=target, row_sizes=sizes, border=border / start_sizes[:, None])


def lengths(rows: Array) -> Array:
    """The 2-norms of complex rows, several times faster than `numpy.linalg.norm`."""
    result: Array = np.sqrt(np.vecdot(rows, rows).real)
    return result


def _supports(paths: Paths, k: int) -> Array | int:
    """For each form, which of the k + 1 coordinates it holds."""
    if paths.supports is None:
        return 1
    masks = [2 * mask + 1 for factors in paths.supports for mask in factors]
    packed = b"".join(mask.to_bytes(k // 8 + 1, "little") for mask in masks)
    octets = np.frombuffer(packed, dtype=np.uint8).reshape(len(masks), k // 8 + 1)
    return np.unpackbits(octets, axis=1, count=k + 1, bitorder="little")


def _band(groups: Array, k: int) -> Array:
    """For each entry, whether some path is in its group while reading its row."""
    ends = np.cumsum(np.bincount(groups))
    first, last = np.append(0, ends[:-1]) - 1, ends - 1 + k
    rows = np.arange(len(groups) + k - 1)[:, None]
    inside: Array = (first[groups] <= rows) & (rows <= last[groups])
    return inside


def _homogenized(polynomial: MatrixPolynomial, degrees: Array) -> MatrixPolynomial:
    """Each entry made homogeneous of its degree; the terms are sorted by their exponents."""
    totals, exponents, matrices = polynomial.exponents.sum(axis=1), [], []
    for degree in np.unique(degrees):
        stack = np.where(degrees == degree, polynomial.stack, 0j)
        used = stack.any(axis=(1, 2))
        exponents.append(np.column_stack([degree - totals, polynomial.exponents])[used])
        matrices.append(stack[used])
    order = np.lexsort(np.vstack(exponents).T[::-1])
    return MatrixPolynomial(np.vstack(exponents)[order], np.vstack(matrices)[order])
