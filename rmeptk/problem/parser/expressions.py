"""Expressions, which are expanded as they are read.

sum      = product (("+" | "-") product)*
product  = factor (("*" | "/") factor | power)*
factor   = ("+" | "-")* power
power    = root ["^" ("+" | "-")* root | superscript]
root     = ["√"] primary
primary  = number | name | function "(" sum ")" | "(" sum ")"
"""

from collections.abc import Sequence
from enum import Enum, auto
from fractions import Fraction
from itertools import pairwise

from rmeptk.base.limits import MAX_PARAMETERS
from rmeptk.errors import TooLargeError
from rmeptk.problem.algebra import functions
from rmeptk.problem.algebra.polynomials import Atom, Polynomial, constant, term, total, unknown
from rmeptk.problem.entries.rationals import parse_number
from rmeptk.problem.parser.tokens import Token, Tokens

# Right after a number, as in 2i, these are the imaginary unit.
_SUFFIXES = ("i", "j", "im")
_NOT_FINITE = ("nan", "inf", "infinity", "oo", "zoo")
_STARTS = ("number", "name", "(", "√")


class Space(Enum):
    """What a space between two operands does."""

    MULTIPLIES = auto()
    #: As in MATLAB's [1 -x; 2 x].
    SEPARATES = auto()
    #: It could do either, in a matrix that has commas too.
    IS_REFUSED = auto()


class Expressions:
    """A reader of expressions, which gathers their `unknowns`.

    If the unknowns are `declared`, there are no others, and they go before constants.
    """

    def __init__(self, tokens: Tokens, declared: Sequence[str] | None = None) -> None:
        self.tokens = tokens
        self.unknowns: dict[str, Atom] = {name: unknown(name) for name in declared or ()}
        self._is_declared = declared is not None
        pairs = list(pairwise(tokens.all))
        self._suffixes = {
            second
            for first, second in pairs
            if first.kind == "number" and second.text in _SUFFIXES and not second.spaced
        }
        # Names that are no functions, since some bracket does not follow them.
        self._plain = {
            first.text
            for first, second in pairs
            if first.kind == "name" and second.kind != "(" and first not in self._suffixes
        }

    def sum(self, space: Space = Space.MULTIPLIES) -> Polynomial:
        """The next expression."""
        tokens = self.tokens
        first, summands = tokens.peek(), [self.product(space)]
        while (sign := tokens.peek()).kind in ("+", "-"):
            if space is Space.SEPARATES and sign.spaced and not tokens.peek(1).spaced:
                break
            summands.append(self.product(space))
        if len(summands) == 1:
            return summands[0]
        with tokens.blaming(first):
            return total(summands)

    def coefficient(self) -> Polynomial:
        """What the next matrix is multiplied by: a sign, or a product such as ``-2x^2*``."""
        tokens = self.tokens
        sign = constant(Fraction(-1 if self._is_negated() else 1))
        if tokens.peek().kind == "[":
            return sign
        first, value = tokens.peek(), self.product(Space.MULTIPLIES)
        if tokens.peek().kind != "*":
            raise tokens.unexpected("* and a matrix, as in x*[1, 0; 0, 1] or x*eye(2)")
        tokens.take()
        with tokens.blaming(first):
            return sign * value

    def product(self, space: Space = Space.MULTIPLIES) -> Polynomial:
        """The next expression, up to a + or − between terms."""
        tokens = self.tokens
        value, last = self.factor(space), "*"
        while True:
            token = tokens.peek()
            if (token.kind, tokens.peek(1).kind) == ("*", "["):
                return value
            if token.kind in ("*", "/"):
                last = tokens.take().kind
                tokens.skip("newline")
            elif token.kind not in _STARTS or (token.spaced and space is Space.SEPARATES):
                return value
            else:
                self._allow_without_sign(token, last, space)
            factor = self.factor(space)
            with tokens.blaming(token):
                value = functions.quotient(value, factor) if last == "/" else value * factor

    def _allow_without_sign(self, token: Token, last: str, space: Space) -> None:
        """Refuse a product without * that has another reading."""
        if token.spaced and space is Space.IS_REFUSED:
            raise self.tokens.error(token, "a comma or an operator is missing")
        if token.kind == "number":
            raise self.tokens.error(token, "an operator is missing")
        ahead = [self.tokens.peek(each) for each in range(-1, 3)]
        if [t.kind for t in ahead] == ["number", "(", "number", ")"] and "." in ahead[0].text:
            message = (
                "these digits may repeat, or be an error: write a fraction, or * for a product"
            )
            raise self.tokens.error(token, message)
        if last == "/":
            raise self.tokens.error(token, "a/b c is ambiguous: write (a/b)*c or a/(b*c)")
        if token.text == "E" and self.tokens.peek(-1).kind == "number" and not token.spaced:
            raise self.tokens.error(token, "the number has no exponent; for a product write *E")

    def _is_negated(self) -> bool:
        negated = False
        while self.tokens.peek().kind in ("+", "-"):
            negated ^= self.tokens.take().kind == "-"
            self.tokens.skip("newline")
        return negated

    def factor(self, space: Space = Space.MULTIPLIES) -> Polynomial:
        """The next operand, with its signs and its exponent."""
        tokens = self.tokens
        negated = self._is_negated()
        first, value = tokens.peek(), self._root(space)
        if (token := tokens.peek()).kind in ("^", "raised"):
            exponent = self._exponent(space)
            with tokens.blaming(first):
                value = functions.power(value, exponent)
            if tokens.peek().kind in ("^", "raised"):
                raise tokens.error(token, "a^b^c is ambiguous: write (a^b)^c or a^(b^c)")
        if not negated:
            return value
        with tokens.blaming(first):
            return -value

    def _exponent(self, space: Space) -> Polynomial:
        token = self.tokens.take()
        if token.kind == "raised":
            return self._number(token)
        negated, value = self._is_negated(), self._root(space)
        with self.tokens.blaming(token):
            return -value if negated else value

    def _root(self, space: Space) -> Polynomial:
        if self.tokens.peek().kind != "√":
            return self._primary(space)
        token, argument = self.tokens.take(), self._primary(space)
        with self.tokens.blaming(token):
            return functions.call("sqrt", argument)

    def _primary(self, space: Space) -> Polynomial:
        tokens = self.tokens
        if tokens.peek().kind not in ("number", "name", "("):
            raise tokens.unexpected("a number, a name or '('")
        token = tokens.take()
        if token.kind == "number":
            return self._number(token)
        if token.kind == "name":
            if token.text not in functions.FUNCTIONS or token.text in self.unknowns:
                return self._named(token, space)
            if tokens.take().kind != "(":
                raise tokens.error(token, f"{token.text} needs brackets, as in {token.text}(2)")
        value = self.sum()
        if tokens.peek().kind != ")":
            raise tokens.unexpected("an operator or ')'")
        tokens.take()
        if token.kind == "(":
            return value
        with tokens.blaming(token):
            return functions.call(token.text, value)

    def _number(self, token: Token) -> Polynomial:
        with self.tokens.blaming(token):
            return constant(parse_number(token.text).real)

    def _named(self, token: Token, space: Space) -> Polynomial:
        name, tokens = token.text, self.tokens
        if token in self._suffixes and not (self._is_declared and name in self.unknowns):
            if name in self._plain:
                message = f"{name} is imaginary here and an unknown elsewhere: write *I or *{name}"
                raise tokens.error(token, message)
            return functions.CONSTANTS["I"]
        if name not in self.unknowns:
            if name in functions.CONSTANTS:
                return functions.CONSTANTS[name]
            self._admit(token, space)
        with tokens.blaming(token):
            return term({self.unknowns[name]: 1})

    def _admit(self, token: Token, space: Space) -> None:
        """Take a new name as an unknown."""
        name, tokens = token.text, self.tokens
        bracket = tokens.peek()
        is_apart = bracket.spaced and space is Space.SEPARATES
        if bracket.kind == "[" or (bracket.kind == "(" and not (is_apart or name in self._plain)):
            raise tokens.error(
                token,
                f"{name:.40} is no function; for a product write {name:.40}*(...). The functions "
                f"are {', '.join(functions.FUNCTIONS)}",
            )
        if name.lower() in _NOT_FINITE:
            raise tokens.error(token, f"{name} is not finite: NaN and infinity are not allowed")
        if self._is_declared:
            kinds = "one of the parameters" if self.unknowns else "a constant"
            raise tokens.error(token, f"{name:.40} is not {kinds}")
        if len(self.unknowns) == MAX_PARAMETERS:
            message = f"there are more than {MAX_PARAMETERS:,} parameters"
            raise tokens.error(token, message, TooLargeError)
        self.unknowns[name] = unknown(name)


def parse_constant(text: str) -> Polynomial:
    """The number that an expression without unknowns is."""
    tokens = Tokens(text.strip())
    value = Expressions(tokens, ()).sum(Space.IS_REFUSED)
    if tokens.peek().kind != "end":
        raise tokens.unexpected("an operator")
    return value
