"""The sizes that a strategy may draw."""

from collections.abc import Iterator
from itertools import product
from math import comb, prod
from typing import NamedTuple, TypeAlias

import numpy as np

from rmeptk.errors import InputError, TooLargeError

#: One value, or the least and the greatest.
Range: TypeAlias = int | tuple[int, int]
#: The rows and the columns of an equation.
Shape: TypeAlias = tuple[int, int]

# Up to here the oracle takes a few hundredths of a second.
_USUAL_EIGENVALUES = 24
# Hypothesis gives up on an example of many more choices than two for each of these.
_MAX_ENTRIES = 1_000


class Size(NamedTuple):
    """The numbers of columns and of parameters of an RMEP, and its degree."""

    n: int
    k: int
    degree: int

    @property
    def rows(self) -> int:
        return self.n + self.k - 1

    @property
    def outline(self) -> "Outline":
        return Outline(self.k, self.degree, ((self.rows, self.n),))


class Outline(NamedTuple):
    """The number of parameters, the degree, and the shape of each equation."""

    k: int
    degree: int
    shapes: tuple[Shape, ...]

    @property
    def outline(self) -> "Outline":
        return self

    @property
    def monomials(self) -> int:
        return comb(self.k + self.degree, self.k)

    @property
    def eigenvalues(self) -> int:
        return prod(generic_factor(shape, self.degree) for shape in self.shapes)

    @property
    def room(self) -> int:
        """How many eigenvalues can be planted, and leave space for independent rows."""
        spare = min(n * self.monomials - rows for rows, n in self.shapes)
        return spare if len(self.shapes) == 1 else min(spare, self.eigenvalues)


def generic_factor(shape: Shape, degree: int) -> int:
    """An equation's factor in the generic number of eigenvalues."""
    rows, n = shape
    return int(degree ** (rows - n + 1)) * comb(rows, n - 1)


def list_sizes(n: Range, k: Range, degree: Range, max_eigenvalues: int | None) -> list[Size]:
    """The sizes of RMEPs in the ranges that have at most `max_eigenvalues`."""
    ranges = _read_ranges(n, k, degree)
    most = _most_eigenvalues([each.outline for each in _corners(ranges)], max_eigenvalues)
    sizes = []
    for columns, parameters in product(*ranges[:2]):
        for size in (Size(columns, parameters, d) for d in ranges[2]):
            if size.outline.eigenvalues > most:
                break
            _require_few_entries(size.outline)
            sizes.append(size)
    return sizes


def list_outlines(
    n: Range, k: Range, degree: Range, max_eigenvalues: int | None, mixed: bool
) -> list[Outline]:
    """The same for systems: square ones, or those with several equations that are not all so."""
    ranges = _read_ranges(n, k, degree)
    if mixed and not (parameters := range(max(ranges[1].start, 3), ranges[1].stop)):
        raise InputError("a mixed system needs k ≥ 3: two conditions in one equation, and another")
    if mixed:
        ranges[1] = parameters

    def corner(size: Size) -> Outline:
        if mixed:
            return Outline(size.k, size.degree, ((size.n, size.n), (size.rows - 1, size.n)))
        return Outline(size.k, size.degree, ((size.n, size.n),) * size.k)

    most = _most_eigenvalues(list(map(corner, _corners(ranges))), max_eigenvalues)
    outlines = []
    for total, d in product(*ranges[1:]):
        conditions = range(1, total) if mixed else [1]
        shapes = [(columns + c - 1, columns) for columns in ranges[0] for c in conditions]
        for chosen in _selections(shapes, total, d, most):
            if not mixed or len(chosen) < total:
                outlines.append(Outline(total, d, chosen))
                _require_few_entries(outlines[-1])
    return outlines


def _selections(
    shapes: list[Shape], conditions: int, degree: int, most: int
) -> Iterator[tuple[Shape, ...]]:
    """Shapes, with repeats, that have this many conditions and at most `most` eigenvalues."""
    if not conditions:
        yield ()
        return
    for place, (rows, n) in enumerate(shapes):
        left, factor = conditions - (rows - n + 1), generic_factor((rows, n), degree)
        if left >= 0 and factor <= most:
            for rest in _selections(shapes[place:], left, degree, most // factor):
                yield ((rows, n), *rest)


def _corners(ranges: list[range]) -> list[Size]:
    """The least size, and then that with the greatest value of each range in turn."""
    least = Size(*(each[0] for each in ranges))
    ends = zip(Size._fields, ranges, strict=True)
    return [least, *(least._replace(**{name: each[-1]}) for name, each in ends)]


def _most_eigenvalues(corners: list[Outline], given: int | None) -> int:
    if given is not None and not _is_positive(given):
        raise InputError(f"max_eigenvalues must be a positive integer, not {given!r:.60}")
    for corner in corners if given is None else corners[:1]:
        _require_few_entries(corner)
    if given is None:
        return max(_USUAL_EIGENVALUES, *(corner.eigenvalues for corner in corners))
    if (least := corners[0].eigenvalues) > given:
        raise InputError(
            f"the smallest size in these ranges has {least:,} eigenvalues, and "
            f"max_eigenvalues is {given:,}"
        )
    return given


def _read_ranges(n: Range, k: Range, degree: Range) -> list[range]:
    return [read_range(*each) for each in (("n", n), ("k", k), ("degree", degree))]


def read_range(name: str, given: Range) -> range:
    """The values that an argument allows; `InputError` if it is no `Range`."""
    ends = tuple(given) if isinstance(given, tuple | list) else (given, given)
    if len(ends) != 2 or not all(map(_is_positive, ends)) or ends[0] > ends[1]:
        raise InputError(
            f"{name} must be a positive integer or a pair (least, greatest), not {given!r:.60}"
        )
    if ends[1] > _MAX_ENTRIES:
        raise TooLargeError(f"{name} goes up to {ends[1]:,}; the limit is {_MAX_ENTRIES:,} entries")
    return range(ends[0], ends[1] + 1)


def _is_positive(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool) and bool(value > 0)


def _require_few_entries(size: Outline) -> None:
    if sum(rows * n for rows, n in size.shapes) * size.monomials > _MAX_ENTRIES:
        raise TooLargeError(
            f"a problem with n = {max(n for _, n in size.shapes)}, k = {size.k} and degree "
            f"{size.degree} has more than {_MAX_ENTRIES:,} entries, the limit for a generated one"
        )
