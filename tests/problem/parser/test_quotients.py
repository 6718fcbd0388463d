from fractions import Fraction

import numpy as np
import pytest

from rmeptk import InputError
from rmeptk.models import reduce_h2
from rmeptk.problem.parser.quotients import parse_quotient
from tests.cli.running import run
from tests.io.samples import write


@pytest.mark.parametrize(
    "text",
    [
        "(2 s + 1) / (s^2 + 5 s + 6)",
        "system: (2 s + 1) / (s^2 + 5 s + 6)",
        "G(s) = (2*s + 1)/((s + 2)(s + 3));",
        "# a plant\nG := 2(s + 1/2) /\n (s² + 5s + 6e0)\n",
    ],
)
def test_spellings(text):
    assert parse_quotient(text) == ([2, 1], [1, 5, 6], "s")


def test_nothing_is_cancelled_or_rounded():
    assert parse_quotient("-0.1 p/(p + 0)^2") == ([Fraction(-1, 10), 0], [1, 0, 0], "p")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 s + 1 / (s^2 + 5 s + 6)", "column 5.*with brackets"),
        ("1 / s + 2", "with brackets"),
        ("1 / (s + 2)(s + 3)", "with brackets"),
        ("1/(s + 1) + 1/(s + 2)", "write one quotient"),
        ("1 / (1 - 0.7 z^-1)", "no other division by the unknown or negative power$"),
        ("s + 1", "no denominator"),
        ("K / (s + 1)", "one unknown.*K, s"),
        ("1 / (s + sqrt(2))", "rational"),
        ("1 / (s^9 + ... + 1)", "no meaning"),
    ],
)
def test_what_is_not_one_quotient_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_quotient(text)


def test_h2_reads_what_it_prints(tmp_path):
    printed = run("h2", "--num", "-1 2.5", "--den", "1 3.5 2", "-r", 1).out
    text = printed.splitlines()[0]
    for source in (text, text.removeprefix("system: "), write(tmp_path, "g.txt", text)):
        assert run("h2", source, "-r", 1).out == printed


@pytest.mark.parametrize(
    "system",
    [
        "(2 s + 1) / (s^2 + 5 s + 6)",
        ([[-5, -6], [1, 0]], [[1], [0]], [[2, 1]]),
        (np.diag([-2, -3]), np.ones(2), np.array([-3, 5]), 0),
    ],
)
def test_reduce_h2_takes_text_and_matrices(system):
    reduction = reduce_h2(system, 1)
    assert (list(reduction.numerator), list(reduction.denominator)) == ([2, 1], [1, 5, 6])


def test_a_capital_z_is_in_discrete_time_too():
    text = "1 / (z^2 + 0.3 z + 0.02)"
    assert reduce_h2(text.upper(), 1).best.error == reduce_h2(text, 1).best.error
