"""From eigenvalues modulo many primes to eigenvalues over Q.

The witnesses say what to expect. The further primes share one trace of the Gröbner basis.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random
from typing import Any

import flint
import numpy as np

from rmeptk.base.progress import stage
from rmeptk.errors import InconclusiveError, TooLargeError
from rmeptk.exact.fields import PrimeField
from rmeptk.exact.groebner.action import Action
from rmeptk.exact.groebner.finite import FinitePart
from rmeptk.exact.groebner.quotient import Quotient
from rmeptk.exact.groebner.trace import Recorder, Trace
from rmeptk.exact.modular import ModularImage
from rmeptk.exact.pieces import Piece, monic, total
from rmeptk.exact.primes import random_primes
from rmeptk.exact.roots.reconstruction import LABEL, Reconstruction
from rmeptk.exact.wiedemann import krylov_functionals, parametrize
from rmeptk.problem import RMEP

# Smaller than the witnesses' primes, so that a product of matrices takes two calls of BLAS.
_PRIME_LIMIT = 2**28
# So many unlucky primes in a row mean that the witnesses were the unlucky ones.
_MOST_UNLUCKY = 20
# Primes are taken in batches: of at least this many, and of at most this many numbers in all.
_FIRST_BATCH = 4
_BATCH_ENTRIES = 4_000_000
_RECORDINGS = 3


def lift(
    problem: RMEP, witnesses: Sequence[ModularImage], generator: Random, least: int
) -> list[Piece]:
    """The isolated eigenvalues of a real problem over Q, from images of it that agree.

    Those whose multiplicity is below `least` may be left out.
    """
    wanted = [piece for piece in witnesses[0].isolated if piece.multiplicity >= least]
    pattern = witnesses[0].separated[1]
    pending = {
        index: Reconstruction(
            [(w.field.prime, w.separated[1][index]) for w in witnesses], generator
        )
        for index, piece in enumerate(pattern)
        if any(piece.polynomial.gcd(kept.polynomial).degree() for kept in wanted)
    }
    lifted, unlucky = [], 0
    images = _more_images(problem, witnesses[0], generator)
    with stage(LABEL) as advance:
        while pending:
            prime, pieces = next(images)
            if pieces is None or shape(pieces) != shape(pattern):
                unlucky += 1
                if unlucky == _MOST_UNLUCKY:
                    raise InconclusiveError("the primes do not agree; try another seed")
                continue
            unlucky = 0
            for index, reconstruction in list(pending.items()):
                if piece := reconstruction.add(prime, pieces[index]):
                    lifted += _with_multiplicities(piece, witnesses)
                    del pending[index]
            advance(1)
    return lifted


def shape(pieces: Sequence[Piece]) -> tuple[tuple[int, int], ...]:
    """What the pieces modulo two lucky primes have in common."""
    return tuple((piece.degree, piece.multiplicity) for piece in pieces)


def _more_images(
    problem: RMEP, witness: ModularImage, generator: Random
) -> Iterator[tuple[int, list[Piece] | None]]:
    """One prime after another, with the pieces for the witness's form, or else None."""
    primes = random_primes(problem, generator, _PRIME_LIMIT)
    (form, pattern), (_, places, known) = witness.separated, witness.finite_part.action
    length, taken = 2 * total(pattern), 0
    trace = _checked_trace(problem, witness, generator)
    while trace is None:
        image = ModularImage(problem, next(primes), generator)
        is_same = (image.dimension, image.finite_part.action.size) == (
            witness.dimension,
            known.shape[1],
        )
        yield image.field.prime, image.parametrize(form) if is_same else None
    most = max(1, _BATCH_ENTRIES // (trace.entries + length * known.shape[1]))
    while True:
        batch = list(islice(primes, min(most, _FIRST_BATCH + taken // 4)))
        taken += len(batch)
        forms, failed = trace.replay(batch)
        functionals = krylov_functionals(batch, places, forms, form, length, generator)
        for index, prime in enumerate(batch):
            action = Action(PrimeField(prime), places, forms[index])
            yield (
                prime,
                None if failed[index] else parametrize(action, functionals[index], generator),
            )


def _checked_trace(problem: RMEP, witness: ModularImage, generator: Random) -> Trace | None:
    """A trace that gives the witness's action. None if it is too large, or none is found."""
    field, places, forms = witness.field, *witness.finite_part.action[1:]
    for prime in islice(random_primes(problem, generator), _RECORDINGS):
        try:
            quotient = Quotient(problem, recorder := Recorder(prime))
            action = FinitePart(quotient, quotient.complete()).action
        except TooLargeError:
            break
        if np.array_equal(action.places, places) and action.forms.shape == forms.shape:
            trace = recorder.trace(action.forms)
            (replayed,), (failed,) = trace.replay([field.prime])
            if not (failed or field.difference(replayed, forms).any()):
                return trace
    return None


def _with_multiplicities(piece: Piece, witnesses: Sequence[ModularImage]) -> list[Piece]:
    """The piece's isolated points. Those of one irreducible factor have the same multiplicity."""

    def multiplicity(factor: Any) -> int | None:
        """The one that all roots have for all witnesses, 0 for points that are not isolated."""
        found = set()
        for witness in witnesses:
            rest = monic(flint.nmod_poly(factor.numer(), witness.field.prime))
            for known in witness.isolated:
                if (common := rest.gcd(known.polynomial)).degree():
                    found.add(known.multiplicity)
                    rest //= common
            if rest.degree():
                found.add(0)
        return found.pop() if len(found) == 1 else None

    if (same := multiplicity(piece.polynomial)) is not None:
        return [piece._replace(multiplicity=same)] if same else []
    pieces = []
    for factor, _ in piece.polynomial.factor()[1]:
        if (own := multiplicity(factor)) is None:
            raise InconclusiveError("the primes do not agree on a multiplicity; try another seed")
        if own:
            pieces.append(piece._replace(polynomial=monic(factor), multiplicity=own))
    return pieces
