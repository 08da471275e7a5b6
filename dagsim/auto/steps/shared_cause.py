"""A hidden cause of many series, such as a market. Its past is hidden too, which fakes lags."""

from dataclasses import replace

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.posterior.mode import best_graph
from dagsim.auto.scores.statistic import Statistic
from dagsim.auto.steps.hidden_causes import allow_for_hidden_causes
from dagsim.core.findings import Finding, Gravity
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.quantiles import standardised
from dagsim.core.tables.table import Table

_FEWEST_SERIES = 4  # among fewer, none can show
_SPARE_ROWS = 20


def shared_cause(fit: Fit) -> Finding | None:
    """The step for hidden causes is tried on what the past leaves of each series."""
    nodes = np.flatnonzero(~fit.table.is_exogenous & ~fit.table.is_unordered).tolist()
    past = frozenset(j for j, _ in fit.graph.edges if j not in nodes)
    if len(nodes) < _FEWEST_SERIES or fit.scores.shape[1] < len(past) + len(nodes) + _SPARE_ROWS:
        return None
    cells = standardised(np.array([fit.plain_residuals(node, past) for node in nodes]).T)
    table, samples = Table.of(cells, fit.table.named(nodes)), Samples(cells, center=True)
    samples.dof -= len(past)
    known, rng = fit.known.only(nodes), np.random.default_rng(0)
    settings = replace(fit.settings, lags=0, constraints=known, rng=rng)
    graph = best_graph(samples, settings)
    news = LinearFit(table, table, Statistic(samples, cells), graph, settings)
    for found in allow_for_hidden_causes(news).findings:
        gravity: Gravity = "grave" if found.figures["gain"] > 0 else "warning"
        figures = {"gain": found.figures["gain"]}
        return Finding("shared-cause", found.columns, figures, gravity, ("shared-links",))
    return None
