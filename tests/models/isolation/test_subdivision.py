from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest
from flint import fmpz_mpoly_ctx

from rmeptk.models.isolation.bernstein import edge
from rmeptk.models.isolation.subdivision import real_zeros

x, y = fmpz_mpoly_ctx.get(("x", 2), "lex").gens()


def zeros_of(*system, budget=5000):
    size = 1 + max(int(each.total_degree()) for each in system)
    cubes = [np.zeros((size,) * len(system), dtype=object) for _ in system]
    for cube, polynomial in zip(cubes, system, strict=True):
        for term, value in polynomial.terms():
            cube[tuple(map(int, term))] = int(value)
    return real_zeros([cubes], budget, lambda steps: None)


def holds(box, point):
    ends = map(edge, box[:-1].tolist())
    return all(start <= value <= end for (start, end), value in zip(ends, point, strict=True))


def check_isolated(zeros, planted):
    assert not zeros.undecided
    assert len(zeros.isolated) == len(planted)
    for point in planted:
        (estimate,) = [estimate for box, estimate in zeros.isolated if holds(box, point)]
        assert estimate == pytest.approx(np.array(point, dtype=float), abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_crossings_of_random_lines(seed):
    first, second = np.random.default_rng(seed).integers(-99, 100, (2, 4, 3)).tolist()
    crossings = [np.cross(a, b).tolist() for a, b in product(first, second)]
    planted = [
        (Fraction(u, w), Fraction(v, w)) for u, v, w in crossings if max(u * u, v * v) < w * w
    ]
    f, g = (prod(a * x + b * y + c for a, b, c in lines) for lines in (first, second))
    assert planted
    check_isolated(zeros_of(f, g), planted)


def test_three_variables():
    a, b, c = fmpz_mpoly_ctx.get(("x", 3), "lex").gens()
    f, g, h = 4 * a * a - 1, 9 * b * b - 1, c - a * b
    halves, thirds = ([Fraction(sign, n) for sign in (1, -1)] for n in (2, 3))
    check_isolated(zeros_of(f + g, f - g + h, h), [(u, v, u * v) for u in halves for v in thirds])


def test_close_zeros_are_told_from_a_near_miss():
    parabola = 10**14 * (3 * x - 1) ** 2
    near = [Fraction(1, 3) + Fraction(sign, 3 * 10**7) for sign in (1, -1)]
    check_isolated(zeros_of(parabola - 1, x - 2 * y), [(u, u / 2) for u in near])
    check_isolated(zeros_of(parabola + 1, x - 2 * y), [])


@pytest.mark.parametrize(
    ("system", "point"),
    [
        ((y - x * x, y + x * x), (0, 0)),
        (((x - y) * (x + 2), (x - y) * (y + 3)), (Fraction(1, 3), Fraction(1, 3))),
        ((32 * x + 1, 2 * y - 1), (Fraction(-1, 32), Fraction(1, 2))),
        ((x - 1, 2 * y - 1), (1, Fraction(1, 2))),
    ],
    ids=["double", "curve", "on a cut", "on the border"],
)
def test_what_cannot_be_isolated_stays_undecided(system, point):
    zeros = zeros_of(*system, budget=600)
    assert not zeros.isolated
    assert any(holds(box, point) for box in zeros.undecided)
