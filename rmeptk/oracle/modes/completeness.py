"""That enclosed modes are the lowest, by inertia. docs/theory/evidence.md has the argument."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import stage
from rmeptk.errors import InconclusiveError
from rmeptk.oracle.modes.enclosing import EnclosedModes
from rmeptk.oracle.modes.inertia import count_negative, is_hermitian
from rmeptk.problem import Problem
from rmeptk.problem.system import linear_stack

Index: TypeAlias = tuple[int, ...]


class Witnesses(NamedTuple):
    """Where the proof looks. Wrong ones make it fail, and never pass.

    Attributes
    ----------
    signs : (k,) ndarray
        Hᵢ is the i-th equation times this. Here, an index counts the negative eigenvalues of Hᵢ.
    directions : (2ᵏ⁻¹, k) real ndarray
        Along the first, every Hᵢ falls. The others leave the parameter fixed, and along them the
        Hᵢ fall and rise in every other pattern, up to its opposite.
    frontier : (F, k) real ndarray
        Points beyond the listed modes, and before the next ones.
    """

    signs: Array
    directions: Array
    frontier: Array


@dataclass(frozen=True, eq=False)
class ModesCertificate:
    """What a list of lowest modes rests on.

    Attributes
    ----------
    problem, parameter, modes
    signs : (k,) ndarray
        The indices of the list count the negative eigenvalues of each equation times its sign.
    witnesses : Witnesses or None
        Those with which `prove_lowest` succeeded.
    """

    problem: Problem
    parameter: int
    modes: EnclosedModes
    signs: Array
    witnesses: Witnesses | None


def prove_lowest(
    problem: Problem, parameter: int, modes: EnclosedModes, witnesses: Witnesses
) -> list[Index]:
    """Prove that each eigenvalue but these has a larger modulus of the parameter than all of them.

    The problem is a linear square system. The result is the index of each mode, and these differ.
    `InconclusiveError` names the step that fails.
    """
    stacks = _hermitian_stacks(problem, witnesses.signs)
    if not np.isfinite(modes.radii).all():
        raise InconclusiveError("a mode is not enclosed")
    growth = _prove_growth(stacks, parameter, witnesses.directions)
    moduli = np.abs(modes.centers[:, parameter]) + modes.radii[:, parameter]
    reach = np.nextafter(moduli.max(), np.inf)

    indices: list[Index] = []
    above: list[Index] = []
    below: list[Index] = []
    with stage("counting inertia", len(moduli) + len(witnesses.frontier)) as advance:
        for point in witnesses.frontier:
            counts = _counts([count_negative(stack, np.append(1, point)) for stack in stacks])
            if counts is None or not abs(point[parameter]) >= reach:
                raise InconclusiveError("the next mode is too near to the last")
            (above if growth * point[parameter] > 0 else below).append(counts)
            advance(1)
        for center, radii, vector in zip(modes.centers, modes.radii, modes.vectors, strict=True):
            indices.append(_index_of(stacks, center, radii, vector))
            advance(1)

    listed = set(indices)
    uncovered = _uncovered([len(stack[0]) for stack in stacks], above, below)
    if len(listed) < len(indices) or not all(index in listed for index in uncovered):
        raise InconclusiveError("inertia leaves room for another mode")
    return indices


def _hermitian_stacks(problem: Problem, signs: Array) -> list[Array]:
    """For each equation, the (k + 1, n, n) matrices of Hᵢ in doubles."""
    stacks = []
    for number, (equation, sign) in enumerate(zip(problem.equations, signs, strict=True), 1):
        if not all(map(is_hermitian, equation.terms.values())):
            raise InconclusiveError(f"equation {number} is not exactly Hermitian")
        assert sign in (1, -1)
        stacks.append(sign * linear_stack(equation))
    return stacks


def _prove_growth(stacks: Sequence[Array], parameter: int, directions: Array) -> int:
    """1 if the parameter grows with every index of a definite system, and −1 if it falls."""
    patterns = product([1], *[[1, -1]] * (len(stacks) - 1))
    with stage("proving definiteness", len(directions)) as advance:
        for pattern, direction in zip(patterns, directions, strict=True):
            is_definite = all(
                count_negative(stack[1:], -sign * direction) == 0
                for stack, sign in zip(stacks, pattern, strict=True)
            )
            if not is_definite or (direction[parameter] == 0) != (-1 in pattern):
                raise InconclusiveError("the system is not shown to be definite")
            advance(1)
    return 1 if directions[0, parameter] > 0 else -1


def _index_of(stacks: Sequence[Array], center: Array, radii: Array, vector: Array) -> Index:
    """The index of the eigenvalue in an enclosure. It is real, as the system is definite.

    Hᵢ is singular there. If it is regular without some row and its column, its kernel is a line,
    and it has as many negative eigenvalues as that part.
    """
    counts = []
    factors = np.split(vector, np.cumsum([len(stack[0]) for stack in stacks[:-1]], dtype=int))
    for stack, factor in zip(stacks, factors, strict=True):
        pivot = np.abs(factor).argmax()
        part = np.delete(np.delete(stack, pivot, axis=1), pivot, axis=2)
        counts.append(count_negative(part, np.append(1, center), np.append(0, radii)))
    if (index := _counts(counts)) is None:
        raise InconclusiveError("rounding errors hide the indices of a mode")
    return index


def _counts(counts: Sequence[int | None]) -> Index | None:
    known = tuple(count for count in counts if count is not None)
    return known if len(known) == len(counts) else None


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
