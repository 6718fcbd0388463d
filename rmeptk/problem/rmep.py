"""The problem of one rectangular matrix polynomial."""

from collections.abc import Sequence
from typing import Any

from rmeptk.base.names import default_names, listed, own_names
from rmeptk.errors import InputError
from rmeptk.problem.monomials import monomials_up_to
from rmeptk.problem.polynomial_matrix import PolynomialMatrix, spare_variables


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
        if self.rows + spare_variables() < self.n + self.k - 1:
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
        from rmeptk.problem.parser.problems import parse_problem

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
        from rmeptk.problem.parser.trees import read_sympy

        names, (terms,) = read_sympy(matrix, symbols)
        problem = cls(terms, parameters=names)
        if symbols is not None:  # callers rely on lambda1, lambda2, ... from `to_sympy` then
            problem._symbol_names = default_names(problem.k)
        return problem
