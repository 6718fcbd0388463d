"""Lists of eigenvalues in which one component is wrong."""

from math import log10
from numbers import Real

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st
from numpy.typing import ArrayLike

from rmeptk.base.arrays import Array
from rmeptk.errors import InputError

# The least relative change, as a multiple of the tolerance.
_MARGIN = 10
_DIRECTIONS = st.sampled_from([1, -1, 1j, -1j])
_STRAY_EXPONENTS = st.integers(-150, 150)


def tamperings(eigenvalues: ArrayLike, tol: float = 1e-8) -> st.SearchStrategy[Array]:
    """Copies of a list in which one component is changed, by at least 10·`tol` of its size.

    It gets the other sign, zero, its value in another eigenvalue, or a relative error of up to
    10. A zero gets its value in another eigenvalue, or any size from 1e-150 to 1e150. Near zero
    `verify` allows an absolute error, so such a list may still be right.

    Parameters
    ----------
    eigenvalues : (N, k) array_like
        At least one.
    tol : float
        From 1e-15 to 0.1.

    Returns
    -------
    SearchStrategy
        Of complex arrays of shape (N, k).

    Raises
    ------
    InputError
        If an argument is not valid.

    See Also
    --------
    planted_rmeps : Problems with their right lists.

    Examples
    --------
    >>> from hypothesis import find, settings
    >>> find(tamperings([[1e10, 5]]), lambda _: True, settings=settings(database=None)).real
    array([[-1.e+10,  5.e+00]])
    """
    if not (isinstance(tol, Real) and 1e-15 <= float(tol) <= 1 / _MARGIN):
        raise InputError(f"tol must be from 1e-15 to {1 / _MARGIN}, not {tol!r:.60}")
    try:
        values = np.array(eigenvalues, dtype=complex)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0, dtype=complex)
    if values.ndim != 2 or not values.size or not np.isfinite(values).all():
        raise InputError("the eigenvalues must be one or more rows of k finite numbers")
    return _tamperings(values, _MARGIN * float(tol))


@st.composite
def _tamperings(draw: st.DrawFn, values: Array, least: float) -> Array:
    row, column = (draw(st.integers(0, length - 1)) for length in values.shape)
    value = complex(values[row, column])
    others = [z for z in values[:, column].tolist() if abs(z - value) > least * abs(value)]
    ways = ["sign", "zero", "error"] if value else ["stray"]
    way = draw(st.sampled_from([*ways, "other"] if others else ways))
    if way == "sign":
        value = -value
    elif way == "zero":
        value = 0
    elif way == "other":
        value = draw(st.sampled_from(others))
    elif way == "error":
        error = least * 10 ** draw(st.integers(0, round(1 - log10(least))))
        value *= 1 + draw(_DIRECTIONS) * min(error, 10)
    else:
        value = draw(_DIRECTIONS) * 10.0 ** draw(_STRAY_EXPONENTS)
    assume(np.isfinite(value) and value != values[row, column])
    changed = values.copy()
    changed[row, column] = value
    return changed
