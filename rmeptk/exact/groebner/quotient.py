"""The quotient N = K[λ]ⁿ / (rows of M), built one degree at a time.

This finds a Gröbner basis, but keeps it as a table of normal forms: one for each border term, the
product of a parameter and a standard term that is not standard itself. A product with λᵢ is then
one dense matrix product, and no matrix is wider than N is at the current degree.

A relation may have a lower degree than the step that finds it. Its multiples then make much of
the table needless, so the table is cut back and grows again: Buchberger's normal strategy.
"""

from bisect import bisect_left
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.limits import require_memory
from rmeptk.base.progress import check_time, spend, stage
from rmeptk.costs import exact as costs
from rmeptk.exact.fields import Field
from rmeptk.exact.groebner.action import Action
from rmeptk.exact.groebner.plan import LABEL, Plan, plan_step
from rmeptk.exact.groebner.terms import LeadingTerms, Order, choose_degrees
from rmeptk.problem import RMEP

#: Bytes to allow for an entry of a matrix, with the copies that a step makes.
ENTRY_BYTES = 48
# So few steps are soon taken, and a relation that is due within them just waits.
_NEAR_DEGREES = 16


class _Relations(NamedTuple):
    """Elements of the module, as rows of coefficients of these terms."""

    terms: list[int]
    rows: Array


class Quotient:
    """N up to a degree. A vector is a row of coefficients of the standard terms.

    After each step, the relations found are a Gröbner basis up to `degree`: they are closed
    under every product that stays within it.

    Attributes
    ----------
    standard : list of int
        The standard terms, in increasing order.
    has_degree_fall : bool
        Whether leading forms cancelled, so that a combination of the rows lost degree.
    largest_dimension : int
        The most standard terms that there were after any step.
    """

    def __init__(self, problem: RMEP, field: Field) -> None:
        self.field = field
        self.exponents = problem.exponents
        self.stack = field.coefficients(problem)
        row_degrees, self._shifts = choose_degrees(problem)
        self.order = Order(problem.k, self._shifts.tolist())
        self.degree = -1
        self.largest_dimension = 0
        self.standard: list[int] = []
        self._border: list[int] = []
        self._forms = field.zeros(0, 0)
        # The places (see `Action`) of λᵢ times each standard term below `degree`.
        self._multiples = np.zeros((problem.k, 0), dtype=np.intp)
        # The relations that wait for their degree. With those whose leading terms are `_pivots`,
        # they generate the module.
        self._waiting: dict[int, list[_Relations]] = defaultdict(list)
        self._pivots: set[int] = set()
        degrees = self._queue_rows()
        self.has_degree_fall = sorted(degrees) != sorted(row_degrees[row_degrees >= 0].tolist())

    def complete(self) -> int:
        """Go on until the basis is complete. Returns the dimension of the eigenvalue set."""
        needed: int | None = None
        with stage(LABEL) as advance:
            while self._awaits_input() or self._has_terms_of_top_degree():
                if self.step():
                    needed = None
                elif not self._awaits_input() and self.lower_dimension < len(self.standard):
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
        field, start = self.field, len(self.standard)
        first = self.order.first_of_degree(self.degree)
        rows = [row for row, term in enumerate(self._border) if term >= first]
        self.degree += 1
        plan = self._plan(rows)
        width = start + len(plan.terms)
        self._require_memory(width, len(plan.sources))
        self.standard += plan.terms
        self._multiples = np.hstack([self._multiples, plan.multiples + start])
        self._forms = np.hstack([self._forms, field.zeros(len(self._forms), width - start)])

        products = field.zeros(len(plan.sources), width)
        sources = np.array(rows, dtype=np.intp)[plan.sources]
        for i in set(plan.parameters.tolist()):
            chosen = plan.parameters == i
            products[chosen] = self.times(i, self._forms[sources[chosen]])
        relations = field.difference(products[plan.pairs[:, 0]], products[plan.pairs[:, 1]])
        if due := self._waiting.pop(self.degree, None):
            vectors = self._evaluate(due)
            assert vectors is not None  # no product leaves the degree
            relations = np.vstack([relations, *vectors])
        if len(plan.reducible):
            reducible = plan.reducible + start
            forms = self._back_substitute(reducible, products[: len(reducible)])
            relations = self._eliminate(reducible, forms, relations)
        changed = self._factor_out(relations)
        changed |= self._take_in_early()
        self.largest_dimension = max(self.largest_dimension, len(self.standard))
        return changed

    @property
    def lower_dimension(self) -> int:
        """How many standard terms are below `degree`, so that `times` can multiply them."""
        return int(self._multiples.shape[1])

    @property
    def action(self) -> Action:
        """How the parameters multiply vectors whose degree is below `degree`."""
        return Action(self.field, self._multiples, self._forms)

    def times(self, i: int, vectors: Array) -> Array:
        """λᵢ times vectors whose degree is below `degree`."""
        return self.action.times(i, vectors)

    def leading_terms(self) -> LeadingTerms:
        """Those of the reduced basis so far."""
        standard = set(self.standard)
        minimal = [term for term in self._border if standard.issuperset(self.order.divisors(term))]
        return LeadingTerms(self.order, minimal)

    def _queue_rows(self) -> list[int]:
        """Let the rows of M wait, combined so that their degrees are least. Returns those."""
        monomials, columns = np.nonzero((self.stack != 0).any(axis=1))
        offsets = [self.order.offset(exponent) for exponent in self.exponents]
        pairs = zip(monomials.tolist(), columns.tolist(), strict=True)
        terms = [offsets[monomial] + self.order.generators[j] for monomial, j in pairs]
        falling = sorted(range(len(terms)), key=terms.__getitem__, reverse=True)
        terms = [terms[index] for index in falling]
        pivots, rows = self.field.echelon(self.stack[monomials[falling], :, columns[falling]].T)
        return self._queue([terms[pivot] for pivot in pivots], _Relations(terms, rows))

    def _queue(self, leading: list[int], relations: _Relations) -> list[int]:
        """Let relations with these leading terms wait for their degrees, which are returned."""
        degrees = [self.order.degree(term) for term in leading]
        for degree in set(degrees):
            rows = relations.rows[np.equal(degrees, degree)]
            used = np.flatnonzero((rows != 0).any(axis=0))
            terms = [relations.terms[index] for index in used.tolist()]
            self._waiting[degree].append(_Relations(terms, rows[:, used]))
        return degrees

    def _awaits_input(self) -> bool:
        return bool(self._waiting or self.degree < self._shifts.max())

    def _has_terms_of_top_degree(self) -> bool:
        highest = max(self.standard[-1:] + self._border, default=-1)
        return self.order.degree(highest) == self.degree

    def _count_below(self, degree: int) -> int:
        return bisect_left(self.standard, self.order.first_of_degree(degree))

    def _plan(self, top_border: list[int]) -> Plan:
        k, top = self.order.k, len(self.standard) - self.lower_dimension
        multiples = k * (top + len(top_border))
        require_memory(multiples * self.order.term_bytes, f"the terms of degree {self.degree}")
        spend(costs.terms(multiples, k))
        # A new term is the multiple of at most as many terms as it has factors.
        self._require_memory(k * top // min(k, self.degree + 1), len(top_border))
        return plan_step(
            self.order,
            tuple(self.standard[self._count_below(self.degree - 2) :]),
            tuple(self._border[row] for row in top_border),
            tuple(np.flatnonzero(self._shifts == self.degree).tolist()),
            self.degree,
        )

    def _require_memory(self, width: int, more_rows: int) -> None:
        size = ENTRY_BYTES * width * (len(self._border) + more_rows)
        require_memory(size, f"a Gröbner basis of degree {self.degree}")

    def _take_in_early(self) -> bool:
        """Take in the relations of a far higher degree that the table already reduces.

        With x − 1 known, y − x¹⁰⁰⁰ is y − 1. Waiting for its degree would build a table of a
        thousand powers of y first. This is tried whenever the degree has doubled.
        """
        if self.degree.bit_count() != 1 or self.degree < self._shifts.max():
            return False
        for degree in sorted(self._waiting):
            is_far = degree > 2 * self.degree + _NEAR_DEGREES
            if is_far and (vectors := self._evaluate(self._waiting[degree])):
                del self._waiting[degree]
                self.has_degree_fall = True
                self._factor_out(np.vstack(vectors))
                return True
        return False

    def _evaluate(self, due: list[_Relations]) -> list[Array] | None:
        """The vectors of relations; None if a product on the way is above `degree`."""
        places = {term: ~row for row, term in enumerate(self._border)}
        places |= {term: index for index, term in enumerate(self.standard)}
        action = self.action
        for level in self._products_to({term for each in due for term in each.terms}, places):
            self._require_memory(action.size, len(action.forms) + sum(map(len, level.values())))
            forms, count = [action.forms], len(action.forms)
            for i, terms in level.items():
                divisors = np.array([places[term - self.order.steps[i]] for term in terms])
                vectors = action.vectors(divisors)
                if (vectors[:, self.lower_dimension :] != 0).any():
                    return None
                forms.append(action.times(i, vectors))
                places |= {term: ~row for row, term in enumerate(terms, count)}
                count += len(terms)
            action = action._replace(forms=np.vstack(forms))
        self._require_memory(action.size, sum(len(each.rows) for each in due))
        return [
            action.combine(np.array([places[term] for term in each.terms]), each.rows)
            for each in due
        ]

    def _products_to(self, terms: set[int], known: dict[int, int]) -> list[dict[int, list[int]]]:
        """A way from the known terms to these: in each degree, the products with each λᵢ."""
        order = self.order
        missing: dict[int, set[int]] = defaultdict(set)
        for term in terms - known.keys():
            missing[order.degree(term)].add(term)
        levels = []
        while missing:
            degree, level = max(missing), defaultdict(list)
            for term in sorted(missing.pop(degree)):
                check_time(LABEL)
                lower, choices = missing.get(degree - 1, set()), order.factors(term)[::-1]
                near = (i for i in choices if (d := term - order.steps[i]) in known or d in lower)
                i = next(near, choices[0])
                level[i].append(term)
                if term - order.steps[i] not in known:
                    missing[degree - 1].add(term - order.steps[i])
            levels.append(dict(level))
        return levels[::-1]

    def _back_substitute(self, terms: Array, forms: Array) -> Array:
        """Clear `terms` from their own forms, each of which holds only smaller ones."""
        factors = forms[:, terms]
        needs = factors != 0
        waiting = needs.any(axis=1)
        while waiting.any():
            ready = waiting & ~needs[:, waiting].any(axis=1)
            used = needs[ready].any(axis=0)
            forms[ready] = self.field.product(factors[ready][:, used], forms[used], forms[ready])
            waiting &= ~ready
        return forms

    def _factor_out(self, relations: Array) -> bool:
        """Set the vectors to zero, with all their multiples within `degree`, which may drop."""
        changed = is_lower = False
        while relations.size:
            check_time(LABEL)
            pivots, rows = self.field.echelon(relations[:, ::-1])
            if not pivots:
                break
            changed = True
            terms, rows = len(self.standard) - 1 - np.array(pivots), rows[:, ::-1]
            self._pivots.update(self.standard[index] for index in terms.tolist())
            lowest = self.order.degree(self.standard[terms.min()])
            # A fall by one degree leaves only the k multiples that are formed below.
            if lowest + 1 < self.degree:
                terms, rows = self._truncate(lowest + 1, terms, rows)
                is_lower = self.has_degree_fall = True
            relations = rows[terms < self.lower_dimension]
            if len(relations):
                is_lower = self.has_degree_fall = True
                self._require_memory(len(self.standard), self.order.k * len(relations))
                relations = np.vstack([self.times(i, relations) for i in range(self.order.k)])
            relations = self._eliminate(terms, self.field.negative(rows), relations)
        if is_lower:
            self._drop_unused_border()
        return changed

    def _truncate(self, degree: int, terms: Array, rows: Array) -> tuple[Array, Array]:
        """Forget all that is above `degree`, but for the relations that generate the module.

        `rows` are new relations with the leading `terms`. Those within the degree are returned.
        """
        first, size = self.order.first_of_degree(degree + 1), self._count_below(degree + 1)
        high = terms >= size
        leading = [self.standard[index] for index in terms[high].tolist()]
        self._queue(leading, _Relations(self.standard, rows[high]))
        above = np.array([term >= first for term in self._border], dtype=bool)
        old = [row for row in np.flatnonzero(above).tolist() if self._border[row] in self._pivots]
        leading = [self._border[row] for row in old]
        relations = np.hstack(
            [self.field.negative(self._forms[old]), self.field.identity(len(old))]
        )
        self._queue(leading, _Relations(self.standard + leading, relations))

        self.degree = degree
        self._pivots = {term for term in self._pivots if term < first}
        self._multiples = self._multiples[:, : self._count_below(degree)]
        self.standard = self.standard[:size]
        self._forms = self._forms[:, :size]
        self._keep_border(np.flatnonzero(~above))
        return terms[~high], rows[~high, :size]

    def _eliminate(self, terms: Array, forms: Array, vectors: Array) -> Array:
        """Make standard terms border terms with these forms. Returns `vectors` without them."""
        spend(costs.arrays(30, 0) + costs.arrays(4, self._forms.size + forms.size + vectors.size))
        kept = np.ones(len(self.standard), dtype=bool)
        kept[terms] = False
        forms = forms[:, kept]

        def rewritten(old: Array) -> Array:
            new, factors = old[:, kept], old[:, terms]
            touched = (factors != 0).any(axis=1)
            if touched.any():
                new[touched] = self.field.product(factors[touched], forms, new[touched])
            return new

        # A negative place counts from the end of this table, and stays as it is.
        places = np.concatenate([np.cumsum(kept) - 1, np.arange(-len(self._border), 0)])
        places[terms] = ~(len(self._border) + np.arange(len(terms)))
        self._multiples = places[self._multiples[:, kept[: self.lower_dimension]]]
        self._forms = np.vstack([rewritten(self._forms), forms])
        self._border += [self.standard[index] for index in terms.tolist()]
        self.standard = [self.standard[index] for index in np.flatnonzero(kept).tolist()]
        return rewritten(vectors)

    def _drop_unused_border(self) -> None:
        """Keep the forms of the eⱼ, and of the multiples of terms that are still standard."""
        generators = set(self.order.generators)
        used = np.array([term in generators for term in self._border], dtype=bool)
        used[~self._multiples[self._multiples < 0]] = True
        self._keep_border(np.flatnonzero(used))
        self._pivots.intersection_update(self._border)

    def _keep_border(self, rows: Array) -> None:
        outside = self._multiples < 0
        self._multiples[outside] = ~np.searchsorted(rows, ~self._multiples[outside])
        self._forms = self._forms[rows]
        self._border = [self._border[row] for row in rows.tolist()]
