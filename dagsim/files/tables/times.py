"""A column of times: numbers, or dates as people write them."""

import re
import unicodedata
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError
from dagsim.files.numbers import parse_number
from dagsim.files.tables.categories import label_of

_YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
_MONTH = r"(?P<month>0?[1-9]|1[0-2])"
_DAY = r"(?P<day>0[1-9]|[12]\d|3[01])"
# Dates that pandas does not read, or that would pass for numbers.
_COMPACT = (rf"{_YEAR}(?P<month>0[1-9]|1[0-2]){_DAY}", rf"{_YEAR}(?P<month>0[1-9]|1[0-2])")
_PERIODS = (
    rf"{_YEAR}\W?Q(?P<quarter>[1-4])",
    rf"Q(?P<quarter>[1-4])\W?{_YEAR}",
    rf"{_YEAR}\W?[M/-]{_MONTH}",
    rf"{_MONTH}[/.-]{_YEAR}",
    rf"{_YEAR}\W*年\W*{_MONTH}\W*月(?:\W*(?P<day>\d\d?)\W*日)?",
)
_THREE_NUMBERS = r"(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{1,4})\.?((?:[ T,].*)?)"
_COUNTED = r"([^\W\d_]+)[ _.-]?(\d+)"  # as in day 3 or wave_2
_FORMATS = ("%b-%y", "%b %y", "%d-%b-%y", "%d%b%Y")  # as spreadsheets and Stata show dates
_ORDERS = {"day first": (2, 1, 0), "month first": (2, 0, 1), "year first": (0, 1, 2)}


class Times(NamedTuple):
    values: Floats  # NaN where the cell is empty
    kind: str = "number"  # or "date" or "duration", both in seconds


class AmbiguousDates(InputError):
    pass


def times_of(column: pd.Series) -> Times:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if column.dtype.kind in "Mm":
        return _in_seconds(column)
    places, cells = pd.factorize(column)
    texts = pd.Series([unicodedata.normalize("NFKC", label_of(x)) for x in cells], dtype=object)
    times = _from_texts(texts)
    if len(unread := texts[~np.isfinite(times.values)]):
        raise InputError(
            f"{unread.iloc[0][:40]!r} is neither a number nor a date like the others; write dates "
            "as 2024-01-31"
        )
    return times._replace(values=np.append(times.values, np.nan)[places])


def _from_texts(texts: pd.Series) -> Times:
    """In the first form that suits them all, or else the one that suits most."""
    readers: list[Callable[[pd.Series], Times | None]] = [
        lambda x: _from_patterns(x, _COMPACT),
        _from_numbers,
        lambda x: _from_patterns(x, _PERIODS),
        _from_weeks,
        _from_three_numbers,
        _from_clock,
        _from_words,
    ]
    best = Times(np.full(len(texts), np.nan))
    for read in readers if len(texts) else ():
        times = read(texts) or best
        if np.isnan(times.values).sum() < np.isnan(best.values).sum():
            best = times
        if np.isnan(best.values).mean() < 0.5:
            break
    return best


def _in_seconds(times: pd.Series) -> Times:
    if times.dtype.kind == "m":
        return Times(times.dt.total_seconds().to_numpy(float), "duration")
    since = pd.to_datetime(times, utc=True) - pd.Timestamp(0, unit="s", tz="UTC")
    return Times(since.dt.total_seconds().to_numpy(float), "date")


def _dates(texts: pd.Series, form: str) -> Times:
    with warnings.catch_warnings(action="ignore"):
        return _in_seconds(pd.to_datetime(texts, format=form, errors="coerce", utc=True))


def _parts(texts: pd.Series, pattern: str) -> pd.DataFrame | None:
    """None unless the first text or the last has that form."""
    if not any(re.fullmatch(pattern, x, re.IGNORECASE) for x in texts.iloc[[0, -1]]):
        return None
    return texts.str.extract(f"^{pattern}$", re.IGNORECASE)


def _from_patterns(texts: pd.Series, patterns: tuple[str, ...]) -> Times | None:
    for pattern in patterns:
        if (parts := _parts(texts, pattern)) is None:
            continue
        if patterns is _COMPACT and parts.isna().any(axis=None):
            return None  # a counter that passes through such numbers
        parts = parts.astype(float)
        month = parts["quarter"] * 3 - 2 if "quarter" in parts else parts["month"]
        day = parts["day"].fillna(1) if "day" in parts else 1
        fields = pd.DataFrame({"year": parts["year"], "month": month, "day": day})
        return _in_seconds(pd.to_datetime(fields, errors="coerce"))
    return None


def _from_numbers(texts: pd.Series) -> Times | None:
    parts = _parts(texts, _COUNTED)
    if parts is not None and parts[0].nunique() == 1:
        return Times(parts[1].to_numpy(float))
    if any(re.fullmatch(_THREE_NUMBERS, x) for x in texts.iloc[[0, -1]]):
        return None
    return Times(np.array([parse_number(text, ".") for text in texts], float))


def _from_weeks(texts: pd.Series) -> Times | None:
    parts = _parts(texts, r"(\d{4})\W?W(\d\d?)")
    return None if parts is None else _dates(parts[0] + " " + parts[1] + " 1", "%G %V %u")


def _from_clock(texts: pd.Series) -> Times | None:
    parts = _parts(texts, r"(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?")
    if parts is None:
        return None
    return Times(parts.astype(float).fillna({2: 0}).to_numpy() @ [3600, 60, 1], "duration")


def _from_three_numbers(texts: pd.Series) -> Times | None:
    if (parts := _parts(texts, _THREE_NUMBERS)) is None:
        return None
    lengths = parts[0].str.len().max(), parts[2].str.len().max()
    orders = ["year first"] if lengths[0] > 2 else list(_ORDERS)[: 2 if lengths[1] > 2 else 3]
    readings = {order: _in_order(parts, *_ORDERS[order]) for order in orders}
    fewest = min(np.isnan(x.values).sum() for x in readings.values())
    valid = {order: x for order, x in readings.items() if np.isnan(x.values).sum() == fewest}
    # A year of two digits that is taken for the day, or the reverse, spreads them over decades.
    order = min(
        valid, key=lambda x: np.fmax.reduce(valid[x].values) - np.fmin.reduce(valid[x].values)
    )
    is_either = order != "year first" and {"day first", "month first"} <= valid.keys()
    if is_either and not fewest and len(differing := texts[parts[0] != parts[1]]):
        raise AmbiguousDates(
            f"day and month cannot be told apart in dates such as {differing.iloc[0]!r}; write "
            "them as 2024-01-31"
        )
    return valid[order]


def _in_order(parts: pd.DataFrame, year: int, month: int, day: int) -> Times:
    century = np.where(parts[year].astype(float) < 69, "20", "19")  # as in POSIX
    years = parts[year].where(
        parts[year].str.len() > 2, century + parts[year].fillna("").str.zfill(2)
    )
    days = years + "-" + parts[month].str.zfill(2) + "-" + parts[day].str.zfill(2)
    if np.isnan((midnights := _dates(days, "%Y-%m-%d")).values).any():
        return midnights
    texts = days + parts[3].str.replace(",", " ")
    times = _dates(texts, "ISO8601")
    return _dates(texts, "mixed") if np.isnan(times.values).any() else times


def _from_words(texts: pd.Series) -> Times | None:
    """Such as 31 Jan 2024. Without a number, pandas would make up most of a date."""
    for form in _FORMATS:
        if not np.isnan((times := _dates(texts, form)).values).any():
            return times
    return _dates(texts.where(texts.str.contains(r"\d{4}|\d+\D+\d\d")), "mixed")
