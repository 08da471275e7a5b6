"""A table's rows in the order of time, within each subject, and the step between them."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.errors import InputError, about, flag, unknown
from dagsim.core.findings import Finding
from dagsim.core.tables.conditions import Conditions
from dagsim.core.tables.timeline import Timeline
from dagsim.core.text.decoding import tidy_name
from dagsim.files.tables.conditions import split_conditions
from dagsim.files.tables.row_labels import without_index
from dagsim.files.tables.times import AmbiguousDates, Times, times_of

_JITTER = 0.12  # of a step. Months differ by less, and so do days around a change of the clocks
_FEWEST_SINGLE, _MOST_SHORTER = 0.4, 0.1  # shares of the intervals: of one step, and of less
_DAY = 86_400
_UNITS = {"year": 365.25 * _DAY, "month": 30.44 * _DAY, "week": 7 * _DAY, "day": _DAY}
_UNITS |= {"hour": 3600, "minute": 60, "second": 1}
_DATE_LIKE = re.compile(r"(1[89]|2[01])\d\d|\d[-/.]\d\d?[-/.]\d")
_MOST_ROWS, _FEWEST_DATES = 10_000, 5  # that are read to see if a column holds a series' dates


class Series(NamedTuple):
    data: pd.DataFrame  # without the time and the conditions
    conditions: Conditions | None
    timeline: Timeline
    figures: dict[str, Any]  # on the time, for the note


def in_time_order(frame: pd.DataFrame, marks: Sequence[Hashable], time: Hashable) -> Series:
    """`marks` are the conditions' columns. Each of them but the time marks subjects."""
    column = _time_column(frame, time)
    others = [name for name in frame if name not in marks and (time is None or name != column.name)]
    data = without_index(frame[others].reset_index(drop=True).dropna(how="all"))
    rows = data.index.to_numpy()
    conditions = split_conditions(frame.iloc[rows], marks)[1]
    owners = [name for name in marks if column is None or name != column.name]
    subjects = np.zeros(len(rows), int)
    if grouping := split_conditions(frame.iloc[rows], owners)[1]:
        subjects = grouping.crossed()[0]
    if column is None:
        order, timeline = _by_place(frame.index, rows, subjects)
        figures: dict[str, Any] = {"time": None}
    else:
        with about(f"the time {column.name!r}"):
            order, timeline, figures = _by_time(column.iloc[rows], subjects, bool(owners))
    data = data.iloc[order].set_axis(frame.index[rows[order]])
    figures |= {"subjects": int(subjects.max(initial=0)) + 1, "all_rows": len(rows)}
    figures["gaps"] = timeline.stretches - figures["subjects"]
    return Series(data, conditions and conditions.part(order), timeline, figures)


def _time_column(frame: pd.DataFrame, time: Hashable) -> Any:
    """None if only the rows' order tells the time."""
    if time is None:
        is_dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
        return frame.index.to_series(name=frame.index.name or "index") if is_dated else None
    if not isinstance(time, Hashable):
        raise InputError(f"{flag('--time')} must name one column")
    for name in (time, tidy_name(str(time))):
        if name in frame:
            return frame[name]
    if time == frame.index.name and time not in ("line", "column"):
        return frame.index.to_series()
    raise InputError(f"{flag('--time')}: " + unknown("column", time, map(str, frame)))


def _by_place(index: pd.Index, rows: Ints, subjects: Ints) -> tuple[Ints, Timeline]:
    """A row that is empty, or that the file's reader has left out, is a gap for every subject."""
    is_from_file = index.name in ("line", "column", "row") and index.dtype.kind == "i"
    jumps = np.diff(index.to_numpy()[rows] if is_from_file else rows)
    lost = np.append(0, np.cumsum(jumps // max(jumps.min(initial=2**62), 1) - 1))
    order = np.argsort(subjects, kind="stable")
    subjects = subjects[order]
    firsts = np.searchsorted(subjects, subjects)
    steps = np.arange(len(order)) - firsts + lost[order] - lost[order][firsts]
    follows = (np.diff(steps) == 1) & (np.diff(subjects) == 0)
    return order, Timeline.of(steps.astype(float), follows, subjects)


def _by_time(
    column: pd.Series, subjects: Ints, has_subjects: bool
) -> tuple[Ints, Timeline, dict[str, Any]]:
    times = times_of(column)
    if count := int(np.isnan(times.values).sum()):
        raise InputError(
            f"{count:,} row(s) have none; fill those in, or leave them out with "
            f"{flag('--drop-missing')}"
        )
    order = np.lexsort((times.values, subjects))
    values, subjects = times.values[order], subjects[order]
    intervals, is_within = np.diff(values), np.diff(subjects) == 0
    if (is_repeat := is_within & (intervals == 0)).any():
        raise _repeated(column.iloc[order[is_repeat.argmax() :][:2]], has_subjects)
    if not is_within.any():
        raise InputError("too few rows: no subject has two")
    step = _usual(intervals[is_within])
    if not _is_even(intervals[is_within], step):
        low, high = (_in_words(x, times) for x in np.percentile(intervals[is_within], [10, 90]))
        raise InputError(
            f"the steps are too uneven to have a lag: most lie between {low} and {high}. Average "
            "the rows over equal periods first, or use a model in continuous time, as in R's ctsem"
        )
    follows = is_within & _is_one_step(intervals, step)
    step = float(intervals[follows].mean())
    figures = {"time": column.name, "step": _in_words(step, times)}
    if times.kind == "date":
        ends = np.array([values.min(), values.max()]).astype("datetime64[s]")
        figures["dates"] = np.datetime_as_string(ends, "D").tolist()
    return order, Timeline.of((values - values.min()) / step, follows, subjects), figures


def _repeated(pair: pd.Series, has_subjects: bool) -> InputError:
    unit = pair.index.name if pair.index.name in ("line", "column") else "row"
    where = " and ".join(map(str, pair.index))
    subjects = f"If the rows are of several subjects, name their column with {flag('--condition')}"
    return InputError(
        f"{str(pair.iloc[0])!r} is repeated{' within a subject' if has_subjects else ''}, on "
        f"{unit}s {where}. {'Keep one row for each time' if has_subjects else subjects}"
    )


def _usual(intervals: Floats) -> float:
    """The interval that most others are near to."""
    ordered = np.sort(intervals)
    lows, highs = (np.searchsorted(ordered, ordered * (1 + x)) for x in (-_JITTER, _JITTER))
    best = int((highs - lows).argmax())
    return float(np.median(ordered[lows[best] : highs[best]]))


def _is_one_step(intervals: Floats, step: float) -> Flags:
    return np.asarray(np.abs(intervals / step - 1) <= _JITTER)


def _is_even(intervals: Floats, step: float) -> bool:
    shorter = (intervals < (1 - _JITTER) * step).mean()
    return bool(_is_one_step(intervals, step).mean() >= _FEWEST_SINGLE and shorter <= _MOST_SHORTER)


def _in_words(length: float, times: Times) -> str:
    if times.kind == "number":
        return f"{length:.4g}"
    for unit, size in _UNITS.items():
        count = round(length / size)
        if count and abs(length / size / count - 1) < (0.02 if unit != "week" else 1e-3):
            return f"{count} {unit}" + "s" * (count > 1)
    return f"{length:.3g} seconds"


def dated_findings(frame: pd.DataFrame) -> Iterator[Finding]:
    """For a column whose dates come in even steps, as dates of birth or of enrolment do not."""
    columns = [frame[name] for name, dtype in frame.dtypes.items() if dtype.kind not in "fiub"]
    if (index := _time_column(frame, None)) is not None:
        columns.append(index.rename(None))
    for column in columns:
        if _holds_even_dates(column):
            yield Finding("dates", (), {"column": column.name}, "warning", ())
            return


def _holds_even_dates(column: pd.Series) -> bool:
    first = column.head(_FEWEST_DATES).dropna()
    if not len(first) or not _DATE_LIKE.search(str(first.iloc[0])):
        return False
    try:
        # A run of consecutive rows shows a series, and a long table is spared the rest.
        times = times_of(column.head(_MOST_ROWS))
    except InputError as error:
        return isinstance(error, AmbiguousDates)
    dates, counts = np.unique(times.values[~np.isnan(times.values)], return_counts=True)
    if times.kind != "date" or len(dates) < _FEWEST_DATES:
        return False
    intervals = np.diff(dates)
    step = _usual(intervals)
    # Where rows fall on dates by chance, the counts of all the steps have a variance of their mean.
    steps = np.ptp(dates) / step + 1
    mean = counts.sum() / steps
    variance = np.square(counts).sum() / steps - mean**2
    return _is_even(intervals, step) and bool(variance < mean / 2)
