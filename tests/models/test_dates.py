"""A pandas series keeps its dates, and they are checked as a file's are."""

import numpy as np
import pandas as pd
import pytest

from rmeptk import InputError, fit_arma, fit_lti

pytestmark = pytest.mark.extras

HALVES = [2.0 ** (8 - k) for k in range(9)]
ZONE = "Europe/Berlin"
# Eleven times each: nine for the series, and two for its forecast.
INDEXES = {
    "days": pd.date_range("2024-02-21", periods=11, name="day"),
    "month ends": pd.date_range("2023-05-31", periods=11, freq="ME"),
    "working days": pd.bdate_range("2024-01-02", periods=11),
    "hours into summer time": pd.date_range("2024-03-30 17:00", periods=11, freq="h", tz=ZONE),
    "quarters": pd.period_range("2020Q2", periods=11, freq="Q"),
    "weeks": pd.period_range("2020-01-06", periods=11, freq="W"),
    "seconds": pd.to_timedelta(np.arange(11) / 2, unit="s"),
    "years": pd.Index(list(range(1990, 2001))),
    "steps": pd.Index(list(range(0, 55, 5)), name="t"),
    "text": pd.Index([f"2024-{month:02}" for month in range(1, 12)]),
}
EVEN = [name for name in INDEXES if name not in ("working days", "hours into summer time")]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("name", INDEXES)
def test_a_forecast_continues_the_times_whichever_is_first(name, way):
    index = INDEXES[name]
    fit = fit_arma(pd.Series(HALVES, index[:9]).iloc[::way], 1, 0)
    assert fit.series.tolist() == HALVES
    assert fit.times.equals(index[:9])
    assert any("reversed" in note for note in fit.notes) == (way < 0)
    forecast = fit.forecast(2, dated=True)
    assert (forecast.tolist(), forecast.index.name) == ([0.5, 0.25], index.name)
    assert forecast.index.tolist() == index[9:].tolist()
    assert type(fit.forecast(2)) is np.ndarray


def test_shuffled_dates_are_sorted_and_exact_values_stay_exact():
    values = [3 ** (60 - k) for k in range(9)]
    y = pd.Series(values, INDEXES["days"][:9], dtype=object).iloc[[4, 0, 8, 2, 6, 1, 7, 3, 5]]
    fit = fit_lti(y, 1)
    assert (fit.best.cost, fit.evidence) == (0, "proved")
    assert any("sorted" in note for note in fit.notes)


@pytest.mark.parametrize("name", EVEN)
def test_a_gap_is_refused(name):
    with pytest.raises(InputError, match=r"value 5: .* leaves a gap"):
        fit_lti(pd.Series(HALVES, INDEXES[name][:10].delete(4)), 1)


def test_a_repeated_or_missing_date_is_refused():
    days = INDEXES["days"]
    with pytest.raises(InputError, match="repeated"):
        fit_arma(pd.Series(HALVES, days[[0, 1, 2, 3, 3, 4, 5, 6, 7]]), 1, 0)
    with pytest.raises(InputError, match="value 3 has no time"):
        fit_arma(pd.Series(HALVES, days[:8].insert(2, pd.NaT)), 1, 0)


def test_a_holiday_is_told_and_the_forecast_skips_the_weekend():
    days = pd.bdate_range("2024-01-01", "2024-01-12").delete(2)
    fit = fit_arma(pd.Series(HALVES, days), 1, 0)
    assert any("unusual step" in note for note in fit.notes)
    assert fit.forecast(1, dated=True).index[0] == pd.Timestamp("2024-01-15")


def test_uneven_hours_keep_their_zone():
    hours = INDEXES["hours into summer time"]
    fit = fit_arma(pd.Series(HALVES, hours[:10].delete(1)), 1, 0)
    (later,) = fit.forecast(1, dated=True).index
    assert (later, later.hour) == (hours[10], 4)


@pytest.mark.parametrize("rows", [[8, 3, 5, 0, 1, 7, 2, 4, 6], [9, 8, 7, 5, 4, 3, 2, 1, 0], None])
def test_row_numbers_are_no_times(rows):
    fit = fit_arma(pd.Series(HALVES, rows), 1, 0)
    assert fit.series.tolist() == HALVES
    assert fit.forecast(2, dated=True).index.tolist() == [9, 10]


def test_a_list_has_no_dates():
    with pytest.raises(InputError, match="pandas Series"):
        fit_arma(HALVES, 1, 0).forecast(1, dated=True)
