import random
import subprocess
import sys
import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import sympy
from hypothesis import strategies as st

from rmeptk import RMEP, InconclusiveError, InputError, RMEPWarning, System, solve, symbolic
from rmeptk.testing import Checked, assert_spectrum, check_solver, rmeps, systems
from rmeptk.testing.anchors import with_small_rows
from rmeptk.testing.faults import snippet
from tests.io.samples import AWKWARD
from tests.problems import LINEAR, LINEAR_PRINTED
from tests.properties.effort import efforts, for_all


def right(problem):
    return solve(problem).eigenvalues


def drops_one(problem):
    return right(problem)[1:]


def repeats_one(problem):
    values = right(problem)
    return np.vstack([values[:1], values[:-1]]) if len(values) > 1 else values


def negates(problem):
    values = right(problem)
    return np.column_stack([values[:, :-1], -values[:, -1]])


def conjugates(problem):
    values = right(problem)
    return np.column_stack([values[:, :-1], values[:, -1].conj()])


def keeps_four_digits(problem):
    return [[complex(f"{z:.4g}") for z in row] for row in right(problem)]


def unfiltered(problem):
    """Algorithm 1 without its last step: all nᵏ eigenvalues of the projected square problem."""
    rng = np.random.default_rng(1)
    projections = rng.integers(-99, 100, (problem.k, problem.n, problem.rows))
    zero = np.zeros(problem.shape)
    exponents = [(0,) * problem.k, *map(tuple, np.eye(problem.k, dtype=int).tolist())]
    matrices = [problem.coefficients.get(each, zero) for each in exponents]
    square = symbolic.operator_determinants(*([P @ A for A in matrices] for P in projections))
    first, *others = (np.array(each.tolist(), dtype=complex) for each in square)
    mixed = np.tensordot(rng.standard_normal(problem.k), others, axes=1)
    vectors = scipy.linalg.eig(mixed, first)[1]
    return np.transpose([np.diag(np.linalg.solve(first @ vectors, D @ vectors)) for D in others])


def failure(solver, *arguments, **options):
    """The message of `check_solver`, and the problem that its snippet builds."""
    with pytest.raises(AssertionError) as caught:
        check_solver(solver, *arguments, **options)
    message, namespace = str(caught.value), {}
    exec(message.split("\n\n")[1], namespace)
    return message, namespace["problem"]


def polynomial(*roots):
    coefficients = [Fraction(1)]
    for root in roots:
        pairs = zip([0, *coefficients], [*coefficients, 0], strict=True)
        coefficients = [low - root * high for low, high in pairs]
    return RMEP({power: [[each]] for power, each in enumerate(coefficients)})


@efforts(20)
def test_solve_passes(examples):
    assert check_solver(solve, max_examples=examples) == Checked(problems=examples, excused=0)


@efforts(10)
def test_solve_passes_on_ill_conditioned_problems(examples):
    problems = rmeps("ill-conditioned", degree=(1, 4), max_eigenvalues=12)
    assert check_solver(solve, problems, max_examples=examples) == Checked(examples, excused=0)


@pytest.mark.parametrize(
    ("solver", "problems", "fault", "most_entries"),
    [
        (drops_one, None, "missing", 2),
        (repeats_one, None, "duplicate", 3),
        (negates, None, "spurious", 2),
        (conjugates, None, "spurious", 2),
        (keeps_four_digits, None, "inaccurate", 3),
        (unfiltered, rmeps("generic", degree=1, k=(1, 2)), "spurious", 18),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_a_faulty_solver_is_caught_on_a_small_problem(solver, problems, fault, most_entries):
    message, problem = failure(solver, problems)
    assert f"\n  {fault}:" in message
    assert problem.stack.size <= most_entries
    assert abs(problem.stack).max() <= 4
    with pytest.raises(AssertionError, match=fault):
        assert_spectrum(problem, solver(problem))


TINY = rmeps("generic", n=1, k=1, degree=1, real=True)


def test_a_solver_that_raises_is_shrunk_too():
    with pytest.raises(AssertionError, match="it raised ZeroDivisionError") as caught:
        check_solver(lambda problem: 1 / 0, TINY)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_solver_that_fails_only_once_is_reported():
    faults = iter([drops_one])
    message, _ = failure(lambda problem: next(faults, right)(problem), TINY)
    assert "missing" in message


def test_only_the_named_warnings_and_errors_excuse():
    def warns(problem):
        warnings.warn("some may be missing", RMEPWarning, stacklevel=1)
        return []

    def gives_up(problem):
        raise InconclusiveError("too hard")

    excuses = (RMEPWarning, InconclusiveError)
    for solver in (warns, gives_up):
        assert check_solver(solver, TINY, max_examples=5, excused_by=excuses) == Checked(5, 5)
    assert "it warned: some may be missing" in failure(warns, TINY)[0]
    assert "missing:" in failure(warns, TINY, excused_by=DeprecationWarning)[0]
    assert "missing:" in failure(drops_one, TINY, excused_by=excuses)[0]


def test_the_seed_decides_the_problems_and_global_random_state_is_kept():
    def drawn(seed):
        seen = []
        check_solver(lambda p: seen.append(p) or right(p), TINY, max_examples=8, seed=seed)
        return seen

    before = random.getstate()
    assert drawn(1) == drawn(1) != drawn(2)
    assert random.getstate() == before


@pytest.mark.slow
def test_a_script_prints_nothing_and_leaves_nothing(tmp_path):
    (tmp_path / "script.py").write_text(
        "from rmeptk.testing import check_solver, rmeps\n"
        "try:\n"
        "    check_solver(lambda problem: [], rmeps('generic', n=1, k=1, degree=1))\n"
        "except AssertionError:\n"
        "    print('caught')\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.stdout.strip(), done.stderr) == (b"caught", b"")
    assert [path.name for path in tmp_path.iterdir()] == ["script.py"]


@for_all(rmeps(max_eigenvalues=4) | systems(max_eigenvalues=4) | st.just(AWKWARD), quick=12)
def test_a_snippet_builds_its_problem(problem):
    namespace = {}
    exec(snippet(problem), namespace)
    assert namespace["problem"] == problem


def test_the_papers_values_pass_only_at_their_precision():
    assert_spectrum(LINEAR, LINEAR_PRINTED[::-1], tol=1e-4)
    with pytest.raises(AssertionError, match=r"inaccurate: \(2\.6393, 3\.0435\) for \(2\.639286"):
        assert_spectrum(LINEAR, LINEAR_PRINTED)


def test_each_fault_is_named():
    with pytest.raises(AssertionError) as caught:
        assert_spectrum(polynomial(1, 2, 3, 4), [1, 1, 2.001, 7j, np.inf, 4])
    assert str(caught.value).splitlines() == [
        "the problem has 4 eigenvalues, and the list has 6, with 2 right:",
        "  missing:    (3)",
        "  duplicate:  (1)",
        "  inaccurate: (2.001) for (2): the error is 5.0e-04, and 1.0e-08 is allowed",
        "  spurious:   (0+7j)",
        "  spurious:   (inf)",
    ]


GAP = Fraction(1, 10**9)


@pytest.mark.parametrize(
    ("roots", "passes", "fails"),
    [
        ((1, -2), 1e-9, 1e-7),
        ((1, 1, -2), 1e-7, 1e-5),
        ((1, 1, 1, -2), 1e-5, 1e-3),
        ((1, 1 + GAP, -2), 1e-7, 1e-5),
        ((1, 1 + GAP, 1 - GAP, -2), 1e-5, 1e-3),
        ((1, 1, Fraction(1001, 1000), -2), 1e-6, 1e-4),
        ((1, Fraction(100001, 100000), -2), 1e-7, 4e-6),
    ],
)
def test_the_allowance_follows_multiplicity_and_condition(roots, passes, fails):
    problem, values = polynomial(*roots), np.array(roots, dtype=complex)
    first, last = np.eye(len(roots))[[0, -1]]
    assert_spectrum(problem, values + passes * 1j * first)
    for wrong in (values + fails * 1j * first, values + 1e-7 * last, values[1:]):
        with pytest.raises(AssertionError, match=r"inaccurate|missing"):
            assert_spectrum(problem, wrong)


def test_a_backward_stable_solver_passes_on_wilkinsons_polynomial():
    problem = polynomial(*range(1, 17))
    roots = np.roots(problem.stack.ravel()[::-1])
    assert abs(np.sort(roots) / np.arange(1, 17) - 1).max() > 1e-8
    assert_spectrum(problem, roots)


def test_bad_scaling_is_no_excuse():
    problem = RMEP({(0, 0): [["-1e-20"], ["-1e20"]], (1, 0): [[1], [0]], (0, 1): [[0], [1]]})
    assert_spectrum(problem, [[1e-20, 1e20]])
    with pytest.raises(AssertionError, match="inaccurate"):
        assert_spectrum(problem, [[1.000001e-20, 1e20]])


def test_a_problem_without_eigenvalues_takes_only_the_empty_list():
    parallel_lines = RMEP.linear([[0], [1]], [[1], [1]], [[1], [1]])
    assert_spectrum(parallel_lines, [])
    with pytest.raises(AssertionError, match="spurious"):
        assert_spectrum(parallel_lines, [[1e16, -1e16]])


@pytest.mark.parametrize("claimed", [None, "text", [[1, 2], [3]], LINEAR_PRINTED.T, [1, 2]])
def test_the_wrong_shape_is_a_fault(claimed):
    with pytest.raises(AssertionError, match=r"expected an array of shape \(N, 2\)"):
        assert_spectrum(LINEAR, claimed)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: assert_spectrum(RMEP.linear([[1], [2]], [[1], [2]], [[1], [2]]), []), "infinite"),
        (lambda: assert_spectrum("problem.json", []), "expected an RMEP"),
        (lambda: assert_spectrum(LINEAR, [], tol=0), "tol must be"),
        (lambda: check_solver(LINEAR_PRINTED), "the solver must be a function"),
        (lambda: check_solver(solve, [LINEAR]), "problems must be a strategy"),
        (lambda: check_solver(solve, st.integers()), "expected an RMEP"),
        (lambda: check_solver(solve, st.nothing()), "gave no problem"),
        (lambda: check_solver(solve, max_examples=0), "max_examples must be"),
        (lambda: check_solver(solve, seed=None), "seed must be"),
        (lambda: check_solver(solve, excused_by=True), "excused_by must be"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_shrinking_stops_with_the_smallest_failure_so_far(monkeypatch):
    monkeypatch.setattr("rmeptk.testing.search._MOST_SHRINKS", 5)
    roots = []

    def drops_large(problem):
        roots.append(int(-problem.coefficients[0,][0, 0].real))
        return [[roots[-1]]] if roots[-1] < 1000 else []

    problems = st.integers(1, 10**9).map(lambda root: RMEP({0: [[-root]], 1: [[1]]}))
    with pytest.raises(AssertionError, match="missing") as raised:
        check_solver(drops_large, problems)
    failed = [root for root in roots if root >= 1000]
    assert 1 < len(roots) - roots.index(failed[0]) <= 1 + 5
    assert f"[[-{min(failed)}]]" in str(raised.value)


@efforts(12)
@pytest.mark.parametrize("mixed", [False, True], ids=["square", "mixed"])
def test_solve_passes_for_systems(examples, mixed):
    problems = systems(mixed=mixed, max_eigenvalues=12)
    assert check_solver(solve, problems, max_examples=examples) == Checked(examples, excused=0)


@pytest.mark.parametrize(("solver", "fault"), [(drops_one, "missing"), (negates, "spurious")])
def test_a_faulty_solver_of_systems_is_caught(solver, fault):
    message, problem = failure(solver, systems("generic", k=2, degree=1))
    assert f"\n  {fault}:" in message
    assert isinstance(problem, System)
    assert problem.shapes == ((1, 1), (1, 1))


def test_the_allowance_of_a_system_follows_its_condition():
    # λ is 1, 1 + 1e-5 or −2, and μ = 3. Only the close pair is sensitive.
    cubic = polynomial(1, Fraction(100001, 100000), -2).exact_coefficients
    problem = System([{(0, 0): [[-3]], (0, 1): [[1]]}, {(d, 0): A for (d,), A in cubic.items()}])
    values = np.array([[1, 3], [1.00001, 3], [-2, 3]])
    assert_spectrum(problem, values + np.array([[1e-7, 0], [0, 0], [0, 0]]))
    for row, error in ((0, 4e-6), (2, 1e-7)):
        with pytest.raises(AssertionError, match="inaccurate"):
            assert_spectrum(problem, values + error * np.outer(np.eye(3)[row], [1, 0]))


@pytest.mark.parametrize("row", [[np.inf, 1], [1, np.nan], [np.nan] * 2, [1, complex(0, -np.inf)]])
def test_a_row_that_is_not_finite_is_a_fault(row):
    def adds_it(problem):
        return np.vstack([right(problem), row])

    with pytest.raises(AssertionError, match=r"3 right:\n  spurious: .*(inf|nan)"):
        assert_spectrum(LINEAR, adds_it(LINEAR))
    with pytest.raises(AssertionError, match="spurious"):
        assert_spectrum(LINEAR, adds_it(LINEAR)[1:])
    assert "spurious" in failure(adds_it, rmeps("generic", n=1, k=2, degree=1))[0]


@pytest.mark.parametrize("shape", [(0,), (0, 0), (0, 1), (0, 2), (1, 0)])
def test_any_empty_array_is_the_empty_list(shape):
    assert_spectrum(RMEP.linear([[0], [1]], [[1], [1]], [[1], [1]]), np.zeros(shape))
    with pytest.raises(AssertionError, match="the list has 0, with 0 right"):
        assert_spectrum(LINEAR, np.zeros(shape))


def test_a_failure_names_the_kind_and_eigenvalues_at_infinity():
    def adds_one(problem):
        return np.vstack([right(problem), np.full(problem.k, 77)])

    message, _ = failure(adds_one, rmeps("infinite", n=2, k=1, degree=1))
    assert "kind is infinite\nit has eigenvalues at infinity: the generic count is 2," in message
    message, _ = failure(adds_one, rmeps("clustered", n=2, k=1, degree=1))
    assert message.endswith("the problem's kind is clustered")
    assert "kind" not in failure(adds_one, st.just(LINEAR))[0]


def test_a_close_call_is_shown_with_enough_digits():
    with pytest.raises(AssertionError, match=r"error is 1\.002e-03, and 1\.000e-03 is allowed"):
        assert_spectrum(polynomial(1), [1.001002], tol=1e-3)


def test_a_plain_error_is_not_shrunk_to_a_close_call():
    def errs(problem):
        root = -problem.coefficients[0,][0, 0]
        return [[root * (1 + (1e-3 if root > 50 else 1.01e-8 if root > 1 else 0))]]

    problems = st.integers(1, 10**9).map(lambda root: RMEP({0: [[-root]], 1: [[1]]}))
    message, problem = failure(errs, problems)
    assert "the error is 1.0e-03" in message
    assert problem == polynomial(51)


def test_an_exact_zero_is_shown_as_zero():
    # λ² = 2 and 3μ + 7λ² = 14.
    problem = RMEP({(0, 0): [[-2], [-14]], (2, 0): [[1], [7]], (0, 1): [[0], [3]]})
    with pytest.raises(AssertionError) as caught:
        assert_spectrum(problem, [])
    assert str(caught.value).count("1.41421356237, 0)") == 2


@for_all(rmeps(["clustered", "multiple"], max_eigenvalues=6) | systems("planted", k=2), quick=8)
def test_small_rows_are_integers_with_the_same_span(problem):
    def rank(*equations):
        rows = [sympy.Matrix.hstack(*map(sympy_matrix, each.values())) for each in equations]
        return sympy.Matrix.vstack(*rows).to_DM().rank()

    def sympy_matrix(matrix):
        return sympy.Matrix([[z.real + sympy.I * z.imag for z in row] for row in matrix.tolist()])

    for old, new in zip(problem.equations, with_small_rows(problem).equations, strict=True):
        before, after = old.exact_coefficients, new.exact_coefficients
        assert rank(before) == rank(after) == rank(before, after)
        assert np.array_equal(new.stack, new.stack.round())


def test_long_fractions_become_small_integers():
    a, b = Fraction(-704164, 27261), Fraction(5, 27261)
    rows = [[a + b, 2 * a - b, 3 * b], [2, 1, 3]]  # combinations of (1, 1, 1) and (0, 1, −1)
    problem = RMEP.linear(*([[each] for each in column] for column in zip(*rows, strict=True)))
    assert abs(with_small_rows(problem).stack).max() == 1
