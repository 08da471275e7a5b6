"""A user's table for a learner other than auto, whose only steps are conditions and imputation."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.linear.reduction import statistic_of
from dagsim.auto.scores.statistic import Statistic
from dagsim.auto.search.settings import Settings
from dagsim.core.graphs.lagged_graphs import numbered, only_on
from dagsim.core.graphs.lags import largest_lag
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.lagging import lag_table
from dagsim.core.tables.table import Table
from dagsim.core.tables.timeline import Timeline
from dagsim.core.text.progress import Progress
from dagsim.learners.custom import CustomLearner
from dagsim.learners.learner import Learner, condition_options, kind_options


def fit_by(
    learner: Learner,
    table: Table,
    samples: Samples,
    options: Mapping[str, Any],
    rng: np.random.Generator,
    progress: Progress,
) -> Fit:
    statistic, findings = statistic_of(table, table, samples, progress)
    options = {**options, "rng": rng}
    if not isinstance(learner, CustomLearner):  # whose `progress` may be an option of its own
        options["progress"] = progress
    if table.conditions and "condition" in learner.parameters:  # it uses them in its own way
        codes, labels = table.conditions.crossed()
        options |= condition_options(codes, [[] for _ in labels])
        findings = [x for x in findings if x.name != "conditions"]
    elif statistic.samples is not samples:
        samples = _within_groups(learner, table, statistic, options)
    if learner.takes_kinds and table.has_rows and not table.is_of_kind(Kind.NUMBER).all():
        options |= kind_options([kind.declared for kind in table.kinds])
        samples = _with_codes(samples, table)
    graph = learner.run(samples, options)
    settings = Settings(adjust=False, progress=progress)
    if lags := largest_lag(graph.nodes):
        table = lag_table(replace(table, timeline=Timeline.unbroken(samples.m)), lags)
        statistic = statistic_of(table, table, Samples(table.cells, center=True), progress)[0]
        graph = numbered(only_on(graph.renamed(table.present.names), table.names))
        settings = replace(settings, lags=lags)
    return LinearFit(table, table, statistic, graph, settings, tuple(findings))


def _within_groups(
    learner: Learner, table: Table, statistic: Statistic, options: Mapping[str, Any]
) -> Samples:
    """Missing cells are imputed, unless the learner takes rows."""
    if statistic.rows is not None and (learner.uses_missing(options) or learner.needs_rows):
        return Samples(np.where(np.isnan(table.cells), np.nan, statistic.rows), center=True)
    learner.check_ready(options, len(table.names), statistic.samples.dof + 1)
    return statistic.samples


def _with_codes(samples: Samples, table: Table) -> Samples:
    """Centred numbers, beside the other columns' codes from 0."""
    data = np.array(samples.data)
    for j in np.flatnonzero(table.is_of_kind(Kind.CATEGORY, Kind.ORDERED)).tolist():
        cells = table.cells[:, j]
        data[:, j] = np.where(np.isnan(cells), np.nan, np.searchsorted(table.levels(j), cells))
    return Samples(data)
