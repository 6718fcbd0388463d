"""Homotopy continuation: time and memory linear in the number of eigenvalues.

`paths`, `system` and `start` define the paths, `tracker` follows them, `ends` and `endgame` find
where they end, `jumps` finds those that went astray, and `driver` runs it all in batches. `effort`
and `routes` choose between NumPy and the compiled `kernel`, which is built on `layout` and `lanes`.
"""

from rmeptk.numeric.homotopy.driver import homotopy

__all__ = ["homotopy"]
