import pytest

from rmeptk import NormalRankError
from rmeptk.exact import count, locate
from tests.exact import singular
from tests.exact.samples import degenerate, degenerate_systems, disguised, minors_vanish

pytestmark = pytest.mark.skipif(not singular.INSTALLED, reason="Singular is not installed")
BITS = 100


def is_deficient(problem):
    """Whether an equation of a system has a deficient normal rank, by SymPy."""
    matrices = (each.to_sympy()[0] for each in problem.equations if each is not problem)
    return any(each.rank() < each.cols for each in matrices)


def compare(problem, expected):
    if expected.dimension == problem.k or is_deficient(problem):
        with pytest.raises(NormalRankError):
            count(problem)
        return
    distinct = None if expected.finite is None else len(expected.multiplicities)
    for prove, evidence in ((True, "proved"), (False, "probable")):
        total = count(problem, prove=prove)
        assert (total.dimension, total.finite) == (expected.dimension, expected.finite)
        assert (total.distinct, total.evidence) == (distinct, evidence)
        located = locate(problem, prove=prove)
        roots = located.roots(BITS)
        assert located.isolated == sum(expected.multiplicities)
        assert sorted(root.multiplicity for root in roots) == expected.multiplicities
        for root in roots:
            assert min(value.rel_accuracy_bits() for value in root.point) >= BITS
            assert all(minors_vanish(each, root.point, BITS) for each in problem.equations)


@pytest.mark.parametrize(
    ("seed", "size"),
    [(4, 36), *(pytest.param(seed, 80, marks=pytest.mark.slow) for seed in range(1, 10))],
)
def test_degenerate_problems(seed, size):
    problems = degenerate(seed, size)
    answers = singular.answers(problems)
    for problem, expected in zip(problems, answers, strict=True):
        compare(problem, expected)
    assert {-1, 0, 1} <= {each.dimension for each in answers}
    assert any(max(each.multiplicities, default=0) > 1 for each in answers)


@pytest.mark.parametrize(("seed", "size"), [(0, 30), pytest.param(1, 200, marks=pytest.mark.slow)])
def test_degenerate_systems(seed, size):
    systems = degenerate_systems(seed, size)
    answers = singular.answers(systems)
    for system, expected in zip(systems, answers, strict=True):
        compare(system, expected)
    assert {-1, 0, 1} <= {each.dimension for each in answers}
    assert any(max(each.multiplicities, default=0) > 1 for each in answers)


@pytest.mark.parametrize(("seed", "size"), [(0, 30), pytest.param(1, 200, marks=pytest.mark.slow)])
def test_problems_whose_degrees_fall(seed, size):
    problems = degenerate(seed, size)
    for problem, expected in zip(problems, singular.answers(problems), strict=True):
        if expected.dimension < problem.k:
            located = locate(disguised(problem, seed), prove=False, simple=False)
            total = located.count
            assert (total.dimension, total.finite) == (expected.dimension, expected.finite)
            assert located.isolated == sum(expected.multiplicities)
