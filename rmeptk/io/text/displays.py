"""Output pasted from MATLAB, Octave, NumPy, Julia or Mathematica.

A display is cut into blocks of rows: one for each name, as in ``mu =`` or ``y -> 0.75``, and for
each heading ``Columns 1 through 4``. The blocks are then laid side by side.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.io.numerals import complex_text, exact_text, is_not_finite
from rmeptk.io.text.cells import Row, find_separator, looks_numeric, split, split_comment
from rmeptk.io.text.marks import with_decimal_points
from rmeptk.io.text.table import WORD, Table, with_comments
from rmeptk.problem.entries import ExactNumber, parse_number

# Stands for a line break within a number.
_BREAK = "\0"
#: The languages' own spellings, and the plain ones.
_SPELLINGS = {
    r"\\\n *+": _BREAK,
    r"\\\[(\w++)\]": r"\1",
    r"`[`\d.\0]*+|(?m:^ *+Out ?\[\d++\](?://\w++)?[=:])": "",
    r"(?m)^ *+10\^?(-?\d++) ×$": r"1.0e\1 *",
    r"(?m)= \d++×\d++(?: \w++)?$": "=",
    r"(?<=[\d.\0])(?:\*\^|[*×]10\^|f(?=-?\d))": "e",
    r"(?<=[\d.]) I\b": "I",
    r"(?<=\d)//(?=\d)": "/",
    r"(?<=\w) ?(?:==|≈)": " =",
    r"(?<=[\d.ijI]) (?:and|or|&&|\|\|) (?=\w++ ?=)": ", ",
    r"(?<=[*+=-])%i\b": "I",
    r"\((\d++)\*?I\)/(\d++)|(?<![\d.])(\d++)\*?I/(\d++)": r"\1\3/\2\4I",
    r"\bI/(\d++)": r"1/\1I",
    r"(?m)(?<=;) *+\.\.\.$": "",
    r"(?m)^\$(\w++)$": r"\1 =",
    r"<- ?c\(": "= (",
    r'"( ?\w++ ?=[^",\n]*+)"': r"\1",
    r"(?m)^ *+\[,(\d++)\].*+": r"Column \1",
    r"(?m)^ *+\[\d++,\](?= ++[\w-])": "",
    r"(?<=[\[ ])'([\d.e+\-]++)'(?=[,\]])": r"\1",
    r"\b(?:ComplexInfinity|Indeterminate)\b": "NaN",
    r"\bmpc\(real='([^'\n(]*+)', imag='([^'\n(]*+)'\)": r"\1+\2j",
    r"\b(?:np\.\w++|mpf)\('?([^'()\[\n]*+)'?\)": r"\1",
    r"\(([\w.+\- ]++)(?<=j)\)": r"\1",
    r"\b(?:dtype=[\w.]++|shape=\([\d, ]*+\))|(?<=\[\])\(\d++x\d++\)": "",
    r"(?<![\w.])(?:np\.)?(?:array|tensor|[Mm]atrix)\((\[[^()]*+)\)": r"\1",
    r"\b(?:Complex|Float|Big|Any|Vector)[\w{}]{0,40}+(?=\[)": "",
    r"(?<=[\d.fn]) ++(?=[+-](?:[\d.]++(?:e[+-]\d++)?|nan|inf)j)": "",
}
_VALUE = r"[ \t]*+[(\[{+\-−\s]*+(?:\.?\d|(?i:inf|nan)|[Iij]\b|[\]}])"
_NAME = r"""(?<![\w.])['"]?(?P<name>[^\W\d][\w.]*+(?:[(\[]\d++[)\]])?)['"]?[ \t]*+"""
_LABEL = rf"{_NAME}(?:(?:=>|->|→|=|:)(?={_VALUE})|(?:=|->)[ \t]*+(?=[\[{{(]?\s*+$))"
_TOKEN = re.compile(rf"{_LABEL}|(?P<mark>[\[\]{{}}();])")
_NUMBERED = re.compile(rf"\s*+(?:[^\W\d]++ )?(\d{{1,9}})(?:[:.)]\s++(?={_LABEL})|[:)]\s++(?=\S))")
_NAMES = re.compile(r"\s*+[(\[]((?:[^\W\d]\w*+, ?)+[^\W\d]\w*+)[)\]] *+= *+(?=[(\[])")
_COLUMNS = re.compile(
    r"\s*+(?:Columns? (\d{1,9})(?: (?:through|and) \d++)?:?\s*+$|\[(\d{1,9})\] ++(?=[\w-]))"
)
_FACTOR = re.compile(r"(\s*+\w++ ?=)?\s*+(1\.0++e[+-]?\d{1,3}) ++\*\s*+")
_SIZE = re.compile(
    r"\s*+(\d++)(?:[×x]\d++|-element) "
    r"(?:[A-Za-z][^{]*+\{.*[}:]|(?:\w++ ){1,4}(?:matrix|vector))\s*+$"
)
_PAIR = re.compile(r"\( *+([-+.\deEdD]++) *+, *+([-+.\deEdD]++) *+\)")
_RESULT = re.compile(r"ans|out|data|series|(?:eig|lam|res|root|sol|val)\w*+|mu|[edxyzλμ]", re.I)
_SHAPE = re.compile(r"size|shape|dim\w*+", re.I)
_CUT_SHORT = re.compile(r"\.\.\.|[…⋮⋱]|<<\d")
# Text without any of these is no display.
_HINT = re.compile(r"[=≈\[{→*×]|->|\((?:\(|[^(),\n]*+,)|Column|\d-element|\dx\d|\w: |1\) ")


@dataclass
class _Block:
    """Rows as text, with their lines."""

    rows: list[tuple[int, str]] = field(default_factory=list)
    labels: int = 0
    #: How many pairs of brackets it has, and whether it has rows of its own within them.
    lists: int = 0
    is_nested: bool = False
    #: Whether it has values outside any brackets.
    is_bare: bool = False
    #: A line on which brackets may hold eigenvalues, or the two parts of complex numbers.
    doubtful: int = 0


class _Scanner:
    """Sorts the lines of a display into blocks."""

    def __init__(self) -> None:
        self.blocks: dict[tuple[str, int], _Block] = {}
        #: The common factor of each line that has one. It holds up to the next name.
        self.factors: dict[int, str] = {}
        self.asides: list[Row] = []
        self.size = ""
        #: What lines begin with, as in ``(x, y) = (1, 2)``.
        self.names: set[str] = set()
        #: The number before the latest line, if lines are numbered.
        self.count = -1
        self.depth = 0
        self._name, self._column, self._factor = "", 0, ""
        #: The name on the line before, if its values stood beside it.
        self._named_above = ""
        self._start, self._pieces = 0, list[str]()

    def read(self, number: int, line: str) -> None:
        """Take in a line."""
        above, self._named_above = self._named_above, ""
        prefix = _NUMBERED.match(line)
        if prefix and (prefix["name"] or int(prefix[1]) in (self.count + 1, 1)):
            self.count, line = int(prefix[1]), line[prefix.end() :]
        if names := _NAMES.match(line):
            self.names.add(names[1])
            line = line[names.end() :]
        if columns := _COLUMNS.match(line):
            self._column = int(columns[1] or columns[2])
            self._read_values(number, line[columns.end() :])
        elif factor := _FACTOR.fullmatch(line):
            self._read_values(number, factor[1] or "")
            self._factor = factor[2]
        elif size := _SIZE.match(line):
            self.size = size[1]
        elif self.depth or _TOKEN.match(line.lstrip()) or _begins_as_data(line):
            if above and _goes_on(above, self.blocks[above, 0], line):
                self._name = above
            self._read_values(number, line)
        else:
            self.asides.append(Row(number, [line.strip()]))
            self._name, self._column, self._factor = "", 0, ""

    @property
    def _block(self) -> _Block:
        return self.blocks.setdefault((self._name, self._column), _Block())

    def _read_values(self, number: int, line: str) -> None:
        position, previous, is_named_here = 0, "", self.depth > 0
        for token in _TOKEN.finditer(line):
            self._add(number, line[position : token.start()])
            position = token.end()
            if token["mark"] == ";" and not self.depth:
                self._add(number, ";")
                continue
            self._end_row()
            if token["name"]:
                self._name, self._column, self._factor = token["name"], 0, ""
                self._block.labels += 1
                is_named_here = bool(line[position : position + 80].strip())
            elif token["mark"] == ";":
                self._block.is_nested = True
            elif token["mark"] in "[{(":
                self._block.is_nested |= self.depth > 0
                self._block.lists += 1
                if self.depth > 1 or (not self.depth and previous == ")"):
                    self._block.doubtful = number
                self.depth += 1
            else:
                self.depth = max(0, self.depth - 1)
            previous = token[0]
        self._add(number, line[position:])
        if self.depth < 2:  # deeper down, a line break is only a wrap
            self._end_row()
        if is_named_here and not self.depth:
            self._named_above, self._name = "" if self._column else self._name, ""

    def _add(self, number: int, text: str) -> None:
        if self._pieces or text.strip(" \t,;"):
            self._start = self._start if self._pieces else number
            self._pieces.append(text)
            if self._factor:
                self.factors[self._start] = self._factor
            self._block.is_bare |= not self.depth

    def _end_row(self) -> None:
        if self._pieces:
            self._block.rows.append((self._start, " ".join(self._pieces).strip().lstrip(",")))
            self._pieces = []


def read_display(text: str) -> Table | None:
    """The table in decoded text, if that is a display and no plain table."""
    if not _HINT.search(text):
        return None
    scanner, comments = _Scanner(), []
    for number, whole in _plain_lines(text):
        line, comment = split_comment(whole)
        if comment:
            comments.append((number, comment))
        elif line.strip():
            scanner.read(number, line)
    blocks = {key: block for key, block in scanner.blocks.items() if block.rows}
    if not blocks:
        is_empty = scanner.size == "0" or any(block.lists for block in scanner.blocks.values())
        return Table([], None, scanner.asides) if is_empty and not scanner.depth else None
    main = max(blocks, key=lambda key: len(blocks[key].rows))
    is_marked = scanner.size or scanner.factors or scanner.count >= len(blocks[main].rows) - 1 > 0
    if main == ("", 0) and blocks[main].is_bare and not is_marked:
        return None
    if scanner.depth:
        raise InputError("a bracket is not closed; is the text truncated?")
    repeated = sorted(
        (block.labels, name) for (name, _), block in blocks.items() if block.labels > 1
    )
    if repeated and repeated[0][0] != repeated[-1][0]:
        (fewest, name), (most, other) = repeated[0], repeated[-1]
        raise InputError(f"{name!r:.40} has {fewest:,} values, but {other!r:.40} has {most:,}")
    variables: dict[str, list[Row]] = {}
    starts: dict[str, int] = {}
    for (name, column), block in blocks.items():
        rows = [_scaled(row, scanner.factors.get(row.line)) for row in _rows(block, name)]
        starts.setdefault(name, max(column, 1))
        if name in variables and column > starts[name] + len(variables[name][0].cells):
            raise InputError(f"line {rows[0].line}: values before number {column} are missing")
        variables[name] = _side_by_side([variables[name], rows]) if name in variables else rows
    is_flat = len(blocks) == 1 and blocks[main].lists == 1 and not blocks[main].is_nested
    table = _joined(variables, scanner.asides, is_flat and not scanner.names)
    if len(scanner.names) > 1:
        raise InputError(f"the lines have different names: {listed(sorted(scanner.names))}")
    for names in scanner.names:
        table = table.headed_by(Row(table.rows[0].line, split(names, ",")))
    if len(variables) == 1 and scanner.size not in ("", str(len(table.rows))):
        raise InputError(f"{scanner.size:.20} rows are announced, but {len(table.rows):,} follow")
    prose = [(line, cells[0]) for line, cells in scanner.asides]
    return with_comments(table, sorted(comments + prose))


def with_complex_pairs(text: str, k: int, notes: list[str]) -> str:
    """The text with ``(re,im)``, as C++ and Fortran print it, as a number if all lines have k."""
    lines = text.split("\n")
    found = {at: pairs for at, line in enumerate(lines) if (pairs := _PAIR.findall(line))}
    # With k = 2, the pairs of one line or of a list may be eigenvalues.
    if not found or (k == 2 and (len(found) == 1 or "[" in text)):
        return text
    if any(len(found[at]) != k or _PAIR.sub("", lines[at]).strip(" \t,;") for at in found):
        return text
    notes.append("each pair in brackets is taken as a real and an imaginary part")
    for at, pairs in found.items():
        lines[at] = ", ".join(complex_text(*pair) for pair in pairs)
    return "\n".join(lines)


def _plain_lines(text: str) -> Iterator[tuple[int, str]]:
    for pattern, plain in _SPELLINGS.items():
        text = re.sub(pattern, plain, text)
    number = 1
    for whole in text.split("\n"):
        yield number, whole.replace(_BREAK, "")
        number += 1 + whole.count(_BREAK)


def _begins_as_data(line: str) -> bool:
    if line.count("[") > line.count("]"):  # the lines below it are no table of their own
        return True
    first = line.replace(",", " ").split()[:1]
    return all(looks_numeric(word) or _CUT_SHORT.match(word) for word in first)


def _goes_on(name: str, block: _Block, line: str) -> bool:
    """Whether a line holds more values of the name above it, as after ``ans = 2.6 3.0``."""
    if not block.rows or block.lists or _TOKEN.search(line.rstrip("; ")) or _SHAPE.fullmatch(name):
        return False
    if WORD.search(block.rows[-1][1]):
        return False
    above, below = (len(split(x, find_separator([x]))) for x in (block.rows[-1][1], line))
    if above == 1:  # this may be a setting, such as n = 3
        return below == 1 and bool(_RESULT.fullmatch(name))
    return below == above or below < above > 2


def _rows(block: _Block, name: str) -> list[Row]:
    for line, text in block.rows:
        if _CUT_SHORT.search(text):
            raise InputError(f"line {line}: the display leaves values out; print all of them")
    if block.doubtful:
        raise InputError(
            f"line {block.doubtful}: the brackets may hold rows, complex numbers or formulas; "
            "write one row a line, and a complex number like 1.5-2i"
        )
    if 1 < block.labels < len(block.rows):
        raise InputError(f"{name!r:.40} is shown more than once; keep one of the displays")
    separator = find_separator([text for _, text in block.rows])
    rows = [Row(line, split(text, separator)) for line, text in block.rows]
    is_wrapped = len({len(row.cells) for row in rows}) > 1 or block.rows[0][1].endswith(",")
    if block.lists == 1 and not block.is_nested and is_wrapped:
        rows = [Row(rows[0].line, [cell for row in rows for cell in row.cells])]
    return with_decimal_points(rows, separator)


def _scaled(row: Row, factor: str | None) -> Row:
    if factor is None:
        return row
    size = parse_number(factor).real

    def scale(cell: str) -> str:
        if is_not_finite(cell):
            return cell
        real, imag = parse_number(cell)
        return exact_text(ExactNumber(size * real, size * imag))

    return Row(row.line, list(map(scale, row.cells)))


def _side_by_side(parts: list[list[Row]]) -> list[Row]:
    """The first part, with the cells of the others added to its rows."""
    first, *others = parts
    for part in others:
        if len(part) != len(first):
            raise InputError(
                f"the columns from line {part[0].line} have {len(part):,} rows, but those from "
                f"line {first[0].line} have {len(first):,}"
            )
        for row, more in zip(first, part, strict=True):
            row.cells.extend(more.cells)
    return first


def _joined(variables: dict[str, list[Row]], asides: list[Row], is_flat: bool) -> Table:
    """The longest variables as the columns of one table."""
    if len(variables) > 1:
        if all(name[-1:] in tuple("0123456789)]") for name in variables) and all(
            len(rows) == 1 and len(rows[0].cells) > 1 for rows in variables.values()
        ):
            return Table([rows[0] for rows in variables.values()], None, asides)  # numbered rows
        variables = {
            name: Table(rows).as_column().rows if len(rows) == 1 else rows
            for name, rows in variables.items()
        }
    length = max(map(len, variables.values()))
    kept = {name: rows for name, rows in variables.items() if len(rows) == length}
    others = [Row(rows[0].line, [name]) for name, rows in variables.items() if name not in kept]
    names = [name for name, rows in kept.items() for _ in rows[0].cells]
    rows = _side_by_side(list(kept.values()))
    header = Row(rows[0].line, names) if all(kept) and (len(kept) > 1 or len(names) == 1) else None
    return Table(rows, header, sorted(asides + others), is_flat=is_flat)
