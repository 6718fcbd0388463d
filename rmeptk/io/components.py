"""Which columns of a table are the components of the eigenvalues, going by its header."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from rmeptk.base.limits import plural
from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.io.numerals import complex_text
from rmeptk.io.text.cells import Row, quote_formula
from rmeptk.io.text.table import LONE_NUMBER, Formula, Table, counting

# No heading that says something is longer.
_MAX_HEADING = 60
_GREEK = {"λ": "lambda", "lam": "lambda", "μ": "mu", "η": "eta", "ν": "nu"}
#: The orders in which unnumbered parameters are usually named.
_ORDERS = (("lambda", "mu", "eta"), ("lambda", "mu", "nu"), ("x", "y", "z"))
_NUMBERED = re.compile(r"(lambda|λ|mu|μ|x|l)[ _(\[{]*([0-9]{1,4})[)\]}]?")
_COUNTER = re.compile(r"(|#|n|no|nr|id|index|row|number)\.?")
_REMARK = re.compile(
    r"(remark|note|comment|status|res(idual)?|err(or)?|backward([ _]?error)?"
    r"|cond(ition)?([ _]number)?)s?"
)
_PARTS = [
    re.compile(rf"[\W_]*+(?<![a-z])(?:{names})(?![a-z])[\W_]*+")
    for names in ("re|real|(?<=_)r", "im|imag|imaginary|(?<=_)i")
]


def is_parameter_name(heading: str) -> bool:
    """Whether a heading is a usual name of a component, or of one of its parts."""
    name = _plain(_PARTS[0].sub("", _PARTS[1].sub("", _plain(heading))))
    return bool(_NUMBERED.fullmatch(name)) or any(name in (*order, "l") for order in _ORDERS)


def refuse_unsaved_components(table: Table, parameters: Sequence[str]) -> None:
    """A formula needs a saved value unless it is in a title or in a column of remarks."""
    names = enumerate(table.names)
    remarks = {at for at, x in names if x not in parameters and _REMARK.fullmatch(_plain(x))}

    def is_needed(formula: Formula) -> bool:
        is_title = table.header and formula.line < table.header.line
        return not is_title and formula.column not in remarks

    table.refuse_unsaved(is_needed)


def take_multiplicities(table: Table) -> tuple[Table, list[str] | None]:
    """The table without its column of multiplicities, and that column if there is one."""
    found = [at for at, name in enumerate(table.names) if _plain(name) in ("multiplicity", "mult")]
    if not (table.header and len(found) == 1 and len(table.names) <= table.width):
        return table, None
    at = found[0] + table.width - len(table.names)  # the first column may have no name
    rows = [Row(line, cells[:at] + cells[at + 1 :]) for line, cells in table.rows]
    header = Row(table.header.line, table.names[: found[0]] + table.names[found[0] + 1 :])
    return replace(table, header=header, rows=rows), table.column(at)


def component_cells(
    table: Table, k: int | None, parameters: Sequence[str], notes: list[str]
) -> Table:
    """The table with one cell for each component, in their order, and without a header."""
    may_be_decimals = table.separator == "," and all(map(str.isdigit, table.column(1)))
    is_counted = table.width - 1 == k and len(table.rows) > 2 and table.counts_rows
    if is_counted and not (table.header or may_be_decimals):
        notes.append("the first column counts the rows, and is left out")
        return replace(table, rows=[Row(line, cells[1:]) for line, cells in table.rows])
    if not (table.header and table.rows):
        return replace(table, header=None)
    # A name that looks like a formula was written with a quote before it.
    quoted = {quote_formula(name): name for name in parameters}
    headings = [each if each in parameters else quoted.get(each, each) for each in table.names]
    is_numbered = all(map(str.isdigit, table.column(0)))
    if len(headings) == table.width - 1 and table.separator != "," and is_numbered:
        headings = ["", *headings]  # as R and pandas print a table
    names = list(map(_plain, headings))
    # Rows keep their numbers when they are sorted or filtered.
    is_count = table.counts_rows or (is_numbered and len(names) - 1 == k)
    is_counter = _COUNTER.fullmatch(names[0]) and headings[0] not in parameters
    has_counter = len(names) > 1 and is_counter and is_count
    kept = [
        column
        for column in range(1 if has_counter else 0, len(names))
        if headings[column] in parameters or not _REMARK.fullmatch(names[column])
    ] or [len(names) - 1]
    # A name of the problem's own is taken as it is spelled.
    names = [own if own in parameters else name for own, name in zip(headings, names, strict=True)]
    named, groups = _components(kept, names)
    if parameters and set(parameters) <= set(names):
        named, groups = [names[column] for column in kept], [[column] for column in kept]
    order = _order(named, parameters)
    if len(groups) == len(names) and not order:
        is_telling = not has_counter and any(map(LONE_NUMBER.search, headings))
        return table.headed_by(None) if is_telling else replace(table, header=None)
    groups = [groups[index] for index in order] if order else groups
    used = {0} if has_counter and table.counts_rows else set()
    used |= {column for group in groups for column in group}
    if unused := [repr(name[:40]) for column, name in enumerate(headings) if column not in used]:
        notes.append(f"columns left out: {listed(unused)}")
    if order != sorted(order):
        notes.append(f"the components are taken in the order {listed([named[i] for i in order])}")
    rows = [_pick(row, groups, len(names), table.unit) for row in table.rows]
    return replace(table, rows=rows, header=None)


def _plain(heading: str) -> str:
    name = unicodedata.normalize("NFKC", heading[:_MAX_HEADING]).lower().strip("$\\")
    return _GREEK.get(name, name)


def _components(columns: list[int], names: list[str]) -> tuple[list[str], list[list[int]]]:
    """The name and the columns of each component: one column, or a real and an imaginary part."""
    real, imag = ([at for at in columns if part.search(names[at])] for part in _PARTS)
    if not real or len(real) != len(imag) or sorted(real + imag) != columns:
        return [names[column] for column in columns], [[column] for column in columns]
    stems = {
        at: _plain(_PARTS[0].sub("", _PARTS[1].sub("", names[at])).strip(")")) for at in columns
    }
    partners = {stems[at]: at for at in imag}
    if len(partners) == len(real) and partners.keys() == {stems[at] for at in real}:
        imag = [partners[stems[at]] for at in real]
    return [stems[at] for at in real], list(map(list, zip(real, imag, strict=True)))


def _order(names: list[str], parameters: Sequence[str]) -> list[int]:
    """Where the components stand among the names, if the names tell; otherwise nothing."""
    places = {name: index for index, name in enumerate(names)}
    if len(places) < len(names):
        return []
    if parameters and places.keys() >= set(parameters):
        return [places[name] for name in parameters]
    for order in _ORDERS:
        if len(names) > 1 and places.keys() == set(order[: len(names)]):
            return [places[name] for name in order[: len(names)]]
    matches = [match for match in map(_NUMBERED.fullmatch, names) if match]
    # Beside lambda1 and lambda2, the columns x1 and x2 are an eigenvector.
    matches = [match for match in matches if match[1] in ("lambda", "λ")] or matches
    numbered = sorted((int(match[2]), places[match[0]]) for match in matches)
    numbers = [str(number) for number, _ in numbered]
    is_count = numbers in (counting(0, len(numbers)), counting(1, len(numbers)))
    is_all = len(matches) == len(names) or any(match[1] in ("lambda", "λ") for match in matches)
    return [place for _, place in numbered] if is_count and is_all else []


def _pick(row: Row, groups: list[list[int]], headed: int, unit: str) -> Row:
    line, cells = row
    if not max(map(max, groups), default=0) < len(cells) <= headed:
        raise InputError(
            f"{unit} {line} has {plural(len(cells), 'value')}, but the header has {headed}"
        )
    picked = [[cells[column] for column in group] for group in groups]
    return Row(line, [complex_text(*each) if len(each) == 2 else each[0] for each in picked])
