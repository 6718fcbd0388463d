"""A time series, checked and taken exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, arb_poly
from numpy.lib.stride_tricks import sliding_window_view

from rmeptk.base.arguments import flag
from rmeptk.base.arrays import Array, frozen
from rmeptk.base.precision import precision
from rmeptk.base.times.indexes import index_of, time_order
from rmeptk.errors import InputError, TooLargeError
from rmeptk.models.rationals import exact_real, to_fmpq

#: Most values in a series.
MAX_LENGTH = 10_000_000
#: Errors below this share of the values are what rounding the data to doubles leaves.
ROUNDING = 1e-13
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
    given : (N,) ndarray or sequence of Fraction
        The input, exactly.
    is_centered : bool
        Whether the mean was removed.
    times : pandas Index or None
        That of the input, oldest first, as the values are.
    notes : tuple of str
        What there is to know of the times.
    """

    values: Array
    mean: float
    given: Array | Sequence[Fraction]
    is_centered: bool
    times: Any = None
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def in_integers(self) -> tuple[list[int], Fraction]:
        """Coprime integers and a positive unit, whose products are exactly the data."""
        given = self.given.tolist() if isinstance(self.given, np.ndarray) else self.given
        ratios = [value.as_integer_ratio() for value in given]
        denominator = math.lcm(*{below for _, below in ratios})
        integers = [above * (denominator // below) for above, below in ratios]
        if self.is_centered:
            total, count = sum(integers), len(integers)
            integers, denominator = [count * each - total for each in integers], count * denominator
        common = math.gcd(*integers)
        return [each // common for each in integers], Fraction(common, denominator)

    @property
    def exact(self) -> list[Fraction]:
        """The data that `values` rounds."""
        integers, unit = self.in_integers
        return [each * unit for each in integers]

    @cached_property
    def bits(self) -> int:
        """How many bits the data span, from the largest value to the last digit of any."""
        return max(map(abs, self.in_integers[0])).bit_length()

    @property
    def proof_bits(self) -> int:
        """The bits to which a proof finds a model. Its residuals may cancel all but 64 of them."""
        return 64 + 2 * self.bits

    @property
    def seems_rounded(self) -> bool:
        """Whether the input has doubles that are not whole, and use their last bits."""
        given = self.given
        if not isinstance(given, np.ndarray):
            return False
        return bool(np.any((given % 1 != 0) & (np.frexp(given)[0] * 2.0**50 % 1 != 0)))

    def less_mean(self) -> "Series":
        """The same input less its mean, which is subtracted before any rounding."""
        given = self.given
        if isinstance(given, np.ndarray):
            mean = math.fsum(given) / len(given)
            values = given - mean
            values -= math.fsum(values) / len(given)  # what rounding the mean left over
        else:
            exact = sum(given, Fraction(0)) / len(given)
            mean, values = float(exact), np.array([float(each - exact) for each in given])
        return replace(self, values=frozen(values), mean=mean, is_centered=True)

    def unscaled_cost(self, cost: arb) -> arb:
        """The cost for the data, from that for the integers of `in_integers`."""
        with precision(self.proof_bits + 8):
            return cost * to_fmpq(self.in_integers[1]) ** 2

    def filtered(self, alpha: Sequence[Any]) -> Array:
        """y_k + α₁y_{k−1} + ... for k > p. If α are balls, only the sum is rounded."""
        p = len(alpha)
        if not (p and isinstance(alpha[0], arb)):
            return np.asarray(np.r_[1.0, alpha] @ lagged(self.values, p))
        integers, unit = self.in_integers
        with precision(self.proof_bits):
            # The last 1 keeps zeros at the end from being dropped.
            product = arb_poly([*integers, 1]) * arb_poly([1, *alpha]) * arb(to_fmpq(unit))
        return np.array(product.coeffs()[p : len(self)], dtype=float)

    def obeys_to_rounding(self, alpha: Array) -> bool:
        """Whether rounding errors in the values so far explain what `filtered` leaves."""
        sizes = np.maximum.accumulate(np.abs(self.values))[len(alpha) :] * (1 + np.abs(alpha).sum())
        return bool(np.all(np.abs(self.filtered(alpha.tolist())) <= ROUNDING * sizes))


def lagged(values: Array, p: int) -> Array:
    """The (p + 1, N − p) array whose row i holds y_{k−i}, for k = p + 1, ..., N."""
    return sliding_window_view(values, len(values) - p)[::-1]


def as_series(y: Any, least: int, model: str, remove_mean: bool = False) -> Series:
    """Check an array, list or pandas Series that `model` needs at least `least` values of."""
    remove_mean, given = flag(remove_mean, "remove_mean"), _numbers(y)
    if len(given) < least:
        raise InputError(
            f"the series is too short: {model} needs at least {least:,} values, "
            f"and it has {len(given):,}"
        )
    if all(value == given[0] for value in given):
        what = "constant" if given[0] else "zero"
        raise InputError(f"the series is {what} throughout, so it does not determine a model")
    times, notes = index_of(y), list[str]()
    if times is not None:
        order = time_order(times, notes)
        times = times[order]
        given = given[order] if isinstance(given, np.ndarray) else list(np.array(given)[order])
    size = np.abs(given).max() if isinstance(given, np.ndarray) else max(map(abs, given))
    _require_size(size)
    sentences = tuple(f"{note[0].upper()}{note[1:]}." for note in notes)
    series = Series(frozen(np.array(given, dtype=float)), 0.0, given, False, times, sentences)
    if remove_mean:
        series = series.less_mean()
        _require_size(np.abs(series.values).max())
    return series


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
    return exact_real(value, f"value {position}")
