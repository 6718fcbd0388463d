"""The modes in order of the modulus of a parameter that grows with every index."""

import heapq
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.errors import InconclusiveError
from rmeptk.numeric.modes.newton import Index, Mode, find_mode
from rmeptk.numeric.modes.orientation import OrientedSystem

#: Most modes next to a change of the parameter's sign. All of them have to be found.
MAX_SIGN_CHANGES = 20_000
# The parameter may fall by this much with an index, relative to the mode, by rounding alone.
_ROUNDING = 1e-8
# The modes of a differential equation grow like the square of their indices, so that their
# differences of this order are small.
_DIFFERENCE_ORDER = 3


class Walk:
    """A walk on the lattice of indices, outwards from where the parameter changes its sign.

    A mode is sought only when those of its neighbours that must come before it have been taken.

    Attributes
    ----------
    modes : dict
        Every mode that was found, by its index.
    taken : list of Index
        The lowest modes so far, in order.
    """

    def __init__(self, system: OrientedSystem) -> None:
        self._system = system
        self._orders = [equation.order for equation in system.equations]
        self.modes: dict[Index, Mode] = {}
        self.taken: list[Index] = []
        self._sides: dict[Index, int] = {}
        self._is_offered: set[Index] = set()
        self._is_taken: set[Index] = set()
        self._waiting: list[tuple[float, Index]] = []
        for index in self._sign_changes():
            self._offer(index, self._side(index))

    @property
    def frontier(self) -> list[Index]:
        """The modes that could come next. Each other one that is left lies beyond one of them."""
        return [index for _, index in sorted(self._waiting)]

    def take_next(self) -> None:
        """Take the lowest mode of the frontier, and extend the frontier past it."""
        index = heapq.heappop(self._waiting)[1]
        self.taken.append(index)
        self._is_taken.add(index)
        side = self._side(index)
        for neighbour in self._neighbours(index, side):
            self._offer(neighbour, side)

    def _offer(self, index: Index, side: int) -> None:
        """Put a mode on the frontier, unless one on its own side of zero must still come first."""
        if index not in self._is_offered and all(
            inner in self._is_taken or (inner in self.modes and self._side(inner) != side)
            for inner in self._neighbours(index, -side)
        ):
            self._is_offered.add(index)
            heapq.heappush(self._waiting, (abs(self._value(index)), index))

    def _sign_changes(self) -> set[Index]:
        """The modes with a neighbour of the other sign, or the lowest if all have one sign."""
        index = (0,) * len(self._orders)
        while self._side(index) < 0 and (above := list(self._neighbours(index, 1))):
            index = min(above, key=max)
        found, pending = {index}, [index]
        while pending:
            index = pending.pop()
            new = set(self._neighbours(index, -self._side(index))) - found
            found |= new
            pending += sorted(new)
            if len(found) > MAX_SIGN_CHANGES:
                raise InconclusiveError(
                    f"the parameter changes its sign next to more than {MAX_SIGN_CHANGES:,} modes"
                )
        return found

    def _neighbours(self, index: Index, step: int) -> Iterator[Index]:
        for i, order in enumerate(self._orders):
            if 0 <= index[i] + step < order:
                yield (*index[:i], index[i] + step, *index[i + 1 :])

    def _side(self, index: Index) -> int:
        """The sign of the parameter. A rounded zero counts as positive, so equal modes agree."""
        if index not in self._sides:
            value, p = self._value(index), self._system.parameter
            self._sides[index] = 1 if value >= 0 or -value <= self.modes[index].errors()[p] else -1
        return self._sides[index]

    def _value(self, index: Index) -> float:
        """The parameter of a mode, which is found now if it is not known."""
        if index not in self.modes:
            self.modes[index] = find_mode(self._system.equations, index, self._guesses(index))
            self._require_order(index)
        return float(self.modes[index].point[self._system.parameter])

    def _require_order(self, index: Index) -> None:
        doubt = _ROUNDING * max(1, np.abs(self.modes[index].point).max())
        for step in (-1, 1):
            for other in self.modes.keys() & self._neighbours(index, step):
                if step * (self._value(other) - self._value(index)) < -doubt:
                    lower, upper = sorted([index, other])
                    raise InconclusiveError(f"the modes {lower} and {upper} are out of order")

    def _guesses(self, index: Index) -> list[Array]:
        """Where the mode may be: by extrapolation, and at a neighbour."""
        known = [n for step in (-1, 1) for n in self._neighbours(index, step) if n in self.modes]
        if not known:
            return [np.zeros(len(index))]
        steps = [np.subtract(each, index) for each in known[:_DIFFERENCE_ORDER]]
        nearest = self.modes[known[0]].point
        for order in range(_DIFFERENCE_ORDER, 1, -1):
            mixed_first = [
                *combinations(steps, order),
                *combinations_with_replacement(steps, order),
            ]
            for chosen in mixed_first:
                if (guess := self._extrapolated(index, chosen)) is not None:
                    return [guess, nearest]
        return [nearest]

    def _extrapolated(self, index: Index, steps: tuple[Array, ...]) -> Array | None:
        """The point that makes the difference along all `steps` zero, if its terms are known."""
        total = np.zeros(len(index))
        for size in range(1, len(steps) + 1):
            for some in combinations(steps, size):
                mode = self.modes.get(tuple(np.add(index, np.sum(some, axis=0)).tolist()))
                if mode is None:
                    return None
                total -= (-1) ** size * mode.point
        return total
