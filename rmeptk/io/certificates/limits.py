"""No certificate is written that the checker would refuse to read."""

from collections.abc import Iterator
from typing import Any

from rmeptk import checker
from rmeptk.base.precision import precision
from rmeptk.errors import TooLargeError


def require_readable(document: dict[str, Any], size: int) -> None:
    """Refuse a certificate of eigenvalues, of `size` bytes, that is past a limit of the checker."""
    enclosures = document["enclosures"]
    claims = document["claims"]["values"] if "claims" in document else []  # modes have none
    bits = max((each["hint"]["bits"] for each in enclosures), default=0)
    for amount, limit, what in (
        (size, checker.MAX_BYTES, "bytes"),
        (len(enclosures), checker.MAX_LENGTH, "enclosures"),
        (len(claims), checker.MAX_LENGTH, "claims"),
        (bits, checker.MAX_BITS, "bits of precision"),
    ):
        if amount > limit:
            raise TooLargeError(
                f"the certificate would have {amount:,} {what}; recheck reads at most {limit:,}"
            )
    for text in set(_unusual_numbers([document["problem"], claims])):
        try:
            with precision(64):
                checker.number(text)
        except checker.Stop:
            raise TooLargeError(f"recheck could not read the number {text:.40}...") from None


def _unusual_numbers(value: Any) -> Iterator[str]:
    """The formulas and the very long numerals in a part of the document."""
    if isinstance(value, dict):
        yield from _unusual_numbers([each for key, each in value.items() if key != "parameters"])
    elif isinstance(value, list):
        for each in value:
            if not isinstance(each, str):
                yield from _unusual_numbers(each)
            elif len(each) > checker.MAX_DIGITS or "(" in each:
                yield each
