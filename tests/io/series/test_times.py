import json
import random
from datetime import datetime
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from rmeptk import InputError, RMEPWarning
from rmeptk.io.series import read_series
from tests.io.samples import write

DAYS = pd.date_range("1999-12-20", periods=30)
MONTHS = pd.date_range("1998-07-01", periods=30, freq="MS")
HOURS = pd.date_range("2020-02-28 20:00", periods=30, freq="h")
DAY_LAYOUTS = ["%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%y", "%m/%d/%y"]
DAY_LAYOUTS += ["%m-%d-%Y", "%y/%m/%d", "%d-%b-%y", "%B %d, %Y", "%a %d %b %Y"]
DAY_LAYOUTS += ["%y%m%d", "%d%m%Y", "%Y-%j", "%Y年%m月%d日", "%d.%m."]
MONTH_LAYOUTS = ["%Y-%m", "%Y%m", "%m/%Y", "%b-%y", "%B %Y", "%YM%m", "%d/%m/%Y", "%m/%d/%Y"]
MONTH_LAYOUTS += ["%m.%Y", "%Y.%m", "%m/%y", "%y-%b", "%Ym%m", "%Y年%m月"]
GERMAN = ["Jan", "Feb", "Mrz", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct."]
FRENCH += ["nov.", "déc."]
TIMES = {
    "German": [f"{GERMAN[each.month - 1]} {each:%y}" for each in MONTHS],
    "French": [f"{FRENCH[each.month - 1]}-{each:%y}" for each in MONTHS],
    "Spanish": [f"{day} de abril de 2020" for day in range(1, 31)],
    "short quarters": [f"{i % 4 + 1}Q{10 + i // 4}" for i in range(30)],
    "fiscal years": [f"{year}/{(year + 1) % 100:02}" for year in range(1985, 2015)],
    "labels": [f"Week {i}" for i in range(30)],
    **{layout: list(DAYS.strftime(layout)) for layout in DAY_LAYOUTS},
    **{f"monthly {layout}": list(MONTHS.strftime(layout)) for layout in MONTH_LAYOUTS},
    "quarters": [f"Q{i % 4 + 1} {2000 + i // 4}" for i in range(30)],
    "bare quarters": [f"{2000 + i // 4}/{i % 4 + 1}" for i in range(30)],
    "halves": [f"{2000 + i // 2} H{i % 2 + 1}" for i in range(30)],
    "weeks": list(pd.date_range("2020-11-02", periods=30, freq="7D").strftime("%G-W%V")),
    "serial numbers": [str((each - datetime(1899, 12, 30)).days) for each in MONTHS],
    "Unix times": [str(int(each.timestamp())) for each in MONTHS],
    "month names": list(MONTHS.strftime("%b")),
    "short years, many": [f"1/1/{year % 100:02}" for year in range(1930, 2020, 3)],
}
VALUES = [i * i % 17 + 0.5 for i in range(30)]


@pytest.fixture
def read(tmp_path):
    def read(columns, rows):
        text = pd.DataFrame({"y": VALUES, **columns}).iloc[rows].to_csv(index=False)
        return read_series(write(tmp_path, "y.csv", text)).values

    return read


NUMBERS = {
    "month first": [f"{each.month}.{each.year}" for each in MONTHS],
    "year first": [f"{each.year}.{each.month}" for each in MONTHS],
    "quarters after a point": [f"{2000 + i // 4}.{i % 4 + 1}" for i in range(30)],
}
TIMES |= NUMBERS


@pytest.mark.parametrize("name", TIMES)
def test_dates_order_a_series_and_show_its_gaps(read, name):
    columns = {"date" if TIMES[name][0].isdigit() or name in NUMBERS else "when": TIMES[name]}
    assert read(columns, range(30)) == VALUES
    with pytest.warns(RMEPWarning, match="newest row is first"):
        assert read(columns, range(30)[::-1]) == VALUES
    with pytest.raises(InputError, match=r"line 22: the time goes from .* leaves a gap"):
        read(columns, [*range(20), *range(21, 30)])


@pytest.mark.parametrize(
    "columns",
    [
        {"when": HOURS.strftime("%m/%d/%Y %I:%M %p")},
        {"when": HOURS.strftime("%d %b %Y %H:%M:%S CET")},
        {"when": HOURS.strftime("%Y-%m-%dT%H:%MZ")},
        {"Date": HOURS.strftime("%d.%m.%Y"), "Time": HOURS.strftime("%H:%M")},
        {"Year": MONTHS.year, "Month": MONTHS.strftime("%b")},
        {"day": DAYS.day, "month": DAYS.month, "year": DAYS.year},
        {"exported": ["2024-01-01"] * 30, "observed": DAYS},
        {"year": range(1990, 2020)},
        {"Jahr": MONTHS.year, "Monat": MONTHS.month},
        {"timestamp": HOURS.strftime("%Y%m%d%H%M")},
    ],
    ids=" ".join,
)
@pytest.mark.filterwarnings("ignore:.*columns left out. 2 'exported'$")
def test_shuffled_rows_are_sorted(read, columns):
    with pytest.warns(RMEPWarning, match="out of order"):
        assert read(columns, random.Random(0).sample(range(30), 30)) == VALUES


def test_months_that_begin_again_are_not_sorted(read):
    with pytest.warns(RMEPWarning, match="from 12 to 1, an unusual step"):
        assert read({"month": MONTHS.month}, range(12)) == VALUES[:12]


@pytest.mark.parametrize(
    "cells",
    [
        [f"{day}. toukokuuta 2020" for day in range(1, 31)],
        [*DAYS.strftime("%Y-%m-%d")[:29], "2000-02-31"],
        [*DAYS.strftime("%d/%m/%Y")[:5], *DAYS.strftime("%m/%d/%Y")[5:]],
    ],
)
def test_dates_that_cannot_be_read_are_named(read, cells):
    with pytest.warns(RMEPWarning, match="'when' seems to hold times.* could not all be read"):
        assert read({"when": cells}, range(30)) == VALUES


def test_hours_that_run_backwards_through_midnight(read):
    with pytest.warns(RMEPWarning) as caught:
        assert read({"when": HOURS.strftime("%H:%M")}, range(12)[::-1]) == VALUES[:12]
    assert "reversed" in str(caught[-1].message)


NEWEST_FIRST = pd.Series(VALUES, MONTHS, name="y")[::-1]
FRAME = NEWEST_FIRST.rename_axis("date").reset_index()
SAVED = {
    "printed": str(NEWEST_FIRST),
    "a column for each time": NEWEST_FIRST.to_frame().T.to_csv(),
    "the same without a name": NEWEST_FIRST.to_frame().T.to_csv(index=False),
    "keyed by milliseconds": json.dumps(
        {int(1e3 * t.timestamp()): y for t, y in NEWEST_FIRST.items()}
    ),
    "split": FRAME.to_json(orient="split", date_format="iso"),
    "lines": FRAME.to_json(orient="records", lines=True, date_format="iso"),
    "bare years and months": "".join(f"{t:%Y %m} {y}\n" for t, y in NEWEST_FIRST.items()),
    "bare dates and hours": "".join(
        f"{t} {y}\n" for t, y in zip(HOURS[::-1], VALUES[::-1], strict=True)
    ),
    "three headers": "Price,Close\nTicker,ABC\nDate,\n" + NEWEST_FIRST.to_csv(header=False),
    "years under any name": pd.DataFrame({"y": VALUES, "vuosi": range(1990, 2020)})[::-1].to_csv(
        index=False
    ),
    "a source with a year": NEWEST_FIRST.to_csv() + "\nSource: ONS, 2021\n",
}


@pytest.mark.parametrize("name", SAVED)
def test_the_time_is_found_in_any_layout(tmp_path, name):
    with pytest.warns(RMEPWarning) as caught:
        assert read_series(write(tmp_path, "y.txt", SAVED[name])).values == VALUES
    assert "reversed" in str(caught[-1].message)


@pytest.mark.parametrize(
    "array", [FRAME.to_records(index=False), np.c_[np.arange(2019, 1989, -1), VALUES[::-1]]]
)
def test_the_time_is_found_in_an_array(tmp_path, array):
    np.save(tmp_path / "y.npy", array)
    with pytest.warns(RMEPWarning, match="reversed"):
        assert read_series(tmp_path / "y.npy").values.tolist() == VALUES


def test_a_total_in_any_language_has_no_time(read):
    with pytest.raises(InputError, match="line 31 has no time"):
        read({"when": [*MONTHS.strftime("%Y-%m")[:29], "Yhteensä"]}, range(30))


def test_several_series_in_one_column_are_suspected(read):
    with pytest.warns(RMEPWarning, match="several series"):
        read({"when": [*DAYS[:15], *DAYS[:15]]}, range(30))


def test_a_code_for_missing_values_is_named(tmp_path):
    with pytest.warns(RMEPWarning, match="line 2: -999.9 is taken as a value"):
        read_series(write(tmp_path, "y.txt", "1.5\n-999.9\n2"))


def test_fractions_are_no_dates(tmp_path):
    text = "n,y\n1,1/2\n2,1/3\n3,1/4\n4,1/5"
    assert read_series(write(tmp_path, "y.csv", text)).values == [
        Fraction(1, n) for n in range(2, 6)
    ]


@pytest.mark.parametrize("cells", [[35880, 12250, 60878, 28760], ["8/16", "4/19", "7/10", "6/25"]])
def test_rows_are_not_sorted_by_a_doubtful_time(tmp_path, cells):
    text = pd.DataFrame({"t": cells, "y": VALUES[:4]}).to_csv(index=False)
    with pytest.warns(RMEPWarning, match="an unusual step"):
        assert read_series(write(tmp_path, "y.csv", text)).values == VALUES[:4]


def test_uneven_dates_are_sorted(read):
    with pytest.warns(RMEPWarning) as caught:
        assert read({"when": DAYS}, [7, 0, 20, 3]) == [VALUES[i] for i in (0, 3, 7, 20)]
    assert "sorted" in str(caught[-1].message)


def test_values_may_look_like_years(tmp_path):
    assert read_series(write(tmp_path, "y.csv", "1,2000\n2,2005\n3,2010")).values == [
        2000,
        2005,
        2010,
    ]
