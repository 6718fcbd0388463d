"""Problems and systems with small integer entries, changed so that they are of a given kind."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, chain, compress
from math import prod
from typing import TypeAlias

from hypothesis import assume, reject
from hypothesis import strategies as st

from rmeptk.errors import NormalRankError
from rmeptk.exact import count
from rmeptk.problem import Problem
from rmeptk.problem.entries import ExactNumber
from rmeptk.problem.monomials import Exponent, monomials_up_to
from rmeptk.testing.anchors import anchor, from_rows, is_generic
from rmeptk.testing.kinds import PLANTED_KINDS, Kind
from rmeptk.testing.planting import Contact, Row, Vector, plant
from rmeptk.testing.sizes import Outline

_Equations: TypeAlias = list[list[Row]]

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


class Draft:
    """A problem while it is drawn: for each equation, its rows."""

    def __init__(self, draw: st.DrawFn, size: Outline, real: bool) -> None:
        self.draw, self.size, self.real = draw, size, real
        self.exponents = monomials_up_to(size.k, size.degree)
        self.columns = [n for _, n in size.shapes]
        self.room = min(size.room, _MOST_PLANTED)
        self.real_points = real

    def build(self, kind: Kind) -> tuple[Problem, tuple[Vector, ...]]:
        """A problem of this kind, and the eigenvalues that were planted. Others are rejected."""
        contacts = self._contacts(kind) if kind in PLANTED_KINDS else []
        equations = [
            [[self._entry(near) for near in row] for row in rows]
            for rows in anchor(self.size, self.real)
        ]
        if contacts:
            equations = self._planted(equations, contacts)
        elif kind == Kind.INFINITE:
            equations = self._with_infinite(equations)
        elif kind == Kind.SPARSE:
            equations = self._drop_monomials(equations)
        elif kind == Kind.SCALED:
            equations = self._scaled(equations)
        try:
            problem = from_rows(equations, self.exponents)
            assume(self._keeps_promise(problem, kind))
        except NormalRankError:
            reject()
        return problem, self._eigenvalues(contacts)

    def _keeps_promise(self, problem: Problem, kind: Kind) -> bool:
        degrees = {each.degree for each in problem.equations}
        if degrees != {self.size.degree} or problem.is_real != self.real:
            return False
        if kind in (Kind.GENERIC, Kind.SCALED):
            return is_generic(problem, self.size)
        # A solver that cannot take eigenvalues at infinity must be able to avoid them.
        finite = count(problem).finite
        return finite == self.size.eigenvalues if kind in PLANTED_KINDS else finite is not None

    def _planted(self, equations: _Equations, contacts: Sequence[Contact]) -> _Equations:
        """The vectors of `contacts` have a part for each equation, one after another."""
        planted = []
        for rows, n, end in zip(equations, self.columns, accumulate(self.columns), strict=True):
            own = [
                replace(each, vectors=[x[end - n : end] for x in each.vectors]) for each in contacts
            ]
            planted.append(plant(rows, self.exponents, own, self.real))
        return planted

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
        return [Contact([each], [self._eigenvector()]) for each in dict.fromkeys(points)]

    def _multiple(self, point: Vector, order: int) -> list[Contact]:
        *others, n = self.columns
        if n >= 2 and self.draw(st.booleans()):
            independent = (_ONE, *self._steps(n - 1)), (_ZERO, _ONE, *self._steps(n - 2))
            shared = tuple(chain(*map(self._direction, others)))
            return [Contact([point], [shared + vector]) for vector in independent]
        k, length = self.size.k, sum(self.columns)
        points = [point, self._direction(k), *(self._steps(k) for _ in range(order - 2))]
        vectors = [self._eigenvector(), *(self._steps(length) for _ in range(order - 1))]
        return [Contact(points, vectors)]

    def _cluster(self, point: Vector, many: int) -> list[Contact]:
        gap = Fraction(1, 10 ** self.draw(_GAP_DIGITS))
        spread = Fraction(1) if self.draw(st.booleans()) else gap  # the second is nearly defective
        parts = list(map(self._direction, self.columns))
        pairs = {point: parts}
        for _ in range(many - 1):
            moved = [_moved(x, self._steps(len(x)), spread) for x in parts]
            near = _moved(point, self._direction(self.size.k), gap)
            pairs[near] = moved if all(set(x) != {_ZERO} for x in moved) else parts
        return [Contact([each], [tuple(chain(*along))]) for each, along in pairs.items()]

    def _with_infinite(self, equations: _Equations) -> _Equations:
        """Plant a simple or double eigenvalue at infinity, or lower a row's or column's degree."""
        k, degree, (height, n) = self.size.k, self.size.degree, self.size.shapes[-1]
        ways = compress(["point", "row", "column"], [True, height >= 2, n >= 2])
        way = self.draw(st.sampled_from(list(ways)))
        if way == "point":
            order = self.draw(st.integers(1, min(self.room, 2)))
            points = [self._direction(k), self._steps(k)][:order]
            vectors = [self._eigenvector(), self._steps(sum(self.columns))][:order]
            return self._planted(equations, [Contact(points, vectors, True)])
        top = range(n * len(monomials_up_to(k, degree - 1)), n * self.size.monomials)
        for row in equations[-1][:1] if way == "row" else equations[-1]:
            for place in top if way == "row" else top[::n]:
                row[place] = _ZERO
        return equations

    def _drop_monomials(self, equations: _Equations) -> _Equations:
        """Keep one monomial of full degree, and drop at least one other."""
        full = [each for each in self.exponents if sum(each) == self.size.degree]
        kept = self.draw(st.sampled_from(full))
        others = st.sampled_from([each for each in self.exponents if each != kept])
        dropped = self.draw(st.lists(others, min_size=1, max_size=len(self.exponents) // 2))
        stays = [each not in dropped for each in self.exponents]
        self.exponents = list(compress(self.exponents, stays))
        return [
            [[z for place, z in enumerate(row) if stays[place // n]] for row in rows]
            for rows, n in zip(equations, self.columns, strict=True)
        ]

    def _scaled(self, equations: _Equations) -> _Equations:
        def factors(length: int) -> list[Fraction]:
            return [Fraction(10) ** self.draw(_SCALE_DIGITS) for _ in range(length)]

        sides = [(factors(rows), factors(n)) for rows, n in self.size.shapes]
        by_parameter = factors(self.size.k)
        for rows, (by_row, by_column) in zip(equations, sides, strict=True):
            by_place = [
                _power(by_parameter, each) * c for each in self.exponents for c in by_column
            ]
            for row, r in zip(rows, by_row, strict=True):
                for place, f in enumerate(by_place):
                    row[place] = ExactNumber(row[place].real * r * f, row[place].imag * r * f)
        return equations

    def _eigenvector(self) -> Vector:
        return tuple(chain(*map(self._direction, self.columns)))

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
