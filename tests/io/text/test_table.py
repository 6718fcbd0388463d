import codecs

import pytest

from rmeptk import InputError
from rmeptk.io.text.encoding import decode
from rmeptk.io.text.table import read_table

TEXT = "Größe,x\n1.5,2\n"


@pytest.mark.parametrize(
    "data",
    [
        *map(TEXT.encode, ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
        TEXT.encode("cp1252"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode() + b"\x1a",
    ],
)
def test_encodings_and_line_ends(data):
    assert decode(data) == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (TEXT.encode("utf-16")[:-1], "truncated UTF-16"),
        (b"1,2\n3,\x004\n", "line 2 holds the byte 0x00"),
    ],
)
def test_what_is_not_text(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data)


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2+3i\n1234.25,4",
        "\n\n1.5 , -2+3i,,\n \n,,\n1234.25,4,\n\n",
        "1.5,\t-2+3i\n1234.25,\t4\n",
        "  1.5   -2+3i\n1234.25\t4\n",
        "1.5   -2 + 3i;\n1234.25   4;\n",
        "1.5\t-2+3i\t\n1234.25\t4\t\n",
        "1.5|-2+3i\n1234.25|4\n",
        "1.5;-2+3i\n1234.25;4\n",
        "1,5;-2+3i;\n1234,25;4;\n",
        "1,5;-2+3i\n1.234,25;4\n",
        "1,5;-2+3i\n1\u00a0234,25;4\n",
        "1,5\t-2+3i\n1234,25\t4\n",
        "1,5 -2+3i\n1234,25 4\n",
        '"1,5","-2+3i"\n"1234,25","4"\n',
        '"1.5" , "-2+3i"\n"1,234.25",4\n',
        "sep=;\n1,5;-2+3i\n1234,25;4\n",
        "# a comment; with, marks\n1.5,-2+3i # good\n% another\n// and more\n1234.25,4\n",
        'Results of run 7; "final\nfirst,second\n1.5,-2+3i\n1234.25,4\n',
        "Results of run 7\nfirst second\n1.5 -2+3i\n1234.25 4\n",
    ],
)
def test_every_dialect_gives_the_same_cells(text):
    assert [row.cells for row in read_table(text).rows] == [["1.5", "-2+3i"], ["1234.25", "4"]]


def test_rows_keep_their_line_numbers_and_headings_are_kept_apart():
    table = read_table("Sunspots\n\ndate;count\n# note\n31.01.2020;1,5\n29.02.2020;2\n")
    assert (table.asides, table.header) == ([(1, ["Sunspots"])], (3, ["date", "count"]))
    assert table.rows == [(5, ["31.01.2020", "1.5"]), (6, ["29.02.2020", "2"])]


def test_a_column_of_words_is_data():
    table = read_table("month,place,level\nJan,north,1.5\nFeb,south,2\n")
    assert [row.line for row in table.rows] == [2, 3]


@pytest.mark.parametrize("first", ["Mai 2020", "2020-05-01 12:00", "1 -2i", "1.5 - 2.5i"])
def test_a_blank_in_a_cell_does_not_make_a_comma_decimal(first):
    assert read_table(f"{first},5\n").rows[0].cells == [first, "5"]


@pytest.mark.parametrize("first", ["1.5x,2y", "x,2", "NaN,NaN", "NA,NA", "#N/A,#N/A", "i,-i", ",2"])
def test_a_faulty_first_row_is_not_taken_for_a_header(first):
    assert [row.line for row in read_table(f"{first}\n3,4\n").rows] == [1, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1.5;2\n3,5;4\n", "both decimal marks.*'1.5' on line 1 and '3,5' on line 2"),
        ("7;1.234\n", "line 1: '1.234' is ambiguous"),
        ("7\t1,234\n", "line 1: '1,234' is ambiguous"),
        ("1,2\n(1.5),2\n", r"line 2: '\(1.5\)' is ambiguous"),
    ],
)
def test_ambiguous_numbers_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(text)


def test_other_cells_settle_what_a_mark_means():
    assert read_table("1.234;0,5").rows[0].cells == ["1234", "0.5"]
    assert read_table("1.234;0.5").rows[0].cells == ["1.234", "0.5"]
