"""Array types and small helpers that every layer shares."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

#: The spacing of doubles at 1.
EPS = float(np.finfo(np.float64).eps)

# Batches of this many entries stay in cache, and still hide NumPy's cost per call.
_BATCH_ENTRIES = 1 << 18

# The C library hands freed memory back to the system, and faults it in again for the next batch,
# unless it has seen a larger block come and go. This one is never touched, so it costs nothing.
np.empty(30 << 20, dtype=np.uint8)


def batches(count: int, entries_each: int) -> Iterator[slice]:
    """Split ``range(count)`` into slices whose work arrays have a bounded size."""
    step = _BATCH_ENTRIES // (entries_each or 1) or 1
    for start in range(0, count, step):
        yield slice(start, min(start + step, count))


def spans(lengths: Iterable[int]) -> list[slice]:
    """Slices of these lengths, one after another."""
    return [slice(start, end) for start, end in pairwise(accumulate(lengths, initial=0))]


def frozen(array: Array) -> Array:
    """Make `array` read-only and return it."""
    array.setflags(write=False)
    return array


@np.errstate(over="ignore", under="ignore")
def times_power_of_two(array: Array, exponents: Array | int) -> Array:
    """``array * 2**exponents``, real or complex; exact unless it overflows or underflows."""
    result: Array = np.ldexp(array.real, exponents)
    if array.dtype.kind == "c":
        result = result.astype(complex)
        result.imag = np.ldexp(array.imag, exponents)
    return result


def norms(array: Array) -> Array:
    """The Euclidean norms along the last axis."""
    result: Array = np.sqrt(np.vecdot(array, array).real)
    return result


def solve_each(matrices: Array, sides: Array) -> Array:
    """Solve a batch of square systems; a singular one gives NaN and spoils no other.

    Parameters
    ----------
    matrices : (N, s, s) ndarray
    sides : (N, s, r) or (s, r) ndarray
    """
    try:
        return np.linalg.solve(matrices, sides)
    except np.linalg.LinAlgError:
        sides = np.broadcast_to(sides, (len(matrices), *sides.shape[-2:]))
        if len(matrices) == 1:
            return np.full(sides.shape, np.nan, dtype=np.result_type(matrices, sides))
        half = len(matrices) // 2
        return np.concatenate(
            [solve_each(matrices[:half], sides[:half]), solve_each(matrices[half:], sides[half:])]
        )
