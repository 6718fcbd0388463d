from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from rmeptk import InputError, TooLargeError
from rmeptk.models.series import MAX_LENGTH, as_series

WHOLE = [3, 1, -4, 1, 5]


def checked(y, remove_mean=False):
    return as_series(y, 3, "the model", remove_mean)


@pytest.mark.parametrize(
    "y",
    [
        WHOLE,
        tuple(map(float, WHOLE)),
        np.array(WHOLE, dtype=np.int8),
        np.array(WHOLE, dtype=np.float32)[:, None],
        np.array(WHOLE, dtype=np.longdouble),
        np.ma.array(WHOLE, mask=False),
        pd.Series(WHOLE, index=pd.date_range("2024-01-01", periods=5)),
        pd.Series(WHOLE, dtype="Int64"),
        pd.DataFrame({"level": WHOLE}),
    ],
)
def test_every_container_gives_the_same_series(y):
    series = checked(y)
    assert series.exact == series.values.tolist() == WHOLE
    assert series.mean == 0


def test_numbers_are_taken_exactly():
    given = [0.1, "0.1", Decimal("0.3"), Fraction(1, 3), 2**70 + 1]
    assert checked(given).exact == list(map(Fraction, given))
    assert checked(np.array([2**62 + 1, 0, 1])).exact == [2**62 + 1, 0, 1]


@pytest.mark.parametrize("convert", [list, lambda y: np.array(y, dtype=float)])
def test_a_large_mean_is_removed_without_loss(convert):
    series = checked(convert([10**15 + each for each in WHOLE]), remove_mean=True)
    expected = [each - Fraction(6, 5) for each in WHOLE]
    assert series.exact == expected
    assert series.values == pytest.approx(np.array(expected, dtype=float), abs=1e-14)
    assert series.mean == pytest.approx(1e15 + 1.2, abs=0.2)


def test_the_input_is_neither_changed_nor_shared():
    y = np.array(WHOLE, dtype=float)
    series = checked(y, remove_mean=True)
    assert y.tolist() == WHOLE
    y[0] = 100
    assert series.exact[0] == Fraction(9, 5)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([1.0, np.nan, 2.0], r"value 2 is missing \(NaN\)"),
        ([1, 2, None], r"value 3 is missing \(None\)"),
        (pd.Series([1, None, 2], dtype="Int64"), "value 2 is missing"),
        (np.ma.array([1, 2, 3], mask=[0, 0, 1]), "value 3 is masked"),
        (np.array([1, np.inf, 2]), "value 2: .*not finite"),
        ([1, 2j, 3], "value 2 is complex"),
        ([1, "two", 3], "value 2: 'two' is not a number"),
        ([2.5] * 4, "constant throughout"),
        (np.zeros(4), "zero throughout"),
        ([1, 2], "too short: the model needs at least 3 values, and it has 2"),
        ([], "too short"),
        (np.eye(3), r"one column, but this has shape \(3, 3\)"),
        (pd.Series(pd.date_range("2024-01-01", periods=5)), "dates or times"),
        ("1 2 3", "must be an array"),
        ({1: 2}, "must be an array"),
        ([1e200, 0.0, 1.0], "too large"),
        ([1e-200, 0.0, 0.0], "too small"),
    ],
)
def test_a_bad_series_is_refused(y, message):
    with pytest.raises(InputError, match=message):
        checked(y)


def test_too_long_a_series_is_refused_at_once():
    with pytest.raises(TooLargeError, match="at most 10,000,000 values"):
        checked(range(MAX_LENGTH + 1))
