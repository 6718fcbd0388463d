"""What exact algebra adds to a certificate: the count, and the eigenvalues that are missing."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt

from flint import arb

from rmeptk import exact
from rmeptk.base.precision import precision
from rmeptk.base.progress import seconds_left
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.enclosing import CLUSTER_BITS, FIRST_BITS, enclose_precisely, separated
from rmeptk.oracle.enclosures import LARGEST, Enclosures
from rmeptk.oracle.precise import Start
from rmeptk.problem import Problem

# Enclosing the exact solution is given up at this precision.
_LAST_BITS = 1 << 16


def counted(certificate: Certificate, prove: bool | None, seed: int) -> Certificate:
    """With the exact count."""
    count = exact.count(certificate.problem, prove=prove, seed=seed)
    return replace(certificate, count=count, isolated=count.finite)


def with_multiple(certificate: Certificate, prove: bool | None, seed: int) -> Certificate:
    """With the multiple eigenvalues, which are often far less work than all."""
    located = exact.locate(certificate.problem, prove=prove, seed=seed, simple=False)
    roots = root_enclosures(certificate, located.roots(FIRST_BITS))
    simple = certificate.found[certificate.found.by_krawczyk]
    return separated(_with_solution(certificate, located, simple), roots, CLUSTER_BITS)


def with_all(certificate: Certificate, prove: bool | None, seed: int) -> Certificate:
    """With every isolated eigenvalue from the exact solution, or else with the obstacle."""
    located = exact.locate(certificate.problem, prove=prove, seed=seed)
    bits, obstacle = FIRST_BITS, "the enclosures and the exact count do not agree"
    while bits <= _LAST_BITS:
        roots = located.roots(bits)
        points = [_balanced(certificate, root) for root in roots if _is_simple(certificate, root)]
        if certificate.problem.is_real:
            points = [point for point in points if not _is_mirror_image(point, bits)]
        fresh = _with_solution(certificate, located, root_enclosures(certificate, roots))
        fresh = enclose_precisely(fresh, [Start(point) for point in points], bits)
        if fresh.has_all_isolated:
            return fresh
        if any(_is_too_large(_balanced(certificate, root)) for root in roots):
            obstacle = f"an eigenvalue is above {LARGEST:g} times the problem's own scale"
            break
        if seconds_left() < 0:
            break
        bits *= 2
    best = fresh if fresh.found.total >= certificate.found.total else certificate
    return replace(best, count=fresh.count, isolated=fresh.isolated, obstacle=obstacle)


def from_rounded(certificate: Certificate, rounded: Problem, bits: int, seed: int) -> Certificate:
    """With what Newton's method finds from the exact solution of a nearby rational problem.

    That only gives starting points: every enclosure is proved for the certificate's own entries.
    """
    if exact.count(rounded, prove=False, seed=seed).distinct != certificate.bound:
        return certificate
    roots = exact.locate(rounded, prove=False, seed=seed).roots(bits)
    points = [_balanced(certificate, root) for root in roots]
    if certificate.problem.is_real:
        points = [point for point in points if not _is_mirror_image(point, bits)]
    fresh = replace(certificate, found=Enclosures.of_discs(certificate.problem, [], []))
    fresh = enclose_precisely(fresh, [Start(point) for point in points], bits)
    return fresh if fresh.found.total > certificate.found.total else certificate


def root_enclosures(certificate: Certificate, roots: Sequence[exact.Root]) -> Enclosures:
    """The roots that exact algebra has enclosed and that the Krawczyk test cannot."""
    taken = [root for root in roots if root.enclosed and not _is_simple(certificate, root)]
    return Enclosures.of_discs(
        certificate.problem,
        [_balanced(certificate, root) for root in taken],
        [root.real for root in taken],
        multiplicities=[root.multiplicity for root in taken],
    ).disjoint()


def _with_solution(
    certificate: Certificate, located: exact.Located, found: Enclosures
) -> Certificate:
    return replace(
        certificate,
        found=found,
        count=certificate.count or located.count,
        isolated=located.isolated,
        root_evidence=located.evidence,
        located=located,
    )


def _is_simple(certificate: Certificate, root: exact.Root) -> bool:
    return root.multiplicity == 1 and not certificate.problem.is_overdetermined


def _balanced(certificate: Certificate, root: exact.Root) -> Discs:
    with precision(64):
        return Discs.covering(root.point).scaled((-certificate.scaling.parameters).tolist())


def _is_too_large(point: Discs) -> bool:
    with precision(64):
        return any(abs(center) > LARGEST for center in point.centers)


def _is_mirror_image(point: Discs, bits: int) -> bool:
    """Whether this is the second of a conjugate pair."""
    with precision(64):
        height = sum(sqrt(2 + j) * each.imag for j, each in enumerate(point.centers))
        return bool(height < -arb((1, -(bits // 2))) * (1 + sum(map(abs, point.centers))))
