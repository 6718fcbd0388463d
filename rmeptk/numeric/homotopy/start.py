"""The zeros of the start system G, at which the paths begin.

With one group of columns, a row of G is a product of linear factors, so a zero solves two linear
systems. With several, a row is a sum of such products, one for each group. Then block (i, g) is
given the factor t^(−i·g). As t → 0 the zeros become those of `paths`, after scaling the rows and
the groups by powers of t that depend on the path: a row keeps only the block of the current group,
or two blocks where the path moves on to the next group. These are as many simple zeros as G can
have, so following them to t = 1 gives all of them (a polyhedral homotopy of Huber and Sturmfels).
"""

import numpy as np

from rmeptk.base.arrays import Array, solve_each
from rmeptk.numeric.homotopy.system import System
from rmeptk.numeric.homotopy.tracker import Tracker


def start_points(tracker: Tracker, numbers: Array) -> tuple[Array, Array]:
    """The point at s = 1 of each of these paths, and which were found."""
    system = tracker.system
    points, powers = _limits(system, numbers)
    if not system.has_groups:
        return points, np.asarray(np.isfinite(points).all(axis=1))
    points, left = tracker.travel(points, 0, 1, powers)
    return tracker.polish(points, 1)[0], left == 0


def _limits(system: System, numbers: Array) -> tuple[Array, Array]:
    """The zeros for t = 0, and the (N, rows, groups) powers of t in each path's own scaling."""
    chosen, groups = system.paths.choices(numbers), system.paths.groups
    each, in_order = np.arange(len(numbers))[:, None], np.sort(groups)
    vanishing, moving = np.split(
        np.argsort(chosen < 0, axis=1, kind="stable"), [system.target.k - 1], axis=1
    )
    current = in_order[vanishing - np.arange(vanishing.shape[1])]
    z = _kernels(system.forms[vanishing, current, chosen[each, vanishing]])

    links = moving[:, np.flatnonzero(np.diff(in_order))]
    powers = np.zeros((*chosen.shape, links.shape[1] + 1), dtype=int)
    powers[:, :, 1:] = np.cumsum(links[:, None] - np.arange(chosen.shape[1])[:, None], axis=2)
    powers -= powers.min(axis=2, keepdims=True)

    matrices = system.border[moving]
    if system.has_groups:
        matrices *= np.where(powers, 0, system.products(z))[each, moving][:, :, groups]
    return system.normalized(np.hstack([_kernels(matrices), z])), powers


def _kernels(matrices: Array) -> Array:
    """The unit null vector of each matrix with one row less than columns."""
    vectors = np.ones((len(matrices), matrices.shape[2]), dtype=complex)
    vectors[:, 1:] = solve_each(matrices[:, :, 1:], -matrices[:, :, :1])[:, :, 0]
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors
