"""Names from files and from users: those of parameters, and how any name is shown."""

import re
from collections.abc import Iterable, Sequence

from rmeptk.errors import InputError

NO_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")

# A message names this many things, and counts the rest.
_MOST_NAMED = 20
_PARAMETER = re.compile(r"[^\s,]{1,100}")
# Control characters, what reorders or breaks a line, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(name: object) -> str:
    """The text of `name`, with escapes such as ``\\x1b`` for what a terminal would act on."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(name))


def listed(names: Sequence[str]) -> str:
    """The names for a message, and the number of those for which it has no room."""
    shown = ", ".join(printable(name[:200]) for name in names[:_MOST_NAMED])
    rest = len(names) - _MOST_NAMED
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def default_names(k: int) -> tuple[str, ...]:
    """The names of parameters that were given none."""
    return tuple(f"lambda{number}" for number in range(1, k + 1))


def own_names(parameters: Sequence[str]) -> tuple[str, ...]:
    """The names of the parameters, unless they are the default ones."""
    return () if tuple(parameters) == default_names(len(parameters)) else tuple(parameters)


def read_names(given: object) -> tuple[str, ...]:
    """The names of parameters, from text such as ``"y, x"`` or a list of texts or symbols."""
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    if not isinstance(given, list | tuple) or not given:
        raise InputError(f"the parameters must be a list of names, not {given!r:.60}")
    names: dict[str, None] = {}
    for each in given:
        name = str(each) if isinstance(each, str) or hasattr(each, "is_Symbol") else ""
        if not _PARAMETER.fullmatch(name) or _UNPRINTABLE.search(name):
            raise InputError(
                f"{each!r:.60} cannot name a parameter: a name is text of at most 100 characters, "
                "without spaces or commas"
            )
        if name in names:
            raise InputError(f"the parameter {name} is named twice")
        names[name] = None
    return tuple(names)


def alphabetical(names: Iterable[str]) -> list[str]:
    """The names in order, whatever their case, and with x2 before x10."""

    def key(name: str) -> tuple[list[tuple[str, int, str]], str]:
        pieces = re.findall(r"([^0-9]*+)0*+([0-9]*+)", name.casefold().translate(NO_SUBSCRIPTS))
        return [(word, len(number), number) for word, number in pieces], name

    return sorted(names, key=key)
