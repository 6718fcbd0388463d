"""The certificate of a fit's lower bound. docs/reference/certificates.md has the format."""

import json
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from rmeptk.errors import InputError
from rmeptk.io.numerals import rational_text
from rmeptk.models.fits import Fit

FORMAT, VERSION = "rmeptk-fit-certificate", 1


def write_fit_certificate(fit: Fit) -> bytes:
    """The contents of the file, with one field to a line."""
    proof = fit.certificate
    if proof is None:
        raise InputError("the fit has no lower bound to certify; ask with --prove or prove=True")
    has_model = proof.parameters is not None
    basis = proof.basis if proof.lower_bound else None
    document = {
        "format": FORMAT,
        "version": VERSION,
        "model": fit.model,
        "order": list(fit.order),
        "parameters": _texts(proof.parameters or ()) if has_model else None,
        "cost": repr(proof.cost) if has_model else None,
        "lower_bound": repr(proof.lower_bound),
        "remove_mean": proof.series.is_centered,
        "series": _texts(proof.series.given),
        "basis": None if basis is None else list(map(_texts, basis)),
        "factor_degree": proof.factor_degree,
        "cover": [] if basis is None else list(proof.trees),
    }
    lines = [f'  "{name}": {json.dumps(value)}' for name, value in document.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _texts(numbers: Iterable[Any]) -> list[str]:
    return [rational_text(Fraction(number)) for number in numbers]
