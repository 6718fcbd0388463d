"""Problems in the CSV format of MacaulayLab.

The first line is ``equations,parameters,rows,columns``. Each equation then has a line of
coefficients, (terms, rows, columns), and one of exponents, (terms, parameters), both in
column-major order. The equations are stacked as rows.
"""

from rmeptk.entries import ExactNumber, parse_number, require_entries
from rmeptk.errors import InputError
from rmeptk.io.files import located
from rmeptk.io.numerals import exact_text, parse_whole
from rmeptk.io.text import Row, read_table
from rmeptk.monomials import Exponent
from rmeptk.problem import RMEP

_SIZES = ("equations", "parameters", "rows", "columns")


def read_problem(text: str) -> RMEP:
    """The problem in decoded text. Terms of one equation with the same exponent are added."""
    lines = read_table(text).rows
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
    zero = parse_number("0")
    matrices = {key: [[zero] * n for _ in range(equations * rows)] for key in sorted(distinct)}
    for equation, (line, terms) in enumerate(zip(lines[1::2], exponents, strict=True)):
        for index, cell in enumerate(line.cells):
            if cell == "0":
                continue
            with located(f"line {line.line}, value {index + 1}"):
                number = parse_number(cell)
            position, term = divmod(index, len(terms))
            j, i = divmod(position, rows)
            row = matrices[terms[term]][equation * rows + i]
            if row[j] is not zero:
                number = ExactNumber(row[j].real + number.real, row[j].imag + number.imag)
            row[j] = number
    return RMEP(matrices)


def write_problem(problem: RMEP) -> bytes:
    """The problem as one equation."""
    terms = problem.exact_coefficients
    coefficients = (
        exact_text(matrix[i, j])
        for j in range(problem.n)
        for i in range(problem.rows)
        for matrix in terms.values()
    )
    powers = (str(exponent[parameter]) for parameter in range(problem.k) for exponent in terms)
    sizes = f"1,{problem.k},{problem.rows},{problem.n}"
    return f"{sizes}\n{','.join(coefficients)}\n{','.join(powers)}\n".encode()


def _read_sizes(row: Row) -> list[int]:
    with located(f"line {row.line} must be MacaulayLab's '{','.join(_SIZES)}'"):
        if len(row.cells) != len(_SIZES):
            raise InputError(f"it has {len(row.cells):,} values, not 4; is this a problem file?")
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
