import math

import flint
import pytest

from rmeptk import InconclusiveError
from rmeptk.exact.roots.isolation import Roots

t = flint.fmpz_poly([0, 1])
TINY = flint.fmpq(1, 10**400)


def of_roots(roots):
    return math.prod(flint.fmpq_poly([-root, 1]) for root in roots).numer()


@pytest.mark.parametrize(
    "roots",
    [
        [flint.fmpq(1, 3)],
        [0],
        range(1, 41),
        [1, 1 + TINY, 2],
        [1 + flint.fmpq(i, 10**30) for i in range(3)] + list(range(2, 26)),
        [flint.fmpq(10) ** (30 * i - 400) for i in range(26)],
    ],
    ids=["one", "zero", "wilkinson", "pair", "cluster", "range"],
)
def test_each_rational_root_is_in_one_real_ball(roots):
    balls = Roots(of_roots(roots)).enclose(80)
    assert len(balls) == len(roots)
    assert all(ball.imag.is_zero() and ball.rel_accuracy_bits() > 76 for ball in balls)
    with flint.ctx.workprec(8000):
        for root in roots:
            assert sum(ball.overlaps(flint.acb(root)) for ball in balls) == 1


def test_a_pair_next_to_the_axis_is_not_real():
    (ball,) = Roots(10**400 * (t - 1) ** 2 + 1).enclose(64)
    with flint.ctx.workprec(8000):
        assert ball.imag > 0 and ball.overlaps(flint.acb(1, flint.fmpq(1, 10**200)))


def test_mignottes_polynomial_has_four_real_roots():
    # Descartes' rule allows four; two of them lie on both sides of 1/1000, 1e-48 apart.
    balls = Roots(t**30 - 2 * (1000 * t - 1) ** 2).enclose(64)
    assert (len(balls), sum(ball.imag.is_zero() for ball in balls)) == (17, 4)


def test_roots_of_unity_to_many_bits():
    balls = Roots(t**60 - 1).enclose(500)
    with flint.ctx.workprec(2000):
        for j in range(31):
            root = flint.acb(flint.fmpq(j, 30)).exp_pi_i()
            assert sum(ball.overlaps(root) for ball in balls) == 1
    assert len(balls) == 31 and min(ball.rel_accuracy_bits() for ball in balls) > 496


@pytest.mark.parametrize(
    "starts",
    [[1.4, 1.5, 1j], [1.4, 1j], [1.4, -1.4 + 0.1j, 1j], [1.4, -1.4, -1j], [1.4, -1.4, 0.1, 0.2]],
    ids=["one root twice", "one missing", "a real one off the axis", "below", "no complex one"],
)
def test_wrong_starting_points_give_no_balls(starts):
    roots = Roots((t**2 - 2) * (t**2 + 1))
    roots._points = [flint.acb(each) for each in starts]
    with pytest.raises(InconclusiveError, match="could not be isolated"):
        roots.enclose(64)
