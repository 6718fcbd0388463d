"""Reading the claims that `verify` is given, with all their digits."""

from typing import Any

import numpy as np

from rmeptk.errors import InputError
from rmeptk.problem.entries import Entry, ExactMatrix, ExactNumber, exact_number
from rmeptk.results import Reference, Spectrum, plural

_SYMPY_DIGITS = 330


def read_claims(claimed: Any, k: int) -> tuple[ExactMatrix, int, bool]:
    """The finite claims, how many others were left out, and whether they came as doubles."""
    if isinstance(claimed, ExactMatrix):
        _require_shape(claimed.rounded, k)
        return claimed, 0, False
    if np.ma.is_masked(claimed):
        raise InputError("the claims have masked entries; leave those rows out")
    if isinstance(claimed, Reference):
        pairs = zip(claimed.eigenvalues, claimed.multiplicities, strict=True)
        claimed = [value for value, copies in pairs for _ in range(copies)]
    elif isinstance(claimed, Spectrum):
        claimed = claimed.eigenvalues
    try:
        given = np.asarray(claimed)
        if given.dtype.kind in "US":  # NumPy would print the numbers that stand beside text
            given = np.asarray(claimed, dtype=object)
        values = np.vectorize(_rounded, [complex])(given) if given.dtype == object else given
        values = values.astype(complex)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"the claims must be numbers in the range of doubles, {k} in each row; "
            'as text, a number is written like "1/3" or "1.5-2e-3i"'
        ) from None
    if values.ndim == 1 and (k == 1 or len(values) in (0, k)):
        values = values.reshape(-1, k)
    _require_shape(values, k)
    finite = np.isfinite(values.reshape(-1, k)).all(axis=1)
    values, given = values.reshape(-1, k)[finite], given.reshape(-1, k)[finite]
    are_doubles = given.dtype.kind in "fc" and np.can_cast(given.dtype, complex)
    doubles = ExactMatrix(values, {})
    beyond: dict[tuple[int, int], Entry] = {}
    for position in () if are_doubles else np.ndindex(values.shape):
        if (number := _number(given[position])) != doubles[position]:
            beyond[position] = number
    return ExactMatrix(values, beyond), int(np.sum(~finite)), are_doubles


def _number(value: Any) -> ExactNumber:
    """A claim as it is; but SymPy's irrational numbers get more digits than any tolerance needs."""
    try:
        return exact_number(value)
    except InputError:
        if not hasattr(value, "evalf"):
            raise
        return exact_number(value.evalf(_SYMPY_DIGITS))


def _rounded(value: Any) -> complex:
    try:
        return complex(_number(value))
    except InputError:
        rounded = complex(value)
        if np.isfinite(rounded):
            raise
        return rounded


def _require_shape(values: Any, k: int) -> None:
    if values.ndim != 2 or (values.shape[1] != k and len(values)):
        raise InputError(
            f"each claim must have {plural(k, 'component')}, one for each parameter, "
            f"but the claims have the shape {values.shape}"
        )
