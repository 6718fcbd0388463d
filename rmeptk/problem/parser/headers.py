"""The input files of PHCpack and msolve: a header, and then polynomials that are typed as usual.

PHCpack's header counts the equations, and perhaps the unknowns. Each equation ends with ``;``,
and notes may follow the last. msolve's header is a line of names and one with the characteristic.
"""

import re
from typing import NamedTuple

from rmeptk.base.arguments import warn_of
from rmeptk.base.limits import plural
from rmeptk.base.names import alphabetical, read_names
from rmeptk.errors import InputError
from rmeptk.problem.algebra.functions import FUNCTIONS
from rmeptk.problem.parser.tokens import COMMENT, Tokens

_BREAK = r"[ \t]*+[\r\n]"
_PHCPACK = re.compile(rf"\s*+([0-9]{{1,9}})(?:[ \t]++([0-9]{{1,9}}))?{_BREAK}(?=[^;\[{{]*+;)")
_MSOLVE = re.compile(rf"\s*+([^\W\d][\w, \t]*+){_BREAK}\s*+([0-9]++){_BREAK}")
_LETTER = re.compile(r"[^\W\d]")
_POLYNOMIAL = re.compile(r"[-+*/^().=\w\s]++(?:;|\Z)")
_TWO_WORDS = re.compile(r"[^\W\d]{2}[ \t]++[^\W\d]{2}")


class Body(NamedTuple):
    """The equations that follow a header, and their unknowns."""

    tokens: Tokens
    names: tuple[str, ...]


def has_header(text: str) -> bool:
    """Whether a text begins as one of these files does."""
    text = _without_comments(text)
    header = _PHCPACK.match(text) or _MSOLVE.match(text)
    return bool(header and _LETTER.search(text[header.end() :].partition(";")[0]))


def read_body(text: str) -> Body:
    """What follows the header. Errors show places in the whole text."""
    text = _without_comments(text)
    if header := _PHCPACK.match(text):
        return _phcpack_body(text, header)
    header = _MSOLVE.match(text)
    assert header
    if header[2].strip("0"):
        raise InputError(
            f"msolve's header gives the characteristic {header[2]:.40}, but rmeptk solves over the "
            "complex numbers; write 0 if the equations are meant there"
        )
    return Body(Tokens(_blanked(header[0]) + text[header.end() :]), read_names(header[1]))


def _phcpack_body(text: str, header: re.Match[str]) -> Body:
    count = int(header[1])
    announced = f"the first line counts {plural(count, 'equation')}, as in PHCpack"
    *equations, notes = text[header.end() :].split(";", count)
    if len(equations) < count:
        raise InputError(f"{announced}, but only {len(equations):,} end with ;")
    if _is_polynomial(notes):
        raise InputError(f"{announced}, but more follow")
    body = text[header.end() : len(text) - len(notes)]
    tokens = Tokens(_blanked(header[0]) + re.sub(r"(?<![^\W\d])i\b", "I", body))
    names = {token.text for token in tokens.all if token.kind == "name"} - {"I", *FUNCTIONS}
    if names & {"e", "E"}:
        raise InputError("in PHCpack's form, e and E belong to numbers; join them to their digits")
    if header[2] and int(header[2]) != len(names):
        raise InputError(f"the first line counts {header[2]} unknowns, but there are {len(names)}")
    if notes.strip():
        line = text.count("\n", 0, len(text) - len(notes.lstrip())) + 1
        warn_of([f"what follows the last equation, from line {line}, is left out"])
    return Body(tokens, tuple(alphabetical(names)))


def _is_polynomial(notes: str) -> bool:
    """Whether what should be notes begins as one more equation would."""
    start = _POLYNOMIAL.match(notes)
    if not start or _TWO_WORDS.search(start[0]):
        return False
    return start[0].endswith(";") or bool(re.search(r"\w\s*+[-+*^]\s*+\w", start[0]))


def _without_comments(text: str) -> str:
    return re.sub(COMMENT, "", text.removeprefix("\ufeff"))


def _blanked(text: str) -> str:
    """Blanks in place of the text, so that what follows keeps its line and column."""
    return re.sub(r"\S", " ", text)
