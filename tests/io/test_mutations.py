"""Whatever is done to a file, a reader gives a result or an `InputError`, and loses no number."""

import random
import re
import warnings
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmeptk import InputError, RMEPWarning, load, load_eigenvalues
from rmeptk.drivers.claims import read_claims as exact_claims
from rmeptk.io.eigenvalues import read_claims
from rmeptk.io.series import read_series
from tests.io.samples import DATA, write
from tests.io.series.test_reading import SPREADSHEETS
from tests.io.text.test_displays import DISPLAYS

pytestmark = pytest.mark.filterwarnings("ignore::rmeptk.RMEPWarning")

FILES = [*sorted((DATA / "people").iterdir()), *sorted(DATA.glob("*.*"))]
TEXTS = [
    *(path.read_text("utf-8") for path in FILES if path.suffix in (".txt", ".csv", ".json")),
    *(each for each in [*SPREADSHEETS.values(), *DISPLAYS.values()] if isinstance(each, str)),
]
# HDF5's own library is left to its own tests.
BINARY = [path for path in FILES if path.suffix in (".mat", ".npz", ".xlsx") and path.stem != "v73"]
PIECES = [
    *"\n\n,,; \t|\"'[]{}()=:#%*/\\`-+.019eij²٣λ",
    "->",
    "NaN",
    "1e999",
    "9" * 30,
    "...",
    "null",
]
PIECES += ["Column 2\n", "1.0e+03 *\n", "x =", "Jan", "12:61", "Q5", "# name: A\n# type: cell\n"]
READERS = [
    load,
    load_eigenvalues,
    lambda path: exact_claims(read_claims(path, 1).given, 1),
    lambda path: exact_claims(read_claims(path, 2).given, 2),
    read_series,
    lambda path: read_series(path, "2"),
]


def mutated(data, pieces, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 1, 2, 10, 1000])
        other = rng.randrange(len(data) + 1)
        middle = rng.choice([data[:0], data[other : other + 20], *rng.choices(pieces, k=3)])
        data = data[:start] + middle + data[end:]
    return data


def count_results(path):
    results = 0
    for read in READERS:
        with suppress(InputError):
            read(path)
            results += 1
    return results


@pytest.mark.parametrize("trials", [600, pytest.param(2500, marks=pytest.mark.slow)])
def test_mutated_text(tmp_path, trials):
    rng = random.Random(trials)
    texts = (mutated(rng.choice(TEXTS), PIECES, rng) for _ in range(trials))
    results = sum(count_results(write(tmp_path, "file.txt", text)) for text in texts)
    assert trials / 3 < results < 3 * trials


@pytest.mark.parametrize("path", BINARY, ids=lambda path: path.name)
def test_mutated_binary_files(tmp_path, path):
    rng, data = random.Random(0), path.read_bytes()
    files = (mutated(data, [b"\0", b"\x01", b"\x02", b"\xff", b"9"], rng) for _ in range(8))
    results = [count_results(write(tmp_path, path.name, each)) for each in files]
    assert 0 in results


ROWS = [f"{number}.5,-{number}.25" for number in range(11, 16)]


@given(
    st.integers(0, 5), st.text(" ,;#%=:[]()-.xyz", max_size=6), st.text(" ,;=]).xyz", max_size=6)
)
def test_a_line_with_a_number_is_used_or_named(tmp_path_factory, place, before, after):
    lines = [*ROWS[:place], f"{before}777.5{after}", *ROWS[place:]]
    path = write(tmp_path_factory.mktemp("line"), "list.txt", "\n".join(lines))
    with warnings.catch_warnings(record=True) as caught, suppress(InputError):
        warnings.simplefilter("always", RMEPWarning)
        values = load_eigenvalues(path, k=2)
        is_comment = re.match(r"\s*[#%]|.*\s[#%]\s", before)
        assert "777.5" in str(values) + str([each.message for each in caught]) or is_comment
        assert len(values) >= len(ROWS)
