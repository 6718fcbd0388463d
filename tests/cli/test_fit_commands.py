import csv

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
        (ARMA11_SERIES, ["--forecast", 0], "positive integer, not 0"),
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


@pytest.mark.parametrize(
    ("header", "times", "later"),
    [
        ("year", "1998|1999|2000|2001", "2002|2003"),
        ("t", "0.25|0.50|0.75|1.00", "1.25|1.50"),
        ("date", "2023-09-01|2023-10-01|2023-11-01|2023-12-01", "2024-01-01|2024-02-01"),
        ("date", "31.10.2023|30.11.2023|31.12.2023|31.01.2024", "29.02.2024|31.03.2024"),
        ("date", "2024-03-01|2024-03-04|2024-03-05|2024-03-06", "2024-03-07|2024-03-08|2024-03-11"),
        ("date", "2024-02-05|2024-02-12|2024-02-19|2024-02-26", "2024-03-04"),
        ("date", "Sep 2023|Oct 2023|Nov 2023|Dec 2023", "Jan 2024"),
        ("date", "Mar 1, 2024|Mar 2, 2024|Mar 3, 2024|Mar 4, 2024", "2024-03-05"),
        ("quarter", "2008Q4|2009Q1|2009Q2|2009Q3", "2009Q4|2010Q1"),
        ("time", "|".join(f"2024-01-01 {h}:00" for h in range(20, 24)), "2024-01-02 00:00"),
        ("time", "10:00|10:15|10:30|10:45", "+1|+2"),
    ],
)
def test_the_times_are_kept_and_continued(tmp_path, header, times, later):
    times, later = times.split("|"), later.split("|")
    rows = [f'"{time}",{2**k}' for k, time in enumerate(times)]
    file, table = write(tmp_path, "y.csv", "\n".join([f"{header},y", *rows])), tmp_path / "fit.csv"
    outcome = run("lti", file, "--forecast", len(later), "-o", table, "--json")
    assert (outcome.json["times"], outcome.json["forecast_times"]) == (times, later)
    written = list(csv.DictReader(table.read_text().splitlines()))
    assert list(written[0]) == ["value", "fitted", "residual", "forecast", header]
    assert [row[header] for row in written] == times + later
    assert [float(row["forecast"]) for row in written[4:]] == [16, 32, 64][: len(later)]


def test_dates_stay_with_their_values_when_the_rows_are_turned(tmp_path):
    rows = [f"{2000 + k // 4}.0,{k % 4 + 1}.0,{2**k}" for k in range(6)]
    file = write(tmp_path, "y.csv", "\n".join(["year,quarter,y", *rows[::-1]]))
    outcome = run("lti", file, "--forecast", 1, "-o", tmp_path / "fit.csv")
    assert (tmp_path / "fit.csv").read_text().splitlines()[1] == "1.0,1.0,0.0,,2000Q1"
    assert outcome.out.split()[-2:] == ["2001Q3", "64"]


def test_a_cheaper_boundary_leads(saved, tmp_path):
    file, table = saved([1, -2, 3, 0, -3, 2, 0, -1, 2, -3, 1, 1]), tmp_path / "fit.csv"
    fit = run("arma", file, "-p", 0, "--forecast", 2, "--json", "-o", table).json
    assert (fit["chosen"], fit["boundary"]["parameters"], fit["forecast"][1]) == (
        "boundary",
        [-1],
        0,
    )
    assert table.read_text().startswith("value,fitted,residual,boundary_fitted,forecast\n")
    assert "statsmodels' signs: ma.L1 = -1\n" in run("arma", file, "-p", 0).out


def test_without_a_stable_model_the_fit_is_printed_and_no_forecast(saved):
    status, out, err = run("arma", saved([2**k for k in range(9)]), "--forecast", 3)
    assert (status, "its AR part is unstable" in out, "forecast" in out) == (3, True, False)
    assert "fit its differences" in err
