"""The errata and the list of proofs stay in step with the claims, and those with the paper."""

import re
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pytest

import rmeptk
from proofs import printed
from proofs.claims import Method
from proofs.runner import discover

DOCS = Path(__file__).resolve().parents[2] / "docs/theory"
ERRATA, PROOFS = ((DOCS / f"{name}.md").read_text("utf-8") for name in ("errata", "proofs"))
COVERAGE = re.findall(r"^\| (.*?) \| (.*) \|$", PROOFS.split("\n## What is covered")[1], re.M)
CLAIMS = discover()


def test_each_misprint_has_one_entry_and_each_entry_a_claim():
    entries = re.findall(r"^### .*?(?=^#|\Z)", ERRATA, re.M | re.S)
    for entry in entries:
        assert re.findall(r"^- (\w+):", entry, re.M) == [
            "Printed",
            "Counterexample",
            "Corrected",
            "Claim",
        ], entry
    named = [re.search(r"^- Claim: `(.*)`$", entry, re.M)[1] for entry in entries]
    assert sorted(named) == sorted(each.name for each in CLAIMS if each.misprint)


def test_the_coverage_table_names_every_claim_and_no_other():
    patterns = [each for _, cell in COVERAGE for each in re.findall(r"`(.*?)`", cell)]
    names = [each.name for each in CLAIMS]
    assert [name for name in names if not any(fnmatchcase(name, p) for p in patterns)] == []
    assert [p for p in patterns if not any(fnmatchcase(name, p) for name in names)] == []


def test_only_the_proofs_for_every_n_say_so():
    for each in CLAIMS:
        report = " ".join([each.name, each.method, each.describe(), *each.statement.split()])
        says_so = bool(re.search(r"(every|all|any)[ -]n\b", report))
        assert says_so == (each.method is Method.EVERY_N), report


def test_each_method_is_explained():
    assert [method for method in Method if f"| {method} |" not in PROOFS] == []


@pytest.fixture(scope="module")
def paper(shared):
    return (shared / "paper.tex").read_text("utf-8")


@pytest.mark.parametrize("kind", ["theorem", "lemma", "example", "table"])
def test_every_numbered_item_of_the_paper_is_in_the_coverage_table(paper, kind):
    listed = re.findall(rf"{kind.title()} (\d+)", " ".join(item for item, _ in COVERAGE))
    assert set(map(int, listed)) == set(range(1, paper.count(rf"\begin{{{kind}}}") + 1))


@pytest.mark.parametrize("number", [1, 3, 4, 5, 6])
def test_the_tables_are_copied_correctly(paper, number):
    body = paper.split(r"\begin{table}")[number].split(r"\end{table}")[0].split(r"\hline", 2)[2]
    body = re.sub(r"\\ph\{.*?\}|\\rule\{.*?\}\{.*?\}|\[[\d.]+mm\]|\\hline|[$*%]", "", body)
    cells = [re.split(r"&|\\times", line) for line in body.split(r"\\")]
    rows = [tuple(int(cell) for cell in row if cell.strip().isdigit()) for row in cells]
    copied = getattr(printed, f"TABLE_{number}")
    expected = copied if number == 1 else [(key, *row) for key, row in copied.items()]
    assert [row for row in rows if row] == expected


def test_the_database_differs_from_example_5_in_one_entry(shared):
    difference = rmeptk.load(shared / "database" / "hkp2.csv").stack - np.array(printed.QUADRATIC)
    assert np.argwhere(difference).tolist() == [[4, 2, 0]]
    assert difference[4, 2, 0] == 1


def test_the_headings_of_table_4_are_as_the_errata_quote_them(paper):
    table = paper.split(r"\begin{table}")[4].split(r"\end{table}")[0]
    assert re.findall(r"Sec\. ([\d.]+)", table) == ["5.2", "5.3", "5.4"]
    assert r"$n=2,4,\dots,20$" in table
