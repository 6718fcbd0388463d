"""Shrinking the enclosures of a certificate. Its rows may change places."""

from contextlib import suppress
from dataclasses import replace
from math import floor, log2

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import overtime, seconds_left
from rmeptk.errors import OutOfTimeError
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.completeness import root_enclosures
from rmeptk.oracle.enclosing import refined_in_doubles, shrunk
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.oracle.scales import Scales, measure_scales
from rmeptk.problem.heights import entry_bits

# Precisions at which a tiny component is told from zero, and a tiny entry of an eigenvector too.
_DEPTHS = (64, 256, 1024, 4096, 16384)
# A size is needed to a few digits only.
_SCALE_BITS = 12
# Well within the tenth of the least size that a negligible component is allowed.
_APART = 1e-3


def sharpened(certificate: Certificate, chosen: Array, bits: int) -> Certificate:
    """With the chosen rows at `bits`, as far as that succeeds and the time allows."""
    before, located = certificate.found, certificate.located
    simple = np.flatnonzero(chosen & before.by_krawczyk).tolist()
    roots = np.flatnonzero(chosen & ~before.by_krawczyk).tolist()
    after = shrunk(certificate.balls, before, simple, bits)
    if located is not None and not all(before.discs(row).is_within(bits) for row in roots):
        with suppress(OutOfTimeError):
            after = root_enclosures(certificate, located.roots(bits + 8)) + after[after.by_krawczyk]
    return _replaced(certificate, after)


def rounded_well(certificate: Certificate, error: float) -> Certificate:
    """With each component known to this relative error, or negligible and most likely zero."""
    certificate = to_last_digit(certificate, error)
    bits = -floor(log2(error))
    if (rough := _rough(certificate.found, error)).any():
        # A component that is what remains when long entries cancel shows within their length.
        length = min(entry_bits(certificate.problem), _DEPTHS[-2])
        certificate = sharpened(certificate, rough, bits + _DEPTHS[0] + length)
    with suppress(OutOfTimeError):
        for depth in _DEPTHS:
            found = certificate.found
            rough = _rough(found, error)
            if rough.any():
                scales = measure_scales(certificate.balls, found[rough], bits, depth)
                sizes = np.abs(found.centers)
                sizes[rough] = np.where(scales.negligible | ~scales.known[:, None], 0, sizes[rough])
                # A negligible component must still be told from its values in other eigenvalues.
                least = np.where(sizes > 0, sizes, np.inf).min(axis=0)
                blurred = np.any(
                    found.radii[rough] > _APART * least, axis=1, where=scales.negligible
                )
                rough[rough] = ~scales.known | blurred
            if not rough.any():
                break
            certificate = sharpened(certificate, rough, bits + depth)
    return certificate


def with_scales(certificate: Certificate) -> tuple[Certificate, Scales]:
    """The scales at the rows of a certificate, which is sharpened as far as that takes."""
    for depth in _DEPTHS:
        with overtime():  # linear in the number of eigenvalues
            scales = measure_scales(certificate.balls, certificate.found, _SCALE_BITS, depth)
        if scales.known.all() or depth == _DEPTHS[-1]:
            break
        sharper = sharpened(certificate, ~scales.known, 2 * depth)
        if seconds_left() < 0:
            break
        certificate = sharper
    return certificate, scales


def to_last_digit(certificate: Certificate, error: float) -> Certificate:
    """With larger relative errors made as small as doubles can, which costs far less than Arb."""
    found = certificate.found
    rows = np.flatnonzero(_rough(found, error) & np.equal(found.sharp, np.array(None)))
    if not len(rows):
        return certificate
    outcome = refined_in_doubles(certificate.balls, found.centers[rows], found.vectors[rows])
    kept = np.ones(len(found), dtype=bool)
    kept[rows[np.isfinite(outcome.radii).all(axis=1)]] = False
    better = Enclosures.of_outcome(outcome, certificate.problem.is_real)
    return _replaced(certificate, found[kept] + better)


def _rough(found: Enclosures, error: float) -> Array:
    return np.asarray(np.any(found.radii > error * np.abs(found.centers), axis=1))


def _replaced(certificate: Certificate, after: Enclosures) -> Certificate:
    """With other enclosures, if those are disjoint and no fewer."""
    before = certificate.found
    if (after.total, after.distinct) != (before.total, before.distinct) or after.collisions():
        return certificate
    return replace(certificate, found=after)
