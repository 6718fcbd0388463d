"""Decimal commas, and marks between thousands."""

import re
from collections.abc import Iterator

from rmeptk.errors import InputError
from rmeptk.io.text.cells import NUMBER_CHARACTERS, Row, StoredNumber

_DIGIT_RUN = re.compile(r"[.,]?\d[\d.,]*")
_GROUPED = {
    ",": re.compile(r"[1-9]\d{0,2}(?:,\d\d(?=,))*(?:,\d{3})+(?:\.\d*)?"),
    ".": re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_GROUP_GAP = re.compile(
    r"(?<=\d)(?:['’\u00a0\u2009\u202f](?=\d{3}(?!\d))| (?=\d{3}(?: \d{3}){0,4},\d))"
)
_OTHER_MARK = {".": ",", ",": "."}


def with_decimal_points(rows: list[Row], separator: str) -> list[Row]:
    """The rows with a point for the decimal mark of each number, and the thousands unmarked."""
    text = "\n".join("\n".join(row.cells) for row in rows)
    if separator != ";" and "," not in text and not _GROUP_GAP.search(text):
        return rows
    mark = _find_decimal_mark(rows, separator)

    def plain(run: re.Match[str]) -> str:
        if not _possible_marks(run[0]):
            return run[0]
        return run[0].replace(_OTHER_MARK[mark], "").replace(",", ".")

    def clean(cell: str) -> str:
        return _DIGIT_RUN.sub(plain, _GROUP_GAP.sub("", cell)) if _is_typed_number(cell) else cell

    return [Row(line, [clean(cell) for cell in cells]) for line, cells in rows]


def _is_typed_number(cell: str) -> bool:
    return not isinstance(cell, StoredNumber) and bool(NUMBER_CHARACTERS.fullmatch(cell))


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
        for cell in filter(_is_typed_number, cells):
            runs = _DIGIT_RUN.findall(_GROUP_GAP.sub("", cell))
            yield from ((line, run) for run in runs if not run.isdigit())


def _possible_marks(run: str) -> str:
    """The decimal marks under which a run of digits and marks is a number; none for a date."""
    return "".join(
        mark
        for mark, other in _OTHER_MARK.items()
        if (other not in run and run.count(mark) <= 1) or _GROUPED[other].fullmatch(run)
    )
