"""Text files and tables as editors and spreadsheets save them.

`decode` finds the encoding, and `read_table` the separator, the headings and the decimal mark.
Neither knows what the numbers mean, so every reader of text shares them.
"""

import codecs
import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from rmeptk.base.limits import require_memory
from rmeptk.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# As Python objects, the cells of a table take about this many times the bytes of their text.
_MEMORY_PER_BYTE = 30
# This many lines show the separator.
_SAMPLE_LINES = 200

_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u202a-\u202e\u2060]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_COMMENT = re.compile(r'^\s*(?:"?#(?!n/a|[a-z/0]+[!?])|%|//).*|\s[#%](?:\s[^"]*)?$', re.I)
_FENCE = re.compile(r"^[ \t]*```\w*[ \t]*$", re.MULTILINE)  # around text copied from Markdown
_QUOTED = re.compile(r'"[^"]*"')
_NUMBER_START = re.compile(
    r"[(\[\s+\-−–—]*(?:[.,]?\d|∞|(?:nan|inf|infinity|i|j)[ij]?(?:[+\-)]|$))"
    r"|(?:#\S+|n/?a|null|none)$",  # what stands for a number that is missing
    re.I,
)
_NUMBER_CHARACTERS = re.compile(r"[\d\s.,'’+\-−*/()edijm]+", re.I)
_LONE_SIGN = re.compile(r"(?<=[\d.])\s+([+\-−])\s+(?=[\d.ij])")
_TWO_NUMBERS = re.compile(r"[\dij)]\s+[(+\-−]*\d++(?![\d,]*(?:e[+-]?\d+)?\*?[ij])", re.I)
_NOT_DECIMAL_COMMA = re.compile(r"\.|,\D|\D,")
_BRACKETED = re.compile(r"\(\s*[\d.,]+(?:e[+-]?\d+)?\s*\)", re.I)
_DIGIT_RUN = re.compile(r"[.,]?\d[\d.,]*")
_GROUPED = {
    ",": re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ".": re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_GROUP_GAP = re.compile(r"(?<=\d)['’\u00a0\u2009\u202f](?=\d{3}(?!\d))")
_OTHER_MARK = {".": ",", ",": "."}


class Row(NamedTuple):
    """One line of a table, numbered from 1, with its cells trimmed and none empty at the end."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """The cells of a text file.

    Attributes
    ----------
    headings : list of Row
        The title and header rows above the data; the last is the header, if there is one.
    rows : list of Row
        The data. In a cell that is a number the decimal mark is a point, and the thousands
        are not marked. Rows may differ in length.
    separator : str
        A blank stands for any white space.
    """

    headings: list[Row]
    rows: list[Row]
    separator: str


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page, with \\n for line ends."""
    require_memory(_MEMORY_PER_BYTE * len(data), "reading this much text")
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file is binary, or truncated {encoding.upper()} text") from None
        # Code pages agree on ASCII, so a wrong choice can misspell a heading but not a number.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"the file is not text: line {line} holds the byte {ord(control[0]):#04x}")
    return _FENCE.sub("", text) if "```" in text else text


def read_table(text: str) -> Table:
    """Split decoded text into cells, leaving out blank lines and comments."""
    bare = (
        _COMMENT.sub("", line) if "#" in line or "%" in line or "//" in line else line
        for line in text.split("\n")
    )
    lines = [(number, line) for number, line in enumerate(bare, 1) if line.strip()]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1], re.I)):
        separator, lines = declared[1], lines[1:]
    else:
        separator = _find_separator([line for _, line in lines[-_SAMPLE_LINES:]])
    rows = [row for number, line in lines if (row := _split(number, line, separator)).cells]
    start = _count_headings(rows)
    if _BRACKETED.search(text):
        _refuse_bracketed(rows[start:])
    return Table(rows[:start], _with_decimal_points(rows[start:], separator), separator)


def looks_numeric(cell: str) -> bool:
    """Whether a cell begins like a number, so that it is never passed over as a heading."""
    return bool(_NUMBER_START.match(cell))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    even, odd = data[:1000:2].count(0), data[1:1000:2].count(0)
    if abs(even - odd) > min(len(data), 1000) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _find_separator(lines: list[str]) -> str:
    """The separator of most lines of data. Commas come last, since they may be decimal marks."""
    lines = [line for line in lines if looks_numeric(line.lstrip('" \t,;|'))] or lines[-1:]
    lines = [_QUOTED.sub("0", line).strip() for line in lines]
    for separator in ";|\t":
        if separator == "\t" and any(re.search(r",\s*\t|\t\s*,(?!\d)", line) for line in lines):
            continue  # the tabs only align what commas separate
        if 2 * sum(separator in line.rstrip(separator) for line in lines) > len(lines):
            return separator
    numbers = "\n".join(line.rstrip(",;") for line in lines)
    blanks_part_decimals = (
        _NUMBER_CHARACTERS.fullmatch(numbers)
        and _TWO_NUMBERS.search(numbers.replace("\n", ";"))
        and not _NOT_DECIMAL_COMMA.search(numbers)
    )
    return "," if "," in numbers and not blanks_part_decimals else " "


def _split(number: int, line: str, separator: str) -> Row:
    line = line.rstrip().rstrip(";" if separator != " " else ",;")
    if separator == " ":
        line = " ".join(re.split(r"[ \t]+", _LONE_SIGN.sub(r"\1", line.strip())))
    if '"' in line:
        try:
            line = re.sub(rf'"[ ]+(?={re.escape(separator)})', '"', line)
            reader = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
            cells = next(reader)
        except (csv.Error, ValueError):
            cells = line.split(separator)  # a stray quote does no harm in a title
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells)


def _count_headings(rows: list[Row]) -> int:
    """How many rows at the top are titles or headers, judged against the last row of data."""
    last = next((row for row in reversed(rows) if any(map(looks_numeric, row.cells))), None)
    if last is None:
        return len(rows)
    columns = {column for column, cell in enumerate(last.cells) if looks_numeric(cell)}
    for index, (_, cells) in enumerate(rows):
        numeric = {column for column, cell in enumerate(cells) if looks_numeric(cell)}
        # A title such as "Results of run 7" may hold a number, but has not the shape of data.
        is_title = (
            0 not in numeric and len(cells) != len(last.cells) and 2 * len(numeric) < len(cells)
        )
        if numeric & columns and not is_title:
            return index
    return len(rows)


def _refuse_bracketed(rows: list[Row]) -> None:
    for line, cells in rows:
        if cell := next(filter(_BRACKETED.fullmatch, cells), None):
            raise InputError(
                f"line {line}: {cell!r:.40} is ambiguous, since brackets may mean a negative "
                "number; write it without them"
            )


def _with_decimal_points(rows: list[Row], separator: str) -> list[Row]:
    text = "\n".join("\n".join(row.cells) for row in rows)
    if separator != ";" and "," not in text and not _GROUP_GAP.search(text):
        return rows
    mark = _find_decimal_mark(rows, separator)

    def plain(run: re.Match[str]) -> str:
        if not _possible_marks(run[0]):
            return run[0]
        return run[0].replace(_OTHER_MARK[mark], "").replace(",", ".")

    def clean(cell: str) -> str:
        is_number = _NUMBER_CHARACTERS.fullmatch(cell)
        return _DIGIT_RUN.sub(plain, _GROUP_GAP.sub("", cell)) if is_number else cell

    return [Row(line, [clean(cell) for cell in cells]) for line, cells in rows]


def _find_decimal_mark(rows: list[Row], separator: str) -> str:
    shown: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for line, run in _marked_runs(rows):
        marks = _possible_marks(run)
        if len(marks) == 1:
            shown.setdefault(marks, f"{run!r:.40} on line {line}")
        elif marks:
            doubtful.setdefault(run[-4], f"line {line}: {run!r}")
    if len(shown) == 2:
        raise InputError(
            f"both decimal marks are used: {shown['.']} and {shown[',']}; use one of them"
        )
    if shown:
        return next(iter(shown))
    # Spreadsheets separate with semicolons because the comma is their decimal mark.
    usual = "," if separator == ";" else "."
    if _OTHER_MARK[usual] in doubtful:
        raise InputError(
            f"{doubtful[_OTHER_MARK[usual]]} is ambiguous, since its mark may be decimal or "
            "part the thousands; add a 0 to the decimals, or remove the mark"
        )
    return usual


def _marked_runs(rows: list[Row]) -> Iterator[tuple[int, str]]:
    for line, cells in rows:
        for cell in filter(_NUMBER_CHARACTERS.fullmatch, cells):
            runs = _DIGIT_RUN.findall(_GROUP_GAP.sub("", cell))
            yield from ((line, run) for run in runs if not run.isdigit())


def _possible_marks(run: str) -> str:
    """The decimal marks under which a run of digits and marks is a number; none for a date."""
    return "".join(
        mark
        for mark, other in _OTHER_MARK.items()
        if (other not in run and run.count(mark) <= 1) or _GROUPED[other].fullmatch(run)
    )
