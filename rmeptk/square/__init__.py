"""Standard (square) multiparameter problems, mixed systems, and the staircase algorithm.

See docs/reference/square.md.
"""

from rmeptk.numeric.pencils.staircase import RankDecision
from rmeptk.square.singular import Staircase, staircase
from rmeptk.square.systems import SystemSpectrum, operator_determinants, solve

__all__ = [
    "RankDecision",
    "Staircase",
    "SystemSpectrum",
    "operator_determinants",
    "solve",
    "staircase",
]
