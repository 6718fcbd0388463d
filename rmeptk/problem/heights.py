"""How long the exact entries of a problem are."""

import math

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.problem import Problem
from rmeptk.problem.entries import ExactNumber


def entry_bits(problem: Problem) -> int:
    """About the most bits of an entry, when each row has been scaled to integers."""
    return int(row_bits(problem).max())


def row_bits(problem: Problem) -> Array:
    """For each row, the bits of its largest entry when it has been scaled to integers."""
    stack = problem.stack
    parts = np.concatenate([stack.real, stack.imag]) if np.iscomplexobj(stack) else stack.copy()
    tops = np.frexp(np.abs(parts).max(axis=(0, 2)))[1]
    denominators = [1] * problem.rows
    for index, term in enumerate(problem.terms.values()):
        for (row, column), entry in term.inexact.items():
            parts[index :: len(stack), row, column] = 0
            rationals = entry if isinstance(entry, ExactNumber) else entry.value.terms.values()
            own = (part.denominator for part in rationals)
            denominators[row] = math.lcm(denominators[row], *own)
    fractions, exponents = np.frexp(parts)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    lowest = exponents - 54 + np.frexp(mantissas & -mantissas)[1]
    binary = -lowest.min(axis=(0, 2), where=parts != 0, initial=0)
    twos = np.array([(each & -each).bit_length() - 1 for each in denominators])
    odd = np.array([each.bit_length() - 1 for each in denominators]) - twos
    bits: Array = tops + odd + np.maximum(binary, twos)
    return bits
