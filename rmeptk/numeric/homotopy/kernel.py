"""`System.directions`, compiled by Numba and vectorized across paths."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.numeric.homotopy.lanes import (
    WIDTH,
    add_product,
    conjugate,
    load,
    reciprocal,
    spread,
    store,
)
from rmeptk.numeric.homotopy.system import System

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class Kernel:
    """Holds M by rows, without the monomials that a row lacks."""

    def __init__(self, system: System) -> None:
        target = system.target
        rows, terms = np.nonzero(target.stack.any(axis=2).T)
        # The derivative of a monomial by zⱼ is a weight times a lower monomial.
        owners, variables = np.nonzero(target.exponents)
        lowered = target.exponents[owners] - np.eye(target.k, dtype=int)[variables]
        slopes = np.column_stack([variables, target.exponents[owners, variables]])
        monomials = np.vstack([target.exponents, lowered])
        factors = np.concatenate([np.repeat(np.arange(target.k), each) for each in monomials])
        tables = (
            np.searchsorted(rows, np.arange(target.rows + 1)),
            terms,
            np.searchsorted(owners, np.arange(len(target.exponents) + 1)),
            slopes,
            np.concatenate([[0], np.cumsum(monomials.sum(axis=1))]),
            factors,
            np.array([len(each) for each in system.paths.supports]),
        )
        self._tables = tuple(np.ascontiguousarray(each, dtype=np.int64) for each in tables)
        self._numbers = tuple(
            np.array(each, dtype=complex, order="C")
            for each in (target.stack[terms, rows], system.forms, system.border)
        )

    def __call__(self, points: Array, s: Array) -> tuple[Array, Array]:
        size = points.shape[1]
        solved = np.empty((2, *points.shape), dtype=complex)
        work = [
            _aligned(rows) for rows in (size + 1, len(self._tables[4]), size, size * (size + 2))
        ]
        points, s = np.ascontiguousarray(points), np.array(s, dtype=complex)
        _directions(points, s, self._tables, self._numbers, tuple(work), solved)
        return solved[0], solved[1]


def _aligned(rows: int) -> Array:
    """Room for that many values, none of which straddles a cache line."""
    room = np.empty(2 * WIDTH * rows + WIDTH)
    skip = -room.ctypes.data % (8 * WIDTH) // 8
    return room[skip : skip + 2 * WIDTH * rows].reshape(rows, 2 * WIDTH)


def _compiled(function: F) -> F:
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder for the cache can be written
        return cast(F, numba.njit(**_OPTIONS)(function))


def _inner(function: F) -> F:
    """Only compiled code calls it, so it needs no wrapper, which is slow to compile."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


@_compiled
def _directions(points: Array, s: Array, tables: Any, numbers: Any, work: Any, out: Array) -> None:
    count, size = points.shape
    point, matrix = work[0], work[3]
    for first in range(0, count, WIDTH):
        for lane in range(WIDTH):
            path = min(first + lane, count - 1)
            for j in range(size):
                point[j, lane], point[j, WIDTH + lane] = points[path, j].real, points[path, j].imag
            point[size, lane], point[size, WIDTH + lane] = s[path].real, s[path].imag
        _linearize(tables, numbers, work, size)
        _solve(matrix, size)
        for lane in range(min(WIDTH, count - first)):
            for side in range(2):
                for j in range(size):
                    at = j * (size + 2) + size + side
                    out[side, first + lane, j] = complex(matrix[at, lane], matrix[at, WIDTH + lane])


@_inner
def _linearize(tables: Any, numbers: Any, work: Any, size: int) -> None:
    """Fill the matrix [∂H/∂y, −H, −∂H/∂s], row by row."""
    row_starts, terms, slope_starts, slopes, factor_starts, factors, degrees = tables
    coefficients, forms, border = numbers
    point, values, gradient, matrix = work
    rows, n = border.shape
    zero, one, minus = spread(0j), spread(1 + 0j), spread(-1 + 0j)
    s = load(point, size)
    rest = add_product(one, minus, s)
    for monomial in range(len(factor_starts) - 1):
        value = one
        for factor in range(factor_starts[monomial], factor_starts[monomial + 1]):
            value = add_product(zero, value, load(point, n + factors[factor]))
        store(values, monomial, value)
    lowered = len(slope_starts) - 1
    for slope in range(len(slopes)):
        weight = add_product(zero, rest, spread(complex(slopes[slope, 1])))
        store(values, lowered + slope, add_product(zero, weight, load(values, lowered + slope)))

    for row in range(rows):
        at = row * (size + 2)
        product, along, target = one, zero, zero
        for j in range(n, size):
            store(gradient, j, zero)
        for place in range(degrees[row]):
            form = zero
            for j in range(n, size):
                entry = spread(forms[row, place, j - n])
                form = add_product(form, entry, load(point, j))
            for j in range(n, size):
                entry = add_product(zero, product, spread(forms[row, place, j - n]))
                store(gradient, j, add_product(entry, form, load(gradient, j)))
            product = add_product(zero, product, form)
        weight = add_product(zero, s, product)
        for j in range(n):
            entry = spread(border[row, j])
            along = add_product(along, entry, load(point, j))
            store(matrix, at + j, add_product(zero, weight, entry))
        weight = add_product(zero, s, along)
        for j in range(n, size):
            store(matrix, at + j, add_product(zero, weight, load(gradient, j)))

        for term in range(row_starts[row], row_starts[row + 1]):
            monomial = terms[term]
            value, image = load(values, monomial), zero
            weight = add_product(zero, rest, value)
            for j in range(n):
                entry = spread(coefficients[term, j])
                image = add_product(image, entry, load(point, j))
                store(matrix, at + j, add_product(load(matrix, at + j), weight, entry))
            target = add_product(target, value, image)
            for slope in range(slope_starts[monomial], slope_starts[monomial + 1]):
                j = at + n + slopes[slope, 0]
                store(matrix, j, add_product(load(matrix, j), image, load(values, lowered + slope)))

        start = add_product(zero, product, along)
        value = add_product(add_product(zero, rest, target), s, start)
        store(matrix, at + size, add_product(zero, minus, value))
        store(matrix, at + size + 1, add_product(target, minus, start))

    for j in range(rows * (size + 2), size * (size + 2)):
        store(matrix, j, zero)
    for j in range(size):
        store(matrix, (rows + (j >= n)) * (size + 2) + j, conjugate(load(point, j)))


@_inner
def _solve(matrix: Array, size: int) -> None:
    """Gaussian elimination, each lane with its own pivots; the last two columns get the answer."""
    width = size + 2
    zero, minus = spread(0j), spread(-1 + 0j)
    for column in range(size):
        top = column * width
        for lane in range(WIDTH):
            largest, pivot = -1.0, top
            for at in range(top, size * width, width):
                weight = abs(matrix[at + column, lane]) + abs(matrix[at + column, WIDTH + lane])
                pivot = at if weight > largest else pivot
                largest = weight if weight > largest else largest
            # A pivot that is nearly the largest will do, and saves the exchange.
            if (
                4 * (abs(matrix[top + column, lane]) + abs(matrix[top + column, WIDTH + lane]))
                < largest
            ):
                for j in range(column, width):
                    for part in (lane, WIDTH + lane):
                        upper, lower = np.uintp(top + j), np.uintp(pivot + j)
                        kept = matrix[upper, np.uintp(part)]
                        matrix[upper, np.uintp(part)] = matrix[lower, np.uintp(part)]
                        matrix[lower, np.uintp(part)] = kept
        inverse = reciprocal(load(matrix, top + column))
        for j in range(top + column + 1, top + width):
            store(matrix, j, add_product(zero, inverse, load(matrix, j)))
        for at in range(top + width, size * width, width):
            factor = add_product(zero, minus, load(matrix, at + column))
            for j in range(column + 1, width):
                entry = add_product(load(matrix, at + j), factor, load(matrix, top + j))
                store(matrix, at + j, entry)
    for column in range(size - 1, 0, -1):
        for side in range(size, width):
            known = add_product(zero, minus, load(matrix, column * width + side))
            for at in range(0, column * width, width):
                entry = add_product(load(matrix, at + side), known, load(matrix, at + column))
                store(matrix, at + side, entry)
