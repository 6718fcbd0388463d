"""MkDocs hooks that typeset the formulas, which the pages and docstrings write in Unicode."""

import html
import re

_FENCE = re.compile(r"(^```.*?^```$)", re.MULTILINE | re.DOTALL)
_INDENTED = re.compile(r"(?<=\n\n)(?: {4}\S.*\n)+(?=\n|\Z)")
_NOT_TEXT = re.compile(r"(<code.*?</code>|<[^>]*>)", re.DOTALL)
# Unicode has no raised or lowered form of these.
_RAISED = re.compile(r"(?<=\S)\^([αβνω]|dᵢⱼ)")
_LOWERED = re.compile(r"(?:(?<=\b[^\W_])|(?<=[ᵢ₀]))_([ωkpq])(?![a-z_])")


def on_page_markdown(markdown: str, **_: object) -> str:
    """An indented paragraph is a displayed formula; code is always fenced."""
    parts = _FENCE.split(markdown)
    parts[::2] = [_INDENTED.sub(_displayed, part) for part in parts[::2]]
    return "".join(parts)


def on_page_content(content: str, **_: object) -> str:
    """Raise the ω of λ^ω, and lower that of A_ω."""
    parts = _NOT_TEXT.split(content)
    parts[::2] = [
        _LOWERED.sub(r"<sub>\1</sub>", _RAISED.sub(r"<sup>\1</sup>", part)) for part in parts[::2]
    ]
    return "".join(parts)


def _displayed(match: re.Match[str]) -> str:
    lines = "<br>".join(html.escape(line.strip()) for line in match[0].splitlines())
    return f'<div class="formula">{lines}</div>\n'
