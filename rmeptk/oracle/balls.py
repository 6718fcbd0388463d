"""Newton's method and the Krawczyk test in Arb, on the exact entries, at any precision."""

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_mat, arb

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.oracle.discs import Discs
from rmeptk.problem import RMEP
from rmeptk.scaling import Scaling

# Bits beyond those asked for, which absorb a modest condition number.
_GUARD_BITS = 48
# Times that the precision doubles before a starting point is given up.
_DOUBLINGS = 3
# A last Newton step above this means divergence, which more precision would not cure.
_DIVERGED = 1e-3


class Simple(NamedTuple):
    """An enclosed simple eigenvalue, and an approximate eigenvector."""

    discs: Discs
    real: bool
    vector: Array


class _Coefficients(NamedTuple):
    by_term: Any  # T × (rows·n)
    by_column: Any  # (T·rows) × n
    row_sums: Any  # rows × T, of the moduli


class BallProblem:
    """The balanced problem with its exact entries, in ball arithmetic."""

    def __init__(self, problem: RMEP, scaling: Scaling) -> None:
        self.problem, self.scaling = problem, scaling
        self._exponents = [tuple(exponent) for exponent in problem.exponents.tolist()]
        self._by_precision: dict[int, _Coefficients] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return BallProblem, (self.problem, self.scaling)

    def enclose(
        self, start: Sequence[Any], vector: Array | None, bits: int, steps: int = 24
    ) -> Simple | None:
        """The simple eigenvalue that Newton's method finds from `start`, to `bits`; or None.

        The problem must have n + k − 1 rows.
        """
        point, x = [acb(value) for value in start], None
        if vector is not None and np.isfinite(vector).all():
            x = [acb(entry) for entry in vector.tolist()]
        for doubling in range(_DOUBLINGS + 1):
            working = (bits + _GUARD_BITS) << doubling
            with precision(working):
                x = x or self._null_vector(point, working)
                point, x, last_step = self._newton(point, x, working, steps)
                if not last_step < _DIVERGED:
                    return None
                x = _normalized(x)[0]
                negligible = arb((1, -(3 * working // 4)))
                real = self.problem.is_real and all(
                    abs(value.imag) < negligible * _weight(value) for value in point
                )
                at = [[acb(v.real) for v in part] if real else part for part in (point, x)]
                discs = self._krawczyk(at[0], at[1], working)
            if discs is not None and discs.is_within(bits):
                return Simple(discs, real, np.array([complex(entry) for entry in at[1]]))
        return None

    def eigenvector(self, point: Sequence[Any], bits: int) -> list[Any]:
        """A vector in the kernel of M at a point that has `bits`; entries below its error are 0.

        Inverse iteration on MᴴM + δ²I finds one whatever the dimension of the kernel.
        """
        n, working = self.problem.n, 3 * bits
        with precision(working):
            sizes = self._coefficients(working).row_sums * _column(
                self._monomials([_weight(value) for value in point])
            )
            pairs = zip(self._matrix(list(point), working).tolist(), sizes.entries(), strict=True)
            matrix = acb_mat([[e / size if size != 0 else e for e in row] for row, size in pairs])
            normal = matrix.transpose().conjugate() * matrix + _identity(n) * arb((1, -2 * bits))
            start = _column(np.random.default_rng(0).standard_normal(n).tolist())
            x = _normalized(normal.solve(start, nonstop=True, algorithm="approx").entries())[0]
            noise = arb((1, -(7 * bits // 8)))
            return [entry if abs(entry) > noise else acb(0) for entry in x]

    def has_full_rank_on(self, discs: Discs) -> bool:
        """True only if no point of `discs` is an eigenvalue."""
        working = 128
        with precision(working):
            pairs = zip(discs.centers, discs.radii, strict=True)
            box = [center + _about_zero(radius) for center, radius in pairs]
            middle = self._matrix(list(discs.centers), working).mid()
            adjoint = middle.transpose().conjugate()
            left = (adjoint * middle).solve(adjoint, nonstop=True, algorithm="approx").mid()
            defect = _identity(self.problem.n) - left * self._matrix(box, working)
            return all(sum(abs(entry) for entry in row) < 1 for row in defect.tolist())

    def _newton(
        self, point: list[Any], x: list[Any], working: int, steps: int
    ) -> tuple[list[Any], list[Any], Any]:
        n, length = self.problem.n, arb(1)
        for _ in range(steps):
            check_time("refining an eigenvalue")
            x, pivot = _normalized(x)
            value, jacobian = self._linearized(point, x, pivot, working)
            step = jacobian.solve(value, nonstop=True, algorithm="approx").entries()
            if not all(entry.is_finite() for entry in step):
                return point, x, arb(1)
            moves = [*step[:pivot], acb(0), *step[pivot : n - 1]]
            x = [(entry - move).mid() for entry, move in zip(x, moves, strict=True)]
            point = [(entry - move).mid() for entry, move in zip(point, step[n - 1 :], strict=True)]
            length = _relative_size(step, [arb(1)] * (n - 1) + [_weight(v) for v in point])
            if length < arb((1, -(working // 2))):  # the next would be below rounding
                break
        return point, x, length

    def _krawczyk(self, point: list[Any], x: list[Any], working: int) -> Discs | None:
        """The test of `krawczyk_radii`, with Arb bounding the rounding errors."""
        problem, d = self.problem, self.problem.degree
        x, pivot = _normalized(x)
        value, jacobian = self._linearized(point, x, pivot, working)
        identity = _identity(problem.rows)
        Y = jacobian.solve(identity, nonstop=True, algorithm="approx").mid()
        step = Y * value
        if not all(entry.is_finite() for entry in step.entries()):
            return None
        x_weight, weights = max(map(_weight, x)), [_weight(entry) for entry in point]
        w = [x_weight] * (problem.n - 1) + weights
        epsilon = (4 * _relative_size(step.entries(), w) + arb((1, -2 * working))).upper()
        S = self._coefficients(working).row_sums * _column(self._monomials(weights))
        curvature = (d + 1) * 2 * d * epsilon * epsilon * x_weight
        image = (
            step
            + (identity - Y * jacobian) * _column([_about_zero(epsilon * each) for each in w])
            + Y * _column([_about_zero(curvature * abs(size)) for size in S.entries()])
        ).entries()
        radii = [entry.abs_upper() for entry in image]
        inside = all(radius < epsilon * each for radius, each in zip(radii, w, strict=True))
        if not (inside and d * epsilon < 1):
            return None
        return Discs(tuple(point), tuple(radii[problem.n - 1 :]))

    def _linearized(
        self, point: list[Any], x: list[Any], pivot: int, working: int
    ) -> tuple[Any, Any]:
        """M(λ)x, and its derivative by the entries of x but the pivot, and by λ."""
        problem, column = self.problem, _column(x)
        matrix = self._matrix(point, working)
        images = (self._coefficients(working).by_column * column).entries()
        slopes = acb_mat([self._monomials(point, j) for j in range(problem.k)])
        derivatives = slopes * acb_mat(len(self._exponents), problem.rows, images)
        pairs = zip(matrix.tolist(), derivatives.transpose().tolist(), strict=True)
        return matrix * column, acb_mat([a[:pivot] + a[pivot + 1 :] + b for a, b in pairs])

    def _matrix(self, point: list[Any], working: int) -> Any:
        flat = acb_mat([self._monomials(point)]) * self._coefficients(working).by_term
        return acb_mat(self.problem.rows, self.problem.n, flat.entries())

    def _null_vector(self, point: list[Any], working: int) -> list[Any]:
        """The kernel of n − 1 fixed combinations of M's rows: that of M, if its rank is n − 1."""
        rows, n = self.problem.shape
        mixing = np.random.default_rng(0).standard_normal((n, rows))
        combined = (acb_mat(mixing.tolist()) * self._matrix(point, working)).tolist()
        system = acb_mat([*combined[1:], mixing[0, :n].tolist()])
        last = _column([0] * (n - 1) + [1])
        found: list[Any] = system.solve(last, nonstop=True, algorithm="approx").mid().entries()
        return found if all(entry.is_finite() for entry in found) else [acb(1)] * n

    def _monomials(self, point: list[Any], by: int | None = None) -> list[Any]:
        """λ^ω for each term, or its derivative by λ_by."""
        if by is None:
            return [_power(point, exponent) for exponent in self._exponents]
        return [
            e[by] and e[by] * _power(point, (*e[:by], e[by] - 1, *e[by + 1 :]))
            for e in self._exponents
        ]

    def _coefficients(self, working: int) -> _Coefficients:
        if working not in self._by_precision:
            problem = self.problem
            (rows, n), terms = problem.shape, len(self._exponents)
            entries = [acb(entry) for entry in problem.stack.ravel().tolist()]
            for term, exponent in enumerate(self._exponents):
                for (i, j), exact in problem.exact_coefficients[exponent].inexact.items():
                    entries[(term * rows + i) * n + j] = exact.ball()
            shifts = self.scaling.shifts(problem.exponents).ravel().tolist()
            entries = [e * arb((1, shift)) for e, shift in zip(entries, shifts, strict=True)]
            sums = [sum(map(abs, entries[i : i + n])) for i in range(0, len(entries), n)]
            self._by_precision[working] = _Coefficients(
                acb_mat(terms, rows * n, entries),
                acb_mat(terms * rows, n, entries),
                acb_mat(terms, rows, sums).transpose(),
            )
        return self._by_precision[working]


def _power(point: list[Any], exponent: tuple[int, ...]) -> Any:
    return prod(value**power for value, power in zip(point, exponent, strict=True) if power)


def _normalized(x: list[Any]) -> tuple[list[Any], int]:
    """Exact entries of x over its largest entry, and the place of that one."""
    moduli = [entry.abs_upper() for entry in x]
    pivot = max(range(len(x)), key=moduli.__getitem__)
    if x[pivot] != 1 or not x[pivot].is_exact():
        x = [(entry / x[pivot]).mid() for entry in x]
        x[pivot] = acb(1)
    return x, pivot


def _weight(value: Any) -> Any:
    return max(arb(1), value.abs_upper())


def _relative_size(entries: list[Any], weights: list[Any]) -> Any:
    pairs = zip(entries, weights, strict=True)
    return max((entry.abs_upper() / weight).upper() for entry, weight in pairs)


def _about_zero(radius: Any) -> Any:
    """A ball that holds the disc of that radius about 0."""
    interval = arb(0, radius.upper())
    return acb(interval, interval)


def _column(entries: list[Any]) -> Any:
    return acb_mat(len(entries), 1, entries)


def _identity(size: int) -> Any:
    return acb_mat(size, size, 1)
