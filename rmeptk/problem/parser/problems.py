"""How the expressions of a typed problem are laid out: as matrices, or as equations."""

import re
from collections.abc import Collection, Iterable

from rmeptk.base.arguments import warn_of
from rmeptk.base.names import alphabetical, read_names
from rmeptk.errors import InputError
from rmeptk.problem.algebra.budget import limited, spend
from rmeptk.problem.algebra.functions import CONSTANTS, FUNCTIONS
from rmeptk.problem.algebra.polynomials import ONE, ZERO, total
from rmeptk.problem.entries.expansion import Expanded, expanded
from rmeptk.problem.parser.breaks import (
    Cell,
    are_terminated,
    join_wrapped_lines,
    refuse_doubtful_breaks,
    refuse_stray_terms,
    refuse_wrapped_sum,
)
from rmeptk.problem.parser.expressions import Expressions, Space
from rmeptk.problem.parser.headers import has_header, read_body
from rmeptk.problem.parser.labels import remove_labels
from rmeptk.problem.parser.tokens import CLOSING, Token, Tokens
from rmeptk.problem.polynomial_matrix import spare_variables

_OPENING = ("[", "{")
# What SymPy and NumPy print around a matrix.
_WRAPPERS = ("Matrix", "array")
_ROW_ENDS = (";", "newline")
_IN_COEFFICIENT = ("number", "name", "raised", *"()^*/+-√")
_GREEK = ("mu", "nu", "xi", "eta", "rho", "tau", "phi", "chi", "psi")


_Row = list[Cell]


def parse_problem(text: object, parameters: object = None) -> Expanded:
    """The matrices that `text` spells. Equations are one matrix, of one column.

    The name xy is the product of the unknowns x and y where it cannot be a third one: if it is
    not among the declared parameters, or if there would be too few rows.
    """
    if not isinstance(text, str):
        raise InputError(f"expected a problem as text, not {type(text).__name__}")
    with limited(len(text)):
        tokens, declared = _prepared(text)
        if parameters is not None:
            declared = read_names(parameters)
        start = tokens.place
        if declared:
            tokens.spell_out(_products({each.text for each in tokens.all} - {*declared}, declared))
        matrices = _matrices(reader := Expressions(tokens, declared))
        conditions = sum(abs(len(rows) - len(rows[0])) + 1 for rows in matrices)
        conditions += spare_variables()
        products = set() if declared else _products(reader.unknowns, reader.unknowns)
        if len(reader.unknowns) > conditions >= len(reader.unknowns) - len(products):
            tokens.place = start
            tokens.spell_out(products)
            matrices = _matrices(reader := Expressions(tokens))
        if not reader.unknowns:
            raise InputError("the problem has no unknown, such as x; I, E and pi are constants")
        if not declared:
            _check_names(reader, conditions)
        unknowns = len(reader.unknowns) - spare_variables()
        if conditions > len(reader.unknowns):
            if len(matrices) > 1:
                refuse_wrapped_sum(tokens)
            elif len(matrices[0][0]) == 1:
                refuse_doubtful_breaks(tokens, [cell for (cell,) in matrices[0]], unknowns)
        names = declared or alphabetical(reader.unknowns)
        values = [[[cell.value for cell in row] for row in rows] for rows in matrices]
        return expanded(values, {name: reader.unknowns[name] for name in names})


def _prepared(text: str) -> tuple[Tokens, tuple[str, ...] | None]:
    """The tokens of the problem itself, and its parameters if the text declares them."""
    if has_header(text):
        tokens, names = read_body(text)
        join_wrapped_lines(tokens)
        return tokens, names
    tokens = Tokens(text)
    declared = _declared(tokens)
    if not _has_matrix(tokens):
        remove_labels(tokens)
        if are_terminated(tokens):
            join_wrapped_lines(tokens)
    return tokens, declared


def _check_names(reader: Expressions, conditions: int) -> None:
    """Refuse unknowns such as xy if products of letters fit the rows too, and doubt i and e."""
    names, tokens = reader.unknowns, reader.tokens
    words = {
        name
        for name in names
        if 1 < len(name) == len(set(name)) < 4 and name.isalpha() and name not in _GREEK
    }
    others = names.keys() - words
    letters = (others | set("".join(words))) - CONSTANTS.keys()
    if words and (len(letters) == conditions or (letters == others and len(letters) < conditions)):
        token = next(each for each in tokens.all if each.text in words)
        message = "may be one unknown or a product: write {}, or begin with a line 'parameters: …'"
        raise tokens.error(token, f"{token.text} {message.format('*'.join(token.text))}")
    warn_of(
        f"{name} is taken as an unknown; the constant is {name.upper()}"
        for name, before in (("i", "h"), ("e", "d"))  # but not in a run of the alphabet
        if name in names and before not in names
    )


def _products(names: Iterable[str], unknowns: Collection[str]) -> set[str]:
    """The names such as xy, whose letters are different unknowns."""
    letters = {name for name in unknowns if len(name) == 1}
    return {
        name
        for name in names
        if 1 < len(name) == len(letters.intersection(name)) and name not in (*CONSTANTS, *FUNCTIONS)
    }


def _declared(tokens: Tokens) -> tuple[str, ...] | None:
    """The names in a first line ``parameters: y, x`` or ``syms y x``, or in ``M(y, x) =``."""
    tokens.skip("newline")
    first, length = tokens.peek(), _label_length(tokens)
    if length:
        names = [tokens.peek(ahead).text for ahead in range(2, length - 2, 2)]
    elif (first.text, tokens.peek(1).kind) in (("parameters", ":"), ("syms", "name")):
        tokens.take()
        tokens.skip(":")
        names = []
        while tokens.peek().kind == "name":
            names.append(tokens.take().text)
            tokens.skip(",")
        if not (names and tokens.skip(*_ROW_ENDS)):
            raise tokens.unexpected("the names of the parameters, and then a new line")
    else:
        return None
    with tokens.blaming(first):
        return read_names(names) if names else None


def _label_length(tokens: Tokens) -> int:
    """The number of tokens in ``M =`` or ``M(x, y) =``, if one comes next and a matrix after it."""
    ahead = 1
    if tokens.peek(1).kind == "(":
        while tokens.peek(ahead + 1).kind == "name" and tokens.peek(ahead + 2).kind == ",":
            ahead += 2
        if (tokens.peek(ahead + 1).kind, tokens.peek(ahead + 2).kind) != ("name", ")"):
            return 0
        ahead += 3
    if (tokens.peek().kind, tokens.peek(ahead).kind) != ("name", "="):
        return 0
    following = ahead + 1
    while tokens.peek(following).kind == "newline":
        following += 1
    return ahead + 1 if _starts_matrix(tokens, following) else 0


def _starts_matrix(tokens: Tokens, ahead: int = 0) -> bool:
    if tokens.peek(ahead).text in _WRAPPERS and tokens.peek(ahead + 1).kind == "(":
        ahead += 2
    while tokens.peek(ahead).kind in _IN_COEFFICIENT:
        ahead += 1
        if (tokens.peek(ahead - 1).kind, tokens.peek(ahead).kind) in (("*", "["), ("-", "[")):
            return True
        if tokens.peek(ahead).kind in _OPENING:
            return False
    return tokens.peek(ahead).kind in _OPENING


def _has_matrix(tokens: Tokens) -> bool:
    return bool(_label_length(tokens)) or _starts_matrix(tokens)


def _matrices(reader: Expressions) -> list[list[_Row]]:
    tokens = reader.tokens
    if tokens.peek().kind == "end":
        raise InputError("the text is empty: it has no matrix and no equation")
    if not _has_matrix(tokens):
        return [_equations(reader)]
    matrices = []
    while tokens.peek().kind != "end":
        tokens.place += _label_length(tokens)
        tokens.skip("newline")
        matrices.append(_matrix_sum(reader))
        tokens.skip(",", *_ROW_ENDS)
    if all(len(each) == 1 for each in matrices):  # MATLAB prints each row in its own brackets
        matrices = [[row for (row,) in matrices]]
    return [_checked(tokens, each) for each in matrices]


def _equations(reader: Expressions) -> list[_Row]:
    tokens = reader.tokens
    rows = _rows(reader, "end", Space.MULTIPLIES)
    if not rows:
        raise tokens.unexpected("an equation")
    cells = [cell for row in rows for cell in row]
    # A list that takes several lines has commas at their ends, and a matrix has none.
    is_list = all("," in row[0].separators for row in rows[1:])
    if not (is_list or len(rows) == len(cells) or all(cell.is_equation for cell in cells)):
        message = "put a matrix in square brackets, or each equation on a line of its own"
        raise tokens.error(next(row[1].start for row in rows if len(row) > 1), message)
    may_have_decimals = len(cells) > len(reader.unknowns) or any(c.is_equation for c in cells)
    for cell in cells[1:]:
        around = tokens.text[cell.start.start - 2 : cell.start.start + 1]
        if may_have_decimals and re.fullmatch("[0-9],[0-9]", around):
            message = "write a decimal with a point, or put a space after a comma between equations"
            raise tokens.error(cell.start, message)
    refuse_stray_terms(tokens, cells)
    for cell in cells:
        if cell.value.is_constant and not cell.is_equation:
            raise tokens.error(cell.start, "this has no unknown and no =, so it is no equation")
    return [[cell] for cell in cells]


def _matrix_sum(reader: Expressions) -> list[_Row]:
    """A matrix, or a sum such as [1, 2; 3, 4] - x*[1, 0; 0, 1]."""
    tokens, summands = reader.tokens, list[list[_Row]]()
    if not _starts_matrix(tokens):
        raise tokens.unexpected("another matrix, or the end of the text")
    while not summands or tokens.peek().kind in ("+", "-"):
        first = tokens.peek()
        is_plain = first.kind in _OPENING or first.text in _WRAPPERS
        factor = None if is_plain else reader.coefficient()
        rows = _matrix(reader)
        if tokens.peek().kind == "*" and tokens.peek(1).kind not in _OPENING:
            tokens.take()
            after = reader.product()
            with tokens.blaming(first):
                factor = after if factor is None else factor * after
        if summands and list(map(len, rows)) != list(map(len, summands[0])):
            raise tokens.error(first, "the matrices of a sum must have one shape")
        if factor is not None:
            if list(map(len, rows)) == [1] or any(c.is_equation for row in rows for c in row):
                raise tokens.error(first, "square brackets hold a matrix; group with round ones")
            with tokens.blaming(first):
                rows = [[c._replace(value=factor * c.value) for c in row] for row in rows]
        summands.append(rows)
    if len(summands) == 1:
        return rows
    with tokens.blaming(first):
        return [
            [cs[0]._replace(value=total([c.value for c in cs])) for cs in zip(*same, strict=True)]
            for same in zip(*summands, strict=True)
        ]


def _matrix(reader: Expressions) -> list[_Row]:
    """[a, b; c, d], or [[a, b], [c, d]]."""
    tokens = reader.tokens
    is_wrapped = tokens.peek().kind == "name"
    if is_wrapped:
        tokens.place += 2
    opening = tokens.take()
    tokens.skip("newline")
    if tokens.peek().kind == "identity":
        rows = _identity(tokens)
    elif tokens.peek().kind in _OPENING:
        rows = []
        while tokens.peek().kind in _OPENING:
            rows.append(_inner_row(reader))
            tokens.skip(",", *_ROW_ENDS)
        _close(tokens, CLOSING[opening.kind], "a row in brackets")
    else:
        rows = _bracketed(reader, opening, _ROW_ENDS)
    if is_wrapped:
        _close(tokens, ")", "')'")
    return rows


def _identity(tokens: Tokens) -> list[_Row]:
    """eye(n) or eye(rows, n), up to its closing bracket."""
    token = tokens.take()
    tokens.take()
    sizes = [int(each) for each in token.text.split(",")]
    if not all(sizes):
        raise tokens.error(token, "this matrix has no entries")
    with tokens.blaming(token):
        spend(sizes[0] * sizes[-1])
    zero, one = Cell(token, ZERO, False), Cell(token, ONE, False)
    return [[one if i == j else zero for j in range(sizes[-1])] for i in range(sizes[0])]


def _inner_row(reader: Expressions) -> _Row:
    """A row in its own brackets. Where commas part the entries, a line break alone does not."""
    tokens = reader.tokens
    cells = [cell for row in _bracketed(reader, tokens.take(), ("newline",)) for cell in row]
    has_commas = any("," in cell.separators for cell in cells)
    for cell in cells[1:]:
        if has_commas and cell.separators == {"newline"}:
            message = "end the line before with a comma, or with an operator if the entry goes on"
            raise tokens.error(cell.start, message)
    return cells


def _close(tokens: Tokens, closing: str, wanted: str) -> None:
    if tokens.peek().kind != closing:
        raise tokens.unexpected(wanted)
    tokens.take()


def _bracketed(reader: Expressions, opening: Token, row_ends: tuple[str, ...]) -> list[_Row]:
    """The rows up to the closing bracket. Without commas, spaces separate their entries."""
    tokens, closing = reader.tokens, CLOSING[opening.kind]
    kinds, ahead = set(), 0
    while (kind := tokens.peek(ahead).kind) != closing:
        kinds.add(kind)
        ahead += 1
    if closing == "}" or "=" in kinds:
        space = Space.MULTIPLIES
    else:
        space = Space.IS_REFUSED if "," in kinds else Space.SEPARATES
    rows = _rows(reader, closing, space, row_ends)
    if not rows:
        raise tokens.error(opening, "there is nothing in these brackets")
    tokens.take()
    return rows


def _rows(
    reader: Expressions, closing: str, space: Space, row_ends: tuple[str, ...] = _ROW_ENDS
) -> list[_Row]:
    tokens = reader.tokens
    rows: list[_Row] = []
    starts_row, gap = True, tokens.place
    while True:
        starts_row |= tokens.skip(*row_ends)
        if tokens.peek().kind == closing:
            return rows
        if starts_row:
            rows.append([])
        separators = frozenset(token.kind for token in tokens.all[gap : tokens.place])
        first, *others = _cells(reader, space)
        rows[-1] += [first._replace(separators=separators), *others]
        starts_row, gap, following = False, tokens.place, tokens.peek()
        if following.kind == ",":
            tokens.take()
        elif following.kind not in (closing, *row_ends) and space is not Space.SEPARATES:
            raise tokens.unexpected("an operator or a comma")


def _cells(reader: Expressions, space: Space) -> _Row:
    """An entry, or the equations a − c and b − c of a = b = c."""
    tokens = reader.tokens
    start, sides = tokens.peek(), [reader.sum(space)]
    while tokens.peek().kind == "=":
        tokens.take()
        tokens.skip("newline")
        sides.append(reader.sum(space))
    if len(sides) == 1:
        return [Cell(start, sides[0], False)]
    with tokens.blaming(start):
        return [Cell(start, side - sides[-1], True) for side in sides[:-1]]


def _checked(tokens: Tokens, rows: list[_Row]) -> list[_Row]:
    """The rows of a matrix. A single row, or a list of equations, becomes a column."""
    cells = [cell for row in rows for cell in row]
    if len(rows) == 1 or all(cell.is_equation for cell in cells):
        return [[cell] for cell in cells]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            found = "1 entry" if len(row) == 1 else f"{len(row):,} entries"
            raise tokens.error(
                row[0].start, f"row {number} has {found}, but row 1 has {len(rows[0]):,}"
            )
    if len(rows[0]) > 1 and (equations := [cell for cell in cells if cell.is_equation]):
        raise tokens.error(equations[0].start, "an entry of a matrix cannot be an equation")
    return rows
