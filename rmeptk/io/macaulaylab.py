"""Problems in the CSV format of MacaulayLab.

The first line is ``equations,parameters,rows,columns``. Each equation then has a line of
coefficients, (terms, rows, columns), and one of exponents, (terms, parameters), both in
column-major order. The equations are stacked as rows. A last line of comment may name the
parameters.
"""

import re

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import located
from rmeptk.base.names import own_names
from rmeptk.errors import InputError
from rmeptk.io.numerals import exact_text, parse_whole
from rmeptk.io.text.cells import Row, quote_formula
from rmeptk.io.text.table import Table, read_table
from rmeptk.problem import RMEP, Problem, System
from rmeptk.problem.entries import (
    ExactMatrix,
    ExactNumber,
    exact_matrix,
    parse_number,
    require_entries,
)
from rmeptk.problem.monomials import Exponent

_SIZES = ("equations", "parameters", "rows", "columns")
_NAMES = re.compile(r'^[ "]*+# parameters: (.*+)', re.MULTILINE)


def read_text(text: str, notes: list[str]) -> RMEP:
    """The problem in decoded text."""
    named = _NAMES.search(text)
    problem = read_problem(read_table(_NAMES.sub("", text, count=1)), notes)
    if not named:
        return problem
    names = re.sub(r""";'(?="*+[=+\-@])""", ";", named[1].rstrip('"; \t,'))  # see `quote_formula`
    return RMEP(problem.exact_coefficients, parameters=names)


def read_problem(table: Table, notes: list[str]) -> RMEP:
    """The problem in a table. Terms of one equation with the same exponent are added."""
    lines = table.rows
    known = (row for row in [table.header, *table.asides] if row and tuple(row.cells) == _SIZES)
    notes += table.headed_by(next(known, None)).left_out()
    if not lines:
        raise InputError("the file holds no numbers, so it is no problem in JSON or CSV")
    equations, k, rows, n = _read_sizes(lines[0])
    require_entries(equations * rows * n, "each matrix")
    _require_lines(lines, equations)
    exponents = [_read_exponents(line, k) for line in lines[2::2]]
    distinct = {exponent for each in exponents for exponent in each}
    require_entries(len(distinct) * equations * rows * n, "the problem")
    for line, terms in zip(lines[1::2], exponents, strict=True):
        if len(line.cells) != len(terms) * rows * n:
            raise InputError(
                f"line {line.line} has {len(line.cells):,} coefficients, but the exponents below "
                f"it ask for {len(terms):,} matrices of {rows} × {n}; is the file truncated?"
            )
    blocks: dict[Exponent, list[tuple[ExactMatrix, Array, Array]]] = {}
    for equation, (line, terms) in enumerate(zip(lines[1::2], exponents, strict=True)):
        place = (equation * rows + np.arange(rows), np.arange(n))
        with located(f"line {line.line}"):
            for exponent, block in _read_equation(line.cells, terms, rows).items():
                blocks.setdefault(exponent, []).append((block, *place))
    shape = (equations * rows, n)
    return RMEP({key: ExactMatrix.assembled(shape, parts) for key, parts in blocks.items()})


def may_be_truncated(rows: list[list[str]]) -> bool:
    """Whether four lines of four values begin such a file: then k is rows · columns."""
    if len(rows) != len(_SIZES) or len(rows[0]) != len(_SIZES):
        return False
    _, k, height, n = (int(cell) if re.fullmatch("[0-9]", cell) else 0 for cell in rows[0])
    return 0 < k == height * n


def write_problem(problem: Problem) -> bytes:
    """The problem as one equation."""
    if isinstance(problem, System):
        raise InputError(
            "MacaulayLab's CSV cannot hold a System, since its equations share one eigenvector; "
            "save it as .json, .npz or .mat"
        )
    terms = problem.exact_coefficients
    for entry in (z for matrix in terms.values() for z in matrix.irrationals().values()):
        raise InputError(
            f"MacaulayLab's CSV cannot hold the irrational entry {entry!s:.60}; save the problem "
            "as .json, .txt, .npz or .mat"
        )
    coefficients = (
        exact_text(matrix[i, j])
        for j in range(problem.n)
        for i in range(problem.rows)
        for matrix in terms.values()
    )
    powers = (str(exponent[parameter]) for parameter in range(problem.k) for exponent in terms)
    sizes = f"1,{problem.k},{problem.rows},{problem.n}"
    names = " ".join(own_names(problem.parameters))
    comment = quote_formula(f"# parameters: {names}\n") if names else ""
    return f"{sizes}\n{','.join(coefficients)}\n{','.join(powers)}\n{comment}".encode()


def _read_sizes(row: Row) -> list[int]:
    with located(f"line {row.line} must be MacaulayLab's '{','.join(_SIZES)}'"):
        if len(row.cells) != len(_SIZES):
            raise InputError(
                f"it has {len(row.cells):,} values, not 4; is this a problem file? If it is one "
                "square matrix, put it in square brackets"
            )
        sizes = [
            parse_whole(cell, f"the number of {name}")
            for cell, name in zip(row.cells, _SIZES, strict=True)
        ]
        if 0 in sizes:
            raise InputError(f"the number of {_SIZES[sizes.index(0)]} is 0")
    return sizes


def _require_lines(lines: list[Row], equations: int) -> None:
    expected = 1 + 2 * equations
    if len(lines) < expected:
        raise InputError(
            f"the file is truncated: line {lines[0].line} asks for {expected:,} lines of numbers, "
            f"and there are {len(lines):,}"
        )
    if len(lines) > expected:
        raise InputError(
            f"line {lines[expected].line} is one too many: line {lines[0].line} asks for "
            f"{expected:,} lines of numbers"
        )


def _read_exponents(row: Row, k: int) -> list[Exponent]:
    terms, left = divmod(len(row.cells), k)
    with located(f"line {row.line}"):
        if left:
            raise InputError(
                f"{len(row.cells):,} exponents are not {k:,} for each term; is the file truncated?"
            )
        powers = [parse_whole(cell, "an exponent") for cell in row.cells]
    return [tuple(powers[term::terms]) for term in range(terms)]


def _read_equation(
    cells: list[str], terms: list[Exponent], rows: int
) -> dict[Exponent, ExactMatrix]:
    numbers: list[ExactNumber] = []
    try:
        numbers.extend(map(parse_number, cells))
    except InputError as error:
        raise type(error)(f"value {len(numbers) + 1}: {error}") from None
    sums: dict[Exponent, list[ExactNumber]] = {}
    for term, exponent in enumerate(terms):
        entries = numbers[term :: len(terms)]
        if exponent in sums:
            pairs = zip(entries, sums[exponent], strict=True)
            entries = [ExactNumber(a.real + b.real, a.imag + b.imag) for a, b in pairs]
        sums[exponent] = entries
    return {
        key: exact_matrix([each[i::rows] for i in range(rows)], f"the matrix of exponent {key}")
        for key, each in sums.items()
    }
