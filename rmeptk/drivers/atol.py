"""The `atol` of a verdict: the caller's, or a default. No proof rests on the choice."""

from decimal import ROUND_FLOOR, Context
from typing import Any

import numpy as np

from rmeptk.base.arrays import EPS, Array, times_power_of_two
from rmeptk.errors import InputError
from rmeptk.numeric.refinement.entrywise import can_vanish
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.vanishing import may_vanish

#: Only a component below this share of its largest value can be the rounding error of a zero.
TINY = 1e-13
#: A relative change of the entries that is put down to rounding.
ROUNDING = 100 * EPS
_THREE_DIGITS_DOWN = Context(prec=3, rounding=ROUND_FLOOR)


def read_atol(atol: Any, k: int) -> Array | None:
    """The argument of `verify`, as a number for each parameter."""
    if atol is None:
        return None
    try:
        given = np.broadcast_to(atol, k)
        if given.dtype.kind in "iufO" and np.all((given >= 0) & (given < np.inf)):
            return np.asarray(given.astype(float) + 0.0)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"atol must be a finite number of at least 0, or one for each parameter, not {atol!r:.60}"
    )


def default_atol(certificate: Certificate, j: int, tol: float) -> float:
    """0 if no λⱼ is negligible, and otherwise min(tol·S, max(tol, TINY·L)).

    L is the largest |λⱼ| among the eigenvalues, and S is the least that is not negligible, or 1.
    The components must be resolved (`rmeptk.oracle.sharpening.resolve_components`).
    """
    found, scaling = certificate.found, certificate.scaling
    at_least = np.maximum(np.abs(found.centers[:, j]) - found.radii[:, j], 0)
    with np.errstate(over="ignore"):
        sizes = times_power_of_two(at_least, scaling.parameters[j]).clip(max=np.finfo(float).max)
    largest = (1 - 8 * EPS) * sizes.max(initial=0)  # lest rounding lift the atol above its limit
    order = np.argsort(sizes).tolist()
    significant = (row for row in order if not _is_negligible(certificate, row, j))
    first = next(significant, None)
    if not order or first == order[0]:
        return 0.0
    atol = min(tol * (1 if first is None else sizes[first]), max(tol, TINY * largest))
    if not certificate.complete:  # an eigenvalue that is not enclosed may have a smaller S
        atol = min(atol, TINY * max(largest, scaling.scales[j]))
    return float(_THREE_DIGITS_DOWN.create_decimal(repr(float(atol))))


def _is_negligible(certificate: Certificate, row: int, j: int) -> bool:
    """Whether λⱼ is 0; or is below TINY·L, and rounding errors in the entries could make it 0."""
    found = certificate.found
    if may_vanish(found.discs(row), j):
        return True
    point = found.centers[row]
    is_tiny = np.abs(point) < TINY * np.abs(found.centers).max(axis=0)
    if not is_tiny[j] or point[j] == 0:
        return False
    return can_vanish(certificate.problem, certificate.scaling, point, j, is_tiny, ROUNDING)
