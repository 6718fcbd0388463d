"""The problems, `RMEP` and `System`, with their exact entries, their bases and their typed form."""

from typing import TypeAlias

from rmeptk.errors import InputError
from rmeptk.problem.orthogonal import in_monomials
from rmeptk.problem.polynomial_matrix import PolynomialMatrix
from rmeptk.problem.rmep import RMEP
from rmeptk.problem.system import System, assembled_terms

__all__ = [
    "RMEP",
    "PolynomialMatrix",
    "Problem",
    "System",
    "assembled_terms",
    "read_in_basis",
    "require_problem",
]

Problem: TypeAlias = RMEP | System


def require_problem(problem: object, *, or_system: bool = False) -> None:
    """Raise `InputError` unless `problem` is an `RMEP` or, where that will do, a `System`."""
    if isinstance(problem, System):
        if not or_system:
            raise InputError("this takes one rectangular matrix, as an RMEP, and not a System")
    elif not isinstance(problem, RMEP):
        raise InputError(
            f"expected an RMEP, not {type(problem).__name__}; build one with RMEP(...) or load(...)"
        )


def read_in_basis(problem: Problem, basis: str) -> Problem:
    """The problem that these matrices are if their exponents number the polynomials of a basis."""
    if basis == "monomial":
        return problem
    equations = [in_monomials(each.exact_coefficients, basis) for each in problem.equations]
    if isinstance(problem, System):
        return System(equations, parameters=problem.parameters)
    return RMEP(equations[0], parameters=problem.parameters)
