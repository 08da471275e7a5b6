"""Times as people write them, and the rows' order."""

import numpy as np
import pandas as pd
import pytest

from dagsim.core.errors import InputError
from dagsim.files.tables.series import dated_findings, in_time_order

DAYS = pd.date_range("2021-01-20", periods=45)
MONTHS = pd.date_range("2018-03-01", periods=45, freq="MS")
QUARTERS = pd.period_range("2001Q2", periods=45, freq="Q")
HOURS = pd.date_range("2021-03-27 20:00", periods=45, freq="h")
DAY_FORMS = ["%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y"]
DAY_FORMS += ["%y-%m-%d", "%Y%m%d", "%d %b %Y", "%B %d, %Y", "%d-%b-%y", "%d%b%Y", "%a, %d %b %Y"]


def ordered(times, **columns):
    frame = pd.DataFrame({"t": times, "x": np.arange(len(times)), **columns})
    return in_time_order(frame.sample(frac=1, random_state=0), list(columns), "t")


@pytest.mark.parametrize(
    ("times", "step"),
    [
        *((DAYS.strftime(form), "1 day") for form in DAY_FORMS),
        *((MONTHS.strftime(x), "1 month") for x in ("%Y-%m", "%m/%Y", "%b %Y", "%b-%y", "%YM%m")),
        (DAYS, "1 day"),
        (DAYS.date, "1 day"),
        (DAYS.strftime("%Y%m%d").astype(int), "1 day"),
        (MONTHS.strftime("%Y%m").astype(int), "1 month"),
        (MONTHS + pd.offsets.MonthEnd(), "1 month"),
        (QUARTERS, "3 months"),
        (QUARTERS.strftime("%Y Q%q"), "3 months"),
        (pd.date_range("2020-11-02", periods=45, freq="7D").strftime("%G-W%V"), "1 week"),
        (HOURS.strftime("%m/%d/%Y %I:%M %p"), "1 hour"),
        ([x.isoformat() for x in HOURS.tz_localize("UTC").tz_convert("Europe/Paris")], "1 hour"),
        (
            pd.date_range("2021-01-01 08:00", periods=45, freq="15min").strftime("%H:%M"),
            "15 minutes",
        ),
        ([f"day {k}" for k in range(45)], "1"),
        (np.arange(45) / 10, "0.1"),
        (np.arange(45) + np.random.default_rng(0).uniform(-0.03, 0.03, 45), "1"),
        (np.arange(199990, 200035), "1"),
    ],
)
def test_each_spelling_gives_the_order_and_the_step(times, step):
    series = ordered(times)
    assert series.data["x"].tolist() == series.timeline.depths.tolist() == list(range(45))
    assert series.figures["step"].startswith(step) or float(series.figures["step"]) > 0.99


def test_no_lag_crosses_a_gap_or_a_subject():
    series = ordered([1, 2, 3, 5, 6, 7, 8, 9], person=list("aaaaabbb"))
    assert series.timeline.depths.tolist() == [0, 1, 2, 0, 1, 0, 1, 2]
    assert (series.figures["subjects"], series.figures["gaps"]) == (2, 1)


def test_without_a_time_a_lost_row_is_a_gap():
    frame = pd.DataFrame({"y": [1.5, 2, np.nan, 4, 5]})
    assert in_time_order(frame, [], None).timeline.depths.tolist() == [0, 1, 0, 1]
    from_file = frame.dropna().rename_axis("line")
    assert in_time_order(from_file, [], None).timeline.depths.tolist() == [0, 1, 0, 1]
    mixed = pd.DataFrame({"y": np.arange(6) / 2, "person": list("ababab")})
    assert in_time_order(mixed, ["person"], None).data["y"].tolist() == [0, 1, 2, 0.5, 1.5, 2.5]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([1, 2, 2, 3], "'2' is repeated, on rows . and .. If the rows are of several subjects"),
        (MONTHS.strftime("%d/%m/%Y"), "day and month cannot be told apart"),
        (np.random.default_rng(0).exponential(size=99).cumsum(), "too uneven to have a lag"),
        ([*DAYS.strftime("%Y-%m-%d"), "2021-02-30"], "'2021-02-30' is neither a number nor a date"),
        ([*DAYS.strftime("%d/%m/%Y"), "unknown"], "'unknown' is neither"),
        (["spring", "summer", "autumn"], "is neither"),
        ([1, 2, np.nan, 4], r"1 row\(s\) have none"),
    ],
)
def test_a_bad_time_gets_one_message(times, message):
    with pytest.raises(InputError, match=f"the time 't': .*{message}"):
        ordered(times)


def test_dates_are_warned_of_only_if_they_come_in_steps():
    rng = np.random.default_rng(0)
    for dates, is_series in (
        (DAYS, True),
        (np.tile(DAYS.strftime("%d.%m.%Y"), 8), True),
        (pd.bdate_range("2020-01-01", periods=300).strftime("%Y-%m-%d"), True),
        (rng.choice(pd.date_range("1950", "2000"), 500), False),
        (rng.choice(pd.date_range("2020", "2021"), 900), False),
        ([f"A{2000 + k}" for k in range(50)], False),
    ):
        assert bool(list(dated_findings(pd.DataFrame({"when": dates})))) == is_series
