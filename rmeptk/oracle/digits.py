"""The eigenpairs of a certificate to any number of digits."""

from itertools import chain, product
from math import ceil, log2
from typing import Any

import numpy as np
from flint import acb, arb

from rmeptk.base.neighbours import display_order
from rmeptk.base.precision import precision
from rmeptk.base.printing import with_digits
from rmeptk.base.progress import check_time
from rmeptk.errors import InconclusiveError
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.oracle.kernels import kernel_bases
from rmeptk.oracle.sharpening import RANGE_BITS, refine_certificate, zero_bits
from rmeptk.results import Reference, plural

# Two digits beyond those asked for, so that the last one is right when rounded, but for ties.
_SPARE_BITS = 8
# Each round gives a component that is far smaller than the others as many digits again.
_ROUNDS = 8


def to_digits(certificate: Certificate, digits: int, given: BallProblem | None = None) -> Reference:
    """Shrink the enclosures until each component rounds to 0 or has `digits` significant digits.

    The eigenvectors are those of `given`, if the certificate is of its regular part.
    """
    bits = ceil(digits * log2(10)) + _SPARE_BITS
    scaling = (given or certificate).scaling
    rough = np.ones(len(certificate.found), dtype=bool)
    zero = zero_bits(certificate)
    depth = zero + ceil(log2(np.abs(certificate.found.centers).max(initial=1)))
    for doubling in range(_ROUNDS):
        # An eigenvector loses the bits by which the scales of the columns differ.
        wanted = (bits << doubling) + int(np.ptp(scaling.columns)) + (depth if doubling else 0)
        certificate = refine_certificate(certificate, rough, wanted)
        check_time(f"shrinking the enclosures to {digits:,} digits")
        found = certificate.found
        bases = [
            _basis(given or certificate.balls, found, row, bits, wanted, given is None)
            for row in range(len(found))
        ]
        rough = np.array(
            [
                not _has_bits(found.discs(row), bits - _SPARE_BITS // 2, zero)
                or not basis
                or (len(basis) > 1 and not found.discs(row).is_within(bits + RANGE_BITS))
                for row, basis in enumerate(bases)
            ],
            dtype=bool,
        )
        if not rough.any():
            return _reference(certificate, bases, digits)
    raise InconclusiveError(f"the enclosures could not be shrunk to {digits:,} digits")


def _reference(certificate: Certificate, bases: list[list[Discs]], digits: int) -> Reference:
    found, sources = certificate.found.unfolded()
    mirrored = [[each.conjugate() for each in bases[row]] for row in sources[len(bases) :]]
    bases, order = bases + mirrored, display_order(found.centers).tolist()
    powers = certificate.scaling.parameters.tolist()
    numbers = [found.discs(row).scaled(powers).in_mpmath() for row in order]
    notes = [certificate.explanation()] if certificate.has_curve else []
    if wide := sum(len(basis) > 1 for basis in bases):
        notes.append(
            f"At {plural(wide, 'eigenvalue')} the kernel has several dimensions: proved to be no "
            f"more, and found to be no fewer at {digits + int(RANGE_BITS / log2(10)):,} digits."
        )

    def shown(values: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(with_digits(value, digits) for value in values)

    return Reference(
        tuple(shown(centers) for centers, _ in numbers),
        tuple(found.multiplicities[order].tolist()),
        tuple(max(radii) for _, radii in numbers),
        digits,
        certificate.completeness,
        tuple(notes),
        tuple(tuple(shown(vector.in_mpmath()[0]) for vector in bases[row]) for row in order),
    )


def _basis(
    balls: BallProblem, found: Enclosures, row: int, bits: int, working: int, is_own: bool
) -> list[Discs]:
    """A basis of the kernel in the problem's own scales; empty if it does not have `bits` yet."""
    working = 2 * working + 64
    with precision(working):
        if is_own and found.by_krawczyk[row]:
            x = found.vector_discs(row).boxes()
            kernels = [[x[factor]] for factor in balls.factors]
        else:
            kernels = kernel_bases(balls, found.discs(row), working)
        scaled = [
            [_with_largest_one(x, balls.scaling.columns[factor].tolist()) for x in kernel]
            for kernel, factor in zip(kernels, balls.factors, strict=True)
        ]
        entries = [list(chain(*factors)) for factors in product(*scaled)]
        if not all(entry.is_finite() for entry in chain(*entries)):
            return []
        basis = [Discs.covering(vector).with_zeros() for vector in entries]
    return basis if all(vector.is_within(bits - _SPARE_BITS // 2) for vector in basis) else []


def _with_largest_one(x: list[Any], powers: list[int]) -> list[Any]:
    x = [entry * arb((1, power)) for entry, power in zip(x, powers, strict=True)]
    pivot = max(range(len(x)), key=lambda j: x[j].abs_lower())
    return [acb(1) if j == pivot else entry / x[pivot] for j, entry in enumerate(x)]


def _has_bits(discs: Discs, bits: int, zero: int) -> bool:
    with precision(64):
        unit = arb((1, -bits))
        pairs = zip(discs.centers, discs.radii, strict=True)
        return all(r < (unit * arb((1, -zero)) if c.is_zero() else unit * abs(c)) for c, r in pairs)
