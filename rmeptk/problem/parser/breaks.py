"""Line breaks among equations: which only wrap a long one, and which may end one."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rmeptk.errors import InputError
from rmeptk.problem.algebra.functions import CONSTANTS, FUNCTIONS
from rmeptk.problem.algebra.polynomials import Polynomial
from rmeptk.problem.parser.tokens import Token, Tokens

_OPERATORS = ("+", "-", "*", "/", "^", "=")
_SEPARATORS = (";", ",", "end")


class Cell(NamedTuple):
    """An entry, or an equation with all its terms on the left."""

    start: Token
    value: Polynomial
    is_equation: bool
    #: The kinds of the tokens that part it from the cell before: newline, comma or semicolon.
    separators: frozenset[str] = frozenset()


def are_terminated(tokens: Tokens) -> bool:
    """Whether the equations that follow end with ``;``.

    One ``;`` after several unknowns ends a list of lines, since one equation cannot have them.
    """
    rest = [token for token in tokens.all[tokens.place : -1] if token.kind != "newline"]
    ends = [token for token in rest if token.text == ";"]
    names = {token.text for token in rest if token.kind == "name"} - {*CONSTANTS, *FUNCTIONS}
    return ends[-1:] == rest[-1:] and (len(ends) > 1 or len(names) == 1)


def join_wrapped_lines(tokens: Tokens) -> None:
    """Make a space of each line break beside an operator, in equations that have their own ends.

    The breaks stay where two ``=`` lie between the same ends, since those are two equations.
    """
    joined: list[Token] = []
    statement: list[Token] = []
    for token in tokens.all[tokens.place :]:
        statement.append(token)
        if token.kind in _SEPARATORS:
            is_one = sum(each.kind == "=" for each in statement) < 2
            joined += _without_wraps(statement) if is_one else statement
            statement = []
    tokens.all[tokens.place :] = joined


def _without_wraps(statement: list[Token]) -> Iterator[Token]:
    before, breaks = None, list[Token]()
    for token in statement:
        if token.kind == "newline":
            breaks.append(token)
            continue
        if before and (before.kind in _OPERATORS or token.kind in (*_OPERATORS, "raised")):
            yield token._replace(spaced=token.spaced or bool(breaks))
        else:
            yield from (*breaks, token)
        before, breaks = token, []


def refuse_stray_terms(tokens: Tokens, cells: list[Cell]) -> None:
    """Refuse a line that looks more like the rest of the one before than like an equation."""
    for before, cell in pairwise(cells):
        if cell.separators == {"newline"} and _is_like_term(tokens, before, cell):
            raise _wrap_error(tokens, cell.start)


def _is_like_term(tokens: Tokens, before: Cell, cell: Cell) -> bool:
    if cell.start.kind != "-" or (before.is_equation and cell.is_equation):
        return cell.start.kind == "+"
    is_binary = tokens.text.startswith(" ", cell.start.start + 1)
    return is_binary or before.is_equation or cell.is_equation or cell.value.is_constant


def refuse_doubtful_breaks(tokens: Tokens, cells: list[Cell], unknowns: int) -> None:
    """With more equations than unknowns, two lines may as well be one equation that is wrapped."""
    words = [token for token in tokens.all if token.kind not in ("newline", "end")]
    is_column = "]" in (words[-1].kind, words[-2].kind) and all(
        cell.separators <= {"newline"} for cell in cells
    )
    may_omit_stars = _may_wrap_products(words, cells, unknowns)
    after_number = {word.start for before, word in pairwise(words) if before.kind == "number"}
    for before, cell in pairwise(cells):
        if cell.separators != {"newline"} or (before.is_equation and cell.is_equation):
            continue
        if cell.start.kind in ("+", "-"):
            # In square brackets, line breaks that stand alone are the ends of a matrix's rows.
            is_doubtful = not is_column or _is_like_term(tokens, before, cell)
        else:  # a number is no second factor, but it may be the rest of another number
            is_factor = cell.start.kind != "number" or cell.start.start in after_number
            is_doubtful = may_omit_stars and is_factor
        if is_doubtful:
            raise _wrap_error(tokens, cell.start)


def _may_wrap_products(words: list[Token], cells: list[Cell], unknowns: int) -> bool:
    """Whether a line break may be the space in a product such as ``3 x``.

    That takes enough equations between the other ends. And a text that writes ``*`` must have
    such ends at the ends of lines, which shows that a line break alone is none.
    """
    ends = [cell.separators for cell in cells if cell.separators & {";", ","}]
    is_closed = words[-1].kind == ";" and words[-2].kind not in ("]", "}")  # that ends a matrix
    if len(ends) + 1 < unknowns or not (ends or is_closed):
        return False
    has_stars = any(word.kind == "*" for word in words)
    return is_closed or any("newline" in each for each in ends) or not has_stars


def refuse_wrapped_sum(tokens: Tokens) -> None:
    """Refuse a line that begins with a sign between matrices, if they are too many for a system."""
    depth = 0
    for before, token in pairwise(tokens.all):
        depth += (before.kind in ("[", "{")) - (before.kind in ("]", "}"))
        if not depth and before.kind == "newline" and token.kind in ("+", "-"):
            raise _wrap_error(tokens, token)


def _wrap_error(tokens: Tokens, start: Token) -> InputError:
    operator = f"the {start.kind}" if start.kind in ("+", "-") else "an operator"
    return tokens.error(
        start,
        f"to go on with an equation, end the line before with {operator}; to begin another, end "
        "it with ;",
    )
