"""MkDocs hooks that typeset the formulas, which the pages and docstrings write in Unicode."""

import html
import re
from typing import Any

_FENCE = re.compile(r"(^```.*?^```$)", re.MULTILINE | re.DOTALL)
_INDENTED = re.compile(r"(?<=\n\n)(?: {4}\S.*\n)+(?=\n|\Z)")
_NOT_TEXT = re.compile(r"(<code.*?</code>|<[^>]*>)", re.DOTALL)
# Unicode has no raised or lowered form of these.
_RAISED = re.compile(r"(?<=\S)\^([αβνω]|dᵢⱼ)")
_LOWERED = re.compile(r"(?<=\w)_(\{.*?\}|[ωijkpqN](?![a-z_]))")
# Many fonts draw a combining tilde through a capital.
_TILDE = re.compile("([A-ZΔ])\N{COMBINING TILDE}")
_PAGE = re.compile(r"\bdocs/([\w/-]+)\.md")


def on_page_markdown(markdown: str, **_: object) -> str:
    """An indented paragraph is a displayed formula; code is always fenced."""
    parts = _FENCE.split(markdown)
    parts[::2] = [_INDENTED.sub(_displayed, part) for part in parts[::2]]
    return "".join(parts)


def on_page_content(content: str, page: Any, **_: object) -> str:
    """Raise the ω of λ^ω, lower that of A_ω, and link the pages that docstrings name."""
    root = "../" * page.url.count("/")
    parts = _NOT_TEXT.split(content)
    parts[::2] = [
        _PAGE.sub(rf'<a href="{root}\1.html">\g<0></a>', _typeset(part)) for part in parts[::2]
    ]
    return "".join(parts)


def _typeset(text: str) -> str:
    text = _RAISED.sub(r"<sup>\1</sup>", text)
    text = _LOWERED.sub(lambda match: f"<sub>{match[1].strip('{}')}</sub>", text)
    return _TILDE.sub(r'<span class="tilde">\1</span>', text)


def _displayed(match: re.Match[str]) -> str:
    lines = "<br>".join(html.escape(line.strip()) for line in match[0].splitlines())
    return f'<div class="formula">{lines}</div>\n'
