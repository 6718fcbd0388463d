"""Typed problems in files, and the parser on printed and on mutated text."""

from fractions import Fraction
from random import Random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from rmeptk import RMEP, InputError, System, load, save
from rmeptk.io import typed
from rmeptk.problem.algebra.budget import limited
from tests.io.samples import write

TEXTS = [
    "[1 + x, 2*y; sqrt(2), x*y; 3, x - y]",
    "parameters: μ, λ\n(λ+2)*(μ-3) = cos(pi/7)  # a comment\nλ² - 1.5e-3μ**2 == 2i/E",
    "M = [[a - 1, 0], [exp(I/3), a - 2]]\nN = {{a + b, 1/3}, {log(2), b}}",
]
SPELLINGS = [
    "(1) f: x[1]^{2} = Sqrt[2] and y = 1\n(2) x[1] = y",
    "syms x\nM = 2x*[1 2; 3 4] - (x + 1)^2*[1 0; 0 1] + [0 1; 1 0]",
]
PIECES = [
    *"()[]{}^*/+-=,;.:#% \n09xeEIi²√π\\\0\ud800",
    *("sqrt(", "^99", "^-1", "1e9999", "/0", "**", "...", "parameters:", "exp(", "nan", "^(1/97)"),
]
NAMES = ["x", "y2", "λ", "i", "j", "e", "E1", "x_1", "mu", "parameters", "M"]
IRRATIONALS = ["sqrt(2)", "-pi", "1-E^2*I", "-cos(pi/7)/3", "2^(1/3)", "1/(1+pi)", "sin(1)*1i"]


@st.composite
def problems(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=3, unique=True))
    k = len(names)
    entries = st.one_of(
        st.integers(-2, 2),
        st.fractions(max_denominator=50).filter(lambda each: abs(each) < 1e99),
        st.floats(-1e300, 1e300, allow_subnormal=False),
        st.builds(complex, st.integers(-2, 2), st.integers(-2, 2)),
        st.sampled_from(IRRATIONALS),
    )

    def terms(rows, n):
        matrix = st.lists(st.lists(entries, min_size=n, max_size=n), min_size=rows, max_size=rows)
        drawn = draw(st.dictionaries(st.tuples(*[st.integers(0, 2)] * k), matrix, max_size=3))
        return drawn | {(3,) + (0,) * (k - 1): [[1] * n] * rows}

    if k > 1 and draw(st.booleans()):
        return System([terms(n, n) for n in (2, 1, 1)[:k]], parameters=names)
    n = draw(st.integers(1, 2))
    return RMEP(terms(n + k - 1 + draw(st.integers(0, 1)), n), parameters=names)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(problems())
def test_printed_problems_are_parsed_back(problem):
    text = typed.write_problem(problem).decode()
    back = load(text)
    assert typed.is_typed(text)
    assert (back, back.parameters) == (problem, problem.parameters)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(problems().filter(lambda each: isinstance(each, RMEP)))
def test_what_sympy_prints_is_parsed_back(problem):
    matrix, symbols = problem.to_sympy()
    assert RMEP.from_sympy(matrix, symbols) == problem
    assert RMEP.parse(str(matrix), symbols) == problem


@pytest.mark.filterwarnings("ignore:. is taken as an unknown")
@pytest.mark.parametrize("text", [*TEXTS, *SPELLINGS])
def test_mutated_text_gives_a_problem_or_an_input_error(text):
    random, outcomes = Random(0), set()
    for _ in range(600):
        letters = list(text)
        for _ in range(random.randint(1, 3)):
            start = random.randrange(len(letters))
            letters[start : start + random.randint(0, 2)] = random.choices(PIECES, k=1)
        try:
            outcomes.add(typed.read_problem("".join(letters)).k > 0)
        except InputError as error:
            assert str(error).isprintable()
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "build",
    [
        lambda n: "+".join(f"{i}*x^{i}" for i in range(1, n + 1)),
        lambda n: "[" + "x + sqrt(2), 1;" * n + "]",
        lambda n: "x" + "*1" * n,
        lambda n: "-" * n + "x",
    ],
)
def test_the_counted_work_is_linear(build):
    def work(n):
        with limited() as budget:
            RMEP.parse(build(n))
        return budget.spent

    work(1)
    assert work(2000) <= 11 * work(200)


@pytest.mark.parametrize("suffix", [".json", ".txt", ".npz", ".mat"])
@pytest.mark.parametrize("text", TEXTS)
def test_saving_loses_nothing(text, suffix, tmp_path):
    problem = load(text)
    save(problem, tmp_path / f"a{suffix}")
    back = load(tmp_path / f"a{suffix}")
    assert (back, back.parameters) == (problem, problem.parameters)
    assert any(term.irrationals() for term in back.terms.values())


def test_csv_keeps_the_names_and_refuses_irrational_entries(tmp_path):
    save(RMEP.parse("b - 1/3; a", "b, a"), tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"cannot hold the irrational entry sqrt\(2\)"):
        save(load(TEXTS[0]), tmp_path / "a.csv")
    back = load(tmp_path / "a.csv")
    assert (back.parameters, back.terms[0, 0][0, 0].real) == (("b", "a"), Fraction(-1, 3))


@pytest.mark.parametrize(
    "problem",
    [
        RMEP.from_sympy([sympy.Symbol("E") - sympy.E]),
        RMEP.from_sympy([sympy.Symbol(r"\alpha") - 1]),
        System([[[[1]], [[1]], [[0]]], [[[2]], [[0]], [[1]]]]),
    ],
)
def test_what_text_would_change_is_refused(problem, tmp_path):
    with pytest.raises(InputError, match=r"save it as \.json"):
        save(problem, tmp_path / "a.txt")
    save(problem, tmp_path / "a.json")
    back = load(tmp_path / "a.json")
    assert (back, back.parameters) == (problem, problem.parameters)


@pytest.mark.parametrize("name", ["a.txt", "a.m", "a.csv", "a"])
@pytest.mark.parametrize("text", [*TEXTS, "[1 2\n 3 4\n x y]", "{{1, x}, {x, 2}}"])
def test_a_typed_file_is_told_by_its_contents(name, text, tmp_path):
    assert load(write(tmp_path, name, text)) == load(text)


def test_a_file_goes_before_typed_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load("x+1") == RMEP.linear([[1]], [[1]])
    write(tmp_path, "x+1", "x + 2")
    assert load("x+1") == RMEP.linear([[2]], [[1]])
    for missing in ("a+b.json", "run-1", "old/a=1.mat"):
        with pytest.raises(InputError, match="no such file"):
            load(missing)


@pytest.mark.parametrize("line", ["{},,,\n,,,", '"{}";;', "{}\n# checked"])
def test_csv_keeps_the_names_through_a_spreadsheet(line, tmp_path):
    text = "1,2,2,1\n1,0,0,1\n1,0,0,1\n" + line.format("# parameters: b a")
    assert load(write(tmp_path, "a.csv", text)).parameters == ("b", "a")


def test_a_stray_quote_is_shown(tmp_path):
    with pytest.raises(InputError, match=r"line 2, column 6.*no meaning"):
        load(write(tmp_path, "a.txt", 'x^2 = y\nx = 2"'))
