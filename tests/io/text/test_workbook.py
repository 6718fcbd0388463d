from datetime import date
from fractions import Fraction

import openpyxl
import pytest

from rmeptk import InputError, RMEPWarning, load_eigenvalues
from rmeptk.io.series import read_series

pytestmark = pytest.mark.extras


def book(folder, **sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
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
