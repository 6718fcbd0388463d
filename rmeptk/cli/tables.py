"""Tables of points in Cᵏ. A table that is too wide changes its layout, and never cuts a number."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from rmeptk.base.arrays import Array
from rmeptk.cli import terminal

#: By heading, a value for each point.
Columns: TypeAlias = Mapping[str, Sequence[Any]]
#: For each point and component, the text of the real and of the imaginary part.
Parts: TypeAlias = Sequence[Sequence[tuple[str, str]]]

# A shortened table fits on a screen with its summary.
_MAX_LINES = 30
_MIN_POINTS = 3
_GAP = "  "


def say_points(
    points: Array,
    before: Columns,
    after: Columns,
    *,
    show_all: bool,
    digits: Sequence[int] = (10, 8, 6),
    names: Sequence[str] | None = None,
    title: str = "",
) -> None:
    """Print (N, k) points between other columns, with the most `digits` that fit on a line.

    A blank line comes first, and an empty table is left out. A float in the other columns is
    an error or a size, and gets two digits. `names` are those of the components.
    """
    shown = points if show_all else points[:_MAX_LINES]
    versions = [
        [[(f"{z.real + 0:.{each}g}", f"{z.imag + 0:.{each}g}") for z in row] for row in shown]
        for each in digits
    ]
    _say(versions, len(points), before, after, show_all, names, title)


def say_decimals(
    parts: Parts, before: Columns, after: Columns, *, show_all: bool, names: Sequence[str]
) -> None:
    """As `say_points`, for points that are already text."""
    _say([parts if show_all else parts[:_MAX_LINES]], len(parts), before, after, show_all, names)


def numbered(count: int) -> Columns:
    """A column that counts from 1."""
    return {"#": range(1, count + 1)}


def _say(
    versions: Sequence[Parts],
    total: int,
    before: Columns,
    after: Columns,
    show_all: bool,
    names: Sequence[str] | None = None,
    title: str = "",
) -> None:
    if not total:
        return
    shown = len(versions[0])
    names = names or [f"lambda{number}" for number in range(1, len(versions[0][0]) + 1)]
    for parts in versions:
        lines = _side_by_side(parts, names, before, after)
        if _fits(lines):
            break
    else:
        shown = shown if show_all else min(shown, max(_MIN_POINTS, _MAX_LINES // len(names)))
        lines = _stacked(versions[0][:shown], names, before, after)
        if not _fits(lines):
            lines = _in_blocks(versions[0][:shown], names, {**before, **after})
    terminal.say(f"\n{title}" if title else "")
    if lines[0]:
        terminal.say(lines[0], "bold")
    terminal.say("\n".join(lines[1:]))
    if shown < total:
        terminal.say(f"... and {total - shown:,} more; --all shows them")


def _side_by_side(parts: Parts, names: Sequence[str], before: Columns, after: Columns) -> list[str]:
    middle = [_numbers(name, [row[index] for row in parts]) for index, name in enumerate(names)]
    return _join([*_columns(before, len(parts), 1), *middle, *_columns(after, len(parts), 1)])


def _stacked(parts: Parts, names: Sequence[str], before: Columns, after: Columns) -> list[str]:
    """A line for each component."""
    middle = [["", *list(names) * len(parts)], _numbers("value", [z for row in parts for z in row])]
    left, right = (_columns(each, len(parts), len(names)) for each in (before, after))
    return _join([*left, *middle, *right])


def _in_blocks(parts: Parts, names: Sequence[str], others: Columns) -> list[str]:
    """A line for each real and each imaginary part."""
    lines = []
    room = max(map(len, names))
    for index, row in enumerate(parts):
        lines.append(", ".join(f"{name} {_cell(each[index])}" for name, each in others.items()))
        for name, (real, imag) in zip(names, row, strict=True):
            lines.append(f"  {name:{room}} {_signed(real)}")
            if imag != "0":
                lines.append(f"  {'':{room}} {_signed(imag, '+')}i")
    return ["", *lines]


def _numbers(heading: str, numbers: list[tuple[str, str]]) -> list[str]:
    room = max((len(_signed(real)) for real, imag in numbers if imag != "0"), default=0)
    cells = [
        _signed(real)
        if imag == "0"
        else f"{_signed(real):{room}} {_signed(imag, '+')[0]} {imag.lstrip('-')}i"
        for real, imag in numbers
    ]
    return [f" {heading}", *cells]


def _signed(text: str, plus: str = " ") -> str:
    return text if text.startswith("-") else plus + text


def _cell(value: Any) -> str:
    return f"{value:.1e}" if isinstance(value, float) else str(value)


def _columns(columns: Columns, count: int, lines_each: int) -> list[list[str]]:
    found = []
    for heading, values in columns.items():
        cells = [heading] + [""] * (count * lines_each)
        cells[1::lines_each] = map(_cell, values[:count])
        if cells[1].isdigit():
            room = max(map(len, cells))
            cells = [cell.rjust(room) for cell in cells]
        found.append(cells)
    return found


def _join(columns: list[list[str]]) -> list[str]:
    rooms = [max(map(len, column)) for column in columns]
    return [_GAP.join(map(str.ljust, row, rooms)).rstrip() for row in zip(*columns, strict=True)]


def _fits(lines: list[str]) -> bool:
    return max(map(len, lines)) <= terminal.width()
