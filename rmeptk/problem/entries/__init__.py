"""Exact numbers and matrices: what an input entry means.

An entry is a complex number with rational parts, or an irrational constant such as √2 or π.
Other modules take an entry as a double, as a ball of the working precision, or modulo a prime.
"""

from rmeptk.problem.entries.matrices import Entry, ExactMatrix, common_field
from rmeptk.problem.entries.rationals import ExactNumber, exact_number, parse_number
from rmeptk.problem.entries.reading import (
    declared_entries,
    exact_entry,
    exact_matrix,
    require_entries,
)

__all__ = [
    "Entry",
    "ExactMatrix",
    "ExactNumber",
    "common_field",
    "declared_entries",
    "exact_entry",
    "exact_matrix",
    "exact_number",
    "parse_number",
    "require_entries",
]
