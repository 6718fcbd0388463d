import pytest

import rmeptk
from tests.cli.running import run

# (b, a) = (2, 1) and (−2, −1)
TEXT = "parameters: b, a; a^2 = 1; b = 2a"
SWAPPED = "a^2 = 1; b = 2a"


@pytest.mark.parametrize("command", ["solve", "verify", "reference"])
def test_a_typed_argument_and_its_names(command, tmp_path):
    status, out, _ = run(command, TEXT)
    heading = next(line for line in out.splitlines() if line.startswith("#"))
    assert (status, heading.split()[1:3]) == (0, ["b", "a"])
    (file := tmp_path / "problem.txt").write_text(TEXT)
    assert run(command, file, "--json").json["parameters"] == ["b", "a"]


def test_count_and_errors():
    assert "2 eigenvalues" in run("count", "--", "-x^2 + 1").out
    status, _, err = run("solve", "[x, 1; 2, y + ]")
    assert status == 2
    assert "line 1, column 15" in err
    assert "no such file" in run("solve", "results (1)+old.json").err


@pytest.mark.parametrize("suffix", [".csv", ".json", ".mat"])
@pytest.mark.parametrize("command", ["solve", "verify"])
def test_written_lists_keep_the_names(command, suffix, tmp_path):
    file = tmp_path / f"list{suffix}"
    run(command, TEXT, "-o", file)
    assert run("verify", TEXT, file)[::2] == (0, "")
    status, _, err = run("verify", SWAPPED, file)
    assert status == 0
    assert "in the order a, b" in err


@pytest.mark.parametrize("names", ["i j", "e n", "re im", "error index"])
def test_no_name_is_taken_for_something_else(names, tmp_path):
    text = "parameters: {0}, {1}; {0}^2 = 3*{0} - 2; {1} = 5".format(*names.split())
    run("solve", text, "-o", tmp_path / "list.csv")
    assert run("verify", text, tmp_path / "list.csv").status == 0


@pytest.mark.extras
def test_plots_keep_the_names():
    figures = pytest.importorskip("matplotlib.figure")
    from rmeptk.cli.plots.eigenvalues import draw_report

    problem, figure = rmeptk.load(TEXT), figures.Figure(layout="constrained")
    draw_report(figure, rmeptk.verify(problem), "p", problem.parameters)
    assert [axes.get_xlabel() for axes in figure.axes] == ["Re b", "Re a"]
