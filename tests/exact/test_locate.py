from contextlib import contextmanager
from fractions import Fraction
from random import Random

import flint
import mpmath
import numpy as np
import pytest
import sympy

from rmeptk import (
    InconclusiveError,
    InputError,
    OutOfTimeError,
    TooLargeError,
    eliminants,
    reference,
    solve,
    verify,
)
from rmeptk.base import progress
from rmeptk.exact import locate, modular, primes, wiedemann
from rmeptk.exact.pieces import Piece
from rmeptk.exact.roots.reconstruction import Reconstruction
from rmeptk.models.formulations import arma_problem
from tests.exact.samples import matrix, system, x, y
from tests.problems import (
    DOUBLE,
    LINE_AND_POINT,
    QUADRATIC,
    QUADRATIC_PRINTED,
    distance,
    random_problem,
    with_roots,
)

BITS = 340
UNLUCKY = 2**28 - 57
ROUTES = pytest.mark.parametrize("prove", [True, False])
with flint.ctx.workprec(8 * BITS):
    ROOT, MINUS_ROOT = flint.acb(2).sqrt(), -flint.acb(2).sqrt()
    NEAR_ONE = flint.acb(1 + flint.fmpq(1, 10**400))


def check(roots, expected):
    """`expected` lists (point, multiplicity, real)."""
    assert len(roots) == len(expected)
    for point, multiplicity, real in expected:
        with flint.ctx.workprec(8 * BITS):
            balls = [flint.acb(value) for value in point]
        (root,) = [each for each in roots if all(map(flint.acb.overlaps, each.point, balls))]
        assert (root.multiplicity, root.real, root.enclosed) == (multiplicity, real, True)
        assert min(value.rel_accuracy_bits() for value in root.point) >= BITS


@ROUTES
@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (DOUBLE, [((0, 0), 2, True), ((0, 1), 1, True)]),
        (system(x * y - 1, x), []),
        (system((x**2 - 2) ** 3, y - 1), [((ROOT, 1), 3, True), ((MINUS_ROOT, 1), 3, True)]),
        (matrix([[x - 1, 0], [y, x - 1], [0, y]]), [((1, 0), 3, True)]),
        (
            matrix([[x**2 + 1, 0], [0, x * (x**2 + 1)]], [x]),
            [((1j,), 2, False), ((-1j,), 2, False), ((0,), 1, True)],
        ),
        (
            system((x - sympy.I) ** 2 * (x - 3), y - sympy.I * x),
            [((1j, -1), 2, False), ((3, 3j), 1, False)],
        ),
        (system(x**2 - 1, y - x, y**3 - 1), [((1, 1), 1, True)]),
        (LINE_AND_POINT, [((1, 2), 1, True)]),
        (system(x**2, x * y), []),  # the origin is embedded in the line
        (system(x**2 * (x - 1) ** 2, x * y), [((1, 0), 2, True)]),
        # The second column vanishes on the line x = 0, in which the origin is embedded.
        (
            matrix([[x - 1, 0], [y - 1, 0], [0, x**2], [0, x * y]]),
            [((1, 1), 1, True)],
        ),
        (
            with_roots(1, 1 + Fraction(1, 10**400), 2),
            [((1,), 1, True), ((NEAR_ONE,), 1, True), ((2,), 1, True)],
        ),
    ],
)
def test_known_eigenvalues(problem, expected, prove):
    located = locate(problem, prove=prove)
    assert located.isolated == sum(multiplicity for _, multiplicity, _ in expected)
    assert located.evidence == ("proved" if prove else "probable")
    check(located.roots(BITS), expected)
    multiple = locate(problem, prove=prove, simple=False)
    assert multiple.isolated == located.isolated
    check(multiple.roots(BITS), [each for each in expected if each[1] > 1])


@ROUTES
def test_the_quadratic_example_of_the_paper(prove):
    roots = locate(QUADRATIC, prove=prove).roots(64)
    assert distance([list(map(complex, root.point)) for root in roots], QUADRATIC_PRINTED) < 1e-4
    assert sum(root.real for root in roots) == 2


def test_lifted_roots_of_a_proved_count_are_not_called_enclosed():
    located = locate(system(x**7 - 2, y**9 - 1))
    roots = located.roots(64)
    assert (located.evidence, len(roots), sum(root.real for root in roots)) == ("proved", 63, 1)
    assert not any(root.enclosed for root in roots)


def first_primes(monkeypatch, recording=(), lifting=()):
    def source(problem, generator, *limit):
        yield from lifting if limit else recording
        yield from primes.random_primes(problem, generator, *limit)

    monkeypatch.setattr("rmeptk.exact.roots.lifting.random_primes", source)


@pytest.mark.parametrize("roots", [(1, 1 + UNLUCKY), (2, Fraction(1, UNLUCKY))])
def test_an_unlucky_prime_is_left_out_of_the_lifting(monkeypatch, roots):
    first_primes(monkeypatch, lifting=[UNLUCKY])
    found = locate(with_roots(*roots), prove=False).roots(BITS)
    check(found, [((flint.fmpq(*each.as_integer_ratio()),), 1, True) for each in roots])


@pytest.mark.parametrize("times", [1, 3])
@pytest.mark.parametrize("roots", [(1, UNLUCKY), (2, Fraction(1, UNLUCKY))])
def test_a_trace_from_an_unlucky_prime_is_not_used(monkeypatch, roots, times):
    # A coefficient is zero modulo this prime alone. After three such, no trace is used at all.
    first_primes(monkeypatch, recording=[UNLUCKY] * times)
    found = locate(with_roots(*roots), prove=False, seed=times).roots(BITS)
    check(found, [((flint.fmpq(*each.as_integer_ratio()),), 1, True) for each in roots])


def test_lifting_goes_on_without_a_trace_that_is_too_large(monkeypatch):
    def refuse(size, what):
        raise TooLargeError(what)

    monkeypatch.setattr("rmeptk.exact.groebner.trace.require_memory", refuse)
    found = locate(system(x**2 - 2, y - 7), prove=False).roots(BITS)
    check(found, [((ROOT, 7), 1, True), ((MINUS_ROOT, 7), 1, True)])


def test_two_unlucky_witnesses_give_no_eigenvalues(monkeypatch):
    unlucky = [2147483647, 2147483629]  # modulo both, the two eigenvalues are one
    monkeypatch.setattr(modular, "random_primes", lambda problem, generator: iter(unlucky))
    with pytest.raises(InconclusiveError, match="the primes do not agree"):
        locate(with_roots(1, 1 + unlucky[0] * unlucky[1]), prove=False)


def test_a_form_that_merges_eigenvalues_is_refused():
    # y is 0 at both points; its Jordan chain has length 3 at the origin, and 1 at (1, 0).
    problem = system(x * (x - 1), y**3 + x * y)
    image = next(modular.images_of(problem, Random(0)))
    assert image.parametrize((0, 1)) is None


@pytest.mark.parametrize("order", [0, 100])
def test_multiplicities_above_the_longest_jordan_chain(monkeypatch, order):
    monkeypatch.setattr(wiedemann, "_FLINT_ORDER", order)
    problem = system((x**2 - 2) ** 2 * (x - 1) ** 3, y**2 * (y - 5))
    xs, ys = [(ROOT, 2), (MINUS_ROOT, 2), (1, 3)], [(0, 2), (5, 1)]
    expected = [((a, b), m * n, True) for a, m in xs for b, n in ys]
    check(locate(problem, prove=False, seed=order).roots(BITS), expected)


def test_the_multiple_eigenvalues_of_an_arma_problem():
    # They lie at the 2m roots γ of det CCᵀ = 1 + γ² + … + γ²ᵐ, where m = 4.
    located = locate(arma_problem(np.random.default_rng(0).normal(size=5), 1, 1), simple=False)
    gammas = np.array([complex(root.point[1]) for root in located.roots(64)])
    assert len(gammas) == 8 and np.abs(np.polyval([1, 0] * 4 + [1], gammas)).max() < 1e-14


def test_a_geometric_multiplicity_of_two_reaches_reference_solve_and_verify():
    problem = matrix([[x**2 - 2, 0], [y - 1, x**2 - 2], [0, y - 1]])
    exact = reference(problem, 100)
    assert exact.multiplicities == (3, 3)
    with mpmath.workdps(120):
        assert all(abs(a**2 - 2) + abs(b - 1) < 1e-99 for a, b in exact.eigenvalues)
    spectrum = solve(problem, "exact")
    assert distance(spectrum.eigenvalues, [(2**0.5, 1), (-(2**0.5), 1)] * 3) < 1e-15
    assert verify(problem, spectrum).verdict == "verified"


def test_the_precision_of_the_caller_stays():
    with flint.ctx.workprec(20):
        roots = locate(system(x**2 - 2, y - 1)).roots(BITS)
        assert flint.ctx.prec == 20
    check(roots, [((ROOT, 1), 1, True), ((MINUS_ROOT, 1), 1, True)])


def test_a_spent_budget_gives_the_count_so_far():
    stop = stopping_at("lifting the eigenvalues from primes to Q")
    with stop, pytest.raises(OutOfTimeError, match="with multiplicity is 21"):
        locate(random_problem(6, 2), prove=False)
    stop = stopping_at("lifting the eigenvalues from primes to Q")
    with stop, pytest.raises(OutOfTimeError, match="form a set of dimension 1"):
        locate(LINE_AND_POINT, prove=False, seed=7)


def stopping_at(stage):
    """A display that acts as if the budget ran out at a stage."""

    @contextmanager
    def display(label, total):
        if label == stage:
            raise OutOfTimeError(f"the time budget ran out while {label}")
        yield lambda steps: None

    return progress.showing(display)


def expressions(problem):
    return [each.as_expr().subs(each.gen, x).expand() for each in eliminants(problem)]


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (DOUBLE, [x**3, x**2 * (x - 1)]),
        (system(x * y - 1, x), [1, 1]),
        (system(3 * x**2 - 2, y - x - 1), [x**2 - sympy.S(2) / 3, (x - 1) ** 2 - sympy.S(2) / 3]),
        (
            system((x - sympy.I) ** 2 * (x - 3), y - sympy.I * x),
            [(x - sympy.I) ** 2 * (x - 3), (x + 1) ** 2 * (x - 3 * sympy.I)],
        ),
    ],
)
def test_eliminants(problem, expected):
    assert expressions(problem) == [sympy.expand(each) for each in expected]


def test_the_eliminants_of_the_quadratic_example_have_the_printed_roots():
    for eliminant, printed in zip(eliminants(QUADRATIC), QUADRATIC_PRINTED.T, strict=True):
        roots = np.roots([float(each) for each in eliminant.all_coeffs()])
        assert distance(roots[:, None], printed[:, None]) < 1e-4


def test_eliminants_refuse_curves_and_large_problems():
    with pytest.raises(InputError, match="infinitely many"):
        eliminants(LINE_AND_POINT)
    with pytest.raises(TooLargeError, match="105 eigenvalues, and the limit for eliminants is 100"):
        eliminants(random_problem(14, 2))


def test_a_denominator_that_cancels_in_every_combination_is_still_found():
    # One coefficient has the denominator 2, which the lattice cannot see for one seed in 256.
    def piece(prime):
        polynomial = flint.nmod_poly([pow(2, -1, prime), 1], prime)
        return Piece(polynomial, polynomial.derivative(), (flint.nmod_poly([3], prime),), 1)

    witnesses = [(prime, piece(prime)) for prime in (2147483647, 2147483629)]
    images = [(prime, piece(prime)) for prime in sympy.primerange(2**27, 2**27 + 200)]
    for seed in range(1000):
        reconstruction = Reconstruction(witnesses, Random(seed))
        found = next(filter(None, (reconstruction.add(*image) for image in images)), None)
        assert found, f"seed {seed}"
        assert (found.polynomial, found.numerators) == (flint.fmpq_poly([1, 2], 2), (3,))
