"""Reading a file whole, saying what was left out of it, and writing one atomically."""

import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

from rmeptk.base.arguments import warn_of
from rmeptk.base.limits import format_bytes, require_memory
from rmeptk.base.names import printable
from rmeptk.errors import InputError, TooLargeError

PathLike: TypeAlias = str | os.PathLike[str]

#: Most bytes in a file, packed or unpacked: room for the largest problem in complex doubles.
MAX_FILE_BYTES = 10**9
#: Most matrices in a stack or a cell array, of which a tiny packed file could declare millions.
MAX_MATRICES = 100_000
#: Bytes that are read or unpacked at a time.
CHUNK_BYTES = 1 << 24


@contextmanager
def reading(path: Path) -> Iterator[list[str]]:
    """A list for notes on how a file is read. They become warnings, and all messages name it."""
    notes: list[str] = []
    with located(path):
        yield notes
    warn_of(f"{printable(path)}: {note}" for note in notes)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Begin the message of any `InputError` with `place`, such as a file's name."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{printable(place)}: {error}") from None


def require_extra(module: str, extra: str, purpose: str) -> None:
    """Raise `InputError` unless an optional dependency is installed."""
    if find_spec(module) is None:
        raise InputError(f"{purpose} needs {module}, the extra {extra!r}: pip install {module}")


@contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an `InputError`."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"the {kind} file is truncated or damaged ({error!s:.100})") from None


def as_path(path: object) -> Path:
    """`path` as a `Path`, if it can name a file."""
    name = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"expected the name of a file, not {path!r:.60}")
    return Path(os.path.expanduser(name))


def require_size(size: int, what: str) -> None:
    """Raise `TooLargeError` unless that many bytes may be read into memory."""
    if size > MAX_FILE_BYTES:
        raise TooLargeError(
            f"{what} takes at least {format_bytes(size)}, "
            f"and the limit is {format_bytes(MAX_FILE_BYTES)}"
        )
    require_memory(size, what)


def require_matrices(count: int) -> None:
    """Raise `TooLargeError` if a binary file may not hold that many matrices."""
    if count > MAX_MATRICES:
        raise TooLargeError(f"{count:,} matrices in one file; the limit is {MAX_MATRICES:,}")


def read_bytes(path: Path) -> bytes:
    """The contents of a file or a pipe."""
    if os.path.isdir(path):
        raise InputError("this is a folder, not a file")
    try:
        with path.open("rb") as file:
            require_size(os.fstat(file.fileno()).st_size, "the file")
            chunks = []
            while chunk := file.read(CHUNK_BYTES):  # a pipe does not tell its size
                chunks.append(chunk)
                require_size(sum(map(len, chunks)), "the file")
            return b"".join(chunks)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def check_target(path: Path, suffixes: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Raise `InputError` unless `path` has one of the suffixes, can be written and is no input."""
    with _writing(path) as (target, scratch):
        if target.exists() and any(each.exists() and target.samefile(each) for each in inputs):
            raise InputError("this is an input file, and is not overwritten; choose another name")
        if path.suffix.lower() not in suffixes:
            raise InputError(f"the name must end in {' or '.join(suffixes)}")
        scratch.touch(exist_ok=False)


def write_atomically(path: Path, data: bytes) -> None:
    """Write `data` so that `path` holds either all of it or what it held before."""
    with _writing(path) as (target, scratch):
        with scratch.open("xb") as file:
            if target.exists():
                shutil.copymode(target, scratch)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, target)


@contextmanager
def _writing(path: Path) -> Iterator[tuple[Path, Path]]:
    """The file that `path` leads to, and a name beside it that is gone afterwards."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".rmeptk-{os.urandom(8).hex()}.tmp"
    with located(path):
        try:
            if not target.parent.is_dir():
                raise InputError("its folder does not exist")
            if target.exists() and not target.is_file():
                raise InputError("this is a folder or a device, not a file")
            if target.exists() and not os.access(target, os.W_OK):
                raise InputError("the file is read-only")
            try:
                yield target, scratch
            finally:
                scratch.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror or error}") from None
