"""The enclosures in doubles, against Arb at high precision and against planted eigenvalues."""

from fractions import Fraction

import numpy as np
from flint import acb
from hypothesis import given
from hypothesis import strategies as st

from rmeptk import RMEP, solve
from rmeptk.base.precision import precision
from rmeptk.numeric.refinement.eigenpairs import Balanced, eigenpairs
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.discs import Discs
from rmeptk.oracle.kernels import has_full_rank_on
from rmeptk.oracle.krawczyk import krawczyk
from rmeptk.oracle.precise import Start, enclose_eigenpair
from tests.problems import DOUBLE, LINEAR, random_problem, scaled, with_roots


def radii_at(balanced, points, vectors):
    return krawczyk(BallProblem(balanced.problem, balanced.scaling), (points, vectors)).radii


def own_pairs(balanced):
    values = solve(balanced.problem).eigenvalues
    return eigenpairs(balanced, balanced.scaling.to_balanced(values), refine=False)


@given(
    size=st.sampled_from(
        [(1, 1, 4), (3, 1, 2), (2, 2, 1), (3, 2, 1), (2, 2, 2), (2, 3, 1), (1, 2, 3)]
    ),
    seed=st.integers(0, 10**6),
    complex_entries=st.booleans(),
    noise=st.sampled_from([0, 1e-14, 1e-11, 1e-8]),
    unit=st.sampled_from([1, 1e8, 1e-8]),
)
def test_fast_enclosures_contain_what_arb_computes(size, seed, complex_entries, noise, unit):
    rounded = scaled(random_problem(*size, seed, complex_entries), parameters=unit)
    # Decimal text is not a double, so the rounding of the entries must be covered too.
    text = np.vectorize(lambda z: f"{z.real:.17g}{z.imag:+.17g}i")
    problem = RMEP({key: text(matrix).tolist() for key, matrix in rounded.coefficients.items()})
    balanced = Balanced(problem)
    pairs, balls = own_pairs(balanced), BallProblem(problem, balanced.scaling)
    points = pairs.points * (
        1 + noise * np.random.default_rng(seed).standard_normal(pairs.points.shape)
    )
    radii = radii_at(balanced, points, pairs.vectors)
    proved = np.flatnonzero(np.isfinite(radii).all(axis=1))
    assert noise > 1e-11 or len(proved) == len(points)
    for row in proved:
        sharp = enclose_eigenpair(balls, Start(Discs.about(points[row])), 200).discs
        with precision(300):
            for j, (center, radius) in enumerate(zip(sharp.centers, sharp.radii, strict=True)):
                assert abs(center - acb(complex(points[row, j]))) + radius < float(radii[row, j])


@given(offset=st.floats(-1, 1), power=st.integers(-16, 0), gap=st.integers(-9, 0))
def test_whatever_is_enclosed_holds_a_planted_root(offset, power, gap):
    roots = [Fraction(1, 3), Fraction(1, 3) + Fraction(10) ** gap, Fraction(-7)]
    balanced = Balanced(with_roots(*roots))
    unit = Fraction(2) ** int(balanced.scaling.parameters[0])
    point = float(roots[0] / unit) + offset * 10.0**power
    radius = radii_at(balanced, np.array([[point + 0j]]), np.ones((1, 1), complex))[0, 0]
    inside = sum(abs(root / unit - Fraction(point)) <= radius for root in roots)
    assert inside == 1 or np.isinf(radius)
    assert np.isfinite(radius) or power > -12 or gap < -3


def test_neither_a_multiple_eigenvalue_nor_a_wrong_point_is_enclosed():
    balanced = Balanced(DOUBLE)
    pairs = own_pairs(balanced)
    proved = np.isfinite(radii_at(balanced, pairs.points, pairs.vectors)).all(axis=1)
    assert proved.tolist() == [False, False, True]
    assert (
        enclose_eigenpair(BallProblem(DOUBLE, balanced.scaling), Start(Discs.about([1e-9] * 2)), 64)
        is None
    )
    balanced = Balanced(LINEAR)
    pairs = own_pairs(balanced)
    assert np.isinf(radii_at(balanced, pairs.points + 0.3, pairs.vectors)).all()


def test_full_rank_is_shown_only_away_from_the_eigenvalues():
    problem = with_roots(1, -1)
    balls = BallProblem(problem, Balanced(problem).scaling)
    assert has_full_rank_on(balls, Discs.about([1.001], [1e-4]))
    assert not has_full_rank_on(balls, Discs.about([1.001], [1.001e-3]))
    assert not has_full_rank_on(balls, Discs.about([1], [0]))
