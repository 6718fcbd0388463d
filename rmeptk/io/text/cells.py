"""The tokenizer: from lines to cells, whatever separates them."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

#: The signs of units that are written beside a number.
UNITS = "%$€£¥"
NUMBER_CHARACTERS = re.compile(rf"[\d\s.,'’+\-−*/()edijm{UNITS}]+", re.I)
#: What stands for a number that is missing.
MISSING = re.compile(r"|nan|n/?a|null|none|#.*|[-–—.?]+", re.I)

# This many lines show the separator.
_SAMPLE_LINES = 200
# Every pattern takes linear time: no repetition is tried again from each place within it.
_COMMENT = re.compile(r'\s*+(?:"?#(?!n/a|[a-z/0]++[!?])|%|//)[#%/\s]*+', re.I)
_END_COMMENT = re.compile(r"(?<!\|)\s[#%](?: |$)")
_QUOTED = re.compile(r'"[^"]*+"')
_NUMBER_START = re.compile(
    rf"[(\[\s+\-−–—{UNITS}]*+(?:[.,]?\d|∞|(?:nan|inf|infinity|i|j)[ij]?\s*+(?:[+\-)]|$))"
    r"|(?:#\S+|n/?a|null|none)$",
    re.I,
)
_LONE_SIGN = re.compile(r"(?<=[\d.fnN])(?:\s++|(?=[+-] ++[\d.]++j))([+\-−])\s++(?=[\d.ijIN])")
_TWO_NUMBERS = re.compile(r"[\dij)]\s++[(+\-−]*+\d++(?![\d,]*+(?:e[+-]?\d++)?\*?[ij])", re.I)
_NOT_DECIMAL_COMMA = re.compile(r"\.|,\D|\D,")
_WORD_AFTER_BLANK = re.compile(r" [^\W\d]{4}")
_SIGNED_NUMBER = re.compile(r"[+-][\d.]++(?:e[+-]?\d++)?", re.I)
_FORMULA_START = re.compile(r'(?<![^,;\t\r\n])(?=[" ]*+[=+\-@])')
_ALIGNING_TAB = re.compile(r", *+\t|\t *+,(?!\d)")


class StoredNumber(str):
    """The text of a cell that a file holds as a number. Its point is a decimal point."""


class Row(NamedTuple):
    """One line of a table, numbered from 1, with its cells trimmed and none empty at the end."""

    line: int
    cells: list[str]


def looks_numeric(cell: str) -> bool:
    """Whether a cell begins like a number, or stands for one."""
    return bool(_NUMBER_START.match(cell))


def quote_formula(text: str) -> str:
    """A user's text for a CSV file, with ' where a spreadsheet would begin a formula."""
    return text if _SIGNED_NUMBER.fullmatch(text) else _FORMULA_START.sub("'", text)


def split_comment(line: str) -> tuple[str, str | None]:
    """A line without its comment and, if it is nothing else, the comment's text."""
    if not ("#" in line or "%" in line or "//" in line):
        return line, None
    if start := _COMMENT.match(line):
        return "", line[start.end() :]
    end = _END_COMMENT.search(line, line.rfind('"') + 1)
    return line[: end.start()] if end else line, None


def find_separator(lines: Sequence[str]) -> str:
    """The separator of most lines of data; a blank stands for any white space."""
    lines = lines[-_SAMPLE_LINES:]
    lines = [line for line in lines if _holds_a_number(line)] or lines[-1:]
    lines = [_QUOTED.sub("0", line).strip() for line in lines]
    for separator in ";|\t":  # commas come last, since they may be decimal marks
        if separator == "\t" and any(map(_ALIGNING_TAB.search, lines)):
            continue
        if 2 * sum(separator in line.rstrip(separator) for line in lines) > len(lines):
            return separator
    numbers = "\n".join(line.rstrip(",;") for line in lines)
    blanks_part_decimals = (
        NUMBER_CHARACTERS.fullmatch(numbers)
        and _TWO_NUMBERS.search(numbers.replace("\n", ";"))
        and not _NOT_DECIMAL_COMMA.search(numbers)
    )
    return "," if "," in numbers and not blanks_part_decimals else " "


def split(line: str, separator: str) -> list[str]:
    """The cells of a line."""
    line = line.rstrip().rstrip(";" if separator != " " else ",;")
    if separator == " ":
        line = re.sub(r"[ \t]+", " ", _LONE_SIGN.sub(r"\1", line.strip()))
    elif separator == "|" and line.endswith("|"):  # the frame of a table in Markdown
        line = line.lstrip().removeprefix("|")
    if '"' in line:
        try:
            line = re.sub(rf'"[ ]+(?={re.escape(separator)})', '"', line)
            reader = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
            return trimmed(next(reader))
        except (csv.Error, ValueError):
            pass  # a stray quote does no harm in a title
    return trimmed(line.split(separator))


def trimmed(cells: Sequence[str]) -> list[str]:
    """The cells without blanks around them, and without the empty ones at the end."""
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def _holds_a_number(line: str) -> bool:
    """Whether a line begins with a number, or ends with a cell that is one."""
    last = re.split(r"[,;|\t]", line.rstrip('" \t,;|'))[-1]
    last = last.lstrip('" ')
    is_prose = _WORD_AFTER_BLANK.search(last)
    return looks_numeric(line.lstrip('" \t,;|')) or (looks_numeric(last) and not is_prose)
