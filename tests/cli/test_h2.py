import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import io, signal

from benchmarks.problems import damped_modes
from rmeptk.cli.plots.bode import draw_reduction
from rmeptk.models import reduce_h2
from tests.cli.running import run
from tests.io.samples import EXAMPLES, write
from tests.models.h2.local import lyapunov_error

B, A = [1, -2.5], [1, 3.5, 2]
MATRICES = dict(zip("ABCD", signal.tf2ss(B, A), strict=True))


def system_in(file):
    outcome = run("h2", file, "-r", 1, "--json")
    assert (outcome.status, outcome.err) == (0, "")
    return outcome.json["numerator"], outcome.json["denominator"]


def test_the_json_and_the_files(tmp_path):
    files = ["-o", tmp_path / "r.json", "--plot", tmp_path / "r.png"]
    outcome = run("h2", "--num", "-1, 2.5", "--den", "[1 7/2 2]", "-r", 1, "--json", *files)
    result = outcome.json
    assert (result["format"], result["evidence"]) == ("rmeptk-reduction", "proved")
    assert result["best"] == result["models"][0]
    top, below, error = result["best"].values()
    assert error == approx(lyapunov_error([-1, 2.5], A, top, below))
    assert (tmp_path / "r.json").read_text() == outcome.out
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.txt", "1 -2.5\n1 3.5 2"),
        ("g.csv", "\ufeff1,-2.5,\r\n1,3.5,2\r\n,,\r\n"),
        ("g.csv", "0;1;-2,5\n1;3,5;2"),
        ("g.csv", "1;-2,5;\n1;3,5;2"),
        ("g.csv", '"den","1","3.5","2"\n"num","1","-2.5",'),
        ("g.txt", "1\t−2,5\n\n1\t3,5\t2"),
        ("g.m", "% a plant\nnum = [1, -2.5];\nden = [1 3.5 2];  % stable"),
        ("g.json", '{"num": [1, -2.5], "den": [1, "7/2", 2]}'),
        ("g.json", '{"A": [[-3.5, -2], [1, 0]], "B": [[1], [0]], "C": [1, -2.5]}'),
    ],
)
def test_text_files(tmp_path, name, text):
    assert system_in(write(tmp_path, name, text)) == (B, A)


def test_a_lone_number_has_the_other_lines_decimal_comma(tmp_path):
    assert system_in(write(tmp_path, "g.csv", "2,5;;\n1;3;2")) == ([2.5], [1, 3, 2])


@pytest.mark.parametrize("variables", [{"num": B, "den": A}, MATRICES, MATRICES | {"Ts": 0.0}])
def test_binary_files(tmp_path, variables):
    io.savemat(tmp_path / "g.mat", variables)
    np.savez(tmp_path / "g.npz", **variables)
    assert system_in(tmp_path / "g.mat") == system_in(tmp_path / "g.npz") == (B, A)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3", "two lines"),
        ("1\n1,,2", "a coefficient is missing"),
        ("1\n1 x 2", "entry 2 of the denominator"),
        ("1\n1,3,2 4", "decimal mark"),
        ('1\n1,3,"4,900"', "thousands"),
        ("1\n1;3;4 900", "thousands"),
        ("1,(25)\n1,3,2", "parentheses"),
        ("2,5\n1 3 2", "decimal mark"),
        ("1\n1\t\t2", "a coefficient is missing"),
        ("1\n1 1 -2", "not stable"),
        ("num 1\nnum 1 3 2", "must hold numerator and denominator"),
        ('{"num": [1], "den": [1, 3, 2], "dt": 0.1}', "pole at z = -2"),
        ('{"num": null, "den": [1, 3, 2]}', "not a number"),
        ('{"A": [[1, 2], [3]], "B": 1, "C": 1}', "square"),
        ('{"A": [[1, 2], [3, 4]], "B": [[1, 0], [0, 1]], "C": [1, 1]}', "one input"),
        ('{"A": -1, "B": 1, "C": 1, "E": 2}', "descriptor"),
    ],
)
def test_bad_files(tmp_path, text, message):
    status, out, err = run("h2", write(tmp_path, "g.txt", text), "-r", 1)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("given", [[], ["--num", 1], [EXAMPLES / "two_modes.txt", "--den", 1]])
def test_the_system_is_given_once(given):
    status, _, err = run("h2", "-r", 1, *given)
    assert (status, "either a file, or both" in err) == (2, True)


def test_discrete_time_from_a_flag_a_file_or_the_variable(tmp_path):
    outcome = run("h2", "--num", "2 1 0.5", "--den", "1 -0.7 0.1", "--discrete", "-r", 1)
    system, *_, header, row = outcome.out.splitlines()
    assert system == "system: (2 z^2 + z + 0.5) / (z^2 - 0.7 z + 0.1)"
    assert (header.split(), row.split()[1]) == (["#", "b1", "b0", "a0", "error"], "2")
    text = '{"num": [2, 1, "0.5"], "den": [1, "-0.7", "0.1"], "dt": %s}'
    files = [write(tmp_path, f"{dt}.json", text % dt) for dt in ("0.1", "true", "-1")]
    for source in (system, *files):
        assert run("h2", source, "-r", 1).out == outcome.out
    assert run("h2", system, "-r", 1, "--json").json["discrete"] is True


def test_the_plot_in_discrete_time():
    figure, system = Figure(), signal.dlti([1, 0.5], [1, -0.7, 0.1])
    draw_reduction(figure, reduce_h2(system, 1), "")
    omega, decibels = figure.axes[0].lines[0].get_data()
    assert 0 < omega.min() < 2.5 < omega.max() <= np.pi
    assert decibels == approx(20 * np.log10(abs(system.freqresp(omega)[1])))


def test_the_plot_of_a_high_order_is_that_of_the_matrices():
    figure, (A, B, C) = Figure(), damped_modes(24)
    draw_reduction(figure, reduce_h2((A, B, C), 1), "")
    omega, decibels = (each[::20] for each in figure.axes[0].lines[0].get_data())
    response = [(C @ np.linalg.solve(1j * w * np.eye(48) - A, B)).item() for w in omega]
    assert decibels == approx(20 * np.log10(np.abs(response)))


def test_the_plot_shows_the_bode_magnitudes():
    figure, reduction = Figure(), reduce_h2(B, A, 1)
    draw_reduction(figure, reduction, "g.txt")
    (system, best, *_), (error, *_) = (axes.lines for axes in figure.axes)
    omega = system.get_xdata()
    full = signal.freqs(B, A, omega)[1]
    model = signal.freqs(reduction.best.numerator, reduction.best.denominator, omega)[1]
    for line, response in ((system, full), (best, model), (error, full - model)):
        assert line.get_ydata() == approx(20 * np.log10(abs(response)))


@pytest.mark.parametrize("spread", [1e6, 1e150])
def test_the_plot_keeps_the_peak_in_view_however_far_the_gain_falls(spread):
    draw_reduction(figure := Figure(), reduce_h2([1], [1, spread, 1], 1), "")
    low, high = figure.axes[0].get_ylim()
    assert low < -90 < 0 < high < 10  # the gain at s = 0 is 1


def test_an_error_that_doubles_cannot_see_is_left_out_of_the_plot(tmp_path):
    system = ["--num", f"1 1.{'0' * 59}1", "--den", "1 2 1", "-r", 1]
    assert run("h2", *system, "--plot", tmp_path / "r.png").status == 0
