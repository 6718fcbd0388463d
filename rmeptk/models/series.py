"""A time series, checked and taken exactly."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from rmeptk.base.arrays import Array, frozen
from rmeptk.base.entries import exact_number
from rmeptk.errors import InputError, TooLargeError

#: Most values in a series.
MAX_LENGTH = 10_000_000
# Between these sizes a cost, which is a sum of squares, neither overflows nor underflows.
_SMALLEST, _LARGEST = 1e-140, 1e140
_GAP = "a series must have no gap: fill it, or fit the part before or after it"


@dataclass(frozen=True, eq=False)
class Series:
    """The data of a fit.

    Attributes
    ----------
    values : (N,) ndarray
        The input less `mean`, in doubles.
    mean : float
        What was subtracted; 0 unless the mean was removed.
    """

    values: Array
    mean: float
    _input: Array | Sequence[Fraction]
    _centered: bool

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def whole(self) -> tuple[list[int], Fraction]:
        """Coprime integers and a positive unit, whose products are exactly the data."""
        given = self._input.tolist() if isinstance(self._input, np.ndarray) else self._input
        ratios = [value.as_integer_ratio() for value in given]
        denominator = math.lcm(*{below for _, below in ratios})
        integers = [above * (denominator // below) for above, below in ratios]
        if self._centered:
            total, count = sum(integers), len(integers)
            integers, denominator = [count * each - total for each in integers], count * denominator
        common = math.gcd(*integers)
        return [each // common for each in integers], Fraction(common, denominator)

    @property
    def exact(self) -> list[Fraction]:
        """The data that `values` rounds."""
        integers, unit = self.whole
        return [each * unit for each in integers]


def check_order(value: Any, name: str, least: int = 0) -> int:
    """`value` as the order of a model; `name` stands for it in messages."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r:.40}")
    return int(value)


def as_series(y: Any, least: int, model: str, remove_mean: bool = False) -> Series:
    """Check an array, list or pandas Series that `model` needs at least `least` values of."""
    given = _numbers(y)
    if len(given) < least:
        raise InputError(
            f"the series is too short: {model} needs at least {least:,} values, "
            f"and it has {len(given):,}"
        )
    if all(value == given[0] for value in given):
        what = "constant" if given[0] else "zero"
        raise InputError(f"the series is {what} throughout, so it does not determine a model")
    size = np.abs(given).max() if isinstance(given, np.ndarray) else max(map(abs, given))
    _require_size(size)
    if not remove_mean:
        return Series(frozen(np.array(given, dtype=float)), 0.0, given, False)
    if isinstance(given, np.ndarray):
        mean = math.fsum(given) / len(given)
        values = given - mean
        values -= math.fsum(values) / len(given)  # what rounding the mean left over
    else:
        exact_mean = sum(given, Fraction(0)) / len(given)
        mean, values = float(exact_mean), np.array([float(each - exact_mean) for each in given])
    _require_size(np.abs(values).max())
    return Series(frozen(values), mean, given, True)


def _require_size(size: float | Fraction) -> None:
    if not _SMALLEST <= size <= _LARGEST:
        raise InputError(
            f"the series is too {'small' if size < 1 else 'large'} for its cost to be a double: "
            f"rescale it so that its largest value lies between {_SMALLEST:g} and {_LARGEST:g}"
        )


def _numbers(y: Any) -> Array | list[Fraction]:
    """Doubles if they hold the input exactly, or else fractions."""
    if isinstance(y, np.ma.MaskedArray) and np.ma.is_masked(y):
        raise InputError(f"value {np.flatnonzero(y.mask)[0] + 1} is masked; {_GAP}")
    if hasattr(y, "to_numpy"):
        y = y.to_numpy()
    if isinstance(y, str | bytes) or not isinstance(y, np.ndarray | Sequence):
        raise InputError(f"a series must be an array, a list or a pandas Series, not {y!r:.60}")
    if (y.size if isinstance(y, np.ndarray) else len(y)) > MAX_LENGTH:
        raise TooLargeError(f"a series may have at most {MAX_LENGTH:,} values")
    if not isinstance(y, np.ndarray):
        if not all(isinstance(value, float) for value in y):
            return [_exact(value, position) for position, value in enumerate(y, 1)]
        y = np.array(y, dtype=float)
    if y.ndim != 1 and not (y.ndim == 2 and 1 in y.shape):
        raise InputError(f"a series has one column, but this has shape {y.shape}; choose one")
    flat = np.asarray(y).ravel()
    if flat.dtype.kind in "mM":
        raise InputError("the series holds dates or times, not numbers; choose another column")
    is_small = flat.dtype.kind in "biu" and bool(np.all(np.abs(flat.astype(float)) < 2**53))
    if not (is_small or (flat.dtype.kind == "f" and flat.dtype.itemsize <= 8)):
        return [_exact(value, position) for position, value in enumerate(flat, 1)]
    for index in np.flatnonzero(~np.isfinite(flat))[:1]:
        _exact(flat[index], int(index) + 1)
    return flat.astype(float)


def _exact(value: Any, position: int) -> Fraction:
    if isinstance(value, Fraction):
        return value
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    if is_nan or value is None or type(value).__name__ == "NAType":
        raise InputError(f"value {position} is missing ({'NaN' if is_nan else value}); {_GAP}")
    try:
        real, imag = exact_number(value)
    except InputError as error:
        raise type(error)(f"value {position}: {error}") from None
    if imag:
        raise InputError(f"value {position} is complex, but a series must be real")
    return real
