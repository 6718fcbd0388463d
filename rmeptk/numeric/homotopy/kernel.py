"""`System.directions`, compiled by Numba and vectorized across paths."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from rmeptk.base.arrays import Array
from rmeptk.numeric.homotopy.lanes import (
    PART_BYTES,
    add_multiple,
    add_product,
    choose,
    conjugate,
    larger,
    load,
    product,
    reciprocal,
    spread,
    store,
)
from rmeptk.numeric.homotopy.layout import Layout, lay_out
from rmeptk.numeric.homotopy.paths import fewest_paths
from rmeptk.numeric.homotopy.system import System, blend, build_system
from rmeptk.numeric.polynomial import MatrixPolynomial

F = TypeVar("F", bound=Callable[..., Any])

# The kernel allocates nothing, so it needs no reference counts ("_nrt").
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_CACHE_LINE = 64


class Room(NamedTuple):
    """The values of one set of lanes. A pair is a value w and then i·w."""

    point: Array
    weights: Array  # those of `blend`
    changes: Array  # two for each row of H
    monomials: Array  # those of F, and then their derivatives times the weight of F
    weighted: Array  # pairs: the monomials times the weight of F
    vector: Array  # pairs: x
    images: Array  # two of `Layout.images`
    factors: Array  # each form of a block, and the product of those before it
    matrix: Array  # the rows of [∂H/∂y, H, ∂H/∂s]


class Kernel:
    """The `Solver` of one system, in single or double precision. Only one thread may use it."""

    def __init__(self, system: System, real: type[np.floating[Any]] = np.float64) -> None:
        self._layout, self._type = lay_out(system, real), np.result_type(real, 1j)
        size, terms = system.n + system.target.k, len(system.target.stack)
        counts = (
            size,
            2 + 2 * system.paths.degrees.size,
            2 * system.target.rows,
            len(self._layout.factor_starts),
            2 * terms,
            2 * system.n,
            2,
            2 * system.forms.shape[2],
            size * (size + 2),
        )
        self._room = Room(*(_aligned(count, real) for count in counts))

    def directions(self, points: Array, s: Array, powers: Array | None = None) -> Array:
        """As `System.directions`."""
        return self._run(points, s, powers, np.empty((len(points), 0, 2)))

    def responses(self, points: Array, s: Array, changes: Array) -> Array:
        """As `System.responses`."""
        count = changes.shape[2]
        twos = (changes.take([j, j + 1], axis=2, mode="clip") for j in range(0, count, 2))
        return np.concatenate([self._run(points, s, None, two) for two in twos])[:count]

    def _run(self, points: Array, s: Array, powers: Array | None, changes: Array) -> Array:
        of_f, of_g = blend(s, powers)
        weights = np.hstack([of_f, of_g.reshape(len(s), np.prod(of_g.shape[1:]))])
        changes = changes.reshape(len(s), 2 * changes.shape[1])
        points, weights, changes = (
            np.ascontiguousarray(each, self._type) for each in (points, weights, changes)
        )
        solved = np.empty((2, *points.shape), dtype=self._type)
        _directions(points, weights, changes, self._layout, self._room, solved)
        return solved


class _NoTime(Exception):
    """The kernel is not in Numba's cache, and may not be compiled now."""


class _Veto(event.Listener):  # type: ignore[misc]
    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"] is _directions:
            raise _NoTime

    def on_end(self, happening: Any) -> None:
        pass


def prepare(real: type[np.floating[Any]], may_compile: bool) -> bool:
    """Load the kernel of that precision, or compile it if allowed; whether it is then ready.

    A damaged cache is replaced, and one that cannot be written is done without. Any exception
    means that the kernel cannot be had.
    """
    line = MatrixPolynomial(np.array([[0], [1]]), np.ones((2, 1, 1)))
    kernel = Kernel(build_system(line, fewest_paths(line), np.random.default_rng(0)), real)
    run = partial(kernel.directions, np.ones((1, 3), dtype=complex), np.ones(1, dtype=complex))
    try:
        with nullcontext() if may_compile else event.install_listener("numba:compile", _Veto()):
            run()
    except Exception:
        if not may_compile:
            return False
        dispatcher: Any = _directions
        if not dispatcher.signatures:
            dispatcher.recompile()  # empties the cache
        run()
    return True


def _aligned(count: int, real: type[np.floating[Any]]) -> Array:
    """Room for that many values, none of which straddles a cache line."""
    room = np.zeros(2 * PART_BYTES * count + _CACHE_LINE, dtype=np.uint8)
    skip = -room.ctypes.data % _CACHE_LINE
    return room[skip : skip + 2 * PART_BYTES * count].view(real).reshape(count, -1)


def _compiled(function: F) -> F:
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder for the cache can be written
        return cast(F, numba.njit(**_OPTIONS)(function))


def _inner(function: F) -> F:
    """Only compiled code calls it, so it needs no wrapper, which is slow to compile."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


@_compiled
def _directions(
    points: Array, weights: Array, changes: Array, layout: Layout, room: Room, out: Array
) -> None:
    """`changes`, unless it is empty, takes the place of the columns H and ∂H/∂s."""
    count, size = points.shape
    matrix, width = room.matrix, room.matrix.shape[1] // 2
    for first in range(0, count, width):
        _gather(points, first, room.point)
        _gather(weights, first, room.weights)
        _linearize(layout, room, weights.shape[1] // 2 - 1)
        if changes.shape[1]:
            _gather(changes, first, room.changes)
            for j in range(changes.shape[1]):
                store(matrix, j // 2 * (size + 2) + size + j % 2, load(room.changes, j))
        _solve(matrix, size)
        for lane in range(min(width, count - first)):
            for side in range(2):
                for j in range(size):
                    at = np.uintp(j * (size + 2) + size + side)
                    real, imag = matrix[at, np.uintp(lane)], matrix[at, np.uintp(width + lane)]
                    out[side, np.uintp(first + lane), j] = complex(real, imag)


@_inner
def _gather(rows: Array, first: int, values: Array) -> None:
    """Give each lane a row; past the last row, that one again."""
    width = values.shape[1] // 2
    for lane in range(width):
        row = np.uintp(min(first + lane, len(rows) - 1))
        for j in range(rows.shape[1]):
            values[j, lane], values[j, np.uintp(width + lane)] = (
                rows[row, j].real,
                rows[row, j].imag,
            )


@_inner
def _linearize(layout: Layout, room: Room, blocks: int) -> None:
    """Fill the matrix, row by row. H has that many weights for the blocks of G: one, or each's.

    This repeats `System._linearized`, and the tests hold the two together. That one must run
    without Numba, and is fast only as dense matrix products over all paths. This one is fast only
    as loops over the nonzero coefficients, for the few paths whose matrices fit in the cache.
    """
    rows, n = layout.border.shape
    size, matrix, point = len(room.point), room.matrix, room.point
    zero = spread(matrix, 0j)
    _evaluate_monomials(layout, room, n)
    for row in range(rows):
        at = row * (size + 2)
        for j in range(0, n, 2):
            _two_sums(layout.entries, row * ((n + 1) // 2) + j // 2, room.weighted, matrix, at + j)
        for j in range(n, size):
            store(matrix, at + j, zero)
        target = _add_target(layout, room, row, at + n)
        for side in range(2):
            store(matrix, at + size + side, product(load(room.weights, side), target))
        for group in range(layout.degrees.shape[1]):
            if layout.degrees[row, group] >= 0:
                block = min(row * layout.degrees.shape[1] + group, blocks - 1)
                start = _add_start(layout, room, row, group, load(room.weights, 2 + block))
                for side in range(2):
                    weight = load(room.weights, 2 + side * blocks + block)
                    _accumulate(matrix, at + size + side, weight, start)
    for j in range(rows * (size + 2), size * (size + 2)):
        store(matrix, j, zero)
    for j in range(size):
        store(matrix, (rows if j < n else rows + 1) * (size + 2) + j, conjugate(load(point, j)))


@_inner
def _evaluate_monomials(layout: Layout, room: Room, n: int) -> None:
    """Fill `monomials`, `weighted` and `vector`."""
    point, terms = room.point, len(room.weighted) // 2
    weight, turn = load(room.weights, 0), spread(point, 1j)
    for monomial in range(len(layout.factor_starts) - 1):
        value = spread(point, 1 + 0j)
        for factor in range(layout.factor_starts[monomial], layout.factor_starts[monomial + 1]):
            value = product(value, load(point, n + layout.factors[np.uintp(factor)]))
        weighted = product(weight, value)
        if monomial < terms:
            store(room.weighted, 2 * monomial, weighted)
            store(room.weighted, 2 * monomial + 1, product(turn, weighted))
        else:
            value = product(weighted, spread(point, complex(layout.slopes[monomial - terms, 1])))
        store(room.monomials, monomial, value)
    for j in range(n):
        store(room.vector, 2 * j, load(point, j))
        store(room.vector, 2 * j + 1, product(turn, load(point, j)))


@_inner
def _add_target(layout: Layout, room: Room, row: int, at: int) -> Any:
    """Add a row's weighted ∂F/∂z to the matrix from `at` on, and return that row of F."""
    total, terms = spread(room.point, 0j), len(room.weighted) // 2
    for place in range(layout.row_starts[row], layout.row_starts[row + 1]):
        if place % 2 == 0:
            _two_sums(layout.images, place // 2, room.vector, room.images, 0)
        term, image = layout.terms[np.uintp(place)], load(room.images, place % 2)
        total = add_product(total, load(room.monomials, term), image)
        first, last = layout.slope_starts[np.uintp(term)], layout.slope_starts[np.uintp(term + 1)]
        for slope in range(first, last):
            variable = layout.slopes[np.uintp(slope), 0]
            _accumulate(room.matrix, at + variable, image, load(room.monomials, terms + slope))
    return total


@_inner
def _add_start(layout: Layout, room: Room, row: int, group: int, weight: Any) -> Any:
    """Add the weighted derivatives of a block of G to the matrix, and return that block."""
    point, matrix, forms = room.point, room.matrix, layout.forms
    n, size, degree = layout.border.shape[1], len(point), layout.degrees[row, group]
    at, whole = row * (size + 2), spread(point, 1 + 0j)
    for place in range(degree):
        form = spread(point, 0j)
        for j in range(size - n):
            form = add_product(form, spread(point, forms[row, group, place, j]), load(point, n + j))
        store(room.factors, 2 * place, form)
        store(room.factors, 2 * place + 1, whole)
        whole = product(whole, form)
    along, weighted = spread(point, 0j), product(weight, whole)
    for member in range(layout.group_starts[group], layout.group_starts[group + 1]):
        j = layout.members[np.uintp(member)]
        entry = spread(point, layout.border[row, np.uintp(j)])
        along = add_product(along, entry, load(point, j))
        _accumulate(matrix, at + j, weighted, entry)
    after = product(weight, along)
    for place in range(degree - 1, -1, -1):
        others = product(after, load(room.factors, 2 * place + 1))
        for j in range(size - n):
            entry = spread(point, forms[row, group, np.uintp(place), j])
            _accumulate(matrix, at + n + j, others, entry)
        after = product(after, load(room.factors, 2 * place))
    return product(whole, along)


@_inner
def _two_sums(sums: Any, index: int, pairs: Array, out: Array, at: int) -> None:
    first = second = spread(pairs, 0j)
    for place in range(sums.starts[np.uintp(index)], sums.starts[np.uintp(index + 1)]):
        value = load(pairs, sums.sources[np.uintp(place)])
        first = add_multiple(first, sums.coefficients[np.uintp(place), 0], value)
        second = add_multiple(second, sums.coefficients[np.uintp(place), 1], value)
    store(out, at, first)
    store(out, at + 1, second)


@_inner
def _accumulate(values: Array, at: int, left: Any, right: Any) -> None:
    store(values, at, add_product(load(values, at), left, right))


@_inner
def _solve(matrix: Array, size: int) -> None:
    """Replace the last two columns b by −A⁻¹b: Gaussian elimination, each lane with its own pivots.

    Two columns are eliminated in one pass, which halves the traffic to the cache. The rows of
    the triangular factor are left divided by minus their pivots.
    """
    width, end = size + 2, size * (size + 2)
    for column in range(0, size, 2):
        top, second = column * width, (column + 1) * width
        _pivot(matrix, top, column, column, size)
        _divide(matrix, top + column, top + width)
        if second == end:
            break
        for at in range(second, end, width):
            factor, above = load(matrix, at + column), load(matrix, top + column + 1)
            _accumulate(matrix, at + column + 1, factor, above)
        _pivot(matrix, second, column + 1, column, size)
        factor = load(matrix, second + column)
        for j in range(column + 2, width):
            _accumulate(matrix, second + j, factor, load(matrix, top + j))
        _divide(matrix, second + column + 1, second + width)
        for at in range(second + width, end, width):
            factor, other = load(matrix, at + column), load(matrix, at + column + 1)
            for j in range(column + 2, width):
                entry = add_product(load(matrix, at + j), factor, load(matrix, top + j))
                store(matrix, at + j, add_product(entry, other, load(matrix, second + j)))
    for at in range(end - width, -1, -width):
        first, last = load(matrix, at + size), load(matrix, at + size + 1)
        for j in range(at // width + 1, size):
            entry = load(matrix, at + j)
            first = add_product(first, entry, load(matrix, j * width + size))
            last = add_product(last, entry, load(matrix, j * width + size + 1))
        store(matrix, at + size, first)
        store(matrix, at + size + 1, last)


@_inner
def _pivot(matrix: Array, top: int, column: int, first: int, size: int) -> None:
    """Exchange rows, from column `first` on, until none is far larger in `column` than the top."""
    width = size + 2
    for at in range(top + width, size * width, width):
        mask = larger(load(matrix, at + column), load(matrix, top + column))
        if mask:
            for j in range(first, width):
                upper, lower = load(matrix, top + j), load(matrix, at + j)
                store(matrix, top + j, choose(mask, lower, upper))
                store(matrix, at + j, choose(mask, upper, lower))


@_inner
def _divide(matrix: Array, pivot: int, end: int) -> None:
    factor = product(spread(matrix, -1 + 0j), reciprocal(load(matrix, pivot)))
    for j in range(pivot + 1, end):
        store(matrix, j, product(factor, load(matrix, j)))
