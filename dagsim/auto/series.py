"""From time series to the table of lags on which the one search runs."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dagsim.auto.search.settings import Settings
from dagsim.auto.steps.clocks import find_clocks, find_counters
from dagsim.auto.steps.differences import take_differences
from dagsim.auto.steps.trends import allow_for_trends
from dagsim.core.errors import InputError, flag
from dagsim.core.findings import Finding
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.tables.lagging import check_history, lag_table
from dagsim.core.tables.table import TRENDS, Table


class Lags(NamedTuple):
    table: Table
    findings: list[Finding]


def prepared_lags(series: Table, settings: Settings) -> Lags:
    if settings.b_min or settings.sigma:
        raise InputError(
            f"{flag('--b-min')} and {flag('--sigma')} cannot be used with {flag('--lags')}, since "
            "a series may be replaced by its changes"
        )
    check_history(series, settings.lags)
    series, findings = _with_clocks_apart(series, settings)
    if settings.runs("differences"):
        series, found = take_differences(series, settings.lags)
        findings += found
    if settings.runs("trends"):
        series, found = allow_for_trends(series)
        findings += found
    return Lags(lag_table(series, settings.lags), findings)


def _with_clocks_apart(series: Table, settings: Settings) -> tuple[Table, list[Finding]]:
    """The clocks are exogenous. Those that a trend or a subject's mean stands for are left out."""
    clocks = find_clocks(series)
    if len(clocks) == len(series.names):
        raise InputError("each column follows exactly from its own past, so none can have a cause")
    idle = {*_flat(series, settings.lags)}
    if settings.runs("trends"):
        idle.update(find_counters(series, clocks))
    named = {
        "counters": tuple(name for name in series.names if name in idle),
        "clocks": tuple(name for name in clocks if name not in idle),
    }
    if idle:
        series = series.only([j for j, name in enumerate(series.names) if name not in idle])
    findings = [Finding(name, columns) for name, columns in named.items() if columns]
    return replace(series, exogenous=frozenset(named["clocks"])), findings


def _flat(series: Table, lags: int) -> list[Hashable]:
    """The columns that vary only between subjects, or in the first rows of a stretch."""
    assert series.timeline
    used = series.part(series.timeline.with_history(lags + 1)[0])
    if not used.has_rows:
        return []
    spreads = np.nan_to_num(used.groups.centre(used.cells.copy())).std(axis=0)
    is_flat = spreads <= 1e-9 * np.nanstd(series.cells, axis=0)
    return [] if is_flat.all() else list(series.named(np.flatnonzero(is_flat)))


def lag_options(
    table: Table, d: int | None, known: Constraints | None = None, nodes: Sequence[Hashable] = ()
) -> dict[str, Any]:
    """The settings for a table of lags. `known` is the user's knowledge of `nodes`."""
    trends = sum(name in TRENDS for name in table.names)
    return {"d": d and d + trends, "constraints": _constraints(table, known, nodes)}


def _constraints(table: Table, known: Constraints | None, nodes: Sequence[Hashable]) -> Constraints:
    """The past comes first."""
    constraints = Constraints.none(len(table.names))
    if known:
        places = {node: i for i, node in enumerate(nodes)}
        columns = [j for j, name in enumerate(table.names) if name in places]
        own = known.only([places[name] for name in table.named(columns)])
        for matrix, block in zip(constraints, own, strict=True):
            matrix[np.ix_(columns, columns)] = block
    first = np.flatnonzero(table.is_exogenous)
    if caused := table.named(first[constraints.required[:, first].any(axis=0)]):
        raise InputError(f"knowledge requires a cause of {caused[0]!r}, which only tells the time")
    for matrix in constraints:
        matrix[:, first] = False
    # Any order serves among them, and a fixed one spares the search their moves.
    constraints.precedes[first] = True
    constraints.precedes[np.ix_(first, first)] = first[:, None] < first
    is_trend = np.array([name in TRENDS for name in table.names])
    constraints.required[np.ix_(is_trend, ~table.is_exogenous)] = True
    return constraints
