"""Matrix Market files. Each holds one matrix, so a problem takes one for each term."""

import io
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise, takewhile
from typing import Any

import numpy as np

from rmeptk.base.files import decoding
from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.io.arrays.layouts import find_layout
from rmeptk.io.arrays.variables import Allowance, Variables

SUFFIX = ".mtx"
#: The name of the matrix among a file's variables.
NAME = "A"

# A double is printed with about 16 digits, and seldom with fewer than this.
_DOUBLE_DIGITS = 13
_START = re.compile(r"\s*+%%MatrixMarket", re.I)
_WORDS = {"stiff": "K", "damp": "C", "mass": "M"}
_WHOLE = r"-?[0-9]++"
_REAL = r"-?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?"


def is_matrix_market(text: str) -> bool:
    """Whether decoded text begins as this format does."""
    return bool(_START.match(text))


def read_matrix_market(text: str, notes: list[str]) -> Variables:
    """The matrix in decoded text. A decimal is the nearest double, as in Octave's text."""
    from scipy.io import mminfo, mmread

    # SciPy wants the first word in its own case, and takes neither Fortran's 1D0 nor +1.
    lines = [" ".join(line.split()) for line in text.lower().split("\n")]
    banner = next(filter(None, lines)).replace("matrixmarket", "MatrixMarket")
    numbered = {
        number: re.sub(r"(?<!\S)\+(?=[0-9.])", "", line.replace("d", "e"))
        for number, line in enumerate(lines, 1)
        if line and not line.startswith("%")
    }
    data = "\n".join([banner, *numbered.values(), ""]).encode()
    with decoding("Matrix Market"):
        rows, columns, _, layout, field, symmetry = mminfo(io.BytesIO(data))
        Allowance().array((rows, columns))
        _check_lines(numbered, layout, field, symmetry)
        matrix = mmread(io.BytesIO(data), spmatrix=False)
        entries = list(numbered.values())[1:]
        if layout == "coordinate" and symmetry != "general":
            _refuse_both_triangles(entries, symmetry)
        numbers = (word for line in entries for word in line.split())
        # SciPy adds up the entries of one place, and negates mirrored ones, in 64 bits.
        if field == "integer" and sum(abs(int(line.split()[-1])) for line in entries) >= 2**63:
            raise InputError("the integers are too large for this format; type the problem")
        if field != "integer" and (rounded := next(filter(_is_rounded, numbers), None)):
            notes.append(f"decimals such as {rounded:.40} are rounded to doubles")
    return Variables({NAME: matrix}, "scipy")


def _check_lines(numbered: dict[int, str], layout: str, field: str, symmetry: str) -> None:
    """SciPy reads a number as far as it can and skips the rest of the line, so 1,5 would be 1."""
    (_, sizes), *entries = numbered.items()
    rows, columns, *declared = map(int, sizes.split())
    values = {"pattern": [], "integer": [_WHOLE], "complex": [_REAL, _REAL]}.get(field, [_REAL])
    places = [_WHOLE, _WHOLE] if layout == "coordinate" else []
    entry = re.compile(" ".join(places + values))
    for number, line in entries:
        if not entry.fullmatch(line):
            raise InputError(
                f"line {number}: {line!r:.60} is no entry of a {field} {layout} matrix"
            )
    if symmetry != "general" and rows != columns:
        raise InputError(f"a {symmetry} matrix must be square, not {rows:,} × {columns:,}")
    triangle = rows * (rows - 1 if symmetry == "skew-symmetric" else rows + 1) // 2
    count = declared[0] if declared else rows * columns if symmetry == "general" else triangle
    if not rows * columns:
        raise InputError("the matrix is empty")
    if count != len(entries):
        raise InputError(f"{count:,} entries are announced, and {len(entries):,} follow")


def _is_rounded(number: str) -> bool:
    """Whether a number is no double, and too short to be the printed form of one."""
    exact = Decimal(number)
    return len(exact.as_tuple().digits) < _DOUBLE_DIGITS and exact != Decimal(float(number))


def _refuse_both_triangles(entries: list[str], symmetry: str) -> None:
    """Each entry is mirrored, so those of a whole matrix would count twice."""
    places = {tuple(map(int, line.split()[:2])) for line in entries}
    if any(i != j and (j, i) in places for i, j in places):
        raise InputError(f"a {symmetry} matrix must list one triangle; call a whole one general")


def named_terms(stems: Sequence[str], matrices: Sequence[Any]) -> Variables:
    """The matrices of several files, whose names are the `stems`.

    They keep the names if those make a problem, such as A00, A10, A01. So do the parts in which
    the names differ, as K and M do in plate_K and plate_M, and words such as stiffness and mass.
    Otherwise their order counts.
    """
    start = _common_length(stems)
    end = _common_length([stem[start:][::-1] for stem in stems])
    parts = [stem[start : len(stem) - end].upper() for stem in stems]
    letters = [
        "".join(letter for word, letter in _WORDS.items() if word in stem.lower()) for stem in stems
    ]
    for names in (stems, parts, letters):
        shapes = {name: np.empty((1, 1)) for name in names}
        with suppress(InputError):
            if len(find_layout(Variables(shapes, "scipy")).names) == len(stems):
                return Variables(dict(zip(names, matrices, strict=True)), "scipy")
    if all(map(str.isdecimal, parts)) and any(int(b) != int(a) + 1 for a, b in pairwise(parts)):
        raise InputError(
            f"the numbers of the files {listed(stems)} skip or go back; name them A0, A1, … by "
            "the power of each, with a file of zeros for a term that is missing"
        )
    return Variables({f"A{term}": matrix for term, matrix in enumerate(matrices)}, "scipy")


def _common_length(texts: Sequence[str]) -> int:
    """The number of characters with which all the texts begin."""
    columns = zip(*texts, strict=False)
    return len(list(takewhile(lambda letters: len(set(letters)) == 1, columns)))
