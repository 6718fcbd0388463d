"""The tokens of typed text, and errors that show their place."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rmeptk.base.names import NO_SUBSCRIPTS, printable
from rmeptk.errors import InputError, TooLargeError
from rmeptk.problem.algebra.functions import FUNCTIONS

#: Most brackets within one another.
MAX_NESTING = 100
CLOSING = {"(": ")", "[": "]", "{": "}"}
COMMENT = r"(?:#|(?<![^\s;\]])%)[^\r\n]*+"

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_PLAIN = str.maketrans(_RAISED, "0123456789-")
_SPELLINGS = {
    **dict.fromkeys(("**", ".^"), "^"),
    **dict.fromkeys(("×", "·", "⋅", "∗", ".*"), "*"),
    **dict.fromkeys("−–", "-"),
    **dict.fromkeys(("÷", "./"), "/"),
    "==": "=",
    **dict.fromkeys(("and", "&&"), ";"),
}
# No run of characters gives back what it has matched, so the time is linear.
_TOKEN = re.compile(
    rf"(?P<space>[^\S\r\n]++|[\ufeff\u200b]|{COMMENT}"
    r"|(?:\.\.\.|\\)[ \t]*+(?:\r\n?|\n)|\.(?=[ \t]*+(?:[\r\n]|\Z)))"
    r"|(?P<newline>\r\n?|\n)"
    r"|(?P<number>(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+−]?[0-9]++)?)"
    r"|(?P<raised>⁻?+[⁰¹²³⁴-⁹]++)"
    r"|(?P<sign>\*\*|==|&&|and\b|\.[*/^]|[-+*/^=,;:()\[\]{}√×·⋅∗−–÷])"
    r"|(?:(?:np|numpy|sp|sympy)\.)?(?:sp)?eye\( *+(?P<identity>[0-9]{1,9}(?:, *+[0-9]{1,9})?) *+\)"
    r"|(?P<indexed>[a-hk-z](?:\[[0-9]++\]|\([0-9]++\)))"
    r"|(?:(?:np|numpy|c?math|sp|sympy)\.)?(?P<name>π|[^\Wπ¹²³⁰-ⁿ]++)"
    r"|(?P<other>.)",
    re.DOTALL,
)
_SHOWN = 20


class Token(NamedTuple):
    """`kind` is number, name, raised, newline, end, or the sign itself in its usual spelling.

    ``eye(3)`` is a token of the kind identity between square brackets, with its size as the text.
    """

    kind: str
    text: str
    start: int
    #: Whether space comes before it.
    spaced: bool


class Tokens:
    """The tokens of a text, whose brackets match, and a place among them."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.all = list(self._scan())
        self.place = 0

    def peek(self, ahead: int = 0) -> Token:
        """The next token, or one after it."""
        return self.all[min(self.place + ahead, len(self.all) - 1)]

    def take(self) -> Token:
        """Pass the next token."""
        token = self.peek()
        self.place += 1
        return token

    def skip(self, *kinds: str) -> bool:
        """Pass all tokens of these kinds that come next. Returns whether there was one."""
        before = self.place
        while self.peek().kind in kinds:
            self.place += 1
        return self.place > before

    def spell_out(self, names: Collection[str]) -> None:
        """From here on, make each letter of these names a token."""
        self.all[self.place :] = [
            piece
            for token in self.all[self.place :]
            for piece in (
                _letters(token) if token.kind == "name" and token.text in names else [token]
            )
        ]

    def error(self, token: Token, message: str, kind: type[InputError] = InputError) -> InputError:
        """An error that names the token's line and column, and quotes the text from there."""
        lines = re.split(r"\r\n?|\n", self.text[: token.start])
        rest = re.split(r"[\r\n]", self.text[token.start : token.start + _SHOWN])[0]
        near = f"at '{rest}'" if rest else f"after '{lines[-1][-_SHOWN:]}'"
        return kind(printable(f"line {len(lines)}, column {len(lines[-1]) + 1}, {near}: {message}"))

    def unexpected(self, wanted: str) -> InputError:
        """An error that says what the next token should have been."""
        token = self.peek()
        found = {"end": "the text ends", "newline": "the line ends"}.get(token.kind)
        return self.error(token, f"expected {wanted}" + (f", but {found}" if found else ""))

    @contextmanager
    def blaming(self, token: Token) -> Iterator[None]:
        """Give the token's place to any `InputError`."""
        try:
            yield
        except InputError as error:
            raise self.error(token, str(error), type(error)) from None

    def _scan(self) -> Iterator[Token]:
        opened: list[Token] = []
        spaced, last = False, [Token("newline", "", 0, False)] * 2
        for match in _TOKEN.finditer(self.text):
            kind = str(match.lastgroup)
            if kind == "space" or (kind == "newline" and opened and opened[-1].kind == "("):
                spaced = True
                continue
            if kind == "identity":
                pieces = (("[", "["), (kind, match[kind]), ("]", "]"))
                yield from (Token(*piece, match.start(), spaced) for piece in pieces)
                continue
            token = self._token(Token(kind, match[kind], match.start(kind), spaced))
            if token.kind == ")" and not opened and [t.kind for t in last] == ["newline", "number"]:
                token = token._replace(kind=":")  # "1)" numbers a line
            token = self._match_bracket(token, opened, last[1])
            spaced, last = False, [last[1], token]
            yield token
        if opened:
            raise self.error(opened[-1], f"this '{opened[-1].text}' is never closed")
        yield Token("end", "", len(self.text), spaced)

    def _token(self, token: Token) -> Token:
        kind, text = token.kind, token.text
        if kind == "sign":
            return token._replace(kind=_SPELLINGS.get(text, text))
        if kind == "raised":
            return token._replace(text=text.translate(_PLAIN))
        if kind == "indexed":
            return token._replace(kind="name", text=text[0] + text[2:-1])
        if text.lower() in FUNCTIONS and self.text.startswith(("(", "["), token.start + len(text)):
            return token._replace(text=text.lower())
        if kind == "other" or (kind == "name" and not is_name(text)):
            advice = "; LaTeX is not read" if text in "\\$" else ""
            raise self.error(token, f"'{text:.{_SHOWN}}' has no meaning in a problem{advice}")
        return token._replace(text="pi") if text == "π" else token

    def _match_bracket(self, token: Token, opened: list[Token], before: Token) -> Token:
        """Any bracket is a round one after a function or a ^, as in Sqrt[2] and x^{2}."""
        if token.kind in CLOSING:
            if before.kind == "^" or before.text in FUNCTIONS:
                token = token._replace(kind="(")
            opened.append(token)
            if len(opened) > MAX_NESTING:
                message = f"brackets are nested more than {MAX_NESTING} deep"
                raise self.error(token, message, TooLargeError)
        elif token.kind in CLOSING.values():
            if not opened:
                raise self.error(token, f"this '{token.kind}' closes no bracket")
            if (wanted := CLOSING[opened[-1].text]) != token.kind:
                raise self.error(token, f"expected '{wanted}'")
            token = token._replace(kind=CLOSING[opened.pop().kind])
        return token


def _letters(name: Token) -> list[Token]:
    return [
        Token("name", letter, name.start + offset, name.spaced and not offset)
        for offset, letter in enumerate(name.text)
    ]


def is_name(text: str) -> bool:
    """Whether a word can name an unknown: as in Python, and with subscripts such as λ₁."""
    return text.translate(NO_SUBSCRIPTS).isidentifier() and text not in ("and", "or")
