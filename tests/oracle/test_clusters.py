"""Clusters from Gershgorin's theorem, held against planted values, exact algebra and Singular."""

import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import acb
from hypothesis import reject
from hypothesis import strategies as st

import rmeptk
from rmeptk import RMEP, System, exact
from rmeptk.base.precision import precision
from rmeptk.base.progress import OutOfWorkError, spend, work_left, work_share
from rmeptk.costs.floating import arb_products
from rmeptk.drivers.search.clusters import find_decomposition
from rmeptk.oracle.certificate import Certificate
from rmeptk.oracle.clusters import refinement
from rmeptk.oracle.clusters.decomposition import Decomposition
from rmeptk.oracle.clusters.enclosing import enclose_clusters, refine_clusters
from rmeptk.oracle.clusters.gershgorin import approximate_inverse, gershgorin_clusters
from rmeptk.oracle.clusters.lifting import Lifting
from rmeptk.oracle.clusters.products import LongMatrix, long_product
from rmeptk.oracle.discs import Discs
from rmeptk.scaling import balance
from rmeptk.testing import planted_rmeps, rmeps, systems
from tests.exact import singular
from tests.problems import disguised_pencil, grid, loaded_plate
from tests.properties.effort import efforts, for_all


def clustered(problem, bits=None):
    """The certificate of this route alone, which small problems would not take."""
    blank = Certificate.empty(problem, balance(problem))
    start = find_decomposition(blank.balls, np.random.default_rng(0))
    certificate = enclose_clusters(blank, start)
    everyone = np.ones(len(certificate.found), dtype=bool)
    return refine_clusters(certificate, everyone, bits) if bits else certificate


def tally(certificate, points):
    """How many of these exact points, lists of balls, each enclosure holds."""
    found, powers = certificate.found.unfolded()[0], certificate.scaling.parameters
    with precision(1000):
        discs = [Discs.covering(point).scaled(-powers) for point in points]
    held = [sum(not found.discs(row).is_apart_from(d) for d in discs) for row in range(len(found))]
    return held, found.multiplicities.tolist()


def as_balls(planted):
    with precision(1000):
        return [[z.ball() for z in point] for point in planted.exact]


def pad(problem):
    """The pencil beside the eigenvalues 100, 101, …, so that `verify` takes this route."""
    extra = np.arange(100, 132)
    terms = {}
    for exponent, diagonal in (((0,), extra), ((1,), -np.ones(32, int))):
        own = problem.exact_coefficients.get(exponent)
        rows = [[0] * problem.n] * problem.n if own is None else own.tolist()
        terms[exponent] = [row + [0] * 32 for row in rows]
        terms[exponent] += [[0] * problem.n + row for row in np.diag(diagonal).tolist()]
    return RMEP(terms), [[int(value)] for value in extra]


@efforts(quick=8)
def test_a_long_product_is_within_its_bound_and_far_below_rounding(examples):
    rng = np.random.default_rng(0)
    for _ in range(examples):
        A, B = rng.standard_normal((2, 9, 18)).view(complex) * 2.0 ** rng.integers(-9, 9, 9)
        head, tail, error = long_product(LongMatrix.of(A), LongMatrix.of(B))
        with precision(400):
            for (i, j), bound in np.ndenumerate(error):
                true = sum(acb(a) * acb(b) for a, b in zip(A[i], B[:, j], strict=True))
                assert abs(true - acb(head[i, j]) - acb(tail[i, j])) < bound
        assert error.max() < 1e-19 * np.abs(A).max() * np.abs(B).max()


@pytest.mark.parametrize("size", [1e-12, 1e-6, 1e-3])
def test_the_discs_hold_the_eigenvalues_however_wrong_the_decomposition_is(size):
    problem = disguised_pencil([1, 1, 1, 3, 3, -2], chained=[0, 1])
    certificate = clustered(problem)
    start, rng = certificate.decomposition, np.random.default_rng(0)
    noise = size * rng.standard_normal((2, 6, 6))
    wrong = type(start)(
        start.chart, start.weights, start.basis + noise[0], start.matrices + noise[1], start.sizes
    )
    lifting = Lifting(certificate.balls, wrong.chart)
    clusters = gershgorin_clusters(lifting, wrong, approximate_inverse(lifting, wrong.basis))
    for cluster in clusters:
        value = {3: 1, 2: 3, 1: -2}[cluster.size] / 2.0 ** certificate.scaling.parameters[0]
        assert abs(cluster.discs.centers[0] - value) < cluster.discs.radii[0]
    assert gershgorin_clusters(lifting, wrong, np.eye(6)) is None


@for_all(planted_rmeps("symmetric", n=(2, 6)), quick=20)
def test_symmetric_clusters_hold_the_planted_values_and_fall_into_the_exact_ones(planted):
    coarse, fine = clustered(planted.problem), clustered(planted.problem, bits=130)
    for certificate in (coarse, fine):
        held, multiplicities = tally(certificate, as_balls(planted))
        assert held == multiplicities and certificate.meets_bound and certificate.found.real.all()
    expected = sorted(Counter(planted.exact).values())
    assert sorted(multiplicities) == expected
    assert rmeptk.count(planted.problem).distinct == len(expected)


@pytest.mark.skipif(not singular.INSTALLED, reason="needs Singular")
@for_all(st.lists(rmeps("symmetric", n=(2, 4)), min_size=3, max_size=3), quick=4)
def test_symmetric_clusters_agree_with_singular(problems):
    for problem, answer in zip(problems, singular.answers(problems), strict=True):
        assert sorted(clustered(problem, bits=130).found.multiplicities) == answer.multiplicities


@for_all(planted_rmeps("symmetric", n=(2, 4)), st.data(), quick=8)
def test_one_copy_too_few_or_too_many_is_refuted(planted, data):
    problem, others = pad(planted.problem)
    claims = [[point[0].real] for point in planted.exact]
    report = rmeptk.verify(problem, claims + others)
    assert (report.verdict, report.evidence) == ("verified", "proved")
    assert report.certificate.found.by_gershgorin.all() and report.real.all()
    copy = data.draw(st.integers(0, len(claims) - 1))
    moved = [*claims[:copy], *claims[copy + 1 :], others[0]]
    for wrong in (claims[:copy] + claims[copy + 1 :], [*claims, claims[copy]], moved):
        report = rmeptk.verify(problem, wrong + others)
        assert (report.verdict, report.evidence) == ("refuted", "proved")


LINEAR = ["multiple", "clustered", "shared", "infinite"]


@for_all(
    rmeps(LINEAR, degree=1) | rmeps(LINEAR[:2], k=1, degree=(2, 3)) | systems(LINEAR, degree=1),
    quick=25,
)
def test_clusters_of_any_linear_problem_agree_with_exact_algebra(problem):
    blank = Certificate.empty(problem, balance(problem))
    if find_decomposition(blank.balls, np.random.default_rng(0)) is None:
        reject()  # a curve at infinity
    certificate = clustered(problem, bits=100)
    roots = exact.locate(problem, prove=False).roots(200)
    points = [root.point for root in roots for _ in range(root.multiplicity)]
    held, multiplicities = tally(certificate, points)
    assert held == multiplicities and sum(held) == len(points)
    real = sum(root.real and root.multiplicity == 1 for root in roots)
    assert real <= certificate.found.real.sum() <= sum(root.real for root in roots)


def test_a_mixed_system_and_one_with_infinite_eigenvalues():
    rng = np.random.default_rng(0)
    twice = [np.kron(np.eye(2, dtype=int), each) for each in rng.integers(-5, 6, (4, 2, 2))]
    for problem in (System([twice, list(rng.integers(-5, 6, (4, 3, 2)))]), loaded_plate(2)):
        count, found = rmeptk.count(problem), clustered(problem).found
        assert (found.total, found.distinct) == (count.finite, count.distinct)


def test_a_grid_is_proved_and_the_report_says_that_it_knows_clusters():
    line = 2 - 2 * np.cos(np.arange(1, 8) * np.pi / 8)
    report = rmeptk.verify(grid(7), np.add.outer(line, line).reshape(-1, 1))
    assert (report.verdict, report.evidence) == ("verified", "proved")
    assert report.certificate.count is None and report.real.all()
    assert report.multiplicities.max() == 7 and "cluster" in report.reason
    part = rmeptk.verify(grid(7), np.add.outer(line, line[:2]).reshape(-1, 1), complete=False)
    assert part.verdict == "verified" and "cluster" in part.reason
    copy = pickle.loads(pickle.dumps(rmeptk.verify(grid(7), tol=1e-15)))  # noqa: S301
    assert copy.certificate.decomposition.precise


def test_solve_gives_independent_modes_and_the_usual_condition_numbers():
    spectrum = rmeptk.solve(grid(6))
    assert np.linalg.cond(spectrum.eigenvectors) < 2 and not spectrum.eigenvectors.imag.any()
    assert spectrum.backward_errors.max() < 1e-15
    rng = np.random.default_rng(0)
    problem = RMEP({(power,): rng.standard_normal((32, 32)) * 30.0**power for power in range(3)})
    own, usual = rmeptk.solve(problem), rmeptk.solve(problem, "homotopy")
    np.testing.assert_allclose(own.eigenvalues, usual.eigenvalues, rtol=1e-11)
    np.testing.assert_allclose(own.condition_numbers, usual.condition_numbers, rtol=1e-6)
    np.testing.assert_allclose(own.eigenvectors, usual.eigenvectors, atol=1e-9)


def test_reference_tells_what_a_cluster_does_not():
    gap = Fraction(1, 10**25)
    problem, others = pad(disguised_pencil([1, 1 + gap, 2, 2]))
    assert sorted(rmeptk.verify(problem).multiplicities)[-2:] == [2, 2]
    assert sorted(rmeptk.reference(problem, 30).multiplicities)[-2:] == [1, 2]
    right, merged = [[1], [1 + gap], [2], [2], *others], [[1], [1], [2], [2], *others]
    assert rmeptk.verify(problem, right, tol=1e-30).verdict == "verified"
    assert rmeptk.verify(problem, merged, tol=1e-30).verdict == "refuted"


@pytest.mark.parametrize(("corner", "real"), [(1, 2), (-1, 0)])
def test_a_nearly_defective_pair_near_zero_is_split(corner, real):
    tiny = Fraction(corner, 10**22)
    problem, others = pad(RMEP.linear([[0, 1], [tiny, 0]], [[-1, 0], [0, -1]]))
    root = 1e-11 * np.sqrt(complex(corner))
    report = rmeptk.verify(problem, [[root], [-root], *others])
    assert report.verdict == "verified" and report.real.sum() == 32 + real
    assert rmeptk.verify(problem, [[0], [0], *others], atol=1e-15).verdict == "refuted"


def test_a_conjugate_pair_in_one_disc_is_not_called_real():
    tiny = sympy.I / 10**25
    for matrices in (
        ([[1, Fraction(1, 10**25)], [Fraction(-1, 10**25), 1]], [[-1, 0], [0, -1]]),
        ([[1, tiny], [-tiny, -1]], [[-1, 0], [0, 1]]),  # Hermitian, but indefinite
    ):
        report = rmeptk.verify(pad(RMEP.linear(*matrices))[0])
        assert report.verdict == "verified" and report.real.sum() == 32
        assert report.multiplicities[~report.real].tolist() == [2]


def test_a_defective_zero_is_exact_when_atol_is_zero():
    problem, others = pad(disguised_pencil([0, 0, 5], chained=[0]))
    assert rmeptk.verify(problem, [[0], [0], [5], *others]).verdict == "verified"
    assert rmeptk.verify(problem, [[0], [1e-30], [5], *others], atol=0).verdict != "verified"


def test_exact_algebra_takes_over_from_a_cluster_that_cannot_be_split(monkeypatch):
    monkeypatch.setattr(refinement, "_LARGEST_SPLIT", 1)
    gap = Fraction(1, 10**25)
    problem, others = pad(disguised_pencil([1, 1 + gap]))
    report = rmeptk.verify(problem, [[1], [1 + gap], *others], tol=1e-30)
    assert report.verdict == "verified" and not report.certificate.found.by_gershgorin.any()


def test_a_long_jordan_block_is_left_to_exact_algebra():
    report = rmeptk.verify(RMEP.linear(np.eye(40, k=1), -np.eye(40)))
    assert report.verdict == "verified" and report.multiplicities.tolist() == [40]
    assert not report.certificate.found.by_gershgorin.any()


def test_entries_that_are_no_doubles_keep_their_digits():
    third, root = Fraction(1, 3), sympy.sqrt(2)
    problem, others = pad(RMEP.linear([[third, root], [root, third]], [[-1, 0], [0, -1]]))
    found = rmeptk.verify(problem).certificate
    with precision(200):
        points = [[acb(1) / 3 + sign * acb(2).sqrt()] for sign in (1, -1)]
    held, multiplicities = tally(found, points + [[acb(value)] for (value,) in others])
    assert held == multiplicities and found.found.by_gershgorin.all()


def test_a_huge_eigenvalue_is_not_taken_for_an_infinite_one():
    for weight, count in ((0, 33), (Fraction(1, 10**40), 34)):
        leading = [[-1, -1], [-1, -1 - weight]]
        report = rmeptk.verify(pad(RMEP.linear([[1, 2], [3, 5]], leading))[0])
        assert report.verdict == "verified" and len(report.eigenvalues) == count


@pytest.mark.parametrize("method", [None, "compression"])
def test_the_cluster_step_has_a_share_of_work_when_it_goes_first(monkeypatch, method):
    shares = []

    def overrun(certificate, _):
        shares.append(work_left())
        spend(100)
        return certificate

    monkeypatch.setattr("rmeptk.drivers.search.clusters.enclose_clusters", overrun)
    values = np.arange(1.0, 33)
    problem = RMEP.linear(np.diag(values), -np.eye(32))
    if method is None:
        assert rmeptk.verify(problem, values[:, None]).verdict == "verified"
    else:
        assert np.allclose(rmeptk.solve(problem, method).eigenvalues[:, 0], values)
    assert len(shares) == 1 and shares[0] < 100


def blurred(order):
    """A certificate and a decomposition whose largest block has many different eigenvalues."""
    triangle = np.diag(np.arange(order) / order) + np.triu(np.ones((order, order)), 1)
    problem = RMEP.linear(triangle, -np.eye(order))
    blank = Certificate.empty(problem, balance(problem))
    basis, sizes = np.eye(order), np.array([order - 1, 1])
    matrices = triangle[None].copy()
    matrices[0, :-1, -1] = 0
    return blank, Decomposition(np.zeros(1), np.ones(1), basis, matrices, sizes, price=arb_products)


def test_no_work_goes_into_a_wide_block_that_cannot_be_split():
    blank, decomposition = blurred(60)
    with work_share(0):
        assert enclose_clusters(blank, decomposition) is blank


def test_refining_a_large_block_in_doubles_counts_as_work():
    with work_share(1e-4), pytest.raises(OutOfWorkError):
        enclose_clusters(*blurred(40))
