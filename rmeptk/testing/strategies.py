"""Hypothesis strategies for problems of each kind."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from itertools import compress
from math import prod

import numpy as np
from hypothesis import assume, reject
from hypothesis import strategies as st

from rmeptk.base.arrays import Array
from rmeptk.base.entries import ExactNumber
from rmeptk.base.monomials import Exponent, monomials_up_to
from rmeptk.errors import InputError, NormalRankError
from rmeptk.exact import count
from rmeptk.problem import RMEP
from rmeptk.testing.anchors import anchor, from_rows, is_generic
from rmeptk.testing.factored.ill_conditioned import ill_conditioned
from rmeptk.testing.factored.wide import WideDraft
from rmeptk.testing.planting import Contact, Row, Vector, plant
from rmeptk.testing.sizes import Range, Size, list_sizes


class Kind(StrEnum):
    """What is special about a generated problem."""

    #: Proved to have dᵏ·C(n+k−1, k) eigenvalues, all simple.
    GENERIC = "generic"
    #: Some eigenvalues are small rational points.
    PLANTED = "planted"
    #: Two different eigenvalues agree in a component.
    SHARED = "shared"
    #: An eigenvalue is multiple: defective, or with two independent eigenvectors.
    MULTIPLE = "multiple"
    #: Two or three different eigenvalues lie about 1e-3 to 1e-12 apart.
    CLUSTERED = "clustered"
    #: There are eigenvalues at infinity, and so fewer finite ones.
    INFINITE = "infinite"
    #: Some monomials are missing.
    SPARSE = "sparse"
    #: Generic, with rows, columns and parameters multiplied by up to 1e±8.
    SCALED = "scaled"
    #: Eigenvalues from 1e-150 to 1e150, on the diagonal of a triangular matrix.
    WIDE_TRIANGULAR = "wide-triangular"
    #: The same range, with one parameter on the diagonal and another below it.
    WIDE_BIDIAGONAL = "wide-bidiagonal"
    #: The same range, with a product of linear factors in each row.
    WIDE_PRODUCTS = "wide-products"
    #: Simple, well separated eigenvalues with condition numbers of about 1e10 to 1e20.
    ILL_CONDITIONED = "ill-conditioned"


@dataclass(frozen=True)
class Planted:
    """A problem, and eigenvalues that it has by construction. It may have others.

    One of a wide or ill-conditioned kind has no others, and exactly the multiplicities listed.

    Attributes
    ----------
    problem : RMEP
    exact : tuple of tuples
        The eigenvalues; each component has the fractions ``real`` and ``imag``. One that is
        listed m times has a multiplicity of at least m.
    """

    problem: RMEP
    exact: tuple[Vector, ...]

    @property
    def eigenvalues(self) -> Array:
        """`exact` in doubles, of shape (P, k)."""
        values = [[complex(each) for each in point] for point in self.exact]
        return np.array(values, dtype=complex).reshape(-1, self.problem.k)


_PLANTED_KINDS = (Kind.PLANTED, Kind.SHARED, Kind.MULTIPLE, Kind.CLUSTERED)
_PATTERNS = {
    Kind.WIDE_TRIANGULAR: WideDraft.triangular,
    Kind.WIDE_BIDIAGONAL: WideDraft.bidiagonal,
    Kind.WIDE_PRODUCTS: WideDraft.products,
}
WIDE_KINDS = tuple(_PATTERNS)
_ON_REQUEST = (*WIDE_KINDS, Kind.ILL_CONDITIONED)
#: The kinds of `rmeps()`. They stay as they are, so that a suite which uses it stays green.
DEFAULT_KINDS = tuple(kind for kind in Kind if kind not in _ON_REQUEST)
_NEEDS = {
    Kind.SHARED: "k ≥ 2, and n ≥ 2 or degree ≥ 2",
    Kind.MULTIPLE: "n ≥ 2 or degree ≥ 2",
    Kind.CLUSTERED: "n ≥ 2 or degree ≥ 2",
    Kind.INFINITE: "n ≥ 2 or k ≥ 2",
    Kind.WIDE_BIDIAGONAL: "k ≥ 2",
    Kind.ILL_CONDITIONED: "n ≥ 2, k ≥ 2 or degree ≥ 3",
}
_MOST_PLANTED = 4
_ZERO, _ONE = ExactNumber(Fraction(0)), ExactNumber(Fraction(1))
# Hypothesis shrinks towards 0, and towards the start of a list.
_LARGEST_ENTRY = 4
_ENTRIES = [Fraction(each) for each in range(-_LARGEST_ENTRY, _LARGEST_ENTRY + 1)]
_OFFSETS = st.integers(-_LARGEST_ENTRY, _LARGEST_ENTRY)
_STEPS = st.integers(-2, 2)
_COMPONENTS = st.sampled_from([Fraction(each) for each in (0, 1, -1, 2, -2, 3, "1/2", "-2/3")])
_GAP_DIGITS = st.integers(3, 12)
_SCALE_DIGITS = st.integers(-8, 8)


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
        By default, every `Kind` that these sizes allow, but for the wide and ill-conditioned ones.
    n, k, degree : int or (int, int)
        One value, or the least and the greatest.
    real : bool, optional
        True for real problems, False for those with a complex entry; by default both.
    max_eigenvalues : int, optional
        Sizes with a larger generic count are left out. By default 24, or as many as it takes
        for every value in each range to occur.

    Raises
    ------
    InputError
        If an argument is not valid, or no size allows a kind that was asked for.
    TooLargeError
        If a problem would have more than 1,000 entries.
    """
    choices = _choices(kind, DEFAULT_KINDS, list_sizes(n, k, degree, max_eigenvalues), real)
    return _problems(choices, real).map(lambda planted: planted.problem)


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

    The kinds are planted, shared, multiple and clustered; and, when asked for, the wide and
    ill-conditioned ones.
    """
    sizes = list_sizes(n, k, degree, max_eigenvalues)
    return _problems(_choices(kind, _PLANTED_KINDS, sizes, real), real)


def _choices(
    asked: str | Iterable[str] | None, usual: Sequence[Kind], sizes: list[Size], real: bool | None
) -> dict[Kind, list[Size]]:
    """The sizes of each kind."""
    if real is not None and not isinstance(real, bool | np.bool_):
        raise InputError(f"real must be True, False or None, not {real!r:.60}")
    known = usual if asked is None else (*usual, *_ON_REQUEST)
    fitting = {kind: [size for size in sizes if _allows(size, kind)] for kind in known}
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


def _allows(size: Size, kind: Kind) -> bool:
    if kind == Kind.INFINITE:
        return size.rows >= 2  # the degree of one polynomial in one variable would just drop
    if kind == Kind.WIDE_BIDIAGONAL:
        return size.k >= 2
    if kind == Kind.ILL_CONDITIONED:
        return size.rows >= 2 or size.degree >= 3  # a quadratic keeps half its digits
    if kind == Kind.SHARED and size.k < 2:
        return False
    return kind not in _NEEDS or size.room >= 2


@st.composite
def _problems(draw: st.DrawFn, choices: dict[Kind, list[Size]], real: bool | None) -> Planted:
    kind = draw(st.sampled_from(list(choices)))
    sizes = choices[kind]
    for place in range(len(Size._fields)):  # one at a time, so that each shrinks by itself
        value = draw(st.sampled_from(sorted({size[place] for size in sizes})))
        sizes = [size for size in sizes if size[place] == value]
    (size,) = sizes
    real = not draw(st.booleans()) if real is None else bool(real)
    if kind in _PATTERNS:
        return Planted(*_PATTERNS[kind](WideDraft(draw, size, real)))
    if kind == Kind.ILL_CONDITIONED:
        return Planted(*ill_conditioned(draw, size, real))
    draft = _Draft(draw, size, real)
    try:
        planted = draft.build(kind)
        problem = planted.problem
        assume(problem.degree == size.degree and problem.is_real == draft.real)
        if kind in (Kind.GENERIC, Kind.SCALED):
            assume(is_generic(problem, size))
        else:
            assume(count(problem).finite is not None)
    except NormalRankError:
        reject()
    return planted


class _Draft:
    """A problem while it is drawn."""

    def __init__(self, draw: st.DrawFn, size: Size, real: bool) -> None:
        self.draw, self.size, self.real = draw, size, real
        self.exponents = monomials_up_to(size.k, size.degree)
        self.room = min(size.room, _MOST_PLANTED)
        self.real_points = real

    def build(self, kind: Kind) -> Planted:
        contacts = self._contacts(kind) if kind in _PLANTED_KINDS else []
        rows = [[self._entry(near) for near in row] for row in anchor(self.size, self.real)]
        if contacts:
            rows = plant(rows, self.exponents, contacts, self.real)
        elif kind == Kind.INFINITE:
            rows = self._with_infinite(rows)
        elif kind == Kind.SPARSE:
            rows = self._drop_monomials(rows)
        elif kind == Kind.SCALED:
            rows = self._scaled(rows)
        return Planted(from_rows(rows, self.exponents), self._eigenvalues(contacts))

    def _entry(self, near: ExactNumber) -> ExactNumber:
        """Any of the small entries; an offset past their end wraps around."""
        sums = (part.numerator + self.draw(_OFFSETS) for part in near[: 2 - self.real])
        return ExactNumber(*(_ENTRIES[(each + _LARGEST_ENTRY) % len(_ENTRIES)] for each in sums))

    def _eigenvalues(self, contacts: Sequence[Contact]) -> tuple[Vector, ...]:
        points = [contact.points[0] for contact in contacts for _ in contact.points]
        mirrored = [tuple(ExactNumber(z.real, -z.imag) for z in point) for point in points]
        return tuple((Counter(points) | Counter(mirrored if self.real else [])).elements())

    def _contacts(self, kind: Kind) -> list[Contact]:
        least = 1 if kind == Kind.PLANTED else 2
        if self.real and self.size.room >= 2 * least and self.draw(st.booleans()):
            self.real_points, self.room = False, min(self.size.room // 2, _MOST_PLANTED)
        many = self.draw(st.integers(least, self.room))
        point = self._numbers(_COMPONENTS, self.size.k)
        if kind == Kind.MULTIPLE:
            return self._multiple(point, many)
        if kind == Kind.CLUSTERED:
            return self._cluster(point, min(many, 3))
        fixed = self.draw(st.integers(0, self.size.k - 1)) if kind == Kind.SHARED else None
        points = [point]
        for _ in range(many - 1):
            step = list(self._direction(self.size.k - (fixed is not None)))
            if fixed is not None:
                step.insert(fixed, _ZERO)
            points.append(_moved(point, step, Fraction(1)))
        return [Contact([each], [self._direction(self.size.n)]) for each in dict.fromkeys(points)]

    def _multiple(self, point: Vector, order: int) -> list[Contact]:
        n, k = self.size.n, self.size.k
        if n >= 2 and self.draw(st.booleans()):
            independent = (_ONE, *self._steps(n - 1)), (_ZERO, _ONE, *self._steps(n - 2))
            return [Contact([point], [vector]) for vector in independent]
        points = [point, self._direction(k), *(self._steps(k) for _ in range(order - 2))]
        vectors = [self._direction(n), *(self._steps(n) for _ in range(order - 1))]
        return [Contact(points, vectors)]

    def _cluster(self, point: Vector, many: int) -> list[Contact]:
        gap = Fraction(1, 10 ** self.draw(_GAP_DIGITS))
        spread = Fraction(1) if self.draw(st.booleans()) else gap  # the second is nearly defective
        vector = self._direction(self.size.n)
        pairs = {point: vector}
        for _ in range(many - 1):
            moved = _moved(vector, self._steps(self.size.n), spread)
            near = _moved(point, self._direction(self.size.k), gap)
            pairs[near] = moved if any(each != _ZERO for each in moved) else vector
        return [Contact([each], [along]) for each, along in pairs.items()]

    def _with_infinite(self, rows: list[Row]) -> list[Row]:
        """Plant a simple or double eigenvalue at infinity, or lower a row's or column's degree."""
        n, k, degree = self.size
        way = self.draw(st.sampled_from(["point", "row", "column"][: 2 + (n >= 2)]))
        if way == "point":
            order = self.draw(st.integers(1, min(self.room, 2)))
            points = [self._direction(k), self._steps(k)][:order]
            vectors = [self._direction(n), self._steps(n)][:order]
            return plant(rows, self.exponents, [Contact(points, vectors, True)], self.real)
        top = range(n * len(monomials_up_to(k, degree - 1)), self.size.width)
        for row in rows[:1] if way == "row" else rows:
            for place in top if way == "row" else top[::n]:
                row[place] = _ZERO
        return rows

    def _drop_monomials(self, rows: list[Row]) -> list[Row]:
        """Keep one monomial of full degree, and drop at least one other."""
        full = [each for each in self.exponents if sum(each) == self.size.degree]
        kept = self.draw(st.sampled_from(full))
        others = st.sampled_from([each for each in self.exponents if each != kept])
        dropped = self.draw(st.lists(others, min_size=1, max_size=len(self.exponents) // 2))
        stays = [each not in dropped for each in self.exponents for _ in range(self.size.n)]
        self.exponents = [each for each in self.exponents if each not in dropped]
        return [list(compress(row, stays)) for row in rows]

    def _scaled(self, rows: list[Row]) -> list[Row]:
        by_row, by_column, by_parameter = (
            [Fraction(10) ** self.draw(_SCALE_DIGITS) for _ in range(length)]
            for length in (self.size.rows, self.size.n, self.size.k)
        )
        factors = [_power(by_parameter, each) * c for each in self.exponents for c in by_column]
        return [
            [ExactNumber(z.real * r * f, z.imag * r * f) for z, f in zip(row, factors, strict=True)]
            for row, r in zip(rows, by_row, strict=True)
        ]

    def _numbers(self, parts: st.SearchStrategy[int | Fraction], length: int) -> Vector:
        return tuple(
            ExactNumber(*(Fraction(self.draw(parts)) for _ in range(2 - self.real_points)))
            for _ in range(length)
        )

    def _steps(self, length: int) -> Vector:
        return self._numbers(_STEPS, length)

    def _direction(self, length: int) -> Vector:
        """A vector that is not zero."""
        vector = self._steps(length)
        return vector if any(each != _ZERO for each in vector) else (_ONE, *vector[1:])


def _moved(start: Vector, step: Sequence[ExactNumber], length: Fraction) -> Vector:
    return tuple(
        ExactNumber(a.real + length * b.real, a.imag + length * b.imag)
        for a, b in zip(start, step, strict=True)
    )


def _power(values: Sequence[Fraction], exponent: Exponent) -> Fraction:
    return prod(
        (each**power for each, power in zip(values, exponent, strict=True)), start=_ONE.real
    )
