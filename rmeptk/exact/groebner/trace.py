"""A computation that is recorded modulo one prime, and repeated modulo many at once.

This is the idea of Traverso's Gröbner traces, for any algorithm on a `Field`. The record holds the
arithmetic alone: which rows to form, which entries are zero and where the pivots lie is decided
once. What the result does not depend on is dropped, such as every S-pair that reduced to zero.

If an entry was zero by the accident of the recording prime, the trace is wrong modulo all others.
So it must be checked against a result that was computed without it.
"""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, spend
from rmeptk.costs import exact as costs
from rmeptk.exact.fields import Field, PrimeField, Rationals
from rmeptk.exact.residues import LABEL, Residues
from rmeptk.problem import PolynomialMatrix

_Kind: TypeAlias = Literal["input", "difference", "product", "inverse"]

# The registers 0 and 1 hold those numbers.
_CONSTANTS = 2
_REGISTER = np.int32


class _Step(NamedTuple):
    """An operation on matrices of registers."""

    kind: _Kind
    operands: tuple[Array, ...]
    result: Array


class Recorder(Field):
    """GF(p), in which an array holds the numbers of registers. A zero is always register 0.

    It reads the coefficients of one problem, which are rational.
    """

    def __init__(self, prime: int) -> None:
        self._field = PrimeField(prime)
        self._values, self._used = np.arange(_CONSTANTS, dtype=float), _CONSTANTS
        self._inputs: list[Any] = []
        self._steps: list[_Step] = []
        self._bytes = 0

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape, dtype=_REGISTER)

    def coefficients(self, problem: PolynomialMatrix) -> Array:
        # Scaling a row to integers leaves the module as it is.
        stack = Rationals().coefficients(problem)
        places = np.nonzero(stack)
        entries = list(zip(places[1].tolist(), stack[places].tolist(), strict=True))
        scales = [1] * problem.rows
        for row, entry in entries:
            scales[row] = math.lcm(scales[row], int(entry.q))
        self._inputs = [(entry * scales[row]).p for row, entry in entries]
        values = self._field.from_flint([each % self._field.prime for each in self._inputs])
        registers = self.zeros(*stack.shape)
        registers[places] = self._record("input", (), values[None])[0]
        return registers

    def difference(self, left: Array, right: Array) -> Array:
        values = self._field.difference(self._values[left], self._values[right])
        return self._record("difference", (left, right), values)

    def negative(self, array: Array) -> Array:
        return self.difference(self.zeros(*array.shape), array)

    def product(self, left: Array, right: Array, plus: Array | None = None) -> Array:
        operands = (left, right, self.zeros(len(left), right.shape[1]) if plus is None else plus)
        values = self._field.product(*(self._values[each] for each in operands))
        return self._record("product", operands, values)

    def short_echelon(self, matrix: Array) -> tuple[list[int], Array]:
        owners = self._field.pivot_by_pivot(self._values[matrix])[0]
        if not owners:
            return [], matrix[:0]
        pivots, rows = list(owners), matrix[list(owners.values())]
        square = rows[:, pivots]
        inverse = self._record("inverse", (square,), self._field.inverse(self._values[square])[0])
        return sorted(pivots), self.product(inverse[np.argsort(pivots)], rows)

    def trace(self, result: Array) -> "Trace":
        """What it takes to compute this matrix."""
        live = np.zeros(self._used, dtype=bool)
        live[result] = True
        steps = []
        while self._steps:
            check_time(LABEL)
            step, live[0] = self._steps.pop(), False
            spend(costs.arrays(12, step.result.size + sum(each.size for each in step.operands)))
            if (needed := live[step.result]).any():
                steps.append(_pruned(step, needed))
                for operand in steps[-1].operands:
                    live[operand] = True
        return Trace(self._inputs, steps[::-1], result, self._used)

    def _record(self, kind: _Kind, operands: tuple[Array, ...], values: Array) -> Array:
        nonzero = values != 0
        start, self._used = self._used, self._used + int(np.count_nonzero(nonzero))
        entries = values.size + sum(each.size for each in operands)
        spend(costs.arrays(10, entries))
        self._bytes += 8 * entries
        require_memory(self._bytes + 24 * self._used, "the trace of a Gröbner basis")
        if self._used > len(self._values):
            self._values = np.concatenate([self._values[:start], np.empty(2 * self._used - start)])
        self._values[start : self._used] = values[nonzero]
        result = self.zeros(*values.shape)
        result[nonzero] = np.arange(start, self._used, dtype=_REGISTER)
        self._steps.append(_Step(kind, tuple(each.copy() for each in operands), result.copy()))
        return result


def _pruned(step: _Step, needed: Array) -> _Step:
    """The step for the rows and columns of its result that hold a needed entry."""
    if step.kind in ("input", "inverse"):
        return step
    rows, columns = needed.any(axis=1), needed.any(axis=0)

    def block(matrix: Array) -> Array:
        return np.where(needed, matrix, 0)[rows][:, columns]

    if step.kind == "difference":
        return _Step(step.kind, tuple(map(block, step.operands)), block(step.result))
    left, right, plus = step.operands
    left, right = left[rows], right[:, columns]
    inner = left.any(axis=0) & right.any(axis=1)
    return _Step(step.kind, (left[:, inner], right[inner], block(plus)), block(step.result))


class Trace:
    """The steps that lead to one matrix. Each writes to the registers after those of the last.

    Attributes
    ----------
    entries : int
        About how many numbers are held for each prime.
    """

    def __init__(self, inputs: list[Any], steps: list[_Step], result: Array, registers: int):
        renamed, used = np.zeros(registers, dtype=_REGISTER), _CONSTANTS
        for step in steps:
            renamed[step.result.ravel()] = np.arange(used, used := used + step.result.size)
        renamed[:_CONSTANTS] = range(_CONSTANTS)
        self._steps = [
            step._replace(operands=tuple(renamed[each] for each in step.operands)) for step in steps
        ]
        self._inputs, self._result, self._registers = inputs, renamed[result], used
        operands = (each.size for step in steps for each in step.operands)
        self.entries = used + result.size + 4 * max(operands, default=0)

    def replay(self, primes: Sequence[int]) -> tuple[Array, Array]:
        """The matrix modulo each prime, and for which of them a pivot was zero."""
        residues, failed = Residues(primes), np.zeros(len(primes), dtype=bool)
        registers, used = np.empty((len(primes), self._registers)), _CONSTANTS
        registers[:, :_CONSTANTS] = range(_CONSTANTS)
        for step in self._steps:
            entries = step.result.size + sum(each.size for each in step.operands)
            spend(costs.arrays(3, len(primes) * entries))
            operands = [registers.take(each, axis=1, mode="wrap") for each in step.operands]
            if step.kind == "input":
                spend(costs.conversions(len(primes) * entries))
                remainders = [[[int(each % p) for each in self._inputs]] for p in primes]
                result = residues.reduce(np.array(remainders, dtype=float))
            elif step.kind == "difference":
                result = residues.reduce(operands[0] - operands[1])
            elif step.kind == "product":
                result = residues.product(*operands)
            else:
                result, singular = residues.inverse(operands[0])
                failed |= singular
            registers[:, used : (used := used + step.result.size)] = result.reshape(len(primes), -1)
        return registers.take(self._result, axis=1), failed
