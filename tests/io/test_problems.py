import json
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmeptk import RMEP, InputError, NormalRankError, TooLargeError
from rmeptk.io import load, save
from rmeptk.io.numerals import exact_text
from rmeptk.problem.entries import ExactNumber, parse_number
from tests.io.samples import AWKWARD, DATA, EXAMPLES, write
from tests.problems import LINEAR, QUADRATIC, random_problem

SUFFIXES = [".json", ".csv", ".npz", ".mat"]
LINEAR_CSV = "1,2,3,2\n1,1,4,3,5,1,3,1,4,2,3,1,4,1,3,1,4,1\n0,1,0,0,0,1\n"


def one_term(exponent="[1]", matrix="[[1]]"):
    return f'{{"terms": [{{"exponent": {exponent}, "matrix": {matrix}}}]}}'


def test_the_examples_are_the_papers():
    assert load(EXAMPLES / "linear.json") == LINEAR
    assert load(str(EXAMPLES / "quadratic.json")) == QUADRATIC


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "problem",
    [
        AWKWARD,
        random_problem(3, 3, 2),
        random_problem(2, 1, 3, complex_entries=True),
        RMEP({2: [["1/3"]]}),
        RMEP({(1, 0): [[1], [2], [3], [4]], (0, 0): [["0.1"], [0], [0], [7]]}),
    ],
    ids=repr,
)
def test_saving_and_loading_loses_nothing(tmp_path, problem, suffix):
    path = tmp_path / f"problem{suffix.upper()}"
    save(problem, path)
    loaded = load(path)
    assert dict(loaded.exact_coefficients) == dict(problem.exact_coefficients)
    assert loaded.is_real == problem.is_real
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_files_of_version_1_stay_readable(suffix):
    assert load(DATA / f"version1{suffix}") == AWKWARD


parts = st.fractions() | st.floats(allow_nan=False, allow_infinity=False).map(Fraction)


@given(parts, parts)
def test_exact_text_reads_back(real, imag):
    assert parse_number(exact_text(ExactNumber(real, imag))) == (real, imag)


def test_another_json_parser_gets_the_same_doubles(tmp_path):
    problem = random_problem(2, 2)
    save(problem, tmp_path / "p.json")
    for term in json.loads((tmp_path / "p.json").read_text())["terms"]:
        assert term["matrix"] == problem.coefficients[tuple(term["exponent"])].tolist()


def test_json_as_it_is_typed(tmp_path):
    text = """{ // a comment, with a " quote
      "description": "a // b, ]",
      "terms": [{"exponent": 1, "matrix": [[0.1], ["1/3"], ["2-3i"], [1e-2],]}, /* more */ ],
    }"""
    entries = load(write(tmp_path, "typed.txt", text)).exact_coefficients[1,].tolist()
    expected = [(Fraction(1, 10), 0), (Fraction(1, 3), 0), (2, -3), (Fraction(1, 100), 0)]
    assert [row[0] for row in entries] == expected


@pytest.mark.parametrize(
    "contents",
    [
        LINEAR_CSV,
        LINEAR_CSV.replace("\n", ",,\r\n\r\n").encode("utf-16"),
        LINEAR_CSV.replace(",", ";").replace("5", "5,0").encode("utf-8-sig"),
        "equations,parameters,rows,columns\n" + LINEAR_CSV.replace("0,1\n", "0.0,1e0"),
    ],
)
def test_macaulaylab_order_and_dialects(tmp_path, contents):
    assert load(write(tmp_path, "p.csv", contents)) == LINEAR


def test_equations_are_stacked_and_repeated_terms_added(tmp_path):
    # x² + 0.1y + 0.2y = 0 and ix − 3 = 0
    text = "2,2,1,1\n1,0.1,0.2\n2,0,0,0,1,1\ni,-3\n1,0,0,0\n"
    expected = {
        (2, 0): [[1], [0]],
        (0, 1): [["0.3"], [0]],
        (1, 0): [[0], [1j]],
        (0, 0): [[0], [-3]],
    }
    assert load(write(tmp_path, "p.csv", text)) == RMEP(expected)


def test_the_database(shared):
    folder = shared / "database"
    for line in (folder / "counts.tsv").read_text().splitlines()[1:]:
        name, *sizes = line.split()[:5]
        problem = load(folder / f"{name}.csv")
        assert [problem.rows, problem.n, problem.k, problem.degree] == list(map(int, sizes))
    assert load(folder / "hkp1.csv") == LINEAR


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "the file is empty"),
        ("[[1, 2]]", "list of eigenvalues"),
        ('{"terms": []}', '"terms" must be a list'),
        ('{"terms": [1]}', "term 1: it must be an object"),
        ('{"term": []}', "unknown key 'term'"),
        ('{"terms": [{"exponent": [1]}]}', 'term 1: the key "matrix" is missing'),
        ('{"terms": 1, "terms": 2}', "'terms' is given twice"),
        ('{"version": 2, "new": 1}', "format version 2.*upgrade rmeptk"),
        ('{"version": null}', "the version"),
        ('{"format": "rmeptk-spectrum"}', "the format is 'rmeptk-spectrum'"),
        ("{'terms': []}", "straight double quotes"),
        ("[" * 100_000, "nested too deeply"),
        (one_term(matrix="[[1/3]]"), "line 1, column 43.*in quotes"),
        (one_term(matrix="[[NaN]]"), "row 1, column 1: 'NaN' is not finite"),
        (one_term(matrix="[[1e999]]"), "outside the range"),
        (one_term(matrix="[[true]]"), "row 1, column 1: an entry must be a number.*not true"),
        (one_term(matrix="[[[1, 2]]]"), "not a list"),
        (one_term(matrix="[[\"__import__('os')\"]]"), "is not a number"),
        (one_term(matrix="[[1, 2], [3]]"), "row 2 has 1 entries"),
        (one_term("[-1]"), "term 1: an exponent must be a non-negative integer, not -1"),
        (one_term("[1.5]"), "not 1.5"),
        (one_term("[true]"), "non-negative integers"),
        (one_term(matrix='[[1]]}, {"exponent": [1.0], "matrix": [[2]]'), "term 2.*given twice"),
        (one_term(matrix='[[1]]}, {"exponent": [0], "matrix": [[2], [3]]'), "shapes differ"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_json_names_the_file_and_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"bad\.json: .*{cause}"):
        load(write(tmp_path, "bad.json", text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("just words", "no numbers"),
        ("1.5,2\n3,4\n", "line 1 must be MacaulayLab's.*is this a problem file"),
        ("1,0,1,1\n1\n1\n", "the number of parameters is 0"),
        (LINEAR_CSV + "1,2\n", "line 4 is one too many"),
        (LINEAR_CSV.replace(",5,", ",inf,"), "line 2: value 5: 'inf' is not finite"),
        (LINEAR_CSV.replace(",5,", ","), "line 2 has 17 coefficients"),
        (LINEAR_CSV.replace("0,1\n", "0,-1\n"), "line 3: an exponent must be"),
    ],
)
def test_bad_csv_names_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(write(tmp_path, "bad.csv", text))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_cut_anywhere_is_refused_or_whole(tmp_path, suffix):
    path = tmp_path / f"p{suffix}"
    save(LINEAR, path)
    data = path.read_bytes()
    causes = []
    for length in range(1, len(data), 1 + len(data) // 150):
        try:
            assert load(write(tmp_path, f"cut{length}{suffix}", data[:length])) == LINEAR
        except InputError as error:
            causes.append(str(error))
    assert sum("truncated" in cause for cause in causes) > 0.85 * len(causes)


def test_errors_keep_their_kind(tmp_path):
    with pytest.raises(NormalRankError):
        load(write(tmp_path, "zero.json", one_term(matrix="[[0]]")))
    with pytest.raises(TooLargeError, match="1,000,000,000,000 entries"):
        load(write(tmp_path, "huge.csv", "1,1,1000000,1000000\n1\n1\n"))


def test_bad_arguments(tmp_path):
    with pytest.raises(InputError, match="expected an RMEP"):
        save(tmp_path / "p.json", LINEAR)
    with pytest.raises(InputError, match=r"must end in \.json or \.csv"):
        save(LINEAR, tmp_path / "p.xlsx")
    with pytest.raises(InputError, match="name of a file"):
        load(3)
    with pytest.raises(InputError, match="no such file"):
        load(tmp_path / "absent.json")
    with pytest.raises(InputError, match="a folder"):
        load(tmp_path)


def test_reading_imports_nothing_heavy():
    code = "import rmeptk.io, sys; rmeptk.io.load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output(
        [sys.executable, "-c", code, DATA / "version1.npz"], text=True
    )
    assert not {"typer", "rich", "matplotlib", "sympy", "flint"} & set(modules.split())
