"""The own scale of each component of an eigenvalue, and whether the component is negligible.

In row i of M(λ)x, let fᵢ be the sum of the moduli of the terms without λⱼ, and |λⱼ|·gᵢ that of the
terms with it. The own scale σⱼ is the least fᵢ/gᵢ: how large λⱼ must be to weigh as much as the
rest of some row. Scaling rows or columns of M does not change it; it follows a scaled parameter.

That takes an x whose small entries are right too, which its entrywise backward error shows. Sizes
are held as logarithms to base 2, so nothing here overflows or underflows.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from rmeptk.base.arrays import EPS, Array, batches, times_power_of_two
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.discs import log2
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.oracle.kernels import eigenvector
from rmeptk.problem.entries.rounding import may_be_rounded

#: A component below this share of its own scale is negligible: rounding the entries explains it.
ROUNDING = 100 * EPS
# With this entrywise backward error, a vector gives the scales to more digits than they need.
_ENTRYWISE = 1e-6
# In doubles, an entry of x below this share of the largest may be the rounding error of a zero.
_NOISE = 1e-12
# The logarithm that stands for a zero. It is finite, so that λ^ω/λⱼ has a value at λⱼ = 0.
_ZERO = -(2.0**32)


@dataclass(frozen=True, eq=False)
class Scales:
    """Logarithms for each component of each eigenvalue, in the balanced parameters.

    Attributes
    ----------
    moduli, own : (E, k) ndarray
        Of |λⱼ| and of σⱼ; −inf for a zero.
    normwise : (E, k) ndarray
        Of sⱼ·max(1, max |λᵢ|/sᵢ), with the problem's balanced scales s. No σⱼ is taken above it.
    negligible : (E, k) ndarray
        Which components are zero, or no larger than rounded entries explain.
    known : (E,) ndarray
        Whether the enclosure was small enough to tell these, and which components are negligible.
    """

    moduli: Array
    own: Array
    normwise: Array
    negligible: Array
    known: Array

    def __getitem__(self, rows: Array) -> "Scales":
        return Scales(*(getattr(self, each.name)[rows] for each in fields(self)))


class _Wide(NamedTuple):
    """Numbers m·2ᵖ of any size, with |m| near 1."""

    mantissas: Array
    powers: Array

    @classmethod
    def of_doubles(cls, values: Array) -> "_Wide":
        larger = np.maximum(np.abs(values.real), np.abs(values.imag))
        powers = np.frexp(larger * np.sqrt(0.5))[1]
        mantissas = np.where(larger == 0, 1 + 0j, times_power_of_two(values, -powers))
        return cls(mantissas, np.where(larger == 0, _ZERO, powers))

    @classmethod
    def of_balls(cls, values: Sequence[Any]) -> "_Wide":
        powers = np.rint(np.maximum([log2(value) for value in values], _ZERO))
        with precision(64):
            mantissas = [
                complex(value * arb((1, -int(power)))) if power > _ZERO else 1
                for value, power in zip(values, powers, strict=True)
            ]
        return cls(np.array([mantissas], dtype=complex), powers[None])

    def logs(self) -> Array:
        result: Array = np.log2(np.abs(self.mantissas)) + self.powers
        return result


def measure_scales(balls: BallProblem, found: Enclosures, bits: int, depth: int) -> Scales:
    """The scales at these eigenvalues; known where each component is negligible or has `bits`.

    An eigenvector that doubles do not give well enough is computed to `depth` bits.
    """
    stack = _Wide.of_doubles(balls.problem.stack)
    stack = stack._replace(powers=stack.powers + balls.scaling.shifts(balls.problem.exponents))
    with np.errstate(all="ignore"):
        points, radii = _Wide.of_doubles(found.centers), np.log2(found.radii)
        sharp = [row for row, discs in enumerate(found.sharp) if discs]
        for row in sharp:
            points.mantissas[row], points.powers[row] = _Wide.of_balls(found.sharp[row].centers)
            radii[row] = [log2(radius) for radius in found.sharp[row].radii]
        own = np.full(found.centers.shape, np.nan)

        def attempt(rows: Array, vectors: _Wide, cleaned: bool) -> None:
            at = _Wide(points.mantissas[rows], points.powers[rows])
            errors, scales = _entrywise(balls.problem.exponents, stack, at, vectors)
            # What was set to zero must be shown to be zero to rounding error.
            strict = cleaned | (at.powers == _ZERO).any(axis=1)
            good = errors <= np.where(strict, ROUNDING + 4 * balls.problem.degree * EPS, _ENTRYWISE)
            own[rows[good]] = scales[good]

        for noise in (0, _NOISE):
            rows = np.flatnonzero(np.isnan(own[:, 0]) & np.isfinite(found.vectors).all(axis=1))
            for part in batches(len(rows), balls.problem.stack.size):
                check_time("measuring the scales of the eigenvalues")
                x = found.vectors[rows[part]]
                x = np.where(np.abs(x) > noise * np.abs(x).max(axis=1, keepdims=True), x, 0)
                attempt(rows[part], _Wide.of_doubles(x), noise > 0)
        for row in sharp:
            if np.isnan(own[row, 0]):
                vector = eigenvector(balls, found.sharp[row].centers, depth)
                attempt(np.array([row]), _Wide.of_balls(vector), cleaned=True)

        moduli = np.where(points.powers == _ZERO, -np.inf, points.logs())
        largest, units = np.logaddexp2(moduli, radii), np.log2(balls.scaling.units)
        normwise = units + np.max(largest - units, axis=1, initial=0, keepdims=True)
        own = np.minimum(own, normwise)
        is_zero = np.isneginf(moduli) & np.isneginf(own)
        negligible = moduli <= own + np.log2(ROUNDING)
        nonzero = negligible & (radii < moduli)
        if nonzero.any() and not may_be_rounded(balls.problem.terms.values()):
            negligible &= ~nonzero
        told = (radii <= moduli - bits) | (negligible & (largest <= own + np.log2(ROUNDING)))
    known = (told | is_zero).all(axis=1) & ~np.isnan(own).any(axis=1)
    return Scales(moduli, own, normwise, negligible, known)


def _entrywise(exponents: Array, stack: _Wide, points: _Wide, x: _Wide) -> tuple[Array, Array]:
    """The entrywise backward errors of eigenpairs, and the logarithms of their own scales."""
    entries = stack.mantissas * x.mantissas[:, None, None]
    powers = stack.powers + x.powers[:, None, None]
    tops = powers.max(axis=3)
    entries *= np.exp2(powers - tops[..., None])
    # From here on the axes are the eigenpair, the monomial and the row.
    monomials = np.prod(points.mantissas[:, None] ** exponents, axis=2)[..., None]
    tops += (points.powers @ exponents.T)[..., None]
    values, sizes = monomials * entries.sum(axis=3), np.abs(monomials) * np.abs(entries).sum(axis=3)
    weights = np.exp2(tops - tops.max(axis=1, keepdims=True))
    errors = np.abs((values * weights).sum(axis=1)) / (sizes * weights).sum(axis=1)
    errors[tops.max(axis=1) < _ZERO / 2] = 0

    logs, own = np.log2(sizes) + tops, np.empty(points.powers.shape)
    for j, (present, modulus) in enumerate(zip(exponents.T > 0, points.logs().T, strict=True)):
        free, bound = (
            np.logaddexp2.reduce(logs[:, chosen], axis=1, initial=-np.inf)
            for chosen in (~present, present)
        )
        slopes = bound - modulus[:, None]
        own[:, j] = np.where(slopes > _ZERO / 2, free - slopes, np.inf).min(axis=1)
    # Where no row feels λⱼ, as at a double root 0, nothing gives it a scale.
    return errors.max(axis=1), np.where((own < _ZERO / 2) | np.isposinf(own), -np.inf, own)
