from contextlib import nullcontext
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.io

from rmeptk import InputError, RMEPWarning
from rmeptk.io.series import read_series
from tests.io.samples import EXAMPLES, write

TEXTS = ["1.5", "-2.25", "0.1", "40", "3.75", "-0.5"]
VALUES = [Fraction(text) for text in TEXTS]
COMMAS = [text.replace(".", ",") for text in TEXTS]
YEARS = range(2001, 2007)
DAYS = [f"2024-03-0{day}" for day in range(1, 7)]
QUARTERS = ["2020Q3", "2020Q4", "2021Q1", "2021Q2", "2021Q3", "2021Q4"]
MONTHS = ["1749.042", "1749.123", "1749.204", "1749.288", "1749.371", "1749.455"]


def table(head, *columns, separator=",", end="\n"):
    rows = (separator.join(map(str, cells)) for cells in zip(*columns, strict=True))
    return end.join([*head, *rows, ""])


@pytest.fixture
def read(tmp_path):
    return lambda contents, column=None: read_series(write(tmp_path, "y.csv", contents), column)


SPREADSHEETS = {
    "bare": table([], TEXTS),
    "heading": table(["level"], TEXTS),
    "along a line": " ".join(TEXTS),
    "along a line with commas": ", ".join(TEXTS),
    "years": table(["year,level"], YEARS, TEXTS),
    "years without a header": table([], YEARS, TEXTS),
    "dates last": table(["level,date"], TEXTS, DAYS),
    "quarters": table(["when,level"], QUARTERS, TEXTS),
    "decimal years": table(["year level"], MONTHS, TEXTS, separator="  "),
    "title": table(["Gauge 7,", ",", "date,level"], DAYS, TEXTS, end="\r\n"),
    "units": table(["year,level", "(AD),[m]"], YEARS, TEXTS),
    "footnote": table(["year,level"], YEARS, TEXTS) + "\nSource: the river board\n",
    "comment": table(["# from the river board", "year\tlevel"], YEARS, TEXTS, separator="\t"),
    "semicolons": table(
        ["Pegel 7", "Datum;Höhe"], [f"0{d}.03.2024" for d in range(1, 7)], COMMAS, separator=";"
    ).encode("cp1252"),
    "lone decimal commas": table(["Höhe"], COMMAS).encode("utf-8-sig"),
    "quoted decimal commas": table(["year,level"], YEARS, [f'"{each}"' for each in COMMAS]),
    "utf-16": table(["年\t水位"], YEARS, TEXTS, separator="\t").encode("utf-16"),
    "pandas": pd.Series(map(float, TEXTS)).to_csv(),
    "R": table(['"","x"'], [f'"{row}"' for row in range(1, 7)], TEXTS),
    "a column of text": table(["site,level"], ["north"] * 6, TEXTS),
    "working days": table(
        ["date,close"], [f"2024-03-{day:02}" for day in (6, 7, 8, 11, 12, 13)], TEXTS
    ),
    "double spacing": table([], TEXTS, end="\n\n"),
}


SPREADSHEETS |= {
    "commented header": table(["# day level"], range(6), TEXTS, separator=" "),
    "markdown": "|year|level|\n|---|---|\n"
    + table([], [""] * 6, YEARS, TEXTS, [""] * 6, separator="|"),
    "json": f"[{', '.join(TEXTS)}]",
    "json records": pd.DataFrame({"date": DAYS, "y": TEXTS}).to_json(orient="records"),
    "json columns": pd.DataFrame({"date": DAYS, "y": TEXTS}).to_json(),
    "json by time": pd.Series(map(float, TEXTS), DAYS).to_json(),
    "numpy": "[ 1.5  -2.25  0.1  40.\n  3.75 -0.5 ]",
    "matlab": "y =\n Columns 1 through 4\n 1.5 -2.25 0.1 40\n Columns 5 and 6\n 3.75 -0.5\n",
    "title with a year": table(["2020 sales report", "level"], TEXTS),
    "a year for a heading": table(["day,2020"], DAYS, TEXTS),
    "a number in the heading": table(["~7"], TEXTS),
    "commented out": table(["level", "# 7.5"], TEXTS),
    "percent": table(["year;level"], YEARS, [f"{x}%" for x in COMMAS], separator=";"),
    "dollars": table(["level"], [f"${x}" for x in TEXTS]),
    "metadata": table(["rate = 50", "range = [0, 1]", "year,level"], YEARS, TEXTS),
}
NOTES = {
    "title": r"left out: line 1 \('Gauge 7'\)",
    "units": "left out: line 2",
    "footnote": "left out: line 9",
    "semicolons": "left out: line 1",
    "a column of text": "columns left out: 1 'site'",
    "title with a year": "left out: line 1",
    "a year for a heading": "line 1 .* is taken as the header",
    "a number in the heading": "line 1 .* is taken as the header",
    "commented out": "left out: line 2",
    "percent": "the sign % is left out",
    "dollars": r"the sign \$ is left out",
    "metadata": "left out: line 1 .*, line 2",
}


@pytest.mark.parametrize("name", SPREADSHEETS)
def test_the_values_are_read_exactly_and_the_rest_is_named(read, name):
    with pytest.warns(RMEPWarning, match=NOTES[name]) if name in NOTES else nullcontext():
        assert read(SPREADSHEETS[name]).values == VALUES


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        (["0", 5, 7, 2], "line 1 .* may be a header"),
        (["2020", 5.5, 7.5, 2.5], "line 1 .* may be a header"),
        ([5.1, 7.2, 2.3, 14.6], "line 4 is the sum of the others"),
    ],
)
def test_a_doubtful_value_is_kept_and_named(read, lines, note):
    with pytest.warns(RMEPWarning, match=note):
        assert len(read(table([], lines)).values) == 4


def test_the_example_file():
    column = read_series(EXAMPLES / "sunspots.csv")
    assert (column.name, column.time_name) == ("sunspots", "year")
    assert column.times == list(range(1700, 2009))
    assert column.values[:3] == [5, 11, 16]


def test_the_example_holds_the_published_data(shared):
    assert read_series(EXAMPLES / "sunspots.csv") == read_series(shared / "series/sunspots.csv")


@pytest.mark.parametrize("column", ["Water level", "water  LEVEL", "3"])
def test_a_column_is_chosen_by_heading_or_number(read, column):
    text = table(["year,flow,Water level"], YEARS, [7, 2, 9, 4, 4, 1], TEXTS)
    with pytest.warns(RMEPWarning, match="columns left out: 2 'flow'$"):
        assert read(text, column)[:2] == (VALUES, "Water level")


@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize("units", [",$,-", "AD,m3/s,metres"])
def test_a_row_of_units_does_not_hide_the_headings(read, units):
    text = table(["year,flow,level", units], YEARS, [7, 2, 9, 4, 4, 1], TEXTS)
    assert read(text, "level").values == VALUES


def test_a_lone_column_named_like_a_time_may_be_data(read):
    assert read(table(["index"], [7, 2, 9, 4, 4, 1])).values == [7, 2, 9, 4, 4, 1]
    assert read(table(["year"], YEARS), "year").values == list(YEARS)


def test_rows_that_run_backwards_are_reversed(read):
    with pytest.warns(RMEPWarning, match="newest row is first"):
        column = read(table(["year,level"], YEARS[::-1], TEXTS[::-1]))
    assert (column.values, column.times) == (VALUES, list(YEARS))


def test_a_holiday_is_only_a_warning(read):
    days = [f"2024-03-{day:02}" for day in (6, 7, 8, 11, 13, 14)]
    with pytest.warns(RMEPWarning, match="line 6: the time goes from 2024-03-11 to 2024-03-13"):
        assert read(table(["date,close"], days, TEXTS)).values == VALUES


def skipping(times):
    return table(["time,level"], [*times[:4], *times[5:]], TEXTS[:5])


def holding(cell):
    return table(["year,level"], YEARS, [*TEXTS[:2], cell, *TEXTS[3:]])


@pytest.mark.parametrize(
    ("contents", "column", "message"),
    [
        *[
            (holding(cell), None, "line 4: the value of 'level' is missing")
            for cell in ["", "NaN", "NA", "#DIV/0!", "-"]
        ],
        (holding("inf"), None, "line 4, 'level': 'inf' is not finite"),
        (holding("about 3"), None, "line 4, 'level': 'about 3' is not a number"),
        (holding("1+2i"), None, "line 4: '1\\+2i' is complex"),
        (holding("1,5"), None, "line 4 has 3 cells"),
        *[
            (skipping(times), None, "line 6: the time goes from .* leaves a gap")
            for times in (YEARS, DAYS, QUARTERS, MONTHS)
        ],
        (table(["year,y"], [1, 2, 3, 3, 4, 5], TEXTS), None, "line 5: .* a row is repeated"),
        ("1.5\n2.5\n\n4.5\n0.5\n", None, "line 3 is empty"),
        (table(["year,level"], YEARS, TEXTS) + "Total,42.6\n", None, "line 8 .* is a summary"),
        (table(["date,level"], DAYS, TEXTS) + ",42.6\n", None, "line 8 has no time"),
        (table(["level,date"], TEXTS, DAYS) + "42.6,Sum\n", None, "line 8 .* is a summary"),
        *[(table([first], TEXTS), None, "line 1: the value .* is missing") for first in "-?."],
        (table(["site,level", "north,"], ["south"] * 6, TEXTS), None, "line 2: .* is missing"),
        ("1.5\n---\n2.5\n3.5\n", None, "line 2: .* is missing"),
        ("1.5%\n0.025\n3.5%\n", None, "line 2: '0.025' is not in the unit of '1.5%'"),
        ("[1.5, null, 2]", None, "row 2: .* is missing"),
        (table(["year,level"], YEARS, [""] * 6), None, "the series is missing"),
        (table(["year"], YEARS), None, "the series is missing"),
        (table(["a,b"], TEXTS, TEXTS), None, "choose one with --column: 1 'a', 2 'b'"),
        (table(["a,b"], TEXTS, TEXTS), "c", "no column 'c'; the columns are 1 'a', 2 'b'"),
        (table(["a,a"], TEXTS, TEXTS), "a", "several columns are named 'a'"),
        ("1,5\n7,25\n3,1\n9,4\n", None, "line 1: '1,5' is ambiguous"),
        ("", None, "holds no numbers"),
        ("year,level\n", None, "holds no numbers"),
    ],
)
def test_a_fault_is_named(read, contents, column, message):
    with pytest.raises(InputError, match=rf"y\.csv: .*{message}"):
        read(contents, column)


@pytest.mark.filterwarnings("ignore:.*left out")
def test_binary_files(tmp_path):
    y = np.array(VALUES, dtype=float)
    np.save(tmp_path / "y.npy", y)
    np.savez(tmp_path / "y.npz", y=y, table=np.c_[2 * y, y])
    scipy.io.savemat(tmp_path / "y.mat", {"y": y, "rate": 50})
    for name, column in [("y.npy", None), ("y.npz", "y"), ("y.npz", "table:2"), ("y.mat", None)]:
        assert np.array_equal(read_series(tmp_path / name, column).values, y)


def test_a_binary_file_has_its_times_used_and_its_other_variables_named(tmp_path):
    days, y = np.array(DAYS, dtype="datetime64[D]"), np.array(VALUES, dtype=float)
    np.savez(tmp_path / "y.npz", when=days[::-1], table=np.c_[y, 2 * y][::-1], rate=50)
    with pytest.warns(RMEPWarning) as caught:
        assert np.array_equal(read_series(tmp_path / "y.npz", "table:1").values, y)
    assert [str(each.message).split(": ", 1)[1] for each in caught] == [
        "variables left out: rate",
        "columns left out: table:2",
        "the newest row is first, so the rows were reversed",
    ]


def test_a_lone_column_with_thousands_and_decimal_commas(tmp_path):
    path = write(tmp_path, "y.csv", "Wert\n1.234,5\n2.345,25\n987,5")
    assert read_series(path).values == [1234.5, 2345.25, 987.5]
