"""Exact numbers and matrices: what an input entry means.

Other modules take an entry as a double, as a ball of the working precision, or modulo a prime.
"""

from rmeptk.base.entries.matrices import (
    ExactMatrix,
    declared_entries,
    exact_matrix,
    require_entries,
)
from rmeptk.base.entries.rationals import ExactNumber, exact_number, parse_number

__all__ = [
    "ExactMatrix",
    "ExactNumber",
    "declared_entries",
    "exact_matrix",
    "exact_number",
    "parse_number",
    "require_entries",
]
