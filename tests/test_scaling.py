"""Balancing, on problems whose natural scales are planted."""

import numpy as np
import pytest

from rmeptk import RMEP
from rmeptk.base.progress import time_budget
from rmeptk.errors import OutOfTimeError
from rmeptk.numeric.conditioning import _newton_step
from rmeptk.scaling import balance


def linear(stack):
    k = len(stack) - 1
    return RMEP(dict(zip(map(tuple, np.eye(k + 1, k, -1, dtype=int).tolist()), stack, strict=True)))


@pytest.mark.parametrize(("k", "n"), [(1, 1), (2, 3), (150, 2)])
@pytest.mark.parametrize("unit", [1, 1j])
def test_planted_scales_are_found(k, n, unit):
    rng = np.random.default_rng(k)
    terms, rows, columns = (rng.integers(-90, 90, size) for size in (k + 1, n + k - 1, n))
    powers = terms[:, None, None] + rows[:, None] + columns
    problem = linear(unit * rng.choice([-1, 1], powers.shape) * 2.0**powers)
    scaling = balance(problem)
    assert np.allclose(np.log2(scaling.scales), terms[0] - terms[1:], rtol=0, atol=1e-8)
    moduli = abs(scaling.balanced_stack(problem))
    assert 0.25 <= moduli.min() <= moduli.max() < 1


@pytest.mark.parametrize(
    ("terms", "scales"),
    [
        ({(3,): [[1e30]]}, [1]),
        ({(0,): [[1e30, 0], [0, 0]], (1,): [[0, 0], [0, 1e-9]]}, [1]),
        ({(0, 0): [[2.0**40], [0]], (1, 1): [[1], [0]]}, [2**20, 2**20]),
    ],
)
def test_scales_that_are_left_open_are_as_near_1_as_they_can_be(terms, scales):
    assert np.allclose(balance(RMEP(terms)).scales, scales, rtol=1e-9)


def test_past_the_budget_balancing_stops_early_and_the_search_for_a_basis_raises():
    problem = RMEP({(0,): [[1, 1e-17], [1, 1]], (1,): [[1, 2], [3, 1]]})
    with time_budget(1e-9):
        rough = balance(problem)
        with pytest.raises(OutOfTimeError):
            _newton_step(problem.stack)
    assert rough.scales[0] < 1e-3 < balance(problem).scales[0]
