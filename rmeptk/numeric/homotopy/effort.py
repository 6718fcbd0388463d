"""How long paths take, and what follows from it: the route and the size of a batch.

Times are in seconds of the core on which they were fitted; see `rmeptk.numeric.costs`. They
depend on the problem's shape alone, so every run makes the same choices.
"""

from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from rmeptk.numeric.homotopy.routes import Route
from rmeptk.numeric.polynomial import MatrixPolynomial

# Importing Numba and loading the compiled kernel.
_LOADING_SECONDS = 1.5
# Less work than this would not win back the kernel's first compilation.
_WORTH_COMPILING = 5.0
_WORTH_SINGLE = 5000
# A batch is long enough to hide the cost of a call, and short enough to share out evenly.
_BATCH_SECONDS = 4
_FEWEST_IN_A_BATCH, _MOST_IN_A_BATCH = 32, 2048


@dataclass(frozen=True)
class Effort:
    """Whether to use the compiled kernel, the paths in a batch, and the time of them all."""

    route: Route
    batch: int
    seconds: float


def effort(polynomial: MatrixPolynomial, paths: int) -> Effort:
    """The plan for that many paths of this problem."""
    size = polynomial.n + polynomial.k + 1
    entries = int(polynomial.stack.any(axis=2).sum()) * polynomial.n
    solves = 33 * size**0.5
    plain = solves * (9e-6 + 1e-7 * size**2 + 1e-9 * polynomial.stack.size)
    fast = solves * (3.5e-6 + 6.5e-10 * size**3 + 1e-9 * entries)
    compiled = fast < plain and paths * plain > _WORTH_COMPILING and find_spec("numba") is not None
    # The batches are the same with and without Numba, so either can resume the other's run.
    batch = int(np.clip(_BATCH_SECONDS / fast, _FEWEST_IN_A_BATCH, _MOST_IN_A_BATCH))
    if not compiled:
        return Effort(Route.NUMPY, batch, paths * plain)
    return Effort(
        Route.SINGLE if paths > _WORTH_SINGLE else Route.COMPILED,
        batch,
        _LOADING_SECONDS + paths * fast,
    )
