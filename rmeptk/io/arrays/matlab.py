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
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.entries import require_entries
from rmeptk.base.files import CHUNK_BYTES, decoding, require_matrices, require_size
from rmeptk.errors import InputError
from rmeptk.io.arrays.storage import dense_array, sparse_matrix

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_RESAVE = "save it again with save('-v7', ...)"
_OTHER_KINDS = {
    b"MATLAB 7.3": "a MATLAB v7.3 file, which is HDF5",
    b"\x89HDF": "HDF5",
    b"# Created by Octave": "in Octave's own text format",
    b"Octave-1-": "in Octave's own binary format",
}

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
_CELL, _CHAR, _SPARSE, _NUMERIC = 1, 4, 5, range(6, 16)
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_MAX_DIMENSIONS = 32


def is_mat(data: bytes) -> bool:
    """Whether the data begin like a file of MATLAB or Octave, of any version."""
    return data[124:_HEADER_BYTES] in _BYTE_ORDERS or data.startswith(
        (b"MATLAB 5.0 MAT-file", *_OTHER_KINDS)
    )


def read_mat(data: bytes) -> dict[str, Any]:
    """The matrices, texts and cell arrays of them in a .mat file, by name; the rest is left out."""
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind} and cannot be read; {_RESAVE}")
    order = _BYTE_ORDERS.get(data[124:_HEADER_BYTES])
    if order is None:
        raise InputError(f"the file is truncated, or no .mat file of version 5 to 7; {_RESAVE}")
    variables: dict[str, Any] = {}
    with decoding(".mat"):
        for body in list(_checked_variables(data, order)):
            name, value = _read_array(body, order)
            if name in variables:
                raise ValueError(f"two variables are named {name}")
            if name and not name.startswith("__"):  # the others are MATLAB's own
                variables[name] = value
    return variables


def write_mat(variables: Mapping[str, Any]) -> bytes:
    """A compressed .mat file; a list of matrices becomes a cell array."""
    from scipy.io import savemat

    buffer = io.BytesIO()
    savemat(buffer, {name: _cell(value) for name, value in variables.items()}, do_compression=True)
    return buffer.getvalue()


def _cell(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    cell = np.empty(len(value), dtype=object)
    for index, matrix in enumerate(value):
        cell[index] = matrix
    return cell


def _read_array(body: memoryview, order: str) -> tuple[str, Any]:
    """The name and the value of an array that `_count_entries` has checked."""
    if not body:
        return "", np.empty((0, 0))
    (_, flags), (_, dimensions), (_, name), *elements = _elements(body, order)
    flag, _ = struct.unpack(f"{order}II", flags)
    kind, shape = flag & 0xFF, _shape(dimensions, order)
    value: Any
    if kind == _CELL:
        cells = (_read_array(part, order)[1] for _, part in elements)
        value = np.fromiter(cells, object).reshape(shape, order="F")
    elif kind == _CHAR:
        value = _rows_of_text(_numbers(*elements[0], order), shape)
    elif kind == _SPARSE:
        rows, starts = (_numbers(*each, order) for each in elements[:2])
        stored = elements[2:]
        if flag & _LOGICAL_FLAG and len(stored[0][1]) == starts[shape[1]]:
            stored = [(_BYTES, stored[0][1])]  # which MATLAB declares as doubles
        parts = [_numbers(*each, order) for each in stored]
        value = sparse_matrix(shape, rows, starts, parts)
    else:
        value = dense_array(shape, [_numbers(*each, order) for each in elements])
    return bytes(name).decode("latin-1"), value


def _shape(dimensions: memoryview, order: str) -> tuple[int, ...]:
    if len(dimensions) > 4 * _MAX_DIMENSIONS:
        raise ValueError(f"an array has more than {_MAX_DIMENSIONS} dimensions")
    return tuple(np.frombuffer(dimensions, f"{order}u4").tolist())


def _numbers(storage: int, data: memoryview, order: str) -> Array:
    dtype = _DATA_TYPES[storage]
    return np.frombuffer(data, order + dtype).astype(dtype, copy=False)


def _rows_of_text(units: Array, shape: tuple[int, ...]) -> Array:
    """A string for each row of an array of characters."""
    if not (units.size and math.prod(shape)):
        return np.empty(0, dtype=str)
    size = units.dtype.itemsize
    encoding = {1: "utf-8", 2: "utf-16-le"}.get(size, "utf-32-le")
    text = units.astype(f"<u{size}").tobytes().decode(encoding, "replace")
    if len(text) > math.prod(shape):  # it may be less: some writers count bytes
        raise ValueError("a text is longer than it declares")
    letters = np.array([text], dtype=f"U{math.prod(shape)}").view("U1").reshape(shape, order="F")
    return np.ascontiguousarray(letters).view(f"U{shape[-1]}")[..., 0]


def _checked_variables(data: bytes, order: str) -> Iterator[memoryview]:
    """The uncompressed bodies of the variables that are of use, and safe to read."""
    size = entries = 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacked = _unpack(body, size, order)
            size += len(unpacked)
            kind, body = struct.unpack_from(f"{order}I", unpacked)[0], memoryview(unpacked)[8:]
        if kind != _MATRIX:
            raise ValueError("a variable is no array")
        declared = _count_entries(body, order, in_cell=False)
        if declared is not None:
            entries += declared
            require_entries(entries, "the file")
            yield body


def _unpack(packed: memoryview, size_so_far: int, order: str) -> bytearray:
    stream = zlib.decompressobj()
    unpacked = bytearray(stream.decompress(packed, 8))
    declared = 8 + struct.unpack_from(f"{order}II", unpacked)[1]
    require_size(size_so_far + declared, "the unpacked file")
    while not stream.eof:
        chunk = stream.decompress(stream.unconsumed_tail, CHUNK_BYTES)
        unpacked += chunk
        if len(unpacked) > declared or not (chunk or stream.eof):
            raise ValueError("a variable has not the size that it declares")
    return unpacked


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # up to four bytes, packed into the tag
            kind, size, body, end = kind & 0xFFFF, kind >> 16, start + 4, start + 8
        else:
            body = start + 8
            end = body + size + (0 if kind == _COMPRESSED else -size % 8)
        if body + size > min(end, len(data)):
            raise ValueError("a variable breaks off")
        yield kind, data[body : body + size]
        start = end


def _count_entries(body: memoryview, order: str, in_cell: bool) -> int | None:
    """The entries of an array when dense; None for a struct, an object or cells in cells."""
    if not body:
        return 0
    elements = _elements(body, order)
    _, flags = next(elements)
    flag, _ = struct.unpack(f"{order}II", flags)
    kind = flag & 0xFF
    if kind not in (_CHAR, _SPARSE, *_NUMERIC) and (kind != _CELL or in_cell):
        return None
    (_, dimensions), _ = islice(elements, 2)
    shape = _shape(dimensions, order)
    require_entries(math.prod(max(1, length) for length in shape), "an array")
    if kind == _CELL:
        require_matrices(math.prod(shape))
        parts = list(islice(elements, math.prod(shape) + 1))
        if [part_kind for part_kind, _ in parts] != [_MATRIX] * math.prod(shape):
            raise ValueError("a cell array has not the size that it declares")
        counts = [_count_entries(part, order, in_cell=True) for _, part in parts]
        return None if None in counts else sum(filter(None, counts))
    expected = (3 if kind == _SPARSE else 1) + bool(flag & _COMPLEX_FLAG and kind != _CHAR)
    parts = list(islice(elements, expected + 1))
    if len(shape) < 2 or len(parts) != expected or {each for each, _ in parts} - {*_DATA_TYPES}:
        raise ValueError("an array has parts of the wrong type")
    return int(math.prod(shape))
