"""The one owner of FLINT's working precision.

FLINT has one precision for the whole process, which the caller or another thread may have set to
anything. So all ball arithmetic runs inside `precision`, and nothing else touches ``flint.ctx``.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work at `bits`, and leave the caller's precision as it was."""
    with _LOCK, ctx.workprec(bits):
        yield


def working_bits() -> int:
    """The precision inside `precision`."""
    return int(ctx.prec)
