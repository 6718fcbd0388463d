"""A product of discs at any precision, on FLINT's Arb balls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import mpmath
import numpy as np
from flint import acb, arb
from mpmath.libmp import from_man_exp
from numpy.typing import ArrayLike

from rmeptk.base.precision import precision

#: A number m·2^e as (m, e): exact, and able to travel to another process.
Dyadic: TypeAlias = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Discs:
    """Discs with exact centers (acb) and exact radii (arb), one for each component."""

    centers: tuple[Any, ...]
    radii: tuple[Any, ...]

    @classmethod
    def about(cls, centers: ArrayLike, radii: ArrayLike = 0.0) -> "Discs":
        """From doubles, exactly."""
        points = np.asarray(centers, dtype=complex)
        lengths = np.broadcast_to(radii, points.shape).tolist()
        return cls(tuple(map(acb, points.tolist())), tuple(map(arb, lengths)))

    @classmethod
    def covering(cls, balls: Sequence[Any]) -> "Discs":
        """Discs that hold the complex balls."""
        return cls(tuple(ball.mid() for ball in balls), tuple(ball.rad().upper() for ball in balls))

    @classmethod
    def from_dyadics(cls, parts: Sequence[tuple[Dyadic, Dyadic, Dyadic]]) -> "Discs":
        """The inverse of `dyadics`."""
        bits = max(number[0].bit_length() for part in parts for number in part)
        with precision(bits + 2):
            centers = tuple(acb(arb(real), arb(imag)) for real, imag, _ in parts)
            return cls(centers, tuple(arb(radius) for _, _, radius in parts))

    def __reduce__(self) -> tuple[Any, ...]:
        return Discs.from_dyadics, (self.dyadics(),)

    def dyadics(self) -> list[tuple[Dyadic, Dyadic, Dyadic]]:
        """The real part, imaginary part and radius of each disc."""
        pairs = zip(self.centers, self.radii, strict=True)
        return [(_dyadic(c.real), _dyadic(c.imag), _dyadic(r)) for c, r in pairs]

    def scaled(self, powers: Sequence[int]) -> "Discs":
        """Each disc times its power of two, exactly."""
        return Discs.from_dyadics(
            [
                ((a[0], a[1] + power), (b[0], b[1] + power), (r[0], r[1] + power))
                for (a, b, r), power in zip(self.dyadics(), map(int, powers), strict=True)
            ]
        )

    def conjugate(self) -> "Discs":
        """The mirror image, exactly."""
        return Discs(tuple(center.conjugate(exact=True) for center in self.centers), self.radii)

    def boxes(self) -> list[Any]:
        """Complex balls that hold the discs, at the working precision."""
        return [c + about_zero(r) for c, r in zip(self.centers, self.radii, strict=True)]

    def joined_with(self, other: "Discs") -> "Discs":
        """Discs with these centers that hold both."""
        with precision(64):
            parts = zip(self.centers, other.centers, self.radii, other.radii, strict=True)
            return Discs(self.centers, tuple(r.max(abs(a - b) + s).upper() for a, b, r, s in parts))

    def is_apart_from(self, other: "Discs") -> bool:
        """True only if the two products are disjoint."""
        with precision(64):
            return any(
                abs(a - b) > r + s
                for a, b, r, s in zip(
                    self.centers, other.centers, self.radii, other.radii, strict=True
                )
            )

    def holds(self, other: "Discs") -> bool:
        """True only if the other product lies in this one."""
        with precision(64):
            parts = zip(self.centers, other.centers, self.radii, other.radii, strict=True)
            return all(abs(a - b) + s <= r for a, b, r, s in parts)

    def is_within(self, bits: int) -> bool:
        """True only if every radius is below 2^−bits times the largest |center|, or 1."""
        with precision(64):
            size = max(arb(1), *(center.abs_lower() for center in self.centers))
            return all(radius < size * arb((1, -bits)) for radius in self.radii)

    def with_zeros(self) -> "Discs":
        """Discs that hold these, with each real or imaginary part that may be 0 set to 0."""
        centers, radii = [], []
        for center, radius in zip(self.centers, self.radii, strict=True):
            with precision(64):
                kept = [abs(part) > radius for part in (center.real, center.imag)]
                moved = 0 if kept[0] else center.real, 0 if kept[1] else center.imag
                radii.append((radius + abs(acb(*moved))).upper())
            centers.append(acb(center.real if kept[0] else 0, center.imag if kept[1] else 0))
        return Discs(tuple(centers), tuple(radii))

    def doubles(self) -> tuple[list[complex], list[float]]:
        """Centers and radii, in doubles, of discs that hold these."""
        centers = [complex(center) for center in self.centers]
        with precision(64):
            radii = [
                float((abs(center - acb(rounded)) + radius).upper()) * (1 + 2.0**-50) + 1e-300
                for center, rounded, radius in zip(self.centers, centers, self.radii, strict=True)
            ]
        return centers, radii

    def in_mpmath(self) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
        """The centers as mpmath.mpc and the radii as mpmath.mpf, unrounded."""
        parts = [[from_man_exp(*number) for number in part] for part in self.dyadics()]
        centers = tuple(mpmath.mp.make_mpc((real, imag)) for real, imag, _ in parts)
        return centers, tuple(mpmath.mp.make_mpf(radius) for _, _, radius in parts)


def about_zero(radius: Any) -> Any:
    """A ball that holds the disc of that radius about 0."""
    interval = arb(0, radius.upper())
    return acb(interval, interval)


def log2(number: Any) -> float:
    """The logarithm of the modulus of an exact `arb` or `acb` of any size, rounded."""
    with precision(64):
        mantissa, exponent = _dyadic(abs(number).mid())
    return math.log2(mantissa) + exponent if mantissa else -math.inf


def _dyadic(number: Any) -> Dyadic:
    mantissa, exponent = number.man_exp()
    return int(mantissa), int(exponent)
