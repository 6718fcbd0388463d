"""A matrix of polynomials with exact coefficients."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmeptk.base.arguments import warn_of
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.files import located
from rmeptk.base.limits import plural
from rmeptk.base.names import default_names, listed, read_names
from rmeptk.errors import InputError, NormalRankError
from rmeptk.problem.algebra.budget import limited
from rmeptk.problem.entries import ExactMatrix
from rmeptk.problem.entries.reading import read_terms
from rmeptk.problem.monomials import Exponent
from rmeptk.problem.orthogonal import in_monomials, read_basis

_spare: ContextVar[int] = ContextVar("spare", default=0)


@contextmanager
def spare_variable() -> Iterator[None]:
    """Let a problem that is made here have one parameter more than its conditions fix.

    It is then a family of problems, and only of use to `rmeptk.problem.families`.
    """
    token = _spare.set(1)
    try:
        yield
    finally:
        _spare.reset(token)


def spare_variables() -> int:
    """1 within `spare_variable`, and else 0."""
    return _spare.get()


class PolynomialMatrix:
    """M(λ) = Σ λ^ω A_ω of any shape, with exact entries: what `RMEP` and `System` share."""

    # A system of one equation differs from the `RMEP` with the same matrix.
    _is_system = False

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
        >>> from rmeptk import RMEP
        >>> RMEP.parse("x^2 = 2").to_sympy()
        (Matrix([[x**2 - 2]]), (x,))
        """
        from rmeptk.problem.conversion import terms_to_sympy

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
            and self._is_system == other._is_system
            and (self.shapes, self._nonzero) == (other.shapes, other._nonzero)
        )

    def __hash__(self) -> int:
        return hash((self.shape, tuple(self._nonzero)))

    def __repr__(self) -> str:
        shapes = " and ".join(f"{rows} × {n}" for rows, n in self.shapes)
        parameters = plural(self.k, "parameter")
        field = "real" if self.is_real else "complex"
        return f"{type(self).__name__}({shapes}, {parameters}, degree {self.degree}, {field})"
