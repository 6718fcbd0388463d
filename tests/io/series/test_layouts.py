"""Series that are no column, and times that carry a zone."""

import calendar
from datetime import UTC, datetime, timedelta, timezone

import pytest

from rmeptk import InputError, RMEPWarning
from rmeptk.io.series import read_series
from tests.io.samples import write

VALUES = [3, 5, 4.5, 6, 2, 7, -5, 3, 4, 6]
LIST = ", ".join(map(str, VALUES))
MONTHS = calendar.month_abbr[1:]


@pytest.fixture
def read(tmp_path):
    return lambda text, column=None: read_series(write(tmp_path, "y.txt", text), column)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (f"c({LIST})", None),
        (f"# rain\n> y = c({LIST.replace('2, ', '2L,  # dry' + chr(10))});\n", None),
        (f"ts(c({LIST}), frequency = 7)", None),
        (f"y <- ts(c({LIST}), start = 2001)", "2001"),
        (f"ts(data = c({LIST}), end = 2010)", "2001"),
        (f"ts(c({LIST}),\n start = c(2001, 3), end = c(2003, 4), frequency = 4)", "2001Q3"),
        (f"ts(c({LIST}), freq=12, start=c(2001,11))", "2001-11"),
        (f'structure(c({LIST}), tsp = c(2001.5, 2003.75, 4), class = "ts")', "2001Q3"),
        ("  Qtr1 Qtr2 Qtr3 Qtr4\n2001   3\n2002 5 4.5 6 2\n2003 7 -5 3 4\n2004 6", "2001Q4"),
        ("Year;Q1;Q2;Q3;Q4\n2003;4;6;;\n2002;2;7;-5;3\n2001;3;5;4,5;6", "2001Q1"),
        ("Q4,Q3,Q2,Q1,Year\n6,4.5,5,3,2001.0\n3,-5,7,2,2002.0\n,,6,4,2003.0", "2001Q1"),
        (",2001,2002,2003\nQ1,,4.5,-5\nQ2,,6,3\nQ3,3,2,4\nQ4,5,7,6", "2001Q3"),
        (f"  {' '.join(MONTHS)}\n2001 3 5 4.5 6\n2002 2 7 -5 3 4 6", "2001-09"),
        ("Year,1,2,3,4,5,6,7,8,9,10,11,12\n2001,,,,,,,,,,,,3\n2002," + LIST[3:], "2001-12"),
        (
            "Year  Q1 Q2 Q3 Q4\n2001         3  5\n2002 4.5  6  2  7\n2003  -5  3  4  6",
            "2001Q3",
        ),
        (
            "Year Q1 Q2 Q3 Q4\n2001           3   5\n2002 4.5   6   2   7\n2003  -5   3   4   6",
            "2001Q3",
        ),
        (
            "   2001 2002 2003\nQ1      4.5  -5\nQ2      6    3\nQ3 3    2    4\nQ4 5    7    6",
            "2001Q3",
        ),
        ("3, 5, 4.5, 6, 2,\n7, -5, 3, 4, 6", None),
        ("3, 5, 4.5,\n6, 2, 7, -5,\n3, 4, 6\n", None),
        ("y = 3 5 4.5 6\n2 7 -5 3\n4 6", ...),
        ("3 5 4.5 6\n2 7 -5 3\n4 6", ...),
    ],
)
def test_the_values_run_in_time(read, text, first):
    if first is ...:
        with pytest.warns(RMEPWarning, match="one wrapped series"):
            assert read(text).values == VALUES
        return
    series = read(text)
    assert (series.values, series.timeline and series.timeline.labels[0]) == (VALUES, first)


def test_what_r_prints_of_a_yearly_series(read):
    text = "Time Series:\nStart = 2001 \nFrequency = 1 \n [1] 3 5 4.5 6 2 7\n [7] -5 3 4 6"
    with pytest.warns(RMEPWarning, match="left out"):
        assert read(text).values == VALUES


def printed(years, headings=("Qtr1", "Qtr2", "Qtr3", "Qtr4"), corner=""):
    """A table in aligned columns, from 2001."""
    rows = [(corner, headings), *enumerate(years, 2001)]
    return "".join(f"{year:4}{''.join(f'{x:>6}' for x in cells)}\n" for year, cells in rows)


@pytest.mark.parametrize("corner", ["", "Year"])
@pytest.mark.parametrize("blank", range(12))
def test_only_the_first_or_the_last_period_may_be_blank(read, blank, corner):
    cells = ["" if at == blank else at * at for at in range(12)]
    text = printed([cells[:4], cells[4:8], cells[8:]], corner=corner)
    if blank in (0, 11):
        assert read(text).values == [cell for cell in cells if cell != ""]
    else:
        with pytest.raises(InputError, match=f"line {2 + blank // 4}: .* is missing"):
            read(text)


@pytest.mark.parametrize("width", [5, 8, 11])
def test_months_that_r_wraps_into_blocks(read, width):
    years = [[""] * 9 + [3, 1, 2], list(range(10, 22)), [7, 5] + [""] * 10]
    parts = [slice(start, start + width) for start in range(0, 12, width)]
    blocks = "".join(printed([year[part] for year in years], MONTHS[part]) for part in parts)
    with pytest.warns(RMEPWarning, match="left out"):
        series = read(f"> co2\n{blocks}> ")
    assert (series.values, series.timeline.labels[0]) == ([3, 1, 2, *years[1], 7, 5], "2001-10")


def test_a_fiscal_year_keeps_the_order_of_its_columns(read):
    with pytest.warns(RMEPWarning, match="begin with its Q3"):
        series = read("Year,Q3,Q4,Q1,Q2\n2001,3,5,4.5,6\n2002,2,7,-5,3\n2003,4,6")
    assert (series.values, series.timeline.labels[2]) == (VALUES, "2002Q1")


def test_a_yearly_total_is_left_out_and_a_column_may_still_be_chosen(read):
    text = "Year,Q1,Q2,Q3,Q4,Total\n,t,t,t,t,t\n2001,3,5,4,6,18\n2002,2,7,5,3,17\n2003,1,1,4,2,8"
    with pytest.warns(RMEPWarning, match="left out"):
        assert read(text).values == [3, 5, 4, 6, 2, 7, 5, 3, 1, 1, 4, 2]
    with pytest.warns(RMEPWarning, match="left out"):
        assert read(text, "Q2").values == [5, 7, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("c(3, 5,\n NA, 4)", "line 2: .* is missing"),
        ("day,y\nMay 1 2024,about 3\nMay 2 2024,5\nMay 3 2024,4\nMay 4 2024,7", "line 2.*is data"),
        ("Year Q1 Q2 Q3 Q4 Total\n2001 3 5 4 6 18\n2002 1 1 1 2 5\n2003 2 7 9", "line 4.*is short"),
        (" [1] 3 5 4\n [7] 6 2 7", "line 2: values before number 7 are missing"),
        ("c(1:9, 4)", "not a number"),
        (f"ts(c({LIST}), start = 2001, end = 2005)", "R would cut or repeat"),
        (f"ts(c({LIST}) * 2)", r"'\* 2' is not read"),
        (f"structure(c({LIST}), dim = c(5L, 2L))", "dim.*is not read"),
        ("Year,Q1,Q2,Q3,Q4\n2001,3,5,4,\n2002,2,7,5,3", "line 2: .* is missing"),
        ("Year,Q1,Q2,Q3,Q4\n2001,3,5,4,6\n2003,2,7,5,3", "leaves a gap"),
        ("3 5 4 6\n2 7 5 3\n4 6 2 5", "write one value a line.*Only if each is a series"),
        ("3 5 4\n2 7 5 3\n4 6 2\n1 1", "write one value a line"),
        ("2001 3 5 4 6\n2002 2 7 5 3\n2003 4 6 2 5", "head them Jan to Dec or Q1 to Q4"),
        ("2001,3,5\n2002,2,7\n2003,4", "several columns"),
        ("Year,Jan,Feb\n2001,3,5\n2002,2,7\n2003,4,6", "write one value a line"),
    ],
)
def test_what_is_refused_says_what_to_change(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "zone",
    [
        "GMT+0{}00",
        "GMT+0{}00 (Central European Summer Time)",
        "UTC+{}",
        "UTC +0{}:00",
        "(GMT+0{}:00)",
        "+0{}00",
        "",
    ],
)
def test_the_end_of_summer_time_shuffles_no_rows(read, zone):
    change = datetime(2024, 10, 27, 1, tzinfo=UTC)
    lines = ["date,y"]
    for step, value in enumerate(VALUES, -4):
        hours = 2 if step < 0 else 1
        time = (change + step * timedelta(minutes=45)).astimezone(timezone(timedelta(hours=hours)))
        name = zone.format(hours) or ("CEST" if step < 0 else "CET")
        lines.append(f"{time:%a %b %d %Y %H:%M:%S} {name},{value}")
    assert read("\n".join(lines)).values == VALUES
