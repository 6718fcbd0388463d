"""Finished batches of paths, kept in a folder.

A batch is the file ``paths-VERSION-PROBLEM-BATCH.bin``, where PROBLEM and BATCH are digests. It
holds the records as plain bytes, and then the SHA-256 digest of its name and those bytes.
"""

import hashlib
import os
import re

import numpy as np

from rmeptk.base.arrays import Array
from rmeptk.base.files import as_path, check_target, located, read_bytes, write_atomically
from rmeptk.errors import InputError
from rmeptk.numeric.homotopy.ends import blank_records
from rmeptk.numeric.homotopy.system import System
from rmeptk.problem import RMEP

#: Raised whenever the records, or the paths that their numbers stand for, change.
VERSION = 1
_NAME = re.compile(r"paths-(\d+)-([0-9a-f]+)-[0-9a-f]+\.bin")
_DIGITS = 16


class Checkpoint:
    """The folder is made if need be, and refused if it holds the paths of another problem.

    Runs with different seeds keep their batches side by side, and other files are left alone.
    """

    def __init__(self, folder: object, problem: RMEP, system: System) -> None:
        self._folder, self._system = as_path(folder), system
        self._problem = _digest(problem.exponents, problem.stack.shape, problem.stack + 0.0)
        # Single precision hides the last bits, in which two machines may differ.
        random = (system.target.stack, system.forms, system.border)
        self._run = _digest(*(each.astype(np.complex64) + 0.0 for each in random))
        with located(f"the checkpoint {self._folder}"):
            for version, owner in self._owners():
                if int(version) != VERSION:
                    raise InputError(
                        f"it has format {version}, and this rmeptk reads format {VERSION}; "
                        "choose another folder"
                    )
                if owner != self._problem:
                    raise InputError("it belongs to another problem; choose another folder")
        check_target(self._folder / self._name(np.arange(0), 0), [".bin"])

    def load(self, numbers: Array, care: int) -> Array | None:
        """The records of these paths; None if their file is absent, truncated or damaged."""
        name, blank = self._name(numbers, care), blank_records(self._system, len(numbers))
        file = self._folder / name
        try:
            whole = file.stat().st_size == blank.nbytes + hashlib.sha256().digest_size
            data = read_bytes(file) if whole else b""
        except (OSError, InputError):
            return None
        payload = data[: blank.nbytes]
        return np.frombuffer(payload, blank.dtype) if data == _sealed(name, payload) else None

    def save(self, numbers: Array, care: int, records: Array) -> None:
        """Keep the records of these paths, all of them or none."""
        name = self._name(numbers, care)
        write_atomically(self._folder / name, _sealed(name, records.tobytes()))

    def _name(self, numbers: Array, care: int) -> str:
        return f"paths-{VERSION}-{self._problem}-{_digest(self._run, numbers, care)}.bin"

    def _owners(self) -> list[tuple[str, ...]]:
        """The version and problem of each batch in the folder."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            names = os.listdir(self._folder)
        except FileExistsError:
            raise InputError("this is a file, not a folder") from None
        except OSError as error:
            raise InputError(f"cannot be used: {error.strerror or error}") from None
        return sorted({match.groups() for name in names if (match := _NAME.fullmatch(name))})


def _sealed(name: str, payload: bytes) -> bytes:
    return payload + hashlib.sha256(name.encode() + payload).digest()


def _digest(*parts: object) -> str:
    total = hashlib.sha256()
    for part in map(np.asarray, parts):
        total.update(repr(part.shape).encode() + part.tobytes())
    return total.hexdigest()[:_DIGITS]
