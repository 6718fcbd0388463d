"""What the benchmarks' figures rest on: tables, their places in the docs, and right answers."""

import re
import time
from pathlib import Path

import numpy as np
import pytest

from benchmarks import measure, tables
from benchmarks.tables import DOCS, TUNING, Table


def test_a_failing_case_costs_only_its_row():
    table = Table("t", ["case", "a", "b"])
    for divisor in (0, 2):
        with table.row(divisor) as row:
            row.append(4 // divisor)
    assert table.rows == [[0, "failed: ZeroDivisionError", ""], [2, 2, ""]]
    assert table.has_failed


@pytest.mark.parametrize("old", ["", "\n\n| old |\n| --- |\n| 1 |"])
def test_only_the_table_under_the_marker_is_replaced(tmp_path, old):
    page, rest = tmp_path / "page.md", "\n\n<!-- table: t.b -->\n\n| kept |\n"
    page.write_text(f"Text\n\n<!-- table: t.a -->{old}{rest}")
    table = Table("t.a", ["new"])
    with table.row(r"\1"):
        pass
    table.write(tmp_path)
    assert page.read_text() == f"Text\n\n<!-- table: t.a -->\n\n| new |\n| --- |\n| \\1 |{rest}"
    with pytest.raises(LookupError, match=r"t\.c"):
        Table("t.c", ["new"]).write(tmp_path)


def test_every_table_has_one_place_in_the_docs_or_only_tunes():
    pages = "".join(page.read_text("utf-8") for page in DOCS.rglob("*.md"))
    code = "".join(each.read_text("utf-8") for each in Path(tables.__file__).parent.glob("*.py"))
    names = re.findall(r'\b(?:Table|races|proofs)\(\s*"([\w.]+)"', code)
    placed = re.findall(r"^<!-- table: (\S+) -->$", pages, re.MULTILINE)
    assert sorted([*placed, *TUNING]) == sorted(names)


@pytest.mark.parametrize(
    ("values", "right"),
    [
        ([1e3 + 1e-4, 2j, 2j, 1e-7], 4),
        ([1e3 + 1e-2, -2j, 1e-5], 0),
        ([0, 0, 2j, 2j, 2j], 3),
        ([np.nan, np.inf, 0], 1),
        ([], 0),
    ],
)
def test_a_right_value_has_an_eigenvalue_to_itself(values, right):
    eigenvalues = np.array([[0], [2j], [2j], [1e3]])
    assert measure.right_values(np.reshape(values, (-1, 1)), eigenvalues) == right


def test_a_process_is_stopped_at_its_limit():
    with pytest.raises(TimeoutError):
        measure.in_fresh_process(time.sleep, 600, limit=0.01)
