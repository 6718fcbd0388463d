"""What a floating-point method hands over for refinement."""

from dataclasses import dataclass, field
from typing import Any

from rmeptk.base.arrays import Array


@dataclass(frozen=True, eq=False)
class Candidates:
    """Approximate eigenvalues of a balanced problem. Some may be no eigenvalues at all.

    Attributes
    ----------
    points : (N, k) complex ndarray
        Identical rows stand for a multiple eigenvalue.
    details : dict
        What the method reports of its work, for `Spectrum.details`.
    vectors : (N, n) ndarray, optional
        Eigenvectors, if the method has them.
    warnings : tuple of str
        What the method itself doubts.
    has_clear_multiples : bool
        Whether the copies of each multiple eigenvalue were seen to differ by rounding errors only.
    """

    points: Array
    details: dict[str, Any] = field(default_factory=dict)
    vectors: Array | None = None
    warnings: tuple[str, ...] = ()
    has_clear_multiples: bool = False
