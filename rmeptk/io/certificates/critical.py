"""The certificate of critical points. docs/reference/certificates.md has the format."""

from dataclasses import replace
from typing import Any

import numpy as np

from rmeptk.drivers.critical.result import CriticalPoints, CriticalProof
from rmeptk.oracle.balls import BallProblem
from rmeptk.oracle.certificate import Certificate
from rmeptk.problem.symmetry import is_hermitian

FORMAT, VERSION = "rmeptk-critical-certificate", 1


def chain_certificate(proof: CriticalProof) -> Certificate:
    """The listed points, as enclosures of eigenvalues of the problem of chains."""
    if proof.determinant is None:
        return proof.chains
    # The vectors of the determinant's equations are of no use, so the writer finds the chains.
    found = proof.determinant.found
    found = replace(found, by_krawczyk=np.zeros(len(found), dtype=bool))
    scaling = replace(proof.chains.scaling, parameters=proof.determinant.scaling.parameters)
    return replace(proof.chains, balls=BallProblem(proof.chains.problem, scaling), found=found)


def is_reality_rechecked(proof: CriticalProof) -> bool:
    """Whether the checker can prove a point real. It does not expand a determinant."""
    return proof.equation.is_real or is_hermitian(proof.equation, as_written=True)


def completeness(points: CriticalPoints, is_rechecked: bool) -> dict[str, Any]:
    """The bound wherever it serves, even if the result itself took an exact count."""
    total = int(points.multiplicities.sum())
    if is_rechecked and 0 < total == points.bound:
        sides = [side._asdict() for side in points.certificate.bound.sides]
        return {"ground": "bound", "count": total, "sides": sides}
    if points.complete:
        return {"ground": "count", "count": total, "sides": None}
    return {"ground": None, "count": None, "sides": None}
