"""The certificate of a reduction's lower bound. docs/reference/certificates.md has the format."""

import json
import math
from collections.abc import Iterable
from typing import Any

from rmeptk.base.precision import precision
from rmeptk.errors import InconclusiveError, InputError
from rmeptk.models.h2.bound import bound_error
from rmeptk.models.h2.realization import BITS, realize
from rmeptk.models.h2.reduction import Reduction
from rmeptk.models.h2.rounding import error_as_rounded, round_lower_bound
from rmeptk.models.h2.transfer import highest_first
from rmeptk.models.rationals import exact_reals

FORMAT, VERSION = "rmeptk-h2-certificate", 1


def write_h2_certificate(reduction: Reduction) -> bytes:
    """The contents of the file, with one field to a line. Without boxes its lower bound is 0."""
    if reduction._workings is None:
        raise InputError("expected a reduction from reduce_h2")
    (plant, bound, postponed), best = reduction._workings, reduction.best
    error = error_as_rounded(plant, best)
    if error == math.inf:
        raise InconclusiveError(
            "rounded to doubles the model is not stable, so it has no certificate"
        )
    realization = realize(plant.continuous)
    if postponed is not None:
        bound = bound_error(realization, reduction.order, *postponed)
    with precision(BITS):
        lower_bound = round_lower_bound(plant, realization.norm * (bound.share if bound else 0))
    lower_bound = min(lower_bound, reduction.lower_bound or 0.0)
    model = (exact_reals(each, "the model") for each in (best.numerator, best.denominator))
    document = {
        "format": FORMAT,
        "version": VERSION,
        "discrete": plant.discrete,
        "error": repr(error),
        "lower_bound": repr(lower_bound),
        "model": _quotient(model),
        "system": _quotient(map(highest_first, plant.given)),
        "exponent": realization.exponent,
        "cover": bound.tree if bound else None,
        "vectors": [None if v is None else v.tolist() for v in bound.vectors] if bound else None,
    }
    lines = [f'  "{name}": {json.dumps(value)}' for name, value in document.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _quotient(polynomials: Iterable[list[Any]]) -> dict[str, list[str]]:
    numerator, denominator = ([str(each) for each in part] for part in polynomials)
    return {"numerator": numerator, "denominator": denominator}
