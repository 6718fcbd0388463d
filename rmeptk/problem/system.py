"""The problem of several matrix polynomials that must all lose rank."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import plural
from rmeptk.base.names import listed, own_names
from rmeptk.errors import InputError
from rmeptk.problem.entries import ExactMatrix, require_entries
from rmeptk.problem.monomials import Exponent, monomials_up_to
from rmeptk.problem.polynomial_matrix import PolynomialMatrix, spare_variables

_EQUATION = "a list of matrices [V0, V1, ..., Vk] or a mapping from exponents to matrices"


class System(PolynomialMatrix):
    """The problem of finding the λ ∈ Cᵏ at which each of W₁(λ), …, Wₘ(λ) loses rank.

    A square matrix puts one condition on λ, and each further row one more. The conditions must
    add up to k: so k square matrices make the standard multiparameter eigenvalue problem. As one
    matrix, a system is diag(W₁, …, Wₘ), and an eigenvector is x₁, …, xₘ one after another.

    Parameters
    ----------
    equations : sequence
        Each is a list ``[V0, V1, ..., Vk]`` for W(λ) = V₀ + λ₁V₁ + … + λₖVₖ, a mapping from
        exponents to matrices as for `RMEP`, or an `RMEP`.
    parameters : str or sequence of str, optional
        Their names. By default they are those of the equations.

    Attributes
    ----------
    parameters : tuple of str
    equations : tuple
        The Wᵢ, each with the attributes of an `RMEP`.
    shapes : tuple of (int, int)
    k, degree : int
    is_real : bool

    Raises
    ------
    InputError
        If an equation is not valid, or the conditions do not add up to k.

    See Also
    --------
    RMEP : One rectangular matrix.

    Examples
    --------
    >>> line = [[[-3]], [[1]], [[1]]]                                       # λ + μ = 3
    >>> pencil = [[[-1, 0], [0, -2]], [[1, 0], [0, 1]], [[0, 0], [0, 0]]]   # λ = 1 or 2
    >>> System([line, pencil])
    System(1 × 1 and 2 × 2, 2 parameters, degree 1, real)
    """

    _is_system = True

    def __init__(
        self, equations: Sequence[Any], *, parameters: str | Sequence[str] | None = None
    ) -> None:
        self._equations = _read_equations(equations)
        ends = np.cumsum([equation.n for equation in self._equations])
        columns = np.split(np.arange(ends[-1]), ends[:-1])
        terms = assembled_terms(list(zip(self.equations, columns, strict=True)), ends[-1])
        given = (equations,) if isinstance(equations, System) else self._equations
        super().__init__(
            terms, parameters=_shared_names(given) if parameters is None else parameters
        )

    @classmethod
    def parse(cls, text: str, parameters: str | Sequence[str] | None = None) -> "System":
        """The system of typed matrices, one after another; see docs/reference/typing.md.

        Parameters
        ----------
        text : str
        parameters : str or sequence of str, optional
            The unknowns in their order. By default it is alphabetical.

        Returns
        -------
        System

        Raises
        ------
        InputError
            If the text is no system. The message shows the place.

        See Also
        --------
        RMEP.parse, rmeptk.load

        Examples
        --------
        >>> System.parse("[x + y - 3], [x - 1, y; 0, x - 2]")
        System(1 × 1 and 2 × 2, 2 parameters, degree 1, real)
        """
        from rmeptk.problem.parser.problems import parse_problem

        names, equations = parse_problem(text, parameters)
        return cls(equations, parameters=names)

    @property
    def equations(self) -> tuple[PolynomialMatrix, ...]:
        """The matrices that must all lose rank."""
        return self._equations


def assembled_terms(
    copies: Sequence[tuple[PolynomialMatrix, Array]], n: int
) -> dict[Exponent, ExactMatrix]:
    """The terms of the matrix with these equations one below another, each in given columns."""
    ends = np.cumsum([equation.rows for equation, _ in copies])
    exponents = {exponent for equation, _ in copies for exponent in equation.terms}
    shape = int(ends[-1]), int(n)
    require_entries(len(exponents) * shape[0] * shape[1], "the system, as one matrix,")
    return {
        exponent: ExactMatrix.assembled(
            shape,
            (
                (equation.terms[exponent], np.arange(end - equation.rows, end), columns)
                for (equation, columns), end in zip(copies, ends, strict=True)
                if exponent in equation.terms
            ),
        )
        for exponent in exponents
    }


def linear_stack(equation: PolynomialMatrix) -> Array:
    """The (k + 1, rows, n) matrices V₀, …, Vₖ of a linear equation, in doubles, zeros included."""
    assert equation.degree <= 1
    zero = np.zeros(equation.shape)
    return np.array([equation.coefficients.get(e, zero) for e in monomials_up_to(equation.k, 1)])


def _shared_names(equations: Sequence[PolynomialMatrix]) -> tuple[str, ...] | None:
    first, *others = sorted({own_names(each.parameters) for each in equations} - {()}) or [()]
    if others:
        raise InputError(
            f"one equation has the parameters {listed(first)}, and another {listed(others[0])}; "
            "give them the same names in the same order"
        )
    return first or None


def _read_equations(equations: Any) -> tuple[PolynomialMatrix, ...]:
    if isinstance(equations, System):
        return equations.equations
    if not _is_list(equations) or not len(equations):
        raise InputError(f"a system must be a list of equations, each {_EQUATION}")
    read = []
    for number, equation in enumerate(equations, 1):
        try:
            read.append(_read_equation(equation))
        except InputError as error:
            raise type(error)(f"equation {number}: {error}") from None
        if (k := read[-1].k) != read[0].k:
            raise InputError(
                f"equation {number} has {plural(k, 'parameter')}, but equation 1 has {read[0].k}"
            )
    if (total := sum(each.rows - each.n + 1 for each in read)) != k - spare_variables():
        unknowns = plural(k - spare_variables(), "parameter")
        raise InputError(
            f"the equations put {plural(total, 'condition')} on {unknowns}, and "
            "the numbers must be equal: a square matrix puts one, and each further row one more"
        )
    return tuple(read)


def _read_equation(equation: Any) -> PolynomialMatrix:
    if isinstance(equation, PolynomialMatrix) and not isinstance(equation, System):
        return equation
    if _is_list(equation) and len(equation) > 1:
        equation = dict(zip(monomials_up_to(len(equation) - 1, 1), equation, strict=True))
    if not isinstance(equation, Mapping) or not equation:
        raise InputError(f"an equation must be {_EQUATION}")
    return PolynomialMatrix(equation)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)
