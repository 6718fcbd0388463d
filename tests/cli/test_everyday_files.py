"""Files as people save them, through the commands."""

import pytest

from tests.cli.running import run
from tests.io.samples import DATA

FILES = DATA / "people"


def solved(name):
    outcome = run("solve", FILES / name, "--json")
    assert outcome.status == 0, outcome.err
    return outcome.json["eigenvalues"], outcome.err


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("named-by-exponent.mat", ""),
        ("workspace.mat", "left out: lambda, mu, X, k, n"),
        ("scipy-list.mat", "the first is taken"),
        ("octave-text.mat", ""),
        ("v73.mat", ""),
        ("struct.mat", ""),
    ],
)
def test_the_linear_problem(name, note):
    eigenvalues, err = solved(name)
    assert len(eigenvalues) == 3
    assert eigenvalues == solved("linear.json")[0]
    assert note in err if note else not err


def test_unused_matrices_are_named():
    outcome = run("solve", FILES / "unused-matrices.mat")
    assert outcome.status == 2
    assert "A11, A12, A22" in outcome.err


def test_a_support_in_a_struct_is_used():
    assert "2 parameters, degree 2" in run("solve", FILES / "support-in-struct.mat").out


def test_a_basis_is_not_ignored():
    outcome = run("solve", FILES / "basis-variable.mat")
    assert outcome.status == 2
    assert "chebyshev" in outcome.err


def test_a_cubic_stack_is_ambiguous():
    assert "the axis of the terms in A (3 × 3 × 3) is ambiguous" in solved("cubic-stack.npz")[1]
