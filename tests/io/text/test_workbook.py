import re
import zipfile
from datetime import date
from fractions import Fraction

import openpyxl
import pytest

from rmeptk import InputError, RMEPWarning, load_eigenvalues
from rmeptk.io.series import read_series

pytestmark = pytest.mark.extras


def book(folder, prepare=lambda workbook: None, **sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    prepare(workbook)
    workbook.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def test_a_series_beside_notes(tmp_path):
    rows = [[None, date(2020, month, 1), month / 10] for month in (4, 3, 2, 1)]
    path = book(tmp_path, Notes=[["made in", 2024]], Data=[[], [None, "when", "y"], *rows])
    with pytest.warns(RMEPWarning) as caught:
        series = read_series(path, "2")
    assert (series.name, series.values) == ("y", [Fraction(i, 10) for i in (1, 2, 3, 4)])
    assert "'Data' is read; sheets left out: 'Notes'" in str(caught[0].message)


def test_a_list(tmp_path):
    path = book(tmp_path, Data=[["lambda", "mu"], ["1.5-2i", 0.25], [1.234, -4]])
    assert load_eigenvalues(path).tolist() == [[1.5 - 2j, 0.25], [1.234, -4]]


@pytest.mark.parametrize("cell", [None, "#DIV/0!", "=A1*2"])
def test_an_empty_cell_an_error_or_a_formula_without_a_value(tmp_path, cell):
    with pytest.raises(InputError, match=r"row 3.* missing"):
        read_series(book(tmp_path, Data=[[1.5], [2], [cell], [4]]))


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("rmeptk.base.files.find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install openpyxl"):
        read_series(book(tmp_path, Data=[[1]]))


def with_saved(path, cell):
    """The workbook with this XML for the end of the formula's cell, as a program saved it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, re.sub(r"><f>A1\*2</f><v ?(/>|></v>)", cell, text))
    return path


def test_a_formula_counts_as_its_saved_value(tmp_path):
    rows = [[1.5], [2], [7], ["=A1*2"]]
    assert read_series(with_saved(book(tmp_path, Y=rows), "><f>A1*2</f><v>3</v>")).values[3] == 3
    empty_text = ' t="str"><f>A1*2</f><v></v>'
    assert len(read_series(with_saved(book(tmp_path, Y=rows), empty_text)).values) == 3
    with pytest.raises(InputError, match="formulas in A4"):  # a library's stand-in
        read_series(with_saved(book(tmp_path, Y=rows), "><f>A1*2</f><v>0</v>"))


Y = [1.5, 2, 7, 0.25]


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ([["t", "y", "z"], *([t, y, "=B2*2"] for t, y in enumerate(Y))], "y"),
        ([["t", "y"], [0, 1.5, None, "=SUM(B:B)"], [1, 2], [2, 7], [3, 0.25]], None),
        ([["=TODAY()"], [], ["y"], *([y] for y in Y)], None),
    ],
)
def test_a_formula_that_the_series_does_not_need_is_left_out(tmp_path, rows, column):
    with pytest.warns(RMEPWarning, match="formulas without a saved value are left out"):
        assert read_series(book(tmp_path, Y=rows), column).values == Y


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ([["y", "z"], *([y, "=A2*2"] for y in Y)], None),
        ([["y", "z"], *([y, "=A2*2"] for y in Y)], "z"),
        ([["y", "date"], *([y, "=B2-1"] for y in Y)], "y"),
        ([["=ROW()", y, y] for y in Y], "2"),
        ([["y"], ["=1+2"], *([y] for y in Y)], "y"),
        ([["=1+2"], *([y] for y in Y)], None),
        ([[*Y, "=1+2"]], None),
        ([["Year", "Q1", "Q2", "Q3", "Q4"], [2001, *Y], [2002, 3, "=1+2"]], None),
        ([["y"], ["=1+2"]], None),
    ],
)
def test_a_formula_that_may_be_a_value_or_a_time_is_refused(tmp_path, rows, column):
    with pytest.raises(InputError, match="the saved value of the formulas"):
        read_series(book(tmp_path, Y=rows), column)


def test_a_list_needs_no_formula_of_its_remarks(tmp_path):
    rows = [["lambda", "mu", "residual"], [1.5, 2, "=A2-B2"], [3, 4, "=A3-B3"]]
    with pytest.warns(RMEPWarning, match="left out"):
        assert load_eigenvalues(book(tmp_path, Y=rows)).tolist() == [[1.5, 2], [3, 4]]
    with pytest.raises(InputError, match="formulas in A4, B4"):
        load_eigenvalues(book(tmp_path, Y=[*rows, ["=A2", "=B2"]]))


def test_what_is_hidden_is_named_and_does_not_win(tmp_path):
    def hide(workbook):
        workbook["Old"].sheet_state = "hidden"
        workbook["New"].row_dimensions[2].hidden = True
        workbook["New"].column_dimensions["C"].hidden = True

    path = book(tmp_path, hide, Old=[[9], [8], [9], [7], [9]], New=[[1.5], [2], [7]])
    with pytest.warns(RMEPWarning) as caught:
        assert read_series(path).values == [1.5, 2, 7]
    assert [str(each.message).split(": ", 1)[1] for each in caught] == [
        "hidden rows are read with the others: 2",
        "hidden columns are read with the others: C",
        "the sheet 'New' is read; sheets left out: 'Old'",
    ]


def test_numeric_cells_say_nothing_about_the_marks_in_texts(tmp_path):
    assert read_series(book(tmp_path, Y=[["1,5"], [2.375], [0.25]])).values == [1.5, 2.375, 0.25]
    with pytest.raises(InputError, match="'1,234' is ambiguous"):
        read_series(book(tmp_path, Y=[["1,234"], [2.5], [0.25]]))
