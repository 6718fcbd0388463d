"""That enclosed modes are the lowest, by inertia. docs/theory/evidence.md has the argument."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import stage
from rmeptk.errors import InconclusiveError
from rmeptk.oracle.modes.enclosing import EnclosedModes
from rmeptk.oracle.modes.ordering import Index, IndexedModes, Ordering
from rmeptk.problem import Problem


@dataclass(frozen=True, eq=False)
class ModesCertificate:
    """What a list of lowest modes rests on. The last fields are None if they are not proved.

    Attributes
    ----------
    problem, parameter, modes
    signs : (k,) ndarray
        The indices of the list count the negative eigenvalues of each equation times its sign.
    ordering, is_bracketed
        What proves those indices.
    frontier : (F, k) ndarray
        The points with which `prove_lowest` succeeded.
    """

    problem: Problem
    parameter: int
    modes: EnclosedModes
    signs: Array
    ordering: Ordering | None = None
    is_bracketed: Array | None = None
    frontier: Array | None = None


def prove_lowest(ordering: Ordering, modes: IndexedModes, frontier: Array) -> None:
    """Prove that each eigenvalue but these has a larger modulus of the parameter than all of them.

    The (F, k) real points of the `frontier` are to lie beyond the modes, and before the next ones.
    `InconclusiveError` names the step that fails.
    """
    p, enclosed = ordering.parameter, modes.enclosed
    reach = np.nextafter(np.max(np.abs(enclosed.centers[:, p]) + enclosed.radii[:, p]), np.inf)
    above: list[Index] = []
    below: list[Index] = []
    with stage("counting inertia", len(frontier)) as advance:
        for point in frontier:
            counts = ordering.counts_at(point) if abs(point[p]) >= reach else None
            if counts is None:
                raise InconclusiveError("the next mode is too near to the last")
            (above if ordering.growth * point[p] > 0 else below).append(counts)
            advance(1)

    listed = set(modes.indices)
    uncovered = _uncovered([len(stack[0]) for stack in ordering.stacks], above, below)
    if len(listed) < len(modes.indices) or not all(index in listed for index in uncovered):
        raise InconclusiveError("inertia leaves room for another mode")


def _uncovered(
    orders: Sequence[int], above: Sequence[Index], below: Sequence[Index]
) -> Iterator[Index]:
    """The indices that are neither ≥ one `above` in all places, nor < one `below` in all."""
    if any(not any(a) for a in above) or tuple(orders) in below:
        return
    if not orders:
        yield ()
        return
    for first in range(orders[0]):
        still_above = [a[1:] for a in above if first >= a[0]]
        still_below = [b[1:] for b in below if first < b[0]]
        for rest in _uncovered(orders[1:], still_above, still_below):
            yield (first, *rest)
