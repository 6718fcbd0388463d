"""MacaulayLab's test problems, from the file to the verdict."""

import csv

import numpy as np
import pytest

import rmeptk
from tests.cli.running import run
from tests.conftest import SHARED
from tests.problems import distance

DATABASE = SHARED / "database"
ROWS = {}
if SHARED.is_dir():
    lines = (DATABASE / "counts.tsv").read_text().splitlines()
    ROWS = {row["problem"]: row for row in csv.DictReader(lines, delimiter="\t")}
LARGE = {"cube", "h2fom2r2", "h2fom2r4", "h2fom2r6", "h2fourdisk"}
SQUARE = [
    pytest.param(name, marks=[pytest.mark.slow] * (name in LARGE))
    for name, row in ROWS.items()
    if row["dimension"] == "0"
    and int(row["rows"]) == int(row["columns"]) + int(row["parameters"]) - 1
]

pytestmark = pytest.mark.usefixtures("shared")


def load(name):
    return rmeptk.load(DATABASE / f"{name}.csv")


@pytest.mark.parametrize("name", [name for name in ROWS if name != "muhic2"])
def test_the_count_is_singulars(name):
    total, row = rmeptk.count(load(name)), ROWS[name]
    assert total.dimension == int(row["dimension"])
    assert total.finite == (None if row["eigenvalues"] == "infinite" else int(row["eigenvalues"]))


def test_muhic2_has_a_deficient_normal_rank():
    with pytest.raises(rmeptk.NormalRankError, match="normal rank is 35, below n = 36"):
        rmeptk.count(load("muhic2"))


def test_the_zero_column_of_muhic3_is_named():
    assert "Column 6 is zero" in rmeptk.count(load("muhic3")).notes[0]
    with pytest.raises(rmeptk.NormalRankError, match="Column 6 is zero"):
        rmeptk.solve(load("muhic3"))


@pytest.mark.parametrize("name", SQUARE)
def test_solved_and_verified(name):
    problem = load(name)
    spectrum = rmeptk.solve(problem)
    assert len(spectrum) == int(ROWS[name]["eigenvalues"])
    assert spectrum.backward_errors.max() <= 1e-13
    assert rmeptk.verify(problem, spectrum).verdict == "verified"


@pytest.mark.slow
def test_the_published_solution_of_h2fom2r4_is_refuted():
    result = run("verify", DATABASE / "h2fom2r4.csv", DATABASE / "h2fom2r4.sol")
    assert result.status == 1
    assert all(word in result.out for word in ("refuted", "inaccurate", "missing"))


@pytest.mark.parametrize(
    ("name", "multiple", "multiplicity", "simple"),
    [("cbms1", (0, 0, 0), 11, 16), ("ojika1", (1, 2), 3, 1)],
)
def test_multiplicities(name, multiple, multiplicity, simple):
    exact = rmeptk.reference(load(name), 100)
    assert sorted(exact.multiplicities) == [1] * simple + [multiplicity]
    point = exact.eigenvalues[exact.multiplicities.index(multiplicity)]
    assert max(abs(a - b) for a, b in zip(point, multiple, strict=True)) < 1e-100


def test_volkmer_has_six_eigenvalues_to_rounding_error_and_two_exactly():
    problem, published = load("volkmer"), rmeptk.load_eigenvalues(DATABASE / "volkmer.sol")
    spectrum = rmeptk.solve(problem)
    assert distance(spectrum.eigenvalues, published) < 1e-6
    assert "rounding error" in rmeptk.count(problem).notes[0]
    report = rmeptk.verify(problem, spectrum)
    assert report.verdict == "refuted" and "hold to rounding error only" in report.reason
    assert report.multiplicities.sum() == 2


def test_the_curve_of_gungah2_is_never_verified():
    problem = load("gungah2")
    with pytest.warns(rmeptk.RMEPWarning, match="isolated"):
        spectrum = rmeptk.solve(problem)
    assert len(spectrum) == 1
    assert np.linalg.svd(problem(spectrum.eigenvalues[0]))[1][-1] < 1e-13
    assert rmeptk.verify(problem, spectrum).verdict == "inconclusive"
