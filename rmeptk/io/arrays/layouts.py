"""Which variables of a file are the matrices of a problem, going by their names and shapes."""

import re
from collections.abc import Mapping
from itertools import count, takewhile
from typing import Any, Literal, NamedTuple

from rmeptk.base.files import listed
from rmeptk.base.monomials import Exponent
from rmeptk.errors import InputError
from rmeptk.io.arrays.variables import Variables, is_numeric

TABLE_NAME = re.compile(r"exponents?|exps?|powers|monomials|supp(ort)?_?a?", re.I)

_STACK_NAMES = ("A", "coefficients")
_BY_EXPONENT = re.compile(r"([A-Za-z]++)_?([0-9]{2,9}|[0-9]{1,4}(?:_[0-9]{1,4})++)")
#: The names that look as if they belonged to each kind of sequence, and its name for each term.
_SEQUENCES = {
    r"arr_\d+": lambda term: f"arr_{term}",
    r"A[\d_]+": lambda term: f"A{term}",
    r"B[\d_]+": lambda term: f"B{term}" if term else "A",
    r"[A-H]": lambda term: chr(ord("A") + term),
}


class Layout(NamedTuple):
    """The variables that hold the matrices, by their names within the struct `prefix`, if any.

    A "stack" is a cell array or a 3-D array; there is more than one name only if that is in doubt.
    A "sequence" has a variable for each term, and "exponents" has the exponent in each name.
    """

    kind: Literal["stack", "sequence", "exponents"]
    prefix: str
    names: list[str]


def find_layout(variables: Variables) -> tuple[Layout, list[str]]:
    """The matrices of the problem, and the variables that are named as its table of exponents."""
    scopes = variables.scopes()
    found = (_layout(prefix, scope, variables.writer) for prefix, scope in scopes.items())
    layouts = {layout.prefix: layout for layout in found if layout}
    tables = {
        prefix: [prefix + name for name in filter(TABLE_NAME.fullmatch, scope)]
        for prefix, scope in scopes.items()
    }
    if not layouts:
        raise InputError(
            "expected a cell array or a stack of matrices, or matrices named A, B, C, ..., but the "
            f"file has {variables}"
        )
    # Matrices that come with their exponents say most about themselves.
    prefixes = [prefix for prefix in layouts if tables[prefix]] or list(layouts)
    chosen = [layouts[prefix] for prefix in prefixes if not prefix or "" not in prefixes]
    layout = chosen[0]
    if len(chosen) > 1 or (layout.kind == "stack" and len(layout.names) > 1):
        names = [each.prefix + name for each in chosen for name in each.names]
        raise InputError(f"any of {listed(names)} could be the problem; name the right one A")
    if layout.kind == "sequence":
        _refuse_strays(layout, scopes[layout.prefix])
    unclaimed = [name for prefix in scopes if prefix not in layouts for name in tables[prefix]]
    unclaimed = [name for name in unclaimed if variables.arrays[name].shape not in ((), (1, 1))]
    return layout, tables[layout.prefix] or unclaimed


def exponent_in(name: str) -> Exponent:
    """The exponent in a name such as ``A10`` or ``A_1_0``."""
    digits = _BY_EXPONENT.findall(name)[0][1]
    return tuple(map(int, digits.split("_") if "_" in digits else digits))


def _layout(prefix: str, scope: Mapping[str, Any], writer: str) -> Layout | None:
    cells = [name for name, value in scope.items() if value.dtype.hasobject]
    cells = [name for name in cells if all(map(is_numeric, scope[name].flat))]
    cells = [name for name in cells if not TABLE_NAME.fullmatch(name)]
    solids = [
        name for name, value in scope.items() if value.ndim == 3 and not value.dtype.hasobject
    ]
    # In a MATLAB workspace a 3-D array is the last resort: it is more often something else.
    stacks = cells + solids if writer == "numpy" else cells
    if not stacks:
        flat = {name: value for name, value in scope.items() if value.ndim <= 2}
        if names := _sequence(
            {name: each for name, each in flat.items() if each.dtype.kind != "V"}
        ):
            return Layout("sequence", prefix, names)
        if "A0" not in scope and (names := _named_by_exponent(flat)):
            return Layout("exponents", prefix, names)
    stacks = stacks or solids
    names = [name for name in stacks if name in _STACK_NAMES] or stacks
    return Layout("stack", prefix, names) if names else None


def _sequence(scope: Mapping[str, Any]) -> list[str]:
    for name_of in _SEQUENCES.values():
        names = list(takewhile(scope.__contains__, map(name_of, count())))
        if len(names) > 1:
            return names
    return []


def _refuse_strays(layout: Layout, scope: Mapping[str, Any]) -> None:
    """A matrix of the same shape and with a like name is a term whose exponent is not known."""
    family = next(each for each in _SEQUENCES if re.fullmatch(each, layout.names[1]))
    taken, shape = set(layout.names), scope[layout.names[0]].shape
    alike = [name for name in scope if name not in taken and re.fullmatch(family, name)]
    if strays := [name for name in alike if scope[name].shape == shape]:
        raise InputError(
            f"besides {listed(layout.names)} the file has {listed(strays)} of the same shape, with "
            "no place in that sequence; name each matrix by its exponents (A00, A10, A01, A20, "
            "...), or save the problem's matrices alone"
        )


def _named_by_exponent(scope: Mapping[str, Any]) -> list[str]:
    families: dict[str, list[str]] = {}
    for match in filter(None, map(_BY_EXPONENT.fullmatch, scope)):
        families.setdefault(match[1], []).append(match[0])
    found = [names for names in families.values() if _are_exponents(names)]
    return found[0] if len(found) == 1 else []


def _are_exponents(names: list[str]) -> bool:
    """Whether the digits are no count, as in A01, A02, A03, and no blocks, as in A11, A12, A21."""
    exponents = sorted(map(exponent_in, names))
    numbers = [10 * sum(exponent[:-1]) + exponent[-1] for exponent in exponents]
    return exponents[0][0] == 0 and numbers != list(range(numbers[0], numbers[0] + len(names)))
