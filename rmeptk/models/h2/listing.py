"""Whether and how all stationary models are listed, and what the list rests on."""

from typing import NamedTuple

from rmeptk.drivers.certify import certify
from rmeptk.drivers.options import Options
from rmeptk.errors import OutOfTimeError, TooLargeError
from rmeptk.models.h2.enclosed import EnclosedModel, leaders
from rmeptk.models.h2.realization import Realization
from rmeptk.models.h2.selection import models_of_order_one, select_models
from rmeptk.models.h2.transfer import TransferFunction
from rmeptk.models.h2.walsh import generic_count, problem_to_enclose
from rmeptk.oracle.certificate import Certificate
from rmeptk.results import Evidence, plural

#: Walsh's equation is solved up to this order of the system, and this many eigenvalues.
MAX_LISTED_ORDER, MAX_EIGENVALUES = 100, 30_000

# Unless a proof is asked for, the order times the eigenvalues is at most this, which takes seconds.
_DEFAULT_SIZE = 85_000
# A repeated pole makes each eigenvalue far dearer, so then there are at most this many for r = 2,
# for r = 3, and for a higher r.
_WITH_REPEATED_POLE = 450, 210, 130


class Listing(NamedTuple):
    """Stationary models by increasing error, and the evidence that none is missing."""

    models: list[EnclosedModel]
    evidence: Evidence
    notes: list[str]
    certificate: Certificate | None = None


def is_listed(system: TransferFunction, r: int, prove: bool | None) -> bool:
    """Whether all the stationary models of order r are sought."""
    n, a = system.order, system.denominator
    if r == 1:
        return True
    if prove:
        most = MAX_EIGENVALUES
    elif a.gcd(a.derivative()).degree():
        most = _WITH_REPEATED_POLE[min(r, 4) - 2]
    else:
        most = _DEFAULT_SIZE // n
    return n <= MAX_LISTED_ORDER and generic_count(n, r) <= most


def list_models(
    system: TransferFunction, realization: Realization, r: int, options: Options
) -> Listing:
    """The stationary models that are found within the limits."""
    n = system.order
    if not is_listed(system, r, options.prove):
        note = "Other stationary models may exist"
        if is_listed(system, r, True):
            note += f"; prove=True (--prove) lists them from {generic_count(n, r):,} eigenvalues"
        return Listing([], Evidence.NUMERICAL, [f"{note}."])
    try:
        if r == 1:
            selection = models_of_order_one(system, realization)
        else:
            enclosures = certify(problem_to_enclose(system, r), options=options)
            selection = select_models(system, realization, r, enclosures)
    except (OutOfTimeError, TooLargeError) as error:
        return Listing([], Evidence.NUMERICAL, [f"A stationary model may be missing: {error}."])
    models, undecided, certificate = selection
    evidence, notes = Evidence.PROVED, []
    if certificate is not None:
        evidence = certificate.completeness
        if not certificate.complete:
            notes.append(f"A stationary model may be missing. {certificate.explanation()}")
    if undecided:
        notes.append(
            f"Left out: {plural(undecided, 'eigenvalue')} that could not be shown to be a real, "
            "stable model, nor to be none."
        )
    if notes:
        evidence = Evidence.NUMERICAL
    if evidence is Evidence.PROBABLE:
        notes.append("The eigenvalues were counted modulo primes; prove=True (--prove) does more.")
    if len(leaders(models)) > 1:
        notes.append("Another model has the same error as the best, to 17 digits.")
    return Listing(models, evidence, notes, certificate)
