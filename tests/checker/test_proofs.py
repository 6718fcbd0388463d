"""What `verify` proves, the checker proves again; and it says what it cannot."""

import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import ctx
from hypothesis import strategies as st

import rmeptk
from rmeptk import RMEP, System, checker, models
from rmeptk.io.json_format import read_problem
from rmeptk.testing import Kind, planted_rmeps, rmeps, tamperings
from tests.checker.rechecking import certified, recheck, with_claims
from tests.problems import (
    LINE_AND_POINT,
    LINEAR,
    LINEAR_PRINTED,
    QUADRATIC,
    bidiagonal,
    random_problem,
    scaled,
    with_degrees,
    with_roots,
)
from tests.properties.effort import for_all

TINY = Fraction(1, 10**150)
WIDE_KINDS = [Kind.WIDE_TRIANGULAR, Kind.WIDE_BIDIAGONAL, Kind.WIDE_PRODUCTS]


def random_system(*shapes):
    rng, k = np.random.default_rng(0), sum(rows - n + 1 for rows, n in shapes)
    return System([list(rng.standard_normal((k + 1, *shape))) for shape in shapes])


PROVABLE = {
    "complex": (lambda: random_problem(3, 2, complex_entries=True), 6),
    "quadratic": (lambda: QUADRATIC, 12),
    "row degrees": (lambda: with_degrees([[1, 1], [2, 2], [3, 3]]), 11),
    "column degrees": (lambda: with_degrees([[0, 1, 2]] * 4), 7),
    "a constant row": (lambda: with_degrees([[0, 0], [1, 1], [2, 2]]), 2),
    "both degrees": (lambda: with_degrees([[1, 2], [2, 3]]), 4),
    "square system": (lambda: random_system((2, 2), (3, 3)), 6),
    "rectangular system": (lambda: random_system((3, 2), (2, 2)), 6),
    "scaled rows": (lambda: scaled(LINEAR, [1e150, 1, 1e-150], [1e-100, 1e100]), 3),
    "scaled parameters": (lambda: scaled(QUADRATIC, parameters=[1e-150, 1e150]), 12),
    "roots far apart": (lambda: with_roots(TINY, 1, 1 / TINY), 3),
    "roots close together": (lambda: with_roots(1, 1 + TINY, 2), 3),
    "a zero": (lambda: with_roots(0), 1),
    "zeros in the vectors": (lambda: bidiagonal([0, 1, 2], [3, 0, -1])[0], 6),
    "irrational": (lambda: RMEP.parse("[x^2 - sqrt(2)*cos(pi/7); y/(1 + pi) - log(3)*x]"), 2),
    "irrational, complex": (lambda: RMEP.parse("[x^2 - exp(1 + I)*2^(1/3)*x + atan(2)]"), 2),
    "cancelling, divisor": (lambda: RMEP.parse("x = 1/(sqrt(10^200 + 1) - 10^100)"), 1),
    "cancelling, under a root": (lambda: RMEP.parse("x = sqrt(sqrt(10^200 + 1) - 10^100)"), 1),
    "cancelling, 1,300 digits": (lambda: RMEP.parse("x = log(1 + exp(-3000))*exp(3000)"), 1),
    "H2": (lambda: models.h2_problem([1, 2, 5], [1, 3, 7, 5, 2], 2), 17),
    "Wilkinson": (lambda: with_roots(*range(1, 51)), 50),
    "Heine-Stieltjes": (lambda: models.heine_stieltjes_problem([0, 1, 2], ["1/2"] * 3, 8), 45),
}


@pytest.mark.parametrize("name", PROVABLE)
def test_a_verified_list_passes(name):
    make, number = PROVABLE[name]
    status, text = recheck(certified(make()))
    assert status == 0, text
    assert f"the bound is {number}\n" in text
    assert f": {number} of {number}\n" in text


@pytest.mark.slow
@pytest.mark.parametrize(("points", "degree", "number"), [(3, 20, 231), (4, 12, 455)])
def test_ill_conditioned_problems_pass_and_are_real(points, degree, number):
    problem = models.heine_stieltjes_problem(list(range(points)), ["1/2"] * points, degree)
    status, text = recheck(certified(problem))
    assert status == 0, text
    assert f"{number} (real: {number})" in text


@for_all(rmeps([Kind.GENERIC, Kind.SCALED]), quick=15)
def test_the_fast_enclosures_pass(problem):
    status, text = recheck(certified(problem))
    assert status == 0, text


@for_all(rmeps(list(Kind), max_eigenvalues=12), quick=20)
def test_no_certificate_of_verify_is_called_false(problem):
    document = certified(problem)
    status, text = recheck(document)
    assert status == (0 if document["completeness"]["ground"] == "bound" else 3), text
    simple = sum(each["multiplicity"] == 1 for each in document["enclosures"])
    assert f"hold a simple eigenvalue: {simple} " in text


@for_all(planted_rmeps([*WIDE_KINDS, Kind.ILL_CONDITIONED]), st.data(), quick=10)
def test_a_list_that_verify_refutes_never_passes(planted, data):
    claimed = data.draw(tamperings(planted.eigenvalues))
    document = certified(planted.problem, claimed)
    status, text = recheck(with_claims(document, claimed))
    assert status in {"verified": (0, 3), "refuted": (1, 3)}[document["claims"]["verdict"]], text


@pytest.mark.parametrize("factor", [1, 1e-120, 1e120])
@pytest.mark.parametrize(
    ("roots", "claimed", "status"),
    [
        ([0, 1], [1e-17, 1], 0),
        ([0, 1], [1e-6, 1], 1),
        ([0, 1e-12, 1], [1e-13, 1e-12, 1], 1),
        ([1e-40, 1], [0, 1], 1),
        ([1e-40, 1], [2e-40, 1], 1),
        ([1, 1e20], [1.001, 1e20], 1),
        ([1, 2], [1 + 0.99e-8, 2], 0),
        ([1, 2], [1 + 1.01e-8, 2], 1),
        ([1, 2], [1, 1], 1),
        ([1, 2], [1, 2, 2], 1),
        ([1, 2], [2], 1),
    ],
)
def test_the_rule_for_claims_follows_the_scale(roots, claimed, status, factor):
    terms = with_roots(*map(Fraction, roots)).terms.items()
    problem = RMEP({e: [[A[0, 0].real * Fraction(factor) ** (2 - e[0])]] for e, A in terms})
    document = certified(problem)
    values = [[claim * factor] for claim in claimed]
    assert recheck(with_claims(document, values)).status == status


@pytest.mark.parametrize(("share", "status"), [(1 + 1e-9, 0), (1 + 1e-7, 1), (2, 1), (0, 1)])
def test_cancellation_excuses_no_digit(share, status):
    problem = RMEP.linear([[-1 - Fraction(1, 10**9)], [-1]], [[1], [0]], [[1], [1]])
    assert recheck(with_claims(certified(problem), [[share * 1e-9, 1]])).status == status


@pytest.mark.parametrize(("claim", "status"), [(0, 0), (1e-17, 0), (1e-7, 1)])
def test_a_lone_zero_gets_the_atol_that_the_file_states(claim, status):
    assert recheck(with_claims(certified(with_roots(0)), [[claim]])).status == status


def test_the_matching_moves_a_claim_to_make_room():
    document = certified(with_roots(10, 11, 12))
    assert recheck(with_claims(document, [[10.5], [11.5], [9.5]], atol=["0.6"])).status == 0
    assert recheck(with_claims(document, [[11.5], [9.5], [9.6]], atol=["0.6"])).status == 1


def test_an_absolute_tolerance_is_kept_and_shown():
    status, text = recheck(certified(LINEAR, LINEAR_PRINTED, atol=[5e-5, 6e-5]))
    assert status == 0
    assert "atol = [5e-05, 6e-05]" in text


def test_claims_with_many_digits():
    claimed = rmeptk.reference(QUADRATIC, 210).eigenvalues
    document = certified(QUADRATIC, claimed, tol=1e-200)
    assert recheck(document).status == 0
    document["claims"]["tol"] = "1e-230"
    assert recheck(document).status != 0


def test_a_refuted_list_is_false():
    values = rmeptk.solve(LINEAR).eigenvalues
    status, text = recheck(certified(LINEAR, [values[0], [7, 7], values[2]]))
    assert status == 1
    assert text.endswith("FALSE: claim 2 has no eigenvalue of its own; enclosure 2 has no claim")


def test_a_part_of_the_eigenvalues_is_not_all():
    values = rmeptk.solve(LINEAR).eigenvalues
    status, text = recheck(certified(LINEAR, values[:2], complete=False))
    assert status == 3
    assert "2 of 2\n" in text
    assert "not rechecked: no other eigenvalue: the file does not say so" in text
    assert recheck(certified(LINEAR, values, complete=False)).status == 0


@pytest.mark.parametrize(
    ("problem", "simple", "open_part"),
    [
        (RMEP.parse("y = x^2; y^2 = x^2"), 2, "enclosures that rest on exact algebra: 1"),
        (LINE_AND_POINT, 1, "no other eigenvalue: the file does not say so"),
        (RMEP({(0,): [[-1], [-1]], (1,): [[1], [1]]}), 0, "enclosures that rest on exact algebra"),
        (
            RMEP({(0,): [[0], [-1]], (1,): [[1], [1]]}),
            0,
            "no other eigenvalue: that rests on exact",
        ),
        (RMEP.parse("x^2 + y^2 = 2; x^2 + y^2 = x"), 2, "no other eigenvalue: that rests on"),
    ],
    ids=["multiple", "curve", "extra rows", "no eigenvalue", "at infinity"],
)
def test_what_ball_arithmetic_cannot_prove_is_named(problem, simple, open_part):
    status, text = recheck(certified(problem))
    assert status == 3
    assert f"confirmed: enclosures that hold a simple eigenvalue: {simple} " in text
    assert f"not rechecked: {open_part}" in text
    assert "Proved" not in text


def test_the_reduction_of_a_singular_problem_is_not_taken_on_trust():
    singular = RMEP.parse("[x - 2, x - 2; 2*x - 4, 2*x - 4]")
    document = certified(singular, [[2]], singular=True)
    assert read_problem(json.dumps(document["regular_part_of"])) == singular
    status, text = recheck(document)
    assert status == 3
    assert "not rechecked: that M is the regular part" in text
    assert recheck(certified(with_roots(1, 2), singular=True)).status == 0


def test_the_precision_of_the_caller_is_neither_used_nor_changed():
    document = certified(QUADRATIC)
    with ctx.workprec(7):
        assert recheck(document).status == 0
        assert ctx.prec == 7


@for_all(st.lists(st.lists(st.integers(0, 3), unique=True), max_size=5), st.data(), quick=40)
def test_the_matching_is_a_largest_one(choices, data):
    capacities = data.draw(st.lists(st.integers(1, 2), min_size=4, max_size=4))

    def fits(places):
        return all(places.count(place) <= most for place, most in enumerate(capacities))

    every = product(*([None, *each] for each in choices))
    most = max(len(places) - places.count(None) for places in every if fits(places))
    pairs = checker.largest_matching(choices, capacities)
    assert len(pairs) == most
    assert fits(list(pairs.values()))
    assert all(place in choices[claim] for claim, place in pairs.items())


def test_a_formula_of_many_terms_is_read():
    assert checker.number("+".join(["sqrt(4)"] * 30_000)) == 60_000
