"""Which variables of a file are the matrices of a problem, going by their names and shapes."""

import re
from collections.abc import Mapping, Sequence
from itertools import count, takewhile
from string import ascii_uppercase
from typing import Any, Literal, NamedTuple

from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.io.arrays.variables import UNREAD, Variables, is_numeric
from rmeptk.problem.monomials import Exponent

TABLE_NAME = re.compile(r"exponents?|exps?|powers|monomials|supp(ort)?_?a?", re.I)
RESULT_NAMES = ("eigenvalues", "lambda", "mu")

_STACK_NAMES = ("A", "coefficients")
_EQUATION = re.compile(r"equation([1-9][0-9]{0,8})\.A")
_BY_EXPONENT = re.compile(r"([A-Za-z]++)_?([0-9]{2,9}|[0-9]{1,4}(?:_[0-9]{1,4})+)")
#: The names that look as if they belonged to each kind of sequence, and its name for each term.
_SEQUENCES = {
    r"arr_\d+": lambda term: f"arr_{term}",
    r"A[\d_]+": lambda term: f"A{term}",
    r"B[\d_]+": lambda term: f"B{term}" if term else "A",
    r"M[\d_]+": lambda term: f"M{term}",
    r"[A-H]": lambda term: chr(ord("A") + term),
}
#: Stiffness, damping and mass, by the power of λ that they multiply.
_VIBRATIONS = (("K", "C", "M"), ("K", "D", "M"), ("K", "M"))


class Layout(NamedTuple):
    """The variables that hold the matrices, by their names within the struct `prefix`, if any.

    A "stack" is a cell array or a 3-D array, a "sequence" has a variable for each term, and
    "exponents" has the exponent in each name. A "system" is MultiParEig's: one cell array, or
    the variables of one equation after another. A "vibration" is λ²M + λC + K or K − λM, and a
    lone "matrix" is A − λI. `tables` are named as the table of exponents.
    """

    kind: Literal["stack", "sequence", "exponents", "system", "vibration", "matrix"]
    prefix: str
    names: Sequence[str]
    tables: Sequence[str] = ()


def own_equations(variables: Variables) -> list[Layout]:
    """The equations of a system that has a struct for each, as `save` writes it."""
    numbers = sorted(int(match[1]) for match in map(_EQUATION.fullmatch, variables.arrays) if match)
    if numbers != list(range(1, len(numbers) + 1)):
        raise InputError("the structs equation1, equation2, ... skip a number")
    prefixes = [f"equation{number}." for number in numbers]
    scopes = variables.scopes
    return [Layout("stack", prefix, ["A"], _tables(prefix, scopes[prefix])) for prefix in prefixes]


def find_layout(variables: Variables) -> Layout:
    """The variables that hold the one problem of a file."""
    scopes = variables.scopes
    found = (_layout(prefix, scope, variables.writer) for prefix, scope in scopes.items())
    layouts = {layout.prefix: layout for layout in found if layout}
    tables = {prefix: _tables(prefix, scope) for prefix, scope in scopes.items()}
    if not layouts and not any(tables.values()):
        classical = [*map(_vibration, scopes, scopes.values()), _lone_matrix(variables)]
        layouts = {layout.prefix: layout for layout in classical if layout}
    if not layouts:
        raise InputError(
            "expected a cell array or a stack of matrices, matrices named A, B, C, ... or M, C, K, "
            f"or one square matrix alone, but the file has {variables}"
        )
    # Matrices that come with their exponents say most about themselves.
    prefixes = [prefix for prefix in layouts if tables[prefix]] or list(layouts)
    chosen = [layouts[prefix] for prefix in ([""] if "" in prefixes else prefixes)]
    layout = chosen[0]
    if len(chosen) > 1 or (layout.kind == "stack" and len(layout.names) > 1):
        names = [each.prefix + name for each in chosen for name in each.names]
        raise InputError(f"any of {listed(names)} could be the problem; name the right one A")
    if layout.kind == "sequence":
        _refuse_strays(layout, scopes[layout.prefix])
    if layout.kind == "system":
        _require_whole_system(layout, scopes[layout.prefix])
    unclaimed = [name for prefix in scopes if prefix not in layouts for name in tables[prefix]]
    unclaimed = [name for name in unclaimed if variables.arrays[name].shape not in ((), (1, 1))]
    return layout._replace(tables=tables[layout.prefix] or unclaimed)


def exponent_in(name: str) -> Exponent:
    """The exponent in a name such as ``A10`` or ``A_1_0``."""
    digits = _BY_EXPONENT.findall(name)[0][1]
    return tuple(map(int, digits.split("_") if "_" in digits else digits))


def _tables(prefix: str, scope: Mapping[str, Any]) -> list[str]:
    return [prefix + name for name in filter(TABLE_NAME.fullmatch, scope)]


def _layout(prefix: str, scope: Mapping[str, Any], writer: str) -> Layout | None:
    cells = [
        name
        for name, value in scope.items()
        if value.dtype.hasobject
        and value.size
        and all(map(is_numeric, value.flat))
        and not TABLE_NAME.fullmatch(name)
    ]
    solids = [name for name, value in scope.items() if value.ndim == 3 and is_numeric(value)]
    # In a MATLAB workspace a 3-D array is the last resort: it is more often something else.
    stacks = cells + solids if writer == "numpy" else cells
    if not stacks:
        flat = {name: each for name, each in scope.items() if each.ndim <= 2 and each is not UNREAD}
        if "A0" not in flat and (names := _system_names(flat)):
            return Layout("system", prefix, names)
        if names := _sequence(flat):
            return Layout("sequence", prefix, names)
        if "A0" not in flat and (names := _named_by_exponent(flat)):
            return Layout("exponents", prefix, names)
    names = [name for name in stacks or solids if name in _STACK_NAMES] or stacks or solids
    if (
        len(names) == 1
        and len(shape := scope[names[0]].shape) == 2
        and 1 < shape[0] == shape[1] - 1
    ):
        return Layout("system", prefix, names)
    return Layout("stack", prefix, names) if names else None


def _vibration(prefix: str, scope: Mapping[str, Any]) -> Layout | None:
    """Stiffness, damping and mass, unless another variable might be a term too."""
    alike = {
        name for name, value in scope.items() if "K" in scope and value.shape == scope["K"].shape
    }
    # A damping of another shape, such as one number, must not be left out either.
    terms = alike | ({"C", "D"} & scope.keys())
    return next(
        (Layout("vibration", prefix, each) for each in _VIBRATIONS if terms == {*each}), None
    )


def _lone_matrix(variables: Variables) -> Layout | None:
    """A square matrix, if the file has nothing else but numbers, vectors and texts."""
    names = [
        name
        for name, value in variables.arrays.items()
        if sum(length > 1 for length in value.shape) > 1 or value.dtype.kind in "OV"
    ] or list(variables.arrays)
    if len(names) != 1 or names[0] in RESULT_NAMES or {"K", "M"} <= variables.arrays.keys():
        return None
    matrix = variables.arrays[names[0]]
    is_square = is_numeric(matrix) and matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1]
    return Layout("matrix", "", names) if is_square else None


def _system_names(scope: Mapping[str, Any]) -> list[str]:
    """A1, B1, C1, A2, ... as far as the first equation and the first matrices suggest."""
    equations = len(list(takewhile(scope.__contains__, (f"A{number}" for number in count(1)))))
    if not (1 < equations < len(ascii_uppercase) and "B1" in scope):
        return []
    is_quadratic = equations == 2 and {"D1", "E1", "F1"} <= scope.keys()
    letters = ascii_uppercase[: 6 if is_quadratic else equations + 1]
    return [f"{letter}{number}" for number in range(1, equations + 1) for letter in letters]


def _require_whole_system(layout: Layout, scope: Mapping[str, Any]) -> None:
    if missing := [name for name in layout.names if name not in scope]:
        raise InputError(
            f"the variables look like MultiParEig's system, but lack {listed(missing)}"
        )
    if len(layout.names) > 1:
        _refuse_strays(layout, scope)


def _sequence(scope: Mapping[str, Any]) -> list[str]:
    for name_of in _SEQUENCES.values():
        names = list(takewhile(scope.__contains__, map(name_of, count())))
        if len(names) > 1:
            return names
    return []


def _refuse_strays(layout: Layout, scope: Mapping[str, Any]) -> None:
    """A matrix of the same shape and with a like name is a term whose exponent is not known."""
    family = r"[A-F][1-9]"
    if layout.kind == "sequence":
        family = next(each for each in _SEQUENCES if re.fullmatch(each, layout.names[1]))
    taken, shapes = set(layout.names), {scope[name].shape for name in layout.names}
    alike = [name for name in scope if name not in taken and re.fullmatch(family, name)]
    if strays := [name for name in alike if scope[name].shape in shapes]:
        raise InputError(
            f"besides {listed(layout.names)} the file has {listed(strays)} of the same shape, with "
            "no place in that sequence; save the problem's matrices alone, or name those of one "
            "polynomial by their exponents (A00, A10, A01, A20, ...)"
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
