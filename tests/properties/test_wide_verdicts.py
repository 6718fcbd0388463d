"""No wrong verdict where sizes differ by up to 1e±150, or where terms cancel by 100 digits.

``make verdicts`` judges 100,000 verdicts and prints the share of each outcome; ``make slow`` judges
2,000. RMEPTK_VERDICTS sets the number, and RMEPTK_PART=2/5 runs the second of five parts.
"""

import json
import os
import warnings
import zlib
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import chain, compress
from math import ceil

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from rmeptk import RMEP, InconclusiveError, RMEPWarning, Status, Verdict, exact, solve, verify
from rmeptk.io.certificates import write_certificate
from rmeptk.numeric.refinement import eigenpairs
from rmeptk.problem.entries import exact_number
from rmeptk.testing import planted_rmeps, tamperings
from rmeptk.testing.faults import snippet
from rmeptk.testing.sizes import list_sizes
from rmeptk.testing.strategies import WIDE_KINDS
from tests.checker.rechecking import recheck
from tests.properties.cancelling import cancelling_problems, orthogonal_problems
from tests.properties.rule import is_lawful_default, most_matched, partners

VERDICTS, CHUNK = int(os.environ.get("RMEPTK_VERDICTS", 2_000)), 1_000
PART, PARTS = map(int, os.environ.get("RMEPTK_PART", "1/1").split("/"))
TAMPERINGS, REPEATS = 24, 3
# One certificate in so many is edited and rechecked.
EDITED = 8
# A chunk has about 25 problems, and the verdicts on one of them are often inconclusive together.
MOST_INCONCLUSIVE = 0.1


def wide_problems(most_eigenvalues):
    every = st.one_of(
        planted_rmeps(kind, n=n, k=k, degree=degree)
        for n, k, degree in list_sizes((1, 5), (1, 3), (1, 4), most_eigenvalues)
        for kind in WIDE_KINDS
        if k > 1 or (kind != "wide-bidiagonal" and n * degree > 1)
    )

    def is_wide(planted):
        sizes = np.abs(planted.eigenvalues)
        return np.any((sizes > 1e6) | ((sizes > 0) & (sizes < 1e-6)))

    # Hypothesis favours simple values, and mild problems have a run of their own.
    return every.filter(is_wide)


@st.composite
def cases(draw, strategy):
    """A problem, a tolerance, and lists in which one component is changed."""
    planted = draw(strategy)
    tol = draw(st.sampled_from([1e-8, 1e-8, 1e-4, 1e-12]))
    lists = st.lists(tamperings(planted.eigenvalues, tol), min_size=TAMPERINGS, max_size=TAMPERINGS)
    return planted, tol, draw(lists)


def other_lists(values, tol, rng):
    """Honest lists, and ones with a fault that `tamperings` does not make."""
    row, other, column = *rng.integers(len(values), size=2), rng.integers(values.shape[1])
    yield values
    for error in (1e-15, 0.1 * tol, 0.5 * tol, 0.99 * tol):
        yield values * (1 + error * np.exp(2j * np.pi * rng.random(values.shape)))
    yield values * (1 + 0.9 * tol * rng.uniform(-1, 1, values.shape))
    barely, replaced = values.copy(), values.copy()
    barely[row, column] *= 1 + 1.1 * tol
    replaced[row] = values[other]
    yield from (barely, replaced, np.delete(values, row, axis=0), np.vstack([values, values[row]]))


def judge(points, report):
    """Whether the list is right or wrong by the stated rule; and what is false in the report."""
    near = partners(points, report.claimed.tolist(), report.tol, report.atol.tolist())
    total, statuses = len(points), report.statuses
    truth = "right" if len(near) == total == most_matched(near) else "wrong"
    faults = []
    if (truth, report.verdict) in (("right", Verdict.REFUTED), ("wrong", Verdict.VERIFIED)):
        faults.append(f"a {truth} list is {report.verdict}")
    if not is_lawful_default(points, report.tol, report.atol.tolist()):
        faults.append("the default atol is too large")
    for number, status in enumerate(statuses):
        if status in (Status.CORRECT, Status.DUPLICATE) and not near[number]:
            faults.append(f"claim {number} is {status}, but near no eigenvalue")
        if status in (Status.INACCURATE, Status.SPURIOUS) and near[number]:
            faults.append(f"claim {number} is {status}, but within tol of an eigenvalue")
    correct = list(compress(near, (status == Status.CORRECT for status in statuses)))
    if most_matched(correct) < len(correct):
        faults.append("the correct claims cannot be matched one to one")
    if len(correct) + statuses.count(Status.UNDECIDED) < most_matched(near):
        faults.append("more claims are correct than it says")
    if report.complete and report.multiplicities.sum() != total:
        faults.append(f"there are {total} eigenvalues")
    return truth, faults


def edited(document, rng):
    """The certificate with the verdict "verified", and with hints that a forger might try."""
    document["claims"]["verdict"] = "verified"
    ways = rng.choice(["bits", "radii", "scaling", "vector"], size=2)
    for entry in document["enclosures"]:
        if "bits" in ways:
            entry["hint"]["bits"] = 64
        if "radii" in ways:
            entry["radii"] = [
                f"{Decimal(r).scaleb(int(rng.integers(400)))}" for r in entry["radii"]
            ]
        if "vector" in ways and entry["hint"]["vector"]:
            entry["hint"]["vector"][0] = "0"
    if "scaling" in ways:
        document["scaling"]["parameters"][-1] += int(rng.integers(-300, 300))
    return document


def recheck_faults(report, truth, rng):
    """What the checker gets wrong on the certificate as it is, and on an edited one."""
    document = json.loads(write_certificate(report))
    status, text = recheck(document)
    if status not in {"right": (0, 3), "wrong": (1, 3)}[truth]:
        yield f"the certificate of a {truth} list has the status {status}: {text}"
    if recheck(edited(document, rng)).status == 0 and truth == "wrong":
        yield f"an edited certificate of a wrong list passes: {document}"


def reports(planted, tol, tampered):
    """The source of each list, and the report on it. No list is verified twice."""
    problem = planted.problem
    yield "own", verify(problem, tol=tol)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RMEPWarning)
            spectrum = solve(problem)
    except (RMEPWarning, InconclusiveError):
        pass
    else:
        yield "solved", verify(problem, spectrum, tol)
    rng = np.random.default_rng(zlib.crc32(problem.stack.tobytes()))
    others = (other_lists(planted.eigenvalues, tol, rng) for _ in range(REPEATS))
    lists = chain(*others, tampered)
    for claims in {each.tobytes(): each for each in lists}.values():
        yield "given", verify(problem, rng.permutation(claims), tol)


def examine(planted, tol, tampered, tally):
    """The story of each false report."""
    problem = planted.problem
    rng = np.random.default_rng(zlib.crc32(problem.stack.tobytes()))
    for source, report in reports(planted, tol, tampered):
        truth, faults = judge(planted.exact, report)
        if not rng.integers(EDITED):
            faults += recheck_faults(report, truth, rng)
        if source == "own" and set(report.statuses) - {Status.CORRECT, Status.UNDECIDED}:
            faults.append("rmeptk's own list has a faulty claim")
        tally[truth, str(report.verdict)] += 1
        if faults:
            claims = f"claims, tol = {report.claimed.tolist()}, {tol}"
            true = f"eigenvalues = {planted.eigenvalues.tolist()}"
            yield "\n".join([*faults, snippet(problem), claims, true, str(report)])


def for_cases(strategy, verdicts, number, look):
    """Call `look`, which returns how many verdicts there are so far, until there are enough."""
    seen, done = set(), 0

    @settings(
        max_examples=max(verdicts // TAMPERINGS, 20),
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(cases(strategy))
    def look_at(case):
        nonlocal done
        # Hypothesis often varies only the lists; other problems are worth more.
        if done < verdicts and case[0].problem not in seen:
            seen.add(case[0].problem)
            done = look(*case)

    while done < verdicts:
        seed(f"{number} {len(seen)}")(look_at)()
    return len(seen)


def examine_many(stages, number, record):
    """Each stage is a strategy for problems, and the number of verdicts at which it ends."""
    tally, stories = Counter(), []

    def look(*case):
        stories.extend(examine(*case, tally))
        return tally.total()

    drawn = sum(for_cases(problems, end, (number, end), look) for problems, end in stages)
    outcomes = Counter({Verdict.INCONCLUSIVE.value: 0})
    for (truth, verdict), many in tally.items():
        outcomes[verdict if verdict == Verdict.INCONCLUSIVE else f"{verdict}, and {truth}"] += many
    record("Verdicts on wide-range and cancelling problems", dict(outcomes))

    def share(*words):
        return sum(many for key, many in tally.items() if set(words) <= set(key)) / tally.total()

    assert not stories, (
        f"{len(stories)} false reports on {drawn} problems:\n{min(stories, key=len)}"
    )
    # A verifier that never decides would be sound too.
    assert share("inconclusive") <= MOST_INCONCLUSIVE
    assert min(share("right", "verified"), share("wrong", "refuted")) >= 0.25


@pytest.mark.parametrize(
    ("points", "claims", "atol", "matched"),
    [
        # One large component does not hide the other.
        ([["1e10", 5]], [[1e10 + 50, 5]], 0, 1),
        ([["1e10", 5]], [[1e10, 5 + 1e-6]], 0, 0),
        ([["1e10", 5]], [[1e10, 5], [1e10, 5]], 0, 1),
        ([[0, 1]], [[1e-17, 1]], 0, 0),
        ([[0, 1]], [[1e-17, 1]], 1e-16, 1),
        ([[0], ["1e-100"]], [[1e-110], [1e-100]], 1e-108, 2),
        ([[0], ["1e-100"]], [[1e-100], [1e-100]], 1e-108, 1),
    ],
)
def test_the_rule_in_fractions(points, claims, atol, matched):
    true = [tuple(map(exact_number, point)) for point in points]
    assert most_matched(partners(true, claims, 1e-8, [atol] * len(true[0]))) == matched


@pytest.mark.parametrize(
    ("claim", "options", "stated", "fault"),
    [
        ([1e10, -5], {"atol": 100}, {"atol": np.zeros(2)}, "a wrong list is verified"),
        ([1e10, -5], {"atol": 100}, {}, "the default atol is too large"),
        ([1e10, 5 + 1e-9], {"tol": 1e-12}, {"tol": 1e-8}, "a right list is refuted"),
    ],
)
def test_the_judge_notices_a_verdict_by_another_rule(claim, options, stated, fault):
    problem = RMEP.linear([["-1e10"], [-5]], [[1], [0]], [[0], [1]])
    points = [(exact_number("1e10"), exact_number(5))]
    assert fault in judge(points, replace(verify(problem, [claim], **options), **stated))[1]
    assert not judge(points, verify(problem, [claim]))[1]


def test_a_few_hundred_verdicts():
    stages = [(wide_problems(3), 130), (cancelling_problems(), 190), (orthogonal_problems(9), 220)]
    examine_many(stages, "quick", lambda *_: None)


@pytest.mark.slow
@pytest.mark.parametrize("chunk", range(ceil(VERDICTS / CHUNK))[PART - 1 :: PARTS])
def test_many_verdicts(chunk, record_tally, monkeypatch):
    # No verdict depends on the hint that follows a refutation, and these are functions of the
    # problem and the seed alone.
    monkeypatch.setattr("rmeptk.drivers.verify.with_convention", lambda report, *_: report)
    for module, name in [(exact, "count"), (exact, "locate"), (eigenpairs, "balance")]:
        monkeypatch.setattr(module, name, lru_cache(4)(getattr(module, name)))
    # The time is that of `verify`, and grows with the number of eigenvalues.
    shares = [
        (wide_problems(9), 0.1),
        (wide_problems(3), 0.7),
        (cancelling_problems(), 0.9),
        (orthogonal_problems(80), 1),
    ]
    examine_many([(each, int(share * CHUNK)) for each, share in shares], chunk, record_tally)
