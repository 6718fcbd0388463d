"""JSON lists and objects as tables."""

from typing import Any

from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.io.json_format import describe_value
from rmeptk.io.numerals import complex_text
from rmeptk.io.text.cells import Row
from rmeptk.io.text.table import Table, counting

_PART_KEYS = (("re", "im"), ("real", "imag"))


def tabulate(document: Any, notes: list[str]) -> Table:
    """The table of a list of values, of rows or of records, or of an object that holds columns."""
    if isinstance(document, dict) and document.keys() - {"index"} == {"columns", "data"}:
        return _from_split(document, notes)
    if isinstance(document, dict):
        return _from_columns(document, notes)
    if not isinstance(document, list):
        raise InputError("expected a list of numbers, or of rows of numbers")
    if document and all(isinstance(each, dict) and not _parts(each) for each in document):
        names = list(document[0])
        if odd := next((each for each in document if each.keys() != document[0].keys()), None):
            raise InputError(
                f"one record has the keys {listed(names)}, another {listed(list(odd))}"
            )
        return _table([[record[name] for name in names] for record in document], names)
    if any(isinstance(each, list) for each in document):
        return _table([each if isinstance(each, list) else [each] for each in document], [])
    return _table([[each] for each in document], [], is_flat=True)


def _from_split(document: dict[str, Any], notes: list[str]) -> Table:
    """pandas keeps the rows apart from their names and from those of the columns."""
    rows, names = tabulate(document["data"], notes).rows, tabulate(document["columns"], notes)
    index = tabulate(document.get("index", counting(0, len(rows))), notes).column(0)
    if len(index) != len(rows):
        raise InputError('"index" and "data" differ in length')
    labelled = [[label, *row.cells] for label, row in zip(index, rows, strict=True)]
    return _table(labelled, ["", *names.column(0)])


def _from_columns(document: dict[str, Any], notes: list[str]) -> Table:
    columns = {name: each for name, each in document.items() if isinstance(each, list | dict)}
    if not columns:  # each value under its time
        return _table(list(map(list, document.items())), ["", "value"])
    length = max(map(len, columns.values()))
    columns = {name: each for name, each in columns.items() if len(each) == length}
    if others := [name for name in document if name not in columns]:
        notes.append(f"keys left out: {listed(others)}")
    first = next(iter(columns.values()))
    if len(columns) == 1 and isinstance(first, list) and any(isinstance(x, dict) for x in first):
        return tabulate(first, notes)
    if all(isinstance(each, list) for each in columns.values()):
        return _table(list(zip(*columns.values(), strict=True)), list(columns))
    if not all(
        isinstance(each, dict) and set(each) == set(map(str, first)) for each in columns.values()
    ):
        raise InputError(f"{listed(list(columns))} are not the columns of one table")
    return _table(
        [[key, *(each[key] for each in columns.values())] for key in first], ["", *columns]
    )


def _table(rows: list[Any], names: list[str], is_flat: bool = False) -> Table:
    cells = [
        Row(number, [_cell(each, number) for each in row]) for number, row in enumerate(rows, 1)
    ]
    return Table(cells, Row(0, names) if names else None, unit="row", is_flat=is_flat)


def _parts(value: Any) -> list[Any]:
    """The real and the imaginary part, if the value is such a pair."""
    if isinstance(value, dict):
        return [value[key] for keys in _PART_KEYS if set(value) == set(keys) for key in keys]
    return value if isinstance(value, list) and len(value) == 2 else []


def _cell(value: Any, number: int) -> str:
    parts = ["NaN" if part is None else part for part in _parts(value) or [value]]
    if not all(isinstance(part, str) for part in parts):
        raise InputError(
            f'row {number}: a value must be a number, text like "2-3i" or a pair '
            f"[real, imaginary], not {describe_value(value)}"
        )
    return complex_text(*parts) if len(parts) == 2 else str(parts[0]).strip()
