"""Python 3.11.0 to 3.11.4 mismatch a possessive repetition of a group (CPython gh-106052).

They lose the place after a failed last round. That of one character, as in ``\\d++``, is sound.
Atomic groups came with the same code, and are avoided too.
"""

import ast
import re
from pathlib import Path

import pytest

import rmeptk

UNSOUND = re.compile(r"\)(?:[*+?]|\{[\d,]*\})\+|\(\?>")


def unsound_texts(source):
    """The texts in Python code that would be such patterns. What is filled in may be a group."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.JoinedStr):
            parts = (each.value if isinstance(each, ast.Constant) else "()" for each in node.values)
            text = "".join(parts)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
            text = node.value if isinstance(node.value, str) else node.value.decode("latin-1")
        else:
            continue
        if UNSOUND.search(re.sub(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]", "x", text)):
            yield text


def test_no_pattern_in_the_source_is_mismatched():
    files = Path(rmeptk.__file__).parent.rglob("*.py")
    assert [(file.name, text) for file in files for text in unsound_texts(file.read_text())] == []


@pytest.mark.parametrize(
    "code", ['"(?:ab)?+"', 'b"(a|b)++"', '"(ab){2,}+"', 'f"{WORD}*+"', '"(?>a)"', r'r"(\\)*+"']
)
def test_the_search_finds_them(code):
    assert list(unsound_texts(code))


def test_the_search_lets_single_characters_pass():
    assert not list(unsound_texts(r'r"\d++ [)*+]*+ \)?+ (ab)*"'))
