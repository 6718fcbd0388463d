from dataclasses import replace

import pytest

from proofs.claims import Method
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


def test_the_identities_of_section_3_are_proved_at_six_sizes():
    six = {(2, 2), (3, 2), (4, 2), (2, 3), (3, 3), (2, 4)}
    names = ["lemma2.repeated-index", "lemma2.permuted-index", "theorem2.shifted-commute"]
    for name in [*names, "compression.T", "compression.eigenvector", "compression.projection"]:
        assert (CLAIMS[name].method, set(CLAIMS[name].sizes)) == (Method.IDENTITY, six)


def test_the_proofs_for_every_n_reach_five_parameters():
    for start in ("compression.T-", "compression.eigenvector-", "lemma2.", "lemma3.", "theorem3."):
        claim = CLAIMS[f"{start}every-n"]
        assert claim.method is Method.EVERY_N
        assert set(claim.sizes) >= {(2,), (3,), (4,), (5,)}


@pytest.mark.parametrize(("number", "table"), [(5, TABLE_5), (6, TABLE_6)])
def test_every_row_of_the_tables_is_checked(number, table):
    for column in ("count", "sizes", "degree"):
        assert {N for (N,) in CLAIMS[f"table{number}.{column}"].with_slow().sizes} >= set(table)
