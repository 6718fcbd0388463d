"""Finding the claims, and running one."""

import importlib
import time
from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from proofs.claims import Check, Claim, Method, Surprise


class Verdict(StrEnum):
    """How a claim came out."""

    HOLDS = "holds"
    #: The printed form is refuted, and the corrected one holds.
    MISPRINT = "misprint"
    SURPRISE = "SURPRISE"


@dataclass(frozen=True)
class Outcome:
    """A verdict, the CPU seconds that it took, and the reason for a surprise."""

    verdict: Verdict
    seconds: float
    reason: str = ""
    #: Whether one of the claim's own checks failed, as opposed to an error on the way to them.
    noticed: bool = False


def discover(package: str = "proofs") -> list[Claim]:
    """The claims in all files below the package, in the order of the paper's sections.

    A module that cannot be imported gives one claim, which fails with that error.
    """
    found: dict[Claim, None] = {}
    # Files, since `pkgutil` passes over a folder without an __init__.py, or with a broken one.
    (root,) = map(Path, importlib.import_module(package).__path__)
    for file in sorted(root.rglob("*.py")):
        parts = file.relative_to(root).with_suffix("").parts
        if parts[-1] != "__main__":
            module = ".".join([package, *parts]).removesuffix(".__init__")
            found.update(dict.fromkeys(_claims_in(module)))
    for name, uses in Counter(each.name for each in found).items():
        if uses > 1:
            raise ValueError(f"{uses} claims are named {name}")
    return sorted(found, key=lambda each: each.section)


def run(claim: Claim) -> Outcome:
    """Check a claim at all its sizes. An error in it is a surprise too."""
    start, refutations = time.process_time(), 0

    def outcome(verdict: Verdict, reason: str = "", noticed: bool = False) -> Outcome:
        return Outcome(verdict, time.process_time() - start, reason, noticed)

    for size in claim.sizes:
        try:
            refutations += _run_size(claim, size).refutations
        except Exception as error:
            noticed = isinstance(error, Surprise)
            kind = "" if noticed else f"{type(error).__name__}: "
            return outcome(Verdict.SURPRISE, f"{claim.describe([size])}: {kind}{error}", noticed)
    if claim.misprint != bool(refutations):
        return outcome(Verdict.SURPRISE, "misprints, and nothing else, must refute a printed form")
    return outcome(Verdict.MISPRINT if claim.misprint else Verdict.HOLDS)


def _claims_in(module: str) -> list[Claim]:
    try:
        members = vars(importlib.import_module(module)).values()
    except Exception as error:
        cause = error

        def fail(check: Check) -> None:
            """The module can be imported."""
            raise cause

        return [Claim(module, "", Method.EXACT, ((),), False, fail)]
    return [each for each in members if isinstance(each, Claim)]


def _run_size(claim: Claim, size: tuple[object, ...]) -> Check:
    check = Check()
    claim.function(check, *size)
    if not check.confirmed:
        raise Surprise("nothing was confirmed")
    if claim.method in (Method.IDENTITY, Method.EVERY_N) and not check.controls + check.refutations:
        raise Surprise("an identity needs a negative control")
    return check
