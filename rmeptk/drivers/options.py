"""What the caller chooses."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmeptk.base.arguments import tolerance, whole_number

#: Without a time budget, the patience of `solve` with method "auto"...
AUTO_PATIENCE = 300
#: ...and where exact algebra only checks an answer.
CHECK_PATIENCE = 20


@dataclass(frozen=True, eq=False)
class Options:
    """The choices of the caller.

    Attributes
    ----------
    seed, prove, projections, checkpoint, rank_tol
        As for `solve` and `count`.
    patience : float
        The nominal seconds after which a step of exact algebra is given up.
    clusters : bool
        Whether an enclosure may be a cluster: so many eigenvalues, which need not be equal, may be
        real though it is not marked so, and have no enclosed eigenvectors.
    """

    seed: int = 0
    prove: bool | None = None
    patience: float = math.inf
    projections: Any = None
    checkpoint: str | os.PathLike[str] | None = None
    rank_tol: float | None = None
    clusters: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", whole_number(self.seed, "the seed"))
        if self.rank_tol is not None:
            object.__setattr__(self, "rank_tol", tolerance(self.rank_tol, "the rank tolerance"))

    def rng(self) -> np.random.Generator:
        """A generator at its start, so that a method's result is the same however it was chosen."""
        return np.random.default_rng(self.seed)
