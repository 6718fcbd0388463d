"""The limits past which work is refused before it begins."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache
from pathlib import Path

from rmeptk.errors import InputError, TooLargeError

#: Most entries in all the coefficient matrices of a problem, which are stored densely.
MAX_ENTRIES = 50_000_000
#: Highest total degree of a monomial.
MAX_DEGREE = 10_000
#: Most parameters.
MAX_PARAMETERS = 1_000
#: Most steps of a sweep.
MAX_STEPS = 100_000

MEMORY_VARIABLE = "RMEPTK_MAX_MEMORY_GB"
_ASSUMED_MEMORY = 8 * 10**9  # where the system does not tell


def memory_limit() -> int:
    """Bytes that one computation may use: half the machine's, or ``RMEPTK_MAX_MEMORY_GB``."""
    setting = os.environ.get(MEMORY_VARIABLE)
    if not setting:
        return _machine_memory() // 2
    try:
        gigabytes = float(setting)
    except ValueError:
        gigabytes = math.nan
    if not 0 < gigabytes < 1e12:
        raise InputError(f"{MEMORY_VARIABLE} must be a positive number, not {setting!r}")
    return int(gigabytes * 1e9)


def require_memory(size: int, what: str, advice: str = "") -> None:
    """Raise `TooLargeError` if `what`, which takes `size` bytes, is past the memory limit."""
    limit = memory_limit()
    if size > limit:
        raise TooLargeError(
            f"{what} would take {format_bytes(size)} of memory, and the limit is "
            f"{format_bytes(limit)} (set by {MEMORY_VARIABLE}). {advice}".rstrip()
        )


def format_bytes(size: int) -> str:
    """A size in MB or GB, however large."""
    unit, name = (10**6, "MB") if size < 10**9 else (10**9, "GB")
    return f"{Decimal(size) / unit:.3g} {name}"


def format_count(count: int) -> str:
    """A whole number for a message, however large."""
    return f"{count:,}" if count < 10**15 else f"{Decimal(count):.3g}"


def plural(count: int, noun: str) -> str:
    """``1 eigenvalue``, ``1,275 eigenvalues``."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


@cache
def _machine_memory() -> int:
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, OSError, ValueError):
        memory = _ASSUMED_MEMORY
    return min([memory, *_cgroup_limits(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))])


def _cgroup_limits(membership: Path, mount: Path) -> Iterator[int]:
    """The memory limits of the process's control group and of those above it, in v2 and in v1.

    A container sees its own group as the root, and SLURM sets the limit on a group in between.
    """
    groups = {"": "/", "memory": "/"}
    with suppress(OSError, ValueError):
        for line in membership.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), group)
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        own = Path(groups[controller].lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):  # no such group here, or "max" for no limit
                yield int((mount / controller / folder / name).read_text())
