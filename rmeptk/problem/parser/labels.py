"""What stands beside equations and is no part of them: their numbers, names and titles.

Read as factors or as unknowns, these would give another problem. The patterns are over the shape
of the text, which has one character for each token.
"""

import re
from collections import Counter
from itertools import pairwise

from rmeptk.problem.algebra.functions import CONSTANTS, FUNCTIONS
from rmeptk.problem.parser.tokens import Token, Tokens

_SHAPES = {"number": "0", "name": "a", "raised": "²", "newline": "\n", "end": "\n"}
# "1:" or "1)", "eq1:", "f :=", "f(x, y) =", and MATLAB's "eq1 = a == b".
_NAMED = re.compile(r"(?<![^\n;])(?:[0a]:=?|a\(a(?:,a)*\):?=|a=(?=[^\n,;=≡]*+≡))")
_NUMBERED = re.compile(r"(?<![^\n])\(0\)(?=[-0af(√])|(?<=[0a)²,;])\(0\)(?=\n)")
_LISTED = re.compile(r"(?<![^\n])0(?=[-0af(√])")
_TITLE = re.compile(r"(?<![^\n])a++\n")


def remove_labels(tokens: Tokens) -> None:
    """Take the labels out of the equations that follow, and refuse what may be one."""
    rest = tokens.all[tokens.place :]
    shape = "".join(map(_shape, rest))
    uses = Counter(token.text for token in rest)
    for token in (rest[each.start()] for each in _TITLE.finditer(shape)):
        if uses[token.text] == 1 and len(token.text) > 2 and token.text.isalpha():
            raise tokens.error(token, "this is no equation; put # before a title, or = 0 after it")
    listed = [rest[each.start()] for each in _LISTED.finditer(shape)]
    if _count_up([each.text[:-1] for each in listed if each.text.endswith(".")]):
        raise tokens.error(listed[0], "this may number the equation: write 1) or (1), or else 1*")
    numbers = [
        each
        for each in _NUMBERED.finditer(shape)
        if rest[each.start() if shape[each.end()] == "\n" else each.end()].spaced
    ]
    if numbers and not _count_up([rest[each.start() + 1].text for each in numbers]):
        message = "this may number the equation: remove it, or write * for a product"
        raise tokens.error(rest[numbers[0].start()], message)
    names = [
        each
        for each in _NAMED.finditer(shape)
        if (first := rest[each.start()]).kind == "number"
        or (uses[first.text] == 1 and first.text not in CONSTANTS)
    ]
    # A label shows where an equation begins or ends, so a separator takes its place.
    for place in (place for each in numbers + names for place in range(*each.span())):
        rest[place] = rest[place]._replace(kind=";", text="")
    tokens.all[tokens.place :] = rest


def _shape(token: Token) -> str:
    if token.text in FUNCTIONS:
        return "f"
    return "≡" if token.text == "==" else _SHAPES.get(token.kind, token.kind)


def _count_up(labels: list[str]) -> bool:
    """Whether there are several, and they count as 1, 2, 3 or 2.9, 2.10 do."""
    found = [re.fullmatch(r"(\d++\.)?(\d{1,4})", each) for each in labels]
    return len(found) > 1 and all(
        a and b and (a[1], int(a[2]) + 1) == (b[1], int(b[2])) for a, b in pairwise(found)
    )
