"""A homotopy as flat tables for the compiled kernel, without its zeros."""

from typing import Any, NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.numeric.homotopy.system import System


class Sums(NamedTuple):
    """A sparse complex matrix by rows, for values w that are each followed by i·w.

    Its coefficients are then real, so a real problem takes half the work of a complex one. Two
    rows are kept together, which halves the values that are loaded.
    """

    starts: Array
    sources: Array
    coefficients: Array


class Layout(NamedTuple):
    """Each array of starts cuts the next array into runs, and ends with its length."""

    entries: Sums  # the entries of F, from the monomials; each row is padded to an even length
    images: Sums  # for each of `terms`, that row of its matrix times x
    row_starts: Array
    terms: Array  # the monomials of each row, padded to an even number
    slope_starts: Array
    slopes: Array  # for each monomial, its variables and their exponents
    factor_starts: Array
    factors: Array  # the variables of each monomial, and then of the lower one of each slope
    group_starts: Array
    members: Array  # the columns of each group
    degrees: Array  # the number of forms in each block of G; −1 for a block of zeros
    forms: Array
    border: Array


def lay_out(system: System, real: type[np.floating[Any]]) -> Layout:
    """The tables, with the numbers in that precision."""
    exponents, stack, groups = system.target.exponents, system.target.stack, system.paths.groups
    rows, terms = np.nonzero(stack.any(axis=2).T)
    images = stack[terms, rows]
    odd = np.flatnonzero(np.bincount(rows) % 2)
    ends = np.searchsorted(rows, odd, side="right")
    rows, terms = np.insert(rows, ends, odd), np.insert(terms, ends, 0)
    entries = np.pad(stack, ((0, 0), (0, 0), (0, system.n % 2))).reshape(len(stack), -1).T
    owners, variables = np.nonzero(exponents)
    lowered = exponents[owners]
    lowered[np.arange(len(owners)), variables] -= 1
    monomials = np.vstack([exponents, lowered])
    present = np.nonzero(monomials)
    members = np.argsort(groups, kind="stable")
    group_starts = _starts(groups, groups.max() + 1)
    used = system.border[:, members[group_starts[:-1]]] != 0
    indices = (
        _starts(rows, stack.shape[1]),
        terms,
        _starts(owners, len(exponents)),
        np.column_stack([variables, exponents[owners, variables]]),
        np.append(0, np.cumsum(monomials.sum(axis=1))),
        np.repeat(present[1], monomials[present]),
        group_starts,
        members,
        np.where(used, system.paths.degrees, -1),
    )
    numbers = (system.forms, system.border)
    return Layout(
        _sums(entries, real),
        _sums(np.insert(images, ends, 0, axis=0), real),
        *(np.array(each, dtype=np.intp, order="C") for each in indices),
        *(np.array(each, dtype=np.result_type(real, 1j), order="C") for each in numbers),
    )


def _sums(matrix: Array, real: type[np.floating[Any]]) -> Sums:
    parts = np.ascontiguousarray(matrix, dtype=complex).view(float)
    parts = parts.reshape(-1, 2, parts.shape[1])
    pairs, sources = np.nonzero(parts.any(axis=1))
    coefficients = np.array(parts[pairs, :, sources], dtype=real, order="C")
    return Sums(_starts(pairs, len(parts)), sources.copy(), coefficients)


def _starts(owners: Array, count: int) -> Array:
    return np.append(0, np.cumsum(np.bincount(owners, minlength=count)))
