"""The seed and the warnings of this package's public functions."""

import warnings
from collections.abc import Iterable

import numpy as np

from rmeptk.errors import InputError, RMEPWarning


def generator(seed: int) -> np.random.Generator:
    """The random numbers of a seed."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a non-negative integer, not {seed!r:.60}")
    return np.random.default_rng(seed)


def emit(notes: Iterable[str]) -> None:
    """Warn, at the line that called the caller."""
    for note in notes:
        warnings.warn(note, RMEPWarning, stacklevel=3)
