"""The table: which lines are data, which one names the columns, and which are left out."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.io.text.cells import MISSING, Row, find_separator, looks_numeric, split, split_comment
from rmeptk.io.text.marks import with_decimal_points

#: A number that is no part of a name, as the 2 of CO2 is.
LONE_NUMBER = re.compile(r"(?<![\w.])\d|\d\.\d")
#: Three letters in a row that are no part of a number.
WORD = re.compile(r"(?<![^\W\d])(?!(?:inf|infinity|nan)(?:im?|j)?\b)[^\W\d]{3}", re.I)

# A header is looked for in this many rows.
_MOST_HEADINGS = 100
_PROSE = re.compile(r"[^\W\d]{2,}+[:,]? ++[^\W\d]{2}|[^\W\d]{2,}+:|>(?:>| \D|$)|julia>|octave:")
_LABELLED_WORDS = re.compile(rf"[^\W\d]{{2,}}+: .*?{WORD.pattern}", re.I)  # Source: ONS, 2021
_RULER = re.compile(r"[\s|+:]*+[-=_]{3}[-=_\s|+:]*+")
_UNIT = re.compile(r"\W*|[(\[].*")
_GARBLED = re.compile(r"[+\-−]?[a-z]\.\d\S*", re.I)
_BRACKETED = re.compile(r"\(\s*+[\d.,]++(?:e[+-]?\d++)?\s*+\)", re.I)
_PLAIN_NUMBER = re.compile(r"[+\-−]?(?:\d++\.?|\.\d)\d*+(?:[eijm+\-−][\d.eijm+\-−]*+)?", re.I)
_YEAR = re.compile(r"(18|19|20)\d\d")


class Formula(NamedTuple):
    """The place of a formula in a workbook: in the table, and by the sheet's name for it."""

    line: int
    column: int
    cell: str
    sheet: str


@dataclass(frozen=True)
class Table:
    """The cells of a file.

    Attributes
    ----------
    rows : list of Row
        The data. In a number the decimal mark is a point. Rows may differ in length.
    header : Row or None
        The names of the columns.
    asides : list of Row
        What else the file holds: titles, units, footnotes, and data that are commented out.
    separator : str
        A blank stands for any white space, and nothing for cells that came apart.
    unit : str
        What a message calls a row: "line" or "row".
    empty : set of int
        The rows that hold nothing, not even a comment.
    is_flat : bool
        Whether the data are one list in brackets, whose line breaks may mean nothing.
    is_continued : bool
        Whether a comma ends each line but the last, as in a list that is wrapped.
    unsaved : list of Formula
        The formulas that a workbook holds without a value. Their cells are empty.
    """

    rows: list[Row]
    header: Row | None = None
    asides: list[Row] = field(default_factory=list)
    separator: str = ""
    unit: str = "line"
    empty: frozenset[int] = frozenset()
    is_flat: bool = False
    is_continued: bool = False
    unsaved: list[Formula] = field(default_factory=list)

    @cached_property
    def width(self) -> int:
        """The number of cells in most rows."""
        return Counter(len(row.cells) for row in self.rows).most_common(1)[0][0] if self.rows else 0

    @property
    def names(self) -> list[str]:
        """The cells of the header, if there is one."""
        return self.header.cells if self.header else []

    @property
    def counts_rows(self) -> bool:
        """Whether the first column counts the rows, from 0 or 1."""
        return self.column(0) in (counting(0, len(self.rows)), counting(1, len(self.rows)))

    def column(self, index: int) -> list[str]:
        """The cells of a column; empty where a row ends before it."""
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def headed_by(self, header: Row | None) -> "Table":
        """The table with another header, or none; the former one is left out."""
        asides = [row for row in [*self.asides, self.header] if row and row != header]
        return replace(self, header=header, asides=sorted(asides))

    def as_column(self) -> "Table":
        """The table with a row for each cell, and without a header."""
        rows = [Row(line, [cell]) for line, cells in self.rows for cell in cells]
        return replace(self.headed_by(None), rows=rows)

    def quote(self, row: Row) -> str:
        """A row's number and text, for a message."""
        return f"{self.unit} {row.line} ({(self.separator or ',').join(row.cells)[:40]!r})"

    def left_out(self) -> list[str]:
        """Notes that name the rows which are neither data nor the header, and unsaved formulas."""
        parts = {
            "left out": list(map(self.quote, self.asides)),
            "formulas without a saved value are left out": [each.cell for each in self.unsaved],
        }
        return [f"{kind}: {listed(names)}" for kind, names in parts.items() if names]

    def refuse_unsaved(self, is_needed: Callable[[Formula], bool] = lambda _: True) -> None:
        """Refuse to go on without the values of the formulas that are needed."""
        if needed := list(filter(is_needed, self.unsaved)):
            columns = {each.column for each in needed}
            cells = [each.cell for each in self.unsaved if each.column in columns]
            raise InputError(
                f"sheet {needed[0].sheet!r}, from row {needed[0].line}: the saved value of the "
                f"formulas in {listed(cells)} is missing; open the "
                "workbook in a spreadsheet program, let it calculate, and save it"
            )

    def refuse_data_among_words(self) -> None:
        """Refuse to leave out a line beside the data that begins or ends with a row like theirs."""
        if not self.rows or not all(map(looks_numeric, self.rows[-1].cells)):
            return
        beside = (self.rows[0].line - 1, self.rows[-1].line + 1)
        for row in (row for row in self.asides if row.line in beside):
            words = split(re.sub("[,;:=|]", " ", " ".join(row.cells)), " ")
            # One number after words is a setting or a count, as in "tolerance 0.1".
            for ordered in (words, words[::-1] if self.width > 1 else []):
                numbers = list(takewhile(_PLAIN_NUMBER.fullmatch, ordered))
                if len(words) > len(numbers) == self.width and "." in "".join(numbers):
                    raise InputError(
                        f"{self.quote(row)} holds a row of numbers among words; remove the words "
                        "if it is data, or else begin it with #"
                    )

    def doubts(self) -> list[str]:
        """A note if the first row of data may be a header: the columns' numbers, or years."""
        if self.header or len(self.rows) < 2 or self.is_flat:
            return []
        first, *others = (row.cells for row in self.rows)
        are_years = all(map(_YEAR.fullmatch, first)) and not any(
            cell.isdigit() for cells in others for cell in cells
        )
        if first != counting(0, len(first)) and not are_years:
            return []
        return [
            f"{self.quote(self.rows[0])} is taken as data, but may be a header; if so, remove it"
        ]


def counting(start: int, count: int) -> list[str]:
    """The cells of a count."""
    return [str(number) for number in range(start, start + count)]


def read_table(text: str) -> Table:
    """The table in decoded text."""
    lines: list[tuple[int, str]] = []
    comments, empty = [], set()
    for number, whole in enumerate(text.split("\n"), 1):
        line, comment = split_comment(whole)
        if comment is not None:
            comments.append((number, comment))
        elif not line.strip(' \t,;"\xa0'):
            empty.add(number)
        elif not _RULER.fullmatch(line) or (lines and looks_numeric(lines[-1][1])):
            lines.append((number, line))  # among the data, dashes stand for a missing value
    while lines and _RULER.fullmatch(lines[-1][1]):
        lines.pop()
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1], re.I)):
        separator, lines = declared[1], lines[1:]
    else:
        separator = find_separator([line for _, line in lines])
    rows = [Row(number, split(line, separator)) for number, line in lines]
    table = arrange([row for row in rows if row.cells], separator)
    data = {row.line for row in table.rows}
    commas = [line.rstrip().endswith(",") for number, line in lines if number in data]
    is_continued = table.width > 1 and all(commas[:-1]) and not commas[-1]
    table = replace(table, empty=frozenset(empty), is_continued=is_continued)
    return with_comments(table, comments)


def arrange(rows: list[Row], separator: str, unit: str = "line") -> Table:
    """Tell the data from what stands above and below them."""
    end = len(rows)
    while end and _is_footnote(rows[end - 1].cells, separator):
        end -= 1
    end = end or len(rows)
    start = _count_headings(rows[:end], separator)
    headings, data = rows[:start], rows[start:end]
    for line, cells in data:
        if cell := next(filter(_BRACKETED.fullmatch, cells), None):
            raise InputError(
                f"{unit} {line}: {cell!r:.40} is ambiguous, since brackets may mean a negative "
                "number; write it without them"
            )
    table = Table(
        with_decimal_points(data, separator), None, headings + rows[end:], separator, unit
    )
    return table.headed_by(_find_header(headings, table))


def _is_footnote(cells: list[str], separator: str) -> bool:
    values = cells[1:2] if separator == " " else cells[1:]
    text = " ".join(cells)
    if _LABELLED_WORDS.match(text):
        return True
    return bool(_PROSE.match(text)) and not any(map(_is_value, values))


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) and not WORD.search(cell)


def _count_headings(rows: list[Row], separator: str) -> int:
    """How many rows at the top are titles or headers, judged against the last row of data."""
    last = next((row for row in reversed(rows) if any(map(looks_numeric, row.cells))), None)
    if last is None:
        return len(rows)
    width = len(last.cells)
    columns = {column for column, cell in enumerate(last.cells) if looks_numeric(cell)}
    # Details such as "Station,7" may stand above the header; a whole row of data does not.
    top = 0
    for index, (_, cells) in enumerate(rows[:_MOST_HEADINGS]):
        numeric = {column for column, cell in enumerate(cells) if looks_numeric(cell)}
        if numeric >= columns and _is_data(cells, columns, width):
            break
        if len(cells) == width and not numeric and not _is_data(cells, columns, width):
            top = index
    data = (index for index in range(top, len(rows)) if _is_data(rows[index].cells, columns, width))
    start = next(data, len(rows))
    if separator == " " and start < len(rows) and rows[start].cells == counting(0, width - 1):
        return start + 1  # as pandas prints columns that have no name
    # Between the header and the data, a short row is one whose values are missing.
    short = start
    while short and len(cells := rows[short - 1].cells) < width and not _UNIT.fullmatch(cells[0]):
        if 0 in columns and not looks_numeric(cells[0]):
            break
        short -= 1
    is_headed = short > 0 and len(rows[short - 1].cells) == width
    return short if is_headed and separator != " " else start


def _is_data(cells: list[str], columns: set[int], width: int) -> bool:
    """Whether a row is like the data, whose rows have that width and numbers in those columns."""
    if not cells[0] and cells[1:] == counting(0, width - 1) and 0 in columns:
        return False  # pandas numbers the columns that have no name
    values = [cell for column, cell in enumerate(cells) if column in columns]
    if values and all(MISSING.fullmatch(cell) or _GARBLED.fullmatch(cell) for cell in values):
        return any(values)
    # A title such as "2020 sales report" may hold a number, but has not the shape of data.
    numbers = sum(map(_is_value, cells))
    is_title = len(cells) != width and 2 * numbers < len(cells) and WORD.search("".join(cells))
    return any(map(looks_numeric, values)) and not is_title


def _find_header(headings: list[Row], table: Table) -> Row | None:
    widths = (table.width, max((len(row.cells) for row in table.rows), default=0))
    if fitting := [row for row in headings if len(row.cells) in widths]:
        # Below the header there may be a row of units.
        is_units = len(fitting) > 1 and all(map(_UNIT.fullmatch, fitting[-1].cells))
        return fitting[-2 if is_units else -1]
    if not headings:
        return None
    # The rows may be too short or too long for it; and R leaves the column of row names unnamed.
    count = len(headings[-1].cells)
    if table.separator == " " and table.rows:
        return headings[-1] if count == table.width - 1 > 1 else None
    return headings[-1] if count > 1 or not table.rows else None


def with_comments(table: Table, comments: Sequence[tuple[int, str]]) -> Table:
    """The table with the comments that have the shape of a row: its header, or data left out."""
    header, asides = table.header, list(table.asides)
    is_counted = bool(comments) and table.counts_rows
    for number, text in comments:
        text = re.sub(r"^(columns|fields):", "", text, flags=re.I)
        is_alike = table.separator.strip() and table.separator in text
        cells = split(text, table.separator if is_alike else find_separator([text]))
        if is_counted and len(cells) == table.width - 1 > 1 and _are_names(cells):
            cells = ["#", *cells]
        if not cells or (table.rows and len(cells) != table.width):
            continue
        if all(map(_is_value, cells)):
            asides.append(Row(number, [text]))
        elif not table.header and table.rows and number < table.rows[0].line and _are_names(cells):
            header = Row(number, cells)
    if header and not table.header:
        asides = [row for row in asides if row.line != header.line]
    return replace(table, header=header, asides=sorted(asides))


def _are_names(cells: list[str]) -> bool:
    return not any(" " in cell or looks_numeric(cell) for cell in cells)
