"""Critical points, against closed forms, plain eigensolvers, SymPy and Singular."""

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
import sympy
from hypothesis import assume
from hypothesis import strategies as st

from benchmarks.bench_critical import enclosed_turns, plate, waveguide
from rmeptk import RMEP, InputError, NormalRankError, TooLargeError, critical_points
from rmeptk.problem.chains import read_square_equation
from rmeptk.problem.discriminant import critical_bound
from tests.exact import singular
from tests.properties.effort import for_all

X, Y = sympy.symbols("x y")


def normal(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


def assert_same_points(found, expected, tol=1e-8):
    expected = np.reshape(np.array(expected, dtype=complex), (-1, 2))
    assert len(found) == len(expected)
    gaps = np.abs(found[:, None] - expected).max(axis=2) / np.abs(expected).max(axis=1, initial=1)
    assert np.all(gaps[scipy.optimize.linear_sum_assignment(gaps)] <= tol)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2 + y^2 - 1", {(0, -1): ("turning", 1), (0, 1): ("turning", 1)}),
        ("y - x^3", {(0, 0): ("turning", 2)}),
        ("y^2 - x^3", {(0, 0): ("crossing", 4)}),
        ("[x - y, 1; 0, x + y - 2]", {(1, 1): ("crossing", 2)}),
        ("[x - y, 0; 0, x^2 - y]", {(0, 0): ("crossing", 3), (1, 1): ("crossing", 2)}),
        ("x^2 - sqrt(2)*x - y", {(2**-0.5, -0.5): ("turning", 1)}),
        ("x^2 - 2*pi*x + y", {(np.pi, np.pi**2): ("turning", 1)}),
        ("parameters: y, x\n x - (y - 3)^2", {(3, 0): ("turning", 1)}),
        ("x*y - 1", {}),
    ],
)
def test_real_points_of_known_curves(text, expected):
    found = critical_points(text)
    assert (found.complete, found.evidence) == (True, "proved") and found.real.all()
    np.testing.assert_allclose(found.eigenvalues.ravel(), np.ravel(list(expected)), atol=1e-12)
    assert list(zip(found.kinds, found.multiplicities, strict=True)) == list(expected.values())


def test_the_enclosures_hold_the_true_points():
    found = critical_points(sympy.Matrix([[X - Y, 2], [1, X + Y]]))  # x² − y² = 2
    assert not found.real.any()
    with mpmath.workdps(400):
        for (x, y), radii in ((each.center, each.radii) for each in found.enclosures):
            assert abs(x) <= radii[0] < 1e-10
            assert abs(y - mpmath.sign(y.imag) * mpmath.sqrt(-2)) <= radii[1] < 1e-10


@pytest.mark.parametrize("unit", [0, 1j])
def test_a_pencil_has_a_double_eigenvalue_at_each_point(unit):
    A, B = normal(0, 2, 9, 9) + unit * normal(1, 2, 9, 9)
    found = critical_points([A, -np.eye(9), B])
    assert (len(found), found.bound, found.complete, found.evidence) == (72, 72, True, "proved")
    assert found.real.any() == (unit == 0)
    for value, mu in found.eigenvalues:
        assert np.sort(abs(np.linalg.eigvals(A + mu * B) - value))[1] < 1e-4 * max(1, abs(value))


def test_a_waveguide_is_complete_and_turns_at_its_cutoffs():
    W = waveguide(10, np.random.default_rng(0))
    found = critical_points(W)
    assert (len(found), found.complete, found.evidence) == (190, True, "proved")
    cutoffs = found.eigenvalues[found.real & (found.eigenvalues[:, 0] == 0), 1].real
    np.testing.assert_allclose(np.sort(cutoffs), scipy.linalg.eigvalsh(-W[0, 0], W[0, 1]), 1e-7)


def test_scaling_changes_no_point():
    terms, units = normal(2, 3, 9, 9), np.array([1e9, 1e-12])
    rows, columns = 10.0 ** np.random.default_rng(0).integers(-8, 8, (2, 9))
    scaled = critical_points(terms * rows[:, None] * columns * np.r_[1, units][:, None, None])
    assert scaled.complete
    assert_same_points(scaled.eigenvalues * units, critical_points(terms).eigenvalues)


@pytest.mark.parametrize(
    ("exponents", "n", "count"),
    [
        ([(0, 0), (1, 0), (0, 1), (1, 1)], 6, 60),
        ([(0, 0), (1, 0), (2, 0), (0, 2)], 6, 132),
        ([(0, 0), (1, 0), (3, 0), (0, 1)], 4, 44),
        ([(0, 0), (0, 2), (1, 2), (2, 1), (3, 0), (1, 0)], 3, 66),
        ([(a, b) for a in range(13) for b in range(13 - a)], 1, 132),
    ],
)
def test_the_bound_is_met_at_any_degree(exponents, n, count):
    found = critical_points(dict(zip(exponents, normal(3, len(exponents), n, n), strict=True)))
    assert (len(found), found.bound, found.complete) == (count, count, True)


@pytest.mark.parametrize("term", [1, 2])
def test_rows_without_a_parameter_lower_the_bound(term):
    terms = normal(4, 3, 10, 10)
    terms[term, :2] = 0
    found = critical_points(terms)
    assert found.complete and len(found) == found.bound < 90


def two_families(coupling):
    """Two pencils of order 5 in a basis that hides them."""
    Q = np.linalg.qr(normal(5, 10, 10))[0]
    first, second = normal(6, 2, 3, 5, 5)
    blocks = np.array([scipy.linalg.block_diag(*pair) for pair in zip(first, second, strict=True)])
    return first, second, Q @ blocks @ Q.T + coupling * normal(7, 3, 10, 10)


def test_crossings_are_set_apart_and_hide_nothing():
    first, second, terms = two_families(0)
    found = critical_points(terms)
    assert not found.complete and set(found.kinds) == {"turning"}
    own = [critical_points(each).eigenvalues for each in (first, second)]
    assert_same_points(found.eigenvalues, np.concatenate(own))
    assert len(found.undecided) == 25
    for point in found.undecided:
        for family in (first, second):
            sigma = scipy.linalg.svdvals(np.tensordot(np.r_[1, point], family, 1))
            assert sigma[-1] < 1e-9 * sigma[0]


@pytest.mark.parametrize("coupling", [1e-5, pytest.param(1e-9, marks=pytest.mark.slow)])
def test_a_crossing_that_is_nearly_avoided_is_two_turning_points(coupling):
    found = critical_points(two_families(coupling)[2])
    assert (len(found), found.complete) == (90, True)


@pytest.mark.parametrize("polynomials", [6, pytest.param(13, marks=pytest.mark.slow)])
def test_the_plate_has_every_turning_point_of_a_scan(polynomials):
    found = critical_points(plate(polynomials))
    enclosed, scanned = enclosed_turns(found, polynomials, np.linspace(-20, 20, 1001))
    assert enclosed == scanned > 2 * polynomials


def test_a_hermitian_plate_has_the_real_points_of_the_real_one():
    W, phases = plate(5), np.repeat([1, 1j], 5)
    hermitian = {key: phases.conj()[:, None] * term * phases for key, term in W.items()}
    found, real = critical_points(hermitian), critical_points(W)
    assert real.real.any()
    assert_same_points(found.eigenvalues[found.real], real.eigenvalues[real.real])
    hermitian[0, 0][0, 0] += 1e-15j
    nearly = critical_points(hermitian)
    assert not nearly.real.any() and "Hermitian only to rounding error" in repr(nearly)


@pytest.mark.parametrize("factor", [1, 2 + 1j])
def test_the_exceptional_points_of_gain_and_loss_are_proved_real(factor):
    gain = np.zeros((10, 10))
    gain[0, 0], gain[-1, -1], gain[1, 1], gain[-2, -2] = 1, -1, 2, -2
    chain = np.eye(10, k=1) + np.eye(10, k=-1)
    found = critical_points(factor * np.array([chain, -np.eye(10), 1j * gain]))
    # A unitary matrix takes the chain to a real one.
    flip = np.eye(10)[::-1]
    real = critical_points([chain, -np.eye(10), flip @ gain])
    assert real.real.any()
    assert_same_points(found.eigenvalues[found.real], real.eigenvalues[real.real])


def test_a_point_that_is_nearly_real_is_not_called_so():
    assert critical_points("[I*y - x, 1; 1, -I*y - x]").real.tolist() == [True, True]
    assert not critical_points("[I*y - x, 1 + 1e-40*I; 1, -I*y - x]").real.any()


def test_a_repeated_factor_is_named():
    blocks = np.array([np.kron(np.eye(2), term) for term in normal(8, 3, 5, 5)])
    for equation in ("(x - y)^2*(x^2 - y - 1)", blocks):
        with pytest.raises(InputError, match="repeated factor"):
            critical_points(equation)
    Q = np.linalg.qr(normal(9, 10, 10))[0]
    rounded = critical_points(Q @ blocks @ Q.T)
    assert not rounded.complete and "repeated factor" in repr(rounded)


def test_a_constant_branch_is_named_and_hides_nothing():
    small = critical_points("(y - 1)*(x^2 - y - 3)")
    assert small.eigenvalues.tolist() == [[0, -3]]
    terms = normal(10, 3, 9, 9)
    lines = zip(terms, ([1], [0], [2]), strict=True)
    large = critical_points([scipy.linalg.block_diag(*pair) for pair in lines])
    assert_same_points(large.eigenvalues, critical_points(terms).eigenvalues)
    for found in (small, large):
        assert not found.complete and "whole line" in repr(found)


@pytest.mark.parametrize("n", [2, 9])
def test_a_matrix_that_is_singular_to_rounding_error_is_named(n):
    rounded = normal(0, 3, n, n - 1) @ normal(1, n - 1, n)
    assert any("singular everywhere" in note for note in critical_points(list(rounded)).notes)
    assert len(critical_points(list(normal(0, 3, n, n))).notes) == 1


def test_without_time_the_result_says_so():
    found = critical_points(normal(0, 3, 12, 12), time_budget=1e-9)
    assert not found.complete and found.evidence == "numerical" and "time budget" in repr(found)


@pytest.mark.parametrize(
    ("equation", "error", "message"),
    [
        ("[x, y; x, y]", NormalRankError, "singular for every x and y"),
        ("x^2 - 2", InputError, "1 parameter"),
        ("x*y*z - 1", InputError, "3 parameters"),
        (RMEP.parse("x = 1; y = 2"), InputError, "2 × 1"),
        ("[x - y], [x, 1; 1, y]", InputError, "2 matrices"),
        ([np.eye(2), np.eye(2)], InputError, r"\[A, B, C\]"),
        ("x^2 - y^5000", TooLargeError, "degree"),
        (None, InputError, "one square matrix"),
        (np.ones((3, 1, 1)) * np.eye(400), TooLargeError, "memory"),
    ],
)
def test_bad_input(equation, error, message):
    with pytest.raises(error, match=message):
        critical_points(equation)


@st.composite
def small_equations(draw):
    """Integer matrices, sparse enough for crossings and points at infinity to be common."""
    linear = [1, X, Y]
    n, monomials = draw(
        st.sampled_from(
            [(n, linear) for n in (3, 4, 2)]
            + [(2, [*linear, X**2]), (2, [*linear, X * Y, Y**2]), (1, [*linear, X**3, X * Y**2])]
        )
    )
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    density = draw(st.sampled_from([0.4, 0.7, 1]))
    entries = rng.integers(-3, 4, (len(monomials), n, n)) * (
        rng.random((len(monomials), n, n)) < density
    )
    W = sum((m * sympy.Matrix(A) for m, A in zip(monomials, entries, strict=True)), sympy.zeros(n))
    f = sympy.expand(W.det(method="berkowitz"))
    assume(f.free_symbols == {X, Y} and sympy.gcd(f, f.diff(X)).is_number)
    return W, f


@for_all(small_equations(), quick=3)
def test_the_points_agree_with_sympys_discriminant(drawn):
    W, f = drawn
    found = critical_points(W, prove=True)
    assert (found.complete, found.evidence) == (True, "proved")
    discriminant, leading = sympy.Poly(sympy.discriminant(f, X), Y), sympy.Poly(sympy.LC(f, X), Y)
    assert found.multiplicities.sum() <= discriminant.degree() <= found.bound
    # Where the leading coefficient vanishes, the multiple root may be at infinity.
    unclaimed = np.repeat(found.eigenvalues[:, 1], found.multiplicities)
    for factor, times in discriminant.factor_list()[1]:
        for root in map(complex, factor.nroots(n=30, maxsteps=500)):
            is_near = abs(unclaimed - root) < 1e-8 * max(1, abs(root))
            assert is_near.sum() == times or (is_near.sum() < times and leading.rem(factor) == 0)
            unclaimed = unclaimed[~is_near]
    assert not len(unclaimed)
    for (x, y), is_real, kind in zip(found.eigenvalues, found.real, found.kinds, strict=True):
        size = sum(abs(c) * max(1, abs(x), abs(y)) ** sum(e) for e, c in f.as_poly(X, Y).terms())
        small = [
            abs(complex(g.subs({X: x, Y: y}))) < 1e-9 * size for g in (f, f.diff(X), f.diff(Y))
        ]
        assert small[:2] == [True, True] and (small[2] or kind == "turning")
        assert is_real == (x.imag == y.imag == 0)


@pytest.mark.skipif(not singular.INSTALLED, reason="Singular is not installed")
@for_all(small_equations(), quick=6)
def test_the_counts_agree_with_singular(drawn):
    W, _ = drawn
    entries = ",".join(map(str, W)).replace("**", "^")
    lines = singular.run(f"""
        LIB "primdec.lib"; ring R = 0, (x, y), dp;
        matrix W[{W.rows}][{W.rows}] = {entries}; poly f = det(W);
        ideal C = std(ideal(f, diff(f, x)));
        vdim(C); vdim(std(radical(C))); vdim(std(radical(C + diff(f, y))));
    """)
    found = critical_points(W)
    counts = [found.multiplicities.sum(), len(found), found.kinds.count("crossing")]
    assert found.complete and counts == list(map(int, lines))


@pytest.mark.parametrize("n", [1, 2, 7, 40])
def test_the_bound_has_its_known_values(n):
    pencil, guide = normal(0, 3, n, n), waveguide(n, np.random.default_rng(0))
    assert critical_bound(read_square_equation(pencil)).total == n * (n - 1)
    assert critical_bound(read_square_equation(guide)).total == n * (2 * n - 1)
