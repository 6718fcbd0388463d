"""Which method is faster for a generic problem."""

from rmeptk.limits import memory_limit
from rmeptk.numeric.compression import regular_bytes
from rmeptk.numeric.eigenpairs import Balanced


def prefers_homotopy(balanced: Balanced) -> bool:
    """Whether compression would not fit in memory."""
    return regular_bytes(balanced.polynomial) > memory_limit()
