from fractions import Fraction

import numpy as np
import pytest

from rmeptk.errors import OutOfTimeError
from rmeptk.models.bounds.branching import Bounds, branch_and_bound

# The cost in cube i is HEIGHTS[i] plus the squared distance from LOWEST[i].
LOWEST, HEIGHTS = np.array([[0.3, -0.7], [-0.2, 1.0]]), np.array([2.0, 1.0])


def bound(boxes):
    """Loose by the box's size, so that it must be halved."""
    distances = np.abs(boxes.centres - LOWEST[boxes.cubes])
    nearest = HEIGHTS[boxes.cubes] + np.sum(np.maximum(distances - boxes.radii, 0) ** 2, axis=1)
    centre = HEIGHTS[boxes.cubes] + np.sum(distances**2, axis=1)
    return Bounds(nearest - np.sum(boxes.radii**2, axis=1), centre, boxes.radii.argmax(axis=1))


def volume(tree):
    """Of the leaves, as a share of the cube."""
    total, waiting = 0, [Fraction(1)]
    for letter in tree:
        size = waiting.pop()
        total += size * (letter == ".")
        waiting += [size / 2] * 2 * (letter != ".")
    return total


def run(function=bound, known=1.0, most_boxes=10**5):
    return branch_and_bound(function, 2, 2, known, gap=1e-6, most_boxes=most_boxes, batch=50)


def test_the_gap_is_closed():
    cover = run()
    assert 1 - 1e-6 <= cover.lower_bound <= 1
    assert cover.cheaper is None
    assert list(map(volume, cover.trees)) == [1, 1]


def test_a_cheaper_point_is_met():
    cover = run(known=2.0)
    assert 1 - 1e-6 <= cover.lower_bound <= 1
    assert cover.cheaper.cubes.tolist() == [1]
    assert cover.cheaper.centres[0] == pytest.approx(LOWEST[1], abs=2e-3)


def test_the_cover_is_whole_when_the_boxes_run_out():
    cover = run(most_boxes=30)
    assert cover.evaluated <= 30
    assert 0 < cover.lower_bound < 0.999
    assert list(map(volume, cover.trees)) == [1, 1]


@pytest.mark.parametrize("calls", [0, 6])
def test_the_cover_is_whole_when_time_runs_out(calls):
    left = iter(range(calls))

    def hurried(boxes):
        if next(left, None) is None:
            raise OutOfTimeError("the time budget ran out")
        return bound(boxes)

    cover = run(hurried)
    assert 0 <= cover.lower_bound < 0.999
    assert list(map(volume, cover.trees)) == [1, 1]


def test_a_bound_that_is_not_a_number_shows_nothing():
    def failing(boxes):
        return bound(boxes)._replace(lower=np.full(len(boxes.cubes), np.nan))

    assert run(failing, most_boxes=200).lower_bound == 0
