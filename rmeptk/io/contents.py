"""Telling what a file holds: by its first bytes where they say, and otherwise by its suffix."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from rmeptk.base.files import read_bytes
from rmeptk.errors import InputError
from rmeptk.io.arrays import hdf5, matlab, matrix_market, numpy_format, octave
from rmeptk.io.arrays.variables import Variables
from rmeptk.io.json_format import read_document
from rmeptk.io.text import workbook
from rmeptk.io.text.displays import read_display, with_complex_pairs
from rmeptk.io.text.encoding import decode
from rmeptk.io.text.table import Table, read_table

_AS_MAT = "save it again with save('-v7', ...)"
_AS_SHEET = "save it as .xlsx or CSV"
_AS_TEXT = "save it as CSV"
#: How the formats that are not read begin, and what to do about each.
_FOREIGN = {
    rb"\x89HDF": f"HDF5, but no MATLAB v7.3 file; {_AS_MAT} or np.savez",
    rb"Octave-1-": f"in Octave's own binary format; {_AS_MAT}",
    rb"HDF5-based Julia|Julia data file": "in Julia's JLD format; save it as .mat or .npz",
    rb"CDF[\x01\x02\x05]": "in the NetCDF format; save it as .mat or .npz",
    rb"\xd0\xcf\x11\xe0": f"an Excel 97 workbook, or one with a password; {_AS_SHEET}",
    rb"PK.{28}mimetypeapplication/vnd\.oasis": f"an OpenDocument file; {_AS_SHEET}",
    rb"PAR1|ARROW1": f"in the Parquet or Arrow format; {_AS_TEXT}",
    rb"SQLite format": f"an SQLite database; {_AS_TEXT}",
    rb"RD[ABX][23]\n": f"in R's own format; {_AS_TEXT}",
    rb"\x1f\x8b": "compressed with gzip; unpack it first",
    rb"BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd": "compressed; unpack it first",
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded",
    rb"%PDF-|\{\\rtf|\s*+<(?i:\?xml|!doctype|html)": "PDF, RTF, XML or HTML; save plain text",
}


class Document(NamedTuple):
    """JSON, with each number as its text."""

    value: Any


def read_data(path: Path, notes: list[str], k: int | None = None) -> Table | Document | Variables:
    """What the file of a series holds, or that of a list whose rows have k components."""
    contents = read_contents(path, notes, picks_columns=True)
    return parse_data(path, contents, notes, k) if isinstance(contents, str) else contents


def parse_data(path: Path, text: str, notes: list[str], k: int | None = None) -> Table | Document:
    """`read_data` for the decoded text of that file."""
    lines = text.rstrip().split("\n")
    if len(lines) > 1 and all(line.startswith('{"') and line.endswith("}") for line in lines):
        text = "[" + ",\n".join(lines) + "]"  # JSON Lines
    is_meant = bool(text.strip()) and is_json(path, text)
    if is_meant or text.lstrip().startswith("["):
        try:
            return Document(read_document(text))
        except InputError:
            # NumPy and Mathematica begin with brackets too.
            if is_meant and ('"' in text or not read_display(text)):
                raise
    text = with_complex_pairs(text, k, notes) if k and "(" in text else text
    table = read_display(text) or read_table(text)
    table.refuse_data_among_words()
    return table


def read_contents(
    path: Path, notes: list[str], *, picks_columns: bool = False
) -> str | Table | Variables:
    """The decoded text of a text file, the table of a workbook, or a file's named arrays.

    A caller that `picks_columns` must itself refuse the unsaved formulas that it needs.
    """
    data = read_bytes(path)
    suffix = path.suffix.lower()
    for start, kind in _FOREIGN.items():
        if re.match(start, data, re.DOTALL):
            raise InputError(f"the file is {kind}")
    if data.startswith(numpy_format.NPY_START):
        return numpy_format.read_npy(data)
    if data.startswith(numpy_format.ZIP_STARTS):
        if workbook.is_workbook(data):
            table = workbook.read_workbook(data, notes)
            table.refuse_unsaved(lambda _: not (picks_columns and table.rows))
            return table
        return numpy_format.read_npz(data)
    if data.startswith(hdf5.START):
        return hdf5.read_hdf5(data)
    if matlab.is_mat(data):
        return matlab.read_mat(data)
    if suffix in (".npy", ".npz"):
        raise InputError(f"the file is truncated, or no {suffix} file (a pickle is never loaded)")
    # MATLAB's and Octave's text is often named .mat too.
    if suffix == ".mat" and (b"\0" in data[:20] or b"MATLAB 5.0 MAT-file".startswith(data)):
        raise InputError(f"the file is truncated, or a .mat file of version 4; {_AS_MAT}")
    text = decode(data)
    if matrix_market.is_matrix_market(text):
        return matrix_market.read_matrix_market(text, notes)
    return octave.read_octave(text, notes) if octave.is_octave(text) else text


def is_json(path: Path, text: str) -> bool:
    """Whether the text of a file is meant as JSON."""
    return path.suffix.lower() == ".json" or bool(re.match(r"\s*+(\{|\[\s*+[\[\]])", text))
