"""Writing certificates. docs/reference/certificates.md has the format."""

import json
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context, Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb

from rmeptk.base.files import PathLike, as_path, write_atomically
from rmeptk.base.precision import precision
from rmeptk.drivers.critical.result import CriticalPoints
from rmeptk.errors import InputError
from rmeptk.io.certificates import critical
from rmeptk.io.certificates.hints import bound_hint, clusters_hint
from rmeptk.io.certificates.limits import require_readable
from rmeptk.io.certificates.modes import modes_document
from rmeptk.io.json_format import write_problem
from rmeptk.io.numerals import exact_text
from rmeptk.oracle.balls import normalized
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.discs import Discs, Dyadic, log2
from rmeptk.oracle.enclosures import Enclosures
from rmeptk.oracle.precise import Start, enclose_eigenpair
from rmeptk.problem import Problem
from rmeptk.problem.entries import exact_entry
from rmeptk.results import Modes, Report

if TYPE_CHECKING:
    from rmeptk.models import Fit, Reduction

FORMAT = "rmeptk-certificate"
VERSION = 2

# A radius is rounded up to this many digits, and its center to a tenth of the last of them.
_RADIUS_DIGITS = 6
# The checker's least precision, and what it is given beyond the bits of a disc.
_LEAST_BITS = 128
_SPARE_BITS = 64
_DOUBLE_DIGITS = 17


def save_certificate(
    report: "Report | Modes | CriticalPoints | Fit | Reduction", path: PathLike
) -> None:
    """Write what a result rests on, whatever its verdict, as JSON for ``rmeptk recheck``.

    Parameters
    ----------
    report : Report, Modes, CriticalPoints, Fit or Reduction
        From `verify`, `lowest`, `critical_points` or `reduce_h2`, or a fit with a `lower_bound`.
    path : str or path
        It holds either the whole certificate or what it held before.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If `report` is none of those, or the file cannot be written.
    TooLargeError
        If the file would be past a limit of ``rmeptk recheck``.

    See Also
    --------
    rmeptk.verify : The verdict on a list of eigenvalues.

    Examples
    --------
    >>> import rmeptk
    >>> report = rmeptk.verify(rmeptk.RMEP({(0,): [[-2]], (2,): [[1]]}))
    >>> save_certificate(report, "roots.json")
    """
    write_atomically(as_path(path), write_certificate(report))


def write_certificate(report: "Report | Modes | CriticalPoints | Fit | Reduction") -> bytes:
    """The contents of the file of `save_certificate`."""
    if isinstance(report, Modes):
        if isinstance(report.certificate, Report):  # they were picked from all the eigenvalues
            return write_certificate(report.certificate)
        problem = _problem(report.certificate.problem)
        return _readable(modes_document(report.certificate, report.indices, problem))
    if isinstance(report, CriticalPoints):
        return _write_critical_certificate(report)
    if not isinstance(report, Report):
        # These load the models, which verify does not need.
        from rmeptk.io.certificates.fits import write_fit_certificate
        from rmeptk.io.certificates.h2 import write_h2_certificate
        from rmeptk.models import Fit, Reduction

        if isinstance(report, Fit):
            return write_fit_certificate(report)
        if isinstance(report, Reduction):
            return write_h2_certificate(report)
    certificate = report.certificate if isinstance(report, Report) else None
    if certificate is None:
        raise InputError(f"expected a report from verify, not {type(report).__name__}")
    found = certificate.listed()[0]
    least_radii = _least_radii(found)
    discs = [_with_radii(found.discs(row), least_radii) for row in range(len(found))]
    enclosures = [_enclosure(certificate, found, row, each) for row, each in enumerate(discs)]
    rest = [row for row, each in enumerate(enclosures) if each["hint"]["vector"] is None]
    clusters = rest and clusters_hint(
        certificate, found[np.array(rest)], [discs[row] for row in rest]
    )
    document = {
        "format": FORMAT,
        "version": VERSION,
        "problem": _problem(certificate.problem),
        "scaling": _scaling(certificate),
        "enclosures": enclosures,
        "completeness": _completeness(certificate, is_rechecked=not rest or bool(clusters)),
        "claims": _claims(certificate, str(report.verdict)),
    }
    if clusters:
        document["clusters"], is_real = clusters
        for row in np.array(rest)[found.real[rest] & ~is_real].tolist():
            enclosures[row]["real"] = None  # only exact algebra shows that
    if certificate.regular_part_of is not None:
        document["regular_part_of"] = _problem(certificate.regular_part_of)
    return _readable(document)


def _readable(document: dict[str, Any]) -> bytes:
    data = f"{_laid_out(document, '')}\n".encode()
    require_readable(document, len(data))
    return data


def _write_critical_certificate(points: CriticalPoints) -> bytes:
    proof = points.certificate
    chains = critical.chain_certificate(proof)
    found = chains.listed()[0]
    least_radii = _least_radii(found)
    enclosures = [
        _enclosure(chains, found, row, _with_radii(found.discs(row), least_radii))
        for row in range(len(found))
    ]
    if not critical.is_reality_rechecked(proof):
        enclosures = [each | {"real": None} if each["real"] else each for each in enclosures]
    is_rechecked = all(each["hint"]["vector"] is not None for each in enclosures)
    document = {
        "format": critical.FORMAT,
        "version": critical.VERSION,
        "problem": _problem(proof.equation),
        "border": [exact_text(exact_entry(entry)) for entry in proof.border.tolist()],
        "scaling": _scaling(chains),
        "enclosures": enclosures,
        "completeness": critical.completeness(points, is_rechecked),
    }
    return _readable(document)


def _scaling(certificate: Certificate) -> dict[str, list[int]]:
    keys = ("rows", "columns", "parameters")
    return {key: getattr(certificate.scaling, key).tolist() for key in keys}


def _problem(problem: Problem) -> Any:
    return json.loads(write_problem(problem), parse_float=str, parse_int=_int)


def _enclosure(
    certificate: Certificate, found: Enclosures, row: int, discs: Discs
) -> dict[str, Any]:
    """The entry for a row, in the problem's own parameters."""
    tol = certificate.tolerance.tol if certificate.tolerance else 1
    depth = max(max(log2(c), 0) - log2(r) for c, r in zip(discs.centers, discs.radii, strict=True))
    bits = int(max(depth, -np.log2(tol))) + _SPARE_BITS
    bits = _LEAST_BITS * -(-bits // _LEAST_BITS)
    parts = discs.scaled(certificate.scaling.parameters.tolist()).dyadics()
    centers, lengths = zip(*(_decimal_disc(*part) for part in parts), strict=True)
    is_off_axis = any(2 * _decimal(r, 20) < abs(_decimal(imag, 20)) for _, imag, r in parts)
    return {
        "center": centers,
        "radii": lengths,
        "multiplicity": int(found.multiplicities[row]),
        "real": True if found.real[row] else False if is_off_axis else None,
        "hint": {"bits": bits, "vector": _vector(certificate, found, row, bits)},
    }


def _with_radii(discs: Discs, least_radii: list[Any]) -> Discs:
    radii = [r if r > 0 else least for r, least in zip(discs.radii, least_radii, strict=True)]
    return Discs(discs.centers, tuple(radii))


def _least_radii(found: Enclosures) -> list[Any]:
    """What stands for a radius of 0, in which no ball fits: far below any gap between centers."""
    exact = [discs.dyadics() for discs in found.sharp if discs]
    lowest = [
        min([-_SPARE_BITS, *(part[1] for discs in exact for part in discs[j] if part[0])])
        for j in range(found.centers.shape[1])
    ]
    return [arb((1, power - _SPARE_BITS)) for power in lowest]


def _vector(certificate: Certificate, found: Enclosures, row: int, bits: int) -> list[str] | None:
    """The eigenvector of a simple eigenvalue, in the balanced columns; None if there is none."""
    balls = certificate.balls
    if found.by_krawczyk[row]:
        vector = found.vector_discs(row)
    elif (
        found.by_gershgorin[row] or found.multiplicities[row] > 1 or balls.problem.is_overdetermined
    ):
        return None
    else:
        simple = enclose_eigenpair(balls, Start(found.discs(row)), bits)
        if simple is None or simple.discs.is_apart_from(found.discs(row)):
            return None
        vector = simple.vector
    digits = _DOUBLE_DIGITS if found.sharp[row] is None else int(bits * np.log10(2))
    with precision(bits):
        x = Discs(tuple(normalized(vector.centers, balls.factors)[0]), vector.radii)
    is_real = found.real[row] and balls.problem.is_real
    return [
        _complex(_decimal(real, digits), Decimal(0) if is_real else _decimal(imag, digits))
        for real, imag, _ in x.dyadics()
    ]


def _completeness(certificate: Certificate, is_rechecked: bool) -> dict[str, Any]:
    """The bound wherever it serves, even if the report itself took an exact count."""
    total = certificate.found.total
    if is_rechecked and (hint := bound_hint(certificate.problem, total)):
        return {"ground": "bound", "count": total, "weights": hint}
    if certificate.complete:
        return {"ground": "count", "count": certificate.found.total, "weights": None}
    return {"ground": None, "count": None, "weights": None}


def _claims(certificate: Certificate, verdict: str) -> dict[str, Any]:
    claims, tolerance = certificate.claims, certificate.tolerance
    assert claims is not None and tolerance is not None
    return {
        "verdict": verdict,
        "partial": certificate.partial,
        "tol": repr(tolerance.tol),
        "atol": [repr(atol).removesuffix(".0") for atol in tolerance.atol.tolist()],
        "values": [[exact_text(value) for value in claim] for claim in claims.given.tolist()],
    }


def _decimal_disc(real: Dyadic, imag: Dyadic, radius: Dyadic) -> tuple[str, str]:
    """The center and the radius of a slightly larger disc, in few decimals."""
    upward = _context(_RADIUS_DIGITS)
    upward.rounding = ROUND_CEILING
    length = upward.next_plus(upward.plus(_decimal(radius, 20)))
    parts = []
    for part in (real, imag):
        digits = _decimal(part, 20).adjusted() - length.adjusted() + _RADIUS_DIGITS + 2
        parts.append(_decimal(part, max(digits, 1)))
    return _complex(*parts), _complex(length, Decimal(0))


def _decimal(number: Dyadic, digits: int) -> Decimal:
    """Rounded to that many digits, with an error of less than one in the last."""
    wide = _context(digits + 10)
    return _context(digits).normalize(wide.multiply(number[0], wide.power(2, number[1])))


def _context(digits: int) -> Context:
    return Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)


def _complex(real: Decimal, imag: Decimal) -> str:
    return (f"{real}{imag:+}i" if imag else f"{real}").lower()


def _int(text: str) -> int | str:
    """A whole number that any JSON reader keeps exactly; a longer one stays text."""
    return int(text) if len(text) < 16 else text


def _laid_out(value: Any, indent: str) -> str:
    """JSON with each row of a matrix, each enclosure and each claim on a line."""
    inner = indent + "  "
    if isinstance(value, dict) and "center" not in value:
        lines = [f'{inner}"{key}": {_laid_out(item, inner)}' for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value)
