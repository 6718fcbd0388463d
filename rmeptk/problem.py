"""The problems: one rectangular matrix polynomial, or a system of several."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rmeptk.base.algebra.budget import limited
from rmeptk.base.arguments import warn_of
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.entries import ExactMatrix, require_entries
from rmeptk.base.entries.reading import read_terms
from rmeptk.base.files import located
from rmeptk.base.limits import plural
from rmeptk.base.monomials import Exponent, monomials_up_to
from rmeptk.base.names import default_names, listed, own_names, read_names
from rmeptk.base.orthogonal import in_monomials, read_basis
from rmeptk.errors import InputError, NormalRankError

_EQUATION = "a list of matrices [V0, V1, ..., Vk] or a mapping from exponents to matrices"


class PolynomialMatrix:
    """M(λ) = Σ λ^ω A_ω of any shape, with exact entries: what `RMEP` and `System` share."""

    def __init__(
        self,
        coefficients: Mapping[Any, Any],
        *,
        parameters: str | Sequence[str] | None = None,
        basis: str = "monomial",
    ) -> None:
        with limited():
            given = read_terms(coefficients)
        self._terms = in_monomials(given, read_basis(basis))
        rows, n = next(iter(self._terms.values())).rounded.shape
        if rows < n:
            self._terms = {key: term.transposed() for key, term in self._terms.items()}
        exponent, matrix = next(iter(self._terms.items()))
        self.k: int = len(exponent)
        self.parameters = default_names(self.k) if parameters is None else read_names(parameters)
        if len(self.parameters) != self.k:
            raise InputError(
                f"the problem has {plural(self.k, 'parameter')}, but {len(self.parameters)} "
                f"named: {listed(self.parameters)}"
            )
        self._symbol_names = self.parameters
        self.rows: int = matrix.rounded.shape[0]
        self.n: int = matrix.rounded.shape[1]
        wide = f"the matrices are {rows} × {n}, so their transposes are taken"
        with located(wide) if rows < n else nullcontext():
            self._require_rows()
        self._nonzero = {key: term for key, term in self._terms.items() if term.rounded.any()}
        if not self._nonzero:
            raise NormalRankError("every matrix is zero, so the normal rank is 0")
        self.degree: int = max(map(sum, self._nonzero))
        self.is_real: bool = not any(np.iscomplexobj(t.rounded) for t in self._nonzero.values())
        if rows < n:
            warn_of([f"{wide}: the rank is to fall below {rows}, and eigenvectors are left ones"])

    def _require_rows(self) -> None:
        """An equation of a system may be square."""

    def to_sympy(self, symbols: Sequence[Any] | None = None) -> tuple[Any, tuple[Any, ...]]:
        """M(λ) as an exact SymPy matrix, and its symbols: the arguments of `from_sympy`.

        Parameters
        ----------
        symbols : sequence of sympy.Symbol, optional
            One for each parameter. By default they have the names of the parameters.

        Returns
        -------
        matrix : sympy.Matrix
        symbols : tuple of sympy.Symbol

        Raises
        ------
        InputError
            If the symbols are not k different ones.

        Examples
        --------
        >>> RMEP.parse("x^2 = 2").to_sympy()
        (Matrix([[x**2 - 2]]), (x,))
        """
        from rmeptk.base.conversion import terms_to_sympy

        return terms_to_sympy(self._nonzero, symbols, self._symbol_names)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of M(λ)."""
        return self.rows, self.n

    @property
    def equations(self) -> tuple["PolynomialMatrix", ...]:
        """The matrices that must all lose rank."""
        return (self,)

    @property
    def shapes(self) -> tuple[tuple[int, int], ...]:
        """The shape of each equation."""
        return tuple(equation.shape for equation in self.equations)

    @property
    def is_overdetermined(self) -> bool:
        """Whether there are more conditions than parameters: for an RMEP, over n + k − 1 rows."""
        return sum(rows - n + 1 for rows, n in self.shapes) > self.k

    @property
    def coefficients(self) -> Mapping[Exponent, Array]:
        """The matrices as given, rounded to read-only arrays of doubles, by exponent."""
        return MappingProxyType({key: term.rounded for key, term in self._terms.items()})

    @property
    def exact_coefficients(self) -> Mapping[Exponent, ExactMatrix]:
        """The matrices as given, exactly, by exponent."""
        return MappingProxyType(self._terms)

    @property
    def terms(self) -> Mapping[Exponent, ExactMatrix]:
        """The nonzero matrices, exactly, in the order of `exponents`."""
        return MappingProxyType(self._nonzero)

    @cached_property
    def exponents(self) -> Array:
        """The (T, k) exponents of the nonzero matrices, lowest degree first."""
        return frozen(np.array(list(self._nonzero), dtype=np.int64))

    @cached_property
    def stack(self) -> Array:
        """The (T, rows, n) nonzero matrices in doubles, in the order of `exponents`."""
        return frozen(np.array([term.rounded for term in self._nonzero.values()]))

    def __call__(self, point: ArrayLike) -> Array:
        """M(λ) in floating point, for one point of shape (k,) or many of shape (..., k)."""
        try:
            values = np.atleast_1d(np.asarray(point, dtype=complex))
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"a point must be {self.k} numbers, not {point!r:.60}") from None
        if values.shape[-1] != self.k:
            raise InputError(f"a point must have {self.k} components, not {values.shape[-1]}")
        if not values.imag.any():
            values = values.real
        powers = np.prod(values[..., None, :] ** self.exponents, axis=-1)
        return np.tensordot(powers, self.stack, axes=1)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, PolynomialMatrix)
            and isinstance(self, System) == isinstance(other, System)
            and (self.shapes, self._nonzero) == (other.shapes, other._nonzero)
        )

    def __hash__(self) -> int:
        return hash((self.shape, tuple(self._nonzero)))

    def __repr__(self) -> str:
        shapes = " and ".join(f"{rows} × {n}" for rows, n in self.shapes)
        parameters = plural(self.k, "parameter")
        field = "real" if self.is_real else "complex"
        return f"{type(self).__name__}({shapes}, {parameters}, degree {self.degree}, {field})"


class RMEP(PolynomialMatrix):
    """The problem of finding the λ ∈ Cᵏ at which M(λ) = Σ λ^ω A_ω has rank below n.

    M has n columns and n + k − 1 rows, or more. It is immutable, and its entries are kept
    exactly: an integer, a fraction or decimal text is that number, a float is that binary
    number, and ``"sqrt(2)"`` or SymPy's ``sqrt(2)`` is √2.

    Parameters
    ----------
    coefficients : mapping
        From exponents ω, tuples of k non-negative integers, to matrices A_ω: arrays, nested
        lists, SciPy sparse matrices or SymPy matrices.
    parameters : str or sequence of str, optional
        Their names, for tables, plots and files. They play no part in ``==``.
    basis : str
        With ``"chebyshev"`` or ``"legendre"``, ω stands for the product of those polynomials of
        the degrees ω₁, …, ωₖ. The problem is converted to monomials exactly.

    Attributes
    ----------
    parameters : tuple of str
        By default lambda1, lambda2, and so on.
    k, n, rows : int
        The numbers of parameters, columns and rows.
    degree : int
        The highest total degree of a monomial with a nonzero matrix.
    is_real : bool
        Whether every entry is real.

    Warns
    -----
    RMEPWarning
        If the matrices are wide: they are transposed.

    Raises
    ------
    InputError
        If the shapes differ, there are too few rows, an entry is not a finite number,
        or an exponent is not valid.

    Examples
    --------
    >>> problem = RMEP({(0, 0): [[-1], ["1/3"]], (2, 0): [[1], [0]], (0, 1): [[0], [1]]})
    >>> problem
    RMEP(2 × 1, 2 parameters, degree 2, real)
    >>> problem([2, 0])[0]
    array([3.])
    """

    def _require_rows(self) -> None:
        if self.rows < self.n + self.k - 1:
            advice = (
                f". A square matrix puts one condition on the parameters: give {self.k} of them "
                "together, as rmeptk.System([first, second, ...])"
            )
            names = f" ({listed(self.parameters)})" if own_names(self.parameters) else ""
            if self.n == 1 and names:
                raise InputError(
                    f"too few rows: {self.k} unknowns{names} need at least {self.k} equations, "
                    f"not {self.rows}"
                )
            raise InputError(
                f"too few rows: with {self.n} columns and {self.k} parameters{names} the "
                "matrices need "
                f"at least n + k − 1 = {self.n + self.k - 1} rows, but have {self.rows}"
                + (advice if self.rows == self.n else "")
            )

    @classmethod
    def linear(cls, A: Any, *B: Any) -> "RMEP":
        """The problem M(λ) = A + λ₁B₁ + … + λₖBₖ.

        Parameters
        ----------
        A : matrix
        *B : matrices
            One for each parameter, all of the shape of A.

        Returns
        -------
        RMEP

        Raises
        ------
        InputError
            If there is no B, or as for `RMEP`.

        Examples
        --------
        >>> RMEP.linear([[-2], [-3]], [[1], [0]], [[0], [1]]) == RMEP.parse("x = 2; y = 3")
        True
        """
        if not B:
            raise InputError("a linear problem needs A and one matrix for each parameter")
        return cls(dict(zip(monomials_up_to(len(B), 1), (A, *B), strict=True)))

    @classmethod
    def parse(cls, text: str, parameters: str | Sequence[str] | None = None) -> "RMEP":
        """The problem of a typed matrix, or equations one to a line (docs/reference/typing.md).

        Parameters
        ----------
        text : str
            Such as ``[1 + x, 2*y; 2, x*y; 3, x - y]``. ``I``, ``E`` and ``pi`` are constants.
        parameters : str or sequence of str, optional
            The unknowns in their order, such as ``"y, x"``. By default it is alphabetical.

        Returns
        -------
        RMEP
            Equations are the rows of a matrix with one column.

        Raises
        ------
        InputError
            If the text is no problem. The message shows the place.
        TooLargeError
            If its nesting or its expansion is past a limit.

        See Also
        --------
        from_sympy, System.parse, rmeptk.load

        Examples
        --------
        >>> problem = RMEP.parse("[1 + x, 2*y; 2, x*y; 3, x - y]")
        >>> problem, problem.parameters
        (RMEP(3 × 2, 2 parameters, degree 2, real), ('x', 'y'))
        >>> RMEP.parse("(x + 2)*(y - 3) = 1; y^2 = x", "y, x").parameters
        ('y', 'x')
        """
        from rmeptk.base.parser.problems import parse_problem

        names, (terms, *more) = parse_problem(text, parameters)
        if more:
            raise InputError(f"the text has {len(more) + 1} matrices: read it with System.parse")
        return cls(terms, parameters=names)

    @classmethod
    def from_sympy(cls, matrix: Any, symbols: Sequence[Any] | None = None) -> "RMEP":
        """The problem of a SymPy matrix of polynomials, or of a list of equations.

        Parameters
        ----------
        matrix : sympy.Matrix or list
            A list holds rows, or else `Eq` and expressions that must vanish.
        symbols : sequence of sympy.Symbol, optional
            The parameters. By default they are all the symbols, in alphabetical order.

        Returns
        -------
        RMEP

        Raises
        ------
        InputError
            If an entry is no polynomial in the parameters.
        TooLargeError
            If its expansion is past the limit.

        See Also
        --------
        parse, to_sympy

        Examples
        --------
        >>> import sympy
        >>> x, y = sympy.symbols("x y")
        >>> RMEP.from_sympy([sympy.Eq(y**2, x), x * y - 1]).parameters
        ('x', 'y')
        """
        from rmeptk.base.parser.trees import read_sympy

        names, (terms,) = read_sympy(matrix, symbols)
        problem = cls(terms, parameters=names)
        if symbols is not None:  # callers rely on lambda1, lambda2, ... from `to_sympy` then
            problem._symbol_names = default_names(problem.k)
        return problem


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
        from rmeptk.base.parser.problems import parse_problem

        names, equations = parse_problem(text, parameters)
        return cls(equations, parameters=names)

    @property
    def equations(self) -> tuple[PolynomialMatrix, ...]:
        """The matrices that must all lose rank."""
        return self._equations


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
    if (total := sum(each.rows - each.n + 1 for each in read)) != k:
        raise InputError(
            f"the equations put {plural(total, 'condition')} on {plural(k, 'parameter')}, and "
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
