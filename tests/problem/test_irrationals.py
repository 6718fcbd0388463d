import pickle
from fractions import Fraction
from itertools import islice
from random import Random

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import rmeptk
from rmeptk import RMEP, InconclusiveError, InputError, NormalRankError, System
from rmeptk.base.precision import precision
from rmeptk.exact.primes import random_primes
from rmeptk.problem.basis import Basis
from rmeptk.problem.entries import ExactNumber, common_field, exact_entry, exact_matrix
from rmeptk.problem.entries.irrationals import mapped_linearly

MP = mpmath.mp.clone()
MP.dps = 150
ROOT2, PI = MP.sqrt(2), +MP.pi
FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "atan", "abs")


def distance(ball, value):
    """From the ball's midpoint, relative to the value."""
    real, imag = (MP.mpf(tuple(map(int, part.mid().man_exp()))) for part in (ball.real, ball.imag))
    return abs(MP.mpc(real, imag) - value) / abs(value)


def assert_same_points(found, expected, error):
    assert len(found) == len(expected)
    for point in expected:
        gaps = [max(abs(MP.mpc(a) - b) for a, b in zip(p, point, strict=True)) for p in found]
        assert min(gaps) < error


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(2)", ROOT2),
        ("√2/π", ROOT2 / PI),
        ("E^2", MP.e**2),
        ("cos(pi/7)", MP.cos(PI / 7)),
        ("sin(9*pi/7)", MP.sin(9 * PI / 7)),
        ("exp(2*pi*I/5)", MP.expjpi(MP.mpf(2) / 5)),
        ("(-8)^(1/3)", MP.mpc(1, MP.sqrt(3))),
        ("sqrt(1 - 2*I)", MP.sqrt(MP.mpc(1, -2))),
        ("log(-3)", MP.mpc(MP.log(3), PI)),
        ("2^pi", 2**PI),
        ("acos(1/3)", MP.acos(MP.mpf(1) / 3)),
        ("asin(2)", MP.asin(2)),
        ("1/(1 + sqrt(2) + pi)", 1 / (1 + ROOT2 + PI)),
        ("(sqrt(2) - 1)^100", (ROOT2 - 1) ** 100),  # its expansion cancels 76 digits
    ],
)
def test_a_ball_has_any_precision_and_a_double_is_the_nearest(text, value):
    entry = exact_entry(text)
    assert complex(entry) == complex(value)
    with precision(400):
        assert entry.ball().rel_accuracy_bits() >= 398
        assert distance(entry.ball(), value) < 1e-118


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(2)^2 - 2", "0"),
        ("cos(pi/7)^2 + sin(pi/7)^2 - 1", "0"),
        ("sqrt(2)*sqrt(3) - sqrt(6)", "0"),
        ("sqrt(3 + 2*sqrt(2)) - sqrt(2)", "1"),
        ("pi*(sqrt(8) - 2*sqrt(2))", "0"),
        ("cos(pi/7) - cos(2*pi/7) + cos(3*pi/7)", "1/2"),
        ("exp(I*pi) + log(E^3)", "2"),
        ("exp(2*pi*I/7)^7", "1"),
        ("sqrt(-4)", "2i"),
        ("4*atan(1)/pi", "1"),
    ],
)
def test_rational_numbers_in_disguise(text, value):
    assert exact_entry(text) == exact_entry(value)


def test_zeros_and_real_numbers_in_disguise_change_no_degree_and_no_bound():
    zero = "(cos(pi/7)^2 + sin(pi/7)^2 - 1)"
    problem = RMEP.parse(f"{zero}*x^5 + x^2 - exp(I*pi/7) - exp(-I*pi/7) + {zero}*I")
    assert (problem.degree, problem.is_real) == (2, True)
    assert rmeptk.verify(problem).real.tolist() == [True, True]
    almost = RMEP.parse("x^2 - 2 + I*(sqrt(2) - 1.41421356237309504880168872420969807)")
    assert rmeptk.verify(almost).real.tolist() == [False, False]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sin(1)^2 + cos(1)^2 - 1", "may be zero"),
        ("1 + I*(log(6) - log(2) - log(3))", "may be zero"),
        ("1/(sqrt(8) - 2*sqrt(2))", "divides by zero"),
        ("tan(pi/2)", "divides by zero"),
        ("log(0)", "not finite"),
        ("exp(1000)", "range of doubles"),
        ("exp(-1000)", "range of doubles"),
        ("exp(exp(exp(100)))", "too large|range of doubles"),
        ("sqrt(x)", "x is not a constant"),
        ("2024-01-05", "not a number"),
    ],
)
def test_what_cannot_be_decided_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        RMEP({(0,): [[text]], (1,): [[1]]})


def constants():
    """Pairs of a text and its value."""

    def call(name, argument):
        function = abs if name == "abs" else getattr(MP, name)
        return f"{name}({argument[0]})", function(MP.chop(argument[1], 1e-130))

    def combine(sign, left, right):
        value = {"+": MP.fadd, "-": MP.fsub, "*": MP.fmul}[sign](left[1], right[1])
        return f"({left[0]}) {sign} ({right[0]})", value

    leaves = [("2", 2), ("3/4", 0.75), ("-5", -5), ("pi", PI), ("pi/5", PI / 5), ("I", 1j)]
    return st.recursive(
        st.sampled_from(leaves),
        lambda inner: (
            st.builds(call, st.sampled_from(FUNCTIONS), inner.filter(lambda c: abs(c[1]) < 50))
            | st.builds(combine, st.sampled_from("+-*"), inner, inner)
        ),
        max_leaves=4,
    )


@settings(max_examples=150, derandomize=True, deadline=None)
@given(constants())
def test_constants_agree_with_mpmath_and_are_printed_back(constant):
    text, value = constant
    try:
        entry = exact_entry(f"1^1*({text})")
    except InputError as error:
        assert not MP.isfinite(value) or "may be zero" in str(error) or "too large" in str(error)
        return
    with precision(300):
        if abs(value) < 1e-120:
            assert entry == exact_entry(0)
        else:
            assert distance(entry.ball(), value) < 1e-85
    assert exact_entry(str(entry)) == entry


def test_sympy_both_ways():
    x = sympy.Symbol("x")
    numbers = [sympy.sqrt(8), sympy.pi / sympy.E, sympy.GoldenRatio, sympy.exp(sympy.I / 3)]
    problem = RMEP.from_sympy([sum(c * x**power for power, c in enumerate(numbers))])
    assert problem == RMEP({power: [[c]] for power, c in enumerate(numbers)})
    assert problem == RMEP.parse("sqrt(8) + pi/E*x + (1 + sqrt(5))/2*x^2 + exp(I/3)*x^3")
    assert problem == RMEP.from_sympy(*problem.to_sympy())
    assert problem == pickle.loads(pickle.dumps(problem))  # noqa: S301
    assert RMEP.parse("x - sqrt(2)") != RMEP.parse("x - sqrt(2) - 1e-40")


def test_residues_respect_sums_and_products():
    a, b = "(sqrt(2) + I)", "(cos(pi/7) - 2^(1/3)/3)"
    texts = [a, b, f"{a}*{b}", f"{a} + {b}", "1i", "sqrt(2)"]
    problem = RMEP({power: [[text]] for power, text in enumerate(texts)})
    field = common_field(problem.terms.values())
    assert field.degree == 2 * 2 * 3 * 3
    for p in islice(random_primes(problem, Random(0)), 3):
        x, y, product, both, i, root = (
            term.residues(p, field).item() for term in problem.terms.values()
        )
        assert (x * y - product) % p == (x + y - both) % p == (root + i - x) % p == 0
        assert (i * i % p, root * root % p) == (p - 1, 2)
    with pytest.raises(InputError, match="needs rational"):
        problem.terms[0,].residues(p)


def test_a_linear_map_keeps_the_entries():
    def difference_times_i(terms):
        a, b = terms[0,].tolist()[0]
        entry = ExactNumber(b.imag - a.imag, a.real - b.real)
        return {(0,): exact_matrix([[entry, Fraction(0)]], "image")}

    matrix = exact_matrix([["pi + sqrt(8)*I + 1/3", "pi + 2*sqrt(2)*I + E"]], "A", irrational=True)
    image = mapped_linearly(difference_times_i, {(0,): matrix})[0,]
    assert image.nonzero() == {(0, 0): exact_entry("I*(1/3 - E)")}


def test_the_reference_has_the_digits_of_the_true_numbers():
    def expected(c):
        """y = x² − c, and y = tx with t² = t + 1."""
        slopes = [(1 + sign * MP.sqrt(5)) / 2 for sign in (1, -1)]
        xs = [(t, (t + sign * MP.sqrt(t * t + 4 * c)) / 2) for t in slopes for sign in (1, -1)]
        return [(x, t * x) for t, x in xs]

    problem = RMEP.parse("x^2 - y - sqrt(2) = x^2 + x*y - y^2 = 0")
    twin = RMEP(problem.coefficients)
    assert np.array_equal(twin.stack, problem.stack)
    report = rmeptk.verify(problem)
    assert (report.verdict, report.evidence, report.real.sum()) == ("verified", "proved", 4)
    true, rounded = (rmeptk.reference(each, 50).eigenvalues for each in (problem, twin))
    assert_same_points(true, expected(ROOT2), 1e-49)
    assert_same_points(rounded, expected(MP.mpf(2**0.5)), 1e-49)
    assert all(abs(a[0] - b[0]) > 1e-18 for a, b in zip(true, rounded, strict=True))


def test_transcendental_entries_where_the_bound_is_met():
    problem = RMEP.parse("x^2 = pi; E*y = x")
    result = rmeptk.reference(problem, 100)
    expected = [(s * MP.sqrt(PI), s * MP.sqrt(PI) / MP.e) for s in (1, -1)]
    assert_same_points(result.eigenvalues, expected, 1e-99)
    assert result.evidence == "proved"


def test_a_problem_that_doubles_cannot_solve_needs_no_exact_count():
    wilkinson = RMEP.parse("*".join(f"(x - {i}*pi)" for i in range(1, 31)))
    result = rmeptk.reference(wilkinson)
    assert_same_points(result.eigenvalues, [(i * PI,) for i in range(1, 31)], 1e-47)
    assert result.evidence == "proved"


ALGEBRAIC = [
    ("(x - sqrt(2))^2*(x - 1); y - x", [(ROOT2, ROOT2), (1, 1)], [1, 2]),
    ("(x + sqrt(2))^3", [(-ROOT2,)], [3]),
    # Parallel only by the true numbers: the rounded lines meet far away.
    ("(sqrt(2)*x + sqrt(6)*y - 1)*(x - 1); x + sqrt(3)*y", [(1, -1 / MP.sqrt(3))], [1]),
    ("(x - exp(I*pi/3))^2; y^2 - 2", [(MP.expj(PI / 3), s * ROOT2) for s in (1, -1)], [2, 2]),
    ("(x^2 + 2^(1/3))^2", [(s * MP.sqrt(-MP.cbrt(2)),) for s in (1, -1)], [2, 2]),
    ("x*(x - cos(pi/7))^2", [(0,), (MP.cos(PI / 7),)], [1, 2]),
    ("x^2 - 2; x - sqrt(2)", [(ROOT2,)], [1]),
]


@pytest.mark.parametrize("prove", [True, False])
@pytest.mark.parametrize(("text", "points", "multiplicities"), ALGEBRAIC)
def test_algebraic_numbers_are_adjoined(text, points, multiplicities, prove):
    problem = rmeptk.load(text)
    count = rmeptk.count(problem, prove=prove)
    assert (count.finite, count.distinct) == (sum(multiplicities), len(points))
    assert count.evidence == ("proved" if prove else "probable")
    result = rmeptk.reference(problem, 60, prove=prove)
    assert_same_points(result.eigenvalues, points, 1e-59)
    assert sorted(result.multiplicities) == multiplicities


def test_a_conjugate_is_refuted():
    problem = RMEP.parse("(x - sqrt(2))^2")
    assert rmeptk.verify(problem, [2**0.5] * 2).verdict == "verified"
    assert rmeptk.verify(problem, [-(2**0.5)] * 2).verdict == "refuted"
    assert rmeptk.verify(problem).real.tolist() == [True]


@pytest.mark.parametrize(
    ("number", "reason"), [("pi", "pi is transcendental"), ("2^(1/200)", "past the limit")]
)
def test_without_a_number_field_an_exact_count_is_inconclusive(number, reason):
    # In one parameter, a cluster needs no count.
    assert rmeptk.verify(RMEP.parse(f"(x - {number})^2*(x - 5)")).verdict == "verified"
    problem = RMEP.parse(f"(x - {number})^2*(x - 5); y = 1")
    report = rmeptk.verify(problem)
    assert report.verdict == "inconclusive"
    assert reason in report.reason
    for function in (rmeptk.count, rmeptk.reference):
        with pytest.raises(InconclusiveError, match=reason):
            function(problem)
    with pytest.warns(rmeptk.RMEPWarning, match=reason):
        assert len(rmeptk.solve(problem)) == 3


def test_the_normal_rank_is_that_of_the_true_numbers():
    with pytest.raises(NormalRankError):
        rmeptk.solve(RMEP.parse("[sqrt(2)*x, sqrt(6)*x; 1, sqrt(3)]"))
    with pytest.raises(NormalRankError, match="Column 2 is zero"):
        rmeptk.solve(RMEP.parse("[pi*x, 0; 1, 0]"))
    with pytest.raises(InconclusiveError, match="normal rank seems"):
        rmeptk.solve(RMEP.parse("[pi*x, pi^2*x; 1, pi]"))


def test_systems():
    system = System([[[["-pi"]], [[1]], [[0]]], [[[-sympy.sqrt(2)]], [[1]], [[1]]]])
    assert_same_points(rmeptk.reference(system).eigenvalues, [(PI, ROOT2 - PI)], 1e-49)
    double = System.parse("[x - sqrt(2), 1; 0, x - sqrt(2)], [y^2 - sqrt(2)*x]")
    result = rmeptk.reference(double)
    assert_same_points(result.eigenvalues, [(ROOT2, ROOT2), (ROOT2, -ROOT2)], 1e-49)
    assert result.multiplicities == (2, 2)


def test_a_change_of_basis_is_exact():
    P, Q, G = np.array([[1, 1j], [0, 1]]), np.array([[1, 0], [0.5, 1]]), np.array([[1, 0], [3, 2]])
    problem = RMEP.parse("[x^2 - pi, sqrt(2)*x; E, 1/3]")
    M, (x,) = problem.to_sympy()
    left, right = (sympy.Matrix(each).applyfunc(sympy.nsimplify) for each in (P, Q))
    expected = RMEP.from_sympy(left * M.subs(x, 3 + 2 * x) * right)
    assert Basis.of_doubles([P], [Q], G).changed(problem) == expected


def test_claims_from_sympy_keep_their_digits():
    problem, root = RMEP.parse("x^2 - pi"), sympy.sqrt(sympy.pi)
    assert rmeptk.verify(problem, [root, -root], 1e-60).verdict == "verified"
    twin = RMEP(problem.coefficients)
    assert rmeptk.verify(twin, [root, -root], 1e-60).verdict == "refuted"


def test_another_basis():
    terms = {0: [["sqrt(2)"]], 1: [["pi"]], 2: [["sqrt(8)/2"]]}
    assert RMEP(terms, basis="chebyshev") == RMEP.parse("pi*x + 2*sqrt(2)*x^2")


def test_what_needs_rational_entries_says_so():
    problem = RMEP.parse("x - sqrt(2)")
    with pytest.raises(InputError, match="rational"):
        rmeptk.eliminants(problem)
    with pytest.raises(InputError, match="rational"):
        exact_matrix(problem.terms[0,], "A")
