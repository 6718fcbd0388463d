"""How long the compressed matrices and path tracking take, on a machine with F(1500) = 2 s.

The constants were fitted to times on one core, which ``python -m benchmarks homotopy`` sets
beside the predictions. Nothing is timed at run time and workers are not counted: the two methods
round differently, and a result must not depend on the load or on the number of workers.
"""

from math import comb

from rmeptk.counts import generic_count
from rmeptk.numeric.linalg.timing import eigenproblem_seconds
from rmeptk.numeric.pencils.determinants import determinant_entries
from rmeptk.numeric.polynomial import MatrixPolynomial

# Complex matrices take this many times as long as real ones.
_COMPLEX = 3


def compression_seconds(polynomial: MatrixPolynomial) -> float:
    """The predicted time of building the regular compressed pencils and solving them."""
    n, k, d = polynomial.n, polynomial.k, polynomial.degree
    order = generic_count(n, k, d)
    seconds = eigenproblem_seconds(order, is_real=True)
    seconds += 1.6e-8 * determinant_entries(polynomial.rows, n, k, d)
    if d > 1:  # the widest block that is eliminated to make the pencils regular
        seconds += 3e-10 * (comb(n + k - 1, k) * comb(k * d - 1, k - 1)) ** 3
    return seconds if polynomial.is_real else _COMPLEX * seconds


def homotopy_seconds(polynomial: MatrixPolynomial) -> float:
    """The predicted time of tracking every path."""
    from rmeptk.numeric.homotopy.effort import effort
    from rmeptk.numeric.homotopy.paths import fewest_paths

    return effort(polynomial, fewest_paths(polynomial)).seconds
