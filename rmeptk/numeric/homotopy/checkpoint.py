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
from rmeptk.numeric.homotopy.ends import record_type
from rmeptk.numeric.homotopy.system import System
from rmeptk.numeric.polynomial import MatrixPolynomial
from rmeptk.problem import Problem

# The version says what the paths' numbers stand for: a start system with one group of columns, or
# with several. The records are the same.
_ONE_GROUP, _SEVERAL_GROUPS = 1, 2
_NAME = re.compile(r"paths-(\d+)-([0-9a-f]+)-[0-9a-f]+\.bin")
_DIGITS = 16


class Checkpoint:
    """The folder is made if need be, and refused if it holds the paths of another problem.

    Runs with different seeds keep their batches side by side, and other files are left alone.
    `notes` says so if it holds paths of this problem that no seed can use.
    """

    def __init__(self, folder: object, problem: Problem, system: System) -> None:
        self._folder, self._system = as_path(folder), system
        self._problem = _digest(problem.exponents, problem.stack.shape, problem.stack + 0.0)
        # Single precision hides the last bits, in which two machines may differ.
        self._version = _SEVERAL_GROUPS if system.has_groups else _ONE_GROUP
        forms = system.forms.reshape(-1, *system.forms.shape[2:])
        random = (system.target.stack, forms, system.border)
        self._run = _digest(*(each.astype(np.complex64) + 0.0 for each in random))
        with located(f"the checkpoint {self._folder}"):
            owners = self._owners()
            for version, owner in owners:
                if int(version) not in (_ONE_GROUP, _SEVERAL_GROUPS):
                    raise InputError(
                        f"it has format {version}, and this rmeptk reads formats {_ONE_GROUP} and "
                        f"{_SEVERAL_GROUPS}; choose another folder"
                    )
                if owner != self._problem:
                    raise InputError("it belongs to another problem; choose another folder")
        check_target(self._folder / self._name(np.arange(0), 0), [".bin"])
        self.notes = []
        if owners and all(int(version) != self._version for version, _ in owners):
            self.notes.append(
                f"the checkpoint {self._folder} holds the paths of another start system, which "
                "are kept and not used; the paths were tracked again"
            )

    def load(self, numbers: Array, care: int) -> Array | None:
        """The records of these paths; None if their file is absent, truncated or damaged."""
        name, kind = self._name(numbers, care), record_type(self._system)
        file, size = self._folder / name, kind.itemsize * len(numbers)
        try:
            whole = file.stat().st_size == size + hashlib.sha256().digest_size
            data = read_bytes(file) if whole else b""
        except (OSError, InputError):
            return None
        payload = data[:size]
        return np.frombuffer(payload, kind) if data == _sealed(name, payload) else None

    def save(self, numbers: Array, care: int, records: Array) -> None:
        """Keep the records of these paths, all of them or none."""
        name = self._name(numbers, care)
        write_atomically(self._folder / name, _sealed(name, records.tobytes()))

    def _name(self, numbers: Array, care: int) -> str:
        return f"paths-{self._version}-{self._problem}-{_digest(self._run, numbers, care)}.bin"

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


def first_batch_size(polynomial: MatrixPolynomial) -> int:
    """The paths in a batch of rmeptk 0.1.0. A file is found only by the numbers of its paths."""
    size = polynomial.n + polynomial.k + 1
    entries = int(polynomial.stack.any(axis=2).sum()) * polynomial.n
    seconds = 33 * size**0.5 * (3.5e-6 + 6.5e-10 * size**3 + 1e-9 * entries)
    return int(np.clip(0.6 / seconds, 32, 512))


def _sealed(name: str, payload: bytes) -> bytes:
    return payload + hashlib.sha256(name.encode() + payload).digest()


def _digest(*parts: object) -> str:
    total = hashlib.sha256()
    for part in map(np.asarray, parts):
        total.update(repr(part.shape).encode() + part.tobytes())
    return total.hexdigest()[:_DIGITS]
