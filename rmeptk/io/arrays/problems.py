"""Problems and systems to and from named arrays, which is how .mat and .npz files hold them."""

from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import located
from rmeptk.base.names import own_names, printable
from rmeptk.errors import InputError
from rmeptk.io.arrays.layouts import Layout, find_layout, own_equations
from rmeptk.io.arrays.terms import exact_matrices, read_terms, term_variables
from rmeptk.io.arrays.variables import PARAMETERS_NAME, VERSION_NAME, Variables, is_numeric
from rmeptk.io.json_format import VERSION
from rmeptk.problem import RMEP, Problem, System
from rmeptk.problem.monomials import monomials_up_to
from rmeptk.problem.orthogonal import read_basis

_QUADRATIC_MONOMIALS = ("", "λ ", "μ ", "λ² ", "λμ ", "μ² ")


def to_variables(problem: Problem) -> dict[str, Any]:
    """The variables that hold a problem; a system has a struct for each equation."""
    equations = [term_variables(each.exact_coefficients) for each in problem.equations]
    common: dict[str, Any] = {VERSION_NAME: VERSION}
    if names := own_names(problem.parameters):
        common[PARAMETERS_NAME] = " ".join(names)
    if isinstance(problem, System):
        structs = {f"equation{number}": each for number, each in enumerate(equations, 1)}
        return structs | common
    return equations[0] | common


def from_variables(variables: Variables, notes: list[str]) -> tuple[Problem, list[str], str | None]:
    """The problem in a file's variables, as if in monomials.

    Also its equations, where their signs are a convention, and the basis, if the file names one.
    """
    names = variables.parameters
    if layouts := own_equations(variables):
        equations = [read_terms(variables, layout, notes) for layout in layouts]
        return System(equations, parameters=names), [], None
    layout = find_layout(variables)
    basis = _read_basis(variables, layout)
    if layout.kind == "system":
        return *_multipareig_system(_coefficients(variables, layout)), basis
    return RMEP(read_terms(variables, layout, notes), parameters=names), [], basis


def _read_basis(variables: Variables, layout: Layout) -> str | None:
    """The text named basis, beside the matrices or their exponents."""
    prefixes = [layout.prefix, *(name[: name.rfind(".") + 1] for name in layout.tables), ""]
    for name in (prefix + "basis" for prefix in prefixes):
        if name in variables.arrays and not is_numeric(variables.arrays[name]):
            return read_basis(variables.take_text(name))
    return None


def _coefficients(variables: Variables, layout: Layout) -> list[dict[str, Any]]:
    """For each equation, its matrices by name."""
    named = {layout.prefix + name: variables.take(layout.prefix + name) for name in layout.names}
    equations: dict[Any, dict[str, Array]] = {}
    for name, value in named.items():
        if value.dtype.hasobject:
            for (i, j), matrix in np.ndenumerate(value):
                equations.setdefault(i, {})[f"{name}{{{i + 1},{j + 1}}}"] = matrix
        else:
            equations.setdefault(name.removeprefix(layout.prefix)[1:], {})[name] = value
    return list(equations.values())


def _multipareig_system(equations: list[dict[str, Any]]) -> tuple[System, list[str]]:
    """A₁x = λB₁x + μC₁x, …; but a quadratic system has all its terms on one side."""
    k = len(equations)
    is_linear = len(equations[0]) == k + 1
    parameters = "λμη" if k <= 3 else [f"λ{number}" for number in range(1, k + 1)]
    terms, texts = [], []
    for number, named in enumerate(equations, 1):
        with located(f"equation {number}"):
            first, *others = exact_matrices(named)
            rows, n = first.rounded.shape
            if rows != n:
                raise InputError(f"its matrices are {rows} × {n}, but MultiParEig's are square")
        names, x = list(map(printable, named)), f"x{number}"
        if is_linear:
            others = [-matrix for matrix in others]
            pairs = zip(parameters, names[1:], strict=False)
            texts.append(f"{names[0]} {x} = " + " + ".join(f"{a} {b} {x}" for a, b in pairs))
        else:
            texts.append(f"({' + '.join(map(str.__add__, _QUADRATIC_MONOMIALS, names))}) {x} = 0")
        exponents = monomials_up_to(k, 1 if is_linear else 2)
        terms.append(dict(zip(exponents, [first, *others], strict=True)))
    return System(terms), texts
