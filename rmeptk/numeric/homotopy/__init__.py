"""Homotopy continuation: time and memory linear in the number of eigenvalues.

`paths` and `system` define the paths, `tracker` follows them, `ends` and `endgame` find where
they end, `jumps` finds those that went astray, and `driver` runs it all in batches.
"""

from rmeptk.numeric.homotopy.driver import homotopy

__all__ = ["homotopy"]
