"""MATLAB's .mat files of version 7.3, which are HDF5 with the axes of each array reversed."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import decoding, require_extra, require_size
from rmeptk.errors import TooLargeError
from rmeptk.io.arrays.storage import dense_array, rows_of_text, sparse_matrix
from rmeptk.io.arrays.variables import MAX_DEPTH, UNREAD, Allowance, Variables, cell_array

START = b"MATLAB 7.3"

_INTEGERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
_MATRIX_CLASSES = ("double", "single", "logical", "char", "canonical empty", *_INTEGERS)


def read_hdf5(data: bytes) -> Variables:
    """The variables in a v7.3 file."""
    require_extra("h5py", "hdf5", "a MATLAB v7.3 file that is not saved again with '-v7'")
    import h5py

    with decoding("v7.3 .mat"), h5py.File(io.BytesIO(data), "r") as file:
        return Variables(dict(_fields(file, Allowance(), 0)), "matlab")


def _fields(group: Any, allowance: Allowance, depth: int) -> Iterator[tuple[str, Any]]:
    allowance.members(len(group))
    for name in group:
        if not name.startswith("#"):  # the others are MATLAB's own
            try:
                yield name, _value(_member(group, name), allowance, depth)
            except TooLargeError:  # a workspace is not refused for what some struct holds
                if not depth:
                    raise
                yield name, UNREAD


def _member(group: Any, name: str) -> Any:
    import h5py

    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError(f"{name!r} is a link, which is not followed")
    return group[name]


def _value(node: Any, allowance: Allowance, depth: int) -> Any:
    kind = np.asarray(node.attrs.get("MATLAB_class", "")).astype(str).item()
    is_group = not hasattr(node, "dtype")
    if node.attrs.get("MATLAB_empty", 0):
        return np.empty((0, 0))
    if kind in _MATRIX_CLASSES and is_group:
        return _sparse(node, allowance)
    if kind in _MATRIX_CLASSES:
        stored, shape = _entries(node, allowance), _shape(node)
        return rows_of_text(stored, shape) if kind == "char" else dense_array(shape, _parts(stored))
    if kind == "cell" and depth < MAX_DEPTH:
        allowance.members(node.size)
        cells = (node.file[reference] for reference in _entries(node, allowance))
        return cell_array((_value(each, allowance, MAX_DEPTH) for each in cells), _shape(node))
    if kind == "struct" and is_group and depth < MAX_DEPTH:
        return dict(_fields(node, allowance, depth + 1))
    return UNREAD


def _sparse(group: Any, allowance: Allowance) -> Any:
    starts = _entries(_member(group, "jc"), allowance)
    shape = (int(np.asarray(group.attrs["MATLAB_sparse"]).item()), len(starts) - 1)
    allowance.array(shape)
    # A matrix of zeros has neither of these.
    rows, stored = (
        _entries(_member(group, name), allowance) if name in group else np.empty(0, int)
        for name in ("ir", "data")
    )
    return sparse_matrix(shape, rows, starts, _parts(stored))


def _shape(dataset: Any) -> tuple[int, ...]:
    return (*dataset.shape[::-1], 1, 1)[: max(2, dataset.ndim)]


def _entries(dataset: Any, allowance: Allowance) -> Array:
    """The entries in the order of storage, which for MATLAB is column by column."""
    if dataset.external or dataset.is_virtual:
        raise ValueError("an array is stored in another file, which is not opened")
    allowance.array(dataset.shape)
    for shape in (dataset.shape, dataset.chunks or ()):
        require_size(int(np.prod(shape, dtype=float)) * dataset.dtype.itemsize, "an array")
    return np.ravel(dataset[()])


def _parts(stored: Array) -> list[Array]:
    return [stored["real"], stored["imag"]] if stored.dtype.names else [stored]
