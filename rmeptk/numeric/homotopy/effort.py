"""How long paths take, and what follows from it: the route and the size of a batch.

Times are in the nominal seconds of `rmeptk.costs`. They depend on the problem's shape
alone, so every run makes the same choices.
"""

from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from rmeptk.costs import floating as costs
from rmeptk.numeric.homotopy.paths import Paths
from rmeptk.numeric.homotopy.routes import Route
from rmeptk.numeric.polynomial import MatrixPolynomial

# Less work than this would seldom win back the compilation of one more kernel.
_WORTH_COMPILING = 1.5
# Larger matrices leave the cache, where LAPACK does better and can be interrupted sooner.
_LARGEST_COMPILED = 160
# A batch is long enough to hide the cost of a call, and short enough to share out evenly.
_BATCH_SECONDS, _SHARES, _WORTH_SHARING = 1.2, 16, 1024
_FEWEST_IN_A_BATCH, _MOST_IN_A_BATCH = 32, 4096
# Counts beyond this would overflow a float, and are refused anyway.
_COUNTLESS = 10**100


@dataclass(frozen=True)
class Effort:
    """The best route to take, the paths in a batch, and the time of them all."""

    route: Route
    batch: int
    seconds: float


def effort(polynomial: MatrixPolynomial, paths: Paths) -> Effort:
    """The plan for the paths of this problem, some of which are followed twice."""
    size, count = polynomial.n + polynomial.k + 1, min(paths.count, _COUNTLESS)
    legs = costs.SEVERAL_GROUPS if paths.groups.any() else 1
    plain = legs * costs.path_in_numpy(size, polynomial.stack.size)
    fast = legs * costs.compiled_path(size, int(np.count_nonzero(polynomial.stack)))
    # The batches are the same with and without Numba, so either can resume the other's run.
    batch = min(_BATCH_SECONDS / fast, max(count / _SHARES, _WORTH_SHARING))
    batch = int(np.clip(batch, _FEWEST_IN_A_BATCH, _MOST_IN_A_BATCH))
    is_worth = count * plain > _WORTH_COMPILING and fast < plain and size <= _LARGEST_COMPILED
    if not is_worth or find_spec("numba") is None:
        return Effort(Route.NUMPY, batch, costs.STARTING_PATHS + count * plain)
    if count * fast * (1 - costs.SINGLE_PRECISION) < costs.LOADING_KERNEL:
        return Effort(Route.COMPILED, batch, costs.LOADING_KERNEL + count * fast)
    return Effort(Route.SINGLE, batch, costs.LOADING_KERNEL + count * fast * costs.SINGLE_PRECISION)
