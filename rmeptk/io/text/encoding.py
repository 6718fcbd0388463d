"""The characters of a text file, in whatever encoding."""

import codecs
import re

from rmeptk.base.limits import require_memory
from rmeptk.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: As Python objects, the cells of a table take about this many times the bytes of their text.
MEMORY_PER_BYTE = 30

_INVISIBLE = re.compile(r"[\ufeff\u200b-\u200f\u202a-\u202e\u2060]|\x1b\[[\d;]*+m")  # and colours
_FIXED_BLANK = re.compile(r"(?<!\d)\xa0|\xa0(?!\d{3}(?!\d))")  # but not between thousands
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_FENCE = re.compile(r"^[ \t]*```\w*[ \t]*$", re.MULTILINE)  # around text copied from Markdown


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page, with \\n for line ends."""
    require_memory(MEMORY_PER_BYTE * len(data), "reading this much text")
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file is binary, or truncated {encoding.upper()} text") from None
        # Code pages agree on ASCII, so a wrong choice can misspell a heading but not a number.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not text.isascii():
        text = _FIXED_BLANK.sub(" ", text.translate(_FULL_WIDTH))
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"the file is not text: line {line} holds the byte {ord(control[0]):#04x}")
    return _FENCE.sub("", text) if "```" in text else text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    even, odd = data[:1000:2].count(0), data[1:1000:2].count(0)
    if abs(even - odd) > min(len(data), 1000) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
