"""No wrong verdict, and no eigenvalue missed in silence, on problems of every kind.

``pytest -m slow -s tests/properties`` prints the tally of each thousand.
"""

import warnings
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, seed, settings
from hypothesis import strategies as st

from rmeptk import RMEPWarning, Verdict, solve, verify
from rmeptk.neighbours import sizes
from rmeptk.testing import Kind, rmeps
from rmeptk.testing.expectation import expect
from rmeptk.testing.faults import find_faults, snippet

TOL = 1e-8
CHUNKS, CHUNK = 10, 1000
STRATEGIES = {kind: rmeps(kind, degree=(1, 3), max_eigenvalues=12) for kind in Kind}


def tampered(expected, rng):
    """A changed list. It may still be right, if it only moves a little or within a cluster."""
    values = expected.eigenvalues.copy()
    count, k = values.shape
    stranger = expected.scales * rng.integers(-3, 4, (1, k))
    if not count:
        return stranger
    row, other, column = *rng.integers(count, size=2), rng.integers(k)
    way = rng.choice(["drop", "repeat", "add", "replace", "negate", "conjugate", "move", "move"])
    if way == "drop":
        return np.delete(values, row, axis=0)
    if way in ("repeat", "add"):
        return np.vstack([values, values[row] if way == "repeat" else stranger])
    if way == "replace":
        values[row] = values[other]
    elif way == "move":
        size = sizes(values / expected.scales)[row] * expected.scales[column]
        values[row, column] += rng.choice([0.9, 1.1, 1e2, 1e5]) * TOL * size * 1j ** rng.random()
    else:
        values[row, column] = (
            -values[row, column] if way == "negate" else values[row, column].conj()
        )
    return values


def judge(problem, expected, claims, name, tally):
    """Compare the verdict with a plain matching of the claims to the exact eigenvalues."""
    strict = replace(expected, allowances=np.zeros(len(expected.eigenvalues)))
    right, nearly = (not find_faults(strict, claims, TOL * margin) for margin in (0.999, 1.001))
    report = verify(problem, claims, TOL)
    story = f"{snippet(problem)}\nclaims = {claims.tolist()}\n{report}"
    assert report.verdict != Verdict.REFUTED or not right, story
    assert report.verdict != Verdict.VERIFIED or nearly, story
    if report.complete:
        assert report.multiplicities.sum() == len(expected.eigenvalues), story
    tally[f"{name} list {report.verdict}"] += 1


def examine(problem, rng, tally):
    expected = expect(problem)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RMEPWarning)
        spectrum = solve(problem)
    faults = find_faults(expected, spectrum, TOL)
    assert caught or not faults, "\n".join([snippet(problem), *faults])
    tally[f"solve {'wrong' if faults else 'right'}{' with a warning' * bool(caught)}"] += 1
    judge(problem, expected, rng.permutation(expected.eigenvalues), "right", tally)
    judge(problem, expected, rng.permutation(tampered(expected, rng)), "tampered", tally)


def examine_many(each_kind, number):
    tally, seen = Counter(), set()
    for kind in Kind:

        @seed(f"{kind} {number}")
        @settings(max_examples=each_kind)
        @given(STRATEGIES[kind], st.integers(0, 99))
        def examine_one(problem, choice):
            assume(snippet(problem) not in seen)
            examine(problem, np.random.default_rng([choice, number, problem.stack.size]), tally)
            seen.add(snippet(problem))
            tally["problems"] += 1

        examine_one()
    # A verifier that never decides, or a solver that always warns, would be sound too.
    assert tally["problems"] == each_kind * len(Kind)
    for outcome in ("solve right", "right list verified"):
        assert tally[outcome] >= 0.98 * tally["problems"], tally
    assert tally["tampered list refuted"] >= 0.5 * tally["problems"], tally
    return tally


def test_eighty_problems():
    examine_many(10, CHUNKS)


@pytest.mark.slow
@pytest.mark.parametrize("chunk", range(CHUNKS))
def test_a_thousand_problems(chunk):
    print(dict(sorted(examine_many(CHUNK // len(Kind), chunk).items())))
