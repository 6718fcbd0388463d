"""Shrinking the enclosures of a certificate. Its rows may change places."""

from contextlib import suppress
from dataclasses import replace
from math import ceil, log2

import numpy as np
from flint import arb

from rmeptk.base.arrays import Array
from rmeptk.base.precision import precision
from rmeptk.base.progress import OutOfWorkError
from rmeptk.errors import OutOfTimeError
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.clusters.enclosing import refine_clusters, wide_clusters
from rmeptk.oracle.completeness import root_enclosures
from rmeptk.oracle.enclosing import refine_enclosures, refined_in_doubles
from rmeptk.oracle.enclosures import Enclosures

#: A number that is this many bits below 1 rounds to the double 0.
RANGE_BITS = 1100
# A component that rounding has kept from zero shows within this many bits of the others.
_ROUNDING_BITS = 96


def refine_certificate(certificate: Certificate, chosen: Array, bits: int) -> Certificate:
    """Shrink the chosen rows to radii below 2^−bits·max(1, |λ|), in the balanced parameters.

    A row that fails, or that the budget does not reach, stays as it was. So the result holds
    as many eigenvalues as before, in disjoint enclosures. A cluster may fall into several.
    """
    if certificate.found.by_gershgorin.any():
        return _refine_with_clusters(certificate, chosen, bits)
    before, located = certificate.found, certificate.located
    simple = np.flatnonzero(chosen & before.by_krawczyk).tolist()
    roots = np.flatnonzero(chosen & ~before.by_krawczyk).tolist()
    after = refine_enclosures(certificate.balls, before, simple, bits)
    if located is not None and not all(before.discs(row).is_within(bits) for row in roots):
        with suppress(OutOfTimeError):
            after = root_enclosures(certificate, located.roots(bits + 8)) + after[after.by_krawczyk]
    return _replaced(certificate, after)


def resolve_components(certificate: Certificate, error: float) -> Certificate:
    """Shrink the enclosures until each component is known to a relative `error`, or rounds to 0.

    A disc that holds 0 is not a zero: the component may be what remains when large terms cancel.
    It counts as resolved only once the whole disc is below the range of doubles, both balanced
    and in the problem's own parameters. `unresolved_rows` tells where the time did not suffice.
    """
    certificate = refine_in_doubles(certificate, error)
    largest = np.abs(certificate.found.centers).max(initial=1)
    for depth in (_ROUNDING_BITS, zero_bits(certificate) + ceil(log2(largest)) + 2):
        rough = unresolved_rows(certificate, error)
        if not rough.any():
            break
        certificate = refine_certificate(certificate, rough, depth - int(log2(error)) + 1)
    return certificate


def unresolved_rows(certificate: Certificate, error: float) -> Array:
    """Which rows have a component that is neither known to a relative `error`, nor rounds to 0."""
    found = certificate.found
    rough = _rough_in_doubles(found, error)
    with precision(64):
        zero = arb((1, -zero_bits(certificate)))
        for row in np.flatnonzero(rough).tolist():
            discs = found.discs(row)
            rough[row] = not all(
                radius <= error * abs(center) or abs(center) + radius < zero
                for center, radius in zip(discs.centers, discs.radii, strict=True)
            )
    return rough


def zero_bits(certificate: Certificate) -> int:
    """So many bits below 1, a balanced component rounds to 0 in the problem's own units too."""
    return RANGE_BITS + int(certificate.scaling.parameters.max(initial=0))


def refine_in_doubles(certificate: Certificate, error: float) -> Certificate:
    """Shrink the rows with a relative error above `error` as far as doubles can, which is cheap."""
    found = certificate.found
    rows = np.flatnonzero(_rough_in_doubles(found, error) & np.equal(found.sharp, np.array(None)))
    if not len(rows):
        return certificate
    outcome = refined_in_doubles(certificate.balls, found.centers[rows], found.vectors[rows])
    kept = np.ones(len(found), dtype=bool)
    kept[rows[np.isfinite(outcome.radii).all(axis=1)]] = False
    better = Enclosures.of_outcome(outcome, certificate.problem.is_real)
    return _replaced(certificate, found[kept] + better)


def _refine_with_clusters(certificate: Certificate, chosen: Array, bits: int) -> Certificate:
    """The same for a certificate that has clusters."""
    before = certificate.found
    simple = np.flatnonzero(chosen & before.by_krawczyk).tolist()
    blocks = before.blocks[wide_clusters(before, chosen, bits)]
    certificate = _replaced(certificate, refine_enclosures(certificate.balls, before, simple, bits))
    with suppress(OutOfTimeError, OutOfWorkError):
        return refine_clusters(certificate, np.isin(certificate.found.blocks, blocks), bits)
    return certificate


def _rough_in_doubles(found: Enclosures, error: float) -> Array:
    return np.asarray(np.any(found.radii > error * np.abs(found.centers), axis=1))


def _replaced(certificate: Certificate, after: Enclosures) -> Certificate:
    """With other enclosures, if those are disjoint and no fewer."""
    before = certificate.found
    if (after.total, after.distinct) != (before.total, before.distinct) or after.collisions():
        return certificate
    return replace(certificate, found=after)
