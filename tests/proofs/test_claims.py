import pytest

from proofs.runner import Verdict, discover, run


@pytest.mark.parametrize("claim", discover(), ids=lambda claim: claim.name)
def test_claim(claim):
    outcome = run(claim)
    assert outcome.verdict is not Verdict.SURPRISE, outcome.reason
