"""Terms λ^ω·eⱼ of the free module, their order, and what the leading terms of a basis show."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from rmeptk.base.arrays import Array, batches
from rmeptk.base.progress import check_time
from rmeptk.problem import RMEP
from rmeptk.problem.monomials import Exponent

# Bits for one exponent: memory runs out long before a power gets this far.
_DIGIT = 24
# The degree of a zero entry, far below any other even after a shift.
_ABSENT = -(2**40)
_LABEL = "examining leading terms"


def choose_degrees(problem: RMEP) -> tuple[Array, Array]:
    """Row degrees r and column shifts s with deg Mᵢⱼ ≤ rᵢ − sⱼ; r is negative for a zero row.

    Any choice gives the same module. A tight one leaves less at infinity, and so less work. This
    takes the tighter of two: one starts from the rows' degrees, the other from the columns'.
    """
    totals = problem.exponents.sum(axis=1)[:, None, None]
    degrees = np.where(problem.stack != 0, totals, _ABSENT).max(axis=0)
    used = degrees.max(axis=1) >= 0
    choices = []
    for start in (0, -degrees.max(axis=0).clip(0)):
        rows = (degrees + start).max(axis=1)
        shifts = (rows[:, None] - degrees)[used].min(axis=0).clip(max=rows.max())
        choices.append((rows - shifts.min(), shifts - shifts.min()))
    return min(choices, key=lambda choice: choice[0][used].mean() - choice[1].mean())


class Order:
    """Terms as integers that compare as the terms do, and grow by ``steps[i]`` times λᵢ.

    The order is by the degree |ω| + sⱼ, then reverse lexicographic, then by the column j.
    """

    def __init__(self, k: int, shifts: Sequence[int]) -> None:
        self.k, self.n = k, len(shifts)
        self._unit = self.n << (_DIGIT * k)
        self._ones = sum(1 << (_DIGIT * i) for i in range(k))
        self._all_digits = (1 << (_DIGIT * k)) - 1
        #: Bytes to allow for a term, with its entries in the tables of a step.
        self.term_bytes = 200 + _DIGIT * k // 7
        self.steps = [self._unit - (self.n << (_DIGIT * i)) for i in range(k)]
        self.generators = [(s + 1) * self._unit - self.n + j for j, s in enumerate(shifts)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Order) and (self.k, self.generators) == (other.k, other.generators)

    def __hash__(self) -> int:
        return hash((self.k, *self.generators))

    def degree(self, term: int) -> int:
        """|ω| + sⱼ."""
        return term // self._unit

    def first_of_degree(self, degree: int) -> int:
        """A number above the terms of lower degree, and not above the others."""
        return degree * self._unit

    def offset(self, exponent: Array) -> int:
        """What a product with λ^ω adds to a term."""
        return sum(int(exponent[i]) * self.steps[i] for i in np.flatnonzero(exponent).tolist())

    def exponent(self, term: int) -> Exponent:
        """ω."""
        exponent = [0] * self.k
        for i, power in self._powers(term):
            exponent[i] = power
        return tuple(exponent)

    def factors(self, term: int) -> list[int]:
        """Each i for which λᵢ divides the term."""
        return [i for i, _ in self._powers(term)]

    def count_factors(self, term: int) -> int:
        """The number of parameters that divide the term."""
        # Taking 1 from a digit whose highest bit is set keeps that bit unless the rest is 0.
        highest = self._ones << (_DIGIT - 1)
        return (((~(term // self.n) | highest) - self._ones) & highest).bit_count()

    def divisors(self, term: int) -> list[int]:
        """The quotients of the term by each parameter that divides it."""
        return [term - self.steps[i] for i, _ in self._powers(term)]

    def _powers(self, term: int) -> list[tuple[int, int]]:
        """The pairs (i, ωᵢ) with ωᵢ > 0, in a time that follows their number."""
        digits, powers = ~(term // self.n) & self._all_digits, []
        while digits:
            i = (digits.bit_length() - 1) // _DIGIT
            power = digits >> (_DIGIT * i)
            digits -= power << (_DIGIT * i)
            powers.append((i, power))
        return powers[::-1]


class LeadingTerms:
    """A monomial submodule, from its minimal generators."""

    def __init__(self, order: Order, terms: Iterable[int]) -> None:
        self._order = order
        self.terms = tuple(sorted(terms))
        self._by_column: dict[int, list[Exponent]] = defaultdict(list)
        for term in self.terms:
            self._by_column[term % order.n].append(order.exponent(term))

    def dimension(self) -> int:
        """The Krull dimension of the quotient, or −1 if that is zero."""

        @cache
        def largest(free: int, supports: frozenset[int]) -> int:
            """The most parameters among the bits of `free` that hold no generator's support."""
            check_time(_LABEL)
            inside = frozenset(support for support in supports if not support & ~free)
            if not inside:
                return free.bit_count()
            support = min(inside, key=int.bit_count)
            bits = [1 << i for i in range(self._order.k) if support >> i & 1]
            return max((largest(free & ~bit, inside) for bit in bits), default=-1)

        def supports(column: int) -> frozenset[int]:
            exponents = self._by_column[column]
            return frozenset(sum(1 << i for i, e in enumerate(each) if e) for each in exponents)

        return max(largest((1 << self._order.k) - 1, supports(j)) for j in range(self._order.n))

    def pair_degree(self) -> int:
        """The highest degree of an S-pair that Buchberger's chain criterion does not dismiss."""
        highest = 0
        for column, listed in self._by_column.items():
            shift = self._order.degree(self._order.generators[column])
            exponents = np.array(listed)
            for index, exponent in enumerate(exponents):
                check_time(_LABEL)
                lcms = np.maximum(exponent, exponents)
                degrees = lcms.sum(axis=1)
                others = np.flatnonzero(degrees[:index] + shift > highest)
                for batch in batches(len(others), exponents.size):
                    pairs = others[batch]
                    divides = (exponents <= lcms[pairs, None]).all(axis=2)
                    second = np.maximum(exponents[pairs, None], exponents).sum(axis=2)
                    chained = divides & (np.maximum(degrees, second) < degrees[pairs, None])
                    needed = degrees[pairs[~chained.any(axis=1)]] + shift
                    highest = int(needed.max(initial=highest))
        return highest

    def corner_degree(self) -> int:
        """The highest degree of a standard term none of whose multiples is standard, or −1."""
        order, leading, highest = self._order, set(self.terms), -1
        for column, generator in enumerate(order.generators):
            # A corner times λᵢ has the same power of λᵢ as some generator, which bounds the search.
            exponents = np.array(self._by_column[column], dtype=int).reshape(-1, order.k)
            box = exponents.max(axis=0, initial=0).tolist()
            level = {generator} - leading if all(box) else set()
            while level:
                check_time(_LABEL)
                above = {
                    multiple
                    for multiple in {term + step for term in level for step in order.steps}
                    if not (order.exponent(multiple) >= exponents).all(axis=1).any()
                }
                for term in level:
                    if not any(term + step in above for step in order.steps):
                        highest = max(highest, order.degree(term))
                level = {t for t in above if all(map(int.__lt__, order.exponent(t), box))}
        return highest
