"""Hypothesis strategies for problems of each kind."""

from collections.abc import Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np
from hypothesis import strategies as st

from rmeptk.base.arguments import flag, optional_flag
from rmeptk.base.arrays import Array
from rmeptk.errors import InputError
from rmeptk.problem import RMEP, Problem, System
from rmeptk.testing.draft import Draft
from rmeptk.testing.factored.ill_conditioned import ill_conditioned
from rmeptk.testing.factored.symmetric import symmetric
from rmeptk.testing.factored.wide import WideDraft
from rmeptk.testing.kinds import PLANTED_KINDS, Kind
from rmeptk.testing.planting import Vector
from rmeptk.testing.sizes import Outline, Range, Size, list_outlines, list_sizes


@dataclass(frozen=True)
class Planted:
    """A problem, and eigenvalues that it has by construction. It may have others.

    One of a wide, ill-conditioned or symmetric kind has no others, and the multiplicities listed.

    Attributes
    ----------
    problem : RMEP
    exact : tuple of tuples
        The eigenvalues; each component has the fractions ``real`` and ``imag``. One that is
        listed m times has a multiplicity of at least m.

    Examples
    --------
    >>> from hypothesis import find, settings
    >>> strategy = planted_rmeps("shared", k=2)
    >>> planted = find(strategy, lambda _: True, settings=settings(database=None))
    >>> planted.eigenvalues.shape == (len(planted.exact), 2)
    True
    """

    problem: RMEP
    exact: tuple[Vector, ...]

    @property
    def eigenvalues(self) -> Array:
        """`exact` in doubles, of shape (P, k)."""
        values = [[complex(each) for each in point] for point in self.exact]
        return np.array(values, dtype=complex).reshape(-1, self.problem.k)


_PATTERNS = {
    Kind.WIDE_TRIANGULAR: WideDraft.triangular,
    Kind.WIDE_BIDIAGONAL: WideDraft.bidiagonal,
    Kind.WIDE_PRODUCTS: WideDraft.products,
}
WIDE_KINDS = tuple(_PATTERNS)
_ON_REQUEST = (*WIDE_KINDS, Kind.ILL_CONDITIONED, Kind.SYMMETRIC)
#: The kinds of `rmeps()`. They stay as they are, so that a suite which uses it stays green.
DEFAULT_KINDS = tuple(kind for kind in Kind if kind not in _ON_REQUEST)
_NEEDS = {
    Kind.SHARED: "k ≥ 2, and n ≥ 2 or degree ≥ 2",
    Kind.MULTIPLE: "n ≥ 2 or degree ≥ 2",
    Kind.CLUSTERED: "n ≥ 2 or degree ≥ 2",
    Kind.INFINITE: "n ≥ 2 or k ≥ 2",
    Kind.WIDE_BIDIAGONAL: "k ≥ 2",
    Kind.ILL_CONDITIONED: "n ≥ 2, k ≥ 2 or degree ≥ 3",
    Kind.SYMMETRIC: "n ≥ 2, k = 1 and degree 1",
}
_last_drawn: ContextVar[tuple[Problem, Kind] | None] = ContextVar("last_drawn", default=None)


def rmeps(
    kind: str | Iterable[str] | None = None,
    *,
    n: Range = (1, 3),
    k: Range = (1, 3),
    degree: Range = (1, 2),
    real: bool | None = None,
    max_eigenvalues: int | None = None,
) -> st.SearchStrategy[RMEP]:
    """Problems with n + k − 1 rows, exact entries and finitely many eigenvalues, perhaps none.

    They shrink towards small real problems with entries 0, 1 and −1, and keep their kind.

    Parameters
    ----------
    kind : Kind or str, or a list of them, optional
        By default, every `Kind` that these sizes allow, but for the wide, ill-conditioned and
        symmetric ones.
    n, k, degree : int or (int, int)
        One value, or the least and the greatest.
    real : bool, optional
        True for real problems, False for those with a complex entry; by default both.
    max_eigenvalues : int, optional
        Sizes with a larger generic count are left out. By default 24, or as many as it takes
        for every value in each range to occur.

    Returns
    -------
    SearchStrategy

    Raises
    ------
    InputError
        If an argument is not valid, or no size allows a kind that was asked for.
    TooLargeError
        If a problem would have more than 1,000 entries.

    See Also
    --------
    planted_rmeps, systems, check_solver

    Examples
    --------
    >>> from hypothesis import find, settings
    >>> find(rmeps("generic", k=2), lambda problem: problem.n > 1, settings=settings(database=None))
    RMEP(3 × 2, 2 parameters, degree 1, real)
    """
    choices = _choices(kind, DEFAULT_KINDS, _ON_REQUEST, list_sizes(n, k, degree, max_eigenvalues))
    return _problems(choices, optional_flag(real, "real")).map(lambda drawn: drawn[0])


def planted_rmeps(
    kind: str | Iterable[str] | None = None,
    *,
    n: Range = (1, 3),
    k: Range = (1, 3),
    degree: Range = (1, 2),
    real: bool | None = None,
    max_eigenvalues: int | None = None,
) -> st.SearchStrategy[Planted]:
    """As `rmeps`, with the eigenvalues that were planted: answers that need no oracle.

    Parameters
    ----------
    kind : Kind or str, or a list of them, optional
        By default planted, shared, multiple and clustered. For the wide, ill-conditioned and
        symmetric kinds, all eigenvalues are listed.
    n, k, degree, real, max_eigenvalues
        As for `rmeps`.

    Returns
    -------
    SearchStrategy
        It draws `Planted`.

    Raises
    ------
    InputError
        If an argument is not valid, or no size allows a kind that was asked for.
    TooLargeError
        If a problem would have more than 1,000 entries.

    Examples
    --------
    >>> from hypothesis import find, settings
    >>> strategy = planted_rmeps("shared", k=2)
    >>> planted = find(strategy, lambda _: True, settings=settings(database=None))
    >>> planted.problem.k, len(planted.eigenvalues) >= 2
    (2, True)
    """
    sizes = list_sizes(n, k, degree, max_eigenvalues)
    choices = _choices(kind, PLANTED_KINDS, _ON_REQUEST, sizes)
    return _problems(choices, optional_flag(real, "real")).map(lambda drawn: Planted(*drawn))


def systems(
    kind: str | Iterable[str] | None = None,
    *,
    n: Range = (1, 3),
    k: Range = (2, 3),
    degree: Range = (1, 2),
    real: bool | None = None,
    max_eigenvalues: int | None = None,
    mixed: bool = False,
) -> st.SearchStrategy[System]:
    """Systems with exact entries and finitely many eigenvalues, perhaps none.

    Parameters
    ----------
    kind : Kind or str, or a list of them, optional
        Any but the wide, ill-conditioned and symmetric ones; by default all that these sizes allow.
    n : int or (int, int)
        The columns of each equation, which may differ.
    k, degree, real, max_eigenvalues
        As for `rmeps`. The equations all have the same degree.
    mixed : bool
        False for k square equations. True for fewer, at least two, of which some have more rows
        than columns; that needs k ≥ 3.

    Returns
    -------
    SearchStrategy

    Raises
    ------
    InputError
        If an argument is not valid, or no size allows a kind that was asked for.
    TooLargeError
        If a system would have more than 1,000 entries.

    See Also
    --------
    rmeps, check_solver

    Examples
    --------
    >>> from hypothesis import find, settings
    >>> find(systems("generic", n=2), lambda _: True, settings=settings(database=None))
    System(2 × 2 and 2 × 2, 2 parameters, degree 1, real)
    """
    sizes = list_outlines(n, k, degree, max_eigenvalues, flag(mixed, "mixed"))
    drawn = _problems(_choices(kind, DEFAULT_KINDS, (), sizes), optional_flag(real, "real"))
    return drawn.map(lambda each: each[0])


def kind_of(problem: Problem) -> Kind | None:
    """The kind of a problem, if it is the one that a strategy here drew last."""
    drawn = _last_drawn.get()
    return drawn[1] if drawn and drawn[0] is problem else None


def _choices(
    asked: str | Iterable[str] | None,
    usual: Sequence[Kind],
    on_request: Sequence[Kind],
    sizes: Sequence[Size | Outline],
) -> dict[Kind, list[Size | Outline]]:
    """The sizes of each kind."""
    known = usual if asked is None else (*usual, *on_request)
    fitting = {kind: [size for size in sizes if _allows(size.outline, kind)] for kind in known}
    if asked is None:
        return {kind: each for kind, each in fitting.items() if each}
    names = list(asked) if isinstance(asked, Iterable) and not isinstance(asked, str) else [asked]
    if not names or any(name not in known for name in names):
        raise InputError(f"the kinds are {', '.join(known)}; not {asked!r:.60}")
    chosen = {kind: each for kind, each in fitting.items() if kind in names}
    for kind, each in chosen.items():
        if not each:
            raise InputError(f"the kind {kind} needs {_NEEDS[kind]}")
    return chosen


def _allows(size: Outline, kind: Kind) -> bool:
    is_scalar = size.shapes == ((1, 1),)
    if kind == Kind.INFINITE:
        return not is_scalar  # the degree of one polynomial in one variable would just drop
    if kind == Kind.WIDE_BIDIAGONAL:
        return size.k >= 2
    if kind == Kind.ILL_CONDITIONED:
        return not is_scalar or size.degree >= 3  # a quadratic keeps half its digits
    if kind == Kind.SYMMETRIC:
        return (size.k, size.degree) == (1, 1) and not is_scalar
    if kind == Kind.SHARED and size.k < 2:
        return False
    return kind not in _NEEDS or size.room >= 2


@st.composite
def _problems(
    draw: st.DrawFn, choices: Mapping[Kind, Sequence[Any]], real: bool | None
) -> tuple[Any, tuple[Vector, ...]]:
    """A problem of one of the sizes of a kind, and its planted eigenvalues."""
    kind = draw(st.sampled_from(list(choices)))
    sizes = choices[kind]
    for place in range(len(sizes[0])):  # one at a time, so that each shrinks by itself
        value = draw(st.sampled_from(sorted({size[place] for size in sizes})))
        sizes = [size for size in sizes if size[place] == value]
    (size,) = sizes
    real = not draw(st.booleans()) if real is None else real
    problem: Problem
    if kind in _PATTERNS:
        problem, planted = _PATTERNS[kind](WideDraft(draw, size, real))
    elif kind == Kind.ILL_CONDITIONED:
        problem, planted = ill_conditioned(draw, size, real)
    elif kind == Kind.SYMMETRIC:
        problem, planted = symmetric(draw, size.n, real)
    else:
        problem, planted = Draft(draw, size.outline, real).build(kind)
    if isinstance(size, Outline):
        problem = System(draw(st.permutations(problem.equations)))
    _last_drawn.set((problem, kind))
    return problem, planted
