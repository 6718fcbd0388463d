"""rmeptk's JSON: reading any document with its numbers exact, and the format of problems."""

import json
import re
from textwrap import indent
from typing import Any

from rmeptk.base.files import located
from rmeptk.base.names import own_names
from rmeptk.errors import InputError
from rmeptk.io.numerals import exact_text, parse_whole
from rmeptk.problem import RMEP, PolynomialMatrix, Problem, System
from rmeptk.problem.entries import Entry, ExactNumber
from rmeptk.problem.monomials import Exponent

#: The version of every format of rmeptk's own that is written, and the newest that is read.
VERSION = 1
PROBLEM_FORMAT = "rmeptk-problem"
SYSTEM_FORMAT = "rmeptk-system"

_FREE_KEYS = ("name", "description")
_TERM_KEYS = ("exponent", "matrix")
# Each pattern matches strings too, so that what is inside them is left alone.
_STRING = r'"[^"\\\n]*+(?:\\.[^"\\\n]*+)*"?'
_COMMENT = re.compile(rf"({_STRING})|//[^\n]*|#[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_TRAILING_COMMA = re.compile(rf"({_STRING})|,(?=\s*+[\]}}])")


def read_document(text: str) -> Any:
    """JSON, with comments and trailing commas allowed, and each number kept as its text."""
    try:
        try:
            return _loads(text)
        except json.JSONDecodeError:
            return _loads(_TRAILING_COMMA.sub(_blank, _COMMENT.sub(_blank, text)))
    except json.JSONDecodeError as error:
        raise InputError(_describe(error)) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def require_version(version: object) -> None:
    """Raise `InputError` unless this release reads that version, given as text."""
    with located("the version"):
        number = parse_whole(str(version), "it")
    if number > VERSION:
        raise InputError(
            f"the file has format version {number}, and this rmeptk reads up to version "
            f"{VERSION}; upgrade rmeptk"
        )
    if number == 0:
        raise InputError("there is no format version 0")


def read_problem(text: str) -> Problem:
    """The problem or the system in decoded text."""
    document = read_document(text)
    if not isinstance(document, dict):
        raise InputError('a problem is a JSON object with "terms"; is this a list of eigenvalues?')
    kind = document.get("format", SYSTEM_FORMAT if "equations" in document else PROBLEM_FORMAT)
    if kind not in (PROBLEM_FORMAT, SYSTEM_FORMAT):
        raise InputError(f'the format is {kind!r:.60}, not "{PROBLEM_FORMAT}" or "{SYSTEM_FORMAT}"')
    require_version(document.get("version", VERSION))
    body = "terms" if kind == PROBLEM_FORMAT else "equations"
    _require_keys(document, ("format", "version", *_FREE_KEYS, "parameters", body), (body,))
    names = document.get("parameters")
    if kind == PROBLEM_FORMAT:
        return RMEP(_read_terms(document["terms"]), parameters=names)
    given = document["equations"]
    if not isinstance(given, list) or not all(isinstance(each, dict) for each in given):
        raise InputError('"equations" must be a list of objects with "terms"')
    equations = []
    for number, equation in enumerate(given, 1):
        with located(f"equation {number}"):
            _require_keys(equation, (*_FREE_KEYS, "terms"), ("terms",))
            equations.append(_read_terms(equation["terms"]))
    return System(equations, parameters=names)


def write_problem(problem: Problem) -> bytes:
    """The problem or the system, with one row of a matrix on each line."""
    kind, body = PROBLEM_FORMAT, _terms_text(problem.equations[0])
    if isinstance(problem, System):
        equations = [f"{{{_terms_text(equation)}}}" for equation in problem.equations]
        kind, body = SYSTEM_FORMAT, f'"equations": {_list_text(equations)}'
    if names := own_names(problem.parameters):
        body = f'"parameters": {json.dumps(names)},\n{body}'
    fields = f'"format": "{kind}",\n"version": {VERSION},\n{body}'
    return f"{{\n{indent(fields, '  ')}\n}}\n".encode()


def _terms_text(equation: PolynomialMatrix) -> str:
    terms = []
    for exponent, matrix in equation.exact_coefficients.items():
        rows = _list_text([f"[{', '.join(map(_entry, row))}]" for row in matrix.tolist()])
        terms.append(f'{{"exponent": {list(exponent)}, "matrix": {rows}}}')
    return f'"terms": {_list_text(terms)}'


def _list_text(items: list[str]) -> str:
    return "[\n" + indent(",\n".join(items), "  ") + "\n]"


def _read_terms(terms: Any) -> dict[Exponent, Any]:
    if not isinstance(terms, list) or not terms:
        raise InputError('"terms" must be a list of objects with "exponent" and "matrix"')
    matrices: dict[Exponent, Any] = {}
    for number, term in enumerate(terms, 1):
        with located(f"term {number}"):
            exponent, matrix = _read_term(term)
            if exponent in matrices:
                raise InputError(f"the exponent {list(exponent)} is given twice")
        matrices[exponent] = matrix
    return matrices


def _entry(number: Entry) -> str:
    text = exact_text(number)
    is_decimal = isinstance(number, ExactNumber) and not number.imag and "/" not in text
    return text if is_decimal else f'"{text}"'


def _read_term(term: Any) -> tuple[Exponent, Any]:
    if not isinstance(term, dict):
        raise InputError('it must be an object with "exponent" and "matrix"')
    _require_keys(term, _TERM_KEYS, _TERM_KEYS)
    powers, matrix = term["exponent"], term["matrix"]
    powers = powers if isinstance(powers, list) else [powers]
    if not powers or not all(isinstance(power, str) for power in powers):
        raise InputError("the exponent must be a list of non-negative integers")
    for i, row in enumerate(matrix if isinstance(matrix, list) else (), 1):
        for j, entry in enumerate(row if isinstance(row, list) else (), 1):
            if not isinstance(entry, str):
                raise InputError(
                    f'row {i}, column {j}: an entry must be a number, or text like "1/3" or '
                    f'"2-3i", not {describe_value(entry)}'
                )
    return tuple(parse_whole(power, "an exponent") for power in powers), matrix


def describe_value(value: Any) -> str:
    """A JSON value that is no number, for a message."""
    if isinstance(value, list):
        return "a list"
    return "an object" if isinstance(value, dict) else json.dumps(value)


def _require_keys(found: dict[str, Any], known: tuple[str, ...], needed: tuple[str, ...]) -> None:
    for key in found:
        if key not in known:
            raise InputError(f"unknown key {key!r:.60}; the keys are {', '.join(known)}")
    for key in needed:
        if key not in found:
            raise InputError(f'the key "{key}" is missing')


def _loads(text: str) -> Any:
    return json.loads(
        text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_unique
    )


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key!r:.60} is given twice")
        found[key] = value
    return found


def _blank(match: re.Match[str]) -> str:
    return match[1] or re.sub(r"[^\n]", " ", match[0])


def _describe(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].strip()
    if error.doc.strip() and not re.search(r"[\]}\n]", rest) and error.msg != "Extra data":
        return f"the file is truncated: the JSON breaks off on line {error.lineno}"
    advice = ""
    if rest.startswith(("/", "+", "-", "i", "j", ".")):
        advice = '; put a number like "1/3", ".5" or "2-3i" in quotes'
    elif rest.startswith(("'", "“", "”", "„")):
        advice = '; JSON needs straight double quotes (")'
    elif "escape" in error.msg and not error.doc.isascii():
        advice = "; is the file in a legacy code page? Save it as UTF-8"
    return (
        f"line {error.lineno}, column {error.colno}: not valid JSON "
        f"({error.msg.removesuffix(' at').lower()} at {rest.partition(chr(10))[0][:20]!r}){advice}"
    )
