"""Counts, multiplicities and eigenvalues by exact arithmetic; see docs/theory/exact.md."""

from rmeptk.exact.counting import count
from rmeptk.exact.elimination import eliminants
from rmeptk.exact.rank import require_full_rank
from rmeptk.exact.roots.location import Located, Root, locate
from rmeptk.exact.singular import RegularPart, regular_part

__all__ = [
    "Located",
    "RegularPart",
    "Root",
    "count",
    "eliminants",
    "locate",
    "regular_part",
    "require_full_rank",
]
