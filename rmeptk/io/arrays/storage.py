"""The numbers and texts of MATLAB's and Octave's files, exactly as they are stored.

The real and the imaginary part of an array each have a storage type of their own, whatever the
array's class: MATLAB keeps doubles that are whole in the smallest integer type that holds them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.problem.entries import ExactNumber, exact_number


@dataclass(frozen=True, eq=False)
class StoredMatrix:
    """A matrix that is sparse, or complex with integers that no NumPy type holds exactly.

    Attributes
    ----------
    shape : tuple of int
    parts : sequence of ndarray
        The real parts of the entries, and perhaps their imaginary parts.
    places : ndarray
        Where each entry stands, counted column by column. Entries at one place add up.
    """

    shape: tuple[int, ...]
    parts: Sequence[Array]
    places: Array

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def dtype(self) -> np.dtype[np.generic]:
        """The type of the nearest doubles."""
        return np.dtype(float if len(self.parts) == 1 else complex)

    def toarray(self) -> Array:
        """All entries: as doubles if those hold them, and otherwise as exact objects."""
        filled = []
        for part in self.parts:
            values = np.zeros(np.prod(self.shape), float if _are_doubles(part) else object)
            with np.errstate(all="ignore"):  # what is not finite is refused where it is used
                np.add.at(values, self.places, part.astype(values.dtype))
            filled.append(values)
        return _joined(filled).reshape(self.shape, order="F")


def dense_array(shape: tuple[int, ...], parts: Sequence[Array]) -> Array | StoredMatrix:
    """The array with these real and perhaps imaginary parts, which run column by column."""
    parts = [part.reshape(np.prod(shape)) for part in parts]
    if len(parts) == 1 or all(map(_are_doubles, parts)):
        return _joined(parts).reshape(shape, order="F")
    return StoredMatrix(shape, parts, np.arange(len(parts[0])))


def sparse_matrix(
    shape: tuple[int, ...], rows: Array, starts: Array, parts: Sequence[Array]
) -> StoredMatrix:
    """The matrix whose column j has the entries from ``starts[j]`` up to ``starts[j + 1]``."""
    height, width = shape
    starts = starts[: width + 1].astype(np.int64, casting="same_kind")
    if len(starts) <= width or starts[0] or (np.diff(starts) < 0).any():
        raise ValueError("the columns of a sparse matrix are out of order")
    count = starts[-1]  # room may be kept for more
    if any(len(each) < count for each in (rows, *parts)):
        raise ValueError("a sparse matrix has fewer entries than it declares")
    rows = rows[:count].astype(np.int64, casting="same_kind")
    if ((rows < 0) | (rows >= height)).any():
        raise ValueError("an entry of a sparse matrix lies outside it")
    columns = np.repeat(np.arange(width), np.diff(starts))
    return StoredMatrix(shape, [part[:count] for part in parts], rows + height * columns)


def rows_of_text(units: Array, shape: tuple[int, ...]) -> Array:
    """A string for each row of an array of characters, whose code units run column by column."""
    if not (units.size and math.prod(shape)):
        return np.empty(0, dtype=str)
    size = units.dtype.itemsize
    encoding = {1: "utf-8", 2: "utf-16-le"}.get(size, "utf-32-le")
    text = units.astype(f"<u{size}").tobytes().decode(encoding, "replace")
    if len(text) > math.prod(shape):  # it may be less: some writers count bytes
        raise ValueError("a text is longer than it declares")
    letters = np.array([text], dtype=f"U{math.prod(shape)}").view("U1").reshape(shape, order="F")
    return np.ascontiguousarray(letters).view(f"U{shape[-1]}")[..., 0]


def _are_doubles(part: Array) -> bool:
    if part.dtype.kind == "f":
        return True
    return int(part.min(initial=0)) >= -(2**53) and int(part.max(initial=0)) <= 2**53


def _joined(parts: Sequence[Array]) -> Array:
    if len(parts) == 1:
        return parts[0]
    if any(part.dtype.hasobject for part in parts):
        pairs = zip(*(map(exact_number, part) for part in parts), strict=True)
        return np.fromiter((ExactNumber(real.real, imag.real) for real, imag in pairs), object)
    values = np.empty(len(parts[0]), complex)
    with np.errstate(invalid="ignore"):
        values.real, values.imag = parts
    return values
