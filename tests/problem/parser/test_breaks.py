"""Wrapped equations, the headers of PHCpack and msolve, and identity matrices."""

from collections import Counter
from random import Random

import pytest

from rmeptk import RMEP, InputError, RMEPWarning, TooLargeError, load
from tests.io.samples import write

# x² + y² − 3xy + 1 = 0 and x − 2y = 0
SYSTEM = RMEP(
    {
        (0, 0): [[1], [0]],
        (1, 0): [[0], [1]],
        (0, 1): [[0], [-2]],
        (2, 0): [[1], [0]],
        (1, 1): [[-3], [0]],
        (0, 2): [[1], [0]],
    }
)
NOTES = "\nTITLE : two conics (see 'it's here';\n\nTHE SOLUTIONS :\n2 2\n=====\n x : 2.0E+00 0.0\n"


@pytest.mark.parametrize(
    "text",
    [
        "x^2 + y^2\n-3*x*y + 1;\nx - 2*y;",
        "x^2\r\n + y^\n2 # so far\n\n - 3\n*x*y + 1\n = 0; x\n = 2*y\n;",
        "f := x^2 + y^2\n-3*x*y + 1;\ng := x - 2*y;",
        "x^2 + y^2 - 3*x*y + 1\n-2*y + x",
        "x^2 + y^2 - 3*x*y + 1\n-2*y + x;",
        "x^2 + y^2 - 3*x*y = -1\n-2*y + x = 0;",
        "x^2+y^2-3*x*y+1,1*x-2*y",
        "2\n x^2 + y^2\n-3*x*y + 1;\n x - 2*y;",
        "# conics\n 2 2 \r\n + 1.0E+00*x**2 + y**2\r\n + (3*i*I)*x*y + 1;\r\n-2*y + x;\r\n",
        "x, y\n0\nx^2+y^2\n-3*x*y+1,\nx-2*y\n",
    ],
)
def test_one_system(tmp_path, text):
    assert RMEP.parse(text) == load(write(tmp_path, "system.txt", text)) == SYSTEM


def test_commas_and_labels_tell_where_equations_end():
    three = RMEP.parse("x - 1; 2 - y; x*y - 2")
    assert RMEP.parse("x - 1, -y + 2,\nx*y - 2") == three
    assert RMEP.parse("1) x - 1\n2) -y + 2\n3) x*y - 2") == three
    assert RMEP.parse("M = [x - 1\n2 - y\nx*y - 2];") == three
    assert RMEP.parse("x^3\n-2*x;") == RMEP.parse("x^3 - 2*x")


@pytest.mark.parametrize(
    "text",
    [
        "[x - 1\n-y + 2\nx*y - 2]",
        "M = [\n x - 1\n -y + 2\n x*y - 2\n];",
        "x - 1; 2 - y\nx*y - 2",
        "x - 1\n2 - y; x*y - 2",
        "x - 1\n2 - y\nx*y - 2;",
        "x - 1;\n2 - y\n1*x*y - 2;",
    ],
)
def test_a_break_that_can_be_no_wrap_ends_a_spare_equation(text):
    terms = {(0, 0): [[-1], [2], [-2]], (1, 0): [[1], [0], [0]], (0, 1): [[0], [-1], [0]]}
    assert RMEP.parse(text) == RMEP(terms | {(1, 1): [[0], [0], [1]]})


def test_notes_after_the_counted_equations_are_left_out(tmp_path):
    with pytest.warns(RMEPWarning, match="from line 4, is left out"):
        assert load(write(tmp_path, "conics", "2\nx^2+y^2-3*x*y+1;\nx-2*y;" + NOTES)) == SYSTEM


def test_a_header_decides_the_unknowns():
    assert RMEP.parse("y,xy,x\n0\nx-1,y-2,xy-3").parameters == ("y", "xy", "x")
    assert RMEP.parse("3\nx-1;y-2;xy-3;").parameters == ("x", "xy", "y")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x^2 + y^2\n-3*x*y + 1\nx - 2*y", "line 2.*end the line before with the -"),
        ("x^2 + y^2\n-3*x*y + 1; x - 2*y", "line 2.*end the line before"),
        ("x^2 + y^2\n-3*x*y + 1,\nx - 2*y", "line 2.*end the line before"),
        ("x^2 + y^2 - 3\nx*y + 1;\nx - 2*y;", "line 2.*with an operator"),
        ("[x^2 + y^2\n-3*x*y + 1,\nx - 2*y]", "line 2.*end the line before"),
        ("{x^2\n+ y^2 == 5,\nx == 2 y}", "line 2.*end the line before"),
        ("[[x\n-1, y], [y\n-2, x], [x\n-y, 1]]", "line 2.*with a comma"),
        ("[x^2 + y^2\n - 3*x*y + 1\n x - 2*y]", "line 2.*end the line before"),
        ("x^2 + y^2 - 3\nx y + 1; x - 2 y", "line 2.*with an operator"),
        ("x^2 + y^2 - 1\n3*x*y + 1;\nx - 2*y;", "line 2.*with an operator"),
        ("[2 1; 0 3]\n - x*eye(2)", "line 2.*end the line before with the -"),
        ("3\nx - 1;\ny - 2;", "counts 3 equations.*only 2"),
        ("2\nx - 1;\ny - 2;\nx*y - 2;", "more follow"),
        ("2\nx - 1;\ny - 2;\nx*y - 2", "more follow"),
        ("2 3\nx - 1;\ny - 2;", "counts 3 unknowns"),
        ("2\nx - 1;\ny $ 2;", "line 3, column 3"),
        ("x,y\n65521\nx-1,\ny-2", "characteristic 65521"),
        ("x,y\n0\nx-1,\nz-2", "line 4.*z is not one of the parameters"),
        ("[1 2; 3 4] - x*eye(3)", "one shape"),
        ("[eye(2); [x 1 2 3]]", "column 2"),
        ("x*eye(0)", "no entries"),
    ],
)
def test_what_is_in_doubt_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        RMEP.parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "[2 1; 0 3] - x*eye(2)",
        "[2 1; 0 3] -\n x*eye(2)",
        "-x*np.eye(2, 2) + [[2, 1], [0, 3]]",
        "M = [0 1; 0 1] + eye(2)*(2 - x)",
        "[2 1; 0 3]",
        "A = [2, 1\n 0, 3]",
        "[[2, 1], [0, 3]]",
    ],
)
def test_a_matrix_less_a_multiple_of_the_identity(tmp_path, text):
    pencil = RMEP.linear([[2, 1], [0, 3]], [[-1, 0], [0, -1]])
    assert load(text) == load(write(tmp_path, "a.txt", text)) == pencil


def test_a_square_table_is_a_matrix_unless_it_may_be_something_else(tmp_path):
    text = "1,2,0\n0,3,0\n0,0,0.1\n"
    expected = RMEP.parse("[1 - x, 2, 0; 0, 3 - x, 0; 0, 0, 1/10 - x]")
    assert load(write(tmp_path, "a.csv", text)) == expected
    truncated = "2,2,2,1\n1,0,0,1\n1,0,0,1\n1,2,3,4\n"
    for name, other in [("a.sol", text), ("a.csv", f"x,y,z\n{text}"), ("a.csv", truncated)]:
        with pytest.raises(InputError, match=r"problem file|truncated"):
            load(write(tmp_path, name, other))


@pytest.mark.parametrize(
    "layout", ["2*{}", "-{}", "{}/2", "{}^2", "inv({})", "{0} - {0}", "A = {0}; B = {0}", "{} - x"]
)
def test_what_is_more_than_a_matrix_is_not_read_as_that_matrix(layout):
    with pytest.raises(InputError):
        load(layout.format("[2 1; 0 3]"))


def test_a_huge_identity_is_refused_at_once():
    with pytest.raises(TooLargeError):
        RMEP.parse("x*eye(999999999)")


def random_system(random):
    """The words of each equation, and the problem that is built from the same terms."""
    k = random.randint(1, 3)
    rows = k + random.randint(0, 1)
    equations, terms = [], {}
    for row in range(rows):
        exponents = {tuple(random.randint(0, 2) for _ in range(k)) for _ in range(3)}
        exponents = sorted(exponents | {(1,) * k}, reverse=True)
        words = []
        for exponent in exponents:
            coefficient = random.choice([-12, -3, -1, 1, 5, 20])
            terms.setdefault(exponent, [[0] for _ in range(rows)])[row][0] = coefficient
            words += ["-" if coefficient < 0 else "+", str(abs(coefficient))]
            for name, power in zip("xyz", exponent, strict=False):
                words += [[], ["*", name], ["*", name, "^", "2"]][power]
        equations.append(words[words[0] == "+" :])
    return equations, RMEP(terms)


def typed_at_random(random, equations, k):
    """The system in some style of ends, with spaces and line breaks between any words."""
    counted, named = f"{len(equations)}\n", f"{','.join('xyz'[:k])}\n0\n"
    before, between, after = random.choice(
        [
            *[("", ";", ";"), ("", ";", ""), ("", ",", ""), ("", "\n", "")],
            *[("[", ",", "]"), ("{", ",", "}"), ("[", ";", "]"), (counted, ";", ";")],
            (named, ",", ""),
        ]
    )
    tail = random.choice([[], ["=", "0"]])
    # In square brackets, a space before a sign and none after it would part two entries.
    spaces = [" "] if before == "[" else ["", "", " ", "\t "]
    gaps = [random.choice(["\n", "\r\n", " \n  ", "\n\n", " # more\n"]), *spaces]
    weights = [random.choice([0.02, 0.1, 0.3]), *[1 / len(spaces)] * len(spaces)]
    # A first line that is one number counts the equations, so the first word is never wrapped.
    texts = [
        first + "".join(word + random.choices(gaps, weights)[0] for word in [*words, *tail])
        for first, *words in equations
    ]
    return before + (between + random.choice(["", " ", "\n"])).join(texts) + after


def test_wrapping_spacing_and_ending_never_change_the_problem():
    random, outcomes = Random(0), Counter()
    for _ in range(600):
        equations, problem = random_system(random)
        text = typed_at_random(random, equations, problem.k)
        is_terminated = text.endswith(";") and text.count(";") == len(equations)
        try:
            assert RMEP.parse(text) == problem, text
            outcomes["read"] += 1
        except InputError:
            assert not is_terminated, text
            outcomes["refused"] += 1
    assert outcomes["read"] > outcomes["refused"] > 0
