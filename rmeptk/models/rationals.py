"""Real input as exact rational numbers."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly

from rmeptk.base.precision import precision
from rmeptk.errors import InputError
from rmeptk.problem.entries import exact_number


def exact_real(value: Any, name: str) -> Fraction:
    """The exact value of a real number; `name` stands for it in messages."""
    try:
        real, imag = exact_number(value)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    if imag:
        raise InputError(f"{name} is complex, but must be real")
    return real


def exact_reals(values: Any, name: str) -> list[fmpq]:
    """The exact values of a list or a vector of real numbers. A lone number is a list of one."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} must have no masked entry")
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    if isinstance(values, np.ndarray | np.poly1d):
        values = np.asarray(values)
        if values.size not in (1, *values.shape):
            raise InputError(f"{name} must be a list of numbers, not of shape {values.shape}")
        values = values.ravel()
    elif isinstance(values, str | bytes) or not isinstance(values, Sequence):
        values = [values]
    named = ((value, f"entry {place} of {name}") for place, value in enumerate(values, 1))
    return [to_fmpq(exact_real(*each)) for each in named]


def to_fmpq(value: Fraction) -> fmpq:
    """The same number in FLINT."""
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    """The same number in Python."""
    return Fraction(int(value.p), int(value.q))


def zeros_of(polynomial: fmpq_poly) -> list[complex]:
    """Each zero to its last bit, as often as its multiplicity, which doubles would split."""
    with precision(256):  # a part may be far smaller than the whole
        balls = [ball for ball, times in polynomial.numer().complex_roots() for _ in range(times)]
    return [complex(0 if z.real.contains(0) else z.real, z.imag) for z in balls]
