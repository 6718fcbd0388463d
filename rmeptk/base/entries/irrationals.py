"""Entries from typed constants."""

from rmeptk.base.algebra.functions import parts
from rmeptk.base.algebra.polynomials import Polynomial
from rmeptk.base.entries.rationals import ExactNumber
from rmeptk.errors import InputError


def entry_of(value: Polynomial) -> ExactNumber:
    """The entry that a constant is."""
    real, imag = (part.rational for part in parts(value))
    if real is None or imag is None:
        raise InputError(f"{value!s:.60} is not rational; round it first")
    return ExactNumber(real, imag)
