"""The hints of a certificate with which the checker confirms a bound, and clusters."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import ceil, log10, prod
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array, spans
from rmeptk.base.precision import precision
from rmeptk.drivers.search.clusters import find_decomposition
from rmeptk.errors import InconclusiveError
from rmeptk.exact.determinants import determinant_support
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.clusters.decomposition import Decomposition, PreciseBlock
from rmeptk.oracle.clusters.enclosing import enclose_clusters, refine_clusters
from rmeptk.oracle.clusters.gershgorin import approximate_inverse, gershgorin_clusters, split_block
from rmeptk.oracle.clusters.lifting import Lifting, as_arb, as_array, lifted_order
from rmeptk.oracle.discs import Discs, log2
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.problem import Problem
from rmeptk.problem.bezout import Grading, best_gradings, bezout_bound, bezout_number
from rmeptk.problem.degrees import bound_weights

# The checker's precision for a block in doubles, and the digits of its numbers.
_BITS, _DIGITS = 128, 26
# What the checker is given beyond the precision of a refined block.
_SPARE_BITS = 64
# Up to this order kN, a multiple eigenvalue from exact algebra is also enclosed as a cluster.
_LARGEST_REPROOF = 300
# Such a cluster is this many bits smaller than the enclosure that it has to lie in.
_INSIDE_BITS = 32


def bound_hint(problem: Problem, total: int) -> Any:
    """The weights or gradings whose bound is this total; None if none are found."""
    if problem.is_overdetermined or not total:
        return None
    weights = [bound_weights(each.exponents, each.stack) for each in problem.equations]
    if prod(each.number for each in weights) == total:
        return [{"rows": each.rows, "columns": each.columns} for each in weights]
    bezout = bezout_bound(problem)
    if bezout is not None and bezout.number == total:
        by_equation = zip(*bezout.potentials, strict=True)
        potentials = [[each._asdict() for each in equation] for equation in by_equation]
        return {"gradings": bezout.gradings, "potentials": potentials}
    return _hint_from_determinants(problem, total)


def clusters_hint(
    certificate: Certificate, found: Enclosures, discs: Sequence[Discs]
) -> tuple[dict[str, Any], Array] | None:
    """The hint that proves these rows with these discs, and which rows it proves to be real.

    A row from exact algebra is enclosed again, as a cluster. None if that fails, or is not quick.
    """
    real = found.real.copy()
    with suppress(InconclusiveError):
        if not certificate.found.by_gershgorin.any():
            certificate = _as_clusters(certificate)
        for row, wanted in enumerate(discs):
            if not (found.by_gershgorin[row] and all(r > 0 for r in found.discs(row).radii)):
                certificate, inside = _shrunk_into(certificate, wanted)
                if inside.total != found.multiplicities[row]:
                    return None
                real[row] &= inside.real.all()
        return _decomposition_hint(certificate), real
    return None


def _as_clusters(certificate: Certificate) -> Certificate:
    problem = certificate.problem
    blank = replace(certificate, found=Enclosures.empty(problem), decomposition=None)
    if not 0 < problem.k * (lifted_order(problem) or 0) <= _LARGEST_REPROOF:
        return blank
    start = find_decomposition(blank.balls, np.random.default_rng(0))
    return blank if start is None else enclose_clusters(blank, start)


def _shrunk_into(certificate: Certificate, wanted: Discs) -> tuple[Certificate, Enclosures]:
    """With the clusters near `wanted` far smaller than it, and those that then lie in it."""
    found, both = certificate.found, (wanted, wanted.conjugate())
    near = [not all(map(found.discs(row).is_apart_from, both)) for row in range(len(found))]
    bits = ceil(max(0, *map(log2, wanted.centers)) - min(map(log2, wanted.radii)))
    certificate = refine_clusters(certificate, np.array(near, dtype=bool), bits + _INSIDE_BITS)
    found = certificate.found.unfolded()[0]
    inside = [wanted.holds(found.discs(row)) for row in range(len(found))]
    return certificate, found[found.by_gershgorin & np.array(inside, dtype=bool)]


def _decomposition_hint(certificate: Certificate) -> dict[str, Any]:
    """The decomposition, with each refined block in its parts."""
    decomposition = certificate.decomposition
    assert decomposition is not None
    lifting = Lifting(certificate.balls, decomposition.chart)
    Y = approximate_inverse(lifting, decomposition.basis)
    clusters = gershgorin_clusters(lifting, decomposition, Y)
    assert clusters is not None
    blocks = [
        {
            "bits": bits,
            "power": min(cluster.power + 1, cluster.size),
            "basis": basis,
            "matrices": matrices,
        }
        for cluster, (bits, basis, matrices) in zip(clusters, _parts(decomposition), strict=True)
    ]
    split = [block.bits for block in decomposition.precise.values() if len(block.sizes) > 1]
    return {
        "bits": _BITS + 2 * max(split, default=0),
        "chart": _texts(decomposition.chart),
        "weights": _texts(decomposition.weights),
        "blocks": blocks,
    }


def _hint_from_determinants(problem: Problem, total: int) -> Any:
    """Gradings for the true terms of the determinants, in which others may have cancelled."""
    if any(rows != n for rows, n in problem.shapes):
        return None
    supports = [determinant_support(problem, equation) for equation in range(problem.k)]
    if not all(supports):
        return None

    def degrees(grading: Grading) -> list[int]:
        return [int((np.array(support) @ grading).max()) for support in supports]

    gradings = best_gradings(problem.k, degrees)
    is_met = bezout_number(gradings, degrees) == total
    return {"gradings": gradings, "potentials": [None] * problem.k} if is_met else None


def _parts(decomposition: Decomposition) -> Iterator[tuple[int, Any, Any]]:
    """The bits, the columns of the basis and the matrices of each cluster."""
    for number, span in enumerate(decomposition.spans):
        if block := decomposition.precise.get(number):
            yield from _precise_parts(block)
        else:
            matrices = decomposition.matrices[:, span, span]
            yield _BITS, _texts(decomposition.basis[:, span].T), _texts(matrices)


def _precise_parts(block: PreciseBlock) -> list[tuple[int, Any, Any]]:
    bits = 2 * block.bits if len(block.sizes) > 1 else block.bits + _SPARE_BITS
    with precision(block.bits):
        similar, stretch = split_block(block)
    with precision(bits):
        basis = as_array(as_arb(block.basis) * as_arb(block.splitting) * stretch)
    digits = ceil(bits * log10(2))
    return [
        (bits, _texts(basis[:, part].T, digits), _texts(similar[:, part, part], digits))
        for part in spans(block.sizes)
    ]


def _texts(array: Array, digits: int = _DIGITS) -> Any:
    """Nested lists of numerals, for doubles or for the midpoints of balls."""

    def text(number: Any) -> str:
        if array.dtype == object:
            parts = (part.mid().str(digits, radius=False) for part in (number.real, number.imag))
        else:
            parts = (f"{part:.{digits}g}" for part in (number.real, number.imag))
        real, imag = parts
        return real if imag in ("0", "-0") else f"{real}{'' if imag[0] == '-' else '+'}{imag}i"

    return np.array(list(map(text, array.ravel().tolist())), object).reshape(array.shape).tolist()
