"""From a decomposition to the enclosures of a certificate, refined as far as that takes."""

from contextlib import suppress
from dataclasses import replace
from math import ceil, log2

import numpy as np
from flint import acb

from rmeptk.base.arrays import EPS, Array
from rmeptk.base.precision import precision
from rmeptk.base.progress import check_time
from rmeptk.errors import OutOfTimeError
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.clusters.decomposition import Decomposition
from rmeptk.oracle.clusters.gershgorin import (
    Cluster,
    approximate_inverse,
    gershgorin_clusters,
    is_definite,
    wider_of_colliding,
)
from rmeptk.oracle.clusters.lifting import Lifting
from rmeptk.oracle.clusters.refinement import can_refine, polish_in_doubles, refine_blocks
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosures import Enclosures

# A step of Newton's method that is this short leaves only rounding errors.
_LAST_STEP = 1e-8
_STEPS = 4
# Blocks whose discs collide, or are wider than this relative to max(1, |λ|)...
_WIDEST = 2.0**-20
# ...are refined to these bits, one after another.
_SEPARATING_BITS = (56, 160)
# A block this near to a multiple of the identity has one eigenvalue, as far as doubles can tell.
_EVEN = 16 * EPS


def enclose_clusters(certificate: Certificate, decomposition: Decomposition) -> Certificate:
    """With narrow enclosures of all finite clusters in place of its own, if they hold no fewer."""
    if not can_refine(decomposition):
        return certificate
    lifting = Lifting(certificate.balls, decomposition.chart)
    for _ in range(_STEPS):
        check_time("enclosing all eigenvalues")
        Y = approximate_inverse(lifting, decomposition.basis)
        decomposition, length = polish_in_doubles(lifting, decomposition, Y)
        if not length > _LAST_STEP:
            break
    result = _separated(lifting, decomposition, Y) if length < 1 else None
    if result is None or result[0].total < certificate.found.total:
        return certificate
    return replace(certificate, found=result[0], decomposition=result[1], located=None)


def refine_clusters(certificate: Certificate, chosen: Array, bits: int) -> Certificate:
    """Shrink the chosen rows that are `by_gershgorin` to radii below 2^−bits·max(1, |λ|).

    A cluster falls into several rows if its eigenvalues are further apart than that. Rows may
    change places, and one that fails stays as it was.
    """
    before, decomposition = certificate.found, certificate.decomposition
    rows = wide_clusters(before, chosen, bits)
    if decomposition is None or not len(rows):
        return certificate
    if decomposition.chart.any():  # which stretches the discs of large eigenvalues
        bits += ceil(log2(np.abs(before.centers[rows]).max(initial=1))) + 8
    lifting = Lifting(certificate.balls, decomposition.chart)
    Y = approximate_inverse(lifting, decomposition.basis)
    decomposition = refine_blocks(
        lifting, decomposition, Y, set(before.blocks[rows].tolist()), bits + 2
    )
    if (result := _separated(lifting, decomposition, Y)) is None:
        return certificate
    after = result[0] + before[~before.by_gershgorin]
    if after.total != before.total or after.collisions():
        return certificate
    return replace(certificate, found=after, decomposition=result[1])


def split_uneven_clusters(certificate: Certificate) -> Certificate:
    """With the clusters refined whose eigenvalues may differ by more than a rounding error."""
    found, decomposition = certificate.found, certificate.decomposition
    if decomposition is None:
        return certificate
    chosen = found.by_gershgorin & (found.multiplicities > 1)
    for row in np.flatnonzero(chosen).tolist():
        span = decomposition.spans[found.blocks[row]]
        blocks = decomposition.matrices[:, span, span]
        spread = np.abs(blocks - blocks[:, :1, :1] * np.eye(blocks.shape[1])).max()
        chosen[row] = spread > _EVEN * max(1, np.abs(blocks).max())
    with suppress(OutOfTimeError):
        return refine_clusters(certificate, chosen, _SEPARATING_BITS[0])
    return certificate


def wide_clusters(found: Enclosures, chosen: Array, bits: int) -> list[int]:
    """The chosen rows that are `by_gershgorin`, and whose radii do not have these bits."""
    rows = np.flatnonzero(chosen & found.by_gershgorin).tolist()
    return [row for row in rows if not found.discs(row).is_within(bits)]


def _separated(
    lifting: Lifting, decomposition: Decomposition, Y: Array
) -> tuple[Enclosures, Decomposition] | None:
    """Disjoint and narrow enclosures, and the decomposition, refined until it gives those."""
    for bits in (*_SEPARATING_BITS, None):
        if (clusters := gershgorin_clusters(lifting, decomposition, Y)) is None:
            break
        combinations = [each.combination for each in clusters]
        failing = {clusters[row].block for row in wider_of_colliding(combinations)}
        if not failing:
            found = _enclosures(lifting, decomposition, clusters, combinations)
            is_wide = found.radii.max(axis=1) > _WIDEST * np.abs(found.centers).max(
                axis=1, initial=1
            )
            is_wide[[row for pair in found.collisions() for row in pair]] = True
            if not is_wide.any():
                return found, decomposition
            failing = set(found.blocks[is_wide].tolist())
        if bits is not None:
            decomposition = refine_blocks(lifting, decomposition, Y, failing, bits)
    return None


def _enclosures(
    lifting: Lifting,
    decomposition: Decomposition,
    clusters: list[Cluster],
    combinations: list[Discs],
) -> Enclosures:
    """The finite clusters, whose discs for Σ wⱼμⱼ are disjoint.

    For a real problem, those above the axis stand for their mirror images too. A disc that is its
    own mirror image, and has one eigenvalue, has a real one.
    """
    problem = lifting.balls.problem
    rows = []
    for cluster, combination in zip(clusters, combinations, strict=True):
        height = combination.centers[0].imag if problem.is_real else 0
        block = decomposition.precise.get(cluster.block)
        with precision(block.bits if block else 128):
            discs = _out_of_chart(cluster.discs, lifting.chart)
        if discs is not None and not height < 0:
            rows.append((discs, cluster.size, cluster.block, bool(height > 0)))
    if not rows:
        return Enclosures.empty(problem)
    points, *columns = zip(*rows, strict=True)
    sizes, blocks, paired = map(np.array, columns)
    real = (sizes == 1) & ~paired & problem.is_real | is_definite(lifting, decomposition.basis)
    found = Enclosures.of_discs(problem, points, real.tolist(), multiplicities=sizes.tolist())
    return replace(found, real=real, paired=paired, blocks=blocks)


def _out_of_chart(discs: Discs, chart: Array) -> Discs | None:
    """Discs for λ = μ / (1 + s·μ), from those of a cluster; None if it may be at infinity."""
    discs = Discs(discs.centers[:-1], discs.radii[:-1])
    if not chart.any():
        return discs
    boxes = discs.boxes()
    denominator = sum((s * box for s, box in zip(chart.tolist(), boxes, strict=True)), acb(1))
    point = [box / denominator for box in boxes]
    return Discs.covering(point) if all(abs(each) < 2.0**500 for each in point) else None
