"""Certificates as documents that a test can change, and the checker's answer to them."""

import json
import tempfile
from pathlib import Path
from typing import NamedTuple

import rmeptk
from rmeptk import checker
from rmeptk.io.certificates import write_certificate


class Outcome(NamedTuple):
    status: int
    text: str


def certified(problem, claimed=None, **options):
    return json.loads(write_certificate(rmeptk.verify(problem, claimed, **options)))


def recheck(document):
    """`document` is a certificate, or the bytes of a file."""
    data = document if isinstance(document, bytes) else json.dumps(document).encode()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "certificate.json").write_bytes(data)
        status, lines = checker.recheck(str(path))
    return Outcome(status, "\n".join(lines))


def with_claims(document, values, **changes):
    """A forgery: other claims, under the verdict "verified"."""
    texts = [[f"{z.real!r}{z.imag:+}i" for z in map(complex, claim)] for claim in values]
    claims = {**document["claims"], "verdict": "verified", "values": texts, **changes}
    return {**document, "claims": claims}
