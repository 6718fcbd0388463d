import numpy as np
import pytest

from rmeptk.base.neighbours import overlap_groups, overlapping, pairs_within


@pytest.mark.parametrize("count", [20, 300])
@pytest.mark.parametrize("radius", [0, 1e-15, 1e-8, 0.5])
def test_no_close_pair_is_missed(count, radius):
    rng = np.random.default_rng(count)
    points = rng.standard_normal((count, 6)).view(complex) * 10.0 ** rng.integers(-3, 9, (count, 1))
    points = np.vstack([points, points * (1 + radius * rng.uniform(-1, 1, points.shape))])
    radii = radius * np.abs(points).max(axis=1) * rng.uniform(0, 2, len(points))
    gaps = np.abs(points[:, None] - points).max(axis=2)

    within = set(zip(*np.nonzero(gaps <= radii[:, None]), strict=True))
    found = set(zip(*pairs_within(points, radii, points), strict=True))
    assert len(within) > len(points)
    assert within <= found
    assert all(gaps[i, j] <= 1.5 * radii[i] for i, j in found)
    meeting = set(zip(*np.nonzero(np.triu(gaps <= radii[:, None] + radii, 1)), strict=True))
    assert meeting <= set(zip(*overlapping(points, radii), strict=True))


def test_crowds_of_balls_are_grouped():
    rng = np.random.default_rng(0)
    places = rng.integers(3, size=300)
    centers = (places + 1e-7 * rng.standard_normal(300) + 0j)[:, None]
    labels = overlap_groups(centers, np.full(300, 1e-6))
    assert len(set(labels)) == len(set(zip(labels, places, strict=True))) == 3
    assert len(set(overlap_groups(np.arange(300.0)[:, None] + 0j, np.zeros(300)))) == 300
