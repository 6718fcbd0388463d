"""The rectangular multiparameter eigenvalue problem."""

import operator
from collections.abc import Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmeptk.base.arrays import Array, frozen
from rmeptk.base.entries import ExactMatrix, declared_entries, exact_matrix, require_entries
from rmeptk.base.limits import MAX_DEGREE, MAX_PARAMETERS
from rmeptk.base.monomials import Exponent, monomial_order, monomials_up_to
from rmeptk.errors import InputError, NormalRankError, TooLargeError


class RMEP:
    """The problem of finding the λ ∈ Cᵏ at which M(λ) = Σ λ^ω A_ω has rank below n.

    M has n columns and n + k − 1 rows, or more. It is immutable, and its entries are kept
    exactly: an integer, a fraction or decimal text is that number, and a float is that
    binary number.

    Parameters
    ----------
    coefficients : mapping
        From exponents ω, tuples of k non-negative integers, to matrices A_ω: arrays, nested
        lists, SciPy sparse matrices or SymPy matrices.

    Attributes
    ----------
    k, n, rows : int
        The numbers of parameters, columns and rows.
    degree : int
        The highest total degree of a monomial with a nonzero matrix.
    is_real : bool
        Whether every entry is real.

    Raises
    ------
    InputError
        If the shapes differ, there are too few rows, an entry is not a finite rational
        number, or an exponent is not valid.

    Examples
    --------
    >>> problem = RMEP({(0, 0): [[-1], ["1/3"]], (2, 0): [[1], [0]], (0, 1): [[0], [1]]})
    >>> problem
    RMEP(2 × 1, 2 parameters, degree 2, real)
    >>> problem([2, 0])[0]
    array([3.])
    """

    def __init__(self, coefficients: Mapping[Any, Any]) -> None:
        self._terms = _read_terms(coefficients)
        exponent, matrix = next(iter(self._terms.items()))
        self.k: int = len(exponent)
        self.rows: int = matrix.rounded.shape[0]
        self.n: int = matrix.rounded.shape[1]
        if self.rows < self.n + self.k - 1:
            raise InputError(
                f"too few rows: with {self.n} columns and {self.k} parameters the matrices need "
                f"at least n + k − 1 = {self.n + self.k - 1} rows, but have {self.rows}"
            )
        self._nonzero = {key: term for key, term in self._terms.items() if term.rounded.any()}
        if not self._nonzero:
            raise NormalRankError("every matrix is zero, so the normal rank is 0")
        self.degree: int = max(map(sum, self._nonzero))
        self.is_real: bool = not any(np.iscomplexobj(t.rounded) for t in self._nonzero.values())

    @classmethod
    def linear(cls, A: Any, *B: Any) -> "RMEP":
        """The problem M(λ) = A + λ₁B₁ + … + λₖBₖ."""
        if not B:
            raise InputError("a linear problem needs A and one matrix for each parameter")
        return cls(dict(zip(monomials_up_to(len(B), 1), (A, *B), strict=True)))

    @classmethod
    def from_sympy(cls, matrix: Any, symbols: Sequence[Any]) -> "RMEP":
        """The problem of a SymPy matrix whose entries are polynomials in `symbols`."""
        from rmeptk.base.conversion import terms_from_sympy

        return cls(terms_from_sympy(matrix, symbols))

    def to_sympy(self, symbols: Sequence[Any] | None = None) -> tuple[Any, tuple[Any, ...]]:
        """M(λ) as an exact SymPy matrix, and its symbols: the arguments of `from_sympy`."""
        from rmeptk.base.conversion import terms_to_sympy

        return terms_to_sympy(self._nonzero, symbols)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of M(λ)."""
        return self.rows, self.n

    @property
    def is_overdetermined(self) -> bool:
        """Whether there are more than n + k − 1 rows."""
        return self.rows > self.n + self.k - 1

    @property
    def coefficients(self) -> Mapping[Exponent, Array]:
        """The matrices as given, rounded to read-only arrays of doubles, by exponent."""
        return MappingProxyType({key: term.rounded for key, term in self._terms.items()})

    @property
    def exact_coefficients(self) -> Mapping[Exponent, ExactMatrix]:
        """The matrices as given, exactly, by exponent."""
        return MappingProxyType(self._terms)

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
        return isinstance(other, RMEP) and self._nonzero == other._nonzero

    def __hash__(self) -> int:
        return hash((self.shape, tuple(self._nonzero)))

    def __repr__(self) -> str:
        parameters = f"{self.k} parameter{'s' * (self.k != 1)}"
        field = "real" if self.is_real else "complex"
        return f"RMEP({self.rows} × {self.n}, {parameters}, degree {self.degree}, {field})"


def require_problem(problem: object) -> None:
    """Raise `InputError` unless `problem` is an `RMEP`."""
    if not isinstance(problem, RMEP):
        raise InputError(
            f"expected an RMEP, not {type(problem).__name__}; build one with RMEP(...) or load(...)"
        )


def _read_terms(coefficients: Mapping[Any, Any]) -> dict[Exponent, ExactMatrix]:
    if not isinstance(coefficients, Mapping) or not coefficients:
        raise InputError(
            "a problem needs a mapping from exponents to matrices, like {(0, 0): A, (1, 0): B}"
        )
    require_entries(sum(map(declared_entries, coefficients.values())), "the problem")
    terms: dict[Exponent, ExactMatrix] = {}
    for key, data in coefficients.items():
        exponent = _read_exponent(key)
        if exponent in terms:
            raise InputError(f"the exponent {exponent} is given twice")
        terms[exponent] = exact_matrix(data, f"the matrix of exponent {exponent}")
        first = next(iter(terms))
        if len(exponent) != len(first):
            raise InputError(f"the exponents {first} and {exponent} differ in length")
        shapes = [" × ".join(map(str, terms[each].rounded.shape)) for each in (first, exponent)]
        if shapes[0] != shapes[1]:
            raise InputError(
                f"the shapes differ: the matrix of exponent {first} is {shapes[0]}, "
                f"and that of {exponent} is {shapes[1]}"
            )
    return {key: terms[key] for key in sorted(terms, key=monomial_order)}


def _read_exponent(key: Any) -> Exponent:
    try:
        exponent = tuple(map(operator.index, key if isinstance(key, tuple) else (key,)))
    except TypeError:
        exponent = ()
    if not exponent or min(exponent) < 0:
        raise InputError(f"the exponent {key!r:.60} must be a tuple of non-negative integers")
    if len(exponent) > MAX_PARAMETERS:
        raise TooLargeError(f"{len(exponent):,} parameters; the limit is {MAX_PARAMETERS:,}")
    if sum(exponent) > MAX_DEGREE:
        raise TooLargeError(f"the exponent {key!r:.60} is past the degree limit of {MAX_DEGREE:,}")
    return exponent
