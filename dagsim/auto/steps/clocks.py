"""Columns that only tell the time, such as a counter, the hour of the day or a season's sine.

Nothing causes them, and their lags would repeat them. So they are parents within a step only. The
same goes for a column that changes a few times in all, such as the season in one year's hours.
"""

from collections.abc import Collection, Hashable

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.regression.on_rows import residuals_on
from dagsim.core.tables.table import Table

_FEWEST_ROWS = 8
_FEW_CHANGES, _SELDOM = 5, 0.02  # in all, and as a share of the steps
_REPEATS = 3  # a cycle shows once its values have come so often
_ROUNDING = 1e-4  # of the variance of a column's changes


def find_clocks(table: Table) -> list[Hashable]:
    assert table.timeline
    rows = np.flatnonzero(table.timeline.depths >= 2)
    columns = zip(table.names, table.cells.T, strict=True)
    periods = _periods(table)
    return [x for x, values in columns if x in periods or _follows_from_its_past(values, rows)]


def _periods(table: Table) -> list[Hashable]:
    """Columns that change too seldom to show a cause or a lag."""
    assert table.timeline
    rows = table.timeline.with_history(1)[0]
    changes = np.abs(table.cells[rows] - table.cells[rows - 1])
    counts, seen = (changes > 0).sum(axis=0), (changes >= 0).sum(axis=0)
    return list(table.named(np.flatnonzero(counts < np.minimum(_FEW_CHANGES, _SELDOM * seen))))


def find_counters(table: Table, clocks: Collection[Hashable]) -> list[Hashable]:
    """Those clocks that move by one amount each step, as a year or an age does, or not at all."""
    assert table.timeline
    rows, counters = table.timeline.with_history(1)[0], []
    for name in clocks:
        values = table.cells[:, table.names.index(name)]
        changes = values[rows] - values[rows - 1]
        if np.nanvar(changes) <= _ROUNDING * np.nanmean(changes) ** 2:
            counters.append(name)
    return counters


def _follows_from_its_past(values: Floats, rows: Ints) -> bool:
    triples = np.array([values[rows - lag] for lag in range(3)])
    now, last, before = triples[:, np.isfinite(triples).all(axis=0)]
    if len(now) < _FEWEST_ROWS:
        return False
    if _REPEATS * (count := len(np.unique(last))) <= len(now):
        return len(np.unique(last + 1j * now)) == count
    changes = now - last
    past = np.array([last, last - before])
    left = residuals_on(past - past.mean(axis=1, keepdims=True), changes - changes.mean())
    return bool(np.square(left).mean() <= _ROUNDING * np.square(changes).mean())
