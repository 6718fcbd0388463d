"""What public functions share: the checks of their options, and their warnings."""

import inspect
import warnings
from collections.abc import Collection, Iterable
from numbers import Integral, Real

import numpy as np

from rmeptk.errors import InputError, RMEPWarning

_KINDS = {0: "a non-negative integer", 1: "a positive integer"}


def whole_number(value: object, name: str, least: int = 0) -> int:
    """`value` as an int; `InputError` unless it is an integer, not a bool, of at least `least`."""
    if type(value) is int and value >= least:
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        kind = _KINDS.get(least, f"an integer of at least {least}")
        raise InputError(f"{name} must be {kind}, not {value!r:.60}")
    return int(value)


def flag(value: object, name: str) -> bool:
    """`value` as a bool; `InputError` unless it is True or False. The text "no" is not False."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r:.60}")
    return bool(value)


def optional_flag(value: object, name: str) -> bool | None:
    """`flag` for an option that may be None too."""
    if value is not None and not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True, False or None, not {value!r:.60}")
    return None if value is None else bool(value)


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    """`value`; `InputError` unless it is among the `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r:.60}")
    return value


def tolerance(value: object, name: str) -> float:
    """`value` as a relative tolerance; `InputError` unless it is between 0 and 1."""
    # The exact comparisons come first, since a huge number has no double.
    number = float(value) if isinstance(value, Real) and value < 1 and not value < 0 else 0.0
    if not 0 < number < 1:
        raise InputError(f"{name} must be a number between 0 and 1, not {value!r:.60}")
    return number


_INSIDE = ("rmeptk.", "contextlib")


def warn_of(notes: Iterable[str]) -> None:
    """Warn of each note, at the line outside rmeptk that called for the work."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_INSIDE):
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, RMEPWarning, stacklevel=level)
