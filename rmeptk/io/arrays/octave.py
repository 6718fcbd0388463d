"""Octave's text format, which its ``save`` writes by default.

Each value is a block: lines such as ``# rows: 3``, and then numbers. The blocks of a cell array's
or a struct's members follow its own.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import decoding
from rmeptk.base.names import listed
from rmeptk.io.arrays.storage import StoredMatrix, dense_array
from rmeptk.io.arrays.variables import MAX_DEPTH, UNREAD, Allowance, Variables, cell_array

_START = re.compile(r"[#%] Created by Octave|\s*+[#%] name: .*+\n[#%] type: ")
_NAME = re.compile(r"^[#%] name: (?=.*+\n[#%] type: )", re.MULTILINE)
_KEYWORD = re.compile(r"^[#%] (?:(\w++): )?(.*+)\n?", re.MULTILINE)
_TEXT_LENGTH = re.compile(r"^[#%] length: (\d{1,10})\n", re.MULTILINE)
_ROW_OF_TEXT = re.compile(r"^[#%] length: \d++\n(.*)", re.MULTILINE)
# Octave takes the end of a range as reached within this relative error.
_RANGE_TOLERANCE = 3 * 2.0**-52
_PUNCTUATION = str.maketrans("(,)", "   ")


def is_octave(text: str) -> bool:
    """Whether decoded text begins as this format does."""
    return bool(_START.match(text))


def read_octave(text: str, notes: list[str]) -> Variables:
    """The variables in decoded text. A number is the double that Octave reads back."""
    blocks, allowance = iter(_NAME.split(text)[1:]), Allowance()
    with decoding("Octave"):
        values = [_read(block, blocks, allowance, 0) for block in blocks]
    counts = Counter(name for name, _ in values)
    if repeated := [name for name, times in counts.items() if times > 1]:
        notes.append(f"saved more than once, and the last is taken: {listed(repeated)}")
    return Variables(dict(values), "matlab")


def _read(block: str, rest: Iterator[str], allowance: Allowance, depth: int) -> tuple[str, Any]:
    name, _, block = block.partition("\n")
    keywords = {key: value.strip() for key, value in _KEYWORD.findall(block)}
    kind = block.partition("\n")[0].split()[2:]  # not from the keywords: a text may look like one
    words = _KEYWORD.sub("", block).translate(_PUNCTUATION).split()
    if kind[-1].endswith("string"):
        _require_whole_text(name, block)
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
    elif kind[-1] == "lazy_index":  # what find returns; its values are a block of their own
        ((_, value),) = members(1)
    elif kind[-1] == "cell":
        allowance.array(shape)
        value = cell_array((member for _, member in members(math.prod(shape))), shape)
    else:  # a function's members are the variables that it has captured
        fields = dict(members(int(keywords.get("length", 0))))
        value = fields if kind[-2:] == ["scalar", "struct"] and depth < MAX_DEPTH else UNREAD
    return name.strip(), value


def _require_whole_text(name: str, block: str) -> None:
    """A text that holds lines like a block's would be cut there, and give a variable."""
    for row in _TEXT_LENGTH.finditer(block):
        rest = block[row.end() : row.end() + int(row[1])]
        if len(rest.encode()) + rest.count("\n") < int(row[1]):  # a line may have ended in CR LF
            raise ValueError(f"the text {name!r:.40} is cut short or holds variables; leave it out")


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
    # Without a step, the limit is the count.
    count = _range_length(base, limit, step) if step else int(limit)
    allowance.array((1, count))
    values = base + step * np.arange(count)
    return (values.clip(min(base, limit), max(base, limit)) if step else values)[None]


def _range_length(base: float, limit: float, step: float) -> int:
    """As in Octave, rounding neither of the quotient nor of the last element drops that one."""
    if limit != base and (limit > base) != (step > 0):
        return 0
    if not min(base, limit) <= base + step <= max(base, limit):
        return 1

    def ends_at_limit(count: int) -> bool:
        last = base + (count - 1) * step
        return abs(last - limit) < _RANGE_TOLERANCE * max(abs(last), abs(limit))

    quotient = (limit - base + step) / step
    count = math.floor(quotient + _RANGE_TOLERANCE * (1 + math.floor(quotient)))
    return next(filter(ends_at_limit, (count, count - 1, count + 1)), count)
