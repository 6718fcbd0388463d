"""Exit statuses, and standard streams that no closed pipe, narrow encoding or name can break."""

import codecs
import errno
import logging
import os
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from enum import IntEnum
from typing import Any, TextIO, cast

from rmeptk.base.names import printable
from rmeptk.errors import RMEPWarning

DEBUG_VARIABLE = "RMEPTK_DEBUG"


class ExitStatus(IntEnum):
    """What the command tells the shell."""

    SUCCESS = 0
    REFUTED = 1
    BAD_INPUT = 2
    INCONCLUSIVE = 3
    INTERNAL_ERROR = 70  # EX_SOFTWARE of sysexits.h
    INTERRUPTED = 130  # 128 + SIGINT


_SPELLINGS = {
    "λ": "lambda",
    "×": "x",
    "·": "*",
    "−": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "±": "+/-",
    "‖": "||",
    "∞": "infinity",
    "’": "'",
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    name = unicodedata.name(character, "")
    if character not in _SPELLINGS and name.startswith("GREEK"):
        return name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    power = "^" * ("SUPERSCRIPT" in name or name.startswith("MODIFIER LETTER SMALL"))
    return _SPELLINGS.get(character) or (power + plain if plain else ascii(character)[1:-1])


_SPELL_OUT = "rmeptk.spell_out"
codecs.register_error(_SPELL_OUT, _spell_out)


class GuardedStream:
    """A text stream that spells out what it cannot encode, and goes quiet when it breaks.

    A reader that leaves early, as ``head`` does, must not change the exit status. Control
    characters but for line ends are escaped, since they can only come from a name or a file.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.encoding = stream.encoding or "utf-8"
        #: Why writing failed, unless it was that the reader left.
        self.failure: str | None = None

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError("a text stream takes str")  # how Typer tells it from a binary one
        self.write_raw("\n".join(map(printable, text.split("\n"))))
        return len(text)

    def write_raw(self, text: str) -> None:
        """`write`, with control characters as they are."""
        with self._guard():
            self._stream.write(text.encode(self.encoding, _SPELL_OUT).decode(self.encoding))

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # nothing may write around the guard
            raise AttributeError(name)
        return getattr(self._stream, name)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's word
                self.failure = error.strerror or str(error)
            # Python flushes the stream once more when it exits.
            with suppress(OSError), open(os.devnull, "wb") as sink:
                os.dup2(sink.fileno(), self._stream.fileno())


class _RawStream:
    def __init__(self, stream: GuardedStream) -> None:
        self._stream, self.write = stream, stream.write_raw

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def raw(stream: TextIO) -> TextIO:
    """The same stream, but one that lets styles and cursor movements through."""
    return cast(TextIO, _RawStream(stream)) if isinstance(stream, GuardedStream) else stream


@contextmanager
def guarded_streams() -> Iterator[GuardedStream]:
    """Guard standard output and standard error, and yield the first."""
    with open(os.devnull, "w", encoding="utf-8") as sink:  # stands in for a closed stream
        stdout, stderr = GuardedStream(sys.stdout or sink), GuardedStream(sys.stderr or sink)
        with redirect_stdout(cast(TextIO, stdout)), redirect_stderr(cast(TextIO, stderr)):
            yield stdout


def complain(kind: str, message: object) -> None:
    """Print ``kind: message`` on standard error."""
    sys.stdout.flush()
    print(f"{kind}: {message}", file=sys.stderr, flush=True)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print rmeptk's warnings without their place in the source, and no library's."""

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, RMEPWarning) or os.environ.get(DEBUG_VARIABLE):
            complain("warning", message)

    # Without a handler, what Matplotlib logs about its fonts and its cache would be printed.
    logger, silence = logging.getLogger("matplotlib"), logging.NullHandler()
    logger.addHandler(silence)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show
            yield
    finally:
        logger.removeHandler(silence)
