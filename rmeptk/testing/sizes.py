"""The sizes that a strategy may draw."""

from itertools import product
from math import comb
from typing import NamedTuple, TypeAlias

import numpy as np

from rmeptk.counts import generic_count
from rmeptk.errors import InputError, TooLargeError

#: One value, or the least and the greatest.
Range: TypeAlias = int | tuple[int, int]

# Up to here the oracle takes a few hundredths of a second.
_USUAL_EIGENVALUES = 24
# Hypothesis gives up on an example of many more choices than two for each of these.
_MAX_ENTRIES = 1_000


class Size(NamedTuple):
    """The numbers of columns and of parameters, and the degree."""

    n: int
    k: int
    degree: int

    @property
    def rows(self) -> int:
        return self.n + self.k - 1

    @property
    def width(self) -> int:
        """The coefficients in one row of M."""
        return self.n * comb(self.k + self.degree, self.k)

    @property
    def eigenvalues(self) -> int:
        return generic_count(*self)

    @property
    def room(self) -> int:
        """How many linear conditions leave space for independent rows."""
        return self.width - self.rows


def list_sizes(n: Range, k: Range, degree: Range, max_eigenvalues: int | None) -> list[Size]:
    """The sizes in the ranges that have at most `max_eigenvalues`."""
    ranges = [_read_range(*each) for each in (("n", n), ("k", k), ("degree", degree))]
    least = Size(*(each[0] for each in ranges))
    if max_eigenvalues is None:
        corners = (
            least._replace(**{name: each[-1]})
            for name, each in zip(Size._fields, ranges, strict=True)
        )
        max_eigenvalues = max(_USUAL_EIGENVALUES, *(_checked(c).eigenvalues for c in corners))
    elif not _is_positive(max_eigenvalues):
        raise InputError(f"max_eigenvalues must be a positive integer, not {max_eigenvalues!r:.60}")
    if _checked(least).eigenvalues > max_eigenvalues:
        raise InputError(
            f"the smallest size in these ranges has {least.eigenvalues:,} eigenvalues, and "
            f"max_eigenvalues is {max_eigenvalues:,}"
        )
    sizes = []
    for columns, parameters in product(*ranges[:2]):
        for size in (Size(columns, parameters, d) for d in ranges[2]):
            if size.eigenvalues > max_eigenvalues:
                break
            sizes.append(_checked(size))
    return sizes


def _read_range(name: str, given: Range) -> range:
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


def _checked(size: Size) -> Size:
    if size.rows * size.width > _MAX_ENTRIES:
        raise TooLargeError(
            f"a problem with n = {size.n}, k = {size.k} and degree {size.degree} has more than "
            f"{_MAX_ENTRIES:,} entries, the limit for a generated problem"
        )
    return size
