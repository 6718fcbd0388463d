import json
import re
from fractions import Fraction

import numpy as np
import pytest

import rmeptk
from rmeptk import RMEP, load_eigenvalues
from rmeptk.drivers.solve import METHODS
from rmeptk.numeric.homotopy import effort
from tests.cli.running import LINEAR_FILE, LINEAR_SOLUTION, QUADRATIC_FILE, run
from tests.io.samples import same_bits
from tests.problems import LINEAR_PRINTED, QUADRATIC, QUADRATIC_PRINTED, distance, random_problem

# (0, 0) twice and (0, 1) once.
DOUBLE = RMEP.linear([[0, 0], [-1, 0], [0, 0]], [[1, 0], [0, 1], [0, 0]], [[0, 0], [1, 0], [0, 1]])
NUMBER = r"-?[\d.]+(?:e[+-]\d+)?"


@pytest.fixture
def saved(tmp_path):
    def save(problem):
        rmeptk.save(problem, tmp_path / "problem.json")
        return tmp_path / "problem.json"

    return save


def as_complex(pairs):
    return np.array(pairs, dtype=float) @ [1, 1j]


def test_the_table_holds_the_papers_eigenvalues(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    status, out, err = run("solve", QUADRATIC_FILE)
    assert (status, err) == (0, "")
    rows = [line for line in out.splitlines() if re.match(r" ?\d+  ", line)]
    cells = [re.findall(rf"{NUMBER}(?: +[+-] {NUMBER}i)?", row)[1:3] for row in rows]
    values = [[complex(z.replace(" ", "").replace("i", "j")) for z in row] for row in cells]
    assert distance(values, QUADRATIC_PRINTED) < 1e-4
    assert max(map(len, rows)) <= 80
    assert "12 eigenvalues, 2 real" in out


@pytest.mark.parametrize("columns", [30, 50, 120])
def test_a_narrow_table_cuts_no_number(monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    out = run("solve", LINEAR_FILE).out
    shown = np.array(re.findall(r"-?\d\.\d{5,}", out), dtype=float).reshape(-1, 2)
    assert distance(shown, load_eigenvalues(LINEAR_SOLUTION)) < 1e-5
    assert max(len(line) for line in out.split("\n\n")[1].splitlines()) <= max(columns, 50)


def test_a_long_table_is_shortened_unless_all_is_asked_for(saved):
    path = saved(random_problem(9, 2))
    assert "... and 15 more; --all shows them" in run("solve", path).out
    whole = run("solve", path, "--all").out
    assert "\n45  " in whole
    assert "more" not in whole


@pytest.mark.parametrize("method", METHODS)
def test_json_is_all_that_is_printed(method):
    outcome = run("solve", LINEAR_FILE, "--json", "--method", method, "--seed", 5)
    result = outcome.json
    assert (outcome.status, result["format"], result["seed"]) == (0, "rmeptk-spectrum", 5)
    assert method in ("auto", result["method"])
    assert distance(as_complex(result["eigenvalues"]), LINEAR_PRINTED) < 1e-4


@pytest.mark.parametrize("suffix", [".sol", ".csv", ".txt", ".json", ".npy", ".mat"])
def test_output_reads_back_bit_for_bit(tmp_path, suffix):
    target = tmp_path / f"out{suffix}"
    assert run("solve", QUADRATIC_FILE, "-o", target, "--seed", 3).status == 0
    assert same_bits(load_eigenvalues(target), rmeptk.solve(QUADRATIC, seed=3).eigenvalues)
    assert list(tmp_path.iterdir()) == [target]


def test_a_warning_goes_to_standard_error(saved):
    line_and_point = RMEP({(2, 0): [[1], [0]], (1, 0): [[-1], [-2]], (1, 1): [[0], [1]]})
    outcome = run("solve", saved(line_and_point), "--json")
    assert outcome.status == 0
    assert outcome.err.startswith("warning: ")
    assert distance(as_complex(outcome.json["eigenvalues"]), [[1, 2]]) < 1e-12


def test_count(saved, tmp_path):
    status, out, _ = run("count", saved(DOUBLE), "--prove", "-o", tmp_path / "count.json")
    assert status == 0
    assert "3 eigenvalues, 2 distinct (proved)" in out
    written = json.loads((tmp_path / "count.json").read_text())
    assert (written["finite"], written["distinct"], written["dimension"]) == (3, 2, 0)


def test_count_of_a_curve(saved):
    result = run("count", saved(RMEP.linear(*[[[1], [2]]] * 3)), "--json").json
    assert (result["finite"], result["dimension"]) == (None, 1)


@pytest.mark.parametrize("digits", [20, 200])
def test_reference_has_all_its_digits_everywhere(saved, tmp_path, digits):
    path, target = saved(RMEP({0: [[-2]], 2: [[1]]})), tmp_path / "roots.sol"
    printed = run("reference", path, "--digits", digits, "-o", target).out
    document = run("reference", path, "--digits", digits, "--json").json
    lists = [
        re.findall(r"-?1\.41\d+", printed),
        target.read_text().split(),
        [row[0][0] for row in document["eigenvalues"]],
    ]
    for roots in lists:
        assert [Fraction(root) > 0 for root in roots] == [False, True]
        assert all(abs(Fraction(root) ** 2 - 2) < Fraction(20, 10**digits) for root in roots)


def test_a_tiny_component_keeps_its_digits_beside_a_huge_one(saved):
    far_apart = RMEP.linear([["-1e40/3"], ["-1e-40/3"]], [[1], [0]], [[0], [1]])
    result = run("reference", saved(far_apart), "--digits", 20, "--json").json
    (((huge, _), (tiny, _)),), (radius,) = result["eigenvalues"], result["radii"]
    assert abs(Fraction(tiny) * 3 * 10**40 - 1) < Fraction(1, 10**20)
    assert abs(Fraction(huge) - Fraction(10**40, 3)) <= Fraction(radius) < 10**20


@pytest.mark.parametrize("name", ["out.sol", "out.json"])
def test_reference_repeats_a_multiple_eigenvalue_in_files(saved, tmp_path, name):
    assert "3 with multiplicity" in run("reference", saved(DOUBLE), "-o", tmp_path / name).out
    assert distance(load_eigenvalues(tmp_path / name), [[0, 0], [0, 0], [0, 1]]) == 0


@pytest.mark.parametrize("command", ["solve", "verify", "count", "reference"])
def test_a_problem_without_eigenvalues(saved, command):
    status, out, err = run(command, saved(RMEP.linear([[0], [1]], [[1], [1]], [[1], [1]])))
    assert (status, err) == (0, "")
    assert re.search(r"\b0 (distinct )?eigenvalues", out)


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [
        ("solve", "a.png", b"\x89PNG"),
        pytest.param("verify", "a.svg", b"<?xml", marks=pytest.mark.slow),
        pytest.param("reference", "a.pdf", b"%PDF", marks=pytest.mark.slow),
    ],
)
@pytest.mark.extras
def test_plots(tmp_path, command, name, start):
    pytest.importorskip("matplotlib")
    assert run(command, LINEAR_FILE, "--plot", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_plot_has_each_component_in_its_own_plane():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    from rmeptk.cli.plots.eigenvalues import draw_eigenvalues

    draw_eigenvalues(figure, np.array([[1 + 2j, 3], [4, 5]]), "p")
    drawn = [
        {line.get_label(): line.get_xydata().tolist() for line in a.lines} for a in figure.axes
    ]
    assert drawn == [
        {"1 complex": [[1, 2]], "1 real": [[4, 0]]},
        {"1 complex": [[3, 0]], "1 real": [[5, 0]]},
    ]


def test_a_plot_of_a_report_marks_each_status():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    from rmeptk.cli.plots.eigenvalues import draw_report

    draw_report(figure, rmeptk.verify(RMEP({0: [[-4]], 2: [[1]]}), [2, 9j]), "p")
    drawn = {line.get_label(): line.get_xydata().round(9).tolist() for line in figure.axes[0].lines}
    assert drawn == {"1 correct": [[2, 0]], "1 spurious": [[0, 9]], "1 missing": [[-2, 0]]}


def test_workers_and_a_checkpoint_change_no_result(tmp_path):
    plain = ("solve", QUADRATIC_FILE, "--json", "--method", "homotopy")
    expected = run(*plain).json["eigenvalues"]
    assert run(*plain, "--workers", 2).json["eigenvalues"] == expected
    for _ in range(2):
        assert run(*plain, "--checkpoint", tmp_path / "paths").json["eigenvalues"] == expected
        assert list((tmp_path / "paths").iterdir())


@pytest.mark.slow
@pytest.mark.extras
def test_a_dask_cluster_and_workers_give_the_same_eigenvalues(monkeypatch):
    distributed = pytest.importorskip("distributed")
    # A single batch would stay in this process.
    monkeypatch.setattr(effort, "_MOST_IN_A_BATCH", 4)
    plain = ("solve", QUADRATIC_FILE, "--json", "--method", "homotopy")
    expected = run(*plain).json["eigenvalues"]
    assert distance(as_complex(expected), QUADRATIC_PRINTED) < 1e-4
    assert run(*plain, "--workers", 2).json["eigenvalues"] == expected
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert run(*plain, "--scheduler", cluster.scheduler_address).json["eigenvalues"] == expected
        assert cluster.scheduler.n_tasks > 0


@pytest.mark.parametrize("command", ["solve", "verify", "reference"])
def test_the_scheduler_reaches_the_command(monkeypatch, command):
    from concurrent.futures import ThreadPoolExecutor

    executor, real, seen = ThreadPoolExecutor(1), getattr(rmeptk, command), []
    monkeypatch.setattr("rmeptk.parallel.connect", {"the address": executor}.get)
    monkeypatch.setattr(
        rmeptk, command, lambda *a, **k: seen.append(k["executor"]) or real(*a, **k)
    )
    assert run(command, LINEAR_FILE, "--scheduler", "the address").status == 0
    assert seen == [executor]
