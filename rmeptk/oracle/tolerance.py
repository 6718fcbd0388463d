"""When a claim is correct: the error that each component of an eigenvalue is allowed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.errors import InputError
from rmeptk.oracle.discs import Discs, log2
from rmeptk.oracle.enclosures import LARGEST, MARGIN, SMALLEST, Enclosures
from rmeptk.oracle.scales import ROUNDING, Scales
from rmeptk.scaling import Scaling

#: A relative error above this leaves no digit correct.
ONE_DIGIT = 0.1
# Sizes and scales are sure of 12 bits only, so an error this near to its limit is undecided.
_BLUR = 2.0**-11
# Beyond those of the tolerance, for a comparison that doubles could not decide.
_SPARE_BITS = 512


@dataclass(frozen=True, eq=False)
class Tolerance:
    """What the caller asked for, in the balanced parameters.

    Attributes
    ----------
    tol : float
    absolute : (k,) ndarray
        The absolute tolerances as they were given, for the problem's own parameters.
    shifts : (k,) ndarray
        The powers of two from the balanced parameters to those.
    units : (k,) ndarray
        Logarithms to base 2 of the problem's balanced scales.
    """

    tol: float
    absolute: Array
    shifts: Array
    units: Array

    @classmethod
    def of(cls, scaling: Scaling, tol: float, atol: Any = None) -> "Tolerance":
        """From the arguments of `verify`."""
        k = len(scaling.parameters)
        try:
            given = np.broadcast_to(0.0 if atol is None else atol, k)
            valid = given.dtype.kind in "iufO" and np.all((given >= 0) & (given < np.inf))
            absolute = given.real.astype(float)
        except (TypeError, ValueError, OverflowError):
            valid = False
        if not valid:
            raise InputError(
                "atol must be a finite number of at least 0, or one for each parameter, "
                f"not {atol!r:.60}"
            )
        return cls(tol, absolute, scaling.parameters, np.log2(scaling.units))

    @property
    def atol(self) -> Array:
        """Logarithms to base 2 of the absolute tolerances, rounded."""
        with np.errstate(divide="ignore"):
            logs: Array = np.log2(self.absolute) - self.shifts
        return logs

    def slack(self, j: int) -> Any:
        """The absolute tolerance of a component, as the decimal that it prints as."""
        return arb(repr(float(self.absolute[j]))) * arb((1, -int(self.shifts[j])))

    def relative(self, count: int) -> "Allowances":
        """The part of the rule that needs no scales. What passes here is correct."""
        floors = np.full((count, len(self.shifts)), -np.inf)
        return Allowances(self, floors, floors)

    def sizes(self, scales: Scales) -> Array:
        """log₂|λⱼ|; for a negligible component, its own scale or that of the others, if less."""
        others = np.where(scales.negligible, np.inf, scales.moduli).min(axis=0, initial=np.inf)
        own = np.where(scales.own > -np.inf, scales.own, self.units)
        return np.where(scales.negligible, np.minimum(own, others), scales.moduli)

    def allowances(self, scales: Scales, are_all: bool = True) -> "Allowances":
        """The whole rule, as docs/theory/evidence.md states it.

        Unless these `are_all` the eigenvalues, another may cut the scale of a negligible
        component, which is then sure of a rounding error only.
        """
        tol, sizes = np.log2(self.tol), self.sizes(scales)
        # A component far below its own scale comes from cancellation, and may lose half its
        # digits, or as many as rounding explains, but never the last.
        half = np.where(scales.negligible, -np.inf, tol / 2 + sizes)
        lost = np.minimum(tol + scales.own, np.maximum(half, np.log2(ROUNDING) + scales.own))
        lost = np.minimum(lost, np.log2(ONE_DIGIT) + sizes)
        floors = np.maximum(lost, np.where(scales.negligible, tol + sizes, -np.inf))
        known = scales.known[:, None]
        least = np.where(known, floors + np.log2(1 - _BLUR), -np.inf)
        if not are_all:
            own = np.where(scales.own > -np.inf, scales.own, self.units)
            least = np.minimum(least, np.where(scales.negligible, np.log2(ROUNDING) + own, np.inf))
        return Allowances(self, least, np.where(known, floors, tol + scales.normwise))

    def reach(self, claim: Sequence[Any]) -> Discs:
        """Discs that hold every λ for which the claim, a list of balls, could be correct."""
        with precision(64):
            units, atol = list(map(_power, self.units)), list(map(self.slack, range(len(claim))))
            size = arb(1)
            for value, unit, slack in zip(claim, units, atol, strict=True):
                size = size.max((abs(value) + slack) / unit)
            size *= (1 + MARGIN) / (1 - arb(self.tol))
            radii = (
                (slack.max(self.tol * size * unit) + value.rad()).upper()
                for value, unit, slack in zip(claim, units, atol, strict=True)
            )
            return Discs(tuple(value.mid() for value in claim), tuple(radii))


@dataclass(frozen=True, eq=False)
class Allowances:
    """c is correct for λ if every |cⱼ − λⱼ| is at most tol·|λⱼ|, atolⱼ or 2^floorⱼ.

    Attributes
    ----------
    asked : Tolerance
    least, most : (E, k) ndarray
        Bounds on the floors of each eigenvalue; equal where those are known.
    """

    asked: Tolerance
    least: Array
    most: Array

    @property
    def tol(self) -> float:
        """The relative tolerance."""
        return self.asked.tol

    def bounds(self, found: Enclosures) -> tuple[Array, Array]:
        """Finite lower and upper bounds on the allowed errors, in doubles."""
        moduli, radii = np.abs(found.centers), (1 + MARGIN) * found.radii
        with np.errstate(over="ignore", under="ignore"):
            least, most = np.exp2(np.maximum([self.least, self.most], self.asked.atol))
            low = np.maximum(self.tol * ((1 - MARGIN) * moduli - radii), least)
            high = np.maximum(self.tol * (moduli + radii), most)
        return (
            (1 - MARGIN) * np.minimum(low, LARGEST) - SMALLEST,
            (1 + MARGIN) * np.minimum(high, 1e7 * LARGEST) + SMALLEST,
        )

    def compare(self, claim: Sequence[Any], discs: Discs, row: int) -> tuple[bool, bool]:
        """In ball arithmetic: is the claim surely correct for that row, and is it surely not?"""
        inside, outside = True, False
        with precision(self.bits):
            for j, (center, radius) in enumerate(zip(discs.centers, discs.radii, strict=True)):
                gap = abs(claim[j] - center) + arb(0, radius)
                asked = self.tol * (abs(center) + arb(0, radius)), self.asked.slack(j)
                inside &= any(gap <= limit for limit in (*asked, _power(self.least[row, j])))
                outside |= all(gap > limit for limit in (*asked, _power(self.most[row, j])))
        return inside, outside

    def errors(self, claims: Array, centers: Array, rows: Array) -> Array:
        """Relative errors, rounded: at most `tol` for a correct claim. The arguments broadcast."""
        with np.errstate(all="ignore"):
            return self._relative(np.log2(np.abs(claims - centers)), np.log2(np.abs(centers)), rows)

    def precise_error(self, claim: Sequence[Any], discs: Discs, row: int) -> float:
        """`errors` for one claim that has more digits than a double."""
        with precision(self.bits):
            gaps = np.array([log2(a - b) for a, b in zip(claim, discs.centers, strict=True)])
        with np.errstate(all="ignore"):
            return float(self._relative(gaps, np.array(list(map(log2, discs.centers))), row))

    def _relative(self, gaps: Array, moduli: Array, rows: Array | int) -> Array:
        """From logarithms. An error within `atol` is scaled to be within `tol`."""
        tol, atol = np.log2(self.tol), self.asked.atol
        sizes = np.maximum(moduli, self.least[rows] - np.log2(1 - _BLUR) - tol)
        sizes = np.maximum(sizes, np.where(gaps <= atol + MARGIN, atol - tol, atol))
        errors: Array = np.exp2(np.where(gaps > -np.inf, gaps - sizes, gaps).max(axis=-1))
        return errors

    @property
    def bits(self) -> int:
        """The precision of `compare`."""
        return _SPARE_BITS - int(np.log2(self.tol))


def _power(log: float) -> Any:
    return arb(2) ** arb(float(log)) if log > -np.inf else arb(0)
