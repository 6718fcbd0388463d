"""The quotient N = K[λ]ⁿ / (rows of M), built one degree at a time.

This finds a Gröbner basis, but keeps it as a table of normal forms: one for each border term, the
product of a parameter and a standard term that is not standard itself. A product with λᵢ is then
one dense matrix product, and no matrix is wider than N is at the current degree.
"""

from bisect import bisect_left
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, stage
from rmeptk.exact.fields import Field
from rmeptk.exact.groebner.action import Action
from rmeptk.exact.groebner.terms import LeadingTerms, Order, choose_degrees
from rmeptk.problem import RMEP

#: Bytes to allow for an entry of a matrix, with the copies that a step makes.
ENTRY_BYTES = 48
_LABEL = "building a Gröbner basis"


class Quotient:
    """N up to a degree. A vector is a row of coefficients of the standard terms.

    After each step, the relations found are a Gröbner basis up to `degree`: they are closed
    under every product that stays within it.

    Attributes
    ----------
    standard : list of int
        The standard terms, in increasing order.
    fell : bool
        Whether a relation had a lower degree than the step that found it.
    widest : int
        The most standard terms that there were after any step.
    """

    def __init__(self, problem: RMEP, field: Field) -> None:
        self.field = field
        self.exponents = problem.exponents
        self.stack = field.coefficients(problem)
        self._row_degrees, self._shifts = choose_degrees(problem)
        self.order = Order(problem.k, self._shifts.tolist())
        self.degree = -1
        self.fell = False
        self.widest = 0
        self.standard: list[int] = []
        self._border: list[int] = []
        self._forms = field.zeros(0, 0)
        # The places (see `Action`) of λᵢ times each standard term below `degree`, and of each eⱼ
        # up to it.
        self._multiples = np.zeros((problem.k, 0), dtype=np.intp)
        self._generators = np.zeros(problem.n, dtype=np.intp)

    def complete(self) -> int:
        """Go on until the basis is complete. Returns the dimension of the eigenvalue set."""
        last_input = max(self._row_degrees.max(), self._shifts.max())
        needed: int | None = None
        with stage(_LABEL) as advance:
            while self.degree < last_input or self._has_top():
                if self.step():
                    needed = None
                elif self.degree >= last_input and self.below_top < len(self.standard):
                    if needed is None:
                        leading = self.leading_terms()
                        dimension = leading.dimension()
                        needed = leading.pair_degree() if dimension > 0 else 0
                    if dimension > 0 and self.degree >= needed:
                        return dimension
                advance(1)
        return 0 if self.standard else -1

    def step(self) -> bool:
        """Take in the next degree. Returns whether that gave a new leading term."""
        first = self.order.first_of_degree(self.degree)
        rows = [row for row, term in enumerate(self._border) if term >= first]
        self.degree += 1
        entering = np.flatnonzero(self._shifts == self.degree)
        recent = bisect_left(self.standard, self.order.first_of_degree(self.degree - 2))
        plan = _plan(
            self.order,
            tuple(self.standard[recent:]),
            tuple(self._border[row] for row in rows),
            tuple(entering.tolist()),
            self.degree,
        )
        inputs = np.flatnonzero(self._row_degrees == self.degree)
        start = len(self.standard)
        width = start + len(plan.terms)
        height = len(self._border) + len(plan.sources) + len(inputs) * len(self.stack)
        require_memory(ENTRY_BYTES * width * height, f"a Gröbner basis of degree {self.degree}")

        self.standard += plan.terms
        self._multiples = np.hstack([self._multiples, plan.multiples + start])
        self._generators[entering] = plan.generators + start
        self._forms = np.hstack([self._forms, self.field.zeros(len(self._forms), width - start)])

        products = self.field.zeros(len(plan.sources), width)
        sources = np.array(rows, dtype=np.intp)[plan.sources]
        for i in set(plan.parameters.tolist()):
            chosen = plan.parameters == i
            products[chosen] = self.times(i, self._forms[sources[chosen]])
        relations = self.field.reduce(products[plan.pairs[:, 0]] - products[plan.pairs[:, 1]])
        if len(inputs):
            relations = np.vstack([relations, self._evaluate(inputs)])
        if len(plan.reducible):
            reducible = plan.reducible + start
            forms = self._back_substitute(reducible, products[: len(reducible)])
            relations = self._eliminate(reducible, forms, relations)
        changed = self._impose(relations)
        self.widest = max(self.widest, len(self.standard))
        return changed

    @property
    def below_top(self) -> int:
        """How many standard terms are below `degree`, so that `times` can multiply them."""
        return int(self._multiples.shape[1])

    @property
    def action(self) -> Action:
        """How the parameters multiply vectors whose degree is below `degree`."""
        return Action(self.field, self._multiples, self._forms)

    def times(self, i: int, vectors: Array) -> Array:
        """λᵢ times vectors whose degree is below `degree`."""
        return self.action.times(i, vectors)

    def generators(self) -> Array:
        """The vectors of e₁, …, eₙ; zero for those that are above `degree`."""
        entered = self._shifts <= self.degree
        vectors = self.field.zeros(len(entered), len(self.standard))
        vectors[entered] = self.action.vectors(self._generators[entered])
        return vectors

    def leading_terms(self) -> LeadingTerms:
        """Those of the reduced basis so far."""
        standard = set(self.standard)
        minimal = [term for term in self._border if standard.issuperset(self.order.divisors(term))]
        return LeadingTerms(self.order, minimal)

    def _has_top(self) -> bool:
        highest = max(self.standard[-1:] + self._border, default=-1)
        return self.order.degree(highest) == self.degree

    def _evaluate(self, rows: Array) -> Array:
        """The vectors of these rows of M, by Horner's rule in one parameter after another."""
        stack = self.stack[:, rows]
        used = (stack != 0).any(axis=(1, 2))
        width = len(self.standard)
        if not (width and used.any()):
            return self.field.zeros(0, width)
        values = self.field.product(stack[used].reshape(-1, self.order.n), self.generators())
        values = values.reshape(-1, len(rows), width)
        exponents = self.exponents[used].tolist()
        for i in reversed(range(self.order.k)):
            prefixes: dict[tuple[int, ...], int] = {}
            groups = np.array([prefixes.setdefault(tuple(e[:i]), len(prefixes)) for e in exponents])
            powers = np.array([exponent[i] for exponent in exponents])
            sums = self.field.zeros(len(prefixes), len(rows), width)
            begun = np.zeros(len(prefixes), dtype=bool)
            for power in range(powers.max(), -1, -1):
                chosen = powers == power
                sums[groups[chosen]] += values[chosen]
                begun[groups[chosen]] = True
                self.field.reduce(sums)
                if power:
                    check_time(_LABEL)
                    product = self.times(i, sums[begun].reshape(-1, width))
                    sums[begun] = product.reshape(-1, len(rows), width)
            values, exponents = sums, list(prefixes)
        vectors: Array = values[0]
        return vectors

    def _back_substitute(self, terms: Array, forms: Array) -> Array:
        """Clear `terms` from their own forms, each of which holds only smaller ones."""
        factors = forms[:, terms]
        needs = factors != 0
        waiting = needs.any(axis=1)
        while waiting.any():
            ready = waiting & ~needs[:, waiting].any(axis=1)
            used = needs[ready].any(axis=0)
            update = self.field.product(factors[ready][:, used], forms[used])
            forms[ready] = self.field.reduce(forms[ready] + update)
            waiting &= ~ready
        return forms

    def _impose(self, relations: Array) -> bool:
        """Set the vectors to zero, with all their multiples within `degree`."""
        changed = fell = False
        while relations.size:
            check_time(_LABEL)
            pivots, rows = self.field.echelon(relations[:, ::-1])
            if not pivots:
                break
            changed = True
            terms, rows = len(self.standard) - 1 - np.array(pivots), rows[:, ::-1]
            relations = rows[terms < self.below_top]
            if len(relations):
                fell = self.fell = True
                relations = np.vstack([self.times(i, relations) for i in range(self.order.k)])
            relations = self._eliminate(terms, -rows, relations)
        if fell:
            self._drop_unused_border()
        return changed

    def _eliminate(self, terms: Array, forms: Array, vectors: Array) -> Array:
        """Make standard terms border terms with these forms. Returns `vectors` without them."""
        kept = np.ones(len(self.standard), dtype=bool)
        kept[terms] = False
        forms = forms[:, kept]

        def rewritten(old: Array) -> Array:
            new, factors = old[:, kept], old[:, terms]
            touched = (factors != 0).any(axis=1)
            if touched.any():
                update = self.field.product(factors[touched], forms)
                new[touched] = self.field.reduce(new[touched] + update)
            return new

        # A negative place counts from the end of this table, and stays as it is.
        places = np.concatenate([np.cumsum(kept) - 1, np.arange(-len(self._border), 0)])
        places[terms] = ~(len(self._border) + np.arange(len(terms)))
        self._multiples = places[self._multiples[:, kept[: self.below_top]]]
        entered = self._shifts <= self.degree
        self._generators[entered] = places[self._generators[entered]]
        self._forms = np.vstack([rewritten(self._forms), forms])
        self._border += [self.standard[index] for index in terms.tolist()]
        self.standard = [self.standard[index] for index in np.flatnonzero(kept).tolist()]
        return rewritten(vectors)

    def _drop_unused_border(self) -> None:
        tables = self._multiples, self._generators
        used = np.unique(np.concatenate([~table[table < 0] for table in tables]))
        for table in tables:
            table[table < 0] = ~np.searchsorted(used, ~table[table < 0])
        self._forms = self._forms[used]
        self._border = [self._border[row] for row in used.tolist()]


class _Plan(NamedTuple):
    """What a step does, as far as that depends on the terms alone."""

    #: The terms of the new degree that may be standard, in increasing order.
    terms: list[int]
    #: Where among them the multiples of the last degree's terms are, and the eⱼ that enter.
    multiples: Array
    generators: Array
    #: The products to form: a parameter times a border term of the last degree.
    parameters: Array
    sources: Array
    #: The terms that the first products are equal to.
    reducible: Array
    #: Pairs of products that are the same term: the S-pairs.
    pairs: Array


@lru_cache(maxsize=512)
def _plan(
    order: Order,
    recent: tuple[int, ...],
    border: tuple[int, ...],
    entering: tuple[int, ...],
    degree: int,
) -> _Plan:
    """The step to `degree`, from the last two degrees' standard terms and the last one's border."""
    top = recent[bisect_left(recent, order.first_of_degree(degree - 1)) :]
    multiples = [term + step for step in order.steps for term in top]
    generators = [order.generators[j] for j in entering]
    terms = sorted({*multiples, *generators})
    index = {term: place for place, term in enumerate(terms)}

    ways: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for i in reversed(range(order.k)):
        for row, term in enumerate(border):
            ways[term + order.steps[i]].append((i, row))
    reducible = [term for term in terms if term in ways]
    products = {ways[term][0]: place for place, term in enumerate(reducible)}
    standard, known = set(recent), {*top, *border}
    pairs = []
    for term, found in ways.items():
        # A divisor deeper inside the leading terms links all the ways by the chain criterion.
        if len(found) > 1 and known.issuperset(order.divisors(term)):
            first, *others = _unlinked(order, term, found, standard)
            for other in others:
                pairs.append([products.setdefault(way, len(products)) for way in (first, other)])

    def places(chosen: list[int]) -> Array:
        return np.array([index[term] for term in chosen], dtype=np.intp)

    parameters, sources = np.array(list(products), dtype=np.intp).reshape(-1, 2).T
    return _Plan(
        terms,
        places(multiples).reshape(order.k, -1),
        places(generators),
        parameters,
        sources,
        places(reducible),
        np.array(pairs, dtype=np.intp).reshape(-1, 2),
    )


def _unlinked(
    order: Order, term: int, ways: list[tuple[int, int]], standard: set[int]
) -> list[tuple[int, int]]:
    """The first way, and one of each other class of ways that are known to agree.

    The ways through λᵢ and λⱼ agree by the last degree's work if term/(λᵢλⱼ) is not standard.
    """
    chosen = []
    while ways:
        chosen.append(ways[0])
        linked, ways = ways[:1], ways[1:]
        for i, _ in linked:
            divisor = term - order.steps[i]
            linked += [way for way in ways if divisor - order.steps[way[0]] not in standard]
            ways = [way for way in ways if way not in linked]
    return chosen
