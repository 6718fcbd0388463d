"""That a parameter orders the modes of a Hermitian system, and which index each mode has.

The i-th equation times a sign is Hᵢ(λ) = Hᵢ(0) − Gᵢ(λ). An eigenvalue λ has the index m if each
Hᵢ(λ) has its eigenvalue 0 in place mᵢ, from below. docs/theory/evidence.md has the arguments.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

import numpy as np

from rmeptk.base.arrays import EPS, Array, spans
from rmeptk.base.progress import stage
from rmeptk.errors import InconclusiveError
from rmeptk.oracle.enclosures import MARGIN, SMALLEST
from rmeptk.oracle.modes.enclosing import EnclosedModes
from rmeptk.oracle.modes.inertia import count_negative
from rmeptk.problem import Problem
from rmeptk.problem.symmetry import is_hermitian
from rmeptk.problem.system import linear_stack

Index: TypeAlias = tuple[int, ...]

# A bracket that is too narrow for the rounding errors grows by this factor, at most so often.
_WIDENING, _WIDENINGS = 8, 10
# Relative to the constant term, this stands for the size of the terms where they are all zero.
_LEAST_SIZE = 2.0**-300


@dataclass(frozen=True, eq=False)
class Ordering:
    """A system that is proved to have one mode for each index, with a monotone parameter.

    Only `prove_ordering` makes one.

    Attributes
    ----------
    stacks : tuple of (k + 1, n, n) ndarray
        The matrices of each Hᵢ, in doubles.
    parameter, signs, directions
    """

    stacks: tuple[Array, ...]
    parameter: int
    signs: Array
    directions: Array

    @property
    def growth(self) -> int:
        """1 if the parameter grows with every index, and −1 if it falls."""
        return 1 if self.directions[0, self.parameter] > 0 else -1

    def counts_at(self, point: Array, radii: Array | float = 0.0) -> Index | None:
        """The numbers of negative eigenvalues of the Hᵢ, if they are proved regular on a box."""
        return _counts(self.stacks, point, radii)


@dataclass(frozen=True, eq=False)
class IndexedModes:
    """Enclosures that are each proved to hold the mode of an index.

    Attributes
    ----------
    enclosed : EnclosedModes
    indices : tuple of Index
    is_bracketed : (N,) ndarray
        Whether inertia alone gave the enclosure. Its mode may then be multiple.
    """

    enclosed: EnclosedModes
    indices: tuple[Index, ...]
    is_bracketed: Array


def prove_ordering(problem: Problem, parameter: int, signs: Array, directions: Array) -> Ordering:
    """The ordering of a linear square system. `InconclusiveError` names the step that fails.

    Parameters
    ----------
    signs : (k,) ndarray
    directions : (2ᵏ⁻¹, k) real ndarray
        For the first, a, each Gᵢ(a) must be positive definite. Each other one, α, has αₚ = 0 and
        its own pattern of signs σ, with σ₁ = 1, for which σᵢGᵢ(α) − Gᵢ(a) must be so.
    """
    stacks = []
    for number, (equation, sign) in enumerate(zip(problem.equations, signs, strict=True), 1):
        if not is_hermitian(equation, as_written=True):
            raise InconclusiveError(f"equation {number} is not exactly Hermitian")
        assert sign in (1, -1)
        stacks.append(sign * linear_stack(equation))

    patterns = product([1], *[[1, -1]] * (problem.k - 1))
    with stage("proving definiteness", len(directions)) as advance:
        for pattern, direction in zip(patterns, directions, strict=True):
            is_mixed = -1 in pattern
            weights = (is_mixed * directions[0] - sign * direction for sign in pattern)
            is_definite = all(
                count_negative(stack[1:], each, EPS * np.abs(each)) == 0
                for stack, each in zip(stacks, weights, strict=True)
            )
            if not is_definite or (direction[parameter] == 0) != is_mixed:
                raise InconclusiveError("the system is not shown to be definite")
            advance(1)
    return Ordering(tuple(stacks), parameter, signs, directions)


def prove_indices(
    ordering: Ordering, modes: EnclosedModes, indices: Sequence[Index]
) -> IndexedModes:
    """Prove each index. A mode whose own enclosure does not show it gets another, by inertia."""
    radii, is_bracketed = modes.radii.copy(), np.zeros(len(indices), dtype=bool)
    columns = spans(len(stack[0]) for stack in ordering.stacks)
    with stage("counting inertia", len(indices)) as advance:
        for row, (center, index) in enumerate(zip(modes.centers, indices, strict=True)):
            factors = [modes.vectors[row, each] for each in columns]
            if _index_inside(ordering, center, radii[row], factors) != index:
                radii[row], is_bracketed[row] = _bracket(ordering, center, index, factors), True
            advance(1)
    return IndexedModes(
        EnclosedModes(modes.centers, radii, modes.vectors), tuple(indices), is_bracketed
    )


def _index_inside(
    ordering: Ordering, center: Array, radii: Array, factors: Sequence[Array]
) -> Index | None:
    """The index of the eigenvalue in an enclosure, if that is shown. It is real.

    Hᵢ is singular there. If it is regular without some row and its column, its kernel is a line,
    and it has as many negative eigenvalues as that part.
    """
    if not np.isfinite(radii).all():
        return None
    pivots = (np.abs(factor).argmax() for factor in factors)
    parts = (
        np.delete(np.delete(stack, pivot, axis=1), pivot, axis=2)
        for stack, pivot in zip(ordering.stacks, pivots, strict=True)
    )
    return _counts(parts, center, radii)


def _bracket(ordering: Ordering, center: Array, index: Index, factors: Sequence[Array]) -> Array:
    """Radii about the center that hold the mode of this index, simple or not.

    Let each Hᵢ have at most mᵢ negative eigenvalues at center − t·a, and more at center + t·a. Then
    no component of the mode is further from the center than t times its largest in a direction.
    """
    direction, weights = ordering.directions[0], np.append(1, np.abs(center))
    # Rounding errors are mostly relative to the terms that the vectors meet, and at worst to all.
    usual, worst = [], []
    for stack, x in zip(ordering.stacks, factors, strict=True):
        error = len(x) * EPS / abs(direction @ (stack[1:] @ x @ x.conj()))
        least = _LEAST_SIZE * (np.abs(stack[0]).max() or np.abs(stack).max())
        usual.append(error * max(weights @ (np.abs(stack) @ np.abs(x) @ np.abs(x)), least))
        worst.append(error * (weights @ np.abs(stack).max(axis=(1, 2))))
    factors_tried = _WIDENING ** np.arange(1.0, _WIDENINGS)
    for width in np.outer([max(usual), max(worst)], factors_tried).ravel():
        step = width * direction
        rounding = EPS * (np.abs(center) + np.abs(step)) + SMALLEST
        before, after = (ordering.counts_at(center + side * step, rounding) for side in (-1, 1))
        if before and after and all(np.less_equal(before, index) & np.less(index, after)):
            radii: Array = (1 + MARGIN) * width * np.abs(ordering.directions).max(axis=0) + SMALLEST
            return radii
    raise InconclusiveError("rounding errors hide the indices of a mode")


def _counts(stacks: Iterable[Array], point: Array, radii: Array | float) -> Index | None:
    weights, spreads = np.append(1, point), np.append(0, np.broadcast_to(radii, point.shape))
    counts = []
    for stack in stacks:
        if (count := count_negative(stack, weights, spreads)) is None:
            return None
        counts.append(count)
    return tuple(counts)
