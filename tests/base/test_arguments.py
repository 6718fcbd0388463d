from fractions import Fraction

import numpy as np
import pytest

from rmeptk import InputError
from rmeptk.base.arguments import flag, one_of, optional_flag, tolerance


@pytest.mark.parametrize("value", ["no", "", 0, 1, 1.0, [True], np.array([True, False])])
@pytest.mark.parametrize("check", [flag, optional_flag])
def test_only_booleans_are_flags(check, value):
    with pytest.raises(InputError, match="prove must be True"):
        check(value, "prove")


def test_valid_options_come_back_as_plain_values():
    assert flag(np.True_, "x") is True and optional_flag(np.False_, "x") is False
    assert optional_flag(None, "x") is None
    assert tolerance(Fraction(1, 4), "tol") == 0.25
    assert one_of("b", "x", ("a", "b")) == "b"


@pytest.mark.parametrize(
    "value", [0, 1, -0.5, True, np.nan, np.inf, 10**400, Fraction(1, 10**400), "0.1", 0.1j, None]
)
def test_bad_tolerances(value):
    with pytest.raises(InputError, match="tol must be a number between 0 and 1"):
        tolerance(value, "tol")


@pytest.mark.parametrize("value", ["c", ["a"], None])
def test_a_choice_lists_the_choices(value):
    with pytest.raises(InputError, match="one of a, b, not"):
        one_of(value, "the method", ("a", "b"))
