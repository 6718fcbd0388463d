"""No wrong verdict, and no eigenvalue missed in silence, on problems of every kind.

``pytest -m slow -s tests/properties`` examines 10,000, and prints the tally of each chunk.
"""

import warnings
import zlib
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, seed, settings

from rmeptk import RMEPWarning, Status, Verdict, count, solve, verify
from rmeptk.testing import Planted, planted_rmeps, rmeps
from rmeptk.testing.expectation import expect
from rmeptk.testing.faults import find_faults, snippet
from rmeptk.testing.strategies import DEFAULT_KINDS
from tests.properties.arrangements import arrangements
from tests.properties.effort import for_all

TOL = 1e-8
CHUNKS, CHUNK = 25, 400
# The chunks take these in turn; the exact oracle takes most of the time on the larger problems.
MOST_EIGENVALUES = (12, 6, 6, 12, 6)


def problems(kind, number):
    most = MOST_EIGENVALUES[number % len(MOST_EIGENVALUES)]
    if kind in ("planted", "shared", "multiple", "clustered"):
        return planted_rmeps(kind, degree=(1, 3), max_eigenvalues=most)
    return rmeps(kind, degree=(1, 3), max_eigenvalues=most).map(lambda each: Planted(each, ()))


def tampered(expected, rng):
    """A changed list. It may still be right, if it only moves a little or within a cluster."""
    values = expected.eigenvalues.copy()
    total, k = values.shape
    stranger = expected.sizes.max(axis=0, initial=1) * rng.integers(-3, 4, (1, k))
    if not total:
        return stranger
    row, other, column = *rng.integers(total, size=2), rng.integers(k)
    way = rng.choice(["drop", "repeat", "add", "replace", "negate", "conjugate", "move", "move"])
    if way == "drop":
        return np.delete(values, row, axis=0)
    if way in ("repeat", "add"):
        return np.vstack([values, values[row] if way == "repeat" else stranger])
    if way == "replace":
        values[row] = values[other]
    elif way == "move":
        size = expected.sizes[row, column]
        values[row, column] += rng.choice([0.9, 1.1, 1e2, 1e5]) * TOL * size * 1j ** rng.random()
    else:
        values[row, column] = (
            -values[row, column] if way == "negate" else values[row, column].conj()
        )
    return values


def judge(problem, expected, claims, tally):
    """Compare the verdict with a plain matching of the claims to the exact eigenvalues."""
    report = verify(problem, claims, TOL)
    sizes = np.maximum(np.abs(expected.eigenvalues), report.atol / TOL)
    expected = replace(expected, sizes=np.maximum(sizes, np.finfo(float).tiny))
    right, nearly = (
        not find_faults(replace(expected, allowed=np.full(sizes.shape, limit)), claims)
        for limit in (0.999 * TOL, 1.001 * TOL)
    )
    story = f"{snippet(problem)}\nclaims = {claims.tolist()}\n{report}"
    assert report.verdict != Verdict.REFUTED or not right, story
    assert report.verdict != Verdict.VERIFIED or nearly, story
    nearest = expected.errors(claims).max(axis=2).min(axis=1, initial=np.inf)
    for status, error in zip(report.statuses, nearest, strict=True):
        assert status not in (Status.CORRECT, Status.DUPLICATE) or error <= 1.001 * TOL, story
        assert status not in (Status.INACCURATE, Status.SPURIOUS) or error >= 0.999 * TOL, story
    if report.complete:
        assert report.multiplicities.sum() == len(expected.eigenvalues), story
    tally[f"{'right' if right else 'wrong'} list {report.verdict}"] += 1


def examine(planted, rng, tally):
    problem = planted.problem
    expected = expect(problem)
    # On hard problems solve asks the exact oracle too, so the construction checks that one.
    hits = expected.errors(planted.eigenvalues).max(axis=2) <= 1e-15
    copies = [planted.exact.count(point) for point in planted.exact]
    assert np.all(hits.sum(axis=1) >= copies), snippet(problem)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RMEPWarning)
        spectrum = solve(problem)
    faults = find_faults(expected, spectrum)
    assert caught or not faults, "\n".join([snippet(problem), *faults])
    tally[f"solve {'wrong' if faults else 'right'}{' with a warning' * bool(caught)}"] += 1
    claims = tampered(expected, rng) if rng.integers(3) else expected.eigenvalues
    judge(problem, expected, rng.permutation(claims), tally)


def examine_many(each_kind, number):
    tally, seen = Counter(), set()
    for kind in DEFAULT_KINDS:

        @seed(f"{kind} {number}")
        @settings(max_examples=each_kind)
        @given(problems(kind, number))
        def examine_one(planted):
            assume(planted.problem not in seen)
            checksum = zlib.crc32(planted.problem.stack.tobytes())
            examine(planted, np.random.default_rng([checksum, number]), tally)
            seen.add(planted.problem)
            tally["problems"] += 1

        examine_one()
    # A verifier that never decides, or a solver that always warns, would be sound too.
    total = each_kind * len(DEFAULT_KINDS)
    assert tally["problems"] == total
    assert tally["solve right"] >= 0.98 * total, tally
    assert tally["right list verified"] + tally["wrong list refuted"] >= 0.98 * total, tally
    assert min(tally["right list verified"], tally["wrong list refuted"]) >= 0.2 * total, tally
    return tally


@for_all(arrangements(), quick=8)
def test_degenerate_problems_whose_spectrum_needs_no_oracle(arrangement):
    problem, points = arrangement
    total = count(problem)
    assert (total.finite, total.distinct) == (len(points), len(set(map(tuple, points))))
    values = np.array([list(map(float, each)) for each in points], complex).reshape(-1, problem.k)
    expected = expect(problem)
    assert len(values) == len(expected.eigenvalues)
    assert not find_faults(replace(expected, allowed=0 * expected.sizes + 1e-15), values)
    assert not find_faults(replace(expected, allowed=0 * expected.sizes + TOL), solve(problem))
    tally, rng = Counter(), np.random.default_rng(len(values))
    for claims in (values, tampered(expected, rng)):
        judge(problem, expected, claims, tally)
    assert tally["right list verified"] + tally["wrong list refuted"] == 2


def test_a_few_problems_of_each_kind():
    examine_many(4, CHUNKS + 1)


@pytest.mark.slow
@pytest.mark.parametrize("chunk", range(CHUNKS))
def test_ten_thousand_problems(chunk):
    print(dict(sorted(examine_many(CHUNK // len(DEFAULT_KINDS), chunk).items())))
