"""The eigenvalues of a census to any number of digits."""

from math import ceil, log2

import numpy as np
from flint import arb

from rmeptk.base.precision import precision
from rmeptk.errors import InconclusiveError
from rmeptk.oracle.census import Census
from rmeptk.oracle.discs import Discs
from rmeptk.results import Reference

# Two digits beyond those asked for, so that the last one is right when rounded, but for ties.
_SPARE_BITS = 8
# Each round gives a component that is far smaller than the others as many digits again.
_ROUNDS = 8
#: A component is given as zero only if it is below this many more bits: the range of doubles.
RANGE_BITS = 1100


def to_digits(census: Census, digits: int) -> Reference:
    """Shrink the enclosures until each component is 0 or has `digits` significant digits."""
    bits = ceil(digits * log2(10)) + _SPARE_BITS
    rough = np.ones(len(census.found), dtype=bool)
    # That far below 1, a component is out of range both balanced and in the caller's units.
    zero = RANGE_BITS + int(census.scaling.parameters.max(initial=0))
    depth = zero + ceil(log2(np.abs(census.found.centers).max(initial=1)))
    for doubling in range(_ROUNDS):
        census.sharpen(rough, (bits << doubling) + (depth if doubling else 0))
        discs = map(census.found.discs, range(len(census.found)))
        rough = np.array(
            [not _has_bits(each, bits - _SPARE_BITS // 2, zero) for each in discs], bool
        )
        if not rough.any():
            break
    else:
        raise InconclusiveError(f"the enclosures could not be shrunk to {digits:,} digits")
    found = census.listed()[0]
    powers = census.scaling.parameters.tolist()
    numbers = [found.discs(row).scaled(powers).in_mpmath() for row in range(len(found))]
    return Reference(
        tuple(center for center, _ in numbers),
        tuple(found.multiplicities.tolist()),
        tuple(max(radii) for _, radii in numbers),
        digits,
        census.completeness,
        (census.explanation(),) if census.has_curve else (),
    )


def _has_bits(discs: Discs, bits: int, zero: int) -> bool:
    with precision(64):
        unit = arb((1, -bits))
        pairs = zip(discs.centers, discs.radii, strict=True)
        return all(r < (unit * arb((1, -zero)) if c.is_zero() else unit * abs(c)) for c, r in pairs)
