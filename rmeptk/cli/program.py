"""Running another program as a solver, which reads one file and writes another."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from rmeptk.errors import InputError

PLACEHOLDERS = ("{problem}", "{answer}")

_POLL_SECONDS = 0.002
# So much of the end of its output is kept, however much it prints.
_KEPT_BYTES = 2_000


class Program:
    """A command, run without a shell. `stop` ends it and all that it has started.

    Parameters
    ----------
    command : sequence of str
        Its words, in which `PLACEHOLDERS` stand for the two files.
    problem, answer : Path
    timeout : float
        The seconds that one problem may take.
    keep_alive : bool
        Whether one process takes all problems, and deletes each when its answer is written.
    """

    def __init__(
        self, command: Sequence[str], problem: Path, answer: Path, timeout: float, keep_alive: bool
    ) -> None:
        for name in PLACEHOLDERS:
            if not any(name in word for word in command):
                raise InputError(
                    f"the command must contain {name}, as in: "
                    "rmeptk check -- ./my_solver {problem} {answer}"
                )
        if shutil.which(command[0]) is None:
            raise InputError(
                f"{command[0]!r:.200} is not a program that can be run; no shell is used, so give "
                "each word of the command as an argument of its own"
            )
        self._words = filled_in(command, problem, answer)
        self._problem, self._timeout, self._keep_alive = problem, timeout, keep_alive
        self._process: subprocess.Popen[bytes] | None = None
        self._listener: threading.Thread | None = None
        self._output = b""

    @property
    def output(self) -> str:
        """The end of what it printed while it had the last problem."""
        return self._output.decode(errors="replace")

    def solve(self, problem: Path) -> str:
        """Move that file into place and wait for the answer. Returns what went wrong, if any."""
        self._output = b""
        os.replace(problem, self._problem)
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._start()
        assert self._process
        deadline = time.monotonic() + self._timeout
        while (status := self._process.poll()) is None and time.monotonic() < deadline:
            if self._keep_alive and not self._problem.exists():
                return ""
            time.sleep(_POLL_SECONDS)
        self.stop()
        if status is None:
            undone = "delete the problem's file" if self._keep_alive else "end"
            return f"it did not {undone} within the timeout of {self._timeout:g} s"
        if status < 0:
            return f"it was ended by signal {-status} ({signal.strsignal(-status)})"
        return f"it ended with exit status {status}" if status else ""

    def stop(self) -> None:
        """Kill what is left of it."""
        if self._process:
            _kill_session(self._process.pid)
            self._process.kill()
            self._process.wait()
        if self._listener:
            self._listener.join(1)  # a daemon that has left the session may hold the pipe open
        self._process = self._listener = None

    def _start(self) -> None:
        try:
            self._process = subprocess.Popen(
                self._words,
                bufsize=0,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(f"{self._words[0]!r:.200} cannot be run: {error.strerror}") from None
        self._listener = threading.Thread(target=self._listen, args=[self._process], daemon=True)
        self._listener.start()

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        with process.stdout as pipe:
            while chunk := pipe.read(1 << 16):
                self._output = (self._output + chunk)[-_KEPT_BYTES:]


def filled_in(command: Sequence[str], problem: Path, answer: Path) -> list[str]:
    """The words with the files' names in them. Other braces stay as they are."""
    first, second = PLACEHOLDERS
    return [
        str(problem).join(part.replace(second, str(answer)) for part in word.split(first))
        for word in command
    ]


def _kill_session(leader: int) -> None:
    """Its process group, and where /proc lists them, those such as `timeout` and MPI make."""
    if sys.platform == "win32":
        return
    groups = {leader}
    for process in (int(each.name) for each in Path("/proc").glob("[0-9]*")):
        with suppress(OSError):
            if os.getsid(process) == leader:
                groups.add(os.getpgid(process))
    for group in groups:
        with suppress(OSError):
            os.killpg(group, signal.SIGKILL)
