"""The named arrays of a file, whatever its format, and which of them were used."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

from rmeptk.base.arrays import Array, frozen
from rmeptk.base.files import require_matrices
from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.io.json_format import require_version
from rmeptk.problem.entries import require_entries

#: Stands for an object, a function, an array of structs, or cells that hold more than arrays.
UNREAD = frozen(np.zeros((), "V1"))
#: Structs that lie deeper than this are not read.
MAX_DEPTH = 8
VERSION_NAME = "rmeptk_version"
PARAMETERS_NAME = "rmeptk_parameters"

_MAX_DIMENSIONS = 32
_MAX_STRUCT_NAME = 63  # MATLAB's own limit; each field repeats the name

Writer = Literal["numpy", "scipy", "matlab"]


class Variables:
    """Arrays by name. A field of a struct is named as in MATLAB: ``mep.supp``.

    Parameters
    ----------
    values : mapping
        Arrays, `StoredMatrix`, `UNREAD`, and mappings of these for structs.
    writer : {"numpy", "scipy", "matlab"}
        What wrote the file. Octave counts as MATLAB.
    """

    def __init__(self, values: Mapping[str, Any], writer: Writer) -> None:
        self.arrays = dict(flattened(values))
        self.writer = writer
        self._used: set[str] = set()
        if VERSION_NAME in self.arrays:
            require_version(self.take_text(VERSION_NAME))
        #: The names of the parameters, with spaces between them.
        self.parameters = self.take_text(PARAMETERS_NAME) if PARAMETERS_NAME in values else None

    def take(self, name: str) -> Any:
        """The value of a variable, which then counts as used."""
        self._used.add(name)
        return self.arrays[name]

    def take_text(self, name: str) -> str:
        """`take` for a variable that is one text or number."""
        value = self.take(name)
        if not isinstance(value, np.ndarray) or value.size != 1 or value.dtype.kind in "OV":
            raise InputError(f"{listed([name])} must be one text, in MATLAB between single quotes")
        item = value.item()
        return item.decode("latin-1") if isinstance(item, bytes) else str(item)

    @cached_property
    def scopes(self) -> dict[str, dict[str, Any]]:
        """The variables by their own names, under the prefix of their struct or under none."""
        found: dict[str, dict[str, Any]] = {"": {}}
        for name, value in self.arrays.items():
            struct, dot, field = name.rpartition(".")
            found.setdefault(struct + dot, {})[field] = value
        return found

    def left_out(self) -> list[str]:
        """A note that names the variables which were not used, if there are any."""
        unused = [name for name in self.arrays if name not in self._used]
        return [f"variables left out: {listed(unused)}"] if unused else []

    def __str__(self) -> str:
        described = [f"{name} ({size_text(value)})" for name, value in self.arrays.items()]
        return listed(described) or "no variables"


class Allowance:
    """Counts what a file declares, so that too much is refused before it is read."""

    def __init__(self) -> None:
        self._entries = self._members = 0

    def array(self, shape: Sequence[int]) -> None:
        """Count an array, as if it were dense."""
        if len(shape) > _MAX_DIMENSIONS or min(shape, default=0) < 0:
            raise ValueError("an array has an impossible shape")
        require_entries(math.prod(max(1, length) for length in shape), "an array")
        require_entries(self._entries + math.prod(shape), "the file")
        self._entries += math.prod(shape)

    def members(self, count: int) -> None:
        """Count the cells of a cell array, or the fields of a struct."""
        require_matrices(self._members + count)
        self._members += count


def cell_array(members: Iterable[Any], shape: Sequence[int]) -> Array:
    """The cell array of members that run column by column; `UNREAD` unless all are arrays."""
    cells = np.fromiter(members, object).reshape(shape, order="F")
    is_plain = all(
        not isinstance(each, dict) and each.dtype.kind not in "OV" for each in cells.flat
    )
    return cells if is_plain else UNREAD


def dense(value: Any) -> Array:
    """A variable with all its entries, if it is sparse."""
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


def is_numeric(value: Any) -> bool:
    """Whether a variable is an array of numbers."""
    return value.dtype.kind in "biufc"


def size_text(value: Any) -> str:
    """The size of a variable, for a message."""
    if value is UNREAD:
        return "of a kind that is not read"
    return " × ".join(map(str, value.shape)) or "one value"


def flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Names and values, with the fields of structs in their place."""
    for name, value in values.items():
        if isinstance(value, np.ndarray) and value.dtype.names:  # NumPy's records
            value = {field: value[field] for field in value.dtype.names}
        if isinstance(value, dict) and value:
            yield from flattened(value, f"{prefix}{name[:_MAX_STRUCT_NAME]}.")
        else:
            yield prefix + name, UNREAD if isinstance(value, dict) else value
