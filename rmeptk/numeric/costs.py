"""Whether the compressed matrices or path tracking solve a generic problem sooner.

The constants were fitted to times on one core, which ``python -m benchmarks homotopy`` sets
beside the predictions. Nothing is timed at run time and workers are not counted: the two methods
round differently, and a result must not depend on the load or on the number of workers.
"""

from rmeptk.counts import generic_count
from rmeptk.limits import memory_limit
from rmeptk.numeric.compression import regular_bytes
from rmeptk.numeric.eigenpairs import Balanced
from rmeptk.numeric.homotopy.effort import effort
from rmeptk.numeric.homotopy.paths import fewest_paths
from rmeptk.numeric.polynomial import MatrixPolynomial

# Below this order the compressed matrices always win, and paths need not be counted.
_SMALL = 300


def prefers_homotopy(balanced: Balanced) -> bool:
    """Whether the homotopy is the faster method, or the compressed matrices would not fit."""
    polynomial = balanced.polynomial
    if regular_bytes(polynomial) > memory_limit():
        return True
    if generic_count(polynomial.n, polynomial.k, polynomial.degree) < _SMALL:
        return False
    return homotopy_seconds(polynomial) < compression_seconds(polynomial)


def compression_seconds(polynomial: MatrixPolynomial) -> float:
    """The predicted time of building the regular compressed pencils and solving them."""
    order = generic_count(polynomial.n, polynomial.k, polynomial.degree)
    return (1 if polynomial.is_real else 3) * (5e-10 * order**3 + 5e-7 * order**2)


def homotopy_seconds(polynomial: MatrixPolynomial) -> float:
    """The predicted time of tracking every path."""
    return effort(polynomial, fewest_paths(polynomial).count).seconds
