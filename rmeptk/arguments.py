"""What public functions share: the check of an integer argument, and their warnings."""

import warnings
from collections.abc import Iterable
from numbers import Integral

from rmeptk.errors import InputError, RMEPWarning

_KINDS = {0: "a non-negative integer", 1: "a positive integer"}


def whole_number(value: object, name: str, least: int = 0) -> int:
    """`value` as an int; `InputError` unless it is an integer, not a bool, of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        kind = _KINDS.get(least, f"an integer of at least {least}")
        raise InputError(f"{name} must be {kind}, not {value!r:.60}")
    return int(value)


def warn_of(notes: Iterable[str], depth: int = 1) -> None:
    """Warn of each note, at the line that called the public function `depth` calls up."""
    for note in notes:
        warnings.warn(note, RMEPWarning, stacklevel=2 + depth)
