"""The checker confirms clusters and Bézout's bound, and no forgery of them."""

import copy
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from benchmarks.structured import leaky_plate
from rmeptk import RMEP, System
from rmeptk.checker import FALSE, HOLDS, UNREADABLE
from rmeptk.testing import rmeps, systems
from tests.checker.rechecking import certified, recheck, with_claims
from tests.oracle.test_clusters import pad
from tests.problems import disguised_pencil, grid, loaded_plate
from tests.properties.effort import for_all

TINY = Fraction(1, 10**22)
PROBLEMS = {
    "a grid": lambda: grid(6),
    "a Jordan block, by exact algebra": lambda: disguised_pencil([2, 2, 2, 0, 0], chained=[0, 3]),
    "a split pair": lambda: pad(RMEP.linear([[0, 1], [-TINY, 0]], [[-1, 0], [0, -1]]))[0],
    "a double pair": lambda: pad(RMEP.linear(np.kron(np.eye(2), [[1, 2], [-2, 1]]), -np.eye(4)))[0],
    "a massless point": lambda: pad(RMEP.linear([[2, -1], [-1, 2]], [[-1, 0], [0, 0]]))[0],
    "a quadratic": lambda: RMEP.parse("[(x - 1)^2, x; 0, x^2 + 1]"),
    "a plate": lambda: loaded_plate(2),
    "groups": lambda: RMEP.parse("x*y + x = 2; x*y - y = 5"),
    "terms that cancel": lambda: RMEP.linear([[1, 2], [3, 5]], [[1, 1], [1, 1]]),
    "complex terms that cancel": lambda: RMEP.parse("[1 + x, 2/3 + I*x; 3*I + I*x, 5 - x]"),
    "a system": lambda: System([[np.diag([1, 1]), np.eye(2), np.eye(2)], [[[3]], [[1]], [[-1]]]]),
}


@cache
def certificate_of(name):
    return certified(PROBLEMS[name]())


@pytest.mark.parametrize("name", PROBLEMS)
def test_multiple_and_infinite_eigenvalues_are_confirmed(name):
    outcome = recheck(certificate_of(name))
    assert outcome.status == HOLDS, outcome.text


@for_all(rmeps(["multiple", "symmetric"], degree=1) | systems("multiple", degree=1), quick=10)
def test_the_multiple_eigenvalues_of_a_linear_problem_are_confirmed(problem):
    outcome = recheck(certified(problem))
    assert outcome.status == HOLDS, outcome.text


def test_a_copy_too_few_or_too_many_is_false():
    document = certificate_of("a grid")
    values = [[float(text)] for (text,) in document["claims"]["values"]]
    assert recheck(with_claims(document, values)).status == HOLDS
    assert values[1] == values[2]
    for wrong in (values[:1] + values[2:], [*values, values[1]], [values[1], *values[1:]]):
        assert recheck(with_claims(document, wrong)).status == FALSE


def change(document, path, value):
    document = copy.deepcopy(document)
    inner = document
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value(inner[path[-1]]) if callable(value) else value
    return document


def swapped_multiplicities(enclosures):
    first, second, *rest = enclosures
    return [first | {"multiplicity": 2}, second | {"multiplicity": 1}, *rest]


def all_real(enclosures):
    return [each | {"real": True} for each in enclosures]


BLOCKS, WEIGHTS = ("clusters", "blocks"), ("completeness", "weights")
FORGERIES = [
    ("a grid", ("enclosures",), swapped_multiplicities, "is not shown to hold 2"),
    ("a grid", ("enclosures", 1, "radii"), ["1e-30"], "is not shown to hold"),
    ("a grid", ("problem", "terms", 0, "matrix", 0, 0), "4.000001", "is not shown to hold"),
    ("a grid", BLOCKS, lambda blocks: blocks[1:], "do not have 36 columns"),
    ("a grid", BLOCKS, lambda blocks: [blocks[-1], *blocks[1:]], "singular"),
    ("a grid", (*BLOCKS, 0, "matrices"), [[["0.5"]]], "overlap"),
    ("a grid", ("clusters", "weights"), ["0"], "overlap"),
    ("a double pair", ("enclosures",), all_real, "not shown to be real"),
    ("a split pair", ("enclosures",), all_real, "not shown to be real"),
    ("a plate", (*WEIGHTS, "potentials", 0, 0, "rows", 0), lambda a: a - 1, "give no bound"),
    ("a plate", (*WEIGHTS, "gradings"), [[1, 1, 1], [0, 1, 0]], "do not part"),
    ("terms that cancel", ("problem", "terms", 1, "matrix", 0, 0), "2", "not the bound"),
    ("complex terms that cancel", ("problem", "terms", 1, "matrix", 0, 1), "0-1i", "not the bound"),
]


@pytest.mark.parametrize(("name", "path", "value", "reason"), FORGERIES)
def test_a_forgery_is_false(name, path, value, reason):
    outcome = recheck(change(certificate_of(name), path, value))
    assert outcome.status == FALSE and reason in outcome.text, outcome.text


def test_an_indefinite_symmetric_pencil_has_no_real_cluster():
    matrices = [[-1, TINY**2], [TINY**2, 1]], [[1, 0], [0, -1]]
    document = certified(pad(RMEP.linear(*matrices))[0])
    assert recheck(document).status == HOLDS
    assert recheck(change(document, ("enclosures",), all_real)).status == FALSE


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("clusters", "weights"), ["2"]),
        (("clusters", "chart"), []),
        ((*BLOCKS, 0, "basis"), []),
        ((*BLOCKS, 0, "power"), 5),
        ((*BLOCKS, 0, "matrices"), [[["x"]]]),
        (("clusters",), None),
        (("version",), 1),
    ],
)
def test_a_malformed_hint_is_unreadable(path, value):
    assert recheck(change(certificate_of("a grid"), path, value)).status == UNREADABLE


def test_the_brass_plate_in_water_is_proved_by_its_bound(shared):
    document = certified(leaky_plate(shared / "field" / "brass-water.mat", 1))
    assert (document["completeness"]["ground"], document["completeness"]["count"]) == ("bound", 84)
    assert recheck(document).status == HOLDS
