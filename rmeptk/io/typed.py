"""Problems as typed text: telling them from names of files and from tables, and printing them."""

import os
import re
from collections.abc import Mapping, Sequence

from rmeptk.errors import InputError
from rmeptk.io.numerals import rational_text
from rmeptk.problem import RMEP, PolynomialMatrix, Problem, System
from rmeptk.problem.entries import Entry, ExactMatrix, ExactNumber
from rmeptk.problem.monomials import Exponent

_SUFFIX = re.compile(r"\.[A-Za-z]\w{0,5}\Z")
_OPERATOR = re.compile(r"[\n\[{=^*+;,²³−]| - |/ ?\(")
# A letter that is no part of a number such as 1e-3, 2i or NaN.
_NAME = re.compile(r"(?<![^\W\d])(?!(?i:nan|inf)|(?<=[0-9.])(?i:[de][-+]?[0-9]|[ij]))[^\W\d]")
_NUMBER = r"[-+]?[0-9.][-+0-9.EeDdij]*+"
_NUMBERS = re.compile(rf"\s*+{_NUMBER}(?:[,;\s]++{_NUMBER})+[,;\s]*+")


def is_typed_argument(source: object) -> bool:
    """Whether an argument is the problem itself, and not the name of a file."""
    if not isinstance(source, str) or os.path.lexists(os.path.expanduser(source.replace("\0", ""))):
        return False
    return bool(_OPERATOR.search(source)) and ("\n" in source or not _SUFFIX.search(source))


def is_typed(text: str) -> bool:
    """Whether a text has unknowns and signs, and neither JSON's keys nor a table's rows."""
    if re.match(r"\s*+[0-9]++,[0-9]++,[0-9]++,[0-9]++\s", text):  # this loads no parser
        return False
    from rmeptk.problem.parser.headers import has_header
    from rmeptk.problem.parser.tokens import COMMENT

    if has_header(text):
        return True
    text, depth = re.sub(COMMENT, "", text), 0
    if re.search(r'"\s*+:', text) or re.match(r"\s*+\{\s*+['\"“”„]", text):
        return False
    for line in text.replace('"', "").splitlines():
        if not depth and _NUMBERS.fullmatch(line):
            return False
        depth += sum(map(line.count, "[{(")) - sum(map(line.count, "]})"))
    return bool(_NAME.search(text) and re.search(r"[-−+*^²³=\[{(;]", text))


def read_problem(text: str) -> Problem:
    """The problem of one matrix or of equations, or the system of several matrices."""
    from rmeptk.problem.parser.problems import parse_problem

    names, matrices = parse_problem(text)
    if len(matrices) > 1:
        return System(matrices, parameters=names)
    return RMEP(matrices[0], parameters=names)


def write_problem(problem: Problem) -> bytes:
    """The names of the parameters, and each matrix with a line for each row."""
    from rmeptk.problem.algebra.functions import CONSTANTS, FUNCTIONS
    from rmeptk.problem.parser.tokens import is_name

    names = problem.parameters
    has_constants = not problem.is_real or any(t.irrationals() for t in problem.terms.values())
    for name in names:
        if not is_name(name) or "π" in name or (has_constants and name in (*CONSTANTS, *FUNCTIONS)):
            raise InputError(f"text cannot hold a parameter named {name}; save it as .json")
    if isinstance(problem, System) and (len(problem.shapes) == 1 or problem.rows == problem.k):
        raise InputError("as text, this system would be read as one matrix; save it as .json")
    matrices = [_matrix_text(each, names) for each in problem.equations]
    return "\n".join([f"parameters: {', '.join(names)}", *matrices, ""]).encode()


def _matrix_text(matrix: PolynomialMatrix, names: Sequence[str]) -> str:
    cells = _cells(matrix.terms, names)
    rows = (
        ", ".join(" + ".join(cells.get((i, j), "0")) for j in range(matrix.n))
        for i in range(matrix.rows)
    )
    return "[" + ";\n ".join(rows).replace("+ -", "- ") + "]"


def _cells(
    terms: Mapping[Exponent, ExactMatrix], names: Sequence[str]
) -> dict[tuple[int, int], list[str]]:
    """The text of each term of each entry."""
    cells: dict[tuple[int, int], list[str]] = {}
    for exponent, matrix in terms.items():
        pairs = zip(names, exponent, strict=True)
        factors = [name if power == 1 else f"{name}^{power}" for name, power in pairs if power]
        for place, entry in matrix.nonzero().items():
            text = "*".join([_entry_text(entry), *factors])
            cells.setdefault(place, []).append(re.sub(r"\A(-?)1\*", r"\1", text))
    return cells


def _entry_text(entry: Entry) -> str:
    if not isinstance(entry, ExactNumber):
        return f"({entry})" if len(entry.value.terms) > 1 else str(entry)
    real = rational_text(entry.real)
    return f"({real} + {rational_text(entry.imag)}*I)" if entry.imag else real
