"""The 0/1 matrices that compress operator determinants (sections 3.1 and 5.3).

Rows and columns that stand for multi-indices are in lexicographic order, and those that stand
for monomials in the order 1, λ, μ, λ², λμ, μ², ...
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, combinations_with_replacement, product
from math import comb
from typing import Any

from rmeptk.problem.monomials import monomials_up_to
from rmeptk.symbolic.kronecker import MultiIndex
from rmeptk.symbolic.matrices import Matrix, Typeset, assemble
from rmeptk.symbolic.polynomial import divisors, times
from rmeptk.symbolic.sizes import require_size, require_whole


def right_compression(n: int, k: int) -> Matrix:
    """T, of shape nᵏ × C(n+k−1, k): x ⊗ … ⊗ x = T·w, where w lists the monomials of x.

    Parameters
    ----------
    n, k : int
        The numbers of columns and parameters.

    Returns
    -------
    sympy.ImmutableMatrix

    Raises
    ------
    InputError
        If an argument is not a positive integer.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> right_compression(2, 2).tolist()
    [[1, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 1]]
    """
    require_whole(n=n, k=k)
    require_size("T", entries=int(n) ** int(k) * comb(n + k - 1, k))
    return _one_in_each_row(symmetric_columns(n, k))


def left_compression(n: int, k: int) -> Matrix:
    """L, of shape C(n+k−1, k) × (n+k−1)ᵏ, which selects the rows i₁ < … < iₖ.

    Parameters
    ----------
    n, k : int
        The numbers of columns and parameters.

    Returns
    -------
    sympy.ImmutableMatrix

    Raises
    ------
    InputError
        If an argument is not a positive integer.
    TooLargeError
        If the work is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> sorted(left_compression(2, 2).todok())
    [(0, 1), (1, 2), (2, 5)]
    """
    require_whole(n=n, k=k)
    rows = int(n + k - 1)
    require_size("L", entries=rows ** int(k) * comb(rows, k))
    return _selection(list(combinations(range(rows), k)), rows)


@dataclass(frozen=True)
class VandermondeCompression(Typeset):
    """The matrices of section 5.3, each built on first use; see `vandermonde_compression`.

    Below, u lists the monomials of degree below d, and z = u ⊗ x is the eigenvector of
    `linearize`. Powers are Kronecker powers.

    Attributes
    ----------
    n, k, d : int
        The numbers of columns and parameters, and the degree.

    Examples
    --------
    >>> vandermonde_compression(2).K.shape
    (6, 6)
    """

    n: int
    k: int
    d: int

    @cached_property
    def K(self) -> Matrix:
        """The permutation with x ⊗ u = K·(u ⊗ x)."""
        n, blocks = self.n, self._blocks
        require_size("K", entries=(n * blocks) ** 2)
        return _one_in_each_row([b * n + p for p in range(n) for b in range(blocks)])

    @cached_property
    def S(self) -> Matrix:
        """The permutation with zᵏ = S·(uᵏ ⊗ xᵏ). For k = 2 it is I ⊗ K ⊗ I."""
        require_size("S", entries=(self.n * self._blocks) ** (2 * self.k))
        return _one_in_each_row(_unshuffled(self._blocks, self.n, self.k))

    @cached_property
    def R(self) -> Matrix:
        """The matrix with uᵏ = R·v, where v lists the monomials up to degree k(d − 1)."""
        require_size("R", entries=self._blocks**self.k * comb(self.k * self.d, self.k))
        return _one_in_each_row(_monomial_columns(self.k, self.d))

    @cached_property
    def T(self) -> Matrix:
        """T̃ = S·(R ⊗ T), with zᵏ = T̃·(v ⊗ w)."""
        width = comb(self.k * self.d, self.k) * comb(self.n + self.k - 1, self.k)
        require_size("T", entries=(self.n * self._blocks) ** self.k * width)
        return _one_in_each_row(vandermonde_columns(self.n, self.k, self.d))

    @cached_property
    def L(self) -> Matrix:
        """L̃, which selects the first of each set of rows of Δ̃ᵢT̃ that agree up to sign."""
        height = self.n * self._blocks + self.k - 1
        require_size("L", entries=height**self.k)
        rows = vandermonde_rows(self.n, self.k, self.d)
        require_size("L", entries=height**self.k * len(rows))
        return _selection(rows, height)

    @property
    def _blocks(self) -> int:
        return comb(self.k + self.d - 1, self.k)

    def _latex(self, printer: Any) -> str:
        return rf"\widetilde T = {printer._print(self.T)},\ \widetilde L = {printer._print(self.L)}"


def vandermonde_compression(n: int, k: int = 2, d: int = 2) -> VandermondeCompression:
    """K, S, R, T̃ and L̃ for a problem of degree d, as the attributes K, S, R, T and L.

    The paper has k = d = 2; d = 1 gives T and L. L̃Δ̃ᵢT̃ is square when d ≤ 2 or k = 1, and may
    have more rows than columns otherwise.

    Parameters
    ----------
    n, k, d : int
        The numbers of columns and parameters, and the degree.

    Returns
    -------
    VandermondeCompression

    Raises
    ------
    InputError
        If an argument is not a positive integer.
    TooLargeError
        From an attribute, if its matrix is past a limit of docs/reference/symbolic.md.

    Examples
    --------
    >>> compression = vandermonde_compression(2)
    >>> compression.T.shape, compression.L.shape
    ((36, 18), (18, 49))
    """
    require_whole(n=n, k=k, d=d)
    return VandermondeCompression(int(n), int(k), int(d))


def symmetric_columns(n: int, k: int) -> list[int]:
    """For each row of T, the column of its 1."""
    column = {index: q for q, index in enumerate(combinations_with_replacement(range(n), k))}
    return [column[tuple(sorted(index))] for index in product(range(n), repeat=k)]


def vandermonde_columns(n: int, k: int, d: int) -> list[int]:
    """For each row of T̃, the column of its 1."""
    inner, width = symmetric_columns(n, k), comb(n + k - 1, k)
    both = [outer * width + q for outer in _monomial_columns(k, d) for q in inner]
    return [both[p] for p in _unshuffled(comb(k + d - 1, k), n, k)]


def vandermonde_rows(n: int, k: int, d: int) -> list[MultiIndex]:
    """The rows that L̃ selects.

    Below the n + k − 1 rows of M, a row of the linearization says λⱼ·(λ^ν xₚ) = λ^ω xₚ. Two rows
    with the same j give zero in Δ̃ᵢT̃. Otherwise, up to sign, a row of Δ̃ᵢT̃ depends only on its
    rows of M, its set of j, and the product of its λ^ν xₚ.
    """
    top = n + k - 1
    shifts = [(*divisors(each)[0], p) for each in monomials_up_to(k, d - 1)[1:] for p in range(n)]
    first: dict[tuple[Any, ...], MultiIndex] = {}
    for index in combinations(range(top + len(shifts)), k):
        own = tuple(i for i in index if i < top)
        chosen = [shifts[i - top] for i in index[len(own) :]]
        variables = frozenset(j for j, _, _ in chosen)
        if len(variables) == len(chosen):
            factor = times(*(nu for _, nu, _ in chosen)), tuple(sorted(p for _, _, p in chosen))
            first.setdefault((own, variables, factor), index)
    return list(first.values())


def _monomial_columns(k: int, d: int) -> list[int]:
    column = {exponent: q for q, exponent in enumerate(monomials_up_to(k, k * (d - 1)))}
    return [column[times(*factors)] for factors in product(monomials_up_to(k, d - 1), repeat=k)]


def _unshuffled(blocks: int, n: int, k: int) -> list[int]:
    """Where each entry of (u ⊗ x)ᵏ stands in uᵏ ⊗ xᵏ."""
    return [
        _number([i // n for i in index], blocks) * int(n**k) + _number([i % n for i in index], n)
        for index in product(range(blocks * n), repeat=k)
    ]


def _number(index: Sequence[int], base: int) -> int:
    """The place of a multi-index in lexicographic order."""
    place = 0
    for digit in index:
        place = place * base + digit
    return place


def _one_in_each_row(columns: Sequence[int], width: int | None = None) -> Matrix:
    shape = len(columns), width or max(columns) + 1
    return assemble(shape, dict.fromkeys(enumerate(columns), 1))


def _selection(rows: Sequence[MultiIndex], base: int) -> Matrix:
    return _one_in_each_row([_number(index, base) for index in rows], base ** len(rows[0]))
