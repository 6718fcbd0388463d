"""Matrix polynomials whose entries may hold symbols, and the generic one."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import comb
from types import MappingProxyType
from typing import Any

import sympy

from rmeptk.errors import InputError
from rmeptk.problem import RMEP
from rmeptk.problem.conversion import terms_from_sympy
from rmeptk.problem.monomials import Exponent, monomial_order, monomials_up_to
from rmeptk.symbolic.matrices import Matrix, Typeset, assemble, read_matrix
from rmeptk.symbolic.sizes import require_size, require_whole


class MatrixPolynomial(Typeset):
    """M(λ) = Σ λ^ω A_ω, of any shape, with numbers or symbols in the matrices A_ω.

    Parameters
    ----------
    coefficients : RMEP, mapping or list
        A problem, a mapping from exponents ω to matrices A_ω, or the list [A, B₁, …, Bₖ] of
        A + λ₁B₁ + … + λₖBₖ. A float is the binary number that it is.
    parameters : list of SymPy symbols, optional
        The names of λ; ``lambda1``, ``lambda2``, … by default.

    Attributes
    ----------
    coefficients : mapping
        The SymPy matrices by exponent, lowest degree first.
    parameters : tuple of SymPy symbols
    k, n, rows, degree : int
        As for `RMEP`.

    Raises
    ------
    InputError
        If the shapes differ, an exponent or entry is not valid, or an entry holds a parameter.

    Examples
    --------
    >>> import sympy
    >>> MatrixPolynomial([[[sympy.Symbol("t")], [0]], [[1], [0]], [[0], ["1/3"]]]).matrix.T
    Matrix([[lambda1 + t, lambda2/3]])
    """

    def __init__(self, coefficients: Any, parameters: Sequence[Any] | None = None) -> None:
        if isinstance(coefficients, MatrixPolynomial) and parameters is None:
            parameters = coefficients.parameters
        terms = _read_terms(coefficients)
        exponent, matrix = next(iter(terms.items()))
        self.coefficients: Mapping[Exponent, Matrix] = MappingProxyType(terms)
        self.k: int = len(exponent)
        self.rows: int = matrix.rows
        self.n: int = matrix.cols
        self.degree: int = max((sum(key) for key, term in terms.items() if term.todok()), default=0)
        self.parameters: tuple[Any, ...] = _read_parameters(parameters, self.k)
        for term in terms.values():
            if clash := term.free_symbols & set(self.parameters):
                raise InputError(
                    f"a coefficient matrix holds the parameter {min(clash, key=str)}; "
                    "use MatrixPolynomial.from_sympy, or name other parameters"
                )

    @classmethod
    def from_sympy(cls, matrix: Any, parameters: Sequence[Any]) -> "MatrixPolynomial":
        """From a SymPy matrix of polynomials in `parameters`; other symbols stay as entries.

        Parameters
        ----------
        matrix : sympy.Matrix
        parameters : list of SymPy symbols

        Returns
        -------
        MatrixPolynomial

        Raises
        ------
        InputError
            If an entry is no polynomial in the parameters.

        Examples
        --------
        >>> import sympy
        >>> x, t = sympy.symbols("x t")
        >>> MatrixPolynomial.from_sympy(sympy.Matrix([t * x**2 - 1]), [x]).coefficients[2,]
        Matrix([[t]])
        """
        return cls(terms_from_sympy(matrix, parameters), parameters)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of M(λ)."""
        return self.rows, self.n

    @cached_property
    def matrix(self) -> Matrix:
        """M(λ) as one SymPy matrix."""
        terms = (monomial(self.parameters, key) * term for key, term in self.coefficients.items())
        return sum(terms, start=assemble(self.shape, {}))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MatrixPolynomial) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        names = ", ".join(map(str, self.parameters))
        return f"MatrixPolynomial({self.rows} × {self.n}, degree {self.degree} in {names})"

    def _key(self) -> tuple[Any, ...]:
        return self.shape, self.parameters, tuple(nonzero_terms(self).items())

    def _latex(self, printer: Any) -> str:
        return " + ".join(
            (printer._print(monomial(self.parameters, key)) + " " if any(key) else "")
            + printer._print(term)
            for key, term in (nonzero_terms(self) or self.coefficients).items()
        )


def generic_problem(
    n: int,
    k: int,
    d: int = 1,
    *,
    rows: int | None = None,
    exponents: Iterable[Exponent] | None = None,
    name: str = "a",
) -> MatrixPolynomial:
    """The problem with a symbol of its own for each entry.

    Entry (2, 1) of A₁₀ is the symbol ``a^10_21``; commas part indices that have two digits.

    Parameters
    ----------
    n, k, d : int
        The numbers of columns and parameters, and the degree.
    rows : int, optional
        n + k − 1 by default; n gives one equation of a square system.
    exponents : list of tuples, optional
        The monomials to use, in place of all those up to degree d.
    name : str
        The letter of the symbols.

    Returns
    -------
    MatrixPolynomial

    Raises
    ------
    InputError
        If a size or an exponent is not valid.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> generic_problem(1, 2).coefficients[1, 0].T
    Matrix([[a^10_11, a^10_21]])
    """
    require_whole(n=n, k=k, d=d)
    height = n + k - 1 if rows is None else rows
    require_whole(rows=height)
    chosen = None if exponents is None else read_exponents(exponents, k)
    count = comb(int(k + d), k) if chosen is None else len(chosen)
    require_size("the generic problem", terms=count * int(height) * int(n))
    return MatrixPolynomial(
        {
            key: [
                [sympy.Symbol(f"{name}^{_joined(key)}_{_joined((i + 1, j + 1))}") for j in range(n)]
                for i in range(height)
            ]
            for key in chosen or monomials_up_to(k, d)
        }
    )


def as_polynomial(problem: Any) -> MatrixPolynomial:
    """`problem` itself, or the matrix polynomial that it describes."""
    return problem if isinstance(problem, MatrixPolynomial) else MatrixPolynomial(problem)


def nonzero_terms(problem: MatrixPolynomial) -> dict[Exponent, Matrix]:
    """The coefficients that are not zero."""
    return {key: term for key, term in problem.coefficients.items() if term.todok()}


def pencil_matrices(pencil: MatrixPolynomial) -> list[Matrix]:
    """[A, B₁, …, Bₖ], with zeros for the matrices that were left out."""
    zero = assemble(pencil.shape, {})
    return [pencil.coefficients.get(key, zero) for key in monomials_up_to(pencil.k, 1)]


def monomial(values: Sequence[Any], exponent: Exponent) -> Any:
    """λ^ω."""
    return sympy.Mul(*(value**power for value, power in zip(values, exponent, strict=True)))


def times(*exponents: Exponent) -> Exponent:
    """The exponent of a product of monomials."""
    return tuple(map(sum, zip(*exponents, strict=True)))


def divisors(exponent: Exponent) -> list[tuple[int, Exponent]]:
    """Each j for which λⱼ divides λ^ω, counted from 0, with the exponent of λ^ω / λⱼ."""
    return [
        (j, (*exponent[:j], power - 1, *exponent[j + 1 :]))
        for j, power in enumerate(exponent)
        if power
    ]


def read_exponents(keys: Any, k: int | None = None) -> list[Exponent]:
    """Distinct tuples of k non-negative integers, in the order given."""
    listed = list(keys) if isinstance(keys, Iterable) else []
    if not listed:
        raise InputError(f"expected exponents like (0, 0) and (1, 0), not {keys!r:.60}")
    exponents = []
    for key in listed:
        exponent = tuple(key) if isinstance(key, tuple | list) else (key,)
        k = k or len(exponent)
        if not k or len(exponent) != k:
            raise InputError(f"the exponent {key!r:.60} must have {k or 'some'} components")
        for power in exponent:
            require_whole(0, **{"each power in an exponent": power})
        exponents.append(tuple(map(int, exponent)))
    if len(set(exponents)) < len(exponents):
        raise InputError("an exponent is given twice")
    return exponents


def _read_terms(source: Any) -> dict[Exponent, Matrix]:
    if isinstance(source, MatrixPolynomial):
        return dict(source.coefficients)
    if isinstance(source, RMEP):
        source = source.exact_coefficients
    elif isinstance(source, list | tuple) and len(source) > 1:
        require_whole(k=len(source) - 1)
        source = dict(zip(monomials_up_to(len(source) - 1, 1), source, strict=True))
    if not isinstance(source, Mapping):
        raise InputError(
            "expected an RMEP, a MatrixPolynomial, a mapping from exponents to matrices, or a "
            f"list [A, B1, ..., Bk], not {type(source).__name__}"
        )
    terms = {
        key: read_matrix(data, f"the matrix of exponent {key}")
        for key, data in zip(read_exponents(source), source.values(), strict=True)
    }
    if len(shapes := {term.shape for term in terms.values()}) > 1:
        raise InputError(f"the shapes of the matrices differ: {sorted(shapes)}")
    return {key: terms[key] for key in sorted(terms, key=monomial_order)}


def _read_parameters(parameters: Any, k: int) -> tuple[Any, ...]:
    if parameters is None:
        return tuple(sympy.symbols(f"lambda1:{k + 1}"))
    listed = tuple(parameters) if isinstance(parameters, list | tuple) else (parameters,)
    if not all(isinstance(each, sympy.Symbol) for each in listed) or not (
        len(set(listed)) == len(listed) == k
    ):
        raise InputError(f"the parameters must be {k} distinct SymPy symbols, not {listed!r:.60}")
    return listed


def _joined(indices: Sequence[int]) -> str:
    return ("," if max(indices) > 9 else "").join(map(str, indices))
