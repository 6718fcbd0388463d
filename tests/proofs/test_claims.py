from dataclasses import replace

import pytest

from proofs.printed import TABLE_5, TABLE_6
from proofs.runner import Verdict, discover, run

CLAIMS = {each.name: each for each in discover()}


def cases(claim):
    yield pytest.param(claim, id=claim.name)
    for size in claim.slow:
        # A misprint may be refuted at its first size only.
        sizes = (claim.sizes[0], size) if claim.misprint else (size,)
        name = "-".join(map(str, [claim.name, *size]))
        yield pytest.param(replace(claim, sizes=sizes), id=name, marks=pytest.mark.slow)


@pytest.mark.parametrize("claim", [case for each in CLAIMS.values() for case in cases(each)])
def test_claim(claim):
    outcome = run(claim)
    assert outcome.verdict is not Verdict.SURPRISE, outcome.reason


@pytest.mark.parametrize(("number", "table"), [(5, TABLE_5), (6, TABLE_6)])
def test_every_row_of_the_tables_is_checked(number, table):
    for column in ("count", "sizes", "degree"):
        assert {N for (N,) in CLAIMS[f"table{number}.{column}"].with_slow().sizes} >= set(table)
