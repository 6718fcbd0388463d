"""Whether the compressed matrices or path tracking solve a generic problem sooner.

The constants were fitted to times on one core, which ``python -m benchmarks homotopy`` sets
beside the predictions. Nothing is timed at run time and workers are not counted: the two methods
round differently, and a result must not depend on the load or on the number of workers.
"""

from math import comb

from rmeptk.base.limits import memory_limit
from rmeptk.counts import generic_count
from rmeptk.numeric.direct.compression import regular_bytes
from rmeptk.numeric.pencils.determinants import determinant_entries
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.numeric.refinement.eigenpairs import Balanced

# With less time than this at stake, the paths are not even counted.
_SHORT = 0.3
# By default the dense eigensolver has every core and tracking has one, so a tie is no win.
_CLEAR_GAIN = 1.5
# Complex matrices take this many times as long as real ones.
_COMPLEX = 3


def prefers_homotopy(balanced: Balanced) -> bool:
    """Whether the homotopy is the faster method, or the compressed matrices would not fit."""
    polynomial = balanced.polynomial
    if regular_bytes(polynomial) > memory_limit():
        return True
    direct = compression_seconds(polynomial)
    return direct > _SHORT and direct > _CLEAR_GAIN * homotopy_seconds(polynomial)


def compression_seconds(polynomial: MatrixPolynomial) -> float:
    """The predicted time of building the regular compressed pencils and solving them."""
    n, k, d = polynomial.n, polynomial.k, polynomial.degree
    order = generic_count(n, k, d)
    seconds = 1.2e-6 * order**2 + 1.4e-9 * order**3
    seconds += 6e-8 * determinant_entries(polynomial.rows, n, k, d)
    if d > 1:  # the widest block that is eliminated to make the pencils regular
        seconds += 1.1e-9 * (comb(n + k - 1, k) * comb(k * d - 1, k - 1)) ** 3
    return seconds if polynomial.is_real else _COMPLEX * seconds


def homotopy_seconds(polynomial: MatrixPolynomial) -> float:
    """The predicted time of tracking every path."""
    from rmeptk.numeric.homotopy.effort import effort
    from rmeptk.numeric.homotopy.paths import fewest_paths

    return effort(polynomial, fewest_paths(polynomial).count).seconds
