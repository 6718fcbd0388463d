"""A typed quotient of two polynomials in one unknown, such as a transfer function."""

from fractions import Fraction
from typing import NamedTuple

from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.problem.algebra.budget import limited
from rmeptk.problem.algebra.functions import IN_DENOMINATOR
from rmeptk.problem.algebra.polynomials import Kind, Polynomial
from rmeptk.problem.parser.expressions import Expressions
from rmeptk.problem.parser.tokens import Tokens

_ONE_QUOTIENT = "write one quotient, with brackets, as in (2 s + 1) / (s^2 + 5 s + 6)"


class Quotient(NamedTuple):
    """The coefficients of both polynomials, with the highest power first."""

    numerator: list[Fraction]
    denominator: list[Fraction]
    #: The name of the unknown.
    variable: str


def parse_quotient(text: str) -> Quotient:
    """The quotient that `text` spells, without cancelling. A label such as ``G(s) =`` may lead."""
    with limited(len(text)):
        tokens = Tokens(text)
        tokens.all = [token for token in tokens.all if token.kind != "newline"]
        _skip_label(tokens)
        # The reader of expressions would divide, so the numerator gets an end of its own.
        bar = _find_bar(tokens)
        tokens.all[bar] = tokens.all[bar]._replace(kind="end")
        reader = Expressions(tokens)
        try:
            numerator = reader.product()
            if tokens.place != bar:
                raise tokens.error(tokens.peek(), _ONE_QUOTIENT)
            tokens.take()
            denominator = reader.factor()
        except InputError as error:  # to clear a denominator would change the function
            advice = f"{_ONE_QUOTIENT}, and no other division by the unknown or negative power"
            raise type(error)(str(error).replace(IN_DENOMINATOR, advice)) from None
        tokens.skip(";")
        if tokens.peek().kind != "end":
            raise tokens.error(tokens.peek(), _ONE_QUOTIENT)
        if len(reader.unknowns) != 1:
            names = listed(list(reader.unknowns)) or "none"
            raise InputError(f"the quotient must have one unknown, such as s, but has {names}")
        (variable,) = reader.unknowns
        return Quotient(_coefficients(numerator), _coefficients(denominator), variable)


def _skip_label(tokens: Tokens) -> None:
    for label in (["name"], ["name", "(", "name", ")"]):
        kinds = [token.kind for token in tokens.all[: len(label) + 1]]
        if kinds[:-1] == label and kinds[-1] in ("=", ":"):
            tokens.place = len(kinds)
            tokens.skip("=")


def _find_bar(tokens: Tokens) -> int:
    """The place of the last ``/`` outside all brackets."""
    depth = 0
    for place, token in reversed(list(enumerate(tokens.all))):
        depth += (token.kind == ")") - (token.kind == "(")
        if token.kind == "/" and not depth:
            return place
    raise InputError(f"there is no denominator: {_ONE_QUOTIENT}")


def _coefficients(polynomial: Polynomial) -> list[Fraction]:
    by_power = {}
    for monomial, value in polynomial.terms.items():
        if any(atom.kind is not Kind.UNKNOWN for atom, _ in monomial):
            raise InputError("the coefficients must be real and rational; write them as decimals")
        by_power[int(sum(power for _, power in monomial))] = value
    degree = max(by_power, default=0)
    return [by_power.get(power, Fraction(0)) for power in range(degree, -1, -1)]
