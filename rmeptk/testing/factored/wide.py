"""Problems whose eigenvalues span up to 1e±150."""

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement
from math import prod
from typing import Any

from hypothesis import assume
from hypothesis import strategies as st
from sympy import QQ, QQ_I, ring
from sympy.polys.matrices import DomainMatrix

from rmeptk.testing.factored.patterns import (
    Factored,
    Matrix,
    Point,
    Solved,
    coefficients,
    crossings,
    digits,
    oblique_normals,
    row_products,
    solved,
    transposed,
)
from rmeptk.testing.sizes import Size

# Roots have decimal exponents up to this...
_WIDEST = 150
# ...and those of one polynomial add up to at most this, as do a coefficient's and its scales'.
# That leaves space for small factors, inside the range of doubles.
_MOST_DIGITS = 280
# Hypothesis shrinks towards 0, and towards the start of a list.
_EXPONENTS = st.sampled_from(
    # A sixth are 0, and a third are moderate: there rounding errors begin to hide things.
    sorted([*[0] * 100, *[*range(-20, 21)] * 5, *range(-_WIDEST, _WIDEST + 1)], key=abs)
)
_LEADING = st.sampled_from([1, -1, 2, -2, 3, -3, 5, -7])
_SMALL = st.integers(-2, 2)
_GAP_DIGITS = st.integers(3, 30)
_ROOTS = st.sampled_from(["new"] * 8 + ["zero", "same", "near"])
_SOMETIMES = st.sampled_from([False, False, False, True])


class WideDraft:
    """A problem while it is drawn. Each pattern returns it with all its eigenvalues."""

    def __init__(self, draw: st.DrawFn, size: Size, real: bool) -> None:
        self.draw, self.size, self.real = draw, size, real
        self.zero = ring(f"x:{size.k}", QQ_I)[0].zero
        self.roots: list[Any] = []
        # Independent normals: the axes in some order, sometimes sheared.
        sheared = size.k > 1 and draw(_SOMETIMES)
        order = draw(st.permutations(range(size.k)))
        self.axes = [
            [draw(_SMALL) if sheared and j < i else int(i == j) for j in order]
            for i in range(size.k)
        ]

    def triangular(self) -> Solved:
        """A triangular or diagonal matrix in one parameter, and a row for each other one."""
        n = self.size.n
        diagonal = [self._factored(self.axes[0]) for _ in range(n)]
        rows = [[self.zero] * n for _ in range(n)]
        for i, each in enumerate(diagonal):
            rows[i][i] = each.polynomial()
        if self.draw(st.booleans()):
            for i, j in combinations(range(n), 2):
                rows[i][j] += self.draw(_SMALL) * _power_of_ten(self.draw(_EXPONENTS))
        return self._with_other_parameters(rows, [(each,) for each in diagonal])

    def bidiagonal(self) -> Solved:
        """fᵢ(λ) on the diagonal and gᵢ(μ) below it, and a row for each other parameter.

        The maximal minors are f₁…fᵢ·gᵢ₊₁…gₙ. They all vanish where fᵢ = gⱼ = 0 with i ≤ j.
        """
        n = self.size.n
        upper, lower = ([self._factored(axis) for _ in range(n)] for axis in self.axes[:2])
        rows = [[self.zero] * n for _ in range(n + 1)]
        for i in range(n):
            rows[i][i], rows[i + 1][i] = upper[i].polynomial(), lower[i].polynomial()
        pairs = combinations_with_replacement(range(n), 2)
        return self._with_other_parameters(rows, [(upper[i], lower[j]) for i, j in pairs])

    def products(self) -> Solved:
        """Each row is a polynomial times a constant row."""
        normals = self.axes + oblique_normals(self.size.n - 1, self.size.k)
        return self._disguised(*row_products([self._factored(normal) for normal in normals]))

    def _with_other_parameters(
        self, rows: Matrix, vanishing: Sequence[tuple[Factored, ...]]
    ) -> Solved:
        """Add rows h·v. Where v is orthogonal to no eigenvector of `rows`, each h must vanish."""
        others = [self._factored(axis) for axis in self.axes[len(vanishing[0]) :]]
        points = [point for each in vanishing for point in crossings([*each, *others])]
        if others:
            v = [QQ_I(self.draw(_LEADING) * (j + 1)) for j in range(self.size.n)]
            for point in points:
                values = [[_value(entry, point) for entry in row] for row in rows]
                assume(DomainMatrix([*values, v], (len(rows) + 1, len(v)), QQ_I).rank() == len(v))
            rows = rows + [[each.polynomial() * c for c in v] for each in others]
        return self._disguised(rows, points)

    def _factored(self, normal: Sequence[int]) -> Factored:
        """The first has the full degree. One of a lower degree leaves eigenvalues at infinity."""
        degree = self.size.degree
        if self.roots and degree > 1 and self.draw(st.booleans()):
            degree = self.draw(st.integers(1, degree))
        roots: list[Any] = []
        while len(roots) < degree:
            paired = self.real and len(roots) + 2 <= degree and self.draw(_SOMETIMES)
            room = _MOST_DIGITS - sum(abs(digits(each)) for each in roots)
            root = self._root(paired or not self.real, max(room, 0) // (2 if paired else 1))
            roots += [root, QQ_I(root.x, -root.y)] if paired else [root]
            self.roots.append(root)
        return Factored(normal, roots)

    def _root(self, is_complex: bool, room: int) -> Any:
        """Zero, an earlier root, one near it, or a new one; its exponent is at most `room`."""
        way = self.draw(_ROOTS)
        earlier = [z for z in self.roots if abs(digits(z)) <= room and (is_complex or not z.y)]
        if way == "zero":
            return QQ_I.zero
        if way == "new" or not earlier:
            exponent = max(-room, min(self.draw(_EXPONENTS), room))
            leading = QQ_I(self.draw(_LEADING), self.draw(_SMALL) if is_complex else 0)
            return leading * _power_of_ten(exponent)
        root = self.draw(st.sampled_from(earlier))
        return root if way == "same" else root + root * _power_of_ten(-self.draw(_GAP_DIGITS))

    def _disguised(self, rows: Matrix, points: Sequence[Point]) -> Solved:
        """Mix, permute and scale the rows, and then the columns."""
        if not self.real and not any(z.y for z in coefficients(rows)):
            rows = [[entry * QQ_I(0, 1) for entry in rows[0]], *rows[1:]]
        for change in (self._mixed, self._scaled):
            rows = transposed(change(transposed(change(rows))))
        assume(self.real or any(z.y for z in coefficients(rows)))
        return solved(rows, points)

    def _mixed(self, rows: Matrix) -> Matrix:
        """The rows in any order, sometimes times a dense integer matrix of determinant 1."""
        rows = list(self.draw(st.permutations(rows)))
        if len(rows) > 1 and self.draw(_SOMETIMES):
            pairs = list(combinations(range(len(rows)), 2))
            for i, j in pairs + [(j, i) for i, j in pairs]:
                factor = self.draw(_SMALL)
                rows[i] = [a + factor * b for a, b in zip(rows[i], rows[j], strict=True)]
        return rows

    def _scaled(self, rows: Matrix) -> Matrix:
        if not self.draw(st.booleans()):
            return rows
        scaled = []
        for row in rows:
            sizes = [digits(z) for z in coefficients([row])]
            least, most = -_MOST_DIGITS - min(sizes), _MOST_DIGITS - max(sizes)
            factor = _power_of_ten(max(least, min(self.draw(_EXPONENTS), most)))
            scaled.append([entry * factor for entry in row])
        return scaled


def _value(polynomial: Any, point: Point) -> Any:
    terms = (prod(map(pow, point, exponent), start=z) for exponent, z in polynomial.items())
    return sum(terms, QQ_I.zero)


def _power_of_ten(exponent: int) -> Any:
    return QQ_I(QQ(10) ** exponent)
