"""Products of matrices modulo primes below 2³¹, on BLAS.

A residue is a double in about [−p/2, p/2]. With several primes, an array has one matrix for each.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time, spend
from rmeptk.costs import exact as costs

# Doubles hold every integer up to 2⁵³; sums stay below half of that, which leaves room to reduce.
_EXACT = 2.0**52
# Multiplications in one BLAS call, which nothing can interrupt: about a tenth of a second.
_CALL_WORK = 10**9
LABEL = "eliminating"


class Residues:
    """Arithmetic modulo one prime, or modulo each of a list of them."""

    def __init__(self, primes: int | Sequence[int]) -> None:
        self._primes = [primes] if isinstance(primes, int) else list(primes)
        self._moduli = primes if isinstance(primes, int) else np.reshape(primes, (-1, 1, 1)) * 1.0
        self._reciprocals, self._largest = 1 / self._moduli, max(self._primes)

    def reduce(self, array: Array) -> Array:
        """Bring integers of at most 2⁵³ to their residues, in place."""
        multiples = array * self._reciprocals
        np.rint(multiples, out=multiples)
        multiples *= self._moduli
        array -= multiples
        return array

    def product(self, left: Array, right: Array, plus: Array | None = None) -> Array:
        """The matrix product, with `plus` added."""
        check_time(LABEL)
        height, inner = left.shape[-2:]
        if height > 1 and height * right.size > _CALL_WORK:
            halves = np.array_split(left, 2, axis=-2)
            total = np.concatenate([self.product(half, right) for half in halves], axis=-2)
        else:
            is_left = left.size <= right.size
            base, digits = self._split(left if is_left else right, inner)
            spend(len(digits) * costs.product(height, inner, right.shape[-1], len(self._primes)))
            parts = (digit @ right if is_left else left @ digit for digit in reversed(digits))
            total = next(parts)
            for part in parts:
                part += self.reduce(total) * base
                total = part
        if plus is not None:
            total += plus
        return self.reduce(total)

    def multiplier(self, matrix: Array) -> Callable[[Array], Array]:
        """The product of `matrix` with a few columns, as a function that is cheap to call often."""
        height, inner = matrix.shape[-2:]
        base, digits = self._split(matrix, inner)
        stacked = np.concatenate(digits[::-1], axis=-2)
        starts = [index * height for index in range(1, len(digits))]

        def multiply(columns: Array) -> Array:
            check_time(LABEL)
            spend(costs.thin_product(stacked.size, columns.size, columns.shape[-1]))
            parts = stacked @ columns
            total = self.reduce(parts[..., :height, :])
            for start in starts:
                total = self.reduce(total * base + parts[..., start : start + height, :])
            return total

        return multiply

    def inverse(self, matrix: Array) -> tuple[Array, Array]:
        """The inverse of a small matrix for each prime, and whether a leading minor was zero."""
        size, primes = matrix.shape[-1], self._primes
        spend(size * (costs.arrays(12, 2 * matrix.size) + costs.inverses(len(primes))))
        moduli, unit = np.reshape(primes, (-1, 1, 1)), np.broadcast_to(np.eye(size), matrix.shape)
        rows = np.concatenate([matrix, unit], axis=-1).astype(np.int64).reshape(-1, size, 2 * size)
        failed = np.zeros(len(primes), dtype=bool)
        for index in range(size):
            pivots = rows[:, index, index]
            failed |= pivots == 0
            scales = [pow(x or 1, -1, p) for x, p in zip(pivots.tolist(), primes, strict=True)]
            row = rows[:, index, None] * np.array(scales)[:, None, None] % moduli
            rows = (rows - rows[:, :, index, None] * row) % moduli
            rows[:, index, None] = row
        return self.reduce(rows[:, :, size:].reshape(matrix.shape) * 1.0), failed

    def _split(self, matrix: Array, inner: int) -> tuple[float, list[Array]]:
        """A base, and the digits of the entries, lowest first, that keep sums of products exact."""
        base = 2.0 ** math.floor(math.log2(2 * _EXACT / (self._largest * max(inner, 1))))
        digits, span = [matrix], self._largest + 2.0
        while span > base:
            high = np.rint(digits[-1] * (1 / base))
            digits[-1:] = digits[-1] - high * base, high
            span /= base
        return base, digits
