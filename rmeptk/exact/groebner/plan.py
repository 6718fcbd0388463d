"""What one degree of a Gröbner basis asks for, as far as that depends on the terms alone."""

from bisect import bisect_left
from collections import Counter, defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.progress import check_time
from rmeptk.exact.groebner.terms import Order

LABEL = "building a Gröbner basis"


class Plan(NamedTuple):
    """The new terms of a step, and the products that it forms."""

    #: The terms of the new degree that may be standard, in increasing order.
    terms: list[int]
    #: Where among them the multiples of the last degree's terms are.
    multiples: Array
    #: The products to form: a parameter times a border term of the last degree.
    parameters: Array
    sources: Array
    #: The terms that the first products are equal to.
    reducible: Array
    #: Pairs of products that are the same term: the S-pairs.
    pairs: Array


@lru_cache(maxsize=512)
def plan_step(
    order: Order,
    recent: tuple[int, ...],
    border: tuple[int, ...],
    entering: tuple[int, ...],
    degree: int,
) -> Plan:
    """The step to `degree`, from the last two degrees' standard terms and the last one's border."""
    top = recent[bisect_left(recent, order.first_of_degree(degree - 1)) :]
    multiples: list[int] = []
    standard_divisors: Counter[int] = Counter()
    for step in order.steps:
        check_time(LABEL)
        multiples += (shifted := [term + step for term in top])
        standard_divisors.update(shifted)
    generators = [order.generators[j] for j in entering]
    terms = sorted({*standard_divisors, *generators})
    check_time(LABEL)
    index = {term: place for place, term in enumerate(terms)}

    ways: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for i in reversed(range(order.k)):
        check_time(LABEL)
        for row, term in enumerate(border):
            ways[term + order.steps[i]].append((i, row))
    reducible = [term for term in terms if term in ways]
    products = {ways[term][0]: place for place, term in enumerate(reducible)}
    standard, pairs = set(recent), []
    for term, found in ways.items():
        # A divisor deeper inside the leading terms links all the ways by the chain criterion.
        if len(found) > 1 and len(found) + standard_divisors[term] == order.count_factors(term):
            check_time(LABEL)
            first, *others = _chain_representatives(order, term, found, standard)
            for other in others:
                pairs.append([products.setdefault(way, len(products)) for way in (first, other)])

    def places(chosen: list[int]) -> Array:
        return np.array([index[term] for term in chosen], dtype=np.intp)

    parameters, sources = np.array(list(products), dtype=np.intp).reshape(-1, 2).T
    return Plan(
        terms,
        places(multiples).reshape(order.k, -1),
        parameters,
        sources,
        places(reducible),
        np.array(pairs, dtype=np.intp).reshape(-1, 2),
    )


def _chain_representatives(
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
