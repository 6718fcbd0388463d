"""Octave's text format, which its ``save`` writes by default.

Each value is a block: lines such as ``# rows: 3``, and then numbers. The blocks of a cell array's
or a struct's members follow its own.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import decoding
from rmeptk.io.arrays.storage import StoredMatrix, dense_array
from rmeptk.io.arrays.variables import MAX_DEPTH, UNREAD, Allowance, Variables, cell_array

_START = re.compile(r"[#%] Created by Octave|\s*+[#%] name: .*+\n[#%] type: ")
_NAME = re.compile(r"^[#%] name: (?=.*+\n[#%] type: )", re.MULTILINE)
_KEYWORD = re.compile(r"^[#%] (?:(\w++): )?(.*+)\n?", re.MULTILINE)
_ROW_OF_TEXT = re.compile(r"^[#%] length: \d++\n(.*)", re.MULTILINE)
_PUNCTUATION = str.maketrans("(,)", "   ")


def is_octave(text: str) -> bool:
    """Whether decoded text begins as this format does."""
    return bool(_START.match(text))


def read_octave(text: str) -> Variables:
    """The variables in decoded text. A number is the double that Octave reads back."""
    blocks, allowance = iter(_NAME.split(text)[1:]), Allowance()
    with decoding("Octave"):
        return Variables(dict(_read(block, blocks, allowance, 0) for block in blocks), "matlab")


def _read(block: str, rest: Iterator[str], allowance: Allowance, depth: int) -> tuple[str, Any]:
    name, _, block = block.partition("\n")
    keywords = {key: value.strip() for key, value in _KEYWORD.findall(block)}
    kind, words = keywords["type"].split(), _KEYWORD.sub("", block).translate(_PUNCTUATION).split()
    if kind[-1].endswith("string"):
        return name.strip(), np.array("\n".join(_ROW_OF_TEXT.findall(block)))
    dimensions = int(keywords.get("ndims", 0))
    sizes = [keywords.get(key, keywords.get("size", 1)) for key in ("rows", "columns")]
    shape, words = tuple(map(int, words[:dimensions] or sizes)), words[dimensions:]

    def members(count: int) -> list[tuple[str, Any]]:
        allowance.members(count)
        found = (next(rest, None) for _ in range(count))
        read = [_read(each, rest, allowance, depth + 1) for each in found if each is not None]
        if len(read) < count:
            raise ValueError(f"{name!r} has fewer members than it declares")
        return read

    value: Any
    if kind[-1] in ("scalar", "bool", "matrix"):
        value = _matrix(kind, shape, words, keywords, allowance)
    elif kind[-1].endswith("range"):
        value = _range(*map(float, words), allowance=allowance)
    elif kind[-1] == "cell":
        allowance.array(shape)
        value = cell_array((member for _, member in members(math.prod(shape))), shape)
    else:  # a function's members are the variables that it has captured
        fields = dict(members(int(keywords.get("length", 0))))
        value = fields if kind[-2:] == ["scalar", "struct"] and depth < MAX_DEPTH else UNREAD
    return name.strip(), value


def _matrix(
    kind: list[str],
    shape: tuple[int, ...],
    words: list[str],
    keywords: dict[str, str],
    allowance: Allowance,
) -> Any:
    allowance.array(shape)
    integers = [word for word in kind if re.fullmatch(r"u?int\d+", word)]
    words = ["NaN" if word == "NA" else word for word in words]
    numbers = np.array(words, dtype=integers[0] if integers else float)
    if "float" in kind:
        with np.errstate(over="ignore"):
            numbers = numbers.astype(np.float32)
    columns = list(numbers.reshape(-1, 1 + ("complex" in kind) + 2 * ("sparse" in kind)).T)
    diagonal = np.arange(min(shape))
    if "sparse" in kind:
        return _scattered(shape, columns[0] - 1, columns[1] - 1, columns[2:], int(keywords["nnz"]))
    if "diagonal" in kind:
        return _scattered(shape, diagonal, diagonal, columns, len(diagonal))
    if "permutation" in kind:
        places = [columns[0] - 1, diagonal][:: 1 if keywords["orient"] == "c" else -1]
        return _scattered(shape, places[0], places[1], [np.ones(len(words))], len(diagonal))
    if "ndims" not in keywords:  # only then are the numbers written row by row
        columns = [part.reshape(shape).ravel(order="F") for part in columns]
    return dense_array(shape, columns)


def _scattered(
    shape: tuple[int, ...], rows: Array, columns: Array, parts: list[Array], count: int
) -> StoredMatrix:
    if len(parts[0]) != count:
        raise ValueError("a matrix has not the entries that it declares")
    if not all(
        ((at >= 0) & (at < size)).all() for at, size in zip((rows, columns), shape, strict=True)
    ):
        raise ValueError("an entry of a sparse matrix lies outside it")
    return StoredMatrix(shape, parts, (rows + shape[0] * columns).astype(np.int64))


def _range(base: float, limit: float, step: float, *, allowance: Allowance) -> Array:
    if not step:  # the limit is then the count
        count = int(limit)
    else:  # as in Octave, rounding does not drop the last element
        count = max(0, math.floor((limit - base) / step * (1 + 3 * np.finfo(float).eps)) + 1)
    allowance.array((1, count))
    values = base + step * np.arange(count)
    return (values.clip(min(base, limit), max(base, limit)) if step else values)[None]
