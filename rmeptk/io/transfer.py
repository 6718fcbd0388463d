"""A transfer function from a file, or from typed lists. docs/reference/h2.md describes them."""

import re
from collections.abc import Mapping
from typing import Any

from rmeptk.base.files import PathLike, as_path, reading
from rmeptk.base.names import listed
from rmeptk.errors import InputError
from rmeptk.io.arrays.variables import Variables, dense, is_numeric
from rmeptk.io.contents import read_contents
from rmeptk.io.json_format import read_document
from rmeptk.io.text.cells import split_comment
from rmeptk.io.typed import is_typed_argument
from rmeptk.models.h2.systems import GivenSystem, from_state_space, from_text
from rmeptk.models.rationals import exact_reals

#: The names that the two lists may have.
_NAMES = (("numerator", "denominator"), ("num", "den"), ("b", "a"))
_SAMPLE_TIMES = ("dt", "Ts")
_LABEL = re.compile(r"\s*+\"?([a-z]{1,11})\"?(?:\s*+[=:,;]|\s)", re.I)
_WANTED = "numerator and denominator (or num and den), or the matrices A, B and C"


def parse_coefficients(*lists: str) -> list[list[str]]:
    """The numbers of lists such as ``1 2 3``, ``1,2,3`` or ``[1; 2; 3]``, each as its text.

    Where semicolons or tabs part the numbers of any list, a comma in a number is a decimal mark.
    """
    texts = list(map(_unwrapped, lists))
    together = "\n".join(texts)
    if re.search(r"(?<!,)[;\t]", together) and "." not in together:
        texts = [re.sub(r"(?<=\d),(?=\d)", ".", text) for text in texts]
    elif re.search(r"[\d.][ ;\t]++[-+−\d.]", together):
        for text in texts:
            if re.search(r"\d,\d", text) and (text.count(",") == 1 or re.search(r"\d[ ;\t]", text)):
                raise InputError(
                    f"in {text!r:.60}, a comma may part numbers or be a decimal mark; write "
                    "decimal points, and blanks between the coefficients"
                )
    cells = [re.split(r"\s*+[,;]\s*+|\s++", text) for text in texts]
    for text, own in zip(texts, cells, strict=True):
        if "" in own or re.search(r"\t *+\t", text):
            raise InputError(f"a coefficient is missing in {text!r:.60}; write 0 for it")
    return cells


def _unwrapped(given: str) -> str:
    """A list without its brackets, its quotes and the empty cells at its ends."""
    text = given.strip().strip(",; \t")
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    # Blanks or commas within the cells of a table part thousands, and (25) may stand for −25.
    if re.search(r"[;\t]", text):
        is_grouped = bool(re.search(r"\d[^\S\t]\d", text))
    else:
        is_grouped = any("," in quoted for quoted in text.split('"')[1::2])
    if is_grouped or "(" in text or ")" in text:
        raise InputError(
            f"in {text!r:.60}, write plain numbers, without thousands' marks or parentheses"
        )
    return text.replace('"', "")


def read_transfer_function(path: PathLike) -> GivenSystem:
    """The system in a file, or in typed text."""
    if is_typed_argument(path):
        return from_text(str(path))
    file = as_path(path)
    with reading(file) as notes:
        contents = read_contents(file, notes)
        if isinstance(contents, Variables):
            arrays = contents.arrays.items()
            values = {name: dense(x) if is_numeric(x) else None for name, x in arrays}
        elif not isinstance(contents, str):
            raise InputError("a workbook is not read here; save its two rows as CSV")
        elif contents.lstrip().startswith("{") or file.suffix.lower() == ".json":
            values = read_document(contents)
        elif _is_quotient(contents):
            return from_text(contents)
        else:
            values = _from_lines(contents)
        return _from_named(values, notes)


def _lines(text: str) -> list[str]:
    """The lines that hold more than a comment."""
    lines = (split_comment(line)[0] for line in text.splitlines())
    return [line for line in lines if line.strip(",; \t")]


def _is_quotient(text: str) -> bool:
    """Whether there is a bracket or a letter after a ``/``, which no fraction has."""
    return bool(re.search(r"/\s*+(?:\(|[^\W\d])", "\n".join(_lines(text))))


def _from_lines(text: str) -> dict[str, Any]:
    lines = _lines(text)
    if len(lines) != 2:
        raise InputError(
            f"there must be two lines of coefficients, the numerator's and the denominator's, "
            f"but there are {len(lines):,}; a title or a comment starts with #"
        )
    texts = {}
    for line, default in zip(lines, _NAMES[0], strict=True):
        if label := _LABEL.match(line):
            texts[label[1].lower()] = line[label.end() :].lstrip("=: \t")
        else:
            texts[default] = line
    return dict(zip(texts, parse_coefficients(*texts.values()), strict=True))


def _from_named(values: Any, notes: list[str]) -> GivenSystem:
    if not isinstance(values, Mapping):
        raise InputError(f"the file must name its {_WANTED}")
    choices = [names for names in (*_NAMES, ("A", "B", "C")) if values.keys() >= set(names)]
    if not choices:
        raise InputError(
            f"the file must hold {_WANTED}; it has {listed(list(values)) or 'nothing'}"
        )
    names = list(choices[0])
    if names[0] == "A":
        if "E" in values:
            raise InputError("a descriptor matrix E is not read; solve it into A and B first")
        names += ["D"] if "D" in values else []
    times = [name for name in _SAMPLE_TIMES if values.get(name) is not None]
    discrete = any(_is_sampled(values[name], name) for name in times) if times else None
    if unused := [name for name in values if name not in (*names, *_SAMPLE_TIMES)]:
        notes.append(f"variables left out: {listed(unused)}")
    given = [values[name] for name in names]
    numerator, denominator = from_state_space(*given) if names[0] == "A" else given
    return GivenSystem(numerator, denominator, discrete)


def _is_sampled(time: Any, name: str) -> bool:
    """Whether a sampling time is not 0. For an unknown one, python-control writes true."""
    return time if isinstance(time, bool) else any(exact_reals(time, name))
