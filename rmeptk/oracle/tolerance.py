"""The rule: a claim is correct if |claimed − true| ≤ max(tol·|true|, atol) in every component."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from rmeptk.base.arrays import Array, times_power_of_two
from rmeptk.base.precision import precision
from rmeptk.oracle.discs import Discs, log2
from rmeptk.oracle.enclosures import LARGEST, MARGIN, SMALLEST, Enclosures

# Beyond those of the tolerance, for a comparison that doubles could not decide.
_SPARE_BITS = 512


@dataclass(frozen=True, eq=False)
class Tolerance:
    """The two numbers of the rule. Each stands for the decimal that it prints as.

    The methods take claims and eigenvalues in the balanced parameters.

    Attributes
    ----------
    tol : float
    atol : (k,) ndarray
        In the problem's own parameters.
    shifts : (k,) ndarray
        The powers of two from the balanced parameters to those.
    """

    tol: float
    atol: Array
    shifts: Array

    @property
    def bits(self) -> int:
        """The precision of `compare`."""
        return _SPARE_BITS - int(np.log2(self.tol))

    def compare(self, claim: Sequence[Any], discs: Discs) -> tuple[bool, bool]:
        """Whether a claim is correct for every point of the discs, and whether for none."""
        for_every, for_none = True, False
        with precision(self.bits):
            tol, atol = self._as_balls()
            for j, (center, radius) in enumerate(zip(discs.centers, discs.radii, strict=True)):
                error = abs(claim[j] - center) + arb(0, radius)
                size = abs(center) + arb(0, radius)
                for_every &= error <= tol * size or error <= atol[j]
                for_none |= error > tol * size and error > atol[j]
        return for_every, for_none

    def bounds(self, found: Enclosures) -> tuple[Array, Array]:
        """Finite lower and upper bounds, in doubles, on the errors that the rule allows."""
        moduli, radii = np.abs(found.centers), (1 + MARGIN) * found.radii
        with np.errstate(over="ignore", under="ignore"):
            # The neighbouring doubles hold the decimal between them, also in the subnormal range.
            below = times_power_of_two(np.nextafter(self.atol, 0), -self.shifts)
            above = times_power_of_two(np.nextafter(self.atol, 2 * self.atol), -self.shifts)
            low = np.maximum(self.tol * ((1 - MARGIN) * moduli - radii), below)
            high = np.maximum(self.tol * (moduli + radii), above)
        return (
            (1 - MARGIN) * np.minimum(low, LARGEST) - SMALLEST,
            (1 + MARGIN) * np.minimum(high, 1e7 * LARGEST) + SMALLEST,
        )

    def reach(self, claim: Sequence[Any]) -> Discs:
        """Discs that hold every λ for which a claim is correct.

        If |c − λ| ≤ tol·|λ|, then |λ| ≤ |c| / (1 − tol).
        """
        with precision(64):
            tol, atol = self._as_balls()
            radii = (
                ((tol * abs(value) / (1 - tol)).max(absolute) + value.rad()).upper()
                for value, absolute in zip(claim, atol, strict=True)
            )
            return Discs(tuple(value.mid() for value in claim), tuple(radii))

    def errors(self, claims: Array, centers: Array) -> Array:
        """Relative errors, rounded: at most `tol` for a correct claim. The arguments broadcast."""
        with np.errstate(all="ignore"):
            return self._relative(np.log2(np.abs(claims - centers)), np.log2(np.abs(centers)))

    def precise_error(self, claim: Sequence[Any], discs: Discs) -> float:
        """The relative error of one claim that has more digits than a double."""
        with precision(self.bits):
            gaps = np.array([log2(a - b) for a, b in zip(claim, discs.centers, strict=True)])
        with np.errstate(all="ignore"):
            return float(self._relative(gaps, np.array(list(map(log2, discs.centers)))))

    def _relative(self, gaps: Array, moduli: Array) -> Array:
        """From logarithms to base 2. An error within `atol` is scaled to be within `tol`."""
        atol = np.log2(self.atol) - self.shifts
        least_size = np.where(gaps <= atol + MARGIN, atol - np.log2(self.tol), atol)
        ratios = np.where(gaps > -np.inf, gaps - np.maximum(moduli, least_size), gaps)
        errors: Array = np.exp2(ratios.max(axis=-1))
        return errors

    def _as_balls(self) -> tuple[Any, list[Any]]:
        pairs = zip(self.atol.tolist(), self.shifts.tolist(), strict=True)
        return arb(repr(self.tol)), [arb(repr(atol)) * arb((1, -shift)) for atol, shift in pairs]
