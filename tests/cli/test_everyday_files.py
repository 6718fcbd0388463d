"""Files as people save them, through the commands."""

import re

import mpmath
import numpy as np
import pytest
from scipy.io import savemat

from rmeptk import RMEP, RMEPWarning, load, save
from rmeptk.io.series import read_series
from tests.cli.running import run
from tests.io.samples import DATA, write

FILES = DATA / "people"


def solved(name):
    outcome = run("solve", FILES / name, "--json")
    assert outcome.status == 0, outcome.err
    return outcome.json["eigenvalues"], outcome.err


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("named-by-exponent.mat", ""),
        ("workspace.mat", "left out: lambda, mu, X, k, n"),
        ("scipy-list.mat", "the first is taken"),
        ("octave-text.mat", ""),
        ("v73.mat", ""),
        ("struct.mat", ""),
    ],
)
def test_the_linear_problem(name, note):
    eigenvalues, err = solved(name)
    assert len(eigenvalues) == 3
    assert eigenvalues == solved("linear.json")[0]
    assert note in err if note else not err


def test_unused_matrices_are_named():
    outcome = run("solve", FILES / "unused-matrices.mat")
    assert outcome.status == 2
    assert "A11, A12, A22" in outcome.err


def test_a_support_in_a_struct_is_used():
    assert "2 parameters, degree 2" in run("solve", FILES / "support-in-struct.mat").out


def test_a_basis_is_not_ignored():
    outcome = run("solve", FILES / "basis-variable.mat")
    assert outcome.status == 0
    assert "read in the Chebyshev basis" in outcome.out


def test_a_cubic_stack_is_ambiguous():
    assert "the axis of the terms in A (3 × 3 × 3) is ambiguous" in solved("cubic-stack.npz")[1]


def fitted(name):
    outcome = run("arma", "-q", 1, "--no-prove", FILES / name, "--json")
    assert outcome.status == 0, outcome.err
    return outcome.json["series"], outcome.err


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("series.csv", ""),
        ("newest-first-us-dates.csv", "reversed"),
        ("newest-first-month-names.csv", "reversed"),
        ("newest-first-second-column.csv", "reversed"),
        ("title-with-year.csv", "line 1 ('2020 sales report')"),
        ("series.json", ""),
        ("percent.csv", "the sign %"),
        ("workbook.xlsx", ""),
    ],
)
def test_the_series(name, note):
    values, err = fitted(name)
    assert values == [5.2, 11.4, 16.25, 23.1, 36.7, 58.3, 29.9, 20.4, 10.6, 8.8, 3.1, 1.5]
    assert note in err if note else name not in err


def test_a_heading_that_is_a_number_is_named():
    assert "line 1 ('0') is taken as data, but may be a header" in fitted("header-zero.csv")[1]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("skipped-day.csv", "line 7: the time goes from 1/29/20 to 1/31/20, which leaves a gap"),
        ("total-row.csv", "line 14 has no time"),
        ("first-value-missing.csv", "line 2: the value of 'value' is missing"),
    ],
)
def test_a_faulty_series(name, cause):
    outcome = run("arma", "-q", 1, FILES / name)
    assert outcome.status == 2
    assert cause in outcome.err


def test_a_control_character_in_a_name():
    status, out, _ = run("arma", "-q", 0, FILES / "escape-in-name.npz")
    assert (status, "\x1b" in out, r"\x1b[31m[/x]" in out) == (0, False, True)


def verified(name):
    return run("verify", "--time-budget", 60, FILES / "linear.json", FILES / name, "--json")


@pytest.mark.parametrize(
    ("name", "status", "note"),
    [
        ("named-components.txt", 0, ""),
        ("commented-header.csv", 0, "in the order lambda, mu"),
        ("numbered-header.csv", 1, "line 1 ('0,1') is taken as data, but may be a header"),
        ("numpy-print.txt", 0, ""),
        ("julia-display.txt", 0, ""),
        ("infinite-row.txt", 0, "left out as infinite or NaN: line 4"),
        ("transposed.txt", 2, "transposed?"),
        ("huge-multiplicity.json", 2, "20,000,000 claims"),
    ],
)
def test_lists_of_the_linear_problem(name, status, note):
    outcome = verified(name)
    assert outcome.status == status
    assert note in outcome.err if note else not outcome.err


OTHER = [[1.5 + 2.25j, -0.5 - 1.125j], [1.5 - 2.25j, -0.5 + 1.125j], [3.25, 0.75]]


@pytest.mark.parametrize(
    ("name", "claims"),
    [
        ("common-factor.txt", [[2639.3, 3043.5], [-1357.7, 436.5], [455.3, -1800.7]]),
        ("column-blocks.txt", OTHER),
        ("mathematica-rules.txt", OTHER),
    ],
)
def test_lists_of_other_problems(name, claims):
    assert [[complex(*z) for z in row] for row in verified(name).json["claimed"]] == claims


@pytest.mark.parametrize(
    "layout",
    [
        "{0}\n-{0}",
        "[{0}, -{0}]",
        "{{{{x -> {0}`60.}}, {{x -> -{0}`60.}}}}",
        "[mpf('{0}'), mpf('-{0}')]",
    ],
)
@pytest.mark.parametrize(("digits", "status"), [(60, 0), (30, 1)])
def test_claims_keep_all_their_digits(tmp_path, layout, digits, status):
    with mpmath.workdps(digits):
        claims = write(tmp_path, "roots.txt", layout.format(mpmath.sqrt(2)))
    assert run("verify", "--tol", "1e-40", "x^2 = 2", claims).status == status


@pytest.mark.parametrize("name", ["found.sol", "found.json"])
def test_a_reference_is_verified_to_its_digits(tmp_path, name):
    problem, found = FILES / "linear.json", tmp_path / name
    assert run("reference", problem, "--digits", 50, "-o", found).status == 0
    assert run("verify", "--tol", "1e-45", problem, found).status == 0
    assert run("verify", "--tol", "1e-60", problem, found).status == 1


@pytest.mark.parametrize("command", ["solve", "verify", "count", "reference"])
def test_each_command_spells_out_multipareigs_equations(tmp_path, command):
    values = {"A1": 5, "B1": 1, "C1": 2, "A2": 4, "B2": 2, "C2": 1}
    savemat(tmp_path / "system.mat", values)
    outcome = run(command, tmp_path / "system.mat")
    assert outcome.status == 0
    assert "A2 x2 = λ B2 x2 + μ C2 x2" in outcome.out


@pytest.mark.parametrize(
    ("command", "name", "eigenvalues", "shown"),
    [
        ("verify", "wrapped-equation.txt", [[-2, -1], [2, 1]], "2 × 1"),
        ("verify", "wrapped-plus.txt", [[-2, -1], [2, 1]], "2 × 1"),
        ("verify", "counted-equations.txt", [[-2, -1], [2, 1]], "2 × 1"),
        ("verify", "msolve.ms", [[-2, -1], [2, 1]], "2 × 1"),
        ("solve --k 1", "tall-quadratic.mat", [[2]], "+ λ² coeffs{3}"),
        ("solve --singular", "tall-quadratic.mat", [[2]], "+ λ² coeffs{3}"),
        ("solve", "a-and-b.mat", [[-3], [-2]], "A + λB; the eigenvalues of eig(A, B) have the"),
        ("solve", "mass-damping-stiffness.mat", [[-4], [-3], [-2], [-1]], "λ²M + λC + K"),
        ("solve", "one-matrix.mat", [[1], [3]], "A − λI"),
        ("solve", "symmetric.mtx", [[1], [3]], "A − λI"),
    ],
)
def test_problems_from_other_programs(tmp_path, command, name, eigenvalues, shown):
    outcome = run(*command.split(), FILES / name, "-o", tmp_path / "found.npy")
    assert (outcome.status, outcome.err) == (0, "")
    assert shown in outcome.out
    found = np.load(tmp_path / "found.npy")
    np.testing.assert_allclose(found[np.argsort(found[:, 0].real)], eigenvalues)


def test_a_tall_list_shows_its_usual_reading():
    assert "coeffs{1} + λ coeffs{2} + μ coeffs{3}" in run("solve", FILES / "tall-quadratic.mat").out


def test_octaves_index_and_range():
    with pytest.warns(RMEPWarning, match=r"left out: old\.kept, old\.A"):
        assert load(FILES / "octave-index.txt")([0, 0])[0, 0] == 1
    outcome = run("verify", "(x-1.8)*(x-1.85)*(x-1.9)", FILES / "octave-range.txt", "--json")
    assert (outcome.status, len(outcome.json["claimed"])) == (0, 3)


def test_a_division_by_i_is_not_a_product():
    outcome = run("solve", FILES / "over-i.json")
    assert (outcome.status, "'2/i' is not a number" in outcome.err) == (2, True)
    assert load("2eta - 1 = 0") == load("2*x - 1")


def cells_of(file):
    return [cell.strip('" ') for cell in re.split("[,;\n]", file.read_text())]


def test_names_and_labels_stay_text_in_a_spreadsheet(tmp_path):
    found = tmp_path / "found.csv"
    assert run("solve", FILES / "formula-as-name.json", "-o", found).status == 0
    assert cells_of(found)[:2] == ["# a", "'=2+3"]
    assert run("verify", FILES / "formula-as-name.json", found)[::2] == (0, "")
    save(RMEP(load("x - 1; y").exact_coefficients, parameters="a;=1 b"), found)
    assert (cells_of(found)[-2], load(found).parameters) == ("'=1 b", ("a;=1", "b"))
    days = "".join(f"2024-03-0{day},{day * day % 7}\n" for day in range(1, 7))
    series = write(tmp_path, "y.csv", f"@SUM(A1),y\n{days}")
    assert run("arma", "-q", 0, series, "-o", found).status == 0
    assert "'@SUM(A1)" in cells_of(found)


TEN = [3, 5, 4, 6, 2, 7, 5, 3, 4, 6]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("text-among-numbers.xlsx", [1.5, 2.375, 3, 1.125, 4]),
        ("gmt-offset.csv", [step + 0.5 for step in range(16)]),
        ("wrapped-series.txt", TEN),
        ("r-series.txt", TEN),
        ("year-by-quarter.txt", [*TEN, 2, 5]),
    ],
)
def test_other_series(name, values):
    outcome = run("arma", "-q", 0, FILES / name, "--json")
    assert (outcome.status, outcome.err, outcome.json["series"]) == (0, "", values)


def test_rs_series_has_its_years():
    assert read_series(FILES / "r-series.txt").times == list(range(2001, 2011))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("thousands-or-decimals.tsv", "line 3: '1,034' is ambiguous"),
        ("unsaved-formulas.xlsx", "the formulas in A7, A8"),
    ],
)
def test_a_series_in_doubt(name, cause):
    outcome = run("arma", "-q", 0, FILES / name)
    assert (outcome.status, cause in outcome.err) == (2, True)


def test_a_list_that_holds_in_the_chebyshev_basis(shared):
    files = [shared / "files" / f"wing_cheb.{suffix}" for suffix in ("csv", "sol")]
    assert run("verify", "--basis", "chebyshev", *files).status == 0
    outcome = run("verify", *files)
    assert (outcome.status, "Chebyshev basis" in outcome.out) == (1, True)
