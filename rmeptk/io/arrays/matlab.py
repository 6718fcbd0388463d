"""MATLAB's .mat files of versions 5 to 7.

SciPy writes them. Its reader is not used: it rounds complex numbers whose parts have certain
storage types, and trusts the sizes that a file declares, so a damaged one can crash it.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import CHUNK_BYTES, decoding, require_size
from rmeptk.errors import TooLargeError
from rmeptk.io.arrays.storage import dense_array, rows_of_text, sparse_matrix
from rmeptk.io.arrays.variables import MAX_DEPTH, UNREAD, Allowance, Variables, cell_array

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_SCIPY_START = b"MATLAB 5.0 MAT-file Platform"  # MATLAB and Octave put a comma in it

# The format's codes for the types of data elements, and for the classes of arrays.
_BYTES, _MATRIX, _COMPRESSED = 2, 14, 15
_DATA_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
    16: "u1",
    17: "u2",
    18: "u4",  # UTF-8, UTF-16 and UTF-32
}
_CELL, _STRUCT, _CHAR, _SPARSE, _NUMERIC, _OPAQUE = 1, 2, 4, 5, range(6, 16), 17
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200

#: The type and the bytes of a data element.
_Element: TypeAlias = tuple[int, memoryview]


def is_mat(data: bytes) -> bool:
    """Whether the data begin like a file of these versions."""
    return data[124:_HEADER_BYTES] in _BYTE_ORDERS or data.startswith(b"MATLAB 5.0 MAT-file")


def read_mat(data: bytes) -> Variables:
    """The variables in a .mat file."""
    values: dict[str, Any] = {}
    with decoding(".mat"):
        if data[124:_HEADER_BYTES] not in _BYTE_ORDERS:
            raise ValueError("its header breaks off")
        reader = _Reader(_BYTE_ORDERS[data[124:_HEADER_BYTES]])
        for element in reader.unpacked(memoryview(data)[_HEADER_BYTES:]):
            name, value = reader.array(element, 0)
            if name in values:
                raise ValueError(f"two variables are named {name!r}")
            if name and not name.startswith("__"):  # the others are MATLAB's own
                values[name] = value
    return Variables(values, "scipy" if data.startswith(_SCIPY_START) else "matlab")


def write_mat(variables: Mapping[str, Any]) -> bytes:
    """A compressed .mat file. A list of matrices becomes a cell array, and a mapping a struct."""
    from scipy.io import savemat

    buffer = io.BytesIO()
    savemat(buffer, _with_cells(variables), do_compression=True)
    return buffer.getvalue()


def _with_cells(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _with_cells(each) for name, each in value.items()}
    return np.fromiter(value, object) if isinstance(value, list) else value


class _Reader:
    """Reads the arrays of one file, and checks each size before it is relied on."""

    def __init__(self, order: str) -> None:
        self._order = order
        self._allowance = Allowance()

    def unpacked(self, data: memoryview) -> list[_Element]:
        """The elements of the variables, uncompressed."""
        size, elements = 0, []
        for kind, body in self._elements(data):
            if kind == _COMPRESSED:
                whole = memoryview(self._unpack(body, size))
                size += len(whole)
                kind, body = struct.unpack_from(f"{self._order}I", whole)[0], whole[8:]
            elements.append((kind, body))
        return elements

    def array(self, element: _Element, depth: int) -> tuple[str, Any]:
        """The name and the value of an array that lies in `depth` structs."""
        if element[0] != _MATRIX:
            raise ValueError("a variable is no array")
        if not element[1]:
            return "", np.empty((0, 0))
        parts = self._elements(element[1])
        flags, _ = struct.unpack(f"{self._order}II", next(parts)[1])
        kind = flags & 0xFF
        if kind == _OPAQUE:  # which has no dimensions
            return _text(next(parts)[1]), UNREAD
        shape = tuple(np.frombuffer(next(parts)[1], f"{self._order}u4").tolist())
        name = _text(next(parts)[1])
        if kind in (_CHAR, _SPARSE, *_NUMERIC):
            return name, self._matrix(flags, shape, parts)
        if kind == _CELL and depth < MAX_DEPTH:
            self._allowance.array(shape)
            cells = self._members(parts, math.prod(shape))
            return name, cell_array((self.array(each, MAX_DEPTH)[1] for each in cells), shape)
        if kind == _STRUCT and depth < MAX_DEPTH and set(shape) == {1}:
            return name, dict(self._fields(parts, depth + 1))
        return name, UNREAD

    def _members(self, parts: Iterator[_Element], count: int) -> list[_Element]:
        self._allowance.members(count)
        members = list(islice(parts, count + 1))
        if len(members) != count:
            raise ValueError("a cell array or a struct has not the size that it declares")
        return members

    def _fields(self, parts: Iterator[_Element], depth: int) -> Iterator[tuple[str, Any]]:
        length, names = max(1, int(self._numbers(next(parts))[0])), next(parts)[1]
        starts = range(0, len(names), length)
        for start, member in zip(starts, self._members(parts, len(starts)), strict=True):
            try:
                value = self.array(member, depth)[1]
            except TooLargeError:  # a workspace is not refused for what some struct holds
                value = UNREAD
            yield _text(names[start : start + length]), value

    def _matrix(self, flags: int, shape: tuple[int, ...], rest: Iterator[_Element]) -> Any:
        self._allowance.array(shape)
        kind, parts = flags & 0xFF, list(islice(rest, 5))
        if flags & _LOGICAL_FLAG and len(parts) == 3:  # Octave does not mark these as sparse
            kind = _SPARSE
        expected = (3 if kind == _SPARSE else 1) + bool(flags & _COMPLEX_FLAG and kind != _CHAR)
        if len(shape) < 2 or len(parts) != expected:
            raise ValueError("an array has not the parts that it declares")
        if kind == _CHAR:
            return rows_of_text(self._numbers(parts[0]), shape)
        if kind != _SPARSE:
            return dense_array(shape, list(map(self._numbers, parts)))
        rows, starts = map(self._numbers, parts[:2])
        if flags & _LOGICAL_FLAG and len(parts[2][1]) == starts[shape[1]]:
            parts[2:] = [(_BYTES, parts[2][1])]  # which MATLAB declares as doubles
        return sparse_matrix(shape, rows, starts, list(map(self._numbers, parts[2:])))

    def _numbers(self, element: _Element) -> Array:
        if element[0] not in _DATA_TYPES:
            raise ValueError("an array has parts of the wrong type")
        dtype = _DATA_TYPES[element[0]]
        return np.frombuffer(element[1], self._order + dtype).astype(dtype, copy=False)

    def _unpack(self, packed: memoryview, size_so_far: int) -> bytearray:
        stream = zlib.decompressobj()
        unpacked = bytearray(stream.decompress(packed, 8))
        declared = 8 + struct.unpack_from(f"{self._order}II", unpacked)[1]
        require_size(size_so_far + declared, "the unpacked file")
        while not stream.eof:
            chunk = stream.decompress(stream.unconsumed_tail, CHUNK_BYTES)
            unpacked += chunk
            if len(unpacked) > declared or not (chunk or stream.eof):
                raise ValueError("a variable has not the size that it declares")
        return unpacked

    def _elements(self, data: memoryview) -> Iterator[_Element]:
        start = 0
        while start < len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, start)
            if kind >> 16:  # up to four bytes, packed into the tag
                kind, size, body, end = kind & 0xFFFF, kind >> 16, start + 4, start + 8
            else:
                body = start + 8
                end = body + size + (0 if kind == _COMPRESSED else -size % 8)
            if body + size > min(end, len(data)):
                raise ValueError("a variable breaks off")
            yield kind, data[body : body + size]
            start = end


def _text(data: memoryview) -> str:
    return bytes(data).partition(b"\0")[0].decode("latin-1")
