"""Galerkin systems against special functions."""

import math

import numpy as np
import pytest
import sympy
from scipy import special
from scipy.optimize import brentq

from examples.separable import ellipsoid, membrane
from rmeptk import InputError, RMEPWarning, TooLargeError, lowest
from rmeptk.models import sturm_liouville

T = sympy.Symbol("t")
STRING = {"interval": (0, np.pi), "weights": [1]}
N = np.arange(5)


def values(equation, count=5, size=32):
    modes = lowest(sturm_liouville([equation], size), count)
    assert modes.complete
    return modes.eigenvalues[:, 0].real


def test_membrane_against_mathieu_functions():
    system = sturm_liouville(membrane(2, 1), (40, 24))
    modes = lowest(system, 20)
    assert modes.complete and system.errors(modes).max() < 1e-9
    t, s = np.linspace(0, np.pi / 2, 9), np.linspace(0, np.arctanh(0.5), 9)
    for row, (a, q) in enumerate(modes.eigenvalues.real):
        order = 2 * modes.indices[row, 0]
        if q > 40:  # beyond this, SciPy's functions take a wrong branch here and there
            continue
        assert a == pytest.approx(special.mathieu_a(order, q), rel=1e-10)
        expected = (
            special.mathieu_cem(order, q, np.degrees(t)),
            special.mathieu_modcem1(order, q, s),
        )
        for function, points, (exact, _) in zip(
            system.functions(modes, row), (t, s), expected, strict=True
        ):
            y = function(points)
            assert y == pytest.approx(exact * (y @ exact) / (exact @ exact), abs=1e-7)


def test_indices_count_zeros():
    equations = ellipsoid(1, 1.5, 2)
    system = sturm_liouville(equations, 24)
    modes = lowest(system, 12)
    for row, indices in enumerate(modes.indices):
        for y, equation, zeros in zip(
            system.functions(modes, row), equations, indices, strict=True
        ):
            samples = y(np.linspace(*equation["interval"], 2000)[:-1])
            assert samples[0] > 0 and np.abs(samples).max() == pytest.approx(1, abs=0.01)
            assert np.count_nonzero(np.diff(samples > 0)) == zeros


def bessel_zeros(count):
    """The least zeros of J₀, J₂, J₄, …, each with its order's half and its place."""
    zeros = [(z, m, n) for m in range(9) for n, z in enumerate(special.jn_zeros(2 * m, 5))]
    return np.array(sorted(zeros)[:count])


def test_a_nearly_round_membrane_has_the_zeros_of_bessel():
    minor = 1 - 1e-7
    modes = lowest(sturm_liouville(membrane(1, minor), (24, 90)), 10)
    expected = bessel_zeros(10)
    wave_numbers = 2 * np.sqrt(modes.eigenvalues[:, 1].real / (1 - minor**2))
    assert wave_numbers == pytest.approx(expected[:, 0], rel=2e-7)
    assert modes.complete and np.array_equal(modes.indices, expected[:, 1:])


def test_the_disc_in_polar_coordinates():
    angular = {"interval": (0, np.pi / 2), "weights": [1, 0], "ends": ("neumann", "neumann")}
    radial = ((0, 1), T, 0, [-1 / T, T], ("natural", "dirichlet"))
    modes = lowest(sturm_liouville([angular, radial], 30), 10)
    assert modes.complete
    assert modes.eigenvalues[:, 1] == pytest.approx(bessel_zeros(10)[:, 0] ** 2, rel=1e-9)


def test_ellipsoid_to_nine_digits():
    system = sturm_liouville(ellipsoid(1, 1.5, 2), 30)
    modes = lowest(system, 80)
    assert modes.complete and modes.evidence == "proved"
    assert modes.eigenvalues[0] == pytest.approx([0.84989209, -3.75231782, 2.40498182], abs=1e-8)
    assert modes.eigenvalues[-1, 2] == pytest.approx(85.7027285, abs=1e-7)
    assert modes.indices[-1].tolist() == [1, 0, 7]
    assert np.all(system.errors(modes) + modes.radii < 1e-9 * np.abs(modes.eigenvalues))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (N + 1) ** 2),
        ({"ends": ("neumann", "neumann")}, N**2),
        ({"ends": ("dirichlet", "neumann")}, (N + 0.5) ** 2),
        ({"ends": ((0, 2), (3, 0)), "p": 2, "q": sympy.Rational(1, 2)}, 2 * (N + 0.5) ** 2 + 0.5),
        ({"q": -10}, [-1, -6, 6, -9, 15]),
        ({"weights": [-1]}, -((N + 1) ** 2)),
        ({"interval": (1, math.e), "p": T, "weights": [1 / T]}, (np.pi * (N + 1)) ** 2),
    ],
)
def test_closed_forms(changes, expected):
    assert np.sort(values(STRING | changes)) == pytest.approx(np.sort(expected), abs=1e-9)


@pytest.mark.parametrize(
    ("interval", "ends", "expected"),
    [
        ((-1, 1), ("natural", "natural"), N**2),
        ((-1, 1), ("dirichlet", "dirichlet"), (N + 1) ** 2),
        ((0, 1), ("dirichlet", "natural"), (2 * N + 1) ** 2),
        ((-1, 0), ("dirichlet", "neumann"), (2 * N + 1) ** 2),
    ],
)
def test_square_roots_at_the_ends(interval, ends, expected):
    chebyshev = (interval, lambda t: math.sqrt(1 - t * t), 0, [1 / sympy.sqrt(1 - T**2)], ends)
    assert values(chebyshev) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("m", range(4))
@pytest.mark.parametrize("end", ["natural", "dirichlet"])
def test_poles_at_the_ends(m, end):
    legendre = ((-1, 1), 1 - T**2, m**2 / (1 - T**2), [1], (end if m else "natural",) * 2)
    assert values(legendre) == pytest.approx((N + m) * (N + m + 1), abs=1e-8)


@pytest.mark.parametrize("ends", [("dirichlet", (2, 1)), ((2, -1), "dirichlet")])
def test_robin(ends):
    roots = [brentq(lambda w: 2 * np.tan(np.pi * w) + w, n + 0.5001, n + 1) for n in N]
    assert values(STRING | {"p": 3, "ends": ends}) == pytest.approx(3 * np.square(roots), rel=1e-11)


@pytest.mark.parametrize("q", [sympy.Chi(T + 1), lambda t: sympy.Chi(t + 1).evalf()])
def test_functions_that_only_sympy_has(q):
    expected = values(STRING | {"q": lambda t: special.shichi(t + 1)[1]}, 2, 8)
    assert values(STRING | {"q": q}, 2, 8) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("height", [2, 6, 9, 20])
def test_the_pairs_of_a_double_well_are_proved(height):
    def well(start, end):
        return ((start, 4), 1, lambda t: height * (t**2 - 4) ** 2, [1], (end, "dirichlet"))

    halves = [values(well(0, end), 2, 60) for end in ("neumann", "dirichlet")]
    expected = np.sort(halves, axis=None)
    assert values(well(-4, "dirichlet"), 4, 110) == pytest.approx(expected, rel=1e-10)


def test_the_estimate_is_near_the_true_error():
    system = sturm_liouville([STRING], 14)
    modes = lowest(system, 9)
    true = np.abs(modes.eigenvalues[:, 0] - np.arange(1, 10) ** 2)
    assert true[-1] > 0.1
    assert system.errors(modes)[:, 0] == pytest.approx(true, rel=0.01, abs=1e-11)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"interval": (1, 0)}, "larger"),
        ({"interval": (0, np.inf)}, "finite"),
        ({"weights": [1, 2]}, "length 1"),
        ({"weights": ["t"]}, "weight 1 must be a number"),
        ({"weight": 1}, "'weight' is none of"),
        ({"p": np.cos}, "positive"),
        ({"q": 1j}, "real"),
        ({"q": lambda t: np.log(t - 1)}, "q is not a finite real number at"),
        ({"q": lambda t: [1, 2]}, "one number for each point"),
        ({"q": T * sympy.Symbol("u")}, "one symbol"),
        ({"q": sympy.Function("f")(T)}, "known function"),
        ({"q": sympy.Integral(T**T, T)}, "one number for each point"),
        ({"ends": "dirichlet"}, "length 2"),
        ({"ends": ("periodic", "periodic")}, "an end must be"),
        ({"ends": ((0, 0), "neumann")}, "an end must be"),
        ({"p": T}, "p vanishes at 0.*natural"),
        ({"p": T**2, "q": T}, "p vanishes at 0.*natural"),
        ({"p": sympy.sin(T), "ends": ("natural", "dirichlet")}, "p vanishes at 3.14"),
        ({"p": sympy.sqrt(T), "ends": ((1, 1), "natural")}, "p vanishes at 0"),
        ({"ends": ("natural", (1e20, 1))}, "too large.*dirichlet"),
    ],
)
def test_bad_equations(changes, message):
    with pytest.raises(InputError, match=f"equation 1: .*{message}"):
        sturm_liouville([STRING | changes], 8)


@pytest.mark.parametrize(("p", "weight"), [(1e-90, 1), (1, 1e90), (1e-200, 1e-210), (1e150, 1e-50)])
def test_units_change_neither_the_modes_nor_the_estimate(p, weight):
    system = sturm_liouville([STRING | {"p": p, "weights": [weight]}], 12)
    modes = lowest(system, 5)
    true = np.abs(modes.eigenvalues[:, 0] * weight / p - (N + 1) ** 2)
    assert modes.complete and true.max() < 1e-2
    assert system.errors(modes)[-1, 0] * weight / p == pytest.approx(true[-1], rel=0.01)


def test_the_estimate_covers_the_rounding_of_a_stiff_end():
    system = sturm_liouville([STRING | {"ends": ("dirichlet", (1e9, 1))}], 30)
    roots = [brentq(lambda w: 1e9 * np.tan(np.pi * w) + w, n + 0.6, n + 1.1, xtol=1e-15) for n in N]
    with pytest.warns(RMEPWarning, match="uncertain"):
        modes = lowest(system, 5)
    assert np.all(abs(modes.eigenvalues[:, 0] - np.square(roots)) <= system.errors(modes)[:, 0])


def test_a_weight_of_both_signs_has_functions_and_an_estimate():
    system = sturm_liouville([{"interval": (-1, 1), "weights": [T]}], 20)
    modes = lowest(system, 2)

    def airy(z):
        (a, _, b, _), (c, _, d, _) = special.airy(z), special.airy(-z)
        return a * d - b * c

    assert sorted(modes.eigenvalues[:, 0].real / brentq(airy, 2, 3) ** 3) == pytest.approx([-1, 1])
    assert system.errors(modes).max() < 1e-9 and system.functions(modes, 0)[0](0) > 0


def test_bad_arguments():
    system = sturm_liouville([STRING], 8)
    modes = lowest(system, 2)
    for error, call in (
        (InputError, lambda: sturm_liouville(STRING, 8)),
        (InputError, lambda: sturm_liouville([STRING], (8, 8))),
        (TooLargeError, lambda: sturm_liouville([STRING], 10**6)),
        (InputError, lambda: system.functions(modes, 2)),
        (InputError, lambda: system.functions(modes, 0)[0](4)),
        (InputError, lambda: sturm_liouville([STRING], 9).errors(modes)),
        (InputError, lambda: sturm_liouville([STRING | {"q": 1}], 8).errors(modes)),
    ):
        with pytest.raises(error):
            call()
