"""Problems that doubles cannot do, through `verify`, `reference` and `solve`."""

import math

import flint
import mpmath
import pytest
import sympy

from rmeptk import RMEP, OutOfTimeError, reference, solve, verify
from rmeptk.drivers.methods import Method
from rmeptk.drivers.search import exact as exact_steps
from rmeptk.exact import counting
from tests.exact.samples import system
from tests.problems import with_roots

t = flint.fmpz_poly([0, 1])


@pytest.fixture(autouse=True)
def nothing_remembered(monkeypatch):
    monkeypatch.setattr(counting, "_memory", {})


@pytest.fixture
def no_paths(monkeypatch):
    run = Method.run

    def refusing(method, *arguments):
        assert method.name != "homotopy"
        return run(method, *arguments)

    monkeypatch.setattr(Method, "run", refusing)


def polynomial(f):
    return RMEP({power: [[int(each)]] for power, each in enumerate(f.coeffs()) if each})


def sparse_system(k):
    """The rows' degrees allow (2k)ᵏ solutions. All λᵢ² are equal, which leaves k·2ᵏ."""
    symbols = sympy.symbols(f"x:{k}")
    shared = sympy.prod(symbols) ** 2 + sympy.prod(symbols) + 5
    return system(*(shared + 3 * each**2 for each in symbols), symbols=symbols)


def test_wilkinsons_polynomial_to_50_digits(no_paths):
    exact = reference(with_roots(*range(1, 51)), 50)
    assert exact.evidence == "proved"
    with mpmath.workdps(60):
        found = sorted((value for (value,) in exact.eigenvalues), key=abs)
        assert all(abs(value - j) < 1e-48 for j, value in zip(range(1, 51), found, strict=True))


def test_chebyshevs_polynomial_is_proved(no_paths):
    claims = [[math.cos(math.pi * (j + 0.5) / 100)] for j in range(100)]
    report = verify(polynomial(flint.fmpz_poly.chebyshev_t(100)), claims)
    assert (report.verdict, report.evidence) == ("verified", "proved")


def test_a_cluster_that_compression_misses_is_not_left_to_paths(no_paths):
    # Mignotte's polynomial: two roots near 1/100 are about 1e-122 apart.
    report = verify(polynomial(t**120 - 2 * (100 * t - 1) ** 2))
    assert (report.verdict, report.evidence) == ("verified", "proved")


def test_a_sparse_system_is_counted_before_its_bound_is_tracked(no_paths):
    assert len(solve(sparse_system(5))) == 160


def test_a_budget_that_ends_after_the_count_reports_the_count(monkeypatch):
    def out_of_time(*arguments):
        raise OutOfTimeError("the time budget ran out")

    monkeypatch.setattr(exact_steps, "with_all", out_of_time)
    monkeypatch.setattr(Method, "run", out_of_time)
    report = verify(sparse_system(5))
    assert report.verdict == "inconclusive" and "The exact count is 160" in report.reason
    with pytest.raises(OutOfTimeError, match="has 160 eigenvalues"):
        solve(sparse_system(5))
