"""Problems and systems to and from named arrays, which is how .mat and .npz files hold them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import located
from rmeptk.base.names import default_names, own_names, printable
from rmeptk.errors import InputError
from rmeptk.io.arrays.equations import parameter_letters, sum_text
from rmeptk.io.arrays.layouts import Layout, find_layout, own_equations
from rmeptk.io.arrays.terms import exact_matrices, read_terms, term_variables
from rmeptk.io.arrays.variables import PARAMETERS_NAME, VERSION_NAME, Variables, is_numeric
from rmeptk.io.json_format import VERSION
from rmeptk.problem import RMEP, Problem, System
from rmeptk.problem.monomials import monomials_up_to
from rmeptk.problem.orthogonal import read_basis

_QUADRATIC_MONOMIALS = ("", "λ ", "μ ", "λ² ", "λμ ", "μ² ")


class Reading(NamedTuple):
    """A problem as its source gives it, as if in monomials, and how that was understood."""

    problem: Problem
    #: That of the matrices, if the source names one.
    basis: str | None = None
    #: Each equation in the names of its matrices, where the source does not spell it out.
    equations: Sequence[str] = ()
    #: Whether other programs give the same matrices other signs.
    has_unsaid_signs: bool = False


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


def from_variables(
    variables: Variables, notes: list[str], k: int | None, basis: str | None
) -> Reading:
    """The problem in a file's variables. `k` and `basis` are what the caller says of them."""
    if layouts := own_equations(variables):
        equations = [read_terms(variables, layout, notes).matrices for layout in layouts]
        return Reading(System(equations, parameters=variables.parameters))
    layout = find_layout(variables)
    own_basis = _read_basis(variables, layout)
    if layout.kind == "system":
        system, texts = _multipareig_system(_coefficients(variables, layout))
        return Reading(system, own_basis, texts, has_unsaid_signs=True)
    terms = read_terms(variables, layout, notes, k)
    problem = RMEP(terms.matrices, parameters=variables.parameters)
    text = sum_text(terms.names, parameter_letters(problem.parameters), own_basis or basis)
    is_pencil = set(terms.names) == {(0,), (1,)} and problem.rows == problem.n
    if is_pencil and not layout.tables:
        first, second = (printable(terms.names[power,]) for power in (0, 1))
        if layout.kind == "vibration":
            text += f", as in eig({first}, {second[1:]}): λ is the square of an angular frequency"
        elif not second.startswith("−"):
            text += f"; the eigenvalues of eig({first}, {second}) have the other sign"
    return Reading(problem, own_basis, [text], has_unsaid_signs=is_pencil and not layout.tables)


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
    parameters = parameter_letters(default_names(k))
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
