"""MATLAB's .mat files of versions 5 to 7.

SciPy reads them, but trusts the sizes and type codes that they declare: a damaged file can
exhaust the memory or crash the interpreter. So each file is unpacked and checked here first.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from rmeptk.entries import require_entries
from rmeptk.errors import InputError
from rmeptk.files import CHUNK_BYTES, decoding, require_matrices, require_size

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
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _CHAR, _SPARSE, _NUMERIC = 1, 4, 5, range(6, 16)
_COMPLEX_FLAG = 0x800
_MAX_DIMENSIONS = 32  # SciPy refuses an array with more


def is_mat(data: bytes) -> bool:
    """Whether the data begin like a file of MATLAB or Octave, of any version."""
    return data[124:_HEADER_BYTES] in _BYTE_ORDERS or data.startswith(
        (b"MATLAB 5.0 MAT-file", *_OTHER_KINDS)
    )


def read_mat(data: bytes) -> dict[str, Any]:
    """The matrices, texts and cell arrays of them in a .mat file, by name; the rest is left out."""
    from scipy.io import loadmat

    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind} and cannot be read; {_RESAVE}")
    order = _BYTE_ORDERS.get(data[124:_HEADER_BYTES])
    if order is None:
        raise InputError(f"the file is truncated, or no .mat file of version 5 to 7; {_RESAVE}")
    with decoding(".mat"), warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # SciPy only warns of a repeated name
        checked = io.BytesIO(b"".join([data[:_HEADER_BYTES], *_checked_variables(data, order)]))
        found = loadmat(checked)
        return {name: _checked(value) for name, value in found.items() if name[:2] != "__"}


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


def _checked(value: Any) -> Any:
    if hasattr(value, "check_format"):
        value.check_format(full_check=True)  # a sparse index may point outside its matrix
        if (np.diff(value.indptr) < 0).any():  # which SciPy lets pass when there are no entries
            raise ValueError("the columns of a sparse matrix are out of order")
    elif value.dtype.hasobject:
        for each in value.flat:
            _checked(each)
    return value


def _checked_variables(data: bytes, order: str) -> Iterator[bytes | memoryview]:
    """The uncompressed elements of the variables that are of use, and safe to read."""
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
            yield struct.pack(f"{order}II", _MATRIX, len(body))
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
    shape = np.frombuffer(dimensions, f"{order}u4")[:_MAX_DIMENSIONS].tolist()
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
    if len(shape) < 2 or len(parts) != expected or {each for each, _ in parts} - _DATA_TYPES:
        raise ValueError("an array has parts of the wrong type")
    return int(math.prod(shape))
