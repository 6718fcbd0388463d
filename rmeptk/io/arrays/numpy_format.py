"""NumPy's .npy and .npz files, with each array's size checked before it is read."""

import io
import math
import zipfile
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from rmeptk.base.arrays import Array
from rmeptk.base.files import decoding, located, require_size
from rmeptk.errors import InputError
from rmeptk.io.arrays.variables import Variables, flattened
from rmeptk.problem.entries import require_entries

NPY_START = b"\x93NUMPY"
ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")


def read_npy(data: bytes) -> Variables:
    """The array in a .npy file, under the name ``array``."""
    with decoding(".npy"):
        return Variables({"array": _read_array(io.BytesIO(data), len(data))}, "numpy")


def read_npz(data: bytes) -> Variables:
    """The arrays in a .npz file, by name."""
    with decoding(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not all(member.filename.endswith(".npy") for member in members):
            raise InputError("the file is a zip archive, but no .npz file or .xlsx workbook")
        unpacked_size(archive)
        arrays = {}
        for member in members:
            name = member.filename.removesuffix(".npy")
            with located(f"the array {name!r}"), archive.open(member) as file:
                arrays[name] = _read_array(file, member.file_size)
        return Variables(arrays, "numpy")


def unpacked_size(archive: zipfile.ZipFile) -> int:
    """The bytes that a zip archive unpacks to at most; `TooLargeError` if they are too many."""
    members = archive.infolist()
    # zipfile unpacks no more than a member declares, but only with deflate in bounded steps.
    if {each.compress_type for each in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError("the archive is not compressed as NumPy and Excel do it")
    size = sum(member.file_size for member in members)
    require_size(size, "the unpacked file")
    return size


def write_npy(array: Array) -> bytes:
    """A .npy file."""
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


def write_npz(variables: Mapping[str, Any]) -> bytes:
    """A compressed .npz file. A list of matrices becomes one array, and a mapping dotted names."""
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **dict(flattened(variables)))
    return buffer.getvalue()


def _read_array(file: IO[bytes], size: int) -> Array:
    major, _ = npy.read_magic(file)
    shape, _, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which are never loaded; save plain arrays")
    require_entries(math.prod(max(1, length) for length in shape), "it")
    if math.prod(shape) * dtype.itemsize > size - file.tell():
        raise InputError(f"the file is truncated: it is too short for an array of shape {shape}")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
