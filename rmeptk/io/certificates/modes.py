"""The certificate of a list of lowest modes. docs/reference/certificates.md has the format."""

import math
from typing import Any

import numpy as np

from rmeptk.base.arrays import EPS, Array
from rmeptk.oracle.modes.completeness import ModesCertificate

FORMAT = "rmeptk-modes-certificate"

# The checker works with a multiple of this many bits, and at least as many beyond those of a disc.
_BITS = 128


def modes_document(certificate: ModesCertificate, indices: Array, problem: Any) -> dict[str, Any]:
    """The fields of the file, given that of the `problem`. It lists the enclosed modes."""
    modes, brackets = certificate.modes, certificate.is_bracketed
    orders = [n for _, n in certificate.problem.shapes]
    enclosures = []
    for row in np.flatnonzero(np.isfinite(modes.radii).all(axis=1)):
        center = modes.centers[row]
        radii = (1 + 4 * EPS) * modes.radii[row] + EPS * np.abs(center)  # covers the decimals
        depth = np.max(np.log2(np.maximum(np.abs(center), 1)) - np.log2(radii))
        factors = np.split(modes.vectors[row], np.cumsum(orders[:-1], dtype=int))
        vector = np.concatenate([x / x[np.abs(x).argmax()] for x in factors])
        hint = None if brackets is not None and brackets[row] else _texts(vector)
        enclosures.append(
            {
                "indices": indices[row].tolist(),
                "center": _texts(center),
                "radii": _texts(radii),
                "multiplicity": 1,
                "real": None,
                "hint": {"bits": _BITS * (1 + math.ceil(depth / _BITS)), "vector": hint},
            }
        )
    return {
        "format": FORMAT,
        "version": 1,
        "problem": problem,
        "orders": orders,
        "parameter": certificate.parameter,
        "signs": certificate.signs.tolist(),
        "enclosures": enclosures,
        "witnesses": _witnesses(certificate),
    }


def _witnesses(certificate: ModesCertificate) -> dict[str, Any] | None:
    ordering, frontier = certificate.ordering, certificate.frontier
    if ordering is None:
        return None
    return {
        "signs": ordering.signs.tolist(),
        "directions": list(map(_texts, ordering.directions)),
        "frontier": None if frontier is None else list(map(_texts, frontier)),
    }


def _texts(numbers: Array) -> list[str]:
    return [f"{z.real}{z.imag:+}i" if z.imag else f"{z.real}" for z in numbers.tolist()]
