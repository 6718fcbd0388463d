from dataclasses import replace

import pytest

from proofs.runner import Verdict, discover, run

CLAIMS = [pytest.param(claim, id=claim.name) for claim in discover()]
CLAIMS += [
    pytest.param(
        replace(claim, sizes=(claim.sizes[0], *claim.slow)),
        id=f"{claim.name}-slow",
        marks=pytest.mark.slow,
    )
    for claim in discover()
    if claim.slow
]


@pytest.mark.parametrize("claim", CLAIMS)
def test_claim(claim):
    outcome = run(claim)
    assert outcome.verdict is not Verdict.SURPRISE, outcome.reason
