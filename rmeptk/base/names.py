"""Names from files and from users, as they are shown in messages and plots."""

import re
from collections.abc import Sequence

# A message names this many things, and counts the rest.
_MOST_NAMED = 20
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
