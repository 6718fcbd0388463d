import numpy as np
import pytest
from pytest import approx

from proofs.models.matrices import ARMA11_SERIES, ARMA21_SERIES, LTI2_SERIES
from tests.cli.running import run
from tests.io.samples import EXAMPLES, write

SUNSPOTS = (EXAMPLES / "sunspots.csv", "-p", 2, "-q", 1, "--remove-mean")


@pytest.fixture
def saved(tmp_path):
    return lambda values: write(tmp_path, "y.txt", "\n".join(map(str, values)))


def test_the_sunspots_as_json():
    outcome = run("arma", *SUNSPOTS, "--json")
    fit = outcome.json
    assert (outcome.status, outcome.err) == (0, "")
    assert (fit["evidence"], fit["column"], len(fit["points"])) == ("proved", "sunspots", 3)
    assert fit["parameter_names"] == ["alpha1", "alpha2", "gamma1"]
    assert fit["best"]["parameters"] == approx([-1.47221, 0.75705, -0.15454], abs=5e-6)
    assert fit["best"]["cost"] == approx(83359.07, abs=5e-3)
    assert fit["statsmodels"]["ar.L1"] == approx(1.47221, abs=5e-6)
    assert fit["fitted"][:2] == [None, None]


def test_a_lower_boundary_is_printed(saved):
    status, out, _ = run("arma", saved(ARMA21_SERIES), "-p", 2)
    assert status == 0
    assert "3 stationary points (proved)" in out
    assert "The boundary is lower than the best point: 0.03924" in out
    assert (out.count("saddle   yes"), out.count("minimum  yes")) == (2, 1)


def test_a_spreadsheet_in_and_the_fit_out(tmp_path):
    rows = [f"{k:02}.03.2024;{y.replace('.', ',')};{k * k}" for k, y in enumerate(ARMA11_SERIES, 1)]
    text = "\r\n".join(["Messung 7", "Datum;Höhe;Menge", *rows])
    sheet = write(tmp_path, "sheet.csv", text.encode("cp1252"))
    assert "choose one with --column: 1 'Datum', 2 'Höhe', 3 'Menge'" in run("arma", sheet).err
    assert run("arma", sheet, "--column", "höhe", "-o", tmp_path / "fit.csv").status == 0
    written = np.genfromtxt(tmp_path / "fit.csv", delimiter=",", names=True)
    assert written["value"].tolist() == list(map(float, ARMA11_SERIES))
    assert (written["fitted"] + written["residual"])[1:] == approx(written["value"][1:])
    # The cost, 13.85, also holds the small error before the first equation.
    assert np.sum(written["residual"][1:] ** 2) == approx(13.85, abs=5e-3)


def test_the_papers_lti_example(saved):
    fit = run("lti", saved(LTI2_SERIES), "--order", 2, "--json").json
    assert (len(fit["points"]), fit["evidence"], fit["statsmodels"]) == (11, "proved", None)
    assert fit["best"]["parameters"] == approx([0.60077, -0.26572], abs=5e-6)
    assert fit["best"]["cost"] == approx(0.03991, abs=5e-6)


@pytest.mark.parametrize("command", ["arma", "lti"])
def test_a_proof_can_be_declined(saved, command):
    assert (
        run(command, saved(ARMA11_SERIES), "--no-prove", "--json").json["evidence"] == "numerical"
    )


@pytest.mark.parametrize("command", ["arma", "lti"])
@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, 2, "NaN", 4, 3], [], "line 3: the value of 'column 1' is missing"),
        ([5] * 6, [], "constant"),
        ([0] * 6, [], "zero"),
        ([1, 3, 2], ["-p", 2], "too short"),
        (ARMA11_SERIES, ["-p", -1], "integer, not -1"),
        (ARMA11_SERIES, ["--column", "level"], "there is no column 'level'"),
        (ARMA11_SERIES, ["--plot", "fit.bmp"], ".png"),
    ],
)
def test_bad_input(saved, command, values, options, message):
    status, out, err = run(command, saved(values), *options)
    assert (status, out) == (2, "")
    assert message in err


def test_the_input_is_never_overwritten(tmp_path):
    file = write(tmp_path, "y.csv", "\n".join(ARMA11_SERIES))
    assert run("arma", file, "-o", file).status == 2
    assert file.read_text().split() == list(ARMA11_SERIES)


def test_without_a_best_model_the_points_are_printed_and_no_table_is_written(saved, tmp_path):
    status, out, err = run("arma", saved([2**k for k in range(9)]), "-o", tmp_path / "fit.csv")
    assert (status, (tmp_path / "fit.csv").exists()) == (2, False)
    assert "no admissible local minimum" in out
    assert "no best model" in err


def test_a_plot_is_written(saved, tmp_path):
    assert run("arma", saved(ARMA21_SERIES), "-p", 2, "--plot", tmp_path / "fit.png").status == 0
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
