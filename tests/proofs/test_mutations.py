"""Every claim fails when the code that it covers is broken."""

import multiprocessing
import subprocess
import sys
from pathlib import Path

import pytest

from tests.proofs.mutations import CLAIMS, MUTATIONS, matching

PATTERNS = [pattern for each in MUTATIONS.values() for pattern in each.patterns]

forks = pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")


def planted(*arguments):
    command = [sys.executable, "-m", "tests.proofs.mutations", *arguments]
    root = Path(__file__).resolve().parents[2]
    return subprocess.run(command, cwd=root, capture_output=True, encoding="utf-8", timeout=900)


def test_every_claim_is_listed_under_a_fault():
    listed = matching(PATTERNS)
    assert [each.name for each in CLAIMS if each not in listed] == []


def test_every_pattern_names_a_claim():
    assert [pattern for pattern in PATTERNS if not matching([pattern])] == []


@forks
@pytest.mark.slow
def test_the_listed_claims_notice_each_fault():
    done = planted()
    assert [line for line in done.stdout.splitlines() if "MISSED" in line] == []
    assert done.returncode == 0, done.stderr
    expected = sum(len(matching(each.patterns)) for each in MUTATIONS.values())
    assert done.stdout.count("  noticed  ") == expected


@forks
@pytest.mark.slow
def test_neither_a_pass_nor_an_exception_counts_as_noticing():
    done = planted("the_last_delta_is_missing", "table1.sizes", "square.eigenvector")
    assert done.returncode == 1, done.stderr
    error, holds = done.stdout.splitlines()[1:]
    assert "MISSED" in error and "ValueError" in error
    assert holds.split() == ["MISSED", "table1.sizes:", "holds"]
