import signal
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice
from random import Random

import numpy as np
import pytest
import sympy

from rmeptk import (
    RMEP,
    InconclusiveError,
    InputError,
    NormalRankError,
    OutOfTimeError,
    TooLargeError,
    count,
    eliminants,
)
from rmeptk.base import progress
from rmeptk.base.limits import MEMORY_VARIABLE
from rmeptk.counts import generic_count
from rmeptk.exact import counting, locate, modular, primes
from tests.exact.samples import matrix, system, x, y, z
from tests.problems import DOUBLE, LINE_AND_POINT, QUADRATIC, random_problem, with_roots

ROUTES = pytest.mark.parametrize("prove", [None, True, False])


@pytest.fixture(autouse=True)
def nothing_remembered(monkeypatch):
    monkeypatch.setattr(counting, "_memory", {})


def numbers(total):
    return total.finite, total.distinct, total.dimension


def first_primes(monkeypatch, chosen):
    """Make counts start with these primes."""

    def source(problem, generator):
        yield from chosen
        yield from primes.random_primes(problem, generator)

    monkeypatch.setattr(modular, "random_primes", source)


@pytest.mark.parametrize(("n", "k", "d"), [(1, 1, 1), (7, 1, 3), (9, 2, 1), (3, 2, 2), (2, 6, 1)])
@pytest.mark.parametrize("complex_entries", [False, True])
def test_a_random_problem_has_the_generic_count(n, k, d, complex_entries):
    total, generic = count(random_problem(n, k, d, 0, complex_entries)), generic_count(n, k, d)
    assert (*numbers(total), total.evidence) == (generic, generic, 0, "proved")


@ROUTES
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (DOUBLE, (3, 2, 0)),
        (system(x * y - 1, x), (0, 0, -1)),
        (system(x * y - 1, x - 2), (1, 1, 0)),
        (system(x**2, y**3), (6, 1, 0)),
        (matrix([[x, 0], [y, x], [0, y]]), (3, 1, 0)),
        (matrix([[x, 0], [0, x]], [x]), (2, 1, 0)),
        (system((x - sympy.I) ** 2 * (x + sympy.I), y - x), (3, 2, 0)),
        (system(x - sympy.I, y, x + y + sympy.I), (0, 0, -1)),
        # y is 0 at all three points, and has its longest Jordan chain at the origin.
        (matrix([[y**2, 0], [-(x**2), x + 2 * y], [x, 2 * x**2 - 2 * x * y + y**2]]), (10, 3, 0)),
        (LINE_AND_POINT, (None, None, 1)),
        (system(x * y, x * z, x * (x - 1), symbols=(x, y, z)), (None, None, 2)),
    ],
)
def test_known_counts(problem, expected, prove):
    total = count(problem, prove=prove)
    assert numbers(total) == expected
    assert total.evidence == ("probable" if prove is False else "proved")


def test_a_large_count_is_probable_unless_a_proof_is_asked_for():
    problem = system(x**9 * y - 1, x * y**9 - 2)  # 9² − 1 solutions
    assert (count(problem).finite, count(problem).evidence) == (80, "probable")
    assert (*numbers(total := count(problem, prove=True)), total.evidence) == (80, 80, 0, "proved")


def sparse_system(k, disguise):
    """Rows that share their terms of high degree. Their differences make all λᵢ² equal.

    That leaves 2ᵏ⁻¹ choices of signs, each with the 2k roots of a polynomial in λ₁.
    """
    symbols = sympy.symbols(f"x:{k}")
    shared = sympy.prod(symbols) ** 2 + sympy.prod(symbols) + 3 * symbols[0] ** 2 + 5
    others = [shared * disguise(each) + each**2 - symbols[0] ** 2 for each in symbols[1:]]
    return system(shared, *others, symbols=symbols)


@pytest.mark.parametrize(("k", "disguise"), [(6, lambda _: 1), (5, lambda symbol: symbol + 2)])
def test_rows_whose_high_degrees_cancel_leave_a_small_table(k, disguise, monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "0.03")  # the multiples of all terms would take gigabytes
    assert numbers(count(sparse_system(k, disguise))) == (k * 2**k, k * 2**k, 0)


def test_entries_are_taken_exactly():
    rounded = RMEP({0: [[0.01]], 1: [[-0.2]], 2: [[1]]})
    decimal = RMEP({0: [["0.01"]], 1: [["-0.2"]], 2: [[1]]})
    assert (count(rounded).distinct, count(decimal).distinct) == (2, 1)


def test_a_prime_that_divides_a_denominator_is_passed_over():
    first, second = islice(primes.random_primes(DOUBLE, Random(0)), 2)
    problem = with_roots(Fraction(1, first))
    assert next(primes.random_primes(problem, Random(0))) == second


P, Q = 2147483647, 2147483629


@ROUTES
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (system(P * x**2 - 1, y), (2, 2, 0)),  # modulo P, none
        (system(x * (x - P), y), (2, 2, 0)),  # a double one
        (system(x, y, x + y + P), (0, 0, -1)),  # one
        (system(x * y, x * y + P * (x - 1)), (1, 1, 0)),  # a curve
        (system(P * x**2 + x, y), (2, 2, 0)),  # one of the two
    ],
)
def test_an_unlucky_prime_changes_no_count(problem, expected, prove, monkeypatch):
    first_primes(monkeypatch, [P])
    assert numbers(count(problem, prove=prove)) == expected


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (system(x * y, x * y + P * (x - 1)), [[1, -1], [1, 0]]),  # modulo P, a curve
        (system(x**11, y**11, P * x, P * y), [[1, 0], [1, 0]]),  # 121, which is past the limit
    ],
)
def test_an_unlucky_prime_refuses_no_eliminants(problem, expected, monkeypatch):
    first_primes(monkeypatch, [P])
    assert [each.all_coeffs() for each in eliminants(problem)] == expected


def test_primes_that_keep_disagreeing_are_inconclusive():
    with pytest.raises(InconclusiveError, match="do not agree"):
        modular.majority(range(100), lambda image: image % 2)


def test_two_unlucky_primes_fool_only_a_probable_count(monkeypatch):
    first_primes(monkeypatch, [P, Q])
    problem = system(P * Q * x**2 + x, y)
    fooled = count(problem, prove=False)
    assert (fooled.finite, fooled.evidence) == (1, "probable")
    assert (count(problem).finite, count(problem).evidence) == (2, "proved")


@pytest.mark.parametrize("work", [count, locate])
def test_a_deficient_normal_rank_is_named(work):
    with pytest.raises(NormalRankError, match="normal rank is 1, below n = 2"):
        work(matrix([[x, x * y], [1, y], [y, y**2]]))
    with pytest.raises(NormalRankError, match="Column 2 is zero"):
        work(matrix([[x, 0], [1, 0], [y, 0]]))
    with pytest.raises(NormalRankError, match="Column 1 and 1 more are zero"):
        work(matrix([[0, x, 0], [0, 1, 0], [0, y, 0], [0, 2, 0]]))


def test_zero_columns_beside_extra_rows_are_left_out_with_a_note():
    total = count(matrix([[0, x - sympy.Rational(1, 3)], [0, y**2], [0, y**3], [0, 0]]))
    assert numbers(total) == (2, 1, 0)
    assert "Column 1 is zero" in total.notes[0] and "entries exactly" in total.notes[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"prove": "yes"}, "prove must be"),
        ({"seed": 1.5}, "seed must be"),
        ({"seed": -1}, "seed must be"),
        ({"time_budget": 0}, "time budget must be"),
        ({"problem": np.eye(2)}, "expected an RMEP"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        count(**{"problem": DOUBLE, **arguments})


def test_a_count_is_remembered_for_equal_problems_only():
    assert count(with_roots(1, 2)) is count(with_roots(1, 2))
    assert count(with_roots(1, 1)).distinct == 1
    assert count(with_roots(1, 1 + Fraction(1, 10**30))).distinct == 2  # the same doubles


def test_a_spent_budget_says_what_is_known_so_far():
    with pytest.raises(OutOfTimeError, match="at most 12 isolated eigenvalues"):
        count(QUADRATIC, time_budget=1e-9)
    with pytest.raises(OutOfTimeError, match="nothing is known of the count yet"):
        count(system(x, y, x + y), time_budget=1e-9)
    assert count(QUADRATIC).finite == 12


def test_progress_is_shown_and_ctrl_c_leaves_nothing_behind():
    labels = []

    @contextmanager
    def display(label, total):
        labels.append(label)
        yield lambda steps: signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with progress.showing(display), pytest.raises(KeyboardInterrupt):
            count(QUADRATIC)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert labels == ["building a Gröbner basis"]
    assert count(QUADRATIC).finite == 12


def test_the_memory_limit_holds(monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "0.0001")
    with pytest.raises(TooLargeError, match="Gröbner basis of degree"):
        count(random_problem(20, 2))
