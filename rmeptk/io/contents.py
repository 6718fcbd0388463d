"""Telling what a file holds: by its first bytes where they say, and otherwise by its suffix."""

import re
from pathlib import Path
from typing import Any

from rmeptk.base.files import read_bytes
from rmeptk.errors import InputError
from rmeptk.io.arrays import matlab, numpy_format
from rmeptk.io.text import decode


def read_contents(path: Path) -> str | dict[str, Any]:
    """The decoded text of a text file, or the named arrays of a binary one."""
    data = read_bytes(path)
    suffix = path.suffix.lower()
    if data.startswith(numpy_format.NPY_START):
        return {"array": numpy_format.read_npy(data)}
    if data.startswith(numpy_format.ZIP_STARTS):
        return numpy_format.read_npz(data)
    if matlab.is_mat(data) or suffix == ".mat":
        variables = matlab.read_mat(data)
        # Whether MATLAB's user meant A(:, :, i) or A(i, :, :) cannot be told.
        return {name: value for name, value in variables.items() if value.ndim <= 2}
    if suffix in (".npy", ".npz"):
        raise InputError(f"the file is truncated, or no {suffix} file (a pickle is never loaded)")
    return decode(data)


def is_json(path: Path, text: str) -> bool:
    """Whether the text of a file is meant as JSON."""
    return path.suffix.lower() == ".json" or bool(re.match(r"\s*(\{|\[\s*[\[\]])", text))
