"""Counts, multiplicities and eigenvalues by exact arithmetic; see docs/exact.md."""

from rmeptk.exact.rank import require_full_rank

__all__ = ["require_full_rank"]
