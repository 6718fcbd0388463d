"""Running the command line in this process."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from rmeptk.cli import main
from tests.io.samples import EXAMPLES

LINEAR_FILE = EXAMPLES / "linear.json"
QUADRATIC_FILE = EXAMPLES / "quadratic.json"
LINEAR_SOLUTION = EXAMPLES / "linear.sol"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([str(each) for each in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())
