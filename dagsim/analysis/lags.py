"""What `learn` does for time series, before the search and after it."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dagsim.analysis.dependence import Dependence, check_columns
from dagsim.analysis.inputs import Timing
from dagsim.auto.search.settings import Settings
from dagsim.auto.series import prepared_lags
from dagsim.core.errors import InputError, flag
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.lags import lag_of, series_among, series_of
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.lagging import check_history
from dagsim.core.tables.table import TRENDS, Table
from dagsim.files.tables.refusals import check_cells
from dagsim.learners.custom import CustomLearner
from dagsim.learners.learner import Learner


def requested_lags(
    learner: Learner, options: dict[str, Any], lags: Any, time: Hashable, data: Any
) -> tuple[int, Hashable]:
    """The largest lag and the time's column. The learner's `options` get the lag."""
    is_custom = isinstance(learner, CustomLearner)  # whose own options may have these names
    if time is not None and is_custom and learner.has_option("time") and not _has(data, time):
        options["time"], time = time, None
    if lags is not None:
        if not learner.takes_series(options) and not (is_custom and learner.has_option("lags")):
            raise InputError(
                f"{learner.name} cannot take a time series; auto, pcmci_plus and var_lingam can, "
                "and so can a function that has an argument named lags"
            )
        options["lags"] = lags
    lags = options.get("lags", learner.usual_lags)
    is_count = isinstance(lags, int | np.integer) and not isinstance(lags, bool) and lags >= 0
    if not (is_count or is_custom):
        raise InputError(f"{flag('--lags')} must be a whole number, not {lags!r}")
    if time is not None and not (is_count and lags):
        raise InputError(f"{flag('--time')} needs {flag('--lags')}, the largest lag to look at")
    return int(lags) if is_count else 0, time


def _has(data: Any, column: Hashable) -> bool:
    return isinstance(column, str) and column in list(getattr(data, "columns", ()))


def lags_for_auto(
    series: Table, settings: Settings, order: Sequence[Node]
) -> tuple[Table, Samples, list[Finding]]:
    """A series that follows from lags, as a running total or a shifted copy does, is left out."""
    derived = []
    while True:
        table, findings = prepared_lags(series, settings)
        check_cells(table.cells, table.names, allows_missing=True)
        samples = Samples(table.cells, center=True)
        try:
            check_columns(table, samples)
            break
        except Dependence as found:
            own = [name for name in found.columns if name not in TRENDS]
            latest = min(own, key=lambda x: (lag_of(x), -order.index(series_of(x))))
            derived.append((series_of(latest), [x for x in found.columns if x != latest]))
        if len(series.names) == 1:
            raise InputError(f"{series.names[0]!r} follows exactly from its own past")
        series = series.only([j for j, x in enumerate(series.names) if x != series_of(latest)])
    if derived:
        findings.append(Finding("derived", (), {"derived": derived}, "warning", ()))
    return table, samples, findings


def check_unbroken(series: Table, learner: Learner, lags: int) -> None:
    """Other learners take the rows as one run of steps."""
    assert series.timeline
    check_history(series, lags)
    if series.timeline.stretches > 1:
        raise InputError(
            f"{learner.name} takes one series without gaps, and this has "
            f"{series.timeline.stretches:,} stretches; auto takes gaps and subjects"
        )


def lags_finding(timing: Timing, rows: int) -> Finding:
    return Finding("lags", (), {**timing.figures, "lags": timing.lags, "rows": rows})


def by_series(findings: Iterable[Finding]) -> Iterator[Finding]:
    """Each names a series once, and what was found at several of its lags is said once."""
    seen = set()
    for finding in findings:
        columns = tuple(name for name in series_among(finding.columns) if name not in TRENDS)
        if not columns or (finding.name, columns) not in seen:
            yield replace(finding, columns=columns)
        seen.add((finding.name, columns))
