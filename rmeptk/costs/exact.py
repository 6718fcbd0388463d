"""What exact algebra costs.

`count` and `solution` predict a whole step, for the scheduler to choose by. The other functions
model one operation, for `rmeptk.base.progress.spend`.
"""

import math

import numpy as np

from rmeptk.counts import count_bound, generic_count
from rmeptk.problem import Problem
from rmeptk.problem.degrees import entry_degrees
from rmeptk.problem.heights import row_bits

# No estimate is worth making for more eigenvalues, and its float would overflow.
_HOPELESS = 10**9
# What one more prime adds to the coefficients that can be reconstructed.
_BITS_A_PRIME = 24


def count(problem: Problem, eigenvalues: int | None = None) -> float:
    """The predicted time of `exact.count`, for this many eigenvalues with multiplicity.

    The default is the bound, which may be far too high for a sparse problem.
    """
    size = _size(problem, eigenvalues)
    return 0.01 + 3e-7 * size**2 + 4e-11 * problem.k**2 * size**3


def solution(problem: Problem, eigenvalues: int | None = None, points: int | None = None) -> float:
    """The predicted time of `exact.locate` and its `roots`, with the count that they begin with.

    `points` is the number of distinct eigenvalues to find; by default all are simple and wanted.
    """
    size, k = _size(problem, eigenvalues), problem.k
    points = size if points is None else min(points, size)
    # Bézout's theorem for heights: each of k conditions of degree d adds points/d times its bits.
    linear = math.prod(math.comb(rows, n - 1) for rows, n in problem.shapes)
    degree = max(size / linear, 1) ** (1 / k)
    height = k * points * (float(row_bits(problem).mean()) + 1) / degree
    # An adjoined number has at least one conjugate.
    if not problem.is_real or any(term.irrationals() for term in problem.terms.values()):
        size, points, height = 2 * size, 2 * points, 2 * height
    each_prime = 1.2e-3 + size * (1.5e-5 + size * (1e-7 + 5e-11 * k * size))
    each_prime += conversions(int(np.count_nonzero(problem.stack)))
    lifting = (2 + height / _BITS_A_PRIME) * each_prime
    return float(4 * count(problem, eigenvalues) + lifting + roots(points, height, 112))


def multiple_eigenvalues(problem: Problem, eigenvalues: int | None, distinct: int | None) -> float:
    """`solution` for the multiple eigenvalues alone. Beside a curve, their number is a guess."""
    if eigenvalues is None or distinct is None:
        return solution(problem, eigenvalues, distinct) / 3
    return solution(problem, eigenvalues, min(distinct, eigenvalues - distinct))


def arrays(calls: int, entries: int) -> float:
    """So many passes of NumPy over an array."""
    return calls * (2e-6 + 7e-10 * entries)


def product(rows: int, inner: int, columns: int, primes: int) -> float:
    """One product of matrices of doubles for each prime, and its reduction."""
    operands = arrays(3, primes * inner * (rows + columns))
    return 5e-11 * primes * rows * inner * columns + operands + arrays(6, primes * rows * columns)


def conversions(numbers: int) -> float:
    """Passing so many short numbers between Python and FLINT."""
    return 2e-7 * numbers


def inverses(primes: int) -> float:
    """One inverse modulo each prime."""
    return 2e-6 * primes


def thin_product(left: int, right: int, columns: int) -> float:
    """A product of arrays of these sizes, whose time is mostly that of reading the left one."""
    return arrays(12, right) + left * (4e-10 + 5e-11 * columns)


def modular_polynomials(degree: int, polynomials: int) -> float:
    """A minimal polynomial modulo a prime, and arithmetic with so many more modulo that."""
    return 3e-4 + degree * (8e-7 * math.sqrt(degree) + 1e-6 * polynomials)


def characteristic_polynomial(order: int) -> float:
    """FLINT's, of a matrix modulo a prime."""
    return conversions(order**2) + 7e-10 * order**3


def lattice(primes: int, new: int) -> float:
    """Reducing the lattice of a reconstruction, after the last `new` of these primes."""
    return 5e-4 + new * (2e-4 + 1e-7 * primes)


def chinese_remainders(primes: int, numbers: int) -> float:
    """So many integers from their residues."""
    return numbers * primes * (1e-7 + 3e-10 * primes)


def rational_product(rows: int, inner: int, columns: int, bits: int) -> float:
    """One product of matrices of fractions, whose result has entries of these bits."""
    words = 1 + bits / 64
    conversions = 1e-6 * (inner * (rows + columns) + rows * columns)
    return float(conversions + rows * columns * words**1.5 * (1e-7 + 2e-9 * inner))


def terms(multiples: int, k: int) -> float:
    """Sorting out so many multiples of terms in k parameters."""
    return arrays(50, 0) + multiples * (2e-6 + 1e-8 * k)


def roots(degree: int, height: float, bits: int) -> float:
    """The points of a piece to `bits`, if its coefficients have `height` bits."""
    return degree**2 * (5e-6 * (1 + degree / 300) + 2e-9 * bits + 1e-10 * height)


def _size(problem: Problem, eigenvalues: int | None) -> int:
    if eigenvalues is None:
        eigenvalues = count_bound(problem)
    if eigenvalues is None:
        degree = int(entry_degrees(problem.exponents, problem.stack).max())
        eigenvalues = generic_count(problem.n, problem.k, max(degree, 1))
    return min(eigenvalues, _HOPELESS)
